//! Keeps tasks that are held in place from making a plan infeasible.
//!
//! Work that has begun often ignored a link or overloaded a resource. That is history: it must
//! hold back the other tasks, and cannot be asked to change.

use chainspan_core::{Time, Units};

use super::lower::{Network, Node};
use super::{Findings, Hold, ListedResource};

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
        let (start, may_slip) = earliest[link.from];
        let met = start.saturating_add(network.offset(link)) <= hold.start;
        let text = match (hold.begun, met) {
            (true, false) => "tasks that started sooner than their links allow stay in place",
            (true, true) if may_slip => "links from unstarted tasks to started ones are left out",
            (false, false) => "fixed dates win over the links that contradict them",
            _ => return true,
        };
        findings.warn(node.line, text, &node.name);
        false
    });
    network.links = links;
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
        for &(resource, units) in &node.demands {
            let (finish, units) = (start.saturating_add(node.duration), i64::from(units));
            changes[resource].extend([(start, units, node.line), (finish, -units, node.line)]);
        }
    }
    let mut overloaded = vec![false; resources.len()];
    let mut blocks = Vec::new();
    for (resource, mut changes) in changes.into_iter().enumerate() {
        let ListedResource { name, capacity, .. } = &resources[resource];
        changes.sort_unstable();
        let (mut load, mut steps) = (0, Vec::new());
        for pair in changes.windows(2) {
            let ((start, change, line), finish) = (pair[0], pair[1].0);
            load += change;
            if start < finish && load > 0 {
                steps.push((start, finish, load.min(i64::from(*capacity)) as Units));
                if load > i64::from(*capacity) && !overloaded[resource] {
                    overloaded[resource] = true;
                    findings.warn(line, "tasks that are held in place overload resources", name);
                }
            }
        }
        if overloaded[resource] {
            blocks.extend(steps.into_iter().map(|(start, finish, units)| Node {
                id: format!("held:{}:{start}", resource + 1),
                name: format!("work held in place on {name}"),
                duration: finish - start,
                demands: vec![(resource, units)],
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
