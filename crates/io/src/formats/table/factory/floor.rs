//! The machines and people of a factory, and which of them can do an operation.

use std::collections::{HashMap, HashSet};

use super::grid::{Cell, place_of};
use super::headings::Heading;
use super::orders::Row;
use crate::basics::{Error, did_you_mean, name_key, quoted};
use crate::formats::table::lists::split_list;
use crate::formats::table::quantity::is_numeric;
use crate::formats::table::record::Record;
use crate::formats::table::resources::{Wanted, alternatives, groups_in};
use crate::formats::table::side_tables::{Field, Kind, SideTable, SideTables};
use crate::formats::table::unread::is_ignored;
use crate::formats::table::vocabulary::{is_among, is_nothing, is_yes};
use crate::plan::{Findings, ReadOptions};

const PEOPLE: &str = "operator operators people person staff employee employees worker workers \
    labour labor crew personnel personal mitarbeiter bediener operarios operateurs";
const COUNTS: &str =
    "machines numberofmachines noofmachines machinecount count number anzahlmaschinen";

/// Machines or people, by the [`name_key`] of what they can be asked for as.
#[derive(Default)]
struct Roll<'a> {
    by_name: HashMap<String, &'a str>,
    by_group: HashMap<String, Vec<&'a str>>,
    groups_of: HashMap<&'a str, Vec<&'a str>>,
    /// Names and groups as they are written.
    spellings: Vec<&'a str>,
}

pub(super) struct Floor<'a> {
    machines: Roll<'a>,
    people: Roll<'a>,
}

/// The people of whom an operation needs some.
#[derive(Default)]
pub(super) struct Crew {
    pub(super) wanted: Vec<Wanted>,
    /// Each machine with a person who cannot work it, though both are among the choices.
    pub(super) mismatches: Vec<(String, String)>,
}

impl<'a> Roll<'a> {
    fn add(&mut self, name: &'a str, id: &'a str, groups: impl Iterator<Item = &'a str>) {
        self.by_name.insert(name_key(name), name);
        if !id.is_empty() {
            self.by_name.entry(name_key(id)).or_insert(name);
        }
        self.spellings.push(name);
        for group in groups {
            self.by_group.entry(name_key(group)).or_default().push(name);
            self.groups_of.entry(name).or_default().push(group);
            self.spellings.push(group);
        }
    }

    /// A group may share its name with a member, so the column decides which goes first.
    fn find(&self, text: &str, is_group: bool) -> Option<Vec<&'a str>> {
        let key = name_key(text);
        let one = self.by_name.get(&key).map(|&name| vec![name]);
        let group = self.by_group.get(&key).cloned();
        if is_group { group.or(one) } else { one.or(group) }
    }

    /// Those of whom a cell asks for one. Without a table to check them by, names are taken as
    /// they stand.
    fn choice(&self, cell: Cell, text: &str, heading: Heading) -> Result<Vec<String>, Error> {
        let is_group = matches!(heading, Heading::Centre | Heading::Skill);
        let separators: &[char] = if self.by_name.is_empty() { &[','] } else { &[',', '/'] };
        let parts = match self.find(text, is_group) {
            Some(_) => vec![text],
            None => split_list(text, separators).into_iter().flat_map(alternatives).collect(),
        };
        let mut names = Vec::new();
        for part in parts.into_iter().filter(|part| !part.is_empty()) {
            let found = self.find(part, is_group).or(self.by_name.is_empty().then(|| vec![part]));
            let unknown = || {
                let noun = heading.name().replace('-', " ");
                let close = did_you_mean(part, self.spellings.iter().copied());
                cell.fault(format!("the {noun} {} is unknown", quoted(part)))
                    .with_remedy(close.unwrap_or_else(|| "add it to their table".into()))
            };
            names.extend(found.ok_or_else(unknown)?.into_iter().map(String::from));
        }
        Ok(names)
    }

    /// A choice for each part of a cell such as `A or B; C`.
    fn choices(&self, cell: Cell, heading: Heading) -> Result<Vec<Vec<String>>, Error> {
        let is_one = self.find(cell.text(), false).is_some();
        let parts = if is_one { vec![cell.text()] } else { split_list(cell.text(), &[';']) };
        let parts = parts.into_iter().filter(|part| !part.is_empty());
        parts.map(|part| self.choice(cell, part, heading)).collect()
    }
}

impl<'a> Floor<'a> {
    /// Reads the tables of resources, and gives them the fields that only a factory's have.
    /// `asked` has the [`name_key`] of what the operations name as machines and work centres.
    pub(super) fn of(
        tables: &mut SideTables<'a>,
        asked: &HashSet<String>,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let mut floor = Self { machines: Roll::default(), people: Roll::default() };
        // People's skills are the names of machines and work centres, so those come first.
        for reads_people in [false, true] {
            for table in &mut tables.0 {
                let is_workplace = |text: &str| {
                    asked.contains(&name_key(text)) || floor.machines.find(text, true).is_some()
                };
                let skills = adopt(table, &is_workplace, options);
                let rows = table.rows().filter(|_| table.kind == Kind::Resources);
                for row in rows.filter(|row| is_person(table, row) == reads_people) {
                    let [name, id] = [Field::Name, Field::Id].map(|it| table.cell(row, it));
                    let has = |&&column: &&usize| {
                        let cell = row.cell(column);
                        is_yes(cell) || cell == "✓" || is_numeric(cell) && cell != "0"
                    };
                    let ticked = skills.iter().filter(has).map(|&it| table.header.cell(it));
                    let roll = if reads_people { &mut floor.people } else { &mut floor.machines };
                    if !reads_people {
                        check_is_one(table, row)?;
                    }
                    if !name.is_empty() {
                        roll.add(name, id, groups_in(table, row).chain(ticked));
                    }
                }
            }
        }
        Ok(floor)
    }

    /// The machines of an operation: one of each list, and mostly there is one list.
    pub(super) fn machines(
        &self,
        row: Row,
        findings: &mut Findings,
    ) -> Result<Vec<Vec<String>>, Error> {
        let is_open = |cell: &Cell| is_among("any", cell.text()) && row.grid.has(Heading::Centre);
        let named = |heading| Some((row.cell(heading).filter(|it| !is_open(it))?, heading));
        let Some((cell, heading)) = named(Heading::Machine).or(named(Heading::Centre)) else {
            let spot = row.spot(&[Heading::Machine, Heading::Centre]);
            findings.warn_at(
                spot.place(),
                "some operations name no machine, and wait for none",
                "",
            );
            return Ok(Vec::new());
        };
        if self.machines.by_name.is_empty() && cell.text().contains('/') {
            let text = "names with a stroke count as one machine (write A or B for either)";
            findings.warn_at(cell.place(), text, cell.text());
        }
        let mut choices = self.machines.choices(cell, heading)?;
        let others = row.grid.columns.iter().filter(|each| each.0 == Heading::Alternative);
        for cell in others.filter_map(|other| row.grid.filled(row.record, other.1)) {
            let more = self.machines.choices(cell, Heading::Machine)?.concat();
            choices.first_mut().into_iter().for_each(|first| first.extend(more.clone()));
        }
        Ok(choices)
    }

    /// The people whom a row names, or else those whose skills cover one of `machines`.
    pub(super) fn crew(
        &self,
        row: Row,
        machines: &[String],
        findings: &mut Findings,
    ) -> Result<Crew, Error> {
        let counts = |cell: &Cell| cell.text().len() == 1 && is_numeric(cell.text());
        let operator = row.cell(Heading::Operator);
        let counted =
            operator.filter(|it| counts(it) && self.people.find(it.text(), false).is_none());
        let count = counted.map_or(Ok(1.0), |cell| cell.number("count of operators"))?;
        let wanted = |among| Wanted { among, count, are_machines: false };
        let named = operator.filter(|_| counted.is_none()).map(|cell| (cell, Heading::Operator));
        let skill = || Some((row.cell(Heading::Skill)?, Heading::Skill));
        if let Some((cell, heading)) = named.or_else(skill) {
            let wanted = self.people.choices(cell, heading)?.into_iter().map(wanted).collect();
            return Ok(Crew { wanted, mismatches: Vec::new() });
        }
        if machines.is_empty() || count == 0.0 {
            return Ok(Crew::default());
        } else if self.people.by_group.is_empty() {
            if counted.is_some() || !self.people.by_name.is_empty() {
                let text = "operators limit nothing unless they are named (list them with a column \
                            Skills, or name them in a column Operator)";
                findings.warn_at(row.spot(&[Heading::Operator]).place(), text, "");
            }
            return Ok(Crew::default());
        }
        let skilled = |machine: &String| {
            let groups =
                self.machines.groups_of.get(machine.as_str()).into_iter().flatten().copied();
            let skills =
                groups.chain([machine.as_str()]).chain(row.cell(Heading::Centre).map(Cell::text));
            let people = skills.filter_map(|skill| self.people.by_group.get(&name_key(skill)));
            Vec::from_iter(people.flatten().map(|&person| person.to_owned()))
        };
        let each = Vec::from_iter(machines.iter().map(skilled));
        let (among, mut crew) = (each.concat(), Crew::default());
        for (machine, able) in machines.iter().zip(&each) {
            if able.is_empty() {
                let fate = if among.is_empty() { "run without one" } else { "are not chosen" };
                let text = format!("machines that no operator has the skill for {fate}");
                findings.warn_at(
                    row.spot(&[Heading::Machine, Heading::Centre]).place(),
                    text,
                    machine,
                );
            }
            let unable = among.iter().filter(|person| !able.contains(person));
            crew.mismatches.extend(unable.map(|person| (machine.clone(), person.clone())));
        }
        if !among.is_empty() {
            findings.note("an operation holds an operator with its skill from start to finish", "");
            crew.wanted.push(wanted(among));
        }
        Ok(crew)
    }
}

fn heading(title: &str) -> Option<Heading> {
    Heading::of(title).map(|each| each.0)
}

fn is_person(table: &SideTable, row: &Record) -> bool {
    let title = table.title(Field::Name);
    let has_skills = |column| heading(table.header.cell(column)) == Some(Heading::Skill);
    let mut kinds = row.filled().filter(|it| is_among("type kind", table.header.cell(it.0)));
    match heading(title) {
        _ if kinds.any(|kind| is_among(PEOPLE, kind.1)) => true,
        Some(Heading::Operator) => true,
        Some(Heading::Machine | Heading::Centre) => false,
        _ => {
            [table.body.sheet.unwrap_or(""), table.caption, title]
                .iter()
                .any(|it| is_among(PEOPLE, it))
                || table.columns(Field::Groups).any(has_skills)
        }
    }
}

/// `VMC1, VMC2` beside their work centre would count as one machine.
fn check_is_one(table: &SideTable, row: &Record) -> Result<(), Error> {
    let name = table.cell(row, Field::Name);
    let is_list = is_among(COUNTS, table.title(Field::Name)) && name.contains([',', ';', '/']);
    table.column(Field::Name).filter(|_| is_list).map_or(Ok(()), |column| {
        Err(Error::invalid(format!("{} lists several machines", quoted(name)))
            .at(place_of(table.body.sheet, row, column))
            .with_remedy("give each machine a row of its own"))
    })
}

/// Makes `table` one of resources if it lists machines or people, and settles its fields by what
/// the operations ask for. Returns the columns that each tick off one skill.
fn adopt(
    table: &mut SideTable,
    is_workplace: &dyn Fn(&str) -> bool,
    options: &ReadOptions,
) -> Vec<usize> {
    // Links and assignments name tasks by ids, which operations do not have.
    if table.is_ignored(options) || matches!(table.kind, Kind::Links | Kind::Assignments) {
        table.forget();
        return Vec::new();
    } else if !matches!(table.kind, Kind::Resources | Kind::Unknown) {
        return Vec::new();
    }
    let (header, rows) = (table.header, table.rows());
    let titled = |wanted| header.filled().find(|it| heading(it.1) == Some(wanted)).map(|it| it.0);
    let cells = |column: usize| {
        rows.clone().map(move |row| row.cell(column)).filter(|cell| !is_nothing(cell))
    };
    let names_workplaces = |column: usize| {
        cells(column).flat_map(|cell| split_list(cell, &[',', ';', '\n'])).any(is_workplace)
    };
    let (machine, centre) = (titled(Heading::Machine), titled(Heading::Centre));
    let is_count = |&(column, title): &(usize, &str)| {
        is_among(COUNTS, title) && cells(column).all(is_numeric) && !names_workplaces(column)
    };
    let count = header.filled().find(is_count).map(|it| it.0).filter(|_| centre.is_some());
    let machine = machine.filter(|&machine| Some(machine) != count);
    let person = titled(Heading::Operator).filter(|&it| machine.is_none_or(|machine| it < machine));
    let was_named = table.column(Field::Name);
    // Beside `Machine`, a column `Description` names nothing that the operations ask for.
    let is_key = |&column: &usize| {
        let title = header.cell(column);
        heading(title) != Some(Heading::Name)
            || names_workplaces(column)
            || machine.or(person).is_none() && centre.is_none_or(|it| it >= column)
            || person.is_some() && is_among("name", title)
    };
    let named = was_named.filter(|&it| Some(it) != count).filter(is_key);
    let Some(name) = named.or(person).or(machine).or(centre) else { return Vec::new() };
    let are_people = person.is_some() || rows.clone().any(|row| is_person(table, row));
    let ticks = header.filled().filter(|it| are_people && it.0 != name && is_workplace(it.1));
    let ticks = Vec::from_iter(ticks.map(|it| it.0));
    let is_group = |&(column, title): &(usize, &str)| {
        let is_free = table.fields.iter().all(|field| field.1 != column);
        let is_known = matches!(heading(title), Some(Heading::Centre | Heading::Skill));
        column != name && is_free && (is_known || names_workplaces(column) && Some(column) != count)
    };
    let groups = Vec::from_iter(header.filled().filter(is_group).map(|it| (Field::Groups, it.0)));
    let is_list = names_workplaces(name) || !groups.is_empty() || !ticks.is_empty();
    let is_timed = [Heading::Duration, Heading::Due, Heading::Order, Heading::From].map(titled);
    let repeats = cells(name).count() > HashSet::<&str>::from_iter(cells(name)).len();
    if table.kind == Kind::Unknown && (!is_list || repeats || is_timed.iter().any(Option::is_some))
    {
        return Vec::new();
    }
    table.kind = Kind::Resources;
    table.fields.retain(|field| field.0 != Field::Name && field.1 != name);
    table.fields.extend(groups.into_iter().chain([(Field::Name, name)]));
    table.fields.retain(|it| it.0 == Field::Name || !is_ignored(header.cell(it.1), options));
    table.fields.extend(ticks.iter().map(|&column| (Field::Factory("skill"), column)));
    if let Some(count) = count.filter(|_| machine.is_none() && !are_people) {
        table.fields.retain(|field| field.0 != Field::Capacity);
        table.fields.push((Field::Capacity, count));
    }
    ticks
}
