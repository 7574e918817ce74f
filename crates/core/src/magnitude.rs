//! Counts that can pass any integer type, such as the size of the paper's grid.

use std::fmt;

/// A product of whole numbers: exact while it fits in a `u64`, and by its logarithm beyond.
///
/// It displays as `1234` or as `about 5.6e78`.
#[derive(Clone, Copy, Debug)]
pub struct Magnitude {
    exact: Option<u64>,
    log10: f64,
}

impl Magnitude {
    pub(crate) const ONE: Self = Self { exact: Some(1), log10: 0.0 };

    /// This times `factor`, which is at least 1.
    pub(crate) fn times(self, factor: u64) -> Self {
        Self {
            exact: self.exact.and_then(|exact| exact.checked_mul(factor)),
            log10: self.log10 + (factor as f64).log10(),
        }
    }

    /// The number, if it fits.
    pub fn exact(self) -> Option<u64> {
        self.exact
    }

    /// Its decimal logarithm.
    pub fn log10(self) -> f64 {
        self.log10
    }
}

impl PartialEq for Magnitude {
    fn eq(&self, other: &Self) -> bool {
        self.exact == other.exact && (self.exact.is_some() || self.log10 == other.log10)
    }
}

// The logarithm is a sum of finite numbers, so it is never NaN.
impl Eq for Magnitude {}

impl fmt::Display for Magnitude {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.exact {
            Some(exact) if exact < 1_000_000_000 => write!(f, "{exact}"),
            _ => {
                // The nudge makes 9.96e9 read 1.0e10 rather than 10.0e9.
                let exponent = (self.log10 + (10.0_f64 / 9.95).log10()).floor();
                write!(f, "about {:.1}e{exponent}", 10_f64.powf(self.log10 - exponent))
            }
        }
    }
}
