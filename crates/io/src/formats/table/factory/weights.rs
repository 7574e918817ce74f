//! How much the lateness of each order counts.

use super::grid::Cell;
use super::headings::Heading;
use super::orders::Order;
use crate::basics::{Error, decimal, quoted};
use crate::formats::table::priorities::{MAX_RANK, rank, steps_above_usual};
use crate::formats::table::vocabulary::look_up;
use crate::plan::Findings;

/// What a shop says beside the words of any task list, by the steps above the usual priority.
const WORDS: [(i32, &str); 3] = [
    (3, "hot expedite expedited express emergency asap eilig eilauftrag"),
    (0, "standard std regular routine med"),
    (-1, "stock filler"),
];

/// The weight of each order that has one: as stated, or else by its priority.
pub(super) fn of(orders: &[Order], findings: &mut Findings) -> Result<Vec<Option<f64>>, Error> {
    let cells = |heading| orders.iter().map(move |order| order.cell(heading));
    if let Some(first) = cells(Heading::Weight).flatten().next() {
        findings.note("the weights of orders are read from the column", first.title());
        if let Some(priority) = cells(Heading::Priority).flatten().next() {
            let text = "priorities are not read beside a column of weights";
            findings.warn_at(priority.place(), text, priority.title());
        }
        return stated(orders);
    }
    let ranks = || cells(Heading::Priority).flatten().filter_map(|cell| rank_of(cell.text()));
    let last = ranks().max().unwrap_or(0);
    let are_ranks = last <= MAX_RANK || ranks().any(|it| it == 1) && last as usize <= orders.len();
    let mut used: Vec<(&str, f64)> = Vec::new();
    let mut weights = Vec::with_capacity(orders.len());
    for cell in cells(Heading::Priority) {
        let weight = cell.and_then(|cell| weigh(cell, are_ranks.then_some(last), findings));
        used.extend(cell.map(Cell::text).zip(weight).filter(|it| !used.contains(it)));
        weights.push(weight);
    }
    used.sort_by(|one, other| other.1.total_cmp(&one.1));
    let named = used.iter().map(|(word, weight)| format!("{} {}", quoted(word), decimal(*weight)));
    if !used.is_empty() {
        let named = Vec::from_iter(named.take(MAX_RANK as usize)).join(", ");
        findings.note(
            format!("priorities weigh lateness as {named} (a column Weight sets others)"),
            "",
        );
    }
    Ok(weights)
}

pub(super) fn stated(orders: &[Order]) -> Result<Vec<Option<f64>>, Error> {
    let weight = |order: &Order| order.cell(Heading::Weight).map(|cell| cell.number("weight"));
    orders.iter().map(|order| weight(order).transpose()).collect()
}

/// Each step of urgency doubles the weight. Of ranks up to `last_rank`, the last weighs 1 and each
/// before it 1 more. Any other number is the weight itself.
fn weigh(cell: Cell, last_rank: Option<i32>, findings: &mut Findings) -> Option<f64> {
    let steps = steps_above_usual(cell.text()).or_else(|| look_up(&WORDS, cell.text()));
    let ranked = || rank_of(cell.text()).map(|rank| last_rank.map_or(rank, |last| last + 1 - rank));
    let weight = steps.map(|steps| 2_f64.powi(steps)).or_else(|| ranked().map(f64::from));
    if weight.is_none() {
        let text = "priorities that are no known word or number weigh 1";
        findings.warn_at(cell.place(), text, cell.text());
    }
    weight
}

/// `A` to `E` are ranks too.
fn rank_of(cell: &str) -> Option<i32> {
    match *cell.as_bytes() {
        [letter @ b'A'..=b'E'] => Some(i32::from(letter - b'A') + 1),
        _ => rank(cell),
    }
}
