//! Resources on a summary that cannot move as a block, since a task in it is held in place.
//!
//! The [hammock](super::hammocks) is held for the span that the summary has before levelling, but
//! levelling may lengthen the summary. If it starts with a held task, its start is known. A rival,
//! which needs more of a resource than the summary leaves, must then end by that start or wait for the
//! summary's finish. Where it cannot do the first, a link says the second, and loses no schedule.

use chainspan_core::{LinkKind, Time};

use super::findings::Findings;
use super::groups::SummaryEnd;
use super::network::{Earliest, Network, Node};
use super::rows::{Hold, TaskList};

/// A held hammock whose summary levelling could lengthen.
pub(super) struct HeldHammock {
    node: usize,
    /// The nodes that decide where the summary starts and ends.
    tasks: Vec<usize>,
    /// The summary's start, if a held task has it.
    sure_start: Option<Time>,
}

impl HeldHammock {
    /// Adds `node` where `tasks` lie now. `None` if they are sure to stay there.
    pub(super) fn add(
        network: &mut Network,
        node: Node,
        tasks: Vec<usize>,
        at: &[Earliest],
    ) -> Option<Self> {
        let start = tasks.iter().map(|&task| at[task].start).min()?;
        let finish = tasks.iter().map(|&task| network.nodes[task].finish(at[task].start)).max()?;
        let may_slip = tasks.iter().any(|&task| network.may_slip(task, at));
        // If a task that is free to move comes first, the summary could start later and hold less.
        let is_held_from_start =
            tasks.iter().any(|&task| network.nodes[task].hold.is_some_and(|it| it.start == start));
        let node = network.add(Node {
            least_duration: (!is_held_from_start).then_some(0),
            duration: finish - start,
            hold: Some(Hold { start, begun: true, strict: false }),
            breaks: Default::default(),
            ..node
        });
        may_slip.then_some(Self { node, tasks, sure_start: is_held_from_start.then_some(start) })
    }

    /// Lets the rivals wait for the summary's finish, and warns if other work could still overload a
    /// resource beside it. No node can finish before its time in `first_finishes`.
    pub(super) fn outlast_delays(
        self,
        network: &mut Network,
        list: &TaskList,
        first_finishes: &[Time],
        findings: &mut Findings,
    ) {
        let (hammock, awaited) = (&network.nodes[self.node], self.awaited(network));
        let held = |resource| hammock.demands.iter().find(|held| held.0 == resource).map(|it| it.1);
        let (mut rivals, mut is_safe) = (Vec::new(), true);
        for (at, (node, &finish)) in network.nodes.iter().zip(first_finishes).enumerate() {
            let of_modes = node.modes.iter().flat_map(|mode| &mode.demands).map(|held| held.0);
            let shares = node.held_resources().chain(of_modes).any(|it| held(it).is_some());
            // Held work that ends within the hammock is accounted for.
            if !shares || node.hold.is_some() && finish <= first_finishes[self.node] {
                continue;
            }
            let is_rival = node.demands.iter().any(|&(resource, units)| {
                let capacity = list.resources[resource].greatest_capacity();
                held(resource).is_some_and(|held| units > capacity.saturating_sub(held))
            });
            let is_exact =
                node.spare_units.is_empty() && node.least_duration != Some(0) && node.duration > 0;
            let can_wait = node.hold.is_none() && !awaited[at];
            if is_rival && is_exact && can_wait && self.sure_start.is_some_and(|it| finish > it) {
                rivals.push(at);
            } else {
                is_safe = false;
            }
        }
        let (index, row) = (hammock.row, &list.rows[hammock.row]);
        if !rivals.is_empty() {
            let end = network.add(Node::serving(index, row, "resources free"));
            let before = self.tasks.iter().map(|&task| (task, end));
            for (from, to) in before.chain(rivals.into_iter().map(|rival| (end, rival))) {
                network.link(from, to, LinkKind::FinishToStart, 0);
            }
        }
        if !is_safe {
            let text = "summaries with a started or fixed task hold their resources for their span \
                        before levelling";
            findings.warn_of(row, text);
        }
    }

    /// By node, whether the summary's finish may depend on it through links.
    fn awaited(&self, network: &Network) -> Vec<bool> {
        let mut before = vec![Vec::new(); network.nodes.len()];
        for link in network.links.iter().chain(&network.assumed_links) {
            before[link.to].push(link.from);
        }
        for (at, node) in network.nodes.iter().enumerate() {
            if let Some(SummaryEnd::Finish(inside)) = &node.end_of_summary {
                inside.iter().for_each(|&task| before[task].push(at));
            }
        }
        let (mut awaited, mut pending) = (vec![false; before.len()], self.tasks.clone());
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut awaited[node], true) {
                pending.extend(&before[node]);
            }
        }
        awaited
    }
}
