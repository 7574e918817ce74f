//! Demands and capacities: from lists in a cell, from columns, and from rows or tables of their own.

mod assignments;
mod items;
mod reader;
mod register;
mod work;

pub(super) use reader::read;
