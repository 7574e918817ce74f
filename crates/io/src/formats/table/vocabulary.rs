//! The words that task lists use for their columns, units and link types.

use std::collections::HashMap;
use std::sync::LazyLock;

use chainspan_core::LinkKind;

use crate::TimeUnit;

/// What a column means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Id,
    Name,
    /// A name, or an id if another column has the names.
    Task,
    Duration,
    Predecessors,
    Successors,
    Resources,
    /// The units of the resource that the header names.
    Demand,
    /// The units, and the capacity, of the resource that the row names.
    Units,
    Capacity,
    /// GanttProject's loads, by the ids of its table of resources.
    Assignments,
    Outline,
    Level,
    Parent,
    Release,
    Fixed,
    ActualStart,
    Start,
    Finish,
    Progress,
    Milestone,
    ProjectStart,
    WorkingTimes,
    /// Affects dates, and is not honoured.
    Unhonoured,
    Ignore,
}

/// The roles that a caller can give.
pub(super) const ROLE_NAMES: [(&str, Role); 16] = [
    ("id", Role::Id),
    ("name", Role::Name),
    ("duration", Role::Duration),
    ("predecessors", Role::Predecessors),
    ("successors", Role::Successors),
    ("resources", Role::Resources),
    ("demand", Role::Demand),
    ("outline", Role::Outline),
    ("level", Role::Level),
    ("parent", Role::Parent),
    ("release", Role::Release),
    ("fixed", Role::Fixed),
    ("actual-start", Role::ActualStart),
    ("start", Role::Start),
    ("finish", Role::Finish),
    ("ignore", Role::Ignore),
];

/// Headers as [`folded`] leaves them. Those after a bar count only if no column has one before it.
const HEADERS: &[(Role, &str)] = &[
    (
        Role::Id,
        "id taskid activityid actid tid jobid identifier kennung identificador ид 아이디 \
        | no nr num number numero nummer n taskno tasknumber activityno activitynumber code codigo \
        taskcode activitycode key node nodo vorgangsnummer vorgangsnr номер 번호 编号 番号 \
        | uid uniqueid row rownumber index ref",
    ),
    (
        Role::Name,
        "name taskname activityname jobname title tasktitle vorgangsname bezeichnung nombre \
        nombredetarea nombredelatarea nombredelaactividad nom nomdelatache nome nomedatarefa \
        название названиезадачи наименование 이름 작업이름 작업명 名称 任务名称 タスク名 \
        | description taskdescription activitydescription beschreibung descripcion descricao \
        descrizione описание 설명",
    ),
    (
        Role::Task,
        "task tasks activity activities job item step operation workpackage vorgang aufgabe \
        aktivitat arbeitspaket tatigkeit actividad actividades tarea tache activite tarefa \
        atividade attivita задача работа 작업 활동 任务 タスク",
    ),
    (
        Role::Duration,
        "duration dur taskduration activityduration dauer duracion duree duracao durata \
        duur длительность продолжительность 기간 소요기간 工期 期間 \
        | originalduration plannedduration estimatedduration processingtime \
        | time length estimate estimatedtime expectedtime normaltime expected optimistic mostlikely \
        pessimistic optimistictime mostlikelytime pessimistictime zeit tiempo время срок 소요시간 \
        | work effort aufwand arbeit trabajo",
    ),
    (
        Role::Predecessors,
        "predecessors predecessor pred preds dependencies dependency dependson \
        depends deps after follows prerequisites prerequisite precedence precedents precededby \
        blockedby vorganger folgt folgtauf abhangigkeiten abhangigvon predecesoras predecesores \
        predecesora predecesor precedentes precedencia dependencias dependede predecesseurs \
        antecedents predecessoras predecessori предшественники 선행작업 선행 前置任务 先行タスク",
    ),
    (
        Role::Successors,
        "successors successor succ succs precedes followedby blocks nachfolger \
        sucesoras sucesores successeurs sucessoras successori последователи 후속작업 后续任务",
    ),
    (
        Role::Resources,
        "resources resource resourcenames resourcename assignedto assignee assignees \
        machine machines equipment ressourcen ressource ressourcennamen maschine recursos recurso \
        nombresdelosrecursos ressources nomsressources risorse ресурсы названияресурсов 자원 자원이름 \
        资源名称 リソース名 workers crew crewsize staff people manpower labour labor personal \
        trabajadores demand demands resourcedemand resourcerequirements resourcesrequired",
    ),
    (Role::Units, "units quantity qty amount count einheiten anzahl menge unidades cantidad 수량"),
    (
        Role::Capacity,
        "capacity capacities available availability maxunits max limit kapazitat \
        kapazitaten verfugbar maxeinheiten capacidad capacidadmaxima disponible disponibilidad \
        capacite 용량 최대단위",
    ),
    (Role::Assignments, "assignments"),
    (
        Role::Outline,
        "outlinenumber outlinecode outline gliederungsnummer numerodeesquema 개요번호 \
        | wbs wbsid wbscode wbsnumber psp pspcode edt сдр",
    ),
    (
        Role::Level,
        "outlinelevel gliederungsebene niveldeesquema 개요수준 | level indent ebene nivel",
    ),
    (Role::Parent, "parent parentid parenttask parenttaskid"),
    (Role::Release, "release releasedate releasetime notbefore startnoearlierthan readytime"),
    (Role::Fixed, "fixedstart fixed muststarton"),
    (Role::ActualStart, "actualstart actualstartdate istanfang comienzoreal 실제시작날짜"),
    (
        Role::Start,
        "start startdate starttime begin begindate plannedstart anfang beginn startdatum \
        comienzo inicio fechadeinicio fechainicio debut начало 시작일 시작 시작날짜",
    ),
    (
        Role::Finish,
        "finish finishdate finishtime end enddate endtime plannedfinish ende enddatum fin \
        fechadefin fechafin окончание 종료일 완료날짜",
    ),
    (
        Role::Progress,
        "complete completion percentcomplete progress done abgeschlossen fortschritt \
        completado progreso avance 완료 완료율 진행률",
    ),
    (Role::Milestone, "milestone meilenstein hito jalon 중요시점"),
    (Role::ProjectStart, "projectstart"),
    (Role::WorkingTimes, "workingtimes"),
    (
        Role::Unhonoured,
        "deadline duedate due constraint constrainttype constraintdate lag lagtime lead \
        leadlag linktype dependencytype relationship relationshiptype predecessortype calendar \
        taskcalendar active actualfinish stichtag fechalimite",
    ),
    (
        Role::Ignore,
        "cost costs budget price priority notes note comment comments slack float totalslack \
        freeslack totalfloat freefloat es ef ls lf critical kosten costo coste 비용 노트",
    ),
];

const UNITS: [(TimeUnit, &str); 5] = [
    (TimeUnit::Minute, "m min mins minute minutes minuten minuto minutos мин минут 분 分"),
    (
        TimeUnit::Hour,
        "h hr hrs hour hours std stunde stunden hora horas heure heures ч час часа часов 시간 小时 時間",
    ),
    (
        TimeUnit::Day,
        "d dy dys day days wd workday workdays workingdays businessdays t tag tage tagen dia \
        dias j jr jrs jour jours giorno giorni д дн день дня дней дни 일 天 日 个工作日",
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

/// The rank of a header that only contains a telling word.
const LOOSE: usize = 2;

/// What a header says. Of several columns with one role, those of least rank count.
#[derive(Clone, Copy, Debug)]
pub(super) struct Meaning {
    pub(super) role: Role,
    pub(super) rank: usize,
}

/// Lower-case letters and digits, without accents.
pub(super) fn folded(text: &str) -> String {
    const PLAIN: [(&str, char); 7] = [
        ("áàâäã", 'a'),
        ("éèêë", 'e'),
        ("íìîï", 'i'),
        ("óòôöõ", 'o'),
        ("úùûü", 'u'),
        ("ñ", 'n'),
        ("ç", 'c'),
    ];
    let plain =
        |letter| PLAIN.iter().find(|each| each.0.contains(letter)).map_or(letter, |each| each.1);
    let kept = text.chars().filter(|each| each.is_alphanumeric() && !"º°".contains(*each));
    kept.flat_map(char::to_lowercase)
        .map(|each| if each.is_ascii() { each } else { plain(each) })
        .collect()
}

/// A header without its closing remark in brackets, and that remark.
pub(super) fn split_remark(header: &str) -> (&str, &str) {
    let inside = header.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
    inside.map_or((header, ""), |(title, remark)| (title.trim(), remark.trim()))
}

pub(super) fn meaning(header: &str) -> Option<Meaning> {
    static KNOWN: LazyLock<HashMap<&str, Meaning>> = LazyLock::new(|| {
        let mut known = HashMap::new();
        for &(role, words) in HEADERS {
            for (rank, words) in words.split('|').enumerate() {
                known.extend(words.split_whitespace().map(|word| (word, Meaning { role, rank })));
            }
        }
        known
    });
    if header.len() > 120 {
        return None;
    }
    let key = folded(split_remark(header).0);
    let known = |key: &str| KNOWN.get(key).copied();
    let loosely = |role| Some(Meaning { role, rank: LOOSE });
    if matches!(header, "#" | "№") {
        return known("number");
    }
    if let Some(meaning) = known(&key) {
        return Some(meaning);
    }
    // "Predecessor 2", "Resource 1", "R1".
    let stem = key.trim_end_matches(|each: char| each.is_ascii_digit());
    let repeats = |meaning: &Meaning| {
        matches!(meaning.role, Role::Predecessors | Role::Successors | Role::Resources)
    };
    if stem.len() < key.len() {
        return known(if matches!(stem, "r" | "res") { "resource" } else { stem }).filter(repeats);
    }
    if let Some((stem, _)) = split_unit(&key) {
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
pub(super) fn header_unit(header: &str) -> Option<TimeUnit> {
    let (title, remark) = split_remark(header);
    let last_word = || unit(title.rsplit_once([' ', '_', '/'])?.1);
    let ending = |text| Some(split_unit(&folded(text))?.1);
    unit(remark).or_else(|| ending(remark)).or_else(|| ending(title)).or_else(last_word)
}

fn look_up<T: Copy>(table: &[(T, &str)], word: &str) -> Option<T> {
    let word = folded(word);
    table
        .iter()
        .find(|entry| entry.1.split_ascii_whitespace().any(|each| each == word))
        .map(|entry| entry.0)
}

pub(super) fn unit(word: &str) -> Option<TimeUnit> {
    look_up(&UNITS, word)
}

pub(super) fn link_kind(code: &str) -> Option<LinkKind> {
    look_up(&LINK_CODES, code).filter(|_| code.chars().all(char::is_alphabetic))
}

/// Whether a cell says that there is nothing.
pub(super) fn is_nothing(cell: &str) -> bool {
    const WORDS: &str =
        "none na nan nil null keine keiner ninguna ninguno aucun aucune nod нет 없음";
    let is_dash = |each| "-–—/".contains(each);
    cell.chars().all(is_dash)
        || cell.len() < 10 && !cell.starts_with('#') && look_up(&[((), WORDS)], cell).is_some()
}

pub(super) fn is_yes(cell: &str) -> bool {
    look_up(&[((), "yes y true 1 x ja si oui да 예")], cell).is_some()
}

/// Whether a cell labels a row of sums.
pub(super) fn is_subtotal(cell: &str) -> bool {
    look_up(&[((), "subtotal subtotals zwischensumme soustotal 소계")], cell).is_some()
}

pub(super) fn is_total(cell: &str) -> bool {
    look_up(&[((), "total totals sum grandtotal summe gesamt suma итого 합계")], cell).is_some()
}
