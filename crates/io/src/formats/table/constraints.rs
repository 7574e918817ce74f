//! The dates that hold a task back, in place or to a finish.

use super::columns::Columns;
use super::dates::Flag;
use super::dialect::Dialect;
use super::durations::{Source, is_in_working_time, warn_of_hours};
use super::entries::{Entry, Table};
use super::progress::Advance;
use super::quantity::is_span;
use super::record::Record;
use super::time_reader::{Moment, TimeReader};
use super::vocabulary::{Role, is_among, is_manual, is_nothing, look_up};
use crate::basics::Error;
use crate::plan::Constraint::{
    Began, FinishBy, FinishFrom, FinishOn, MustFinishBy, StartBy, StartFrom, StartOn,
};
use crate::plan::{Constraint, Findings};
use crate::time::Calendar;

/// A constraint with its moment as the table has it.
#[derive(Clone, Copy)]
pub(super) struct Stated {
    pub(super) kind: Constraint,
    pub(super) at: Moment,
}

/// All that ties a row to a date.
pub(super) struct Ties {
    pub(super) constraints: Vec<Stated>,
    pub(super) floats_late: bool,
    pub(super) advance: Advance,
}

/// Microsoft Project's names, abbreviations and numbers, then Primavera's names and codes.
const KINDS: [(Constraint, &str); 6] = [
    (
        StartFrom,
        "startnoearlierthan anfangnichtfruherals nocomenzarantesdel debutauplustotle naoiniciarantesde \
        snet 4 startonorafter csmsoa",
    ),
    (
        StartOn,
        "muststarton mussanfangenam debecomenzarel doitcommencerle deveiniciarem mso 2 starton \
        mandatorystart csmso csmandstart",
    ),
    (
        StartBy,
        "startnolaterthan anfangnichtspaterals nocomenzardespuesdel debutauplustardle \
        naoiniciardepoisde snlt 5 startonorbefore csmsob",
    ),
    (
        FinishFrom,
        "finishnoearlierthan endenichtfruherals nofinalizarantesdel finauplustotle naoterminarantesde \
        fnet 6 finishonorafter csmeoa",
    ),
    (
        FinishOn,
        "mustfinishon mussendenam debefinalizarel doitfinirle deveterminarem mfo 3 finishon \
        mandatoryfinish csmeo csmandfin",
    ),
    (
        FinishBy,
        "finishnolaterthan endenichtspaterals nofinalizardespuesdel finauplustardle \
        naoterminardepoisde fnlt 7 finishonorbefore csmeob",
    ),
];

const UNCONSTRAINED: &str =
    "assoonaspossible sofruhwiemoglich loantesposible desquepossible omaisbrevepossivel asap 0";

/// The first is what our own tables say.
pub(super) const AS_LATE_AS_POSSIBLE: [&str; 2] = [
    "as late as possible",
    "aslateaspossible sospatwiemoglich lomastardeposible leplustardpossible omaistardepossivel alap \
    csalap 1",
];

struct Reader<'a> {
    record: &'a Record,
    columns: &'a Columns,
    time_reader: &'a TimeReader,
    calendar: &'a Calendar,
    findings: &'a mut Findings,
    found: Vec<Stated>,
    floats_late: bool,
}

/// What is known of a row from outside its dates.
pub(super) struct RowStatus<'a> {
    pub(super) advance: Advance,
    /// When it and its resources work.
    pub(super) calendar: &'a Calendar,
    /// It may not start before its stored start.
    pub(super) keeps_start: bool,
}

pub(super) fn of(
    entry: &Entry,
    row_status: RowStatus,
    columns: &Columns,
    time_reader: &TimeReader,
    findings: &mut Findings,
) -> Result<Ties, Error> {
    let RowStatus { mut advance, calendar, keeps_start } = row_status;
    let (record, found, floats_late) = (entry.record, Vec::new(), false);
    let mut reader =
        Reader { record, columns, time_reader, calendar, findings, found, floats_late };
    for &column in columns.all(Role::Release) {
        reader.add(StartFrom, column)?;
    }
    for (role, kind) in [(Role::Fixed, StartOn), (Role::HardDeadline, MustFinishBy)] {
        columns.first(role).map_or(Ok(()), |column| reader.add(kind, column))?;
    }
    if let Some(column) = columns.first(Role::ActualStart).filter(|_| entry.is_summary) {
        reader.add(Began, column)?;
    }
    // A due date that gave the task its duration is its finish, not a limit on that.
    let is_finish =
        |&column: &usize| entry.length.source == Source::Dates && columns.end() == Some(column);
    for &column in columns.all(Role::Deadline).iter().filter(|column| !is_finish(column)) {
        reader.add_or_warn(FinishBy, column);
    }
    reader.read_typed();
    reader.read_planned_dates(entry.is_summary);
    if advance.has_begun {
        reader.give_way_to(&mut advance);
    } else if let Some(column) =
        columns.first(Role::Start).filter(|_| keeps_start && !entry.is_summary)
    {
        reader.add_or_warn(StartFrom, column);
    }
    Ok(Ties { constraints: reader.found, floats_late: reader.floats_late, advance })
}

/// Where projects state different starts, holds each back to its own.
pub(super) fn hold_projects(ties: &mut [Ties], table: &Table, time_reader: &TimeReader) {
    let (mut starts, mut summary) = (Vec::new(), None);
    for (row, entry) in table.entries.iter().enumerate() {
        summary = if entry.parent.is_none() { entry.is_project.then_some(row) } else { summary };
        let date = time_reader.date(table.columns.cell(entry.record, Role::ProjectStart));
        starts.extend(date.ok().flatten().map(|date| (summary.unwrap_or(row), date.moment)));
    }
    starts.dedup();
    if !table.projects.names.is_empty() && starts.windows(2).any(|pair| pair[0].1 != pair[1].1) {
        for (row, date) in starts.into_iter().filter(|start| Some(start.1) > time_reader.start) {
            ties[row].constraints.push(Stated { kind: StartFrom, at: Moment::On(date) });
        }
    }
}

/// A summary starts with the task that the table starts first, so that one bears its latest start,
/// unless one has begun. Without stored starts the constraint stays, and is not honoured.
pub(super) fn pass_latest_starts_down(ties: &mut [Ties], table: &Table, time_reader: &TimeReader) {
    let mut firsts = vec![None; ties.len()];
    for (row, entry) in table.entries.iter().enumerate().rev() {
        if !entry.is_summary {
            let start = time_reader.date(table.columns.cell(entry.record, Role::Start));
            let start = start.ok().flatten().map(|date| date.moment);
            firsts[row] = Some((!ties[row].advance.has_begun, start, row));
        } else if let Some((waits, start, first)) = firsts[row]
            && (!waits || start.is_some())
        {
            let latest =
                Vec::from_iter(ties[row].constraints.extract_if(.., |it| it.kind == StartBy));
            ties[first].constraints.extend(latest.into_iter().filter(|_| waits));
        }
        if let Some(parent) = entry.parent {
            firsts[parent] = firsts[parent].into_iter().chain(firsts[row]).min();
        }
    }
}

impl Reader<'_> {
    fn add(&mut self, kind: Constraint, column: usize) -> Result<(), Error> {
        let at = self.time_reader.moment(self.record, column, kind.bounds_finish())?;
        self.found.extend(at.map(|at| Stated { kind, at }));
        let date = self.time_reader.date(self.record.cell(column))?;
        if matches!(kind, StartOn | FinishOn)
            && date.is_some_and(|it| !is_in_working_time(it, self.calendar))
        {
            let row = (self.record.line, self.columns.name_of(self.record));
            let what = "fixed dates outside the working times are moved into them";
            warn_of_hours(what, self.calendar, row, self.findings);
        }
        Ok(())
    }

    fn add_or_warn(&mut self, kind: Constraint, column: usize) {
        if self.add(kind, column).is_err() {
            self.time_reader.warn_about(self.record, column, self.findings);
        }
    }

    fn warn(&mut self, text: &'static str) {
        self.findings.warn(self.record.line, text, self.columns.name_of(self.record));
    }

    /// Pairs each column of constraint types with a column of their dates.
    fn read_typed(&mut self) {
        let [types, dates] =
            [Role::ConstraintType, Role::ConstraintDate].map(|it| self.columns.all(it));
        for pair in 0..types.len().max(dates.len()) {
            let name = self.record.optional_cell(types.get(pair).copied());
            let date = dates.get(pair).copied().filter(|&it| !is_nothing(self.record.cell(it)));
            if is_among(UNCONSTRAINED, name) || is_nothing(name) && date.is_none() {
                continue;
            }
            if is_among(AS_LATE_AS_POSSIBLE[1], name) {
                self.floats_late = true;
                continue;
            }
            match look_up(&KINDS, name).zip(date) {
                Some((kind, column)) => self.add_or_warn(kind, column),
                None => self.warn("constraints that lack a date or a known type are not honoured"),
            }
        }
    }

    /// The start and finish are computed anew, unless a mode or one of Primavera's flags holds them.
    fn read_planned_dates(&mut self, is_summary: bool) {
        let has_types =
            self.columns.has(Role::ConstraintType) && self.columns.has(Role::ConstraintDate);
        for role in [Role::Start, Role::Finish, Role::ActualFinish] {
            let Some(column) = self.columns.first(role) else { continue };
            self.time_reader.warn_about(self.record, column, self.findings);
            let cell = self.record.cell(column);
            let Some(date) = self.time_reader.date(cell).ok().flatten() else {
                if role != Role::ActualFinish
                    && self.columns.dialect != Dialect::Own
                    && is_span(cell)
                {
                    self.report_time(cell);
                }
                continue;
            };
            let kind = match (role, date.flag) {
                _ if is_summary => continue,
                (_, Some(Flag::Actual)) => continue,
                (Role::Start, _) if is_manual(self.columns.cell(self.record, Role::Mode)) => {
                    StartFrom
                }
                (_, Some(Flag::Constrained)) if !has_types => {
                    let text = "a start with an asterisk counts as a release date, and a finish as a deadline";
                    self.findings.note(text, self.columns.name_of(self.record));
                    if role == Role::Start { StartFrom } else { FinishBy }
                }
                _ => continue,
            };
            self.add_or_warn(kind, column);
        }
    }

    fn report_time(&mut self, cell: &str) {
        if cell.contains(':') {
            self.findings.warn(
                self.record.line,
                "times of day without a date are not read as such",
                cell,
            );
        } else {
            self.findings.note("starts and finishes that are no dates are computed anew", "");
        }
    }

    /// Nothing moves a task that has begun, but one that is still running can be late.
    fn give_way_to(&mut self, advance: &mut Advance) {
        let of_kind = |kind| self.found.iter().find(|it| it.kind == kind).map(|it| it.at);
        advance.start = advance.start.or(of_kind(StartOn));
        if advance.start.or(advance.finish).is_none() {
            if of_kind(FinishOn).is_none() {
                self.warn(
                    "tasks with progress but no start date have what remains scheduled as new work",
                );
            }
            if !advance.is_finished {
                return;
            }
        }
        let stays =
            |it: &Stated| !advance.is_finished && matches!(it.kind, FinishBy | MustFinishBy);
        let (count, name) = (self.found.len(), self.columns.name_of(self.record));
        self.found.retain(stays);
        if self.found.len() < count {
            let text =
                "constraints do not bind work that has begun, nor deadlines work that is done";
            self.findings.note(text, name);
        }
        self.floats_late = false;
    }
}
