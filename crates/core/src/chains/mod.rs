//! Splits the tasks into the fewest chains: the first stage of Servakh's algorithm.

mod matching;
mod order;
#[cfg(test)]
mod tests;
mod unbalance;

pub(crate) use order::{Closure, Order};

use crate::cause::Cause;
use crate::magnitude::Magnitude;
use crate::model::{Mode, Project, TaskId, Time};
use crate::problem::{Case, Cases, Prepared, Unprepared};

/// The fewest chains that hold a project's tasks, and the proof that there are no fewer.
///
/// In a chain, the links make each task finish before the next starts, directly or through other
/// tasks. Links that allow an overlap do not count, nor do those of groups. Tasks of zero duration
/// pass the order on but are on no chain. A task with several modes counts with the duration of its
/// shortest.
///
/// ```
/// use chainspan_core::{ChainPartition, Project};
///
/// let mut plan = Project::builder();
/// let [walls, roof, drive] = ["walls", "roof", "drive"].map(|name| plan.task(name, 3, &[]));
/// plan.precedes(walls, roof);
/// let partition = ChainPartition::of(&plan.build()?)?;
/// assert_eq!(partition.chains(), [vec![walls, roof], vec![drive]]);
/// assert_eq!(partition.grid_points().exact(), Some(7 * 4));
/// assert_eq!(partition.reduced_grid_points().exact(), Some(3 * 2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChainPartition {
    chains: Vec<Vec<TaskId>>,
    antichain: Vec<TaskId>,
    grid_points: Magnitude,
    reduced_grid_points: Magnitude,
}

impl ChainPartition {
    /// Partitions `project`, or says why its links and dates cannot be met. Resources are ignored.
    ///
    /// Among the minimum partitions it picks one whose grid is small, though not always the
    /// smallest. That step is skipped once tasks times chains pass eight million.
    pub fn of(project: &Project) -> Result<Self, Cause> {
        let prepared = links_alone(project)?;
        let order = Order::of(&prepared.problem);
        let mut cover = matching::minimum_cover(&order, &|| false).expect("never interrupted");
        unbalance::unbalance(&order, &mut cover.chains);
        let ids = |nodes: &Vec<u32>| -> Vec<TaskId> {
            nodes.iter().map(|&n| prepared.originals[order.tasks[n as usize] as usize]).collect()
        };
        let chains: Vec<Vec<TaskId>> = cover.chains.iter().map(ids).collect();
        let shortest = |id| project.task(id).modes().iter().map(Mode::duration).min().unwrap_or(0);
        let lengths = chains.iter().map(|c| c.iter().map(|&id| shortest(id)).sum::<Time>());
        Ok(Self {
            grid_points: grid_points(lengths.clone()),
            reduced_grid_points: grid_points(lengths.map(|length| length / prepared.unit)),
            antichain: ids(&cover.antichain),
            chains,
        })
    }

    /// The chains, longest first, each in running order.
    pub fn chains(&self) -> &[Vec<TaskId>] {
        &self.chains
    }

    /// The number of chains. It is also the most tasks that the links let run at once.
    pub fn width(&self) -> usize {
        self.chains.len()
    }

    /// [`width`](Self::width) tasks of which none comes before another. No two fit on one chain,
    /// so no partition has fewer chains.
    pub fn antichain(&self) -> &[TaskId] {
        &self.antichain
    }

    /// The number of points in the paper's grid: the product of each chain's total duration plus one.
    pub fn grid_points(&self) -> Magnitude {
        self.grid_points
    }

    /// The points that [`Engine::Grid`](crate::Engine::Grid) fills: the same, with durations in the
    /// greatest unit that divides all the project's times.
    pub fn reduced_grid_points(&self) -> Magnitude {
        self.reduced_grid_points
    }
}

/// The makespan of `project` if resources were unlimited, or why its links and dates cannot be met.
/// With modes it is a lower bound on that, from the shortest of each task. So it is with links from
/// a group's start or to its finish.
pub fn critical_path(project: &Project) -> Result<Time, Cause> {
    let length = |project: &Project| {
        links_alone(project).map(|prepared| prepared.problem.critical_path() * prepared.unit)
    };
    let cases = project.group_links().first().and_then(|_| Cases::new(project));
    match cases.and_then(|cases| cases.project_of(&Case::new())) {
        Some(relaxed) => length(&relaxed).map_err(|cause| cause.among_tasks_of(project)),
        None => length(project),
    }
}

fn links_alone(project: &Project) -> Result<Prepared, Cause> {
    Prepared::ignoring_excess(project, &|| false).map_err(|fault| match fault {
        Unprepared::Infeasible(cause) => cause,
        Unprepared::Interrupted => unreachable!("never interrupted"),
    })
}

/// The fewest chains of nodes, longest first; `None` if `interrupted` said so.
pub(crate) fn partition(order: &Order, interrupted: &dyn Fn() -> bool) -> Option<Vec<Vec<u32>>> {
    let mut chains = matching::minimum_cover(order, interrupted)?.chains;
    unbalance::unbalance(order, &mut chains);
    Some(chains)
}

pub(crate) fn grid_points(lengths: impl Iterator<Item = Time>) -> Magnitude {
    lengths.fold(Magnitude::ONE, |points, length| points.times(length as u64 + 1))
}
