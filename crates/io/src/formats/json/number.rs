//! Whole ticks and units as the decimal numbers of a file.

use serde::{Serialize, Serializer};

/// A quotient that is written as an integer when it is one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ratio(pub(super) i64, pub(super) i64);

impl Serialize for Ratio {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(value, scale) = *self;
        if value % scale == 0 {
            serializer.serialize_i64(value / scale)
        } else {
            serializer.serialize_f64(value as f64 / scale as f64)
        }
    }
}
