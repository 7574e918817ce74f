//! Projects that are built around a schedule, so that their optimum is known at any size.

use fastrand::Rng;

use crate::{Breaks, LinkKind, Project, ProjectBuilder, Schedule, TaskId, Time, Units, verify};

/// The units of the resource that the schedule keeps busy throughout.
const CREW: Units = 4;

/// About `count` tasks, and an optimal schedule of them. It leaves no unit of one resource idle, so
/// none is shorter.
///
/// With `dated`, there are releases, deadlines, lags and periods too, all of which the schedule
/// meets, some with nothing to spare. Some of these projects have breaks, which lengthen their
/// tasks: then the schedule is only sure to be valid.
pub(crate) fn planted_project(seed: u64, count: usize, dated: bool) -> (Project, Schedule) {
    let (mut rng, mut plan) = (Rng::with_seed(seed), Project::builder());
    let (crew, tools) = (plan.resource("crew", CREW), plan.resource("tools", 0));
    let end = count as Time * 5 / 4;
    let (mut held, mut runs) = (vec![[0; 2]; end as usize], Vec::new());
    let with_breaks = dated && rng.u8(0..3) == 0;
    while let Some(start) = held.iter().position(|load| load[0] < CREW) {
        let units = [rng.u32(1..=CREW - held[start][0]).min(2), rng.u32(0..=3)];
        let times = start as Time..end.min(start as Time + rng.i64(1..=5));
        for load in &mut held[start..times.end as usize] {
            *load = [load[0] + units[0], load[1] + units[1]];
        }
        let pauses = with_breaks && times.end - times.start > 2 && rng.bool();
        let duration = times.end - times.start - Time::from(pauses);
        let task = plan.task("", duration, &[(crew, units[0]), (tools, units[1])]);
        if pauses {
            let pause = |from: Time| from..from + 1;
            plan.task_breaks(
                task,
                Breaks::new([times.start + 1, times.end + 1].map(pause)).unwrap(),
            );
        }
        runs.push((task, times));
    }
    let peak = |loads: &[[Units; 2]]| loads.iter().map(|load| load[1]).max().unwrap_or(0);
    plan.capacity(tools, peak(&held));
    for (from, loads) in (0..).step_by(4).zip(held.chunks(4)).filter(|_| dated) {
        plan.period(tools, from..from + 4, peak(loads) + rng.u32(0..=1));
    }
    tie_down(&mut plan, &runs, dated, &mut rng);
    let project = plan.build().unwrap();
    let starts = runs.iter().map(|(_, times)| times.start).collect();
    let schedule = Schedule::from_starts(&project, starts).unwrap();
    assert_eq!(verify(&project, &schedule), Ok(()));
    (project, schedule)
}

/// Adds links, and with `dated` lags and dates, that these runs meet. They are in order of start.
fn tie_down(
    plan: &mut ProjectBuilder,
    runs: &[(TaskId, std::ops::Range<Time>)],
    dated: bool,
    rng: &mut Rng,
) {
    for (at, (task, times)) in runs.iter().enumerate() {
        // Distant runs are all linked, which keeps the chains few.
        let distant = &runs[at.saturating_sub(18)..at.saturating_sub(10)];
        for (before, _) in distant.iter().filter(|(_, earlier)| earlier.end <= times.start) {
            plan.precedes(*before, *task);
        }
        for _ in 0..if at > 0 { 3 } else { 0 } {
            let (before, earlier) = &runs[rng.usize(at.saturating_sub(7)..at)];
            let (kind, gap) = match earlier.end <= times.start {
                true => (LinkKind::FinishToStart, times.start - earlier.end),
                false => (LinkKind::StartToStart, times.start - earlier.start),
            };
            if dated && rng.u8(0..3) == 0 {
                plan.link(*before, *task, kind, rng.i64(0..=gap));
            } else if kind == LinkKind::FinishToStart {
                plan.precedes(*before, *task);
            }
        }
        match rng.u8(0..12) {
            0 if dated => plan.release(*task, (times.start - rng.i64(0..=3)).max(0)),
            1 if dated => plan.deadline(*task, times.end + rng.i64(0..=3)),
            _ => continue,
        };
    }
}
