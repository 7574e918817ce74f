//! The variables with all that constrains them: propagation, explanation and backtracking.

use std::sync::Arc;

use super::choices::Choices;
use super::edges::Edges;
use super::energy::Energy;
use super::literal::{Lit, Slots, View};
use super::machines::{self, Machines};
use super::nogoods::Nogoods;
use super::plan::{self, Plan};
use super::runs::Runs;
use super::sums::Sums;
use super::tariff::{Pricing, Tariff};
use super::timetable::Timetable;
use super::trail::{Conflict, Lemma, Propagation, Reason, Step, Trail};
use crate::board::{Sum, Turn};
use crate::model::{Feature, Time};
use crate::problem::{self, NO_DEADLINE, Problem, Rows};

/// How propagation ended, if not in a conflict.
#[derive(PartialEq, Eq)]
pub(super) enum Propagated {
    Fixpoint,
    Paused,
}

pub(super) struct State<'a> {
    pub(super) problem: &'a Problem,
    pub(super) runs: Runs<'a>,
    pub(super) choices: Arc<Choices<'a>>,
    pub(super) trail: Trail,
    pub(super) slots: Slots,
    pub(super) nogoods: Nogoods,
    edges: Edges,
    timetable: Timetable<'a>,
    pub(super) machines: Machines,
    sums: Sums,
    tariff: Tariff,
    pub(super) energy: Energy,
    /// By order variable: if it is 1, the first task ends before the second starts.
    pub(super) orders: Vec<(u32, u32)>,
    /// The steps before this one have been propagated.
    head: usize,
    /// The calls that costly propagators have left until the next decision or conflict.
    rounds: usize,
}

impl<'a> State<'a> {
    /// The schedules shorter than `upper`. That exceeds `lower`, a bound on the makespan.
    pub(super) fn new(
        problem: &'a Problem,
        (lower, upper): (Time, Time),
        plan: &Plan,
        sums: &[Sum],
    ) -> Self {
        let (count, end, runs) = (problem.len(), upper - 1, Runs::new(problem));
        let (mut trail, mut slots) = (Trail::default(), Slots::default());
        let starts = (0..count).map(|task| (problem.heads[task], end - problem.tails[task]));
        let ends = runs.stretching().map(|task| (problem.earliest_finish(task), end));
        let choices = Arc::new(Choices::new(problem, runs.variables() + 1));
        let times = starts.chain(ends).chain([(problem.critical_path(), end)]);
        for (least, greatest) in
            times.chain([(1, 1)]).chain(std::iter::repeat_n((0, 1), choices.len()))
        {
            trail.add_variable(least, greatest);
            slots.push(least, greatest, plan::slots_per_task(problem));
        }
        trail.ticks +=
            300 * count as u64 + 60 * (problem.successors.total() + choices.nogoods.total()) as u64;
        let rules = plan.rules;
        let profiled = if rules.timetable { plan.unordered(problem) } else { Vec::new() };
        let machines = if rules.edge_finding {
            machines::worth_watching(problem, lower)
        } else {
            Rows::default()
        };
        let has_energy = rules.energy && rules.short_horizon;
        let mut state = Self {
            problem,
            trail,
            nogoods: Nogoods::default(),
            slots,
            edges: links(problem, &runs, &choices),
            sums: Sums::new(problem, &choices, sums, runs.variables()),
            timetable: Timetable::new(
                problem,
                (&runs, &choices),
                &profiled,
                (end, rules.short_horizon),
            ),
            machines: Machines::new(problem, &machines),
            energy: if has_energy { Energy::new(problem, lower, upper) } else { Energy::default() },
            tariff: Tariff::default(),
            runs,
            choices,
            orders: Vec::new(),
            head: 0,
            rounds: 0,
        };
        state.nogoods.add_given(&state.choices.nogoods, &state.slots);
        state.renew_rounds();
        state
    }

    /// Sets the deadlines and the fixed starts, and propagates the first bounds. Comes before all else.
    pub(super) fn impose_dates(&mut self) -> Propagation {
        let problem = self.problem;
        for (task, &deadline) in problem.deadlines.iter().enumerate() {
            if deadline < NO_DEADLINE {
                self.trail.set(!self.runs[task].ends_from(0, deadline + 1), Reason::Given)?;
            }
            if problem.fixed[task] {
                self.trail.set(Lit::at_most(task, problem.heads[task]), Reason::Given)?;
            }
        }
        // Without breaks and modes, the heads and tails already meet every link.
        let views = if problem.calendars.is_empty() && problem.modes.is_empty() {
            0
        } else {
            2 * self.runs.variables()
        };
        (0..views as View).try_for_each(|view| self.follow(&self.trail.standing(view)))
    }

    /// The variable of the makespan.
    #[inline]
    pub(super) fn makespan(&self) -> usize {
        self.runs.variables()
    }

    /// The values of all variables but the orders in a schedule with this `choice` of modes.
    pub(super) fn values(&self, starts: Vec<Time>, choice: &[u32]) -> Vec<Time> {
        let makespan = self.problem.makespan_in(&starts, choice);
        let times = self.runs.values(starts, choice).into_iter();
        times.chain([makespan, 1]).chain(self.choices.values(choice)).collect()
    }

    /// The tasks of an order variable. It is 1 if the first ends before the second starts.
    #[inline]
    pub(super) fn ordered_tasks(&self, variable: usize) -> Option<(usize, usize)> {
        let &(first, second) =
            self.orders.get(variable.checked_sub(self.makespan() + 2 + self.choices.len())?)?;
        Some((first as usize, second as usize))
    }

    /// The literal that `first` ends before `second` starts, if there is one yet.
    pub(super) fn order(&self, first: usize, second: usize) -> Option<Lit> {
        self.edges.guard(self.runs[first], self.runs[second])
    }

    /// A new literal that `first` ends before `second` starts. For tasks that cannot overlap, its
    /// negation is the opposite order.
    pub(super) fn add_order(&mut self, first: usize, second: usize) -> Lit {
        self.edges.add_order(
            self.runs[first],
            self.runs[second],
            self.problem.clash(first, second),
        );
        self.slots.push(0, 1, 2);
        let variable = self.trail.add_variable(0, 1);
        self.orders.push((first as u32, second as u32));
        self.trail.ticks += 200;
        Lit::at_least(variable, 1)
    }

    /// Draws conclusions, the cheap ones first, until there are no more or the turn is over.
    pub(super) fn propagate(&mut self, turn: &mut Turn) -> Result<Propagated, Conflict> {
        loop {
            if let Some(&step) = self.trail.steps.get(self.head) {
                self.head += 1;
                self.trail.ticks += 40;
                self.follow(&step)?;
                self.nogoods.propagate(&step, &mut self.trail, &self.slots)?;
            } else if let Some(result) = self.propagate_resources() {
                result?;
            } else {
                return Ok(Propagated::Fixpoint);
            }
            if self.trail.ticks > 2_000 && turn.spend(std::mem::take(&mut self.trail.ticks)) {
                return Ok(Propagated::Paused);
            }
        }
    }

    /// Passes a bound on along the edges and through the breaks, and wakes the resources.
    #[inline(always)]
    fn follow(&mut self, step: &Step) -> Propagation {
        self.edges.propagate(step, &mut self.trail)?;
        if let Some(task) = self.runs.task(step.view as usize / 2) {
            self.timetable.wake(task);
            self.machines.wake(task);
            self.energy.wake();
            self.tariff.wake(task);
            if self.problem.features.contains(Feature::Breaks) {
                self.follow_breaks(task, &[step.view])?;
            }
        } else if let Some(task) = self.choices.task(step.view as usize / 2) {
            self.timetable.wake(task);
            self.sums.wake();
            self.tariff.wake(task);
            if self.problem.features.contains(Feature::Breaks) {
                let (start, end) = (2 * self.runs[task].start, 2 * self.runs[task].end);
                self.follow_breaks(task, &[start, start + 1, end, end + 1])?;
            }
        } else if step.view as usize / 2 == self.makespan() {
            self.sums.wake();
        }
        Ok(())
    }

    fn follow_breaks(&mut self, task: usize, views: &[View]) -> Propagation {
        let Some((timing, _)) = self.choices.timing(task, &self.trail) else { return Ok(()) };
        views.iter().try_for_each(|&view| self.runs.propagate(task, timing, view, &mut self.trail))
    }

    /// Runs the cheapest resource propagator that is due, if any is.
    fn propagate_resources(&mut self) -> Option<Propagation> {
        let (trail, rounds) = (&mut self.trail, &mut self.rounds);
        (self.sums.propagate(trail))
            .or_else(|| self.timetable.propagate(trail, rounds))
            .or_else(|| self.tariff.propagate(self.problem, (&self.runs, &self.choices), trail))
            .or_else(|| self.machines.propagate(trail, rounds))
            .or_else(|| self.energy.propagate(trail.range(self.runs.variables()).1, trail))
    }

    /// Adds to `out` literals that held before `step`, which is step `at`, and that imply that its
    /// view is at least `needed`. The less is needed, the weaker they can be.
    #[inline]
    pub(super) fn explain(&mut self, step: &Step, at: usize, needed: Time, out: &mut Vec<Lit>) {
        let trail = &mut self.trail;
        match step.reason {
            Reason::Given => out.push(Lit::new(step.view, needed)),
            Reason::Nogood(nogood) => {
                out.extend(
                    self.nogoods.literals(nogood).iter().filter(|lit| lit.view != step.view ^ 1),
                );
            }
            Reason::Pushed { from, edge } => self.edges.explain_push(from, edge, needed, out),
            Reason::Blocked { from, edge } => {
                out.extend(self.edges.explain_block(from, edge, at, trail))
            }
            Reason::Calendar { from } => {
                let known = self
                    .runs
                    .task(from as usize / 2)
                    .and_then(|task| self.choices.timing(task, trail));
                let (timing, mode) = known.expect("the calendar was known at that step");
                out.extend([self.runs.explain(timing, from, Lit::new(step.view, needed)), mode]);
            }
            Reason::Sum { row, task, place } => {
                self.sums.explain(
                    row as usize,
                    Some((task as usize, place.into())),
                    at,
                    trail,
                    out,
                );
            }
            Reason::Timetable { resource, units } => {
                self.timetable.explainer.explain_push(
                    (step, at),
                    (resource, units),
                    needed,
                    trail,
                    out,
                );
            }
            Reason::Energy { row, from, to } => {
                let window = (from.into(), to.into());
                self.energy.explain_push((step, at), (row.into(), window), needed, trail, out);
            }
            Reason::Priced { entry } => self.tariff.explain(entry as usize, trail, out),
            Reason::Noted { start, end } => out.extend(&trail.notes[start as usize..end as usize]),
        }
    }

    /// The inference that [`Self::explain`] gives the literals of, unless it is only an edge.
    pub(super) fn lemma(&self, step: &Step, at: usize, needed: Time) -> Option<Lemma> {
        match step.reason {
            Reason::Nogood(nogood) => Some(Lemma::Nogood(self.nogoods.number(nogood))),
            Reason::Timetable { resource, .. } => {
                Some(self.timetable.explainer.lemma((step, at), resource, needed, &self.trail))
            }
            Reason::Energy { row, from, to } => {
                Some(Lemma::Energy { row: row.into(), from: from.into(), to: to.into() })
            }
            Reason::Noted { start, .. } => self.trail.attribution(start as usize),
            Reason::Given | Reason::Pushed { .. } | Reason::Blocked { .. } => None,
            // Certificates cover neither breaks nor modes.
            Reason::Calendar { .. } | Reason::Sum { .. } | Reason::Priced { .. } => None,
        }
    }

    /// Opens a level with an open literal. Propagation must be at its fixpoint.
    pub(super) fn decide(&mut self, lit: Lit) {
        self.trail.open_level();
        self.trail.set_open(lit, Reason::Given);
        self.renew_rounds();
    }

    pub(super) fn backtrack(&mut self, level: u32) {
        if level < self.trail.level() {
            self.trail.backtrack(level);
            self.head = self.trail.steps.len();
            self.timetable.backtrack(self.head);
            self.machines.backtrack();
            self.tariff.backtrack(level);
        }
        self.renew_rounds();
    }

    /// Makes facts of the bounds at the root, where propagation must be at its fixpoint.
    pub(super) fn settle(&mut self) {
        self.trail.settle();
        self.timetable.settle();
        self.tariff.settle();
        self.head = 0;
    }

    /// The mode and the start of `task` that the tariff makes cheapest, if there is one.
    pub(super) fn cheapest(&self, task: usize) -> Option<(usize, Time)> {
        self.tariff.cheapest(self.problem, task, (&self.runs, &self.choices), &self.trail)
    }

    /// The value of a start, an end or a choice of modes there.
    pub(super) fn cheapest_value(&self, variable: usize) -> Option<Time> {
        let task = self.runs.task(variable).or(self.choices.task(variable))?;
        let (mode, start) = self.cheapest(task)?;
        Some(match self.runs.task(variable) {
            Some(_) if variable == task => start,
            Some(_) => start + self.problem.modes.durations[mode],
            None => self.choices.value(variable, mode),
        })
    }

    /// Begins the search for prices that suit the schedules that end by `end`.
    pub(super) fn pricing(&self, end: Time) -> Option<Pricing<'a>> {
        Tariff::pricing(self.problem, (&self.runs, &self.choices), end, &self.trail)
    }

    /// Replaces the tariff. The root must be settled.
    pub(super) fn set_prices(&mut self, pricing: &Pricing) {
        self.tariff = Tariff::new(self.problem, (&self.runs, &self.choices), pricing, &self.trail);
    }

    fn renew_rounds(&mut self) {
        self.rounds = 64 + 8 * self.problem.capacities.len();
    }

    /// The memory that grows during the search, apart from the nogoods.
    pub(super) fn working_bytes(&self) -> usize {
        // Conflict analysis and the tables' histories grow in step with the trail.
        2 * self.trail.bytes() + self.orders.len() * plan::BYTES_PER_ORDER
    }
}

/// The edges that always hold: the links, the durations, and the ways to the project's end.
fn links(problem: &Problem, runs: &Runs, choices: &Choices) -> Edges {
    let (mut edges, makespan) = (Edges::new(runs.variables() + 1), runs.variables() as u32);
    let source = |before: usize, arc: &problem::Arc| match arc.from_finish {
        true => (runs[before].end, arc.offset - problem.durations[before]),
        false => (runs[before].start, arc.offset),
    };
    for task in 0..problem.len() {
        let (run, tail) = (runs[task], problem.tails[task]);
        for arc in &problem.successors[task] {
            let (from, offset) = source(task, arc);
            edges.add_link(from, arc.task, offset);
        }
        for link in &problem.finish_links[task] {
            let (from, offset) = source(link.0.task as usize, &link.0);
            edges.add_link(from, run.end, offset);
        }
        if run.end != run.start {
            // A calendar implies the first, but as an edge it takes part in finding cycles.
            edges.add_link(run.start, run.end, problem.durations[task]);
            edges.add_link(run.end, makespan, 0);
            if let Some(longest) =
                problem.modes.of(task).last().filter(|_| !choices.has_breaks(task))
            {
                edges.add_link(run.end, run.start, -problem.modes.durations[longest]);
            }
        } else if tail == problem.durations[task] {
            // Every longest path ends in a task whose tail is its duration.
            edges.add_one_way(2 * run.start, 2 * makespan, tail);
        }
        edges.add_one_way(2 * makespan + 1, 2 * run.start + 1, tail);
    }
    edges.add_choices(choices, runs);
    edges
}
