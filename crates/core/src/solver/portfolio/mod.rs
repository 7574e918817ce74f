//! Gives the engines their turns.
//!
//! Work goes in rounds. In each, every thread goes to the member that is furthest behind its
//! share. One thread counts ticks, so that a run repeats; several go by the clock, so that their
//! turns end together.

mod members;
mod shares;

use std::time::Duration;

use members::{Member, Role};
use shares::Merits;

use crate::board::{Board, Turn};
use crate::bounds::root;
use crate::choice::Engine;
use crate::engines::grid;
use crate::error::SolveError;
use crate::limits::Limits;
use crate::outcome::Source;
use crate::problem::Problem;

/// The ticks in a turn: a tenth of the work so far, within these limits.
const SHORTEST_TURN: u64 = 60_000;
const LONGEST_TURN: u64 = 8_000_000;
/// The ticks before a second thread is worth its start.
const SOLO: u64 = 5_000_000;
/// More threads than this would only share out the same cores.
const MOST_THREADS: usize = 1024;

pub(super) struct Settings {
    engine: Engine,
    threads: Option<usize>,
    memory: u64,
    seed: u64,
}

impl Settings {
    pub(super) fn new(engine: Engine, limits: &Limits, seed: u64) -> Self {
        Self { engine, threads: limits.threads, memory: limits.memory, seed }
    }

    /// Asking the system takes as long as solving an easy project, so it is put off.
    fn threads(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        self.threads.unwrap_or_else(cores).min(MOST_THREADS)
    }
}

/// Searches until the board closes, a limit is reached or no engine can go on. `report` gets the
/// states and the bytes of the dynamic program; the last count of states is returned.
pub(super) fn run(
    problem: &Problem,
    board: &Board,
    settings: &Settings,
    report: &mut dyn FnMut(u64, u64),
) -> Result<u64, SolveError> {
    let roles = members::roles(problem, settings)?;
    report(0, 0);
    if settings.engine == Engine::Grid {
        return grid::solve(problem, board, settings.memory, report).map(|()| 0);
    }
    for bound in [root::by_resources, root::by_cliques] {
        if !board.should_stop() {
            board.raise(bound(problem), Source::ResourceBound);
        }
    }
    let mut members: Vec<Member> =
        roles.iter().map(|&role| Member::new(role, problem, settings, &roles)).collect();
    let (mut merits, mut work, mut threads) = (Merits::new(problem, board), 0, None);
    let mut usage = (0, 0);
    while !members.is_empty() && !board.should_stop() {
        let threads =
            if work < SOLO { 1 } else { *threads.get_or_insert_with(|| settings.threads()) };
        let ticks = (work / 10).clamp(SHORTEST_TURN, LONGEST_TURN);
        merits.divide(&mut members, board, work);
        work += round(&mut members, board, threads, ticks);
        usage = members.iter().find_map(Member::usage).unwrap_or(usage);
        if !board.is_closed() {
            let dp_gave_up =
                members.iter().any(|member| member.role == Role::Dp && member.is_done());
            members.retain(|member| !member.is_done());
            if dp_gave_up {
                members.extend(members::stand_in_for_dp(problem, settings));
            }
        }
        report(usage.0, usage.1);
    }
    for member in &members {
        tracing::debug!(role = ?member.role, percent = member.worked * 100 / work.max(1), "share of the work");
    }
    Ok(usage.0)
}

/// How many threads each member gets for a turn of about `ticks`.
fn seats(members: &[Member], threads: usize, ticks: u64) -> Vec<usize> {
    let mut seats = vec![0; members.len()];
    for _ in 0..threads {
        // A second copy of a search is worth having only if the first has a thread to itself.
        let claim = |&index: &usize| {
            let member = &members[index];
            let spare = seats[index] > 0
                && member.role != Role::Dp
                && seats[index] as f64 + 0.5 > member.share * threads as f64;
            let owed = member.owed + ((member.share - seats[index] as f64) * ticks as f64) as i64;
            (!spare, owed, std::cmp::Reverse(index))
        };
        let open = (0..members.len()).filter(|&index| seats[index] < members[index].most_threads());
        if let Some(index) = open.max_by_key(claim) {
            seats[index] += 1;
        }
    }
    seats
}

/// Gives one turn of about `ticks` to each thread, and returns the work done.
fn round(members: &mut [Member], board: &Board, threads: usize, ticks: u64) -> u64 {
    let seats = seats(members, threads, ticks);
    let mut tasks: Vec<_> =
        members.iter_mut().zip(&seats).flat_map(|(member, &seats)| member.tasks(seats)).collect();
    let mut spent: Vec<u64> = seats.iter().map(|&seats| seats as u64 * ticks).collect();
    if threads == 1 {
        let mut turn = Turn::counted(board, ticks);
        tasks.iter_mut().for_each(|task| task(board, &mut turn));
        spent
            .iter_mut()
            .filter(|spent| **spent > 0)
            .for_each(|spent| *spent = turn.spent().max(ticks));
    } else if let Some((own, others)) = tasks.split_first_mut() {
        let turn = || Turn::timed(board, Duration::from_nanos(ticks));
        std::thread::scope(|scope| {
            for task in others {
                // If the system refuses a thread, that search misses this turn.
                let _ =
                    std::thread::Builder::new().spawn_scoped(scope, || task(board, &mut turn()));
            }
            own(board, &mut turn());
        });
    }
    drop(tasks);
    let total: u64 = spent.iter().sum();
    for (member, spent) in members.iter_mut().zip(spent) {
        member.worked += spent;
        // A share above what a member can use must not pile up as debt.
        let owed = member.owed + (member.share * total as f64) as i64 - spent as i64;
        member.owed = owed.min(2 * total as i64);
    }
    total
}
