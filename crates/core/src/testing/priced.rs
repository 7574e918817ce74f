//! Seeded projects with objectives and setups.

use fastrand::Rng;

use crate::model::Clock;
use crate::{Activity, Breaks, LinkKind, Mode, Project, ProjectBuilder, ResourceId, TaskId, Term};

/// What a [`priced_project`] may have. Each is used in only some of the projects.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mix {
    pub(crate) most_tasks: usize,
    /// Resources of a capacity above 1, and tasks that hold several.
    pub(crate) crews: bool,
    /// Setups, which break the triangle inequality.
    pub(crate) setups: bool,
    /// Modes, and a budget.
    pub(crate) modes: bool,
    /// Links of every kind, with lags of both signs and in rings.
    pub(crate) lags: bool,
    /// Deadlines, fixed starts and a time to finish by. Any project may have releases.
    pub(crate) dates: bool,
    /// Breaks and periods.
    pub(crate) calendars: bool,
    /// Earliness and moved starts.
    pub(crate) waiting: bool,
    /// Peaks and squares.
    pub(crate) loads: bool,
    pub(crate) levels: bool,
    /// Time that the objective does not count.
    pub(crate) clock: bool,
}

impl Mix {
    /// Everything, at a size that the [oracle](super::cheapest) takes in milliseconds.
    pub(crate) const ALL: Self = Self {
        most_tasks: 5,
        crews: true,
        setups: true,
        modes: true,
        lags: true,
        dates: true,
        calendars: true,
        waiting: true,
        loads: true,
        levels: true,
        clock: true,
    };

    /// Machines, plain links and one level that an earlier finish never raises.
    #[cfg(feature = "all-engines")]
    pub(crate) const SHOP: Self = Self {
        crews: false,
        lags: false,
        dates: false,
        calendars: false,
        waiting: false,
        loads: false,
        levels: false,
        clock: false,
        ..Self::ALL
    };
}

/// A project with an objective. It may have no schedule.
pub(crate) fn priced_project(seed: u64, mix: Mix) -> Project {
    let mut rng = Rng::with_seed(seed);
    let mut used = |allowed: bool| allowed && rng.bool();
    let mix = Mix {
        crews: used(mix.crews),
        setups: used(mix.setups),
        modes: used(mix.modes),
        lags: used(mix.lags),
        dates: used(mix.dates),
        calendars: used(mix.calendars),
        waiting: used(mix.waiting),
        loads: used(mix.loads),
        levels: used(mix.levels),
        ..mix
    };
    let count = rng.usize(mix.most_tasks.div_ceil(2)..=mix.most_tasks);
    let mut draft = Draft { plan: Project::builder(), rng, mix, span: 2 * count as i64 + 2 };
    let (resources, budget) = draft.resources();
    let tasks = Vec::from_iter((0..count).map(|_| draft.task(&resources, budget)));
    draft.links(&tasks);
    draft.setups(&resources, &tasks);
    draft.stakes(&tasks);
    draft.objective(resources[resources.len() - 1].0, budget)
}

struct Draft {
    plan: ProjectBuilder,
    rng: Rng,
    mix: Mix,
    /// About the length of a schedule.
    span: i64,
}

impl Draft {
    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    fn breaks(&mut self) -> Breaks {
        let mut pause = |_| {
            let from = self.rng.i64(0..self.span);
            from..from + self.rng.i64(1..=2)
        };
        Breaks::new([0, 1].map(&mut pause)).unwrap()
    }

    /// The renewable resources with their capacities, and the budget.
    fn resources(&mut self) -> (Vec<(ResourceId, u32)>, Option<ResourceId>) {
        let mut resources = Vec::new();
        for index in 0..self.rng.usize(1..=2 + self.mix.most_tasks / 6) {
            let is_crew = self.mix.crews && (index > 0 || !self.mix.setups);
            let capacity = if is_crew { self.rng.u32(2..=4) } else { 1 };
            let resource = self.plan.resource("r", capacity);
            if self.mix.calendars && self.one_in(2) {
                let (from, left) = (self.rng.i64(0..self.span), self.rng.u32(0..capacity));
                self.plan.period(resource, from..from + self.rng.i64(1..=3), left);
            }
            if self.mix.calendars && self.one_in(3) {
                let breaks = self.breaks();
                self.plan.resource_breaks(resource, breaks);
            }
            resources.push((resource, capacity));
        }
        let amount = self.rng.u32(self.span as u32 / 2..=2 * self.span as u32);
        (resources, (self.mix.modes && self.rng.bool()).then(|| self.plan.budget("b", amount)))
    }

    fn task(&mut self, resources: &[(ResourceId, u32)], budget: Option<ResourceId>) -> TaskId {
        let count = if self.mix.modes { self.rng.usize(1..=2) } else { 1 };
        let modes = Vec::from_iter((0..count).map(|_| {
            let main = self.rng.usize(..resources.len());
            let mut demands = Vec::from_iter(budget.map(|it| (it, self.rng.u32(0..=3))));
            for (at, &(resource, capacity)) in resources.iter().enumerate() {
                if (at == main && !self.one_in(10))
                    || (self.mix.crews && self.rng.bool()) && at != main
                {
                    demands.push((resource, self.rng.u32(1..=capacity)));
                }
            }
            Mode::new(if self.one_in(12) { 0 } else { self.rng.i64(1..=3) }, &demands)
        }));
        let task = self.plan.task_with_modes("t", modes);
        if self.one_in(4) {
            self.plan.release(task, self.rng.i64(0..self.span / 2));
        }
        if self.mix.dates && self.one_in(5) {
            self.plan.deadline(task, self.rng.i64(self.span / 2..=self.span));
        } else if self.mix.dates && self.one_in(10) {
            self.plan.fix_start(task, self.rng.i64(0..self.span));
        }
        if self.mix.calendars && self.one_in(5) {
            let breaks = self.breaks();
            self.plan.task_breaks(task, breaks);
        }
        task
    }

    fn links(&mut self, tasks: &[TaskId]) {
        for _ in 0..self.rng.usize(..=tasks.len()) {
            let [a, b] = [(); 2].map(|()| tasks[self.rng.usize(..tasks.len())]);
            let kind = LinkKind::between(self.rng.bool(), self.rng.bool());
            match (a < b, self.mix.lags) {
                (true, false) => _ = self.plan.precedes(a, b),
                (true, true) => _ = self.plan.link(a, b, kind, self.rng.i64(-2..=2)),
                (false, true) if a != b => _ = self.plan.link(a, b, kind, self.rng.i64(-8..=-3)),
                (false, _) => {}
            }
        }
    }

    fn setups(&mut self, resources: &[(ResourceId, u32)], tasks: &[TaskId]) {
        if !self.mix.setups {
            return;
        }
        let families = ["a", "b", "c"].map(|name| self.plan.family(name));
        for &task in tasks {
            if !self.one_in(8) {
                self.plan.task_family(task, families[self.rng.usize(..3)]);
            }
        }
        for &(machine, _) in resources.iter().filter(|it| it.1 == 1) {
            for (from, to) in families.into_iter().flat_map(|from| families.map(|to| (from, to))) {
                let time = [0, 0, 1, 2, 5][self.rng.usize(..if from == to { 3 } else { 5 })];
                self.plan.setup(machine, from, to, time);
            }
            if self.rng.bool() {
                self.plan.initial_family(machine, families[self.rng.usize(..3)]);
            }
            if self.mix.calendars && self.one_in(3) {
                let breaks = self.breaks();
                self.plan.setup_breaks(machine, breaks);
            }
        }
    }

    fn stakes(&mut self, tasks: &[TaskId]) {
        let mut staked = Vec::from_iter(tasks.iter().map(|&task| Activity::Task(task)));
        for _ in 0..self.rng.usize(..=tasks.len() / 2) {
            let members = [(); 3].map(|()| tasks[self.rng.usize(..tasks.len())]);
            staked.push(self.plan.group("g", members).into());
        }
        for (at, &activity) in staked.iter().rev().enumerate() {
            let mut is_drawn = || at == 0 || self.rng.bool();
            let (is_due, arrives) = (is_drawn(), is_drawn());
            let due = self.rng.i64(-1..self.span);
            match activity {
                Activity::Task(task) if is_due => _ = self.plan.due(task, due),
                Activity::Group(group) if is_due => _ = self.plan.group_due(group, due),
                _ => {}
            }
            if arrives {
                self.plan.arrival(activity, self.rng.i64(0..=2));
            }
            self.plan.weight(activity, self.rng.u64(0..=4));
            self.plan.earliness_weight(activity, self.rng.u64(0..=4));
        }
        for (at, &task) in tasks.iter().enumerate() {
            if at == 0 || self.rng.bool() {
                self.plan.planned(task, self.rng.i64(0..self.span));
            }
        }
    }

    /// Draws terms until the project feeds them all.
    fn objective(mut self, loaded: ResourceId, budget: Option<ResourceId>) -> Project {
        let Mix { setups, waiting, loads, levels, dates, .. } = self.mix;
        let mut terms = vec![Term::Makespan, Term::Tardiness, Term::Tardy, Term::MaxTardiness];
        terms.extend([Term::FlowTime].into_iter().chain(budget.map(Term::Spent)));
        terms.extend([Term::SetupTime; 2].into_iter().filter(|_| setups));
        terms.extend([Term::Earliness, Term::Moved].repeat(2 * usize::from(waiting)));
        terms.extend([Term::Peak(loaded), Term::Squares(loaded)].repeat(2 * usize::from(loads)));
        // Its own numbers leave each seed the project that it has without a clock.
        let mut rng = self.rng.clone();
        if self.mix.clock && rng.u32(..4) == 0 {
            let pauses = [(); 3].map(|()| (rng.i64(-2..self.span), rng.i64(1..=3)));
            self.plan.clock(Clock::new(pauses.map(|(from, length)| from..from + length)));
        }
        if (loads || dates) && self.rng.bool() {
            self.plan.finish_by(self.rng.i64(self.span / 2..=self.span + 2));
        }
        loop {
            self.plan.clear_objective();
            for _ in 0..if levels { self.rng.usize(2..=3) } else { 1 } {
                let count = self.rng.usize(1..=3);
                let draw = |_| (terms[self.rng.usize(..terms.len())], self.rng.u64(1..=3));
                self.plan.minimize(Vec::from_iter((0..count).map(draw)));
            }
            if let Ok(project) = self.plan.clone().build() {
                return project;
            }
        }
    }
}
