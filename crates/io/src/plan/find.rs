//! Finds the task that a person means.

use chainspan_core::TaskId;

use super::Plan;
use crate::basics::{Error, did_you_mean, name_key, quoted};

/// How many ids an error gives as examples.
const EXAMPLES: usize = 5;

impl Plan {
    /// The task with this [id](Self::id), or else the only one with this name, whatever its case
    /// and spacing. The error suggests a near spelling.
    pub fn find_task(&self, task: &str) -> Result<TaskId, Error> {
        if let Some(found) = self.tasks().find(|&it| self.id(it) == task) {
            return Ok(found);
        }
        let (key, asked, name) = (name_key(task), quoted(task), |it| self.project.task(it).name());
        let named = Vec::from_iter(self.tasks().filter(|&it| name_key(name(it)) == key));
        let summary = self.summaries.iter().find(|it| it.id == task || name_key(&it.name) == key);
        let (error, remedy) = match (&named[..], summary) {
            (&[only], _) => return Ok(only),
            ([_, ..], _) => (
                Error::ambiguous(format!("{} tasks are named {asked}", named.len())),
                format!("give an id, such as {}", self.first_ids(named.into_iter())),
            ),
            ([], Some(summary)) => (
                Error::invalid(format!("{asked} is a summary")),
                format!(
                    "give a task inside it, such as {}",
                    self.first_ids(summary.tasks().map(TaskId::new))
                ),
            ),
            ([], None) => (
                Error::invalid(format!("there is no task {asked}")),
                did_you_mean(task, self.tasks().flat_map(|it| [self.id(it), name(it)]))
                    .unwrap_or_else(|| {
                        format!("give a name, or an id such as {}", self.first_ids(self.tasks()))
                    }),
            ),
        };
        Err(error.with_remedy(remedy))
    }

    fn first_ids(&self, tasks: impl Iterator<Item = TaskId>) -> String {
        Vec::from_iter(tasks.take(EXAMPLES).map(|task| quoted(self.id(task)))).join(", ")
    }
}
