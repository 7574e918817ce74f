//! Reads the `resources` of project JSON, and what tasks ask of them.

use std::ops::Range;

use super::Reader;
use super::availability::Owner;
use super::times::is_whole_day;
use crate::basics::{Error, quoted};
use crate::formats::json::node::{LineCounter, Node};
use crate::formats::json::tree::Value;
use crate::plan::{Choice, Demand, Terms};
use crate::time::{Calendar, DateTime};

/// The keys of a resource that is held over time, which a budget lacks.
const RENEWABLE_KEYS: [&str; 10] = [
    "capacity",
    "periods",
    "breaks",
    "calendar",
    "leave",
    "skills",
    "machine",
    "caps_demands",
    "setups",
    "initial",
];
/// The most days of leave, over all resources together.
const MAX_DAYS_OF_LEAVE: i64 = 1_000_000;

impl<'a> Reader<'a> {
    pub(super) fn read_resources(
        &mut self,
        node: Node<'a>,
        mut lines: LineCounter,
    ) -> Result<(), Error> {
        let example = || node.expected("an object of names and capacities, such as {\"crew\": 3}");
        let mut days_of_leave = 0;
        for (name, resource) in node.entries().map_err(|_| example())? {
            let index =
                self.sheet.add(name.to_owned(), Some(capacity_of(resource)?.not_negative()?))?;
            let calendar = self.calendar_of(resource, &mut days_of_leave)?;
            self.sheet.terms[index] = Terms {
                applied_calendar: None,
                calendar: calendar.map(|own| self.list.calendars.add(own)).transpose()?,
                is_budget: resource.get("budget").is_some(),
                is_machine: resource.is_set("machine")?,
                caps_demands: resource.is_set("caps_demands")?,
                unlevelled: false,
            };
            self.availability.read_periods(resource, index, &self.time_reader)?;
            self.availability.read_breaks(resource, Owner::Resource(index), &self.time_reader)?;
            self.read_setups(resource, index, lines.line_of(resource))?;
            self.resources.insert(name, index);
            for skill in resource.items_of("skills")? {
                if node.get(skill.text()?).is_some() {
                    let error = skill.fault("a resource has this name too");
                    return Err(error.with_remedy("give the skill another name"));
                }
                let able = self.skills.entry(skill.text()?).or_default();
                able.extend((able.last() != Some(&index)).then_some(index));
            }
        }
        Ok(())
    }

    /// A resource's own hours, less its leave.
    fn calendar_of(&self, resource: Node<'a>, days: &mut i64) -> Result<Option<Calendar>, Error> {
        let Some(first) = resource.get("calendar").or(resource.get("leave")) else {
            return Ok(None);
        };
        self.time_reader.start_for(first, "a resource's own time")?;
        let own = resource.get("calendar").map(|node| self.calendar.derived(node)).transpose()?;
        let (mut whole_days, mut hours) = (Vec::new(), Vec::new());
        for item in resource.items_of("leave")? {
            let (times, is_in_days) = self.read_leave(item)?;
            *days += times.end.day_number() - times.start.day_number() + 1;
            if *days > MAX_DAYS_OF_LEAVE {
                let cause =
                    format!("the resources have more than {MAX_DAYS_OF_LEAVE} days of leave");
                return Err(item.place(Error::too_large, cause));
            }
            match is_in_days {
                true => whole_days.extend(times.start.day_number()..times.end.day_number()),
                false => hours.push(times),
            }
        }
        let own = own.unwrap_or_else(|| self.calendar.clone());
        Ok(Some(own.without_days(whole_days.into_iter()).calendar().without(hours)))
    }

    /// A day, or the first and the last of several; and whether neither has a time of day.
    fn read_leave(&self, item: Node) -> Result<(Range<DateTime>, bool), Error> {
        let [first, last] = match item.value {
            Value::Object(_) => {
                item.allow_keys(&["first", "last", "comment"])?;
                [item.required("first")?, item.required("last")?]
            }
            _ => [item; 2],
        };
        let times = self.time_reader.date(first)?..self.time_reader.finish_date(last)?;
        if times.is_empty() {
            return Err(last.fault("the leave must end after it begins"));
        }
        Ok((times, is_whole_day(first) && is_whole_day(last)))
    }

    /// The `uses` of a task, or of one of its modes or parts. Only a task may ask for a skill.
    pub(super) fn read_uses(
        &mut self,
        node: Node,
        row: usize,
        is_task: bool,
    ) -> Result<Vec<Demand>, Error> {
        let mut demands = Vec::new();
        for (name, units) in node.get("uses").map(Node::entries).transpose()?.into_iter().flatten()
        {
            let amount = units.not_negative()?;
            let Some(able) = self.skills.get(name) else {
                demands.push(Demand { row, resource: self.resource(units, name)?, amount });
                continue;
            };
            if !is_task {
                let error = units.fault(format!(
                    "{} is a skill, which only a whole task can ask for",
                    quoted(name)
                ));
                return Err(error.with_remedy("name a resource"));
            } else if amount > 1.0 && amount.fract() != 0.0 {
                return Err(units.expected("a number of people, or a share of one"));
            }
            let (count, amount) = (amount.ceil() as usize, amount.min(1.0));
            self.sheet.choices.push(Choice { row, among: able.clone(), count, amount });
        }
        Ok(demands)
    }

    /// `one_of` is a list of resources, or a list of such lists.
    pub(super) fn read_choices(&mut self, list: Node<'a>, row: usize) -> Result<(), Error> {
        let is_nested = list.items()?.any(|item| matches!(item.value, Value::List(_)));
        for choice in if is_nested { list.items()?.collect() } else { vec![list] } {
            let among = choice.items()?.map(|item| self.resource(item, item.text()?));
            let among = among.collect::<Result<Vec<usize>, Error>>()?;
            if among.is_empty() {
                return Err(choice.fault("a choice needs at least one resource"));
            }
            self.sheet.choices.push(Choice { row, among, count: 1, amount: 1.0 });
        }
        Ok(())
    }

    pub(super) fn resource(&self, node: Node, name: &str) -> Result<usize, Error> {
        self.resources.get(name).copied().ok_or_else(|| {
            let error = node.unknown("resource", name, self.sheet.names.iter().map(String::as_str));
            let remedy = error.remedy().unwrap_or("list it under \"resources\"").to_owned();
            error.with_remedy(remedy)
        })
    }
}

/// The capacity or the budget of a resource, which is that number or an object.
fn capacity_of(resource: Node<'_>) -> Result<Node<'_>, Error> {
    if !matches!(resource.value, Value::Object(_)) {
        return Ok(resource);
    }
    resource.allow_keys(&[&RENEWABLE_KEYS[..], &["budget", "comment"]].concat())?;
    let Some(budget) = resource.get("budget") else { return resource.required("capacity") };
    match RENEWABLE_KEYS.into_iter().find_map(|key| Some((key, resource.get(key)?))) {
        Some((key, node)) => Err(node
            .fault(format!("a budget is spent over the whole project, so it has no \"{key}\""))
            .with_remedy("list a second resource for what is held over time")),
        None => Ok(budget),
    }
}
