//! The answer in a planner's words. All of it is plain text, which each medium escapes.

use std::cmp::Ordering;

use chainspan_core::{Limit, Outcome, ResourceId};

use super::WhatIfReport;
use super::rows::{Row, Rows};
use crate::basics::{and_more, decimal, quoted, with_unit};
use crate::time::DateTime;

/// A line names this many resources, and counts the rest.
const MOST_NAMED: usize = 5;

/// A column of the table of options.
pub(in crate::report) struct Column {
    pub(in crate::report) title: &'static str,
    pub(in crate::report) is_numeric: bool,
    pub(in crate::report) cells: Vec<String>,
}

impl WhatIfReport<'_> {
    /// The answer as a few labelled lines: how the plan does now, what is to be gained, what is
    /// proved, and which resources were skipped. They may quote the file's text unescaped.
    pub fn describe(&self) -> Vec<(&'static str, String)> {
        let (rows, plan) = (self.rows(), self.base.plan);
        let answer = rows.curve.map_or_else(|| rows.best_option(), |it| rows.ends_of_curve(it));
        let now = rows.standing(&rows.base) + &rows.proof_in_brackets(&rows.base);
        let mut lines = vec![("Answer", answer), ("Now", now)];
        if let Outcome::Infeasible(cause) = rows.base.outcome {
            let all = plan.describe_infeasibility(cause).into_iter();
            lines.extend(all.filter(|line| matches!(line.0, "Cause" | "Earliest")));
        }
        lines.extend(plan.describe_objective().map(|objective| ("Cost", objective)));
        lines.push(("Proof", rows.what_is_proved(self.answer.is_proved())));

        let mut has_option = vec![false; plan.project.resources().len()];
        self.answer.options().iter().for_each(|it| has_option[it.resource().index()] = true);
        let asked = plan.project.resource_ids().filter(|&id| rows.curve.is_none_or(|it| it == id));
        let left_out = asked.filter(|&id| !has_option[id.index()] && !plan.hides(id));
        let (with_setups, others): (Vec<_>, Vec<_>) = left_out.partition(|&id| !plan.can_vary(id));
        if !with_setups.is_empty() {
            let names = rows.names(&with_setups);
            lines
                .push(("Skipped", format!("{names}: a resource with setups has one unit at most")));
        }
        if !others.is_empty() && rows.curve.is_none() {
            let names = rows.names(&others);
            lines.push(("Skipped", format!("{names}: the file cannot be read with one unit more")));
        }
        lines
    }
}

impl Rows<'_> {
    pub(in crate::report) fn heading(&self) -> String {
        match self.curve {
            Some(id) => format!("What each capacity of {} gives", self.names(&[id])),
            None => "What one more unit of each resource buys".to_owned(),
        }
    }

    /// What the charts measure.
    pub(in crate::report) fn measure(&self) -> String {
        match (self.plan.project.objective().len(), self.plan.time_scale.unit) {
            (0, Some(unit)) => format!("makespan in {}", unit.name()),
            (0, None) => "makespan".to_owned(),
            (1, _) => "cost".to_owned(),
            _ => format!("cost in level {}", self.level + 1),
        }
    }

    pub(in crate::report) fn name(&self, row: &Row) -> &str {
        row.resource.map_or("", |id| self.plan.project.resource(id).name())
    }

    /// Such as `3`, or `3 to 5`.
    pub(in crate::report) fn capacities(&self, row: &Row) -> String {
        match self.amounts(row) {
            (first, last) if first == last => decimal(first),
            (first, last) => format!("{} to {}", decimal(first), decimal(last)),
        }
    }

    /// How `row` does, as in `finish 2027-03-09 17:00, after 7 days`.
    pub(in crate::report) fn standing(&self, row: &Row) -> String {
        let Some(makespan) = row.makespan() else {
            return if row.is_proved() { "no schedule exists" } else { "no schedule found" }.into();
        };
        let length = self.plan.in_time_units(makespan);
        let mut text = match finish_date(row) {
            Some(date) => format!("finish {date}, after {length}"),
            None => format!("makespan {length}"),
        };
        if self.has_objective() {
            text = format!("cost {}, {text}", each_level(row, |cost| cost.0));
        }
        if row.misses.0 > 0 {
            put!(text, ", with {} missed", due_dates(row.misses.0));
        }
        text
    }

    pub(in crate::report) fn proof_in_brackets(&self, row: &Row) -> String {
        match row.outcome {
            Outcome::Optimal(_) => " (proved)".to_owned(),
            Outcome::Stopped { .. } => format!(" ({})", proof(row)),
            _ => String::new(),
        }
    }

    /// The columns that have anything to say of `rows`.
    pub(in crate::report) fn columns(&self, rows: &[Row]) -> Vec<Column> {
        let column = |title, is_numeric, cell: &dyn Fn(&Row) -> Option<String>| {
            let cells = Vec::from_iter(rows.iter().map(|row| cell(row).unwrap_or_default()));
            cells.iter().any(|it| !it.is_empty()).then_some(Column { title, is_numeric, cells })
        };
        let has_misses = rows.iter().chain([&self.base]).any(|row| row.misses.0 > 0);
        let missed = |row: &Row| row.makespan().filter(|_| has_misses).map(|_| row.misses.0);
        let columns = [
            column("Resource", false, &|row| self.curve.is_none().then(|| self.name(row).into())),
            column("Capacity", true, &|row| Some(self.capacities(row))),
            column("Cost", true, &|row| self.has_objective().then(|| each_level(row, |it| it.0))),
            column("Missed", true, &|row| missed(row).map(|count| count.to_string())),
            column("Finish", false, &finish_date),
            column("Makespan", true, &|row| row.makespan().map(decimal)),
            column("Saves", true, &|row| self.saving(row).map(|saving| decimal(saving.0))),
            column("Status", false, &|row| Some(proof(row))),
        ];
        columns.into_iter().flatten().collect()
    }

    fn has_objective(&self) -> bool {
        !self.plan.project.objective().is_empty()
    }

    fn names(&self, ids: &[ResourceId]) -> String {
        let named = ids.iter().take(MOST_NAMED).map(|&id| self.plan.project.resource(id).name());
        and_more(&Vec::from_iter(named.map(quoted)), ids.len().saturating_sub(MOST_NAMED))
    }

    /// What `row`, which is better than the base, gains, as in `saves 2 days`.
    fn gain(&self, row: &Row) -> String {
        let (now, then) = (&self.base, row);
        if now.costs.is_empty() {
            return "gives a schedule".to_owned();
        } else if then.misses.0 < now.misses.0 {
            return format!("meets {} more", due_dates(now.misses.0 - then.misses.0));
        } else if then.misses.1 < now.misses.1 {
            return format!(
                "saves {} of lateness",
                self.plan.in_time_units(now.misses.1 - then.misses.1)
            );
        }
        let savings = now.costs.iter().zip(&then.costs).map(|(now, then)| now.0 - then.0);
        let (level, saved) = savings.enumerate().find(|it| it.1 != 0.0).unwrap_or_default();
        match self.plan.project.objective().len() {
            0 => format!("saves {}", self.plan.in_time_units(saved)),
            1 => format!("saves {} of the cost", decimal(saved)),
            _ => format!("saves {} in level {} of the cost", decimal(saved), level + 1),
        }
    }

    fn best_option(&self) -> String {
        let Some(best) = self.options.first() else {
            return "there is no resource to add to".to_owned();
        };
        if best.compare(&self.base).is_ge() {
            let gain = if self.base.costs.is_empty() { "a schedule" } else { "anything" };
            let is_sure = self.options.iter().chain([&self.base]).all(Row::is_proved);
            let verb = if is_sure { "gains" } else { "was found to gain" };
            return format!("no single resource {verb} {gain} from one more unit");
        }
        let tied = self.options.iter().take_while(|it| it.compare(best) == Ordering::Equal);
        let ids = Vec::from_iter(tied.filter_map(|row| row.resource));
        let (any, names) = (if ids.len() > 1 { "any of " } else { "" }, self.names(&ids));
        format!("one more unit of {any}{names} {}: {}", self.gain(best), self.standing(best))
    }

    fn ends_of_curve(&self, resource: ResourceId) -> String {
        let name = self.names(&[resource]);
        let mut working = self.options.iter().filter(|row| !row.costs.is_empty());
        let (first, last) = match (working.next(), self.options.last()) {
            _ if !self.plan.can_vary(resource) => return format!("{name} has no other capacity"),
            (Some(first), Some(last)) => (first, last),
            (_, None) => return format!("no capacity of {name} gives a schedule"),
            _ => return format!("no capacity of {name} was found to give a schedule"),
        };
        let own = decimal(self.plan.amount(self.plan.project.resource(resource).capacity()));
        let (least, most) = (decimal(self.amounts(first).0), decimal(self.amounts(last).1));
        let needs = if self.options[0].costs.is_empty() { "can do with" } else { "needs at least" };
        let verb = if last.is_proved() { "gains nothing" } else { "was found to gain nothing" };
        // With fractions, less than a whole step may do.
        let steps = if self.plan.unit_scale > 1 { "in steps of 1, " } else { "" };
        let mut text =
            format!("{steps}{name} has {own}, {needs} {least}, and {verb} beyond {most}");
        if last.compare(&self.base).is_lt() {
            put!(text, ", which {}", self.gain(last));
        }
        format!("{text}: {}", self.standing(last))
    }

    fn what_is_proved(&self, is_all: bool) -> String {
        if is_all {
            return "every figure is proved".to_owned();
        }
        let all = self.options.iter().chain([&self.base]);
        let limits = all.clone().filter_map(|row| match row.outcome {
            Outcome::Stopped { why, .. } | Outcome::Undecided { why, .. } => Some(*why),
            _ => None,
        });
        let stop = match limits.min_by_key(|&why| why == Limit::Assumptions) {
            Some(Limit::Cancelled) => "the search was interrupted".to_owned(),
            Some(Limit::Assumptions) => "the rest keep to what was assumed in reading".to_owned(),
            why => format!("the search reached the {}", why.unwrap_or(Limit::Time)),
        };
        let (proved, count) = (all.clone().filter(|row| row.is_proved()).count(), all.count());
        format!(
            "{proved} of {count} figures; {stop}, so a saving may be greater or less than shown"
        )
    }
}

fn finish_date(row: &Row) -> Option<String> {
    row.plan.finish_date(row.outcome.makespan()?).map(DateTime::minute_string)
}

fn each_level(row: &Row, figure: fn(&(f64, f64)) -> f64) -> String {
    Vec::from_iter(row.costs.iter().map(|cost| decimal(figure(cost)))).join(" then ")
}

fn due_dates(count: usize) -> String {
    with_unit(&count.to_string(), Some("due dates"))
}

fn proof(row: &Row) -> String {
    match row.outcome {
        Outcome::Optimal(_) => "proved".to_owned(),
        Outcome::Infeasible(_) => "no schedule exists".to_owned(),
        Outcome::Stopped { .. } => format!("not proved: {} at best", each_level(row, |it| it.1)),
        _ => "no schedule found".to_owned(),
    }
}
