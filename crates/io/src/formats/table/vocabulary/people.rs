//! The words for machines, working hours, leave and choices.

use super::spelling::{folded, is_among, split_remark};

const MACHINES: &str = "machine machines machineid machineno machinename maschine maschinen maquina \
    maquinas macchina maskin maszyna makine станок 기계 설비 机器 機械";

pub(super) const WORK_CENTRES: &str = "workcenter workcentre workcenters workcentres machinegroup \
    arbeitsplatz maschinengruppe centrodetrabajo centrodetrabalho postedecharge centrodilavoro \
    werkplek gniazdo ismerkezi рабочийцентр 작업장 工作中心 作業区";

pub(super) const SKILLS: &str = "skill skills requiredskill requiredskills role roles qualification \
    qualifications competence competences competency resourcegroup qualifikation qualifikationen \
    fahigkeit fahigkeiten rolle habilidad habilidades rol competencia competencias funcao papel \
    competenza competenze ruolo vaardigheid vaardigheden kompetens roll umiejetnosci rola beceri \
    навык навыки роль квалификация 기술 역할 技能 角色 スキル 役割";

/// In a table of resources, these name a group too.
const GROUPS: &str = "group groups pool team trade defaultrole gruppe gewerk grupo equipo equipe groupe \
    gruppo groep grupp grupa grup группа 그룹 组 グループ";

/// Stems. A header that has one is about one resource's time off.
const LEAVE: &str = "leave vacation absen timeoff dayoff daysoff outofoffice unavailab notavailab \
    downtime downfrom breakdownfrom maintenancefrom wartungvon \
    sick urlaub abwesen krank vacacion ausencia conge vacances ferias ferie assenz verlof \
    vakantie afwezig franvaro urlop nieobecno izinler отпуск отсутств 휴가 休假 请假 休暇";

/// Stems. A header that has one is about days on which nobody works.
const HOLIDAYS: &str = "holiday nonworking closure shutdowns closedon closeddays feiertag betriebsferien schließ \
    festivo feriado joursferie jourferie festivit feestdag helgdag swieta święta tatil праздник \
    휴일 节假日 假日 祝日 休日";

const FROM: &str = "from start startdate begin begins first firstday since von ab beginn anfang desde \
    inicio du de debut dal da inizio van vanaf fran od baslangıc с начало 시작 시작일 开始 開始 開始日";

const TO: &str = "to until till through end enddate ends finish last lastday bis ende hasta fin au a ate \
    fim al fine tot do bitis по до конец окончание 종료 종료일 结束 終了 終了日";

/// The words between two resources of which either will do. Dutch `of` is English too, so it
/// counts only between resources that are known.
pub(crate) const OR: [&str; 15] = [
    " or ",
    " oder ",
    " o ",
    " ou ",
    " oppure ",
    " eller ",
    " lub ",
    " albo ",
    " veya ",
    " или ",
    " 또는 ",
    "或者",
    "或",
    "または",
    "|",
];

/// Whether a header is that of machines or of work centres.
pub(crate) fn names_machines(header: &str) -> bool {
    let title = split_remark(header).0.trim_end_matches(|each: char| each.is_ascii_digit());
    is_among(MACHINES, title) || names_work_centres(title)
}

pub(crate) fn names_work_centres(header: &str) -> bool {
    is_among(WORK_CENTRES, split_remark(header).0)
}

/// Whether a header in a table of resources is that of the groups which each belongs to.
pub(crate) fn names_groups(header: &str) -> bool {
    [WORK_CENTRES, SKILLS, GROUPS].iter().any(|words| is_among(words, split_remark(header).0))
}

/// Whether a header may as well count the pieces of an order as the units of a resource.
pub(crate) fn may_count_pieces(header: &str) -> bool {
    !is_among("units einheiten unidades", split_remark(header).0)
}

/// Whose time off a text speaks of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TimeOff {
    Leave,
    Holidays,
}

pub(crate) fn time_off(text: &str) -> Option<TimeOff> {
    let key = folded(text);
    let has = |stems: &str| stems.split_whitespace().any(|stem| key.contains(stem));
    let is_short_word = |word| is_among("pto ooo off away izin", word);
    if has(HOLIDAYS) {
        Some(TimeOff::Holidays)
    } else {
        (has(LEAVE) || text.split([' ', '_']).any(is_short_word)).then_some(TimeOff::Leave)
    }
}

/// The same for the name of a sheet or a table, which "Holiday campaign" is not.
pub(crate) fn time_off_in_title(title: &str) -> Option<TimeOff> {
    const LISTS: &str = "list plan planner calendar schedule table dates days requests and";
    let words = title.split(|each: char| !each.is_alphabetic()).filter(|word| !word.is_empty());
    let words = Vec::from_iter(words.filter(|word| !is_among(LISTS, word)));
    let ends_with_it = words.last().is_some_and(|last| time_off(last).is_some());
    time_off(title).filter(|_| ends_with_it || words.len() < 2)
}

/// An end of a span of days or hours.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum End {
    From,
    To,
}

/// The end that a header names, as in `From`, `Leave to 2` or `Urlaubsbeginn`.
pub(crate) fn end_named(header: &str) -> Option<End> {
    let of_word = |word: &str| {
        let ends = [(End::From, FROM), (End::To, TO)];
        ends.into_iter().find(|end| is_among(end.1, word)).map(|end| end.0)
    };
    let words = || header.split(|each: char| !each.is_alphabetic()).filter(|it| !it.is_empty());
    // Inside a header, `de` and its like are as often "of" as "from".
    let inner = || words().filter(|word| word.chars().count() > 2).find_map(of_word);
    let joined = || {
        let key = folded(header);
        let key = key.trim_end_matches(|each: char| each.is_ascii_digit());
        let ends_with = |words: &str| words.split(' ').any(|word| key.ends_with(word));
        (ends_with("from start beginn anfang 시작 시작일 开始 開始 開始日").then_some(End::From))
            .or(ends_with("to end ende 종료 종료일 结束 終了 終了日").then_some(End::To))
    };
    words().next_back().and_then(of_word).or_else(inner).or_else(joined)
}
