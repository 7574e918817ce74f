//! The warnings and notes of several plans as those of one, each with its file.

use std::mem::take;

use super::Member;
use crate::basics::{Error, Format, Place};
use crate::plan::{NO_CAPACITY, Plan, Warning};

/// What combining itself has to say.
#[derive(Default)]
pub(super) struct Messages {
    warnings: Vec<Warning>,
    notes: Vec<String>,
}

impl Messages {
    pub(super) fn warn(&mut self, member: &Member, message: impl Into<String>) {
        self.warnings.push(Warning { place: Some(member.place(None)), message: message.into() });
    }

    pub(super) fn note(&mut self, note: String) {
        self.notes.push(note);
    }

    /// Gives `plan` the messages of its members, these, and those of its own that are news.
    pub(super) fn complete(self, plan: &mut Plan, members: &[Member]) {
        let (warnings, notes) = (take(&mut plan.warnings), take(&mut plan.notes));
        let projects = members.iter().filter(|member| member.alone.listed > 0);
        let names = Vec::from_iter(projects.map(|member| &*member.name));
        if names.len() > 1 {
            let (count, names) = (names.len(), names.join(", "));
            plan.note(format!("{count} projects are levelled together: {names}"));
        }
        let mut said = Vec::new();
        for member in members {
            for Warning { place, message } in &member.alone.warnings {
                let place = Some(member.place(place.as_ref()));
                // Sheets that share a side table each warn of it.
                let warning = Warning { place, message: message.clone() };
                if !plan.warnings.contains(&warning) {
                    plan.warnings.push(warning);
                }
                said.push(message);
            }
            // Another file may give the capacity that this one lacks.
            for note in member.alone.notes.iter().filter(|note| !note.starts_with(NO_CAPACITY)) {
                plan.note(format!("{}: {note}", member.name));
                said.push(note);
            }
        }
        plan.warnings.extend(self.warnings);
        for Warning { place, message } in warnings {
            if is_news(&message, &said) {
                let place = origin(place.as_ref(), members).map(|(it, at)| it.place(at.as_ref()));
                plan.warnings.push(Warning { place, message });
            }
        }
        plan.notes.extend(self.notes);
        plan.notes.extend(notes.into_iter().filter(|note| is_news(note, &said)));
    }
}

/// Whether `message` has a subject that none of `said` has under the same text.
fn is_news(message: &str, said: &[&String]) -> bool {
    let Some((text, subjects)) = message.split_once(": \"") else {
        return said.iter().all(|other| *other != message);
    };
    let named = subjects.rsplit_once('"').map_or(subjects, |(named, _)| named);
    let is_known = |subject: &str| {
        let subject = format!("\"{subject}\"");
        said.iter().any(|other| other.starts_with(text) && other.contains(&subject))
    };
    !named.split("\", \"").all(is_known)
}

/// An error from lowering the joined list, with the file and the place that it stems from.
pub(super) fn in_its_file(error: Error, members: &[Member]) -> Error {
    match origin(error.place(), members) {
        Some((member, place)) => error.moved_to(place).in_file(&member.file),
        None => error.moved_to(None),
    }
}

/// The member and the place in it that a line of the joined list stands for.
fn origin<'a>(place: Option<&Place>, members: &'a [Member]) -> Option<(&'a Member, Option<Place>)> {
    let &Place::Line(mut line) = place? else { return None };
    for member in members {
        let rows = &member.statement.list.rows;
        let lines = rows.len() + usize::from(!rows.is_empty());
        if line <= lines {
            // The first line is the project's summary.
            let line = rows[line.checked_sub(2)?].line;
            let is_sheet = member.alone.format == Some(Format::Xlsx);
            let place = if is_sheet { Place::Row(line) } else { Place::Line(line) };
            return Some((member, (line > 0).then_some(place)));
        }
        line -= lines;
    }
    None
}

impl Member {
    /// A place of this member, as one among all files.
    fn place(&self, within: Option<&Place>) -> Place {
        let mut name = self.file.display().to_string();
        match (within, &self.alone.instance) {
            (Some(Place::Named(place)), _) => put!(name, ": {place}"),
            (Some(place), Some(sheet)) => put!(name, ": sheet {sheet:?}, {place}"),
            (Some(place), None) => put!(name, ": {place}"),
            (None, Some(instance)) => put!(name, ": {instance:?}"),
            (None, None) => {}
        }
        Place::Named(name)
    }
}
