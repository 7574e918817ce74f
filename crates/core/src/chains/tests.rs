use super::*;
use crate::testing::{general_project, plain_project, sized_project};

/// `before[a][b]`: the links make `a` finish before `b` starts.
fn closure(project: &Project) -> Vec<Vec<bool>> {
    let count = project.tasks().len();
    let mut before = vec![vec![false; count]; count];
    for link in project.links() {
        let strict = project.start_offset(link) >= project.task(link.predecessor()).duration();
        before[link.predecessor().index()][link.successor().index()] |= strict;
    }
    for via in 0..count {
        let onward = before[via].clone();
        for row in before.iter_mut().filter(|row| row[via]) {
            row.iter_mut().zip(&onward).for_each(|(reach, onward)| *reach |= onward);
        }
    }
    before
}

fn check(project: &Project) {
    let Ok(partition) = ChainPartition::of(project) else { return };
    let before = closure(project);
    let mut covered = partition.chains().concat();
    covered.sort();
    let lasting: Vec<_> =
        project.task_ids().filter(|&id| project.task(id).duration() > 0).collect();
    assert_eq!(covered, lasting);
    for pair in partition.chains().iter().flat_map(|chain| chain.windows(2)) {
        assert!(before[pair[0].index()][pair[1].index()], "{project:?}");
    }
    assert_eq!(partition.antichain().len(), partition.width(), "{project:?}");
    for a in partition.antichain() {
        assert!(partition.antichain().iter().all(|b| !before[a.index()][b.index()]), "{project:?}");
    }
}

fn linked(durations: &[Time], links: &[(usize, usize)]) -> Project {
    let mut plan = Project::builder();
    let tasks: Vec<_> = durations.iter().map(|&duration| plan.task("", duration, &[])).collect();
    for &(before, after) in links {
        plan.precedes(tasks[before], tasks[after]);
    }
    plan.build().unwrap()
}

#[test]
fn the_antichain_proves_every_partition_minimum() {
    for seed in 0..1500 {
        check(&plain_project(seed));
        check(&general_project(seed));
    }
    (0..200).for_each(|seed| check(&sized_project(seed, 60, 9)));
}

#[test]
fn a_chain_may_skip_over_a_task_of_another() {
    // Two tasks lead into a hub and two out of it: a path cover of the links needs three paths.
    let project = linked(&[1; 5], &[(0, 2), (1, 2), (2, 3), (2, 4)]);
    assert_eq!(ChainPartition::of(&project).unwrap().width(), 2);
}

#[test]
fn long_tasks_gather_on_one_chain() {
    for durations in [[9, 1, 5, 9, 1], [9, 1, 5, 1, 9], [1, 9, 5, 9, 1]] {
        let project = linked(&durations, &[(0, 2), (1, 2), (2, 3), (2, 4)]);
        assert_eq!(ChainPartition::of(&project).unwrap().grid_points().exact(), Some(24 * 3));
    }
}

#[test]
fn a_milestone_between_two_large_phases_is_no_bottleneck() {
    let half = 20_000;
    let mut durations = vec![1; 2 * half + 1];
    durations[half] = 0;
    let links: Vec<_> =
        (0..half).flat_map(|task| [(task, half), (half, half + 1 + task)]).collect();
    let partition = ChainPartition::of(&linked(&durations, &links)).unwrap();
    assert_eq!(partition.width(), half);
    assert_eq!(partition.grid_points().to_string(), "about 2.7e9542");
}

#[test]
fn the_critical_path_ignores_resources_and_reports_cycles() {
    assert_eq!(critical_path(&linked(&[4, 6, 8], &[(0, 1)])), Ok(10));
    let ring = Cause::Cycle([0, 1, 2].map(TaskId::new).to_vec());
    assert_eq!(critical_path(&linked(&[4, 6, 8], &[(0, 1), (1, 2), (2, 0)])), Err(ring));
}
