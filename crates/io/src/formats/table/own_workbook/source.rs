//! The project JSON that the sheets stand for. Each key gets a line, which leads back to its cell.

use std::fmt::Display;

use crate::basics::{Error, Place};
use crate::formats::table::record::address;

/// A cell, or a whole row.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub(super) sheet: &'static str,
    pub(super) row: usize,
    pub(super) column: Option<usize>,
}

impl Origin {
    pub(super) fn place(self) -> Place {
        let Self { sheet, row, column } = self;
        Place::Named(match column {
            Some(column) => format!("sheet {sheet:?}, cell {}", address(column, row)),
            None => format!("sheet {sheet:?}, row {row}"),
        })
    }

    pub(super) fn fault(self, cause: impl Display) -> Error {
        Error::invalid(cause.to_string()).at(self.place())
    }
}

#[derive(Clone)]
pub(super) enum Item {
    Yes,
    Number(f64),
    Text(String),
    List(Vec<Item>),
    Object(Object),
}

#[derive(Clone, Default)]
pub(super) struct Object(Vec<(String, Origin, Item)>);

impl Object {
    pub(super) fn add(&mut self, key: &str, origin: Origin, item: Item) {
        self.0.push((key.to_owned(), origin, item));
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.0.iter().any(|entry| entry.0 == key)
    }

    pub(super) fn number(&self, key: &str) -> Option<f64> {
        self.0.iter().find_map(|entry| match entry.2 {
            Item::Number(number) if entry.0 == key => Some(number),
            _ => None,
        })
    }

    /// Moves the entries with these keys to an object of their own.
    pub(super) fn take(&mut self, keys: &[&str]) -> Self {
        Self(self.0.extract_if(.., |entry| keys.contains(&&*entry.0)).collect())
    }

    /// Adds the entry that `other` has under `key`, if it has one.
    pub(super) fn copy(&mut self, key: &str, other: &Self) {
        self.0.extend(other.0.iter().find(|entry| entry.0 == key).cloned());
    }

    /// Adds to the list under `key`, which is begun if need be.
    pub(super) fn push(&mut self, key: &str, origin: Origin, item: Item) {
        match self.0.iter_mut().find(|entry| entry.0 == key) {
            Some((_, _, Item::List(items))) => items.push(item),
            _ => self.add(key, origin, Item::List(vec![item])),
        }
    }
}

#[derive(Default)]
pub(super) struct Source {
    pub(super) text: String,
    /// For each line after the first.
    origins: Vec<Origin>,
}

impl Source {
    pub(super) fn of(project: Object) -> Self {
        let mut source = Self::default();
        source.write(&Item::Object(project));
        source
    }

    pub(super) fn origin(&self, line: usize) -> Option<Origin> {
        self.origins.get(line.checked_sub(2)?).copied()
    }

    /// `place`, or the cell behind it if it is a line of the text.
    pub(super) fn locate(&self, place: Option<&Place>) -> Option<Place> {
        match place? {
            &Place::Line(line) => self.origin(line).map(Origin::place),
            other => Some(other.clone()),
        }
    }

    /// The limit on an outline's depth bounds the recursion.
    fn write(&mut self, item: &Item) {
        match item {
            Item::Yes => self.text += "true",
            Item::Number(number) => put!(self.text, "{number:?}"),
            Item::Text(text) => self.write_text(text),
            Item::List(items) => {
                self.text.push('[');
                for (index, item) in items.iter().enumerate() {
                    self.text += if index == 0 { "" } else { "," };
                    self.write(item);
                }
                self.text.push(']');
            }
            Item::Object(Object(entries)) => {
                self.text.push('{');
                for (index, (key, origin, item)) in entries.iter().enumerate() {
                    self.text += if index == 0 { "\n" } else { ",\n" };
                    self.origins.push(*origin);
                    self.write_text(key);
                    self.text.push(':');
                    self.write(item);
                }
                self.text.push('}');
            }
        }
    }

    fn write_text(&mut self, text: &str) {
        put!(self.text, "{}", serde_json::Value::from(text));
    }
}
