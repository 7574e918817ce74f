//! Which engines take part, and how each is started.

use super::Settings;
use crate::board::{Board, Turn};
use crate::choice::Engine;
use crate::engines::dp::Dp;
use crate::engines::learn::{Aim, Learn};
use crate::engines::population::Population;
use crate::engines::tabu::Tabu;
use crate::engines::weights::RootWeights;
use crate::engines::{Flow, Search};
use crate::error::SolveError;
use crate::problem::Problem;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Dp,
    Population,
    Tabu,
    /// Clause learning below the best schedule.
    Close,
    /// Clause learning above the lower bound.
    Bound,
    /// The preemptive relaxation, where the DP is not there to solve it.
    Weights,
}

/// The roles for the chosen engine, in the order of their first turns.
pub(super) fn roles(problem: &Problem, settings: &Settings) -> Result<Vec<Role>, SolveError> {
    const PLAIN: &str = "finish-to-start links without lags, and no release dates or fixed starts";
    let engine = settings.engine;
    let (suits, roles, needs): (_, &[Role], _) = match engine {
        Engine::Auto => {
            let search = if Tabu::suits(problem) { Role::Tabu } else { Role::Population };
            let learn = Learn::suits(problem, settings.memory / 16);
            let roles = [
                (search, Population::suits(problem)),
                (Role::Dp, problem.plain),
                (Role::Weights, !problem.plain && RootWeights::suits(problem)),
                (Role::Close, learn),
                (Role::Bound, learn),
            ];
            return Ok(roles
                .into_iter()
                .filter_map(|(role, suits)| suits.then_some(role))
                .collect());
        }
        Engine::Grid => (problem.plain, &[], PLAIN),
        Engine::Dp => (problem.plain, &[Role::Dp], PLAIN),
        Engine::Learn => {
            let suits = Learn::suits(problem, settings.memory / 4);
            (suits, &[Role::Close, Role::Bound], "a smaller project or a higher memory limit")
        }
        Engine::Population => {
            (Population::suits(problem), &[Role::Population], "two tasks or more")
        }
        Engine::Tabu => (
            Tabu::suits(problem),
            &[Role::Tabu],
            "a shop: plain links, and one machine a task at most",
        ),
    };
    match (suits, engine) {
        (true, _) => Ok(roles.to_vec()),
        // Without a scarce resource, the first schedule is already optimal.
        (false, Engine::Learn | Engine::Population | Engine::Tabu)
            if problem.capacities.is_empty() =>
        {
            Ok(Vec::new())
        }
        (false, _) => Err(SolveError::Unsupported { engine, needs }),
    }
}

pub(super) fn stand_in_for_dp<'a>(problem: &'a Problem, settings: &Settings) -> Option<Member<'a>> {
    let wanted = settings.engine == Engine::Auto && RootWeights::suits(problem);
    wanted.then(|| Member::new(Role::Weights, problem, settings, &[]))
}

/// What one thread does in a round.
pub(super) type Task<'t> = Box<dyn FnMut(&Board, &mut Turn) + Send + 't>;

/// An engine in one role. The DP spreads over threads; the others run one copy a thread.
pub(super) struct Member<'a> {
    pub(super) role: Role,
    /// Its fraction of the work.
    pub(super) share: f64,
    /// For the DP, the fraction of its own work that goes to finding schedules.
    pub(super) for_schedules: Option<f64>,
    /// The ticks that it is behind its share, and those that it has had.
    pub(super) owed: i64,
    pub(super) worked: u64,
    problem: &'a Problem,
    memory: u64,
    seed: u64,
    dp: Option<Dp<'a>>,
    copies: Vec<(Box<dyn Search + 'a>, Flow)>,
    flow: Flow,
}

impl<'a> Member<'a> {
    pub(super) fn new(role: Role, problem: &'a Problem, settings: &Settings, all: &[Role]) -> Self {
        let parts = |role: &Role| if *role == Role::Dp { 5 } else { 1 };
        Self {
            role,
            share: 0.0,
            for_schedules: None,
            owed: 0,
            worked: 0,
            problem,
            memory: settings.memory / all.iter().map(parts).sum::<u64>().max(1) * parts(&role),
            seed: settings.seed,
            dp: None,
            copies: Vec::new(),
            flow: Flow::Continue,
        }
    }

    pub(super) fn is_done(&self) -> bool {
        self.flow == Flow::Done || self.copies.iter().any(|(_, flow)| *flow == Flow::Done)
    }

    pub(super) fn dp(&self) -> Option<&Dp<'a>> {
        self.dp.as_ref()
    }

    pub(super) fn usage(&self) -> Option<(u64, u64)> {
        self.dp.as_ref().map(Dp::usage)
    }

    /// The memory for copy number `copy`: half for the first, and in all no more than there is.
    fn memory_of(&self, copy: usize) -> u64 {
        self.memory / ((copy + 1) * (copy + 2)) as u64
    }

    pub(super) fn most_threads(&self) -> usize {
        /// Further copies get too little memory to be of use.
        const LEAST_MEMORY: u64 = 2 << 20;
        let next = self.memory_of(self.copies.len());
        match self.role {
            Role::Dp => usize::MAX,
            Role::Weights => 1,
            _ if next < LEAST_MEMORY + 1024 * self.problem.len() as u64 => self.copies.len().max(1),
            _ => self.copies.len() + 1,
        }
    }

    /// The work for `threads` threads.
    pub(super) fn tasks(&mut self, threads: usize) -> Vec<Task<'_>> {
        if self.role == Role::Dp && threads > 0 {
            return vec![Box::new(move |board, turn| self.advance_dp(board, turn, threads))];
        }
        while self.copies.len() < threads {
            self.copies.push((self.start(self.copies.len()), Flow::Continue));
        }
        let copies = self.copies.iter_mut().take(threads);
        copies
            .map(|(search, flow)| {
                Box::new(|board: &Board, turn: &mut Turn| *flow = search.advance(board, turn))
                    as Task
            })
            .collect()
    }

    fn start(&self, copy: usize) -> Box<dyn Search + 'a> {
        let (problem, memory) = (self.problem, self.memory_of(copy));
        let seed = self.seed.wrapping_add((copy as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        match self.role {
            Role::Population => Box::new(Population::new(problem, seed, memory)),
            Role::Tabu => Box::new(Tabu::new(problem, seed)),
            Role::Close => Box::new(Learn::new(problem, Aim::Close, memory, seed)),
            Role::Bound => Box::new(Learn::new(problem, Aim::Bound, memory, seed)),
            Role::Weights | Role::Dp => Box::new(RootWeights::new(problem)),
        }
    }

    fn advance_dp(&mut self, board: &Board, turn: &mut Turn, threads: usize) {
        if self.dp.is_none() {
            self.dp = Dp::new(self.problem, board, self.memory, self.seed);
        }
        self.flow = self
            .dp
            .as_mut()
            .map_or(Flow::Done, |dp| dp.advance(board, turn, threads, self.for_schedules));
    }
}
