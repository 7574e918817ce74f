//! Decides whether a table writes the day, the month or the year first.

use super::written::{CellDate, Order, Written};
use crate::basics::{Error, Remedy, advice, quoted};
use crate::time::DateTime;

/// With slashes or dots the year is last by custom. Dates of a single day cast doubt on that only
/// if their first number, as a year, is later by more than this.
const CUSTOM_YEARS: i32 = 10;
/// Five years. Few plans are longer.
const LONG_PLAN_DAYS: i64 = 1826;

/// The orders that a table's dates leave open. There is at least one.
#[derive(Clone)]
pub(crate) struct DateOrder(Vec<Order>);

impl DateOrder {
    pub(crate) fn any() -> Self {
        Self(Order::ALL.to_vec())
    }

    /// Keeps the orders in which most cells are dates that fall on their weekday, then those in
    /// which most dates fit their durations, then those that are customary, and last those
    /// that open on the project's `start`. `fitting_rows` counts the rows that fit an order.
    pub(crate) fn narrowed<'a>(
        self,
        cells: impl Iterator<Item = &'a str>,
        start: Option<DateTime>,
        fitting_rows: impl Fn(&Self) -> usize,
    ) -> Self {
        let open: Vec<Written> =
            cells.filter_map(Written::parse).filter(|date| !date.is_plain()).collect();
        let mut orders = self;
        let Some(mark) = open.first().map(|date| date.mark) else { return orders };
        let dates = |order| open.iter().filter_map(move |date| Some(date.in_order(order)?.moment));
        let extent = |order| {
            let (first, last) = dates(order).min().zip(dates(order).max())?;
            Some((last.day_number() - first.day_number(), first.year()))
        };
        // One slip, as in 31/02/27, must not make years of a table's days.
        let is_short = |order| extent(order).is_some_and(|(days, _)| days < LONG_PLAN_DAYS);
        let is_likely = |order| is_short(order) && 2 * dates(order).count() > open.len();
        let has_likely = Order::ALL.into_iter().any(is_likely);
        orders.keep_best(|order| order != Order::Ymd || is_short(order) || !has_likely);
        orders.keep_best(|order| dates(order).count());
        orders.keep_best(|order| !(order == Order::Mdy && mark == Some('.')));
        orders.keep_best(|order| fitting_rows(&Self(vec![order])));

        let margin = if mark == Some('-') { 0 } else { CUSTOM_YEARS };
        let is_likelier = |other: Order| {
            extent(Order::Ymd).zip(extent(other)).is_some_and(|((days, year), other)| {
                days < other.0 || days == other.0 && year > other.1 + margin
            })
        };
        let rivals = || orders.0.iter().copied().filter(|&order| order != Order::Ymd);
        let may_lead = rivals().all(is_likelier);
        orders.keep_best(|order| order != Order::Ymd || may_lead);

        let start = start.map(DateTime::day_number);
        orders.keep_best(|order| dates(order).min().map(DateTime::day_number) == start);
        orders
    }

    fn keep_best<S: Ord>(&mut self, score: impl Fn(Order) -> S) {
        if self.0.len() > 1 {
            let scores: Vec<S> = self.0.iter().map(|&order| score(order)).collect();
            let mut is_best = scores.iter().map(|score| Some(score) == scores.iter().max());
            self.0.retain(|_| is_best.next() == Some(true));
        }
    }

    /// `None` if the cell holds no date; an error if it could be two.
    pub(crate) fn date(&self, cell: &str) -> Result<Option<CellDate>, Error> {
        let Some(written) = Written::parse(cell) else { return Ok(None) };
        let mut readings = self.0.iter().map(|&order| written.in_order(order));
        let first = readings.next().flatten();
        if readings.all(|other| other == first) {
            return Ok(first);
        }
        let rival = match self.0[..] {
            [Order::Dmy, Order::Ymd] => "the day or the year",
            [Order::Mdy, Order::Ymd] => "the month or the year",
            [Order::Dmy, Order::Mdy] => "the day or the month",
            _ => "the year, the day or the month",
        };
        Err(Error::ambiguous(format!("in {} either {rival} could come first", quoted(cell)))
            .with_remedy(advice(
                "write dates as 2027-03-01, or give the earliest of them with {}",
                [Remedy::Start],
            )))
    }
}
