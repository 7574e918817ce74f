//! Task lists, as separated text or in a workbook. Both become rows of cells, and share the rest.
//!
//! [`tasks`] runs the steps: `layout` finds the header and the kinds of row, `columns` gives each
//! column a role, `time_reader` settles how dates and numbers are written, `entries` finds
//! durations and the outline, `links`, `projects`, `resources`, `priorities`, `progress` and
//! `constraints` read the other cells, `rows` makes all times whole, `stored_dates` adds the dates
//! that the result is checked against, and `unread` accounts for every table and column.
//! `factory` first turns orders and routings into such rows, and `costs` reads what an objective needs.

mod axis;
mod calendar_cell;
mod cell_errors;
mod columns;
mod constraints;
mod continuations;
mod costs;
mod csv_text;
mod dates;
mod dialect;
mod durations;
mod entries;
mod factory;
mod formula_guard;
mod header;
mod headerless;
mod inactive;
mod key;
mod layout;
mod links;
mod lists;
mod outline;
mod own_columns;
#[cfg(feature = "xlsx")]
mod own_workbook;
mod preamble;
mod priorities;
mod progress;
mod projects;
mod quantity;
mod record;
mod resources;
mod rows;
mod side_tables;
mod stored_dates;
mod tasks;
mod ticks;
mod time_off;
mod time_reader;
mod unread;
mod vocabulary;
#[cfg(feature = "xlsx")]
mod workbook;
mod write;
mod written_times;
#[cfg(feature = "xlsx")]
mod xlsx;

pub(crate) use csv_text::resembles_csv;
pub(crate) use tasks::read_csv;
#[cfg(feature = "xlsx")]
pub(crate) use workbook::read_xlsx;
pub(crate) use write::{csv_table, inert, write_csv};
