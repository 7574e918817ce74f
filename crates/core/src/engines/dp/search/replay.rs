//! From a path through the layers to a schedule.
//!
//! The path lists the tasks by start. The serial generator, given that list, starts none later
//! than the path does, unless the network left something out. Either way, what it returns without
//! a violation is valid.

use crate::board::Turn;
use crate::engines::dp::driver::pass::Path;
use crate::engines::dp::network::{Course, Network};
use crate::heuristics::generator::{self, Direction, Generator, Pass};
use crate::model::Time;
use crate::problem::Problem;

/// A valid schedule of `problem` in the order of `path`, if the generator finds one.
pub(super) fn schedule(
    problem: &Problem,
    generator: &mut Generator,
    network: &Network,
    path: &Path,
    turn: &mut Turn,
) -> Option<Vec<Time>> {
    let mut ends = vec![0; problem.len() + 1];
    let mut run = |direction, list: &[u32], mirror| {
        let give_up = &mut |ticks| {
            turn.spend(ticks);
            false
        };
        let pass = Pass {
            direction,
            choice: generator::Choice::Fixed(&path.modes),
            list,
            ends: &mut ends,
            mirror,
            give_up,
        };
        let cost = generator.run(problem, pass)?;
        Some((
            Vec::from_iter(generator::starts(problem, direction, &ends, &path.modes, mirror)),
            cost.violation,
        ))
    };
    let mut list = list(network, &path.chains);
    let mirror = match network.course {
        Course::Forward => None,
        Course::Backward => Some(path.cost),
        Course::BackwardFrom(end) => Some(end),
    };
    if let Some(mirror) = mirror {
        let (starts, _) = run(Direction::Backward, &list, mirror)?;
        list.sort_unstable_by_key(|&task| (starts[task as usize], task));
    }
    let (starts, violation) = run(Direction::Forward, &list, 0)?;
    (violation == 0).then_some(starts)
}

/// The caller's tasks in the order of these steps, with each task of zero duration put in as soon
/// as its predecessors are.
fn list(network: &Network, chains: &[u32]) -> Vec<u32> {
    let (problem, mut slots) = (&*network.problem, network.firsts.clone());
    let mut waiting: Vec<usize> = problem.predecessors.iter().map(<[_]>::len).collect();
    let mut due = Vec::from_iter(
        (0..problem.len()).filter(|&t| waiting[t] == 0 && problem.durations[t] == 0),
    );
    let mut steps = chains.iter().filter_map(|&chain| {
        slots[chain as usize] += 1;
        network.tasks[slots[chain as usize] - 1].map(|task| task as usize)
    });
    let mut list = Vec::with_capacity(problem.len());
    while let Some(task) = due.pop().or_else(|| steps.next()) {
        list.push(network.counterpart(task) as u32);
        for next in problem.successors[task].iter().map(|arc| arc.task as usize) {
            waiting[next] -= 1;
            due.extend((waiting[next] == 0 && problem.durations[next] == 0).then_some(next));
        }
    }
    list
}
