//! Reads what holds a task of project JSON in place: its fixed start, or its progress.

use super::availability::Interval;
use super::times::StatedTime;
use super::{Reader, Slot};
use crate::basics::Error;
use crate::formats::json::node::Node;
use crate::formats::json::tree::Value;
use crate::formats::json::{OVERRIDING, STARTED, STRICT};
use crate::plan::Hold;

/// The keys that only a task with an `actual_start` can have.
const OF_BEGUN_TASKS: [&str; 4] = ["actual_finish", "actual_duration", "mode", "splits"];

impl<'a> Reader<'a> {
    pub(super) fn read_fixed_start(&mut self, task: Node<'a>, row: usize) -> Result<(), Error> {
        let holds = [STRICT, OVERRIDING, STARTED].map(|hold| (hold, hold));
        let hold = task.get("hold").map(|node| node.one_of("hold", &holds)).transpose()?;
        match (task.get("fixed_start"), hold.unwrap_or(STRICT)) {
            (Some(_), STARTED) if !self.list.rows[row].modes.is_empty() => Err(task
                .fault(format!("a task with several modes cannot be held as \"{STARTED}\""))
                .with_remedy(
                    "keep only the mode that it runs in, or give \"actual_start\" and \"mode\"",
                )),
            // What happened counts for more than what was planned.
            (Some(node), _) if task.get("actual_start").is_some() => {
                self.time_reader.moment(node).map(drop)
            }
            (Some(node), hold) => {
                let start = self.time_reader.moment(node)?;
                let start = if hold == STARTED { start } else { start.within_project()? };
                self.hold(
                    row,
                    start,
                    Hold { start: 0, begun: hold == STARTED, strict: hold == STRICT },
                )
            }
            (None, _) if hold.is_some() => Err(task.fault("\"hold\" needs a \"fixed_start\"")),
            (None, _) => Ok(()),
        }
    }

    fn hold(&mut self, row: usize, start: StatedTime<'a>, hold: Hold) -> Result<(), Error> {
        self.times.push((Slot::FixedStart(row), start));
        self.list.rows[row].hold = Some(hold);
        if matches!(start.node.value, Value::Text(_)) {
            self.list.rows[row].stored.hold = Some(self.time_reader.date(start.node)?);
        }
        Ok(())
    }

    /// `factor` turns the task's lengths into the project's units.
    pub(super) fn read_progress(
        &mut self,
        task: Node<'a>,
        row: usize,
        factor: f64,
    ) -> Result<(), Error> {
        let length = |key| {
            task.get(key)
                .map(|node| Ok::<_, Error>(StatedTime::length(node)?.times(factor)))
                .transpose()
        };
        let (done, remaining) = (length("actual_duration")?, length("remaining_duration")?);
        self.times.extend(remaining.map(|time| (Slot::Remaining(row), time)));
        let percent = task.get("percent_complete").map(read_percent).transpose()?;
        let Some(start) = task.get("actual_start") else {
            let stated = OF_BEGUN_TASKS.into_iter().find_map(|key| task.get(key));
            let stated = stated.or(percent.filter(|it| it.value > 0.0).map(|it| it.node));
            return stated.map_or(Ok(()), |node| Err(node.fault("this needs an \"actual_start\"")));
        };
        let start = self.time_reader.moment(start)?;
        self.hold(row, start, Hold { start: 0, begun: true, strict: false })?;
        self.times.extend(done.map(|time| (Slot::Done(row), time)));
        let work = self.read_mode_taken(task, row)?;
        if let Some(percent) = percent.filter(|_| done.or(remaining).is_none()) {
            let share = percent.value / 100.0;
            let duration = StatedTime::length(work.required("duration")?)?.times(factor);
            self.times
                .push((Slot::Done(row), StatedTime { value: duration.value * share, ..percent }));
        }
        if let Some(node) = task.get("actual_finish") {
            let finish = self.time_reader.finish(node)?;
            // As numbers, an evening and the next morning are the same.
            let is_same = node.as_number().is_some_and(|at| start.node.as_number() == Some(at));
            if finish.value < start.value && !is_same {
                return Err(node.fault("the task cannot finish before its \"actual_start\""));
            } else if remaining.is_some_and(|it| it.value > 0.0)
                || percent.is_some_and(|it| it.value < 100.0)
            {
                return Err(node.fault("the task is finished, yet some of its work remains"));
            }
            self.times.push((Slot::ActualFinish(row), finish));
        }
        for item in task.items_of("splits")? {
            item.allow_keys(&["from", "to", "comment"])?;
            let (Interval { from, to }, gaps) = (
                Interval::as_stated(item, &self.time_reader)?,
                &mut self.list.rows[row].progress.gaps,
            );
            self.times.extend([
                (Slot::GapStart(row, gaps.len()), from),
                (Slot::GapEnd(row, gaps.len()), to),
            ]);
            gaps.push(0..0);
        }
        Ok(())
    }

    /// Returns the object that has the duration of that mode.
    fn read_mode_taken(&mut self, task: Node<'a>, row: usize) -> Result<Node<'a>, Error> {
        let modes = Vec::from_iter(task.items_of("modes")?);
        let row = &mut self.list.rows[row];
        let Some(node) = task.get("mode") else {
            if modes.len() > 1 {
                let error =
                    task.fault("a task with several modes that has begun needs its \"mode\"");
                return Err(error.with_remedy("give the mode's name, or its number from 1"));
            }
            return Ok(modes.first().copied().unwrap_or(task));
        };
        let position = match node.value {
            // The modes of a choice are named only in lowering.
            Value::Text(name) if modes.len() < 2 => {
                row.progress.mode_name = Some(name.to_string());
                return Ok(modes.first().copied().unwrap_or(task));
            }
            Value::Text(name) => {
                let names = row.modes.iter().map(|mode| mode.name.as_str());
                names
                    .clone()
                    .position(|it| it == name)
                    .ok_or_else(|| node.unknown("mode", name, names))?
            }
            _ => match node.number()? {
                number if number >= 1.0 && number.fract() == 0.0 => number as usize - 1,
                _ => return Err(node.expected("a mode's name, or its number from 1")),
            },
        };
        row.progress.mode = Some(position);
        Ok(modes.get(position).or(modes.first()).copied().unwrap_or(task))
    }
}

fn read_percent(node: Node<'_>) -> Result<StatedTime<'_>, Error> {
    let percent = StatedTime::length(node)?;
    if percent.value > 100.0 { Err(node.expected("a number from 0 to 100")) } else { Ok(percent) }
}
