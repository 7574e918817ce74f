//! The method for one machine: walks through time, and the kernel for sequences.

use std::sync::Arc;

use super::method::{Method, SOURCE};
use crate::board::{Board, Turn};
use crate::bounds::sequence::{Beginnings, Jobs, Walks};
use crate::engines::dp::driver::Driver;
use crate::engines::dp::driver::pass::{Pass, PassPlan};
use crate::engines::dp::kernels::sequence::SequenceKernel;
use crate::engines::dp::network::Network;
use crate::problem::Problem;

/// The rounds between two turns of the passes, which get this part of the work of those rounds.
const ROUNDS: u32 = 150;
const PASSES_SHARE: f64 = 0.3;
/// That part grows by this whenever the rounds have not raised the bound.
const SHARE_GROWTH: f64 = 3.0;
/// Pruning and listing the graph costs about as much as this many rounds.
const ROUNDS_TO_LIST: u64 = 10;

pub(super) struct OneMachine<'a> {
    problem: &'a Problem,
    jobs: Arc<Jobs>,
    network: Arc<Network<'a>>,
    walks: Walks,
    beginnings: Option<Arc<Beginnings>>,
    rounds_left: u32,
    /// The work of the latest rounds, and whether they have raised the bound.
    ticks: u64,
    has_risen: bool,
    passes_share: f64,
    /// The work of the passes at which the next rounds begin.
    resumes_at: u64,
}

impl<'a> OneMachine<'a> {
    /// `None` unless the problem is such a machine, and small enough. Only tests do without `rounds`.
    pub(super) fn new(
        problem: &'a Problem,
        board: &Board,
        memory: usize,
        rounds: bool,
    ) -> Option<Self> {
        let jobs = Jobs::of(problem)?;
        let chains = Vec::from_iter(jobs.all.iter().map(|job| vec![job.task as u32]));
        let mut walks = Walks::new(&jobs, board.upper(), memory)?;
        Some(Self {
            problem,
            network: Arc::new(Network::of_steps(problem, &chains)),
            beginnings: (!rounds).then(|| Arc::new(walks.beginnings(board.upper()))),
            walks,
            jobs: Arc::new(jobs),
            rounds_left: if rounds { ROUNDS } else { 0 },
            ticks: 0,
            has_risen: false,
            passes_share: PASSES_SHARE,
            resumes_at: u64::MAX,
        })
    }
}

impl<'a> Method<'a> for OneMachine<'a> {
    fn improve_bound(&mut self, board: &Board, turn: &mut Turn, searched: u64) -> bool {
        if self.rounds_left == 0 {
            if searched < self.resumes_at {
                return false;
            }
            self.walks.renew(&self.jobs, board.upper());
            (self.rounds_left, self.ticks, self.has_risen) = (ROUNDS, 0, false);
        }
        let (bound, sequence) = self.walks.round(board.upper());
        if let Some(sequence) = sequence {
            let starts = self.jobs.starts(sequence.into_iter().map(usize::from));
            board.offer(&starts, self.problem.modes.shortest(), SOURCE);
        }
        self.has_risen |= bound > board.lower();
        board.raise(bound, SOURCE);
        self.rounds_left -= 1;
        let ticks = self.walks.ticks() * if self.rounds_left == 0 { ROUNDS_TO_LIST } else { 1 };
        self.ticks += ticks;
        turn.spend(ticks);
        if self.rounds_left == 0 {
            tracing::debug!(bound, self.ticks, round = self.walks.ticks(), "rewards found");
            self.beginnings = Some(Arc::new(self.walks.beginnings(board.upper())));
            self.passes_share *= if self.has_risen { 1.0 } else { SHARE_GROWTH };
            self.resumes_at =
                searched.saturating_add((self.passes_share * self.ticks as f64) as u64);
        }
        true
    }

    fn pass(&self, plan: PassPlan, _: &mut Turn) -> Option<Box<dyn Pass + 'a>> {
        let kernel = SequenceKernel::new(self.jobs.clone(), self.beginnings.clone()?);
        Some(Box::new(Driver::new(kernel, self.network.clone(), plan)))
    }
}
