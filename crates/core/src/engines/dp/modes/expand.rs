//! From the steps that lead to one set of started tasks, to its labels and their own steps.

use std::ops::Range;

use super::bounds::Bounds;
use super::label::{Label, Labels, Running, Step};
use super::menu::{Key, Menu, Mode, Moves, is_within};
use super::rivals::Rivals;
use super::{MOST_CHAINS, Spent};
use crate::engines::dp::back_pointers::BackPointer;
use crate::engines::dp::network::Network;
use crate::engines::dp::rules::Rules;

/// Labels made between two looks at the clock.
const LABELS_UNCHECKED: usize = 4096;

#[derive(Default)]
pub(super) struct Output {
    pub(super) labels: Labels,
    /// The steps from those labels, by the set that they lead to.
    pub(super) steps: Vec<(Key, Vec<Step>)>,
    /// Whether something was left out that no rule drops.
    pub(super) lossy: bool,
    pub(super) ticks: u64,
}

/// What all the work on a layer reads.
pub(super) struct Context<'c> {
    pub(super) network: &'c Network<'c>,
    pub(super) menu: &'c Menu,
    pub(super) bounds: &'c Bounds,
    pub(super) parents: &'c Labels,
    pub(super) rules: Rules,
    pub(super) deadline: i32,
    /// Steps with a bound above this are left out.
    pub(super) cutoff: i32,
    /// Whether the whole solve is over.
    pub(super) is_over: &'c (dyn Fn() -> bool + Sync),
}

/// A chain's next task, all of whose predecessors have started.
struct Next {
    modes: Range<usize>,
    /// The chains whose last started task is one of them.
    waits_for: u64,
}

/// A label before it is compared with the others.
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
pub(super) struct Expander {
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
    by_chain: Vec<Vec<Step>>,
    ticks: u64,
}

impl Expander {
    /// Adds the labels that `steps` lead to, which all start the tasks of `key`. For the key with
    /// none started, that is the first label.
    #[inline(always)]
    pub(super) fn expand(
        &mut self,
        context: &Context,
        (key, steps): (Key, &[Step]),
        out: &mut Output,
    ) {
        self.look_ahead(context, key);
        if key == 0 {
            self.draft(context, Step::default(), Spent::default(), 0);
        }
        for (count, step) in (1..).zip(steps) {
            if count % LABELS_UNCHECKED == 0 && (context.is_over)() {
                out.lossy = true;
                self.drafts.clear();
                break;
            }
            self.take(context, step);
        }
        self.keep_undominated(context, key, out);
        self.running.clear();
        self.steps.clear();
        out.ticks += std::mem::take(&mut self.ticks);
    }

    /// Works out what depends on the started tasks alone.
    #[inline(always)]
    fn look_ahead(&mut self, context: &Context, key: Key) {
        let Context { network, menu, bounds, .. } = context;
        let mut places = [(0, 0); MOST_CHAINS];
        places.iter_mut().zip(menu.places(key)).for_each(|(place, found)| *place = found);
        let places = &places[..network.width()];
        self.next.clear();
        self.tail = 0;
        for (slot, task) in
            places.iter().filter_map(|&(_, slot)| Some((slot, network.tasks[slot]? as usize)))
        {
            self.tail = self.tail.max(network.tails.from_start[task] as i32);
            let needs = network
                .needs(task)
                .iter()
                .zip(places)
                .map(|(&need, place)| (need as usize, place.0));
            if needs.clone().all(|(need, started)| need <= started) {
                let is_last = needs.rev().map(|(need, started)| u64::from(need == started));
                let waits_for = is_last.fold(0, |chains, is_last| chains << 1 | is_last);
                self.next.push(Next { modes: menu.choices[slot].clone(), waits_for });
            }
        }
        let slots = places.iter().map(|place| place.1);
        self.least_spent = std::array::from_fn(|budget| {
            let most: i64 = slots.clone().map(|slot| menu.most_spent[slot][budget]).sum();
            (i64::from(menu.spare[budget]) - most).max(0) as i32
        });
        bounds.of_waiting(slots, &mut self.waiting);
        self.ticks += 150 + (places.len() * (places.len() + bounds.count)) as u64;
    }

    #[inline(always)]
    fn take(&mut self, context: &Context, step: &Step) {
        let (parent, mode) = (
            &context.parents.labels[step.parent as usize],
            &context.menu.modes[step.mode as usize],
        );
        let (first, end) = (self.running.len(), step.start + mode.duration);
        self.running
            .extend(context.parents.running(parent).iter().filter(|task| task.end > step.start));
        let place = first + self.running[first..].iter().take_while(|task| task.end <= end).count();
        self.running.insert(place, Running { end, mode: step.mode as u16, chain: mode.chain });
        let spent =
            std::array::from_fn(|at| (parent.spent[at] + mode.extra[at]).max(self.least_spent[at]));
        if !self.draft(context, *step, spent, first) {
            self.running.truncate(first);
        }
    }

    /// Drafts the label after `step`, whose tasks run from `first` on, unless it has no way on.
    #[inline(always)]
    fn draft(&mut self, context: &Context, step: Step, spent: Spent, first: usize) -> bool {
        let first_step = self.steps.len();
        let left = std::array::from_fn(|at| context.menu.spare[at] - spent[at]);
        self.ticks += 40;
        if !self.next.is_empty() && self.find_fits(context, &step, left, first) {
            self.add_steps(context, &step, left, first);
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
            from: BackPointer { parent: step.parent, chain: step.mode },
            sum: busy.chain(spent).map(i64::from).sum(),
            steps: first_step..self.steps.len(),
        });
        true
    }

    /// Finds when each mode of each next task first fits. False if some task has no mode left.
    #[inline(always)]
    fn find_fits(&mut self, context: &Context, step: &Step, left: Spent, first: usize) -> bool {
        let (menu, running) = (context.menu, &self.running[first..]);
        let load = running.iter().map(|task| menu.modes[task.mode as usize].load).sum::<u64>();
        let busy = running.iter().fold(0, |chains, task| chains | 1 << task.chain);
        let mut moment = Moment { time: step.start, load: menu.word.idle + load, busy, fitting: 0 };
        self.moments.clear();
        for task in running {
            if task.end > moment.time {
                self.moments.push(moment);
            }
            let load = moment.load - menu.modes[task.mode as usize].load;
            moment =
                Moment { time: task.end, load, busy: moment.busy ^ 1 << task.chain, fitting: 0 };
        }
        self.moments.push(moment);
        self.fits.clear();
        for next in &self.next {
            let ready =
                self.moments.iter().take_while(|moment| moment.busy & next.waits_for != 0).count();
            let mut has_mode = false;
            for (number, mode) in next.modes.clone().zip(&menu.modes[next.modes.clone()]) {
                let is_full = |moment: &&Moment| menu.word.is_overloaded(moment.load + mode.load);
                let at = ready + self.moments[ready..].iter().take_while(is_full).count();
                let tail = if context.rules.critical_path { mode.tail } else { mode.duration };
                if step.ruled_out & mode.bit == 0
                    && is_within(mode.extra, left)
                    && self.moments[at].time + tail <= context.deadline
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
    fn add_steps(&mut self, context: &Context, step: &Step, left: Spent, first: usize) {
        let Context { menu, bounds, rules, deadline, .. } = *context;
        let barred = step.passed_over & self.moments[0].fitting;
        let tail = if rules.critical_path { self.tail } else { 0 };
        let (mut fitted, mut ruled_out) = (barred, step.ruled_out);
        self.values.clone_from(&self.waiting);
        bounds.credit(&mut self.values, left);
        let credited = self.values.len();
        for (now, moment) in
            (0..).zip(&self.moments).take_while(|(_, moment)| moment.time + tail <= deadline)
        {
            let modes = self.fits.iter().map(|&(mode, at)| (mode, &menu.modes[mode as usize], at));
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
                    let chain = &menu.chains[mode.chain as usize];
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
    fn keep_undominated(&mut self, context: &Context, key: Key, out: &mut Output) {
        let (mut drafts, first) = (std::mem::take(&mut self.drafts), out.labels.labels.len());
        drafts.sort_unstable_by_key(|draft| (draft.label.time, draft.sum));
        self.rivals.clear();
        self.by_chain.resize_with(context.menu.chains.len(), Vec::new);
        for (count, draft) in (1..).zip(drafts.drain(..)) {
            if count % LABELS_UNCHECKED == 0 && (context.is_over)() {
                out.lossy = true;
                break;
            }
            let own =
                &self.running[draft.label.running.start as usize..draft.label.running.end as usize];
            if context.rules.dominance
                && !self.rivals.admit(
                    context.menu,
                    (&draft.label, own),
                    &out.labels,
                    &mut self.ticks,
                )
            {
                continue;
            }
            let Labels { labels, running, back_pointers, .. } = &mut out.labels;
            for step in &self.steps[draft.steps] {
                out.lossy |= step.bound > context.cutoff;
                if step.bound <= context.cutoff {
                    let chain = context.menu.modes[step.mode as usize].chain as usize;
                    self.by_chain[chain].push(Step { parent: labels.len() as u32, ..*step });
                }
            }
            let start = running.len() as u32;
            running.extend(own);
            labels.push(Label { running: start..running.len() as u32, ..draft.label });
            back_pointers.push(draft.from);
            self.ticks += 60;
        }
        self.drafts = drafts;
        out.labels.keys.extend((out.labels.labels.len() > first).then_some((key, first as u32)));
        for (steps, chain) in self
            .by_chain
            .iter_mut()
            .zip(&context.menu.chains)
            .filter(|(steps, _)| !steps.is_empty())
        {
            out.steps.push((key + (1 << chain.shift), steps.clone()));
            steps.clear();
            self.ticks += 150;
        }
    }
}
