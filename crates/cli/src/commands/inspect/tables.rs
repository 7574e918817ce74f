//! How the sheets, tables and columns of a task list were understood.

use chainspan_io::{Place, Plan, SourceColumn, SourceTable, Usage};
use serde::Serialize;

use crate::terminal::Align::{Left, Right};
use crate::terminal::Table;

#[derive(Serialize)]
pub(super) struct Described<'a> {
    sheet: Option<&'a str>,
    /// The line of a text, or the row of a sheet.
    row: Option<usize>,
    usage: &'static str,
    role: Option<&'static str>,
    columns: Vec<DescribedColumn<'a>>,
}

#[derive(Serialize)]
struct DescribedColumn<'a> {
    number: usize,
    header: &'a str,
    usage: &'static str,
    role: Option<&'static str>,
}

pub(super) fn for_json(plan: &Plan) -> Vec<Described<'_>> {
    fn column(column: &SourceColumn) -> DescribedColumn<'_> {
        let (usage, role) = (column.usage().name(), column.usage().role());
        DescribedColumn { number: column.number(), header: column.header(), usage, role }
    }
    fn table(table: &SourceTable) -> Described<'_> {
        Described {
            sheet: table.sheet(),
            row: match table.place() {
                Some(Place::Line(row) | Place::Row(row)) => Some(*row),
                _ => None,
            },
            usage: table.usage().name(),
            role: table.usage().role(),
            columns: table.columns().iter().map(column).collect(),
        }
    }
    plan.source_tables().iter().map(table).collect()
}

/// A row for each table, and under it one for each of its columns.
pub(super) fn readable(plan: &Plan) -> String {
    let mut rows = Table::default();
    let mut add = |table: &str, number: &str, header: &str, usage| {
        rows.row(&[
            ("Table", Left, table),
            ("Column", Right, number),
            ("Header", Left, header),
            ("Read as", Left, words(usage)),
        ]);
    };
    for table in plan.source_tables() {
        let place = table.place().map(ToString::to_string);
        let name: Vec<&str> = table.sheet().into_iter().chain(place.as_deref()).collect();
        add(&name.join(", "), "", "", table.usage());
        for column in table.columns() {
            add("", &column.number().to_string(), column.header(), column.usage());
        }
    }
    rows.render()
}

fn words(usage: Usage) -> &'static str {
    match usage {
        Usage::Read(role) => role,
        Usage::Suspect => "not read, and may matter",
        Usage::Ignored => "ignored, as asked",
        Usage::OtherPlan => "another plan",
        _ => "not read",
    }
}
