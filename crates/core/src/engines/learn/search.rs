//! The loop: propagate, then learn from a conflict or make a decision.

use fastrand::Rng;

use super::activity::Activity;
use super::analysis::Analysis;
use super::literal::Lit;
use super::state::{Rest, State};
use super::target::Target;
use super::trail::{Conflict, Propagation, Reason};
use super::{Plan, completion};
use crate::board::{Board, Turn};
use crate::engines::Flow;
use crate::model::Time;
use crate::outcome::Source;
use crate::problem::Problem;
use crate::solver::Engine;

const SOURCE: Source = Source::Engine(Engine::Learn);

pub(super) struct Searcher<'a> {
    pub(super) state: State<'a>,
    plan: Plan,
    pub(super) analysis: Analysis,
    activity: Activity,
    target: Target,
    rng: Rng,
    /// Machine users, as resource and place, whose pairs with later users still need variables.
    unpaired: Vec<(usize, usize)>,
    /// The search looks only for schedules shorter than this.
    pub(super) upper: Time,
    /// The best schedule, whose choices decisions follow; or empty.
    guide: Vec<Time>,
    pub(super) conflicts: u64,
    restarts: u64,
    next_restart: u64,
    most_nogoods: usize,
}

impl<'a> Searcher<'a> {
    /// The board must be open.
    pub(super) fn new(problem: &'a Problem, board: &Board, upper: Time, plan: Plan) -> Self {
        let (paired, profiled) = plan.split_resources(problem);
        let users =
            |&machine: &usize| (0..problem.users[machine].len()).map(move |at| (machine, at));
        Self {
            state: State::new(problem, upper - 1, &profiled, plan.rules),
            analysis: Analysis::default(),
            activity: Activity::new(),
            target: Target::new(plan.aim),
            rng: Rng::with_seed(plan.seed),
            unpaired: paired.iter().flat_map(users).collect(),
            upper,
            guide: board.best().unwrap_or_default(),
            conflicts: 0,
            restarts: 0,
            next_restart: 0,
            most_nogoods: 4000,

            plan,
        }
    }

    pub(super) fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow {
        while !turn.spend(std::mem::take(&mut self.state.trail.ticks) + 20) {
            if let Some((machine, place)) = self.unpaired.pop() {
                self.pair(machine, place);
                continue;
            }
            let progress = match self.state.propagate(turn) {
                Ok(Rest::Paused) => break,
                Ok(Rest::Fixpoint) => self.branch(board),
                Err(conflict) => Err(conflict),
            };
            if progress.is_err() && !self.learn() {
                board.raise(self.upper, SOURCE);
                return Flow::Done;
            }
            if self.state.working_bytes() > self.plan.memory / 2 {
                tracing::debug!("clause learning is out of memory");
                return Flow::Done;
            }
        }
        if board.is_closed() || self.state.working_bytes() > self.plan.memory / 2 {
            Flow::Done
        } else {
            Flow::Continue
        }
    }

    /// Gives a user of a machine an order variable with each later user that it could overlap.
    fn pair(&mut self, machine: usize, place: usize) {
        let problem = self.state.problem;
        let users = &problem.users[machine];
        let a = users[place].task as usize;
        for b in users[place + 1..].iter().map(|user| user.task as usize) {
            let trail = &self.state.trail;
            let reaches =
                |a: usize, b: usize| trail.range(a).1 + problem.durations[a] > trail.range(b).0;
            if reaches(a, b) && reaches(b, a) && self.state.order(a, b).is_none() {
                let order = self.state.add_order(a, b);
                self.activity.bump(self.state.slots.of(order), order, 1e-3 * self.rng.f32());
            }
        }
        self.state.trail.ticks += 20 * users.len() as u64;
    }

    /// Takes the next step from a fixpoint.
    fn branch(&mut self, board: &Board) -> Propagation {
        if self.state.trail.level() == 0 {
            if self.at_root(board)? {
                return Ok(());
            }
        } else if board.upper() < self.upper || self.restart_due() {
            self.backtrack(0);
            return Ok(());
        }
        let (makespan, orders_only) = (self.state.makespan(), self.orders_only());
        let wanted = |lit: Lit| !orders_only || lit.variable() > makespan;
        let mut decision =
            self.activity.pick(&mut self.state.trail, wanted).map(|lit| self.phase(lit));
        if decision.is_none() && !orders_only {
            decision = completion::earliest_start(&mut self.state);
        }
        if decision.is_none() {
            decision = completion::relieving_order(&mut self.state, &self.guide)?;
        }
        if let Some(lit) = decision {
            self.state.decide(lit);
        } else {
            let starts: Vec<Time> =
                (0..makespan).map(|task| self.state.trail.range(task).0).collect();
            board.offer(&starts, SOURCE);
            self.backtrack(0);
        }
        Ok(())
    }

    fn restart_due(&self) -> bool {
        self.conflicts >= self.next_restart || self.state.nogoods.bytes() > self.plan.memory / 2
    }

    /// Trades bounds with the board, tidies up and assumes the target. Says whether that left
    /// anything to propagate.
    fn at_root(&mut self, board: &Board) -> Result<bool, Conflict> {
        let (makespan, upper) = (self.state.makespan(), board.upper());
        if upper < self.upper {
            self.upper = upper;
            self.guide = board.best().unwrap_or_default();

            self.state.trail.ticks += 100 + makespan as u64;
            self.state.trail.set(Lit::at_most(makespan, upper - 1), Reason::Given)?;
            return Ok(true);
        }
        if self.restarts == 0 && self.hold_fixed_starts()? {
            return Ok(true);
        }
        self.state.settle();
        board.raise(self.state.trail.range(makespan).0, SOURCE);

        if self.conflicts >= self.next_restart {
            self.restarts += 1;
            self.next_restart = self.conflicts + 100 * luby(self.restarts);
        }
        let State { nogoods, trail, slots, .. } = &mut self.state;
        if nogoods.len() > self.most_nogoods || nogoods.bytes() > self.plan.memory / 2 {
            nogoods.reduce(nogoods.len() / 2, trail, slots);
            self.most_nogoods += 100;
        }
        let lower = board.lower();
        if lower >= upper {
            return Err(self.state.trail.refute(0));
        }
        let assumption = Lit::at_most(makespan, self.target.next(lower, upper, self.conflicts));
        let open = self.state.trail.is_open(assumption);
        if open {
            self.state.decide(assumption);
        }
        Ok(open)
    }

    /// Says whether any bound changed.
    fn hold_fixed_starts(&mut self) -> Result<bool, Conflict> {
        let State { problem, trail, .. } = &mut self.state;
        let steps = trail.steps.len();
        for task in (0..problem.len()).filter(|&task| problem.fixed[task]) {
            trail.set(Lit::at_most(task, problem.heads[task]), Reason::Given)?;
        }
        Ok(trail.steps.len() > steps)
    }

    fn orders_only(&self) -> bool {
        self.plan.rules.orders_only
            || (self.plan.rules.by_turns && (self.restarts + 1).ilog2() % 2 == 1)
    }

    /// `lit` or its negation: whichever the best schedule has, or else leaves more room.
    fn phase(&self, lit: Lit) -> Lit {
        let (variable, durations) = (lit.variable(), &self.state.problem.durations);
        let early = Lit::at_most(variable, lit.cut());
        let range = |task| self.state.trail.range(task);
        let is_early = match (self.state.ordered_tasks(variable), self.guide.is_empty()) {
            (None, true) => true,
            (None, false) => self.guide[variable] <= lit.cut(),
            (Some((a, b)), true) => {
                range(b).1 - range(a).0 - durations[a] < range(a).1 - range(b).0 - durations[b]
            }
            (Some((a, b)), false) => self.guide[a] + durations[a] > self.guide[b],
        };

        if is_early { early } else { !early }
    }

    /// Learns from the conflict at hand. Returns false if it holds at the root.
    fn learn(&mut self) -> bool {
        self.conflicts += 1;
        let orders_only = self.orders_only();
        let strict = orders_only && !self.plan.rules.tables;
        let Some(lesson) =
            self.analysis.run(&mut self.state, &mut self.activity, strict, !orders_only)
        else {
            return false;
        };

        self.activity.age(1.05);
        self.backtrack(lesson.level);
        let (nogood, state) = (&self.analysis.nogood, &mut self.state);
        let reason = match nogood.len() {
            1 => Reason::Given,
            _ => Reason::Nogood(state.nogoods.learn(nogood, lesson.glue, &state.slots)),
        };
        state.trail.set(!nogood[0], reason).is_ok() || self.learn()
    }

    fn backtrack(&mut self, level: u32) {
        self.state.backtrack(level);
        self.activity.restore_from(level + 1);
    }
}

/// Term `index`, from 1, of 1, 1, 2, 1, 1, 2, 4, ...
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}
