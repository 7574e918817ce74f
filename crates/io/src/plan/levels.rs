//! An objective and a time to finish by, as users write them.

use std::fmt;
use std::str::FromStr;

use chainspan_core::{ResourceId, Term};

use crate::basics::{Error, did_you_mean, quoted};
use crate::time::DateTime;

const PLAIN_TERMS: [Term; 8] = [
    Term::Makespan,
    Term::Tardiness,
    Term::Tardy,
    Term::MaxTardiness,
    Term::Earliness,
    Term::FlowTime,
    Term::SetupTime,
    Term::Moved,
];
type OfResource = fn(ResourceId) -> Term;
const RESOURCE_TERMS: [(&str, OfResource); 3] =
    [("spent", Term::Spent), ("peak", Term::Peak), ("squares", Term::Squares)];

/// One level of an objective: terms by name, with weights that may be fractional.
///
/// It parses from and displays as the value of `--minimize`. A weight follows a term's last `=`,
/// and `\,` is a comma in a name.
///
/// ```
/// use chainspan_io::NamedLevel;
///
/// let level: NamedLevel = r"tardiness=2.5,peak:Roe\, Al".parse()?;
/// assert_eq!(level, NamedLevel::new([("tardiness", 2.5), ("peak:Roe, Al", 1.0)])?);
/// # Ok::<(), chainspan_io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct NamedLevel {
    pub(super) terms: Vec<(String, f64)>,
}

impl NamedLevel {
    /// The sum of `terms`, each a name and a weight of 0 or more. Whether a resource exists is
    /// checked when a file is read.
    pub fn new(terms: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Result<Self, Error> {
        let terms = Vec::from_iter(terms.into_iter().map(|(name, weight)| (name.into(), weight)));
        if terms.is_empty() {
            return Err(Error::invalid("a level of the objective needs at least one term"));
        }
        for (name, weight) in &terms {
            NamedTerm::parse(name)?;
            if !(weight.is_finite() && *weight >= 0.0) {
                let name = quoted(name);
                return Err(Error::invalid(format!(
                    "the weight of {name} must be 0 or more, not {weight}"
                )));
            }
        }
        Ok(Self { terms })
    }

    /// Each term's name, such as `peak:crew`, with its weight.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&str, f64)> + Clone {
        self.terms.iter().map(|(name, weight)| (name.as_str(), *weight))
    }

    pub(crate) fn named_terms(&self) -> impl Iterator<Item = (NamedTerm<'_>, f64)> {
        self.terms().filter_map(|(name, weight)| Some((NamedTerm::parse(name).ok()?, weight)))
    }
}

impl FromStr for NamedLevel {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut items: Vec<String> = Vec::new();
        for piece in text.split(',') {
            match items.last_mut().filter(|item| item.ends_with('\\')) {
                Some(item) => item.replace_range(item.len() - 1.., &format!(",{piece}")),
                None => items.push(piece.to_owned()),
            }
        }
        let term = |item: &str| {
            let (name, weight) = item.rsplit_once('=').unwrap_or((item, "1"));
            let weight = weight.trim().parse().map_err(|_| {
                Error::invalid(format!("the weight {} is not a number", quoted(weight)))
                    .with_remedy("write TERM=WEIGHT; a name that holds \"=\" needs a weight")
            })?;
            Ok((name.trim().to_owned(), weight))
        };
        Self::new(items.iter().map(|item| term(item)).collect::<Result<Vec<_>, Error>>()?)
    }
}

impl fmt::Display for NamedLevel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let term = |(name, weight): (&str, f64)| match name.replace(',', "\\,") {
            name if weight == 1.0 && !name.contains(['=', '\\']) => name,
            name => format!("{name}={weight}"),
        };
        f.pad(&Vec::from_iter(self.terms().map(term)).join(","))
    }
}

/// A term whose resource is still a name.
#[derive(Clone, Copy)]
pub(crate) enum NamedTerm<'a> {
    Plain(Term),
    OfResource(OfResource, &'a str),
}

impl<'a> NamedTerm<'a> {
    pub(crate) fn parse(name: &'a str) -> Result<Self, Error> {
        if let Some(term) = PLAIN_TERMS.into_iter().find(|term| term.to_string() == name) {
            return Ok(Self::Plain(term));
        }
        let (head, resource) = name.split_once(':').unwrap_or((name, ""));
        match RESOURCE_TERMS.into_iter().find(|known| known.0 == head) {
            Some(_) if resource.is_empty() => {
                Err(Error::invalid(format!("the term \"{head}\" needs a resource"))
                    .with_remedy(format!("write {head}:NAME")))
            }
            Some((_, term)) => Ok(Self::OfResource(term, resource)),
            None => {
                let plain = PLAIN_TERMS.map(|term| term.to_string());
                let heads = RESOURCE_TERMS.map(|known| known.0);
                let known = plain.iter().map(String::as_str).chain(heads);
                let all =
                    || format!("use one of {}, {}:NAME", plain.join(", "), heads.join(":NAME, "));
                Err(Error::invalid(format!("there is no term {}", quoted(name)))
                    .with_remedy(did_you_mean(head, known).unwrap_or_else(all)))
            }
        }
    }
}

/// A hard limit on the makespan.
///
/// It parses from a number, or from a date. A date without a time means the end of that day.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum FinishBy {
    /// Working time from the project's start, in the file's unit.
    Time(f64),
    /// This very moment. The project needs a start.
    Date(DateTime),
}

impl FromStr for FinishBy {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim();
        if let Ok(time) = text.parse() {
            return Self::Time(time).checked();
        }
        let date: DateTime = text.parse().map_err(|_| {
            Error::invalid(format!("{} is neither a number nor a date", quoted(text)))
                .with_remedy("write it as 60, 2027-03-01 or 2027-03-01T17:00")
        })?;
        let is_whole_day = !text.contains(['T', 't', ' ']);
        Ok(Self::Date(date.end_of_day().filter(|_| is_whole_day).unwrap_or(date)))
    }
}

impl fmt::Display for FinishBy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Time(time) => time.fmt(f),
            Self::Date(date) => date.fmt(f),
        }
    }
}

impl FinishBy {
    pub(super) fn checked(self) -> Result<Self, Error> {
        match self {
            Self::Time(time) if !(time.is_finite() && time >= 0.0) => {
                Err(Error::invalid(format!("the time to finish by must be 0 or more, not {time}")))
            }
            _ => Ok(self),
        }
    }
}
