//! The names of months and weekdays, in the languages whose headers are known.

use crate::formats::table::vocabulary::folded;

/// The shortest abbreviation of a month.
const MONTH_LETTERS: usize = 3;

const MONTHS: [&str; 12] = [
    "january januar janner enero janvier janeiro gennaio januari январь января",
    "february februar febrero fevrier fevereiro febbraio februari февраль февраля",
    "march marz mrz maerz marzo mars marco maart mrt март марта",
    "april abril avril aprile апрель апреля",
    "may mai mayo maio maggio mei май мая",
    "june juni junio juin junho giugno июнь июня",
    "july juli julio juillet julho luglio июль июля",
    "august agosto aout augustus август августа",
    "september septiembre setiembre septembre setembro settembre сентябрь сентября",
    "october oktober octubre octobre outubro ottobre октябрь октября",
    "november noviembre novembre novembro ноябрь ноября",
    "december dezember diciembre decembre dezembro dicembre декабрь декабря",
];

/// From Monday.
const WEEKDAYS: [&str; 7] = [
    "monday montag lunes lundi segunda lunedi maandag пн понедельник 월요일 月曜日 周一 星期一",
    "tuesday dienstag martes mardi terca martedi dinsdag вт вторник 화요일 火曜日 周二 星期二",
    "wednesday mittwoch miercoles mercredi quarta mercoledi woensdag среда 수요일 水曜日 周三 星期三",
    "thursday donnerstag jueves jeudi quinta giovedi donderdag чт четверг 목요일 木曜日 周四 星期四",
    "friday freitag viernes vendredi sexta venerdi vrijdag пт пятница 금요일 金曜日 周五 星期五",
    "saturday samstag sabado samedi sabato zaterdag сб суббота 토요일 土曜日 周六 星期六",
    "sunday sonntag domingo dimanche domenica zondag вс воскресенье 일요일 日曜日 周日 星期日",
];

/// The positions of the entries that have a name which opens with `word`.
fn entries_for<'a>(table: &'a [&str], word: &'a str) -> impl Iterator<Item = usize> {
    let fits = move |names: &str| names.split(' ').any(|name| name.starts_with(word));
    (0..table.len()).filter(move |&entry| fits(table[entry]))
}

/// The month, from 1, that `word` names or abbreviates.
pub(super) fn month(word: &str) -> Option<u32> {
    let word = Some(folded(word)).filter(|word| word.chars().count() >= MONTH_LETTERS)?;
    let mut months = entries_for(&MONTHS, &word);
    let first = months.next()?;
    months.next().is_none().then_some(first as u32 + 1)
}

/// The weekdays that `word` can mean, as a bit for each from Monday. `Di` is a Tuesday in German
/// and a Sunday in French.
pub(crate) fn weekdays(word: &str) -> u8 {
    let word = folded(word);
    // One Latin letter says too little.
    if word.len() < 2 { 0 } else { entries_for(&WEEKDAYS, &word).map(|day| 1 << day).sum() }
}
