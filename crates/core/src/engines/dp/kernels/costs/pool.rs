//! The prices that bound a pass's labels.
//!
//! Any prices give a bound, but those that are best for the whole problem are poor for a label that has
//! gone its own way. So between layers, prices are fitted to a sample of the labels, and each label
//! takes its best bound among the latest of those.

use std::array::from_fn;
use std::collections::VecDeque;

use super::kernel::CostKernel;
use super::label::{CostLabels, Label};
use super::layout::Layout;
use super::step::Progress;
use crate::board::Turn;
use crate::bounds::time_prices::{Ascent, Pace, Relaxation, Rest, Table};
use crate::engines::dp::driver::kernel::Job;
use crate::engines::dp::driver::layer::Layer;
use crate::model::Cost;
use crate::platform;

/// The sets of prices in a table: one line of the cache.
pub(crate) const LANES: usize = 16;
/// Each further table costs every label some look-ups.
const MOST_TABLES: usize = 4;
/// A fit is short and begins with good prices, so it keeps long steps and turns quickly.
const FIT: Pace = Pace { rounds: 30, steps: (0.6, 0.12), momentum: 0.5 };
/// The work on fitting for each tick of work on labels.
const FITTING_SHARE: f64 = 0.3;

#[derive(Default)]
pub(crate) struct Pool {
    /// The newest first.
    tables: VecDeque<Table<LANES>>,
    /// The ticks that the layers have earned for fitting, and those of the last fit.
    credit: f64,
    last_fit: Option<u64>,
}

/// What is known of a label's cost.
pub(super) struct Estimate {
    pub(super) bound: Cost,
    /// The same before rounding.
    pub(super) rank: f32,
}

impl Estimate {
    pub(super) fn new(bound: Cost) -> Self {
        Self { bound, rank: bound as f32 }
    }

    /// Takes in what `table` says of `rest`, and says whether the bound then passes the job's limit.
    #[inline(always)]
    pub(super) fn passes(
        &mut self,
        job: &Job<CostKernel>,
        table: &Table<LANES>,
        rest: &Rest,
        ticks: &mut u64,
    ) -> bool {
        let Some((relaxation, _)) = &job.tables.priced else { return false };
        let value = table.measure(rest).into_iter().fold(i32::MIN, i32::max);
        *ticks += 4 * (rest.tasks.len() + rest.free.len()) as u64;
        self.bound = self.bound.max(rest.cost + relaxation.bound(value));
        self.rank = self.rank.max(rest.cost as f32 + value as f32 / relaxation.unit());
        self.bound > job.deadline
    }
}

impl Pool {
    /// With the `prices` of the whole problem, from half to a little more than all of them, and with none.
    pub(super) fn new(relaxation: &Relaxation, prices: &[f32]) -> Self {
        let factor = |lane: usize| if lane == 0 { 0.0 } else { 0.5 + lane as f32 / 20.0 };
        let scaled: [Vec<f32>; LANES] =
            from_fn(|lane| prices.iter().map(|price| price * factor(lane)).collect());
        let table = Table::of(relaxation, from_fn(|lane| &scaled[lane][..]));
        Self { tables: [table].into(), ..Self::default() }
    }

    pub(super) fn newest_first(&self) -> impl Iterator<Item = &Table<LANES>> {
        self.tables.iter()
    }

    /// Fits further prices to the labels of `layer`, as far as the work on it pays for that.
    pub(super) fn refit(
        &mut self,
        kernel: &CostKernel,
        layer: &Layer<CostLabels>,
        (turn, threads): (&mut Turn, usize),
    ) {
        let Some((relaxation, _)) = &kernel.priced else { return };
        let ticks: u64 = layer.shards.iter().map(|shard| shard.ticks).sum();
        self.credit += FITTING_SHARE * ticks as f64;
        let most_tables = (kernel.table_bytes / self.tables[0].bytes()).clamp(1, MOST_TABLES);
        let (mut random, is_over) = (fastrand::Rng::with_seed(ticks), turn.end_of_solve());
        let at_once = threads.min(most_tables);
        for _ in 0..most_tables / at_once {
            let first_fit = 2 * u64::from(FIT.rounds) * relaxation.size() as u64;
            let expected = self.last_fit.unwrap_or(at_once as u64 * first_fit);
            if self.credit < kernel.fitting_delay * expected as f64 || is_over() {
                return;
            }
            let mut sample = |_| kernel.layout.rest_of(layer, random.usize(..layer.labels));
            let mut samples = Vec::from_iter((0..at_once).map(|_| from_fn(&mut sample)));
            let fit = |rests: &mut [Rest; LANES]| self.fit(relaxation, rests, &is_over);
            let fits = platform::spread(&mut samples, fit, fit);
            let ticks = fits.iter().map(|fit| fit.1).sum();
            self.tables.truncate(most_tables - fits.len());
            fits.into_iter().for_each(|fit| self.tables.push_front(fit.0));
            turn.spend(ticks);
            self.last_fit = Some(ticks);
            self.credit -= kernel.fitting_delay * ticks as f64;
        }
        self.credit = 0.0;
    }

    /// A table for these `rests`, and the ticks that it took.
    fn fit(
        &self,
        relaxation: &Relaxation,
        rests: &mut [Rest; LANES],
        is_over: &(dyn Fn() -> bool + Sync),
    ) -> (Table<LANES>, u64) {
        let prices = rests.each_ref().map(|rest| self.best_prices(relaxation, rest));
        let prices = prices.each_ref().map(Vec::as_slice);
        let mut ascent = Ascent::new(relaxation, std::mem::take(rests), prices, FIT);
        let mut ticks = 20 * relaxation.size() as u64;
        while !ascent.is_done() && !is_over() {
            ticks += ascent.round(relaxation);
        }
        (ascent.into_table(relaxation), ticks)
    }

    fn best_prices(&self, relaxation: &Relaxation, rest: &Rest) -> Vec<f32> {
        let lanes = self.tables.iter().flat_map(|table| {
            table
                .measure(rest)
                .into_iter()
                .enumerate()
                .map(move |(lane, value)| (value, table, lane))
        });
        lanes.max_by_key(|it| it.0).map_or(Vec::new(), |it| it.1.prices(relaxation, it.2))
    }
}

impl Layout<'_> {
    fn rest_of(&self, layer: &Layer<CostLabels>, label: usize) -> Rest {
        let ((shard, place), mut progress, mut rest) =
            (layer.locate(label), Progress::default(), Rest::default());
        self.read_key(shard.keys[place], &mut progress);
        self.read_rest(shard.labels.get(place), &progress, &mut rest);
        rest
    }

    /// Writes what `label` has still to do into `rest`.
    #[inline(always)]
    pub(super) fn read_rest(&self, label: Label, progress: &Progress, rest: &mut Rest) {
        rest.cost = label.cost();
        rest.tasks.clear();
        rest.tasks.extend(progress.next.iter().map(|it| (it.1, label.times[it.0].into())));
        rest.free.clear();
        for (number, resource) in self.resources.iter().enumerate() {
            for alike in label.times[resource.times.clone()].chunk_by(i32::eq) {
                let units = alike.len() as u32 * resource.portion;
                rest.free.push((number, units as i32, alike[0].into()));
            }
        }
    }
}
