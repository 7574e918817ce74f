//! The options as a table for a terminal, with a bar beside each.

use unicode_width::UnicodeWidthStr;

use super::WhatIfReport;
use super::rows::{Row, Rows};
use crate::basics::escape_for_terminal;
use crate::report::GanttOptions;
use crate::report::words::shortened;

/// After this many lines, resources that are proved to gain nothing are only counted.
const LINES_ON_A_SCREEN: usize = 15;
const WIDEST_CELL: usize = 40;
const SHORTEST_BAR: usize = 10;
const LONGEST_BAR: usize = 50;

impl WhatIfReport<'_> {
    /// The options as a table and bar chart for a terminal. It is empty if there are none.
    pub fn chart(&self, options: &GanttOptions) -> String {
        let rows = self.rows();
        let is_idle = |row: &Row| row.is_proved() && row.compare(&rows.base).is_eq();
        let is_shown = |&(at, row): &(usize, &Row)| {
            rows.curve.is_some() || at < LINES_ON_A_SCREEN || !is_idle(row)
        };
        let shown = rows.options.iter().enumerate().filter(is_shown);
        let shown = Vec::from_iter(shown.map(|(_, row)| row.clone()));
        if shown.is_empty() {
            return String::new();
        }
        let mut lines = table(&rows, &shown);
        let room = options.width.saturating_sub(lines[0].width()).clamp(SHORTEST_BAR, LONGEST_BAR);
        let bars = Vec::from_iter(shown.iter().map(|row| rows.bar(row)));
        let longest = bars.iter().map(|bar| bar.1).fold(0.0, f64::max);
        let cells = |length: f64| (length / longest * room as f64).ceil() as usize;
        for (line, &(sure, all)) in lines[1..].iter_mut().zip(&bars).filter(|_| longest > 0.0) {
            let bar = "█".repeat(cells(sure)) + &"░".repeat(cells(all) - cells(sure));
            match options.colour {
                true => put!(line, "\x1b[34m{bar}\x1b[0m"),
                false => line.push_str(&bar),
            }
        }
        let mut text = String::from_iter(lines.iter().flat_map(|line| [line.trim_end(), "\n"]));
        if shown.len() < rows.options.len() {
            put!(text, "and {} more with nothing to gain\n", rows.options.len() - shown.len());
        }
        if longest > 0.0 {
            let what = if rows.curve.is_some() { "" } else { "saving of " };
            let is_open = bars.iter().any(|(sure, all)| sure < all);
            let open = if is_open { "  ░ what is still open" } else { "" };
            put!(text, "\n█ {what}{}{open}\n", rows.measure());
        }
        text
    }
}

/// The titles and a line for each of `shown`, all of one width.
fn table(rows: &Rows, shown: &[Row]) -> Vec<String> {
    let mut lines = vec![String::new(); shown.len() + 1];
    for column in rows.columns(shown) {
        let cells = [column.title].into_iter().chain(column.cells.iter().map(String::as_str));
        let cells =
            Vec::from_iter(cells.map(|it| shortened(&escape_for_terminal(it), WIDEST_CELL)));
        let width = cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
        for (line, cell) in lines.iter_mut().zip(cells) {
            let padding = " ".repeat(width - cell.width());
            match column.is_numeric {
                true => put!(line, "{padding}{cell}  "),
                false => put!(line, "{cell}{padding}  "),
            }
        }
    }
    lines
}
