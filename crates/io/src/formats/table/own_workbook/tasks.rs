//! Reads the rows of the schedule, and the sheets that say more of them.

use super::Tables;
use super::cells::{Cells, flag};
use super::sheets::Row;
use super::source::{Item, Object, Origin};
use crate::basics::{Error, quoted};
use crate::formats::table::outline;
use crate::formats::table::vocabulary::{is_subtotal, is_total};
use crate::formats::workbook::layout::{
    AS_SCHEDULED, BREAKS, Kind, LINKS, Layout, MODES, PARTS, SCHEDULE, SPLITS,
};
use crate::plan::{Findings, MAX_DEPTH};

/// The share by which a duration may differ from the sum of its parts, for their decimals.
const ROUNDING: f64 = 1e-9;

/// A row of the schedule, with the rows of other sheets that name it.
struct Task<'a> {
    row: Row<'a>,
    inner: Vec<usize>,
    beside: Vec<(&'static str, Row<'a>)>,
}

/// Gives `project` its tasks, and returns their rows in the order of the outline.
pub(super) fn read<'a>(
    tables: &'a Tables<'a>,
    cells: &mut Cells<'a>,
    project: &mut Object,
    findings: &mut Findings,
) -> Result<Vec<Row<'a>>, Error> {
    let mut tasks: Vec<Task> = Vec::new();
    for row in tables.of(&SCHEDULE).rows() {
        if is_a_sum(row) {
            findings.note(
                "rows of totals are left out",
                row.text(if row.has("id") { "id" } else { "name" }),
            );
            continue;
        }
        let key = if row.has("id") || !row.has("name") { "id" } else { "name" };
        row.require(&[key])?;
        if let Some(first) = cells.tasks.add(row.text(key)) {
            let (id, line) = (quoted(row.text(key)), tasks[first].row.record.line);
            return Err((row
                .origin("id")
                .fault(format!("the task in row {line} is {id} already")))
            .with_remedy("give each its own ID"));
        }
        tasks.push(Task { row, inner: Vec::new(), beside: Vec::new() });
    }
    for layout in [&MODES, &PARTS, &SPLITS, &BREAKS, &LINKS] {
        share_out(layout, tables, cells, &mut tasks, findings)?;
    }
    let parents = parents(&tasks, cells, findings)?;
    let order = outline::in_order(&parents).map_err(|at| {
        tasks[at].row.origin("parent").fault("the parents of this row lead round in a circle")
    })?;
    let (mut outermost, mut depths) = (Vec::new(), vec![0; tasks.len()]);
    for &at in &order {
        depths[at] = parents[at].map_or(0, |parent| depths[parent] + 1);
        if depths[at] > MAX_DEPTH {
            let cause = format!("the outline is nested deeper than the limit, {MAX_DEPTH} levels");
            return Err(Error::too_large(cause).at(tasks[at].row.origin("parent").place()));
        }
        parents[at].map_or(&mut outermost, |parent| &mut tasks[parent].inner).push(at);
    }
    let list = Reader { tasks: &tasks, cells, findings }.list(&outermost)?;
    project.add("tasks", Origin { sheet: SCHEDULE.sheet, row: 1, column: None }, list);
    Ok(order.into_iter().map(|at| tasks[at].row).collect())
}

/// A task that chainspan wrote has an id, and a name or a start besides.
fn is_a_sum(row: Row) -> bool {
    let label = match (row.text("id"), row.text("name")) {
        (label, "") | ("", label) => label,
        _ => return false,
    };
    (is_total(label) || is_subtotal(label))
        && !["start", "after", "uses"].into_iter().any(|key| row.has(key))
}

/// Hands each row of a sheet to its task. Whoever deletes a task need not delete those too.
fn share_out<'a>(
    layout: &'static Layout,
    tables: &'a Tables<'a>,
    cells: &Cells,
    tasks: &mut [Task<'a>],
    findings: &mut Findings,
) -> Result<(), Error> {
    for row in tables.of(layout).rows().filter(|row| row.has("task") || !row.has("resource")) {
        row.require(&["task", "from", "to", "duration"])?;
        if row.has("resource") {
            return Err(row.origin("resource").fault("the row names a task already"));
        }
        match cells.tasks.find(row.text("task")) {
            Some(task) => tasks[task].beside.push((layout.sheet, row)),
            None => {
                let text = "rows of tasks that the schedule does not have are left out";
                findings.warn_at(row.origin("task").place(), text, row.text("task"));
            }
        }
    }
    Ok(())
}

/// Rows name their summaries, so the outline outlasts any sorting. Indents only show it.
fn parents(
    tasks: &[Task],
    cells: &Cells,
    findings: &mut Findings,
) -> Result<Vec<Option<usize>>, Error> {
    let parent = |&Task { row, .. }: &Task| {
        if row.has("parent") {
            let parent = cells.task(row.text("parent"));
            return parent.map(Some).map_err(|error| error.at(row.origin("parent").place()));
        }
        if row.is_indented("name") {
            let text = "rows that are indented but have no \"Parent\" lie in no summary";
            findings.warn_at(row.origin("parent").place(), text, row.text("name"));
        }
        Ok(None)
    };
    tasks.iter().map(parent).collect()
}

struct Reader<'r, 'a> {
    tasks: &'r [Task<'a>],
    cells: &'r Cells<'a>,
    findings: &'r mut Findings,
}

impl<'a> Task<'a> {
    fn rows_on(&self, layout: &Layout) -> impl Iterator<Item = Row<'a>> {
        self.beside.iter().filter(|it| it.0 == layout.sheet).map(|it| it.1)
    }
}

impl Reader<'_, '_> {
    /// The limit on an outline's depth bounds the recursion.
    fn list(&mut self, positions: &[usize]) -> Result<Item, Error> {
        let tasks = positions.iter().map(|&at| self.task(at).map(Item::Object));
        tasks.collect::<Result<_, _>>().map(Item::List)
    }

    fn task(&mut self, position: usize) -> Result<Object, Error> {
        let (task, cells) = (&self.tasks[position], self.cells);
        let (row, id, mut object) = (task.row, cells.tasks.all[position], Object::default());
        let is_elapsed = flag(row, "elapsed")?;
        object.add("id", row.origin("id"), Item::Text(id.to_owned()));
        object.add("name", row.origin("name"), Item::Text(row.text("name").to_owned()));
        cells.add_to(&mut object, row, is_elapsed)?;
        for more in task.rows_on(&LINKS) {
            let origin = more.origin("after");
            let links =
                cells.links(more.text("after"), origin).map_err(|it| it.at(origin.place()))?;
            links.into_iter().for_each(|link| object.push("after", origin, link));
        }
        for (layout, key) in [(&PARTS, "parts"), (&SPLITS, "splits"), (&BREAKS, "breaks")] {
            for own in task.rows_on(layout).filter(|own| !own.has("number")) {
                object.push(key, own.origin("from"), Item::Object(cells.object(own, is_elapsed)?));
            }
        }
        if !task.inner.is_empty() {
            if object.take(&["duration"]).has("duration") || task.rows_on(&MODES).count() > 0 {
                let text = "summaries span the tasks inside them, whatever their own duration";
                self.findings.note(text, row.text("name"));
            }
            object.add("tasks", row.origin("id"), self.list(&task.inner)?);
            return Ok(object);
        }
        if !object.has("duration") {
            let error = row.origin("duration").fault("the task has no duration");
            return Err(error.with_remedy("give it one, or 0 for a milestone"));
        }
        self.add_progress(row, &mut object)?;
        self.add_modes(task, &mut object, is_elapsed)?;
        Ok(object)
    }

    /// Project JSON lets durations win over a percentage and over the whole. Here that may undo an
    /// edit, so it draws a warning.
    fn add_progress(&mut self, row: Row, task: &mut Object) -> Result<(), Error> {
        let [whole, done, rest] =
            ["duration", "actual_duration", "remaining_duration"].map(|key| task.number(key));
        let mut warn =
            |key, text| self.findings.warn_at(row.origin(key).place(), text, row.text("name"));
        if let Some((whole, (done, rest))) = whole.zip(done.zip(rest))
            && (whole - done - rest).abs() > ROUNDING * whole
        {
            warn(
                "duration",
                "durations that are not the sum of the actual and the remaining one are not used",
            );
        }
        if row.text("percent").trim().is_empty() {
            return Ok(());
        }
        if done.or(rest).is_some() {
            warn("percent", "percentages beside an actual or a remaining duration are not used");
        }
        let number = self.cells.number(row, "percent")?;
        let percent = if row.text("percent").contains('%') { 100.0 * number } else { number };
        task.add("percent_complete", row.origin("percent"), Item::Number(percent));
        // As in any task list, work that has progress and no actual start began at its start.
        if percent > 0.0 && !task.has("actual_start") && row.has("start") {
            let start = self.cells.item(Kind::Start, row, "start", false)?;
            start.into_iter().for_each(|it| task.add("actual_start", row.origin("start"), it));
        }
        Ok(())
    }

    /// The task's own row is always one of its modes: that which refers to it, or else the first.
    fn add_modes(
        &mut self,
        task: &Task,
        object: &mut Object,
        is_elapsed: bool,
    ) -> Result<(), Error> {
        let number =
            |row: Row| row.has("number").then(|| self.cells.number(row, "number")).transpose();
        let mut rows = Vec::new();
        for row in task.rows_on(&MODES) {
            rows.push((number(row)?, row));
        }
        rows.sort_by(|a, b| a.0.unwrap_or(f64::MAX).total_cmp(&b.0.unwrap_or(f64::MAX)));
        let mut breaks = Vec::new();
        for row in task.rows_on(&BREAKS).filter(|row| row.has("number")) {
            breaks.push((number(row)?, row));
        }
        if let Some((_, stray)) = breaks.iter().find(|it| rows.iter().all(|row| row.0 != it.0)) {
            let text = "breaks of modes that their task does not have are left out";
            self.findings.warn_at(stray.origin("number").place(), text, stray.text("task"));
        }
        if rows.is_empty() {
            return Ok(());
        }
        let (own, mut modes) = (object.take(&["duration", "uses"]), Vec::new());
        let refers = |row: Row, key| row.text(key).trim() == AS_SCHEDULED;
        for &(number, row) in &rows {
            let mut mode = self.cells.object(row, is_elapsed)?;
            let shared = ["duration", "uses"].into_iter().filter(|key| refers(row, key));
            shared.for_each(|key| mode.copy(key, &own));
            for (_, pause) in breaks.iter().filter(|it| it.0 == number) {
                mode.push(
                    "breaks",
                    pause.origin("from"),
                    Item::Object(self.cells.object(*pause, false)?),
                );
            }
            modes.push(Item::Object(mode));
        }
        let shown = rows.iter().position(|it| refers(it.1, "duration") && refers(it.1, "uses"));
        if shown.is_none() {
            modes.insert(0, Item::Object(own));
        }
        let origin = rows[0].1.origin("task");
        object.add("modes", origin, Item::List(modes));
        if object.has("actual_start") {
            object.add("mode", origin, Item::Number(shown.unwrap_or(0) as f64 + 1.0));
        } else {
            let text = "tasks with rows on the sheet \"Modes\" may run in any of those, and an edit of \
                        their resources on the schedule changes only one";
            self.findings.note(text, "");
        }
        Ok(())
    }
}
