//! How long an operation takes: setup + quantity × run time.

use super::grid::{Cell, Grid, Written};
use super::headings::Heading;
use super::orders::{Order, Row};
use super::pace::{Basis, Pace, seconds_of};
use crate::basics::{Error, HEADER, Remedy, advice, quoted};
use crate::formats::table::vocabulary::folded;
use crate::plan::{Findings, ReadOptions};
use crate::time::TimeUnit;

/// By how much a stated total may differ from the computed one, for having been rounded: this
/// share of its unit, which is one decimal.
const ROUNDING: f64 = 0.051;

/// A column of times, with what its header says.
#[derive(Clone, Copy)]
struct Times {
    column: usize,
    pace: Pace,
}

/// The sum that gives the durations in one table of operations.
pub(super) struct Formula<'a> {
    pub(super) grid: &'a Grid,
    setup: Option<Times>,
    run: Option<Times>,
    /// The time for the whole lot.
    lot: Option<Times>,
    /// A column that repeats the sum, and is only compared with it.
    total: Option<Times>,
}

impl<'a> Formula<'a> {
    /// `quantity` is the header of the pieces, in this table or in that of the orders.
    pub(super) fn of(
        grid: &'a Grid,
        quantity: Option<Cell>,
        options: &ReadOptions,
        findings: &mut Findings,
    ) -> Result<Self, Error> {
        let times = |heading| {
            grid.title(heading).map(|it| Times { column: it.column, pace: Pace::of(it.text()) })
        };
        let title = |times: Times| grid.at(&grid.header, times.column);
        let is_given = |times: Times| {
            options.columns.iter().any(|given| folded(&given.1) == folded(title(times).text()))
        };
        let [mut setup, mut run, mut lot] =
            [Heading::Setup, Heading::Run, Heading::Duration].map(times);
        let mut total = None;
        if let Some(whole) = lot {
            let is_sum = folded(title(whole).text()).starts_with("total");
            match (run, is_given(whole)) {
                (Some(_), true) => (setup, run) = (None, None),
                (Some(_), false) => total = lot.take(),
                (None, _) => setup = setup.filter(|_| !is_sum),
            }
        }
        if let Some(times) = run {
            let (title, remedy) = (title(times), Remedy::column("duration", HEADER));
            match (times.pace.basis, quantity) {
                (Basis::Unknown, _) if !is_given(times) => {
                    let cause = format!("{} is not a time for each piece", quoted(title.text()));
                    return Err(title.fault(cause).with_remedy("head it as in Run (min/pc)"));
                }
                (Basis::Pieces(_) | Basis::Rate, None) => {
                    let cause = "the times are for each piece, but no column holds quantities";
                    let remedy = advice("name it with {}", [Remedy::column("quantity", HEADER)]);
                    return Err(title.fault(cause).with_remedy(remedy));
                }
                (_, None) => (lot, run) = (run, None),
                // A routing cannot know the size of an order, but a row of an order can.
                (Basis::Unstated, _)
                    if grid.has(Heading::Order)
                        && total.is_none()
                        && !is_given(times)
                        && folded(title.text()).starts_with("run") =>
                {
                    let text = "run times are read as those of one piece (head them as in Run \
                                (min/pc), or use {} if they are for all)";
                    findings.warn_at(title.place(), advice(text, [remedy]), title.text());
                }
                _ => {}
            }
        }
        let name = |times: Option<Times>| times.map(|times| quoted(title(times).text()));
        let pieces = quantity.zip(run).map(|(quantity, run)| {
            let sign = if run.pace.basis == Basis::Rate { '÷' } else { '×' };
            format!("{} {sign} {}", quoted(quantity.text()), quoted(title(run).text()))
        });
        let terms = Vec::from_iter([name(setup), pieces, name(lot)].into_iter().flatten());
        findings.note(format!("an operation lasts {}", terms.join(" + ")), "");
        let is_for_lot = |lot: &Times| lot.pace.is_by_lot() || is_given(*lot);
        if let Some(quantity) = quantity.filter(|_| run.is_none() && !lot.iter().any(is_for_lot)) {
            let text = "quantities do not lengthen operations, since no time is for one piece ({} \
                        makes one so)";
            let text = advice(text, [Remedy::column("run", HEADER)]);
            findings.warn_at(quantity.place(), text, quantity.text());
        }
        Ok(Self { grid, setup, run, lot, total })
    }

    /// The unit of results: that of the first time which names one, but no finer than minutes.
    pub(super) fn unit(&self) -> Option<TimeUnit> {
        let of_cells = |times: Times| {
            let time = |row| self.grid.at(row, times.column).time("time", times.pace).ok()?.seconds;
            times.pace.seconds.or_else(|| self.grid.rows().find_map(time))
        };
        let seconds = [self.run, self.lot, self.setup].into_iter().flatten().find_map(of_cells)?;
        let coarse = [TimeUnit::Day, TimeUnit::Hour];
        coarse.into_iter().find(|&unit| seconds_of(unit) <= seconds).or(Some(TimeUnit::Minute))
    }

    /// Whether a day would be no likely unit for its times.
    pub(super) fn is_sum(&self) -> bool {
        self.run.is_some() || self.setup.is_some()
    }

    /// The duration of the operation in `row`, in `unit`. With a unit, it is whole seconds.
    pub(super) fn length(
        &self,
        (order, row): (&Order, Row),
        unit: Option<TimeUnit>,
        findings: &mut Findings,
    ) -> Result<f64, Error> {
        let cell = |times: Option<Times>| self.grid.filled(row.record, times?.column);
        let read = |times: Option<Times>, noun| {
            let Some((times, cell)) = times.zip(cell(times)) else { return Ok(None) };
            let written = cell.time(noun, times.pace)?;
            match written.seconds.or(unit.is_none().then_some(1.0)) {
                Some(seconds) => Ok(Some((written.value, seconds))),
                None => Err(lack_of_unit(cell)),
            }
        };
        let (setup, run) = (read(self.setup, "setup")?, read(self.run, "run time")?);
        let lot = read(self.lot.or(self.total.filter(|_| setup.or(run).is_none())), "duration")?;
        if setup.or(run).or(lot).is_none() {
            let spot = row.spot(&[Heading::Run, Heading::Duration, Heading::Setup]);
            return Err(spot.fault("the operation has no time").with_remedy("give it one, or 0"));
        }
        if self.run.is_some() && run.or(lot).is_none() {
            let text = "operations without a run time last only for their setup";
            findings.warn_at(row.spot(&[Heading::Run]).place(), text, &order.id);
        }
        let mut length: f64 =
            setup.iter().chain(&lot).map(|(value, seconds)| value * seconds).sum();
        if let Some(((value, seconds), times)) = run.zip(self.run) {
            let lack = || order.rows[0].spot(&[Heading::Quantity]).fault("the quantity is missing");
            let pieces = order.cell_for(row, Heading::Quantity).ok_or_else(lack)?;
            let pieces = pieces.number("quantity")?;
            length += match times.pace.basis {
                Basis::Rate if value == 0.0 => {
                    return Err(row.spot(&[Heading::Run]).fault("at a rate of 0, nothing is made"));
                }
                Basis::Rate => pieces * seconds / value,
                Basis::Pieces(count) => pieces * value * seconds / count,
                _ => pieces * value * seconds,
            };
        }
        if let Some((times, cell)) = self.total.zip(cell(self.total)) {
            let agrees = |Written { value, seconds }| {
                let seconds = seconds.or(unit.map(seconds_of)).unwrap_or(1.0);
                (value - length / seconds).abs() <= ROUNDING
            };
            if !cell.time("duration", times.pace).is_ok_and(agrees) {
                let text = "totals that differ from setup + quantity × run time are not used ({} \
                            uses them)";
                let text = advice(text, [Remedy::column("duration", HEADER)]);
                findings.warn_at(cell.place(), text, &order.id);
            }
        }
        Ok(unit.map_or(length, |unit| length.round() / seconds_of(unit)))
    }
}

pub(super) fn lack_of_unit(cell: Cell) -> Error {
    Error::ambiguous(format!("the column {} names no unit of time", quoted(cell.title())))
        .at(cell.place())
        .with_remedy("add one to its header, as in Setup (min) or Run (min/pc)")
}
