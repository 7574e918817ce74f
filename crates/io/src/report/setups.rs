//! The setups of a schedule, as the pictures show them: each as soon as its resource is free.

use std::collections::BTreeMap;

use chainspan_core::{Changeover, Schedule, TaskId};

use super::axis::Axis;
use super::content::{Chart, ChartRow};
use super::words::shortened;
use crate::plan::Plan;

const LONGEST_NAME: usize = 40;

/// The setups before each of the plan's own tasks, or before a part of it.
pub(super) fn by_task(plan: &Plan, schedule: &Schedule) -> BTreeMap<TaskId, Vec<Changeover>> {
    let mut setups = BTreeMap::<_, Vec<_>>::new();
    for setup in plan.project.changeovers(schedule) {
        if let Some(task) = plan.owner(setup.task()) {
            setups.entry(task).or_default().push(setup);
        }
    }
    setups
}

impl Chart<'_> {
    /// The setups before `task`.
    fn setups_before(&self, task: TaskId) -> &[Changeover] {
        self.setups.get(&task).map_or(&[], Vec::as_slice)
    }

    /// The setups that are drawn in `row`: all before its task, or those of its machine.
    pub(super) fn setups_in(&self, row: &ChartRow) -> Vec<Changeover> {
        match *row {
            ChartRow::Task { task, .. } => self.setups_before(task).to_vec(),
            ChartRow::Summary { .. } => Vec::new(),
            ChartRow::Machine { resource, ref operations } => {
                let all = operations.iter().flat_map(|&task| self.setups_before(task));
                all.filter(|setup| Some(setup.resource().index()) == resource).copied().collect()
            }
        }
    }

    /// Such as `oven from red to blue, 3 hours`.
    pub(super) fn describe_setup(&self, setup: &Changeover) -> String {
        let resource = self.project.resource(setup.resource());
        let family = |task| self.project.task(task).family();
        let from = setup.previous().map_or_else(|| resource.setups()?.initial(), family);
        let [from, to] = [from, family(setup.task())].map(|family| {
            shortened(family.map_or("", |it| &self.project.families()[it.index()]), LONGEST_NAME)
        });
        let name = shortened(resource.name(), LONGEST_NAME);
        format!("{name} from {from} to {to}, {}", self.words.length(setup.time()))
    }
}

impl Axis<'_> {
    /// The two ends of the bar of a setup.
    pub(super) fn setup(&self, setup: &Changeover) -> (f64, f64) {
        (self.start(setup.earliest().start), self.finish(setup.earliest().end))
    }
}
