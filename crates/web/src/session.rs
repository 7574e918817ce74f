//! A plan that is open, with its latest result.

use std::time::Duration;

use chainspan_core::{Cost, Outcome, Schedule};
use chainspan_io::{Explanation, Format, OutcomeParts, Plan, SourceColumn, SourceTable};
use serde_json::{Value, json};

use crate::{Result, Source};

/// A plan that was read for one goal.
pub struct Session {
    pub(crate) plan: Plan,
    /// The title of a plan that has none.
    pub(crate) name: String,
    /// With the time that it took.
    pub(crate) result: Option<(Outcome, Duration)>,
}

impl Session {
    /// Reads `source` with `options`.
    pub fn open(source: &Source, options: &str, name: &str) -> Result<Self> {
        Ok(Self { plan: source.read(options)?, name: name.to_owned(), result: None })
    }

    /// All that the page draws, and the result in the form that [`restore`](Self::restore) takes.
    pub fn view(&self) -> Result<Value> {
        self.view_of(self.result.as_ref().map(|(outcome, elapsed)| (outcome, *elapsed)))
    }

    pub(crate) fn view_of(&self, result: Option<(&Outcome, Duration)>) -> Result<Value> {
        let mut view = chainspan_io::view(&self.plan, result.map(|it| it.0), &self.name)?;
        view["format"] = json!(self.plan.format().map(Format::name));
        view["tables"] = self.plan.source_tables().iter().map(table).collect();
        view["seconds"] = json!(result.map(|(_, elapsed)| elapsed.as_secs_f64()));
        view["saved"] = json!(result.and_then(|(outcome, elapsed)| self.saved(outcome, elapsed)));
        Ok(view)
    }

    pub(crate) fn schedule(&self) -> Option<&Schedule> {
        self.result.as_ref()?.0.schedule()
    }

    /// As text, since JavaScript's numbers would round large times.
    fn saved(&self, outcome: &Outcome, elapsed: Duration) -> Option<String> {
        let bounds = Vec::from_iter(outcome.solution()?.levels().iter().map(|it| it.bound()));
        Some(json!([self.plan.outcome_parts(outcome, elapsed)?, bounds]).to_string())
    }

    /// Brings back a result of the same files and options. One that does not fit is dropped.
    pub fn restore(&mut self, saved: &str) {
        let saved: Option<(OutcomeParts, Vec<Cost>)> = serde_json::from_str(saved).ok();
        self.result = saved.and_then(|(parts, bounds)| self.plan.restore_outcome(parts, &bounds));
    }

    /// The plan as project JSON for the page to edit, and what that leaves out.
    pub fn editable(&self) -> Result<Value> {
        let (text, left_out) = (self.plan.render_for_editing()?, self.plan.left_out(Format::Json)?);
        Ok(json!({"text": text, "leftOut": left_out}))
    }

    /// Why the task at `index` starts when it does, or else what drives the finish.
    pub fn explain(&self, index: Option<usize>) -> Result<Value> {
        let explanation =
            Explanation::new(&self.plan, self.schedule().ok_or("there is no schedule yet")?)?;
        let (lines, chain) = match index {
            Some(index) => {
                let task = self.plan.tasks().nth(index).ok_or("there is no such task")?;
                (explanation.describe_task(task), explanation.chain_to(task))
            }
            None => (explanation.describe(), explanation.driving_chain()),
        };
        let chain = Vec::from_iter(chain.into_iter().map(|task| self.plan.id(task)));
        Ok(json!({"lines": lines, "chain": chain}))
    }
}

fn table(table: &SourceTable) -> Value {
    let column = |column: &SourceColumn| {
        let (usage, role) = (column.usage().name(), column.usage().role());
        json!({"number": column.number(), "header": column.header(), "usage": usage, "role": role})
    };
    let columns = Value::from_iter(table.columns().iter().map(column));
    json!({"sheet": table.sheet(), "role": table.usage().role(), "columns": columns})
}
