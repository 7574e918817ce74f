//! The lists that stand in one cell: a task's resources, and its predecessors.

use std::collections::HashSet;

use super::layout::AS_SCHEDULED;
use super::sheet::fits_a_cell;
use crate::basics::Error;
use crate::formats::json::Node;
use crate::time::TimeUnit;

/// After a bare comma, a spreadsheet could take a list for a number.
const SEPARATOR: &str = ", ";

fn in_quotes(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn as_item(name: &str) -> String {
    let is_plain = !name.is_empty()
        && name.trim() == name
        && name != AS_SCHEDULED
        && !name.contains([',', ';', '\n', '"', '\'', '[', ']', '(', ')']);
    if is_plain { name.to_owned() } else { in_quotes(name) }
}

/// As in `Crane[2], Fitter`.
pub(super) fn uses(node: Node) -> Result<String, Error> {
    let item = |(name, units): (&str, Node)| {
        Ok(match units.number()? {
            1.0 => as_item(name),
            units => format!("{}[{units}]", as_item(name)),
        })
    };
    Ok(node.entries()?.map(item).collect::<Result<Vec<_>, Error>>()?.join(SEPARATOR))
}

/// As in `7`, `7SS+2`, `7FS+2 elapsed days` or `7FS+2 [Calendar 1]`.
pub(super) fn link(
    node: Node,
    calendar: Option<&str>,
    unit: Option<TimeUnit>,
    ids: &HashSet<&str>,
) -> Result<String, Error> {
    let Some(id) = node.get("task").map(Node::text).transpose()? else {
        return node.text().map(as_item);
    };
    let mut rest = node.get("type").map_or(Ok("FS"), Node::text)?.to_owned();
    if let Some(lag) = node.get("lag") {
        put!(rest, "{:+}", lag.number()?);
    } else if node.is_set("elapsed")? {
        rest += "+0";
    }
    if node.is_set("elapsed")? {
        put!(rest, " elapsed {}", unit.unwrap_or(TimeUnit::Day).name());
    }
    calendar.iter().for_each(|name| put!(rest, " [{name}]"));
    // The longest id that fits is read, and that might be another.
    let is_hidden = (1..=rest.len()).any(|end| ids.contains(&*format!("{id}{}", &rest[..end])));
    Ok(if is_hidden { in_quotes(id) } else { as_item(id) } + &rest)
}

/// `items` as one list, or as several if no cell holds them all.
pub(super) fn in_cells(items: &[String]) -> Vec<String> {
    let whole = items.join(SEPARATOR);
    if fits_a_cell(&whole) || items.len() == 1 {
        return vec![whole];
    }
    let (first, second) = items.split_at(items.len() / 2);
    [in_cells(first), in_cells(second)].concat()
}
