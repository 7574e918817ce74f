//! A link between two rows, and the ways in which a table names a row.

use chainspan_core::LinkKind;

use super::quantity::{Span, narrowed};
use super::vocabulary::Role;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Lag {
    Span(Span),
    /// A share of the predecessor's duration.
    Share(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Reference {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) kind: LinkKind,
    pub(super) lag: Lag,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Naming {
    Column(Role),
    /// The number of the first row.
    Rows(usize),
}

/// The form in which two spellings of an id are equal: `a1` and `A1`, `7` and `7.0`, or `1.2`
/// and `1.2.`.
pub(super) fn key(text: &str) -> String {
    let mut text = narrowed(text).trim().to_lowercase();
    if text.ends_with('.') && text.starts_with(|first: char| first.is_ascii_digit()) {
        text.pop();
    }
    let is_decimal =
        text.contains('.') || text.contains("e+") || text.bytes().all(|byte| byte.is_ascii_digit());
    let whole = text
        .parse::<f64>()
        .ok()
        .filter(|value| is_decimal && value.fract() == 0.0 && value.abs() < 1e15);
    whole.map_or(text, |value| value.to_string())
}
