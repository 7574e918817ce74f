//! Reads the work resources and their assignments.

use std::collections::HashMap;

use super::calendars::Calendars;
use super::fields::{self, amount, is_set};
use super::tasks::Tasks;
use crate::task_list::{Findings, ResourceSheet};
use crate::text::make_distinct;
use crate::xml::Element;
use crate::{Error, ReadOptions};

/// The resources with their demands, and the caller's capacities by the position of the element.
pub(super) fn read(
    root: Element,
    tasks: &Tasks,
    options: &ReadOptions,
    calendars: &mut Calendars,
    findings: &mut Findings,
) -> Result<(ResourceSheet, Vec<(usize, f64)>), Error> {
    let (mut sheet, mut elements, mut by_uid) =
        (ResourceSheet::default(), Vec::new(), HashMap::new());
    for (position, element) in root.grouped("Resources", "Resource").enumerate() {
        let Some(uid) = element.integer::<i64>("UID")? else { continue };
        let name = element.field("Name");
        let is_work = element.integer::<u8>("Type")?.is_none_or(|kind| kind == 1)
            && !is_set(element, "IsCostResource")?
            && !is_set(element, "IsNull")?
            && !is_set(element, "IsBudget")?;
        // UID 0 stands for no resource, except in files that simply count from 0.
        let is_real = uid > 0 || (uid == 0 && name.is_some() && element.integer("ID")? != Some(0));
        let mut resource = None;
        if is_work && is_real {
            let name = name.unwrap_or_else(|| format!("resource {uid}"));
            resource = Some(sheet.add(name, amount(element, "MaxUnits")?)?);
            elements.push((position, element));
        }
        if by_uid.insert(uid, resource).flatten().is_some() {
            let error = Error::invalid(format!("a second resource has the UID {uid}"));
            return Err(error.at_line(element.line()));
        }
    }
    make_distinct(&mut sheet.names);
    for assignment in root.grouped("Assignments", "Assignment") {
        sheet.demands.extend(read_assignment(assignment, tasks, &by_uid, findings)?);
    }

    let mut peaks = vec![0.0_f64; elements.len()];
    sheet
        .demands
        .iter()
        .for_each(|&(_, resource, units)| peaks[resource] = peaks[resource].max(units));
    let given = options.capacities_for(&sheet.names)?;
    for (resource, &(_, element)) in elements.iter().enumerate().filter(|each| peaks[each.0] > 0.0)
    {
        let (name, line) = (&sheet.names[resource], element.line());
        if calendars.differs(element, tasks.origin)? {
            findings.warn(line, "resources follow the project's calendar, not their own", name);
        }
        let capacity = &mut sheet.capacities[resource];
        if read_availability(element, tasks, capacity)? {
            findings.warn(line, "availability that changes over time counts as constant", name);
        }
        // ProjectLibre divides by 100 once too often.
        if let Some(units) = capacity
            && (0.001..=0.1).contains(units)
            && peaks[resource] >= *units * 10.0
            && given.iter().all(|each| each.0 != resource)
        {
            *units *= 100.0;
            let text = "a <MaxUnits> far below the assigned units is read as a hundred times \
                        more, so 0.01 is 100% (set it with --capacity NAME=N)";
            findings.warn(line, text, name);
        }
    }
    let given = given.into_iter().map(|(resource, units)| (elements[resource].0, units));
    Ok((sheet, given.collect()))
}

/// The row, the resource and the units, if the assignment takes a share of a work resource.
fn read_assignment(
    assignment: Element,
    tasks: &Tasks,
    resources: &HashMap<i64, Option<usize>>,
    findings: &mut Findings,
) -> Result<Option<(usize, usize, f64)>, Error> {
    let task_uid = assignment.integer::<i64>("TaskUID")?.unwrap_or(-1);
    let resource_uid = assignment.integer::<i64>("ResourceUID")?.unwrap_or(-1);
    let (task, resource) = (tasks.by_uid.get(&task_uid), resources.get(&resource_uid));
    let line = assignment.line();
    if resource_uid > 0 && (task.is_none() || resource.is_none()) {
        let text = "assignments whose task or resource is not in the file are left out";
        findings.warn(line, text, &format!("task UID {task_uid}, resource UID {resource_uid}"));
    }
    let Some(&Some(index)) = task else { return Ok(None) };
    let (row, resource) = (&tasks.rows[index], resource.copied().flatten());
    if row.duration > 0 && !row.hold.is_some_and(|hold| hold.begun) {
        if assignment.integer::<u8>("WorkContour")?.is_some_and(|contour| contour != 0) {
            findings.warn(line, "split or contoured work counts as even and unbroken", row.label());
        }
        if fields::number(assignment, "Delay")?.is_some_and(|delay| delay != 0.0) {
            findings.warn(line, "delayed assignments count from the task's start", row.label());
        }
    }
    let Some(resource) = resource else { return Ok(None) };
    Ok(Some((index, resource, amount(assignment, "Units")?.unwrap_or(1.0))))
}

/// Whether the availability changes during the plan. `capacity` is only the value on the day of
/// saving, so if it is missing or zero it becomes the most that is ever available.
fn read_availability(
    resource: Element,
    tasks: &Tasks,
    capacity: &mut Option<f64>,
) -> Result<bool, Error> {
    let mut periods: Vec<Element> =
        resource.grouped("AvailabilityPeriods", "AvailabilityPeriod").collect();
    if periods.is_empty() {
        periods.push(resource);
    }
    let (mut changes, mut most) = (periods.len() > 1, None::<f64>);
    for period in periods {
        // Project's dates end in 2049 or 2149, which stands for no end.
        let ends = fields::date(period, "AvailableTo")?.is_some_and(|to| to.year() < 2049);
        let from = fields::date(period, "AvailableFrom")?;
        changes |= ends || from.zip(tasks.origin).is_some_and(|(from, start)| from > start);
        most = amount(period, "AvailableUnits")?.into_iter().chain(most).reduce(f64::max);
    }
    if capacity.is_none_or(|units| units == 0.0) {
        *capacity = most.or(*capacity);
    }
    Ok(changes)
}
