//! Parsers for the values of options.

use std::str::FromStr;
use std::time::Duration;

use chainspan_core::Engine;
use chainspan_io::Format;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

/// One of several equal shares of a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    /// Instances are dealt in turn, because the hard ones of a set tend to be neighbours.
    pub(crate) fn holds(self, position: usize) -> bool {
        position % self.count == self.index
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        match numbers {
            Some((number, count)) if (1..=count).contains(&number) => {
                Ok(Self { index: number - 1, count })
            }
            _ => Err("expected I/N with I from 1 to N, such as 3/8"),
        }
    }
}

pub(super) fn engine() -> impl TypedValueParser<Value = Engine> {
    let names = Engine::ALL.iter().map(|engine| engine.name());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Engine>())
}

pub(super) fn format() -> impl TypedValueParser<Value = Format> {
    let names = Format::ALL.iter().map(|format| PossibleValue::new(format.name()));
    let extensions = ["sm", "rcp", "sch", "jss", "xml", "mm", "fjs", "oss", "gan"]
        .map(|name| PossibleValue::new(name).hide(true));
    PossibleValuesParser::new(names.chain(extensions)).try_map(|name| name.parse::<Format>())
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected seconds, such as 10 or 0.5, or inf"),
    }
}

pub(super) fn bytes(text: &str) -> Result<u64, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(1),
        "m" | "mb" | "mib" => Some(2),
        "g" | "gb" | "gib" => Some(3),
        "t" | "tb" | "tib" => Some(4),
        _ => None,
    };
    let size = number.trim().parse::<f64>().ok().zip(power);
    let (number, power) = size.ok_or("expected a size, such as 512M or 4G")?;
    // The floor also catches "512" that was meant as megabytes.
    match (number * 1024_f64.powi(power)) as u64 {
        bytes if bytes >= 1 << 20 => Ok(bytes),
        _ => Err("the least is 1M; a number without K, M, G or T counts bytes"),
    }
}

pub(super) fn column(text: &str) -> Result<(String, String), &'static str> {
    let (role, column) = text.split_once('=').ok_or("expected ROLE=COLUMN, such as name=Step")?;
    Ok((role.to_owned(), column.to_owned()))
}

pub(super) fn capacity(text: &str) -> Result<(String, f64), &'static str> {
    let pair = text.rsplit_once('=').and_then(|(name, units)| Some((name, units.parse().ok()?)));
    match pair {
        Some((name, units)) if (0.0..f64::INFINITY).contains(&units) => {
            Ok((name.to_owned(), units))
        }
        _ => Err("expected NAME=N with N zero or more, such as Crane=2"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_count_in_powers_of_1024() {
        assert_eq!(bytes("256M"), Ok(256 << 20));
        assert_eq!(bytes("1.5 GiB"), Ok(3 << 29));
        assert_eq!(bytes("2048kb"), Ok(2 << 20));
        for bad in ["", "512", "-1G", "G", "4 gallons", "nan", "1e9"] {
            assert!(bytes(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn time_limits_may_be_fractional_or_endless() {
        assert_eq!(seconds("0.25"), Ok(Duration::from_millis(250)));
        assert_eq!(seconds("inf"), Ok(Duration::MAX));
        assert_eq!(seconds("1e300"), Ok(Duration::MAX));
        for bad in ["-1", "nan", "10s", ""] {
            assert!(seconds(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn shards_count_from_one() {
        assert_eq!("3/3".parse(), Ok(Shard { index: 2, count: 3 }));
        for bad in ["0/3", "4/3", "1/0", "1", "a/b"] {
            assert!(bad.parse::<Shard>().is_err(), "{bad}");
        }
    }

    #[test]
    fn a_resource_name_may_hold_an_equals_sign() {
        assert_eq!(capacity("a=b=0.5"), Ok(("a=b".to_owned(), 0.5)));
        for bad in ["crane", "crane=-1", "crane=inf", "crane=nan"] {
            assert!(capacity(bad).is_err(), "{bad}");
        }
    }
}
