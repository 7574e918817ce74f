//! The master problem: cover each task's time with sets that can run together, in the least time.
//!
//! A revised simplex method with a dense inverse. Its floating-point results only suggest weights;
//! they are proved in integers elsewhere.

use crate::problem::Rows;

const TOLERANCE: f64 = 1e-9;

/// By item, what a unit of its time adds to some rows. A set's column is the sum of its items'.
pub(super) type Columns = Rows<(u16, f64)>;

pub(super) struct Simplex {
    size: usize,
    /// The inverse of the basis, column by column.
    inverse: Vec<f64>,
    values: Vec<f64>,
    /// The price of each row.
    pub(super) duals: Vec<f64>,
    direction: Vec<f64>,
}

impl Simplex {
    /// Each row has to reach its amount. At first, those with a positive amount are covered one by
    /// one at `first_price` a unit. The others are limits, which nothing uses yet.
    pub(super) fn new(amounts: Vec<f64>, first_price: f64) -> Self {
        let size = amounts.len();
        let mut inverse = vec![0.0; size * size];
        inverse
            .iter_mut()
            .step_by(size + 1)
            .zip(&amounts)
            .for_each(|(entry, amount)| *entry = amount.signum());
        let duals =
            amounts.iter().map(|&amount| if amount > 0.0 { first_price } else { 0.0 }).collect();
        let values = amounts.into_iter().map(f64::abs).collect();
        Self { size, inverse, values, duals, direction: vec![0.0; size] }
    }

    /// Sets `weights` to what the present prices make of each item.
    pub(super) fn weigh(&self, columns: &Columns, weights: &mut Vec<f64>) {
        let weight = |column: &[(u16, f64)]| {
            column.iter().map(|&(row, rate)| rate * self.duals[row as usize]).sum::<f64>()
        };
        weights.clear();
        weights.extend(columns.iter().map(weight));
    }

    /// Brings a set of items into the basis. False if rounding left no row to pivot on.
    pub(super) fn enter_set(&mut self, set: &[u16], columns: &Columns) -> bool {
        self.enter_column(set.iter().flat_map(|&item| columns[item as usize].iter().copied()))
    }

    /// The same for any column that takes a unit of time.
    pub(super) fn enter_column(
        &mut self,
        entries: impl Iterator<Item = (u16, f64)> + Clone,
    ) -> bool {
        self.enter(entries.clone(), self.weight_of(entries) - 1.0)
    }

    pub(super) fn weight_of(&self, entries: impl Iterator<Item = (u16, f64)>) -> f64 {
        entries.map(|(row, rate)| rate * self.duals[row as usize]).sum()
    }

    /// Lets a row of negative price pass its amount.
    pub(super) fn enter_surplus(&mut self, row: u16) -> bool {
        self.enter([(row, -1.0)].into_iter(), -self.duals[row as usize])
    }

    fn enter(&mut self, entries: impl Iterator<Item = (u16, f64)>, gain: f64) -> bool {
        self.direction.fill(0.0);
        for (row, rate) in entries {
            let column = &self.inverse[row as usize * self.size..][..self.size];
            self.direction.iter_mut().zip(column).for_each(|(sum, entry)| *sum += rate * entry);
        }
        let ratios = (0..self.size)
            .filter(|&at| self.direction[at] > 1e-7)
            .map(|at| (at, self.values[at].max(0.0) / self.direction[at]));
        let Some((leaving, step)) = ratios.min_by(|a, b| a.1.total_cmp(&b.1)) else { return false };
        let pivot = self.direction[leaving];
        self.values.iter_mut().zip(&self.direction).for_each(|(value, rate)| *value -= step * rate);
        self.values[leaving] = step;
        for (column, dual) in self.inverse.chunks_exact_mut(self.size).zip(&mut self.duals) {
            let scaled = column[leaving] / pivot;
            if scaled.abs() > TOLERANCE {
                column
                    .iter_mut()
                    .zip(&self.direction)
                    .for_each(|(entry, rate)| *entry -= scaled * rate);
                *dual -= gain * scaled;
            }
            column[leaving] = scaled;
        }
        true
    }
}
