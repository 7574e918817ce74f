//! A result in a few labelled lines.

use chainspan_core::Outcome;

use super::span::Span;
use super::{Report, words};
use crate::basics::Error;

impl Report<'_> {
    /// The result as labelled lines: the answer, what is proved, the finish and what has changed, or
    /// else why there is no schedule. They may quote the file's text unescaped.
    pub fn describe(&self) -> Result<Vec<(&'static str, String)>, Error> {
        let (plan, (headline, sentence)) = (self.plan, words::verdict(self));
        let status = ("Status", format!("{headline}. {sentence}"));
        let schedule = match self.outcome {
            Outcome::Infeasible(cause) => return Ok(plan.describe_infeasibility(cause)),
            outcome if outcome.schedule().is_none() => return Ok(vec![status]),
            _ => self.schedule()?,
        };
        let labelled = |label, texts: Vec<String>| texts.into_iter().map(move |text| (label, text));
        let mut lines = Vec::from_iter(labelled("Answer", words::answers(self)));
        lines.push(status);
        lines.extend(labelled("Cost", words::levels(self)));
        lines.extend(match (plan.changes(schedule), Span::whole(plan, schedule).dates) {
            (Some(changes), _) => changes.describe(),
            (None, Some((_, finish))) => vec![("Finish", finish.minute_string())],
            (None, None) => vec![("Makespan", words::until(plan, schedule.makespan()))],
        });
        lines.extend(labelled("Missed", words::misses(self)));
        Ok(lines)
    }
}
