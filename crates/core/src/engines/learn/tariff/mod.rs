//! Prices on each moment of each resource, on the budgets and on the links. For problems with modes.
//!
//! A task *costs* what it holds at each moment times that moment's price, the price of what it
//! spends, and its links' [`tolls`]. Whatever the prices, the costs in a schedule add up to no more
//! than the price of all capacity and all budgets. Each task costs at least its cheapest mode and
//! start that are left. If that is already too much, it is a conflict. If not, no task can cost
//! more than its least by what is to spare. This holds with any links, dates and periods.
//!
//! Capacity that the links leave idle gets no price, and a long mode pays for each path that it
//! lengthens. So this sees what a [sum](super::sums) over the whole project does not. [`pricing`]
//! finds good prices.

mod cells;
mod domain;
mod pricing;
mod table;
mod tolls;

use super::choices::Choices;
use super::literal::Lit;
use super::runs::Runs;
use super::trail::{Propagation, Reason, Trail};
use crate::model::Time;
use crate::problem::Problem;
use domain::Domain;
use table::Table;

pub(super) use pricing::{Pricing, Progress, suits};

/// What the variables mean.
pub(super) type Model<'m> = (&'m Runs<'m>, &'m Choices<'m>);

/// A rise in a task's least cost, or a conclusion about the task.
struct Entry {
    task: u32,
    level: u32,
    /// The rise. For a conclusion, the cost to spare if it were false.
    amount: i64,
    is_rise: bool,
    /// The literals of the task itself that it rests on, among the trail's notes.
    notes: (u32, u32),
}

/// The default one does nothing.
#[derive(Default)]
pub(super) struct Tariff {
    table: Table,
    /// By task: its least cost, and how much dearer than that a mode or a bound of it is.
    least: Vec<i64>,
    regrets: Vec<i64>,
    /// The price of everything, less all the least costs.
    spare: i64,
    log: Vec<Entry>,
    /// The tasks that have changed, as a list and by task.
    changed: Vec<u32>,
    is_changed: Vec<bool>,
    is_named: Vec<bool>,
}

impl Tariff {
    /// Begins the search for prices that suit the schedules that end by `end`.
    pub(super) fn pricing<'a>(
        problem: &'a Problem,
        model: Model,
        end: Time,
        trail: &Trail,
    ) -> Option<Pricing<'a>> {
        Pricing::new(problem, &domains(problem, model, trail), end)
    }

    /// With the prices found, which hold for every schedule. The trail must be at the root.
    pub(super) fn new(problem: &Problem, model: Model, pricing: &Pricing, trail: &Trail) -> Self {
        let table = Table::new(problem, &domains(problem, model, trail), &pricing.in_integers());
        let Some((table, spare)) = table else { return Self::default() };
        let count = problem.len();
        Self {
            table,
            least: vec![0; count],
            regrets: vec![0; count],
            spare,
            log: Vec::new(),
            changed: (0..count as u32).collect(),
            is_changed: vec![true; count],
            is_named: vec![false; count],
        }
    }

    #[inline]
    pub(super) fn wake(&mut self, task: usize) {
        if self.is_changed.get_mut(task).is_some_and(|changed| !std::mem::replace(changed, true)) {
            self.changed.push(task as u32);
        }
    }

    pub(super) fn backtrack(&mut self, level: u32) {
        while let Some(entry) = self.log.pop_if(|entry| entry.level > level) {
            let rise = if entry.is_rise { entry.amount } else { 0 };
            self.least[entry.task as usize] -= rise;
            self.spare += rise;
        }
        (0..self.least.len()).for_each(|task| self.wake(task));
    }

    pub(super) fn settle(&mut self) {
        self.log.clear();
    }

    /// The mode and the start that are left to `task` and cost least, if there are prices.
    pub(super) fn cheapest(
        &self,
        problem: &Problem,
        task: usize,
        model: Model,
        trail: &Trail,
    ) -> Option<(usize, Time)> {
        self.least
            .get(task)
            .and_then(|_| self.table.cheapest(&Domain::of(problem, task, model, trail)))
    }

    /// Applies the rule, if any task has changed.
    #[inline]
    pub(super) fn propagate(
        &mut self,
        problem: &Problem,
        model: Model,
        trail: &mut Trail,
    ) -> Option<Propagation> {
        (!self.changed.is_empty()).then(|| self.apply(problem, model, trail))
    }

    fn apply(&mut self, problem: &Problem, model: Model, trail: &mut Trail) -> Propagation {
        while let Some(task) = self.changed.pop().map(|task| task as usize) {
            self.is_changed[task] = false;
            let domain = Domain::of(problem, task, model, trail);
            let (least, dearest) = self.table.survey(&domain);
            self.regrets[task] = dearest - least;
            trail.ticks += 70;
            if least > self.least[task] {
                let rise = least - std::mem::replace(&mut self.least[task], least);
                self.spare -= rise;
                self.note(&domain, least, (rise, true), model, trail);
            }
        }
        if self.spare < 0 {
            let (start, mut notes) = (trail.notes.len(), Vec::new());
            self.name_rises(self.log.len(), -1 - self.spare, trail, &mut notes);
            trail.notes.append(&mut notes);
            return Err(trail.refute(start));
        }
        trail.ticks += self.regrets.len() as u64;
        for task in 0..self.regrets.len() {
            if self.regrets[task] > self.spare {
                self.prune(Domain::of(problem, task, model, trail), model, trail)?;
            }
        }
        Ok(())
    }

    /// Rules out the modes, the first starts and the last ends that cost too much.
    fn prune(&mut self, mut domain: Domain, model: Model, trail: &mut Trail) -> Propagation {
        let (run, most) = (model.0[domain.task], self.least[domain.task] + self.spare);
        let (mut first_start, mut last_end) = (Time::MAX, Time::MIN);
        for mode in domain.modes(domain.open) {
            match self.table.affordable(mode, &domain, most) {
                Some((start, end)) => {
                    (first_start, last_end) = (first_start.min(start), last_end.max(end))
                }
                None => {
                    let bit = domain.bit(mode);
                    self.conclude(
                        !model.1.is(mode),
                        Domain { open: bit, excluded: 0, ..domain },
                        model,
                        trail,
                    )?;
                    (domain.open, domain.excluded) = (domain.open ^ bit, domain.excluded | bit);
                }
            }
        }
        if first_start > domain.starts.0 {
            let earlier = Domain { starts: (domain.starts.0, first_start - 1), ..domain };
            self.conclude(run.begins_from(0, first_start), earlier, model, trail)?;
        }
        if last_end < domain.ends.1 {
            let later = Domain { ends: (last_end + 1, domain.ends.1), ..domain };
            self.conclude(!run.ends_from(0, last_end + 1), later, model, trail)?;
        }
        Ok(())
    }

    /// Sets `lit`, without which its task would lie `otherwise`.
    fn conclude(
        &mut self,
        lit: Lit,
        otherwise: Domain,
        model: Model,
        trail: &mut Trail,
    ) -> Propagation {
        let cost = self.table.survey(&otherwise).0;
        let spare = cost - self.least[otherwise.task] - self.spare - 1;
        self.note(&otherwise, cost, (spare, false), model, trail);
        trail.set(lit, Reason::Priced { entry: self.log.len() as u32 - 1 })
    }

    /// Logs why a task in `domain` costs at least `cost`. What does not hold yet is left out: a
    /// conclusion's own negation stands for it.
    fn note(
        &mut self,
        domain: &Domain,
        cost: i64,
        (amount, is_rise): (i64, bool),
        model: Model,
        trail: &mut Trail,
    ) {
        let start = trail.notes.len() as u32;
        self.table.reasons(domain, cost, model, |lit| {
            if trail.holds(lit) {
                trail.notes.push(lit);
            }
        });
        let (task, notes) = (domain.task as u32, (start, trail.notes.len() as u32));
        self.log.push(Entry { task, level: trail.level(), amount, is_rise, notes });
        trail.ticks += 120;
    }

    /// Adds to `out` the literals that the conclusion in this `entry` rests on.
    pub(super) fn explain(&mut self, entry: usize, trail: &mut Trail, out: &mut Vec<Lit>) {
        let Entry { task, amount, notes, .. } = self.log[entry];
        out.extend(&trail.notes[notes.0 as usize..notes.1 as usize]);
        self.is_named[task as usize] = true;
        self.name_rises(entry, amount, trail, out);
    }

    /// Names each task's last rise before entry `end`, leaving out the latest that can be spared.
    fn name_rises(&mut self, end: usize, mut spare: i64, trail: &mut Trail, out: &mut Vec<Lit>) {
        debug_assert!(spare >= 0);
        for entry in self.log[..end].iter().rev().filter(|entry| entry.is_rise) {
            match &mut self.is_named[entry.task as usize] {
                true => {}
                false if entry.amount <= spare => spare -= entry.amount,
                is_named => {
                    *is_named = true;
                    out.extend(&trail.notes[entry.notes.0 as usize..entry.notes.1 as usize]);
                }
            }
        }
        self.is_named.fill(false);
        trail.ticks += 20 + 5 * end as u64;
    }
}

fn domains(problem: &Problem, model: Model, trail: &Trail) -> Vec<Domain> {
    (0..problem.len()).map(|task| Domain::of(problem, task, model, trail)).collect()
}
