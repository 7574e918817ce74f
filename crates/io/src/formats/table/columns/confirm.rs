//! Takes back the roles that a header suggests and the cells below it do not bear out.

use super::content::{filled, holds, holds_numbers};
use super::roles::{Columns, GIVEN};
use crate::formats::table::calendar_cell::has_shift;
use crate::formats::table::dates::{is_date, spans};
use crate::formats::table::dialect::Dialect;
use crate::formats::table::key::key;
use crate::formats::table::lists::split_list;
use crate::formats::table::quantity::is_span;
use crate::formats::table::record::Record;
use crate::formats::table::vocabulary::{Role, is_among, link_kind, link_type, progress_role};

impl Columns {
    pub(super) fn confirm_roles(&mut self, tasks: &[&Record]) {
        self.confirm_details(tasks);
        self.confirm_link_parts(tasks);
        self.confirm_progress(tasks);
        self.confirm_releases(tasks);
        self.confirm_calendar_and_levels(tasks);
        // Our own output has times first and dates second, and the times are the exact ones,
        // unless work may lie outside the project's hours.
        if self.dialect != Dialect::Own || self.has(Role::ResourceTimes) {
            self.prefer_dates(tasks, Role::Start);
            self.prefer_dates(tasks, Role::Finish);
        }
        // What is called a phase or a type may as well hold numbers that are demands.
        let labels = self.all(Role::Label).iter().copied();
        let numeric = labels.filter(|&column| holds_numbers(tasks, column));
        self.unassign(numeric.filter(|_| self.dialect == Dialect::Plain).collect::<Vec<_>>());
    }

    /// Beside a plain column of links, details without any link type are remarks.
    fn confirm_details(&mut self, tasks: &[&Record]) {
        let names_a_type = |cell: &str| {
            cell.split([' ', ':', ',', '+', '-']).any(|word| link_kind(word).is_some())
        };
        for (details, plain) in [
            (Role::PredecessorDetails, Role::Predecessors),
            (Role::SuccessorDetails, Role::Successors),
        ] {
            let is_remark = |&column: &usize| !filled(tasks, column).any(names_a_type);
            if let Some(column) = self.first(details).filter(is_remark).filter(|_| self.has(plain))
            {
                self.assign([column], Role::Unhonoured);
            }
        }
    }

    /// A column of link types or lags is read only where it is clear which links it describes.
    fn confirm_link_parts(&mut self, tasks: &[&Record]) {
        let are_types = |cell: &str| {
            split_list(cell, &[',', ';']).into_iter().all(|it| link_type(it).is_some())
        };
        let are_lags = |cell: &str| {
            let is_lag =
                |lag: &str| is_span(lag.trim_start_matches(['+', '-']).trim_end_matches('%'));
            split_list(cell, &[',', ';']).into_iter().all(is_lag)
        };
        let is_bare_type = |&column: &usize| {
            is_among("type typ tipo link relation", &self.titles[column])
                && !self.is_given(column)
                && holds(tasks, column, are_types)
        };
        if !self.has(Role::LinkType) {
            self.assign((0..self.titles.len()).find(is_bare_type), Role::LinkType);
        }
        let has_one_list = self.described_links().is_some();
        for role in [Role::LinkType, Role::Lag] {
            let test =
                |cell: &str| if role == Role::Lag { are_lags(cell) } else { are_types(cell) };
            let columns = self.all(role).to_vec();
            let is_sound =
                |&column: &usize| self.is_given(column) || filled(tasks, column).all(test);
            if !(has_one_list && columns.len() == 1 && columns.iter().all(is_sound)) {
                self.assign(columns, Role::Unhonoured);
            }
        }
    }

    /// The column of links that columns of types and lags describe, if there is a single one.
    pub(crate) fn described_links(&self) -> Option<usize> {
        let role = if self.has(Role::Predecessors) { Role::Predecessors } else { Role::Successors };
        if let [column] = *self.all(role) { Some(column) } else { None }
    }

    /// An actual or a remaining duration is only that if the table gives the whole in another way.
    fn confirm_progress(&mut self, tasks: &[&Record]) {
        let titled = |columns: &Self, role| {
            let is_open = |&column: &usize| {
                !columns.is_given(column) && progress_role(&columns.titles[column]) == Some(role)
            };
            (0..columns.titles.len()).find(is_open).filter(|_| !columns.has(role))
        };
        for role in [Role::ActualDuration, Role::RemainingDuration] {
            let Some(part) = titled(self, role) else { continue };
            let is_whole = |column| column != part && self.role(column) == Some(Role::Duration);
            let is_dated = |role| self.first(role).is_some_and(|it| holds(tasks, it, is_date));
            if (0..self.titles.len()).any(is_whole)
                || is_dated(Role::Start) && is_dated(Role::Finish)
            {
                self.demote([part], role);
            }
        }
        // By itself, a stop may be a finish. A split without spans may be a permission.
        let has_spans = |&column: &usize| {
            filled(tasks, column).any(|it| spans(it).iter().any(|span| span.1.is_some()))
        };
        let stops = self.all(Role::Stop).iter().filter(|_| !self.has(Role::Resume));
        let splits = self.all(Role::Splits).iter().filter(|column| !has_spans(column));
        self.demote(stops.chain(splits).copied().collect::<Vec<_>>(), Role::Unhonoured);
    }

    /// Beside a latest start or an earliest finish, an earliest start is a result, and no limit.
    fn confirm_releases(&mut self, tasks: &[&Record]) {
        const RESULTS: &str =
            "earliestfinish earliestend lateststart latestbegin fruhestesende spatesterbeginn";
        let has_results = self.titles.iter().any(|title| is_among(RESULTS, title));
        let is_doubtful = |&column: &usize| {
            self.roles[column].is_some_and(|role| role.1 > GIVEN + 1)
                && (has_results || !filled(tasks, column).all(|it| is_date(it) || is_span(it)))
        };
        self.unassign(Vec::from_iter(self.all(Role::Release).iter().copied().filter(is_doubtful)));
    }

    fn confirm_calendar_and_levels(&mut self, tasks: &[&Record]) {
        let states_hours = |&column: &usize| {
            matches!(self.role(column), Some(Role::Duration | Role::CalendarName))
                && !self.is_given(column)
                && holds(tasks, column, has_shift)
        };
        let hours = (0..self.titles.len()).find(states_hours);
        self.demote(hours.filter(|_| !self.has(Role::WorkingTimes)), Role::WorkingTimes);
        let has_level = |task: &&Record| key(self.cell(task, Role::Level)).parse::<usize>().is_ok();
        if !tasks.iter().any(has_level) {
            self.demote(self.all(Role::Level).to_vec(), Role::Label);
        }
    }

    /// Of several columns with `role`, leaves it to the first that holds dates.
    fn prefer_dates(&mut self, tasks: &[&Record], role: Role) {
        let mut rivals: Vec<usize> =
            (0..self.titles.len()).filter(|&column| self.role(column) == Some(role)).collect();
        rivals.sort_by_key(|&column| self.roles[column].map(|role| role.1));
        let chosen = |&column: &usize| self.is_given(column) || filled(tasks, column).any(is_date);
        if rivals.len() > 1
            && let Some(position) = rivals.iter().position(chosen)
        {
            rivals.remove(position);
            self.assign(rivals, Role::Label);
        }
    }
}
