//! The ways in which a task can be done.

use crate::{Breaks, Project, ResourceId, Schedule, Time, Units};

/// One way to do a task: how long it takes, and what it needs.
///
/// ```
/// use chainspan_model::{Mode, Project, Schedule, verify};
///
/// let mut plan = Project::builder();
/// let (crane, money) = (plan.resource("crane", 1), plan.budget("money", 20));
/// let by_crane = Mode::new(2, &[(crane, 1), (money, 30)]);
/// let by_hand = Mode::new(6, &[(money, 5)]);
/// let lift = plan.task_with_modes("lift", [by_crane, by_hand]);
/// let project = plan.build()?;
///
/// let schedule = Schedule::from_starts_and_modes(&project, vec![0], vec![1]).expect("one each");
/// assert_eq!((schedule.mode(lift), schedule.finish(lift)), (1, 6));
/// assert_eq!(verify(&project, &schedule), Ok(()));
/// # Ok::<(), chainspan_model::ModelError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Mode {
    pub(crate) duration: Time,
    pub(crate) demands: Vec<(ResourceId, Units)>,
    pub(crate) breaks: Breaks,
}

impl Mode {
    /// A mode that holds renewable resources for `duration`, and spends from budgets. Demands on
    /// one resource add up.
    pub fn new(duration: Time, demands: &[(ResourceId, Units)]) -> Self {
        Self { duration, demands: demands.to_vec(), breaks: Breaks::default() }
    }

    /// Makes the task stand still in `breaks` if it runs in this mode, as well as in its own and
    /// those of the resources that it holds.
    #[must_use]
    pub fn with_breaks(self, breaks: Breaks) -> Self {
        Self { breaks, ..self }
    }

    /// The breaks that a task keeps only in this mode.
    pub fn breaks(&self) -> &Breaks {
        &self.breaks
    }

    /// How long the task works, breaks not counted. In no time it holds nothing, but still spends.
    pub fn duration(&self) -> Time {
        self.duration
    }

    /// What it holds and spends. In a project, that is one nonzero entry a resource, in resource
    /// order.
    pub fn demands(&self) -> &[(ResourceId, Units)] {
        &self.demands
    }
}

/// A task's modes. Most tasks have one, which needs no list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Modes {
    One(Mode),
    Listed(Vec<Mode>),
}

impl Modes {
    pub(crate) fn new(modes: Vec<Mode>) -> Self {
        <[Mode; 1]>::try_from(modes).map_or_else(Self::Listed, |[only]| Self::One(only))
    }

    #[inline]
    pub(crate) fn all(&self) -> &[Mode] {
        match self {
            Self::One(only) => std::slice::from_ref(only),
            Self::Listed(modes) => modes,
        }
    }

    pub(crate) fn all_mut(&mut self) -> &mut [Mode] {
        match self {
            Self::One(only) => std::slice::from_mut(only),
            Self::Listed(modes) => modes,
        }
    }
}

impl Project {
    /// The project with each task left only the mode that `schedule` gives it. All ids stay the
    /// same, so whatever reads single-mode projects can read the result.
    ///
    /// # Panics
    /// If the schedule was made for a project with fewer tasks or more modes.
    #[must_use]
    pub fn in_modes_of(&self, schedule: &Schedule) -> Self {
        self.keeping_modes(self.task_ids().map(|task| [schedule.mode(task)]), |_| true)
    }

    /// The project with each task left the modes at these positions, in this order, and with only
    /// the demands on resources that `matter`.
    #[doc(hidden)]
    pub fn keeping_modes(
        &self,
        positions: impl Iterator<Item = impl IntoIterator<Item = usize>>,
        matters: impl Fn(ResourceId) -> bool,
    ) -> Self {
        let mut project = self.clone();
        for (task, positions) in project.tasks.iter_mut().zip(positions) {
            let positions = Vec::from_iter(positions);
            let kept = |all: &[Mode]| {
                let mut modes = Vec::from_iter(positions.iter().map(|&at| all[at].clone()));
                modes.iter_mut().for_each(|mode| mode.demands.retain(|held| matters(held.0)));
                modes
            };
            task.modes = Modes::new(kept(task.modes()));
            if let Some(assumed) = task.assumed.as_mut().filter(|it| !it.least_modes.is_empty()) {
                assumed.least_modes = kept(&assumed.least_modes);
            }
        }
        project
    }
}
