//! Demands that any of several resources can meet, as modes that are named after those chosen.
//!
//! A task gets a mode for each way to meet all its choices. Where those would be many, resources
//! that can stand in for each other everywhere become one pool first. That loses no schedule: tasks
//! that never hold more of a pool than it has can always be dealt out among its members.

use std::collections::{BTreeMap, BTreeSet};

use chainspan_core::Project;

use super::findings::Findings;
use super::resource_calendars::Shared;
use super::resource_sheet::{Demand, ResourceSheet};
use super::rows::{RowMode, TaskList};
use crate::basics::Error;

/// A task with more ways than this has its resources pooled, where they can be.
const MOST_UNPOOLED: usize = 64;
/// The most modes that one task's choices may come to.
const MAX_MODES_A_TASK: usize = 5000;

/// A demand that any of several resources can meet, as "A or B" or a skill.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    pub(crate) row: usize,
    pub(crate) among: Vec<usize>,
    /// How many different ones the row needs.
    pub(crate) count: usize,
    /// What it holds of each.
    pub(crate) amount: f64,
}

/// The resources that one mode takes, each with the position of the choice that it meets. A pool
/// stands once for each member that is taken.
type Picks = Vec<(usize, usize)>;

impl ResourceSheet {
    /// Turns the choices into modes of their rows.
    pub(super) fn make_modes(
        &mut self,
        list: &mut TaskList,
        findings: &mut Findings,
    ) -> Result<(), Error> {
        let mut of_rows: BTreeMap<usize, Vec<Choice>> = BTreeMap::new();
        for choice in std::mem::take(&mut self.choices) {
            let row = &list.rows[choice.row];
            if list.is_summary(choice.row) {
                findings.warn_of(row, "choices of resources on summaries are left out");
            } else if choice.amount > 0.0 {
                of_rows.entry(choice.row).or_default().push(choice);
            }
        }
        if of_rows.is_empty() {
            return Ok(());
        }
        let mut fixed: BTreeMap<usize, Vec<Demand>> = BTreeMap::new();
        for demand in self.demands.iter().filter(|demand| of_rows.contains_key(&demand.row)) {
            fixed.entry(demand.row).or_default().push(*demand);
        }
        let mut members = vec![1; self.names.len()];
        if of_rows.values().any(|choices| ways(choices, &[], &members, MOST_UNPOOLED).is_none()) {
            self.pool(&mut of_rows, &mut members, findings)?;
        }
        self.demands.retain(|demand| !of_rows.contains_key(&demand.row));
        let (mut total, mut known) = (0, Shared::new());
        let usual = list.calendars.add(list.clock.calendar.clone())?;
        for (index, choices) in of_rows {
            let (row, fixed) = (&list.rows[index], fixed.remove(&index).unwrap_or_default());
            let room = MAX_MODES_A_TASK.min(Project::MAX_MODES - total);
            let mut ways = ways(&choices, &fixed, &members, room).ok_or_else(|| {
                Error::too_large(format!(
                    "the task's resources can be chosen in more ways than the limit, {room}"
                ))
                .with_remedy(
                    "list people who can replace each other as one resource with a capacity",
                )
                .at(findings.place(row.line))
            })?;
            ways.retain(|picks| {
                let held = picks.iter().map(|it| it.0).chain(fixed.iter().map(|it| it.resource));
                let is_barred =
                    |one| held.clone().any(|it| self.mismatches.contains(&(index, one, it)));
                !held.clone().any(is_barred)
            });
            if ways.is_empty() {
                let cause = "the task needs more different resources than it has to choose from";
                return Err(Error::invalid(cause).at(findings.place(row.line)));
            }
            // People on different shifts cannot work together, unless no way is left without that.
            let (own, ignores) = (row.calendar.unwrap_or(usual), row.ignores_resource_calendars);
            let mut workable = Vec::new();
            for picks in ways.iter().filter(|_| !ignores) {
                let held = picks.iter().map(|it| it.0).chain(fixed.iter().map(|it| it.resource));
                let timed = held.map(|it| self.terms[it]).filter(|terms| !terms.is_budget);
                let calendars = timed.map(|terms| terms.calendar.unwrap_or(own)).collect();
                workable.extend(list.shared(calendars, &mut known)?.1.then(|| picks.clone()));
            }
            let (ways, row) =
                (if workable.is_empty() { ways } else { workable }, &mut list.rows[index]);
            total += ways.len();
            for (position, picks) in ways.iter().enumerate() {
                let chosen = picks.iter().map(|&(resource, choice)| Demand {
                    row: index,
                    resource,
                    amount: choices[choice].amount,
                });
                let demands = fixed.iter().copied().chain(chosen);
                let own = picks.iter().find_map(|it| self.durations.get(&(index, it.0)));
                let duration = own.copied().unwrap_or(row.duration);
                if ways.len() == 1 {
                    row.duration = duration;
                    self.demands.extend(demands);
                    continue;
                }
                self.mode_demands.extend(demands.map(|demand| (demand, position)));
                let name = self.mode_name(picks, &members);
                row.modes.push(RowMode { name, duration, ..RowMode::default() });
            }
            row.duration = row.modes.iter().map(|it| it.duration).min().unwrap_or(row.duration);
        }
        Ok(())
    }

    fn mode_name(&self, picks: &Picks, members: &[usize]) -> String {
        let name = |same: &[(usize, usize)]| match (same[0].0, same.len()) {
            (resource, count) if members[resource] > 1 => {
                format!("{count} of {}", self.names[resource])
            }
            (resource, _) => self.names[resource].clone(),
        };
        Vec::from_iter(picks.chunk_by(|one, other| one == other).map(name)).join(" + ")
    }

    /// Adds a pool for each set of resources that only choices ask for, the same ones and for all
    /// that they have, and that work at the same times. The choices then name the pool.
    fn pool(
        &mut self,
        of_rows: &mut BTreeMap<usize, Vec<Choice>>,
        members: &mut Vec<usize>,
        findings: &mut Findings,
    ) -> Result<(), Error> {
        let named = self.all_demands().map(|demand| demand.resource);
        let varying = self.periods.iter().map(|it| it.0).chain(self.breaks.iter().map(|it| it.0));
        let mut apart: BTreeSet<usize> = named.chain(varying).collect();
        apart.extend(self.mismatches.iter().map(|mismatch| mismatch.2));
        let mut askers = vec![Vec::new(); self.names.len()];
        for (position, choice) in of_rows.values().flatten().enumerate() {
            for &resource in &choice.among {
                let terms = self.terms[resource];
                askers[resource].push(position);
                if self.capacities[resource].unwrap_or(1.0) != choice.amount
                    || terms.is_machine
                    || terms.is_budget
                    || terms.unlevelled
                {
                    apart.insert(resource);
                }
            }
        }
        let mut alike: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (resource, askers) in askers.into_iter().enumerate() {
            if !askers.is_empty() && !apart.contains(&resource) {
                alike.entry((askers, self.terms[resource].calendar)).or_default().push(resource);
            }
        }
        let mut pool_of = Vec::from_iter(0..self.names.len());
        for same in alike.into_values().filter(|same| same.len() > 1) {
            let name = Vec::from_iter(same.iter().map(|&it| self.names[it].as_str())).join("/");
            findings
                .note("resources that can replace each other everywhere count as a pool", &name);
            let capacity = self.capacities[same[0]].unwrap_or(1.0) * same.len() as f64;
            let pool = self.add(name, Some(capacity))?;
            self.terms[pool] = self.terms[same[0]];
            members.push(same.len());
            same.iter().for_each(|&member| pool_of[member] = pool);
        }
        for choice in of_rows.values_mut().flatten() {
            let mut seen = BTreeSet::new();
            choice.among.iter_mut().for_each(|resource| *resource = pool_of[*resource]);
            choice.among.retain(|&resource| seen.insert(resource));
        }
        Ok(())
    }
}

/// Each different way to meet `choices` beside the `fixed` demands, in which no one fills two
/// places. `None` if there are more than `most`.
fn ways(
    choices: &[Choice],
    fixed: &[Demand],
    members: &[usize],
    most: usize,
) -> Option<Vec<Picks>> {
    let mut ways = vec![Picks::new()];
    for (position, choice) in choices.iter().enumerate() {
        for _ in 0..choice.count {
            let (mut longer, mut seen) = (Vec::new(), BTreeSet::new());
            for (picks, &resource) in
                ways.iter().flat_map(|picks| choice.among.iter().map(move |it| (picks, it)))
            {
                let held = picks.iter().map(|it| it.0).chain(fixed.iter().map(|it| it.resource));
                if held.filter(|&held| held == resource).count() >= members[resource] {
                    continue;
                }
                let picks = [picks, &[(resource, position)][..]].concat();
                let mut loads =
                    Vec::from_iter(picks.iter().map(|it| (it.0, choices[it.1].amount.to_bits())));
                loads.sort_unstable();
                longer.extend(seen.insert(loads).then_some(picks));
                if longer.len() > most {
                    return None;
                }
            }
            ways = longer;
            if ways.is_empty() {
                return Some(ways);
            }
        }
    }
    Some(ways)
}
