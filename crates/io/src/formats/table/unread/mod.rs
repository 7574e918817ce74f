//! Accounts for every sheet, table and column.
//!
//! Each gets its [`Usage`] here and nowhere else, and the only way to one that is neither read nor
//! the caller's choice is [`Account::unread`], which writes the message too.

mod doubt;

use std::collections::{BTreeSet, HashSet};

pub(super) use doubt::{Doubt, is_suspect_table, is_time};

use super::entries::Table;
use super::record::Record;
use super::side_tables::SideTable;
use super::vocabulary::folded;
use crate::basics::{Advice, Argument, Place, Remedy, advice, and_more, quoted};
use crate::plan::{Plan, ReadOptions, SourceColumn, SourceTable, Usage, Warning};

/// The most that one message names. `inspect` lists all.
const MAX_NAMED: usize = 200;

/// A sheet that is not divided into tables for this plan.
#[derive(Clone)]
pub(super) struct OtherSheet<'a> {
    pub(super) name: &'a str,
    pub(super) records: &'a [Record],
    pub(super) why: Why,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Why {
    /// It has tasks of its own, or serves only a sheet that has.
    OtherPlan,
    Hidden,
    /// Hidden, and damaged or too large.
    Unreadable,
    /// It only sums up other sheets.
    Pivot,
    Empty,
}

struct Message {
    /// `None` for a note.
    place: Option<Place>,
    text: Advice,
    subjects: Vec<String>,
}

pub(super) struct Account<'a> {
    options: &'a ReadOptions,
    /// The sheet of the tasks, in a workbook.
    sheet: Option<&'a str>,
    /// The `name_key` of each resource and each group of them.
    resources: &'a HashSet<String>,
    tables: Vec<SourceTable>,
    messages: Vec<Message>,
}

/// Whether the caller gave the role `ignore` to the sheet, table or column with this `name`.
pub(super) fn is_ignored(name: &str, options: &ReadOptions) -> bool {
    let key = folded(name);
    let ignored = options.columns.iter().filter(|given| folded(&given.0) == "ignore");
    !key.is_empty() && ignored.into_iter().any(|given| folded(&given.1) == key)
}

impl<'a> Account<'a> {
    pub(super) fn new(
        sheet: Option<&'a str>,
        resources: &'a HashSet<String>,
        options: &'a ReadOptions,
    ) -> Self {
        Self { options, sheet, resources, tables: Vec::new(), messages: Vec::new() }
    }

    /// Names `subject` in a warning at `place`, or without one in a note.
    fn unread(&mut self, place: Option<Place>, text: impl Into<Advice>, subject: String) -> Usage {
        let (text, usage) =
            (text.into(), if place.is_some() { Usage::Suspect } else { Usage::Unread });
        match self.messages.iter_mut().find(|it| it.text == text) {
            Some(message) => message.subjects.push(subject),
            None => self.messages.push(Message { place, text, subjects: vec![subject] }),
        }
        usage
    }

    fn place(&self, line: usize) -> Place {
        if self.sheet.is_some() { Place::Row(line) } else { Place::Line(line) }
    }

    pub(super) fn add_tasks(&mut self, table: &Table) {
        let (columns, place) = (&table.columns, self.place(table.first_line));
        let tasks: Vec<&Record> = table.entries.iter().flat_map(|it| it.records()).collect();
        let mut listed = Vec::new();
        for (column, header) in columns.titles.iter().enumerate() {
            if header.is_empty() && tasks.iter().all(|task| task.cell(column).is_empty()) {
                continue;
            }
            let usage = columns.usage(column).unwrap_or_else(|| {
                let label = quoted(&columns.label(column));
                match columns.doubt_about(column, &tasks, self.resources) {
                    Some(doubt) => self.unread(Some(place.clone()), doubt.warning(), label),
                    None => self.unread(None, "columns that are not read", label),
                }
            });
            listed.push(SourceColumn { number: column + 1, header: header.clone(), usage });
        }
        let (sheet, usage) = (self.sheet.map(String::from), Usage::Read("tasks"));
        self.tables.push(SourceTable { sheet, place: Some(place), usage, columns: listed });
    }

    pub(super) fn add_side_table(&mut self, table: &SideTable) {
        let place = self.place(table.header.line);
        let at = table.body.on_its_sheet(place.clone());
        let all = || std::iter::once(table.header).chain(table.rows());
        let used: BTreeSet<usize> = all().flat_map(Record::filled).map(|cell| cell.0).collect();
        let usage = match table.kind.name() {
            Some(name) => Usage::Read(name),
            None if table.is_ignored(self.options) => Usage::Ignored,
            None => {
                let titles = table.header.filled().map(|cell| cell.1).collect::<Vec<_>>();
                let mut subject = quoted(&titles.join(", "));
                if !table.caption.is_empty() {
                    subject = format!("{} with {subject}", quoted(table.caption));
                }
                let subject = match table.body.sheet {
                    Some(sheet) => format!("the sheet {} ({subject})", quoted(sheet)),
                    None => format!("{subject} at {place}"),
                };
                let names = [table.caption, table.body.sheet.unwrap_or("")];
                if doubt::is_suspect_table(&names, &Vec::from_iter(all()), self.resources) {
                    let text = "tables that may affect the schedule are not read ({} leaves out a \
                                sheet, or a table by its first header)";
                    self.unread(Some(at.clone()), advice(text, [ignore_by_name()]), subject)
                } else {
                    self.unread(None, "tables that are not read", subject)
                }
            }
        };
        let mut columns = Vec::new();
        for column in used {
            let usage = match usage {
                Usage::Read(kind) => self.side_column(table, kind, column, &at),
                whole => whole,
            };
            let header = table.header.cell(column).to_owned();
            columns.push(SourceColumn { number: column + 1, header, usage });
        }
        let sheet = table.body.sheet.or(self.sheet).map(String::from);
        self.tables.push(SourceTable { sheet, place: Some(place), usage, columns });
    }

    fn side_column(&mut self, table: &SideTable, kind: &str, column: usize, at: &Place) -> Usage {
        let header = table.header.cell(column);
        if let Some(field) = table.fields.iter().find(|field| field.1 == column) {
            return Usage::Read(field.0.name());
        } else if is_ignored(header, self.options) {
            return Usage::Ignored;
        }
        let label = if header.is_empty() { (column + 1).to_string() } else { header.to_owned() };
        let label = quoted(&label);
        if !doubt::is_suspect_column(table, column, self.resources) {
            return self.unread(None, format!("columns of {kind} that are not read"), label);
        }
        let text = format!(
            "columns of {kind} that may affect the schedule are not read ({{}} leaves one out)"
        );
        self.unread(Some(at.clone()), advice(text, [ignore_by_name()]), label)
    }

    pub(super) fn add_sheet(&mut self, &OtherSheet { name, records, why }: &OtherSheet) {
        let rows: Vec<&Record> = records.iter().filter(|record| !record.is_blank()).collect();
        let usage = match why {
            _ if is_ignored(name, self.options) => Usage::Ignored,
            Why::OtherPlan => {
                if self.options.instance.is_some() {
                    self.unread(None, "sheets of other plans are not read", quoted(name));
                }
                Usage::OtherPlan
            }
            Why::Hidden if !doubt::is_suspect_table(&[name], &rows, self.resources) => {
                self.unread(None, "hidden sheets are not read", quoted(name))
            }
            Why::Hidden | Why::Unreadable => {
                let text = "hidden sheets that may affect the schedule are not read (unhide one, or \
                            leave it out with {})";
                let place = Place::Named(format!("sheet {name:?}"));
                self.unread(Some(place), advice(text, [ignore_by_name()]), quoted(name))
            }
            Why::Pivot => self.unread(None, "pivot tables are not read", quoted(name)),
            Why::Empty => self.unread(None, "sheets without cells are not read", quoted(name)),
        };
        let sheet = Some(name.to_owned());
        self.tables.push(SourceTable { sheet, place: None, usage, columns: Vec::new() });
    }

    /// Gives `plan` the tables, and the messages ahead of its own.
    pub(super) fn close(self, plan: &mut Plan) {
        let (mut warnings, mut notes) = (Vec::new(), Vec::new());
        for Message { place, text, subjects } in self.messages {
            let (named, others) = subjects.split_at(subjects.len().min(MAX_NAMED));
            let message =
                format!("{}: {}", text.worded(self.options.wording), and_more(named, others.len()));
            match place {
                Some(_) => warnings.push(Warning { place, message }),
                None => notes.push(message),
            }
        }
        plan.warnings.splice(..0, warnings);
        plan.notes.splice(..0, notes);
        plan.source_tables = self.tables;
    }
}

impl SideTable<'_> {
    /// Whether the caller left out its sheet, its caption or its first header.
    pub(super) fn is_ignored(&self, options: &ReadOptions) -> bool {
        let first = self.header.filled().next().map_or("", |cell| cell.1);
        let first = if self.kind.name().is_none() { first } else { "" };
        [self.body.sheet.unwrap_or(""), self.caption, first]
            .iter()
            .any(|it| is_ignored(it, options))
    }
}

fn ignore_by_name() -> Remedy {
    Remedy::column("ignore", Argument::Placeholder("NAME"))
}
