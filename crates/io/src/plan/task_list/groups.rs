//! Summaries as groups of the model, and links from their starts or to their finishes.
//!
//! Such a link asks that *some* task inside start early enough or finish late enough. If the links
//! inside put one task first or last, it is a link of that task. Otherwise it joins a node that
//! stands for the summary's end while the network is lowered, and then becomes a link of the group.

use std::collections::HashSet;
use std::ops::Range;

use chainspan_core::LinkKind;

use super::findings::Findings;
use super::links::{from_finish, to_finish};
use super::network::{Network, Node, NodeLink};
use super::rows::TaskList;

/// The end of a summary that a node stands for. Such a node becomes no task of the project.
pub(super) enum SummaryEnd {
    /// It has a link from the start of each node at work inside, and only one of them need hold.
    Start,
    /// One of these nodes finishes no sooner than it.
    Finish(Vec<usize>),
}

/// What the links of a network say about the order within each summary.
pub(super) struct Anchors<'a> {
    list: &'a TaskList,
    ends: Vec<usize>,
    /// The row of each node that is at work, with the node, in order.
    work: Vec<(usize, usize)>,
    /// By node, those that start no sooner, and those that finish no later.
    within: [Vec<Vec<usize>>; 2],
}

impl<'a> Anchors<'a> {
    pub(super) fn new(network: &Network, list: &'a TaskList) -> Self {
        let within = [(); 2].map(|()| vec![Vec::new(); network.nodes.len()]);
        let mut anchors = Self { list, ends: list.ends(), work: network.work(), within };
        network.links.iter().for_each(|link| anchors.note(network, link));
        anchors
    }

    /// Takes a further link into account.
    pub(super) fn note(&mut self, network: &Network, link: &NodeLink) {
        let &NodeLink { from, to, kind, lag, .. } = link;
        let after = &network.nodes[to];
        // A link into a task that is held in place may be left out.
        if lag < 0 || after.hold.is_some_and(|hold| !hold.strict) || after.end_of_summary.is_some()
        {
            return;
        }
        self.within.iter_mut().for_each(|lists| lists.resize(network.nodes.len(), Vec::new()));
        self.within[0][from].extend((!to_finish(kind)).then_some(to));
        self.within[1][to].extend(from_finish(kind).then_some(from));
    }

    /// The node that starts with `summary`, or finishes with it. It is added if no task is sure to.
    pub(super) fn node(&self, network: &mut Network, summary: usize, finish: bool) -> usize {
        if let Some(anchor) = self.outermost(network, summary, finish) {
            return anchor;
        }
        let inside = work_in(&self.work, &(summary..self.ends[summary]));
        let end = if finish { SummaryEnd::Finish(inside.clone()) } else { SummaryEnd::Start };
        let serving = Node::serving(summary, &self.list.rows[summary], "end");
        let node = network.add(Node { end_of_summary: Some(end), ..serving });
        for task in inside.into_iter().filter(|_| !finish) {
            network.link(task, node, LinkKind::StartToStart, 0);
        }
        node
    }

    /// The node that the links within `summary` put before all others there, or after them.
    fn outermost(&self, network: &Network, summary: usize, finish: bool) -> Option<usize> {
        let rows = summary..self.ends[summary];
        let inside = work_in(&self.work, &rows);
        let reach = |from: usize, reached: &mut HashSet<usize>| {
            let (is_new, mut pending) = (!reached.contains(&from), vec![from]);
            while let Some(node) = pending.pop() {
                if rows.contains(&network.nodes[node].row) && reached.insert(node) {
                    pending.extend(&self.within[usize::from(finish)][node]);
                }
            }
            is_new
        };
        // If any node reaches all, the last that no earlier one reaches does.
        let mut reached = HashSet::new();
        let last = inside
            .iter()
            .fold(None, |last, &node| reach(node, &mut reached).then_some(node).or(last))?;
        reached.clear();
        reach(last, &mut reached);
        inside.iter().all(|node| reached.contains(node)).then_some(last)
    }
}

/// The nodes of `work` whose rows are among `rows`.
pub(super) fn work_in(work: &[(usize, usize)], rows: &Range<usize>) -> Vec<usize> {
    let position = |row| work.partition_point(|entry| entry.0 < row);
    work[position(rows.start)..position(rows.end)].iter().map(|entry| entry.1).collect()
}

/// A summary's latest start is a due date of the task that its file starts first. That is only
/// assumed, unless the links put the task first.
pub(super) fn doubt_latest_starts(network: &mut Network, list: &TaskList, findings: &mut Findings) {
    let mut anchors = None;
    for (index, row) in list.rows.iter().enumerate().filter(|(_, row)| row.due_of_outer_start > 0) {
        let mut outwards = std::iter::successors(Some(index), |&inner| list.rows[inner].parent);
        let Some((summary, node)) = outwards.nth(row.due_of_outer_start).zip(network.leaves[index])
        else {
            continue;
        };
        let anchors: &Anchors = anchors.get_or_insert_with(|| Anchors::new(network, list));
        let is_due = list.due_of_node(row).or(row.derived_due).is_some();
        if is_due && anchors.outermost(network, summary, false) != Some(node) {
            network.nodes[node].is_due_assumed = true;
            let text =
                "a summary's latest start is assumed to bind the task that it starts with now";
            findings.note(text, list.rows[summary].label());
        }
    }
}

/// A summary whose tasks are all held in place finishes with the last of them, so that one takes
/// over the links to its finish.
pub(super) fn settle_held(network: &mut Network) {
    for link in &mut network.links {
        let Some(SummaryEnd::Finish(inside)) = &network.nodes[link.to].end_of_summary else {
            continue;
        };
        let finish = |&node: &usize| {
            let held = &network.nodes[node];
            Some((held.finish(held.hold.filter(|_| held.modes.is_empty())?.start), node))
        };
        let finishes: Option<Vec<_>> = inside.iter().map(finish).collect();
        link.to = finishes.into_iter().flatten().max().map_or(link.to, |last| last.1);
    }
}
