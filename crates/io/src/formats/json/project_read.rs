//! Reads project JSON. Every key and every reference must be known: none is skipped.

use std::collections::HashMap;

use chainspan_core::{LinkKind, Project, Time};

use super::calendar::{self, read_date};
use super::node::{LineCounter, Node};
use super::tree::{Tree, Value};
use super::{LINK_KINDS, OVERRIDING, STARTED, STRICT};
use crate::formats::benchmarks::shop_operations;
use crate::task_list::{Findings, Hold, Pool, Row, RowLink, TaskList, common_scale};
use crate::text::quoted;
use crate::time::Calendar;
use crate::{DateTime, Error, Place, Plan, ReadOptions, TimeScale, TimeUnit};

const PROJECT_KEYS: [&str; 10] = [
    "$schema",
    "version",
    "title",
    "comment",
    "time_unit",
    "start",
    "calendar",
    "shop",
    "resources",
    "tasks",
];
const TASK_KEYS: [&str; 10] = [
    "id",
    "name",
    "comment",
    "duration",
    "uses",
    "after",
    "release",
    "fixed_start",
    "hold",
    "tasks",
];
const TIME_UNITS: [TimeUnit; 5] =
    [TimeUnit::Minute, TimeUnit::Hour, TimeUnit::Day, TimeUnit::Week, TimeUnit::Month];
/// The most ticks in a unit of time: enough for seconds in months, or for seven decimals.
const FINEST_SCALE: i64 = 10_000_000;

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Plan, Error> {
    let tree = Tree::parse(text)?;
    let root = Node::root(&tree);
    root.check_version()?;
    if root.get("tasks").is_none() && root.get("status").or(root.get("schedule")).is_some() {
        return Err(root
            .fault("this is a schedule, not a project")
            .with_remedy("give the project's file"));
    }
    root.allow_keys(&PROJECT_KEYS)?;
    let units = TIME_UNITS.map(|unit| (unit.name(), unit));
    let unit = root.get("time_unit").map(|node| node.one_of("time unit", &units)).transpose()?;
    let start = root.get("start").map(|node| read_date(node, node.text()?)).transpose()?;
    let start = options.start.or(start);
    let calendar = root.get("calendar").map(calendar::read).transpose()?.unwrap_or_default();

    let mut reader = Reader {
        clock: Clock { start, unit, calendar: &calendar },
        lines: LineCounter::new(text),
        list: TaskList::default(),
        pool: Pool::default(),
        resources: HashMap::new(),
        tasks: Vec::new(),
        times: Vec::new(),
    };
    root.get("resources").map_or(Ok(()), |node| reader.read_resources(node))?;
    reader.read_tasks(root.required("tasks")?, None)?;
    reader.read_links()?;
    let ticks = reader.settle_times()?;

    let mut plan = reader.list.into_plan(reader.pool, options, Findings::new(Place::Line))?;
    plan.time_scale = TimeScale { ticks, unit };
    plan.title = root.get("title").map(Node::text).transpose()?.map(String::from);
    // A machine that was given a second unit is no longer a shop's.
    if let Some(node) = root.get("shop")
        && node.flag()?
        && options.capacities.is_empty()
    {
        plan.operations = shop_operations(&plan)
            .map_err(|what| node.fault(format!("a shop cannot have {what}")))?;
    }
    (plan.start, plan.calendar) = (start, calendar);
    Ok(plan)
}

/// Turns dates into times of the project.
struct Clock<'a> {
    start: Option<DateTime>,
    unit: Option<TimeUnit>,
    calendar: &'a Calendar,
}

impl Clock<'_> {
    /// A number of time units from the start, or a date. Dates before the start give less than 0.
    fn moment(&self, node: Node) -> Result<f64, Error> {
        let Value::Text(text) = node.value else { return not_negative(node) };
        let date = read_date(node, text)?;
        let start = self.start.ok_or_else(|| {
            node.fault("a date needs the project's start")
                .with_remedy("add \"start\", or use --start")
        })?;
        let seconds = self.calendar.work_before(date) - self.calendar.work_before(start);
        let unit = self.unit.unwrap_or(TimeUnit::Day).seconds(self.calendar.day_length());
        Ok(seconds as f64 / unit as f64)
    }
}

/// Where a time belongs, once the scale that makes all times whole is known.
#[derive(Clone, Copy)]
enum Slot {
    Duration(usize),
    Release(usize),
    FixedStart(usize),
    Lag(usize),
}

struct Reader<'a> {
    clock: Clock<'a>,
    lines: LineCounter<'a>,
    list: TaskList,
    pool: Pool,
    resources: HashMap<&'a str, usize>,
    /// One for each row of the list.
    tasks: Vec<Node<'a>>,
    times: Vec<(Slot, f64, Node<'a>)>,
}

impl<'a> Reader<'a> {
    fn read_resources(&mut self, node: Node<'a>) -> Result<(), Error> {
        let example = || node.expected("an object of names and capacities, such as {\"crew\": 3}");
        for (name, capacity) in node.entries().map_err(|_| example())? {
            let index = self.pool.add(name.to_owned(), Some(not_negative(capacity)?))?;
            self.resources.insert(name, index);
        }
        Ok(())
    }

    /// The JSON parser bounds the depth of this recursion.
    fn read_tasks(&mut self, list: Node<'a>, parent: Option<usize>) -> Result<(), Error> {
        for task in list.items()? {
            task.allow_keys(&TASK_KEYS)?;
            let name = task.get("name").map(Node::text).transpose()?;
            let id = task.get("id").map(Node::id).transpose()?;
            let id = (id.as_deref().or(name))
                .ok_or_else(|| task.fault("a task needs a \"name\" or an \"id\""))?;
            let row = self.list.rows.len();
            self.list.rows.push(Row {
                id: id.to_owned(),
                name: name.unwrap_or(id).to_owned(),
                parent,
                line: self.lines.line_of(task),
                ..Row::default()
            });
            self.tasks.push(task);
            if let Some(node) = task.get("release") {
                self.times.push((Slot::Release(row), self.clock.moment(node)?.max(0.0), node));
            }
            match task.get("tasks") {
                Some(inner) => {
                    check_summary(task, inner)?;
                    self.read_tasks(inner, Some(row))?;
                }
                None => self.read_work(task, row)?,
            }
        }
        Ok(())
    }

    fn read_work(&mut self, task: Node<'a>, row: usize) -> Result<(), Error> {
        let duration = task.required("duration")?;
        self.times.push((Slot::Duration(row), not_negative(duration)?, duration));
        for (name, units) in task.get("uses").map(Node::entries).transpose()?.into_iter().flatten()
        {
            let Some(&resource) = self.resources.get(name) else {
                let error =
                    units.unknown("resource", name, self.pool.names.iter().map(String::as_str));
                let remedy = error.remedy().unwrap_or("list it under \"resources\"").to_owned();
                return Err(error.with_remedy(remedy));
            };
            self.pool.demands.push((row, resource, not_negative(units)?));
        }
        let holds = [STRICT, OVERRIDING, STARTED].map(|hold| (hold, hold));
        let hold = task.get("hold").map(|node| node.one_of("hold", &holds)).transpose()?;
        match (task.get("fixed_start"), hold.unwrap_or(STRICT)) {
            (Some(node), hold) => {
                let start = self.clock.moment(node)?;
                if start < 0.0 {
                    return Err(node.fault("this date is before the project's start"));
                }
                self.times.push((Slot::FixedStart(row), start, node));
                self.list.rows[row].hold =
                    Some(Hold { start: 0, begun: hold == STARTED, strict: hold == STRICT });
                Ok(())
            }
            (None, _) if hold.is_some() => Err(task.fault("\"hold\" needs a \"fixed_start\"")),
            (None, _) => Ok(()),
        }
    }

    fn read_links(&mut self) -> Result<(), Error> {
        let TaskList { rows, links, .. } = &mut self.list;
        let mut positions = HashMap::with_capacity(rows.len());
        for (position, row) in rows.iter().enumerate() {
            if let Some(first) = positions.insert(row.id.as_str(), position) {
                let (id, line) = (quoted(&row.id), rows[first].line);
                return Err((self.tasks[position]
                    .fault(format!("the task on line {line} is {id} already")))
                .with_remedy("give each its own \"id\""));
            }
        }
        for (to, task) in self.tasks.iter().enumerate() {
            for item in task.get("after").map(Node::items).transpose()?.into_iter().flatten() {
                let (reference, kind) = read_link(item)?;
                let id = reference.id()?;
                let from =
                    *positions.get(&*id).ok_or_else(|| unknown_task(reference, &id, rows))?;
                if let Some(lag) = item.get("lag") {
                    self.times.push((Slot::Lag(links.len()), lag.number()?, lag));
                }
                links.push(RowLink { from, to, kind, lag: 0, estimated: false });
            }
        }
        Ok(())
    }

    /// Stores every time in ticks, and returns how many of those make a unit.
    fn settle_times(&mut self) -> Result<Time, Error> {
        let mut scale = 1;
        for &(_, value, node) in self.times.iter().filter(|(_, value, _)| value.fract() != 0.0) {
            scale = common_scale([1.0 / scale as f64, value], FINEST_SCALE).ok_or_else(|| {
                node.fault(format!(
                    "{value} needs a step finer than the limit, 1/{FINEST_SCALE} of the time unit"
                ))
                .with_remedy("round the times to fewer decimals")
            })?;
        }
        for &(slot, value, node) in &self.times {
            let ticks = (value * scale as f64).round();
            if ticks.abs() > Project::MAX_HORIZON as f64 {
                let cause = format!(
                    "the horizon would overflow: the limit is {}",
                    Project::MAX_HORIZON / scale
                );
                return Err(node
                    .place(Error::too_large, cause)
                    .with_remedy("use a coarser time unit"));
            }
            let (rows, ticks) = (&mut self.list.rows, ticks as Time);
            match slot {
                Slot::Duration(row) => rows[row].duration = ticks,
                Slot::Release(row) => rows[row].release = ticks,
                Slot::FixedStart(row) => {
                    rows[row].hold.iter_mut().for_each(|hold| hold.start = ticks)
                }
                Slot::Lag(link) => self.list.links[link].lag = ticks,
            }
        }
        Ok(scale)
    }
}

fn not_negative(node: Node) -> Result<f64, Error> {
    Some(node.number()?).filter(|&value| value >= 0.0).ok_or_else(|| node.expected("0 or more"))
}

fn check_summary(summary: Node, inner: Node) -> Result<(), Error> {
    if inner.items()?.len() == 0 {
        return Err(inner.fault("a summary needs at least one task"));
    }
    let work =
        ["duration", "uses", "fixed_start", "hold"].into_iter().find_map(|key| summary.get(key));
    work.map_or(Ok(()), |node| {
        Err(node
            .fault("a summary does no work itself")
            .with_remedy("move this to a task inside it"))
    })
}

/// The predecessor and the kind of an item of `after`: an id, or an object.
fn read_link(item: Node<'_>) -> Result<(Node<'_>, LinkKind), Error> {
    if !matches!(item.value, Value::Object(_)) {
        return Ok((item, LinkKind::FinishToStart));
    }
    item.allow_keys(&["task", "type", "lag"])?;
    let kind = item.get("type").map(|node| node.one_of("link type", &LINK_KINDS)).transpose()?;
    Ok((item.required("task")?, kind.unwrap_or_default()))
}

fn unknown_task(reference: Node, id: &str, rows: &[Row]) -> Error {
    let error = reference.unknown("task", id, rows.iter().map(|row| row.id.as_str()));
    match rows.iter().find(|row| row.name == id) {
        Some(row) => error
            .with_remedy(format!("refer to the task of that name by its id, {}", quoted(&row.id))),
        None => error,
    }
}
