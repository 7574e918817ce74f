//! Finds the factor that makes fractional times or amounts whole. Nothing is rounded to fit it.

use chainspan_core::{Project, Units};

use crate::time::gcd;

/// A number within this share of a fraction counts as that fraction. Spreadsheets keep 15 digits.
const FLOAT_NOISE: f64 = 1e-14;

/// The least factor, up to `limit`, that makes every value whole.
pub(crate) fn common_scale(values: impl IntoIterator<Item = f64>, limit: i64) -> Option<i64> {
    values.into_iter().try_fold(1, |scale: i64, value| {
        common_multiple(scale, denominator(value.abs(), limit)?, limit)
    })
}

/// The least factor that makes every amount whole while the largest still fits in [`Units`]. If
/// there is none, the error is the first amount that needs too fine a scale.
pub(super) fn unit_scale<T: Copy>(
    amounts: impl Iterator<Item = (f64, T)> + Clone,
) -> Result<Units, (f64, T)> {
    let largest = amounts.clone().map(|(amount, _)| amount).fold(1.0, f64::max);
    let limit = (f64::from(Units::MAX) / largest) as i64;
    let mut fractional = amounts.filter(|(amount, _)| amount.fract() != 0.0);
    let scale = fractional.try_fold(1, |scale, (amount, owner)| {
        let as_written = decimal_denominator(amount).filter(|&written| written <= limit);
        let needed = as_written.or_else(|| denominator(amount, limit));
        needed.and_then(|needed| common_multiple(scale, needed, limit)).ok_or((amount, owner))
    });
    scale.map(|scale| scale as Units)
}

/// The whole units within `amount`.
pub(crate) fn whole_units(amount: f64) -> Units {
    (amount * (1.0 + FLOAT_NOISE)) as Units
}

/// A weight as a numerator and a denominator, unless it is negative, too large or too fine.
pub(crate) fn as_fraction(value: f64) -> Option<(i64, i64)> {
    const FINEST: i64 = 1_000_000_000;
    let below = decimal_denominator(value).or_else(|| denominator(value, FINEST));
    let below = if value.fract() == 0.0 { 1 } else { below? };
    let above = (value * below as f64).round();
    (0.0..=Project::MAX_COST as f64).contains(&above).then_some((above as i64, below))
}

pub(crate) fn common_multiple(a: i64, b: i64, limit: i64) -> Option<i64> {
    (a / gcd(a, b)).checked_mul(b).filter(|&multiple| multiple <= limit)
}

/// The denominator of the shortest decimal that reads as `value`, if that is short enough to be
/// what someone wrote.
fn decimal_denominator(value: f64) -> Option<i64> {
    const MOST_DECIMALS: u32 = 10;
    (1..=MOST_DECIMALS).map(|decimals| 10_i64.pow(decimals)).find_map(|power| {
        let digits = (value * power as f64).round();
        (digits / power as f64 == value).then(|| power / gcd(power, digits as i64))
    })
}

/// Follows the continued fraction, so that a spreadsheet's 0.333333333333333 counts as a third.
fn denominator(value: f64, limit: i64) -> Option<i64> {
    let (mut rest, mut before, mut denominator) = (value.fract(), 0.0, 1.0);
    while denominator <= limit as f64 {
        let scaled = value * denominator;
        if (scaled - scaled.round()).abs() <= (scaled * FLOAT_NOISE).min(1e-3) {
            return Some(denominator as i64);
        }
        rest = rest.recip();
        (before, denominator) = (denominator, rest.floor() * denominator + before);
        rest = rest.fract();
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_least_scale() {
        assert_eq!(common_scale([2.0, 4e15], 1000), Some(1));
        assert_eq!(common_scale([3.17, -0.5], 1000), Some(100));
        assert_eq!(common_scale([0.333_333_333_333_333, 0.125], 1000), Some(24));
        assert_eq!(common_scale([1234.0 + 7.0 / 28_800.0], 100_000), Some(28_800));
        assert_eq!(common_scale([std::f64::consts::PI], 1000), None);
    }

    #[test]
    fn amounts_are_exact_or_the_first_that_is_too_fine_is_named() {
        let scale = |amounts: &[f64]| unit_scale(amounts.iter().copied().zip(0..));
        assert_eq!(scale(&[1.0, 0.166_666]), Ok(500_000));
        assert_eq!(scale(&[0.123_456_789, 0.876_543_211, 4.0]), Ok(1_000_000_000));
        assert_eq!(scale(&[1.0 / 3.0, 0.1 + 0.2, 1.0 / 7.0]), Ok(210));
        assert_eq!(scale(&[0.5, 0.166_666, 10_000.0]), Err((0.166_666, 1)));
        assert_eq!(scale(&[1e-12]), Err((1e-12, 0)));
        assert_eq!([2.999_999_9, 0.1 * 3.0 * 10.0, 3.0 - 4e-16].map(whole_units), [2, 3, 3]);
    }
}
