//! What the header of a column that is not read says about its bearing on the schedule.

use super::people::time_off;
use super::spelling::{folded, is_among};

/// Stems of words for limits, calendars, people, machines and quantities.
const SCHEDULING: &str = "constraint restric calendar kalender calendrier deadline duedate delay \
    overlap leadtime lagtime waiting earliest latest notbefore noearlier nolater resource ressource \
    recurso assign responsib capacit availab prereq shift tool vehicle machine equipment crew \
    foreman supervisor engineer inspector installer fitter driver mould \
    operator employee worker helper staff skill workcent fixture hours workingtime workingday \
    workday parttime overtime roster setup changeover downtime maintenance efficiency quantit \
    remaining sequence routing schicht maschine mitarbeiter bediener stunden arbeitszeit rustzeit \
    verfugbar kapazit fruhest spatest maquina horario horaire disponib cantidad operario operateur \
    operador risors macchin ploeg werktijd arbetstid vardiya смена график станок ресурс 교대 근무 \
    자원 班次 资源 シフト 勤務";

/// Words that are too short to look for inside others.
const SHORT_WORDS: &str = "qty fte op seq room rooms people person menge turno turnos";

/// Stems of words for money, contact details and a record's own history.
const BOOKKEEPING: &str = "cost price salary wage currency budget kosten preis costo coste precio \
    custo cout prix email phone telefon account initials created modified updated printed author \
    version revision totalload 비용";

/// Stems of words for another estimate of a duration, or for the effort in it.
const ESTIMATES: &str = "estimate optimistic pessimistic likely expected bestcase worstcase baseline \
    original planned atcompletion variance effort aufwand";

fn has_stem(header: &str, stems: &str) -> bool {
    let key = folded(header);
    stems.split_whitespace().any(|stem| key.contains(stem))
}

fn has_word(header: &str, words: &str) -> bool {
    header.split(|each: char| !each.is_alphabetic()).any(|word| is_among(words, word))
}

pub(crate) fn hints_at_scheduling(header: &str) -> bool {
    !folded(header).starts_with("baseline")
        && (has_stem(header, SCHEDULING)
            || has_word(header, SHORT_WORDS)
            || time_off(header).is_some())
}

/// Whether numbers and dates under `header` say nothing about the work.
pub(crate) fn is_bookkeeping(header: &str) -> bool {
    has_stem(header, BOOKKEEPING)
        || has_word(header, "rate")
            && has_word(header, "std standard ovt overtime hourly daily pay")
        || is_among("rate stundensatz", header)
}

/// Whether `header` gives the length of a task in another way, and so adds nothing to it.
pub(crate) fn restates_duration(header: &str) -> bool {
    has_stem(header, ESTIMATES) || has_word(header, "work arbeit trabajo travail trabalho")
}
