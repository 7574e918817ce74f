//! Decides by a column's cells what its header leaves open.

use std::collections::HashSet;

use super::content::{holds, holds_numbers};
use super::demand_header::demand_header;
use super::people::group_names;
use super::roles::{Columns, GIVEN};
use crate::basics::{Argument, Error, HEADER, Remedy, advice, quoted};
use crate::formats::table::factory::Heading;
use crate::formats::table::quantity::is_numeric;
use crate::formats::table::record::Record;
use crate::formats::table::side_tables::{Field, Kind, SideTables};
use crate::formats::table::vocabulary::{self, LOOSE, Role, folded, is_among, is_nothing};
use crate::plan::{Findings, ReadOptions};

const PLANNED: &str = "planned plannedstart plannedstartdate";

impl Columns {
    pub(in crate::formats::table) fn settle(
        &mut self,
        tasks: &[&Record],
        capacity_rows: &[&Record],
        tables: &SideTables,
        options: &ReadOptions,
        line: usize,
        findings: &mut Findings,
    ) -> Result<(), Error> {
        let place = findings.place(line);
        let groups = group_names(tables);
        self.confirm_roles(tasks);
        self.confirm_people(tasks, tables, &groups);
        self.settle_duration(findings).map_err(|error| error.at(place.clone()))?;
        self.settle_unit_column(tasks, findings);
        self.settle_id_and_name(tasks, findings);
        self.settle_overflow(tasks, findings)?;
        let listed = tables
            .of(Kind::Resources)
            .flat_map(|table| table.rows().map(|row| table.cell(row, Field::Name)));
        let given = options.capacities.iter().map(|given| &*given.0);
        let known = listed.chain(given).chain(groups.iter().map(String::as_str));
        let known = known.map(folded).collect();
        self.settle_demands(tasks, capacity_rows, &known, findings);
        if !tables.has(Kind::Links) {
            self.check_links(tasks, findings).map_err(|error| error.at(place))?;
        }
        Ok(())
    }

    /// Headers such as `Weight` and `Family` have many meanings, so they are read only where
    /// something asks for them.
    pub(in crate::formats::table) fn claim_costs(
        &mut self,
        has_objective: bool,
        has_changeovers: bool,
    ) {
        for column in (0..self.titles.len()).filter(|_| has_objective || has_changeovers) {
            let title = &self.titles[column];
            let role = match Heading::of(title).map(|each| each.0) {
                Some(Heading::Weight) if has_objective => Role::Weight,
                Some(Heading::EarlinessWeight) if has_objective => Role::EarlinessWeight,
                Some(Heading::Family) if has_changeovers => Role::Family,
                _ if has_objective && is_among(PLANNED, title) => Role::Planned,
                _ => continue,
            };
            if self.usage(column).is_none() && !self.has(role) {
                self.demote([column], role);
            }
        }
    }

    fn settle_duration(&mut self, findings: &mut Findings) -> Result<(), Error> {
        match *self.all(Role::Duration) {
            [] if self.has(Role::Start) && self.end().is_some() => {}
            [] => {
                let cause = format!(
                    "none of the columns {} is known to hold durations",
                    self.listing(0..self.titles.len())
                );
                return Err(Error::ambiguous(cause)
                    .with_remedy(advice("name it with {}", [Remedy::column("duration", HEADER)])));
            }
            [column] => {
                self.unit = self.unit.or(vocabulary::header_unit(&self.titles[column]));
                self.counts_seconds = self.dialect.counts_seconds(&self.titles[column]);
                if self.roles[column].is_some_and(|role| role.1 > LOOSE) {
                    findings.note("durations are read from the column", &self.titles[column]);
                }
            }
            ref several => {
                let cause = format!(
                    "each of the columns {} could hold the durations",
                    self.listing(several.iter().copied())
                );
                let example = self.as_role("duration", several[(several.len() - 1) / 2]);
                return Err(
                    Error::ambiguous(cause).with_remedy(advice("pick one, as in {}", [example]))
                );
            }
        }
        Ok(())
    }

    /// Words such as `days` and `hours` right after the durations are their units.
    fn settle_unit_column(&mut self, tasks: &[&Record], findings: &mut Findings) {
        let Some(column) = self.first(Role::Duration).map(|column| column + 1) else { return };
        let Some(title) = self.titles.get(column).map(|title| folded(title)) else { return };
        let is_titled = title.is_empty()
            || ["unit", "uom", "einheit", "unidad"].iter().any(|word| title.contains(word));
        // A bare "m" is as likely to be metres.
        let is_unit = |cell: &str| cell != "m" && vocabulary::unit(cell).is_some();
        if is_titled && !self.is_given(column) && holds(tasks, column, is_unit) {
            findings.note("the units of durations are read from the column", &self.label(column));
            self.unit_column = Some(column);
            self.assign([column], Role::Ignore);
        }
    }

    fn settle_id_and_name(&mut self, tasks: &[&Record], findings: &mut Findings) {
        let are_keys = |columns: &Self, column: usize| {
            let mut seen = HashSet::from([""]);
            let mut cells: Vec<_> = tasks
                .iter()
                .map(|task| (task.cell(column), columns.cell(task, Role::Name)))
                .collect();
            // A task may have a row for each of its links.
            cells.dedup_by(|later, earlier| later == earlier && !later.1.is_empty());
            cells.iter().all(|cell| seen.insert(cell.0))
        };
        if self.first_row.is_some() {
            self.assign(self.all(Role::Id).to_vec(), Role::Ignore);
        }
        let wants_id =
            |columns: &Self| columns.first(Role::Id).is_none() && columns.first_row.is_none();
        let is_free = |columns: &Self, column: usize| {
            column < columns.titles.len()
                && matches!(columns.role(column), None | Some(Role::Label | Role::Project))
        };
        if let Some(task) = self.first(Role::Task) {
            let name = self.first(Role::Name);
            let has_true_name =
                name.is_some_and(|name| self.roles[name].is_some_and(|role| role.1 <= 1));
            let is_short = tasks.iter().all(|record| record.cell(task).chars().count() <= 6);
            if wants_id(self)
                && name.is_some()
                && (has_true_name || is_short)
                && are_keys(self, task)
            {
                self.assign([task], Role::Id);
            } else if !has_true_name {
                self.roles[task] = Some((Role::Name, GIVEN));
                self.index();
            }
        }
        if wants_id(self) && is_free(self, 0) && !tasks.is_empty() && are_keys(self, 0) {
            findings.note("ids are read from the column", &self.label(0));
            self.assign([0], Role::Id);
        }
    }

    /// Cells past the last header continue a list in the last column. Anywhere else they betray a
    /// separator inside a cell, which shifted the rest of the row.
    fn settle_overflow(&mut self, tasks: &[&Record], findings: &Findings) -> Result<(), Error> {
        let Some(last) = self.titles.iter().rposition(|title| !title.is_empty()) else {
            return Ok(());
        };
        // Past an empty column, cells are no part of the row. They are reported as unread.
        let is_used = |&column: &usize| tasks.iter().any(|task| !task.cell(column).is_empty());
        let beyond = self.unassigned().filter(|&column| column > last);
        let beyond: Vec<usize> = beyond.take_while(is_used).collect();
        if let Some((role @ (Role::Predecessors | Role::Successors | Role::Resources), _)) =
            self.roles[last]
        {
            self.assign(beyond, role);
            return Ok(());
        }
        let stray = |task: &&Record| {
            Some((task.line, *beyond.iter().find(|&&at| !task.cell(at).is_empty())?))
        };
        tasks.iter().find_map(stray).map_or(Ok(()), |(line, column)| {
            let ignore = Remedy::column("ignore", Argument::Word((column + 1).to_string()));
            let remedy = advice("quote cells that hold the separator, or use {}", [ignore]);
            let error = Error::invalid("the row has more cells than the header has columns");
            Err(error.at(findings.place(line)).with_remedy(remedy))
        })
    }

    /// A column of numbers holds demands if something marks its header as a resource.
    fn settle_demands(
        &mut self,
        tasks: &[&Record],
        capacity_rows: &[&Record],
        known: &HashSet<String>,
        findings: &mut Findings,
    ) {
        let mut demands = Vec::new();
        for (column, title) in self.titles.iter().enumerate().filter(|each| !self.is_given(each.0))
        {
            let (name, capacity) = demand_header(title);
            let has_capacity = known.contains(&folded(name))
                || capacity.is_some()
                || capacity_rows.iter().any(|row| is_numeric(row.cell(column)));
            let is_demand = match self.roles[column].map(|role| role.0) {
                None | Some(Role::Label) => {
                    !title.is_empty() && (has_capacity || name.len() < title.len())
                }
                Some(Role::Resources) if holds_numbers(tasks, column) && !title.is_empty() => {
                    // Machines go by their numbers.
                    let is_named = vocabulary::names_machines(title);
                    let counts = has_capacity || !is_named;
                    if counts && !has_capacity {
                        findings.note("columns of numbers are read as demands on the resource in their header", title);
                    }
                    counts
                }
                Some(
                    Role::Units | Role::Quantity | Role::Ignore | Role::Priority | Role::Weight,
                ) => has_capacity && holds_numbers(tasks, column),
                Some(_) => false,
            };
            demands.extend(is_demand.then_some(column));
        }
        self.assign(demands, Role::Demand);
    }

    /// Without a column of links, one with an unknown header could be it.
    fn check_links(&self, tasks: &[&Record], findings: &mut Findings) -> Result<(), Error> {
        if Role::LINKS.into_iter().any(|role| self.has(role)) {
            return Ok(());
        }
        findings.note("no column holds predecessors, so the tasks have no links", "");
        let key_roles = [Role::Id, Role::Outline, Role::Name];
        let keys: HashSet<&str> =
            tasks.iter().flat_map(|task| key_roles.map(|role| self.cell(task, role))).collect();
        let counts_rows = self.first(Role::Id).is_none();
        let is_key = |word: &str| {
            keys.contains(word)
                || counts_rows && word.parse().is_ok_and(|row: usize| row <= tasks.len())
        };
        let refers =
            |cell: &str| is_key(cell) || cell.split([',', ';', ' ']).next().is_some_and(is_key);
        for column in self.unassigned() {
            let cells = || {
                tasks
                    .iter()
                    .map(|task| task.cell(column))
                    .filter(|cell| !is_nothing(cell) && *cell != "0")
            };
            let filled = cells().count();
            if 0 < filled
                && filled < tasks.len()
                && 2 * cells().filter(|cell| refers(cell)).count() > filled
            {
                let cause = format!("the column {} could hold links", quoted(&self.label(column)));
                let remedy = "use {}, or the role successors, demand or ignore";
                let remedy = advice(remedy, [self.as_role("predecessors", column)]);
                return Err(Error::ambiguous(cause).with_remedy(remedy));
            }
        }
        Ok(())
    }
}
