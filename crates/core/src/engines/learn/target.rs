//! Which cost to ask for next.
//!
//! The target is an assumption, made as the first decision, so nothing learned under it has to be
//! taken back. Its distance from the near end of the gap doubles while answers come cheaply and
//! shrinks when they do not, so the number of questions grows with the logarithm of the gap.

use super::Aim;
use crate::model::Cost;

pub(super) struct Target {
    aim: Aim,
    stride: Cost,
    /// The cost asked for, and the count of conflicts when it was first asked.
    question: Option<(Cost, u64)>,
}

impl Target {
    pub(super) fn new(aim: Aim) -> Self {
        Self { aim, stride: 1, question: None }
    }

    /// A cost from `lower` up to `upper`, which is left out.
    pub(super) fn next(&mut self, lower: Cost, upper: Cost, conflicts: u64) -> Cost {
        if let Some((cost, asked)) = self.question {
            let (spent, fair) = (conflicts - asked, 50 + asked / 4);
            let (refuted, met) = (cost < lower, cost >= upper);
            let hoped_for = if self.aim == Aim::Bound { refuted } else { met };
            if hoped_for {
                self.stride *= if spent <= fair { 2 } else { 1 };
            } else if refuted || met || (self.stride > 1 && spent > 4 * fair) {
                // A hard question is given up for an easier one.
                self.stride /= if self.aim == Aim::Bound { 2 } else { 8 };
            } else {
                return cost;
            }
        }
        self.stride = self.stride.min(upper - lower).max(1);
        let cost = match self.aim {
            Aim::Bound => lower + self.stride - 1,
            Aim::Close => upper - (self.stride / 4).max(1),
        };
        self.question = Some((cost, conflicts));
        cost
    }
}
