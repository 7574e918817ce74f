//! Damaged files never panic a reader or a writer, and a truncated one is not misread.
//!
//! `CHAINSPAN_FUZZ_ROUNDS` sets how many mutations of each sample are tried.

use chainspan_core::{solve, verify};
use chainspan_io::{Format, GanttOptions, Plan, ReadOptions, Report, ReportFormat, read_all_bytes};
use fastrand::Rng;

use crate::{
    CLOSED_JOBS, COLLECTION, FLEXIBLE_SHOP, FLOW_SHOP, MM, OPEN_SHOP, PROJECT_MODES, PROJECT_V1,
    PROJECT_V2, RCP, SCH, SCHEDULE_V1, SHOP, SM, TAILLARD, no_time, plan,
};

const SAMPLES: [(&str, Format); 14] = [
    (SM, Format::Psplib),
    (RCP, Format::Patterson),
    (SHOP, Format::JobShop),
    (COLLECTION, Format::OrLibrary),
    (TAILLARD, Format::Taillard),
    (FLOW_SHOP, Format::FlowShop),
    (SCH, Format::RcpspMax),
    (PROJECT_V1, Format::Json),
    (PROJECT_V2, Format::Json),
    (PROJECT_MODES, Format::Json),
    (MM, Format::MultiMode),
    (FLEXIBLE_SHOP, Format::FlexibleShop),
    (OPEN_SHOP, Format::OpenShop),
    (CLOSED_JOBS, Format::JobShop),
];

fn rounds() -> u64 {
    std::env::var("CHAINSPAN_FUZZ_ROUNDS").map_or(200, |rounds| rounds.parse().unwrap())
}

fn mutated(sample: &str, rng: &mut Rng) -> Vec<u8> {
    const NUMBERS: [&str; 12] = [
        "0",
        "1",
        "2",
        "7",
        "-1",
        "0.001",
        "9999",
        "1000000",
        "4294967295",
        "4503599627370496",
        "18446744073709551615",
        "1e308",
    ];
    const MARKS: [&str; 10] =
        ["\n", " ", "\t", "#", "[", "\"", "é", "\u{1b}", "null", "\ninstance x\n"];
    let mut bytes = sample.as_bytes().to_vec();
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(..=bytes.len());
        let end = bytes.len().min(at + rng.usize(..40));
        let find = |from: usize, is: fn(&u8) -> bool| {
            from + bytes[from..].iter().take_while(|byte| !is(byte)).count()
        };
        let digits = find(at, u8::is_ascii_digit);
        let (range, with) = match rng.u8(..8) {
            0 => (at..end, Vec::new()),
            1 => (at..at, bytes[at..end].to_vec()),
            2 => (at..end.min(at + 1), vec![rng.u8(..)]),
            3 => (at..at, MARKS[rng.usize(..MARKS.len())].into()),
            4 => (at..find(at, |&byte| byte == b'\n'), Vec::new()),
            _ => (
                digits..find(digits, |byte| !byte.is_ascii_digit()),
                NUMBERS[rng.usize(..NUMBERS.len())].into(),
            ),
        };
        bytes.splice(range, with);
    }
    bytes
}

/// Whatever is read can be written, and whatever is written can be read.
fn exercise(plan: &Plan) {
    for format in
        [Format::Psplib, Format::Patterson, Format::RcpspMax, Format::JobShop, Format::Json]
    {
        if let Ok(text) = plan.render(format) {
            assert_eq!(crate::plan(&text).format(), Some(format), "{text}");
        }
    }
    for format in [Format::MultiMode, Format::FlexibleShop, Format::OpenShop] {
        if let Ok(text) = plan.render(format) {
            read_all_bytes(&text, &ReadOptions::new().format(format)).expect(&text);
        }
    }
    let outcome = solve(plan.project(), &no_time());
    let report = Report::new(plan, &outcome);
    let json = report.render(ReportFormat::Json).unwrap();
    assert_eq!(report.gantt(&GanttOptions::new()).is_ok(), outcome.schedule().is_some());
    assert_eq!(plan.read_schedule_bytes(json).is_ok(), outcome.schedule().is_some());
    let page = report.render(ReportFormat::Html).unwrap();
    assert!(!page.contains("NaN") && !page.contains("\"inf"), "{page}");
}

#[test]
fn mutations_end_in_a_plan_or_a_printable_error() {
    let (mut read, mut refused) = (0, 0);
    for (sample, format) in SAMPLES {
        for seed in 0..rounds() {
            let bytes = mutated(sample, &mut Rng::with_seed(seed));
            let forced = SAMPLES[seed as usize % SAMPLES.len()].1;
            let options = [
                ReadOptions::new(),
                ReadOptions::new().format(format),
                ReadOptions::new().format(forced),
            ];
            for (attempt, options) in options.iter().enumerate() {
                match read_all_bytes(&bytes, options) {
                    Ok(plans) => {
                        read += 1;
                        plans.iter().filter(|_| attempt == 0).for_each(exercise);
                    }
                    Err(error) => {
                        refused += 1;
                        assert!(!error.to_string().contains(char::is_control), "{error:?}");
                    }
                }
            }
        }
    }
    println!("{read} read, {refused} refused");
    assert!(read > rounds() && refused > rounds());
}

#[test]
fn mutated_schedules_end_in_a_verdict_or_an_error() {
    let plan = plan(PROJECT_V1);
    let read =
        |seed| plan.read_schedule_bytes(mutated(SCHEDULE_V1, &mut Rng::with_seed(seed))).ok();
    let verdicts: Vec<_> =
        (0..rounds()).filter_map(read).map(|read| verify(plan.project(), &read)).collect();
    assert!(verdicts.iter().any(Result::is_ok) && verdicts.iter().any(Result::is_err));
}

#[test]
fn a_truncated_file_is_refused_or_gives_only_whole_instances() {
    for (sample, format) in SAMPLES {
        let whole = read_all_bytes(sample, &ReadOptions::new()).unwrap();
        for cut in 0..sample.len() {
            for options in [ReadOptions::new(), ReadOptions::new().format(format)] {
                let plans = read_all_bytes(&sample[..cut], &options).unwrap_or_default();
                for (found, expected) in plans.iter().zip(&whole) {
                    // A few numbers between tabs are a sound task list, whose reading is noted.
                    let is_list = found.format() == Some(Format::Csv) && !found.notes().is_empty();
                    let is_told = !found.warnings().is_empty() || is_list && cut < 30;
                    assert!(
                        found.project() == expected.project() || is_told,
                        "misread:\n{}",
                        &sample[..cut]
                    );
                }
            }
        }
    }
}
