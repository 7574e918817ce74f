//! What a schedule is judged by, and the one evaluator of it.
//!
//! The engines minimise [`Objective::makespan`], the only one that a caller can ask for. The solver
//! builds others from the same [`Term`]s to settle due dates and to break ties.

use crate::model::Time;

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

/// One measure of a schedule. An earlier finish never raises any of them.
#[derive(Clone, Debug)]
pub(crate) enum Term {
    /// The latest finish, but no less than `floor`.
    Makespan { floor: Time },
    /// The weights of the tasks that finish after their due times.
    Tardy(Vec<Charge>),
    /// The sum of weight × time late. With due times of 0, that is the sum of the finishes.
    Tardiness(Vec<Charge>),
}

impl Term {
    fn charges(&self) -> &[Charge] {
        match self {
            Self::Makespan { .. } => &[],
            Self::Tardy(charges) | Self::Tardiness(charges) => charges,
        }
    }

    fn value(&self, finishes: &[Time], unit: Time) -> i128 {
        let late = self.charges().iter().map(|charge| {
            (i128::from(charge.weight), i128::from(finishes[charge.task] * unit - charge.due))
        });
        let late = late.filter(|&(_, time)| time > 0);
        match *self {
            Self::Makespan { floor } => {
                finishes.iter().map(|finish| finish * unit).fold(floor, Time::max).into()
            }
            Self::Tardy(_) => late.map(|(weight, _)| weight).sum(),
            Self::Tardiness(_) => late.map(|(weight, time)| weight * time).sum(),
        }
    }
}

/// Terms in levels: a later one only decides among schedules that are equal in the earlier ones.
#[derive(Clone, Debug)]
pub(crate) struct Objective {
    levels: Vec<Term>,
    /// How many of the terms' units of time make one of the schedule's.
    unit: Time,
}

/// The first level that charges a task, and its due time there. Lower is more urgent.
pub(crate) type Urgency = (usize, Time);

impl Objective {
    /// `levels` is not empty.
    pub(crate) fn new(levels: Vec<Term>, unit: Time) -> Self {
        Self { levels, unit }
    }

    /// Prices a schedule whose tasks have these `finishes`.
    pub(crate) fn score(&self, finishes: &[Time]) -> Score {
        self.levels.iter().map(|term| term.value(finishes, self.unit)).collect()
    }

    /// For each of `tasks` tasks, a hint of how much it gains from going first.
    pub(crate) fn urgencies(&self, tasks: usize) -> Vec<Urgency> {
        let mut urgencies = vec![(usize::MAX, 0); tasks];
        for (level, term) in self.levels.iter().enumerate().rev() {
            term.charges().iter().for_each(|charge| urgencies[charge.task] = (level, charge.due));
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
    fn each_level_is_priced_in_the_terms_own_unit() {
        let makespan = Term::Makespan { floor: 45 };
        let objective =
            Objective::new(vec![Term::Tardy(charges()), Term::Tardiness(charges()), makespan], 10);
        assert_eq!(objective.score(&[3, 1, 4]), [3, 3 * 15, 45]);
        assert_eq!(objective.score(&[4, 5, 2]), [7, 7 * 10, 50]);
        assert_eq!(objective.urgencies(3), [(0, 30), (usize::MAX, 0), (0, 25)]);
    }
}
