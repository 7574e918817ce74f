//! The projects of a plan that holds several, and the resources that they share.

use std::collections::BTreeMap;

use chainspan_core::{ResourceId, Schedule, Time};

use super::{Plan, Summary};
use crate::basics::{and_more, quoted};

/// How many resources or projects a sentence names.
const NAMED: usize = 12;

impl Plan {
    /// The summaries that stand for [projects](Summary::is_project), each with its start and its
    /// finish in `schedule`.
    ///
    /// # Panics
    /// If `schedule` comes from another project.
    pub fn project_spans(&self, schedule: &Schedule) -> Vec<(&Summary, (Time, Time))> {
        if !self.summaries.iter().any(Summary::is_project) {
            return Vec::new();
        }
        let spans = self.summaries.iter().zip(self.summary_spans(schedule));
        spans.filter(|(summary, _)| summary.is_project).collect()
    }

    /// Each resource that several projects can use, with those projects.
    pub fn shared_resources(&self) -> Vec<(ResourceId, Vec<&Summary>)> {
        let Some(list) = self.task_list.as_deref() else { return Vec::new() };
        let mut projects = self.summaries.iter().filter(|summary| summary.is_project).peekable();
        let mut users: Vec<Vec<&Summary>> = vec![Vec::new(); list.resources.len()];
        let mut project_of: Vec<Option<&Summary>> = Vec::with_capacity(list.rows.len());
        for (index, row) in list.rows.iter().enumerate() {
            let own = projects.next_if(|project| project.row == index);
            project_of.push(own.or_else(|| project_of[row.parent?]));
            let Some(project) = project_of[index] else { continue };
            let demands = row.demands.iter().chain(row.modes.iter().flat_map(|it| &it.demands));
            let parts = row.parts.iter().map(|part| part.resource);
            for resource in demands.map(|held| held.0).chain(parts) {
                if users[resource].iter().rev().all(|user| user.row != project.row) {
                    users[resource].push(project);
                }
            }
        }
        self.project.resource_ids().zip(users).filter(|(_, users)| users.len() > 1).collect()
    }

    /// The name of the innermost project that holds the task or summary `id`, as the words that
    /// follow its own name in a message. They are empty if there is none.
    pub(crate) fn of_project(&self, id: &str) -> String {
        let holds = |it: &&Summary| id.strip_prefix(&it.id).is_some_and(|id| id.starts_with('/'));
        let summaries = if id.contains('/') { &self.summaries[..] } else { &[] };
        let project = summaries.iter().filter(|it| it.is_project).rfind(holds);
        project.map(|project| format!(" of {}", project.name)).unwrap_or_default()
    }

    /// The [`shared_resources`](Self::shared_resources) for people: a phrase for each set of
    /// projects, as in `"Ann", "Bob" by Hall and Wing`. It may quote the file's text unescaped.
    pub fn describe_sharing(&self) -> Vec<String> {
        let mut by_users: BTreeMap<Vec<(usize, &str)>, Vec<String>> = BTreeMap::new();
        for (resource, users) in self.shared_resources() {
            let users = users.iter().map(|user| (user.row, user.name())).collect();
            by_users.entry(users).or_default().push(quoted(self.project.resource(resource).name()));
        }
        let describe = |(users, resources): (Vec<(usize, &str)>, Vec<String>)| {
            let users = Vec::from_iter(users.iter().map(|user| user.1.to_owned()));
            let users = match users.split_last() {
                Some((last, others)) if others.len() < NAMED => others.join(", ") + " and " + last,
                _ => first_few(&users),
            };
            format!("{} by {users}", first_few(&resources))
        };
        let mut phrases: Vec<String> = by_users.into_iter().map(describe).collect();
        if phrases.is_empty() && self.summaries.iter().filter(|it| it.is_project).count() > 1 {
            phrases.push("no resource".to_owned());
        }
        phrases
    }
}

pub(super) fn first_few(names: &[String]) -> String {
    let (named, others) = names.split_at(names.len().min(NAMED));
    and_more(named, others.len())
}
