//! Explanations of the time-table rule.
//!
//! A task that must start by `latest` and cannot end before `end` surely runs in between: that is
//! its *compulsory part*. Where the compulsory parts of others leave too little of a resource, a
//! task cannot run; if it cannot end before that moment, it starts after it. The explanation names
//! one moment and only says that each task covers it (Schutt, Feydy, Stuckey and Wallace, 2011).
//! Only a push by more than the task's duration needs an interval instead.

use crate::engines::learn::literal::{Lit, View};
use crate::engines::learn::trail::{Conflict, Step, Trail};
use crate::model::{Time, Units};
use crate::problem::Problem;

/// A task whose compulsory part covers the moments in question.
struct CompulsoryPart {
    /// One more than the step since which it does.
    since: usize,
    units: u64,
    literals: [Lit; 2],
}

/// Moments of one resource, in time that runs forwards for side 0 and backwards for side 1.
struct Span {
    resource: usize,
    side: View,
    first: Time,
    last: Time,
}

pub(in crate::engines::learn) struct Explainer<'a> {
    problem: &'a Problem,
    parts: Vec<CompulsoryPart>,
}

impl<'a> Explainer<'a> {
    pub(in crate::engines::learn) fn new(problem: &'a Problem) -> Self {
        Self { problem, parts: Vec::new() }
    }

    /// Why the task of `step`, which is step `at` and holds `units` of `resource`, reached `needed`.
    pub(in crate::engines::learn) fn explain_push(
        &mut self,
        (step, at): (&Step, usize),
        (resource, units): (u32, Units),
        needed: Time,
        trail: &mut Trail,
        out: &mut Vec<Lit>,
    ) {
        let (task, side) = (step.view / 2, step.view & 1);
        let duration = self.problem.durations[task as usize];
        // Backwards, a task starts at its negated end, which is its view less its duration.
        let lead = Time::from(side) * duration;
        let first = step.new.min(step.old + duration) - 1 - lead;
        let last = first.max(needed - 1 - lead);
        out.push(Lit::new(step.view, first + 1 - duration + lead));
        self.gather(&Span { resource: resource as usize, side, first, last }, task, at, trail);
        self.choose(self.problem.capacities[resource as usize] - units, out);
    }

    /// The conflict of compulsory parts that overload `resource` at `time`.
    pub(in crate::engines::learn) fn overload(
        &mut self,
        resource: usize,
        time: Time,
        trail: &mut Trail,
    ) -> Conflict {
        let span = Span { resource, side: 0, first: time, last: time };
        self.gather(&span, u32::MAX, trail.steps.len(), trail);
        let start = trail.notes.len();
        self.choose(self.problem.capacities[resource], &mut trail.notes);
        trail.refute(start)
    }

    /// Finds the tasks other than `except` that covered `span` before step `at`.
    fn gather(&mut self, span: &Span, except: u32, at: usize, trail: &mut Trail) {
        self.parts.clear();
        let users = &self.problem.users[span.resource];
        for user in users {
            let duration = self.problem.durations[user.task as usize];
            let (view, lead) = (2 * user.task + span.side, Time::from(span.side) * duration);
            let literals = [
                Lit::new(view, span.last + 1 - duration + lead),
                Lit::new(view ^ 1, -span.first - lead),
            ];
            if trail.holds(literals[0]) & trail.holds(literals[1]) && user.task != except {
                let [a, b] = literals.map(|lit| trail.position(lit).map_or(0, |at| at + 1));
                if a.max(b) <= at {
                    self.parts.push(CompulsoryPart {
                        since: a.max(b),
                        units: user.units.into(),
                        literals,
                    });
                }
            }
        }
        trail.ticks += 2 * users.len() as u64 + 40 * self.parts.len() as u64;
    }

    /// Names parts that hold more than `room`, leaving out the latest that can be spared.
    fn choose(&mut self, room: Units, out: &mut Vec<Lit>) {
        let held: u64 = self.parts.iter().map(|part| part.units).sum();
        debug_assert!(held > room.into());
        let mut spare = held.saturating_sub(u64::from(room) + 1);
        if spare > 0 {
            self.parts.sort_unstable_by_key(|part| part.since);
        }
        for part in self.parts.iter().rev() {
            if part.units <= spare {
                spare -= part.units;
            } else {
                out.extend(part.literals);
            }
        }
    }
}
