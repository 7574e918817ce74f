//! Matches the resources of several projects by name.

use std::collections::HashMap;

use super::Member;
use super::messages::Messages;
use crate::basics::{Error, and_more, name_key, quoted};

/// Looking for names that nearly match compares all pairs, so it stops at this many resources.
const MOST_COMPARED: usize = 1000;
/// How many such pairs a note names.
const NAMED: usize = 10;
/// A name with this many characters may differ from its likeness in two of them, not only in one.
const LONG_NAME: usize = 10;

/// The resources of all projects together.
pub(super) struct Pool {
    pub(super) resources: Vec<Pooled>,
    /// For each member, the position here of each of its resources.
    pub(super) positions: Vec<Vec<usize>>,
}

pub(super) struct Pooled {
    /// As the first project spells it.
    pub(super) name: String,
    /// Each member that has the resource, with the resource's position there.
    pub(super) owners: Vec<(usize, usize)>,
}

impl Pool {
    pub(super) fn of(members: &[Member], messages: &mut Messages) -> Result<Self, Error> {
        let mut pool = Self { resources: Vec::new(), positions: Vec::new() };
        let mut by_key: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, member) in members.iter().enumerate() {
            let names = &member.statement.sheet.names;
            let mut positions = Vec::with_capacity(names.len());
            for (own, name) in names.iter().enumerate() {
                let alike = by_key.entry(name_key(name)).or_default();
                let position = pool.best_match(alike, name, names, index).unwrap_or_else(|| {
                    alike.push(pool.resources.len());
                    pool.resources.push(Pooled { name: name.clone(), owners: Vec::new() });
                    pool.resources.len() - 1
                });
                pool.resources[position].owners.push((index, own));
                positions.push(position);
            }
            pool.positions.push(positions);
        }
        pool.shared().try_for_each(|resource| resource.check_kind(members))?;
        pool.point_out_likenesses(messages);
        Ok(pool)
    }

    /// The resources that several projects have.
    pub(super) fn shared(&self) -> impl Iterator<Item = &Pooled> {
        self.resources.iter().filter(|resource| resource.owners.len() > 1)
    }

    /// The one of `alike` that `name` means, for a `member` with these `names`. What one file tells
    /// apart, be it only by case, stays apart.
    fn best_match(
        &self,
        alike: &[usize],
        name: &str,
        names: &[String],
        member: usize,
    ) -> Option<usize> {
        let mut free = alike.iter().copied().filter(|&at| !self.resources[at].belongs_to(member));
        let exact = free.clone().find(|&at| self.resources[at].name == name);
        exact.or_else(|| free.find(|&at| !names.contains(&self.resources[at].name)))
    }

    fn point_out_likenesses(&self, messages: &mut Messages) {
        let compared = &self.resources[..self.resources.len().min(MOST_COMPARED)];
        let words: Vec<_> = compared.iter().map(|resource| words(&resource.name)).collect();
        let mut pairs = Vec::new();
        for (index, one) in compared.iter().enumerate() {
            for (other, its_words) in compared.iter().zip(&words).skip(index + 1) {
                let meet = one.owners.iter().any(|owner| other.belongs_to(owner.0));
                if !meet && are_alike(&words[index], its_words) {
                    pairs.push(format!("{} and {}", quoted(&one.name), quoted(&other.name)));
                }
            }
        }
        if !pairs.is_empty() {
            let (named, others) = pairs.split_at(pairs.len().min(NAMED));
            messages.note(format!(
                "names that nearly match count as different resources (spell them alike to share \
                 them): {}",
                and_more(named, others.len())
            ));
        }
    }
}

impl Pooled {
    fn belongs_to(&self, member: usize) -> bool {
        self.owners.iter().any(|owner| owner.0 == member)
    }

    fn check_kind(&self, members: &[Member]) -> Result<(), Error> {
        let owner = |is_budget: bool| {
            let mut owners = self.owners.iter().map(|&(member, own)| (&members[member], own));
            owners.find(|(member, own)| member.statement.sheet.terms[*own].is_budget == is_budget)
        };
        let Some(((spender, _), (user, _))) = owner(true).zip(owner(false)) else { return Ok(()) };
        let cause = format!(
            "{} is a budget, but a resource whose units come back in {}",
            quoted(&self.name),
            user.name
        );
        Err(Error::invalid(cause).with_remedy("rename one of the two").in_file(&spender.file))
    }
}

/// The words of a name in lower case, without punctuation.
fn words(name: &str) -> Vec<String> {
    let words = name.split(|each: char| !each.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

/// Whether two names differ only by a slip of spelling, the order of their words, or words that one
/// leaves out. Those that differ in a number, as machines do, are meant to differ.
fn are_alike(one: &[String], other: &[String]) -> bool {
    let (first, second) = (one.concat(), other.concat());
    let digits = |text: &str| String::from_iter(text.chars().filter(char::is_ascii_digit));
    let shorter = first.chars().count().min(second.chars().count());
    if shorter == 0 || first.len().max(second.len()) > 100 || digits(&first) != digits(&second) {
        return false;
    }
    let holds = |long: &[String], short: &[String]| short.iter().all(|word| long.contains(word));
    let slips = usize::from(shorter > 2) + usize::from(shorter >= LONG_NAME);
    holds(one, other) || holds(other, one) || strsim::osa_distance(&first, &second) <= slips
}

#[cfg(test)]
mod tests {
    use super::{are_alike, words};

    #[test]
    fn slips_are_alike_and_numbers_are_not() {
        let alike = |one, other| are_alike(&words(one), &words(other));
        for (one, other) in [
            ("Ann", "Anne"),
            ("Green, Peter", "Peter Green"),
            ("Peter", "Peter Green"),
            ("Mill-1", "Mill 1"),
            ("Electrician", "Electritians"),
        ] {
            assert!(alike(one, other), "{one}");
        }
        for (one, other) in
            [("Ann", "Bob"), ("Mill 1", "Mill 2"), ("A", "B"), ("Al Roe", "Al Poole")]
        {
            assert!(!alike(one, other), "{one}");
        }
    }
}
