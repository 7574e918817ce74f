//! How values are set down as JSON text: numbers, layout, and what is escaped.

use chainspan_core::Time;
use serde::{Serialize, Serializer};

use crate::basics::steers_display;
use crate::plan::Plan;

/// Ticks or units over their scale, written as an integer when the quotient is one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ratio(pub(crate) i64, pub(crate) i64);

impl Ratio {
    /// A moment of the project, as [`Plan::working_time`] counts it.
    pub(crate) fn moment(plan: &Plan, time: Time) -> Self {
        let (count, per_unit) = plan.working_time_ratio(time);
        Self(count, per_unit)
    }
}

impl Serialize for Ratio {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(value, scale) = *self;
        if value % scale == 0 {
            serializer.serialize_i64(value / scale)
        } else {
            serializer.serialize_f64(value as f64 / scale as f64)
        }
    }
}

/// A figure that is written as an integer when it is one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Figure(pub(crate) f64);

impl Serialize for Figure {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 as i64 {
            whole if whole as f64 == self.0 => serializer.serialize_i64(whole),
            _ => serializer.serialize_f64(self.0),
        }
    }
}

/// The keys of one object on one line.
pub(crate) fn to_line(write: impl FnOnce(&mut Json)) -> String {
    Json::default().document(write)
}

/// The same as one would write it by hand: a line for each outermost key and each listed object.
pub(super) fn to_page(write: impl FnOnce(&mut Json)) -> String {
    Json { is_page: true, ..Json::default() }.document(write)
}

/// Writes a document from top to bottom, so that a million tasks need no second copy of themselves.
#[derive(Default)]
pub(crate) struct Json {
    bytes: Vec<u8>,
    is_page: bool,
    open_objects: usize,
    /// For each open list, whether it runs over several lines.
    open_lists: Vec<bool>,
    /// Set before an item of a list: whether it is the first.
    item: Option<bool>,
}

impl Json {
    fn document(mut self, write: impl FnOnce(&mut Self)) -> String {
        self.object(write);
        // JSON leaves some characters unescaped that steer a terminal. They occur only in strings.
        let mut text = String::with_capacity(self.bytes.len() + 1);
        for character in String::from_utf8_lossy(&self.bytes).chars() {
            if character > '~' && steers_display(character) {
                put!(text, "\\u{:04x}", u32::from(character));
            } else {
                text.push(character);
            }
        }
        text + "\n"
    }

    /// Writes a key, which a value, an object or a list must follow.
    pub(crate) fn key(&mut self, key: &str) -> &mut Self {
        let is_first = self.bytes.ends_with(b"{");
        let space = if is_first { "" } else { " " };
        let layout = if self.open_objects == 1 { "\n  " } else { space };
        self.push(if is_first { "" } else { "," }, layout);
        self.value(key);
        self.push(":", " ");
        self
    }

    pub(crate) fn value(&mut self, value: impl Serialize) {
        if self.item.take() == Some(false) {
            self.push("", " ");
        }
        // Neither numbers and text nor writing to memory can fail.
        let _ = serde_json::to_writer(&mut self.bytes, &value);
    }

    pub(crate) fn object(&mut self, write: impl FnOnce(&mut Self)) {
        if let Some((_, is_broken)) = self.item.take().zip(self.open_lists.last_mut()) {
            *is_broken = true;
            self.new_line();
        }
        self.open_objects += 1;
        self.push("{", "");
        write(self);
        self.open_objects -= 1;
        self.push("", if self.open_objects == 0 { "\n" } else { "" });
        self.push("}", "");
    }

    /// `write` gives each item one value or one object.
    pub(crate) fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        self.open_lists.push(false);
        self.push("[", "");
        for (index, item) in items.into_iter().enumerate() {
            self.push(if index == 0 { "" } else { "," }, "");
            self.item = Some(index == 0);
            write(self, item);
        }
        if self.open_lists.pop() == Some(true) {
            self.new_line();
        }
        self.push("]", "");
    }

    pub(crate) fn field(&mut self, key: &str, value: impl Serialize) {
        self.key(key).value(value);
    }

    pub(crate) fn optional(&mut self, key: &str, value: Option<impl Serialize>) {
        value.into_iter().for_each(|value| self.field(key, value));
    }

    /// A list of objects whose keys `write` gives.
    pub(crate) fn objects<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        self.list(items, |json, item| json.object(|json| write(json, item)));
    }

    /// The same under `key`, unless there are no items.
    pub(crate) fn any_objects<T>(
        &mut self,
        key: &str,
        items: impl IntoIterator<Item = T>,
        write: impl FnMut(&mut Self, T),
    ) {
        let mut items = items.into_iter().peekable();
        if items.peek().is_some() {
            self.key(key).objects(items, write);
        }
    }

    /// Adds `syntax`, and on a page also the white space `layout`.
    fn push(&mut self, syntax: &str, layout: &str) {
        self.bytes.extend_from_slice(syntax.as_bytes());
        self.bytes.extend_from_slice(if self.is_page { layout.as_bytes() } else { b"" });
    }

    fn new_line(&mut self) {
        if self.is_page {
            self.push("\n", &"  ".repeat(self.open_lists.len() + 1));
        }
    }
}
