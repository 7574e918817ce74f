//! What lies behind a `chainspan.Explanation`.

use std::path::PathBuf;
use std::sync::Arc;

use chainspan_core::{Schedule, TaskId, Time};
use chainspan_io::{Error, Explanation as Reasons};
use pyo3::exceptions::{PyKeyError, PyValueError};
use pyo3::prelude::*;

use crate::plan::Plan;
use crate::{errors, words};

self_cell::self_cell!(
    /// Floats take a while to work out, so they are kept for the questions on single tasks.
    struct Explained {
        owner: (Arc<chainspan_io::Plan>, Schedule),
        #[not_covariant]
        dependent: Reasons,
    }
);

#[pyclass(frozen, module = "chainspan._native")]
pub(crate) struct Explanation(Explained);

#[pymethods]
impl Explanation {
    /// Explains a schedule in JSON, which may come from `file`.
    #[staticmethod]
    fn of_json(py: Python<'_>, plan: &Plan, json: &[u8], file: Option<PathBuf>) -> PyResult<Self> {
        let explained = py.detach(|| Self::new(plan, plan.0.read_schedule_bytes(json)?));
        explained.map_err(|error| errors::reading(error, file.as_deref()))
    }

    /// Explains the schedule with these starts and modes, in the project's own ticks.
    #[staticmethod]
    fn of_parts(
        py: Python<'_>,
        plan: &Plan,
        starts: Vec<Time>,
        modes: Vec<usize>,
    ) -> PyResult<Self> {
        let schedule = Schedule::from_starts_and_modes(plan.0.project(), starts, modes)
            .ok_or_else(|| PyValueError::new_err("the schedule does not fit its project"))?;
        py.detach(|| Self::new(plan, schedule)).map_err(|error| errors::reading(error, None))
    }

    fn parts(&self) -> (Vec<Time>, Vec<usize>) {
        let (plan, schedule) = self.0.borrow_owner();
        let modes = plan.project().task_ids().map(|task| schedule.mode(task));
        (schedule.starts().to_vec(), modes.collect())
    }

    fn json(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.with_dependent(|_, reasons| reasons.to_json(None)))
    }

    /// The answer in brief, for the whole plan or for one task.
    fn describe(&self, task: Option<&str>) -> PyResult<String> {
        let task = task.map(|task| self.find(task)).transpose()?;
        Ok(words::aligned(&self.0.with_dependent(|_, reasons| match task {
            Some(task) => reasons.describe_task(task),
            None => reasons.describe(),
        })))
    }

    /// The positions of the tasks that lead to `task`, and its own.
    fn chain_to(&self, task: &str) -> PyResult<Vec<usize>> {
        let task = self.find(task)?;
        let chain = self.0.with_dependent(|_, reasons| reasons.chain_to(task));
        Ok(chain.into_iter().map(TaskId::index).collect())
    }
}

impl Explanation {
    fn new(plan: &Plan, schedule: Schedule) -> Result<Self, Error> {
        let owner = (plan.0.clone(), schedule);
        Explained::try_new(owner, |(plan, schedule)| Reasons::new(plan, schedule)).map(Self)
    }

    fn find(&self, task: &str) -> PyResult<TaskId> {
        let found = self.0.borrow_owner().0.find_task(task);
        found.map_err(|error| PyKeyError::new_err(error.to_string()))
    }
}
