//! The kinds of side table, and the fields that are read from them.

use crate::basics::{Advice, Error, Place};
use crate::formats::table::record::{Record, TimeColumn};
use crate::formats::table::vocabulary::{Role, meaning};
use crate::plan::Findings;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Resources,
    Assignments,
    Links,
    Leave,
    Holidays,
    /// The hours of shifts that resources name.
    Shifts,
    /// One of a factory's own tables, by the name that results give it.
    Factory(&'static str),
    /// Rows that nothing reads.
    Unknown,
}

/// What a column of a side table is read as.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Field {
    Id,
    /// Of a resource, a holiday or a shift.
    Name,
    Capacity,
    /// Work, material or cost.
    Type,
    /// The work centres, skills or other groups that a resource belongs to.
    Groups,
    Hours,
    Days,
    /// The weekdays on which a resource does not work.
    FreeDays,
    /// The hours on one day of the week, from 0 for Monday.
    Weekday(usize),
    ShiftStart,
    ShiftEnd,
    /// The names of the shifts that a resource works.
    Shifts,
    /// Hours that are taken out of the others in the row.
    Breaks,
    /// Days or spans of days off.
    Dates,
    From,
    To,
    /// The first day at work after leave.
    Back,
    /// The first day on which a resource works at all.
    Arrival,
    /// The resource that the person in [`Name`](Self::Name) is one unit of.
    Pool,
    TaskId,
    TaskName,
    Project,
    Resource,
    Units,
    Work,
    Progress,
    Predecessor,
    Successor,
    LinkType,
    Lag,
    /// What only a factory's reader asks for, by the name that results give it.
    Factory(&'static str),
}

/// The rows under a header, and the sheet that they lie on if it is not that of the tasks.
#[derive(Clone, Copy)]
pub(crate) struct Body<'a> {
    pub(crate) records: &'a [Record],
    pub(crate) sheet: Option<&'a str>,
}

/// Readers reach its cells only through `fields`, so any other column is known to be unread.
#[derive(Clone)]
pub(crate) struct SideTable<'a> {
    pub(crate) kind: Kind,
    /// The lone cell above the header.
    pub(crate) caption: &'a str,
    pub(crate) header: &'a Record,
    pub(crate) body: Body<'a>,
    pub(crate) fields: Vec<(Field, usize)>,
}

impl Kind {
    /// `None` for a table that is not read.
    pub(crate) fn name(self) -> Option<&'static str> {
        Some(match self {
            Self::Resources => "resources",
            Self::Assignments => "assignments",
            Self::Links => "links",
            Self::Leave => "leave",
            Self::Holidays => "holidays",
            Self::Shifts => "shifts",
            Self::Factory(name) => name,
            Self::Unknown => return None,
        })
    }
}

impl Field {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Id => "id",
            Self::Name => "name",
            Self::Capacity => "capacity",
            Self::Type => "type",
            Self::Groups => "groups",
            Self::Hours | Self::Weekday(_) => "working-times",
            Self::Days => "working-days",
            Self::ShiftStart => "shift-start",
            Self::ShiftEnd => "shift-end",
            Self::Shifts => "shifts",
            Self::Breaks => "breaks",
            Self::Back => "back-on",
            Self::Arrival => "available-from",
            Self::Dates | Self::FreeDays => "days-off",
            Self::From => "off-from",
            Self::To => "off-to",
            Self::Pool | Self::Resource => "resource",
            Self::TaskId | Self::TaskName => "task",
            Self::Project => "project",
            Self::Units => "units",
            Self::Work => "work",
            Self::Progress => "progress",
            Self::Predecessor => "predecessors",
            Self::Successor => "successors",
            Self::LinkType => "link-type",
            Self::Lag => "lag",
            Self::Factory(name) => name,
        }
    }
}

impl<'a> SideTable<'a> {
    pub(crate) fn columns(&self, field: Field) -> impl Iterator<Item = usize> {
        self.fields.iter().filter(move |each| each.0 == field).map(|each| each.1)
    }

    pub(crate) fn column(&self, field: Field) -> Option<usize> {
        self.columns(field).next()
    }

    /// Empty if the table lacks the field.
    pub(crate) fn cell<'r>(&self, record: &'r Record, field: Field) -> &'r str {
        record.optional_cell(self.column(field))
    }

    pub(crate) fn title(&self, field: Field) -> &'a str {
        self.cell(self.header, field)
    }

    pub(crate) fn times(&self, field: Field) -> Option<TimeColumn> {
        self.column(field).map(|column| TimeColumn::new(column, self.header.cell(column)))
    }

    /// The rows that are not empty.
    pub(crate) fn rows(&self) -> impl Iterator<Item = &'a Record> + Clone + use<'a> {
        self.body.records.iter().filter(|record| !record.is_blank())
    }

    /// Whether it has a column that only a table of resources has.
    pub(crate) fn has_hours_or_capacity(&self) -> bool {
        use Field::{Days, Hours, ShiftStart, Weekday};
        let is_named = meaning(self.title(Field::Name)).is_some_and(|it| it.role != Role::Name);
        self.fields.iter().any(|field| match field.0 {
            Hours | Weekday(_) | Days | ShiftStart => {
                is_named || self.fields.len() == self.header.filled().count()
            }
            Field::Capacity => is_named,
            _ => false,
        })
    }

    /// The field that names a task, in a table of assignments or links.
    pub(crate) fn task_field(&self) -> Option<Field> {
        let fields = [Field::TaskId, Field::TaskName, Field::Successor];
        fields.into_iter().find(|&field| self.column(field).is_some())
    }
}

impl Body<'_> {
    /// The place of a row of the table, where `place` is what it would be among the tasks.
    pub(crate) fn on_its_sheet(self, place: Place) -> Place {
        match self.sheet {
            Some(sheet) => Place::Named(format!("sheet {sheet:?}, {place}")),
            None => place,
        }
    }

    pub(crate) fn warn(
        self,
        record: &Record,
        text: impl Into<Advice>,
        subject: &str,
        findings: &mut Findings,
    ) {
        findings.warn_at(self.on_its_sheet(findings.place(record.line)), text, subject);
    }

    /// Places a fault in one of the rows.
    pub(crate) fn place(self, error: Error, record: &Record, findings: &Findings) -> Error {
        let error = error.at(findings.place(record.line));
        self.sheet.into_iter().fold(error, |error, sheet| error.within(&format!("sheet {sheet:?}")))
    }
}
