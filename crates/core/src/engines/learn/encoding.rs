//! What the variables mean. [`literal`](super::literal) gives their order.

use super::changeovers::Gaps;
use super::charges::{Charges, Variables};
use super::choices::Choices;
use super::plan::Rules;
use super::runs::Runs;
use crate::model::{Cost, Time};
use crate::problem::Problem;

pub(super) struct Encoding<'a> {
    pub(super) problem: &'a Problem,
    pub(super) runs: Runs<'a>,
    pub(super) choices: Choices<'a>,
    pub(super) charges: Charges,
    pub(super) gaps: Gaps,
}

impl<'a> Encoding<'a> {
    /// For the schedules that cost less than `upper`.
    pub(super) fn new(problem: &'a Problem, upper: Cost, rules: Rules) -> Self {
        let runs = Runs::new(problem);
        let choices = Choices::new(problem, runs.variables() + 1);
        let first_number = runs.variables() + 2 + choices.len();
        let charges = Charges::new(
            Variables { problem, runs: &runs, choices: &choices },
            first_number,
            upper,
        );
        let gaps = if rules.gaps { Gaps::new(problem, &choices.holders) } else { Gaps::default() };
        Self { problem, gaps, runs, choices, charges }
    }

    /// The variable of the makespan.
    #[inline]
    pub(super) fn makespan(&self) -> usize {
        self.runs.variables()
    }

    /// The values of all variables but the orders and the numbers in a schedule with this `choice` of modes.
    pub(super) fn values(&self, starts: Vec<Time>, choice: &[u32]) -> Vec<Time> {
        let makespan = self.problem.makespan(&starts, choice);
        let times = self.runs.values(starts, choice).into_iter();
        times.chain([makespan, 1]).chain(self.choices.values(choice)).collect()
    }
}
