//! The walks through time: a node for each job and finish that the best sequence may still have.

use std::ops::Range;

use super::jobs::Jobs;
use crate::model::{Cost, Time};
use crate::problem::Rows;

/// The value of no walk. A few can be added up.
pub(super) const NO_WALK: i64 = i64::MAX / 8;
const NO_JOB: u8 = u8::MAX;

#[derive(Clone, Copy, Default)]
pub(crate) struct Node {
    pub(crate) job: u8,
    start: u32,
    finish: u32,
    pub(crate) cost: Cost,
}

/// The best of some walks, and the best that comes by another job.
#[derive(Clone, Copy)]
pub(super) struct BestTwo {
    values: [i64; 2],
    /// The nodes that they come by, and the job of the first.
    nodes: [u32; 2],
    job: u8,
}

impl BestTwo {
    const NONE: Self = Self { values: [NO_WALK; 2], nodes: [u32::MAX; 2], job: NO_JOB };
    const EMPTY_WALK: Self = Self { values: [0, NO_WALK], ..Self::NONE };

    /// No job is offered twice.
    #[inline(always)]
    fn offer(&mut self, value: i64, node: usize, job: u8) {
        if value < self.values[0] {
            (self.values, self.nodes) = ([value, self.values[0]], [node as u32, self.nodes[0]]);
            self.job = job;
        } else if value < self.values[1] {
            (self.values[1], self.nodes[1]) = (value, node as u32);
        }
    }

    #[inline(always)]
    fn without(&self, job: u8) -> i64 {
        self.values[usize::from(self.job == job)]
    }
}

/// What a node adds to a walk: its cost times `unit`, less the reward of its job.
#[derive(Clone, Copy)]
pub(super) struct Rewards<'r> {
    pub(super) unit: i64,
    pub(super) by_job: &'r [i64],
}

impl Rewards<'_> {
    #[inline(always)]
    fn weight(self, node: &Node) -> i64 {
        node.cost * self.unit - self.by_job[node.job as usize]
    }
}

/// At first any node may follow one that ends at its start, if that is of another job. Once few are
/// left, *arcs* list the neighbours that are allowed, and no job may come back after just one other.
pub(super) struct Graph {
    /// In the order of their finishes.
    nodes: Vec<Node>,
    /// By node, those that may come before it.
    arcs: Option<Rows<u32>>,
    end: usize,
    /// The best walks from time 0: up to each time, or with arcs up to the start of each node.
    before: Vec<BestTwo>,
}

impl Graph {
    /// With the nodes that cost less than `upper`.
    pub(super) fn new(jobs: &Jobs, upper: Cost) -> Self {
        let windows = Vec::from_iter((0..jobs.all.len()).map(|job| jobs.window(job)));
        let mut nodes = Vec::new();
        for finish in 1..=jobs.end {
            for (number, job) in
                jobs.all.iter().enumerate().filter(|it| windows[it.0].contains(&finish))
            {
                let (start, job, cost) =
                    ((finish - job.duration) as u32, number as u8, job.cost(finish));
                let cost = cost.filter(|&cost| cost < upper);
                nodes.extend(cost.map(|cost| Node { job, start, finish: finish as u32, cost }));
            }
        }
        Self { nodes, arcs: None, end: jobs.end as usize, before: Vec::new() }
    }

    /// The nodes and arcs.
    pub(super) fn size(&self) -> usize {
        self.nodes.len() + self.arcs.as_ref().map_or(0, Rows::total)
    }

    fn ending_at(&self, time: u32) -> Range<usize> {
        let below = |time| self.nodes.partition_point(|node| node.finish < time);
        below(time)..below(time + 1)
    }

    /// Lists the arcs, unless it has them or there might be more than `most`. Says whether it did.
    pub(super) fn add_arcs(&mut self, jobs: &Jobs, most: usize) -> bool {
        let ending = Vec::from_iter((0..=self.end as u32).map(|time| self.ending_at(time)));
        let pairs: usize = self.nodes.iter().map(|node| ending[node.start as usize].len()).sum();
        if self.arcs.is_some() || pairs > most {
            return false;
        }
        let mut arcs = Rows::default();
        for node in &self.nodes {
            let allowed = ending[node.start as usize].clone().filter(|&other| {
                let (other, finish) = (&self.nodes[other], Time::from(node.finish));
                jobs.may_adjoin(other.job.into(), node.job.into(), finish, other.cost + node.cost)
            });
            arcs.push(allowed.map(|other| other as u32));
        }
        self.arcs = Some(arcs);
        true
    }

    /// Where the walks up to the start of a node are in `before`.
    #[inline(always)]
    fn entry(&self, node: usize) -> usize {
        if self.arcs.is_some() { node } else { self.nodes[node].start as usize }
    }

    /// The least value of a walk up to the end of `node`, as of the last [`walk`](Self::walk).
    fn value(&self, node: usize, rewards: Rewards) -> i64 {
        let own = &self.nodes[node];
        self.before[self.entry(node)].without(own.job) + rewards.weight(own)
    }

    /// Finds the least walk from time 0 to the end. Returns its value and its jobs, the last first.
    pub(super) fn walk(&mut self, rewards: Rewards) -> Option<(i64, Vec<u8>)> {
        let (nodes, before) = (&self.nodes, &mut self.before);
        before.clear();
        if let Some(arcs) = &self.arcs {
            for (node, arcs) in nodes.iter().zip(arcs.iter()) {
                let mut best = if node.start == 0 { BestTwo::EMPTY_WALK } else { BestTwo::NONE };
                for other in arcs.iter().map(|&other| other as usize) {
                    let value = before[other].without(node.job) + rewards.weight(&nodes[other]);
                    best.offer(value, other, nodes[other].job);
                }
                before.push(best);
            }
        } else {
            before.push(BestTwo::EMPTY_WALK);
            before.resize(self.end + 1, BestTwo::NONE);
            for (number, node) in nodes.iter().enumerate() {
                let value = before[node.start as usize].without(node.job) + rewards.weight(node);
                before[node.finish as usize].offer(value, number, node.job);
            }
        }
        let last = self.ending_at(self.end as u32).map(|node| (self.value(node, rewards), node));
        let (value, mut node) = last.min().filter(|it| it.0 < NO_WALK / 2)?;
        let mut jobs = vec![self.nodes[node].job];
        while self.nodes[node].start > 0 {
            let barred = jobs.iter().rev().nth(usize::from(self.arcs.is_some()));
            let best = &self.before[self.entry(node)];
            node = best.nodes[usize::from(barred == Some(&best.job))] as usize;
            jobs.push(self.nodes[node].job);
        }
        Some((value, jobs))
    }

    /// Drops the nodes and arcs that are on no walk of at `most` that value.
    pub(super) fn prune(&mut self, rewards: Rewards, most: i64) {
        self.walk(rewards);
        let mut after = vec![BestTwo::NONE; self.before.len()];
        let (mut is_kept, mut kept_arcs) = (vec![false; self.nodes.len()], Vec::new());
        for (number, node) in self.nodes.iter().enumerate().rev() {
            let exit = if self.arcs.is_some() { number } else { node.finish as usize };
            let rest =
                if node.finish as usize == self.end { BestTwo::EMPTY_WALK } else { after[exit] };
            is_kept[number] = self.value(number, rewards) + rest.without(node.job) <= most;
            let onward = |barred| rewards.weight(node) + rest.without(barred);
            match &self.arcs {
                _ if !is_kept[number] => {}
                None => after[node.start as usize].offer(onward(node.job), number, node.job),
                Some(arcs) => {
                    for other in arcs[number].iter().map(|&other| other as usize) {
                        let (earlier, onward) = (&self.nodes[other], onward(self.nodes[other].job));
                        if self.before[other].without(node.job) + rewards.weight(earlier) + onward
                            <= most
                        {
                            after[other].offer(onward, number, node.job);
                            kept_arcs.push((number as u32, other as u32));
                        }
                    }
                }
            }
        }
        let count =
            |count: &mut u32, &is_kept| Some(std::mem::replace(count, *count + u32::from(is_kept)));
        let numbers = Vec::from_iter(is_kept.iter().scan(0, count));
        let mut keeps = is_kept.iter();
        self.nodes.retain(|_| keeps.next() == Some(&true));
        if let Some(arcs) = &mut self.arcs {
            let kept = kept_arcs.iter().filter(|arc| is_kept[arc.1 as usize]);
            let renumbered =
                kept.map(|arc| (numbers[arc.0 as usize] as usize, numbers[arc.1 as usize]));
            *arcs = Rows::group(self.nodes.len(), renumbered);
        }
    }

    /// By finish, the nodes, each with the least value of a walk up to there.
    pub(super) fn endings(&mut self, rewards: Rewards) -> Rows<(Node, i64)> {
        self.walk(rewards);
        let nodes = self.nodes.iter().enumerate();
        let valued =
            nodes.map(|(at, node)| (node.finish as usize, (*node, self.value(at, rewards))));
        Rows::group(self.end + 1, valued)
    }
}
