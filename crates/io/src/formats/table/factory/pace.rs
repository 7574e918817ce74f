//! What a header says of its times: their unit, and how many pieces they are for.

use crate::formats::table::vocabulary::{is_among, unit};
use crate::time::{Calendar, TimeUnit};

const SECONDS: &str = "s sec secs second seconds sek sekunden seg segundos";
const PER: &str = "per pro je por par";
const PIECES: &str = "pc pcs pce piece pieces part parts unit units u ea each item items stk stck st \
    stuck teil pz pza pieza piezas ud unidad";
const LOTS: &str = "lot batch order job op operation setup los auftrag lote";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Basis {
    Unstated,
    /// As in `min/pc` and `h per 100`.
    Pieces(f64),
    /// The cells count the pieces made in the unit of time, as in `pcs/h`.
    Rate,
    Lot,
    /// As in `min/kg`.
    Unknown,
}

#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// The length of the unit of time, if the header names one.
    pub(super) seconds: Option<f64>,
    pub(super) basis: Basis,
}

impl Pace {
    pub(super) fn of(header: &str) -> Self {
        let spelt = header.replace('/', " per ").replace(",000", "000");
        let words = spelt.split(|each: char| !each.is_alphanumeric()).filter(|it| !it.is_empty());
        let words = Vec::from_iter(words);
        let per = words.iter().position(|word| is_among(PER, word)).unwrap_or(words.len());
        let (before, after) = (&words[..per], words.get(per + 1..).unwrap_or_default());
        let has = |words: &[&str], among| words.iter().any(|word| is_among(among, word));
        let seconds = words.iter().rev().find_map(|word| seconds_in(word));
        let count = |word: &str| word.trim_end_matches(char::is_alphabetic).parse::<u32>().ok();
        let basis = match after.first() {
            None if has(before, "each") => Basis::Pieces(1.0),
            None => Basis::Unstated,
            Some(word) if seconds_in(word).is_some() && has(before, PIECES) => Basis::Rate,
            Some(word) if is_among(PIECES, word) => Basis::Pieces(1.0),
            Some(word) if is_among(LOTS, word) => Basis::Lot,
            Some(word) => match count(word) {
                Some(count @ 1..) => Basis::Pieces(count.into()),
                _ => Basis::Unknown,
            },
        };
        Self { seconds, basis }
    }

    pub(super) fn is_by_piece(self) -> bool {
        matches!(self.basis, Basis::Pieces(_) | Basis::Rate)
    }

    pub(super) fn is_by_lot(self) -> bool {
        self.basis == Basis::Lot
    }
}

/// The seconds of work in a unit of time.
pub(super) fn seconds_of(unit: TimeUnit) -> f64 {
    unit.seconds(Calendar::default().day_length()) as f64
}

/// Other single letters than these are too often something else, such as metres or tonnes.
fn seconds_in(word: &str) -> Option<f64> {
    let is_clear = word.len() > 1 || is_among("h d", word);
    let unit = unit(word).filter(|&unit| is_clear && unit <= TimeUnit::Day);
    unit.map(seconds_of).or(is_among(SECONDS, word).then_some(1.0))
}
