//! The one list of [propagators](super::propagator). Every call to them is static.
//!
//! Links, breaks and nogoods are not among them: [`State`](super::state::State) applies those to
//! each single step, before any propagator runs.

use super::literal::Lit;
use super::propagator::{Change, Claim, Propagator, Setup};
use super::trail::{Hint, Lemma, Propagation, Trail};

/// Defines `Propagators`, with a field for each entry and methods that go through them in order.
macro_rules! propagators {
    ($($name:ident: $kind:ty,)*) => {
        /// The places in the list.
        #[expect(non_camel_case_types, reason = "they are named after the fields")]
        enum Place { $($name,)* }

        pub(super) struct Propagators<'a> { $(pub(super) $name: $kind,)* }

        impl<'a> Propagators<'a> {
            pub(super) fn new(setup: &Setup<'_, 'a>) -> Self {
                let is_on = |place| setup.plan.rules.switched_off >> place as u8 & 1 == 0;
                Self { $($name: Propagator::new(setup, is_on(Place::$name)),)* }
            }

            #[inline(always)]
            pub(super) fn wake(&mut self, change: Change) {
                $(self.$name.wake(change);)*
            }

            /// Runs the first one that has work due, if any has.
            pub(super) fn propagate(
                &mut self,
                trail: &mut Trail,
                rounds: &mut usize,
            ) -> Option<Propagation> {
                None$(.or_else(|| {
                    trail.running = Place::$name as u8;
                    self.$name.propagate(trail, rounds)
                }))*
            }

            #[inline]
            pub(super) fn explain(
                &mut self,
                place: u8,
                hint: Hint,
                claim: Claim,
                trail: &mut Trail,
                out: &mut Vec<Lit>,
            ) {
                $(if place == Place::$name as u8 {
                    return self.$name.explain(hint, claim, trail, out);
                })*
            }

            pub(super) fn lemma(
                &self,
                place: u8,
                hint: Hint,
                claim: Claim,
                trail: &Trail,
            ) -> Option<Lemma> {
                $(if place == Place::$name as u8 {
                    return self.$name.lemma(hint, claim, trail);
                })*
                None
            }

            pub(super) fn backtrack(&mut self, trail: &Trail) {
                $(self.$name.backtrack(trail);)*
            }

            pub(super) fn settle(&mut self) {
                $(self.$name.settle();)*
            }
        }
    };
}

// The cheapest come first, as one runs only when those before it have nothing left to do.
propagators! {
    sums: super::sums::Sums,
    extremes: super::extremes::Extremes,
    totals: super::totals::Totals,
    timetable: super::timetable::Timetable<'a>,
    lagrangian: super::lagrangian::Lagrangian<'a>,
    loads: super::loads::Loads<'a>,
    machines: super::machines::Machines,
}
