//! Takes a certificate step by step.
//!
//! Suppose that the claim is false: some schedule is shorter than the bound. Each step adds to what
//! is known of that schedule, and the certificate is valid if this ends in a contradiction.

use std::io::BufRead;

use chainspan_model::{Feature, Project, Schedule, Term, Time, verify};

use crate::Proved;
use crate::error::{CheckError, ErrorKind, Halt, Reasoned, index, require};
use crate::instance::{self, COVERED, Cumulative, Instance};
use crate::lines::{Header, Keyword, Lines};
use crate::meter::Meter;
use crate::sweep::Sweep;
use crate::windows::{Bound, Windows};
use crate::{inferences, weights};

/// The most that a link or an order adds, and the most that another step adds beside its lists.
const BYTES_A_STEP: usize = 512;

pub(crate) fn check(
    project: &Project,
    lines: &mut Lines<impl BufRead>,
    meter: &mut Meter,
) -> Result<Proved, CheckError> {
    // To minimise the makespan alone is to have no objective, and no due date that counts.
    let project = match project.objective() {
        [only] if only.counted().eq([Term::Makespan]) => &project.without_objective(),
        _ => project,
    };
    let objective = project.objective().first().map(|_| Feature::Objective);
    if let Some(feature) = objective.or(project.features().without(COVERED).iter().next()) {
        let message = format!("certificates do not cover {feature}");
        return Err(CheckError { kind: ErrorKind::Unsupported, line: None, message });
    }
    let Header { bound, starts, unit, tasks } = lines.header()?;
    let schedule = starts.map(|starts| valid_schedule(project, starts, bound)).transpose()?;
    let halt = match instance::read(&project.without_assumptions(), &tasks, unit, bound) {
        Ok((instance, windows)) => Proof::new(instance, windows).follow(lines, meter)?,
        Err(halt) => halt,
    };
    if let Halt::Fault(kind, cause) = halt {
        return Err(lines.error(kind, format!("step `{}`: {cause}", lines.word)));
    }
    lines.skip_to_end()?;
    Ok(Proved { lower_bound: bound, schedule })
}

fn valid_schedule(
    project: &Project,
    starts: Vec<Time>,
    bound: Option<Time>,
) -> Result<Schedule, CheckError> {
    let invalid = |cause: String| {
        let message = format!("step `schedule`: {cause}");
        CheckError { kind: ErrorKind::Invalid, line: Some(3), message }
    };
    let schedule = Schedule::from_starts(project, starts);
    let schedule = schedule.ok_or_else(|| invalid("the project has other tasks".to_owned()))?;
    verify(project, &schedule).map_err(|violation| invalid(violation.describe(project)))?;
    if bound.is_none_or(|bound| bound > schedule.makespan()) {
        return Err(invalid("the schedule itself refutes the claim".to_owned()));
    }
    Ok(schedule)
}

struct Proof {
    instance: Instance,
    windows: Windows,
    /// The resources, and then the implied ones.
    rows: Vec<Cumulative>,
    /// By slot: bounds that cannot all hold.
    nogoods: Vec<Vec<Bound>>,
    /// The bounds that are supposed, and whether they have led to a contradiction.
    supposition: Option<(Vec<Bound>, bool)>,
    prices: Vec<i64>,
    /// Forwards and backwards, once they have begun.
    sweeps: Option<[Sweep; 2]>,
}

impl Proof {
    fn new(instance: Instance, windows: Windows) -> Self {
        let (rows, nogoods, prices) = (instance.resources.clone(), Vec::new(), Vec::new());
        Self { instance, windows, rows, nogoods, supposition: None, prices, sweeps: None }
    }

    /// Takes steps until one fails, or ends in a contradiction.
    fn follow(
        &mut self,
        lines: &mut Lines<impl BufRead>,
        meter: &mut Meter,
    ) -> Result<Halt, CheckError> {
        while let Some(keyword) = lines.step()? {
            meter.progress.bytes_read = lines.bytes_read;
            if let Err(halt) = self.take(keyword, &lines.numbers, meter) {
                return Ok(halt);
            }
        }
        Err(lines.error(ErrorKind::Invalid, "the steps end without a contradiction".to_owned()))
    }

    /// Takes one step. A contradiction within a supposition only refutes that.
    fn take(&mut self, keyword: Keyword, numbers: &[i64], meter: &mut Meter) -> Reasoned {
        meter.tick()?;
        let result = match (keyword, &self.supposition) {
            (Keyword::Layer | Keyword::Sweep, None) => self.sweep(keyword, numbers, meter),
            _ if self.sweeps.is_some() => require(false, "only layers may follow a layer"),
            (Keyword::Keep, _) => self.keep(numbers[0], meter),
            (_, Some((_, true))) => Ok(()),
            (_, Some((_, false))) => self.infer(keyword, numbers),
            (_, None) => self.state(keyword, numbers, meter),
        };
        match (result, &mut self.supposition) {
            (Ok(()), Some((_, true))) => Ok(()),
            (result, Some((_, refuted))) => match result.and_then(|()| self.windows.propagate()) {
                Err(Halt::Contradiction) => {
                    *refuted = true;
                    Ok(())
                }
                other => other,
            },
            (result, None) => {
                result.and_then(|()| self.windows.propagate()).map(|()| self.windows.commit())
            }
        }
    }

    /// The steps that are allowed only outside a supposition.
    fn state(&mut self, keyword: Keyword, numbers: &[i64], meter: &mut Meter) -> Reasoned {
        let (on, windows) = (&self.instance, &mut self.windows);
        let task = |at: usize| index(numbers[at], on.durations.len());
        match keyword {
            Keyword::Suppose => {
                let bound = |pair: &[i64]| Ok(Bound(index(pair[0], windows.views())?, pair[1]));
                let bounds = numbers.chunks(2).map(bound).collect::<Reasoned<_>>()?;
                let (bounds, _) = self.supposition.insert((bounds, false));
                return bounds.iter().try_for_each(|&bound| windows.raise(bound));
            }
            // Two tasks that clash run one after the other. If the links keep the second from
            // ending by the first one's start, it starts after the first one's end.
            Keyword::Link => {
                let (a, b, offset) = (task(0)?, task(1)?, numbers[2]);
                let distance = windows.distances(2 * a)?[b];
                let is_forced = on.clash(a, b) && distance > -on.durations[b];
                let follows = offset <= distance || (is_forced && offset <= on.durations[a]);
                require(follows, "the links and capacities do not imply it")?;
                windows.add_edge(a, b, offset, None);
            }
            Keyword::Order => windows.add_order(task(0)?, task(1)?, on.clash(task(0)?, task(1)?)),
            Keyword::Prices => numbers.clone_into(&mut self.prices),
            Keyword::Weights | Keyword::Clique | Keyword::Rounded => {
                let prices = std::mem::take(&mut self.prices);
                let row = match keyword {
                    Keyword::Weights => weights::prove(on, windows, numbers, &prices, meter)?,
                    Keyword::Clique => weights::clique(on, windows, numbers)?,
                    _ => weights::rounded(
                        &on.resources[index(numbers[0], on.resources.len())?],
                        numbers[1],
                    )?,
                };
                meter.take(2 * size_of_val(&row.users[..]))?;
                self.rows.push(row);
            }
            _ => return self.infer(keyword, numbers),
        }
        meter.take(BYTES_A_STEP)
    }

    /// Builds the next layer in one direction, or for `sweep` all that are left.
    fn sweep(&mut self, keyword: Keyword, numbers: &[i64], meter: &mut Meter) -> Reasoned {
        let (on, windows) = (&self.instance, &mut self.windows);
        let [forwards, backwards] = match &mut self.sweeps {
            Some(sweeps) => sweeps,
            none => {
                inferences::wait_for_work(on, windows)?;
                none.insert([
                    Sweep::new(on, windows, 0, meter)?,
                    Sweep::new(on, windows, 1, meter)?,
                ])
            }
        };
        let (sweep, opposite) =
            if index(numbers[0], 2)? == 0 { (forwards, backwards) } else { (backwards, forwards) };
        if numbers.len() > 1 {
            let name = |pair: &[i64]| Ok((index(pair[0], self.rows.len())?, pair[1]));
            let names: Vec<_> = numbers[1..].chunks(2).map(name).collect::<Reasoned<_>>()?;
            sweep.set_cuts(&names, &self.rows, meter)?;
        }
        loop {
            sweep.advance(opposite, meter)?;
            if keyword == Keyword::Layer {
                return Ok(());
            }
        }
    }

    fn infer(&mut self, keyword: Keyword, numbers: &[i64]) -> Reasoned {
        let (on, windows) = (&self.instance, &mut self.windows);
        let row = || Ok(&self.rows[index(numbers[0], self.rows.len())?]);
        let view = |at: usize| index(numbers[at], 2 * on.durations.len());
        match keyword {
            Keyword::Nogood => {
                inferences::nogood(windows, &self.nogoods[index(numbers[0], self.nogoods.len())?])
            }
            Keyword::Timetable => {
                inferences::timetable(on, windows, row()?, numbers[1], numbers[2])
            }
            Keyword::Energy => inferences::energy(on, windows, row()?, numbers[1], numbers[2]),
            Keyword::Last => inferences::edge_finding(on, windows, row()?, view(1)?, numbers[2]),
            Keyword::Overlap => inferences::overlap(on, windows, row()?, &numbers[1..]),
            _ => require(false, "it is not allowed within a supposition"),
        }
    }

    /// Ends a refuted supposition, and keeps it as a nogood in a new slot or in place of another.
    fn keep(&mut self, slot: i64, meter: &mut Meter) -> Reasoned {
        let Some((bounds, true)) = self.supposition.take() else {
            return require(false, "no supposition has led to a contradiction");
        };
        self.windows.retract();
        let slot = index(slot, self.nogoods.len() + 1)?;
        if slot == self.nogoods.len() {
            meter.take(4 * size_of::<Vec<Bound>>())?;
            self.nogoods.push(Vec::new());
        }
        meter.give_back(self.nogoods[slot].capacity() * size_of::<Bound>());
        meter.take(bounds.capacity() * size_of::<Bound>())?;
        self.nogoods[slot] = bounds;
        inferences::nogood(&mut self.windows, &self.nogoods[slot])
    }
}
