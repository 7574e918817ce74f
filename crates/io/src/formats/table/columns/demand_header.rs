//! Headers that name a resource.

use crate::formats::table::quantity::is_numeric;
use crate::formats::table::vocabulary::{Role, folded, meaning, split_remark};

/// The resource and any capacity in a header such as `Resource: Crane` or `Crane (max 3)`.
pub(in crate::formats::table) fn demand_header(title: &str) -> (&str, Option<&str>) {
    let (bare, remark) = split_remark(title);
    let is = |word: &str, role| meaning(word).is_some_and(|meaning| meaning.role == role);
    let capacity = match remark.rsplit_once([' ', ':', '=']) {
        Some((word, number)) if is(word, Role::Capacity) || folded(word) == "cap" => number,
        _ => remark,
    };
    // A year in brackets is no capacity.
    let capacity = Some(capacity).filter(|number| {
        is_numeric(number)
            && (number.len() < 4 || number.len() < remark.len() || number.ends_with('%'))
    });
    let name = if capacity.is_some() { bare } else { title };
    match name.split_once(':') {
        Some((word, name)) if is(word, Role::Resources) || folded(word) == "res" => {
            (name.trim(), capacity)
        }
        _ => (name, capacity),
    }
}
