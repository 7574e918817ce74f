//! The moves. Each lifts a window of the schedule, changes one thing, and places the window again.

use fastrand::Rng;

use super::editor::{Aim, Editor};
use super::timeline::met_at;
use crate::heuristics::generator::Direction;
use crate::model::Time;

/// The lengths of the windows beyond the change itself. The last reaches the end of most projects.
const WINDOWS: [usize; 4] = [0, 10, 40, WIDEST];
const WIDEST: usize = 2_000;
/// How many places a task can move in the list, and how many tasks of an order move together.
const FARTHEST: usize = 64;
const MOST_MEMBERS: usize = 1_000;
/// How often a task looks for another of its family, and what that costs in all.
const FAMILY_TRIES: usize = 16;
const FAMILY_TICKS: u64 = 600;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Change {
    /// A task takes another place in the list.
    Insert,
    /// Two tasks change places.
    Swap,
    /// A task wishes for another time, and takes the place in the list that goes with it.
    Shift,
    /// A task takes another mode, and at times a second one does.
    Mode,
    /// A task and those that it waits for all move in the list: an order, or a part of one.
    Order,
    /// A task goes next to one of its family, with those of its family that follow it.
    Family,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub(super) change: Change,
    pub(super) direction: Direction,
    pub(super) aim: Aim,
    pub(super) window: usize,
    /// How often the window is justified afterwards, in alternating directions.
    pub(super) justifications: usize,
}

/// The moves that can be of use for the problem.
pub(super) fn repertoire(editor: &Editor) -> Vec<Move> {
    let problem = editor.problem;
    let mut functions =
        problem.costs.capped.iter().map(|it| &it.0).chain([&problem.costs.minimised]);
    let has_loads = functions.any(|it| it.peaks.len() + it.squares.len() > 0);
    let waits = has_loads || editor.has_targets();
    let changes = [
        (Change::Insert, true),
        (Change::Swap, true),
        (Change::Shift, waits || !problem.acyclic || !problem.setups.is_empty()),
        (Change::Mode, problem.is_multi_mode()),
        (Change::Order, problem.successors.total() > 0),
        (Change::Family, !problem.setups.is_empty()),
    ];
    let mut styles = vec![(Direction::Forward, Aim::Pack, 0), (Direction::Forward, Aim::Pack, 2)];
    if waits {
        styles.extend([(Direction::Backward, Aim::Pack, 0), (Direction::Backward, Aim::Pack, 1)]);
        styles.push((Direction::Forward, Aim::Pack, 1));
    }
    if has_loads || !problem.setups.is_empty() || !problem.acyclic {
        styles.extend([(Direction::Forward, Aim::Stay, 0), (Direction::Backward, Aim::Stay, 0)]);
    }
    let mut moves = Vec::new();
    for (change, _) in changes.into_iter().filter(|it| it.1) {
        for &(direction, aim, justifications) in &styles {
            let is_alone = matches!(change, Change::Shift | Change::Mode) && justifications == 0;
            for window in WINDOWS.into_iter().filter(|&window| window > 0 || is_alone) {
                moves.push(Move { change, direction, aim, window, justifications });
                if window >= problem.len() {
                    break;
                }
            }
        }
    }
    moves
}

/// A number from 1 to `most`, with each order of magnitude about as likely.
fn any_size(rng: &mut Rng, most: u64) -> u64 {
    let most = most.max(1);
    let cap = most >> rng.u32(..=most.ilog2());
    rng.u64(1..=cap)
}

pub(super) struct Mover {
    /// By task, whether it is among `members`.
    is_member: Vec<bool>,
    members: Vec<u32>,
    /// The mean duration.
    usual: Time,
}

impl Mover {
    pub(super) fn new(editor: &Editor) -> Self {
        let durations = &editor.problem.durations;
        let usual = durations.iter().sum::<Time>() / durations.len() as Time + 1;
        Self { is_member: vec![false; durations.len()], members: Vec::new(), usual }
    }

    /// Makes `step` around a task drawn at random. Gives `None` if that fails or changes nothing.
    /// The edit must then be undone.
    pub(super) fn make(&mut self, editor: &mut Editor, step: Move, rng: &mut Rng) -> Option<()> {
        let task = rng.usize(..editor.problem.len());
        match step.change {
            Change::Insert | Change::Swap => reorder(editor, step, task, rng),
            Change::Shift => self.shift(editor, step, task, rng),
            Change::Mode => change_mode(editor, step, task, rng)?,
            Change::Order => self.move_order(editor, step, task, rng),
            Change::Family => join_family(editor, step, task, rng)?,
        }
        editor.place_list(step.direction)?;

        editor.justify(step.direction.opposite(), step.justifications)
    }

    fn shift(&self, editor: &mut Editor, step: Move, task: usize, rng: &mut Rng) {
        let (problem, spot) = (editor.problem, editor.draft.spots()[task]);
        let distance = match rng.u8(..8) {
            0 => any_size(rng, problem.last_finish().max(0) as u64),
            _ => any_size(rng, 4 * self.usual as u64),
        } as Time;
        let start = match editor.target(task) {
            Some(target) if target != spot.start && rng.u8(..4) == 0 => target,
            _ => spot.start + if rng.bool() { distance } else { -distance },
        };
        let start = start.min(problem.last_finish() - problem.tails[task]).max(problem.heads[task]);
        let (wish, time) = match step.direction {
            Direction::Forward => (start, start),
            Direction::Backward => {
                let end = problem.modes.timing(spot.mode).finish(start);
                (end, -end)
            }
        };
        let timeline = editor.timeline(step.direction);
        let (from, to) = (timeline.position(task), timeline.before(time));
        // A task that keeps its place pushes those behind it, and one that leaves it lets them by.
        let to = if to <= from {
            to
        } else if rng.bool() {
            from
        } else {
            to - 1
        };
        lift_and_insert(editor, step, from, to);
        editor.draft.lift(task, wish);
    }

    fn move_order(&mut self, editor: &mut Editor, step: Move, task: usize, rng: &mut Rng) {
        let (problem, direction) = (editor.problem, step.direction);
        let orders = &problem.costs.minimised.orders;
        match rng.choice(orders).filter(|order| order.tasks.len() < MOST_MEMBERS && rng.bool()) {
            Some(order) => self.members.extend(&order.tasks),
            None => self.members.push(task as u32),
        }
        self.members.iter().for_each(|&task| self.is_member[task as usize] = true);
        let most = match rng.bool() {
            true => MOST_MEMBERS,
            false => any_size(rng, FARTHEST as u64) as usize,
        };
        let mut next = 0;
        while let Some(&member) = self.members.get(next).filter(|_| self.members.len() < most) {
            for arc in &problem.predecessors[member as usize] {
                if !std::mem::replace(&mut self.is_member[arc.task as usize], true) {
                    self.members.push(arc.task);
                }
            }
            next += 1;
        }
        let timeline = editor.timeline(direction);
        let (mut first, mut last) = (Time::MAX, Time::MIN);
        for &member in &self.members {
            let time = met_at(direction, editor.draft.spots()[member as usize]);
            (first, last) = (first.min(time), last.max(time));
        }
        let distance = any_size(rng, 2 * (last - first + 4 * self.usual) as u64) as Time;
        let offset = if rng.bool() { distance } else { -distance };
        let from = timeline.before(first + offset.min(0));
        let to = timeline.before(last + offset.max(0) + 1).min(from + WIDEST);
        lift_window(editor, step, from, to - 1);
        editor.sort_list(direction, |task| if self.is_member[task] { offset } else { 0 });
        editor.ticks += 10 * self.members.len() as u64;
        self.members.drain(..).for_each(|task| self.is_member[task as usize] = false);
    }
}

/// Lists and lifts the tasks from position `first` to `last`, and the move's window beyond.
fn lift_window(editor: &mut Editor, step: Move, first: usize, last: usize) {
    let mut list = std::mem::take(&mut editor.list);
    let entries = &editor.timeline(step.direction).entries;
    // What is justified should reach as far back as ahead.
    let first = if step.justifications > 0 { first.saturating_sub(step.window) } else { first };
    list.clear();
    list.extend(entries[first..entries.len().min(last + 1 + step.window)].iter().map(|it| it.1));
    editor.list = list;
    editor.lift_list(step.direction, step.aim);
}

/// The same, and gives the places in the list of the tasks at positions `a` and `b`.
fn lift_between(editor: &mut Editor, step: Move, a: usize, b: usize) -> (usize, usize) {
    lift_window(editor, step, a.min(b), a.max(b));
    let first = editor.timeline(step.direction).position(editor.list[0] as usize);
    (a - first, b - first)
}

/// Lifts the task at position `from` with its window, and lists it as if it were at `to`.
fn lift_and_insert(editor: &mut Editor, step: Move, from: usize, to: usize) {
    if step.window == 0 || from.abs_diff(to) > WIDEST {
        return lift_window(editor, Move { window: 0, ..step }, from, from);
    }
    let (from, to) = lift_between(editor, step, from, to);
    let task = editor.list.remove(from);
    editor.list.insert(to, task);
}

/// A position near `from`.
fn nearby(editor: &Editor, from: usize, rng: &mut Rng) -> usize {
    let last = editor.problem.len() - 1;
    let reach = (FARTHEST >> rng.u32(..4)).min(last).max(1);
    let distance = rng.usize(1..=reach);
    if rng.bool() { from.saturating_sub(distance) } else { (from + distance).min(last) }
}

/// Lets lifted `task` go as near to its own best time as its new place in the list allows.
fn set_free(editor: &mut Editor, direction: Direction, task: usize) {
    let wish = match (direction, editor.target(task)) {
        (Direction::Forward, Some(target)) => target,
        _ => editor.wish(direction, Aim::Pack, task),
    };
    editor.draft.lift(task, wish);
}

fn reorder(editor: &mut Editor, step: Move, task: usize, rng: &mut Rng) {
    let from = editor.timeline(step.direction).position(task);
    let to = nearby(editor, from, rng);
    if step.change == Change::Insert {
        lift_and_insert(editor, step, from, to);
        return set_free(editor, step.direction, task);
    }
    let (a, b) = lift_between(editor, step, from.min(to), from.max(to));
    let (first, second) = (editor.list[a] as usize, editor.list[b] as usize);
    editor.list.swap(a, b);
    match step.aim {
        Aim::Stay => editor.draft.lift(second, editor.wish(step.direction, Aim::Stay, first)),
        Aim::Pack => set_free(editor, step.direction, second),
    }
}

fn change_mode(editor: &mut Editor, step: Move, task: usize, rng: &mut Rng) -> Option<()> {
    let problem = editor.problem;
    let other_mode = |editor: &Editor, task: usize, rng: &mut Rng| {
        let (modes, own) = (problem.modes.of(task), editor.draft.spots()[task].mode as usize);
        let mode = rng.choice(modes.start..modes.end - 1)?;
        Some((mode + usize::from(mode >= own)) as u32)
    };
    let mut changes = [Some((task, other_mode(editor, task, rng)?)), None];
    let timeline = editor.timeline(step.direction);
    let from = timeline.position(task);
    let near = nearby(editor, from, rng);
    // One mode often needs the budget or the machine that another gives up.
    let to = match rng.u8(..3) {
        0 => near,
        1 => from,
        _ => {
            let second = timeline.entries[near].1 as usize;
            changes[1] = other_mode(editor, second, rng).map(|mode| (second, mode));
            from
        }
    };
    match changes[1] {
        Some(_) if step.window > 0 => _ = lift_between(editor, step, from, near),
        _ => lift_and_insert(editor, step, from, to),
    }
    for (task, mode) in changes.into_iter().flatten() {
        editor.draft.lift(task, editor.wish(step.direction, step.aim, task));
        editor.draft.set_mode(task, mode);
        if step.window == 0 {
            editor.list.push(task as u32);
        }
    }
    Some(())
}

fn join_family(editor: &mut Editor, step: Move, task: usize, rng: &mut Rng) -> Option<()> {
    let (problem, direction) = (editor.problem, step.direction);
    let (families, spots) = (&problem.setups.families, editor.draft.spots());
    let machine_of = |mode: usize| {
        let mut held = problem.modes.demands[mode].iter().map(|held| held.resource as usize);
        held.find(|&resource| problem.setups.table(resource).is_some())
    };
    let machine = |task: usize| machine_of(spots[task].mode as usize);
    let mode_on = |task, on| problem.modes.of(task).find(|&mode| machine_of(mode) == on);
    let timeline = editor.timeline(direction);
    let from = timeline.position(task);
    let (to, host) = (0..FAMILY_TRIES).find_map(|_| {
        let to = nearby(editor, from, rng);
        let host = timeline.entries[to].1 as usize;
        let suits = host != task && families[host] == families[task];
        (suits && mode_on(task, machine(host)).is_some()).then_some((to, host))
    })?;
    let (own, wanted) = (machine(task), machine(host));
    let followers = timeline.entries[from..].iter().take(FARTHEST).map(|it| it.1 as usize);
    let batch: Vec<(usize, usize)> = followers
        .filter(|&other| machine(other) == own)
        .take_while(|&other| other != host && families[other] == families[task])
        .map_while(|other| Some((other, mode_on(other, wanted)?)))
        .take(if rng.bool() { 1 } else { FARTHEST })
        .collect();
    let last = timeline.position(batch.last()?.0);
    let wish = match step.aim {
        Aim::Stay => editor.wish(direction, Aim::Stay, host),
        Aim::Pack => editor.wish(direction, Aim::Pack, task),
    };
    lift_window(editor, step, from.min(to), last.max(to));
    editor.list.retain(|&other| batch.iter().all(|it| it.0 != other as usize));
    let at = editor.list.iter().position(|&other| other as usize == host)? + rng.usize(..2);
    editor.list.splice(at..at, batch.iter().map(|it| it.0 as u32));
    for (task, mode) in batch {
        editor.draft.lift(task, wish);
        editor.draft.set_mode(task, mode as u32);
    }
    editor.ticks += FAMILY_TICKS;
    Some(())
}
