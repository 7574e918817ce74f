//! What a sweep keeps of the project: the tasks that take time, in one direction of time.

use chainspan_model::Time;

use crate::error::Reasoned;
use crate::instance::Instance;
use crate::meter::Meter;
use crate::windows::Windows;

/// Tasks are numbered so that every arc goes up.
pub(super) struct Task<'a> {
    /// Its number in the certificate.
    pub(super) number: usize,
    pub(super) duration: Time,
    pub(super) demands: &'a [(usize, i64)],
    pub(super) earliest: Time,
    pub(super) latest: Time,
    /// The tasks that it follows, each with the least distance between their starts.
    pub(super) arcs: Vec<(usize, Time)>,
    pub(super) followers: Vec<usize>,
    /// How long after its start it can hold another task back, by its demands or by an arc.
    pub(super) reach: Time,
}

/// Keeps the windows, and the edges that go up and have no negative offset. Paths through tasks
/// that take no time become arcs. Every schedule meets all of that.
pub(super) fn tasks<'a>(
    on: &'a Instance,
    windows: &Windows,
    side: usize,
    meter: &mut Meter,
) -> Reasoned<Vec<Task<'a>>> {
    let count = on.durations.len();
    let mirror = |number: usize| if side == 0 { number } else { count - 1 - number };
    let (mut tasks, mut arriving) = (Vec::<Task>::new(), vec![Vec::new(); count]);
    for place in 0..count {
        let (number, mut arcs) = (mirror(place), std::mem::take(&mut arriving[place]));
        let (view, duration) = (2 * number + side, on.durations[number]);
        arcs.sort_unstable_by_key(|&(from, offset): &(usize, Time)| (from, -offset));
        arcs.dedup_by_key(|arc| arc.0);
        let own = [(tasks.len(), 0)];
        let leaving = if duration > 0 { &own } else { &arcs[..] };
        for (to, offset) in windows.edges(view) {
            if offset >= 0 && to / 2 < count && mirror(to / 2) > place {
                meter.take(2 * size_of_val(leaving))?;
                arriving[mirror(to / 2)].extend(leaving.iter().map(|arc| (arc.0, arc.1 + offset)));
            }
        }
        if duration > 0 {
            for &(from, offset) in &arcs {
                tasks[from].followers.push(own[0].0);
                tasks[from].reach = tasks[from].reach.max(offset);
            }
            let (earliest, latest) = (windows.earliest(view), windows.latest_end(view) - duration);
            let (demands, followers, reach) = (&on.demands[number][..], Vec::new(), duration);
            tasks.push(Task {
                number,
                duration,
                demands,
                earliest,
                latest,
                arcs,
                followers,
                reach,
            });
        }
    }
    Ok(tasks)
}
