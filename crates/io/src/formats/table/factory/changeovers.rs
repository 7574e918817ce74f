//! The times that machines need between families, from lists and from matrices.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::grid::{Cell, Grid, Topic, Written, place_of};
use super::headings::Heading;
use super::pace::Pace;
use crate::basics::{Error, did_you_mean, name_key, quoted};
use crate::formats::table::costs::MachineSetups;
use crate::formats::table::quantity::Span;
use crate::formats::table::resources::Resources;
use crate::formats::table::side_tables::{Field, Kind, SideTables};
use crate::formats::table::vocabulary::{is_among, is_nothing};
use crate::plan::{Findings, is_slip};
use crate::time::TimeUnit;

/// What stands for every family, or for every machine.
const ANY: &str = "any all other others alle todos tous";

/// A time between two families, as one cell gives it.
struct Pair<'a> {
    from: Cell<'a>,
    to: Cell<'a>,
    time: Cell<'a>,
    /// The machine or the work centre in its row.
    scope: Option<Cell<'a>>,
}

/// The machines that a time is for. A narrower scope wins.
#[derive(Clone)]
struct Scope {
    machines: Vec<usize>,
    width: Width,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Width {
    Machine,
    Centre,
    All,
}

pub(crate) struct Changeovers<'a> {
    grids: Vec<&'a Grid>,
    pairs: Vec<Pair<'a>>,
}

fn is_any(cell: Cell) -> bool {
    cell.text() == "*" || is_among(ANY, cell.text())
}

impl<'a> Changeovers<'a> {
    pub(crate) fn of(grids: &'a [Grid]) -> Result<Self, Error> {
        let grids = Vec::from_iter(grids.iter().filter(|grid| grid.holds_changeovers()));
        let mut pairs = Vec::new();
        for &grid in &grids {
            grid.check_cells()?;
            let mut scope = None;
            for row in grid.rows() {
                let named = grid.cell(row, Heading::Machine).or(grid.cell(row, Heading::Centre));
                let at = |heading| grid.column(heading).map(|column| grid.at(row, column));
                let Some(from) = at(Heading::From) else { continue };
                if grid.topic == Topic::Changeovers {
                    let ends = at(Heading::To).zip(at(Heading::Setup).or(at(Heading::Duration)));
                    pairs.extend(ends.map(|(to, time)| Pair { from, to, time, scope: named }));
                    continue;
                }
                // A matrix names its machine once, beside its first row.
                scope = named.or(scope);
                let is_turned =
                    from.title().to_lowercase().split(['\\', '/', ' ']).next() == Some("to");
                for (column, _) in row.filled().filter(|cell| cell.0 > from.column) {
                    let (top, time) = (grid.at(&grid.header, column), grid.at(row, column));
                    let (from, to) = if is_turned { (top, from) } else { (from, top) };
                    let is_blank = is_nothing(time.text())
                        || is_among("x", time.text())
                            && name_key(from.text()) == name_key(to.text());
                    pairs.extend((!is_blank).then_some(Pair { from, to, time, scope }));
                }
            }
        }
        let mut cells = pairs.iter().flat_map(|pair| [pair.from, pair.to, pair.time]);
        match cells.find(|cell| cell.text().is_empty()) {
            Some(cell) => Err(cell.fault("a changeover needs two families and a time")),
            None => Ok(Self { grids, pairs }),
        }
    }

    /// The [`name_key`] of each family that they name.
    pub(super) fn families(&self) -> HashSet<String> {
        self.ends().map(|cell| name_key(cell.text())).collect()
    }

    fn ends(&self) -> impl Iterator<Item = Cell<'a>> {
        self.pairs.iter().flat_map(|pair| [pair.from, pair.to]).filter(|&cell| !is_any(cell))
    }

    /// The setups of each machine that has any. `spelt` has the families of the tasks by their
    /// [`name_key`], and `unit` is that of their durations.
    pub(in crate::formats::table) fn settle(
        &self,
        mut spelt: HashMap<String, String>,
        (resources, tables): (&Resources, &SideTables),
        unit: Option<TimeUnit>,
        findings: &mut Findings,
    ) -> Result<BTreeMap<usize, MachineSetups>, Error> {
        let spans = self.pairs.iter().map(|pair| span(pair.time, unit, findings));
        let spans: Vec<Span> = spans.collect::<Result<_, _>>()?;
        if spelt.is_empty() || spans.is_empty() {
            let text = "changeovers are not honoured, since no order or part has their families \
                        (add a column Family)";
            self.ends().for_each(|end| findings.warn_at(end.place(), text, end.text()));
            return Ok(BTreeMap::new());
        }
        self.check_families(&spelt, findings)?;
        for end in self.ends() {
            spelt.entry(name_key(end.text())).or_insert_with(|| end.text().to_owned());
        }
        let mut initial = initial_families(tables, resources, &spelt)?;
        let scopes = self.grids.iter().map(|grid| scope_in_title(grid, resources, findings));
        let scopes = Vec::from_iter(scopes);
        let mut of_machines = BTreeMap::new();
        for (pair, time) in self.pairs.iter().zip(spans) {
            let titled = self.grids.iter().position(|&grid| std::ptr::eq(grid, pair.time.grid));
            let scope = match pair.scope.filter(|&cell| !is_any(cell)) {
                Some(cell) => scope_in_cell(cell, resources)?,
                None => scopes[titled.unwrap_or(0)].clone(),
            };
            let rank = (scope.width, usize::from(is_any(pair.from)) + usize::from(is_any(pair.to)));
            let covered = pair.covered(&spelt);
            for machine in single_machines(&scope, pair.time, resources, findings)? {
                let (_, times) = of_machines.entry(machine).or_insert((pair.from, BTreeMap::new()));
                for &(from, to) in &covered {
                    let earlier = times.entry((from, to)).or_insert((rank, time));
                    if earlier.0 == rank && earlier.1 != time {
                        let [from, to] = [from, to].map(quoted);
                        let cause = format!("the changeover from {from} to {to} has two times");
                        let remedy = "keep one, or name the machine of each";
                        return Err(pair.time.fault(cause).with_remedy(remedy));
                    } else if rank < earlier.0 {
                        *earlier = (rank, time);
                    }
                }
            }
        }
        let mut setups = BTreeMap::new();
        for (machine, (first, times)) in of_machines {
            let times = times.into_iter().map(|((from, to), it)| ((from.into(), to.into()), it.1));
            let (initial, place) = (initial.remove(&machine), first.place());
            setups.insert(machine, MachineSetups { initial, times: times.collect(), place });
        }
        Ok(setups)
    }

    /// A table of changeovers outlives this week's orders, so a family that no task has is no fault
    /// in itself. But one that is merely out of use is changed both to and from.
    fn check_families(
        &self,
        used: &HashMap<String, String>,
        findings: &mut Findings,
    ) -> Result<(), Error> {
        let keys = |end: fn(&Pair<'a>) -> Cell<'a>| {
            HashSet::<String>::from_iter(self.pairs.iter().map(|it| name_key(end(it).text())))
        };
        let two_way = &keys(|pair| pair.from) & &keys(|pair| pair.to);
        for end in self.ends() {
            let key = name_key(end.text());
            if used.contains_key(&key) {
                continue;
            } else if two_way.contains(&key) {
                findings.note("changeovers name families that no task has", end.text());
            } else if let Some(meant) = used.values().filter(|it| is_slip(end.text(), it)).min() {
                let error = end.fault(format!("the family {} is unknown", quoted(end.text())));
                return Err(error.with_remedy(format!("did you mean {}?", quoted(meant))));
            } else {
                findings.warn_at(end.place(), "changeovers name unknown families", end.text());
            }
        }
        Ok(())
    }
}

impl Pair<'_> {
    /// The pairs of families that it is for. `Any` stands for every other family.
    fn covered<'f>(&self, spelt: &'f HashMap<String, String>) -> Vec<(&'f str, &'f str)> {
        let [froms, tos] = [self.from, self.to].map(|end| match is_any(end) {
            true => Vec::from_iter(spelt.values().map(String::as_str)),
            false => vec![spelt[&name_key(end.text())].as_str()],
        });
        let pairs = froms.into_iter().flat_map(|from| tos.iter().map(move |&to| (from, to)));
        pairs.filter(|(from, to)| from != to || !is_any(self.from) && !is_any(self.to)).collect()
    }
}

/// A time in the unit of its cell, its header or its table's title, or else in `usual`.
fn span(cell: Cell, usual: Option<TimeUnit>, findings: &mut Findings) -> Result<Span, Error> {
    let grid = cell.grid;
    let header = if grid.topic == Topic::Matrix {
        grid.title(Heading::From).map_or("", Cell::text)
    } else {
        cell.title()
    };
    let titles = [header, &grid.caption, grid.sheet.as_deref().unwrap_or("")].map(Pace::of);
    let pace = titles.into_iter().find(|pace| pace.seconds.is_some()).unwrap_or(titles[0]);
    let Written { value, seconds } = cell.time("changeover time", pace)?;
    if let Some(usual) = usual.filter(|_| seconds.is_none()) {
        let text = "changeover times name no unit, so they count as that of the durations";
        findings.warn_at(cell.place(), text, usual.name());
    }
    let minutes = seconds.map(|seconds| (value * seconds).round() / 60.0);
    Ok(Span {
        value: minutes.unwrap_or(value),
        unit: minutes.map(|_| TimeUnit::Minute),
        elapsed: false,
    })
}

/// The machines, or in a plan that names none, all resources.
fn machines(resources: &Resources) -> impl Iterator<Item = usize> {
    let terms = &resources.sheet.terms;
    let has_machines = terms.iter().any(|terms| terms.is_machine);
    (0..terms.len()).filter(move |&resource| terms[resource].is_machine || !has_machines)
}

fn scope_named(name: &str, is_centre: bool, resources: &Resources) -> Option<Scope> {
    let key = name_key(name);
    let own = resources.sheet.names.iter().position(|other| name_key(other) == key);
    let own = own.map(|machine| Scope { machines: vec![machine], width: Width::Machine });
    let centre = resources.groups.get(&key).map(|members| Scope {
        machines: machines(resources).filter(|machine| members.contains(machine)).collect(),
        width: Width::Centre,
    });
    let centre = centre.filter(|centre| !centre.machines.is_empty());
    if is_centre { centre.or(own) } else { own.or(centre) }
}

fn scope_in_cell(cell: Cell, resources: &Resources) -> Result<Scope, Error> {
    let is_centre = cell.grid.column(Heading::Centre) == Some(cell.column);
    scope_named(cell.text(), is_centre, resources).ok_or_else(|| {
        let error = cell.fault(format!("the machine {} is unknown", quoted(cell.text())));
        let close = did_you_mean(cell.text(), resources.sheet.names.iter().map(String::as_str));
        close.into_iter().fold(error, Error::with_remedy)
    })
}

/// The machine or the work centre that a table's corner, caption or sheet names, or else all.
fn scope_in_title(grid: &Grid, resources: &Resources, findings: &mut Findings) -> Scope {
    let corner = grid.title(Heading::From).filter(|_| grid.topic == Topic::Matrix);
    let titles =
        [corner.map_or("", Cell::text), &grid.caption, grid.sheet.as_deref().unwrap_or("")];
    let named = |title: &str| {
        let words =
            Vec::from_iter(title.split([' ', '_', ':', ',', '(', ')']).filter(|it| !it.is_empty()));
        let lengths = (1..=words.len().min(4)).rev();
        let mut phrases = lengths.flat_map(|length| words.windows(length));
        phrases.find_map(|it| Some((scope_named(&it.concat(), false, resources)?, it.join(" "))))
    };
    let has_column = grid.has(Heading::Machine) || grid.has(Heading::Centre);
    match titles.into_iter().find_map(named) {
        Some((scope, name)) => {
            findings.note("tables of changeovers are for the machines in their titles", &name);
            return scope;
        }
        None if !has_column => {
            let text = "changeovers that name no machine of the plan are for all";
            // A word such as `VMC9` is more likely a machine than a description.
            let is_code = |it: &&str| {
                it.contains(char::is_numeric)
                    && it.starts_with(char::is_uppercase)
                    && !it.contains(char::is_lowercase)
            };
            match titles.iter().flat_map(|title| title.split(' ')).find(is_code) {
                Some(code) => findings.warn_at(grid.at(&grid.header, 0).place(), text, code),
                None => findings.note(text, ""),
            }
        }
        None => {}
    }
    Scope { machines: machines(resources).collect(), width: Width::All }
}

/// The machines of `scope`. Which unit of a pool was set up for what could not be told.
fn single_machines(
    scope: &Scope,
    time: Cell,
    resources: &Resources,
    findings: &mut Findings,
) -> Result<Vec<usize>, Error> {
    let sheet = &resources.sheet;
    let is_single = |&machine: &usize| sheet.capacities[machine].is_none_or(|it| it <= 1.0);
    let (single, pools): (Vec<usize>, Vec<usize>) =
        scope.machines.iter().copied().partition(is_single);
    for name in pools.into_iter().map(|pool| &sheet.names[pool]) {
        let remedy = "give each machine a row of its own";
        if scope.width < Width::All {
            let cause = format!("{} has changeovers, and a capacity above 1", quoted(name));
            return Err(time.fault(cause).with_remedy(remedy));
        }
        let text = format!("changeovers are not honoured on a capacity above 1 ({remedy})");
        findings.warn_at(time.place(), text, name);
    }
    Ok(single)
}

/// Has the tables of resources read the column that says what each is set up for at the start.
pub(crate) fn claim_initial_families(tables: &mut SideTables) {
    for table in tables.0.iter_mut().filter(|table| table.kind == Kind::Resources) {
        let is_initial =
            |title: &str| Heading::of(title).is_some_and(|it| it.0 == Heading::Initial);
        let column = table.header.filled().find(|title| is_initial(title.1));
        table.fields.extend(column.map(|it| (INITIAL, it.0)));
    }
}

const INITIAL: Field = Field::Factory("initial-family");

/// By resource. `spelt` has each family by its [`name_key`].
fn initial_families(
    tables: &SideTables,
    resources: &Resources,
    spelt: &HashMap<String, String>,
) -> Result<HashMap<usize, String>, Error> {
    let mut initial = HashMap::new();
    for table in tables.of(Kind::Resources) {
        let Some(column) = table.column(INITIAL) else { continue };
        for row in table.rows().filter(|row| !is_nothing(row.cell(column))) {
            let name = row.cell(column);
            let family = spelt.get(&name_key(name)).ok_or_else(|| {
                let error = Error::invalid(format!("the family {} is unknown", quoted(name)));
                let close = did_you_mean(name, spelt.values().map(String::as_str));
                close
                    .into_iter()
                    .fold(error.at(place_of(table.body.sheet, row, column)), Error::with_remedy)
            })?;
            let scope = scope_named(table.cell(row, Field::Name), false, resources);
            initial.extend(scope.map(|scope| (scope.machines[0], family.clone())));
        }
    }
    Ok(initial)
}
