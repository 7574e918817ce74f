//! Joins the members' lists into one, each under a summary.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use chainspan_core::{Term, Time};

use super::pool::{Pool, Pooled};
use super::{Member, Statement};
use crate::basics::{Error, Place, Remedy, advice};
use crate::plan::{
    CalendarId, Choice, Clock, Demand, Findings, Measure, NamedLevel, ReadOptions, ResourceSheet,
    RowLink, TaskList, TaskRow, Terms,
};
use crate::time::{Calendar, TimeScale, TimeUnit};

/// The line of each row is its position from 1, by which messages find their way back.
pub(super) fn join(
    members: &[Member],
    pool: &Pool,
    options: &ReadOptions,
) -> Result<Statement, Error> {
    let objective = common_objective(members, options)?;
    let list = TaskList { clock: common_clock(members), objective, ..TaskList::default() };
    let mut whole = Statement { list, sheet: ResourceSheet::default() };
    for resource in &pool.resources {
        whole.add_resource(resource, members)?;
    }
    for (index, member) in members.iter().enumerate() {
        let mut part = member.statement.clone();
        let positions = &pool.positions[index];
        if whole.list.clock.start.is_some() && !whole.has_calendars_of(&part, positions) {
            part.bind_to_own_calendars()?;
        }
        let first_work = part.list.clock.start.and_then(|at| member.alone.calendar.next_work(at));
        let release = first_work.map_or(0, |date| date.seconds() - whole.origin());
        part.delay(part.origin() - whole.origin(), release);
        let is_first_owner = |own: usize| pool.resources[positions[own]].owners[0].0 == index;
        part.sheet.periods.retain(|period| is_first_owner(period.0));
        part.clip_periods();
        part.sheet.breaks.retain(|breaks| is_first_owner(breaks.0));
        let project = TaskRow {
            id: member.name.clone(),
            name: member.name.clone(),
            is_project: true,
            // Its tasks wait for its start already, but its flow time counts from there too.
            release: if whole.list.minimizes(Term::FlowTime) { release } else { 0 },
            deadline: part.list.finish_by.filter(|_| options.finish_by.is_none()),
            due: part.list.due,
            ..TaskRow::default()
        };
        whole.append(project, part, positions)?;
    }
    whole.list.rows.iter_mut().zip(1..).for_each(|(row, line)| row.line = line);
    Ok(whole)
}

/// The caller's objective, or else the one on which all files that state any agree.
fn common_objective(members: &[Member], options: &ReadOptions) -> Result<Vec<NamedLevel>, Error> {
    let mut stating = members.iter().filter(|member| member.statement.list.has_objective());
    let Some(first) = stating.next().filter(|_| options.objective.is_empty()) else {
        return Ok(options.objective.clone());
    };
    let objective = &first.statement.list.objective;
    match stating.find(|other| other.statement.list.objective != *objective) {
        None => Ok(objective.clone()),
        Some(other) => {
            Err(Error::ambiguous(format!("its objective is not that of {}", first.name))
                .with_remedy(advice("give one for all projects with {}", [Remedy::Minimize]))
                .moved_to(other.statement.list.objective_place.clone())
                .in_file(&other.file))
        }
    }
}

/// It starts with the first project, works whenever one does, and counts in the shortest unit.
fn common_clock(members: &[Member]) -> Clock {
    // A file that only lists resources has no say, unless all are such.
    let most = members.iter().map(|member| member.alone.listed.min(1)).max().unwrap_or(0);
    let projects = Vec::from_iter(members.iter().filter(|member| member.alone.listed >= most));
    let clocks = || projects.iter().map(|member| &member.statement.list.clock);
    let start = clocks().filter_map(|clock| clock.start).min();
    let first = &projects[0].statement.list.clock;
    let dated = clocks().filter(|_| start.is_some());
    let calendar = dated.fold(first.calendar.clone(), |all, clock| all.either(&clock.calendar));
    let named = clocks().any(|clock| clock.scale.unit.is_some());
    let units = clocks().map(|clock| clock.scale.unit.unwrap_or(TimeUnit::Day));
    let mut scale = TimeScale { ticks: 1, unit: units.min().filter(|_| named) };
    scale.ticks = scale.unit_length(&calendar);
    let axis = if start.is_some() { first.axis.clone() } else { calendar.clone() };
    Clock { start, scale, calendar, axis }
}

impl Statement {
    /// The resource works whenever it does in one of its projects. Each task keeps to its own.
    fn add_resource(&mut self, resource: &Pooled, members: &[Member]) -> Result<(), Error> {
        let owners = resource.owners.iter().map(|&(member, own)| {
            let Self { list, sheet } = &members[member].statement;
            (sheet.terms[own], list.calendar(sheet.terms[own].calendar), sheet.capacities[own])
        });
        let Some((terms, first, capacity)) = owners.clone().next() else { return Ok(()) };
        let hours = owners.clone().fold(first.clone(), |all, owner| all.either(owner.1));
        let has_hours = owners.clone().any(|owner| owner.0.calendar.is_some())
            || self.list.clock.start.is_some() && !self.is_usual(&hours);
        let calendar = has_hours.then(|| self.add_calendar(&hours)).transpose()?;
        let is_machine = owners.clone().any(|owner| owner.0.is_machine);
        let position = self.sheet.add(resource.name.clone(), capacity)?;
        self.sheet.terms[position] =
            Terms { calendar, applied_calendar: None, is_machine, ..terms };
        Ok(())
    }

    /// The length of "1 day" has been spent on durations, and must not tell calendars apart.
    fn comparable(&self, calendar: &Calendar) -> Calendar {
        calendar.clone().with_day_length(self.list.clock.calendar.day_length())
    }

    fn is_usual(&self, calendar: &Calendar) -> bool {
        self.comparable(calendar) == self.list.clock.calendar
    }

    fn add_calendar(&mut self, calendar: &Calendar) -> Result<CalendarId, Error> {
        let calendar = self.comparable(calendar);
        self.list.calendars.add(calendar)
    }

    /// Whether `part` and its resources, which have these `positions` here, work as the whole does.
    fn has_calendars_of(&self, part: &Self, positions: &[usize]) -> bool {
        let is_alike = |(terms, &position): (&Terms, &usize)| {
            let own = terms.calendar.map(|id| self.comparable(&part.list.calendars[id]));
            own.as_ref() == self.sheet.terms[position].calendar.map(|id| &self.list.calendars[id])
        };
        self.is_usual(&part.list.clock.calendar)
            && part.sheet.terms.iter().zip(positions).all(is_alike)
    }

    /// Gives each row and lag the calendar that it has in this list, so that it keeps that in a
    /// list with other calendars.
    fn bind_to_own_calendars(&mut self) -> Result<(), Error> {
        let Self { list, sheet } = self;
        let usual = list.calendars.add(list.clock.calendar.clone())?;
        let calendar_of = |resource: usize| sheet.terms[resource].calendar;
        // A row with a choice works when any of its resources could. Lowering narrows that by mode.
        let mut open: BTreeMap<usize, BTreeSet<CalendarId>> = BTreeMap::new();
        let of_modes = sheet.mode_demands.iter().map(|(it, _)| (it.row, it.resource));
        let of_choices = sheet.choices.iter().flat_map(|it| it.among.iter().map(|&r| (it.row, r)));
        for (row, resource) in of_modes.chain(of_choices) {
            open.entry(row).or_default().insert(calendar_of(resource).unwrap_or(usual));
        }
        let is_timed = |demand: &Demand| !sheet.terms[demand.resource].is_budget;
        let mut settled = Vec::new();
        for Demand { row, resource, .. } in sheet.all_demands().filter(is_timed) {
            match open.get_mut(&row) {
                Some(calendars) => _ = calendars.insert(calendar_of(resource).unwrap_or(usual)),
                None => settled.push((row, calendar_of(resource))),
            }
        }
        // What there is to warn of was said when the plan was read alone.
        let findings = &mut Findings::new(Place::Line);
        list.follow_resource_calendars(settled.into_iter(), findings)?;
        for index in 0..list.rows.len() {
            let any = open.get(&index).map(|ids| list.joined(ids, Calendar::either)).transpose()?;
            let row = &mut list.rows[index];
            row.ignores_resource_calendars |= any.is_none();
            row.calendar = row.calendar.or(any).or(Some(usual));
        }
        list.links.iter_mut().for_each(|link| link.calendar = link.calendar.or(Some(usual)));
        Ok(())
    }

    /// Counts moments from `seconds` before the start, and lets no task start before `release`.
    fn delay(&mut self, seconds: Time, release: Time) {
        self.change_times(|time, measure| {
            *time += if measure == Measure::Length { 0 } else { seconds };
        });
        for index in 0..self.list.rows.len() {
            if self.list.rows[index].hold.is_none() && !self.list.is_rolled_up(index) {
                let row = &mut self.list.rows[index];
                row.release = row.release.max(release);
            }
        }
    }

    /// Adds `part` under the row `summary`. `positions` are those of its resources here.
    fn append(&mut self, summary: TaskRow, part: Self, positions: &[usize]) -> Result<(), Error> {
        let Self { list, sheet } = part;
        let (project, first) = (self.list.rows.len(), self.list.rows.len() + 1);
        let name = summary.name.clone();
        let units = list.clock.unit_length() as f64 / self.list.clock.unit_length() as f64;
        self.list.rows.extend((!list.rows.is_empty()).then_some(summary));
        // Where two files state the same setup, the longer leaves time for both.
        for (own, table) in list.setups {
            let shared = self.list.setups.entry(positions[own]).or_default();
            shared.initial = shared.initial.take().or(table.initial);
            for (families, time) in table.times {
                let longest = shared.times.entry(families).or_default();
                *longest = time.max(*longest);
            }
        }
        let mut known = BTreeMap::new();
        let mut moved = |whole: &mut Self, calendar: Option<CalendarId>| {
            let Some(id) = calendar else { return Ok(None) };
            if let Entry::Vacant(entry) = known.entry(id) {
                entry.insert(whole.add_calendar(&list.calendars[id])?);
            }
            Ok::<_, Error>(known.get(&id).copied())
        };
        for mut row in list.rows {
            row.name = row.label().to_owned();
            row.id = format!("{name}/{}", row.id);
            row.number = row.number.map(|number| format!("{name}/{number}"));
            row.parent = Some(row.parent.map_or(project, |parent| first + parent));
            row.calendar = moved(self, row.calendar)?;
            for mode in &mut row.modes {
                mode.calendar = moved(self, mode.calendar)?;
            }
            // Its stored dates were checked against its own file.
            row.stored.is_explained = true;
            row.stored.time = row.stored.time.map(|time| time * units);
            self.list.rows.push(row);
        }
        for link in list.links {
            let (from, to) = (first + link.from, first + link.to);
            let calendar = moved(self, link.calendar)?;
            self.list.links.push(RowLink { from, to, calendar, ..link });
        }
        self.list.status_date = self.list.status_date.max(list.status_date);
        self.list.written_status_date = self.list.written_status_date.max(list.written_status_date);
        for title in list.own_columns {
            if !self.list.own_columns.contains(&title) {
                self.list.own_columns.push(title);
            }
        }
        self.list.stored_in_whole_days |= list.stored_in_whole_days;
        self.sheet.append(sheet, first, positions);
        Ok(())
    }
}

impl ResourceSheet {
    /// Adds what `part` says of rows that now begin at `first`, and of resources at `positions`.
    fn append(&mut self, part: Self, first: usize, positions: &[usize]) {
        // Every field is named, so that a new one is not forgotten.
        let Self {
            demands,
            parts,
            mode_demands,
            choices,
            durations,
            mismatches,
            roundings,
            periods,
            breaks,
            names: _,
            capacities: _,
            terms: _,
        } = part;
        let moved = |demand: Demand| Demand {
            row: first + demand.row,
            resource: positions[demand.resource],
            ..demand
        };
        self.demands.extend(demands.into_iter().map(moved));
        self.roundings.extend(roundings.into_iter().map(moved));
        self.parts.extend(parts.into_iter().map(|(demand, times)| (moved(demand), times)));
        self.mode_demands.extend(mode_demands.into_iter().map(|(it, mode)| (moved(it), mode)));
        self.choices.extend(choices.into_iter().map(|choice| Choice {
            row: first + choice.row,
            among: choice.among.iter().map(|&own| positions[own]).collect(),
            ..choice
        }));
        let durations = durations.into_iter();
        self.durations
            .extend(durations.map(|((row, own), it)| ((first + row, positions[own]), it)));
        let mismatches = mismatches.into_iter();
        self.mismatches
            .extend(mismatches.map(|it| (first + it.0, positions[it.1], positions[it.2])));
        self.periods
            .extend(periods.into_iter().map(|(own, at, units)| (positions[own], at, units)));
        self.breaks.extend(breaks.into_iter().map(|(own, breaks)| (positions[own], breaks)));
    }
}
