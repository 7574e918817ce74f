//! JSON as a tree that keeps its keys in order, refuses one that repeats, and borrows its text.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::HashSet;
use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use crate::basics::{Error, quoted};
use crate::plan::MAX_DEPTH;

/// The most values in one file. It bounds the tree's memory, and admits the largest project.
const MAX_VALUES: usize = 50_000_000;
/// The most lists and objects around a value. Each level of the deepest outline takes two.
const MAX_NESTING: usize = 256;
const _: () = assert!(2 * MAX_DEPTH + 8 <= MAX_NESTING);
const TOO_DEEP: &str = "too deep";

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
pub(crate) struct Tree<'a> {
    pub(super) source: &'a str,
    pub(super) root: Value<'a>,
    /// No user has seen the text, so a path through it would tell them nothing.
    pub(super) is_generated: bool,
}

impl<'a> Tree<'a> {
    pub(crate) fn parse(source: &'a str) -> Result<Self, Error> {
        let (mut parser, left) =
            (serde_json::Deserializer::from_str(source), Cell::new(MAX_VALUES));
        parser.disable_recursion_limit();
        let parsed = TreeBuilder { left: &left, nesting: 0 }.deserialize(&mut parser);
        match parsed.and_then(|root| parser.end().map(|()| root)) {
            Ok(root) => Ok(Self { source, root, is_generated: false }),
            Err(_) if left.get() == 0 => Err(Error::too_large(format!(
                "the file has more values than the limit, {MAX_VALUES}"
            ))),
            Err(fault) => Err(syntax_error(source, &fault)),
        }
    }

    /// Text without escapes is a slice of the source, so its address gives its place.
    pub(super) fn offset_of(&self, text: &str) -> Option<usize> {
        let offset = text.as_ptr().addr().checked_sub(self.source.as_ptr().addr())?;
        (offset < self.source.len()).then_some(offset)
    }
}

fn syntax_error(source: &str, fault: &serde_json::Error) -> Error {
    let described = fault.to_string();
    let cause = described.rsplit_once(" at line ").map_or(&*described, |(cause, _)| cause);
    let line = source.lines().nth(fault.line().saturating_sub(1)).unwrap_or_default();
    let culprit = line.as_bytes().get(fault.column().saturating_sub(1));
    let error = if fault.is_eof() {
        Error::invalid("the file ends inside the JSON").with_remedy("it may be truncated")
    } else if cause == TOO_DEEP {
        Error::too_large(format!("the JSON is nested deeper than the limit, {MAX_NESTING} levels"))
    } else if fault.is_data() {
        Error::invalid(cause)
    } else if matches!(culprit, Some(b'/' | b'`')) {
        Error::invalid("JSON allows no comments or code fences").with_remedy("remove them")
    } else {
        Error::invalid(format!("this is not valid JSON: {cause} at column {}", fault.column()))
    };
    error.at_line(fault.line().max(1))
}

/// Builds a [`Value`], counting down the values that may still come.
#[derive(Clone, Copy)]
struct TreeBuilder<'c> {
    left: &'c Cell<usize>,
    nesting: usize,
}

impl TreeBuilder<'_> {
    /// The builder for what a list or an object holds.
    fn inner<E: de::Error>(self) -> Result<Self, E> {
        if self.nesting == MAX_NESTING {
            return Err(E::custom(TOO_DEEP));
        }
        Ok(Self { nesting: self.nesting + 1, ..self })
    }
}

impl<'a> DeserializeSeed<'a> for TreeBuilder<'_> {
    type Value = Value<'a>;

    fn deserialize<D: de::Deserializer<'a>>(self, parser: D) -> Result<Value<'a>, D::Error> {
        let left = self.left.get().checked_sub(1);
        self.left.set(left.ok_or_else(|| de::Error::custom("too many values"))?);
        parser.deserialize_any(self)
    }
}

impl<'a> Visitor<'a> for TreeBuilder<'_> {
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
        let (mut list, inner) = (Vec::new(), self.inner()?);
        while let Some(item) = items.next_element_seed(inner)? {
            list.push(item);
        }
        Ok(Value::List(list))
    }

    fn visit_map<A: MapAccess<'a>>(self, mut pairs: A) -> Result<Value<'a>, A::Error> {
        /// Up to this many keys, a search costs less than a hash set.
        const FEW: usize = 12;
        let (mut entries, mut later_keys) = (Vec::<(Cow<str>, Value)>::new(), HashSet::new());
        let inner = self.inner()?;
        while let Some(Value::Text(key)) = pairs.next_key_seed(inner)? {
            if entries.iter().take(FEW).any(|(earlier, _)| *earlier == key)
                || entries.len() >= FEW && !later_keys.insert(key.clone())
            {
                return Err(de::Error::custom(format!("the key {} occurs twice", quoted(&key))));
            }
            entries.push((key, pairs.next_value_seed(inner)?));
        }
        Ok(Value::Object(entries))
    }
}
