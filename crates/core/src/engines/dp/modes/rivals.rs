//! Dominance among the labels of one set of started tasks, which come in the order of their times.

use super::Spent;
use super::label::{Label, Labels, Running};
use super::menu::{Menu, is_within};

/// A label is compared with only so many of those before it, to keep a huge set from taking
/// quadratic time.
const MOST_RIVALS: usize = 4096;

/// Enough of a label to refute most comparisons.
struct Rival {
    spent: Spent,
    /// The two of its tasks that end last.
    last: [Running; 2],
}

#[derive(Default)]
pub(super) struct Rivals {
    kept: Vec<Rival>,
    /// By mode: until when the label at hand holds as much for the same task, or 0.
    held_until: Vec<i32>,
}

impl Rivals {
    pub(super) fn clear(&mut self) {
        self.kept.clear();
    }

    /// Whether no label admitted so far dominates this one, with its running tasks. If so, the
    /// caller adds it to `labels`, which end in those admitted.
    #[inline(always)]
    pub(super) fn admit(
        &mut self,
        menu: &Menu,
        (label, running): (&Label, &[Running]),
        labels: &Labels,
        ticks: &mut u64,
    ) -> bool {
        self.held_until.resize(menu.modes.len(), 0);
        for task in running {
            for mode in menu.alternatives(task.mode) {
                let is_held =
                    menu.is_no_heavier(menu.modes[mode].load, menu.modes[task.mode as usize].load);
                self.held_until[mode] = if is_held { task.end } else { 0 };
            }
        }
        let is_covered =
            |task: &Running| task.end <= self.held_until[task.mode as usize].max(label.time);
        let (mut compared, mut is_admitted) = (0, true);
        for (rival, whole) in
            self.kept.iter().rev().zip(labels.labels.iter().rev()).take(MOST_RIVALS)
        {
            compared += 1;
            if is_within(rival.spent, label.spent)
                & is_covered(&rival.last[0])
                & is_covered(&rival.last[1])
                && labels.running(whole).iter().all(is_covered)
            {
                is_admitted = false;
                break;
            }
        }
        *ticks += 40 + 2 * compared;
        running.iter().for_each(|task| self.held_until[menu.alternatives(task.mode)].fill(0));
        if is_admitted {
            let last = [1, 2].map(|back| {
                running.len().checked_sub(back).map_or(Running::default(), |at| running[at])
            });
            self.kept.push(Rival { spent: label.spent, last });
        }
        is_admitted
    }
}
