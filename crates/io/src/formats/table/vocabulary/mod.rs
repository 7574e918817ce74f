//! The words that task lists use, in headers and in cells.

mod cells;
mod headers;
mod hints;
mod meaning;
mod people;
mod role;
mod spelling;

pub(super) use cells::{
    Status, elapsed_unit, is_manual, is_no, is_nothing, is_subtotal, is_total, is_yes, link_kind,
    link_type, status, unit,
};
pub(super) use hints::{hints_at_scheduling, is_bookkeeping, restates_duration};
pub(super) use meaning::{LOOSE, Meaning, header_elapses, header_unit, meaning, progress_role};
pub(super) use people::{
    End, OR, TimeOff, end_named, may_count_pieces, names_groups, names_machines,
    names_work_centres, time_off, time_off_in_title,
};
pub(super) use role::{ROLE_NAMES, Role};
pub(super) use spelling::{folded, is_among, look_up, split_remark};
