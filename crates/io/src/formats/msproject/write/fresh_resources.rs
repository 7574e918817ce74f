//! The resources of a new file, and their assignments.

use std::collections::BTreeSet;

use chainspan_core::Time;

use super::course::Course;
use super::fresh::{File, past_9999};
use crate::basics::Error;
use crate::formats::msproject::fields::{
    self, ACTUAL_WORK, EDITED_CONTOUR, REMAINING_WORK, duration_text,
};
use crate::plan::ListedResource;
use crate::time::{DAY, DateTime};

/// The first date that Project knows. It stands for no beginning.
const FIRST_YEAR: i32 = 1984;

/// The UID of the resource that stands for no one.
const UNASSIGNED: i64 = -65535;

impl File<'_> {
    pub(super) fn resources(&mut self) -> Result<(), Error> {
        self.xml.open("Resources");
        for (index, resource) in self.list.resources.iter().enumerate() {
            let xml = &mut self.xml;
            xml.open("Resource");
            xml.field("UID", index + 1);
            xml.field("ID", index + 1);
            xml.user_text("Name", &resource.name);
            xml.field("Type", 1);
            xml.field("MaxUnits", self.plan.amount(resource.capacity));
            xml.optional("CanLevel", resource.terms.unlevelled.then_some(0));
            xml.optional("CalendarUID", self.calendars.resources[index]);
            if !resource.periods.is_empty() {
                self.availability(resource)?;
            }
            self.xml.close("Resource");
        }
        self.xml.close("Resources");
        Ok(())
    }

    /// A resource is absent outside its periods, so the usual capacity needs them too.
    fn availability(&mut self, resource: &ListedResource) -> Result<(), Error> {
        let edges = resource.periods.iter().flat_map(|(times, _)| [times.start, times.end]);
        let edges = Vec::from_iter(edges.chain([0]).collect::<BTreeSet<Time>>());
        let dates = edges.iter().map(|&time| self.plan.finish_date(time).ok_or_else(past_9999));
        let mut dates = dates.collect::<Result<Vec<_>, _>>()?;
        let last = self.dates.iter().map(|dates| dates.1).chain(dates.last().copied()).max();
        let last_year =
            fields::LAST_YEARS.into_iter().find(|&it| Some(it) > last.map(DateTime::year));
        let end = DateTime::from_date(last_year.unwrap_or(9999), 12, 31);
        dates[0] = DateTime::from_date(FIRST_YEAR, 1, 1).map_or(dates[0], |it| it.min(dates[0]));
        self.xml.open("AvailabilityPeriods");
        for (index, (&from, &since)) in edges.iter().zip(&dates).enumerate() {
            // A period includes its last minute.
            let next = dates.get(index + 1).map(|next| next.seconds());
            let next = next.or(end.map(|last_day| last_day.seconds() + DAY));
            let until = next.and_then(|next| DateTime::from_day(0, next - 60));
            let until = until.map_or(since, |until| until.max(since));
            self.xml.open("AvailabilityPeriod");
            self.xml.field("AvailableFrom", since);
            self.xml.field("AvailableTo", until);
            self.xml.field("AvailableUnits", self.plan.amount(resource.capacity_at(from)));
            self.xml.close("AvailabilityPeriod");
        }
        self.xml.close("AvailabilityPeriods");
        Ok(())
    }

    pub(super) fn assignments(&mut self) -> Result<(), Error> {
        self.xml.open("Assignments");
        let mut uid = 0;
        for (index, row) in self.list.rows.iter().enumerate() {
            let held = row.demands.iter().map(|it| (it.0 as i64 + 1, self.plan.amount(it.1)));
            let mut held = Vec::from_iter(held);
            // Only an assignment can say where a task is split.
            if held.is_empty() && self.courses[index].as_ref().is_some_and(Course::is_split) {
                held.push((UNASSIGNED, 1.0));
            }
            for (resource, units) in held {
                uid += 1;
                self.assignment(uid, index, resource, units)?;
            }
        }
        self.xml.close("Assignments");
        Ok(())
    }

    fn assignment(
        &mut self,
        uid: usize,
        row: usize,
        resource: i64,
        units: f64,
    ) -> Result<(), Error> {
        let (seconds, (start, finish)) = (self.duration(row)?, self.dates[row]);
        let work = |seconds: i64| duration_text((seconds as f64 * units).round() as i64);
        let (xml, course) = (&mut self.xml, self.courses[row].as_ref());
        let pause = course.and_then(Course::stop_and_resume);
        xml.open("Assignment");
        xml.field("UID", uid);
        xml.field("TaskUID", self.uids[row]);
        xml.field("ResourceUID", resource);
        if let Some(course) = course {
            xml.field("PercentWorkComplete", course.percent());
            xml.optional("ActualFinish", (course.remaining == 0).then_some(finish));
            xml.field("ActualStart", start);
            xml.field("ActualWork", work(course.done));
        }
        xml.field("Finish", finish);
        xml.field("RemainingWork", work(course.map_or(seconds, |course| course.remaining)));
        xml.field("Start", start);
        xml.optional("Stop", pause.map(|pause| pause.0));
        xml.optional("Resume", pause.map(|pause| pause.1));
        xml.field("Units", units);
        xml.field("Work", work(seconds));
        if let Some(course) = course.filter(|course| course.is_split()) {
            xml.field("WorkContour", EDITED_CONTOUR);
            for (kind, share) in
                [(ACTUAL_WORK, 0..course.done), (REMAINING_WORK, course.done..seconds)]
            {
                for entry in course.timephased(kind, &uid.to_string(), share, units) {
                    xml.open("TimephasedData");
                    entry.iter().for_each(|(name, value)| xml.field(name, value));
                    xml.close("TimephasedData");
                }
            }
        }
        xml.close("Assignment");
        Ok(())
    }
}
