//! A link between two rows, and the ways in which a table names a row.

use chainspan_core::LinkKind;

use crate::formats::table::quantity::Span;
use crate::formats::table::vocabulary::Role;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Lag {
    Span(Span),
    /// A share of the predecessor's duration.
    Share(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reference {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) kind: LinkKind,
    pub(crate) lag: Lag,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Naming {
    Column(Role),
    /// The number of the first row.
    Rows(usize),
}

impl Lag {
    pub(crate) const NONE: Self = Self::Span(Span { value: 0.0, unit: None, elapsed: false });
}
