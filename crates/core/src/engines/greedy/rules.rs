//! First schedules for an objective or setups: one for each of several priority rules, for as long as
//! there is time. The board keeps the cheapest.

use super::dispatch::dispatch;
use super::repair::meet_deadlines;
use crate::board::Board;
use crate::heuristics::draft::Draft;
use crate::heuristics::priority::{self, ModeRule, Rule};
use crate::model::Time;
use crate::outcome::Source;
use crate::problem::{Order, Problem};

/// The [patience](Rule::patience) of the rules, in mean setups.
const PATIENCE: [Time; 4] = [64, 0, 8, 1 << 12];
const RULE_TICKS_A_TASK: u64 = 100;

/// Offers schedules, from the modes of `choice`, until the rules are used up or `give_up`, which is
/// told of the ticks spent, says so.
pub(super) fn offer_schedules(
    problem: &Problem,
    board: &Board,
    choice: &[u32],
    give_up: &mut dyn FnMut(u64) -> bool,
) {
    let mut draft = Draft::new(problem);
    let mut offer = |rule: Rule, give_up: &mut dyn FnMut(u64) -> bool| {
        if !give_up(RULE_TICKS_A_TASK * problem.len() as u64)
            && priority::fill(&mut draft, rule, choice, give_up) == Some(true)
        {
            let (starts, choice) = draft.schedule();
            board.offer(&starts, &choice, Source::Greedy);
        }
    };
    let (orders, setup) = (&problem.costs.minimised.orders, mean_setup(problem));
    let by_due = latest_starts(problem, orders.iter().map(|order| (order, order.due)));
    let by_ratio = latest_starts(problem, ratio_dates(problem).into_iter());
    let by_deadline = problem.latest_starts(problem.last_finish());
    let quickest = |times| Rule { times, wishes: &[], patience: 0, modes: ModeRule::Quickest };

    let wishes = wished_starts(problem, &by_deadline);
    if wishes.iter().any(|&wish| wish > 0) {
        let time = |(&wish, &due): (&Time, _)| if wish > 0 { wish } else { due };
        let mut times = Vec::from_iter(wishes.iter().zip(&by_due).map(time));
        pass_back(problem, &mut times);
        offer(Rule { times: &times, wishes: &wishes, ..quickest(&by_due) }, give_up);
    }
    for patience in &PATIENCE[..if setup > 0 { PATIENCE.len() } else { 1 }] {
        for times in [&by_ratio, &by_due, &by_deadline] {
            offer(Rule { patience: patience.saturating_mul(setup), ..quickest(times) }, give_up);
        }
    }
    if !problem.costs.minimised.by_mode.is_empty() {
        offer(Rule { modes: ModeRule::Cheapest, ..quickest(&by_deadline) }, give_up);
    }
    // In the order of a dispatcher's starts, no resource waits for a more urgent task.
    for times in [&by_ratio, &by_deadline] {
        if !give_up(RULE_TICKS_A_TASK * problem.len() as u64) {
            let times = dispatch(problem, &Vec::from_iter(times.iter().map(|time| -time)));
            offer(Rule { times: &times, ..quickest(&by_due) }, give_up);
        }
    }
    // This knows no setups, but it works at deadlines and rings until they are kept.
    if board.best_cost().is_none()
        && let Some(times) = meet_deadlines(problem, choice, give_up)
    {
        if problem.setups.is_empty() {
            board.offer(&times, choice, Source::Greedy);
        }
        offer(Rule { times: &times, modes: ModeRule::Given, ..quickest(&by_due) }, give_up);
    }
}

/// For each task, the last start that keeps the deadlines and ends these orders by these dates.
fn latest_starts<'a>(
    problem: &Problem,
    dates: impl Iterator<Item = (&'a Order, Time)>,
) -> Vec<Time> {
    let mut latest = problem.latest_starts(problem.last_finish());
    for (order, date) in dates {
        for task in order.tasks.iter().map(|&task| task as usize) {
            latest[task] = latest[task].min(problem.timing(task).last_start_ending_by(date));
        }
    }
    pass_back(problem, &mut latest);
    latest
}

/// Makes each of `times` early enough for those of the task's successors.
fn pass_back(problem: &Problem, times: &mut [Time]) {
    for task in (0..problem.len()).rev() {
        for arc in problem.successors[task].iter().filter(|arc| arc.task as usize > task) {
            times[task] = times[task].min(times[arc.task as usize] - arc.offset);
        }
    }
}

/// The orders by Smith's rule, least work for the weight first, each with the time by which the
/// resources could have done it and all before it, or with its due date if that is later.
fn ratio_dates<'a>(problem: &'a Problem) -> Vec<(&'a Order, Time)> {
    // By task: the time that it and its share of what it waits for would fill all resources.
    let mut work = vec![0.0; problem.len()];
    for task in 0..problem.len() {
        let mode = problem.modes.of(task).start;
        let shares = problem.modes.demands[mode].iter().map(|it| {
            f64::from(it.units) / f64::from(problem.capacities[it.resource as usize].max(1))
        });
        work[task] += shares.sum::<f64>() * problem.modes.durations[mode] as f64
            / problem.capacities.len().max(1) as f64;
        let arcs = &problem.successors[task];
        for arc in arcs.iter().filter(|arc| arc.task as usize > task) {
            work[arc.task as usize] += work[task] / arcs.len() as f64;
        }
    }
    let weighed = |order: &'a Order| {
        let Order { tasks, tardiness, tardy, max_tardiness, .. } = order;
        let work: f64 = tasks.iter().map(|&task| work[task as usize]).sum();
        (work / ((tardiness + tardy + max_tardiness) as f64).max(f64::EPSILON), work, order)
    };
    let mut orders = Vec::from_iter(problem.costs.minimised.orders.iter().map(weighed));
    orders.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut done = 0.0;
    let dated = orders.into_iter().map(|(_, work, order)| {
        done += work;
        (order, order.due.max(done as Time))
    });
    dated.collect()
}

/// For each task, the start that costs least if it can pay to wait, but none after `latest`.
fn wished_starts(problem: &Problem, latest: &[Time]) -> Vec<Time> {
    let (function, mut wishes) = (&problem.costs.minimised, vec![0; problem.len()]);
    for order in function.orders.iter().filter(|order| order.earliness > 0) {
        for task in order.tasks.iter().map(|&task| task as usize) {
            wishes[task] = problem.timing(task).last_start_ending_by(order.due);
        }
    }
    function.planned.iter().for_each(|it| wishes[it.task as usize] = it.start);
    wishes.iter().zip(latest).map(|(&wish, &latest)| wish.min(latest)).collect()
}

/// The mean of the setups that take time, or 0.
fn mean_setup(problem: &Problem) -> Time {
    let times = problem.setups.machines().flat_map(|(_, table)| table.listed.pairs());
    let (sum, count) =
        times.fold((0.0, 0.0), |(sum, count), (_, it)| (sum + it.1 as f64, count + 1.0));
    (sum / f64::max(count, 1.0)) as Time
}
