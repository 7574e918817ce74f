//! Reads the work resources and their capacities.

use std::collections::HashMap;

use super::availability::Availability;
use super::calendars::Calendars;
use super::optional::OrWarn;
use super::outline::Project;
use crate::basics::xml::{Element, ElementId};
use crate::basics::{Error, Remedy, advice, make_distinct, name_key};
use crate::formats::msproject::fields::{self, amount, is_set};
use crate::plan::{Demand, Findings, ReadOptions, ResourceSheet, TaskList};
use crate::time::DateTime;

#[derive(Default)]
pub(super) struct Resources<'a> {
    pub(super) sheet: ResourceSheet,
    /// For each project and UID: the element, and its place on the sheet if it is a work resource.
    pub(super) by_uid: HashMap<(usize, i64), (Element<'a>, Option<usize>)>,
    /// The first element of each resource on the sheet.
    elements: Vec<Element<'a>>,
    /// The capacity that the caller gave to each.
    given: Vec<Option<f64>>,
}

impl<'a> Resources<'a> {
    pub(super) fn read(
        projects: &[Project<'a>],
        options: &ReadOptions,
        findings: &mut Findings,
    ) -> Result<Self, Error> {
        let mut resources = Self::default();
        let mut by_name = HashMap::new();
        for (index, project) in projects.iter().enumerate() {
            let first_own = resources.elements.len();
            resources.read_project(index, project.root, &by_name, findings)?;
            by_name.extend(resources.sheet.names.iter().cloned().zip(0..).skip(first_own));
        }
        make_distinct(&mut resources.sheet.names, name_key);
        resources.given = vec![None; resources.elements.len()];
        for (resource, units) in options.capacities_for(&resources.sheet.names)? {
            resources.given[resource] = Some(units);
            resources.sheet.terms[resource].unlevelled = false;
        }
        Ok(resources)
    }

    /// `by_name` has the resources of the projects before this one, which it shares.
    fn read_project(
        &mut self,
        project: usize,
        root: Element<'a>,
        by_name: &HashMap<String, usize>,
        findings: &mut Findings,
    ) -> Result<(), Error> {
        let heeds_can_level = can_level_is_chosen(root, findings);
        for element in root.grouped("Resources", "Resource") {
            let Some(uid) = element.integer::<i64>("UID")? else { continue };
            let name = element.field("Name");
            let is_work = element.integer::<u8>("Type")?.is_none_or(|kind| kind == 1)
                && !is_set(element, "IsCostResource")?
                && !is_set(element, "IsNull")?
                && !is_set(element, "IsBudget")?;
            // UID 0 stands for no resource, except in files that simply count from 0.
            let is_real =
                uid > 0 || (uid == 0 && name.is_some() && element.integer("ID")? != Some(0));
            let shared = name.as_ref().and_then(|name| Some((name, *by_name.get(name)?)));
            let resource = match shared {
                _ if !is_work || !is_real => None,
                Some((name, known)) => {
                    findings
                        .note("resources of one name in several subprojects count as one", name);
                    Some(known)
                }
                None => {
                    let name = name.unwrap_or_else(|| format!("resource {uid}"));
                    let added = self.sheet.add(name, amount(element, "MaxUnits")?)?;
                    let can_level = fields::flag(element, "CanLevel").or_warn(findings);
                    self.sheet.terms[added].unlevelled =
                        heeds_can_level && can_level == Some(false);
                    self.sheet.terms[added].caps_demands = true;
                    self.elements.push(element);
                    Some(added)
                }
            };
            if let Some((_, Some(_))) = self.by_uid.insert((project, uid), (element, resource)) {
                let error = Error::invalid(format!("a second resource has the UID {uid}"));
                return Err(error.at_line(element.line()));
            }
        }
        Ok(())
    }

    /// States each resource's calendar on the sheet, be the resource assigned or not.
    pub(super) fn read_calendars(
        &mut self,
        calendars: &mut Calendars,
        list: &mut TaskList,
    ) -> Result<(), Error> {
        for (&(project, _), &(element, resource)) in &self.by_uid {
            if let Some(resource) = resource.filter(|&at| self.elements[at].id() == element.id()) {
                self.sheet.terms[resource].applied_calendar =
                    calendars.of(project, element, list)?;
            }
        }
        Ok(())
    }

    /// Reads the availability of each resource that the sheet has a demand for. A capacity that
    /// the caller gave holds throughout.
    pub(super) fn settle_capacities(&mut self, origin: Option<DateTime>, findings: &mut Findings) {
        let sheet = &mut self.sheet;
        let mut peaks = vec![0.0_f64; self.elements.len()];
        for Demand { resource, amount, .. } in sheet.all_demands() {
            peaks[resource] = peaks[resource].max(amount);
        }
        for (resource, &element) in self.elements.iter().enumerate() {
            if peaks[resource] == 0.0 || self.given[resource].is_some() {
                continue;
            }
            let (name, capacity) = (&sheet.names[resource], sheet.capacities[resource]);
            let mut availability = Availability::read(element, name, capacity, origin, findings);
            // ProjectLibre divides by 100 once too often.
            let most = availability.most();
            if (0.001..=0.1).contains(&most) && peaks[resource] >= most * 10.0 {
                availability.multiply(100.0);
                let text = "a <MaxUnits> far below the assigned units is read as a hundred times \
                            more, so 0.01 is 100% (set it with {})";
                findings.warn(element.line(), advice(text, [Remedy::AnyCapacity]), name);
            }
            sheet.capacities[resource] = availability.usual;
            let periods = availability.periods.into_iter();
            sheet.periods.extend(periods.map(|(times, units)| (resource, times, units)));
        }
    }

    pub(super) fn given_capacities(&self) -> Vec<(ElementId, f64)> {
        let given =
            |&(element, at): &(Element, Option<usize>)| Some((element.id(), self.given[at?]?));
        self.by_uid.values().filter_map(given).collect()
    }
}

/// Whether `CanLevel` says what a planner chose. MPXJ, and so ProjectLibre and many converters,
/// write 0 for every resource unless told otherwise. Project's own files never have that, since
/// their placeholder with UID 0 has 1. A file that was written by hand lacks worked-out fields.
fn can_level_is_chosen(root: Element, findings: &mut Findings) -> bool {
    let mut resources = root.grouped("Resources", "Resource");
    let is_off = |each: Element| matches!(fields::flag(each, "CanLevel"), Ok(Some(false)));
    let is_exported = |each: Element| {
        each.field("UID").is_some_and(|uid| uid == "0") || each.child("IsGeneric").is_some()
    };
    let is_default = resources.clone().all(is_off) && resources.clone().any(is_exported);
    if is_default && resources.any(|each| each.field("UID").is_some_and(|uid| uid != "0")) {
        let text = "<CanLevel> is 0 for every resource, as some programs always write it, so all \
                    are levelled";
        findings.note(text, "");
    }
    !is_default
}
