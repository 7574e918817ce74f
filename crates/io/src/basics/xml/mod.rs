//! An XML document as an index over its own text, so that it can be edited without being rewritten.
//!
//! Only XML's five predefined entities are known. A document type declaration is refused, so
//! nothing is ever fetched or expanded.

mod edits;

use std::borrow::Cow;
use std::str::FromStr;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

pub(crate) use edits::Edits;

use crate::basics::{Error, quoted};

const MAX_NESTING: usize = 64;
const MAX_ELEMENTS: usize = 30_000_000;

pub(crate) struct Document<'a> {
    text: &'a str,
    /// In the order of their opening tags.
    nodes: Vec<Node>,
    line_ends: Vec<u32>,
}

/// Offsets into the text, which the limit on file size keeps within 32 bits.
struct Node {
    /// Where the name starts, after any prefix.
    name: u32,
    name_length: u32,
    body: u32,
    body_end: u32,
    /// The first node that is not inside this one.
    after: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    document: &'a Document<'a>,
    index: usize,
}

/// Names an element in any document that is parsed from the same text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ElementId(usize);

impl<'a> Document<'a> {
    pub(crate) fn parse(text: &'a str) -> Result<Self, Error> {
        let line_ends = text.match_indices('\n').map(|(offset, _)| offset as u32).collect();
        let mut document = Self { text, nodes: Vec::new(), line_ends };
        // The reader would skip a mark without counting it.
        if text.starts_with('\u{feff}') {
            return Err(Error::invalid("the text opens with two byte-order marks").at_line(1));
        }
        let mut reader = Reader::from_str(text);
        let mut open = Vec::new();
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event();
            let end = reader.buffer_position() as usize;
            let step = match event {
                Ok(Event::Eof) => break,
                Ok(event) => document.take(&event, start, end, &mut open),
                Err(fault) => Err(Error::invalid(format!("the XML is malformed: {fault}"))),
            };
            step.map_err(|error| error.at_line(document.line_at(start)))?;
        }
        let cause = match open.last() {
            Some(&index) => {
                let name = Element { document: &document, index }.name();
                format!("the file is cut short: it ends inside <{name}>")
            }
            None if document.nodes.is_empty() => "the file holds no XML element".to_owned(),
            None => return Ok(document),
        };
        Err(Error::invalid(cause).at_line(document.line_at(text.len())))
    }

    fn take(
        &mut self,
        event: &Event,
        start: usize,
        end: usize,
        open: &mut Vec<usize>,
    ) -> Result<(), Error> {
        match event {
            Event::Start(tag) => {
                self.push(tag, start, end, open.len())?;
                open.push(self.nodes.len() - 1);
            }
            Event::Empty(tag) => self.push(tag, start, end, open.len())?,
            Event::End(_) => {
                let after = self.nodes.len() as u32;
                if let Some(node) = open.pop().map(|index| &mut self.nodes[index]) {
                    (node.body_end, node.after) = (start as u32, after);
                }
            }
            Event::DocType(_) => {
                return Err(Error::unsupported(
                    "a DOCTYPE is not accepted, since it can define entities",
                )
                .with_remedy("remove the declaration"));
            }
            Event::GeneralRef(reference) if resolve(reference).is_none() => {
                return Err(Error::invalid(format!("the entity {} is unknown", quoted(reference))));
            }
            _ => {}
        }
        Ok(())
    }

    fn push(
        &mut self,
        tag: &BytesStart,
        start: usize,
        end: usize,
        depth: usize,
    ) -> Result<(), Error> {
        if depth == 0 && !self.nodes.is_empty() {
            return Err(Error::invalid("a second document follows the first"));
        }
        if depth == MAX_NESTING {
            let cause = format!("elements are nested deeper than the limit, {MAX_NESTING} levels");
            return Err(Error::too_large(cause));
        }
        if self.nodes.len() == MAX_ELEMENTS {
            return Err(Error::too_large(format!("there are more than {MAX_ELEMENTS} elements")));
        }
        let (full, local) = (tag.name().into_inner().len(), tag.local_name().into_inner().len());
        self.nodes.try_reserve(1).map_err(|fault| Error::io("cannot read", fault.into()))?;
        self.nodes.push(Node {
            name: (start + 1 + full - local) as u32,
            name_length: local as u32,
            body: end as u32,
            body_end: end as u32,
            after: self.nodes.len() as u32 + 1,
        });
        Ok(())
    }

    pub(crate) fn root(&self) -> Element<'_> {
        Element { document: self, index: 0 }
    }

    pub(crate) fn element(&self, id: ElementId) -> Element<'_> {
        Element { document: self, index: id.0 }
    }

    fn line_at(&self, offset: usize) -> usize {
        1 + self.line_ends.partition_point(|&end| (end as usize) < offset)
    }
}

fn resolve(reference: &BytesRef) -> Option<char> {
    let numbered = reference.resolve_char_ref().ok()?;
    numbered.or_else(|| resolve_xml_entity(reference)?.chars().next())
}

impl<'a> Element<'a> {
    fn node(self) -> &'a Node {
        &self.document.nodes[self.index]
    }

    pub(crate) fn id(self) -> ElementId {
        ElementId(self.index)
    }

    pub(crate) fn root(self) -> Self {
        Self { index: 0, ..self }
    }

    /// The name without its prefix.
    pub(crate) fn name(self) -> &'a str {
        let node = self.node();
        &self.document.text[node.name as usize..][..node.name_length as usize]
    }

    pub(crate) fn line(self) -> usize {
        self.document.line_at(self.node().name as usize)
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Element<'a>> + Clone {
        let (document, end) = (self.document, self.node().after as usize);
        let within = move |index: usize| (index < end).then_some(Element { document, index });
        std::iter::successors(within(self.index + 1), move |child| {
            within(child.node().after as usize)
        })
    }

    /// All that lies inside, at any depth.
    pub(crate) fn descendants(self) -> impl Iterator<Item = Element<'a>> {
        let document = self.document;
        (self.index + 1..self.node().after as usize).map(move |index| Element { document, index })
    }

    pub(crate) fn all(self, name: &str) -> impl Iterator<Item = Element<'a>> + Clone {
        self.children().filter(move |child| child.is(name))
    }

    /// The `name` elements in the `group` elements, as in `Tasks/Task`.
    pub(crate) fn grouped(
        self,
        group: &str,
        name: &str,
    ) -> impl Iterator<Item = Element<'a>> + Clone {
        self.all(group).flat_map(move |group| group.all(name))
    }

    pub(crate) fn is(self, name: &str) -> bool {
        self.node().name_length as usize == name.len() && self.name() == name
    }

    pub(crate) fn child(self, name: &str) -> Option<Element<'a>> {
        self.all(name).next()
    }

    /// All the text inside, with references resolved.
    pub(crate) fn text(self) -> Cow<'a, str> {
        let body = &self.document.text[self.node().body as usize..self.node().body_end as usize];
        if !body.contains(['&', '<', '\r']) {
            return Cow::Borrowed(body);
        }
        let (mut reader, mut text) = (Reader::from_str(body), String::new());
        loop {
            match reader.read_event() {
                Ok(Event::Text(part)) => text.push_str(&part.xml10_content()),
                Ok(Event::CData(part)) => text.push_str(&part),
                Ok(Event::GeneralRef(reference)) => text.extend(resolve(&reference)),
                Ok(Event::Eof) | Err(_) => return Cow::Owned(text),
                Ok(_) => {}
            }
        }
    }

    /// The trimmed text of a child, unless that is missing or empty.
    pub(crate) fn field(self, name: &str) -> Option<String> {
        Some(self.child(name)?.text().trim().to_owned()).filter(|text| !text.is_empty())
    }

    /// A child's value. Text that `parse` rejects is an error, which says that `expected` was.
    pub(crate) fn parsed<T>(
        self,
        name: &str,
        expected: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<Option<T>, Error> {
        let Some(child) = self.child(name) else { return Ok(None) };
        match child.text().trim() {
            "" => Ok(None),
            text => parse(text).map(Some).ok_or_else(|| {
                Error::invalid(format!("<{name}> holds {}, which is not {expected}", quoted(text)))
                    .at_line(child.line())
            }),
        }
    }

    pub(crate) fn integer<T: FromStr>(self, name: &str) -> Result<Option<T>, Error> {
        self.parsed(name, "a whole number in range", |text| text.parse().ok())
    }

    /// An attribute's value, by its name without a prefix.
    pub(crate) fn attribute(self, name: &str) -> Option<String> {
        self.with_attribute(name, |found| {
            found.normalized_value(XmlVersion::Implicit1_0).ok().map(Cow::into_owned)
        })
    }

    /// What `read` makes of an attribute, whose name and value are slices of the document's text.
    fn with_attribute<T>(self, name: &str, read: impl FnOnce(Attribute) -> Option<T>) -> Option<T> {
        let node = self.node();
        let tag = &self.document.text[node.name as usize..node.body as usize - 1];
        let tag = BytesStart::from_content(tag.trim_end_matches('/'), node.name_length as usize);
        let mut attributes = tag.attributes();
        // The check for repeated names is quadratic.
        attributes.with_checks(false);
        let mut attributes = attributes.map_while(Result::ok);
        read(attributes.find(|each| each.key.local_name().into_inner() == name)?)
    }
}

pub(crate) fn parse_flag(text: &str) -> Option<bool> {
    let is_among = |words: [&str; 2]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    is_among(["1", "true"]).then_some(true).or(is_among(["0", "false"]).then_some(false))
}
