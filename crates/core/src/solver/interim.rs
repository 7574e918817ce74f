//! What a running solve has so far, for a caller that shows it or may not see the solve's end.

use std::borrow::Cow;
use std::time::Duration;

use super::progress::{INTERVAL, LevelProgress, Progress};
use super::{late, polish};
use crate::model::{Cost, Project, Schedule, Time, verify};
use crate::outcome::{Limit, Outcome, Solution, Source};
use crate::platform::Clock;
use crate::problem::without_milestones;

/// After an outcome, the search has at least this long to itself, and this many times as long as
/// that took.
const LEAST_REST: Duration = Duration::from_millis(500);
const RESTS_FOR_ITS_WORK: u32 = 10;

pub(super) type Callback<'a> = dyn FnMut(&Outcome) + 'a;

/// The makespan, its bound, and the state of a level.
type Figures = (Option<Time>, Time, Option<LevelProgress>);

pub(super) struct Interim<'r, 'a> {
    /// The caller's. The searches are of stricter or looser copies.
    project: &'r Project,
    callback: &'r mut Callback<'a>,
    /// Those of the last schedule that was kept.
    figures: Figures,
    /// By level. Each holds among the schedules that are no worse in the levels before it.
    bounds: Vec<Cost>,
    unsent: Option<Solution>,
    not_before: Duration,
}

impl<'r, 'a> Interim<'r, 'a> {
    pub(super) fn new(project: &'r Project, callback: &'r mut Callback<'a>) -> Self {
        let (figures, bounds) = (Figures::default(), vec![0; project.objective().len()]);
        Self { project, callback, figures, bounds, unsent: None, not_before: INTERVAL }
    }

    /// Keeps the `best` schedule, which `progress` speaks of, if either is news.
    pub(super) fn keep(&mut self, progress: &Progress, best: impl FnOnce() -> Option<Solution>) {
        let figures = (progress.makespan, progress.lower_bound, progress.objective);
        if figures != self.figures
            && let Some(best) = best()
        {
            if let Some(LevelProgress { level, bound, .. }) = progress.objective {
                // A schedule that gains in this level may lose in the later ones.
                self.bounds[level..].fill(0);
                self.bounds[level] = bound;
            }
            self.unsent = Some(Solution { lower_bound: progress.lower_bound, ..best });
            self.figures = figures;
        }
    }

    pub(super) fn keep_without_bound(&mut self, schedule: Schedule) {
        self.unsent = Some(Solution::new((schedule, Source::Greedy), (0, Source::CriticalPath)));
    }

    pub(super) fn send_if_due(&mut self, clock: Clock) {
        let Some(best) = self.unsent.take_if(|_| clock.elapsed() >= self.not_before) else {
            return;
        };
        let began = clock.elapsed();
        if let Some(best) = self.presentable(best) {
            (self.callback)(&Outcome::Stopped { best, why: Limit::Cancelled });
        }
        let ended = clock.elapsed();
        self.not_before =
            ended + (ended.saturating_sub(began) * RESTS_FOR_ITS_WORK).max(LEAST_REST);
    }

    /// `best` without idle time, if it is valid. Only the end of a solve may claim a proof.
    fn presentable(&self, best: Solution) -> Option<Solution> {
        let project = self.project;
        let mut schedule = without_milestones(project, &best.schedule)?;
        verify(project, &schedule).ok()?;
        let stage = match project.costs(&schedule).split_last() {
            Some((_, caps)) => Cow::Owned(project.stage(caps)),
            None => Cow::Borrowed(project),
        };
        polish::take_out_idle_time(&stage, None, &mut schedule, |_, _| false);
        let schedule = late::place(&stage, &schedule).unwrap_or(schedule);
        verify(project, &schedule).ok()?;

        // As at the end: the search of a level covers only the schedules within its caps.
        let (costs, mut bounds) = (project.costs(&schedule), self.bounds.clone());
        let proved = costs.iter().zip(&bounds).take_while(|(cost, bound)| cost == bound).count();
        bounds.iter_mut().skip(proved + 2).for_each(|bound| *bound = 0);
        let lower_bound = match costs.is_empty() {
            true => best.lower_bound.min(schedule.makespan() - 1).max(0),
            false => best.lower_bound,
        };
        let best = Solution { schedule, lower_bound, ..best };
        best.with_level_bounds(project, &bounds).filter(|best| !best.is_proved())
    }
}

#[cfg(all(test, feature = "all-engines"))]
mod tests {
    use std::cell::Cell;
    use std::time::Duration;

    use crate::testing::{
        Mix, cheapest, dated_project, grouped_project, modal_project, optimum, priced_project,
    };
    use crate::{Limits, Outcome, Project, Solver, verify};

    /// Each look at it takes a second, so that every outcome is due.
    fn hurried_clock() -> Duration {
        thread_local!(static NOW: Cell<Duration> = const { Cell::new(Duration::ZERO) });
        NOW.replace(NOW.get() + Duration::from_secs(1))
    }

    /// The outcomes on the way, each with a valid schedule and no proof. To hear them changes nothing.
    fn interim_outcomes(project: &Project) -> Vec<Outcome> {
        let limits = Limits::default().threads(1).clock(hurried_clock).time(Duration::MAX);
        let solver = || Solver::new().limits(limits.clone());
        let mut heard = Vec::new();
        let last = solver().on_improvement(|it| heard.push(it.clone())).solve(project);
        assert_eq!(last, solver().solve(project), "{project:?}");
        for outcome in &heard {
            assert_eq!(verify(project, outcome.schedule().unwrap()), Ok(()), "{project:?}");
            assert!(!outcome.is_optimal(), "{project:?}");
        }
        heard
    }

    #[test]
    fn no_bound_on_the_way_passes_the_shortest_makespan() {
        for generate in [dated_project, grouped_project, modal_project] {
            let mut count = 0;
            for project in (0..200).map(generate) {
                let least = optimum(&project).map(|best| best.makespan());
                let heard = interim_outcomes(&project);
                assert!(heard.iter().all(|it| it.lower_bound() <= least), "{project:?}");
                count += heard.len();
            }
            assert!(count > 30, "{count}");
        }
    }

    #[test]
    fn a_schedule_comes_before_the_due_dates_are_settled() {
        let mut plan = Project::builder();
        let crew = plan.resource("crew", 1);
        for duration in [3, 2, 2] {
            let task = plan.task("", duration, &[(crew, 1)]);
            plan.due(task, 4);
        }
        let first = &interim_outcomes(&plan.build().unwrap())[0];
        assert_eq!((first.makespan(), first.lower_bound()), (Some(7), Some(0)));
    }

    #[test]
    fn no_bounds_on_the_way_pass_the_least_costs() {
        let mut raised = 0;
        for project in (0..300).map(|seed| priced_project(seed, Mix::ALL)) {
            let least = cheapest(&project).map(|best| project.costs(&best));
            for outcome in interim_outcomes(&project) {
                let levels = outcome.solution().unwrap().levels().iter();
                let (costs, bounds): (Vec<_>, Vec<_>) =
                    levels.map(|level| (level.value(), level.bound())).unzip();
                assert_eq!(costs, project.costs(outcome.schedule().unwrap()));
                raised += usize::from(bounds.iter().any(|&bound| bound > 0));
                assert!(Some(bounds) <= least, "{project:?}");
            }
        }
        assert!(raised > 30, "{raised}");
    }
}
