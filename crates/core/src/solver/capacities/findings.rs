//! The best schedule, the bound, and the work that has gone into each.

use super::crews::{Crew, Crews};
use super::frontier::Frontier;
use super::trials::Trials;
use crate::model::{Cost, Project};
use crate::outcome::{Limit, Solution, Source};

/// The trials' part of the work. It falls to the second once the best schedule has stood for most
/// of the search, as far as the gap is small.
const TRIALS_PART: f64 = 0.75;
const LEAST_TRIALS_PART: f64 = 0.1;
/// The gap, as a part of the cost, below which a proof becomes likely.
const SMALL_GAP: f64 = 0.08;

/// What all threads know.
pub(super) struct Findings {
    pub(super) best: Solution,
    pub(super) cost: Cost,
    pub(super) frontier: Frontier,
    pub(super) trials: Trials,
    /// The ticks spent on each kind of work, and on both when the best schedule was found.
    pub(super) refuting: u64,
    pub(super) trying: u64,
    improved_at: u64,
    /// What no further work can get past.
    pub(super) stuck: Option<Limit>,
}

impl Findings {
    /// From the `best` that an opening of so many `ticks` has found.
    pub(super) fn new(best: Solution, ticks: u64, project: &Project, crews: &Crews) -> Self {
        let cost = project.cost(&best.schedule);
        Self {
            frontier: Frontier::new(crews.least.clone()),
            trials: Trials::new(crews.of(project, &best.schedule), cost - best.lower_bound),
            best,
            cost,
            refuting: ticks,
            trying: 0,
            improved_at: 0,
            stuck: None,
        }
    }

    pub(super) fn is_gap_small(&self) -> bool {
        self.gap() < SMALL_GAP
    }

    pub(super) fn work(&self) -> u64 {
        self.refuting + self.trying
    }

    fn gap(&self) -> f64 {
        (self.cost - self.best.lower_bound) as f64 / self.cost as f64
    }

    pub(super) fn is_turn_of_trials(&self) -> bool {
        let hope = self.improved_at as f64 / self.work() as f64 + (self.gap() / SMALL_GAP).powi(2);
        let part = (TRIALS_PART * hope).clamp(LEAST_TRIALS_PART, TRIALS_PART);
        (self.trying as f64) < part * self.work() as f64
    }

    /// Takes in a schedule that finishes in time.
    pub(super) fn offer(&mut self, found: &Solution, project: &Project, crews: &Crews) {
        let cost = project.cost(&found.schedule);
        if cost < self.cost {
            tracing::debug!(cost, "cheaper crew");
            (self.best.schedule, self.best.schedule_source) =
                (found.schedule.clone(), found.schedule_source);
            (self.cost, self.improved_at) = (cost, self.work());
            self.trials.improve(crews.of(project, &found.schedule), crews);
        }
        self.update_bound(crews);
    }

    pub(super) fn refute(&mut self, crew: &Crew, crews: &Crews) {
        if !self.frontier.refute(crew, crews, self.cost) {
            self.stuck = Some(Limit::Size);
        }
        self.update_bound(crews);
    }

    fn update_bound(&mut self, crews: &Crews) {
        let bound = self.frontier.least_cost(crews).min(self.cost);
        if bound > self.best.lower_bound {
            tracing::debug!(bound, "dearer least crew");
            (self.best.lower_bound, self.best.bound_source) = (bound, Source::ResourceBound);
        }
    }
}
