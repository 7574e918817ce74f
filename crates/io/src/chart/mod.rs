//! Pictures of a schedule: a Gantt chart for the terminal or as SVG, and the HTML report.

mod axis;
mod html;
mod load;
mod plane;
mod svg;
mod terminal;
mod waits;
mod words;

pub(crate) use html::write as write_html;
pub(crate) use svg::write as write_svg;
pub use terminal::GanttOptions;

use chainspan_core::{LinkKind, Schedule, TaskId, Time};

use crate::{DateTime, Error, Plan, Report, Summary};
use axis::Axis;
use load::Load;
use waits::{Wait, Waits};
use words::Words;

/// A schedule with all that the pictures say about it.
struct Chart<'a> {
    plan: &'a Plan,
    schedule: &'a Schedule,
    makespan: Time,
    axis: Axis<'a>,
    words: Words<'a>,
    /// One for each of the plan's own tasks.
    spans: Vec<Span>,
    /// One for each resource.
    loads: Vec<Load>,
    waits: Waits,
}

/// A start and a finish, with their dates if the plan has any.
#[derive(Clone, Copy)]
struct Span {
    start: Time,
    finish: Time,
    dates: Option<(DateTime, DateTime)>,
}

/// A row of a Gantt chart or of the task table.
enum Row<'a> {
    Task { task: TaskId, depth: usize },
    Summary { summary: &'a Summary, span: Span },
    Machine { resource: usize, operations: Vec<TaskId> },
}

impl<'a> Chart<'a> {
    fn new(report: &Report<'a>) -> Result<Self, Error> {
        let (plan, schedule) = (report.plan, report.schedule()?);
        let loads = Load::of_each(&plan.project, schedule);
        let waits = Waits::new(plan, schedule, &loads);
        let makespan = schedule.makespan();
        let span = |task| {
            let (start, finish) = (schedule.start(task), schedule.finish(task));
            Span { start, finish, dates: plan.dates(schedule, task) }
        };
        let spans: Vec<Span> = plan.tasks().map(span).collect();
        let (axis, words) = (Axis::new(plan, makespan), Words::new(plan, makespan, &spans));
        Ok(Self { plan, schedule, makespan, axis, words, spans, loads, waits })
    }

    /// The rows of the Gantt chart: the machines of a shop, else the outline.
    fn rows(&self) -> Vec<Row<'a>> {
        if !self.plan.is_shop() {
            return self.outline();
        }
        let project = &self.plan.project;
        let mut machines = vec![Vec::new(); project.resources().len()];
        for task in self.plan.tasks() {
            for (machine, _) in project.task(task).demands() {
                machines[machine.index()].push(task);
            }
        }
        let row = |(resource, operations)| Row::Machine { resource, operations };
        machines.into_iter().enumerate().map(row).collect()
    }

    /// The tasks in the file's order, each summary above its first.
    fn outline(&self) -> Vec<Row<'a>> {
        let spans = self.plan.summary_spans(self.schedule);
        let mut summaries = self.plan.summaries.iter().zip(spans).peekable();
        let (mut rows, mut open_until) = (Vec::new(), Vec::new());
        for task in self.plan.tasks() {
            while open_until.pop_if(|end| *end <= task.index()).is_some() {}
            while let Some((summary, (start, finish))) =
                summaries.next_if(|(summary, _)| summary.tasks.start <= task.index())
            {
                open_until.push(summary.tasks.end);
                rows.push(Row::Summary { summary, span: self.span(start, finish) });
            }
            rows.push(Row::Task { task, depth: open_until.len() });
        }
        rows
    }

    /// A row's name, and how many summaries it lies inside.
    fn label(&self, row: &Row<'a>) -> (&'a str, usize) {
        match *row {
            Row::Task { task, depth } => (self.words.name(task), depth),
            Row::Summary { summary, .. } => (&summary.name, summary.depth),
            Row::Machine { resource, .. } => (self.plan.project.resources()[resource].name(), 0),
        }
    }

    fn times(&self, task: TaskId) -> Span {
        self.spans[task.index()]
    }

    fn span(&self, start: Time, finish: Time) -> Span {
        Span { start, finish, dates: self.plan.span_dates(start, finish) }
    }

    /// The share of a resource's capacity that the schedule uses.
    fn usage(&self, resource: usize) -> f64 {
        let capacity = self.plan.project.resources()[resource].capacity();
        self.loads[resource].usage(capacity, self.makespan)
    }

    /// What a task waits for, as the object of those words.
    fn describe_wait(&self, task: TaskId) -> String {
        let words = &self.words;
        match self.waits.of(task) {
            Wait::ProjectStart => "the start of the project".to_owned(),
            Wait::FixedStart => "its fixed start".to_owned(),
            Wait::Release => "its release date".to_owned(),
            Wait::Nothing => "nothing: it could start earlier".to_owned(),
            Wait::Link { link, on } => {
                let (end, bound) = match link.kind() {
                    LinkKind::FinishToStart => ("finish", ""),
                    LinkKind::StartToStart => ("start", ""),
                    LinkKind::FinishToFinish => ("finish", ", to finish"),
                    LinkKind::StartToFinish => ("start", ", to finish"),
                };
                let lag = match link.lag() {
                    0 => String::new(),
                    lag @ 1.. => format!(" plus {}", words.length(lag)),
                    lag => format!(" less {}", words.length(-lag)),
                };
                format!("the {end} of {}{lag}{bound}", words.mention(on))
            }
            Wait::Resource { resource, on, ready } => format!(
                "{}, held by {} (ready since {})",
                words::shortened(self.plan.project.resource(resource).name(), 40),
                words.mention(on),
                words.start(ready),
            ),
        }
    }

    /// Where on `axis` a task stood ready, held back by a resource alone.
    fn queued(&self, axis: &Axis, task: TaskId) -> Option<(f64, f64)> {
        let ready = self.waits.queued_since(task)?;
        Some((axis.start(ready), axis.start(self.schedule.start(task))))
    }
}
