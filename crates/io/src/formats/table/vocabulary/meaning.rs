//! Reads a header: the role that it stands for, and the unit that it names.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::cells::{elapsed_unit, unit};
use super::headers::HEADERS;
use super::role::Role;
use super::spelling::{folded, is_among, look_up, split_remark};
use crate::time::TimeUnit;

/// A longer cell is no header.
const MAX_HEADER_BYTES: usize = 120;
/// The rank of a header that only contains a telling word.
pub(crate) const LOOSE: usize = 2;

/// What a header says. Of several columns with one role, those of least rank count.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meaning {
    pub(crate) role: Role,
    pub(crate) rank: usize,
}

fn known(key: &str) -> Option<Meaning> {
    static KNOWN: LazyLock<HashMap<&str, Meaning>> = LazyLock::new(|| {
        let mut known = HashMap::new();
        for &(role, words) in HEADERS {
            for (rank, words) in words.split('|').enumerate() {
                known.extend(words.split_whitespace().map(|word| (word, Meaning { role, rank })));
            }
        }
        known
    });
    KNOWN.get(key).copied()
}

pub(crate) fn meaning(header: &str) -> Option<Meaning> {
    if header.len() > MAX_HEADER_BYTES {
        return None;
    }
    let (title, remark) = split_remark(header);
    let key = folded(title);
    match &*key {
        "" if matches!(header, "#" | "№") => known("number"),
        "inwardissuelink" | "outwardissuelink" => Some(issue_link(&key, remark)),
        "customfield" => known(&folded(remark)).filter(|field| {
            matches!(field.role, Role::Start | Role::Finish | Role::Deadline | Role::Parent)
        }),
        _ => known(&key).or_else(|| likely_meaning(&key)),
    }
}

/// Jira names a link's type in brackets. Only `Blocks` is known to order two tasks.
fn issue_link(direction: &str, kind: &str) -> Meaning {
    let role = if is_among("blocks blocker blocking", kind) {
        if direction.starts_with("inward") { Role::Predecessors } else { Role::Successors }
    } else if is_among("relates cloners duplicate problemincident tests test defect", kind) {
        Role::Label
    } else {
        Role::Unhonoured
    };
    Meaning { role, rank: 0 }
}

/// The meaning of a folded header that is no known word, but is built on one.
fn likely_meaning(key: &str) -> Option<Meaning> {
    let loosely = |role| Some(Meaning { role, rank: LOOSE });
    // "Predecessor 2", "Resource 1", "R1".
    let stem = key.trim_end_matches(|each: char| each.is_ascii_digit());
    let repeats = |meaning: &Meaning| {
        matches!(
            meaning.role,
            Role::Predecessors | Role::Successors | Role::Resources | Role::Operator
        )
    };
    if stem.len() < key.len() {
        return known(if matches!(stem, "r" | "res") { "resource" } else { stem }).filter(repeats);
    }
    if let Some((stem, _)) = split_unit(key) {
        let bare = stem.strip_suffix("in").or(stem.strip_suffix("en"));
        return known(stem).or_else(|| known(bare?)).or(loosely(Role::Duration));
    }
    let has = |words: &[&str]| words.iter().any(|word| key.contains(word));
    if has(&["predec", "preceding", "depend", "vorganger"])
        && !has(&["count", "numberof", "independ"])
    {
        return loosely(Role::Predecessors);
    }
    if has(&["successor"]) && !has(&["count", "numberof"]) {
        return loosely(Role::Successors);
    }
    loosely(Role::Duration).filter(|_| has(&["duration", "duracion", "dauer"]))
}

/// A folded header that ends in a unit spelt out, as in `durationindays`.
fn split_unit(key: &str) -> Option<(&str, TimeUnit)> {
    let endings = "days hours hrs weeks minutes mins months tage tagen stunden wochen dias horas semanas jours";
    endings.split(' ').find_map(|word| Some((key.strip_suffix(word)?, unit(word)?)))
}

/// The unit that a header names, as in `Duration (h)`, `duration_h` or `expectedHours`.
pub(crate) fn header_unit(header: &str) -> Option<TimeUnit> {
    let (title, remark) = split_remark(header);
    let last_word = || unit(title.rsplit_once([' ', '_', '/'])?.1);
    let ending = |text| Some(split_unit(&folded(text))?.1);
    unit(remark).or_else(|| ending(remark)).or_else(|| ending(title)).or_else(last_word)
}

/// Whether a header says that its times run through nights and weekends, as `Lag (elapsed h)` does.
pub(crate) fn header_elapses(header: &str) -> bool {
    let key = folded(header);
    ["elapsed", "calendarday", "kalendertag", "diasnaturales"].iter().any(|it| key.contains(it))
        || elapsed_unit(split_remark(header).1).is_some()
}

/// The part of a duration that a header names. Alone in a table, such a column is the duration.
pub(crate) fn progress_role(header: &str) -> Option<Role> {
    const PARTS: [(Role, &str); 2] = [
        (
            Role::RemainingDuration,
            "remaining remainingduration remdur remainingdur remainingtime remaininghours \
            remainingdays remainingestimate durationremaining hoursremaining restdauer \
            verbleibendedauer duracionrestante dureerestante duracaorestante duratarimanente \
            resterendeduur aterstaendevaraktighet pozostałyczastrwania kalansure \
            оставшаясядлительность 남은기간 剩余工期 残存期間",
        ),
        (
            Role::ActualDuration,
            "actualduration actdur actualdays actualhours istdauer aktuelledauer duracionreal \
            dureereelle duracaoreal durataeffettiva werkelijkeduur verkligvaraktighet \
            rzeczywistyczastrwania фактическаядлительность 실제기간 实际工期 実績期間",
        ),
    ];
    look_up(&PARTS, split_remark(header).0)
}
