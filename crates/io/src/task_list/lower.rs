//! Turns a task list into a project.
//!
//! A link to a summary binds every task inside it. Linking each pair would cost the product of two
//! summaries' sizes, so a linked end of a summary becomes a task of zero duration instead, and each
//! row gets at most one link to either side.

use std::collections::HashSet;
use std::sync::Arc;

use chainspan_core::{Breaks, LinkKind, Project, Time, Units};

use super::{Findings, Hold, ListedResource, MAX_DEPTH, Pool, RowLink, TaskList};
use super::{anchors, from_finish, held, start_offset, to_finish};
use crate::{Error, Plan, ReadOptions, Summary};

/// The project in the making. Its links join nodes, not rows.
#[derive(Default)]
pub(super) struct Network {
    pub(super) nodes: Vec<Node>,
    pub(super) links: Vec<RowLink>,
    /// The node of each row that is not a summary.
    pub(super) leaves: Vec<Option<usize>>,
}

#[derive(Default)]
pub(super) struct Node {
    pub(super) id: String,
    pub(super) name: String,
    pub(super) duration: Time,
    pub(super) demands: Vec<(usize, Units)>,
    pub(super) release: Time,
    pub(super) hold: Option<Hold>,
    pub(super) deadline: Option<Time>,
    pub(super) due: Option<Time>,
    pub(super) priority: i32,
    pub(super) breaks: Breaks,
    pub(super) line: usize,
}

impl TaskList {
    /// The plan for this list and the resources in `pool`, still without its time scale and dates.
    pub(crate) fn into_plan(
        mut self,
        pool: Pool,
        options: &ReadOptions,
        mut findings: Findings,
    ) -> Result<Plan, Error> {
        let depths = self.depths();
        if let Some(row) = depths.iter().position(|&depth| depth > MAX_DEPTH) {
            let cause = format!("the outline is nested deeper than the limit, {MAX_DEPTH} levels");
            return Err(Error::too_large(cause).at(findings.place(self.rows[row].line)));
        }
        let unit_scale = pool.settle(&mut self, options, &mut findings)?;
        let ends = self.ends();
        let mut network = Network::of_leaves(&self, &mut findings);
        let listed = network.nodes.len();
        let links = self.binding_links(&ends, &mut findings);
        network.add_links(&self, &links, &ends, &mut findings);
        held::drop_unmeetable_links(&mut network, &mut findings);
        held::cap_overloads(&mut network, &self.resources, &mut findings);

        let ids = network.distinct_ids(listed);
        let mut plan = Plan::from(network.build(&self.resources)?);
        (plan.ids, plan.listed, plan.unit_scale) = (ids, listed, unit_scale);
        plan.summaries = self.summaries(&depths, &ends);
        plan.task_list = Some(Arc::new(self));
        findings.hand_to(&mut plan);
        Ok(plan)
    }

    fn binding_links(&self, ends: &[usize], findings: &mut Findings) -> Vec<RowLink> {
        let mut links = self.links.clone();
        links.retain(|link| {
            let (outer, inner) = (link.from.min(link.to), link.from.max(link.to));
            let nested = outer < inner && inner < ends[outer];
            if nested {
                let row = &self.rows[inner];
                let text = "links between a summary and a task inside it are left out";
                findings.warn(row.line, text, row.label());
            }
            !nested
        });
        links
    }

    fn summaries(&self, depths: &[usize], ends: &[usize]) -> Vec<Summary> {
        let mut leaves_before = vec![0];
        for row in 0..self.rows.len() {
            leaves_before.push(leaves_before[row] + usize::from(!self.is_summary(row)));
        }
        let rows = self.rows.iter().enumerate().filter(|&(index, _)| self.is_summary(index));
        rows.map(|(index, row)| Summary {
            id: row.id.clone(),
            name: row.name.clone(),
            depth: depths[index],
            tasks: leaves_before[index]..leaves_before[ends[index]],
        })
        .collect()
    }
}

impl Network {
    fn of_leaves(list: &TaskList, findings: &mut Findings) -> Self {
        let mut network = Self::default();
        for (index, row) in list.rows.iter().enumerate() {
            if list.is_summary(index) {
                if !row.demands.is_empty() {
                    findings.warn(row.line, "resources of summaries are not levelled", row.label());
                }
                if row.hold.is_some_and(|hold| !hold.begun) {
                    findings.warn(row.line, "fixed dates of summaries are not kept", row.label());
                }
                network.leaves.push(None);
                continue;
            }
            let node = network.add(Node {
                id: row.id.clone(),
                name: row.name.clone(),
                duration: row.duration,
                demands: row.demands.clone(),
                release: if row.hold.is_some_and(|hold| hold.begun) { 0 } else { row.release },
                hold: row.hold,
                deadline: row.deadline,
                due: row.due,
                priority: row.priority,
                breaks: row.breaks.clone(),
                line: row.line,
            });
            network.leaves.push(Some(node));
        }
        network
    }

    pub(super) fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn add_links(
        &mut self,
        list: &TaskList,
        links: &[RowLink],
        ends: &[usize],
        findings: &mut Findings,
    ) {
        let rows = 0..list.rows.len();
        let mut needs_finish: Vec<bool> =
            list.rows.iter().map(|row| row.deadline.or(row.due).is_some()).collect();
        let mut needs_start: Vec<bool> = list.rows.iter().map(|row| row.release > 0).collect();
        for link in links {
            needs_finish[link.from] |= from_finish(link.kind);
            needs_start[link.to] |= !to_finish(link.kind);
        }
        // Finishes from the inside out, then starts from the outside in: links among them then
        // lead forward, which `Plan::schedule_from_starts` relies on.
        let finishes =
            self.add_ends(list, rows.clone().rev().filter(|&row| needs_finish[row]), true);
        let starts = self.add_ends(list, rows.filter(|&row| needs_start[row]), false);

        let mut anchored = Vec::new();
        for &link in links {
            let from = if from_finish(link.kind) { &finishes } else { &self.leaves }[link.from];
            let to = if to_finish(link.kind) { &self.leaves } else { &starts }[link.to];
            match (from, to) {
                (Some(from), Some(to)) => self.links.push(RowLink { from, to, ..link }),
                _ => anchored.push((link, from, to)),
            }
        }
        if !anchored.is_empty() {
            let mut anchors = anchors::Anchors::new(list, links, ends, self);
            for (link, from, to) in anchored {
                let from = from.unwrap_or_else(|| anchors.node(link.from, false, findings));
                let to = to.unwrap_or_else(|| anchors.node(link.to, true, findings));
                self.links.push(RowLink { from, to, ..link });
            }
        }
    }

    /// Adds a node for one end of each summary among `rows`, and returns every row's node for it.
    fn add_ends(
        &mut self,
        list: &TaskList,
        rows: impl Iterator<Item = usize>,
        finish: bool,
    ) -> Vec<Option<usize>> {
        let word = if finish { "finish" } else { "start" };
        let mut nodes = self.leaves.clone();
        for index in rows.filter(|&row| list.is_summary(row)) {
            let row = &list.rows[index];
            nodes[index] = Some(self.add(Node {
                id: format!("{}:{word}", row.id),
                name: format!("{} ({word})", row.label()),
                release: if finish { 0 } else { row.release },
                deadline: row.deadline.filter(|_| finish),
                due: row.due.filter(|_| finish),
                line: row.line,
                ..Node::default()
            }));
        }
        let mut enclosing: Vec<Option<usize>> = Vec::with_capacity(nodes.len());
        for (row, node) in list.rows.iter().zip(&nodes) {
            let outer = row.parent.and_then(|parent| nodes[parent].or(enclosing[parent]));
            enclosing.push(outer);
            if let (Some(outer), Some(inner)) = (outer, *node) {
                let (from, to) = if finish { (inner, outer) } else { (outer, inner) };
                let kind = LinkKind::FinishToStart;
                self.links.push(RowLink { from, to, kind, lag: 0, estimated: false });
            }
        }
        nodes
    }

    pub(super) fn offset(&self, link: &RowLink) -> Time {
        let duration = |node: usize| self.nodes[node].duration;
        start_offset(link.kind, link.lag, duration(link.from), duration(link.to))
    }

    /// Each node's earliest start without resources, and whether anything could delay it further.
    pub(super) fn earliest_starts(&self) -> Vec<(Time, bool)> {
        let mut earliest: Vec<(Time, bool)> = (self.nodes.iter())
            .map(|node| match node.hold {
                Some(hold) => (hold.start, false),
                None => (node.release, node.duration > 0 && !node.demands.is_empty()),
            })
            .collect();
        let mut links = self.links.clone();
        links.retain(|link| self.nodes[link.to].hold.is_none());
        let pairs: Vec<_> = links.iter().map(|link| (link.from, link.to)).collect();
        let mut on_cycle = vec![true; links.len()];
        for index in forward_order(self.nodes.len(), &pairs) {
            let link = &links[index];
            let (before, after) = (earliest[link.from], earliest[link.to]);
            let start = before.0.saturating_add(self.offset(link));
            earliest[link.to] = (after.0.max(start), before.1 || after.1);
            on_cycle[index] = false;
        }
        links.iter().zip(on_cycle).for_each(|(link, unsettled)| earliest[link.to].1 |= unsettled);
        earliest
    }

    fn distinct_ids(&self, listed: usize) -> Vec<String> {
        let mut ids: Vec<String> = self.nodes.iter().map(|node| node.id.clone()).collect();
        if listed < ids.len() {
            let mut taken: HashSet<String> = ids[..listed].iter().cloned().collect();
            for id in &mut ids[listed..] {
                while !taken.insert(id.clone()) {
                    id.push('+');
                }
            }
        }
        ids
    }

    fn build(self, resources: &[ListedResource]) -> Result<Project, Error> {
        let mut builder = Project::builder();
        let add_resource = |resource: &ListedResource| {
            let id = builder.resource(&resource.name, resource.capacity);
            for (times, capacity) in &resource.periods {
                builder.period(id, times.clone(), *capacity);
            }
            builder.resource_breaks(id, resource.breaks.clone());
            id
        };
        let resources: Vec<_> = resources.iter().map(add_resource).collect();
        let mut tasks = Vec::with_capacity(self.nodes.len());
        for node in self.nodes {
            let demands: Vec<_> =
                node.demands.iter().map(|held| (resources[held.0], held.1)).collect();
            let name = if node.name.is_empty() { node.id } else { node.name };
            let task = builder.task(name, node.duration, &demands);
            builder.release(task, node.release);
            if let Some(hold) = node.hold {
                builder.fix_start(task, hold.start);
            }
            if let Some(deadline) = node.deadline {
                builder.deadline(task, deadline);
            }
            if let Some(due) = node.due {
                builder.due(task, due);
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

/// The positions of `arcs`, each after all that lead to its tail. Those on or behind a cycle are
/// missing.
pub(crate) fn forward_order(nodes: usize, arcs: &[(usize, usize)]) -> Vec<usize> {
    let (mut waiting, mut outgoing) = (vec![0_usize; nodes], vec![Vec::new(); nodes]);
    for (index, &(from, to)) in arcs.iter().enumerate() {
        outgoing[from].push(index);
        waiting[to] += 1;
    }
    let mut ready: Vec<usize> = (0..nodes).filter(|&node| waiting[node] == 0).collect();
    let mut order = Vec::with_capacity(arcs.len());
    while let Some(node) = ready.pop() {
        for &index in &outgoing[node] {
            let to = arcs[index].1;
            waiting[to] -= 1;
            ready.extend((waiting[to] == 0).then_some(to));
            order.push(index);
        }
    }
    order
}
