use super::super::progress::Reporter;
use super::super::search::Request;
use super::CrewSearch;
use crate::testing::{Mix, cheapest, priced_project};
use crate::{Engine, Limits, Project, Solver, Term, verify};

/// A project of any features that minimises the peaks of its resources and what it spends.
fn project(seed: u64, most_tasks: usize) -> Option<Project> {
    let project = priced_project(seed, Mix { most_tasks, ..Mix::ALL });
    let (mut plan, mut rng) = (project.to_builder(), fastrand::Rng::with_seed(seed));
    let renewable = project.resource_ids().filter(|&it| !project.resource(it).is_budget());
    let renewable = Vec::from_iter(renewable);
    for &crew in renewable.iter().filter(|&&it| project.resource(it).setups().is_none()) {
        plan.capacity(crew, project.resource(crew).capacity() * 3);
    }
    plan.clear_objective().finish_by(rng.i64(4..=2 * most_tasks as i64));
    let term = |it| if renewable.contains(&it) { Term::Peak(it) } else { Term::Spent(it) };
    plan.minimize(project.resource_ids().map(|it| (term(it), rng.u64(1..=4))));
    plan.build().ok()
}

/// The least cost as the search over crews proves it, from the shortest schedule on. Also says whether
/// that schedule was dearer.
fn proved(project: &Project, threads: usize) -> Option<(i64, bool)> {
    let limits = Limits::default().threads(threads);
    let shortest = crate::solve(&project.without_objective(), &limits);
    let request =
        Request { start: Some(shortest.schedule()?), ..Request::new(Engine::Auto, &limits, 0) };
    let (stage, mut reporter) = (project.stage(&[]), Reporter::new(None, request.deadline.clock));
    let search = CrewSearch { opening_ticks: 0, ..CrewSearch::new(&request, &stage).unwrap() };
    let outcome = search.run(&mut reporter).unwrap().outcome;
    let best = outcome.schedule().unwrap();
    assert!(outcome.is_optimal() && verify(project, best).is_ok(), "{project:?}");
    Some((project.cost(best), project.cost(best) < project.cost(request.start?)))
}

#[test]
fn it_proves_the_oracles_cost() {
    let mut improved = 0;
    for (seed, project) in (0..400).filter_map(|seed| Some((seed, project(seed, 5)?))) {
        let found = proved(&project, 1 + seed as usize % 2);
        let expected = cheapest(&project).map(|best| project.cost(&best));
        assert_eq!(found.map(|it| it.0), expected, "{project:?}");
        improved += usize::from(found.is_some_and(|it| it.1));
    }
    assert!(improved > 50, "{improved}");
}

#[test]
fn it_agrees_with_the_learner_on_larger_projects() {
    let mut compared = 0;
    for project in (0..80).filter_map(|seed| project(seed, 12)) {
        let mut learner = Solver::new().limits(Limits::default().threads(1)).engine(Engine::Learn);
        let outcome = learner.solve(&project).unwrap();
        let expected = outcome.schedule().map(|best| project.cost(best));
        assert!(outcome.limit().is_none());
        assert_eq!(proved(&project, 2).map(|it| it.0), expected, "{project:?}");
        compared += usize::from(expected.is_some());
    }
    assert!(compared > 20, "{compared}");
}
