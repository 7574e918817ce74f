//! Ranks the schedules that the objective leaves equal: by their missed due dates, or by the
//! finishes of the tasks of each priority.
//!
//! These sums can be negative, and no check of the model keeps them within a [`Cost`]. So they are
//! wider than a level's, which [`Problem::cost`] alone works out.

use crate::model::{Cost, Time};
use crate::problem::Problem;

/// The value of each level. They are compared in order, and less is better.
pub(crate) type Score = Vec<i128>;

/// A task's part in a sum.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Charge {
    pub(crate) task: usize,
    /// The time from which it is charged.
    pub(crate) due: Time,
    pub(crate) weight: i64,
}

/// One measure of a schedule.
#[derive(Clone, Debug)]
pub(crate) enum Criterion {
    /// What the problem minimises, but no less than `floor`. To pass a cap is worse than any cost.
    Cost { floor: Cost },
    /// The latest finish, but no less than `floor`.
    Makespan { floor: Time },
    /// The weights of the tasks that finish after their due times.
    Tardy(Vec<Charge>),
    /// The sum of weight × time late. With due times of 0, that is the sum of the finishes.
    Tardiness(Vec<Charge>),
}

impl Criterion {
    fn charges(&self) -> &[Charge] {
        match self {
            Self::Cost { .. } | Self::Makespan { .. } => &[],
            Self::Tardy(charges) | Self::Tardiness(charges) => charges,
        }
    }

    fn value(&self, problem: &Problem, finishes: &[Time], unit: Time) -> i128 {
        let late = self.charges().iter().map(|charge| {
            (i128::from(charge.weight), i128::from(finishes[charge.task] * unit - charge.due))
        });
        let late = late.filter(|&(_, time)| time > 0);
        match *self {
            Self::Cost { floor } => {
                let start = |(task, &finish)| problem.timing(task).last_start_ending_by(finish);
                let starts = Vec::from_iter(finishes.iter().enumerate().map(start));
                let cost = problem.cost(&starts, problem.modes.shortest());
                cost.map_or(i128::MAX, |cost| cost.max(floor).into())
            }
            Self::Makespan { floor } => {
                finishes.iter().map(|finish| finish * unit).fold(floor, Time::max).into()
            }
            Self::Tardy(_) => late.map(|(weight, _)| weight).sum(),
            Self::Tardiness(_) => late.map(|(weight, time)| weight * time).sum(),
        }
    }
}

/// Criteria in levels: a later one only decides among schedules that are equal in the earlier ones.
#[derive(Clone, Debug)]
pub(crate) struct Ranking {
    levels: Vec<Criterion>,
    /// How many of the criteria's units of time make one of the schedule's.
    unit: Time,
}

/// The first level that charges a task, and its due time there. Lower is more urgent.
pub(crate) type Urgency = (usize, Time);

impl Ranking {
    /// `levels` is not empty.
    pub(crate) fn new(levels: Vec<Criterion>, unit: Time) -> Self {
        Self { levels, unit }
    }

    /// Scores a schedule whose tasks have these `finishes`, and one mode each.
    pub(crate) fn score(&self, problem: &Problem, finishes: &[Time]) -> Score {
        self.levels.iter().map(|criterion| criterion.value(problem, finishes, self.unit)).collect()
    }

    /// For each of `tasks` tasks, a hint of how much it gains from going first.
    pub(crate) fn urgencies(&self, tasks: usize) -> Vec<Urgency> {
        let mut urgencies = vec![(usize::MAX, 0); tasks];
        for (level, criterion) in self.levels.iter().enumerate().rev() {
            criterion
                .charges()
                .iter()
                .for_each(|charge| urgencies[charge.task] = (level, charge.due));
        }
        urgencies
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn charges() -> Vec<Charge> {
        vec![Charge { task: 0, due: 30, weight: 7 }, Charge { task: 2, due: 25, weight: 3 }]
    }

    #[test]
    fn each_level_is_scored_in_the_unit_of_the_criteria() {
        let problem = &crate::testing::prepare(&crate::Project::default()).unwrap().problem;
        let makespan = Criterion::Makespan { floor: 45 };
        let ranking = Ranking::new(
            vec![Criterion::Tardy(charges()), Criterion::Tardiness(charges()), makespan],
            10,
        );
        assert_eq!(ranking.score(problem, &[3, 1, 4]), [3, 3 * 15, 45]);
        assert_eq!(ranking.score(problem, &[4, 5, 2]), [7, 7 * 10, 50]);
        assert_eq!(ranking.urgencies(3), [(0, 30), (usize::MAX, 0), (0, 25)]);
    }
}
