//! Resources with their demands rounded to a few slots, which large demands fill sooner.

use crate::model::Units;

/// Finer slots differ too little from the resource itself.
const MOST_SLOTS: Units = 3;

/// The numbers of slots that are worth trying for a resource of this capacity.
pub(super) fn counts(capacity: Units) -> impl Iterator<Item = Units> {
    (1..=MOST_SLOTS).filter(move |&slots| slots + 1 < capacity)
}

/// A demand on a resource of capacity `slots * (slots + 1)` that the real one implies.
///
/// Cut the capacity into `slots + 1` shares. A demand of whole shares keeps its fraction of the
/// capacity. Any other takes a slot for each whole share in it. If one such runs, the tasks that
/// run hold at most `slots` whole shares, and none counts more than a slot for each. So with one
/// slot, a demand of over half takes everything, and with two, one of over a third takes half.
pub(super) fn rounded(units: Units, capacity: Units, slots: Units) -> Units {
    let (scaled, capacity) = (u64::from(units) * u64::from(slots + 1), u64::from(capacity));
    (scaled / capacity) as Units * if scaled.is_multiple_of(capacity) { slots } else { slots + 1 }
}
