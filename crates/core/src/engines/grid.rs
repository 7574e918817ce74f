//! Servakh's algorithm as published (2000), to be read beside the paper's section 3.
//!
//! A point `x` gives the work done on each of the K chains. One time unit moves it by a nonempty
//! 0-1 vector δ, and the shortest admissible path from the origin to the far corner is an optimal
//! schedule. Names follow the paper: `S` for chain lengths, `L` for path lengths, `z0` and `z1`
//! for the coordinates where δ may not be 0 or 1.

use super::{Flow, Search, Stop, Usage};
use crate::board::{Board, Turn};
use crate::chains::{self, Closure, Order};
use crate::choice::Engine;
use crate::error::SolveError;
use crate::model::Time;
use crate::outcome::Source;
use crate::problem::Problem;
use crate::scope::Scope;
#[cfg(test)]
use crate::testing::Flaw;

/// `L(x)` and `δ(x)`. Every axis has two points or more, so a grid that fits has under 64 axes.
type Cell = (u64, u64);

const UNREACHABLE: u64 = u64::MAX;

const SOURCE: Source = Source::Engine(Engine::Grid);
/// The ticks that one coordinate or one δ takes, and how many are looked at between two pauses.
const TICKS_A_STEP: u64 = 8;
const STEPS_BETWEEN_PAUSES: u64 = 1 << 16;

/// The paper's three stages.
pub(crate) struct GridSearch<'a> {
    grid: Grid<'a>,
    points: usize,
    bytes: u64,
    /// The points that are done, and the last of them.
    cells: Vec<Cell>,
    x: Vec<usize>,
}

impl<'a> GridSearch<'a> {
    pub(crate) const SCOPE: Scope = Scope::PLAIN;

    /// Stage 1: form the chains.
    pub(crate) fn new(problem: &'a Problem, board: &Board, memory: u64) -> Result<Self, Stop> {
        let order = Order::of(problem);
        let chains =
            chains::partition(&order, &|| board.limit_reached().is_some()).ok_or(Stop::Done)?;
        let length =
            |chain: &Vec<u32>| chain.iter().map(|&t| problem.durations[t as usize]).sum::<Time>();
        let points = chains::grid_points(chains.iter().map(length));
        // An axis is no longer than the grid, so its table of positions adds one a point at most.
        let bytes = points.times((size_of::<Cell>() + size_of::<Position>()) as u64);
        let too_large = Stop::Refused(SolveError::GridTooLarge { points, bytes, limit: memory });
        let mut cells: Vec<Cell> = Vec::new();
        let bytes = bytes.exact().filter(|&bytes| bytes <= memory);
        let points = bytes.and(points.exact()).and_then(|points| usize::try_from(points).ok());
        let points = points.filter(|&points| cells.try_reserve_exact(points).is_ok());
        let (points, bytes) = points.zip(bytes).ok_or(too_large)?;
        cells.push((0, 0));
        let x = vec![0; chains.len()];
        Ok(Self { grid: Grid::new(problem, &order, chains), points, bytes, cells, x })
    }
}

impl Search for GridSearch<'_> {
    fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow {
        let Self { grid, cells, x, .. } = self;

        // Stage 2: L(x) for every point, in lexicographic order.
        let (mut load, mut steps) = (vec![0; grid.problem.capacities.len()], 0);
        while cells.len() < self.points {
            if steps > STEPS_BETWEEN_PAUSES && turn.spend(TICKS_A_STEP * std::mem::take(&mut steps))
            {
                return Flow::Continue(());
            }
            grid.next_point(x);
            cells.push(grid.shortest_step(x, cells, &mut load, &mut steps));
        }

        // Stage 3: walk back from the far corner.
        board.insist(&grid.schedule(x.clone(), cells), SOURCE);
        // A checker walks the same grid sparsely, and needs no hints for one this small.
        let log = board.log(usize::MAX).inspect(|log| log.steps().sweep = Some(0));
        board.raise_with(cells[self.points - 1].0 as Time, SOURCE, log.as_ref());
        Flow::Break(Stop::Done)
    }

    fn usage(&self) -> Usage {
        Usage { states: self.cells.len() as u64, bytes: self.bytes }
    }
}

/// What a coordinate says about its chain.
#[derive(Clone, Copy)]
struct Position {
    /// The paper's i(k, x): how many tasks have begun. The last of them is the current task.
    begun: u32,
    /// Whether the current task is still unfinished.
    inside: bool,
}

struct Grid<'a> {
    problem: &'a Problem,
    chains: Vec<Vec<u32>>,
    closure: Closure,
    /// For each chain, the position at each coordinate from 0 to S.
    axes: Vec<Vec<Position>>,
    /// How far a step along each axis moves in the lexicographic order.
    strides: Vec<usize>,
}

impl<'a> Grid<'a> {
    fn new(problem: &'a Problem, order: &Order, chains: Vec<Vec<u32>>) -> Self {
        let axis = |chain: &Vec<u32>| {
            let mut axis = vec![Position { begun: 0, inside: false }];
            for (begun, &task) in (1..).zip(chain) {
                let duration = problem.durations[task as usize];
                axis.extend((1..=duration).map(|done| Position { begun, inside: done < duration }));
            }
            axis
        };
        let axes: Vec<Vec<Position>> = chains.iter().map(axis).collect();
        let strides =
            (0..axes.len()).map(|k| axes[k + 1..].iter().map(Vec::len).product()).collect();
        Self { problem, closure: Closure::new(order, &chains), chains, axes, strides }
    }

    fn next_point(&self, x: &mut [usize]) {
        for (k, axis) in self.axes.iter().enumerate().rev() {
            x[k] = (x[k] + 1) % axis.len();
            if x[k] != 0 {
                return;
            }
        }
    }

    /// Step 2: the paper's j(k, i(k, x)).
    fn current_task(&self, x: &[usize], k: usize) -> Option<usize> {
        let begun = self.axes[k][x[k]].begun as usize;
        begun.checked_sub(1).map(|place| self.chains[k][place] as usize)
    }

    /// Steps 1 to 7 for the point `x`, which comes right after `cells`.
    fn shortest_step(&self, x: &[usize], cells: &[Cell], load: &mut [u64], work: &mut u64) -> Cell {
        let mut best = (UNREACHABLE, 0);
        let (mut z0, mut z1) = (0_u64, 0_u64);
        *work += x.len() as u64;
        for k2 in 0..x.len() {
            let Some(task) = self.current_task(x, k2) else {
                // Step 7a: a chain at 0 cannot have moved.
                z1 |= 1 << k2;
                continue;
            };
            // Step 4: a task that has begun may not pause.
            z0 |= u64::from(self.axes[k2][x[k2]].inside) << k2;
            for (k1, &needed) in self.closure.needs(task).iter().enumerate() {
                let begun = self.axes[k1][x[k1]].begun;
                // Step 3: a task has begun before a predecessor has.
                if needed > begun {
                    return best;
                }
                // Step 5: a predecessor of a current task cannot have run in the last time unit.
                z1 |= u64::from(needed == begun) << k1;
            }
        }
        // Step 6.
        if z0 & z1 != 0 {
            return best;
        }
        // Step 7: every δ that is 1 on z0 and 0 on z1.
        let open = !(z0 | z1) & ((1 << x.len()) - 1);
        for choice in std::iter::successors(Some(open), |&c| (c > 0).then(|| (c - 1) & open)) {
            let delta = z0 | choice;
            *work += 1;
            if delta != 0 {
                let before = cells[cells.len() - self.distance(delta)].0;
                if before.saturating_add(1) < best.0 && self.fits(x, delta, load) {
                    best = (before + 1, delta);
                }
            }
        }
        best
    }

    fn moved(&self, delta: u64) -> impl Iterator<Item = usize> + use<> {
        (0..self.axes.len()).filter(move |k| delta >> k & 1 == 1)
    }

    fn distance(&self, delta: u64) -> usize {
        self.moved(delta).map(|k| self.strides[k]).sum()
    }

    /// Step 7c: whether the tasks that `delta` advances fit the capacities together.
    fn fits(&self, x: &[usize], delta: u64, load: &mut [u64]) -> bool {
        #[cfg(test)]
        if delta & 3 == 3 && Flaw::NoDiagonals.size() > 0 {
            return false;
        }
        load.fill(0);
        let tasks = self.moved(delta).filter_map(|k| self.current_task(x, k));
        tasks.flat_map(|task| &self.problem.demands[task]).all(|held| {
            load[held.resource as usize] += u64::from(held.units);
            load[held.resource as usize] <= self.problem.capacities[held.resource as usize].into()
        })
    }

    /// Stage 3. The last time unit that the walk sees of a task is the task's first.
    fn schedule(&self, mut x: Vec<usize>, cells: &[Cell]) -> Vec<Time> {
        let (mut starts, mut at) = (vec![0; self.problem.len()], cells.len() - 1);
        while at > 0 {
            let (length, delta) = cells[at];
            for k in self.moved(delta) {
                if let Some(task) = self.current_task(&x, k) {
                    starts[task] = length as Time - 1;
                }
                x[k] -= 1;
            }
            at -= self.distance(delta);
        }
        // The paper has no tasks of zero duration: each goes right after its predecessors.
        for (task, arc) in self.problem.successors.pairs() {
            starts[arc.task as usize] = starts[arc.task as usize].max(starts[task] + arc.offset);
        }
        starts
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{board, check_proved, finish, optimum, plain_project, prepare, shop};
    use crate::{ChainPartition, Project};

    fn check(project: &Project, expected: Option<Time>) {
        let prepared = prepare(project).unwrap();
        let board = board(&prepared.problem);
        finish(&mut GridSearch::new(&prepared.problem, &board, 1 << 30).unwrap(), &board);
        check_proved(project, &prepared, &board, expected);
    }

    fn check_against_oracle(project: &Project) {
        check(project, optimum(project).map(|schedule| schedule.makespan()));
    }

    #[test]
    fn agrees_with_the_oracle() {
        (0..2000).for_each(|seed| check_against_oracle(&plain_project(seed)));
    }

    /// The paper's second corollary: a shop has one axis a job, however long the jobs are.
    #[test]
    fn shops_with_a_fixed_number_of_jobs() {
        for seed in 0..500 {
            let project = shop(seed, 3, 4, 3);
            assert!(ChainPartition::of(&project).unwrap().width() <= 3);
            check_against_oracle(&project);
        }
    }

    /// The paper's first corollary: with unit durations the grid is polynomial in the task count.
    #[test]
    fn unit_durations_at_fixed_width() {
        let mut plan = Project::builder();
        let crew = plan.resource("crew", 2);
        for _ in 0..3 {
            let tasks: Vec<_> = (0..30).map(|_| plan.task("", 1, &[(crew, 1)])).collect();
            for pair in tasks.windows(2) {
                plan.precedes(pair[0], pair[1]);
            }
        }
        let project = plan.build().unwrap();
        assert_eq!(ChainPartition::of(&project).unwrap().grid_points().exact(), Some(31 * 31 * 31));
        check(&project, Some(45));
    }

    #[test]
    fn a_grid_that_cannot_fit_is_refused_with_its_size() {
        let mut plan = Project::builder();
        for duration in [9, 99, 999, 9999, 1] {
            plan.task("", duration, &[]);
        }
        let prepared = prepare(&plan.build().unwrap()).unwrap();
        let search = GridSearch::new(&prepared.problem, &board(&prepared.problem), 1 << 30);
        let Err(Stop::Refused(refusal)) = search else { panic!("not refused") };
        let message = refusal.to_string();
        assert!(message.contains("about 2.0e10 points and needs about 4.8e11 bytes"), "{message}");
    }
}
