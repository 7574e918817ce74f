//! Divides the work by the progress that each engine makes.
//!
//! There are two jobs, shorter schedules and higher bounds. Within each, the engine that made the
//! latest improvements gets the most, and none gets nothing. Above both stands the DP's forecast:
//! once what is left of its proof is a small multiple of the work done, it gets most of everything.

use super::members::{Member, Role};
use crate::board::Board;
use crate::choice::Engine;
use crate::model::Time;
use crate::outcome::Source;
use crate::problem::Problem;

/// The gap, as a fraction of the makespan, below which a proof from above becomes likely.
const SMALL_GAP: f64 = 0.08;

/// The DP proves most projects of so few tasks within an opening of so many ticks, which is less
/// than it takes to start the other engines in a new process.
const FEW_TASKS: usize = 40;
const OPENING: u64 = 1_000_000;

/// Maps a fraction from 0 to 1 onto `floor` to 1.
fn with_floor(fraction: f64, floor: f64) -> f64 {
    floor + (1.0 - floor) * fraction
}

/// Recent improvements by the DP, by clause learning and by the schedule search.
#[derive(Clone, Copy, Default)]
struct Credits([f64; 3]);

const DP: usize = 0;
const LEARN: usize = 1;
const SEARCH: usize = 2;

impl Credits {
    fn add(&mut self, source: Source) {
        match source {
            // After the start, a resource bound comes from the DP's weights.
            Source::Engine(Engine::Dp) | Source::ResourceBound => self.0[DP] += 1.0,
            Source::Engine(Engine::Learn) => self.0[LEARN] += 1.0,
            _ => self.0[SEARCH] += 1.0,
        }
    }

    /// Fractions that follow `prior` while there are no credits.
    fn fractions(&self, prior: [f64; 3]) -> [f64; 3] {
        let merits: [f64; 3] = std::array::from_fn(|engine| self.0[engine] + 0.05 * prior[engine]);
        merits.map(|merit| merit / merits.iter().sum::<f64>())
    }
}

pub(super) struct Merits {
    schedules: Credits,
    bounds: Credits,
    upper: Time,
    lower: Time,
    work: u64,
    /// The work done when the best schedule was found.
    improved_at: u64,
    /// The work that the DP does alone.
    opening: u64,
}

impl Merits {
    pub(super) fn new(problem: &Problem, board: &Board) -> Self {
        let credits = Credits::default();
        Self {
            schedules: credits,
            bounds: credits,
            upper: board.upper(),
            lower: board.lower(),
            work: 0,
            improved_at: 0,
            opening: if problem.len() <= FEW_TASKS { OPENING } else { 0 },
        }
    }

    /// Sets each member's share, given that `work` ticks are done.
    pub(super) fn divide(&mut self, members: &mut [Member], board: &Board, work: u64) {
        self.observe(board, work);
        let finding = self.schedules.fractions([0.1, 0.1, 0.8]);
        let proving = self.bounds.fractions([0.5, 0.5, 0.0]);
        // A schedule that has stood for most of the run is probably optimal.
        let hope = (6.0 * self.improved_at as f64 / work.max(1) as f64).clamp(0.3, 1.0);
        let for_schedules = |engine: usize, floor| 0.45 * hope * with_floor(finding[engine], floor);
        // The smaller the gap, the likelier a proof, which is reached sooner from above.
        let gap = (board.upper() - board.lower()) as f64 / board.upper() as f64;
        let near = (1.0 - gap / SMALL_GAP).max(0.0);
        let dp = members.iter().find_map(Member::dp);
        let reserved = match dp.map(|dp| dp.ticks_left(board) / work as f64) {
            _ if work < self.opening && members.iter().any(|member| member.role == Role::Dp) => 1.0,
            Some(..10.0) => 0.7 + 0.2 * proving[DP],
            Some(..60.0) => 0.25 + 0.6 * proving[DP],
            _ => 0.0,
        };
        let alone = members.len() == 1;
        for member in members.iter_mut() {
            member.share = match member.role {
                Role::Population | Role::Tabu => for_schedules(SEARCH, 0.4),
                Role::Close => {
                    (0.12 + 0.35 * near) * with_floor(proving[LEARN], 0.3) + 0.2 * finding[LEARN]
                }
                Role::Bound => (0.3 - 0.21 * near) * with_floor(proving[LEARN], 0.15),
                Role::Weights => 0.2,
                Role::Dp => {
                    let beams = for_schedules(DP, 0.04);
                    let both = beams + 0.3 * with_floor(proving[DP], 0.1);
                    member.for_schedules = (!alone && reserved == 0.0).then_some(beams / both);
                    both
                }
            };
        }
        let total: f64 = members.iter().map(|member| member.share).sum();
        for member in members {
            let extra = if member.role == Role::Dp { reserved } else { 0.0 };
            member.share = extra + (1.0 - reserved) * member.share / total;
        }
    }

    /// Credits fade as the work grows, since early improvements come easily to any engine.
    fn observe(&mut self, board: &Board, work: u64) {
        let fade = self.work as f64 / work.max(1) as f64;
        self.work = work;
        self.schedules.0.iter_mut().chain(&mut self.bounds.0).for_each(|credit| *credit *= fade);
        let record = board.record();
        if let Some((_, source)) = record.best.as_ref().filter(|_| board.upper() < self.upper) {
            self.schedules.add(*source);
            self.improved_at = work;
        }
        if board.lower() > self.lower {
            self.bounds.add(record.bound_source);
        }
        (self.upper, self.lower) = (board.upper(), board.lower());
    }
}
