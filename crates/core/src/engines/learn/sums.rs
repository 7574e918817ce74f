//! Keeps each [`Sum`] over the modes within its limit. The budgets are among them.
//!
//! Each task costs at least its cheapest mode that is left. If those exceed the limit, that is a
//! conflict. If not, no task can take a mode that is dearer than its cheapest by more than what is
//! to spare. With 10 to spend and 7 sure to go on the others, a mode that costs 4 is out.

use std::cmp::Reverse;

use super::choices::Choices;
use super::literal::Lit;
use super::trail::{Propagation, Reason, Trail};
use crate::board::Sum;
use crate::problem::{Problem, Rows};

/// A mode, and what it costs beyond its task's cheapest.
#[derive(Clone, Copy)]
struct Extra {
    is_chosen: Lit,
    cost: i64,
}

struct Row {
    /// The tasks whose modes differ in cost, each with its modes from cheap to dear.
    tasks: Rows<Extra>,
    /// The limit on the extra costs, and what each unit of makespan adds to it.
    allowance: i64,
    per_time: i64,
    dearest: i64,
}

/// A task whose cheapest modes the search has ruled out.
struct Contribution {
    /// The step since which they are, and how many they are.
    since: usize,
    task: usize,
    ruled_out: usize,
    /// The cost that the root does not ensure.
    gained: i64,
}

#[derive(Default)]
pub(super) struct Sums {
    rows: Vec<Row>,
    makespan: usize,
    contributions: Vec<Contribution>,
    /// How many rows are still to be looked at.
    due: usize,
}

impl Sums {
    /// The first of `sums` is looked at last. `makespan` is that variable.
    pub(super) fn new(problem: &Problem, choices: &Choices, sums: &[Sum], makespan: usize) -> Self {
        let row = |sum: &Sum| {
            let (costs, mut tasks, mut allowance) =
                (sum.by_mode(problem), Rows::default(), sum.allowance);
            for modes in (0..problem.len()).map(|task| problem.modes.of(task)) {
                let least = costs[modes.clone()].iter().copied().min().unwrap_or(0);
                let mut extras =
                    Vec::from_iter(modes.map(|mode| Extra {
                        is_chosen: choices.is(mode),
                        cost: costs[mode] - least,
                    }));
                extras.sort_by_key(|extra| extra.cost);
                allowance -= least;
                if extras.iter().any(|extra| extra.cost > 0) {
                    tasks.push(extras);
                }
            }
            let dearest = tasks.pairs().map(|(_, extra)| extra.cost).max().unwrap_or(0);
            Row { tasks, allowance, per_time: sum.per_time, dearest }
        };
        Self {
            rows: sums.iter().map(row).collect(),
            makespan,
            contributions: Vec::new(),
            due: sums.len(),
        }
    }

    #[inline]
    pub(super) fn wake(&mut self) {
        self.due = self.rows.len();
    }

    /// Applies the rule to one row that is due, if there is one.
    #[inline]
    pub(super) fn propagate(&mut self, trail: &mut Trail) -> Option<Propagation> {
        self.due = self.due.checked_sub(1)?;
        Some(self.propagate_row(self.due, trail))
    }

    fn propagate_row(&mut self, index: usize, trail: &mut Trail) -> Propagation {
        let row = &self.rows[index];
        let cheapest = |modes: &[Extra], trail: &Trail| {
            modes.iter().find(|mode| !trail.holds(!mode.is_chosen)).map_or(0, |mode| mode.cost)
        };
        let excess =
            row.tasks.iter().map(|modes| cheapest(modes, trail)).sum::<i64>() - row.allowance;
        let spare = row.per_time * trail.range(self.makespan).1 - excess;
        trail.ticks += 4 * row.tasks.len() as u64;
        if spare < 0 {
            let (start, mut notes) = (trail.notes.len(), Vec::new());
            self.explain(index, None, trail.steps.len(), trail, &mut notes);
            trail.notes.append(&mut notes);
            return Err(trail.refute(start));
        }
        if trail.level() == 0 && excess > 0 {
            trail.set(
                Lit::at_least(self.makespan, (excess - 1) / row.per_time + 1),
                Reason::Given,
            )?;
        }
        for (task, modes) in (0..).zip(row.tasks.iter()).filter(|_| spare < row.dearest) {
            let most = cheapest(modes, trail) + spare;
            for (place, mode) in
                modes.iter().enumerate().rev().take_while(|(_, mode)| mode.cost > most)
            {
                trail.set(
                    !mode.is_chosen,
                    Reason::Sum { row: index as u32, task, place: place as u16 },
                )?;
            }
        }
        Ok(())
    }

    /// Adds to `out` literals from before step `at` with which the row is exceeded, given the
    /// mode at this place of this task, if there is one.
    pub(super) fn explain(
        &mut self,
        index: usize,
        given: Option<(usize, usize)>,
        at: usize,
        trail: &mut Trail,
        out: &mut Vec<Lit>,
    ) {
        let row = &self.rows[index];
        let step_of = |lit: Lit| {
            trail.holds(lit).then(|| trail.position(lit)).filter(|&step| step < Some(at))
        };
        let longest = -trail.lower_before(Lit::at_most(self.makespan, 0).view, at);
        let mut spare = -1 - row.allowance - row.per_time * longest;
        self.contributions.clear();
        for (task, modes) in row.tasks.iter().enumerate() {
            if let Some((_, place)) = given.filter(|given| given.0 == task) {
                spare += modes[place].cost;
                continue;
            }
            let steps = modes[..modes.len() - 1].iter().map_while(|mode| step_of(!mode.is_chosen));
            let cost = modes[steps.clone().count()].cost;
            let ruled_out = modes.partition_point(|mode| mode.cost < cost);
            spare += cost;
            if let Some(since) = steps.clone().take(ruled_out).flatten().max() {
                let gained = cost - modes[steps.take_while(Option::is_none).count()].cost;
                self.contributions.push(Contribution { since, task, ruled_out, gained });
            }
        }
        debug_assert!(spare >= 0);
        self.contributions.sort_unstable_by_key(|contribution| Reverse(contribution.since));
        for &Contribution { task, ruled_out, gained, .. } in &self.contributions {
            match row.tasks[task].split_at(ruled_out) {
                _ if gained <= spare => spare -= gained,
                (_, [only]) if step_of(only.is_chosen).is_some() => out.push(only.is_chosen),
                (cheaper, _) => out.extend(cheaper.iter().map(|mode| !mode.is_chosen)),
            }
        }
        if row.per_time > 0 {
            out.push(Lit::at_most(self.makespan, longest + spare / row.per_time));
        }
        trail.ticks += 12 * row.tasks.len() as u64 + 30 * self.contributions.len() as u64;
    }
}
