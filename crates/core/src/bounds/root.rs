//! The bounds to take before any search. Both hold with lags and dates.

use super::cliques;
use super::machine::Machine;
use crate::model::Time;
use crate::problem::Problem;

/// The best one-machine bound of any resource, in O(d log d) for d demands.
///
/// Each resource counts three times: with its work; with the tasks that need over half of it, of
/// which one runs at a time; and with those that need over a third, of which two run at a time,
/// or one alone if it needs over two thirds.
pub(crate) fn by_resources(problem: &Problem) -> Time {
    let (mut machine, mut best) = (Machine::default(), 0);
    for (users, &capacity) in problem.users.iter().zip(&problem.capacities) {
        let work = users.iter().map(|user| (user.task, user.units));
        best = best.max(machine.bound(problem, work.clone(), capacity));
        for slots in (1..=2).filter(|&slots| slots < capacity) {
            // The whole shares of `capacity / (slots + 1)` that a demand strictly exceeds.
            let shares = work.clone().filter_map(|(task, units)| {
                let scaled = (u64::from(units) * u64::from(slots + 1)).saturating_sub(1);
                let shares = (1..=slots).filter(|&k| scaled >= u64::from(k) * u64::from(capacity));
                Some((task, shares.max()?))
            });
            best = best.max(machine.bound(problem, shares, slots));
        }
    }
    best
}

/// The best one-machine bound of the greedy cliques, which join several resources and the links.
pub(crate) fn by_cliques(problem: &Problem) -> Time {
    let mut machine = Machine::default();
    let bound = |tasks: &[u32]| machine.bound(problem, tasks.iter().map(|&task| (task, 1)), 1);
    cliques::greedy(problem).iter().map(bound).max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Project;
    use crate::testing::{general_project, optimum, plain_project, prepare, shop};

    #[test]
    fn no_bound_exceeds_the_optimum_and_no_clique_overlaps() {
        let projects = |seed| [plain_project(seed), general_project(seed), shop(seed, 3, 3, 3)];
        for project in (0..1000).flat_map(projects) {
            let (Some(prepared), Some(best)) = (prepare(&project), optimum(&project)) else {
                continue;
            };
            let (problem, starts) = (&prepared.problem, prepared.starts(&best));
            let bound = by_resources(problem).max(by_cliques(problem));
            assert!(bound * prepared.unit <= best.makespan(), "{project:?}");
            for clique in cliques::greedy(problem).iter() {
                let mut tasks: Vec<usize> = clique.iter().map(|&task| task as usize).collect();
                tasks.sort_by_key(|&task| starts[task]);
                let apart = |t: &[usize]| starts[t[0]] + problem.durations[t[0]] <= starts[t[1]];
                assert!(tasks.windows(2).all(apart), "{project:?}");
            }
        }
    }

    #[test]
    fn large_demands_count_as_whole_slots() {
        for (units, expected) in [(6, 26), (4, 13), (3, 8)] {
            let mut plan = Project::builder();
            let crew = plan.resource("crew", 10);
            for duration in [5, 6, 7, 8] {
                plan.task("work", duration, &[(crew, units)]);
            }
            let problem = prepare(&plan.build().unwrap()).unwrap().problem;
            assert_eq!(by_resources(&problem), expected);
        }
    }

    #[test]
    fn a_clique_joins_resources_and_links() {
        let mut plan = Project::builder();
        let (crane, truck) = (plan.resource("crane", 1), plan.resource("truck", 1));
        let lift = plan.task("lift", 3, &[(crane, 1)]);
        let haul = plan.task("haul", 4, &[(truck, 1)]);
        plan.task("load", 5, &[(crane, 1), (truck, 1)]);
        plan.precedes(lift, haul);
        let problem = prepare(&plan.build().unwrap()).unwrap().problem;
        assert_eq!((by_resources(&problem), by_cliques(&problem)), (9, 12));
    }
}
