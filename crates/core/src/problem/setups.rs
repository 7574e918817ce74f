//! The setups of the problem's machines.
//!
//! A setup depends on the task *directly* before, and a detour may be faster. So the table's time
//! for two tasks binds only if no other comes between them.

use std::collections::BTreeSet;
use std::sync::Arc as Shared;

use super::calendar::{Calendars, Timing};
use super::{Demand, Problem, Rows, by_resource};
use crate::model::{FamilyId, Project, Resource, TaskId, Time};

/// The cells that all tables together may have in full. Beyond that, they list only what is not 0.
const MOST_CELLS: usize = 1 << 22;

/// A family's number. That of tasks without one is 0, and no setup leads to it or from it.
pub(crate) type Family = u32;

/// The setups of one machine.
#[derive(Clone, Debug)]
pub(crate) struct SetupTable {
    /// What the machine is set up for at time 0.
    pub(crate) initial: Family,
    /// By family before, each family after that takes time, in order, with that time.
    pub(crate) listed: Shared<Rows<(Family, Time)>>,
    /// The same in full, or empty.
    cells: Shared<[Time]>,
}

impl SetupTable {
    #[inline]
    pub(crate) fn time(&self, from: Family, to: Family) -> Time {
        match self.cells.get(from as usize * self.listed.len() + to as usize) {
            Some(&time) => time,
            None => {
                let row = &self.listed[from as usize];
                row.binary_search_by_key(&to, |cell| cell.0).map_or(0, |at| row[at].1)
            }
        }
    }
}

/// Empty if no setup takes time. A resource with a table has a capacity of 1 at most.
#[derive(Clone, Debug, Default)]
pub(crate) struct Setups {
    /// By task.
    pub(crate) families: Vec<Family>,
    /// By resource.
    tables: Vec<Option<SetupTable>>,
    pauses: Calendars,
}

/// Whether some setup of `resource` takes time.
pub(super) fn has_setups(resource: &Resource) -> bool {
    resource.setups().is_some_and(|setups| setups.times().any(|(_, _, time)| time > 0))
}

impl Setups {
    /// For `tasks` of `project` in this order, and its `resources` at these positions.
    pub(super) fn new(
        project: &Project,
        tasks: &[TaskId],
        resources: &[usize],
        unit: Time,
    ) -> Self {
        let resources =
            resources.iter().map(|&at| Some(&project.resources()[at]).filter(|it| has_setups(it)));
        let (count, machines) = (project.families().len() + 1, resources.clone().flatten().count());
        if machines == 0 {
            return Self::default();
        }
        let number = |family: Option<FamilyId>| family.map_or(0, |it| it.index() as Family + 1);
        let table = |resource: Option<&Resource>| {
            let setups = resource?.setups()?;
            let cells = setups.times().filter(|it| it.2 > 0).map(|(from, to, time)| {
                (number(Some(from)) as usize, (number(Some(to)), time / unit))
            });
            let (listed, mut cells) = (Rows::group(count, cells), Vec::new());
            if count.saturating_mul(count).saturating_mul(machines) <= MOST_CELLS {
                cells.resize(count * count, 0);
                listed
                    .pairs()
                    .for_each(|(from, &(to, time))| cells[from * count + to as usize] = time);
            }
            Some(SetupTable {
                initial: number(setups.initial()),
                listed: listed.into(),
                cells: cells.into(),
            })
        };
        let pauses = resources.clone().map(|it| it.map(Resource::setup_pauses).unwrap_or_default());
        Self {
            families: tasks.iter().map(|&task| number(project.task(task).family())).collect(),
            tables: resources.map(table).collect(),
            pauses: Calendars::of_pauses(pauses, unit),
        }
    }

    /// The same for only these tasks. The first of them on a resource that `is_begun` needs no setup.
    #[cfg(feature = "all-engines")]
    pub(super) fn picked(&self, tasks: &[usize], is_begun: &[bool]) -> Self {
        let mut tables = self.tables.clone();
        tables
            .iter_mut()
            .zip(is_begun)
            .filter(|it| *it.1)
            .flat_map(|it| it.0)
            .for_each(|it| it.initial = 0);
        let families = tasks.iter().filter_map(|&task| self.families.get(task).copied()).collect();
        Self { families, tables, pauses: self.pauses.clone() }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.tables.is_empty()
    }

    #[inline]
    pub(crate) fn table(&self, resource: usize) -> Option<&SetupTable> {
        self.tables.get(resource)?.as_ref()
    }

    /// The resources that have setups, with their tables.
    pub(crate) fn machines(&self) -> impl Iterator<Item = (usize, &SetupTable)> + Clone {
        self.tables.iter().enumerate().filter_map(|(resource, it)| Some((resource, it.as_ref()?)))
    }

    /// The setup on `resource` for task `after`, directly after task `before` or else as its first.
    #[inline]
    pub(crate) fn time(&self, resource: usize, before: Option<usize>, after: usize) -> Time {
        self.table(resource).map_or(0, |table| {
            table.time(before.map_or(table.initial, |it| self.families[it]), self.families[after])
        })
    }

    /// How a setup of `time` on `resource` pauses. Unlike a task, it may be begun in a pause.
    #[inline]
    pub(crate) fn timing(&self, resource: usize, time: Time) -> Timing<'_> {
        self.pauses.timing(resource, time)
    }

    /// When `resource`, which is free from `free` on, has been set up for `time`.
    #[inline]
    pub(crate) fn ready(&self, resource: usize, free: Time, time: Time) -> Time {
        if time == 0 { free } else { self.timing(resource, time).finish(free) }
    }

    /// For each task, the longest setup that can come before it.
    pub(super) fn longest(&self) -> impl Iterator<Item = Time> {
        let mut longest = vec![0; self.machines().next().map_or(0, |it| it.1.listed.len())];
        for (_, &(to, time)) in self.machines().flat_map(|(_, table)| table.listed.pairs()) {
            longest[to as usize] = time.max(longest[to as usize]);
        }
        self.families.iter().map(move |&family| longest[family as usize])
    }
}

impl Problem {
    /// No schedule has less setup time. A machine must enter each family that surely runs on it from
    /// another one that may, but for the first, which it enters from its initial family.
    pub(crate) fn least_setup_time(&self) -> Time {
        let families = |users: &mut dyn Iterator<Item = &Demand>| {
            BTreeSet::from_iter(users.map(|user| self.setups.families[user.task as usize]))
        };
        let possible = by_resource(&self.modes.demands, self.capacities.len());
        let of_machine = |(machine, table): (usize, &SetupTable)| {
            let possible = families(&mut possible[machine].iter());
            let (mut sum, mut saving) = (0, 0);
            for to in families(&mut self.users[machine].iter()) {
                let times =
                    possible.iter().filter(|&&from| from != to).map(|&from| table.time(from, to));
                // Most pairs of a large table are left out, so the first 0 comes soon.
                let entry = times
                    .map(|time| Some(time).filter(|&time| time > 0))
                    .collect::<Option<Vec<_>>>();
                let first = table.time(table.initial, to);
                let entry = entry.map_or(0, |times| times.into_iter().min().unwrap_or(first));
                (sum, saving) = (sum + entry, saving.max(entry - first));
            }
            (sum - saving).min(self.last_finish())
        };
        self.setups.machines().map(of_machine).sum()
    }

    /// The sum of the setups in a schedule.
    pub(crate) fn setup_time(&self, starts: &[Time], choice: &[u32]) -> Time {
        let held = choice.iter().flat_map(|&mode| &self.modes.demands[mode as usize]);
        let held = held.filter(|held| self.setups.table(held.resource as usize).is_some());
        let mut uses =
            Vec::from_iter(held.map(|it| (it.resource, starts[it.task as usize], it.task)));
        uses.sort_unstable();
        let setup = |(at, &(resource, _, task)): (usize, &(u32, Time, u32))| {
            let before = uses[..at].last().filter(|before| before.0 == resource);
            self.setups.time(resource as usize, before.map(|it| it.2 as usize), task as usize)
        };
        uses.iter().enumerate().map(setup).sum()
    }
}
