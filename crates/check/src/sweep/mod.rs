//! The sparse dynamic program, which tries every list of the tasks by their starts.
//!
//! Layer `i` holds the [labels](label) of the lists with `i` tasks. If a layer comes out empty,
//! no schedule lies within the windows. `docs/certificates.md` shows that the rules which drop
//! labels always leave one that leads to a schedule, if there is any.

mod label;
mod network;

use std::collections::{BTreeMap, HashMap};

use chainspan_model::Time;
use label::Label;
use network::Task;

use crate::error::{Reasoned, refute_if, require};
use crate::inferences::product;
use crate::instance::{Instance, Row};
use crate::meter::Meter;
use crate::windows::Windows;

/// By the layer from which on they prune: rows, each with the time that it leaves before the end.
pub(crate) type Hints = BTreeMap<usize, Vec<(usize, Time)>>;

/// A bit for each task that has started.
type Started = Vec<u64>;

/// The labels with the same started tasks, and the tasks that may come next, in order.
struct Group {
    next: Vec<usize>,
    labels: Vec<Label>,
}

/// The users of a row that have to be done by some time.
struct Cut {
    /// By task; 0 for the others.
    weights: Vec<i64>,
    capacity: i64,
    end: Time,
    /// Weight times duration of the tasks that the group at hand has not started.
    unstarted: i128,
}

struct Sweep<'s, 'm> {
    tasks: Vec<Task<'s>>,
    resources: &'s [Row],
    cuts: Vec<Cut>,
    /// The started tasks that the cuts have taken off.
    counted: Started,
    /// The layer in the making.
    children: HashMap<Started, Group>,
    meter: &'s mut Meter<'m>,
    /// Scratch space.
    child: Label,
    loads: Vec<i64>,
}

/// Sweeps forwards in time, for side 0, or backwards. Ends in a contradiction, or fails.
pub(crate) fn run(
    (on, windows, rows): (&Instance, &Windows, &[Row]),
    side: usize,
    hints: &Hints,
    meter: &mut Meter,
) -> Reasoned {
    let tasks = network::tasks(on, windows, side, meter)?;
    let count = tasks.len();
    let end = if side == 0 { windows.latest_end(2 * on.durations.len()) } else { 0 };
    let next = Vec::from_iter((0..count).filter(|&task| tasks[task].arcs.is_empty()));
    let (none, labels) = (vec![0; count.div_ceil(64)], vec![Label::root(&tasks, &next)]);
    meter.take(labels[0].bytes() + group_bytes(&none, &next))?;
    let mut layer = vec![(none.clone(), Group { next, labels })];
    let mut sweep = Sweep {
        tasks,
        resources: &on.resources,
        cuts: Vec::new(),
        counted: none,
        children: HashMap::new(),
        meter,
        child: Label::default(),
        loads: vec![0; on.resources.len()],
    };
    for depth in 0..count {
        sweep.meter.progress.layers = Some((depth, count));
        if let Some(hints) = hints.get(&depth) {
            sweep.set_cuts(hints.iter().map(|&(row, after)| (&rows[row], end - after)))?;
        }
        for (started, group) in layer {
            sweep.expand(started, group)?;
        }
        // In order, one group's started tasks differ little from the next one's.
        layer = Vec::from_iter(std::mem::take(&mut sweep.children));
        layer.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        refute_if(layer.is_empty())?;
    }
    require(false, "some list of all the tasks fits in the windows")
}

impl Sweep<'_, '_> {
    fn set_cuts<'r>(&mut self, rows: impl Iterator<Item = (&'r Row, Time)>) -> Reasoned {
        let bytes = size_of::<Cut>() + self.tasks.len() * size_of::<i64>();
        self.meter.give_back(self.cuts.drain(..).len() * bytes);
        self.counted.fill(0);
        for (row, end) in rows {
            self.meter.take(bytes)?;
            let weight = |task: &Task| {
                let at = row.users.binary_search_by_key(&task.number, |user| user.0).ok();
                at.filter(|_| task.latest + task.duration <= end).map_or(0, |at| row.users[at].1)
            };
            let weights = self.tasks.iter().map(weight).collect();
            let unstarted =
                self.tasks.iter().map(|task| product(weight(task), task.duration)).sum();
            self.cuts.push(Cut { weights, capacity: row.capacity, end, unstarted });
        }
        Ok(())
    }

    /// Makes every move of every label of `group`.
    fn expand(&mut self, mut started: Started, group: Group) -> Reasoned {
        self.count(&started);
        let mut next = Vec::new();
        for (at, &task) in group.next.iter().enumerate() {
            if group.labels.iter().all(|label| label.start(at, task).is_none()) {
                continue;
            }
            started[task / 64] ^= 1 << (task % 64);
            let has_started = |arc: &(usize, Time)| started[arc.0 / 64] >> (arc.0 % 64) & 1 == 1;
            let is_next = |&&follower: &&usize| self.tasks[follower].arcs.iter().all(has_started);
            next.clear();
            next.extend((0..).zip(&group.next).map(|(at, &task)| (task, Some(at))));
            next.remove(at);
            next.extend(
                self.tasks[task].followers.iter().filter(is_next).map(|&task| (task, None)),
            );
            next.sort_unstable_by_key(|next| next.0);
            for label in &group.labels {
                let Some(start) = label.start(at, task) else { continue };
                self.meter.tick()?;
                let around = (&self.tasks[..], self.resources, &mut self.loads[..]);
                self.child.step(label, (task, start), &next, around);
                if next.is_empty() || self.child.has_moves(&self.tasks, &next) && self.fits(task) {
                    self.keep(&started, &next)?;
                }
            }
            started[task / 64] ^= 1 << (task % 64);
        }
        let labels: usize = group.labels.iter().map(Label::bytes).sum();
        self.meter.give_back(labels + group_bytes(&started, &group.next));
        Ok(())
    }

    /// Brings the cuts' unstarted work in line with `started`.
    fn count(&mut self, started: &Started) {
        for (at, (counted, &word)) in self.counted.iter_mut().zip(started).enumerate() {
            while *counted != word {
                let bit = (*counted ^ word).trailing_zeros() as usize;
                *counted ^= 1 << bit;
                let (task, sign) = (64 * at + bit, if word >> bit & 1 == 1 { -1 } else { 1 });
                for cut in &mut self.cuts {
                    cut.unstarted += product(cut.weights[task], sign * self.tasks[task].duration);
                }
            }
        }
    }

    /// Whether the work that the child leaves fits in each cut. It has started `task` beyond the
    /// group at hand, and starts no other before its `first`.
    fn fits(&mut self, task: usize) -> bool {
        let (tasks, first) = (&self.tasks, self.child.first);
        let is_overfull = |cut: &Cut| {
            let mut work = cut.unstarted - product(cut.weights[task], tasks[task].duration);
            for &(task, start) in &self.child.recent {
                work += product(cut.weights[task], (start + tasks[task].duration - first).max(0));
            }
            work > product(cut.capacity, (cut.end - first).max(0))
        };
        // A cut that drops one label is likely to drop the next.
        self.cuts.iter().position(is_overfull).map(|at| self.cuts.swap(at / 2, at)).is_none()
    }

    /// Adds the child to its layer, unless a label there dominates it.
    fn keep(&mut self, started: &Started, next: &[(usize, Option<usize>)]) -> Reasoned {
        let (child, tasks) = (&self.child, &self.tasks);
        let Some(group) = self.children.get_mut(started) else {
            let next = Vec::from_iter(next.iter().map(|next| next.0));
            self.meter.take(child.bytes() + group_bytes(started, &next))?;
            self.children.insert(started.clone(), Group { next, labels: vec![child.clone()] });
            return Ok(());
        };
        if !group.labels.iter().any(|label| label.dominates(child, tasks)) {
            let dominated = group.labels.extract_if(.., |label| child.dominates(label, tasks));
            self.meter.give_back(dominated.map(|label| label.bytes()).sum());
            self.meter.take(child.bytes())?;
            group.labels.push(child.clone());
        }
        Ok(())
    }
}

/// With its room in a hash table and in a sorted layer, and the allocator's own.
fn group_bytes(started: &[u64], next: &[usize]) -> usize {
    3 * size_of::<(Started, Group)>() + size_of_val(started) + size_of_val(next) + 48
}
