//! What a sweep keeps of the project: the tasks that take time, in one direction of time.

use chainspan_model::Time;

use crate::error::Reasoned;
use crate::instance::Instance;
use crate::meter::Meter;
use crate::windows::Windows;

pub(super) struct Network {
    /// Numbered so that every arc goes up.
    pub(super) tasks: Vec<Task>,
    pub(super) capacities: Vec<i64>,
    /// The times between which all tasks lie.
    pub(super) beginning: Time,
    pub(super) end: Time,
    /// Whether it has every edge between two tasks.
    pub(super) is_whole: bool,
}

pub(super) struct Task {
    /// Its number in the certificate.
    pub(super) number: usize,
    pub(super) duration: Time,
    pub(super) demands: Vec<(usize, i64)>,
    pub(super) earliest: Time,
    pub(super) latest: Time,
    /// The tasks that it follows, each with the least distance between their starts.
    pub(super) arcs: Vec<(usize, Time)>,
    pub(super) followers: Vec<usize>,
    /// How long after its start it can hold another task back, by its demands or by an arc.
    pub(super) reach: Time,
}

impl Network {
    /// Keeps the windows, and the edges that go up and have no negative offset. Paths through
    /// tasks that take no time become arcs. Every schedule meets all of that.
    pub(super) fn new(
        on: &Instance,
        windows: &Windows,
        side: usize,
        meter: &mut Meter,
    ) -> Reasoned<Self> {
        let count = on.durations.len();
        let mirror = |number: usize| if side == 0 { number } else { count - 1 - number };
        let (mut tasks, mut arriving, mut is_whole) =
            (Vec::<Task>::new(), vec![Vec::new(); count], true);
        for place in 0..count {
            let (number, mut arcs) = (mirror(place), std::mem::take(&mut arriving[place]));
            let (view, duration) = (2 * number + side, on.durations[number]);
            arcs.sort_unstable_by_key(|&(from, offset): &(usize, Time)| (from, -offset));
            arcs.dedup_by_key(|arc| arc.0);
            let own = [(tasks.len(), 0)];
            let leaving = if duration > 0 { &own } else { &arcs[..] };
            for (to, offset) in windows.edges(view).filter(|edge| edge.0 / 2 < count) {
                let is_kept = offset >= 0 && mirror(to / 2) > place;
                is_whole &= is_kept;
                if is_kept {
                    meter.take(2 * size_of_val(leaving))?;
                    arriving[mirror(to / 2)]
                        .extend(leaving.iter().map(|arc| (arc.0, arc.1 + offset)));
                }
            }
            if duration > 0 {
                for &(from, offset) in &arcs {
                    tasks[from].followers.push(own[0].0);
                    tasks[from].reach = tasks[from].reach.max(offset);
                }
                let (earliest, latest) =
                    (windows.earliest(view), windows.latest_end(view) - duration);
                let (demands, followers, reach) =
                    (on.demands[number].clone(), Vec::new(), duration);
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
        let last = windows.latest_end(2 * count);
        let (beginning, end) = if side == 0 { (0, last) } else { (-last, 0) };
        let capacities = on.resources.iter().map(|resource| resource.capacity).collect();
        Ok(Self { tasks, capacities, beginning, end, is_whole })
    }
}
