//! An objective and its costs in words. They may quote the file's text unescaped.

use std::fmt::Display;

use chainspan_core::{Cost, LevelCost, Schedule, Solution};

use super::{NamedLevel, Plan};
use crate::basics::decimal;

impl Plan {
    /// What is minimised, as in `10 × tardiness + setup_time, then makespan`, if there is an objective.
    pub fn describe_objective(&self) -> Option<String> {
        let levels = Vec::from_iter(self.objective().iter().map(|level| sum(level.terms())));
        (!levels.is_empty()).then(|| levels.join(", then "))
    }

    /// What `schedule` costs in each level, as in `83 = 10 × tardiness 8 + setup_time 3`.
    ///
    /// # Panics
    /// If `schedule` comes from another project.
    pub fn describe_costs(&self, schedule: &Schedule) -> Vec<String> {
        let describe = |(level, (named, cost)): (usize, (&NamedLevel, Cost))| {
            let values = self.term_values(level, schedule).into_iter();
            let terms = values.map(|(name, value)| format!("{name} {}", decimal(value)));
            let weights = Vec::from_iter(named.terms().map(|(_, weight)| weight));
            let is_one_term = weights == [1.0];
            let terms = sum(terms.zip(weights));
            if is_one_term {
                terms
            } else {
                format!("{} = {terms}", decimal(self.cost(level, cost)))
            }
        };
        self.objective()
            .iter()
            .zip(self.project.costs(schedule))
            .enumerate()
            .map(describe)
            .collect()
    }

    /// The same with what is proved of each level, as in `tardiness 8; lower bound 6, gap 25.00%`.
    ///
    /// # Panics
    /// If `best` comes from another project.
    pub fn describe_levels(&self, best: &Solution) -> Vec<String> {
        let describe = |(level, (text, cost)): (usize, (String, &LevelCost))| {
            let bound = decimal(self.cost(level, cost.bound()));
            let gap = match cost.value() - cost.bound() {
                0 => String::new(),
                gap => format!(", gap {:.2}%", 100.0 * gap as f64 / cost.value() as f64),
            };
            format!("{text}; lower bound {bound}{gap}")
        };
        let levels = self.describe_costs(best.schedule()).into_iter().zip(best.levels());
        levels.enumerate().map(describe).collect()
    }
}

fn sum(terms: impl Iterator<Item = (impl Display, f64)>) -> String {
    let weighted = |(term, weight)| match weight {
        1.0 => format!("{term}"),
        _ => format!("{weight} × {term}"),
    };
    Vec::from_iter(terms.map(weighted)).join(" + ")
}
