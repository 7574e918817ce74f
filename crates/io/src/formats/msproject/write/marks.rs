//! Keeps the marks of levelling in a custom field of a file that is written back.

use std::collections::HashSet;

use super::order;
use crate::basics::xml::{Edits, Element};
use crate::formats::mark::{FIELD_NAME, Mark};
use crate::formats::msproject::levelling::{find_mark, mark_fields};

const FIELD: &str = "ExtendedAttribute";

/// Gives each task its mark in place of any that it has.
pub(super) fn write(root: Element, marks: &[(Element, Option<Mark>)], edits: &mut Edits) {
    let mut field = None;
    for (task, mark) in marks {
        match (find_mark(*task), mark) {
            (Some((old, _)), Some(mark)) => edits.update(old, "Value", mark),
            (Some((old, _)), None) => edits.remove(old),
            (None, Some(mark)) => {
                let Some(id) = field.get_or_insert_with(|| define_field(root, edits)) else {
                    continue;
                };
                let markup =
                    edits.record(*task, FIELD, &[("FieldID", &*id), ("Value", &mark.to_string())]);
                edits.insert(*task, FIELD, &markup, order::TASK);
            }
            (None, None) => {}
        }
    }
}

/// The id of the field that the file has for marks, or else of a free one, which is then defined.
fn define_field(root: Element, edits: &mut Edits) -> Option<String> {
    let (mut ours, mut taken) = (HashSet::new(), HashSet::new());
    for field in root.descendants().filter(|element| element.is(FIELD)) {
        let is_ours = field.field("Alias").is_some_and(|alias| alias == FIELD_NAME)
            || field.field("Value").is_some_and(|value| Mark::parse(&value).is_some());
        if is_ours { &mut ours } else { &mut taken }.extend(field.field("FieldID"));
    }
    if let Some((id, _)) = mark_fields().find(|(id, _)| ours.contains(id)) {
        return Some(id);
    }
    let (id, name) = mark_fields().find(|(id, _)| !taken.contains(id))?;
    let markup = edits.record(
        root,
        FIELD,
        &[("FieldID", id.as_str()), ("FieldName", &name), ("Alias", FIELD_NAME)],
    );
    match root.child("ExtendedAttributes") {
        Some(group) => edits.append(group, &markup),
        None => edits.set(root, "ExtendedAttributes", markup, order::PROJECT),
    }
    Some(id)
}
