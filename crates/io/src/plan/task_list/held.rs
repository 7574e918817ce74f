//! Keeps tasks that are held in place from making a plan infeasible.
//!
//! Work that has begun often ignored a link or overloaded a resource. That is history: it must
//! hold back the other tasks, and cannot be asked to change.

use chainspan_core::{Breaks, Time, Units};

use super::findings::Findings;
use super::network::{Network, Node};
use super::rows::{Hold, ListedResource};

/// Holds each task that levelling must not delay. If levelling could push it through its links,
/// its place becomes a due date instead, so that the plan keeps a schedule where that must happen.
pub(super) fn hold_pinned(network: &mut Network, has_objective: bool) {
    if network.nodes.iter().all(|node| !node.pinned) {
        return;
    }
    for (at, node) in network.earliest_starts().into_iter().zip(&mut network.nodes) {
        if !std::mem::take(&mut node.pinned) || node.hold.is_some() {
            continue;
        }
        if at.may_be_pushed {
            let finish = node.finish(at.start);
            let due = if has_objective { &mut node.derived_due } else { &mut node.due };
            *due = Some(due.map_or(finish, |due| due.min(finish)));
        } else {
            node.hold = Some(Hold { start: at.start, begun: false, strict: false });
        }
    }
}

/// Leaves out a link into a held task if it cannot be met, or if the task has begun and
/// levelling might have to break the link.
pub(super) fn drop_unmeetable_links(network: &mut Network, findings: &mut Findings) {
    if network.nodes.iter().all(|node| node.hold.is_none()) {
        return;
    }
    let earliest = network.earliest_starts();
    let mut links = std::mem::take(&mut network.links);
    links.retain(|link| {
        let node = &network.nodes[link.to];
        let Some(hold) = node.hold.filter(|hold| !hold.strict) else { return true };
        let met = network.start_after(link, earliest[link.from].start) <= hold.start;
        let text = match (hold.begun, met) {
            (true, false) => "tasks that started sooner than their links allow stay in place",
            (true, true) if network.may_slip(link.from, &earliest) => {
                "links from unstarted tasks to started ones are left out"
            }
            (false, false) => "fixed dates win over the links that contradict them",
            _ => return true,
        };
        findings.warn(node.line, text, &node.name);
        false
    });
    network.links = links;
}

/// Work may have begun inside a break, which the model forbids. Its place is known, so it can do
/// without breaks and last for its whole span, unless a resource would make it pause again.
pub(super) fn absorb_breaks(network: &mut Network, resources: &[ListedResource]) {
    for node in &mut network.nodes {
        let has_more = || node.held_resources().any(|held| !resources[held].breaks.is_empty());
        if let Some(hold) = node.hold.filter(|hold| hold.begun && !has_more()) {
            node.duration = node.finish(hold.start) - hold.start;
            node.breaks = Breaks::default();
        }
    }
}

/// Where held tasks overload a resource by themselves, moves their load on it to fixed blocks that
/// stop at its capacity. What is left for the other tasks stays exactly the same.
pub(super) fn cap_overloads(
    network: &mut Network,
    resources: &[ListedResource],
    findings: &mut Findings,
) {
    let mut changes: Vec<Vec<(Time, i64, usize)>> = vec![Vec::new(); resources.len()];
    for node in network.nodes.iter().filter(|node| node.duration > 0) {
        let Some(Hold { start, strict: false, .. }) = node.hold else { continue };
        for &(resource, units) in
            node.demands.iter().filter(|held| !resources[held.0].terms.is_budget)
        {
            let (finish, units) = (node.finish(start), i64::from(units));
            changes[resource].extend([(start, units, node.line), (finish, -units, node.line)]);
        }
    }
    let mut overloaded = vec![false; resources.len()];
    let mut blocks = Vec::new();
    for (index, mut changes) in changes.into_iter().enumerate() {
        let (resource, Some(&(.., line))) = (&resources[index], changes.first()) else { continue };
        let edges = resource.periods.iter().flat_map(|(times, _)| [times.start, times.end]);
        changes.extend(edges.map(|time| (time, 0, line)));
        changes.sort_unstable();
        let (mut load, mut steps) = (0, Vec::new());
        for pair in changes.windows(2) {
            let ((start, change, line), finish) = (pair[0], pair[1].0);
            let capacity = i64::from(resource.capacity_at(start));
            load += change;
            if start < finish && load > 0 {
                steps.push((start, finish, load.min(capacity) as Units));
                if load > capacity && !overloaded[index] {
                    overloaded[index] = true;
                    let text = "tasks that are held in place overload resources";
                    findings.warn(line, text, &resource.name);
                }
            }
        }
        if overloaded[index] {
            let held = network.nodes.iter().filter(|node| node.hold.is_some());
            let spare = held.flat_map(|node| node.spare_units.clone());
            let spare = Vec::from_iter(spare.filter(|spare| spare.0 == index));
            blocks.extend(steps.into_iter().map(|(start, finish, units)| Node {
                id: format!("held:{}:{start}", index + 1),
                name: format!("work held in place on {}", resource.name),
                duration: finish - start,
                demands: vec![(index, units)],
                spare_units: spare.clone(),
                hold: Some(Hold { start, begun: true, strict: false }),
                ..Node::default()
            }));
        }
    }
    for node in network.nodes.iter_mut().filter(|node| node.hold.is_some_and(|hold| !hold.strict)) {
        node.demands.retain(|&(resource, _)| !overloaded[resource]);
    }
    network.nodes.append(&mut blocks);
}
