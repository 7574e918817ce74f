//! The project as the engines read it: renumbered, rescaled, and with its longest paths known.

mod graph;
mod prepare;
mod rows;

pub(crate) use graph::components;
pub(crate) use prepare::{Prepared, Unprepared};
pub(crate) use rows::Rows;

use crate::model::{Features, Time, Units};

/// One end of a link. The successor starts at least `offset` after the predecessor starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Arc {
    pub(crate) task: u32,
    pub(crate) offset: Time,
}

/// What one task holds of one resource.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Demand {
    pub(crate) task: u32,
    pub(crate) resource: u32,
    pub(crate) units: Units,
}

/// A project whose links can be met and whose tasks each fit the capacities.
///
/// Tasks are numbered so that every arc goes forward, save within a cycle of lags. Tasks of zero
/// duration stay, without demands. Resources that can never be short are gone, and there is at
/// most one arc from one task to another.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub(crate) durations: Vec<Time>,
    pub(crate) capacities: Vec<Units>,
    /// By task, in resource order.
    pub(crate) demands: Rows<Demand>,
    /// The same demands by resource, in task order.
    pub(crate) users: Rows<Demand>,
    pub(crate) successors: Rows<Arc>,
    pub(crate) predecessors: Rows<Arc>,
    /// The earliest start that release dates, fixed starts and links allow.
    pub(crate) heads: Vec<Time>,
    /// The least time that the links leave from a task's start to the project's end.
    pub(crate) tails: Vec<Time>,
    /// Whether a task must start exactly at its head.
    pub(crate) fixed: Vec<bool>,
    /// If there is a schedule, an optimal one ends by this time.
    pub(crate) horizon: Time,
    /// Every arc goes from a lower number to a higher one.
    pub(crate) acyclic: bool,
    /// The features that rule out schedules. A ring counts as letting a successor start first.
    pub(crate) features: Features,
}

impl Problem {
    pub(crate) fn len(&self) -> usize {
        self.durations.len()
    }

    /// The classic problem: acyclic, no dates, and each offset is its predecessor's duration.
    pub(crate) fn is_plain(&self) -> bool {
        self.features.is_empty()
    }

    /// The makespan without resource limits.
    pub(crate) fn critical_path(&self) -> Time {
        self.heads.iter().zip(&self.tails).map(|(head, tail)| head + tail).max().unwrap_or(0)
    }

    pub(crate) fn makespan(&self, starts: &[Time]) -> Time {
        starts.iter().zip(&self.durations).map(|(start, length)| start + length).max().unwrap_or(0)
    }

    /// Whether two tasks together need more of some resource than there is.
    pub(crate) fn clash(&self, a: usize, b: usize) -> bool {
        let others = &self.demands[b];
        self.demands[a].iter().any(|held| {
            others.binary_search_by_key(&held.resource, |other| other.resource).is_ok_and(|at| {
                u64::from(held.units) + u64::from(others[at].units)
                    > u64::from(self.capacities[held.resource as usize])
            })
        })
    }

    /// Whether no two users of `resource` fit side by side.
    pub(crate) fn is_machine(&self, resource: usize) -> bool {
        let (mut least, mut second) = (u64::from(Units::MAX), u64::from(Units::MAX));
        for user in &self.users[resource] {
            second = second.min(least.max(user.units.into()));
            least = least.min(user.units.into());
        }
        least + second > u64::from(self.capacities[resource])
    }

    /// A plain problem whose resources are all machines, at most one a task.
    pub(crate) fn is_shop(&self) -> bool {
        self.is_plain()
            && self.demands.iter().all(|held| held.len() <= 1)
            && (0..self.capacities.len()).all(|resource| self.is_machine(resource))
    }

    /// A plain problem with time running backwards. Task `i` becomes task `len - 1 - i`.
    pub(crate) fn reversed(&self) -> Self {
        assert!(self.is_plain(), "dates and lags have no mirror image");
        let (count, mirror) = (self.len(), |task: u32| self.len() as u32 - 1 - task);
        let (mut demands, mut successors) = (Rows::default(), Rows::default());
        for task in (0..count).rev() {
            let offset = self.durations[task];
            demands.push(self.demands[task].iter().map(|d| Demand { task: mirror(d.task), ..*d }));
            successors.push(
                self.predecessors[task].iter().map(|arc| Arc { task: mirror(arc.task), offset }),
            );
        }
        let backwards = || (0..count).rev();
        Self {
            durations: backwards().map(|i| self.durations[i]).collect(),
            capacities: self.capacities.clone(),
            users: by_resource(&demands, self.capacities.len()),
            demands,
            predecessors: transposed(&successors),
            successors,
            heads: backwards().map(|i| self.tails[i] - self.durations[i]).collect(),
            tails: backwards().map(|i| self.heads[i] + self.durations[i]).collect(),
            fixed: self.fixed.clone(),
            ..*self
        }
    }

    /// Turns a schedule of this problem into one of [`Self::reversed`], just as long.
    pub(crate) fn mirrored(&self, starts: &[Time]) -> Vec<Time> {
        let end = self.makespan(starts);
        (0..self.len()).rev().map(|task| end - starts[task] - self.durations[task]).collect()
    }
}

fn by_resource(demands: &Rows<Demand>, resources: usize) -> Rows<Demand> {
    Rows::group(resources, demands.pairs().map(|(_, held)| (held.resource as usize, *held)))
}

fn transposed(arcs: &Rows<Arc>) -> Rows<Arc> {
    let turned =
        |(from, arc): (usize, &Arc)| (arc.task as usize, Arc { task: from as u32, ..*arc });
    Rows::group(arcs.len(), arcs.pairs().map(turned))
}
