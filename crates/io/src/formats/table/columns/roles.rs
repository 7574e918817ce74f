//! The role of each column, as the caller or its header gives it.

use std::collections::HashMap;

use crate::basics::{Argument, Error, Remedy, advice, did_you_mean, quoted};
use crate::formats::table::dialect::Dialect;
use crate::formats::table::record::Record;
use crate::formats::table::vocabulary::{ROLE_NAMES, Role, folded, progress_role};
use crate::plan::ReadOptions;
use crate::time::TimeUnit;

/// The rank of a role that the caller gave, which comes before all that headers give.
pub(super) const GIVEN: usize = 0;

#[derive(Default)]
pub(crate) struct Columns {
    pub(crate) dialect: Dialect,
    /// Empty for a column without a header.
    pub(crate) titles: Vec<String>,
    pub(super) roles: Vec<Option<(Role, usize)>>,
    by_role: HashMap<Role, Vec<usize>>,
    /// The unit of bare durations, if the table names one.
    pub(crate) unit: Option<TimeUnit>,
    /// Bare durations are seconds, which results do not use as their unit.
    pub(crate) counts_seconds: bool,
    /// The column that gives each duration its unit.
    pub(crate) unit_column: Option<usize>,
    /// The number of the first row, if the caller said that row numbers are the ids.
    pub(crate) first_row: Option<usize>,
    /// The columns that the caller gave the role `ignore`.
    pub(super) ignored: Vec<usize>,
    /// The names that the caller wants ignored and no column has. Another table may have them.
    pub(crate) ignored_elsewhere: Vec<String>,
}

impl Columns {
    pub(crate) fn new(
        header: Option<&Record>,
        body: &[Record],
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let width = body.iter().chain(header).map(|record| record.cells.len()).max().unwrap_or(0);
        let title = |column| header.map_or("", |header| header.cell(column)).to_owned();
        let titles: Vec<String> = (0..width).map(title).collect();
        let dialect = Dialect::of(&titles);
        let roles = titles
            .iter()
            .map(|title| dialect.meaning(title).map(|each| (each.role, each.rank + 1)))
            .collect();
        let mut columns = Self { dialect, titles, roles, ..Self::default() };
        for (role, column) in &options.columns {
            columns.give(role, column)?;
        }
        columns.index();
        Ok(columns)
    }

    fn give(&mut self, role: &str, column: &str) -> Result<(), Error> {
        let named =
            ROLE_NAMES.iter().find(|each| folded(each.0) == folded(role)).map(|each| each.1);
        let Some(role) = named else {
            let names = ROLE_NAMES.map(|each| each.0).join(", ");
            return Err(Error::invalid(format!("a column cannot have the role {}", quoted(role)))
                .with_remedy(advice(
                    format!("write {{}}, with one of {names}"),
                    [Remedy::any_column()],
                )));
        };
        let titled = |same: &dyn Fn(&String) -> bool| self.titles.iter().position(same);
        let key = folded(column);
        let position =
            || column.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < self.titles.len());
        let found = titled(&|title| title == column)
            .or_else(|| titled(&|title| !key.is_empty() && folded(title) == key))
            .or_else(position);
        match (found, role, column) {
            (Some(found), ..) => {
                self.roles[found] = Some((role, GIVEN));
                self.ignored.retain(|&other| other != found);
                self.ignored.extend((role == Role::Ignore).then_some(found));
            }
            (None, Role::Id, "row" | "row0") => self.first_row = Some(usize::from(column == "row")),
            (None, Role::Ignore, _) => self.ignored_elsewhere.push(column.to_owned()),
            _ => return Err(self.lack_of(column)),
        }
        Ok(())
    }

    pub(crate) fn lack_of(&self, column: &str) -> Error {
        let all = format!("the columns are {}", self.listing(0..self.titles.len()));
        let remedy = did_you_mean(column, self.titles.iter().map(String::as_str)).unwrap_or(all);
        Error::invalid(format!("there is no column {}", quoted(column))).with_remedy(remedy)
    }

    /// Lists, for each role, its columns of least rank.
    pub(super) fn index(&mut self) {
        let mut ranked: Vec<_> = (self.roles.iter().enumerate())
            .filter_map(|(column, role)| role.map(|(role, rank)| (rank, column, role)))
            .collect();
        ranked.sort_by_key(|&(rank, column, _)| (rank, column));
        self.by_role.clear();
        for (rank, column, role) in ranked {
            let columns = self.by_role.entry(role).or_default();
            if role.reads_every_column()
                || columns.first().is_none_or(|&first| self.roles[first] == Some((role, rank)))
            {
                columns.push(column);
            }
        }
    }

    pub(crate) fn assign(&mut self, columns: impl IntoIterator<Item = usize>, role: Role) {
        let rank =
            self.first(role).and_then(|first| self.roles[first]).map_or(GIVEN, |each| each.1);
        columns.into_iter().for_each(|column| self.roles[column] = Some((role, rank)));
        self.index();
    }

    /// Gives `columns` a role that their cells may still overturn, as one from a header.
    pub(crate) fn demote(&mut self, columns: impl IntoIterator<Item = usize>, role: Role) {
        columns.into_iter().for_each(|column| self.roles[column] = Some((role, GIVEN + 1)));
        self.index();
    }

    /// Takes their roles from `columns`.
    pub(super) fn unassign(&mut self, columns: impl IntoIterator<Item = usize>) {
        columns.into_iter().for_each(|column| self.roles[column] = None);
        self.index();
    }

    pub(crate) fn role(&self, column: usize) -> Option<Role> {
        Some(self.roles.get(column).copied()??.0)
    }

    pub(crate) fn has(&self, role: Role) -> bool {
        self.first(role).is_some()
    }

    /// The column that a duration can be counted to: the finish, or else the due date.
    pub(crate) fn end(&self) -> Option<usize> {
        self.first(Role::Finish).or(self.first(Role::Deadline))
    }

    /// The column of remaining durations. Alone in its table, it gives the durations too.
    pub(crate) fn remaining(&self) -> Option<usize> {
        let is_remaining =
            |&column: &usize| progress_role(&self.titles[column]) == Some(Role::RemainingDuration);
        self.first(Role::RemainingDuration).or(self.first(Role::Duration).filter(is_remaining))
    }

    /// What a message calls a row.
    pub(crate) fn name_of<'r>(&self, record: &'r Record) -> &'r str {
        let name = Some(self.cell(record, Role::Name)).filter(|name| !name.is_empty());
        name.unwrap_or_else(|| record.filled().next().unwrap_or_default().1)
    }

    pub(crate) fn all(&self, role: Role) -> &[usize] {
        self.by_role.get(&role).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn first(&self, role: Role) -> Option<usize> {
        self.all(role).first().copied()
    }

    /// The row's cell in the first column with `role`; empty if there is none.
    pub(crate) fn cell<'r>(&self, record: &'r Record, role: Role) -> &'r str {
        record.optional_cell(self.first(role))
    }

    pub(crate) fn unassigned(&self) -> impl Iterator<Item = usize> {
        (0..self.roles.len()).filter(|&column| self.roles[column].is_none())
    }

    /// What the option `column` calls a column.
    pub(crate) fn label(&self, column: usize) -> String {
        let title = &self.titles[column];
        if title.is_empty() { (column + 1).to_string() } else { title.clone() }
    }

    /// The remedy of giving `column` this role.
    pub(crate) fn as_role(&self, role: &str, column: usize) -> Remedy {
        Remedy::column(role, Argument::Quoted(format!("{:?}", self.label(column))))
    }

    pub(super) fn listing(&self, columns: impl Iterator<Item = usize>) -> String {
        columns.take(30).map(|column| quoted(&self.label(column))).collect::<Vec<_>>().join(", ")
    }

    pub(crate) fn is_given(&self, column: usize) -> bool {
        self.roles[column].is_some_and(|role| role.1 == GIVEN)
    }
}
