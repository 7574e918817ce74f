//! Mutated and truncated files are read or refused. `CHAINSPAN_FUZZ_ROUNDS` sets how many.

use chainspan_io::{Format, ReadOptions, read_bytes};
use fastrand::Rng;

use crate::ganttproject::SHED;
use crate::projectlibre::pod;
use crate::table_constraints::CONSTRAINED;
use crate::workbooks::{STYLED, parts, zip};
use crate::xml_builder::{
    calendars, crew, element, fields, holiday, march, project, staff, task, week,
};
use crate::{levelled, plan};

const TABLES: [&str; 4] = [
    "Plan\n\nID,Task,Duration,Predecessors,Resources,Release,Actual start,Project start,Working times\n\
     1,Phase,,,,,,2027-03-01,day 7h; Sat 08:00-12:00; 2027-03-02 off\n2,  Dig,1d 4h,,\"Crew[2], Crane[50%]\",,1\n\
     3,  Pour,2 days,2SS+50%,Crew x2,08.03.2027\n4,Clean,1:30,\"1FF-1d, 3\",Crew\n\nResource,Capacity\nCrew,3\n",
    "WBS;Vorgang;Dauer (h);Vorgänger;Kran (2)\n1;Rohbau;;;\n1.1;Graben;1,5;;1\n1.2;Gießen;2;1.1AA+0,5;2\n",
    "A,4\nB,5,A\nC,2,A,B\n",
    "Task\tStart\tEnd\tParent\tSuccessors\nDig\t3/1/2027\t3/15/2027\t\tPour\nPour\t3/1/27 8:00 AM\t3/2/27\t\t\n",
];

#[rustfmt::skip]
const TOKENS: &[&str] = &[
    "0", "1", "2", "7", "-1", "0.001", "1e18", "999999999999", "9223372036854775807", "NaN", "\"", "'", ",",
    ";", "\n", "\r", "[", "]", "(", "<", ">", "/>", "&", "&#0;", "%", "é", "，", "\u{feff}", "  ", ".",
    "SS", "-", "0001-01-02T00:00:00", "9999-12-31T23:59:59", "PT277777777H",
];

fn xml_samples() -> Vec<String> {
    let tasks = [
        task(1, 8, "ID=1 OutlineLevel=1 ConstraintType=4 ConstraintDate=2027-03-02T08:00:00", &[]),
        task(2, 8, "ID=2 OutlineLevel=2 ActualStart=2027-02-26T08:00:00 PercentComplete=5", &[]),
        task(
            3,
            24,
            "ID=3 OutlineLevel=2 DurationFormat=8 Manual=1 Start=2027-03-01T08:00:00",
            &["2"],
        ),
        task(
            4,
            8,
            "ID=4 ConstraintType=3 ConstraintDate=2027-03-12T17:00:00",
            &["1 Type=3 LinkLag=50 LagFormat=19"],
        ),
    ];
    let calendar = element(
        "Calendar",
        "UID=1",
        &holiday("2027-03-02", "2027-06-01", "Type=5 MonthItem=4 Period=1"),
    );
    let rest = element("Calendars", "", &calendar) + &crew("MaxUnits=1", &[(2, 1.5), (3, 0.5)]);
    vec![project(&tasks, &rest), levelled(&plan(TABLES[1]), chainspan_io::ReportFormat::MsProject)]
}

/// A plan with every setting that levelling honours.
fn xml_with_settings() -> String {
    let inner = project(&[task(1, 8, "", &[])], &staff(&[""], &[(1, 1, "")]));
    let tasks = [
        task(1, 0, &format!("OutlineLevel=1 Manual=1 {}", march(1, 9)), &[]),
        task(2, 16, &format!("OutlineLevel=2 PercentComplete=50 {}", march(1, 2)), &[]),
        task(3, 24, &format!("OutlineLevel=2 Priority=1000 {}", march(3, 10)), &["2"]),
        task(4, 0, "OutlineLevel=1 Deadline=2027-03-12T17:00:00", &["1 LinkLag=-2400"]),
        task(5, 8, "OutlineLevel=2 CalendarUID=3 Priority=700 LevelingDelay=4800", &["3 Type=2"]),
        task(6, 16, "OutlineLevel=2 ConstraintType=5 ConstraintDate=2027-03-11T08:00:00", &["5"]),
        element("Task", "UID=7 OutlineLevel=1 IsSubproject=1", &inner),
    ];
    let leave = holiday("2027-03-04", "2027-03-08", "Type=1 Period=1");
    let all = calendars(&[
        ("UID=1", ""),
        ("UID=2 BaseCalendarUID=1", &leave),
        ("UID=3", &week(&[2, 4, 7])),
    ]);
    let resources = ["CalendarUID=2 CanLevel=1", "AvailableFrom=2027-03-03T00:00:00", "MaxUnits=2"];
    let assignments = [
        (2, 1, "Units=1"),
        (3, 1, &*march(3, 9)),
        (3, 2, "Units=0.5 PeakUnits=1 Work=PT24H0M0S"),
        (4, 3, "Units=1"),
        (6, 2, "Units=2 Delay=2400 Work=PT8H0M0S"),
        (3, 3, "Units=2"),
    ];
    project(
        &tasks,
        &(all + &staff(&resources, &assignments) + &fields("StatusDate=2027-03-02T17:00:00")),
    )
}

/// Gives some elements another value of their own type, so that the file stays readable.
fn with_other_values(sample: &str, rng: &mut Rng) -> Vec<u8> {
    let other = |piece: &str, rng: &mut Rng| {
        let (tag, value) = piece.split_once('>').filter(|(tag, _)| *tag != "UID")?;
        let value = match value.as_bytes() {
            [b'P', b'T', ..] => format!("PT{}H{}M", rng.u8(..50), rng.choice([0, 0, 7])?),
            [b'2', b'0', b'2', b'7', b'-', ..] => {
                format!("2027-0{}-{:02}T{:02}:00:00", rng.u8(2..5), rng.u8(1..29), rng.u8(..24))
            }
            [b'0'..=b'9' | b'-', ..] => rng.choice([0, 1, 2, 3, 4, 7, 1000, -4800])?.to_string(),
            _ => return None,
        };
        Some(format!("{tag}>{value}"))
    };
    let changed =
        |piece| if rng.u8(..25) == 0 { other(piece, rng) } else { None }.unwrap_or(piece.into());
    sample.split('<').map(changed).collect::<Vec<String>>().join("<").into_bytes()
}

fn mutated(sample: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = sample.to_vec();
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(..=bytes.len());
        let end = bytes.len().min(at + rng.usize(..12));
        let token = rng.choice(TOKENS).unwrap().bytes();
        match rng.u8(..12) {
            0 => bytes.truncate(at),
            1 => drop(bytes.drain(at..end)),
            2 => drop(bytes.splice(at..end.min(at + 1), [rng.u8(..)])),
            3 => drop(
                bytes.splice(at..at, sample[at.min(sample.len())..end.min(sample.len())].to_vec()),
            ),
            4 | 5 => drop(bytes.splice(at..at, token)),
            // Replacing a whole value keeps the syntax sound, and so reaches further.
            _ => {
                let is_mark = |byte: &u8| b"<>,;\t\n'".contains(byte);
                let digit =
                    bytes[at..].iter().position(u8::is_ascii_digit).map_or(at, |found| at + found);
                let start = bytes[..digit].iter().rposition(is_mark).map_or(0, |mark| mark + 1);
                let end =
                    bytes[digit..].iter().position(is_mark).map_or(digit, |mark| digit + mark);
                bytes.splice(start..end, token);
            }
        }
    }
    bytes
}

/// Also writes all that can be read, and reads that again.
fn fuzz(format: Format, mut case: impl FnMut(&mut Rng) -> Vec<u8>) {
    let rounds =
        std::env::var("CHAINSPAN_FUZZ_ROUNDS").map_or(600, |rounds| rounds.parse().unwrap());
    let mut accepted = 0;
    for seed in 0..rounds {
        let bytes = case(&mut Rng::with_seed(seed));
        let options =
            if seed % 2 == 0 { ReadOptions::new() } else { ReadOptions::new().format(format) };
        let exercise = || {
            let Ok(plan) = read_bytes(&bytes, &options) else { return 0 };
            for text in
                [Format::Csv, Format::MsProject].into_iter().flat_map(|format| plan.render(format))
            {
                let copy = read_bytes(&text, &ReadOptions::new())
                    .unwrap_or_else(|error| panic!("{error}\n{text}"));
                assert_eq!(copy.tasks().len(), plan.tasks().len(), "{text}");
            }
            let limits =
                chainspan_core::Limits::default().threads(1).time(std::time::Duration::ZERO);
            let outcome = chainspan_core::solve(plan.project(), &limits);
            let report = chainspan_io::Report::new(&plan, &outcome);
            let changes = outcome.schedule().and_then(|schedule| plan.changes(schedule));
            assert!(
                changes.is_none_or(|it| it.tasks_later() + it.tasks_sooner() <= plan.tasks().len())
            );
            if let Ok(text) = report.render(chainspan_io::ReportFormat::MsProject) {
                read_bytes(&text, &ReadOptions::new())
                    .unwrap_or_else(|error| panic!("{error}\n{text}"));
            }
            1
        };
        let result = std::panic::catch_unwind(exercise);
        accepted +=
            result.unwrap_or_else(|_| panic!("seed {seed}: {}", String::from_utf8_lossy(&bytes)));
    }
    println!("{format}: {accepted} of {rounds} mutants were read");
    assert!(accepted > rounds / 20 && accepted < rounds);
}

#[test]
fn csv() {
    TABLES.iter().for_each(|table| assert!(plan(table).tasks().len() > 1));
    fuzz(Format::Csv, |rng| mutated(rng.choice(TABLES).unwrap().as_bytes(), rng));
}

#[test]
fn ms_project() {
    let samples = xml_samples();
    fuzz(Format::MsProject, |rng| mutated(rng.choice(&samples).unwrap().as_bytes(), rng));
}

#[test]
fn ms_project_settings() {
    let sample = xml_with_settings();
    assert!(crate::solved(&plan(&sample)).is_optimal());
    fuzz(Format::MsProject, |rng| with_other_values(&sample, rng));
}

#[test]
fn exports() {
    let samples = [
        include_str!("tables/asana-style.csv"),
        include_str!("tables/jira-style.csv"),
        include_str!("tables/p6-style.csv"),
        include_str!("tables/year-first-dates.csv"),
        include_str!("tables/row-per-link.csv"),
        CONSTRAINED,
        "ID,Duration,After,Project start\n1,1 eday,,2027-03-01\n2,4h,1FS+2 ehrs,\n",
    ];
    fuzz(Format::Csv, |rng| mutated(rng.choice(samples).unwrap().as_bytes(), rng));
}

#[test]
fn ganttproject() {
    let vacation =
        "<vacations><vacation start='2027-03-02' end='2027-03-04' resourceid='0'/></vacations>";
    // Values in single quotes are replaced whole.
    let sample = (SHED.replace('"', "'").replace("<vacations/>", vacation))
        .replace("year='2027'", "year=''")
        .replace("priority='2'", "thirdDate='2027-03-01' thirdDate-constraint='1'")
        .replace("duration='2' complete='0'", "duration='2' complete='50'");
    fuzz(Format::GanttProject, |rng| mutated(sample.as_bytes(), rng));
}

#[test]
fn projectlibre() {
    // The XML has a test of its own, so the damage goes to what lies before it.
    let (opening, xml) = (pod(""), xml_samples().swap_remove(1));
    fuzz(Format::ProjectLibre, |rng| [mutated(&opening, rng), xml.clone().into_bytes()].concat());
}

#[test]
fn xlsx() {
    fuzz(Format::Xlsx, |rng| {
        let mut parts = parts(&STYLED);
        if rng.bool() {
            return mutated(&zip(&parts, None), rng);
        }
        let part = rng.choice(&mut parts).unwrap();
        part.1 = String::from_utf8_lossy(&mutated(part.1.as_bytes(), rng)).into_owned();
        zip(&parts, None)
    });
}
