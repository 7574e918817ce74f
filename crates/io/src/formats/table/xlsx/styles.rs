//! The formatting that changes what a cell means: dates, times, percentages and indents.

use std::collections::HashMap;

use crate::DateTime;
use crate::time::DAY;
use crate::xml::Element;

#[derive(Clone, Copy, Default)]
pub(super) struct Style {
    shape: Shape,
    pub(super) indent: u8,
}

#[derive(Clone, Copy, Default)]
enum Shape {
    #[default]
    Plain,
    /// With at least this many decimals, which keeps the outline code 1.10 apart from 1.1.
    Fixed(usize),
    Percentage,
    Date,
    Clock,
}

pub(super) fn read(root: Element) -> Vec<Style> {
    let code_of = |format: Element| {
        Some((format.attribute("numFmtId")?, shape_of(&format.attribute("formatCode")?)))
    };
    let custom: HashMap<String, Shape> =
        root.grouped("numFmts", "numFmt").filter_map(code_of).collect();
    let style_of = |format: Element| {
        let id = format.attribute("numFmtId").unwrap_or_default();
        let built_in = match id.parse().unwrap_or(0) {
            2 => Shape::Fixed(2),
            9 | 10 => Shape::Percentage,
            14..=17 | 22 | 27..=31 | 36 | 50..=58 => Shape::Date,
            18..=21 | 45 | 46 => Shape::Clock,
            _ => Shape::Plain,
        };
        let indent =
            format.child("alignment").and_then(|each| each.attribute("indent")?.parse().ok());
        Style { shape: custom.get(&id).copied().unwrap_or(built_in), indent: indent.unwrap_or(0) }
    };
    root.grouped("cellXfs", "xf").map(style_of).collect()
}

fn shape_of(code: &str) -> Shape {
    // Leaves out literal text, and colours and locales in brackets.
    let unquoted = code.split('"').step_by(2).collect::<String>().to_lowercase();
    if ["[h]", "[hh]", "[m]", "[mm]", "[s]", "[ss]"].iter().any(|span| unquoted.contains(span)) {
        return Shape::Clock;
    }
    let unbracketed: String = unquoted.split(['[', ']']).step_by(2).collect();
    let mut parts = unbracketed.split('\\');
    let first = parts.next().unwrap_or("").chars();
    let symbols: String = first.chain(parts.flat_map(|part| part.chars().skip(1))).collect();
    match symbols.strip_prefix("0.") {
        Some(decimals) if decimals.len() < 10 && decimals.chars().all(|each| each == '0') => {
            Shape::Fixed(decimals.len())
        }
        _ if symbols.contains('%') => Shape::Percentage,
        _ if symbols.contains(['d', 'y']) => Shape::Date,
        _ if symbols.contains('h') || symbols.contains("m:s") => Shape::Clock,
        _ => Shape::Plain,
    }
}

impl Style {
    /// A number as text that the reader of task lists understands. `epoch` is the date of 0.
    pub(super) fn show(self, value: f64, epoch: Option<DateTime>) -> String {
        let seconds = (value * DAY as f64).round() as i64;
        let plain = value.to_string();
        match self.shape {
            Shape::Fixed(decimals) if value.fract() != 0.0 => Some(format!("{value:.decimals$}"))
                .filter(|text| text.len() > plain.len())
                .unwrap_or(plain),
            Shape::Plain | Shape::Fixed(_) => plain,
            Shape::Percentage => format!("{}%", value * 100.0),
            Shape::Clock => crate::time::clock_text(seconds),
            Shape::Date => {
                let date = epoch.and_then(|epoch| DateTime::from_day(epoch.day_number(), seconds));
                date.map_or(plain, |date| date.to_string())
            }
        }
    }
}
