//! Reads values out of a tree, and names each fault with its line, its path and the nearest match.

use std::borrow::Cow;
use std::fmt;

use super::tree::{Tree, Value};
use crate::basics::{Error, did_you_mean, line_at, quoted};

/// A value within its tree.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    tree: &'a Tree<'a>,
    pub(super) value: &'a Value<'a>,
}

impl<'a> Node<'a> {
    pub(crate) fn root(tree: &'a Tree<'a>) -> Self {
        Self { tree, value: &tree.root }
    }

    /// The value under `key`. A null counts as absent.
    pub(crate) fn get(self, key: &str) -> Option<Self> {
        let Value::Object(entries) = self.value else { return None };
        let (_, value) = entries.iter().find(|(name, _)| name == key)?;
        (!matches!(value, Value::Null)).then_some(Self { value, ..self })
    }

    pub(crate) fn required(self, key: &str) -> Result<Self, Error> {
        self.entries().map(drop)?;
        self.get(key).ok_or_else(|| self.fault(format!("the key \"{key}\" is missing")))
    }

    pub(crate) fn entries(self) -> Result<impl Iterator<Item = (&'a str, Self)>, Error> {
        let Value::Object(entries) = self.value else { return Err(self.expected("an object")) };
        Ok(entries.iter().map(move |(key, value)| (&**key, Self { value, ..self })))
    }

    pub(crate) fn items(self) -> Result<impl ExactSizeIterator<Item = Self> + Clone, Error> {
        let Value::List(items) = self.value else { return Err(self.expected("a list")) };
        Ok(items.iter().map(move |value| Self { value, ..self }))
    }

    /// The items of the list under `key`: none, if the key is absent.
    pub(crate) fn items_of(self, key: &str) -> Result<impl Iterator<Item = Self> + use<'a>, Error> {
        Ok(self.get(key).map(Node::items).transpose()?.into_iter().flatten())
    }

    /// An error costs a search of the whole tree, so whatever may be of several types asks this or
    /// [`as_number`](Self::as_number).
    pub(crate) fn as_text(self) -> Option<&'a str> {
        if let Value::Text(text) = self.value { Some(text) } else { None }
    }

    pub(crate) fn as_number(self) -> Option<f64> {
        if let Value::Number(number) = self.value { Some(*number) } else { None }
    }

    pub(crate) fn text(self) -> Result<&'a str, Error> {
        self.as_text().ok_or_else(|| self.expected("text in quotes"))
    }

    pub(crate) fn number(self) -> Result<f64, Error> {
        self.as_number().ok_or_else(|| self.expected("a number"))
    }

    pub(super) fn not_negative(self) -> Result<f64, Error> {
        Some(self.number()?).filter(|&value| value >= 0.0).ok_or_else(|| self.expected("0 or more"))
    }

    /// Whether the object has `key`, and that is `true`.
    pub(crate) fn is_set(self, key: &str) -> Result<bool, Error> {
        self.get(key).map_or(Ok(false), Self::flag)
    }

    pub(super) fn flag(self) -> Result<bool, Error> {
        match self.value {
            Value::Flag(flag) => Ok(*flag),
            _ => Err(self.expected("true or false")),
        }
    }

    /// An id, which is text or a whole number.
    pub(super) fn id(self) -> Result<Cow<'a, str>, Error> {
        match self.value {
            Value::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => {
                Ok(Cow::Owned(number.to_string()))
            }
            _ => self.text().map(Cow::Borrowed),
        }
    }

    /// The meaning of this text, which must be the name of one of the `choices`.
    pub(super) fn one_of<T: Copy>(self, kind: &str, choices: &[(&str, T)]) -> Result<T, Error> {
        let text = self.text()?;
        choices.iter().find(|(name, _)| *name == text).map(|&(_, meaning)| meaning).ok_or_else(
            || {
                let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
                let error = self.fault(format!("there is no {kind} {}", quoted(text)));
                error.with_remedy(format!("use one of {}", names.join(", ")))
            },
        )
    }

    /// Checks that this is an object with no keys but `known`.
    pub(super) fn allow_keys(self, known: &[&str]) -> Result<(), Error> {
        let Some((key, node)) = self.entries()?.find(|(key, _)| !known.contains(key)) else {
            return Ok(());
        };
        let error = node.fault(format!("there is no key {}", quoted(key)));
        let keys = || format!("the keys here are {}", known.join(", "));
        Err(error.with_remedy(did_you_mean(key, known.iter().copied()).unwrap_or_else(keys)))
    }

    /// Refuses a file from a later release. A file need not state its version.
    pub(super) fn check_version(self, newest: u64) -> Result<(), Error> {
        let Some(node) = self.get("version") else { return Ok(()) };
        match node.number()? {
            version if version < 1.0 || version.fract() != 0.0 => {
                Err(node.fault(format!("there is no version {version}")))
            }
            version if version > newest as f64 => {
                let cause = format!(
                    "the file is of version {version}, and this release reads up to {newest}"
                );
                Err(node.place(Error::unsupported, cause).with_remedy("use a newer chainspan"))
            }
            _ => Ok(()),
        }
    }

    /// The fault of a reference to `name`, which is none of the `known` tasks or resources.
    pub(super) fn unknown<'k>(
        self,
        kind: &str,
        name: &str,
        known: impl IntoIterator<Item = &'k str>,
    ) -> Error {
        let error = self.fault(format!("there is no {kind} {}", quoted(name)));
        did_you_mean(name, known).into_iter().fold(error, Error::with_remedy)
    }

    pub(super) fn expected(self, wanted: &str) -> Error {
        let found = match self.value {
            Value::Null => "null".to_owned(),
            Value::Flag(flag) => flag.to_string(),
            Value::Number(number) => format!("the number {number}"),
            Value::Text(text) => format!("the text {}", quoted(text)),
            Value::List(_) => "a list".to_owned(),
            Value::Object(_) => "an object".to_owned(),
        };
        self.fault(format!("expected {wanted}, not {found}"))
    }

    pub(super) fn fault(self, cause: impl fmt::Display) -> Error {
        self.place(Error::invalid, cause)
    }

    /// Where the node's text or first key stands in the source.
    fn offset(self) -> Option<usize> {
        match self.value {
            Value::Text(text) => self.tree.offset_of(text),
            Value::Object(entries) => self.tree.offset_of(&entries.first()?.0),
            _ => None,
        }
    }

    /// Makes an error at this node. Nodes carry no path, so it searches the tree for this one.
    pub(super) fn place(self, make: fn(String) -> Error, cause: impl fmt::Display) -> Error {
        let mut trail = Vec::new();
        trace(&self.tree.root, self.value, &mut trail);
        let mut keys = trail.iter().filter_map(|&step| match step {
            Step::Key(key) => Some(key),
            Step::Index(_) => None,
        });
        let offset = self.offset().or_else(|| keys.find_map(|key| self.tree.offset_of(key)));
        let mut path = String::new();
        for step in trail.iter().rev().filter(|_| !self.tree.is_generated) {
            match step {
                Step::Key(key) if path.is_empty() => path.extend(key.chars().take(60)),
                Step::Key(key) => put!(path, ".{key:.60}"),
                Step::Index(index) => put!(path, "[{index}]"),
            }
        }
        let separator = if path.is_empty() { "" } else { ": " };
        make(format!("{path}{separator}{cause}"))
            .at_line(line_at(self.tree.source, offset.unwrap_or(0)))
    }
}

#[derive(Clone, Copy)]
enum Step<'a> {
    Key(&'a str),
    Index(usize),
}

/// Collects the steps from `from` to `target`, the last one first.
fn trace<'a>(from: &'a Value<'a>, target: &Value, trail: &mut Vec<Step<'a>>) -> bool {
    let step = match from {
        _ if std::ptr::eq(from, target) => return true,
        Value::List(items) => {
            items.iter().position(|item| trace(item, target, trail)).map(Step::Index)
        }
        Value::Object(entries) => entries
            .iter()
            .find(|(_, value)| trace(value, target, trail))
            .map(|(key, _)| Step::Key(key)),
        _ => None,
    };
    trail.extend(step);
    step.is_some()
}

/// Gives the lines of objects that are visited in the file's order, in one pass over it.
pub(super) struct LineCounter<'a> {
    source: &'a str,
    offset: usize,
    line: usize,
}

impl<'a> LineCounter<'a> {
    pub(super) fn new(source: &'a str) -> Self {
        Self { source, offset: 0, line: 1 }
    }

    pub(super) fn line_of(&mut self, node: Node) -> usize {
        if let Some(offset) = node.offset().filter(|&offset| offset > self.offset) {
            self.line += self.source[self.offset..offset].matches('\n').count();
            self.offset = offset;
        }
        self.line
    }
}
