//! The Gantt chart as lines of text.

use chainspan_core::TaskId;
use unicode_width::UnicodeWidthStr;

use super::content::{Chart, ChartRow, Mark};
use super::words::shortened;
use crate::basics::{Error, escape_for_terminal};
use crate::report::Report;

/// How [`Report::gantt`] draws. The default is 80 columns without colour.
#[derive(Clone, Debug)]
pub struct GanttOptions {
    pub(super) width: usize,
    pub(super) colour: bool,
}

impl Default for GanttOptions {
    fn default() -> Self {
        Self { width: 80, colour: false }
    }
}

impl GanttOptions {
    /// 80 columns without colour.
    pub fn new() -> Self {
        Self::default()
    }

    /// Fits every line within `columns`, which is taken as at least 10 and at most 1,000.
    #[must_use]
    pub fn width(mut self, columns: usize) -> Self {
        self.width = columns.clamp(10, 1000);
        self
    }

    /// Colours the bars with ANSI escape codes.
    #[must_use]
    pub fn colour(mut self, colour: bool) -> Self {
        self.colour = colour;
        self
    }
}

/// A character, and the parameters of the escape code that colours it.
type Cell = (char, Option<&'static str>);

const BLANK: Cell = (' ', None);
const CRITICAL: Cell = ('█', Some("31"));
const ORDINARY: Cell = ('▒', Some("34"));
const QUEUED: Cell = ('·', Some("33"));
const SETUP: Cell = ('░', None);
const PAUSED: Cell = ('╌', None);
const GAP: Cell = ('-', None);
const STATUS_DATE: Cell = ('┊', Some("32"));
const FINISH_BY: Cell = ('|', None);
const MISSED: Cell = ('!', Some("1;31"));
const MILESTONE: Cell = ('◆', None);
const SUMMARY: Cell = ('━', None);
const JOB_SYMBOLS: &[u8] = b"123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const JOB_COLOURS: [&str; 12] = [
    "30;41", "30;42", "30;43", "97;44", "30;45", "30;46", "30;101", "30;102", "30;103", "30;104",
    "30;105", "30;106",
];

impl Report<'_> {
    /// The schedule as a Gantt chart for a terminal: a line for each task and summary, or for each
    /// machine of a shop. It is an error if the outcome has no schedule.
    pub fn gantt(&self, options: &GanttOptions) -> Result<String, Error> {
        let chart = Chart::new(self)?;
        let rows = chart.rows();
        let label = |row| {
            let (name, depth) = chart.label(row);
            let indented = " ".repeat(depth.min(8)) + &escape_for_terminal(name);
            chart.caption(row, &indented, (options.width / 3).min(40))
        };
        let labels: Vec<String> = rows.iter().map(label).collect();
        let margin = labels.iter().map(|label| label.width()).max().unwrap_or(0);
        let columns = options.width - margin - 2;

        let (numbers, rule) = heading(&chart, columns);
        let mut text = format!("{:margin$}  {numbers}\n{:margin$} ┌{rule}\n", "", "");
        let mut used = Vec::new();
        for (row, label) in rows.iter().zip(labels) {
            put!(text, "{label}{:1$} │", "", margin - label.width());
            let cells = cells(&chart, row, columns);
            for run in cells.chunk_by(|a, b| a == b) {
                paint(&mut text, run, options.colour);
                if !used.contains(&run[0]) {
                    used.push(run[0]);
                }
            }
            text.push('\n');
        }
        legend(&mut text, &chart, &used, options);
        for (budget, amounts) in chart.plan.describe_spending(chart.schedule) {
            let line = format!("spent {amounts}: {}", escape_for_terminal(budget));
            put!(text, "{}\n", shortened(&line, options.width));
        }
        Ok(text)
    }
}

/// The labels of the axis, and the rule with their marks.
fn heading(chart: &Chart, columns: usize) -> (String, String) {
    let widest = chart.axis.ticks(columns / 8).iter().map(|tick| tick.label.len()).max();
    let (mut labels, mut rule) = (String::new(), vec!['─'; columns]);
    for tick in chart.axis.ticks(columns / (widest.unwrap_or(0) + 2).max(6)) {
        let column = (tick.at * columns as f64).round() as usize;
        let is_clear = labels.is_empty() || labels.len() < column;
        if is_clear && column + tick.label.len() <= columns {
            put!(labels, "{:1$}{2}", "", column - labels.len(), tick.label);
            rule[column] = '┴';
        }
    }
    if let Some(position) = chart.axis.status_date() {
        rule[((position * columns as f64).round() as usize).min(columns - 1)] = '┬';
    }
    (labels, rule.into_iter().collect())
}

/// A row's cells, without trailing blanks.
fn cells(chart: &Chart, row: &ChartRow, columns: usize) -> Vec<Cell> {
    let mut cells = vec![BLANK; columns];
    // Whatever is shorter than a cell still takes one.
    let mut fill = |(from, to): (f64, f64), cell: Cell| {
        let column = |position: f64| (position * columns as f64).round() as usize;
        let first = column(from).min(columns - 1);
        cells[first..column(to).clamp(first + 1, columns)].fill(cell);
    };
    let span = |task: TaskId| chart.axis.span(chart.times(task));
    let duration = |task: TaskId| chart.duration(task);
    // A pause of most of a cell is shown, and a shorter one would only hide the work.
    let pauses = |task: TaskId| chart.pauses(&chart.axis, task, 0.9 / columns as f64);
    // A task's whole span, then its bars, which leave only the gaps of that, then its pauses.
    let layers = |task: TaskId, cell: Cell| {
        let bars = chart.bars(&chart.axis, task);
        let gaps = (bars.len() > 1).then(|| (span(task), GAP));
        let bars = bars.into_iter().map(move |bar| (bar, cell));
        gaps.into_iter().chain(bars).chain(pauses(task).into_iter().map(|pause| (pause, PAUSED)))
    };
    if let Some(position) = chart.axis.status_date() {
        fill((position, position), STATUS_DATE);
    }
    if let Some(queued) = row.task().and_then(|task| chart.queued(&chart.axis, task)) {
        fill(queued, QUEUED);
    }
    chart.setups_in(row).iter().for_each(|setup| fill(chart.axis.setup(setup), SETUP));
    match *row {
        ChartRow::Summary { span, .. } => fill(chart.axis.span(span), SUMMARY),
        ChartRow::Task { task, .. } if duration(task) == 0 => fill(span(task), MILESTONE),
        ChartRow::Task { task, .. } => {
            let cell = if chart.waits.is_critical(task) { CRITICAL } else { ORDINARY };
            layers(task, cell).for_each(|(ends, cell)| fill(ends, cell));
        }
        ChartRow::Machine { ref operations, .. } => {
            // Of the operations that share a cell, the longest is drawn last.
            let mut operations = operations.clone();
            operations.sort_by_key(|&task| duration(task));
            for task in operations.into_iter().filter(|&task| duration(task) > 0) {
                let cell = chart.plan.operation(task).map_or(ORDINARY, |it| job_cell(it.job));
                layers(task, cell).for_each(|(ends, cell)| fill(ends, cell));
            }
        }
    }
    for (mark, time) in chart.marks(row) {
        let Some(position) = chart.axis.mark(time) else { continue };
        // The cell after the date, so that a bar which ends just in time stays whole.
        let cell = &mut cells[((position * columns as f64).round() as usize).min(columns - 1)];
        match mark {
            Mark::Missed => *cell = MISSED,
            _ if [BLANK, STATUS_DATE].contains(cell) => *cell = FINISH_BY,
            _ => {}
        }
    }
    while cells.pop_if(|cell| *cell == BLANK).is_some() {}
    cells
}

fn job_cell(job: usize) -> Cell {
    (char::from(JOB_SYMBOLS[job % JOB_SYMBOLS.len()]), Some(JOB_COLOURS[job % JOB_COLOURS.len()]))
}

/// Writes a run of equal cells.
fn paint(text: &mut String, run: &[Cell], colour: bool) {
    let code = run.first().and_then(|cell| cell.1).filter(|_| colour);
    code.inspect(|code| put!(text, "\x1b[{code}m"));
    text.extend(run.iter().map(|cell| cell.0));
    code.inspect(|_| text.push_str("\x1b[0m"));
}

fn legend(text: &mut String, chart: &Chart, used: &[Cell], options: &GanttOptions) {
    if let Some(jobs) = chart.jobs() {
        let note = match jobs {
            ..=9 => "each digit is a job",
            10..=61 => "jobs count 1-9, A-Z, a-z",
            _ => "jobs count 1-9, A-Z, a-z, then from 1 again",
        };
        put!(text, "{}\n", shortened(note, options.width));
    }
    let meanings = [
        (CRITICAL, "critical"),
        (ORDINARY, "other task"),
        (QUEUED, "waits for a resource"),
        (SETUP, "setup"),
        (PAUSED, "break"),
        (GAP, "gap in a split task"),
        (STATUS_DATE, "status date"),
        (FINISH_BY, "deadline or due date"),
        (MISSED, "missed due date"),
        (MILESTONE, "milestone"),
        (SUMMARY, "summary"),
    ];
    let mut column = 0;
    for (cell, meaning) in meanings.into_iter().filter(|(cell, _)| used.contains(cell)) {
        let meaning = shortened(meaning, options.width - 2);
        let width = 2 + meaning.width();
        if column > 0 {
            let fits = column + 2 + width <= options.width;
            text.push_str(if fits { "  " } else { "\n" });
            column = if fits { column + 2 } else { 0 };
        }
        paint(text, &[cell], options.colour);
        put!(text, " {meaning}");
        column += width;
    }
    if column > 0 {
        text.push('\n');
    }
}
