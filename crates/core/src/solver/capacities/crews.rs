//! The crews that a level can choose among, and what each costs.

use crate::model::{Cost, Mode, Project, ResourceId, Schedule, Term, Units};
use crate::problem::common_divisor;

/// With more priced resources than this, too many crews lie close to the cheapest.
const MOST_RESOURCES: usize = 12;

/// For each priced resource, how many [portions](Priced::portion) there are.
pub(super) type Crew = Vec<i64>;

struct Priced {
    term: Term,
    id: ResourceId,
    /// The greatest divisor of all demands, and so of every load and sum.
    portion: i64,
    /// What a portion costs.
    price: Cost,
}

pub(super) struct Crews {
    resources: Vec<Priced>,
    /// Every schedule takes from the first to the second.
    pub(super) least: Crew,
    pub(super) most: Crew,
}

impl Crews {
    /// `None` unless `project` minimises only peaks and spending, and caps only the makespan.
    pub(super) fn new(project: &Project) -> Option<Self> {
        let terms = project.open_level()?.terms().iter().filter(|term| term.1 > 0);
        let mut crews = Self { resources: Vec::new(), least: Vec::new(), most: Vec::new() };
        for &(term, weight) in terms {
            let (Term::Peak(id) | Term::Spent(id)) = term else { return None };
            let is_budget = project.resource(id).is_budget();
            let held = |mode: &Mode| {
                let held = mode.demands().iter().find(|held| held.0 == id);
                held.filter(|_| is_budget || mode.duration() > 0).map_or(0, |held| held.1.into())
            };
            let demands = project.tasks().iter().map(|task| task.modes().iter().map(held));
            let portion = common_divisor(demands.clone().flatten());
            let all: i64 = demands.clone().filter_map(Iterator::max).sum();
            let sure = demands.filter_map(Iterator::min);
            crews
                .least
                .push(if is_budget { sure.sum() } else { sure.max().unwrap_or(0) } / portion);
            crews.most.push(all.min(project.resource(id).greatest_capacity().into()) / portion);
            crews.resources.push(Priced { term, id, portion, price: weight as Cost * portion });
        }
        let caps_makespan = project.capped_levels().all(|it| it.0.is_makespan());
        (caps_makespan && (1..=MOST_RESOURCES).contains(&crews.resources.len())).then_some(crews)
    }

    /// The smallest crew that `schedule` needs.
    pub(super) fn of(&self, project: &Project, schedule: &Schedule) -> Crew {
        let needed = |it: &Priced| project.measure(it.term, schedule) / it.portion;
        self.resources.iter().map(needed).collect()
    }

    /// What one portion of the resource at this place costs.
    pub(super) fn price(&self, at: usize) -> Cost {
        self.resources[at].price
    }

    pub(super) fn cost(&self, crew: &Crew) -> Cost {
        self.resources.iter().zip(crew).map(|(resource, size)| resource.price * size).sum()
    }

    /// How far each resource of `crew` can grow while the cost stays below `upper`.
    pub(super) fn reach(&self, crew: &Crew, upper: Cost) -> Crew {
        let spare = (upper - 1 - self.cost(crew)).max(0);
        (0..crew.len()).map(|at| self.most[at].min(crew[at] + spare / self.price(at))).collect()
    }

    /// `project` with no more of each resource than `crew` has.
    pub(super) fn employed(&self, project: &Project, crew: &Crew) -> Project {
        let sizes = self.resources.iter().zip(crew);
        project.limited_to(sizes.map(|(it, size)| (it.id, (size * it.portion) as Units)))
    }
}

/// Whether `crew` has nowhere more than `other`.
pub(super) fn is_within(crew: &Crew, other: &Crew) -> bool {
    crew.iter().zip(other).all(|(own, other)| own <= other)
}
