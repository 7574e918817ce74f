//! Keeps a number at or above the greatest, or the least, of some hinges: see [`Extreme`].
//!
//! The greatest is at least each hinge, so the number's upper bound limits them all. The least is at
//! least their lowest lower bound, and if only one can stay within the number's upper bound, it must.
//! The arguments read only bounds, so they hold for every feature.

use super::agenda::Agenda;
use super::charges::{Extreme, Hinge};
use super::literal::Lit;
use super::propagator::{Change, Propagator, Setup};
use super::trail::{Propagation, Trail};
use crate::model::Cost;
use crate::problem::Rows;

pub(super) struct Extremes {
    extremes: Vec<Extreme>,
    /// Unless it is on, no hinge is limited.
    is_on: bool,
    /// By view: the extremes that read its lower bound.
    readers: Rows<u32>,
    due: Agenda,
}

impl Propagator<'_> for Extremes {
    fn new(setup: &Setup, is_on: bool) -> Self {
        let extremes = setup.encoding.charges.extremes.clone();
        let read = (0..).zip(&extremes).flat_map(|(index, extreme)| {
            let own = Lit::at_most(extreme.variable, 0).view;
            extreme.hinges.iter().map(|it| it.view).chain([own]).map(move |it| (it as usize, index))
        });
        let readers = Rows::group(read.clone().map(|it| it.0 + 1).max().unwrap_or(0), read);
        Self { due: Agenda::full(extremes.len()), extremes, is_on, readers }
    }

    #[inline]
    fn wake(&mut self, change: Change) {
        if let Change::View(view) = change
            && (view as usize) < self.readers.len()
        {
            self.readers[view as usize].iter().for_each(|&extreme| self.due.add(extreme));
        }
    }

    #[inline]
    fn propagate(&mut self, trail: &mut Trail, _: &mut usize) -> Option<Propagation> {
        let extreme = &self.extremes[self.due.pop()? as usize];
        trail.ticks += 15 + 5 * extreme.hinges.len() as u64;
        Some(if extreme.is_least {
            self.least(extreme, trail)
        } else {
            self.greatest(extreme, trail)
        })
    }

    fn backtrack(&mut self, _: &Trail) {
        self.due.clear();
    }
}

impl Extreme {
    /// That `hinge` costs `cost` or more, where that is positive.
    fn costs(&self, hinge: &Hinge, cost: Cost) -> Lit {
        hinge.reaches(self.stopwatch.needed((cost - 1) / hinge.price + 1))
    }

    fn least_cost(&self, hinge: &Hinge, trail: &Trail) -> Cost {
        hinge.price * self.stopwatch.counted(hinge.units(trail).0)
    }
}

impl Extremes {
    fn greatest(
        &self,
        extreme @ Extreme { variable, hinges, .. }: &Extreme,
        trail: &mut Trail,
    ) -> Propagation {
        let most = trail.range(*variable).1;
        let dearest =
            hinges.iter().map(|it| (extreme.least_cost(it, trail), it)).max_by_key(|it| it.0);
        if let Some((cost, hinge)) = dearest.filter(|it| it.0 > 0) {
            let cost = cost.min(most + 1);
            trail.imply([extreme.costs(hinge, cost)], Lit::at_least(*variable, cost))?;
        }
        let mut limited = hinges.iter().take_while(|_| self.is_on);
        limited.try_for_each(|it| {
            trail.imply([Lit::at_most(*variable, most)], !extreme.costs(it, most + 1))
        })
    }

    fn least(
        &self,
        extreme @ Extreme { variable, hinges, .. }: &Extreme,
        trail: &mut Trail,
    ) -> Propagation {
        let most = trail.range(*variable).1;
        let cheapest = hinges.iter().map(|it| extreme.least_cost(it, trail)).min();
        if let Some(cost) = cheapest.filter(|&cost| cost > 0) {
            trail.imply(
                hinges.iter().map(|it| extreme.costs(it, cost)),
                Lit::at_least(*variable, cost),
            )?;
        }
        let too_dear = hinges.iter().map(|hinge| extreme.costs(hinge, most + 1));
        match Vec::from_iter(too_dear.clone().filter(|&lit| !trail.holds(lit)).take(2))[..] {
            [only] if self.is_on => {
                let others = too_dear.filter(|&lit| lit != only);
                trail.imply(others.chain([Lit::at_most(*variable, most)]), !only)
            }
            _ => Ok(()),
        }
    }
}
