//! Shares the time among the moves, by what each has lately gained for its ticks.

use fastrand::Rng;

/// The draws between two revisions, for each move.
const DRAWS_A_MOVE: usize = 32;
/// The part of its record that a move keeps at each revision.
const MEMORY: f64 = 0.95;
/// The time that a move gets even if it earns nothing, where an average one earns 1 more.
const LEAST_TIME: f64 = 0.25;

#[derive(Clone, Copy)]
struct Record {
    draws: f64,
    reward: f64,
    ticks: f64,
}

pub(super) struct Roulette {
    records: Vec<Record>,
    /// For each move, the sum of the chances up to and with its own.
    sums: Vec<f64>,
    draws_left: usize,
}

impl Roulette {
    pub(super) fn new(moves: usize) -> Self {
        Self {
            records: vec![Record { draws: 1.0, reward: 0.0, ticks: 1.0 }; moves],
            sums: (1..=moves).map(|sum| sum as f64).collect(),
            draws_left: 2 * moves,
        }
    }

    pub(super) fn draw(&self, rng: &mut Rng) -> usize {
        let last = self.sums.len() - 1;
        let point = rng.f64() * self.sums[last];
        self.sums[..last].partition_point(|&sum| sum <= point)
    }

    pub(super) fn record(&mut self, drawn: usize, reward: f64, ticks: u64) {
        let record = &mut self.records[drawn];
        record.draws += 1.0;
        record.reward += reward;
        record.ticks += ticks as f64;
        self.draws_left -= 1;
        if self.draws_left == 0 {
            self.revise();
        }
    }

    fn revise(&mut self) {
        let rate = |record: &Record| (record.reward / record.ticks).powi(2);
        let mean = self.records.iter().map(rate).sum::<f64>() / self.records.len() as f64;
        let mut total = 0.0;
        for (record, sum) in self.records.iter_mut().zip(&mut self.sums) {
            let time = LEAST_TIME + if mean > 0.0 { rate(record) / mean } else { 0.0 };
            total += time * record.draws / record.ticks;
            *sum = total;
            if record.draws > 1.0 {
                let Record { draws, reward, ticks } = *record;
                *record = Record {
                    draws: draws * MEMORY,
                    reward: reward * MEMORY,
                    ticks: ticks * MEMORY,
                };
            }
        }
        self.draws_left = DRAWS_A_MOVE * self.records.len();
    }
}
