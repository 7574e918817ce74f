//! Whether cells that are not read look as if they could change the schedule.

use std::collections::HashSet;

use crate::basics::{Advice, Argument, HEADER, Remedy, advice, name_key};
use crate::formats::table::calendar_cell::{has_shift, is_weekdays};
use crate::formats::table::dates::is_dates;
use crate::formats::table::quantity::{is_numeric, is_span};
use crate::formats::table::vocabulary::{hints_at_scheduling, link_type};

/// Why an unread column may bear on the schedule.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Doubt {
    Dates,
    Numbers,
    Quantities,
    LinkTypes,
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
            Self::Names => advice(
                "columns that may name resources are not read (use {} or {})",
                [Remedy::column("resources", HEADER), ignore(HEADER)],
            ),
        }
    }
}

/// Whether a cell holds a date, weekdays, hours or a length of time with its unit.
pub(crate) fn is_time(cell: &str) -> bool {
    // Two letters are more often initials than a weekday.
    is_dates(cell)
        || has_shift(cell)
        || is_span(cell) && !is_numeric(cell)
        || cell.len() > 2 && is_weekdays(cell)
}
