//! What is known of each variant, and what one search tells of the others.
//!
//! A variant *relaxes* another if the projects are equal but for capacities, and it has at all times
//! as much of each resource, or as much as all tasks together can use. Capacities enter no duration,
//! date or cost; the setups that they can pause are on resources that never change. So it has every
//! schedule of the other, at the same cost, whatever other features there are. That gives:
//!
//! - A schedule serves each variant that relaxes its own, and any other in which it passes the verifier.
//! - If a variant has no schedule, none that it relaxes has one.
//! - A bound holds in each variant that its own relaxes, among the same schedules as it did there.
//!
//! The last words matter twice. The bound of a later level is about the schedules that are no worse
//! than a certain one in the earlier levels, so it is used only beside a schedule that costs the same
//! in those. And with due dates but no objective, a bound is about the schedules that are nowhere
//! later than a certain one, so it is used only beside one of those. More capacity can then lengthen
//! the best schedule: with a second crane, an urgent lift is on time and the rest ends later.

use std::sync::Arc;

use super::variant::{Family, Variant};
use crate::cause::Cause;
use crate::error::SolveError;
use crate::model::{Cost, Project, Schedule, TaskId, Time, verify};
use crate::outcome::{LevelCost, Limit, Outcome, Solution, Source};

/// A verified schedule, measured for its family.
pub(super) struct Found {
    pub(super) schedule: Schedule,
    source: Source,
    /// The number of due dates that it misses and the sum of the misses, if there is no objective.
    misses: (usize, Time),
    /// In each level, or without an objective its makespan.
    costs: Vec<Cost>,
    pub(super) peaks: Vec<u64>,
}

/// By how much `schedule` misses each due date, unless an objective prices that.
fn lateness<'a>(project: &'a Project, schedule: &'a Schedule) -> impl Iterator<Item = Time> + 'a {
    let late = |id: TaskId| Some((schedule.finish(id) - project.task(id).due()?).max(0));
    project.task_ids().filter(|_| project.objective().is_empty()).filter_map(late)
}

impl Found {
    fn new(family: &Family, schedule: Schedule, source: Source) -> Arc<Self> {
        let project = &*family.project;
        let misses = lateness(project, &schedule)
            .filter(|&late| late > 0)
            .fold((0, 0), |(count, sum), late| (count + 1, late.saturating_add(sum)));
        let costs = match project.objective() {
            [] => vec![schedule.makespan()],
            _ => project.costs(&schedule),
        };
        Arc::new(Self { peaks: family.peaks(&schedule), schedule, source, misses, costs })
    }

    /// Less is better.
    pub(super) fn rank(&self) -> ((usize, Time), &[Cost]) {
        (self.misses, &self.costs)
    }

    fn is_punctual(&self) -> bool {
        self.misses.0 == 0
    }

    fn is_nowhere_later(&self, other: &Self, project: &Project) -> bool {
        let mut both = lateness(project, &self.schedule).zip(lateness(project, &other.schedule));
        self.is_punctual() || self.misses.1 <= other.misses.1 && both.all(|(own, its)| own <= its)
    }
}

/// The bounds that one search has proved.
struct Proof {
    /// The schedule that it ended with.
    beside: Option<Arc<Found>>,
    /// For each of that schedule's costs.
    bounds: Vec<Cost>,
    /// On the makespan.
    shortest: Time,
    source: Source,
    is_optimal: bool,
}

impl Proof {
    /// What it says of `level` in a variant that it holds for, whose best schedule is `best`.
    fn bound(&self, level: usize, best: Option<&Found>, family: &Family) -> Cost {
        let (project, bound) = (&*family.project, self.bounds.get(level).copied().unwrap_or(0));
        let is_in_scope = match (self.beside.as_deref(), best) {
            (None, _) => true,
            (Some(own), None) => level == 0 && lateness(project, &own.schedule).next().is_none(),
            (Some(own), Some(best)) => {
                own.costs[..level] == best.costs[..level] && best.is_nowhere_later(own, project)
            }
        };
        match best {
            _ if !is_in_scope => 0,
            // A schedule with a miss is optimal only if some miss is proved to be unavoidable.
            Some(best) if !best.is_punctual() && !self.is_optimal => bound.min(best.costs[0] - 1),
            _ => bound,
        }
    }
}

#[derive(Clone)]
pub(super) struct Entry {
    pub(super) variant: Variant,
    pub(super) best: Option<Arc<Found>>,
    /// A schedule of a similar variant, in whose order a good one of its own may be found.
    pub(super) guide: Option<Arc<Found>>,
    proofs: Vec<Arc<Proof>>,
    /// Why it has no schedule, if that is proved.
    pub(super) cause: Option<Cause>,
    /// It is optimal or infeasible.
    pub(super) is_proved: bool,
    /// What ended its last search, if more time would not have helped.
    stuck: Option<Limit>,
    was_searched: bool,
    pub(super) is_running: bool,
}

impl Entry {
    pub(super) fn new(variant: Variant) -> Self {
        Self {
            variant,
            best: None,
            guide: None,
            proofs: Vec::new(),
            cause: None,
            is_proved: false,
            stuck: None,
            was_searched: false,
            is_running: false,
        }
    }

    /// What is known of every variant that relaxes `below` and that `above` relaxes.
    pub(super) fn between(below: &Self, above: &Self) -> Self {
        let mut entry = Self::new(below.variant.clone());
        entry.best.clone_from(&below.best);
        entry.stuck = above.stuck;
        entry.take_proofs(&above.proofs, above.cause.is_some());
        entry
    }

    /// Whether a further search could gain anything.
    pub(super) fn is_open(&self) -> bool {
        !self.is_proved && self.stuck.is_none()
    }

    /// Whether it is open and has had no full search.
    pub(super) fn is_untried(&self) -> bool {
        self.is_open() && !self.was_searched
    }

    /// The schedule and the bound that its next search starts from. A start with misses would
    /// steer which due dates are missed, so a first search does without, as a solve does.
    pub(super) fn start(&self) -> (Option<Schedule>, (Cost, Source)) {
        let is_punctual = self.best.as_ref().is_none_or(|best| best.is_punctual());
        let start = self.best.as_ref().filter(|_| is_punctual || self.was_searched);
        let floor = if is_punctual { self.bound(0) } else { (0, Source::CriticalPath) };
        (start.map(|best| best.schedule.clone()), floor)
    }

    fn bound(&self, level: usize) -> (Cost, Source) {
        let (best, family) = (self.best.as_deref(), &*self.variant.family);
        let bounds = self.proofs.iter().map(|it| (it.bound(level, best, family), it.source));
        bounds.fold((0, Source::CriticalPath), |most, it| if it.0 > most.0 { it } else { most })
    }

    fn is_improved_by(&self, found: &Found) -> bool {
        !self.is_proved && self.best.as_ref().is_none_or(|best| found.rank() < best.rank())
    }

    /// Takes `found`, a schedule of `holder`, if it is better and valid here. Says whether it took
    /// the verifier to see that.
    fn offer(&mut self, found: &Arc<Found>, holder: &Variant) -> bool {
        if !self.is_improved_by(found) || !self.variant.admits(holder, &found.peaks) {
            return false;
        }
        let is_plain = self.variant.relaxes(holder);
        let is_valid = is_plain || verify(&self.variant.project(), &found.schedule).is_ok();
        if is_valid {
            self.best = Some(found.clone());
            self.take_proofs(&[], false);
        }
        is_valid && !is_plain
    }

    /// Takes a schedule of another family, if it happens to be valid here.
    fn offer_foreign(&mut self, found: &Found) {
        let (project, own) = (self.variant.project(), &found.schedule);
        let modes = project.task_ids().map(|task| own.mode(task)).collect();
        let schedule = Schedule::from_starts_and_modes(&project, own.starts().to_vec(), modes);
        if let Some(schedule) = schedule.filter(|it| verify(&project, it).is_ok()) {
            self.best = Some(Found::new(&self.variant.family, schedule, found.source));
        }
    }

    fn take_proofs(&mut self, proofs: &[Arc<Proof>], is_infeasible: bool) {
        self.proofs.extend_from_slice(proofs);
        if is_infeasible {
            self.cause.get_or_insert(Cause::Exhausted);
        }
        let meets = |(level, &cost): (usize, &Cost)| self.bound(level).0 >= cost;
        self.is_proved = self.cause.is_some()
            || self.best.as_ref().is_some_and(|best| best.costs.iter().enumerate().all(meets));
    }

    /// The length of its best schedule, and a bound on that.
    pub(super) fn makespans(&self) -> (Option<Time>, Time) {
        let bound = match self.variant.family.project.objective() {
            [] => self.bound(0).0,
            _ => self.proofs.iter().map(|proof| proof.shortest).max().unwrap_or(0),
        };
        (self.best.as_ref().map(|best| best.schedule.makespan()), bound)
    }

    /// `why` is what has ended the whole question.
    pub(super) fn outcome(&self, why: Limit) -> Result<Outcome, SolveError> {
        let fault = || SolveError::Internal("what if: a schedule contradicts a proof".to_owned());
        let (project, lower_bound) = (&*self.variant.family.project, self.makespans().1);
        let why = self.stuck.unwrap_or(why);
        let best = match (&self.best, &self.cause) {
            (Some(_), Some(_)) => return Err(fault()),
            (None, Some(cause)) => return Ok(Outcome::Infeasible(cause.clone())),
            (None, None) => return Ok(Outcome::Undecided { lower_bound, why }),
            (Some(best), None) => (best.schedule.clone(), best.source),
        };
        let bounds = Vec::from_iter((0..project.objective().len()).map(|it| self.bound(it).0));
        let best = Solution::new(best, (lower_bound, self.bound(0).1));
        let best = best.with_level_bounds(project, &bounds).ok_or_else(fault)?;
        Ok(if best.is_proved() { Outcome::Optimal(best) } else { Outcome::Stopped { best, why } })
    }
}

pub(super) struct Ledger {
    pub(super) entries: Vec<Entry>,
    /// Only tests turn it off.
    pub(super) shares: bool,
}

impl Ledger {
    /// Adds an entry that knows what the entries at `sources` tell of it, and gives its position.
    /// The most similar come first.
    pub(super) fn add(&mut self, variant: Variant, sources: &[usize]) -> usize {
        let mut entry = Entry::new(variant);
        for source in sources.iter().filter(|_| self.shares).map(|&at| &self.entries[at]) {
            match &source.best {
                Some(best) if entry.variant.is_related(&source.variant) => {
                    _ = entry.offer(best, &source.variant);
                }
                Some(best) if entry.best.is_none() => entry.offer_foreign(best),
                _ => {}
            }
            if source.variant.relaxes(&entry.variant) {
                entry.take_proofs(&source.proofs, source.cause.is_some());
                entry.guide = entry.guide.or_else(|| source.best.clone());
            }
        }
        self.entries.push(entry);
        self.entries.len() - 1
    }

    /// Notes the `outcome` of a search of the entry `at`, there and wherever else it holds. One that
    /// was `cut_short` on purpose says nothing of what a longer one could do.
    pub(super) fn record(&mut self, at: usize, outcome: Outcome, cut_short: bool) {
        let (is_optimal, limit, shortest) =
            (outcome.is_optimal(), outcome.limit(), outcome.lower_bound());
        let entry = &mut self.entries[at];
        let (variant, best) = (entry.variant.clone(), outcome.solution());
        let found = best.map(|best| {
            let kept = entry.best.as_ref().filter(|_| best.schedule_source == Source::Given);
            let source = kept.map_or(best.schedule_source, |kept| kept.source);
            Found::new(&variant.family, best.schedule.clone(), source)
        });
        let proof = shortest.map(|shortest| {
            let bounds = match variant.family.project.objective() {
                [] => vec![shortest],
                _ => best.iter().flat_map(|it| it.levels()).map(LevelCost::bound).collect(),
            };
            let source = best.map_or(Source::CriticalPath, Solution::bound_source);
            Arc::new(Proof { beside: found.clone(), bounds, shortest, source, is_optimal })
        });
        if let Some(found) = &found
            && (is_optimal || entry.best.as_ref().is_none_or(|best| found.rank() <= best.rank()))
        {
            entry.best = Some(found.clone());
        }
        if let Outcome::Infeasible(cause) = outcome {
            entry.cause = Some(cause);
        }
        if !cut_short {
            entry.stuck = limit.filter(|limit| !matches!(limit, Limit::Time | Limit::Cancelled));
            entry.was_searched = true;
        }
        entry.take_proofs(proof.as_slice(), false);

        // Once the schedule is verified for less, as for the base, most others need no verifier.
        let mut holder = variant.clone();
        let others = self.entries.iter_mut().enumerate();
        for (_, other) in others.filter(|it| self.shares && it.0 != at && !it.1.is_proved) {
            if let Some(found) = found.as_ref().filter(|_| other.variant.is_related(&variant)) {
                if !cut_short {
                    other.guide = Some(found.clone());
                }
                let known = if other.variant.relaxes(&variant) { &variant } else { &holder };
                if other.offer(found, known) && holder.relaxes(&other.variant) {
                    holder = other.variant.clone();
                }
            }
            if variant.relaxes(&other.variant) {
                other.take_proofs(proof.as_slice(), proof.is_none());
            }
        }
    }
}
