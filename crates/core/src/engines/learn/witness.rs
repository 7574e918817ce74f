//! Notes each nogood with the inferences behind it, for a certificate.
//!
//! A checker supposes the nogood's literals and repeats those inferences in order, each as far as
//! its own bounds allow. They are at least as tight as the explanations asked, so it reaches the
//! same conflict. It follows links and orders unasked, so those steps are left out.
//!
//! Each task has one mode and no breaks, so the variables are the starts, the makespan, the
//! constant and the orders.

use super::literal::Lit;
use super::state::State;
use super::trail::{Lemma, Step};
use crate::log::{Keyword, Log, Steps};
use crate::model::Time;

pub(super) struct Witness {
    pub(super) log: Log,
    /// How many order variables the log has.
    orders: usize,
    /// Those that led to the conflict, latest first.
    pub(super) traced: Vec<Lemma>,
    /// Those that shortened the nogood, each after the ones that it rests on.
    pub(super) shortening: Vec<Lemma>,
}

impl Witness {
    pub(super) fn new(log: Log) -> Self {
        Self { log, orders: 0, traced: Vec::new(), shortening: Vec::new() }
    }

    /// Notes the steps at the root, and the one that failed there, before they are forgotten.
    pub(super) fn note_root(&mut self, state: &State) {
        let steps = (0..).zip(state.trail.steps.iter().chain(&state.trail.failed));
        let lemmas = steps.filter_map(|(at, step): (_, &Step)| state.lemma(step, at, step.new));
        let log = self.log.clone();
        let mut steps = log.steps();
        self.note_orders(state, &mut steps);
        lemmas.for_each(|lemma| note(&lemma, &mut steps));
    }

    /// Notes the nogood of the last analysis, and gives its number.
    pub(super) fn note_nogood(&mut self, nogood: &[Lit], state: &State) -> u32 {
        let log = self.log.clone();
        let mut steps = log.steps();
        self.note_orders(state, &mut steps);
        steps.push(
            Keyword::Suppose,
            &Vec::from_iter(nogood.iter().flat_map(|&lit| bound(lit, state))),
        );
        for lemma in self.shortening.iter().chain(self.traced.iter().rev()) {
            note(lemma, &mut steps);
        }
        self.shortening.clear();
        self.traced.clear();
        let number = steps.kept.len() as u32;
        steps.push(Keyword::Keep, &[]);
        number
    }

    fn note_orders(&mut self, state: &State, steps: &mut Steps) {
        let first = std::mem::replace(&mut self.orders, state.orders.len());
        for &(a, b) in state.orders[first..].iter().flatten() {
            steps.push(Keyword::Order, &[a.into(), b.into()]);
        }
    }
}

fn note(lemma: &Lemma, steps: &mut Steps) {
    match *lemma {
        Lemma::Nogood(number) => steps.push(Keyword::Nogood, &[number.into()]),
        Lemma::Timetable { resource, from, to } => {
            steps.push(Keyword::Timetable, &[resource as i64, from, to]);
        }
        Lemma::Last { ref machine, view, end } => {
            let row = steps.number(machine);
            steps.push(Keyword::Last, &[row, view.into(), end]);
        }
        Lemma::Overlap { resource, ref tasks } => {
            let numbers = [resource].into_iter().chain(tasks.iter().copied());
            steps.push(Keyword::Overlap, &Vec::from_iter(numbers.map(|number| number as i64)));
        }
    }
}

/// `lit` as a certificate has it. There a task's odd view is minus its end, and no variable is constant.
fn bound(lit: Lit, state: &State) -> [Time; 2] {
    let (view, variable) = (i64::from(lit.view), lit.variable());
    match state.problem.durations.get(variable) {
        Some(duration) => [view, lit.bound - view % 2 * duration],
        None => [if variable > state.makespan() { view - 2 } else { view }, lit.bound],
    }
}
