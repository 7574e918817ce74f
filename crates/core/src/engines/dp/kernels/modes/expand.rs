//! From the steps that lead to one set of started tasks, to its labels and their own steps.

use std::ops::Range;

use super::label::{Label, ModeLabels, Running, Shard, Step};
use super::rivals::Rivals;
use super::table::{Key, MOST_CHAINS, Mode, ModeTable, Moves, Spent, is_within};
use crate::engines::dp::driver::kernel;
use crate::engines::dp::driver::layer::BackPointer;
use crate::model::Time;
use crate::native::natively;

/// The work of finding a run and of sorting it among the others.
const TICKS_A_RUN: u64 = 150;
/// Labels made between two looks at the clock.
const LABELS_UNCHECKED: usize = 4096;

pub(super) type Job<'a, 'p> = kernel::Job<'a, ModeTable<'p>>;

/// The steps on one chain that lead to one key.
struct Run<'a> {
    key: Key,
    steps: &'a [Step],
    /// The labels that they are from, and the number of the first of those in its layer.
    parents: &'a ModeLabels,
    base: u32,
}

/// A chain's next task, all of whose predecessors have started.
struct Next {
    modes: Range<usize>,
    /// The chains whose last started task is one of them.
    waits_for: u64,
}

/// A label before it is compared with the others.
#[derive(Default)]
struct Draft {
    label: Label,
    from: BackPointer,
    /// Less for a label that dominates another.
    sum: i64,
    steps: Range<usize>,
}

/// A time at which a task may start: the latest start, or the end of a task.
#[derive(Clone, Copy)]
struct Moment {
    time: i32,
    load: u64,
    /// The chains that are still busy.
    busy: u64,
    /// The moves that first fit now.
    fitting: Moves,
}

#[derive(Default)]
pub(crate) struct Expander {
    next: Vec<Next>,
    /// The longest tail of a task that waits.
    tail: i32,
    /// Spending less than this is of no use to the tasks that wait.
    least_spent: Spent,
    waiting: Vec<i32>,
    values: Vec<i32>,
    moments: Vec<Moment>,
    /// Each open mode, with the moment at which it first fits.
    fits: Vec<(u32, u32)>,
    drafts: Vec<Draft>,
    running: Vec<Running>,
    steps: Vec<Step>,
    rivals: Rivals,
    /// The shard that grows, and its steps by chain.
    shard: Shard,
    by_chain: Vec<Vec<Step>>,
    ticks: u64,
}

impl Expander {
    /// The first label is kept even if it has no step, so that no pass begins without one.
    pub(super) fn root(mut self, job: &Job) -> Shard {
        self.look_ahead(job, 0);
        if !self.draft(job, Step::default(), BackPointer::default(), Spent::default(), 0) {
            self.drafts.push(Draft::default());
        }
        self.keep_undominated(job, 0);
        self.take_shard(job)
    }

    pub(super) fn expand(&mut self, job: &Job) -> Shard {
        let mut runs = Vec::new();
        // Steps from the lower keys come first.
        for (chain, &step) in job.tables.key_steps.iter().enumerate().rev() {
            for (number, shard, steps) in job.parents.moves_into(&job.keys, chain, step) {
                let (parents, base) = (&shard.labels, job.parents.bases[number]);
                let key = |from: &Step| shard.keys[from.parent as usize] + step;
                let by_key = steps.chunk_by(|a, b| key(a) == key(b));
                runs.extend(by_key.map(|steps| Run { key: key(&steps[0]), steps, parents, base }));
            }
        }
        runs.sort_by_key(|run| run.key);
        self.ticks += TICKS_A_RUN * runs.len() as u64;
        natively(
            job.rules.native,
            #[inline(always)]
            || {
                for set in runs.chunk_by(|a, b| a.key == b.key) {
                    self.expand_set(job, set);
                }
            },
        );
        self.take_shard(job)
    }

    /// Adds the labels that the steps of `set` lead to, which all start the same tasks.
    #[inline(always)]
    fn expand_set(&mut self, job: &Job, set: &[Run]) {
        self.look_ahead(job, set[0].key);
        let steps = set.iter().flat_map(|run| run.steps.iter().map(move |step| (run, step)));
        for (count, (run, step)) in (1..).zip(steps) {
            if count % LABELS_UNCHECKED == 0 && (job.is_over)() {
                self.shard.lossy = true;
                self.drafts.clear();
                break;
            }
            self.take(job, run, step);
        }
        self.keep_undominated(job, set[0].key);
        self.running.clear();
        self.steps.clear();
    }

    fn take_shard(&mut self, job: &Job) -> Shard {
        let mut shard = std::mem::take(&mut self.shard);
        self.by_chain.resize_with(job.tables.chains.len(), Vec::new);
        shard.take_moves(&mut self.by_chain);
        shard.labels.shrink_to_fit();
        shard.keys.shrink_to_fit();
        shard.origins.shrink_to_fit();
        let bounds = shard.moves.iter().map(|step| step.bound);
        let in_time = |bound: i32| (bound as u32).div_ceil(job.weights.capacity as u32).into();
        shard.bound = bounds.clone().min().map_or(Time::MAX, in_time);
        shard.ranks = bounds.map(|bound| bound as f32).collect();
        Shard { ticks: std::mem::take(&mut self.ticks), ..shard }
    }

    /// Works out what depends on the started tasks alone.
    #[inline(always)]
    fn look_ahead(&mut self, job: &Job, key: Key) {
        let Job { network, tables: table, weights: bounds, .. } = job;
        let mut places = [(0, 0); MOST_CHAINS];
        places.iter_mut().zip(table.places(key)).for_each(|(place, found)| *place = found);
        let places = &places[..network.width()];
        self.next.clear();
        self.tail = 0;
        for (slot, task) in
            places.iter().filter_map(|&(_, slot)| Some((slot, network.tasks[slot]? as usize)))
        {
            self.tail = self.tail.max(network.problem.tails[task] as i32);
            let needs = network
                .needs(task)
                .iter()
                .zip(places)
                .map(|(&need, place)| (need as usize, place.0));
            if needs.clone().all(|(need, started)| need <= started) {
                let is_last = needs.rev().map(|(need, started)| u64::from(need == started));
                let waits_for = is_last.fold(0, |chains, is_last| chains << 1 | is_last);
                self.next.push(Next { modes: table.choices[slot].clone(), waits_for });
            }
        }
        let slots = places.iter().map(|place| place.1);
        self.least_spent = std::array::from_fn(|budget| {
            let most: i64 = slots.clone().map(|slot| table.most_spent[slot][budget]).sum();
            (i64::from(table.spare[budget]) - most).max(0) as i32
        });
        bounds.of_waiting(slots, &mut self.waiting);
        self.ticks += 150 + (places.len() * (places.len() + bounds.count)) as u64;
    }

    #[inline(always)]
    fn take(&mut self, job: &Job, run: &Run, step: &Step) {
        let (place, mode) = (step.parent as usize, &job.tables.modes[step.mode as usize]);
        let (parent, before) = (&run.parents.labels[place], run.parents.running(place));
        let (first, end) = (self.running.len(), step.start + mode.duration);
        self.running.extend(before.iter().filter(|task| task.end > step.start));
        let place = first + self.running[first..].iter().take_while(|task| task.end <= end).count();
        self.running.insert(place, Running { end, mode: step.mode as u16, chain: mode.chain });
        let spent =
            std::array::from_fn(|at| (parent.spent[at] + mode.extra[at]).max(self.least_spent[at]));
        let from = BackPointer { parent: run.base + step.parent, choice: step.mode };
        if !self.draft(job, *step, from, spent, first) {
            self.running.truncate(first);
        }
    }

    /// Drafts the label after `step`, whose tasks run from `first` on, unless it has no way on.
    #[inline(always)]
    fn draft(
        &mut self,
        job: &Job,
        step: Step,
        from: BackPointer,
        spent: Spent,
        first: usize,
    ) -> bool {
        let first_step = self.steps.len();
        let left = std::array::from_fn(|at| job.tables.spare[at] - spent[at]);
        self.ticks += 40;
        if !self.next.is_empty() && self.find_fits(job, &step, left, first) {
            self.add_steps(job, &step, left, first);
        }
        let time = match self.steps.get(first_step) {
            Some(earliest) => earliest.start,
            None if self.next.is_empty() => step.start,
            None => return false,
        };
        let first =
            first + self.running[first..].iter().take_while(|task| task.end <= time).count();
        let busy = self.running[first..].iter().map(|task| task.end - time);
        self.drafts.push(Draft {
            label: Label { time, spent, running: first as u32..self.running.len() as u32 },
            from,
            sum: busy.chain(spent).map(i64::from).sum(),
            steps: first_step..self.steps.len(),
        });
        true
    }

    /// Finds when each mode of each next task first fits. False if some task has no mode left.
    #[inline(always)]
    fn find_fits(&mut self, job: &Job, step: &Step, left: Spent, first: usize) -> bool {
        let (table, running) = (job.tables, &self.running[first..]);
        let load = running.iter().map(|task| table.modes[task.mode as usize].load).sum::<u64>();
        let busy = running.iter().fold(0, |chains, task| chains | 1 << task.chain);
        let mut moment =
            Moment { time: step.start, load: table.word.idle + load, busy, fitting: 0 };
        self.moments.clear();
        for task in running {
            if task.end > moment.time {
                self.moments.push(moment);
            }
            let load = moment.load - table.modes[task.mode as usize].load;
            moment =
                Moment { time: task.end, load, busy: moment.busy ^ 1 << task.chain, fitting: 0 };
        }
        self.moments.push(moment);
        self.fits.clear();
        for next in &self.next {
            let ready =
                self.moments.iter().take_while(|moment| moment.busy & next.waits_for != 0).count();
            let mut has_mode = false;
            for (number, mode) in next.modes.clone().zip(&table.modes[next.modes.clone()]) {
                let is_full = |moment: &&Moment| table.word.is_overloaded(moment.load + mode.load);
                let at = ready + self.moments[ready..].iter().take_while(is_full).count();
                let tail = if job.rules.critical_path { mode.tail } else { mode.duration };
                if step.ruled_out & mode.bit == 0
                    && is_within(mode.extra, left)
                    && self.moments[at].time + tail <= job.deadline as i32
                {
                    has_mode = true;
                    self.moments[at].fitting |= mode.bit;
                    self.fits.push((number as u32, at as u32));
                }
            }
            self.ticks += 8 * next.modes.len() as u64;
            if !has_mode {
                return false;
            }
        }
        true
    }

    /// Adds the steps that no rule refuses, earliest first.
    #[inline(always)]
    fn add_steps(&mut self, job: &Job, step: &Step, left: Spent, first: usize) {
        let Job { tables: table, weights: bounds, rules, .. } = *job;
        let deadline = job.deadline as i32;
        let barred = step.passed_over & self.moments[0].fitting;
        let tail = if rules.critical_path { self.tail } else { 0 };
        let (mut fitted, mut ruled_out) = (barred, step.ruled_out);
        self.values.clone_from(&self.waiting);
        bounds.credit(&mut self.values, left);
        let credited = self.values.len();
        for (now, moment) in
            (0..).zip(&self.moments).take_while(|(_, moment)| moment.time + tail <= deadline)
        {
            let modes = self.fits.iter().map(|&(mode, at)| (mode, &table.modes[mode as usize], at));
            if rules.no_wait && now > 0 {
                let is_over = |&(_, mode, at): &(u32, &Mode, u32)| {
                    self.moments[at as usize].time + mode.duration <= moment.time
                };
                ruled_out = modes
                    .clone()
                    .filter(is_over)
                    .fold(ruled_out, |all, (_, mode, _)| all | mode.no_cheaper);
            }
            self.values.truncate(credited);
            for (number, mode, _) in
                modes.filter(|&(_, mode, at)| at == now && mode.bit & (barred | ruled_out) == 0)
            {
                if self.values.len() == credited {
                    self.values.extend_from_within(..);
                    for task in self.running[first..].iter().filter(|task| task.end > moment.time) {
                        bounds.run(
                            &mut self.values[credited..],
                            task.mode.into(),
                            task.end - moment.time,
                        );
                    }
                    self.ticks += 10 + 3 * bounds.count as u64 / 2;
                }
                let by_path =
                    tail.max(if rules.critical_path { mode.tail } else { 0 }) * bounds.capacity;
                let bound = moment.time * bounds.capacity
                    + by_path.max(bounds.with(&self.values[credited..], number as usize));
                self.ticks += 10 + bounds.count as u64 / 3;
                if bound <= deadline * bounds.capacity {
                    let chain = &table.chains[mode.chain as usize];
                    let passed_over = if rules.left_shift {
                        fitted | moment.fitting & chain.earlier_moves
                    } else {
                        0
                    };
                    self.steps.push(Step {
                        parent: 0,
                        mode: number,
                        start: moment.time,
                        bound,
                        passed_over: passed_over & !chain.moves,
                        ruled_out: ruled_out & !chain.moves,
                    });
                }
            }
            fitted |= moment.fitting;
        }
    }

    #[inline(always)]
    fn keep_undominated(&mut self, job: &Job, key: Key) {
        self.drafts.sort_unstable_by_key(|draft| (draft.label.time, draft.sum));
        self.rivals.clear();
        self.by_chain.resize_with(job.tables.chains.len(), Vec::new);
        let shard = &mut self.shard;
        for (count, draft) in (1..).zip(self.drafts.drain(..)) {
            if count % LABELS_UNCHECKED == 0 && (job.is_over)() {
                shard.lossy = true;
                break;
            }
            if job.rules.dominance
                && !self.rivals.admit(job.tables, &draft.label, &self.running, &mut self.ticks)
            {
                continue;
            }
            let mut is_kept = draft.steps.is_empty();
            for step in &self.steps[draft.steps] {
                if step.bound as f32 > job.cutoff {
                    shard.lossy = true;
                } else {
                    let chain = job.tables.modes[step.mode as usize].chain as usize;
                    self.by_chain[chain].push(Step { parent: shard.len() as u32, ..*step });
                    is_kept = true;
                }
            }
            if is_kept {
                shard.labels.push(&draft.label, &self.running);
                shard.keys.push(key);
                shard.origins.push(draft.from);
            }
            self.ticks += 60;
        }
    }
}
