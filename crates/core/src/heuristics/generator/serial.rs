//! The serial scheme: each task of a list in turn starts as early as it can.

use super::links::{Gaps, Precedences};
use super::lookback::Lookback;
use super::profile::Profile;
use super::shares::Share;
use super::{Cost, Direction, Pass};
use crate::model::Time;
use crate::problem::{Problem, Rows};

/// Tasks placed between two reports of work.
const BATCH: usize = 128;
/// The end of a task that is not placed. No gap lifts it to zero.
const UNPLACED: Time = Time::MIN / 2;
/// A task pushed this often goes past all others, where its cycle has the resources to itself.
const PUSHES_TO_LEAP: u8 = 16;
const MOST_PUSHES: u8 = 24;

enum Links {
    Plain(Precedences),
    General(Gaps, Vec<Slip>),
}

/// How a task has been pushed back by predecessors that come after it in the list.
#[derive(Clone, Copy, Default)]
struct Slip {
    release: Time,
    position: u32,
    pushes: u8,
}

pub(super) struct Serial<P> {
    links: Links,
    shares: Rows<Share>,
    profile: P,
    lookback: Lookback,
    /// No load is left past this time.
    end: Time,
}

impl<P: Profile> Serial<P> {
    pub(super) fn new(problem: &Problem, shares: Rows<Share>, profile: P) -> Self {
        let links = if problem.is_plain() {
            Links::Plain(Precedences::new(problem))
        } else {
            Links::General(Gaps::new(problem), vec![Slip::default(); problem.len()])
        };
        Self { links, shares, profile, lookback: Lookback::new(problem), end: 0 }
    }

    #[inline(always)]
    pub(super) fn run(&mut self, problem: &Problem, pass: Pass) -> Option<Cost> {
        let Self { links, shares, profile, lookback, end } = self;
        profile.clear(*end);
        lookback.clear();
        let limited = lookback.is_limited();
        let mut site = Site { problem, shares, profile, lookback, limited, end: 0 };
        let cost = match links {
            Links::Plain(links) => site.plain_pass(links.before(pass.direction), pass),
            Links::General(gaps, slips) => site.general_pass(gaps, slips, pass),
        };
        *end = site.end;
        cost
    }
}

/// The resources, with the tasks that a pass has placed so far.
struct Site<'a, P> {
    problem: &'a Problem,
    shares: &'a Rows<Share>,
    profile: &'a mut P,
    lookback: &'a mut Lookback,
    /// Whether `lookback` applies.
    limited: bool,
    /// No load lies past this time.
    end: Time,
}

impl<P: Profile> Site<'_, P> {
    #[inline(always)]
    fn plain_pass(&mut self, before: &Rows<[u32; 4]>, pass: Pass) -> Option<Cost> {
        let Pass { list, ends, give_up, .. } = pass;
        let task_ticks = task_ticks(list.len()) + 3 * before.total() / list.len().max(1);
        for batch in list.chunks(BATCH) {
            for &task in batch {
                let task = task as usize;
                let mut from = 0;
                for four in &before[task] {
                    let [a, b, c, d] = four.map(|other| ends[other as usize]);
                    from = from.max(a.max(b).max(c.max(d)));
                }
                let start = self.earliest(task, from);
                ends[task] = self.occupy(task, start);
            }
            if give_up(self.profile.take_ticks() + (task_ticks * batch.len()) as u64) {
                return None;
            }
        }
        Some(Cost { violation: 0, makespan: self.end })
    }

    /// Places the fixed tasks, and gives the others their release dates.
    #[inline(always)]
    fn place_fixed(&mut self, slips: &mut [Slip], pass: &mut Pass) -> Option<()> {
        let Problem { durations, fixed, heads, tails, .. } = self.problem;
        let limited = std::mem::take(&mut self.limited);
        for (task, slip) in slips.iter_mut().enumerate() {
            let release = match pass.direction {
                Direction::Forward => heads[task],
                Direction::Backward if fixed[task] => pass.mirror - heads[task] - durations[task],
                Direction::Backward => tails[task] - durations[task],
            };
            *slip = Slip { release, ..Slip::default() };
            pass.ends[task] = UNPLACED;
            if fixed[task] {
                let collides = self.earliest(task, release) != release;
                if collides || (pass.give_up)(self.profile.take_ticks()) {
                    return None;
                }
                pass.ends[task] = self.occupy(task, release);
            }
        }
        self.limited = limited;
        Some(())
    }

    /// A task that comes too late for a successor already placed pushes that one back, and the
    /// list resumes from there. What cannot be pushed is a violation.
    #[inline(always)]
    fn general_pass(&mut self, gaps: &Gaps, slips: &mut [Slip], mut pass: Pass) -> Option<Cost> {
        self.place_fixed(slips, &mut pass)?;
        let Pass { list, ends, direction, give_up, .. } = pass;
        let (before, after) = (gaps.before(direction), gaps.before(direction.opposite()));
        let &Problem { ref durations, ref fixed, horizon, .. } = self.problem;
        let (mut position, mut retreat_left) = (0, 32 * list.len());
        let (mut ticks, mut broken) = (0, false);
        while let Some(&task) = list.get(position) {
            let task = task as usize;
            slips[task].position = position as u32;
            position += 1;
            if fixed[task] {
                continue;
            }
            let links = before[task].iter().map(|arc| ends[arc.task as usize] + arc.offset);
            let from = links.fold(slips[task].release, Time::max);
            let start = if from > horizon { from } else { self.earliest(task, from) };
            if start + durations[task] > horizon {
                return None;
            }
            ends[task] = self.occupy(task, start);

            let mut resume = position;
            for arc in &after[task] {
                let (other, needed) = (arc.task as usize, ends[task] + arc.offset);
                if ends[other] == UNPLACED || needed <= ends[other] - durations[other] {
                    continue;
                }
                let slip = &mut slips[other];
                if fixed[other] || slip.pushes == MOST_PUSHES || retreat_left == 0 {
                    broken = true;
                    continue;
                }
                slip.pushes += 1;
                slip.release = needed.max(if slip.pushes == PUSHES_TO_LEAP { self.end } else { 0 });
                resume = resume.min(slip.position as usize);
            }
            retreat_left = retreat_left.saturating_sub(position - resume);
            for &undone in list[resume..position].iter().filter(|&&task| !fixed[task as usize]) {
                self.vacate(
                    undone as usize,
                    std::mem::replace(&mut ends[undone as usize], UNPLACED),
                );
            }
            position = resume;

            ticks += 2 * (task_ticks(list.len()) + before[task].len() + after[task].len()) as u64;
            if ticks > 16 * BATCH as u64
                && give_up(self.profile.take_ticks() + std::mem::take(&mut ticks))
            {
                return None;
            }
        }
        give_up(self.profile.take_ticks() + ticks);

        let shortfalls = after.pairs().map(|(task, arc)| {
            let other = arc.task as usize;
            (ends[task] + arc.offset - (ends[other] - durations[other])).max(0)
        });
        let violation = if broken { shortfalls.fold(0, Time::saturating_add) } else { 0 };
        Some(Cost { violation, makespan: ends[..list.len()].iter().copied().max().unwrap_or(0) })
    }

    /// The first start, `from` or later, that all the task's banks agree on.
    #[inline(always)]
    fn earliest(&mut self, task: usize, mut from: Time) -> Time {
        if self.limited {
            from = from.max(self.lookback.floor(&self.problem.demands[task]));
        }
        let (shares, duration) = (&self.shares[task], self.problem.durations[task]);
        if let [share] = shares {
            return self.profile.earliest(share, from, duration);
        }
        let mut agreed = 0;
        for share in shares.iter().cycle() {
            let start = self.profile.earliest(share, from, duration);
            agreed = if start == from { agreed + 1 } else { 1 };
            from = start;
            if agreed == shares.len() {
                break;
            }
        }
        from
    }

    /// Places a task, and gives its end.
    #[inline(always)]
    fn occupy(&mut self, task: usize, start: Time) -> Time {
        let duration = self.problem.durations[task];
        for share in &self.shares[task] {
            self.profile.add(share.bank, share.units, start, duration);
        }
        if self.limited {
            self.lookback.note(&self.problem.demands[task], start);
        }
        self.end = self.end.max(start + duration);
        start + duration
    }

    fn vacate(&mut self, task: usize, end: Time) {
        let duration = self.problem.durations[task];
        for share in &self.shares[task] {
            self.profile.add(share.bank, share.units.wrapping_neg(), end - duration, duration);
        }
    }
}

/// The cost of placing a task, beside the profile's. It grows as the project leaves the caches.
fn task_ticks(tasks: usize) -> usize {
    6 + tasks.min(1 << 17) / 1024
}
