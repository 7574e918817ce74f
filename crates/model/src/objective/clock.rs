//! The time that an objective counts.

use std::ops::Range;
use std::sync::Arc;

use crate::Time;

/// Counts the time that passes outside some pauses, such as the nights of an office whose machines
/// run on. Without pauses it counts all time.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Clock(Option<Arc<[Pause]>>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Pause {
    from: Time,
    to: Time,
    /// What the clock reads meanwhile. Before the first pause, it reads the time itself.
    reading: Time,
}

impl Clock {
    /// The pauses may come in any order, overlap, and lie before time 0.
    pub fn new(pauses: impl IntoIterator<Item = Range<Time>>) -> Self {
        let mut ranges = Vec::from_iter(pauses.into_iter().filter(|times| !times.is_empty()));
        ranges.sort_by_key(|times| times.start);
        let mut pauses = Vec::<Pause>::new();
        for Range { start: from, end: to } in ranges {
            match pauses.last_mut() {
                Some(last) if from <= last.to => last.to = last.to.max(to),
                Some(&mut last) => {
                    pauses.push(Pause { from, to, reading: last.reading + from - last.to });
                }
                None => pauses.push(Pause { from, to, reading: from }),
            }
        }
        Self((!pauses.is_empty()).then(|| pauses.into()))
    }

    /// Whether it ever stands still.
    pub fn has_pauses(&self) -> bool {
        self.0.is_some()
    }

    /// The times in which it does, in order.
    pub fn pauses(&self) -> impl DoubleEndedIterator<Item = Range<Time>> {
        self.0.as_deref().unwrap_or_default().iter().map(|pause| pause.from..pause.to)
    }

    /// The time that it counts from `from` to `to`, which is negative if that is the earlier.
    #[inline]
    pub fn between(&self, from: Time, to: Time) -> Time {
        self.reading(to).saturating_sub(self.reading(from))
    }

    /// The last time up to which it counts no more than `length` from `from`.
    pub fn last_within(&self, from: Time, length: Time) -> Time {
        let reading = self.reading(from).saturating_add(length);
        self.last_pause(|pause| pause.reading <= reading)
            .map_or(reading, |pause| pause.to.saturating_add(reading - pause.reading))
    }

    #[inline]
    fn reading(&self, time: Time) -> Time {
        let pause = self.last_pause(|pause| pause.from <= time);
        pause.map_or(time, |pause| pause.reading + time.saturating_sub(pause.to).max(0))
    }

    #[inline]
    fn last_pause(&self, has_begun: impl FnMut(&Pause) -> bool) -> Option<&Pause> {
        let pauses = self.0.as_deref()?;
        pauses[..pauses.partition_point(has_begun)].last()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_counts_the_moments_outside_its_pauses() {
        let pauses = [7..9, -4..-2, 2..4, 3..5, 5..6];
        let clock = Clock::new(pauses.clone());
        let counted =
            |from, to| (from..to).filter(|at| !pauses.iter().any(|it| it.contains(at))).count();
        for (from, to) in (-6..12).flat_map(|from| (-6..12).map(move |to| (from, to))) {
            let length = counted(from, to) as Time - counted(to, from) as Time;
            assert_eq!(clock.between(from, to), length);
            let last = clock.last_within(from, length);
            assert_eq!([last, last + 1].map(|it| clock.between(from, it)), [length, length + 1]);
        }
    }
}
