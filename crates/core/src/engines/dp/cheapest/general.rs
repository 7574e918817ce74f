//! The method for any project: prices on the resources' time, and the kernel for costs.

use std::sync::Arc;

use super::method::{Method, SOURCE};
use crate::board::{Board, Turn};
use crate::bounds::time_prices::{Ascent, Cells, Pace, Relaxation, Rest, Routes};
use crate::engines::dp::driver::Driver;
use crate::engines::dp::driver::pass::{Pass, PassPlan};
use crate::engines::dp::kernels::costs::{CostKernel, LANES, Layout};
use crate::engines::dp::network::Network;
use crate::engines::dp::rules::Rules;
use crate::problem::Problem;

/// The first ascent. Each further one goes on from its prices with smaller steps, and has four times
/// the rounds, up to the last.
const FIRST: Pace = Pace { rounds: 50, steps: (1.0, 0.02), momentum: 0.9 };
const RESUMED_STEPS: (f32, f32) = (0.5, 0.01);
const LAST_ROUNDS: u32 = 3200;
/// An ascent may begin once the passes have had as much work as those before, and from the third on
/// this many times as much.
const PASSES_BETWEEN: u64 = 100;
/// A table of prices may take this part of the memory, and those of a pass four times that.
const TABLE_PART: usize = 32;
/// What a network takes for each task and chain.
const NETWORK_BYTES: usize = 8;

pub(super) struct General<'a> {
    problem: &'a Problem,
    routes: Arc<Routes>,
    /// Absent if the project is too wide for labels.
    labels: Option<(Arc<Layout<'a>>, Arc<Network<'a>>)>,
    memory: usize,
    rules: Rules,
    prices: Option<(Cells, Arc<[f32]>)>,
    ascent: Option<(Relaxation<'a>, Ascent<1>)>,
    rounds: u32,
    /// The work on all ascents.
    ticks: u64,
}

impl<'a> General<'a> {
    pub(super) fn new(problem: &'a Problem, routes: Routes, memory: usize, rules: Rules) -> Self {
        let routes = Arc::new(routes);
        let labels = Layout::new(problem, routes.clone())
            .filter(|_| problem.len() * routes.chains.len() * NETWORK_BYTES <= memory / 8)
            .map(|layout| (Arc::new(layout), Arc::new(Network::of_steps(problem, &routes.chains))));
        let (prices, ascent, rounds) = (None, None, FIRST.rounds);
        Self { problem, routes, labels, memory, rules, prices, ascent, rounds, ticks: 0 }
    }

    /// An ascent from the prices so far. The first takes its cells from the best schedule.
    fn begin_ascent(&mut self, board: &Board) -> Option<(Relaxation<'a>, Ascent<1>)> {
        let (problem, upper) = (self.problem, board.upper());
        if self.prices.is_none() {
            let end = board.best().map(|(starts, choice)| problem.makespan(&starts, &choice))?;
            let lanes = if self.labels.is_some() { LANES } else { 1 };
            let end = (end + end / 8).min(problem.last_finish());
            let cells = Cells::new(problem, end, self.memory / TABLE_PART / lanes);
            self.prices = Some((cells, Arc::default()));
        }
        let (cells, prices) = self.prices.as_ref()?;
        let relaxation = Relaxation::new(problem, self.routes.clone(), *cells, upper);
        let steps = if prices.is_empty() { FIRST.steps } else { RESUMED_STEPS };
        let whole = [Rest::whole(problem, &self.routes)];
        let ascent =
            Ascent::new(&relaxation, whole, [prices], Pace { rounds: self.rounds, steps, ..FIRST });
        Some((relaxation, ascent))
    }
}

impl<'a> Method<'a> for General<'a> {
    fn improve_bound(&mut self, board: &Board, turn: &mut Turn, searched: u64) -> bool {
        let wait = if self.rounds > 4 * FIRST.rounds { PASSES_BETWEEN } else { 1 };
        let is_due = self.labels.is_none() || searched >= wait * self.ticks;
        if self.ascent.is_none() && self.rules.weights && self.rounds <= LAST_ROUNDS && is_due {
            self.ascent = self.begin_ascent(board);
        }
        let Some((relaxation, mut ascent)) = self.ascent.take() else { return false };
        let ticks = ascent.round(&relaxation);
        self.ticks += ticks;
        turn.spend(ticks);
        let bound = relaxation.bound(ascent.best()[0]);
        board.raise(bound, SOURCE);
        if !ascent.is_done() {
            self.ascent = Some((relaxation, ascent));
        } else if let Some((_, prices)) = &mut self.prices {
            tracing::debug!(bound, self.rounds, self.ticks, "prices found");
            *prices = ascent.into_table(&relaxation).prices(&relaxation, 0).into();
            self.rounds *= 4;
        }
        true
    }

    fn pass(&self, plan: PassPlan, turn: &mut Turn) -> Option<Box<dyn Pass + 'a>> {
        let (layout, network) = self.labels.clone()?;
        let kernel =
            CostKernel::new(layout, self.prices.clone(), &plan, self.memory / TABLE_PART * 4);
        turn.spend(kernel.ticks_to_begin());
        Some(Box::new(Driver::new(kernel, network, plan)))
    }
}
