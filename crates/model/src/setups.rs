//! The time that a machine needs to change from one family of tasks to another.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use crate::calendar::Joined;
use crate::{
    Breaks, ModelError, Project, ProjectBuilder, Resource, ResourceId, Schedule, TaskId, Time,
};

/// Names a family of one project. Families are numbered from 0 in the order that they were added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FamilyId(u32);

impl FamilyId {
    /// The family's position in [`Project::families`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a resource of capacity 1 needs between one task and the next, by their families.
///
/// A setup needs only the resource, so it may be done before its task is released. It pauses in the
/// resource's breaks and while its capacity is 0. A task without a family needs none, and nor does
/// the one after it. Tasks that take no time play no part. A detour through a third family may be
/// faster than the direct change.
///
/// ```
/// use chainspan_model::{Project, Schedule, verify};
///
/// let mut plan = Project::builder();
/// let (oven, red, blue) = (plan.resource("oven", 1), plan.family("red"), plan.family("blue"));
/// plan.initial_family(oven, red).setup(oven, red, blue, 3);
/// let bake = plan.task("bake", 6, &[(oven, 1)]);
/// plan.task_family(bake, blue);
/// let project = plan.build()?;
///
/// let at = |start| Schedule::from_starts(&project, vec![start]).expect("one start a task");
/// assert!(verify(&project, &at(2)).is_err() && verify(&project, &at(3)).is_ok());
/// # Ok::<(), chainspan_model::ModelError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Setups {
    pub(crate) times: BTreeMap<(FamilyId, FamilyId), Time>,
    pub(crate) initial: Option<FamilyId>,
    pub(crate) breaks: Breaks,
}

impl Setups {
    /// The setup between a task of family `from` and the next one, of family `to`.
    pub fn time(&self, from: Option<FamilyId>, to: Option<FamilyId>) -> Time {
        from.zip(to).and_then(|pair| self.times.get(&pair)).copied().unwrap_or(0)
    }

    /// Each pair of families that was given a time, in order, with that time.
    pub fn times(&self) -> impl Iterator<Item = (FamilyId, FamilyId, Time)> + Clone {
        self.times.iter().map(|(&(from, to), &time)| (from, to, time))
    }

    /// The family that the resource is set up for at time 0.
    pub fn initial(&self) -> Option<FamilyId> {
        self.initial
    }

    /// The [breaks that only setups keep](ProjectBuilder::setup_breaks).
    pub fn breaks(&self) -> &Breaks {
        &self.breaks
    }
}

/// One setup in a schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Changeover {
    resource: ResourceId,
    previous: Option<TaskId>,
    task: TaskId,
    time: Time,
    begins: Time,
    ends: Time,
}

impl Changeover {
    /// The resource that is set up.
    pub fn resource(&self) -> ResourceId {
        self.resource
    }

    /// The task that it comes from, or `None` before the resource's first.
    pub fn previous(&self) -> Option<TaskId> {
        self.previous
    }

    /// The task that it is set up for.
    pub fn task(&self) -> TaskId {
        self.task
    }

    /// How long the setup works, pauses not counted.
    pub fn time(&self) -> Time {
        self.time
    }

    /// When it runs if it is begun as soon as the resource is free. It ends at [`Time::MAX`] if the
    /// resource is never there for long enough.
    pub fn earliest(&self) -> Range<Time> {
        self.begins..self.ends
    }
}

impl Resource {
    /// Its setups, if it was given any or an initial family.
    pub fn setups(&self) -> Option<&Setups> {
        self.setups.as_deref()
    }

    /// The times in which a setup stands still, in order. The last may end at [`Time::MAX`].
    #[doc(hidden)]
    pub fn setup_pauses(&self) -> Vec<Range<Time>> {
        let (mut absent, mut now) = (Vec::new(), 0);
        let mut until = |to: Time, capacity| {
            absent.extend((now < to && capacity == 0).then_some(now..to));
            now = to;
        };
        for period in &self.periods {
            until(period.from, self.capacity);
            until(period.to, period.capacity);
        }
        until(Time::MAX, self.capacity);
        let own = self.setups().map_or(&[][..], |setups| setups.breaks.times());
        Joined(vec![&absent, self.breaks.times(), own]).collect()
    }

    pub(crate) fn check_setups(&self, resource: ResourceId) -> Result<(), ModelError> {
        let Some(setups) = self.setups() else { return Ok(()) };
        let name = self.name.clone();
        if self.is_budget || self.greatest_capacity() > 1 {
            return Err(ModelError::SetupsOnShared { resource, name });
        }
        match setups.times.values().find(|&&time| time < 0) {
            Some(&value) => Err(ModelError::NegativeSetup { resource, name, value }),
            None => Ok(()),
        }
    }
}

impl ProjectBuilder {
    /// Adds a family: what a resource must be [set up](Setups) for to do a task.
    pub fn family(&mut self, name: impl Into<String>) -> FamilyId {
        self.project.families.push(name.into());
        FamilyId(self.project.families.len() as u32 - 1)
    }

    /// Puts `task` in `family`, replacing an earlier call.
    pub fn task_family(&mut self, task: TaskId, family: FamilyId) -> &mut Self {
        self.edit(task, |task| task.family = Some(family))
    }

    /// Makes `resource` need `time` between a task of family `from` and the next, of family `to`.
    pub fn setup(
        &mut self,
        resource: ResourceId,
        from: FamilyId,
        to: FamilyId,
        time: Time,
    ) -> &mut Self {
        self.edit_setups(resource, |setups| _ = setups.times.insert((from, to), time))
    }

    /// Has `resource` set up for `family` at time 0. Otherwise its first task needs no setup.
    pub fn initial_family(&mut self, resource: ResourceId, family: FamilyId) -> &mut Self {
        self.edit_setups(resource, |setups| setups.initial = Some(family))
    }

    /// Makes the setups of `resource` stand still in `breaks` too, though its tasks need not.
    pub fn setup_breaks(&mut self, resource: ResourceId, breaks: Breaks) -> &mut Self {
        self.edit_setups(resource, |setups| setups.breaks = breaks)
    }

    fn edit_setups(&mut self, id: ResourceId, change: impl FnOnce(&mut Setups)) -> &mut Self {
        self.edit_resource(id, |it| change(Arc::make_mut(it.setups.get_or_insert_default())))
    }
}

impl Project {
    /// The names of the families, in the order that they were added.
    pub fn families(&self) -> &[String] {
        &self.families
    }

    /// The id of each family, in the order of [`Project::families`].
    pub fn family_ids(&self) -> impl ExactSizeIterator<Item = FamilyId> + Clone + use<> {
        (0..self.families.len() as u32).map(FamilyId)
    }

    /// The setups that take time in `schedule`, by resource and then in order of time.
    ///
    /// # Panics
    /// If the schedule does not fit this project.
    pub fn changeovers(&self, schedule: &Schedule) -> Vec<Changeover> {
        if self.resources.iter().all(|resource| resource.setups.is_none()) {
            return Vec::new();
        }
        let mut uses = Vec::new();
        for task in self.task_ids() {
            let mode = &self.task(task).modes()[schedule.mode(task)];
            let held = mode.demands.iter().filter(|_| mode.duration > 0);
            uses.extend(held.map(|&(resource, _)| (resource, schedule.start(task), task)));
        }
        uses.sort_unstable();
        let mut changeovers = Vec::new();
        for users in uses.chunk_by(|a, b| a.0 == b.0) {
            let resource = users[0].0;
            let Some(setups) = self.resource(resource).setups() else { continue };
            let (pauses, mut previous) = (self.resource(resource).setup_pauses(), None);
            for &(_, _, task) in users {
                let from = previous.map_or(setups.initial, |before| self.task(before).family);
                let time = setups.time(from, self.task(task).family);
                if time > 0 {
                    let free = previous.map_or(0, |before| schedule.finish(before));
                    let Range { start: begins, end: ends } = work(&pauses, free, time);
                    changeovers.push(Changeover { resource, previous, task, time, begins, ends });
                }
                previous = Some(task);
            }
        }
        changeovers
    }

    /// For each task, the longest setup that can come before it.
    pub(crate) fn longest_setups(&self) -> impl Iterator<Item = Time> {
        let mut longest = vec![0; self.families.len()];
        for (_, to, time) in
            self.resources.iter().filter_map(Resource::setups).flat_map(Setups::times)
        {
            longest[to.index()] = time.max(longest[to.index()]);
        }
        self.tasks.iter().filter_map(move |task| Some(longest[task.family?.index()]))
    }
}

/// The first stretch from `from` on that has `time` of work between the `pauses`.
fn work(pauses: &[Range<Time>], from: Time, time: Time) -> Range<Time> {
    let mut span = from..from.saturating_add(time);
    for pause in &pauses[pauses.partition_point(|pause| pause.end <= from)..] {
        if pause.start >= span.end {
            break;
        }
        span.end = span.end.saturating_add(pause.end - pause.start.max(from));
        if pause.start <= from {
            span.start = pause.end;
        }
    }
    span
}
