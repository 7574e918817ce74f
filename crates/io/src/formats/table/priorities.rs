//! Priorities, which tables give as words, as ranks, or on Microsoft Project's scale.

use super::dialect::Dialect;
use super::entries::{Entry, Table};
use super::vocabulary::{Role, is_nothing, look_up};
use crate::plan::{DO_NOT_LEVEL, Findings, USUAL_PRIORITY};

/// How our own tables say [`DO_NOT_LEVEL`].
pub(super) const PINNED_WORDS: &str = "do not level";
/// The distance between two words on Project's scale.
const STEP: i32 = 100;
/// A column whose numbers stay within this holds ranks, in which the least goes first.
pub(super) const MAX_RANK: i32 = 10;

/// By the steps above the usual priority.
const WORDS: [(i32, &str); 7] = [
    (3, "blocker urgent rush dringend urgente"),
    (2, "highest veryhigh top critical sehrhoch kritisch muyalta critica critique"),
    (1, "high major hoch alta alto haute elevee высокий 높음 高"),
    (0, "medium normal mittel media medio moyenne normale средний 보통 中"),
    (-1, "low minor niedrig baja bajo baixa basse bassa низкий 낮음 低"),
    (-2, "lowest verylow sehrniedrig muybaja"),
    (-3, "trivial"),
];

#[derive(Clone, Copy)]
pub(super) struct Priority {
    /// 0 is the usual one, and a higher one goes first.
    pub(super) value: i32,
    /// Levelling must not delay the task.
    pub(super) is_pinned: bool,
}

/// The priority of each entry.
pub(super) fn of(table: &Table, findings: &mut Findings) -> Vec<Priority> {
    let cells = || table.entries.iter().map(|it| table.columns.cell(it.record, Role::Priority));
    let is_own = table.columns.dialect == Dialect::Own;
    let last_rank = cells().filter_map(rank).max().unwrap_or(0);
    let is_prefixed = cells().any(|cell| cell.starts_with(['P', 'p']) && rank(cell).is_some());
    // As a rank, every number up to the count of tasks makes sense. Project's have three digits.
    let are_ranks = is_prefixed
        || last_rank <= MAX_RANK
        || cells().filter_map(rank).any(|rank| rank == 1)
            && last_rank as usize <= table.entries.len();
    let mut value = |cell: &str, entry: &Entry| {
        if is_nothing(cell) {
            return 0;
        }
        let number = || match rank(cell) {
            _ if is_own => cell.parse().ok(),
            Some(rank) if are_ranks => {
                findings.note("priorities are read as ranks, so the least number goes first", "");
                Some(last_rank + 1 - rank)
            }
            rank => Some(rank? - USUAL_PRIORITY),
        };
        steps_above_usual(cell).map(|steps| steps * STEP).or_else(number).unwrap_or_else(|| {
            let text = "priorities that are no known word or number are not read";
            findings.warn(entry.record.line, text, cell);
            0
        })
    };
    let priority = |(cell, entry): (&str, &Entry)| {
        let is_pinned = cell.eq_ignore_ascii_case(PINNED_WORDS)
            || !is_own && !are_ranks && rank(cell) == Some(DO_NOT_LEVEL);
        Priority {
            value: if is_pinned { DO_NOT_LEVEL - USUAL_PRIORITY } else { value(cell, entry) },
            is_pinned,
        }
    };
    cells().zip(&table.entries).map(priority).collect()
}

pub(super) fn steps_above_usual(word: &str) -> Option<i32> {
    look_up(&WORDS, word)
}

/// The number in `2`, `P2` or `2 - High`.
pub(super) fn rank(cell: &str) -> Option<i32> {
    let cell = cell.trim_start_matches(['P', 'p']);
    let number = cell.split([' ', '-', ':']).next()?;
    number.strip_suffix(".0").unwrap_or(number).parse::<u16>().ok().map(i32::from)
}
