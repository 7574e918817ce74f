//! Reads each task's `after`, once all ids are known.

use std::collections::HashMap;

use chainspan_core::LinkKind;

use super::times::StatedTime;
use super::{Reader, Slot};
use crate::basics::{Error, quoted};
use crate::formats::json::node::Node;
use crate::formats::json::tree::Value;
use crate::plan::{RowLink, TaskRow, link_code};

impl Reader<'_> {
    pub(super) fn read_links(&mut self) -> Result<(), Error> {
        let rows = std::mem::take(&mut self.list.rows);
        let mut positions = HashMap::with_capacity(rows.len());
        for (position, row) in rows.iter().enumerate() {
            if let Some(first) = positions.insert(row.id.as_str(), position) {
                let (id, line) = (quoted(&row.id), rows[first].line);
                return Err((self.tasks[position]
                    .fault(format!("the task on line {line} is {id} already")))
                .with_remedy("give each its own \"id\""));
            }
        }
        for (to, task) in std::mem::take(&mut self.tasks).into_iter().enumerate() {
            for item in task.items_of("after")? {
                let (reference, kind) = read_link(item)?;
                let id = reference.id()?;
                let from =
                    *positions.get(&*id).ok_or_else(|| unknown_task(reference, &id, &rows))?;
                if let Some(lag) = item.get("lag") {
                    let lag = StatedTime::lag(lag)?.times(self.time_reader.length_factor(item)?);
                    self.times.push((Slot::Lag(self.list.links.len()), lag));
                }
                let calendar = self.own_calendar(item)?;
                self.list.links.push(RowLink { calendar, ..RowLink::new(from, to, kind, 0) });
            }
        }
        self.list.rows = rows;
        Ok(())
    }
}

/// The predecessor and the kind of an item of `after`: an id, or an object.
fn read_link(item: Node<'_>) -> Result<(Node<'_>, LinkKind), Error> {
    if !matches!(item.value, Value::Object(_)) {
        return Ok((item, LinkKind::FinishToStart));
    }
    item.allow_keys(&["task", "type", "lag", "elapsed", "calendar"])?;
    use LinkKind::{FinishToFinish, FinishToStart, StartToFinish, StartToStart};
    let kinds =
        [FinishToStart, StartToStart, FinishToFinish, StartToFinish].map(|it| (link_code(it), it));
    let kind = item.get("type").map(|node| node.one_of("link type", &kinds)).transpose()?;
    Ok((item.required("task")?, kind.unwrap_or_default()))
}

fn unknown_task(reference: Node, id: &str, rows: &[TaskRow]) -> Error {
    let error = reference.unknown("task", id, rows.iter().map(|row| row.id.as_str()));
    match rows.iter().find(|row| row.name == id) {
        Some(row) => error
            .with_remedy(format!("refer to the task of that name by its id, {}", quoted(&row.id))),
        None => error,
    }
}
