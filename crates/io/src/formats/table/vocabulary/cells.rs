//! The words in cells: units, link types, states, and those for yes, no and nothing.

use chainspan_core::LinkKind;

use super::spelling::{folded, is_among, look_up};
use crate::time::TimeUnit;

const UNITS: [(TimeUnit, &str); 5] = [
    (TimeUnit::Minute, "m min mins minute minutes minuten minuto minutos мин минут 분 分"),
    (
        TimeUnit::Hour,
        "h hr hrs hour hours std stunde stunden hora horas heure heures ore uur timmar godz saat \
        ч час часа часов 시간 小时 時間",
    ),
    (
        TimeUnit::Day,
        "d dy dys day days wd workday workdays workingdays businessdays t tag tage tagen dia \
        dias j jr jrs jour jours g gg giorno giorni dag dagen dagar dage dager dzień dni gun \
        д дн день дня дней дни 일 天 日 个工作日",
    ),
    (
        TimeUnit::Week,
        "w wk wks week weeks wo woche wochen sem sems semana semanas semaine semaines нед 주 周 週",
    ),
    (TimeUnit::Month, "mo mon mons mos month months monat monate monaten mes meses mois мес 개월"),
];

/// The codes of English, German, Spanish, French, Portuguese, Italian and Russian editions.
const LINK_CODES: [(LinkKind, &str); 4] = [
    (LinkKind::FinishToStart, "fs ea fc fd ti fi он"),
    (LinkKind::StartToStart, "ss aa cc dd ii нн"),
    (LinkKind::FinishToFinish, "ff ee tt оо"),
    (LinkKind::StartToFinish, "sf ae cf df it if но"),
];

const LINK_NAMES: [(LinkKind, &str); 4] = [
    (LinkKind::FinishToStart, "prfs finishtostart finishstart endtostart endeanfang"),
    (LinkKind::StartToStart, "prss starttostart startstart anfanganfang"),
    (LinkKind::FinishToFinish, "prff finishtofinish finishfinish endtoend endeende"),
    (LinkKind::StartToFinish, "prsf starttofinish startfinish starttoend anfangende"),
];

/// A state of a task that bears on its place in a schedule.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Status {
    Waiting,
    Begun,
    Finished,
    /// Stopped for a time that the table does not give.
    Suspended,
    Cancelled,
}

const STATUSES: [(Status, &str); 5] = [
    (
        Status::Waiting,
        "notstarted todo open new planned backlog ready scheduled futuretask tknotstart offen geplant \
        nichtbegonnen pendiente noiniciado afaire naoiniciado 대기",
    ),
    (
        Status::Begun,
        "inprogress started doing ongoing inreview underway running wip tkactive inarbeit begonnen \
        inbearbeitung encurso emandamento encours incorso bezig pagar wtoku вработе 진행중 进行中 進行中",
    ),
    (
        Status::Finished,
        "done complete completed finished closed resolved tkcomplete erledigt fertig abgeschlossen \
        terminado completado concluido termine completato voltooid klar zakonczone tamamlandı \
        завершено выполнено 완료 已完成 完了",
    ),
    (
        Status::Suspended,
        "onhold hold blocked paused suspended deferred pausiert enpausa suspendu 보류",
    ),
    (Status::Cancelled, "cancelled canceled wontdo abgebrochen cancelado annule annullato 취소"),
];

pub(crate) fn unit(word: &str) -> Option<TimeUnit> {
    look_up(&UNITS, word)
}

/// The unit of `edays`, `elapsed hours` or `calendar days`.
pub(crate) fn elapsed_unit(word: &str) -> Option<TimeUnit> {
    const SPELT_OUT: &str = "cd kt diasnaturales diascorridos jourscalendaires";
    let word = folded(word);
    let prefixed = |prefix| unit(word.strip_prefix(prefix)?);
    (["elapsed", "calendar", "kalender", "e"].into_iter().find_map(prefixed))
        .or(is_among(SPELT_OUT, &word).then_some(TimeUnit::Day))
}

pub(crate) fn link_kind(code: &str) -> Option<LinkKind> {
    look_up(&LINK_CODES, code).filter(|_| code.chars().all(char::is_alphabetic))
}

/// Whether a cell says that there is nothing.
pub(crate) fn is_nothing(cell: &str) -> bool {
    const WORDS: &str =
        "none na nan nil null keine keiner ninguna ninguno aucun aucune nod нет 없음";
    let is_dash = |each| "-–—/".contains(each);
    cell.chars().all(is_dash) || cell.len() < 10 && !cell.starts_with('#') && is_among(WORDS, cell)
}

pub(crate) fn is_yes(cell: &str) -> bool {
    is_among("yes y true 1 x ja si sim oui да 예", cell)
}

/// Whether a cell labels a row of sums.
pub(crate) fn is_subtotal(cell: &str) -> bool {
    is_among("subtotal subtotals zwischensumme soustotal 소계", cell)
}

pub(crate) fn is_total(cell: &str) -> bool {
    is_among("total totals sum grandtotal summe gesamt suma итого 합계", cell)
}

pub(crate) fn is_no(cell: &str) -> bool {
    is_among("no n false 0 inactive nein non nao нет 아니요", cell)
}

/// The kind in a column of link types, where it may be spelt out as in `Finish-to-Start (FS)`.
pub(crate) fn link_type(cell: &str) -> Option<LinkKind> {
    let name = cell.split('(').next().unwrap_or(cell).trim();
    link_kind(name).or_else(|| look_up(&LINK_NAMES, name))
}

pub(crate) fn status(cell: &str) -> Option<Status> {
    look_up(&STATUSES, cell)
}

/// Whether a cell is Microsoft Project's `Manually Scheduled`, in any edition.
pub(crate) fn is_manual(cell: &str) -> bool {
    let cell = folded(cell);
    ["manual", "manuel", "ручн", "수동"].iter().any(|stem| cell.contains(stem))
}
