//! JSON as a tree that keeps its keys in order and knows where each value stands, so that a fault
//! is named with its line, its path and the nearest match.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::HashSet;
use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::VERSION;
use crate::Error;
use crate::decode::line_at;
use crate::text::{nearest, quoted};

/// The most values in one file. It bounds the tree's memory, and admits the largest project.
const MAX_VALUES: usize = 50_000_000;

#[derive(Debug)]
pub(super) enum Value<'a> {
    Null,
    Flag(bool),
    Number(f64),
    Text(Cow<'a, str>),
    List(Vec<Value<'a>>),
    Object(Vec<(Cow<'a, str>, Value<'a>)>),
}

/// A parsed file.
pub(super) struct Tree<'a> {
    source: &'a str,
    root: Value<'a>,
}

impl<'a> Tree<'a> {
    pub(super) fn parse(source: &'a str) -> Result<Self, Error> {
        let (mut parser, left) =
            (serde_json::Deserializer::from_str(source), Cell::new(MAX_VALUES));
        let parsed = Grower(&left).deserialize(&mut parser);
        match parsed.and_then(|root| parser.end().map(|()| root)) {
            Ok(root) => Ok(Self { source, root }),
            Err(_) if left.get() == 0 => Err(Error::too_large(format!(
                "the file has more values than the limit, {MAX_VALUES}"
            ))),
            Err(fault) => Err(syntax_error(&fault)),
        }
    }

    pub(super) fn root(&self) -> Node<'_> {
        Node { tree: self, value: &self.root }
    }
}

fn syntax_error(fault: &serde_json::Error) -> Error {
    let described = fault.to_string();
    let cause = described.rsplit_once(" at line ").map_or(&*described, |(cause, _)| cause);
    let error = if fault.is_eof() {
        Error::invalid("the file ends inside the JSON").with_remedy("it may be truncated")
    } else if fault.is_data() {
        Error::invalid(cause)
    } else if cause.starts_with("recursion") {
        Error::too_large("the JSON is nested deeper than the limit, 127 levels")
    } else {
        Error::invalid(format!("this is not valid JSON: {cause} at column {}", fault.column()))
    };
    error.at_line(fault.line().max(1))
}

/// Builds a [`Value`], counting down the values that may still come.
#[derive(Clone, Copy)]
struct Grower<'c>(&'c Cell<usize>);

impl<'a> DeserializeSeed<'a> for Grower<'_> {
    type Value = Value<'a>;

    fn deserialize<D: de::Deserializer<'a>>(self, parser: D) -> Result<Value<'a>, D::Error> {
        self.0
            .set(self.0.get().checked_sub(1).ok_or_else(|| de::Error::custom("too many values"))?);
        parser.deserialize_any(self)
    }
}

impl<'a> Visitor<'a> for Grower<'_> {
    type Value = Value<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Value<'a>, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Value<'a>, E> {
        Ok(Value::Flag(flag))
    }

    // Integers that a float would round are past every limit of the model.
    fn visit_i64<E>(self, number: i64) -> Result<Value<'a>, E> {
        Ok(Value::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value<'a>, E> {
        Ok(Value::Number(number as f64))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value<'a>, E> {
        Ok(Value::Number(number))
    }

    fn visit_borrowed_str<E>(self, text: &'a str) -> Result<Value<'a>, E> {
        Ok(Value::Text(Cow::Borrowed(text)))
    }

    fn visit_str<E>(self, text: &str) -> Result<Value<'a>, E> {
        Ok(Value::Text(Cow::Owned(text.to_owned())))
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut items: A) -> Result<Value<'a>, A::Error> {
        let mut list = Vec::new();
        while let Some(item) = items.next_element_seed(self)? {
            list.push(item);
        }
        Ok(Value::List(list))
    }

    fn visit_map<A: MapAccess<'a>>(self, mut pairs: A) -> Result<Value<'a>, A::Error> {
        /// Up to this many keys, a search costs less than a hash set.
        const FEW: usize = 12;
        let (mut entries, mut later_keys) = (Vec::<(Cow<str>, Value)>::new(), HashSet::new());
        while let Some(Value::Text(key)) = pairs.next_key_seed(self)? {
            if entries.iter().take(FEW).any(|(earlier, _)| *earlier == key)
                || entries.len() >= FEW && !later_keys.insert(key.clone())
            {
                return Err(de::Error::custom(format!("the key {} occurs twice", quoted(&key))));
            }
            entries.push((key, pairs.next_value_seed(self)?));
        }
        Ok(Value::Object(entries))
    }
}

/// A value within its tree.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    tree: &'a Tree<'a>,
    pub(super) value: &'a Value<'a>,
}

impl<'a> Node<'a> {
    /// The value under `key`. A null counts as absent.
    pub(super) fn get(self, key: &str) -> Option<Self> {
        let Value::Object(entries) = self.value else { return None };
        let (_, value) = entries.iter().find(|(name, _)| name == key)?;
        (!matches!(value, Value::Null)).then_some(Self { value, ..self })
    }

    pub(super) fn required(self, key: &str) -> Result<Self, Error> {
        self.entries().map(drop)?;
        self.get(key).ok_or_else(|| self.fault(format!("the key \"{key}\" is missing")))
    }

    pub(super) fn entries(self) -> Result<impl Iterator<Item = (&'a str, Self)>, Error> {
        let Value::Object(entries) = self.value else { return Err(self.expected("an object")) };
        Ok(entries.iter().map(move |(key, value)| (&**key, Self { value, ..self })))
    }

    pub(super) fn items(self) -> Result<impl ExactSizeIterator<Item = Self> + Clone, Error> {
        let Value::List(items) = self.value else { return Err(self.expected("a list")) };
        Ok(items.iter().map(move |value| Self { value, ..self }))
    }

    pub(super) fn text(self) -> Result<&'a str, Error> {
        match self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.expected("text in quotes")),
        }
    }

    pub(super) fn number(self) -> Result<f64, Error> {
        match self.value {
            Value::Number(number) => Ok(*number),
            _ => Err(self.expected("a number")),
        }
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

    /// Checks that this is an object with no keys but `known`.
    pub(super) fn allow_keys(self, known: &[&str]) -> Result<(), Error> {
        let Some((key, node)) = self.entries()?.find(|(key, _)| !known.contains(key)) else {
            return Ok(());
        };
        let error = node.fault(format!("there is no key {}", quoted(key)));
        Err(match nearest(key, known.iter().copied()) {
            Some(meant) => error.with_remedy(format!("did you mean \"{meant}\"?")),
            None => error.with_remedy(format!("the keys here are {}", known.join(", "))),
        })
    }

    /// Refuses a file from a later release. One without a version is of version 1.
    pub(super) fn check_version(self) -> Result<(), Error> {
        let Some(node) = self.get("version") else { return Ok(()) };
        match node.number()? {
            version if version < 1.0 || version.fract() != 0.0 => {
                Err(node.fault(format!("there is no version {version}")))
            }
            version if version > VERSION as f64 => {
                let cause = format!(
                    "the file is of version {version}, and this release reads up to {VERSION}"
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
        match nearest(name, known) {
            Some(meant) => error.with_remedy(format!("did you mean {}?", quoted(meant))),
            None => error,
        }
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

    /// Makes an error at this node. Nodes carry no path, so it searches the tree for this one.
    pub(super) fn place(self, make: fn(String) -> Error, cause: impl fmt::Display) -> Error {
        let mut trail = Vec::new();
        trace(&self.tree.root, self.value, &mut trail);
        let own_text = match self.value {
            Value::Text(text) => Some(&**text),
            Value::Object(entries) => entries.first().map(|(key, _)| &**key),
            _ => None,
        };
        let keys = trail.iter().filter_map(|&step| match step {
            Step::Key(key) => Some(key),
            Step::Index(_) => None,
        });
        let offset = own_text.into_iter().chain(keys).find_map(|text| self.tree.offset_of(text));
        let mut path = String::new();
        for step in trail.iter().rev() {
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

impl Tree<'_> {
    /// Text without escapes is a slice of the source, so its address gives its place.
    fn offset_of(&self, text: &str) -> Option<usize> {
        let offset = text.as_ptr().addr().checked_sub(self.source.as_ptr().addr())?;
        (offset < self.source.len()).then_some(offset)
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
