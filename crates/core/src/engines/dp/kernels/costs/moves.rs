//! Which moves a label needs.
//!
//! A label poses a smaller problem: the tasks that are left, with its times as their releases. Each
//! rule keeps a cheapest schedule *of that problem*, whatever led to the label. So the rules cannot
//! get in each other's way, nor in that of dominance.
//!
//! **Any first task.** In a cheapest schedule, some task starts first, and waits for no link from the
//! others. It can move to its earliest start: it then meets no task for longer than before, ends no
//! later, and every machine keeps its sequence and so its setups. Hence it is enough to try each such
//! task in each mode at its earliest start, and to let no other start before it.
//!
//! **No wait.** A move *clears* when it has ended and the longest setup after it is done. If no task
//! starts before then, the task of that move can jump ahead of them all. So only the moves that start
//! before the *pivot*, the first to clear, has cleared are needed. But the jump takes a task from between
//! two others, which can lengthen their setup, and it changes the sum of the setups. So a move is no
//! pivot if its task may use a machine whose setups have a shortcut or a price, or if another mode
//! costs or spends less.
//!
//! **One conflict at a time** (Giffler and Thompson, 1960). Among those moves, collect the ones of the
//! pivot's task, and again and again all that share a resource with one collected. If no task that
//! still waits for a link can take such a resource before the pivot clears, the other moves can be put
//! off. For either a collected move starts before then, and the first that does is first on all those
//! resources; or none does, and the pivot can jump. In a shop, that leaves the rivals for one machine.

use super::label::Move;
use super::layout::{Layout, NEVER, Resources};
use super::step::{Progress, members};
use crate::engines::dp::rules::Rules;
use crate::model::Time;

impl Layout<'_> {
    #[inline(always)]
    fn waits_for_link(&self, task: usize, progress: &Progress) -> bool {
        self.tasks[task].timer.is_some()
            && !self.problem.predecessors[task]
                .iter()
                .all(|arc| self.has_started(progress, arc.task))
    }

    /// Lists the moves that a label with these `times` needs.
    #[inline(always)]
    pub(super) fn list_moves(
        &self,
        times: &[i32],
        progress: &Progress,
        rules: Rules,
        moves: &mut Vec<Move>,
    ) {
        moves.clear();
        let (mut pivot, mut cleared) = (None, Time::MAX);
        for &(chain, task) in progress.next.iter().filter(|it| !self.waits_for_link(it.1, progress))
        {
            for mode in self.problem.modes.of(task) {
                let Some((start, finish)) = self.earliest_run(times, mode, times[chain]) else {
                    continue;
                };
                let (start, first_on) = (start as i32, 0);
                let way = Move { parent: 0, mode: mode as u32, start, first_on, is_first: true };
                moves.push(way);
                if rules.no_wait && self.modes[mode].can_jump && finish < cleared {
                    let clears = self.clears(mode, finish);
                    if clears < cleared {
                        (pivot, cleared) = (Some(way), clears);
                    }
                }
            }
        }
        let Some(pivot) = pivot else { return };
        moves.retain(|way| Time::from(way.start) < cleared || way.mode == pivot.mode);
        if !rules.one_conflict {
            return;
        }
        let task = self.modes[pivot.mode as usize].task;
        let is_collected = |way: &Move, contested: Resources| {
            let mode = &self.modes[way.mode as usize];
            mode.task == task || mode.resources & contested != 0
        };
        let mut contested = 0;
        loop {
            let collected = moves.iter().filter(|way| is_collected(way, contested));
            let grown = collected.fold(0, |all, way| all | self.modes[way.mode as usize].resources);
            if std::mem::replace(&mut contested, grown) == grown {
                break;
            }
        }
        if !self.may_intrude(times, progress, contested, cleared) {
            moves.retain(|way| is_collected(way, contested));
            moves.iter_mut().for_each(|way| (way.first_on, way.is_first) = (contested, false));
        }
    }

    /// Whether a task that waits for a link may take a `contested` resource before `time`.
    #[inline(always)]
    fn may_intrude(
        &self,
        times: &[i32],
        progress: &Progress,
        contested: Resources,
        time: Time,
    ) -> bool {
        progress.next.iter().any(|&(chain, task)| {
            let (waiting, start) = match self.routes.onward[task] {
                _ if self.waits_for_link(task, progress) => (task, times[chain].into()),
                Some(arc) => (arc.task as usize, Time::from(times[chain]) + arc.offset),
                None => return false,
            };
            let leads = self.leads(waiting).as_flattened();
            start < time && members(contested).any(|it| start + Time::from(leads[it]) < time)
        })
    }

    /// When any task could follow one that ends at `finish` in `mode`.
    #[inline(always)]
    fn clears(&self, mode: usize, finish: Time) -> Time {
        let setups = &self.problem.setups;
        let Some(&family) = setups.families.get(self.modes[mode].task) else { return finish };
        let ready = members(self.modes[mode].resources).filter_map(|it| {
            Some(setups.ready(it, finish, *self.resources[it].longest_setups.get(family as usize)?))
        });
        ready.fold(finish, Time::max)
    }

    /// The earliest start of `mode`, `from` or later, and its finish, if that is within the horizon.
    #[inline(always)]
    fn earliest_run(&self, times: &[i32], mode: usize, from: i32) -> Option<(Time, Time)> {
        let (problem, mut start) = (self.problem, Time::from(from));
        if let Some(at) = self.tasks[self.modes[mode].task].sole_wait {
            start = start.max(times[at].into());
            let finish = start + problem.modes.durations[mode];
            return (finish <= problem.last_finish()).then_some((start, finish));
        }
        for held in &problem.modes.demands[mode] {
            let (resource, mut free) = (held.resource as usize, self.free_for(times, held).into());
            if let Some((table, family)) = self.resources[resource].setups {
                let own = problem.setups.families[self.modes[mode].task];
                free = problem.setups.ready(resource, free, table.time(times[family] as u32, own));
            }
            start = start.max(free);
        }
        let timing = problem.modes.timing(mode as u32);
        loop {
            start = timing.next_start(start);
            let finish = Some(timing.finish(start)).filter(|&it| it <= problem.last_finish())?;
            match problem.shortages.total() {
                0 => return Some((start, finish)),
                _ => match self.end_of_obstacle(times, mode, start, finish) {
                    Some(end) => start = end.min(NEVER.into()),
                    None => return Some((start, finish)),
                },
            }
        }
    }

    /// If a shortage is in the way of this run of `mode`, the time until which it is. The load only
    /// falls from `start` on, so the first moment of each shortage decides.
    fn end_of_obstacle(
        &self,
        times: &[i32],
        mode: usize,
        start: Time,
        finish: Time,
    ) -> Option<Time> {
        self.problem.modes.demands[mode].iter().find_map(|held| {
            let number = held.resource as usize;
            let (resource, capacity) = (&self.resources[number], self.problem.capacities[number]);
            let shortages = self.problem.shortages_after(number, start).iter();
            shortages.take_while(|it| it.from < finish).find_map(|shortage| {
                let may_be_busy = (capacity - shortage.missing).checked_sub(held.units);
                let free = may_be_busy.map_or(Time::MAX, |units| {
                    times[resource.times.end - 1 - (units / resource.portion) as usize].into()
                });
                (free > start.max(shortage.from)).then_some(free.min(shortage.to))
            })
        })
    }
}
