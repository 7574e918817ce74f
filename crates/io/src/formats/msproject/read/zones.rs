//! Says what became of the time zones in a file's dates.

use crate::basics::xml::Element;
use crate::formats::msproject::fields::{converts_zone, home_zone};
use crate::plan::Findings;
use crate::time::{offset_text, parse_zoned};

/// The elements with dates that can change a schedule.
#[rustfmt::skip]
const DATED: [&str; 15] = [
    "StartDate", "StatusDate", "Start", "Finish", "ManualStart", "ManualFinish", "ActualStart",
    "ActualFinish", "Resume", "ConstraintDate", "Deadline", "FromDate", "ToDate", "AvailableFrom",
    "AvailableTo",
];

pub(super) fn report(root: Element, findings: &mut Findings) {
    let (home, mut first) = (home_zone(root), None);
    for element in root.descendants().filter(|element| DATED.contains(&element.name())) {
        let text = element.text();
        // Most dates end with their seconds, and need not be parsed once more.
        let may_be_zoned =
            text.get("2027-03-01T".len()..).is_some_and(|it| it.contains(['Z', '+', '-']));
        let zone = may_be_zoned.then(|| parse_zoned(&text).ok()?.1).flatten();
        let Some(zone) = zone else { continue };
        if home.is_some_and(|home| converts_zone(zone, home)) {
            let text = "dates in another time zone are converted to that of the project's start";
            findings.warn(element.line(), text, &offset_text(zone));
        } else if zone == *first.get_or_insert(home.unwrap_or(zone)) {
            findings.note("dates are read as on the clock of their time zone", &offset_text(zone));
        } else {
            let text = "time zones differ, as in summer, and each date is read as on its own clock";
            findings.warn(element.line(), text, &offset_text(zone));
        }
    }
}
