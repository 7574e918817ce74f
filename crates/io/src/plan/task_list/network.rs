//! The project in the making: tasks and links that lowering can still change.

use std::collections::HashSet;

use chainspan_core::{Breaks, LinkKind, Mode, Project, Time, Units};

use super::links::{counts_time, forward_order, from_finish, to_finish};
use super::rows::{Hold, ListedResource, Part, RowMode, TaskRow};
use super::working_time::WorkingTime;
use crate::basics::Error;

#[derive(Default)]
pub(super) struct Network {
    pub(super) nodes: Vec<Node>,
    pub(super) links: Vec<NodeLink>,
    /// The node of each row that is not a summary.
    pub(super) leaves: Vec<Option<usize>>,
}

#[derive(Default)]
pub(super) struct Node {
    pub(super) id: String,
    pub(super) name: String,
    /// The row that the node stands for or serves.
    pub(super) row: usize,
    pub(super) line: usize,
    pub(super) duration: Time,
    pub(super) demands: Vec<(usize, Units)>,
    /// As in [`TaskRow::modes`].
    pub(super) modes: Vec<RowMode>,
    pub(super) parts: Vec<Part>,
    pub(super) release: Time,
    pub(super) hold: Option<Hold>,
    pub(super) pinned: bool,
    pub(super) deadline: Option<Time>,
    pub(super) due: Option<Time>,
    pub(super) priority: i32,
    pub(super) breaks: Breaks,
}

#[derive(Clone)]
pub(super) struct NodeLink {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) kind: LinkKind,
    pub(super) lag: Time,
    /// The times that the lag does not count.
    pub(super) breaks: Breaks,
}

/// Where a node lies if there are enough resources.
#[derive(Clone, Copy)]
pub(super) struct Earliest {
    pub(super) start: Time,
    /// Levelling could delay something that the node waits for.
    pub(super) may_be_pushed: bool,
}

impl Node {
    /// A node without work or dates that serves `row`. `role` tells it from others that do.
    pub(super) fn serving(index: usize, row: &TaskRow, role: &str) -> Self {
        let (id, name) = (format!("{}:{role}", row.id), format!("{} ({role})", row.label()));
        Self { id, name, row: index, line: row.line, ..Self::default() }
    }

    pub(super) fn working_time(&self) -> WorkingTime<'_> {
        WorkingTime(self.breaks.times())
    }

    pub(super) fn finish(&self, start: Time) -> Time {
        self.working_time().after(start, self.duration)
    }

    /// Whether it stands still at times, in any of its modes.
    pub(super) fn has_breaks(&self) -> bool {
        !self.breaks.is_empty() || self.modes.iter().any(|mode| !mode.breaks.is_empty())
    }

    /// The resources that it holds throughout or for a part, if it has no modes.
    pub(super) fn held_resources(&self) -> impl Iterator<Item = usize> {
        self.demands.iter().map(|held| held.0).chain(self.parts.iter().map(|part| part.resource))
    }

    fn may_wait_for_resources(&self) -> bool {
        let has_demands = !self.demands.is_empty() || !self.parts.is_empty();
        self.duration > 0 && has_demands && self.hold.is_none() && !self.pinned
    }
}

/// Whether two lists of breaks are those of one calendar.
pub(super) fn is_same_calendar(one: &Breaks, other: &Breaks) -> bool {
    std::ptr::eq(one.times(), other.times()) || one == other
}

impl Network {
    pub(super) fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Adds a link whose lag counts all time.
    pub(super) fn link(&mut self, from: usize, to: usize, kind: LinkKind, lag: Time) {
        self.links.push(NodeLink { from, to, kind, lag, breaks: Breaks::default() });
    }

    /// Makes two nodes start together, or finish together.
    pub(super) fn tie(&mut self, leader: usize, follower: usize, kind: LinkKind) {
        self.link(leader, follower, kind, 0);
        self.link(follower, leader, kind, 0);
    }

    /// The first start that `link` allows its successor, if its predecessor starts at `start`.
    pub(super) fn start_after(&self, link: &NodeLink, start: Time) -> Time {
        let (before, after) = (&self.nodes[link.from], &self.nodes[link.to]);
        let end = if from_finish(link.kind) { before.finish(start) } else { start };
        let counted = WorkingTime(link.breaks.times());
        let bound = match link.lag {
            lag if !counts_time(link.kind, lag) => end,
            1.. => counted.after(end, link.lag),
            // The evening serves as well as the next morning for a finish.
            _ if to_finish(link.kind) => counted.before(end, 1 - link.lag).saturating_add(1),
            _ => counted.before(end, -link.lag),
        };
        let longest = after.modes.iter().map(|mode| mode.duration).fold(after.duration, Time::max);
        after.working_time().first_start(bound, to_finish(link.kind), longest)
    }

    pub(super) fn earliest_starts(&self) -> Vec<Earliest> {
        let at_release = |node: &Node| Earliest {
            start: node.hold.map_or(node.working_time().resume(node.release), |hold| hold.start),
            may_be_pushed: false,
        };
        let mut earliest: Vec<Earliest> = self.nodes.iter().map(at_release).collect();
        let links: Vec<&NodeLink> =
            self.links.iter().filter(|link| self.nodes[link.to].hold.is_none()).collect();
        let pairs: Vec<_> = links.iter().map(|link| (link.from, link.to)).collect();
        let mut on_cycle = vec![true; links.len()];
        for index in forward_order(self.nodes.len(), &pairs) {
            let link = links[index];
            let may_slip = self.may_slip(link.from, &earliest);
            let start = self.start_after(link, earliest[link.from].start);
            let after = &mut earliest[link.to];
            after.start = after.start.max(start);
            after.may_be_pushed |= may_slip;
            on_cycle[index] = false;
        }
        for (link, is_unsettled) in links.iter().zip(on_cycle) {
            earliest[link.to].may_be_pushed |= is_unsettled;
        }
        earliest
    }

    /// Whether levelling could start or finish `node` later than its earliest.
    pub(super) fn may_slip(&self, node: usize, earliest: &[Earliest]) -> bool {
        let (at, node) = (earliest[node], &self.nodes[node]);
        at.may_be_pushed || node.may_wait_for_resources() || !node.modes.is_empty()
    }

    /// The first `listed` ids are the file's own, and stay as they are.
    pub(super) fn distinct_ids(&self, listed: usize) -> Vec<String> {
        let mut ids: Vec<String> = self.nodes.iter().map(|node| node.id.clone()).collect();
        if listed < ids.len() {
            let mut taken: HashSet<String> = ids[..listed].iter().cloned().collect();
            for (index, id) in ids.iter_mut().enumerate().skip(listed) {
                while !taken.insert(id.clone()) {
                    put!(id, "+{index}");
                }
            }
        }
        ids
    }

    /// Parts and the breaks of lags must have been turned into nodes by now.
    pub(super) fn build(self, resources: &[ListedResource]) -> Result<Project, Error> {
        let mut builder = Project::builder();
        let add_resource = |resource: &ListedResource| {
            let id = match resource.terms.is_budget {
                true => builder.budget(&resource.name, resource.capacity),
                false => builder.resource(&resource.name, resource.capacity),
            };
            for (times, capacity) in &resource.periods {
                builder.period(id, times.clone(), *capacity);
            }
            builder.resource_breaks(id, resource.breaks.clone());
            id
        };
        let resources: Vec<_> = resources.iter().map(add_resource).collect();
        let with_ids = |demands: &[(usize, Units)]| {
            Vec::from_iter(demands.iter().map(|held| (resources[held.0], held.1)))
        };
        let mut tasks = Vec::with_capacity(self.nodes.len());
        for node in self.nodes {
            let name = if node.name.is_empty() { node.id } else { node.name };
            let task = if node.modes.is_empty() {
                builder.task(name, node.duration, &with_ids(&node.demands))
            } else {
                let mode = |mode: &RowMode| {
                    Mode::new(mode.duration, &with_ids(&mode.demands))
                        .with_breaks(mode.breaks.clone())
                };
                builder.task_with_modes(name, node.modes.iter().map(mode))
            };
            builder.release(task, node.release);
            if let Some(hold) = node.hold {
                builder.fix_start(task, hold.start);
            }
            if let Some(deadline) = node.deadline {
                builder.deadline(task, deadline);
            }
            if let Some(due) = node.due {
                // One that is past already is missed by as much less in every schedule.
                builder.due(task, due.max(0));
            }
            builder.priority(task, node.priority).task_breaks(task, node.breaks);
            tasks.push(task);
        }
        for link in self.links {
            builder.link(tasks[link.from], tasks[link.to], link.kind, link.lag);
        }
        Ok(builder.build()?)
    }
}
