//! Bounds for very long projects, from exact passes that leave out most of one chain.
//!
//! Take any schedule and delete some tasks: what is left is a schedule of the rest, and no longer.
//! So the optimum of the rest is a lower bound. Each chain multiplies the size of a layer by some
//! tens, while four chains take only about a fifth longer than three. The first pass therefore goes
//! without the lightest chain, and each further one puts more of its heaviest tasks back.
//!
//! The argument holds for any problem. This search takes plain ones.

use std::borrow::Cow;
use std::sync::Arc;

use super::run::SOURCE;
use crate::board::{Board, Turn};
use crate::chains::{self, Order};
use crate::engines::dp::driver::pass::{Pass, PassPlan, Stage};
use crate::engines::dp::kernels::new_pass;
use crate::engines::dp::network::{Course, Network, Pace};
use crate::engines::dp::rules::Rules;
use crate::engines::{Flow, Search, Stop, until_closed};
use crate::model::Time;
use crate::problem::Problem;
use crate::scope::Scope;

/// On fewer tasks, the weights or a part of the whole pass give as good a bound in the time.
const LEAST_TASKS: usize = 2000;
/// Narrower projects are proved nearly as soon, and wider ones stay out of reach.
const WIDTHS: std::ops::RangeInclusive<usize> = 4..=6;
/// The part of the chain that each pass keeps. Together they cost about a tenth of the whole pass.
const PARTS_KEPT: [f64; 2] = [0.0, 0.08];
/// A copy of the problem, its network and its tables.
const BYTES_A_TASK: u64 = 600;
const TICKS_A_TASK: u64 = 500;

pub(crate) struct Thinned<'a> {
    problem: &'a Problem,
    /// The chains that stay whole, and the tasks of the other with their weights.
    whole: Vec<Vec<u32>>,
    thinned: Vec<(u32, f64)>,
    memory: usize,
    passes_begun: usize,
    pass: Option<Box<dyn Pass + 'a>>,
}

impl<'a> Thinned<'a> {
    pub(crate) const SCOPE: Scope = Scope::PLAIN;

    /// No chain is longer than the critical path, which rules out most wide problems at once.
    pub(crate) fn suits(problem: &Problem) -> bool {
        problem.len() >= LEAST_TASKS
            && problem.durations.iter().sum::<Time>() / *WIDTHS.end() as Time
                <= problem.critical_path()
    }

    /// A certificate has no step for leaving tasks out, so there is no search if one is wanted.
    pub(crate) fn new(problem: &'a Problem, board: &Board, memory: u64) -> Result<Self, Stop> {
        let memory = memory.checked_sub(BYTES_A_TASK * problem.len() as u64);
        let memory = memory.filter(|_| !board.wants_logs).ok_or(Stop::Done)?;
        let chains = chains::partition(&Order::of(problem), &|| board.should_stop());
        let chains = chains.filter(|chains| WIDTHS.contains(&chains.len())).ok_or(Stop::Done)?;
        Ok(Self::of_chains(problem, chains, memory))
    }

    pub(super) fn of_chains(problem: &'a Problem, mut whole: Vec<Vec<u32>>, memory: u64) -> Self {
        let weights = Pace::weights(problem);
        let weight =
            |task: &u32| weights[*task as usize] * problem.durations[*task as usize] as f64;
        whole.sort_by_cached_key(|chain| chain.iter().map(weight).sum::<f64>().to_bits());
        let thinned = whole.remove(0).iter().map(|task| (*task, weight(task))).collect();
        let memory = usize::try_from(memory).unwrap_or(usize::MAX);
        Self { problem, whole, thinned, memory, passes_begun: 0, pass: None }
    }

    /// An exact pass over the whole chains and the heaviest `part` of the other.
    fn begin(&self, part: f64, board: &Board, turn: &mut Turn) -> Option<Box<dyn Pass + 'a>> {
        turn.spend(TICKS_A_TASK * self.problem.len() as u64);
        let mut by_weight = self.thinned.clone();
        by_weight.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut kept = vec![true; self.problem.len()];
        let left_out = &by_weight[(part * by_weight.len() as f64).ceil() as usize..];
        left_out.iter().for_each(|&(task, _)| kept[task as usize] = false);
        let rest = self.thinned.iter().map(|&(task, _)| task).filter(|&task| kept[task as usize]);
        let mut chains = self.whole.clone();
        chains.extend(Some(Vec::from_iter(rest)).filter(|rest| !rest.is_empty()));
        let problem = Cow::Owned(self.problem.thinned(&kept));
        let network = Network::new(problem, &chains, Course::Forward, Rules::ALL)?;
        let (target, horizon) = (board.upper(), board.horizon_below(board.upper()));
        let plan = PassPlan::exact(target, horizon, self.memory, Rules::ALL);
        Some(new_pass(self.problem, Arc::new(network), plan))
    }
}

impl Search for Thinned<'_> {
    fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow {
        while !turn.is_over() && !board.is_closed() {
            let Some(mut pass) = self.pass.take().or_else(|| {
                self.passes_begun += 1;
                self.begin(*PARTS_KEPT.get(self.passes_begun - 1)?, board, turn)
            }) else {
                return Flow::Break(Stop::Done);
            };
            let stage = pass.step(turn, 1, &mut |_, _| ());
            let target = pass.plan().target;
            match stage {
                _ if !pass.is_exact() => return Flow::Break(Stop::Done),
                Stage::Paused => self.pass = Some(pass),
                Stage::Layer => {
                    board.raise(pass.bound(), SOURCE);
                    self.pass = Some(pass);
                }
                Stage::Finished(path) => {
                    board.raise(path.map_or(target, |path| path.cost.min(target)), SOURCE);
                }
            }
        }
        until_closed(board)
    }
}
