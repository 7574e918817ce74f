//! A shop in the form that the search reads: flat tables, and times in floating point.
//!
//! Floats are what every processor can add and compare several at a time. All times are multiples of
//! one power of two, the *grain*, so their sums are exact. Only in a very long project is the grain
//! above 1, and then a search is guided by rounded times. Its schedules are [timed](Plan::starts) anew.

use crate::model::Time;
use crate::problem::{Family, Problem, Rows};

pub(super) type Length = f32;

/// The grains that a schedule may span, with room to spare in the 24 bits of a [`Length`].
const MOST_GRAINS: u64 = 1 << 22;

/// The order of the tasks on the machines, and their modes.
#[derive(Clone, Debug, Default)]
pub(super) struct Plan {
    /// All tasks, each after its predecessors and after those before it on its machine.
    pub(super) order: Vec<u32>,
    pub(super) choice: Vec<u32>,
}

impl Plan {
    pub(super) fn of_schedule(starts: &[Time], choice: Vec<u32>) -> Self {
        let mut order = Vec::from_iter(0..starts.len() as u32);
        order.sort_by_key(|&task| starts[task as usize]);
        Self { order, choice }
    }

    /// The earliest starts, unless they miss a deadline or the modes overspend a budget.
    pub(super) fn starts(&self, problem: &Problem) -> Option<Vec<Time>> {
        let mut starts = problem.heads.clone();
        let mut machines = vec![(None, 0); problem.capacities.len()];
        let mut budgets = problem.modes.budgets.clone();
        for task in self.order.iter().map(|&task| task as usize) {
            let mode = self.choice[task] as usize;
            let duration = problem.modes.durations[mode];
            for machine in problem.modes.demands[mode].iter().map(|held| held.resource as usize) {
                let (last, free) = machines[machine];
                starts[task] = starts[task].max(free + problem.setups.time(machine, last, task));
                machines[machine] = (Some(task), starts[task] + duration);
            }
            let finish = starts[task] + duration;
            for arc in &problem.successors[task] {
                let start = &mut starts[arc.task as usize];
                *start = (finish + arc.offset - problem.durations[task]).max(*start);
            }
            for &(budget, spent) in &problem.modes.spending[mode] {
                budgets[budget as usize] -= spent;
            }
            if finish > problem.deadlines[task] {
                return None;
            }
        }
        budgets.iter().all(|&left| left >= 0).then_some(starts)
    }
}

/// A task in one of its modes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Operation {
    pub(super) task: u32,
    pub(super) mode: u32,
    pub(super) machine: u32,
    pub(super) duration: Length,
    /// Where the setups after it begin in the table, and the place in such a row of that before it.
    pub(super) row: u32,
    pub(super) column: u32,
}

/// A link to or from `task`. The successor may start `lag` after the predecessor ends.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Link {
    pub(super) task: u32,
    pub(super) lag: Length,
}

pub(super) struct Shop<'a> {
    pub(super) problem: &'a Problem,
    grain: Time,
    /// By mode. One that needs no machine is on the last, which has room for any number of tasks.
    pub(super) operations: Vec<Operation>,
    /// By machine, the row of setups for its first task.
    pub(super) first_rows: Vec<u32>,
    setups: Vec<Length>,
    pub(super) successors: Rows<Link>,
    pub(super) predecessors: Rows<Link>,
}

impl<'a> Shop<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        let dues = super::prices::functions(problem).flat_map(|function| &function.orders);
        let span = problem.horizon - dues.map(|order| order.due).fold(0, Time::min);
        let mut shop = Self {
            problem,
            grain: (span as u64).div_ceil(MOST_GRAINS).next_power_of_two() as Time,
            operations: Vec::new(),
            first_rows: Vec::new(),
            setups: vec![0.0],
            successors: Rows::default(),
            predecessors: Rows::default(),
        };
        let families = families_by_machine(problem);
        for (machine, families) in families.iter().enumerate() {
            shop.add_machine(machine, families);
        }
        shop.first_rows.push(0);
        for task in 0..problem.len() {
            problem.modes.of(task).for_each(|mode| shop.add_operation(task, mode, &families));
            let links = Vec::from_iter(problem.successors[task].iter().map(|arc| Link {
                task: arc.task,
                lag: shop.length(arc.offset - problem.durations[task]),
            }));
            shop.successors.push(links);
        }
        let turned = |(task, link): (usize, &Link)| {
            (link.task as usize, Link { task: task as u32, ..*link })
        };
        shop.predecessors = Rows::group(problem.len(), shop.successors.pairs().map(turned));
        shop
    }

    /// The size of the table of setups.
    pub(super) fn cells(problem: &Problem) -> u64 {
        families_by_machine(problem).iter().map(|all| (all.len() as u64 + 1).pow(2)).sum()
    }

    /// Adds the row of setups for the initial family, and then one for each of `families`.
    fn add_machine(&mut self, machine: usize, families: &[Family]) {
        let Some(table) = self.problem.setups.table(machine) else {
            return self.first_rows.push(0);
        };
        self.first_rows.push(self.setups.len() as u32);
        for &from in [table.initial].iter().chain(families) {
            for &to in families {
                self.setups.push(self.length(table.time(from, to)));
            }
        }
    }

    fn add_operation(&mut self, task: usize, mode: usize, families: &[Vec<Family>]) {
        let modes = &self.problem.modes;
        let machine = modes.demands[mode].first().map(|held| held.resource as usize);
        let machine = machine.unwrap_or(self.no_machine());
        let (mut row, mut column) = (0, 0);
        if self.problem.setups.table(machine).is_some() {
            let (all, own) = (&families[machine], self.problem.setups.families[task]);
            column = all.partition_point(|&family| family < own) as u32;
            row = self.first_rows[machine] + (column + 1) * all.len() as u32;
        }
        let (task, machine) = (task as u32, machine as u32);
        let duration = self.length(modes.durations[mode]);
        self.operations.push(Operation { task, mode: mode as u32, machine, duration, row, column });
    }

    /// `time`, rounded up to whole grains.
    pub(super) fn length(&self, time: Time) -> Length {
        ((time + self.grain - 1) & -self.grain) as Length
    }

    /// The setup between the operation that has this `row` and the one that has this `column`.
    #[inline(always)]
    pub(super) fn setup(&self, row: u32, column: u32) -> Length {
        self.setups[(row + column) as usize]
    }

    /// The mean of the setups that take time, or 0.
    pub(super) fn mean_setup(&self) -> Length {
        let count = self.setups.iter().filter(|&&setup| setup > 0.0).count();
        self.setups.iter().sum::<Length>() / count.max(1) as f32
    }

    #[inline(always)]
    pub(super) fn no_machine(&self) -> usize {
        self.first_rows.len() - 1
    }

    /// `task` while it is off its machine: as short as it can be, and in nobody's way.
    pub(super) fn lifted(&self, task: u32) -> Operation {
        let shortest = self.operations[self.problem.modes.of(task as usize).start];
        let (mode, machine) = (self.operations.len() as u32, self.no_machine() as u32);
        Operation { mode, machine, row: 0, column: 0, ..shortest }
    }
}

/// The families that each machine with setups can meet, in order. The first is that of no family.
fn families_by_machine(problem: &Problem) -> Vec<Vec<Family>> {
    let mut families = vec![vec![0]; problem.capacities.len()];
    for (_, held) in problem.modes.demands.pairs() {
        if problem.setups.table(held.resource as usize).is_some() {
            families[held.resource as usize].push(problem.setups.families[held.task as usize]);
        }
    }
    for families in &mut families {
        families.sort_unstable();
        families.dedup();
    }
    families
}
