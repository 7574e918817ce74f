//! Writes a plan, and its schedule if there is one, as a single table that reads back whole.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

use chainspan_core::{Feature, LinkKind, Resource, Schedule, TaskId, Time};

use super::calendar_cell;
use super::constraints::AS_LATE_AS_POSSIBLE;
use super::formula_guard::needs_guard;
use super::priorities::PINNED_WORDS;
use super::written_times::{Times, date_text};
use crate::basics::{Error, Format, escape_for_terminal, make_distinct, name_key, quoted};
use crate::formats::{features, fit};
use crate::plan::{Plan, Progress, RowLink, TaskList, TaskRow, link_code};

const MACHINE: &str = "machine";

/// Users' text without outer white space, and with control characters spelt out.
pub(crate) fn inert(text: &str) -> String {
    let lines: Vec<Cow<str>> = text.trim().lines().map(escape_for_terminal).collect();
    lines.join("\n")
}

/// The schedule is that of the `whole` plan. All else is what a table can hold of it.
pub(crate) fn write_csv(whole: &Plan, schedule: Option<&Schedule>) -> Result<String, Error> {
    let (fitted, settings) = fit(whole, Format::Csv)?;
    let list_of =
        |plan| schedule.map_or_else(|| TaskList::of(plan), |it| TaskList::as_scheduled(plan, it));
    let (plan, whole_list) = (&*fitted, list_of(whole));
    let list = &*list_of(plan);
    let lost = features::lost(plan, Format::Csv)?;
    let lost = lost.iter().map(|feature| feature.to_string());
    let left_out: Vec<String> = settings.into_iter().map(String::from).chain(lost).collect();
    let ids: Vec<String> = list.rows.iter().map(|row| inert(&row.id)).collect();
    let mut seen = HashSet::from([""]);
    if let Some(id) = ids.iter().find(|id| !seen.insert(id)) {
        let cause = format!(
            "CSV cannot hold the id {}: it is blank, or differs from another only in white space",
            quoted(id)
        );
        return Err(Error::unsupported(cause).with_remedy("change the id"));
    }
    let moment = |time: Time| whole.working_time(time).to_string();
    let spans = schedule.map(|schedule| whole_list.spans(&whole.project, schedule));
    let keeps_calendars = plan.task_list.as_ref().is_some_and(|it| it.has_calendars_of_a_table());
    let times = Times { plan, list, keeps_calendars };
    let duration = |row: usize| match &spans {
        _ if !list.is_summary(row) => {
            times.length(list.rows[row].duration, list.elapses(&list.rows[row]))
        }
        Some(spans) => {
            let [(start, per_unit), (finish, _)] =
                [spans[row].0, spans[row].1].map(|time| whole.working_time_ratio(time));
            ((finish - start) as f64 / per_unit as f64).to_string()
        }
        None => String::new(),
    };
    let duration_title = plan
        .time_scale
        .unit
        .map_or("duration".to_owned(), |unit| format!("duration ({})", unit.name()));

    let mut columns: Vec<(&str, Vec<String>)> = vec![
        ("id", ids.clone()),
        ("name", list.rows.iter().map(|row| inert(&row.name)).collect()),
        (&duration_title, (0..ids.len()).map(duration).collect()),
    ];
    if let Some(spans) = &spans {
        columns.push(("start", spans.iter().map(|span| moment(span.0)).collect()));
        columns.push(("finish", spans.iter().map(|span| moment(span.1)).collect()));
        if plan.start.is_some() {
            let dates = whole_list.dates(spans, |_| None)?;
            let text = |date| date_text(date, false);
            columns.push(("start date", dates.iter().map(|dates| text(dates.0)).collect()));
            columns.push(("finish date", dates.iter().map(|dates| text(dates.1)).collect()));
        }
    }
    columns.extend(schedule.into_iter().flat_map(|schedule| mode_columns(whole, list, schedule)));
    columns.extend(schedule.into_iter().flat_map(|schedule| cost_columns(whole, list, schedule)));
    columns.push(("predecessors", predecessors(times, &ids)));
    let (names, held) = (resource_names(list), listed_demands(list));
    // A column of machines is read as resources too, so with both each demand would count twice.
    if columns.iter().all(|column| column.0 != MACHINE) {
        columns.push(("resources", resources(plan, list, &names, &held)));
    }
    // Stated even in a flat list, whose ids could pass for outline codes.
    let levels = list.depths().iter().map(|depth| (depth + 1).to_string()).collect();
    columns.push(("outline level", levels));
    // The plan's own calendar has the hours of all its resources.
    let calendar = if keeps_calendars { &list.clock.calendar } else { &plan.calendar };
    let mut optional = constraint_columns(times);
    optional.extend(progress_columns(times));
    optional.extend([
        ("project start", plan.start.iter().map(ToString::to_string).collect()),
        ("working times", vec![calendar_cell::text(calendar)]),
        (
            "resource times",
            if keeps_calendars { resource_times(list, &names, &held) } else { Vec::new() },
        ),
        ("left out", vec![left_out.join(", ")]),
    ]);
    optional.retain(|column| column.1.iter().any(|cell| !cell.is_empty()));
    columns.append(&mut optional);
    csv_table(&columns, ids.len()).map_err(|fault| Error::io("cannot write", fault))
}

/// The chosen modes and what they spend, in as many of these columns as have something to say.
fn mode_columns(
    plan: &Plan,
    list: &TaskList,
    schedule: &Schedule,
) -> Vec<(&'static str, Vec<String>)> {
    let mut columns = Vec::new();
    let mut add = |title, cell: &dyn Fn(TaskId) -> Option<String>| {
        let mut cells = vec![String::new(); list.rows.len()];
        for (row, task) in list.rows_of_tasks().zip(plan.tasks()) {
            cells[row] = cell(task).unwrap_or_default();
        }
        columns.extend(cells.iter().any(|cell| !cell.is_empty()).then_some((title, cells)));
    };
    let name = |resource| as_item(&inert(plan.project.resource(resource).name()));
    if plan.has_modes() {
        add("mode", &|task| plan.mode_number(schedule, task).map(|mode| mode.to_string()));
        // The column cannot state a capacity, which counts as 1 when it is read.
        // Nor can it name an operator.
        let holds_only_machine = |task| {
            let (held, machine) =
                (plan.mode(schedule, task).demands(), plan.machine(schedule, task));
            held.iter()
                .all(|&(resource, units)| Some(resource) == machine && units == plan.unit_scale)
        };
        if list.resources.iter().all(|machine| machine.capacity == plan.unit_scale)
            && plan.tasks().all(holds_only_machine)
        {
            add(MACHINE, &|task| plan.machine(schedule, task).map(name));
        }
    }
    if plan.project.resources().iter().any(Resource::is_budget) {
        add("spends", &|task| {
            let demands = plan.mode(schedule, task).demands().iter();
            let spent =
                demands.filter(|it| plan.project.resource(it.0).is_budget() && !plan.hides(it.0));
            let items =
                spent.map(|&(budget, units)| format!("{}[{}]", name(budget), plan.amount(units)));
            Some(items.collect::<Vec<_>>().join(", "))
        });
    }
    columns
}

/// The setups of a plan that has any, and with an objective, by how much each due date is missed.
fn cost_columns(
    plan: &Plan,
    list: &TaskList,
    schedule: &Schedule,
) -> Vec<(&'static str, Vec<String>)> {
    let mut columns = Vec::new();
    if plan.project.features().contains(Feature::Setups) {
        let (setups, mut cells) =
            (plan.setup_times(schedule), vec![String::new(); list.rows.len()]);
        let item =
            |(resource, time): &(&str, f64)| format!("{}[{time}]", as_item(&inert(resource)));
        for (row, task) in list.rows_of_tasks().zip(plan.tasks()) {
            cells[row] =
                Vec::from_iter(setups.get(&task).into_iter().flatten().map(item)).join(", ");
        }
        columns.push(("preceding setup", cells));
    }
    if !plan.project.objective().is_empty() && plan.project.due_dates().next().is_some() {
        let mut delays = HashMap::<_, f64>::new();
        for late in plan.due_dates(schedule).iter().filter(|it| it.lateness() > 0.0) {
            let longest = delays.entry(late.id()).or_default();
            *longest = longest.max(late.lateness());
        }
        let cell = |row: &TaskRow| delays.get(&*row.id).map(f64::to_string).unwrap_or_default();
        columns.push(("late by", list.rows.iter().map(cell).collect()));
    }
    columns
}

fn constraint_columns(times: Times) -> Vec<(&'static str, Vec<String>)> {
    let list = times.list;
    let moments = |is_finish, time: &dyn Fn(&TaskRow) -> Option<Time>| {
        let text = |time| times.moment(time, is_finish);
        list.rows.iter().map(|row| time(row).map(text).unwrap_or_default()).collect()
    };
    let held =
        |row: &TaskRow, begun| row.hold.filter(|hold| hold.begun == begun).map(|hold| hold.start);
    let priority = |row: &TaskRow| match row.priority {
        _ if row.pinned => PINNED_WORDS.to_owned(),
        0 => String::new(),
        priority => priority.to_string(),
    };
    let flags = |is_set: fn(&TaskRow) -> bool, word: &str| {
        list.rows.iter().map(|row| if is_set(row) { word } else { "" }.to_owned()).collect()
    };
    // A time before the start does not say on which day, or in which night, it fell.
    let mut due: Vec<String> = moments(true, &|row| row.due);
    for (cell, row) in due.iter_mut().zip(&list.rows) {
        if let Some(date) = row.stored.due.filter(|_| row.due <= Some(0) && row.due.is_some()) {
            *cell = date_text(date, true);
        }
    }
    vec![
        ("release", moments(false, &|row| Some(row.levelling_release()).filter(|&time| time > 0))),
        ("fixed start", moments(false, &|row| held(row, false))),
        ("actual start", moments(false, &|row| held(row, true))),
        ("due", due),
        ("hard deadline", moments(true, &|row| row.deadline)),
        ("priority", list.rows.iter().map(priority).collect()),
        ("constraint type", flags(|row| row.floats_late, AS_LATE_AS_POSSIBLE[0])),
        ("is project", flags(|row| row.is_project, "yes")),
    ]
}

fn progress_columns(times: Times) -> Vec<(&'static str, Vec<String>)> {
    let (list, text) = (times.list, |time| times.length(time, false));
    let (start, finish) = (|time| times.moment(time, false), |time| times.moment(time, true));
    let cells = |cell: &dyn Fn(&Progress) -> Option<String>| {
        let of_row = |row: &TaskRow| cell(&row.progress).filter(|_| row.has_begun());
        list.rows.iter().map(|row| of_row(row).unwrap_or_default()).collect()
    };
    // What lowering assumed is no fact, and would not follow a later status date.
    let stated = |time: Option<Time>, progress: &Progress| time.filter(|_| !progress.is_assumed);
    let gap = |gap: &Range<Time>| format!("{}..{}", finish(gap.start), start(gap.end));
    vec![
        ("actual finish", cells(&|it| it.finish.map(finish))),
        ("actual duration", cells(&|it| stated(it.done, it).map(text))),
        ("remaining duration", cells(&|it| stated(it.remaining, it).map(text))),
        ("splits", cells(&|it| Some(Vec::from_iter(it.gaps.iter().map(gap)).join("; ")))),
        ("status date", list.status_date.map(start).into_iter().collect()),
    ]
}

pub(crate) fn csv_table(columns: &[(&str, Vec<String>)], rows: usize) -> std::io::Result<String> {
    // A spreadsheet that splits at semicolons or tabs must not find a formula after one, so all
    // text is quoted if any could give it one.
    let hides_formula = |cell: &String| {
        cell.split([';', '\t', '\n']).skip(1).any(|part| needs_guard(part.trim_start()))
    };
    let quote_all = columns.iter().flat_map(|column| &column.1).any(hides_formula);
    let style = if quote_all { csv::QuoteStyle::NonNumeric } else { csv::QuoteStyle::Necessary };
    let mut writer = csv::WriterBuilder::new().quote_style(style).from_writer(Vec::new());
    writer.write_record(columns.iter().map(|column| column.0))?;
    for row in 0..rows {
        let cells = columns.iter().map(|column| column.1.get(row).map_or("", String::as_str));
        writer.write_record(
            cells.map(|cell| if needs_guard(cell) { format!("'{cell}") } else { cell.to_owned() }),
        )?;
    }
    let bytes = writer.into_inner().map_err(|fault| fault.into_error())?;
    let text = String::from_utf8(bytes).map_err(std::io::Error::other)?;
    // Without the mark, Excel reads the file in the system's code page.
    Ok(if text.is_ascii() { text } else { format!("\u{feff}{text}") })
}

fn in_quotes(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// A resource's name as an item of a list.
fn as_item(name: &str) -> String {
    let is_plain = !name.is_empty()
        && name.chars().all(|each| each.is_alphanumeric() || " ._-".contains(each));
    if is_plain { name.to_owned() } else { in_quotes(name) }
}

fn predecessors(times: Times, ids: &[String]) -> Vec<String> {
    let all_numbers =
        ids.iter().all(|id| id.chars().all(|each| each.is_ascii_digit() || each == '.'));
    let reference = |link: &RowLink| {
        let is_plain = link.kind == LinkKind::FinishToStart && link.lag == 0;
        let code = if is_plain { "" } else { link_code(link.kind) };
        let id = &ids[link.from];
        let is_word = id.chars().all(|each| each.is_ascii_alphanumeric() || "._-".contains(each));
        let id = if all_numbers || is_word && is_plain { id.clone() } else { in_quotes(id) };
        match link.lag {
            0 => format!("{id}{code}"),
            lag => {
                let sign = if lag > 0 { "+" } else { "" };
                format!("{id}{code}{sign}{}", times.length(lag, link.calendar.is_some()))
            }
        }
    };
    // After a bare comma, a spreadsheet could take the list for a number.
    times
        .list
        .incoming()
        .iter()
        .map(|links| links.iter().map(reference).collect::<Vec<_>>().join(", "))
        .collect()
}

fn resource_names(list: &TaskList) -> Vec<String> {
    let mut names = Vec::from_iter(list.resources.iter().map(|resource| inert(&resource.name)));
    make_distinct(&mut names, name_key);
    names.iter().map(|name| as_item(name)).collect()
}

/// What each row lists. The first also has the resources that nothing uses.
fn listed_demands(list: &TaskList) -> Vec<Vec<(usize, u32)>> {
    let mut demands: Vec<_> = list.rows.iter().map(|row| levelled_demands(row, list)).collect();
    let used: HashSet<usize> = demands.iter().flatten().map(|held| held.0).collect();
    let is_unused = |each: &usize| !used.contains(each) && !list.resources[*each].terms.is_budget;
    if let Some(first) = demands.first_mut() {
        first.extend((0..list.resources.len()).filter(is_unused).map(|each| (each, 0)));
    }
    demands
}

/// Each demand carries its resource's capacity, so that any row can be removed.
fn resources(
    plan: &Plan,
    list: &TaskList,
    names: &[String],
    held: &[Vec<(usize, u32)>],
) -> Vec<String> {
    let item = |&(resource, units): &(usize, u32)| {
        let capacity = list.resources[resource].capacity;
        format!("{}[{} of {}]", names[resource], plan.amount(units), plan.amount(capacity))
    };
    held.iter().map(|demands| Vec::from_iter(demands.iter().map(item)).join(", ")).collect()
}

/// For the same reason, each row repeats the hours and leave of what it holds.
fn resource_times(list: &TaskList, names: &[String], held: &[Vec<(usize, u32)>]) -> Vec<String> {
    let text = |(resource, name): (usize, &String)| {
        let own = &list.calendars[list.resources[resource].terms.calendar?];
        Some(format!("{name}: {}", calendar_cell::own_text(own, &list.clock.calendar)))
    };
    let texts = Vec::from_iter(names.iter().enumerate().map(text));
    let cell = |demands: &Vec<(usize, u32)>| {
        Vec::from_iter(demands.iter().filter_map(|it| texts[it.0].as_deref())).join(" | ")
    };
    held.iter().map(cell).collect()
}

/// A row's demands as levelling counts them, since a table cannot say that one does not count.
fn levelled_demands(row: &TaskRow, list: &TaskList) -> Vec<(usize, u32)> {
    let levelled = |&(index, units): &(usize, u32)| {
        let resource = &list.resources[index];
        let is_capped = resource.terms.caps_demands && row.hold.is_none();
        let units = if is_capped { units.min(resource.capacity) } else { units };
        (!resource.terms.unlevelled && !resource.terms.is_budget && units > 0)
            .then_some((index, units))
    };
    row.demands.iter().filter_map(levelled).collect()
}
