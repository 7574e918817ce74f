//! Reads the `periods` and `breaks` of project JSON.

use std::collections::HashSet;
use std::ops::Range;

use chainspan_core::{Breaks, Time};

use super::times::{StatedTime, TimeReader};
use crate::basics::Error;
use crate::formats::json::node::Node;
use crate::formats::json::tree::Value;
use crate::plan::{ResourceSheet, TaskRow, joined};

/// Whose breaks a list holds, by position among the rows or the resources.
#[derive(Clone, Copy)]
pub(super) enum Owner {
    Task(usize),
    /// A row, and the position of one of its modes.
    Mode(usize, usize),
    Resource(usize),
}

/// Every period and break of a file, until the scale of its times is known.
#[derive(Default)]
pub(super) struct Availability<'a> {
    /// A resource, with its periods in order of time and the capacity in each.
    periods: Vec<(usize, Vec<(Interval<'a>, f64)>)>,
    breaks: Vec<(Owner, Vec<Interval<'a>>)>,
}

/// The time from one moment up to another.
#[derive(Clone, Copy)]
pub(super) struct Interval<'a> {
    pub(super) from: StatedTime<'a>,
    pub(super) to: StatedTime<'a>,
}

impl<'a> Availability<'a> {
    pub(super) fn read_periods(
        &mut self,
        node: Node<'a>,
        resource: usize,
        reader: &TimeReader,
    ) -> Result<(), Error> {
        let mut periods = Vec::new();
        for item in node.items_of("periods")? {
            item.allow_keys(&["from", "to", "capacity", "comment"])?;
            let capacity = item.required("capacity")?.not_negative()?;
            periods.extend(Interval::read(item, reader)?.map(|times| (times, capacity)));
        }
        periods.sort_by(|a, b| a.0.from.value.total_cmp(&b.0.from.value));
        if let Some(pair) =
            periods.windows(2).find(|pair| pair[1].0.from.value < pair[0].0.to.value)
        {
            let error = pair[1].0.from.node.fault("this period begins inside another");
            return Err(error.with_remedy("give the resource one capacity at a time"));
        }
        self.periods.extend((!periods.is_empty()).then_some((resource, periods)));
        Ok(())
    }

    pub(super) fn read_breaks(
        &mut self,
        node: Node<'a>,
        owner: Owner,
        reader: &TimeReader,
    ) -> Result<(), Error> {
        let mut breaks = Vec::new();
        for item in node.items_of("breaks")? {
            item.allow_keys(&["from", "to", "comment"])?;
            breaks.extend(Interval::read(item, reader)?);
        }
        self.breaks.extend((!breaks.is_empty()).then_some((owner, breaks)));
        Ok(())
    }

    /// Both ends of every period and break.
    pub(super) fn times(&self) -> impl Iterator<Item = StatedTime<'a>> {
        let periods = self.periods.iter().flat_map(|(_, periods)| periods).map(|period| &period.0);
        let breaks = self.breaks.iter().flat_map(|(_, breaks)| breaks);
        periods.chain(breaks).flat_map(|interval| [interval.from, interval.to])
    }

    /// Hands each period and break to its owner, in ticks of which `scale` make a unit.
    pub(super) fn settle(
        &self,
        scale: Time,
        rows: &mut [TaskRow],
        sheet: &mut ResourceSheet,
    ) -> Result<(), Error> {
        for (resource, periods) in &self.periods {
            for (interval, capacity) in periods {
                sheet.periods.push((*resource, interval.ticks(scale)?, *capacity));
            }
        }
        // Equal calendars share their memory.
        let mut calendars = HashSet::<Breaks>::new();
        for (owner, intervals) in &self.breaks {
            let times: Result<Vec<_>, _> = intervals.iter().map(|each| each.ticks(scale)).collect();
            let mut breaks = Breaks::new(times?)?;
            match calendars.get(&breaks) {
                Some(known) => breaks = known.clone(),
                None => drop(calendars.insert(breaks.clone())),
            }
            match *owner {
                Owner::Task(row) => rows[row].breaks = joined(&rows[row].breaks, &breaks),
                Owner::Mode(row, mode) => rows[row].modes[mode].breaks = breaks,
                Owner::Resource(resource) => sheet.breaks.push((resource, breaks)),
            }
        }
        Ok(())
    }
}

impl<'a> Interval<'a> {
    /// `None` if its dates hold no working time of the project, as over a weekend.
    fn read(item: Node<'a>, reader: &TimeReader) -> Result<Option<Self>, Error> {
        let Self { from, to } = Self::as_stated(item, reader)?;
        let from = from.or_project_start();
        Ok((from.value < to.value).then_some(Self { from, to }))
    }

    pub(super) fn as_stated(item: Node<'a>, reader: &TimeReader) -> Result<Self, Error> {
        let from = reader.moment(item.required("from")?)?;
        let to = reader.moment(item.required("to")?)?;
        let is_in_order = match (from.node.value, to.node.value) {
            (Value::Text(_), Value::Text(_)) => reader.date(from.node)? < reader.date(to.node)?,
            _ => from.value < to.value,
        };
        if !is_in_order {
            let error = to.node.fault("\"to\" must be later than \"from\"");
            return Err(error.with_remedy("it is the first moment that is not included"));
        }
        Ok(Self { from, to })
    }

    fn ticks(self, scale: Time) -> Result<Range<Time>, Error> {
        Ok(self.from.ticks(scale)?..self.to.ticks(scale)?)
    }
}
