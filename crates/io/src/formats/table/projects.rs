//! A column that divides the tasks into projects, each of which becomes a summary.

use std::collections::{HashMap, HashSet};

use super::columns::Columns;
use super::entries::{Entry, Table};
use super::links::Reference;
use super::outline;
use super::quantity::Span;
use super::record::Record;
use super::vocabulary::{Role, is_nothing};
use crate::basics::{Error, name_key};
use crate::plan::Findings;

#[derive(Default)]
pub(super) struct Projects {
    pub(super) names: Vec<String>,
    /// Ids recur from one project to another, so each has its own. Otherwise ids and links reach
    /// through the whole table.
    pub(super) have_own_ids: bool,
    by_name: HashMap<String, usize>,
    by_line: HashMap<usize, usize>,
}

impl Projects {
    /// A row that names no project counts to the one above it, until [`settle`](Self::settle).
    pub(super) fn of_rows(tasks: &[&Record], columns: &Columns) -> Self {
        let (mut projects, mut current) = (Self::default(), None);
        for record in tasks.iter().filter(|_| columns.has(Role::Project)) {
            let name = columns.cell(record, Role::Project);
            if !is_nothing(name) {
                current = Some(*projects.by_name.entry(name_key(name)).or_insert_with(|| {
                    projects.names.push(name.to_owned());
                    projects.names.len() - 1
                }));
            }
            projects.by_line.extend(current.map(|project| (record.line, project)));
        }
        projects
    }

    /// Decides, once each task has one row, whether the column divides them and how.
    pub(super) fn settle(
        &mut self,
        tasks: &[&Record],
        columns: &mut Columns,
        findings: &mut Findings,
    ) {
        let key = [Role::Id, Role::Outline].into_iter().find(|&role| columns.has(role));
        let mut owners = HashMap::new();
        self.have_own_ids = tasks.iter().any(|record| {
            let id = key.map_or("", |role| columns.cell(record, role));
            !id.is_empty() && *owners.entry(id).or_insert(self.of(record)) != self.of(record)
        });
        // A tracker lists every project that a task appears in.
        let is_alone = self.names.len() < 2 || !columns.has(Role::Id) && !columns.has(Role::Name);
        if is_alone || columns.dialect.is_tracker() && !self.have_own_ids {
            return self.give_up(columns);
        }
        let (named, blank): (Vec<&Record>, Vec<_>) =
            tasks.iter().partition(|record| !is_nothing(columns.cell(record, Role::Project)));
        if !self.have_own_ids && named.len() > self.names.len() {
            for record in blank {
                self.by_line.remove(&record.line);
            }
        } else if !blank.is_empty() {
            findings.note("rows that name no project belong to the one above them", "");
        }
    }

    fn give_up(&mut self, columns: &mut Columns) {
        *self = Self::default();
        let titled =
            (0..columns.titles.len()).filter(|&it| columns.role(it) == Some(Role::Project));
        columns.demote(titled.collect::<Vec<_>>(), Role::Label);
    }

    pub(super) fn of(&self, record: &Record) -> Option<usize> {
        self.by_line.get(&record.line).copied()
    }

    pub(super) fn named(&self, name: &str) -> Option<usize> {
        self.by_name.get(&name_key(name)).copied()
    }

    pub(super) fn qualify(&self, project: usize, id: &str) -> String {
        format!("{}/{id}", self.names[project])
    }

    /// The parent of each row. Projects with ids of their own have outlines of their own.
    pub(super) fn parents(
        &self,
        tasks: &[&Record],
        columns: &Columns,
        durations: &[Option<Span>],
        findings: &mut Findings,
    ) -> Result<Vec<Option<usize>>, Error> {
        let mut order: Vec<usize> = (0..tasks.len()).collect();
        let project = |&row: &usize| self.of(tasks[row]).filter(|_| self.have_own_ids);
        order.sort_by_key(project);
        let mut parents = vec![None; tasks.len()];
        for rows in order.chunk_by(|a, b| project(a) == project(b)) {
            let (records, lengths): (Vec<_>, Vec<_>) =
                rows.iter().map(|&row| (tasks[row], durations[row])).unzip();
            let own = outline::parents(&records, columns, &lengths, findings)?;
            for (&row, parent) in rows.iter().zip(own) {
                parents[row] = parent.map(|parent| rows[parent]);
            }
        }
        Ok(parents)
    }
}

/// Puts the entries of each project under a summary that stands for it.
pub(super) fn add_summaries(
    table: &mut Table,
    ids: &mut Vec<String>,
    links: &mut [Reference],
    findings: &mut Findings,
) {
    if table.projects.names.is_empty() {
        return;
    }
    let Some(projects) = by_outline(&table.entries) else {
        findings.note("summaries hold tasks of several projects, so the plan counts as one", "");
        return table.projects.give_up(&mut table.columns);
    };
    let (count, mut summaries) = (table.entries.len(), HashMap::new());
    let mut taken: HashSet<String> = ids.iter().cloned().collect();
    let mut parents: Vec<_> = table.entries.iter().map(|entry| entry.parent).collect();
    for (row, project) in projects.into_iter().enumerate() {
        let Some(project) = project.filter(|_| parents[row].is_none()) else { continue };
        parents[row] = Some(*summaries.entry(project).or_insert_with(|| {
            let mut id = table.projects.names[project].clone();
            while !taken.insert(id.clone()) {
                id.push('/');
            }
            ids.push(id);
            table.entries.push(Entry::of_project(project));
            table.entries.len() - 1
        }));
    }
    parents.resize(table.entries.len(), None);
    // Each project stands where its first row did, and its rows keep their order.
    let mut firsts: Vec<usize> = (0..parents.len()).collect();
    for row in 0..count {
        if let Some(parent) = parents[row] {
            firsts[parent] = firsts[parent].min(row);
            firsts[row] = firsts[parent];
        }
    }
    let mut order: Vec<usize> = (0..parents.len()).collect();
    order.sort_by_key(|&row| (firsts[row], row < count));
    let mut numbers = vec![0; order.len()];
    order.iter().enumerate().for_each(|(number, &row)| numbers[row] = number);
    let mut rows: Vec<_> = table.entries.drain(..).zip(ids.drain(..)).enumerate().collect();
    rows.sort_by_key(|row| numbers[row.0]);
    for (row, (mut entry, id)) in rows {
        entry.parent = parents[row].map(|parent| numbers[parent]);
        table.entries.push(entry);
        ids.push(id);
    }
    links.iter_mut().for_each(|link| (link.from, link.to) = (numbers[link.from], numbers[link.to]));
}

/// The project of each entry or of those inside it. `None` if a summary spans several.
fn by_outline(entries: &[Entry]) -> Option<Vec<Option<usize>>> {
    let mut projects: Vec<_> = entries.iter().map(|entry| entry.project).collect();
    for (row, entry) in entries.iter().enumerate().rev() {
        if let Some((parent, own)) = entry.parent.zip(projects[row]) {
            (*projects[parent].get_or_insert(own) == own).then_some(())?;
        }
    }
    Some(projects)
}
