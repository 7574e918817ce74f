//! Reads the sheet of settings, by which the workbook is known as ours.

use super::cells::Cells;
use super::sheets::{Row, Table, find_sheet};
use super::source::{Item, Object};
use crate::basics::{Error, did_you_mean, quoted};
use crate::formats::table::record::Record;
use crate::formats::table::vocabulary::{self, folded};
use crate::formats::table::xlsx::Sheet;
use crate::formats::workbook::layout::{Column, SETTING_ROWS, SETTINGS, SIGNATURE, VERSION};
use crate::plan::{NamedLevel, ReadOptions};
use crate::time::{DAY, TimeUnit};

/// Whether chainspan wrote the workbook with these sheets, be it edited since.
pub(crate) fn is_own(sheets: &[Sheet]) -> bool {
    let is_signed = |row: &Record| row.filled().any(|cell| cell.1.starts_with(SIGNATURE));
    find_sheet(sheets, SETTINGS.sheet).is_some_and(|sheet| sheet.records.iter().any(is_signed))
}

pub(super) struct Settings<'a> {
    rows: Vec<(&'static Column, Row<'a>)>,
}

impl<'a> Settings<'a> {
    pub(super) fn of(table: &'a Table<'a>) -> Result<Self, Error> {
        let setting = |row: Row<'a>| {
            let (name, titles) = (row.text("setting"), SETTING_ROWS.iter().map(|it| it.title));
            let known = SETTING_ROWS.iter().find(|it| folded(it.title) == folded(name));
            known.map(|setting| (setting, row)).ok_or_else(|| {
                let all = || format!("use one of {}", Vec::from_iter(titles.clone()).join(", "));
                (row.origin("setting").fault(format!("there is no setting {}", quoted(name))))
                    .with_remedy(did_you_mean(name, titles.clone()).unwrap_or_else(all))
            })
        };
        let rows = table.rows().filter(|row| row.has("value")).map(setting);
        let settings = Self { rows: rows.collect::<Result<_, _>>()? };
        for row in settings.all("format") {
            let version = row.text("value").trim().trim_start_matches(SIGNATURE).trim();
            if !version.parse().is_ok_and(|version| (1..=VERSION).contains(&version)) {
                let cause = format!(
                    "the workbook is of version {}, and this release reads up to {VERSION}",
                    quoted(version)
                );
                let error = Error::unsupported(cause).with_remedy("use a newer chainspan");
                return Err(error.at(row.origin("value").place()));
            }
        }
        Ok(settings)
    }

    pub(super) fn all(&self, key: &'static str) -> impl Iterator<Item = Row<'a>> {
        self.rows.iter().filter(move |row| row.0.key == key).map(|row| row.1)
    }

    /// Gives `cells` the unit and the length of a day, and returns the keys of the project and
    /// those of its calendar.
    pub(super) fn read(
        &self,
        cells: &mut Cells,
        options: &ReadOptions,
    ) -> Result<[Object; 2], Error> {
        let [mut project, mut calendar] = [Object::default(), Object::default()];
        cells.has_dates = self.all("start").next().is_some();
        cells.unit = (cells.has_dates || options.start.is_some()).then_some(TimeUnit::Day);
        for row in self.all("time_unit") {
            let unit = vocabulary::unit(row.text("value"));
            let name = unit.map_or(row.text("value"), |unit| unit.name());
            project.add("time_unit", row.origin("value"), Item::Text(name.to_owned()));
            cells.unit = unit;
        }
        for row in self.all("hours_per_day") {
            let hours = cells.number(row, "value")?;
            calendar.add("hours_per_day", row.origin("value"), Item::Number(hours));
            let seconds = ((hours * 3600.0).round() as i64).clamp(1, DAY);
            cells.day = cells.day.clone().with_day_length(seconds);
        }
        for &(setting, row) in self.rows.iter().filter(|row| row.0.key != "time_unit") {
            let item = cells.item(setting.kind, row, "value", false)?;
            item.into_iter().for_each(|item| project.add(setting.key, row.origin("value"), item));
        }
        for row in self.all("objective") {
            let origin = row.origin("value");
            let level: NamedLevel =
                row.text("value").parse().map_err(|it: Error| it.at(origin.place()))?;
            let mut terms = Object::default();
            level.terms().for_each(|(name, weight)| terms.add(name, origin, Item::Number(weight)));
            project.push("objective", origin, Item::Object(terms));
        }
        Ok([project, calendar])
    }
}
