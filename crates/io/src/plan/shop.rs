//! Shops: the machine that each operation holds, and its place in its job.

use chainspan_core::{ResourceId, Schedule, TaskId, Units};

use super::Plan;
use super::assignments::chosen_demands;
use crate::basics::quoted;

/// A task's place in a shop. Both numbers count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operation {
    pub(crate) job: usize,
    pub(crate) step: usize,
}

impl Operation {
    /// The job that it belongs to.
    pub fn job(self) -> usize {
        self.job
    }

    /// Its position in that job. In an open shop, that is only its position in the file.
    pub fn step(self) -> usize {
        self.step
    }
}

impl Plan {
    /// Whether the plan is a shop of any kind. Each task then holds one of the
    /// [`machines`](Self::machines). Any other resources are operators and the like, or in an open
    /// shop one for each job.
    pub fn is_shop(&self) -> bool {
        !self.operations.is_empty()
    }

    /// The resources that are a shop's machines. There are none in any other plan.
    pub fn machines(&self) -> impl ExactSizeIterator<Item = ResourceId> + Clone + use<> {
        if self.is_shop() { self.machines.clone() } else { Vec::new() }.into_iter()
    }

    /// A task's place in a shop.
    pub fn operation(&self, task: TaskId) -> Option<Operation> {
        self.operations.get(task.index()).copied()
    }

    /// The machine that `schedule` runs a task on, in a shop or where the file marks machines.
    ///
    /// # Panics
    /// If `schedule` comes from another project.
    pub fn machine(&self, schedule: &Schedule, task: TaskId) -> Option<ResourceId> {
        self.machine_in_mode(task, schedule.mode(task))
    }

    pub(crate) fn machine_in_mode(&self, task: TaskId, mode: usize) -> Option<ResourceId> {
        let position =
            |resource| self.machines.binary_search_by_key(&resource, |it| it.index()).ok();
        let stated = self.stated_demands(task, mode).into_iter();
        Some(self.machines[stated.filter_map(|held| position(held.0)).min()?])
    }

    /// What the file has a task hold. Lowering may have moved that to other tasks.
    fn stated_demands(&self, task: TaskId, mode: usize) -> Vec<(usize, Units)> {
        match self.row(task) {
            Some(row) => chosen_demands(row, mode).to_vec(),
            None => {
                let demands = self.project.task(task).modes()[mode].demands();
                demands.iter().map(|held| (held.0.index(), held.1)).collect()
            }
        }
    }

    /// Makes a plan that has a task list a shop, or says what it has that no shop does. If no
    /// machine is marked, an operation's is the first resource of which it takes all.
    pub(crate) fn make_shop(&mut self) -> Result<(), String> {
        let Some(list) = self.task_list.clone() else { return Ok(()) };
        let (resources, is_marked) = (&list.resources, !self.machines.is_empty());
        if let Some(budget) = resources.iter().find(|it| it.terms.is_budget) {
            return Err(format!("a budget, such as {}", quoted(&budget.name)));
        }
        let name = |task: usize| quoted(self.project.tasks()[task].name());
        let (mut is_machine, mut is_used) =
            (vec![false; resources.len()], vec![false; resources.len()]);
        for task in self.tasks() {
            for mode in 0..self.project.task(task).modes().len() {
                let demands = self.stated_demands(task, mode);
                let may_be_machine = |&&(resource, units): &&(usize, Units)| match is_marked {
                    true => resources[resource].terms.is_machine,
                    false => units == resources[resource].capacity,
                };
                let machine = demands.iter().filter(may_be_machine).min().ok_or_else(|| {
                    format!("task {}, which does not take a whole machine", name(task.index()))
                })?;
                is_machine[machine.0] = true;
                demands.iter().for_each(|held| is_used[held.0] = true);
            }
        }
        let task_of = |row: usize| list.task_rows.binary_search(&row).ok();
        let links = list.links.iter().filter_map(|link| task_of(link.from).zip(task_of(link.to)));
        let jobs = chains(0..self.listed, links, name)?;
        self.operations = vec![Operation { job: 0, step: 0 }; self.listed];
        for (job, tasks) in jobs.into_iter().enumerate() {
            tasks
                .into_iter()
                .zip(0..)
                .for_each(|(task, step)| self.operations[task] = Operation { job, step });
        }
        if !is_marked {
            let all = self.project.resource_ids();
            self.machines =
                all.filter(|it| is_machine[it.index()] || !is_used[it.index()]).collect();
        }
        Ok(())
    }
}

/// The jobs that `links` make of `tasks`, or what no shop has. Links with an end outside are ignored.
pub(crate) fn chains(
    tasks: std::ops::Range<usize>,
    links: impl Iterator<Item = (usize, usize)>,
    name: impl Fn(usize) -> String,
) -> Result<Vec<Vec<usize>>, String> {
    let (mut next, mut previous) = (vec![None; tasks.end], vec![None; tasks.end]);
    for (before, after) in links.filter(|link| tasks.contains(&link.0) && tasks.contains(&link.1)) {
        if *next[before].get_or_insert(after) != after {
            return Err(format!("task {}, which has several successors", name(before)));
        }
        if *previous[after].get_or_insert(before) != before {
            return Err(format!("task {}, which has several predecessors", name(after)));
        }
    }
    let firsts = tasks.clone().filter(|&task| previous[task].is_none());
    let jobs: Vec<Vec<usize>> = firsts
        .map(|first| std::iter::successors(Some(first), |&task| next[task]).collect())
        .collect();
    if jobs.iter().map(Vec::len).sum::<usize>() < tasks.len() {
        return Err("links that form a cycle".to_owned());
    }
    Ok(jobs)
}
