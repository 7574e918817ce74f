//! Indented XML, written from top to bottom.

use std::fmt::Display;

use crate::basics::escape_for_markup;

pub(super) struct Markup {
    text: String,
    depth: usize,
}

impl Markup {
    /// Opens the document and its `<Project>`.
    pub(super) fn new() -> Self {
        let text = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
                    <Project xmlns=\"http://schemas.microsoft.com/project\">\n";
        Self { text: text.to_owned(), depth: 1 }
    }

    pub(super) fn finish(self) -> String {
        self.text + "</Project>\n"
    }

    pub(super) fn open(&mut self, name: &str) {
        self.line(format_args!("<{name}>"));
        self.depth += 1;
    }

    pub(super) fn close(&mut self, name: &str) {
        self.depth -= 1;
        self.line(format_args!("</{name}>"));
    }

    /// `value` must need no escaping.
    pub(super) fn field(&mut self, name: &str, value: impl Display) {
        self.line(format_args!("<{name}>{value}</{name}>"));
    }

    pub(super) fn optional(&mut self, name: &str, value: Option<impl Display>) {
        value.into_iter().for_each(|value| self.field(name, value));
    }

    pub(super) fn user_text(&mut self, name: &str, text: &str) {
        self.field(name, escape_for_markup(text));
    }

    pub(super) fn custom_field(&mut self, id: &str, value: &str) {
        self.open("ExtendedAttribute");
        self.field("FieldID", id);
        self.user_text("Value", value);
        self.close("ExtendedAttribute");
    }

    fn line(&mut self, content: std::fmt::Arguments) {
        self.text.extend(std::iter::repeat_n('\t', self.depth));
        put!(self.text, "{content}\n");
    }
}
