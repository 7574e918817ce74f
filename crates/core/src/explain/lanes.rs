//! Deals the units of shared resources to the tasks, so that each unit has an order of its own.
//!
//! A lane is one unit with the tasks that use it in turn. While every lane keeps its order, no
//! resource is overloaded, wherever the tasks lie. The lanes are filled from the finish backwards.
//! A task takes only lanes whose next task now starts after its own finish. A valid schedule always
//! has enough of those, since the tasks on the other lanes all run during its last tick.
//!
//! Of those lanes, a task takes the ones that are needed soonest after the finish that it wishes
//! for. That leaves the lanes with the most room to the tasks before it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Range;

use super::network::{Arc, Network};
use crate::model::{Time, Units};

/// When lanes are needed at the latest, and by which node. Without a node, they are missing from
/// then on, or never needed.
type Need = (Time, Option<usize>);

/// The lanes of one resource, at a moment of the backward sweep.
struct Lanes {
    free: BTreeMap<Need, Units>,
    /// Each with the present start of what is on them.
    busy: BinaryHeap<(Time, Need, Units)>,
}

impl Lanes {
    fn new(units: Units) -> Self {
        Self { free: BTreeMap::from([((Time::MAX, None), units)]), busy: BinaryHeap::new() }
    }

    fn go_back_to(&mut self, time: Time) {
        while let Some(&(_, need, units)) = self.busy.peek().filter(|lanes| lanes.0 >= time) {
            *self.free.entry(need).or_default() += units;
            self.busy.pop();
        }
    }

    /// Until when `units` lanes are free.
    fn reach(&self, units: Units) -> Time {
        let mut found = 0;
        let enough = self.free.iter().rev().find(|&(_, &lanes)| {
            found += lanes;
            found >= units
        });
        enough.map_or(0, |(need, _)| need.0)
    }

    /// Takes `units` lanes that are free until `finish`, and tells `taken` what follows on them.
    fn take(&mut self, mut units: Units, finish: Time, mut taken: impl FnMut(Need)) {
        while units > 0
            && let Some((&need, lanes)) = self.free.range_mut((finish, None)..).next()
        {
            let share = units.min(*lanes);
            (*lanes, units) = (*lanes - share, units - share);
            if *lanes == 0 {
                self.free.remove(&need);
            }
            taken(need);
        }
    }
}

enum Item {
    Node(usize),
    /// Units that a resource lacks in a period. They take lanes like a task that cannot move.
    Shortfall {
        resource: usize,
        start: Time,
        units: Units,
    },
}

/// The resources on which the order of the tasks is a matter of choice.
pub(super) struct Shared {
    capacities: Vec<Units>,
    /// By node, with positions in `capacities`.
    demands: Vec<Vec<(usize, Units)>>,
    /// Each with its present finish.
    items: Vec<(Time, Item)>,
}

impl Shared {
    pub(super) fn new(network: &Network) -> Self {
        let nodes = network.nodes.iter().enumerate();
        let items = nodes.rev().map(|(at, node)| (node.present.end, Item::Node(at))).collect();
        Self { capacities: Vec::new(), demands: vec![Vec::new(); network.nodes.len()], items }
    }

    /// Adds a resource that has `capacity` at most, and less in its `shortfalls`.
    pub(super) fn add(
        &mut self,
        capacity: Units,
        shortfalls: impl Iterator<Item = (Range<Time>, Units)>,
        users: impl Iterator<Item = (usize, Units)>,
    ) {
        let resource = self.capacities.len();
        self.capacities.push(capacity);
        users.for_each(|(node, units)| self.demands[node].push((resource, units)));
        self.items.extend(shortfalls.map(|(Range { start, end }, units)| {
            (end, Item::Shortfall { resource, start, units })
        }));
    }

    /// Puts the items in the order of the sweep. A milestone goes before the work that it ends.
    pub(super) fn sorted(mut self, network: &Network) -> Self {
        self.items.sort_by_key(|(finish, item)| match *item {
            Item::Node(at) => Reverse((*finish, network.nodes[at].present.start)),
            Item::Shortfall { .. } => Reverse((*finish, Time::MAX)),
        });
        self
    }

    pub(super) fn size(&self) -> usize {
        self.items.len() + self.demands.iter().map(Vec::len).sum::<usize>()
    }

    /// The arcs that keep each lane in its order. It lowers `latest` on the way, though not yet to
    /// all that they ask. A node that is `favoured` wishes for its latest finish, and any other for
    /// its present one.
    pub(super) fn deal(
        &self,
        network: &Network,
        latest: &mut [Range<Time>],
        favoured: &[bool],
    ) -> Vec<Arc> {
        let mut all = Vec::from_iter(self.capacities.iter().map(|&units| Lanes::new(units)));
        let mut arcs = Vec::new();
        for &(finish, ref item) in &self.items {
            let node = match *item {
                Item::Node(node) => node,
                Item::Shortfall { resource, start, units } => {
                    all[resource].go_back_to(finish);
                    all[resource].take(units, finish, |_| ());
                    all[resource].busy.push((start, (start, None), units));
                    continue;
                }
            };
            network.follow_arcs_from(latest, node);
            for &(resource, units) in &self.demands[node] {
                all[resource].go_back_to(finish);
                network.limit(latest, node, true, all[resource].reach(units));
            }
            let wish = if favoured[node] { latest[node].end } else { finish };
            for &(resource, units) in &self.demands[node] {
                all[resource].take(units, wish, |(needed, next)| {
                    network.limit(latest, node, true, needed);
                    arcs.extend(next.map(|next| Arc::precedence(node, next)));
                });
            }
            let (start, need) =
                (network.nodes[node].present.start, (latest[node].start, Some(node)));
            for &(resource, units) in &self.demands[node] {
                all[resource].busy.push((start, need, units));
            }
        }
        arcs
    }
}
