//! Reads the links. Lags are in seconds of their calendar's work.

use super::calendars::Calendars;
use super::outline::{Listed, Outline};
use crate::basics::xml::Element;
use crate::basics::{Error, quoted};
use crate::formats::msproject::fields;
use crate::plan::{Findings, RowLink, TaskList};

/// The rows must have their own calendars, and not yet those of their resources.
pub(super) fn read(
    outline: &Outline,
    calendars: &Calendars,
    list: &mut TaskList,
    findings: &mut Findings,
) -> Result<(), Error> {
    for (to, (row, entry)) in list.rows.iter().zip(&outline.entries).enumerate() {
        check_nesting(entry.element, row.label())?;
        let listed = &outline.projects[entry.project].tasks;
        // A lag counts the working time of its successor, unless that runs in elapsed time.
        let is_elapsed = fields::runs_elapsed(entry.element).unwrap_or(false);
        let working =
            row.calendar.filter(|_| !is_elapsed).unwrap_or(calendars.of_project(entry.project));
        for link in entry.element.all("PredecessorLink") {
            let mut warn = |text| findings.warn(link.line(), text, row.label());
            let uid = link.integer::<i64>("PredecessorUID")?;
            let from = match uid.and_then(|uid| listed.get(&uid)) {
                Some(&Listed::Row(from)) => from,
                Some(&Listed::Inactive { has_predecessors }) => {
                    if has_predecessors {
                        warn("links are not carried through inactive tasks");
                    }
                    continue;
                }
                Some(Listed::Other) => {
                    warn("links from blank rows or from the project's own row are left out");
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
            let format = link.integer("LagFormat")?.unwrap_or(7);
            let lag = read_lag(link, format, outline.entries[from].element, from, list)?;
            let estimated = fields::is_percentage(format) && lag != 0 && list.is_rolled_up(from);
            if estimated {
                warn("lags in percent of a summary use its duration before levelling");
            }
            let calendar = Some(if fields::is_elapsed(format) && lag != 0 {
                calendars.elapsed
            } else {
                working
            });
            let link = RowLink::new(from, to, kind.unwrap_or_default(), lag);
            list.links.push(RowLink { calendar, estimated, ..link });
        }
    }
    Ok(())
}

/// Other readers pass over a misplaced link, and so lose it.
fn check_nesting(task: Element, name: &str) -> Result<(), Error> {
    for outer in task.children().filter(|child| !child.is("Project")) {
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

/// `predecessor` is the element of the row `from`.
fn read_lag(
    link: Element,
    format: u8,
    predecessor: Element,
    from: usize,
    list: &TaskList,
) -> Result<i64, Error> {
    let amount = fields::number(link, "LinkLag")?.unwrap_or(0.0);
    let seconds = if fields::is_percentage(format) && amount != 0.0 {
        let stated =
            fields::task_duration(predecessor, "Duration", list.clock.calendar.day_length())?;
        amount * stated.unwrap_or(list.rows[from].duration) as f64 / 100.0
    } else {
        amount * fields::TENTH_OF_A_MINUTE as f64
    };
    if seconds.abs() > fields::MAX_SECONDS {
        return Err(Error::too_large(format!("a lag of {amount} is too long")).at_line(link.line()));
    }
    Ok(seconds.ceil() as i64)
}
