//! The solver's findings in the file's own units.

use chainspan_core::{Cause, LinkKind, TaskId, Violation};

use crate::Plan;
use crate::text::quoted;

impl Plan {
    /// Why the project has no schedule, in the file's units, with the remedy where there is one.
    /// It may quote the file's text unescaped.
    ///
    /// # Panics
    /// If `cause` comes from a project with more tasks or resources.
    pub fn describe_cause(&self, cause: &Cause) -> String {
        match *cause {
            Cause::ExcessDemand { task, resource, demand, .. } => {
                let resource = self.project.resource(resource);
                format!(
                    "task {} needs {} units of resource {}, whose capacity is {}; it can run with {}",
                    self.task_name(task),
                    self.amount(demand),
                    quoted(resource.name()),
                    self.amount(resource.capacity()),
                    self.least_capacities(),
                )
            }
            Cause::FixedTooEarly { task, earliest, .. } => format!(
                "task {} is fixed at {}, but its links and release date allow {} at the earliest",
                self.task_name(task),
                self.time_scale.to_units(self.project.task(task).fixed_start().unwrap_or(0)),
                self.time_scale.to_units(earliest),
            ),
            _ => cause.describe(&self.project),
        }
    }

    /// Which rule a schedule breaks, in the file's units. It may quote the file's text unescaped.
    ///
    /// # Panics
    /// If `violation` comes from a project with more tasks or resources.
    pub fn describe_violation(&self, violation: &Violation) -> String {
        let time = |time| self.time_scale.to_units(time);
        match *violation {
            Violation::Early { task, start, release, .. } => {
                let (name, start, release) = (self.task_name(task), time(start), time(release));
                format!("task {name} starts at {start}, but may not before {release}")
            }
            Violation::Moved { task, start, fixed_start, .. } => {
                let (name, start, fixed) = (self.task_name(task), time(start), time(fixed_start));
                format!("task {name} starts at {start}, but is fixed at {fixed}")
            }
            Violation::Link { link, actual, earliest, .. } => format!(
                "task {} {} at {}, but its link from task {} allows {} at the earliest",
                self.task_name(link.successor()),
                match link.kind() {
                    LinkKind::FinishToStart | LinkKind::StartToStart => "starts",
                    LinkKind::FinishToFinish | LinkKind::StartToFinish => "finishes",
                },
                time(actual),
                self.task_name(link.predecessor()),
                time(earliest),
            ),
            Violation::Overload { resource, at, load, ref tasks, .. } => format!(
                "resource {} is over capacity at time {}: {} of {} units are held by tasks {}",
                quoted(self.project.resource(resource).name()),
                time(at),
                self.amount(load),
                self.amount(self.project.resource(resource).capacity()),
                tasks.iter().map(|&task| self.task_name(task)).collect::<Vec<_>>().join(", "),
            ),
            _ => violation.describe(&self.project),
        }
    }

    fn task_name(&self, task: TaskId) -> String {
        quoted(self.project.task(task).name())
    }

    /// The flags that raise each resource to the most that one task needs.
    fn least_capacities(&self) -> String {
        let mut peaks = vec![0; self.project.resources().len()];
        let running = self.project.tasks().iter().filter(|task| task.duration() > 0);
        for &(resource, units) in running.flat_map(|task| task.demands()) {
            peaks[resource.index()] = units.max(peaks[resource.index()]);
        }
        let short = self
            .project
            .resources()
            .iter()
            .zip(peaks)
            .filter(|(each, peak)| *peak > each.capacity());
        let flags = short.take(20).map(|(resource, peak)| {
            let setting = format!("{}={}", resource.name(), self.amount(peak));
            let is_word = resource.name().chars().all(char::is_alphanumeric);
            format!("--capacity {}", if is_word { setting } else { format!("{setting:?}") })
        });
        flags.collect::<Vec<_>>().join(" ")
    }
}
