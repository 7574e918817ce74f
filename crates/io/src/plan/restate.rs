//! The objective and the setups of a project that never was a task list, as a list states them.

use std::collections::{BTreeMap, BTreeSet};

use chainspan_core::{Activity, FamilyId, Group, Term};

use super::Plan;
use super::task_list::{SetupTable, TaskList, TaskRow};
use crate::basics::{Error, make_distinct, quoted};

impl TaskList {
    /// The project of `plan` with all that its costs depend on. If the objective reads any group,
    /// the groups become summaries.
    pub(crate) fn with_stakes(plan: &Plan) -> Result<Self, Error> {
        let project = &plan.project;
        let mut dated = project.due_dates().chain(project.arrivals());
        let reads_groups =
            !project.objective().is_empty() && dated.any(|it| matches!(it.0, Activity::Group(_)));
        let outline = if reads_groups { outline(plan)? } else { Vec::new() };
        let mut list = Self::of_project(plan, &outline);
        (list.objective, list.plans_only_stored) = (plan.objective(), plan.earlier.is_some());

        let mut families = project.families().to_vec();
        make_distinct(&mut families, str::to_owned);
        let (mut tasks, mut groups) = (project.task_ids(), project.group_ids());
        let activity = |row| match list.is_summary(row) {
            true => groups.next().map(Activity::Group),
            false => tasks.next().map(Activity::Task),
        };
        let activities = Vec::from_iter((0..list.rows.len()).filter_map(activity));
        for (row, &activity) in list.rows.iter_mut().zip(&activities) {
            let (weight, early) = (project.weight(activity), project.earliness_weight(activity));
            let [weight, early] = [weight, early].map(|it| it as f64 / plan.weight_scale as f64);
            row.weight = (weight != 1.0).then_some(weight);
            row.earliness_weight = (early != weight).then_some(early);
            row.due = project.due(activity);
            if let Activity::Task(task) = activity {
                row.family = project.task(task).family().map(|it| families[it.index()].clone());
            }
        }
        let task_rows = Vec::from_iter(list.rows_of_tasks());
        for (task, start) in project.planned_starts() {
            list.rows[task_rows[task.index()]].planned = Some(start);
        }
        if list.minimizes(Term::FlowTime) {
            list.state_arrivals(plan, &activities)?;
        }
        list.state_setups(plan, &families)?;
        Ok(list)
    }

    /// A list counts flow time from the release of each outermost row.
    fn state_arrivals(&mut self, plan: &Plan, activities: &[Activity]) -> Result<(), Error> {
        let project = &plan.project;
        let arrivals = BTreeMap::from_iter(project.arrivals());
        for (row, activity) in self.rows.iter_mut().zip(activities) {
            let arrival = arrivals.get(activity).copied();
            if let (Activity::Group(group), Some(arrival @ 0..)) = (*activity, arrival) {
                let tasks = project.groups()[group.index()].tasks();
                let is_release = tasks.iter().all(|&it| project.task(it).release() >= arrival);
                row.release = if is_release { arrival } else { 0 };
            }
            if arrival != row.parent.is_none().then_some(row.release) {
                return Err(Error::unsupported(format!(
                    "a file counts flow time for each outermost task or group from its release, \
                     which the arrival of {} does not fit",
                    quoted(row.label())
                )));
            }
        }
        Ok(())
    }

    fn state_setups(&mut self, plan: &Plan, families: &[String]) -> Result<(), Error> {
        for (index, resource) in plan.project.resources().iter().enumerate() {
            let Some(setups) = resource.setups() else { continue };
            if !setups.breaks().is_empty() {
                let name = quoted(resource.name());
                let cause =
                    format!("a file cannot hold breaks that only the setups of {name} keep");
                return Err(Error::unsupported(cause));
            }
            let name = |family: FamilyId| families[family.index()].clone();
            let times = setups.times().map(|(from, to, time)| ((name(from), name(to)), time));
            let initial = setups.initial().map(name);
            self.setups.insert(index, SetupTable { times: times.collect(), initial, place: None });
        }
        // Reading takes a family that no setup names for a slip.
        let tabled = BTreeSet::from_iter(self.setups.values().flat_map(SetupTable::families));
        let unnamed = Vec::from_iter(families.iter().filter(|it| !tabled.contains(it.as_str())));
        if let Some(table) = self.setups.values_mut().next() {
            table.times.extend(unnamed.into_iter().map(|it| ((it.clone(), it.clone()), 0)));
        }
        Ok(())
    }
}

/// The project's tasks under a summary for each group. That takes groups of consecutive tasks, in
/// order, each of which lies inside or after those before it.
fn outline(plan: &Plan) -> Result<Vec<TaskRow>, Error> {
    let (project, mut rows) = (&plan.project, Vec::new());
    let mut groups = project.groups().iter().peekable();
    // The summaries around the next task, each with the end of its tasks.
    let mut open: Vec<(usize, usize)> = Vec::new();
    for (position, (task, id)) in project.tasks().iter().zip(&plan.ids).enumerate() {
        let mut add = |id: &str, name: &str, open: &[(usize, usize)]| {
            let (id, name, parent) = (id.into(), name.into(), open.last().map(|it| it.0));
            rows.push(TaskRow { id, name, parent, ..TaskRow::default() });
            rows.len() - 1
        };
        let span = |group: &Group| position..position + group.tasks().len();
        while let Some(group) = groups.next_if(|group| {
            group.tasks().iter().map(|task| task.index()).eq(span(group))
                && open.last().is_none_or(|outer| span(group).end <= outer.1)
        }) {
            open.push((add(group.name(), group.name(), &open), span(group).end));
        }
        add(id, task.name(), &open);
        open.retain(|summary| summary.1 > position + 1);
    }
    match groups.next() {
        None => Ok(rows),
        Some(group) => Err(Error::unsupported(format!(
            "a file holds groups only as an outline, which the group {} does not fit",
            quoted(group.name())
        ))
        .with_remedy("add each group's tasks one after another, and the groups in that order")),
    }
}
