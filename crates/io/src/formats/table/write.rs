//! Writes a plan, and its schedule if there is one, as a single table that reads back whole.

use std::borrow::Cow;
use std::collections::HashSet;

use chainspan_core::{LinkKind, Schedule, Time};

use super::calendar_cell;
use super::guard::needs_guard;
use crate::task_list::{Row, RowLink, TaskList};
use crate::text::{escape_for_terminal, make_distinct, quoted};
use crate::{Error, Plan};

/// Users' text without outer white space, and with control characters spelt out.
fn inert(text: &str) -> String {
    let lines: Vec<Cow<str>> = text.trim().lines().map(escape_for_terminal).collect();
    lines.join("\n")
}

pub(crate) fn write_csv(plan: &Plan, schedule: Option<&Schedule>) -> Result<String, Error> {
    let list = &*TaskList::of(plan);
    let ids: Vec<String> = list.rows.iter().map(|row| inert(&row.id)).collect();
    let mut seen = HashSet::from([""]);
    if let Some(id) = ids.iter().find(|id| !seen.insert(id)) {
        let cause = format!(
            "CSV cannot hold the id {}: it is blank, or differs from another only in white space",
            quoted(id)
        );
        return Err(Error::unsupported(cause).with_remedy("change the id"));
    }
    let time = |time: Time| plan.time_scale.to_units(time).to_string();
    let of_rows = |cell: &dyn Fn(&Row) -> Option<String>| {
        list.rows.iter().map(|row| cell(row).unwrap_or_default()).collect()
    };
    let spans = schedule.map(|schedule| list.spans(&plan.project, schedule));
    let duration = |row: usize| match &spans {
        Some(spans) => time(spans[row].1 - spans[row].0),
        None if list.is_summary(row) => String::new(),
        None => time(list.rows[row].duration),
    };
    let duration_title = plan
        .time_scale
        .unit
        .map_or("duration".to_owned(), |unit| format!("duration ({})", unit.name()));

    let mut columns: Vec<(&str, Vec<String>)> = vec![
        ("id", ids.clone()),
        ("name", of_rows(&|row| Some(inert(&row.name)))),
        (&duration_title, (0..ids.len()).map(duration).collect()),
    ];
    if let Some(spans) = &spans {
        columns.push(("start", spans.iter().map(|span| time(span.0)).collect()));
        columns.push(("finish", spans.iter().map(|span| time(span.1)).collect()));
        if plan.start.is_some() {
            let dates = list.dates(spans, |_| None)?;
            let text = |date: crate::DateTime| date.to_string().replace('T', " ");
            columns.push(("start date", dates.iter().map(|dates| text(dates.0)).collect()));
            columns.push(("finish date", dates.iter().map(|dates| text(dates.1)).collect()));
        }
    }
    columns.push(("predecessors", predecessors(plan, list, &ids)));
    columns.push(("resources", resources(plan, list)));
    // Stated even in a flat list, whose ids could pass for outline codes.
    columns.push((
        "outline level",
        list.depths().iter().map(|depth| (depth + 1).to_string()).collect(),
    ));
    let held =
        |row: &Row, begun| row.hold.filter(|hold| hold.begun == begun).map(|hold| time(hold.start));
    let optional: [(&str, Vec<String>); 5] = [
        ("release", of_rows(&|row| (row.release > 0).then(|| time(row.release)))),
        ("fixed start", of_rows(&|row| held(row, false))),
        ("actual start", of_rows(&|row| held(row, true))),
        ("project start", plan.start.iter().map(ToString::to_string).collect()),
        ("working times", vec![calendar_cell::text(&plan.calendar)]),
    ];
    columns
        .extend(optional.into_iter().filter(|column| column.1.iter().any(|cell| !cell.is_empty())));
    table(&columns, ids.len()).map_err(|fault| Error::io("cannot write", fault))
}

fn table(columns: &[(&str, Vec<String>)], rows: usize) -> std::io::Result<String> {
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

fn predecessors(plan: &Plan, list: &TaskList, ids: &[String]) -> Vec<String> {
    let all_numbers =
        ids.iter().all(|id| id.chars().all(|each| each.is_ascii_digit() || each == '.'));
    let reference = |link: &RowLink| {
        let code = match link.kind {
            LinkKind::FinishToStart if link.lag == 0 => "",
            LinkKind::FinishToStart => "FS",
            LinkKind::StartToStart => "SS",
            LinkKind::FinishToFinish => "FF",
            LinkKind::StartToFinish => "SF",
        };
        let id = &ids[link.from];
        let is_word = id.chars().all(|each| each.is_ascii_alphanumeric() || "._-".contains(each));
        let id = if all_numbers || is_word && code.is_empty() { id.clone() } else { in_quotes(id) };
        match link.lag {
            0 => format!("{id}{code}"),
            lag => format!("{id}{code}{:+}", plan.time_scale.to_units(lag)),
        }
    };
    // After a bare comma, a spreadsheet could take the list for a number.
    list.incoming()
        .iter()
        .map(|links| links.iter().map(reference).collect::<Vec<_>>().join(", "))
        .collect()
}

/// Each demand carries its resource's capacity, so that any row can be removed. The first row also
/// lists the resources that nothing uses.
fn resources(plan: &Plan, list: &TaskList) -> Vec<String> {
    let mut names: Vec<String> =
        list.resources.iter().map(|resource| inert(&resource.name)).collect();
    make_distinct(&mut names);
    let item = |&(resource, units): &(usize, u32)| {
        let name = &names[resource];
        let is_plain = !name.is_empty()
            && name.chars().all(|each| each.is_alphanumeric() || " ._-".contains(each));
        let name = if is_plain { name.clone() } else { in_quotes(name) };
        format!(
            "{name}[{} of {}]",
            plan.amount(units),
            plan.amount(list.resources[resource].capacity)
        )
    };
    let used: HashSet<usize> =
        list.rows.iter().flat_map(|row| &row.demands).map(|held| held.0).collect();
    let mut unused: Vec<_> =
        (0..names.len()).filter(|each| !used.contains(each)).map(|each| (each, 0)).collect();
    let cell = |row: &Row| {
        row.demands
            .iter()
            .chain(&std::mem::take(&mut unused))
            .map(item)
            .collect::<Vec<_>>()
            .join(", ")
    };
    list.rows.iter().map(cell).collect()
}
