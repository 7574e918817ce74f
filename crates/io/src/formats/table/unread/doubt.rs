//! Whether cells that are not read look as if they could change the schedule.

use std::collections::HashSet;

use crate::basics::{Advice, Argument, HEADER, Remedy, advice, name_key};
use crate::formats::table::calendar_cell::{has_shift, is_weekdays};
use crate::formats::table::dates::is_dates;
use crate::formats::table::factory::Heading;
use crate::formats::table::quantity::{is_numeric, is_span};
use crate::formats::table::record::Record;
use crate::formats::table::side_tables::{Kind, SideTable};
use crate::formats::table::vocabulary::{
    Role, hints_at_scheduling, is_bookkeeping, is_nothing, link_type, meaning, time_off,
};

/// Why an unread column may bear on the schedule.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Doubt {
    Dates,
    Numbers,
    Quantities,
    LinkTypes,
    /// It groups operations, which may then have an order.
    Jobs,
    Names,
}

impl Doubt {
    /// `cells` are those that say something, and `resources` has the [`name_key`] of each resource.
    pub(crate) fn about(header: &str, cells: &[&str], resources: &HashSet<String>) -> Option<Self> {
        let numbers = cells.iter().filter(|cell| is_numeric(cell)).count();
        let names_resource = |cell: &&str| {
            let mut names = cell.split([',', ';', '/', '[']).map(name_key);
            !is_numeric(cell) && names.any(|name| resources.contains(&name))
        };
        if cells.is_empty() {
            None
        } else if cells.iter().all(|cell| link_type(cell).is_some()) {
            Some(Self::LinkTypes)
        } else if 2 * numbers >= cells.len() {
            Some(Self::Numbers)
        } else if hints_at_scheduling(header) || cells.iter().any(|cell| is_time(cell)) {
            Some(Self::Dates)
        } else {
            cells.iter().any(names_resource).then_some(Self::Names)
        }
    }

    /// What to say of a column of tasks.
    pub(super) fn warning(self) -> Advice {
        let ignore = |column| Remedy::column("ignore", column);
        match self {
            Self::Dates => advice(
                "columns that may affect dates are not read ({} gives one a role, {} leaves it out)",
                [Remedy::any_column(), ignore(HEADER)],
            ),
            Self::Numbers => advice(
                "columns of numbers are not read ({} makes one a resource, {} leaves it out)",
                [Remedy::AnyCapacity, ignore(Argument::Placeholder("NAME"))],
            ),
            Self::Quantities => advice(
                "quantities are not read, so each duration must cover all its pieces ({} makes \
                 them units of the resource, {} leaves them out)",
                [Remedy::column("units", HEADER), ignore(HEADER)],
            ),
            Self::LinkTypes => {
                "columns of link types are not honoured (write the type in the link, as in 3SS)"
                    .into()
            }
            Self::Jobs => advice(
                "the operations of a job are not put in order (give them predecessors, or leave the \
                 column out with {})",
                [ignore(HEADER)],
            ),
            Self::Names => advice(
                "columns that may name resources are not read (use {} or {})",
                [Remedy::column("resources", HEADER), ignore(HEADER)],
            ),
        }
    }
}

/// Whether a column that `table` does not read looks as if it could change the schedule.
pub(super) fn is_suspect_column(
    table: &SideTable,
    column: usize,
    resources: &HashSet<String>,
) -> bool {
    let (header, cells) = (table.header.cell(column), said(table.rows(), column));
    // Among days off, such a column has the name of a holiday or the reason for leave.
    let is_reason =
        matches!(table.kind, Kind::Leave | Kind::Holidays) && time_off(header).is_some();
    match meaning(header).map(|meaning| meaning.role) {
        // Primavera marks the columns that only repeat what another sheet has.
        _ if cells.is_empty() || is_bookkeeping(header) || header.starts_with("(*)") => false,
        _ if matches!(table.kind, Kind::Factory(_))
            && Heading::of(header).is_some_and(|it| it.0.bears_on_dates()) =>
        {
            true
        }
        Some(role) => {
            !only_describes(role)
                || cells.iter().any(|cell| is_dates(cell))
                    && role != Role::Id
                    && role != Role::Outline
        }
        None => Doubt::about(if is_reason { "" } else { header }, &cells, resources).is_some(),
    }
}

/// The same for `rows` that go by `names`. The first may or may not be a header, and a row may be a
/// label with its value.
pub(crate) fn is_suspect_table(
    names: &[&str],
    rows: &[&Record],
    resources: &HashSet<String>,
) -> bool {
    let Some((first, rest)) = rows.split_first() else { return false };
    let is_kept = |row: &&Record| !row.filled().next().is_some_and(|it| is_bookkeeping(it.1));
    let is_suspect = |column: usize| {
        let (header, own) =
            (first.cell(column), said([*first].into_iter().filter(is_kept), column));
        let below = said(rest.iter().copied().filter(is_kept), column);
        let role = meaning(header).map(|meaning| meaning.role);
        let is_quiet = column > 0 && is_bookkeeping(header) || role == Some(Role::Id);
        !is_quiet
            && (role.is_some_and(|role| !only_describes(role)) && !below.is_empty()
                || Doubt::about("", &own, resources).is_some()
                || Doubt::about(header, &below, resources).is_some())
    };
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    names.iter().any(|name| hints_at_scheduling(name)) || (0..width).any(is_suspect)
}

fn only_describes(role: Role) -> bool {
    use Role::{Id, Ignore, Label, Name, Outline, Project, Task};
    matches!(role, Id | Ignore | Label | Name | Outline | Project | Task)
}

/// The cells of a column that say something.
fn said<'r>(rows: impl Iterator<Item = &'r Record>, column: usize) -> Vec<&'r str> {
    rows.map(|row| row.cell(column)).filter(|cell| !is_nothing(cell)).collect()
}

/// Whether a cell holds a date, weekdays, hours or a length of time with its unit.
pub(crate) fn is_time(cell: &str) -> bool {
    // Two letters are more often initials than a weekday.
    is_dates(cell)
        || has_shift(cell)
        || is_span(cell) && !is_numeric(cell)
        || cell.len() > 2 && is_weekdays(cell)
}
