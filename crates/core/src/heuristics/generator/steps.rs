//! The load as a list of the moments at which it changes. The unit of time does not matter.

use super::profile::Profile;
use super::shares::Share;
use crate::model::Time;

/// The load from `time` until the next step.
#[derive(Clone, Copy)]
struct Step {
    time: Time,
    load: u64,
}

const EMPTY: [Step; 2] = [Step { time: 0, load: 0 }, Step { time: Time::MAX, load: 0 }];

pub(super) struct Steps {
    banks: Vec<Vec<Step>>,
    /// For each bank, the step in which the last search ended. The task usually goes there.
    found: Vec<usize>,
    ticks: u64,
}

impl Steps {
    pub(super) fn new(banks: usize) -> Self {
        Self { banks: vec![EMPTY.to_vec(); banks], found: vec![0; banks], ticks: 0 }
    }
}

/// The step that holds `time`.
#[inline(always)]
fn locate(steps: &[Step], time: Time) -> usize {
    steps.partition_point(|step| step.time <= time) - 1
}

impl Profile for Steps {
    fn clear(&mut self, _end: Time) {
        for steps in &mut self.banks {
            steps.clear();
            steps.extend(EMPTY);
        }
        self.found.fill(0);
        self.ticks += 2 * self.banks.len() as u64;
    }

    #[inline(always)]
    fn earliest(&mut self, share: &Share, from: Time, duration: Time) -> Time {
        let steps = &self.banks[share.bank];
        let first = locate(steps, from);
        let (mut start, mut found, mut at) = (from, first, first);
        for pair in steps[first..].windows(2) {
            at += 1;
            let fits = share.fits(pair[0].load);
            (start, found) =
                std::hint::select_unpredictable(fits, (start, found), (pair[1].time, at));
            if pair[1].time - start >= duration {
                break;
            }
        }
        self.found[share.bank] = found;
        // Thousands of banks do not fit the caches.
        self.ticks += 20 + (at - first + self.banks.len().min(2_048) / 24) as u64;
        start
    }

    fn full_until(&mut self, share: &Share, from: Time, to: Time) -> Option<Time> {
        let steps = &self.banks[share.bank];
        self.ticks += 40;
        let within = steps[locate(steps, from)..].windows(2).take_while(|pair| pair[0].time < to);
        let full = within.inspect(|_| self.ticks += 1).filter(|pair| !share.fits(pair[0].load));
        full.last().map(|pair| pair[1].time)
    }

    fn latest(&mut self, share: &Share, until: Time, duration: Time) -> Time {
        let (steps, mut end) = (&self.banks[share.bank], until);
        self.ticks += 20;
        for step in steps[..steps.partition_point(|step| step.time < until)].iter().rev() {
            self.ticks += 1;
            end = if share.fits(step.load) { end } else { step.time };
            if end - step.time >= duration {
                break;
            }
        }
        end
    }

    fn first_full(&mut self, share: &Share, from: Time, to: Time) -> Option<Time> {
        let steps = &self.banks[share.bank];
        self.ticks += 40;
        let mut within = steps[locate(steps, from)..].iter().take_while(|step| step.time < to);
        within.find(|step| !share.fits(step.load)).map(|step| step.time.max(from))
    }

    fn remove(&mut self, bank: usize, units: u64, start: Time, duration: Time) {
        self.add(bank, units.wrapping_neg(), start, duration);
        let steps = &mut self.banks[bank];
        for time in [start + duration, start] {
            let at = locate(steps, time);
            if at > 0 && steps[at].load == steps[at - 1].load {
                steps.remove(at);
            }
            self.ticks += 15 + (steps.len() - at) as u64 / 4;
        }
        self.found[bank] = 0;
    }

    #[inline(always)]
    fn add(&mut self, bank: usize, units: u64, start: Time, duration: Time) {
        let (steps, end) = (&mut self.banks[bank], start + duration);
        let mut at = self.found[bank];
        if start < steps[at].time || start >= steps[at + 1].time {
            at = locate(steps, start);
        }
        if steps[at].time < start {
            at += 1;
            steps.insert(at, Step { time: start, load: steps[at - 1].load });
        }
        let (first, mut before) = (at, 0);
        while steps[at].time < end {
            before = steps[at].load;
            steps[at].load = before.wrapping_add(units);
            at += 1;
        }
        if steps[at].time > end {
            steps.insert(at, Step { time: end, load: before });
        }
        self.ticks += 15 + (at - first + (steps.len() - at) / 4) as u64;
    }

    fn take_ticks(&mut self) -> u64 {
        std::mem::take(&mut self.ticks)
    }
}
