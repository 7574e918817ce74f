//! What a name asks for: one resource, or any of several.

use std::cmp::Reverse;

use super::items::{Item, item};
use super::register::Register;
use crate::basics::{Error, name_key, quoted};
use crate::formats::table::vocabulary::{OR, is_among};
use crate::plan::{Choice, Demand, Findings};

/// Words that may open a choice.
const EITHER: &str = "either entweder soit";
const ANY: &str = "any either beliebig cualquiera";

/// An amount of any one of some resources.
#[derive(Clone, PartialEq)]
pub(super) struct Need {
    pub(super) among: Vec<usize>,
    pub(super) amount: f64,
}

/// The parts of `A or B`. There is one if `name` offers no choice.
pub(crate) fn alternatives(name: &str) -> Vec<&str> {
    let mut parts = split(name, &OR);
    if let [first, _, ..] = &mut parts[..]
        && let Some((_, rest)) = first.split_once(' ').filter(|it| is_among(EITHER, it.0))
    {
        *first = rest.trim_start();
    }
    parts
}

/// Whether a cell of machines may mean any one of several, without saying "or".
pub(super) fn may_offer_choice(cell: &str, listed: &[Item], register: &Register) -> bool {
    let is_bare = |item: &Item| item.amount.is_empty() && !item.is_literal;
    let is_open = |item: &Item| {
        let name = item.name.as_str();
        // `M/C 1` is one machine.
        let has_slash =
            name.contains('/') && name.split('/').all(|it| it.trim().chars().count() > 1);
        (has_slash || is_among(ANY, name.split(' ').next().unwrap_or("")))
            && alternatives(name).len() == 1
            && !register.is_declared(name)
            && !register.is_group(name)
    };
    listed.iter().all(is_bare)
        && (listed.len() > 1 && !cell.contains(';') || listed.iter().any(is_open))
}

fn split<'a>(name: &'a str, words: &[&str]) -> Vec<&'a str> {
    let lower = name.to_ascii_lowercase();
    let mut joints = Vec::from_iter(words.iter().flat_map(|&word| lower.match_indices(word)));
    joints.sort_by_key(|&(at, word)| (at, Reverse(word.len())));
    let (mut parts, mut from) = (Vec::new(), 0);
    for (at, word) in joints {
        if at >= from {
            parts.push(name[from..at].trim());
            from = at + word.len();
        }
    }
    parts.push(name[from..].trim());
    if parts.contains(&"") { vec![name] } else { parts }
}

impl Register {
    /// Whether `name` stands for the members of a group, and not for a resource of its own.
    pub(super) fn is_group(&self, name: &str) -> bool {
        !self.groups.is_empty()
            && self.groups.contains_key(&name_key(name))
            && !self.is_declared(name)
    }

    /// The resource with this name, or the members of the group. None are added.
    pub(super) fn all_named(&self, name: &str) -> Vec<usize> {
        let members = || self.groups.get(&name_key(name)).cloned().unwrap_or_default();
        self.known(self.name_for(name)).map_or_else(members, |resource| vec![resource])
    }

    /// The resources of which `wanted` needs one, and the amount that it states, if any.
    pub(super) fn among<'a>(&mut self, wanted: &'a Item) -> Result<(Vec<usize>, &'a str), Error> {
        let name = wanted.name.as_str();
        if wanted.is_literal || !wanted.capacity.is_empty() || self.is_declared(name) {
            return Ok((vec![self.resource(name)?], wanted.amount));
        }
        let mut parts = alternatives(name);
        let dutch = split(name, &[" of "]);
        if self.is_group(name) {
            parts = vec![name];
        } else if parts.len() == 1
            && dutch.iter().all(|it| self.is_declared(it) || self.is_group(it))
        {
            parts = dutch;
        }
        let (mut among, mut amounts) = (Vec::new(), Vec::new());
        for &part in &parts {
            let part = if parts.len() > 1 { item(part) } else { Item::whole(part) };
            amounts.push(part.amount);
            match self.is_group(&part.name) {
                true => among.extend(&self.groups[&name_key(&part.name)]),
                false => among.push(self.resource(&part.name)?),
            }
        }
        if amounts.iter().any(|&amount| !amount.is_empty() && amount != wanted.amount) {
            let cause = format!("the choice {} asks for different amounts", quoted(name));
            return Err(Error::unsupported(cause).with_remedy("write one for all, as in A or B[2]"));
        }
        if among.is_empty() {
            among.push(self.resource(name)?);
        }
        among.sort_unstable();
        among.dedup();
        Ok((among, wanted.amount))
    }

    /// Gives the entry `row`, on `line`, what it needs. Two of a group are two of its members.
    pub(super) fn add(
        &mut self,
        (row, line): (usize, usize),
        Need { among, amount }: Need,
        findings: &mut Findings,
    ) -> Result<(), Error> {
        if let [resource] = among[..] {
            self.sheet.demands.push(Demand { row, resource, amount });
            return Ok(());
        } else if amount == 0.0 {
            return Ok(());
        }
        let names =
            Vec::from_iter(among.iter().map(|&it| self.sheet.names[it].as_str())).join(" or ");
        if self.noted.insert(among.clone()) {
            findings.note("the schedule chooses among resources", &names);
        }
        let capacities = || among.iter().map(|&it| self.sheet.capacities[it].unwrap_or(1.0));
        let mut count = amount.ceil() as usize;
        if count > 1 && capacities().any(|capacity| capacity > 1.0) {
            count = if capacities().any(|capacity| capacity >= amount) { 1 } else { count };
            let text = "a choice among pools takes all its units from one, or else one from each";
            findings.warn(line, text, &names);
        }
        if count > among.len() {
            let cause =
                format!("the task needs {amount} of {}, which are {}", quoted(&names), among.len());
            return Err(Error::invalid(cause).with_remedy("lower the amount, or add resources"));
        }
        self.sheet.choices.push(Choice { row, among, count, amount: amount / count as f64 });
        Ok(())
    }
}
