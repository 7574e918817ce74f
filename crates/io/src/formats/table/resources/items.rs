//! Lists of resources inside one cell.

use super::choices::alternatives;
use crate::formats::table::lists::{split_list, unquote};
use crate::formats::table::quantity::is_numeric;
use crate::formats::table::vocabulary::{is_nothing, split_remark};

/// One of a list such as `Crane[2 of 3], Fitter[50%]`. What it does not state is empty.
pub(super) struct Item<'a> {
    pub(super) name: String,
    pub(super) amount: &'a str,
    pub(super) capacity: &'a str,
    /// The name is that of one resource, whatever it says.
    pub(super) is_literal: bool,
}

impl Item<'_> {
    /// One unit of the resource that all of `cell` names.
    pub(super) fn whole(cell: &str) -> Self {
        Self { name: cell.to_owned(), amount: "", capacity: "", is_literal: false }
    }
}

/// Microsoft Project writes `Cement[5 tons]` and `Travel[$200]`.
pub(super) fn is_material(amount: &str) -> bool {
    let has_label = |(number, label): (&str, &str)| {
        is_numeric(number) && label.chars().any(char::is_alphabetic)
    };
    amount.contains(['$', '€', '£', '¥', '₩']) || amount.split_once(' ').is_some_and(has_label)
}

pub(super) fn items(cell: &str) -> Vec<Item<'_>> {
    let inside = |open, close| cell.strip_prefix(open)?.strip_suffix(close);
    let list = inside('{', '}').or_else(|| inside('[', ']')).unwrap_or(cell);
    let mut pieces = split_list(list, &[';', '\n']);
    // Between semicolons a comma belongs to a name.
    if pieces.len() < 2 {
        pieces = split_list(list.trim_matches(';'), &[',']);
    }
    pieces.into_iter().filter(|piece| !is_nothing(piece)).map(item).collect()
}

/// Makes one choice of `A, B or C`. Unless `are_alike`, that is `A` together with one of the
/// others, and only the comma in `A, B, or C` shows that all three are on offer.
pub(super) fn join_choices(items: &mut Vec<Item>, are_alike: bool) {
    let Some(last) = items.last().filter(|_| items.len() > 1) else { return };
    let after_comma = format!("x {}", last.name);
    let has_comma = alternatives(&after_comma).first() == Some(&"x");
    let are_bare = items.iter().rev().skip(1).all(|item| {
        item.amount.is_empty() && !item.is_literal && alternatives(&item.name).len() == 1
    });
    if are_bare
        && !last.is_literal
        && (has_comma || are_alike && alternatives(&last.name).len() > 1)
    {
        let others = Vec::from_iter(items.drain(..items.len() - 1).map(|item| item.name));
        let joint = if has_comma { " " } else { " or " };
        items[0].name = format!("{}{joint}{}", others.join(" or "), items[0].name);
    }
}

pub(super) fn item(piece: &str) -> Item<'_> {
    let (name, amount) = match unquote(piece) {
        Some((name, rest)) => (name, rest.trim_matches([' ', ':', '=', '[', ']', '(', ')'])),
        None => {
            let (name, amount) = split_amount(piece).unwrap_or((piece, ""));
            (name.trim().to_owned(), amount.trim())
        }
    };
    let (amount, capacity) = amount.split_once(" of ").unwrap_or((amount, ""));
    Item { name, amount, capacity, is_literal: piece.starts_with('"') }
}

/// Splits `Crane[2]`, `Crane (2)`, `Crane: 2`, `Crane=2`, `Crane x2`, `Crane 50%` or `2 x Crane`.
fn split_amount(piece: &str) -> Option<(&str, &str)> {
    let (name, remark) = split_remark(piece);
    if !name.is_empty()
        && (is_numeric(remark)
            || piece.ends_with(']') && remark.contains(|each: char| each.is_ascii_digit()))
    {
        return Some((name, remark));
    }
    let after = piece.rsplit_once([':', '=', '*', '×']).or_else(|| piece.rsplit_once(" x"));
    let before = || {
        piece
            .split_once("x ")
            .or_else(|| piece.split_once(['×', '*']))
            .map(|(amount, name)| (name, amount))
    };
    let is_counted = |pair: &(&str, &str)| {
        is_numeric(pair.1.trim().trim_start_matches('-')) && !pair.0.is_empty()
    };
    let share = || piece.rsplit_once(' ').filter(|pair| pair.1.ends_with('%'));
    (after.filter(is_counted))
        .or_else(|| before().filter(is_counted))
        .or_else(|| share().filter(is_counted))
}
