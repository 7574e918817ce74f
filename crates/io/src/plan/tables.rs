//! How the tables of a CSV file or a workbook were understood.

use super::Plan;
use crate::basics::Place;

impl Plan {
    /// Every table of the CSV file or workbook that the plan was read from, the tasks first, and
    /// every sheet that has none. There are none for other formats.
    pub fn source_tables(&self) -> &[SourceTable] {
        &self.source_tables
    }
}

/// A table in a file, or a whole sheet that was not divided into tables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceTable {
    pub(crate) sheet: Option<String>,
    pub(crate) place: Option<Place>,
    pub(crate) usage: Usage,
    pub(crate) columns: Vec<SourceColumn>,
}

impl SourceTable {
    /// The name of its sheet, in a workbook.
    pub fn sheet(&self) -> Option<&str> {
        self.sheet.as_deref()
    }

    /// Its first line or row. `None` for a whole sheet.
    pub fn place(&self) -> Option<&Place> {
        self.place.as_ref()
    }

    /// What became of it. One that is read holds `tasks`, `resources`, `assignments`, `links`,
    /// `leave` or `holidays`; later versions may know more.
    pub fn usage(&self) -> Usage {
        self.usage
    }

    /// Its columns that have a header or a cell, from the left. A whole sheet has none.
    pub fn columns(&self) -> &[SourceColumn] {
        &self.columns
    }
}

/// A column of a [`SourceTable`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceColumn {
    pub(crate) number: usize,
    pub(crate) header: String,
    pub(crate) usage: Usage,
}

impl SourceColumn {
    /// Its position in the file or the sheet, from 1.
    pub fn number(&self) -> usize {
        self.number
    }

    /// Its header, which may be empty.
    pub fn header(&self) -> &str {
        &self.header
    }

    /// What became of it.
    pub fn usage(&self) -> Usage {
        self.usage
    }
}

/// What became of a table or a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Usage {
    /// It is read in this role, such as `duration` for a column or `leave` for a table.
    Read(&'static str),
    /// It is not read, and shows no bearing on the schedule. A note names it.
    Unread,
    /// It is not read, and looks as if it could change the schedule. A warning names it.
    Suspect,
    /// The caller gave it the role `ignore`.
    Ignored,
    /// It belongs to another plan of the same workbook.
    OtherPlan,
}

impl Usage {
    /// `read`, `unread`, `suspect`, `ignored` or `other-plan`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Read(_) => "read",
            Self::Unread => "unread",
            Self::Suspect => "suspect",
            Self::Ignored => "ignored",
            Self::OtherPlan => "other-plan",
        }
    }

    /// The role in which it is read, if it is.
    pub fn role(self) -> Option<&'static str> {
        if let Self::Read(role) = self { Some(role) } else { None }
    }
}
