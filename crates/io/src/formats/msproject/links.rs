//! Reads the links. Lags are in seconds of work.

use std::collections::HashSet;

use super::fields;
use super::tasks::Tasks;
use crate::Error;
use crate::task_list::{Findings, RowLink};
use crate::text::quoted;
use crate::time::Calendar;
use crate::xml::Element;

pub(super) fn read(
    tasks: &Tasks,
    calendar: &Calendar,
    findings: &mut Findings,
) -> Result<Vec<RowLink>, Error> {
    let inactive: HashSet<i64> = tasks.inactive.iter().map(|task| task.0).collect();
    let waits = |task: &&(i64, Element)| task.1.child("PredecessorLink").is_some();
    let bridges: HashSet<i64> = tasks.inactive.iter().filter(waits).map(|task| task.0).collect();
    let mut links = Vec::new();
    for (to, (row, element)) in tasks.rows.iter().zip(&tasks.elements).enumerate() {
        check_nesting(*element, row.label())?;
        for link in element.all("PredecessorLink") {
            let mut warn = |text| findings.warn(link.line(), text, row.label());
            let uid = link.integer::<i64>("PredecessorUID")?;
            let from = match uid.and_then(|uid| Some((uid, *tasks.by_uid.get(&uid)?))) {
                Some((_, Some(from))) => from,
                Some((uid, None)) => {
                    if bridges.contains(&uid) {
                        warn("links are not carried through inactive tasks");
                    } else if !inactive.contains(&uid) {
                        warn("links from blank rows or from the project's own row are left out");
                    }
                    continue;
                }
                None if fields::is_set(link, "CrossProject")? => {
                    warn("links from other projects are left out");
                    continue;
                }
                None if link.children().next().is_none() => continue,
                None => return Err(dangling(uid, row.label()).at_line(link.line())),
            };
            let kind = link.parsed("Type", "a link type from 0 to 3", |text| {
                fields::LINK_KINDS.get(text.parse::<usize>().ok()?).copied()
            })?;
            let (lag, estimate) = read_lag(link, tasks, from, calendar)?;
            estimate.into_iter().for_each(warn);
            let (kind, estimated) = (kind.unwrap_or_default(), estimate.is_some());
            links.push(RowLink { estimated, ..RowLink::new(from, to, kind, lag) });
        }
    }
    Ok(links)
}

/// Other readers pass over a misplaced link, and so lose it.
fn check_nesting(task: Element, name: &str) -> Result<(), Error> {
    for outer in task.children() {
        if let Some(inner) = outer.descendants().find(|inner| inner.is("PredecessorLink")) {
            let cause = format!(
                "a <PredecessorLink> of task {} is nested in a <{}>, so the file is damaged",
                quoted(name),
                outer.name(),
            );
            return Err(Error::invalid(cause)
                .at_line(inner.line())
                .with_remedy("export the plan again, or put each link directly in its <Task>"));
        }
    }
    Ok(())
}

fn dangling(uid: Option<i64>, name: &str) -> Error {
    let name = quoted(name);
    Error::invalid(match uid {
        Some(uid) => format!("task {name} follows the UID {uid}, which no task has"),
        None => format!("a link of task {name} has no <PredecessorUID>"),
    })
    .with_remedy("correct or remove the link")
}

/// The lag, and a warning if it is only an estimate.
fn read_lag(
    link: Element,
    tasks: &Tasks,
    from: usize,
    calendar: &Calendar,
) -> Result<(i64, Option<&'static str>), Error> {
    let amount = fields::number(link, "LinkLag")?.unwrap_or(0.0);
    let format = link.integer("LagFormat")?.unwrap_or(7);
    let mut estimate = None;
    let seconds = if fields::is_percentage(format) && amount != 0.0 {
        if tasks.rows.get(from + 1).is_some_and(|next| next.parent == Some(from)) {
            estimate = Some("lags in percent of a summary use its duration before levelling");
        }
        let stated = fields::duration(tasks.elements[from], "Duration")?;
        amount * stated.unwrap_or(tasks.rows[from].duration) as f64 / 100.0
    } else {
        amount * 6.0
    };
    if seconds.abs() > fields::MAX_SECONDS {
        return Err(Error::too_large(format!("a lag of {amount} is too long")).at_line(link.line()));
    }
    let seconds = seconds.ceil() as i64;
    let work = if fields::is_elapsed(format) { calendar.most_work_in(seconds) } else { seconds };
    if work != seconds {
        estimate = Some("elapsed lags count as the working time that is always enough for them");
    }
    Ok((work, estimate))
}
