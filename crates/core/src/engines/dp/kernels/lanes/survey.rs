//! Measures the [idle](crate::engines::dp::search::idle) time of some vectors over all labels of a layer.

use super::rows::Shard;
use super::simd::{Lane, Work};
use super::tables::Tables;
use super::weight_table::{Group, Rounding, WeightTable};
use crate::board::Turn;
use crate::engines::dp::driver::kernel::Surveyed;
use crate::engines::dp::driver::pass::Survey;
use crate::engines::dp::driver::queue::{self, Done};
use crate::engines::dp::network::Network;
use crate::native::natively;

/// Fewer do not repay the start of a thread.
const SHARDS_A_THREAD: usize = 8;

/// Goes on with `survey` of a layer. False if the turn ended first.
pub(super) fn advance<T: Lane>(
    survey: &mut Survey,
    &Surveyed { network, plan, shards }: &Surveyed<Tables<T>>,
    turn: &mut Turn,
    threads: usize,
) -> bool {
    let table = WeightTable::new(network, &survey.vectors, plan.upper, Rounding::Up);
    turn.spend((2 * network.tasks.len() * survey.vectors.len()) as u64);
    let ticks_a_label = (20 + network.width() + 6 * table.groups) as u64;
    let mut ceiling = vec![Group::default(); table.groups];
    ceiling.iter_mut().for_each(|group| group.fill(Work::new(3 * plan.upper * table.capacity)));
    let jobs = survey.shards_done..shards.len();
    let mut by_thread = vec![ceiling; threads.min(1 + jobs.len() / SHARDS_A_THREAD)];
    let job = |least: &mut Vec<_>, number: usize| {
        let shard = &shards[number];
        natively(
            plan.rules.native,
            #[inline(always)]
            || survey_shard(shard, network, &table, least),
        );
        Done { result: (), ticks: ticks_a_label * shard.len() as u64, is_enough: false }
    };
    survey.shards_done += queue::run(jobs, &mut by_thread, turn, |_| (), job).len();
    let totals = table.totals(network);
    for least in by_thread {
        let sums =
            least.iter().zip(&totals).flat_map(|(least, total)| least.iter().zip(total.iter()));
        for ((idle, vector), (least, total)) in
            survey.idle.iter_mut().zip(&survey.vectors).zip(sums)
        {
            let scaled = (least.get() - total.get()).max(0) as u128 * u128::from(vector.capacity);
            *idle = (scaled / table.capacity as u128).min((*idle).into()) as u64;
        }
    }
    survey.shards_done == shards.len()
}

/// Lowers `least` to each label's capacity up to its next start, plus the work that is then left.
#[inline(always)]
fn survey_shard<T: Lane>(
    shard: &Shard<T>,
    network: &Network,
    table: &WeightTable<T::Work>,
    least: &mut [Group<T::Work>],
) {
    let (width, stride, groups) = (network.width(), network.stride(), table.groups);
    let rows = |label: usize| &shard.labels.rows[label * 3 * stride..][..3 * stride];
    let mut nexts = vec![T::MAX; shard.len()];
    for chain in 0..width {
        for &label in shard.moves(chain) {
            let next = &mut nexts[label as usize];
            *next = rows(label as usize)[2 * stride + chain].min(*next);
        }
    }
    // Each chain begins at its empty slot, with nothing unstarted.
    let mut slots = Vec::from_iter(network.empty_slots());
    let (mut unstarted, mut running) = (vec![Group::default(); groups], Vec::with_capacity(width));
    for (label, next) in nexts.into_iter().map(T::get).enumerate() {
        let (started, ends) = rows(label).split_at(stride);
        running.clear();
        for (chain, old) in slots.iter_mut().enumerate() {
            let slot = network.firsts[chain] + started[chain].get() as usize;
            if slot != *old {
                table.move_chain(&mut unstarted, std::mem::replace(old, slot), slot);
            }
            if ends[chain].get() > next {
                running.push(((slot - 1) * groups, T::Work::new(ends[chain].get() - next)));
            }
        }
        let used = T::Work::new(next * table.capacity);
        for (group, (least, unstarted)) in least.iter_mut().zip(&unstarted).enumerate() {
            let mut sums = *unstarted;
            for &(first, left) in &running {
                for (sum, &weight) in sums.iter_mut().zip(table.weights[first + group].iter()) {
                    *sum = *sum + weight * left;
                }
            }
            let mut lowered = *least;
            lowered
                .iter_mut()
                .zip(sums.iter())
                .for_each(|(low, &sum)| *low = (sum + used).min(*low));
            *least = lowered;
        }
    }
}
