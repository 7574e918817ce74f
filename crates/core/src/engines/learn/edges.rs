//! Least distances between starts and ends: the links, and the orders that the search gives to pairs.
//!
//! An edge says `to >= from + offset` whenever its guard is true. So a true guard lets the lower
//! bound of `from` push `to`, and bounds that leave no room for the edge make the guard false.
//! Each distance is stored twice, the second time between the negated views, for upper bounds.
//!
//! If edges push a view by way of itself, their offsets add up to more than zero, and their guards
//! cannot all be true. That conflict ends a climb that could otherwise last as long as the horizon.

use super::choices::Choices;
use super::encoding::Encoding;
use super::literal::{Lit, View};
use super::runs::{Run, Runs};
use super::trail::{Propagation, Reason, Step, Trail};
use crate::model::Time;
use crate::problem::{Arc, Rows};

/// Chains of pushes are searched for a cycle at this length, and whenever it has doubled.
const FIRST_CYCLE_CHECK: u32 = 32;

#[derive(Clone, Copy)]
struct Edge {
    offset: Time,
    to: View,
    guard: View,
}

pub(super) struct Edges {
    /// By view of a start, an end or the makespan.
    outgoing: Vec<Vec<Edge>>,
    /// By view of a 0/1 variable: the edges that it guards, as source and index.
    guarded: Rows<(View, u32)>,
    /// By view: one more than its place in the chain being searched for a cycle.
    places: Vec<u32>,
}

impl Edges {
    /// The edges that always hold: the links, the durations, and the ways to the project's end.
    pub(super) fn new(encoding: &Encoding) -> Self {
        let Encoding { problem, runs, choices, .. } = encoding;
        let (makespan, views) = (encoding.makespan() as u32, 2 * (encoding.makespan() + 1));
        let mut edges = Self {
            outgoing: vec![Vec::new(); views],
            guarded: Rows::default(),
            places: vec![0; views],
        };
        let source = |before: usize, arc: &Arc| match arc.from_finish {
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

    /// The view of the constant 1, which follows the makespan.
    fn always(&self) -> View {
        self.outgoing.len() as View
    }

    /// Adds `to >= from + offset` in this direction alone.
    fn add_one_way(&mut self, from: View, to: View, offset: Time) {
        self.add(from, Edge { offset, to, guard: self.always() });
    }

    /// Adds `after >= before + offset` between two variables.
    pub(super) fn add_link(&mut self, before: u32, after: u32, offset: Time) {
        self.add_both_ways(before, after, offset, self.always());
    }

    /// Adds what the choice of modes means for the durations. This comes before any order.
    fn add_choices(&mut self, choices: &Choices, runs: &Runs) {
        let (first, mut guarded) = (self.always() + 2, Vec::new());
        for step in &choices.duration_steps {
            let Run { start, end, .. } = runs[step.task];
            let mut add = |from, to, offset, guard: View| {
                guarded.extend(
                    self.add_both_ways(from, to, offset, guard)
                        .map(|edge| ((guard - first) as usize, edge)),
                );
            };
            add(start, end, step.long, step.guard);
            if !choices.has_breaks(step.task) {
                add(end, start, -step.short, step.guard ^ 1);
            }
        }
        self.guarded = Rows::group(2 * choices.len(), guarded.into_iter());
    }

    /// Adds the meaning of the newest order variable. If 1, `first` ends `gap` or more before `second`
    /// starts. If 0, it does not. For tasks that cannot overlap, that means the opposite order, with
    /// its own `opposite_gap`.
    pub(super) fn add_order(
        &mut self,
        [first, second]: [Run; 2],
        gap: Time,
        opposite_gap: Option<Time>,
    ) {
        let guard = self.always() + 2 + self.guarded.len() as View;
        let if_true = self.add_both_ways(first.end, second.start, first.length + gap, guard);
        let if_false = match opposite_gap {
            Some(gap) => {
                self.add_both_ways(second.end, first.start, second.length + gap, guard + 1)
            }
            None => self.add_both_ways(second.start, first.end, 1 - first.length - gap, guard + 1),
        };
        self.guarded.push(if_true);
        self.guarded.push(if_false);
    }

    /// The distances between starts and ends that always hold: two variables, and the offset.
    pub(super) fn links(&self) -> impl Iterator<Item = (usize, usize, Time)> {
        let makespan = self.outgoing.len() / 2 - 1;
        (0..makespan).flat_map(move |from| {
            let edges = self.outgoing[2 * from].iter().filter(|edge| edge.guard == self.always());
            edges
                .map(move |edge| (from, edge.to as usize / 2, edge.offset))
                .filter(move |it| it.1 < makespan)
        })
    }

    /// Passes over the newest variable, which guards nothing.
    pub(super) fn add_number(&mut self) {
        self.guarded.push([]);
        self.guarded.push([]);
    }

    /// The guard of an edge that says just that `first` ends `gap` or more before `second` starts, if
    /// any does.
    pub(super) fn guard(&self, [first, second]: [Run; 2], gap: Time) -> Option<Lit> {
        let fits = |edge: &&Edge| (edge.to, edge.offset) == (2 * second.start, first.length + gap);
        self.outgoing[2 * first.end as usize].iter().find(fits).map(|edge| Lit::flag(edge.guard))
    }

    fn add_both_ways(&mut self, a: u32, b: u32, offset: Time, guard: View) -> [(View, u32); 2] {
        let (a, b) = (2 * a, 2 * b);
        [(a, b), (b + 1, a + 1)]
            .map(|(from, to)| (from, self.add(from, Edge { offset, to, guard })))
    }

    fn add(&mut self, from: View, edge: Edge) -> u32 {
        self.outgoing[from as usize].push(edge);
        self.outgoing[from as usize].len() as u32 - 1
    }

    #[inline]
    pub(super) fn propagate(&mut self, step: &Step, trail: &mut Trail) -> Propagation {
        let from = step.view;
        let Some(edges) = self.outgoing.get(from as usize) else {
            for &(from, edge) in &self.guarded[(from - self.always() - 2) as usize] {
                let Edge { offset, to, .. } = self.outgoing[from as usize][edge as usize];
                trail
                    .set(Lit::new(to, trail.lower(from) + offset), Reason::Pushed { from, edge })?;
            }
            return Ok(());
        };
        if step.new < trail.lower(from) {
            // A later step pushes further.
            return Ok(());
        }
        trail.ticks += 3 * edges.len() as u64;
        for (edge, &Edge { offset, to, guard }) in (0..).zip(edges) {
            let pushed = Lit::new(to, step.new + offset);
            let (in_force, no_room) = (trail.holds(Lit::flag(guard)), trail.holds(!pushed));
            // One test without branches, as most edges do nothing.
            if (in_force & !trail.holds(pushed)) | (no_room & !trail.holds(Lit::flag(guard ^ 1))) {
                if in_force {
                    trail.set_after_hops(pushed, Reason::Pushed { from, edge }, step.hops + 1)?;
                } else {
                    trail.set(Lit::flag(guard ^ 1), Reason::Blocked { from, edge })?;
                }
            }
        }
        if step.hops >= FIRST_CYCLE_CHECK && step.hops.is_power_of_two() {
            return self.check_for_cycle(*step, trail);
        }
        Ok(())
    }

    #[cold]
    fn check_for_cycle(&mut self, mut step: Step, trail: &mut Trail) -> Propagation {
        let mut chain = Vec::new();
        while self.places[step.view as usize] == 0
            && step.hops > 0
            && let Reason::Pushed { from, edge } = step.reason
        {
            let Edge { offset, guard, .. } = self.outgoing[from as usize][edge as usize];
            let Some(at) = trail.position(Lit::new(from, step.new - offset)) else { break };
            chain.push((step.view, guard));
            self.places[step.view as usize] = chain.len() as u32;
            step = trail.steps[at];
        }
        trail.ticks += 20 * chain.len() as u64;
        let place = self.places[step.view as usize] as usize;
        chain.iter().for_each(|&(view, _)| self.places[view as usize] = 0);
        let Some(first) = place.checked_sub(1) else { return Ok(()) };
        let start = trail.notes.len();
        trail.notes.extend(chain[first..].iter().map(|&(_, guard)| Lit::flag(guard)));
        Err(trail.refute(start))
    }

    /// Why the edge's target is at least `needed`.
    #[inline]
    pub(super) fn explain_push(&self, from: View, edge: u32, needed: Time, out: &mut Vec<Lit>) {
        let Edge { offset, guard, .. } = self.outgoing[from as usize][edge as usize];
        out.push(Lit::new(from, needed - offset));
        if guard != self.always() {
            out.push(Lit::flag(guard));
        }
    }

    /// Why there was no room for the edge before step `at`.
    pub(super) fn explain_block(
        &self,
        from: View,
        edge: u32,
        at: usize,
        trail: &Trail,
    ) -> [Lit; 2] {
        let Edge { offset, to, .. } = self.outgoing[from as usize][edge as usize];
        let bound = trail.lower_before(from, at);
        [Lit::new(from, bound), !Lit::new(to, bound + offset)]
    }
}
