//! The master problem: cover each task's time with sets that can run together, in the least time.
//!
//! A revised simplex method with a dense inverse. Its floating-point results only suggest weights;
//! they are proved in integers elsewhere.

const TOLERANCE: f64 = 1e-9;

pub(super) struct Simplex {
    size: usize,
    /// The inverse of the basis, column by column.
    inverse: Vec<f64>,
    values: Vec<f64>,
    /// The weight of each task.
    pub(super) duals: Vec<f64>,
    direction: Vec<f64>,
}

impl Simplex {
    /// Starts with every task running alone.
    pub(super) fn new(amounts: Vec<f64>) -> Self {
        let size = amounts.len();
        let mut inverse = vec![0.0; size * size];
        inverse.iter_mut().step_by(size + 1).for_each(|entry| *entry = 1.0);
        Self { size, inverse, values: amounts, duals: vec![1.0; size], direction: vec![0.0; size] }
    }

    /// Brings a set of tasks into the basis. False if rounding left no row to pivot on.
    pub(super) fn enter_set(&mut self, set: &[u16]) -> bool {
        let gain = set.iter().map(|&row| self.duals[row as usize]).sum::<f64>() - 1.0;
        self.enter(set, 1.0, gain)
    }

    /// Lets a task of negative weight be covered for longer than it needs.
    pub(super) fn enter_surplus(&mut self, row: u16) -> bool {
        self.enter(&[row], -1.0, -self.duals[row as usize])
    }

    fn enter(&mut self, rows: &[u16], sign: f64, gain: f64) -> bool {
        self.direction.fill(0.0);
        for &row in rows {
            let column = &self.inverse[row as usize * self.size..][..self.size];
            self.direction.iter_mut().zip(column).for_each(|(sum, entry)| *sum += sign * entry);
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
