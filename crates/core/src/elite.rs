//! A pool of good schedules that are kept apart, for the engines that recombine them.
//!
//! Two members may not be closer than a radius, which shrinks to zero over a run of known length.
//! The pool so explores at first and converges just as the run ends.

use fastrand::Rng;

use crate::model::Time;

/// A schedule in brief, for measuring distances: each task's time in 255ths of the makespan.
pub(crate) fn sketch(times: &[Time], makespan: Time, into: &mut Vec<u8>) {
    let scale = (255 << 53) / makespan.max(1);
    into.clear();
    into.extend(times.iter().map(|&time| ((time * scale) >> 53) as u8));
}

fn distance(a: &[u8], b: &[u8]) -> u32 {
    // In this shape each chunk compiles to one instruction.
    let chunk = |a: &[u8], b: &[u8]| -> u32 {
        a.iter().zip(b).map(|(&a, &b)| (i32::from(a) - i32::from(b)).unsigned_abs()).sum()
    };
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
    a.iter().zip(b).map(|(a, b)| chunk(a, b)).sum::<u32>() + chunk(a_rest, b_rest)
}

pub(crate) struct Member<C, T> {
    pub(crate) cost: C,
    pub(crate) genes: T,
    sketch: Vec<u8>,
}

pub(crate) struct Elite<C, T> {
    members: Vec<Member<C, T>>,
    size: usize,
    worst: usize,
    /// The mean distance between members when the pool first filled.
    spread: Option<f64>,
    near: Vec<usize>,
}

impl<C: Ord + Copy, T: Default> Elite<C, T> {
    pub(crate) fn new(size: usize) -> Self {
        Self { members: Vec::new(), size, worst: 0, spread: None, near: Vec::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.members.len()
    }

    /// Whether the pool has been full, so that it is time to recombine.
    pub(crate) fn is_founded(&self) -> bool {
        self.spread.is_some()
    }

    /// Whether a schedule of this cost has a chance to enter.
    pub(crate) fn may_take(&self, cost: C) -> bool {
        self.members.len() < self.size || cost <= self.members[self.worst].cost
    }

    pub(crate) fn worst(&self) -> Option<C> {
        self.members.get(self.worst).map(|member| member.cost)
    }

    pub(crate) fn pick(&self, rng: &mut Rng) -> &Member<C, T> {
        &self.members[rng.usize(..self.members.len())]
    }

    /// Enters a schedule in place of those within `radius` times the first spread, if it is as
    /// good as they are, or else in place of the worst. Gives the genes to fill in, if it entered.
    pub(crate) fn enter(&mut self, cost: C, sketch: &[u8], radius: f64) -> Option<&mut T> {
        if !self.may_take(cost) {
            return None;
        }
        self.near.clear();
        if let Some(spread) = self.spread {
            let radius = (radius * spread) as u32;
            for (index, member) in self.members.iter().enumerate() {
                if distance(&member.sketch, sketch) <= radius {
                    if member.cost < cost {
                        return None;
                    }
                    self.near.push(index);
                }
            }
        }
        let mut at = self.near.first().copied().unwrap_or(self.worst);
        for &crowded in self.near.iter().skip(1).rev() {
            self.members.swap_remove(crowded);
        }
        if self.near.is_empty() && self.members.len() < self.size {
            at = self.members.len();
            self.members.push(Member { cost, genes: T::default(), sketch: Vec::new() });
        }
        self.members[at].cost = cost;
        sketch.clone_into(&mut self.members[at].sketch);
        self.worst = (0..self.members.len()).max_by_key(|&index| self.members[index].cost)?;
        if self.spread.is_none() && self.members.len() == self.size {
            let pairs = self.members.windows(2).map(|two| distance(&two[0].sketch, &two[1].sketch));
            self.spread = Some(pairs.map(f64::from).sum::<f64>() / (self.size - 1).max(1) as f64);
        }
        Some(&mut self.members[at].genes)
    }
}
