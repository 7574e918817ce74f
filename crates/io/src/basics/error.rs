//! What went wrong, where, and what to do about it.

use std::fmt;
use std::path::{Path, PathBuf};

use chainspan_core::ModelError;

use crate::basics::{Advice, Remedy, Wording, escape_for_terminal};

/// Why a file could not be read or written.
///
/// It displays as `file: place: cause; remedy`, on one line and safe for a terminal.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    file: Option<PathBuf>,
    place: Option<Place>,
    cause: String,
    /// The remedy in words, and what it was worded from.
    remedy: Option<(String, Advice)>,
    io_kind: Option<std::io::ErrorKind>,
}

/// The sort of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system could not read or write the file.
    Io,
    /// The content is in no known format.
    UnknownFormat,
    /// The content breaks its format's rules, or an option is wrong.
    Invalid,
    /// The content has several readings, and an option must choose.
    Ambiguous,
    /// The content is sound, but the model or the target format cannot hold it.
    Unsupported,
    /// The file is past a stated limit.
    TooLarge,
}

/// A position in a file. Numbers count from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A line of text.
    Line(usize),
    /// A row of a worksheet.
    Row(usize),
    /// A part that is known by name, such as `tasks[3].after`.
    Named(String),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Row(row) => write!(f, "row {row}"),
            Self::Named(name) => f.write_str(&escape_for_terminal(name)),
        }
    }
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        let (cause, file, place, remedy, io_kind) = (cause.into(), None, None, None, None);
        Self(Box::new(Details { kind, file, place, cause, remedy, io_kind }))
    }

    pub(crate) fn invalid(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, cause)
    }

    pub(crate) fn ambiguous(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Ambiguous, cause)
    }

    pub(crate) fn unsupported(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, cause)
    }

    pub(crate) fn too_large(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::TooLarge, cause)
    }

    /// The refusal of `what`, which only a build with the Cargo feature `feature` handles.
    pub(crate) fn needs_feature(what: &str, feature: &str) -> Self {
        Self::unsupported(format!("this build leaves out {what}"))
            .with_remedy(format!("turn on the Cargo feature `{feature}` of chainspan-io"))
    }

    pub(crate) fn io(action: &str, cause: std::io::Error) -> Self {
        let mut error = Self::new(ErrorKind::Io, format!("{action}: {cause}"));
        error.0.io_kind = Some(cause.kind());
        error
    }

    /// Sets the place, unless a closer caller already did.
    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    pub(crate) fn at_line(self, line: usize) -> Self {
        self.at(Place::Line(line))
    }

    /// Replaces the place.
    pub(crate) fn moved_to(mut self, place: Option<Place>) -> Self {
        self.0.place = place;
        self
    }

    /// Says which part of the file the place is in, such as a sheet.
    pub(crate) fn within(mut self, part: &str) -> Self {
        let name = self.place().map_or_else(|| part.to_owned(), |place| format!("{part}, {place}"));
        self.0.place = Some(Place::Named(name));
        self
    }

    pub(crate) fn with_remedy(mut self, remedy: impl Into<Advice>) -> Self {
        let advice = remedy.into();
        self.0.remedy = Some((advice.worded(None), advice));
        self
    }

    /// Puts the remedy into a front end's words.
    pub(crate) fn worded(mut self, wording: Wording) -> Self {
        self.0.remedy.iter_mut().for_each(|(words, advice)| *words = advice.worded(wording));
        self
    }

    pub(crate) fn points_to(&self, remedy: &Remedy) -> bool {
        self.0.remedy.as_ref().is_some_and(|(_, advice)| advice.points_to(remedy))
    }

    /// Names the file, unless it is named already. Useful after [`read_bytes`](crate::read_bytes).
    #[must_use]
    pub fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        self.0.file.get_or_insert_with(|| path.as_ref().to_owned());
        self
    }

    /// The sort of fault.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What the operating system reported, for [`ErrorKind::Io`].
    pub fn io_kind(&self) -> Option<std::io::ErrorKind> {
        self.0.io_kind
    }

    /// The file at fault.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// Where in the file.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// What is wrong. It may quote the file's text unescaped.
    pub fn message(&self) -> &str {
        &self.0.cause
    }

    /// What to do about it. Options are spelt as the `chainspan` command's flags, unless
    /// [`word_remedies`](crate::ReadOptions::word_remedies) gave other words.
    pub fn remedy(&self) -> Option<&str> {
        self.0.remedy.as_ref().map(|(words, _)| words.as_str())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = self.file() {
            write!(f, "{}: ", escape_for_terminal(&file.to_string_lossy()))?;
        }
        if let Some(place) = self.place() {
            write!(f, "{place}: ")?;
        }
        f.write_str(&escape_for_terminal(self.message()))?;
        self.remedy().map_or(Ok(()), |remedy| write!(f, "; {}", escape_for_terminal(remedy)))
    }
}

impl std::error::Error for Error {}

impl From<ModelError> for Error {
    fn from(fault: ModelError) -> Self {
        match fault {
            ModelError::TooMany { .. }
            | ModelError::HorizonOverflow
            | ModelError::CostOverflow { .. } => Self::too_large(fault.to_string()),
            _ => Self::invalid(fault.to_string()),
        }
    }
}
