//! Implied resources, and the proof that no tasks which can run together weigh too much.

use std::cmp::Reverse;

use crate::error::{Reasoned, index, require};
use crate::inferences::product;
use crate::instance::{Instance, Row};
use crate::meter::Meter;
use crate::windows::Windows;

/// The search recurses once for each task of a set.
const MOST_USERS: usize = 4096;
/// The greatest capacity or price. Sums of weights then fit in 64 bits.
const MOST_UNITS: i64 = 1 << 32;

/// Cuts a resource into `slots + 1` shares. A demand of whole shares keeps its part of the
/// capacity, and any other takes a slot for each whole share in it. If one of the latter runs, the
/// running tasks hold at most `slots` whole shares, and none counts more than a slot for each.
pub(crate) fn rounded(resource: &Row, slots: i64) -> Reasoned<Row> {
    require((1..1 << 15).contains(&slots), "the number of slots is out of range")?;
    let round = |&(task, units): &(usize, i64)| {
        let (scaled, all) = (units * (slots + 1), resource.capacity);
        (task, scaled / all * if scaled % all == 0 { slots } else { slots + 1 })
    };
    let users = resource.users.iter().map(round).filter(|user| user.1 > 0).collect();
    Ok(Row { users, capacity: slots * (slots + 1) })
}

/// Which tasks cannot overlap, because of a capacity or of the links. Filled in as it is needed.
#[derive(Default)]
pub(crate) struct Apart(Vec<Vec<bool>>);

impl Apart {
    fn fill(
        &mut self,
        task: usize,
        on: &Instance,
        windows: &mut Windows,
        meter: &mut Meter,
    ) -> Reasoned {
        let (count, duration) = (on.durations.len(), on.durations[task]);
        self.0.resize(count, Vec::new());
        if self.0[task].is_empty() {
            meter.take(count)?;
            let (after, before) = (windows.distances(2 * task)?, windows.distances(2 * task + 1)?);
            let is_apart =
                |other: usize| after[other].max(before[other]) >= duration || on.clash(task, other);
            self.0[task] = (0..count).map(is_apart).collect();
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Item {
    task: usize,
    weight: i64,
    /// No two items of one clique can overlap.
    clique: usize,
    /// What its demands are worth at the prices, rounded down.
    cost: i64,
}

/// Reads a capacity, then tasks with their weights, and proves that they form a row. The `prices`
/// are resources, each with the worth of its whole capacity. They only shorten the proof.
pub(crate) fn prove(
    (on, windows, apart): (&Instance, &mut Windows, &mut Apart),
    numbers: &[i64],
    prices: &[i64],
    meter: &mut Meter,
) -> Reasoned<Row> {
    let mut row = Row { users: Vec::new(), capacity: numbers[0] };
    require((1..=MOST_UNITS).contains(&row.capacity), "the capacity is out of range")?;
    require(numbers.len() / 2 <= MOST_USERS, "it has more than 4,096 tasks")?;
    for pair in numbers[1..].chunks(2) {
        let (task, weight) = (index(pair[0], on.durations.len())?, pair[1]);
        require(row.users.last().is_none_or(|user| user.0 < task), "its tasks are out of order")?;
        require(on.durations[task] > 0, "one of its tasks takes no time")?;
        require((1..=row.capacity).contains(&weight), "a weight is out of range")?;
        apart.fill(task, on, windows, meter)?;
        row.users.push((task, weight));
    }
    let mut worths = vec![0; on.resources.len()];
    for pair in prices.chunks(2) {
        require((0..=MOST_UNITS).contains(&pair[1]), "a price is out of range")?;
        worths[index(pair[0], on.resources.len())?] = pair[1];
    }
    let free = Vec::from_iter(on.resources.iter().map(|resource| resource.capacity));
    let (mut heaviest_first, mut items) = (row.users.clone(), Vec::new());
    heaviest_first.sort_by_key(|user| Reverse(user.1));
    let mut cliques: Vec<Vec<usize>> = Vec::new();
    for (task, weight) in heaviest_first {
        let admits = |clique: &Vec<usize>| clique.iter().all(|&other| apart.0[task][other]);
        let clique = cliques.iter().position(admits).unwrap_or(cliques.len());
        cliques.resize(cliques.len().max(clique + 1), Vec::new());
        cliques[clique].push(task);
        let cost =
            |&(r, units): &(usize, i64)| (product(worths[r], units) / i128::from(free[r])) as i64;
        items.push(Item { task, weight, clique, cost: on.demands[task].iter().map(cost).sum() });
    }
    let mut search = Search { on, apart, free, tops: vec![(0, 0); cliques.len()], meter };
    search.branch(&items, row.capacity, worths.iter().sum())?;
    Ok(row)
}

struct Search<'s, 'm> {
    on: &'s Instance,
    apart: &'s Apart,
    /// By resource: what the chosen tasks leave.
    free: Vec<i64>,
    /// Scratch space: by clique, the greatest weight and the greatest weight less cost.
    tops: Vec<(i64, i64)>,
    meter: &'s mut Meter<'m>,
}

impl Search<'_, '_> {
    /// Shows that no set of `items`, which each fit beside the chosen tasks, weighs over `room`.
    ///
    /// A set takes one item of a clique at most. So it weighs no more than each clique's top
    /// weight. And its costs add up to the `unspent` worth of the capacities at most, so it weighs
    /// no more than that plus each clique's top weight less cost.
    fn branch(&mut self, items: &[Item], room: i64, unspent: i64) -> Reasoned {
        require(room >= 0, "some tasks that can run together weigh more than the capacity")?;
        self.meter.tick()?;
        self.meter.take(size_of_val(items))?;
        let (mut weight, mut profit, mut doubtful) = (0, unspent, 0);
        for (at, item) in items.iter().enumerate().rev() {
            let top = &mut self.tops[item.clique];
            let raised = (top.0.max(item.weight), top.1.max(item.weight - item.cost));
            (weight, profit) = (weight + raised.0 - top.0, profit + raised.1 - top.1);
            *top = raised;
            if weight.min(profit) > room {
                doubtful = at + 1;
                break;
            }
        }
        items.iter().for_each(|item| self.tops[item.clique] = (0, 0));
        // The items from `doubtful` on are too light, so a set that is too heavy has an earlier one.
        for (at, item) in items[..doubtful].iter().enumerate() {
            let (demands, apart) = (&self.on.demands, &self.apart.0[item.task]);
            demands[item.task].iter().for_each(|&(resource, units)| self.free[resource] -= units);
            let fits = |other: &&Item| {
                !apart[other.task]
                    && demands[other.task].iter().all(|held| held.1 <= self.free[held.0])
            };
            let rest = Vec::from_iter(items[at + 1..].iter().filter(fits).copied());
            self.branch(&rest, room - item.weight, unspent - item.cost)?;
            demands[item.task].iter().for_each(|&(resource, units)| self.free[resource] += units);
        }
        self.meter.give_back(size_of_val(items));
        Ok(())
    }
}
