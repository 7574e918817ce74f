//! Finds the tasks to schedule and their order, in the project and in its subprojects.

use std::collections::{HashMap, HashSet};

use crate::basics::Error;
use crate::basics::xml::Element;
use crate::formats::msproject::fields::{self, is_set, project_summary};
use crate::plan::{Findings, TaskRow, parents_by_level};

pub(super) struct Outline<'a> {
    /// The file's project, then the subprojects that it holds.
    pub(super) projects: Vec<Project<'a>>,
    /// One for each row.
    pub(super) entries: Vec<Entry<'a>>,
}

/// A `<Project>`. Each counts the UIDs of its tasks, resources and calendars for itself.
pub(super) struct Project<'a> {
    pub(super) root: Element<'a>,
    /// The row of a subproject in the project around it.
    pub(super) host: Option<usize>,
    /// The task that stands for the whole of it.
    pub(super) summary: Option<Element<'a>>,
    pub(super) tasks: HashMap<i64, Listed>,
}

/// What a task's UID stands for.
#[derive(Clone, Copy)]
pub(super) enum Listed {
    Row(usize),
    Inactive {
        has_predecessors: bool,
    },
    /// A blank row, or the project's own.
    Other,
}

pub(super) struct Entry<'a> {
    pub(super) element: Element<'a>,
    pub(super) project: usize,
    id: String,
    uid: i64,
    number: Option<i64>,
    /// The row's number, after those of the subprojects' rows that it lies in.
    shown_number: Option<String>,
    level: usize,
}

impl<'a> Outline<'a> {
    pub(super) fn read(root: Element<'a>, findings: &mut Findings) -> Result<Self, Error> {
        let mut outline = Self { projects: Vec::new(), entries: Vec::new() };
        outline.add_project(root, None, findings)?;
        Ok(outline)
    }

    /// The limit on nested elements bounds the depth of this recursion.
    fn add_project(
        &mut self,
        root: Element<'a>,
        host: Option<usize>,
        findings: &mut Findings,
    ) -> Result<(), Error> {
        let mut project =
            Project { root, host, summary: project_summary(root), tasks: HashMap::new() };
        let index = self.projects.len();
        let mut entries = project.entries(index, findings)?.into_iter().peekable();
        self.projects.push(project);
        while let Some(mut entry) = entries.next() {
            // Where rows follow inside it, the file has spelt the subproject out already.
            let is_summary = entries.peek().is_some_and(|next| next.level > entry.level);
            let inner = entry.element.child("Project").filter(|_| !is_summary);
            if let Some(host) = host.map(|host| &self.entries[host]) {
                entry.level = entry.level.saturating_add(host.level);
                entry.id = format!("{}/{}", host.id, entry.id);
                let numbers = host.shown_number.as_ref().zip(entry.number);
                entry.shown_number = numbers.map(|(outer, own)| format!("{outer}/{own}"));
            }
            let row = self.entries.len();
            self.projects[index].tasks.insert(entry.uid, Listed::Row(row));
            self.entries.push(entry);
            inner.map_or(Ok(()), |inner| self.add_project(inner, Some(row), findings))?;
        }
        Ok(())
    }

    /// The rows with their ids, numbers, names, places in the outline and stored dates.
    pub(super) fn rows(&self) -> Result<Vec<TaskRow>, Error> {
        let levels: Vec<usize> = self.entries.iter().map(|entry| entry.level).collect();
        let own_ids = || self.entries.iter().map(|entry| entry.id.clone()).collect();
        let ids = self.kept_ids().unwrap_or_else(own_ids);
        let mut rows = Vec::with_capacity(ids.len());
        for ((entry, id), parent) in self.entries.iter().zip(ids).zip(parents_by_level(&levels)) {
            let (name, line) =
                (entry.element.field("Name").unwrap_or_default(), entry.element.line());
            let mut row = TaskRow { id, name, parent, line, ..TaskRow::default() };
            row.number = entry.shown_number.clone().filter(|number| *number != row.id);
            row.notes = entry.element.field("Notes").unwrap_or_default();
            row.stored.start = fields::date(entry.element, "Start")?;
            row.stored.finish = fields::date(entry.element, "Finish")?;
            rows.push(row);
        }
        Ok(rows)
    }

    /// The ids that an earlier conversion kept in a custom field, if they are all there.
    fn kept_ids(&self) -> Option<Vec<String>> {
        let (field, alias) = fields::ID_FIELD;
        let is_field = |each: &Element| each.field("FieldID").is_some_and(|id| id == field);
        let mut definitions =
            self.projects[0].root.grouped("ExtendedAttributes", "ExtendedAttribute");
        definitions.find(is_field)?.field("Alias").filter(|name| name == alias)?;
        let id_of =
            |task: &Entry| task.element.all("ExtendedAttribute").find(is_field)?.field("Value");
        let ids: Vec<String> = self.entries.iter().filter_map(id_of).collect();
        (ids.iter().collect::<HashSet<_>>().len() == self.entries.len()).then_some(ids)
    }
}

impl<'a> Project<'a> {
    /// The project's own tasks to schedule, in the order of their rows.
    fn entries(
        &mut self,
        project: usize,
        findings: &mut Findings,
    ) -> Result<Vec<Entry<'a>>, Error> {
        let whole = self.summary.map_or(Ok(None), |whole| whole.integer::<i64>("UID"))?;
        let mut entries = Vec::new();
        for element in self.root.grouped("Tasks", "Task") {
            let fault = |cause: String| Error::invalid(cause).at_line(element.line());
            let own = element.children().filter(|child| !child.is("Project"));
            let mut inside = own.flat_map(|child| child.descendants().chain([child]));
            if let Some(inner) = inside.find(|inner| inner.is("Task")) {
                let error = Error::invalid("a <Task> lies inside another, so the file is damaged");
                return Err(error.at_line(inner.line()).with_remedy("export the plan again"));
            }
            let uid = element.integer::<i64>("UID")?;
            if is_set(element, "IsNull")? {
                uid.into_iter().for_each(|uid| _ = self.tasks.entry(uid).or_insert(Listed::Other));
                continue;
            }
            let uid = uid.ok_or_else(|| fault("a task has no <UID>".to_owned()))?;
            if self.tasks.insert(uid, Listed::Other).is_some() {
                return Err(fault(format!("a second task has the UID {uid}")));
            }
            if fields::flag(element, "Active")? == Some(false) {
                let name = element.field("Name").unwrap_or_else(|| uid.to_string());
                findings.note("inactive tasks are left out, with their links", &name);
                let has_predecessors = element.child("PredecessorLink").is_some();
                self.tasks.insert(uid, Listed::Inactive { has_predecessors });
            } else if Some(uid) != whole {
                let by_code = || Some(element.field("OutlineNumber")?.split('.').count());
                let level = element.integer("OutlineLevel")?.or_else(by_code).unwrap_or(1).max(1);
                let number = element.integer("ID")?;
                let (id, shown_number) = (uid.to_string(), number.map(|it: i64| it.to_string()));
                entries.push(Entry { element, project, id, uid, number, shown_number, level });
            }
        }
        if entries.iter().all(|entry| entry.number.is_some()) {
            entries.sort_by_key(|entry| entry.number);
        }
        Ok(entries)
    }
}
