//! Divides the work by the progress that each engine makes.
//!
//! There are two jobs, shorter schedules and higher bounds. Within each, the engine that made the
//! latest improvements gets the most, and none gets nothing. Above both stands the DP's forecast:
//! once its proof is in sight, it gets most of everything.

use super::members::{Member, Role};
use crate::board::Board;
use crate::engine::Engine;
use crate::engines::dp::tune::knob;
use crate::model::Time;
use crate::outcome::Source;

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
        let weight = knob!("PRIOR", 0.3);
        let merits: [f64; 3] =
            std::array::from_fn(|engine| self.0[engine] + weight * prior[engine]);
        merits.map(|merit| merit / merits.iter().sum::<f64>())
    }
}

pub(super) struct Merits {
    schedules: Credits,
    bounds: Credits,
    upper: Time,
    lower: Time,
    work: u64,
}

impl Merits {
    pub(super) fn new(board: &Board) -> Self {
        let credits = Credits::default();
        Self {
            schedules: credits,
            bounds: credits,
            upper: board.upper(),
            lower: board.lower(),
            work: 0,
        }
    }

    /// Sets each member's share, given that `work` ticks are done.
    pub(super) fn divide(&mut self, members: &mut [Member], board: &Board, work: u64) {
        self.observe(board, work);
        let with_floor = |fraction: f64, floor: f64| floor + (1.0 - floor) * fraction;
        let finding = self.schedules.fractions([0.3, 0.1, 0.6]);
        let proving = self.bounds.fractions([0.5, 0.5, 0.0]);
        let alone = members.len() == 1;
        let mut in_sight = 0.0;
        for member in members.iter_mut() {
            member.share = match member.role {
                Role::Population | Role::Tabu => {
                    knob!("SP", 0.45) * with_floor(finding[SEARCH], 0.4)
                }
                Role::Close => {
                    knob!("SC", 0.12) * with_floor(proving[LEARN], 0.3) + 0.2 * finding[LEARN]
                }
                Role::Bound => knob!("SB", 0.3) * with_floor(proving[LEARN], 0.15),
                Role::Weights => 0.2,
                Role::Dp => {
                    let schedules = knob!("SD", 0.45) * with_floor(finding[DP], 0.06);
                    let bounds = knob!("SE", 0.3) * with_floor(proving[DP], 0.1);
                    let left = member.dp().map_or(f64::INFINITY, |dp| dp.ticks_left(board));
                    if left < knob!("NEAR", 10) * work as f64 {
                        in_sight = 0.7 + 0.2 * proving[DP];
                    } else if left < knob!("SIGHT", 60) * work as f64 {
                        in_sight = 0.25 + 0.6 * proving[DP];
                    }
                    member.for_schedules =
                        (!alone && in_sight == 0.0).then_some(schedules / (schedules + bounds));
                    schedules + bounds
                }
            };
        }
        let total: f64 = members.iter().map(|member| member.share).sum();
        for member in members {
            let boost = if member.role == Role::Dp { in_sight } else { 0.0 };
            member.share = boost + (1.0 - in_sight) * member.share / total;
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
        }
        if board.lower() > self.lower {
            self.bounds.add(record.bound_source);
        }
        (self.upper, self.lower) = (board.upper(), board.lower());
    }
}
