//! The options of one question: which are known, and what is to be done next.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use super::curve::Curve;
use super::ledger::{Entry, Ledger};
use super::variant::{Family, Variant};
use crate::error::SolveError;
use crate::model::{Project, ResourceId, Units};
use crate::outcome::{Limit, Outcome};
use crate::solver::OptionProgress;
use crate::what_if::Alternative;

/// The first entries of the ledger: the project as it is, and with no resource scarce.
pub(super) const BASE: usize = 0;
pub(super) const UNLIMITED: usize = 1;
/// For more options than this, one search with all their capacities at once is worth its time. Its
/// bound holds for each.
pub(super) const FEW_OPTIONS: usize = 8;

/// A resource and a capacity for it.
pub(super) type Change = (ResourceId, Units);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    Unbuilt,
    /// The caller has no project for it.
    Refused,
    /// Its position in the ledger.
    Entered(usize),
}

pub(super) enum Job {
    /// Have the caller build the project with all these changes, which are in order.
    Build(Vec<Change>),
    Search(usize),
    /// Get a first schedule.
    Sketch(usize),
}

pub(super) struct Study {
    pub(super) ledger: Ledger,
    pub(super) options: BTreeMap<Change, Slot>,
    pub(super) curve: Option<Curve>,
    /// The base's comes first.
    families: Vec<Arc<Family>>,
    /// Entries that join the changes of many options.
    joint: Vec<usize>,
    /// Whether the caller builds the variants.
    is_built_by_caller: bool,
    unbuilt: Vec<Vec<Change>>,
    /// The entries that wait for their search in this round.
    queue: VecDeque<usize>,
    /// The base is searched at the end of this round. It has the options' bounds by then, and
    /// seldom needs a proof of its own.
    pub(super) defers_base: bool,
    /// A curve's least capacity that may work. Its first schedule serves all others, so that is
    /// sought at once. Its search is `postponed` until the bounds from above are known.
    pub(super) least: Option<Change>,
    postponed: Option<usize>,
    pub(super) running: usize,
    pub(super) error: Option<SolveError>,
}

impl Study {
    pub(super) fn new(project: &Project, is_built_by_caller: bool, shares: bool) -> Self {
        let family = Family::new(project.clone());
        let first = [Variant::new(&family, Vec::new()), Variant::unlimited(&family)];
        Self {
            ledger: Ledger { entries: first.map(Entry::new).into(), shares },
            options: BTreeMap::new(),
            curve: None,
            families: vec![family],
            joint: Vec::new(),
            is_built_by_caller,
            unbuilt: Vec::new(),
            queue: VecDeque::new(),
            defers_base: false,
            least: None,
            postponed: None,
            running: 0,
            error: None,
        }
    }

    pub(super) fn family(&self) -> &Arc<Family> {
        &self.families[0]
    }

    pub(super) fn entry(&self, slot: Slot) -> Option<&Entry> {
        let Slot::Entered(at) = slot else { return None };
        Some(&self.ledger.entries[at])
    }

    /// Makes an option of each of `changes`, which are in order and name no resource twice.
    pub(super) fn ask(&mut self, changes: Vec<Change>) {
        self.options.extend(changes.iter().map(|&change| (change, Slot::Unbuilt)));
        if self.is_built_by_caller {
            self.unbuilt.extend((!changes.is_empty()).then_some(changes));
        } else {
            let project = &self.family().project;
            let changed = |&(id, units): &Change| (id, project.resource(id).with_capacity(units));
            let all = Variant::new(self.family(), changes.iter().map(changed).collect());
            self.enter_each(&changes, &all);
        }
    }

    /// Takes the caller's `project` for `changes`. If it tells nothing of each alone, halves are tried.
    pub(super) fn built(&mut self, changes: &[Change], project: Option<Project>) {
        let is_asked = |id| changes.binary_search_by_key(&id, |it| it.0).is_ok();
        match (changes, project) {
            (&[only], None) => _ = self.options.insert(only, Slot::Refused),
            (&[only], Some(project)) => {
                let known = self.families.iter().find_map(|family| Variant::of(family, &project));
                let variant = known.unwrap_or_else(|| {
                    self.families.push(Family::new(project));
                    Variant::new(&self.families[self.families.len() - 1], Vec::new())
                });
                self.enter(only, variant, None);
            }
            (_, project) => match project.and_then(|it| Variant::of(self.family(), &it)) {
                Some(all) if all.changed.iter().all(|it| is_asked(it.0)) => {
                    self.enter_each(changes, &all);
                }
                _ => {
                    let halves = changes.chunks(changes.len().div_ceil(2));
                    self.unbuilt.extend(halves.rev().map(<[_]>::to_vec));
                }
            },
        }
    }

    /// `all` is the base with all `changes`.
    fn enter_each(&mut self, changes: &[Change], all: &Variant) {
        let joint = (changes.len() > FEW_OPTIONS).then(|| {
            let at = self.ledger.add(all.clone(), &[BASE, UNLIMITED]);
            self.queue.push_back(at);
            self.joint.push(at);
            at
        });
        for &(id, units) in changes {
            let variant = Variant::new(self.family(), vec![(id, all.resource(id).clone())]);
            self.enter((id, units), variant, joint);
        }
    }

    pub(super) fn enter(&mut self, change: Change, variant: Variant, joint: Option<usize>) {
        let below = self.options.range(..change).next_back();
        let above = self.options.range(change..).find(|it| *it.0 != change);
        let on_curve = below.into_iter().chain(above).filter_map(|(other, slot)| match *slot {
            Slot::Entered(at) if other.0 == change.0 => Some(at),
            _ => None,
        });
        let sources = Vec::from_iter(on_curve.chain(joint).chain([BASE, UNLIMITED]));
        let at = self.ledger.add(variant, &sources);
        self.options.insert(change, Slot::Entered(at));
        if self.least == Some(change) {
            self.postponed = Some(at);
            self.queue.push_front(at);
        } else {
            self.queue.push_back(at);
        }
    }

    /// Lines up all that is open for another search, and gives their number. Greater capacities go
    /// first, as their bounds serve the smaller.
    pub(super) fn begin_round(&mut self) -> usize {
        let options = self.options.values().rev().filter_map(|slot| match slot {
            Slot::Entered(at) => Some(*at),
            _ => None,
        });
        let is_open = |at: &usize| self.ledger.entries[*at].is_open();
        let options = Vec::from_iter(options.filter(is_open));
        let joint = self.joint.iter().copied().filter(|_| !options.is_empty());
        let first = Vec::from_iter([BASE].into_iter().chain(joint).filter(is_open));
        self.queue = first.into_iter().chain(options).collect();
        self.queue.len()
    }

    /// Notes the end of a search. If a full one leaves its entry open, the base will need a search
    /// of its own, and without that every saving would look greater than it is.
    pub(super) fn searched(&mut self, at: usize, outcome: Outcome, cut_short: bool) {
        self.ledger.record(at, outcome, cut_short);
        let entry = &mut self.ledger.entries[at];
        entry.is_running = false;
        if !cut_short && !entry.is_proved && std::mem::take(&mut self.defers_base) {
            self.queue.push_front(BASE);
        }
    }

    /// About how many searches are still to begin in this round.
    pub(super) fn waiting(&self) -> usize {
        let queued = self
            .queue
            .iter()
            .copied()
            .chain(self.postponed)
            .chain(self.defers_base.then_some(BASE));
        queued.filter(|&at| self.ledger.entries[at].is_open()).count()
            + self.unbuilt.iter().map(Vec::len).sum::<usize>()
            + self.curve.map_or(0, |curve| curve.steps_to_come(self))
    }

    /// The first changes that wait to be built.
    pub(super) fn next_build(&mut self) -> Option<Vec<Change>> {
        self.unbuilt.pop()
    }

    /// `None` if nothing can be done until a job that is running ends.
    pub(super) fn next_job(&mut self, workers: usize) -> Option<Job> {
        loop {
            if let Some(at) = self.queue.pop_front() {
                if self.ledger.entries[at].is_open() {
                    return Some(if self.postponed == Some(at) {
                        Job::Sketch(at)
                    } else {
                        Job::Search(at)
                    });
                }
            } else if let Some(changes) = self.next_build() {
                return Some(Job::Build(changes));
            } else if self.curve.is_some_and(|curve| curve.refine(self, workers - self.running)) {
                // What it has added is in the queue, or waits to be built.
            } else if let Some(at) =
                self.postponed.take_if(|at| !self.ledger.entries[*at].is_running)
            {
                self.queue.push_back(at);
            } else if self.running == 0 && std::mem::take(&mut self.defers_base) {
                self.queue.push_back(BASE);
            } else {
                return None;
            }
        }
    }

    pub(super) fn progress(&self) -> OptionProgress {
        let is_open = |slot: &&Slot| self.entry(**slot).is_none_or(|entry| !entry.is_proved);
        let options = self.options.values().filter(|&&slot| slot != Slot::Refused);
        let (known, open) = (options.clone().count(), options.filter(is_open).count());
        OptionProgress { proved: known - open, known }
    }

    /// Whether the base and all options are proved.
    pub(super) fn is_proved(&self) -> bool {
        let progress = self.progress();
        self.ledger.entries[BASE].is_proved
            && progress.proved == progress.known
            && self.curve.is_none_or(|curve| curve.steps_to_come(self) == 0)
    }

    /// The answer for a stretch of capacities, of which `entry` is all that is known.
    pub(super) fn alternative(
        &self,
        (resource, capacity): Change,
        last_capacity: Units,
        entry: Option<&Entry>,
        why: Limit,
    ) -> Result<Alternative, SolveError> {
        let unknown = Ok(Outcome::Undecided { lower_bound: 0, why });
        let outcome = entry.map_or(unknown, |entry| entry.outcome(why))?;
        let family =
            entry.map(|it| &it.variant.family).filter(|it| !Arc::ptr_eq(it, self.family()));
        let other_project = family.map(|family| family.project.clone());
        Ok(Alternative { resource, capacity, last_capacity, outcome, other_project })
    }

    pub(super) fn alternatives(&self, why: Limit) -> Result<Vec<Alternative>, SolveError> {
        if let Some(curve) = self.curve {
            return curve.alternatives(self, why);
        }
        let options = self.options.iter().filter(|it| *it.1 != Slot::Refused);
        options.map(|(&it, &slot)| self.alternative(it, it.1, self.entry(slot), why)).collect()
    }
}
