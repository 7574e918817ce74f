//! Keeps each [`Total`] of costs within its variable.
//!
//! Each hinge costs at least what its view's lower bound gives. The variable is no less than their
//! sum, and no hinge can rise by more than what its upper bound leaves to spare. With 20 allowed and
//! 14 sure, an order that costs 4 a day can end one day later at most.
//!
//! The argument reads only bounds, so it holds for every feature.

use super::agenda::Agenda;
use super::charges::Total;
use super::literal::{Lit, View};
use super::propagator::{Change, Claim, Propagator, Setup};
use super::trail::{Hint, Propagation, Trail};
use crate::model::Cost;

/// In a hint, the place of the total's own variable.
const OWN: u32 = u32::MAX;

pub(super) struct Totals {
    totals: Vec<Total>,
    /// Unless it is on, no hinge is limited. Exactness needs only the sums.
    is_on: bool,
    /// The variable of the cost. Nothing follows from its lower bound but at the root.
    cost: Option<usize>,
    /// By view: the totals that read its lower bound.
    readers: Vec<Vec<u32>>,
    due: Agenda,
}

impl Propagator<'_> for Totals {
    fn new(setup: &Setup, is_on: bool) -> Self {
        let (charges, due) = (&setup.encoding.charges, Agenda::full(0));
        let mut all =
            Self { totals: Vec::new(), is_on, cost: charges.cost(), readers: Vec::new(), due };
        charges.totals.iter().for_each(|total| _ = all.add(total.clone()));
        all
    }

    #[inline]
    fn wake(&mut self, change: Change) {
        if let Change::View(view) = change
            && let Some(readers) = self.readers.get(view as usize)
        {
            readers.iter().for_each(|&total| self.due.add(total));
        }
    }

    #[inline]
    fn propagate(&mut self, trail: &mut Trail, _: &mut usize) -> Option<Propagation> {
        let index = self.due.pop()?;
        Some(self.apply(index, trail))
    }

    fn explain(
        &mut self,
        [index, place, _]: Hint,
        claim: Claim,
        trail: &mut Trail,
        out: &mut Vec<Lit>,
    ) {
        let total = &self.totals[index as usize];
        let Some(limited) = total.hinges.get(place as usize) else {
            return name_costs(total, None, claim.needed, claim.at, trail, out);
        };
        // Without the claim the hinge would cost this much, and the others would bring it over.
        let supposed = limited.price * limited.units_at(1 - claim.needed);
        let most = -trail.lower_before(Lit::at_most(total.variable, 0).view, claim.at);
        out.push(Lit::at_most(total.variable, most));
        name_costs(total, Some(place as usize), most + 1 - supposed, claim.at, trail, out);
    }

    fn backtrack(&mut self, _: &Trail) {
        self.due.clear();
    }
}

impl Totals {
    /// Whether some total charges for a late value of `variable`.
    #[inline]
    pub(super) fn charges(&self, variable: usize) -> bool {
        self.readers.get(2 * variable).is_some_and(|readers| !readers.is_empty())
    }

    /// Adds a total at the settled root, and returns its index.
    pub(super) fn add(&mut self, total: Total) -> usize {
        self.totals.push(Total::default());
        self.due.extend();
        self.replace(self.totals.len() - 1, total);
        self.totals.len() - 1
    }

    /// Puts `total` in the place of another, at the settled root.
    pub(super) fn replace(&mut self, index: usize, total: Total) {
        let views = |total: &Total| -> Vec<View> {
            let own = Lit::at_most(total.variable, 0).view;
            total.hinges.iter().map(|hinge| hinge.view).chain([own]).collect()
        };
        for view in views(&self.totals[index]) {
            if let Some(readers) = self.readers.get_mut(view as usize) {
                readers.retain(|&reader| reader as usize != index);
            }
        }
        for view in views(&total).into_iter().map(|view| view as usize) {
            self.readers.resize(self.readers.len().max(view + 1), Vec::new());
            self.readers[view].push(index as u32);
        }
        self.totals[index] = total;
        self.due.add(index as u32);
    }

    fn apply(&self, index: u32, trail: &mut Trail) -> Propagation {
        let total = &self.totals[index as usize];
        let (mut least, mut widest) = (total.constant, 0);
        for hinge in &total.hinges {
            let (low, high) = hinge.units(trail);
            (least, widest) = (least + hinge.price * low, widest.max(hinge.price * (high - low)));
        }
        trail.ticks += 15 + 3 * total.hinges.len() as u64;
        let most = trail.range(total.variable).1;
        if least > most || trail.level() == 0 || Some(total.variable) != self.cost {
            let reason = trail.deferred([index, OWN, 0]);
            trail.set(Lit::at_least(total.variable, least.min(most + 1)), reason)?;
        }
        let spare = most - least;
        for (place, hinge) in (0..).zip(&total.hinges).take_while(|_| self.is_on && widest > spare)
        {
            let (low, high) = hinge.units(trail);
            if hinge.price * (high - low) > spare {
                let reason = trail.deferred([index, place, 0]);
                trail.set(!hinge.reaches(low + spare / hinge.price + 1), reason)?;
            }
        }
        Ok(())
    }
}

/// Adds to `out` literals from before step `at` with which `total` comes to `needed` or more,
/// without the hinge at place `except`. What there is to spare makes them fewer and weaker.
fn name_costs(
    total: &Total,
    except: Option<usize>,
    needed: Cost,
    at: usize,
    trail: &mut Trail,
    out: &mut Vec<Lit>,
) {
    let (mut spare, mut risen) = (total.constant - needed, Vec::new());
    for (_, hinge) in total.hinges.iter().enumerate().filter(|&(place, _)| Some(place) != except) {
        if trail.lower(hinge.view) > hinge.base {
            let units = hinge.units_at(trail.lower_before(hinge.view, at));
            let rise = units - hinge.units_at(trail.lower_before(hinge.view, 0));
            spare += hinge.price * units;
            risen.extend((rise > 0).then_some((hinge, units, rise)));
        }
    }
    debug_assert!(spare >= 0);
    trail.ticks += 3 * total.hinges.len() as u64 + 30 * risen.len() as u64;
    risen.retain(|&(hinge, _, rise)| {
        let is_needed = hinge.price * rise > spare;
        spare -= if is_needed { 0 } else { hinge.price * rise };
        is_needed
    });
    for (left, &(hinge, units, _)) in (1..=risen.len() as Cost).rev().zip(&risen) {
        let spared = spare / left / hinge.price;
        spare -= spared * hinge.price;
        out.push(hinge.reaches(units - spared));
    }
}
