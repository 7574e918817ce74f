//! Ways in which a schedule can end, as further columns of the relaxation.
//!
//! The relaxation has to use a mix of them that adds up to one. Its weights then make the most of
//! the time that every ending leaves idle. They are only suggestions: whatever the endings, a
//! vector is proved by its heaviest set alone.

/// The values that are added up side by side.
const LANES: usize = 8;

/// Each ending has a length, and does some of the work of each task in that time.
#[derive(Default)]
pub(crate) struct Endings {
    /// For each ending and task, the part of the ending's length for which the task runs. Then
    /// comes `most_idle` over that length, and zeros up to a multiple of [`LANES`].
    columns: Vec<f32>,
    stride: usize,
    /// The amount of the row that asks for one ending in all. No row's price passes 1, so this is
    /// the most idle time that the weights can count on.
    pub(super) most_idle: f32,
}

impl Endings {
    pub(crate) fn new(most_idle: f32) -> Self {
        Self { most_idle, ..Self::default() }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    /// `work` has the time for each task of the relaxation.
    pub(crate) fn push(&mut self, length: f32, work: impl Iterator<Item = f32>) {
        let first = self.columns.len();
        self.columns.extend(work.chain([self.most_idle]).map(|time| time / length.max(1.0)));
        self.stride = (self.columns.len() - first).next_multiple_of(LANES);
        self.columns.resize(first + self.stride, 0.0);
    }

    /// The ticks of one call to [`Self::heaviest`].
    pub(super) fn ticks(&self) -> u64 {
        self.columns.len() as u64 / 5
    }

    pub(super) fn column(&self, ending: usize) -> impl Iterator<Item = (u16, f64)> + Clone {
        let rates = self.columns[ending * self.stride..][..self.stride].iter();
        (0..).zip(rates).filter(|(_, rate)| **rate > 0.0).map(|(row, &rate)| (row, rate.into()))
    }

    /// The endings that weigh over `floor` at these `duals`, each heavier than the one before.
    pub(super) fn heaviest(&self, duals: &[f64], floor: f64) -> Vec<usize> {
        let mut prices = Vec::from_iter(duals.iter().map(|&dual| dual as f32));
        prices.resize(self.stride, 0.0);
        let (mut found, mut floor) = (Vec::new(), floor as f32);
        for (ending, column) in self.columns.chunks_exact(self.stride).enumerate() {
            let mut sums = [0.0; LANES];
            for (rates, prices) in column.chunks_exact(LANES).zip(prices.chunks_exact(LANES)) {
                (0..LANES).for_each(|lane| sums[lane] += rates[lane] * prices[lane]);
            }
            let weight = sums.iter().sum();
            if weight > floor {
                floor = weight;
                found.push(ending);
            }
        }
        found
    }
}
