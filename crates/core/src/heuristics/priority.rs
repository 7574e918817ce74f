//! Fills a draft by priority: of the tasks whose predecessors are placed, the most urgent goes next,
//! at its first spot and in its best mode.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use super::budget_repair::BudgetRepair;
use super::draft::{self, Draft};
use super::generator::Spot;
use crate::model::Time;
use crate::problem::{Family, Problem};

/// The users of a resource between two moves of its floor.
const FLOOR_PERIOD: usize = 128;

/// How to fill a draft.
#[derive(Clone, Copy)]
pub(crate) struct Rule<'r> {
    /// By task, a time by which it should start. The earliest is the most urgent.
    pub(crate) times: &'r [Time],
    /// By task, a time before which it does not start, or empty.
    pub(crate) wishes: &'r [Time],
    /// A task that can follow another of its family on a machine goes ahead of tasks that are more
    /// urgent by less than this.
    pub(crate) patience: Time,
    pub(crate) modes: ModeRule,
}

/// Which mode a task takes, among those that the budgets allow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ModeRule {
    Given,
    /// The least sum of its end, its duration and the setups that it adds.
    Quickest,
    /// The cheapest of those that end as early as the shortest would from the task's time.
    Cheapest,
}

type Queue = BinaryHeap<Reverse<(Time, u32)>>;

/// Keeps the work on a large project linear: no task starts before the median of the starts that its
/// resource had one period ago.
#[derive(Clone, Default)]
struct Floor {
    current: Time,
    next: Time,
    starts: Vec<Time>,
}

impl Floor {
    fn note(&mut self, start: Time) {
        self.starts.push(start);
        if self.starts.len() == FLOOR_PERIOD {
            let median = *self.starts.select_nth_unstable(FLOOR_PERIOD / 2).1;
            (self.current, self.next) = (self.next, median);
            self.starts.clear();
        }
    }
}

struct Filling<'r, 'a> {
    draft: &'r mut Draft<'a>,
    rule: Rule<'r>,
    choice: &'r [u32],
    budgets: BudgetRepair,
    floors: Vec<Floor>,
    links_left: Vec<usize>,
    is_placed: Vec<bool>,
    /// The tasks whose predecessors are placed: all of them, and by machine and family.
    eligible: Queue,
    by_family: HashMap<(u32, Family), Queue>,
}

/// Places all tasks anew, from the modes of `choice`. `give_up` is told of the ticks spent.
///
/// Gives `None` if it gave up or a task found no room, and otherwise whether all dates, links and
/// setups are kept.
pub(crate) fn fill(
    draft: &mut Draft,
    rule: Rule,
    choice: &[u32],
    give_up: &mut dyn FnMut(u64) -> bool,
) -> Option<bool> {
    const QUEUE_TICKS: u64 = 120;
    let problem = draft.problem;
    draft.clear();
    let links =
        |task| problem.predecessors[task].iter().filter(|it| (it.task as usize) < task).count();
    let mut filling = Filling {
        draft,
        rule,
        choice,
        budgets: BudgetRepair::default(),
        floors: vec![Floor::default(); problem.capacities.len()],
        links_left: (0..problem.len()).map(links).collect(),
        is_placed: vec![false; problem.len()],
        eligible: Queue::new(),
        by_family: HashMap::new(),
    };
    filling.budgets.load(&problem.modes, choice);
    let mut fixed = Vec::from_iter((0..problem.len()).filter(|&task| problem.fixed[task]));
    fixed.sort_by_key(|&task| problem.heads[task]);
    for task in fixed {
        let spot = filling.best_spot(task)?;
        filling.place(task, spot)?;
    }
    (0..problem.len()).for_each(|task| filling.admit(task));
    let mut last = None;
    while let Some(&Reverse((time, task))) = filling.eligible.peek() {
        let follower = last.and_then(|last| filling.follower(last, time));
        let (task, spot) = match follower {
            Some((task, spot)) => (task, Some(spot)),
            None => {
                filling.eligible.pop();
                (task as usize, None)
            }
        };
        last = None;
        if !filling.is_placed[task] {
            let spot = spot.or_else(|| filling.best_spot(task))?;
            filling.place(task, spot)?;
            last = Some(task).filter(|_| rule.patience > 0);
        } else if !problem.fixed[task] {
            continue;
        }
        for arc in problem.successors[task].iter().filter(|arc| arc.task as usize > task) {
            filling.links_left[arc.task as usize] -= 1;
            filling.admit(arc.task as usize);
        }
        if give_up(filling.draft.take_ticks() + QUEUE_TICKS) {
            return None;
        }
    }
    Some(keeps_times(problem, draft))
}

fn keeps_times(problem: &Problem, draft: &Draft) -> bool {
    let keeps = |(task, &spot)| draft::overrun(problem, task, spot) == 0;
    draft.placer.setups().1 == 0
        && draft.all_broken_links() == 0
        && draft.spots().iter().enumerate().all(keeps)
}

impl Filling<'_, '_> {
    /// Queues `task` if it waits for no other.
    fn admit(&mut self, task: usize) {
        if self.links_left[task] > 0 {
            return;
        }
        let (problem, entry) = (self.draft.problem, Reverse((self.rule.times[task], task as u32)));
        self.eligible.push(entry);
        if self.rule.patience > 0 {
            let held = problem.modes.of(task).flat_map(|mode| &problem.modes.demands[mode]);
            for held in held.filter(|held| problem.setups.table(held.resource as usize).is_some()) {
                let key = (held.resource, problem.setups.families[task]);
                self.by_family.entry(key).or_default().push(entry);
            }
        }
    }

    /// A task of the family of `last` that can follow it on its machine, if the most urgent task,
    /// whose time is `front`, can wait for that.
    fn follower(&mut self, last: usize, front: Time) -> Option<(usize, Spot)> {
        let (problem, mode) = (self.draft.problem, self.draft.spots()[last].mode);
        let mut held = problem.modes.demands[mode as usize].iter();
        let machine =
            held.find(|it| problem.setups.table(it.resource as usize).is_some())?.resource;
        let queue = self.by_family.get_mut(&(machine, problem.setups.families[last]))?;
        while queue.peek().is_some_and(|top| self.is_placed[top.0.1 as usize]) {
            queue.pop();
        }
        let Reverse((_, task)) =
            *queue.peek().filter(|top| top.0.0 - front < self.rule.patience)?;
        let spot = self.best_spot(task as usize)?;
        // The machine should not stand idle for longer than the task takes.
        let is_near = spot.start - self.draft.spots()[last].end <= spot.end - spot.start;
        (is_near && self.draft.placer.added_setups(spot) <= 0).then_some((task as usize, spot))
    }

    fn best_spot(&mut self, task: usize) -> Option<Spot> {
        let (problem, given) = (self.draft.problem, self.choice[task] as usize);
        let wish = self.rule.wishes.get(task).copied().unwrap_or(0);
        let in_time = problem.timing(task).finish(self.rule.times[task].min(problem.horizon));
        let mut best = None;
        for mode in problem.modes.of(task) {
            let is_open = self.rule.modes != ModeRule::Given;
            if mode != given && !(is_open && self.budgets.allows(&problem.modes, given, mode)) {
                continue;
            }
            let held = problem.modes.demands[mode].iter().filter(|_| !problem.fixed[task]);
            let floors = held.map(|held| self.floors[held.resource as usize].current);
            let from = floors.fold(wish, Time::max);
            let Some(spot) = self.draft.earliest(task, mode as u32, from) else { continue };
            let price = match problem.costs.minimised.by_mode.get(mode) {
                Some(&cost) if self.rule.modes == ModeRule::Cheapest => {
                    ((spot.end - in_time).max(0), cost)
                }
                _ => (0, 0),
            };
            let taken = problem.modes.durations[mode] + self.draft.placer.added_setups(spot);
            let score = (draft::overrun(problem, task, spot), price, spot.end + taken);
            best = best.filter(|&(least, _)| least <= score).or(Some((score, spot)));
        }
        best.map(|(_, spot)| spot)
    }

    fn place(&mut self, task: usize, spot: Spot) -> Option<()> {
        let problem = self.draft.problem;
        self.budgets.switch(&problem.modes, self.choice[task] as usize, spot.mode as usize);
        for held in
            problem.modes.demands[spot.mode as usize].iter().filter(|_| !problem.fixed[task])
        {
            self.floors[held.resource as usize].note(spot.start);
        }
        self.is_placed[task] = true;
        self.draft.place_at(task, spot)
    }
}
