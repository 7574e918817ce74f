//! Writes the objective, what its terms ask of each row, and the setups of resources.

use chainspan_core::{Level, Term};

use super::Writer;
use crate::basics::{Error, quoted};
use crate::formats::json::output::{Json, Ratio};
use crate::plan::{NamedLevel, SetupTable, TaskList, TaskRow, as_fraction};

/// Whether the list has any of what this module writes.
pub(super) fn has_stakes(list: &TaskList) -> bool {
    let has_any = |row: &TaskRow| {
        row.weight.or(row.earliness_weight).is_some()
            || row.planned.is_some()
            || row.family.is_some()
    };
    list.has_objective()
        || list.finish_by.is_some()
        || !list.setups.is_empty()
        || list.rows.iter().any(has_any)
}

/// Refuses a list whose costs would not be the same when it is read back.
pub(super) fn check(list: &TaskList, is_stated: bool) -> Result<(), Error> {
    let has_two_dues = |row: &&TaskRow| row.due.and(row.derived_due).is_some();
    let what = match list.rows.iter().find(has_two_dues) {
        Some(row) => format!("both the due date and the latest start of {}", quoted(row.label())),
        None if !is_stated && (list.has_objective() || !list.setups.is_empty()) => {
            "a summary whose tasks run past its own span".to_owned()
        }
        None if list.due.is_some() && list.minimizes(Term::FlowTime) => {
            "both the due date of the whole plan and the flow time of its parts".to_owned()
        }
        None => return Ok(()),
    };
    Err(Error::unsupported(format!("beside an objective or setups, JSON cannot hold {what}")))
}

impl Writer<'_> {
    pub(super) fn objective(&self, json: &mut Json) {
        let levels = self.plan.project.objective().iter().zip(self.plan.objective());
        match &Vec::from_iter(levels)[..] {
            [] => {}
            [only] => self.level(self.newer(json, "objective"), only),
            all => self.newer(json, "objective").list(all, |json, level| self.level(json, level)),
        }
        if let Some(time) = self.list.finish_by {
            self.finish(self.newer(json, "finish_by"), time);
        }
    }

    fn level(&self, json: &mut Json, (level, named): &(&Level, NamedLevel)) {
        let name = |term: Term| match term.resource() {
            Some(resource) => format!("{term}:{}", self.resources[resource.index()]),
            None => term.to_string(),
        };
        let terms = level.terms().iter().zip(named.terms());
        match &Vec::from_iter(terms.map(|(whole, named)| (name(whole.0), named.1)))[..] {
            [(name, 1.0)] => json.value(name),
            all => json.object(|json| {
                all.iter().for_each(|(name, weight)| write_weight(json.key(name), *weight));
            }),
        }
    }

    pub(super) fn stakes(&self, json: &mut Json, row: &TaskRow, is_task: bool) {
        // A task cannot be early for a derived due date.
        let of_earliness = row.derived_due.map(|_| 0.0).or(row.earliness_weight);
        for (key, weight) in [("weight", row.weight), ("earliness_weight", of_earliness)] {
            weight.into_iter().for_each(|weight| write_weight(self.newer(json, key), weight));
        }
        if let Some(family) = row.family.as_ref().filter(|_| is_task) {
            self.newer(json, "family").value(family);
        }
        match row.planned.filter(|_| is_task) {
            Some(time @ ..0) if self.plan.start.is_none() => {
                self.newer(json, "planned").value(self.length(time, false));
            }
            planned => planned.iter().for_each(|&it| self.start(self.newer(json, "planned"), it)),
        }
    }

    pub(super) fn setups(&self, json: &mut Json, table: &SetupTable) {
        json.optional("initial", table.initial.as_ref());
        self.newer(json, "setups").object(|json| {
            for row in Vec::from_iter(&table.times).chunk_by(|a, b| a.0.0 == b.0.0) {
                json.key(&row[0].0.0).object(|json| {
                    for &((_, to), &time) in row {
                        json.field(to, self.length(time, false));
                    }
                });
            }
        });
    }
}

/// A whole weight is written without a point.
fn write_weight(json: &mut Json, weight: f64) {
    match as_fraction(weight) {
        Some((above, below)) => json.value(Ratio(above, below)),
        None => json.value(weight),
    }
}
