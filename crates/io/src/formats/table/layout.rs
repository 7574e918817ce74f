//! Finds the parts of a table: title, header, tasks, capacities and side tables.

use std::collections::{HashMap, HashSet};

use super::columns::Columns;
use super::dates::is_date;
use super::header::find_header;
use super::projects::Projects;
use super::record::{Record, is_apart};
use super::side_tables::{Field, Kind, SideTables, caption_above, recognise};
use super::unread::is_ignored;
use super::vocabulary::{self, Role, hints_at_scheduling, is_nothing, meaning};
use super::{continuations, headerless, quantity};
use crate::basics::Error;
use crate::plan::{Findings, ReadOptions};

pub(super) struct Layout<'a> {
    pub(super) columns: Columns,
    pub(super) title: Option<String>,
    pub(super) tasks: Vec<&'a Record>,
    /// By the line of a task, the further rows that give it links or resources.
    pub(super) continuations: HashMap<usize, Vec<&'a Record>>,
    /// The first row of bare separators or totals with tasks below it, and how many lie above it.
    pub(super) gap: Option<(usize, usize)>,
    pub(super) capacity_rows: Vec<&'a Record>,
    pub(super) side_tables: SideTables<'a>,
    /// What rows above the header state for the whole plan, such as its status date.
    pub(super) settings: Vec<(Role, &'a Record, &'a str)>,
    pub(super) projects: Projects,
    pub(super) first_line: usize,
}

impl<'a> Layout<'a> {
    /// A table without rows, whose header is on `first_line`.
    pub(super) fn of(columns: Columns, first_line: usize) -> Self {
        Self {
            columns,
            title: None,
            tasks: Vec::new(),
            continuations: HashMap::new(),
            gap: None,
            capacity_rows: Vec::new(),
            side_tables: SideTables::default(),
            settings: Vec::new(),
            projects: Projects::default(),
            first_line,
        }
    }

    pub(super) fn find(
        records: &'a [Record],
        other_tables: SideTables<'a>,
        other_sheets: &[&str],
        has_changeovers: bool,
        options: &ReadOptions,
        findings: &mut Findings,
    ) -> Result<Self, Error> {
        let found = find_header(records, options).map(|header| header.index);
        let first = found.or_else(|| records.iter().position(|record| record.filled().count() > 1));
        let first = first.ok_or_else(|| {
            Error::invalid("no row has two cells, so there is no table of tasks")
                .with_remedy("separate the columns with commas, semicolons or tabs")
        })?;
        let (above, rest) = records.split_at(first);
        let at_first = |error: Error| error.at(findings.place(rest[0].line));
        let has_header = found.is_some() || !rest[0].filled().any(|cell| quantity::is_span(cell.1));
        let (header, body) = if has_header { (Some(&rest[0]), &rest[1..]) } else { (None, rest) };
        let mut columns = Columns::new(header, body, options).map_err(at_first)?;
        if !has_header {
            headerless::infer(&mut columns, body, findings)?;
        }
        let mut layout = Self::of(columns, rest[0].line);
        layout.read_preamble(above, findings);
        layout.sort_rows(header, body, findings);
        if let Some(header) = header {
            layout.check_shifts(header, findings)?;
        }
        layout.side_tables.0.extend(other_tables.0);
        layout.ignore_elsewhere(other_sheets, options).map_err(findings.at(rest[0].line))?;
        let Self { columns, tasks, capacity_rows, side_tables, .. } = &mut layout;
        columns.claim_costs(!options.objective.is_empty(), has_changeovers);
        columns.settle(tasks, capacity_rows, side_tables, options, rest[0].line, findings)?;
        let Self { columns, tasks, projects, continuations, .. } = &mut layout;
        *projects = Projects::of_rows(tasks, columns);
        *continuations = continuations::take(tasks, columns, projects, findings);
        projects.settle(tasks, columns, findings);
        Ok(layout)
    }

    /// Leaves out the side tables, and the columns in them, that the caller wants ignored.
    fn ignore_elsewhere(&mut self, sheets: &[&str], options: &ReadOptions) -> Result<(), Error> {
        let mut names = sheets.to_vec();
        for table in &mut self.side_tables.0 {
            let header = table.header;
            names.extend(header.filled().map(|cell| cell.1).chain([table.caption]));
            if table.is_ignored(options) {
                table.forget();
            }
            // What a row is about stays, since a column of tasks may have the same header.
            let key = table.task_field();
            table.fields.retain(|&(field, column)| {
                matches!(field, Field::Name | Field::Resource | Field::Predecessor)
                    || Some(field) == key
                    || !is_ignored(header.cell(column), options)
                    || self.columns.titles.iter().any(|title| title == header.cell(column))
            });
        }
        let names: HashSet<String> = names.into_iter().map(vocabulary::folded).collect();
        let mut wanted = self.columns.ignored_elsewhere.iter();
        let missing = wanted.find(|name| !names.contains(&vocabulary::folded(name)));
        missing.map_or(Ok(()), |name| Err(self.columns.lack_of(name)))
    }

    /// An unquoted list of links pushes its rest into the next column. Where the row's last cells
    /// are empty, only their number shows it.
    fn check_shifts(&self, header: &Record, findings: &Findings) -> Result<(), Error> {
        let width = header.cells.len();
        let is_long = |task: &&&Record| task.cells.len() > width;
        let columns = [Role::Predecessors, Role::Successors].map(|role| self.columns.all(role));
        let links = columns.concat();
        // A writer that ends every row with a separator shifts nothing.
        if self.tasks.iter().all(|task| is_long(&task))
            || !self.tasks.iter().any(|task| is_long(&task))
        {
            return Ok(());
        }
        let ids: HashSet<&str> = (self.tasks.iter())
            .flat_map(|task| {
                [Role::Id, Role::Task, Role::Outline].map(|role| self.columns.cell(task, role))
            })
            .filter(|id| !id.is_empty())
            .collect();
        let spills = |task: &&&Record| {
            links.iter().any(|&column| {
                !header.cell(column + 1).is_empty()
                    && !links.contains(&(column + 1))
                    && !is_nothing(task.cell(column))
                    && ids.contains(task.cell(column + 1))
            })
        };
        self.tasks.iter().filter(is_long).find(spills).map_or(Ok(()), |task| {
            let cause = "the row has more cells than the header, and its links seem to run on into the next column";
            Err(Error::ambiguous(cause)
                .at(findings.place(task.line))
                .with_remedy("put the list of links in quotes, or remove the extra cells"))
        })
    }

    pub(super) fn is_capacity_row(&self, record: &Record) -> bool {
        let is_label = |cell: &str| meaning(cell).is_some_and(|each| each.role == Role::Capacity);
        let label = record.filled().map(|cell| cell.1).find(|cell| is_label(cell));
        label.is_some_and(|label| self.is_bare(record, label))
            && !quantity::is_span(self.columns.cell(record, Role::Duration))
    }

    /// Above the foot of the table, a total must also lack the id that tasks have.
    fn is_sum(&self, record: &Record, label: &str, is_at_foot: bool) -> bool {
        let lacks_id = || {
            self.columns.first(Role::Id).is_some() && self.columns.cell(record, Role::Id).is_empty()
        };
        (vocabulary::is_subtotal(label)
            || vocabulary::is_total(label) && (is_at_foot || lacks_id()))
            && self.is_bare(record, label)
    }

    /// Whether the row has nothing but `label` where a task has its id and its place in the plan.
    fn is_bare(&self, record: &Record, label: &str) -> bool {
        let roles = [Role::Id, Role::Predecessors, Role::Level, Role::Outline];
        roles
            .iter()
            .map(|&role| self.columns.cell(record, role))
            .all(|cell| cell == label || is_nothing(cell))
    }

    /// A row under the header that holds units, such as `days` or `(kg)`, where tasks have data.
    fn is_unit_row(&self, record: &Record) -> bool {
        let is_remark = |cell: &str| {
            cell.starts_with(['(', '[']) && cell.ends_with([')', ']']) || is_nothing(cell)
        };
        let cell = |role| self.columns.cell(record, role);
        let is_nameless = [Role::Id, Role::Name, Role::Task].into_iter().map(cell).all(is_remark);
        let has_digits =
            record.filled().any(|cell| cell.1.contains(|each: char| each.is_ascii_digit()));
        vocabulary::unit(cell(Role::Duration)).is_some() || is_nameless && !has_digits
    }

    /// Whether the tasks end at `index`, and side tables begin. A task without a duration can read
    /// like the header of most kinds, so all but resources need an empty row above them.
    fn opens_side_table(&self, body: &'a [Record], index: usize) -> bool {
        if self.columns.dialect.is_tracker() {
            return false;
        }
        let kind = |at: usize, caption| Some(recognise(&body[at..], caption, "")?.kind);
        if !is_apart(body, index) {
            return kind(index, "") == Some(Kind::Resources);
        }
        let next = (index + 1..body.len()).find(|&next| !body[next].is_blank());
        let captioned = next.filter(|&next| caption_above(body, next) == Some(index));
        let caption = body[index].lone_cell().unwrap_or("");
        let opens = |at, caption| kind(at, caption).is_some() || self.is_foreign_header(body, at);
        opens(index, "") || captioned.is_some_and(|next| opens(next, caption))
    }

    /// Whether the row at `index` heads a table of no known kind, and is no summary or faulty task.
    fn is_foreign_header(&self, body: &'a [Record], index: usize) -> bool {
        let (record, columns) = (&body[index], &self.columns);
        let has_digit = |cell: &str| cell.contains(|each: char| each.is_ascii_digit());
        if record.lone_cell().is_some() || record.filled().any(|cell| has_digit(cell.1)) {
            return false;
        }
        let next = body.get(index + 1).filter(|it| !it.is_blank() && !is_apart(body, index + 1));
        let (Some(next), Some(last)) = (next, self.tasks.last()) else { return false };
        let timed = [Role::Duration, Role::Start].into_iter().find(|&role| columns.has(role));
        let time = |record: &'a Record| timed.map_or("", |role| columns.cell(record, role));
        let is_known =
            |cell: &(usize, &str)| meaning(cell.1).is_some() || hints_at_scheduling(cell.1);
        let lacks_number = |row| !has_digit(columns.cell(row, Role::Id));
        if !is_nothing(time(record)) {
            return record.filled().filter(is_known).count() > 1
                || lacks_number(record) && !lacks_number(last)
                || !quantity::is_span(time(next)) && timed == Some(Role::Duration);
        }
        // No task follows such a summary.
        let is_task = |row: &'a Record| {
            quantity::is_span(time(row)) || is_date(columns.cell(row, Role::Start))
        };
        let mut block = (index..body.len()).take_while(|&at| at == index || !is_apart(body, at));
        let has_same_columns = record.filled().map(|it| it.0).eq(next.filled().map(|it| it.0));
        (has_same_columns || lacks_number(record) && !lacks_number(last))
            && !block.any(|at| is_task(&body[at]))
    }

    fn sort_rows(&mut self, header: Option<&Record>, body: &'a [Record], findings: &mut Findings) {
        let mut blank = None;
        for (index, record) in body.iter().enumerate() {
            let Some((_, label)) = record.filled().next() else {
                blank =
                    blank.or((record.cells.len() > 1).then_some((record.line, self.tasks.len())));
                continue;
            };
            let duration = self.columns.cell(record, Role::Duration);
            let is_timed = duration.starts_with(|first: char| first.is_ascii_digit());
            if header.is_some_and(|header| header.filled().eq(record.filled())) {
                continue;
            }
            if !is_timed && self.opens_side_table(body, index) {
                self.side_tables.0.extend(SideTables::below(&body[index..]).0);
                break;
            }
            if !is_timed && self.is_capacity_row(record) {
                self.capacity_rows.push(record);
            } else if self.tasks.is_empty() && !is_timed && self.is_unit_row(record) {
                self.columns.unit = vocabulary::unit(duration).or(self.columns.unit);
                findings.note("the row under the header is read as units, not as a task", "");
            } else if self.is_sum(record, label, body.len() - index < 10) {
                findings.note("rows of totals are left out", label);
                blank = blank.or(Some((record.line, self.tasks.len())));
            } else {
                self.gap = self.gap.or(blank);
                self.tasks.push(record);
            }
        }
    }
}
