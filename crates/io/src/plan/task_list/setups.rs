//! Gives the model a list's families and setups.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use chainspan_core::{ProjectBuilder, ResourceId, TaskId, Time, Units};

use super::axis::Axis;
use super::calendars::CalendarId;
use super::capacity::totals;
use super::findings::Findings;
use super::network::{Network, Node};
use super::rows::{TaskList, TaskRow};
use super::working_time::{WorkingTime, joined};
use crate::basics::{Error, Place, name_key, quoted};

/// The setups of one resource. Families are told apart by their exact names.
#[derive(Clone, Debug, Default)]
pub(crate) struct SetupTable {
    /// From the first family to the second, in the resource's working time. None is negative.
    pub(crate) times: BTreeMap<(String, String), Time>,
    /// The family that it is set up for at time 0.
    pub(crate) initial: Option<String>,
    /// Where the file states them.
    pub(crate) place: Option<Place>,
}

impl SetupTable {
    pub(crate) fn families(&self) -> impl Iterator<Item = &str> {
        self.times.keys().flat_map(|(from, to)| [from.as_str(), to])
    }

    fn fault(&self, cause: String) -> Error {
        Error::invalid(cause).moved_to(self.place.clone())
    }
}

impl TaskList {
    /// The calendar that the setups of a resource keep, if it is not the project's.
    pub(super) fn setup_calendar(&self, resource: usize) -> Option<CalendarId> {
        let terms = self.resources[resource].terms;
        let is_kept = |&id: &CalendarId| {
            let own = &self.calendars[id];
            self.clock.start.is_some() && own.week_length() > 0 && *own != self.clock.calendar
        };
        terms.calendar.or(terms.applied_calendar).filter(is_kept)
    }

    /// How many of the list's units of a resource make one of the project's. The model has setups
    /// only on a capacity of 1, however finely the other resources are counted.
    pub(crate) fn grain(&self, resource: usize) -> Units {
        let has_setups = self.setups.contains_key(&resource);
        if has_setups { self.resources[resource].greatest_capacity().max(1) } else { 1 }
    }

    /// For each use of a resource with setups: its longest, and the calendar that this keeps.
    pub(super) fn longest_setups(&self) -> impl Iterator<Item = (Time, Option<CalendarId>)> {
        let longest = |(&resource, table): (&usize, &SetupTable)| {
            Some((resource, (*table.times.values().max()?, self.setup_calendar(resource))))
        };
        let longest = HashMap::<usize, _>::from_iter(self.setups.iter().filter_map(longest));
        let uses = self.rows.iter().filter(|row| row.family.is_some()).flat_map(timed_demands);
        uses.filter_map(move |held| longest.get(&held.0).copied())
    }

    /// Refuses setups on a resource that tasks could share. `unit_scale` units make one.
    pub(super) fn check_setups(
        &self,
        unit_scale: Units,
        findings: &mut Findings,
    ) -> Result<(), Error> {
        if self.setups.is_empty() {
            return Ok(());
        }
        let amount = |units: Units| f64::from(units) / f64::from(unit_scale);
        for (&index, table) in &self.setups {
            let resource = &self.resources[index];
            let (name, most) = (quoted(&resource.name), resource.greatest_capacity());
            if resource.terms.is_budget {
                return Err(table.fault(format!("{name} is a budget, so it cannot have setups")));
            } else if most > unit_scale {
                let cause = format!(
                    "resource {name} has setups, so its capacity cannot be above 1, but it is {}",
                    amount(most)
                );
                return Err(table
                    .fault(cause)
                    .with_remedy("list each unit as a resource of its own"));
            }
        }
        let mut users = Vec::new();
        for row in &self.rows {
            for (index, units) in timed_demands(row).filter(|it| self.setups.contains_key(&it.0)) {
                let resource = &self.resources[index];
                if units < resource.greatest_capacity() {
                    let cause = format!(
                        "task {} takes {} of resource {}, which has setups, so each task must take \
                         all of it",
                        quoted(row.label()),
                        amount(units),
                        quoted(&resource.name),
                    );
                    return Err(Error::invalid(cause).at(findings.place(row.line)));
                }
                users.push(row);
            }
        }
        if let Some(row) = users.first().filter(|_| users.iter().all(|it| it.family.is_none())) {
            let text = "no task on a resource with setups has a family, so none needs a setup";
            findings.warn(row.line, text, "");
        }
        self.check_families(&users, findings)
    }

    /// A misspelt family would quietly need no setup. But a table may list families that no task has
    /// this week, and leave out one that needs none, so only a likely slip is refused.
    fn check_families(&self, users: &[&TaskRow], findings: &mut Findings) -> Result<(), Error> {
        let of_tasks = BTreeSet::from_iter(self.rows.iter().filter_map(|it| it.family.as_deref()));
        let tabled = BTreeSet::from_iter(self.setups.values().flat_map(SetupTable::families));
        let initials =
            BTreeSet::from_iter(self.setups.values().filter_map(|it| it.initial.as_deref()));
        let unknown = |name: &str| format!("there is no family {}", quoted(name));
        let meant = |name: &str, known: &BTreeSet<&str>| {
            let meant = known.iter().find(|other| is_slip(name, other))?;
            Some(format!("did you mean {}?", quoted(meant)))
        };
        for table in self.setups.values() {
            let is_unknown = |name: &&str| !tabled.contains(name) && !of_tasks.contains(name);
            if let Some(name) = table.initial.as_deref().filter(is_unknown) {
                let remedy = meant(name, &tabled).unwrap_or("no task and no setup has it".into());
                return Err(table.fault(unknown(name) + " to begin with").with_remedy(remedy));
            }
            // A family that is merely out of use has both a row and a column.
            let sources = BTreeSet::from_iter(table.times.keys().map(|pair| pair.0.as_str()));
            let targets = BTreeSet::from_iter(table.times.keys().map(|pair| pair.1.as_str()));
            for name in sources.symmetric_difference(&targets) {
                let is_unused = !of_tasks.contains(name) && !initials.contains(name);
                if let Some(remedy) = is_unused.then(|| meant(name, &of_tasks)).flatten() {
                    return Err(table
                        .fault(unknown(name) + " among the tasks")
                        .with_remedy(remedy));
                }
            }
        }
        let mut seen = &tabled | &initials;
        for row in users {
            let Some(name) = row.family.as_deref().filter(|name| seen.insert(name)) else {
                continue;
            };
            if let Some(question) = meant(name, &tabled) {
                return Err(Error::invalid(unknown(name) + " among the setups")
                    .with_remedy(question + " If not, give it a setup of 0")
                    .at(findings.place(row.line)));
            }
            findings.warn(row.line, "families that no setup names need none", name);
        }
        Ok(())
    }
}

/// What a row holds for some time: itself, in a part, or in any mode.
fn timed_demands(row: &TaskRow) -> impl Iterator<Item = (usize, Units)> {
    let timed = row.modes.iter().filter(|mode| mode.duration > 0);
    let own = totals(if row.duration > 0 { &row.demands } else { &[] });
    let of_parts = row.parts.iter().map(|part| (part.resource, part.units));
    own.into_iter().chain(of_parts).chain(timed.flat_map(|mode| totals(&mode.demands)))
}

/// Whether two names differ only in case and spaces, or by one slip within a word. Names that
/// differ in a digit, a lone letter or their last letter are how people number things.
pub(crate) fn is_slip(one: &str, other: &str) -> bool {
    const WORD_LENGTHS: std::ops::Range<usize> = 3..100;
    let (one, other) = (one.to_lowercase(), other.to_lowercase());
    let digits = |name: &str| String::from_iter(name.matches(char::is_numeric));
    let stem = |word: &str| word.char_indices().last().map(|last| word[..last.0].to_owned());
    let is_slipped = |(one, other): (&str, &str)| {
        [one, other].iter().all(|word| WORD_LENGTHS.contains(&word.chars().count()))
            && stem(one) != stem(other)
    };
    let mut words = one.split_whitespace().zip(other.split_whitespace());
    name_key(&one) == name_key(&other) && one.chars().count() > 1
        || digits(&one) == digits(&other)
            && words.find(|(one, other)| one != other).is_some_and(is_slipped)
            && strsim::osa_distance(&one, &other) == 1
}

/// The setups into a held task for which there is too little time: the resource, the family before,
/// and the time that there is.
type Shortened<'a> = Vec<(usize, &'a str, Time)>;

/// A task with shortened setups gets a family of its own, which is like the stated one in all else.
pub(super) fn add_setups(
    builder: &mut ProjectBuilder,
    network: &Network,
    list: &TaskList,
    resources: &[ResourceId],
    axis: &Axis,
    findings: &mut Findings,
) {
    if list.setups.is_empty() {
        return;
    }
    let nodes = Vec::from_iter(network.tasks());
    let mut shortened = shortened_setups(&nodes, list, axis, findings);
    let mut families = BTreeMap::<&str, BTreeMap<Shortened, _>>::new();
    let mut family = |builder: &mut ProjectBuilder, name, shortened| {
        let variants = families.entry(name).or_default();
        *variants.entry(shortened).or_insert_with(|| builder.family(name))
    };
    for (task, node) in nodes.iter().enumerate() {
        if let Some(name) = family_of(node, list) {
            let id = family(builder, name, shortened.remove(&task).unwrap_or_default());
            builder.task_family(TaskId::new(task), id);
        }
    }
    for (&resource, table) in &list.setups {
        table.families().for_each(|name| _ = family(builder, name, Vec::new()));
        if let Some(name) = &table.initial {
            let id = family(builder, name, Vec::new());
            builder.initial_family(resources[resource], id);
        }
    }
    for (&resource, table) in &list.setups {
        let id = resources[resource];
        builder.setup_breaks(id, axis.breaks(list.setup_calendar(resource)));
        for ((from, to), &time) in &table.times {
            for (shortened, &into) in &families[to.as_str()] {
                let less = shortened.iter().find(|it| (it.0, it.1) == (resource, from));
                for &out_of in families[from.as_str()].values() {
                    builder.setup(id, out_of, into, less.map_or(time, |less| less.2));
                }
            }
        }
    }
}

fn family_of<'a>(node: &Node, list: &'a TaskList) -> Option<&'a str> {
    list.rows[node.row].family.as_deref().filter(|_| node.is_work || node.is_part)
}

/// Work that has begun is history, and a fixed date wins, even if it leaves no time for a setup.
fn shortened_setups<'a>(
    tasks: &[&Node],
    list: &'a TaskList,
    axis: &Axis,
    findings: &mut Findings,
) -> HashMap<usize, Shortened<'a>> {
    let mut held = BTreeSet::new();
    for (task, node) in tasks.iter().enumerate().filter(|(_, node)| node.duration > 0) {
        let with_setups = node.held_resources().filter(|it| list.setups.contains_key(it));
        held.extend(with_setups.filter_map(|resource| Some((resource, node.hold?.start, task))));
    }
    let mut shortened = HashMap::<usize, Shortened>::new();
    for users in Vec::from_iter(held).chunk_by(|a, b| a.0 == b.0) {
        let resource = users[0].0;
        let (table, listed) = (&list.setups[&resource], &list.resources[resource]);
        let pauses = joined(&listed.breaks, &axis.breaks(list.setup_calendar(resource)));
        let pauses = joined(&pauses, &listed.absences());
        let (mut before, mut free) = (table.initial.as_deref(), 0);
        for &(_, start, task) in users {
            let (node, room) = (tasks[task], WorkingTime(pauses.times()).between(free, start));
            let family = family_of(node, list);
            if let Some((from, to)) = before.zip(family)
                && table.times.get(&(from.to_owned(), to.to_owned())).is_some_and(|&it| it > room)
                && let Some(hold) = node.hold.filter(|hold| !hold.strict)
            {
                shortened.entry(task).or_default().push((resource, from, room));
                let row = &list.rows[node.row];
                match hold.begun {
                    true => findings.note(BEGUN_SOONER, row.label()),
                    false => findings.warn_of(row, "fixed dates cut short the setups before them"),
                }
            }
            let own = joined(&node.breaks, &listed.breaks);
            (before, free) = (family, WorkingTime(own.times()).after(start, node.duration));
        }
    }
    shortened
}

const BEGUN_SOONER: &str =
    "setups before work that has begun count only for the time that they had";
