//! The levels of an objective, as rows and verdicts have them.

use chainspan_core::{Outcome, Schedule};
use chainspan_io::Plan;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Number, Value};

use super::number;

/// What is not known is left out, as in schedule JSON.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct LevelRow {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) value: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) bound: Option<Number>,
    #[serde(default, skip_serializing_if = "Map::is_empty")]
    terms: Map<String, Value>,
}

impl LevelRow {
    /// An empty entry for each level.
    pub(crate) fn blanks(plan: &Plan) -> Vec<Self> {
        vec![Self::default(); plan.project().objective().len()]
    }

    /// Each level's value and terms.
    pub(crate) fn of_schedule(plan: &Plan, schedule: &Schedule) -> Vec<Self> {
        let row = |(level, cost)| Self {
            value: Some(number(plan.cost(level, cost))),
            bound: None,
            terms: by_name(plan.term_values(level, schedule)),
        };
        plan.project().costs(schedule).into_iter().enumerate().map(row).collect()
    }

    /// The same with each level's bound. Without a schedule that is 0, if one may exist.
    pub(crate) fn of_outcome(plan: &Plan, outcome: &Outcome) -> Vec<Self> {
        let Some(best) = outcome.solution() else {
            let bound = outcome.lower_bound().map(|_| 0.into());
            return vec![Self { bound, ..Self::default() }; plan.project().objective().len()];
        };
        let mut rows = Self::of_schedule(plan, best.schedule());
        for (level, (row, cost)) in rows.iter_mut().zip(best.levels()).enumerate() {
            row.bound = Some(number(plan.cost(level, cost.bound())));
        }
        rows
    }
}

/// A figure for each term, as a JSON object.
pub(crate) fn by_name(
    terms: impl IntoIterator<Item = (impl Into<String>, f64)>,
) -> Map<String, Value> {
    terms.into_iter().map(|(name, figure)| (name.into(), number(figure).into())).collect()
}
