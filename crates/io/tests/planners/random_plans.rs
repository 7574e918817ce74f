//! Random plans with several calendars, checked against a count of the hours one by one.

use chainspan_core::{Limit, Outcome, verify};
use chainspan_io::{DateTime, Format, ReportFormat};
use fastrand::Rng;

use crate::explained_files::{Counts, check};
use crate::sheets::workbook_of;
use crate::xml_builder::{calendars, holiday, project, staff, task, week};
use crate::{assert_warns, levelled, plan, solved};

/// Hours count from the midnight that opens Monday, 1 March 2027.
type Hour = i64;
const PROJECT_START: Hour = 8;

#[derive(Clone, Copy, PartialEq)]
enum Works {
    Weekdays,
    /// Weekdays, but not from the 3rd to the 9th.
    WithLeave,
    SixDays,
    Always,
}

impl Works {
    fn at(self, hour: Hour) -> bool {
        let day = hour.div_euclid(24);
        let in_office = matches!(hour.rem_euclid(24), 8..=11 | 13..=16);
        match self {
            Self::Weekdays => in_office && day.rem_euclid(7) < 5,
            Self::WithLeave => Self::Weekdays.at(hour) && !(2..9).contains(&day),
            Self::SixDays => in_office && day.rem_euclid(7) < 6,
            Self::Always => true,
        }
    }

    fn between(self, from: Hour, to: Hour) -> i64 {
        let count = |from, to| (from..to).filter(|&hour| self.at(hour)).count() as i64;
        count(from, to) - count(to, from)
    }

    fn after(self, start: Hour, work: i64) -> Hour {
        (start..).filter(|&hour| self.at(hour)).nth(work as usize - 1).unwrap() + 1
    }
}

struct Link {
    from: usize,
    /// Project's code: 0 FF, 1 FS, 2 SF, 3 SS.
    kind: u8,
    lag: i64,
    is_elapsed: bool,
}

struct Task {
    hours: i64,
    works: Works,
    links: Vec<Link>,
}

fn random_tasks(rng: &mut Rng) -> Vec<Task> {
    let random_task = |index: usize| {
        let link = |_| Link {
            from: rng.usize(..index),
            kind: rng.choice([0, 1, 1, 2, 3]).unwrap(),
            lag: rng.choice([0, 0, 4, 8, 24, -4, -8]).unwrap(),
            is_elapsed: rng.u8(..4) == 0,
        };
        let links = (0..index.min(2)).map(link).collect();
        let all =
            [Works::Weekdays, Works::Weekdays, Works::WithLeave, Works::SixDays, Works::Always];
        Task { hours: 4 * rng.i64(1..8), works: rng.choice(all).unwrap(), links }
    };
    (0..5).map(random_task).collect()
}

fn xml(tasks: &[Task], assignments: &[(u32, u32, &str)]) -> String {
    let element = |(each, uid): (&Task, u32)| {
        let links = each.links.iter().map(|Link { from, kind, lag, is_elapsed }| {
            let format = 5 + u8::from(*is_elapsed);
            format!("{} Type={kind} LinkLag={} LagFormat={format}", from + 1, lag * 600)
        });
        let links: Vec<String> = links.collect();
        let pairs = ["", "CalendarUID=2", "CalendarUID=3", "DurationFormat=6"][each.works as usize];
        task(uid, each.hours as u32, pairs, &Vec::from_iter(links.iter().map(String::as_str)))
    };
    let leave = holiday("2027-03-03", "2027-03-09", "");
    let all = calendars(&[("UID=1", ""), ("UID=2", &leave), ("UID=3", &week(&[2, 3, 4, 5, 6, 7]))]);
    let elements: Vec<String> = tasks.iter().zip(1..).map(element).collect();
    project(&elements, &(all + &staff(&[""], assignments)))
}

/// Whether a task with this span meets `link`, whose predecessor has the span `before`.
fn meets(task: &Task, link: &Link, before: (Hour, Hour), span: (Hour, Hour)) -> bool {
    let from = if link.kind <= 1 { before.1 } else { before.0 };
    let to = if matches!(link.kind, 0 | 2) { span.1 } else { span.0 };
    let counted = match task.works {
        _ if link.is_elapsed && link.lag != 0 => Works::Always,
        Works::Always => Works::Weekdays,
        own => own,
    };
    match link.lag {
        0 if link.kind != 2 => to >= from,
        1.. => to >= counted.after(from, link.lag),
        // An evening counts as the next morning, unless the task could work in between.
        _ => {
            let works_apart = (0..24 * 14).any(|hour| task.works.at(hour) && !counted.at(hour));
            let spare = counted.between(from, to) - link.lag;
            to >= from || spare > 0 || spare == 0 && (counted.at(to) || !works_apart)
        }
    }
}

fn hour_of(date: DateTime) -> Hour {
    let days_before = [0, 31, 61, 92][usize::from(date.month()) - 3];
    24 * (days_before + Hour::from(date.day()) - 1) + Hour::from(date.hour())
}

#[test]
fn without_resources_each_task_starts_at_the_first_hour_that_its_links_allow() {
    let mut exact = 0;
    for seed in 0..150 {
        let tasks = random_tasks(&mut Rng::with_seed(seed));
        let plan = plan(xml(&tasks, &[]));
        let outcome = solved(&plan);
        let dates = plan.tasks().map(|id| plan.dates(outcome.schedule().unwrap(), id).unwrap());
        let spans: Vec<_> =
            dates.map(|(start, finish)| (hour_of(start), hour_of(finish))).collect();
        for (task, &span) in tasks.iter().zip(&spans) {
            let is_allowed = |&start: &Hour| {
                let span = (start, task.works.after(start, task.hours));
                task.works.at(start)
                    && task.links.iter().all(|it| meets(task, it, spans[it.from], span))
            };
            assert_eq!(span.1, task.works.after(span.0, task.hours), "seed {seed}");
            assert!(
                is_allowed(&span.0),
                "seed {seed}: {span:?} of {spans:?}\n{}",
                xml(&tasks, &[])
            );
            if plan.warnings().is_empty() {
                assert_eq!(
                    (PROJECT_START..).find(is_allowed),
                    Some(span.0),
                    "seed {seed}: {spans:?}\n{}",
                    xml(&tasks, &[])
                );
            }
        }
        exact += usize::from(plan.warnings().is_empty());
    }
    assert!(exact > 75, "{exact}");
}

#[test]
fn a_levelled_plan_reads_back_with_dates_that_follow_from_it() {
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let tasks = random_tasks(&mut rng);
        let shares = ["", "", "Work=PT2H0M0S", "Delay=1200", "Delay=600 Work=PT2H0M0S"];
        let assignments: Vec<_> =
            (1..=5).map(|uid| (uid, 1, rng.choice(shares).unwrap())).collect();
        let original = plan(xml(&tasks, &assignments));
        let outcome = solved(&original);
        let is_assumed = matches!(outcome, Outcome::Stopped { why: Limit::Assumptions, .. });
        assert!(outcome.is_optimal() || is_assumed, "seed {seed}: {outcome:?}");
        if is_assumed {
            assert_warns(&original, "shorter schedule may exist");
        }

        let result = levelled(&original, ReportFormat::Json);
        let completed = original.read_schedule_bytes(result).unwrap();
        assert_eq!(verify(original.project(), &completed), Ok(()), "seed {seed}");
        assert_eq!(completed.makespan(), outcome.makespan().unwrap(), "seed {seed}");

        let copy = plan(levelled(&original, ReportFormat::MsProject));
        let is_stored = |warning: &&chainspan_io::Warning| warning.message().contains("stored");
        assert_eq!(copy.warnings().iter().find(is_stored), None, "seed {seed}");
        let changes = copy.changes(solved(&copy).schedule().unwrap()).unwrap();
        assert_eq!(
            (changes.overloaded_before(), changes.days_added()),
            (&[][..], 0.0),
            "seed {seed}"
        );

        let through_workbook = plan(workbook_of(&original));
        assert_eq!(through_workbook.project(), original.project(), "seed {seed}");

        let as_json = plan(original.render(Format::Json).unwrap());
        assert_eq!(solved(&as_json).makespan(), outcome.makespan(), "seed {seed}");
    }
}

#[test]
fn explanations_see_through_lags_leads_and_parts() {
    let mut counts = Counts::default();
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let tasks = random_tasks(&mut rng);
        let shares = ["", "Work=PT2H0M0S", "Delay=1200", "Delay=600 Work=PT2H0M0S"];
        let assignments = Vec::from_iter((1..=5).map(|uid| (uid, 1, rng.choice(shares).unwrap())));
        let plan = plan(xml(&tasks, &assignments));
        println!("seed {seed}");
        check(&plan, solved(&plan).schedule().unwrap(), &mut counts);
    }
    assert!(counts.causes["link"] > 20 && counts.causes["resource"] > 20, "{counts:?}");
}
