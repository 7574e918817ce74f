//! The fewest chains, by a maximum matching on the transitive closure (the paper's stage 1).
//!
//! Matching a task to one of its descendants puts the two next to each other on a chain, so the
//! most pairs give the fewest chains. The closure is never built, as it can be quadratic: a
//! [`Walker`] hands out descendants instead. Augmenting paths are found in phases that each visit
//! a task once, looking for an unmatched descendant first (Pothen and Fan).

use super::order::Order;

const NONE: u32 = u32::MAX;

/// A minimum partition into chains, and an antichain with as many nodes.
pub(super) struct Cover {
    pub(super) chains: Vec<Vec<u32>>,
    pub(super) antichain: Vec<u32>,
}

/// `None` if `interrupted` said so between two phases.
pub(super) fn minimum_cover(order: &Order, interrupted: &dyn Fn() -> bool) -> Option<Cover> {
    let nodes = || (0..order.len() as u32).filter(|&node| order.durations[node as usize] > 0);
    let (mut next, mut previous) = (vec![NONE; order.len()], vec![NONE; order.len()]);
    let mut unmatched = Walker::new(order);
    let mut path: Vec<(u32, u32)> = Vec::new();
    let reached = loop {
        let (mut unvisited, mut grew) = (Walker::new(order), false);
        for root in nodes().rev() {
            if next[root as usize] != NONE {
                continue;
            }
            // Each entry is a node that needs a new follower, and the follower that it gives up.
            path.push((root, NONE));
            while let Some(&(node, _)) = path.last() {
                if let Some(mut follower) = unmatched.take_below(node) {
                    unvisited.taken[follower as usize] = true;
                    for (node, given_up) in path.drain(..).rev() {
                        (next[node as usize], previous[follower as usize]) = (follower, node);
                        follower = given_up;
                    }
                    grew = true;
                } else if let Some(follower) = unvisited.take_below(node) {
                    path.push((previous[follower as usize], follower));
                } else {
                    path.pop();
                }
            }
        }
        if !grew {
            break unvisited.taken;
        }
        if interrupted() {
            return None;
        }
    };
    let onward = |&node: &u32| Some(next[node as usize]).filter(|&follower| follower != NONE);
    let chains = nodes()
        .filter(|&node| previous[node as usize] == NONE)
        .map(|first| std::iter::successors(Some(first), onward).collect())
        .collect();
    // König: the nodes that the last phase left from but never arrived at are mutually unordered.
    let searched_from = |node: &u32| onward(node).is_none_or(|follower| reached[follower as usize]);
    let antichain =
        nodes().filter(|node| searched_from(node) && !reached[*node as usize]).collect();
    Some(Cover { chains, antichain })
}

/// Hands out each node of positive duration once, to any of its ancestors.
struct Walker<'a> {
    order: &'a Order,
    taken: Vec<bool>,
    /// How many of a node's successors are known to be taken.
    looked_at: Vec<u32>,
    /// How many of a node's successors are known to have no descendant left.
    emptied: Vec<u32>,
    /// A descendant that lately had something to give, which saves walking down to it again.
    shortcuts: Vec<u32>,
    path: Vec<u32>,
}

impl<'a> Walker<'a> {
    fn new(order: &'a Order) -> Self {
        Self {
            order,
            taken: order.durations.iter().map(|&duration| duration == 0).collect(),
            looked_at: vec![0; order.len()],
            emptied: vec![0; order.len()],
            shortcuts: vec![NONE; order.len()],
            path: Vec::new(),
        }
    }

    fn is_empty(&self, node: u32) -> bool {
        self.emptied[node as usize] as usize == self.order.successors[node as usize].len()
    }

    fn take_below(&mut self, root: u32) -> Option<u32> {
        self.path.push(root);
        while let Some(&node) = self.path.last() {
            let at = node as usize;
            let successors = &self.order.successors[at];
            while let Some(&child) = successors.get(self.looked_at[at] as usize) {
                self.looked_at[at] += 1;
                if !std::mem::replace(&mut self.taken[child as usize], true) {
                    self.path.pop();
                    self.path.drain(..).for_each(|above| self.shortcuts[above as usize] = node);
                    return Some(child);
                }
            }
            let shortcut = self.shortcuts[at];
            match successors.get(self.emptied[at] as usize) {
                None => drop(self.path.pop()),
                Some(_) if shortcut != NONE && !self.is_empty(shortcut) => self.path.push(shortcut),
                Some(&child) if self.is_empty(child) => self.emptied[at] += 1,
                Some(&child) => self.path.push(child),
            }
        }
        None
    }
}
