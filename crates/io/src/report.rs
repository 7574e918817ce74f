//! A plan with its outcome.

use std::time::Duration;

use chainspan_core::{Certificate, Outcome, Schedule};

use crate::{Error, Plan};

/// A plan with the outcome of solving its project, ready to be written.
#[derive(Clone, Copy, Debug)]
pub struct Report<'a> {
    pub(crate) plan: &'a Plan,
    pub(crate) outcome: &'a Outcome,
    pub(crate) elapsed: Option<Duration>,
    pub(crate) name: Option<&'a str>,
    pub(crate) certificate: Option<&'a Certificate>,
}

impl<'a> Report<'a> {
    /// Pairs `plan` with the outcome of solving [`Plan::project`].
    pub fn new(plan: &'a Plan, outcome: &'a Outcome) -> Self {
        Self { plan, outcome, elapsed: None, name: None, certificate: None }
    }

    /// Records how long the solve took, for the formats that show it.
    #[must_use]
    pub fn elapsed(mut self, elapsed: Duration) -> Self {
        self.elapsed = Some(elapsed);
        self
    }

    /// Heads the charts with `name`, such as the file's, if the plan has no title of its own.
    #[must_use]
    pub fn name(mut self, name: &'a str) -> Self {
        self.name = Some(name);
        self
    }

    /// Adds to the JSON what the solve's certificate proves, which can be less than the outcome.
    #[must_use]
    pub fn certificate(mut self, certificate: &'a Certificate) -> Self {
        self.certificate = Some(certificate);
        self
    }

    /// The schedule, for formats that can show nothing without one.
    pub(crate) fn schedule(&self) -> Result<&'a Schedule, Error> {
        let project = &self.plan.project;
        let fits = |schedule: &Schedule| {
            let has_mode = |task| schedule.mode(task) < project.task(task).modes().len();
            schedule.starts().len() == project.tasks().len() && project.task_ids().all(has_mode)
        };
        match self.outcome.schedule() {
            None => Err(Error::unsupported("there is no schedule to write")),
            Some(schedule) if !fits(schedule) => {
                Err(Error::invalid("the outcome belongs to another project"))
            }
            Some(schedule) => Ok(schedule),
        }
    }
}
