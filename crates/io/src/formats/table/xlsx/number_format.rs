//! What a number format, such as `0.0 "hours"` or `dd.mm.yyyy`, makes of a number.

use crate::formats::table::vocabulary::{self, folded};
use crate::time::TimeUnit;

/// More decimals than this are no outline code.
const MAX_FIXED_DECIMALS: usize = 9;

#[derive(Clone, Copy, Default)]
pub(super) enum Shape {
    #[default]
    Plain,
    /// With at least this many decimals, which keeps the outline code 1.10 apart from 1.1.
    Fixed(usize),
    Percentage,
    Date,
    Clock,
    /// A number with a unit of time after it.
    Timed(TimeUnit),
}

/// The section of a format that shows positive numbers, taken apart.
#[derive(Default)]
struct Section {
    /// The signs that stand for a part of the value, in lower case.
    symbols: String,
    /// The literal text after the last digit.
    suffix: String,
    /// It counts hours, minutes or seconds without end, as `[h]` does.
    is_elapsed: bool,
}

/// The code of a format that workbooks know by its number, unless it is general or shows a date.
pub(super) fn built_in_code(id: u32) -> Option<&'static str> {
    Some(match id {
        1 => "0",
        2 => "0.00",
        3 | 5 | 6 | 37 | 38 | 41 | 42 => "#,##0",
        4 | 7 | 8 | 39 | 40 | 43 | 44 => "#,##0.00",
        9 => "0%",
        10 => "0.00%",
        18 | 20 | 32 | 34 => "h:mm",
        19 | 21 | 33 | 35 | 45 | 47 => "h:mm:ss",
        46 => "[h]:mm:ss",
        _ => return None,
    })
}

impl Shape {
    /// The shape of a format that workbooks know by its number.
    pub(super) fn built_in(id: u32) -> Self {
        match id {
            2 => Self::Fixed(2),
            9 | 10 => Self::Percentage,
            14..=17 | 22 | 27..=31 | 36 | 50..=58 => Self::Date,
            18..=21 | 32..=35 | 45..=47 => Self::Clock,
            _ => Self::Plain,
        }
    }

    pub(super) fn of_code(code: &str) -> Self {
        let Section { symbols, suffix, is_elapsed } = Section::first_of(code);
        let has_digits = symbols.contains(['0', '#', '?']) && !symbols.contains("s.0");
        if is_elapsed {
            Self::Clock
        } else if symbols.contains('%') {
            Self::Percentage
        } else if has_digits {
            Self::of_number(&symbols, &suffix)
        } else if symbols.contains(['d', 'y']) || symbols.contains("mmm") {
            Self::Date
        } else if symbols.contains('h') || symbols.contains("m:s") {
            Self::Clock
        } else {
            Self::Plain
        }
    }

    fn of_number(symbols: &str, suffix: &str) -> Self {
        // These two are as likely to be metres and tonnes.
        let is_doubtful = matches!(&*folded(suffix), "m" | "t");
        let unit = vocabulary::unit(suffix.trim().trim_end_matches("(s)"));
        let decimals = (symbols.strip_prefix("0.")).filter(|rest| {
            rest.len() <= MAX_FIXED_DECIMALS && rest.chars().all(|each| each == '0')
        });
        match (unit.filter(|_| !is_doubtful), decimals) {
            (Some(unit), _) => Self::Timed(unit),
            (None, Some(decimals)) => Self::Fixed(decimals.len()),
            (None, None) => Self::Plain,
        }
    }
}

impl Section {
    fn first_of(code: &str) -> Self {
        let code = code.to_lowercase().replace("general", "#");
        let (mut section, mut signs) = (Self::default(), code.chars());
        while let Some(sign) = signs.next() {
            match sign {
                ';' => break,
                '"' => section.suffix.extend(signs.by_ref().take_while(|&each| each != '"')),
                '\\' => section.suffix.extend(signs.next()),
                // These pad the cell, by the width of the next sign or with copies of it.
                '_' | '*' => drop(signs.next()),
                // Brackets also hold colours, conditions and locales.
                '[' => {
                    let inside: String = signs.by_ref().take_while(|&each| each != ']').collect();
                    section.is_elapsed |= matches!(&*inside, "h" | "hh" | "m" | "mm" | "s" | "ss");
                }
                '0' | '#' | '?' => {
                    section.symbols.push(sign);
                    section.suffix.clear();
                }
                _ => {
                    section.symbols.push(sign);
                    section.suffix.push(sign);
                }
            }
        }
        section
    }
}
