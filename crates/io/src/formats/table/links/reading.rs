//! Gathers the links of a whole table, under one way of naming the tasks.

use std::collections::HashSet;

use chainspan_core::LinkKind;

use super::directory::Directory;
use super::reference::{Lag, Naming, Reference};
use crate::basics::{Error, quoted};
use crate::formats::table::entries::Table;
use crate::formats::table::lists::split_list;
use crate::formats::table::quantity::Span;
use crate::formats::table::record::{Record, TimeColumn};
use crate::formats::table::side_tables::{Body, Field, Kind, SideTable};
use crate::formats::table::vocabulary::{self, Role, is_nothing, meaning};
use crate::plan::Findings;

pub(super) struct Reading<'a> {
    pub(super) naming: Naming,
    pub(super) links: Vec<Reference>,
    pub(super) unknown_links: Vec<UnknownLink<'a>>,
    /// The rows of a table of links that name only one end.
    pub(super) halves: Vec<&'a Record>,
    directory: Directory,
    /// The first fault in a link's type or lag.
    pub(super) fault: Option<Error>,
}

/// A piece of a cell that names no single task.
pub(super) struct UnknownLink<'a> {
    pub(super) piece: String,
    pub(super) record: &'a Record,
    role: Role,
    body: Body<'a>,
}

/// The columns that give the links of a row their types and lags.
#[derive(Clone, Copy, Default)]
struct Parts {
    kind: Option<usize>,
    lag: Option<TimeColumn>,
}

const OWN_SHEET: Body = Body { records: &[], sheet: None };

impl<'a> Reading<'a> {
    pub(super) fn of(table: &Table<'a>, naming: Naming, findings: &Findings) -> Self {
        let directory = Directory::new(table, naming);
        let mut reading = Self {
            naming,
            links: Vec::new(),
            unknown_links: Vec::new(),
            halves: Vec::new(),
            directory,
            fault: None,
        };
        for listed in table.side_tables.of(Kind::Links) {
            reading.read_table(listed, table, findings);
        }
        let mut detailed = reading.links.len();
        for role in Role::LINKS.into_iter().filter(|&role| table.columns.has(role)) {
            let earlier = reading.links.len();
            reading.read_columns(table, role, findings);
            reading.drop_repeats(earlier, detailed);
            if matches!(role, Role::PredecessorDetails | Role::SuccessorDetails)
                || table.columns.has(Role::LinkType)
                || table.columns.has(Role::Lag)
            {
                detailed = reading.links.len();
            }
        }
        reading
    }

    /// Why the first unknown link names no task.
    pub(super) fn refusal(&self, findings: &Findings) -> Option<Error> {
        let UnknownLink { piece, record, role, body } = self.unknown_links.first()?;
        Some(body.place(self.directory.unknown(piece, *role), record, findings))
    }

    /// A table may state a link in several columns. Drops those past the `earlier` ones that say
    /// the same again, or that are the bare form of one of the first `detailed`.
    fn drop_repeats(&mut self, earlier: usize, detailed: usize) {
        let identity = |link: &Reference| {
            let (Lag::Span(Span { value, .. }) | Lag::Share(value)) = link.lag;
            let unit =
                if let Lag::Span(span) = link.lag { Some((span.unit, span.elapsed)) } else { None };
            (link.from, link.to, link.kind, value.to_bits(), unit)
        };
        let later = self.links.split_off(earlier);
        let stated: HashSet<_> = self.links.iter().map(identity).collect();
        let kinds: HashSet<_> = self.links.iter().map(|it| (it.from, it.to, it.kind)).collect();
        let pairs: HashSet<_> = self.links[..detailed].iter().map(|it| (it.from, it.to)).collect();
        let is_repeat = |link: &Reference| {
            let is_bare =
                link.kind == LinkKind::FinishToStart && pairs.contains(&(link.from, link.to));
            stated.contains(&identity(link))
                || link.lag == Lag::NONE
                    && (is_bare || kinds.contains(&(link.from, link.to, link.kind)))
        };
        self.links.extend(later.into_iter().filter(|link| !is_repeat(link)));
    }

    fn read_columns(&mut self, table: &Table<'a>, role: Role, findings: &Findings) {
        let columns = &table.columns;
        let with_unit = |column: usize| TimeColumn::new(column, &columns.titles[column]);
        let parts = Parts {
            kind: columns.first(Role::LinkType),
            lag: columns.first(Role::Lag).map(with_unit),
        };
        let described = columns.described_links();
        for (row, entry) in table.entries.iter().enumerate() {
            self.directory.project = entry.project;
            for (record, &column) in entry
                .records()
                .flat_map(|record| columns.all(role).iter().map(move |it| (record, it)))
            {
                let mut targets = self.targets(record, column, role, OWN_SHEET);
                if Some(column) == described {
                    self.describe(&mut targets, parts, record, OWN_SHEET, findings);
                }
                self.links.extend(targets.into_iter().map(|(other, kind, lag)| {
                    let (from, to) =
                        if role.names_predecessors() { (other, row) } else { (row, other) };
                    Reference { from, to, kind, lag }
                }));
            }
        }
    }

    fn read_table(&mut self, listed: &SideTable<'a>, table: &Table, findings: &Findings) {
        let parts = Parts { kind: listed.column(Field::LinkType), lag: listed.times(Field::Lag) };
        let ends = listed.column(Field::Predecessor).zip(listed.column(Field::Successor));
        let (Some((from, to)), body) = (ends, listed.body) else { return };
        for record in body.records {
            self.directory.project = table.projects.named(listed.cell(record, Field::Project));
            let mut before = self.targets(record, from, Role::Predecessors, body);
            let mut after = self.targets(record, to, Role::Successors, body);
            if before.is_empty() != after.is_empty()
                && meaning(listed.title(Field::Successor))
                    .is_none_or(|it| it.role == Role::Successors)
            {
                self.halves.push(record);
            }
            // Lists on both sides would make as many links as the product of their lengths.
            if before.len() > 1 && after.len() > 1 {
                let error = Error::ambiguous("the row lists both predecessors and successors");
                let error = error.with_remedy("give each link a row of its own");
                self.fault.get_or_insert_with(|| body.place(error, record, findings));
                after.clear();
            }
            self.describe(&mut before, parts, record, body, findings);
            for &(from, kind, lag) in &before {
                self.links.extend(after.iter().map(|&(to, ..)| Reference { from, to, kind, lag }));
            }
        }
    }

    fn targets(
        &mut self,
        record: &'a Record,
        column: usize,
        role: Role,
        body: Body<'a>,
    ) -> Vec<(usize, LinkKind, Lag)> {
        let listed = self.directory.read_cell(record.cell(column));
        let unknown_links =
            listed.unknown.into_iter().map(|piece| UnknownLink { piece, record, role, body });
        self.unknown_links.extend(unknown_links);
        listed.targets
    }

    fn describe(
        &mut self,
        targets: &mut [(usize, LinkKind, Lag)],
        parts: Parts,
        record: &Record,
        body: Body,
        findings: &Findings,
    ) {
        if let Err(error) = parts.apply(targets, record, &self.directory) {
            self.fault.get_or_insert_with(|| body.place(error, record, findings));
        }
    }
}

impl Parts {
    /// Gives `targets` the types and lags in `record`: one for all, or one for each.
    fn apply(
        self,
        targets: &mut [(usize, LinkKind, Lag)],
        record: &Record,
        directory: &Directory,
    ) -> Result<(), Error> {
        let count = targets.len();
        let kinds =
            one_each(record.optional_cell(self.kind), count, "link type", vocabulary::link_type)?;
        // A type or lag in the link itself stays.
        for ((_, own, _), kind) in targets.iter_mut().zip(kinds) {
            if *own == LinkKind::FinishToStart {
                *own = kind;
            }
        }
        let Some(lags) = self.lag else { return Ok(()) };
        let lag = |text: &str| match directory.lag(text)? {
            Lag::Span(span) if span.value == 0.0 => Some(Lag::NONE),
            Lag::Span(span) => Some(Lag::Span(lags.complete(span, record))),
            share => Some(share),
        };
        for ((.., own), lag) in
            targets.iter_mut().zip(one_each(record.cell(lags.column), count, "lag", lag)?)
        {
            if *own == Lag::NONE {
                *own = lag;
            }
        }
        Ok(())
    }
}

/// A value for each of `count` links, from a cell that lists as many or has one for all.
fn one_each<T: Copy>(
    cell: &str,
    count: usize,
    what: &str,
    parse: impl Fn(&str) -> Option<T>,
) -> Result<Vec<T>, Error> {
    if is_nothing(cell) || count == 0 {
        return Ok(Vec::new());
    }
    let pieces = split_list(cell, if cell.contains(';') { &[';'] } else { &[','] });
    let listed = || pieces.iter().map(|piece| parse(piece)).collect::<Option<Vec<T>>>();
    let values =
        if pieces.len() == count { listed() } else { parse(cell).map(|it| vec![it; count]) };
    values.ok_or_else(|| {
        Error::invalid(format!("{} is not one {what} for each of the row's links", quoted(cell)))
            .with_remedy("write types and lags in the links, as in 3SS+2d")
    })
}
