//! Fits a plan to the caller's options, and a schedule of its own tasks to its project.

use chainspan_core::{Schedule, Time};

use crate::{Error, Plan, ReadOptions};

impl Plan {
    /// Applies the options that all formats share.
    pub(crate) fn apply(&mut self, options: &ReadOptions) -> Result<(), Error> {
        self.start = options.start.or(self.start);
        match self.warnings.first().filter(|_| options.strict) {
            None => Ok(()),
            Some(first) => {
                let all: Vec<&str> = self.warnings.iter().map(|each| each.message()).collect();
                let error = Error::unsupported(all.join("; "))
                    .with_remedy("leave out --strict to schedule without that");
                Err(first.place.iter().cloned().fold(error, Error::at))
            }
        }
    }

    /// The project's schedule, given a start for each of [`tasks`](Self::tasks). `None` if their
    /// numbers differ.
    pub fn schedule_from_starts(&self, mut starts: Vec<Time>) -> Option<Schedule> {
        if starts.len() != self.listed {
            return None;
        }
        let added = &self.project.tasks()[self.listed..];
        starts.extend(added.iter().map(|task| task.fixed_start().unwrap_or(task.release())));
        let mut links: Vec<_> = self.project.links().iter().collect();
        links.retain(|link| link.successor().index() >= self.listed);
        // Added tasks are numbered so that their links among themselves lead forward.
        links.sort_by_key(|link| link.successor());
        for link in links {
            let earliest =
                starts[link.predecessor().index()].saturating_add(self.project.start_offset(link));
            let start = &mut starts[link.successor().index()];
            *start = earliest.max(*start);
        }
        Schedule::from_starts(&self.project, starts)
    }
}
