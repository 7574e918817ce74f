//! An entry of the table while it takes part in a solve.

use super::shares::Claim;
use super::table::{Entry, Goal, Kind, Setup};
use crate::board::{Board, Turn};
use crate::engines::{Flow, Search, Steering, Stop, Usage};

/// A further copy of a search is of no use with less memory than this, and this much a task.
const LEAST_BYTES: u64 = 2 << 20;
const LEAST_BYTES_A_TASK: u64 = 1024;
/// Sets the seeds of the copies far apart: 2^64 divided by the golden ratio.
const SEED_STEP: u64 = 0x9e37_79b9_7f4a_7c15;

/// What one thread does in a round.
pub(super) type Work<'t> = Box<dyn FnMut(&Board, &mut Turn) + Send + 't>;

pub(super) struct Member<'a> {
    pub(super) entry: &'a Entry,
    pub(super) claim: Claim,
    /// Its fraction of the work.
    pub(super) share: f64,
    /// The fraction of its own work that should go to finding schedules, if that is prescribed.
    pub(super) for_schedules: Option<f64>,
    /// The ticks that it is behind its share, and those that it has had.
    pub(super) owed: i64,
    pub(super) worked: u64,
    setup: Setup<'a>,
    copies: Vec<Instance<'a>>,
}

/// One copy of a search. It is started in its first turn, on the thread that has that turn.
struct Instance<'a> {
    setup: Setup<'a>,
    search: Option<Box<dyn Search + 'a>>,
    stop: Option<Stop>,
}

impl Instance<'_> {
    fn advance(
        &mut self,
        entry: &Entry,
        steering: Steering,
        board: &Board,
        turn: &mut Turn,
    ) -> Flow {
        let search = match &mut self.search {
            Some(search) => search,
            None => match (entry.start)(self.setup, board) {
                Ok(search) => self.search.insert(search),
                Err(stop) => return Flow::Break(stop),
            },
        };
        search.steer(steering);
        search.advance(board, turn)
    }
}

impl<'a> Member<'a> {
    /// `setup` has the memory for all its copies together.
    pub(super) fn new(entry: &'a Entry, setup: Setup<'a>) -> Self {
        let (claim, copies) = ((entry.claim_for)(entry.claim, Goal::of(setup.problem)), Vec::new());
        Self { entry, claim, share: 0.0, for_schedules: None, owed: 0, worked: 0, setup, copies }
    }

    /// Why it wants no further turn, once one of its copies has stopped.
    pub(super) fn stop(&self) -> Option<&Stop> {
        self.copies.iter().find_map(|copy| copy.stop.as_ref())
    }

    pub(super) fn usage(&self) -> Usage {
        self.first().map(Search::usage).unwrap_or_default()
    }

    pub(super) fn ticks_left(&self, board: &Board) -> Option<f64> {
        self.first()?.ticks_left(board)
    }

    pub(super) fn is_on_its_proof(&self) -> bool {
        self.first().is_some_and(Search::is_on_its_proof)
    }

    fn first(&self) -> Option<&(dyn Search + 'a)> {
        self.copies.first()?.search.as_deref()
    }

    /// The setup of copy number `copy`. Copies get 1/2, 1/6, 1/12 and so on of the memory, which
    /// never adds up to more than there is, however many follow.
    fn setup_of(&self, copy: usize) -> Setup<'a> {
        let parts = if self.entry.kind == Kind::Copies { (copy + 1) * (copy + 2) } else { 1 };
        Setup {
            memory: self.setup.memory / parts as u64,
            seed: self.setup.seed.wrapping_add((copy as u64).wrapping_mul(SEED_STEP)),
            ..self.setup
        }
    }

    pub(super) fn most_threads(&self) -> usize {
        match self.entry.kind {
            Kind::Spread => usize::MAX,
            Kind::Single | Kind::Helper | Kind::Verbatim => 1,
            Kind::Copies => {
                let least = LEAST_BYTES + LEAST_BYTES_A_TASK * self.setup.problem.len() as u64;
                let has_room = self.setup_of(self.copies.len()).memory >= least;
                (self.copies.len() + usize::from(has_room)).max(1)
            }
        }
    }

    /// The work that keeps `threads` threads busy for a turn.
    pub(super) fn work(&mut self, threads: usize) -> Vec<Work<'_>> {
        let (copies, threads) = match self.entry.kind {
            Kind::Spread => (threads.min(1), threads),
            Kind::Copies | Kind::Single | Kind::Helper | Kind::Verbatim => (threads, 1),
        };
        while self.copies.len() < copies {
            let setup = self.setup_of(self.copies.len());
            self.copies.push(Instance { setup, search: None, stop: None });
        }
        let (entry, steering) =
            (self.entry, Steering { threads, for_schedules: self.for_schedules });
        (self.copies.iter_mut().take(copies))
            .map(|copy| -> Work {
                Box::new(move |board, turn| {
                    copy.stop = copy.advance(entry, steering, board, turn).break_value();
                })
            })
            .collect()
    }
}
