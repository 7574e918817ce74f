//! What messages ask of their reader. Each front end words that for its own users.

use std::borrow::Cow;
use std::fmt;

use super::Format;

/// What a message points its reader to: mostly one of the [`ReadOptions`](crate::ReadOptions).
///
/// It displays as the flags of the `chainspan` command, such as `--start`. Other programs give their
/// own words through [`word_remedies`](crate::ReadOptions::word_remedies).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Remedy {
    /// The option `format`, with a value of the reader's choice.
    AnyFormat,
    /// The option `format` with this value.
    Format(Format),
    /// The option `instance`, with a name of the reader's choice.
    AnyInstance,
    /// The option `instance` as it was given.
    GivenInstance,
    /// The option `encoding`.
    Encoding,
    /// The option `column`, for each pair of a role and a column.
    Columns(Vec<(Argument, Argument)>),
    /// The option `capacity`, with a resource and an amount of the reader's choice.
    AnyCapacity,
    /// The option `capacity`, for each of these resources and amounts.
    Capacities(Vec<(String, f64)>),
    /// The option `start`.
    Start,
    /// The option `keep_starts`.
    KeepStarts,
    /// The option `strict`.
    Strict,
    /// The way to write schedule JSON.
    ScheduleJson,
    /// The option `status_date`.
    StatusDate,
    /// The option `minimize`.
    Minimize,
    /// The option `finish_by`.
    FinishBy,
    /// The option `planned`.
    Planned,
    /// The way to give the search a schedule to start from.
    StartingSchedule,
}

/// A value in a [`Remedy`]. It displays as in source code, with all but a placeholder in quotes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Argument {
    /// Stands for a value of the reader's choice, such as `HEADER`.
    Placeholder(&'static str),
    /// A word or a number that needs no quotes in a shell.
    Word(String),
    /// Text from the file, already in double quotes.
    Quoted(String),
}

/// The placeholder for a column.
pub(crate) const HEADER: Argument = Argument::Placeholder("HEADER");

impl Remedy {
    pub(crate) fn any_column() -> Self {
        Self::Columns(vec![(Argument::Placeholder("ROLE"), HEADER)])
    }

    pub(crate) fn column(role: &str, column: Argument) -> Self {
        Self::Columns(vec![(Argument::Word(role.to_owned()), column)])
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bare = |argument: &Argument| match argument {
            Argument::Word(word) => word.clone(),
            _ => argument.to_string(),
        };
        let column = |(role, column): &_| format!("--column {}={}", bare(role), bare(column));
        let capacity = |(name, units): &(String, f64)| match format!("{name}={units}") {
            setting if name.chars().all(char::is_alphanumeric) => format!("--capacity {setting}"),
            setting => format!("--capacity {setting:?}"),
        };
        let words = match self {
            Self::AnyFormat => "--format",
            Self::Format(format) => &format!("--format {format}"),
            Self::AnyInstance => "--instance NAME",
            Self::GivenInstance => "--instance",
            Self::Encoding => "--encoding",
            Self::Columns(all) => &Vec::from_iter(all.iter().map(column)).join(" "),
            Self::AnyCapacity => "--capacity NAME=N",
            Self::Capacities(all) => &Vec::from_iter(all.iter().map(capacity)).join(" "),
            Self::Start => "--start",
            Self::StatusDate => "--status-date",
            Self::Minimize => "--minimize",
            Self::FinishBy => "--finish-by",
            Self::Planned => "--planned FILE",
            Self::StartingSchedule => "--starting-schedule FILE",
            Self::KeepStarts => "--keep-starts",
            Self::Strict => "--strict",
            Self::ScheduleJson => "solve --json, or with -o and a .json file",
        };
        f.write_str(words)
    }
}

impl fmt::Display for Argument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Placeholder(name) => f.write_str(name),
            Self::Word(word) => write!(f, "{word:?}"),
            Self::Quoted(text) => f.write_str(text),
        }
    }
}

/// A front end's words for remedies. `None` is their `Display`.
pub(crate) type Wording = Option<fn(&Remedy) -> String>;

/// A phrase whose remedies are not worded yet.
#[derive(Debug, PartialEq)]
pub(crate) struct Advice(Cow<'static, str>, Vec<Remedy>);

/// `text` has a `{}` for each of `remedies`, and holds nothing from the file.
pub(crate) fn advice(
    text: impl Into<Cow<'static, str>>,
    remedies: impl Into<Vec<Remedy>>,
) -> Advice {
    Advice(text.into(), remedies.into())
}

impl<T: Into<Cow<'static, str>>> From<T> for Advice {
    fn from(text: T) -> Self {
        advice(text, [])
    }
}

impl Advice {
    pub(crate) fn points_to(&self, remedy: &Remedy) -> bool {
        self.1.contains(remedy)
    }

    pub(crate) fn worded(&self, wording: Wording) -> String {
        let Self(text, remedies) = self;
        let mut words = remedies.iter().map(wording.unwrap_or(Remedy::to_string));
        let pieces = text.splitn(remedies.len() + 1, "{}");
        pieces.map(|piece| piece.to_owned() + &words.next().unwrap_or_default()).collect()
    }
}
