//! The 0/1 variables that choose the modes.
//!
//! Each mode has a literal, and exactly one of a task's is true. Any set of a task's modes can have
//! a literal too, such as "lasts at least 5" or "needs at least 3 of the crew". Reasons name those
//! rather than single modes, so that one nogood covers every mode that is as bad. With three modes
//! or fewer, each such literal is that of one mode or its negation.

use std::collections::BTreeMap;
use std::ops::Range;

use super::literal::{Lit, View};
use super::trail::Trail;
use crate::model::{Cost, Time, Units};
use crate::problem::{Problem, Rows, Timing};

/// A task holds at least `units` of some resource exactly if `guard` is true.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub(super) guard: Lit,
    pub(super) units: Units,
}

/// A task that holds a resource in some mode.
#[derive(Clone, Default)]
pub(super) struct Holder {
    pub(super) task: usize,
    /// What it holds in every mode.
    pub(super) least: Units,
    levels: Range<usize>,
}

/// A task lasts at least `long` if `guard` is true, and at most `short` if not.
pub(super) struct DurationStep {
    pub(super) task: usize,
    pub(super) guard: View,
    pub(super) short: Time,
    pub(super) long: Time,
}

pub(super) struct Choices<'a> {
    problem: &'a Problem,
    /// The view of the constant 1. The variables here follow it.
    always: View,
    /// By mode, the view that is flagged if it is chosen.
    views: Vec<View>,
    /// By variable, its task and the modes in which it is 1.
    tasks: Vec<u32>,
    sets: Rows<u32>,
    /// What ties the variables together.
    pub(super) nogoods: Rows<Lit>,
    pub(super) duration_steps: Vec<DurationStep>,
    /// By [level](crate::problem::Costs::levels): literals, each with what it adds to the cost of
    /// its task's cheapest mode.
    pub(super) cost_steps: Vec<Vec<(Lit, Cost)>>,
    /// By resource, in task order.
    pub(super) holders: Vec<Vec<Holder>>,
    levels: Vec<Level>,
}

impl<'a> Choices<'a> {
    /// `constant` is the variable that is always 1.
    pub(super) fn new(problem: &'a Problem, constant: usize) -> Self {
        let mut choices = Self {
            problem,
            always: 2 * constant as View,
            views: Vec::new(),
            tasks: Vec::new(),
            sets: Rows::default(),
            nogoods: Rows::default(),
            duration_steps: Vec::new(),
            cost_steps: problem.costs.levels().map(|_| Vec::new()).collect(),
            holders: vec![Vec::new(); problem.capacities.len()],
            levels: Vec::new(),
        };
        for task in 0..problem.len() {
            choices.add_modes(task);
            choices.add_steps(task);
        }
        choices
    }

    /// The number of variables.
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.tasks.len()
    }

    /// The task whose mode `variable` is about, if it is one of these.
    #[inline]
    pub(super) fn task(&self, variable: usize) -> Option<usize> {
        Some(*self.tasks.get(variable.checked_sub(self.always as usize / 2 + 1)?)? as usize)
    }

    /// That `mode` is chosen.
    #[inline]
    pub(super) fn is(&self, mode: usize) -> Lit {
        Lit::flag(self.views[mode])
    }

    /// The mode of `task`, once it is chosen.
    #[inline]
    pub(super) fn chosen(&self, task: usize, trail: &Trail) -> Option<usize> {
        self.problem.modes.of(task).find(|&mode| trail.holds(self.is(mode)))
    }

    /// The values of the variables for a `choice` of modes.
    pub(super) fn values(&self, choice: &[u32]) -> impl Iterator<Item = Time> {
        self.tasks
            .iter()
            .zip(self.sets.iter())
            .map(|(&task, set)| set.contains(&choice[task as usize]).into())
    }

    /// The value of one of the variables if its task takes `mode`.
    pub(super) fn value(&self, variable: usize, mode: usize) -> Time {
        self.sets[variable - self.always as usize / 2 - 1].contains(&(mode as u32)).into()
    }

    /// What `holder` may hold beyond the least, in rising order.
    #[inline]
    pub(super) fn levels(&self, holder: &Holder) -> &[Level] {
        &self.levels[holder.levels.clone()]
    }

    /// The highest level of `holder` whose guard passes.
    #[inline]
    pub(super) fn highest(&self, holder: &Holder, passes: impl Fn(Lit) -> bool) -> Level {
        let least = Level { guard: Lit::flag(self.always), units: holder.least };
        self.levels(holder).iter().rfind(|level| passes(level.guard)).copied().unwrap_or(least)
    }

    /// Whether `task` keeps a break in some mode.
    pub(super) fn has_breaks(&self, task: usize) -> bool {
        let modes = &self.problem.modes;
        modes.of(task).any(|mode| modes.timing(mode as u32).has_breaks())
    }

    /// For a task with breaks, its timing once that is known, and the literal that says so.
    pub(super) fn timing(&self, task: usize, trail: &Trail) -> Option<(Timing<'a>, Lit)> {
        let mode = self.chosen(task, trail).filter(|_| self.has_breaks(task))?;
        Some((self.problem.modes.timing(mode as u32), self.is(mode)))
    }

    fn add_variable(&mut self, task: usize, set: impl IntoIterator<Item = usize>) -> View {
        self.tasks.push(task as u32);
        self.sets.push(set.into_iter().map(|mode| mode as u32));
        self.always + 2 * self.tasks.len() as View
    }

    fn add_modes(&mut self, task: usize) {
        let modes = self.problem.modes.of(task);
        match modes.len() {
            1 => self.views.push(self.always),
            2 => {
                let view = self.add_variable(task, [modes.start]);
                self.views.extend([view, view + 1]);
            }
            _ => {
                for mode in modes.clone() {
                    let view = self.add_variable(task, [mode]);
                    self.views.push(view);
                    (modes.start..mode).for_each(|other| {
                        self.nogoods.push([other, mode].map(|mode| Lit::flag(self.views[mode])))
                    });
                }
                self.nogoods.push(self.views[modes].iter().map(|&view| !Lit::flag(view)));
            }
        }
    }

    /// Adds the literals for each duration, each cost and each demand of `task` but the least.
    fn add_steps(&mut self, task: usize) {
        let (all, modes, mut known) =
            (&self.problem.modes, self.problem.modes.of(task), BTreeMap::new());
        for mode in
            modes.clone().skip(1).filter(|&mode| all.durations[mode] > all.durations[mode - 1])
        {
            let guard = self.view_of(task, Vec::from_iter(mode..modes.end), &mut known);
            self.duration_steps.push(DurationStep {
                task,
                guard,
                short: all.durations[mode - 1],
                long: all.durations[mode],
            });
        }
        let functions = self.problem.costs.levels().map(|it| &it.by_mode).enumerate();
        for (level, by_mode) in functions.filter(|(_, by_mode)| !by_mode.is_empty()) {
            let mut costs = by_mode[modes.clone()].to_vec();
            costs.sort_unstable();
            for step in costs.windows(2).filter(|step| step[0] < step[1]) {
                let dearer = modes.clone().filter(|&mode| by_mode[mode] >= step[1]).collect();
                let guard = Lit::flag(self.view_of(task, dearer, &mut known));
                self.cost_steps[level].push((guard, step[1] - step[0]));
            }
        }
        let held = modes.clone().flat_map(|mode| {
            all.demands[mode].iter().map(move |held| (held.resource, held.units, mode))
        });
        let mut held = Vec::from_iter(held);
        held.sort_unstable();
        for users in held.chunk_by(|a, b| a.0 == b.0) {
            let (first, least) =
                (self.levels.len(), if users.len() == modes.len() { users[0].1 } else { 0 });
            for (at, &(_, units, _)) in users.iter().enumerate() {
                if units > at.checked_sub(1).map_or(least, |before| users[before].1) {
                    let mut set = Vec::from_iter(users[at..].iter().map(|user| user.2));
                    set.sort_unstable();
                    let guard = Lit::flag(self.view_of(task, set, &mut known));
                    self.levels.push(Level { guard, units });
                }
            }
            self.holders[users[0].0 as usize].push(Holder {
                task,
                least,
                levels: first..self.levels.len(),
            });
        }
    }

    /// The view that says that the mode of `task` is in `set`, which has some of them but not all.
    fn view_of(
        &mut self,
        task: usize,
        set: Vec<usize>,
        known: &mut BTreeMap<Vec<usize>, View>,
    ) -> View {
        let others = Vec::from_iter(
            self.problem.modes.of(task).filter(|mode| set.binary_search(mode).is_err()),
        );
        match (&set[..], &others[..]) {
            (&[only], _) => self.views[only],
            (_, &[only]) => self.views[only] ^ 1,
            _ if known.contains_key(&set) => known[&set],
            _ => {
                let view = self.add_variable(task, set.iter().copied());
                for (lit, modes) in [(Lit::flag(view), &set), (!Lit::flag(view), &others)] {
                    modes
                        .iter()
                        .for_each(|&mode| self.nogoods.push([Lit::flag(self.views[mode]), !lit]));
                    self.nogoods
                        .push(modes.iter().map(|&mode| !Lit::flag(self.views[mode])).chain([lit]));
                }
                known.insert(set, view);
                view
            }
        }
    }
}
