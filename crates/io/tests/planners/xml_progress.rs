//! Progress in Project XML and in `.gan` files: how it is read, and that writing keeps it.

use chainspan_io::{Format, Plan, ReadOptions, ReportFormat};
use fastrand::Rng;

use crate::ganttproject as gan;
use crate::xml_builder::{calendars, crew, element, fields, holiday, march, project, staff, task};
use crate::xml_cases::{case, compact};
use crate::{assert_warns, days, levelled, plan, plan_with, solved};

fn xml(plan: &Plan) -> String {
    levelled(plan, ReportFormat::MsProject)
}

/// The plan as a new file, without the one that it came from.
fn anew(original: &Plan) -> Plan {
    plan(original.render(Format::Json).unwrap())
}

fn status(date: &str) -> ReadOptions {
    ReadOptions::new().status_date(date.parse().unwrap())
}

/// The dates of every stretch of every task.
fn stretches(plan: &Plan) -> Vec<String> {
    let outcome = solved(plan);
    let dates = |(start, finish)| {
        let from = plan.start_date(start).unwrap();
        let to = if start == finish { from } else { plan.finish_date(finish).unwrap() };
        format!("{}..{}", &from.minute_string()[5..], &to.minute_string()[5..])
    };
    let all = plan.tasks().flat_map(|task| plan.stretches(outcome.schedule().unwrap(), task));
    all.map(dates).collect()
}

#[test]
fn what_remains_follows_the_status_date_the_calendars_and_the_gaps_through_every_file() {
    for (name, expected) in [
        ("remaining-work.xml", "1:1-26 2:29-2.4"),
        ("leave-while-started.xml", "1:1-19 2:22-26"),
        ("started-split.xml", "1:1-17 2:8-10"),
    ] {
        let original = plan(case(name));
        let written = xml(&original);
        let new = anew(&original);
        assert_eq!(xml(&plan(&written)), written);
        for text in [case(name), written, xml(&new), new.render(Format::MsProject).unwrap()] {
            let copy = plan(&text);
            assert_eq!((&*days(&copy), copy.warnings()), (expected, &[][..]), "{text}");
            assert_eq!(stretches(&copy), stretches(&original), "{text}");
        }
    }
    let split = plan(case("started-split.xml"));
    let changes = split.changes(solved(&split).schedule().unwrap()).unwrap();
    assert!(changes.overloaded_before().is_empty());
    assert_eq!(xml(&split).matches("TimephasedData>").count(), 8);
}

#[test]
fn a_remainder_that_moves_gets_its_dates_and_keeps_its_actuals() {
    let original = plan(case("remaining-work.xml"));
    for written in [xml(&original), compact(&xml(&anew(&original)))] {
        for pairs in [
            "Start=2027-03-01T08:00:00 Finish=2027-03-26T17:00:00",
            "Stop=2027-03-05T17:00:00 Resume=2027-03-22T08:00:00",
            "PercentComplete=50 ActualStart=2027-03-01T08:00:00 ActualDuration=PT40H0M0S",
            "Start=2027-03-01T08:00:00 Finish=2027-03-05T17:00:00 Unit=2 Value=PT40H0M0S",
            "Start=2027-03-05T17:00:00 Finish=2027-03-22T08:00:00 Unit=2 Value=PT0H0M0S",
        ] {
            assert!(written.contains(&fields(pairs)), "{pairs}\n{written}");
        }
    }
}

#[test]
fn each_way_of_stating_progress_is_read() {
    let with = |pairs: &str| {
        let begun = task(1, 80, &format!("{} {pairs}", march(1, 12)), &[]);
        days(&plan(project(&[begun], &fields("StatusDate=2027-03-12T17:00:00"))))
    };
    for (pairs, last) in [
        ("PercentComplete=70", 17),
        ("PercentComplete=70 ActualDuration=PT80H RemainingDuration=PT0H", 17),
        ("PercentComplete=70 ActualDuration=PT0H RemainingDuration=PT80H", 17),
        ("PercentComplete=70 ActualDuration=PT56H RemainingDuration=PT32H", 18),
        ("ActualStart=2027-03-01T08:00:00 RemainingDuration=PT16H", 16),
        ("ActualStart=2027-03-01T08:00:00 ActualDuration=PT72H", 15),
        ("ActualStart=2027-03-01T08:00:00 PercentComplete=0", 26),
        ("ActualStart=2027-03-01T08:00:00", 12),
        ("PercentComplete=100", 12),
    ] {
        assert_eq!(with(pairs), format!("1:1-{last}"), "{pairs}");
    }
}

#[test]
fn a_split_is_known_from_any_one_of_its_signs() {
    let (text, pause) =
        (case("started-split.xml"), "Stop=2027-03-02T17:00:00 Resume=2027-03-15T08:00:00");
    let unphased = text.replace("TimephasedData", "Other");
    for text in [text.replace(&fields(pause), ""), unphased.replace(&fields(pause), ""), unphased] {
        assert_eq!(stretches(&plan(&text)), stretches(&plan(case("started-split.xml"))));
    }
    let finished = text.replace("<PercentComplete>40", "<PercentComplete>100");
    assert_eq!((&*days(&plan(&finished)), plan(&finished).warnings()), ("1:1-17 2:8-10", &[][..]));
}

#[test]
fn the_callers_status_date_holds_though_nothing_has_begun_and_is_written() {
    let tasks = [task(1, 16, &format!("{} Manual=1", march(1, 2)), &[])];
    let text = project(&tasks, &fields("StatusDate=2027-03-05T17:00:00"));
    assert_eq!(days(&plan(&text)), "1:1-2");
    let given = plan_with(&text, status("2027-03-10"));
    assert_eq!([days(&given), days(&plan(xml(&given)))], ["1:10-11"; 2]);
    assert!(given.render(Format::MsProject).unwrap().contains("<StatusDate>2027-03-10T"));
}

#[test]
fn a_remainder_that_levelling_delayed_comes_back_with_more_capacity() {
    let half = |priority| format!("{} PercentComplete=50 Priority={priority}", march(1, 4));
    let tasks = [task(1, 32, &half(600), &[]), task(2, 32, &half(400), &[])];
    let rest =
        crew("MaxUnits=1", &[(1, 1.0), (2, 1.0)]) + &fields("StatusDate=2027-03-02T17:00:00");
    let original = plan(project(&tasks, &rest));
    let two = ReadOptions::new().capacity("Crew", 2.0);
    for written in [xml(&original), xml(&anew(&original))] {
        assert_eq!(days(&plan(&written)), "1:1-4 2:1-8");
        assert_eq!(days(&plan_with(&written, two.clone().keep_starts(true))), "1:1-4 2:1-8");
        let free = plan_with(&written, two.clone());
        assert_eq!([days(&free), days(&plan(xml(&free)))], ["1:1-4 2:1-4"; 2]);
    }
}

#[test]
fn a_deadline_before_the_projects_start_keeps_its_date() {
    let overdue = plan(project(&[task(1, 8, "Deadline=2027-02-24T17:00:00", &[])], ""));
    let missed = overdue.missed_due_dates(solved(&overdue).schedule().unwrap());
    assert!(overdue.describe_miss(&missed[0]).contains("due at 2027-02-24 17:00"));
}

#[test]
fn a_gan_keeps_its_progress() {
    let original = plan(case("gan-progress-lost.gan"));
    let written = compact(&original.render(Format::MsProject).unwrap());
    for pairs in [
        "PercentComplete=100 ActualStart=2027-03-01T08:00:00 ActualFinish=2027-03-03T17:00:00",
        "PercentComplete=50 ActualStart=2027-03-04T08:00:00 ActualDuration=PT8H0M0S",
    ] {
        assert!(written.contains(&fields(pairs)), "{written}");
    }
    assert_eq!([days(&original), days(&plan(written))], ["1:1-3 2:4-5"; 2]);
}

#[test]
fn a_levelled_gan_remembers_its_status_date() {
    let tasks =
        [gan::task(1, 1, 5, "complete='50'", "<depend id='2'/>"), gan::task(2, 8, 1, "", "")];
    for date in ["2027-03-10", "2027-03-09T11:00"] {
        let given = plan_with(gan::project(&tasks, ""), status(date));
        let written = levelled(&given, ReportFormat::GanttProject);
        assert!(written.contains("start='2027-03-01' duration='10' complete='50'"), "{written}");
        assert_eq!([days(&given), days(&plan(&written))], ["1:1-12 2:15-15"; 2]);
        assert_eq!(stretches(&plan(&written)), stretches(&given));
    }
}

#[test]
fn time_zones_are_named_and_far_ones_are_converted() {
    let with = |zone: &str| {
        let pairs = format!("ConstraintType=4 ConstraintDate=2027-03-02T22:00:00{zone}");
        plan(project(&[task(1, 8, &pairs, &[])], "").replace("</StartD", "+01:00</StartD"))
    };
    let same = with("+01:00");
    assert!(same.warnings().is_empty() && same.notes().iter().any(|it| it.contains("UTC+01:00")));
    assert_warns(&with("+02:00"), "each date is read as on its own clock");
    assert_warns(&with("+13:00"), "converted");
    assert_eq!(
        [same, with("+02:00"), with("+13:00")].map(|it| days(&it)),
        ["1:3-3", "1:3-3", "1:2-3"]
    );
}

#[test]
fn random_progress_reads_back_as_it_was_scheduled() {
    let mut split = 0;
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let random_task = |uid: u32| {
            let begun = format!("ActualStart=2027-03-0{}T08:00:00", rng.u8(1..4));
            let pairs = match rng.u8(..5) {
                0 => begun,
                1 => begun + " PercentComplete=100",
                2 => begun + rng.choice([" PercentComplete=0", " PercentComplete=50"]).unwrap(),
                3 => begun + " ActualDuration=PT4H RemainingDuration=PT20H",
                _ => String::new(),
            };
            let link = (uid > 1 && rng.bool()).then(|| rng.u32(1..uid).to_string());
            task(uid, 8 * rng.u32(1..5), &pairs, &Vec::from_iter(link.as_deref()))
        };
        let tasks = Vec::from_iter((1..=4).map(random_task));
        let leave = holiday("2027-03-09", "2027-03-10", "");
        let all = calendars(&[("UID=1", ""), ("UID=2 BaseCalendarUID=1", &leave)]);
        let assignments = Vec::from_iter((1..=4).map(|uid| (uid, rng.u32(1..3), "")));
        let rest = all + &staff(&["", "CalendarUID=2"], &assignments);
        let text = project(&tasks, &(rest + &element("StatusDate", "", "2027-03-04T17:00:00")));
        let original = plan_with(&text, status("2027-03-05"));
        split += usize::from(stretches(&original).len() > 4);
        for source in [anew(&original), original] {
            let written = xml(&source);
            let kept = plan_with(&written, ReadOptions::new().keep_starts(true));
            assert_eq!(stretches(&kept), stretches(&source), "seed {seed}\n{text}\n{written}");
            let finish = |plan: &Plan| plan.finish_date(solved(plan).makespan().unwrap());
            assert_eq!(finish(&plan(&written)), finish(&source), "seed {seed}\n{written}");
        }
    }
    assert!(split > 20, "{split}");
}

#[test]
fn a_schedule_with_modes_is_written_with_the_resources_that_it_chose() {
    let original = plan(
        r#"{"start": "2027-03-01", "resources": {"Ann": 1, "Bob": 1}, "tasks": [
            {"id": "1", "duration": 3, "uses": {"Ann": 1}},
            {"id": "2", "modes": [{"duration": 1, "uses": {"Ann": 1}},
                                  {"duration": 2, "uses": {"Bob": 1}}]}]}"#,
    );
    assert_eq!(crate::outline(&plan(xml(&original))), "1:3[Ann=1] 2:2[Bob=1] Ann=1 Bob=1");
}
