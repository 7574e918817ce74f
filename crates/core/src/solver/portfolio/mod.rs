//! Runs the engines side by side on one board.
//!
//! The [`table`] lists them. Those that [`choose`] picks become [`member`]s, which get [`shares`]
//! of the work and take their turns in [`round`]s.

mod choose;
mod member;
mod round;
mod shares;
mod table;
#[cfg(test)]
mod tests;

use member::Member;
use shares::Standings;
use table::{Entry, Kind, Setup, TABLE};

use crate::board::Board;
use crate::bounds::root;
use crate::choice::Engine;
use crate::engines::{Stop, Usage};
use crate::error::SolveError;
use crate::limits::Limits;
use crate::model::{Cost, Time};
use crate::outcome::Limit;
use crate::platform;
use crate::problem::Problem;

/// A turn is a tenth of the work so far, so that easy projects change engines often
/// and hard ones rarely.
const TURNS_IN_WORK_SO_FAR: u64 = 10;
/// A shorter turn would go mostly to refilling the caches.
const SHORTEST_TURN_TICKS: u64 = 60_000;
/// After a longer one, an engine would hear too late of the others' results.
const LONGEST_TURN_TICKS: u64 = 8_000_000;
/// The work before a second thread is worth its start.
const ONE_THREAD_TICKS: u64 = 5_000_000;
/// More threads than this would only share out the same cores.
const MOST_THREADS: usize = 1024;
/// For the makespan of so few tasks, only the DP can use more than this many bytes, or on a machine
/// for many threads, this part of the memory.
const FEW_TASKS: usize = 1000;
const AMPLE_BYTES: u64 = 384 << 20;
const AMPLE_PART: u64 = 32;

#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub(super) engine: Engine,
    pub(super) threads: Option<usize>,
    pub(super) memory: u64,
    pub(super) seed: u64,
    /// Only tests turn the root bounds and the forced orders off.
    pub(super) root_bounds: bool,
    /// The work after which the search ends as at the time limit.
    pub(super) most_ticks: u64,
    /// Whether a level of peaks and spending goes to the [search over crews](super::capacities).
    pub(super) by_crews: bool,
    /// Whether the search ends at its first schedule that costs no more than is `wanted`.
    pub(super) any_schedule: bool,
    pub(super) wanted: Cost,
    /// A lower bound at which it ends, as the caller has no use for so long a schedule.
    pub(super) enough: Time,
}

impl Settings {
    pub(super) fn new(engine: Engine, limits: &Limits, seed: u64) -> Self {
        let &Limits { threads, memory, .. } = limits;
        Self {
            engine,
            threads,
            memory,
            seed,
            root_bounds: true,
            most_ticks: u64::MAX,
            by_crews: true,
            any_schedule: false,
            wanted: Cost::MAX,
            enough: Time::MAX,
        }
    }

    /// Whether the search ends at a `best` schedule of this cost.
    pub(super) fn is_content(&self, best: Option<Cost>) -> bool {
        self.any_schedule && best.is_some_and(|cost| cost <= self.wanted)
    }

    /// Asking the system takes as long as solving an easy project, so it is put off.
    pub(super) fn threads(&self) -> usize {
        self.threads.unwrap_or_else(platform::cores).min(MOST_THREADS)
    }
}

/// How a run ended.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Ending {
    /// What is to blame if the board is still open.
    pub(super) why: Limit,
    pub(super) ticks: u64,
    pub(super) states: u64,
    /// Whether the schedule is to be returned as the engine found it.
    pub(super) verbatim: bool,
}

/// Searches until the board closes, a limit is reached or no engine can go on. `report` is called
/// before the first round and after each.
pub(super) fn run(
    problem: &Problem,
    board: &Board,
    settings: &Settings,
    report: &mut dyn FnMut(Usage),
) -> Result<Ending, SolveError> {
    let entries = choose::entries(TABLE, settings.engine, problem, settings.memory)?;
    run_entries(&entries, problem, board, settings, report)
}

fn run_entries(
    entries: &[&Entry],
    problem: &Problem,
    board: &Board,
    settings: &Settings,
    report: &mut dyn FnMut(Usage),
) -> Result<Ending, SolveError> {
    report(Usage::default());
    let verbatim = entries.iter().any(|entry| entry.kind == Kind::Verbatim);
    let is_satisfied =
        || settings.is_content(board.best_cost()) || board.lower() >= settings.enough;
    for bound in
        root::BOUNDS.iter().filter(|_| settings.root_bounds && !verbatim && !is_satisfied())
    {
        if bound.scope.takes(problem.features) && !board.should_stop() {
            (bound.raise)(problem, board);
        }
    }
    let mut members = members(entries, problem, settings);
    let mut standings = Standings::new(problem, board);
    let (mut work, mut threads, mut states, mut gave_up) = (0, None, 0, None);
    while !members.is_empty()
        && (verbatim || !board.is_closed())
        && work < settings.most_ticks
        && !is_satisfied()
        && (board.limit_reached().is_none() || (verbatim && work == 0))
    {
        let threads = match work {
            ..ONE_THREAD_TICKS => 1,
            _ => *threads.get_or_insert_with(|| settings.threads()),
        };
        let ticks = (work / TURNS_IN_WORK_SO_FAR).clamp(SHORTEST_TURN_TICKS, LONGEST_TURN_TICKS);
        // One thread never looks at the time left, so that its run repeats.
        let left = (threads > 1).then(|| board.time_left()).flatten();
        let ticks_to_come =
            left.map_or(f64::INFINITY, |left| left.as_nanos() as f64 * threads as f64);
        standings.divide(&mut members, board, ticks_to_come);
        work += round::play(&mut members, board, threads, ticks);
        standings.observe(&members, board, work);
        states = members.iter().map(|member| member.usage().states).fold(states, u64::max);
        report(Usage { states, bytes: members.iter().map(|member| member.usage().bytes).sum() });
        gave_up = dismiss_stopped(&mut members)?.or(gave_up);
    }
    for member in &members {
        let percent = member.worked * 100 / work.max(1);
        tracing::debug!(engine = member.entry.name, percent, "share of the work");
    }
    let own_limit = if members.is_empty() { gave_up.unwrap_or(Limit::Size) } else { Limit::Time };
    Ok(Ending { why: board.limit_reached().unwrap_or(own_limit), ticks: work, states, verbatim })
}

fn members<'a>(
    entries: &[&'a Entry],
    problem: &'a Problem,
    settings: &Settings,
) -> Vec<Member<'a>> {
    let parts = || entries.iter().map(|entry| entry.memory_parts);
    let (all, most) = (parts().sum::<u64>().max(1), parts().max().unwrap_or(0));
    let mut part = settings.memory / all;
    // The engine with the most parts takes what the others cannot use.
    let takers = parts().filter(|&parts| parts == most).count() as u64;
    if problem.len() <= FEW_TASKS && problem.minimises_makespan() && problem.setups.is_empty() {
        part = part.min(AMPLE_BYTES.max(settings.memory / AMPLE_PART));
    }
    let spare = (settings.memory - part * all) / takers.max(1);
    let setup = |entry: &Entry| {
        let memory = part * entry.memory_parts + if entry.memory_parts == most { spare } else { 0 };
        Setup { problem, memory, seed: settings.seed }
    };
    entries.iter().map(|entry| Member::new(entry, setup(entry))).collect()
}

/// Removes the members that want no further turn, and returns the limit that one gave up at.
fn dismiss_stopped(members: &mut Vec<Member>) -> Result<Option<Limit>, SolveError> {
    let mut limit = None;
    for member in members.iter() {
        match member.stop() {
            Some(Stop::Refused(error)) => return Err(error.clone()),
            Some(&Stop::GaveUp(why)) => {
                tracing::info!(engine = member.entry.name, %why, "gave up");
                // No search ends for want of its helper.
                limit = limit.or((member.entry.kind != Kind::Helper).then_some(why));
            }
            Some(Stop::Done) | None => {}
        }
    }
    members.retain(|member| member.stop().is_none());
    Ok(limit)
}
