//! The smallest crews that are not yet refuted.
//!
//! **The claim.** Every schedule that is cheaper than the best needs, resource by resource, at least
//! as much as some crew on the frontier. So none costs less than the cheapest there.
//!
//! **The argument.** If a crew cannot finish in time, every schedule has more of some resource. So each
//! crew within the refuted one gives way to one for each resource, with a portion more of that than
//! the refuted has. Refuting (4, 9) turns (3, 2) into (5, 2) and (3, 10).

use super::crews::{Crew, Crews, is_within};
use crate::model::Cost;

/// Each refutation compares all crews with the new ones, so the frontier grows no further than this.
const MOST_CREWS: usize = 20_000;

struct Open {
    crew: Crew,
    /// The ticks of the last question about it, and whether a thread is asking now.
    tried: u64,
    is_taken: bool,
}

pub(super) struct Frontier(Vec<Open>);

impl Frontier {
    pub(super) fn new(least: Crew) -> Self {
        Self(vec![Open { crew: least, tried: 0, is_taken: false }])
    }

    pub(super) fn least_cost(&self, crews: &Crews) -> Cost {
        self.0.iter().map(|open| crews.cost(&open.crew)).min().unwrap_or(Cost::MAX)
    }

    /// The crews on it that are cheaper than `upper`.
    pub(super) fn below(&self, crews: &Crews, upper: Cost) -> impl Iterator<Item = &Crew> {
        self.0.iter().map(|open| &open.crew).filter(move |crew| crews.cost(crew) < upper)
    }

    /// Whether only one crew that is cheaper than `upper` is left at all.
    pub(super) fn is_last_question(&self, crews: &Crews, upper: Cost) -> bool {
        matches!(Vec::from_iter(self.below(crews, upper).take(2))[..],
            [only] if crews.reach(only, upper) == *only)
    }

    /// The cheapest crew below `upper` that no thread has taken, with the ticks of its last question.
    pub(super) fn take_cheapest(&mut self, crews: &Crews, upper: Cost) -> Option<(Crew, u64)> {
        let free = self.0.iter_mut().filter(|it| !it.is_taken && crews.cost(&it.crew) < upper);
        let open = free.min_by_key(|open| (crews.cost(&open.crew), open.tried))?;
        open.is_taken = true;
        Some((open.crew.clone(), open.tried))
    }

    /// Returns a crew that `tried` ticks did not refute.
    pub(super) fn put_back(&mut self, crew: &Crew, tried: u64) {
        if let Some(open) = self.0.iter_mut().find(|open| open.crew == *crew) {
            (open.tried, open.is_taken) = (tried, false);
        }
    }

    /// Takes note that `refuted` cannot finish in time, and says whether there was room for that.
    pub(super) fn refute(&mut self, refuted: &Crew, crews: &Crews, upper: Cost) -> bool {
        if self.0.len() > MOST_CREWS {
            return false;
        }
        self.0.retain(|open| crews.cost(&open.crew) < upper);
        let gone = Vec::from_iter(self.0.extract_if(.., |open| is_within(&open.crew, refuted)));
        let larger = gone.iter().flat_map(|open| {
            (0..refuted.len()).filter(|&at| refuted[at] < crews.most[at]).map(|at| {
                let mut crew = open.crew.clone();
                crew[at] = refuted[at] + 1;
                crew
            })
        });
        let mut larger = Vec::from_iter(larger.filter(|crew| crews.cost(crew) < upper));
        // A crew within another is the cheaper, so it is there first.
        larger.sort_by_key(|crew| crews.cost(crew));
        for crew in larger {
            if !self.0.iter().any(|open| is_within(&open.crew, &crew)) {
                self.0.push(Open { crew, tried: 0, is_taken: false });
            }
        }
        true
    }
}
