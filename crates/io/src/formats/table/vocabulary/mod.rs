//! The words that task lists use, in headers and in cells.

mod cells;
mod headers;
mod meaning;
mod role;
mod spelling;

pub(super) use cells::{
    Status, is_manual, is_no, is_nothing, is_subtotal, is_total, is_yes, link_kind, link_type,
    status, unit,
};
pub(super) use meaning::{LOOSE, Meaning, header_unit, hints_at_scheduling, meaning};
pub(super) use role::{ROLE_NAMES, Role};
pub(super) use spelling::{folded, is_among, look_up, split_remark};
