//! The formatting that changes what a cell means: dates, times, percentages, units and indents.

use std::collections::HashMap;
use std::sync::Arc;

use super::number_format::{Shape, built_in_code};
use crate::basics::xml::Element;
use crate::plan::Value;
use crate::time::{DAY, DateTime, TimeUnit};

#[derive(Clone, Default)]
pub(super) struct Style {
    shape: Shape,
    /// The number format, unless it is the general one.
    code: Option<Arc<str>>,
    pub(super) indent: u8,
}

pub(super) fn read(root: Element) -> Vec<Style> {
    let code_of = |format: Element| {
        let code = format.attribute("formatCode")?;
        Some((format.attribute("numFmtId")?, (Shape::of_code(&code), Some(Arc::from(code)))))
    };
    let custom: HashMap<String, _> =
        root.grouped("numFmts", "numFmt").filter_map(code_of).collect();
    let style_of = |format: Element| {
        let id = format.attribute("numFmtId").unwrap_or_default();
        let number = id.parse().unwrap_or(0);
        let built_in = || (Shape::built_in(number), built_in_code(number).map(Arc::from));
        let (shape, code) = custom.get(&id).cloned().unwrap_or_else(built_in);
        let indent =
            format.child("alignment").and_then(|each| each.attribute("indent")?.parse().ok());
        Style { shape, code, indent: indent.unwrap_or(0) }
    };
    root.grouped("cellXfs", "xf").map(style_of).collect()
}

impl Style {
    pub(super) fn unit(&self) -> Option<TimeUnit> {
        if let Shape::Timed(unit) = self.shape { Some(unit) } else { None }
    }

    /// The date that `value` stands for in this style, if it is one. `epoch` is the date of 0.
    fn date(&self, value: f64, epoch: Option<DateTime>) -> Option<DateTime> {
        let epoch = epoch.filter(|_| matches!(self.shape, Shape::Date))?;
        DateTime::from_day(epoch.day_number(), (value * DAY as f64).round() as i64)
    }

    /// A number with what it takes to write it again as it was.
    pub(super) fn value(&self, number: f64, epoch: Option<DateTime>) -> Value {
        match (self.date(number, epoch), &self.code) {
            (Some(date), _) => Value::of_date(date),
            (None, Some(code)) => Value::Formatted(number, Arc::clone(code)),
            (None, None) => Value::Number(number),
        }
    }

    /// A number as text that the reader of task lists understands.
    pub(super) fn show(&self, value: f64, epoch: Option<DateTime>) -> String {
        let seconds = (value * DAY as f64).round() as i64;
        let plain = value.to_string();
        match self.shape {
            Shape::Fixed(decimals) if value.fract() != 0.0 => Some(format!("{value:.decimals$}"))
                .filter(|text| text.len() > plain.len())
                .unwrap_or(plain),
            Shape::Plain | Shape::Fixed(_) | Shape::Timed(_) => plain,
            Shape::Percentage => format!("{}%", value * 100.0),
            Shape::Clock => crate::time::clock_text(seconds),
            Shape::Date => self.date(value, epoch).map_or(plain, |date| date.to_string()),
        }
    }
}
