use chainspan_core::{Project, verify};
use chainspan_io::{ErrorKind, Plan};

use crate::{optimum, outline, plan, refused, solved};

#[test]
fn summaries_are_known_by_level_parent_code_or_indent() {
    for text in [
        "id,duration,level,after\nS,5,1,\nA,2,2,\nB,3,2,\nC,1,1,S",
        "id,duration,parent,after\nA,2,S,\nS,5,,\nC,1,,S\nB,3,S,",
        "id,duration,wbs,after\nS,5,1.0,\nA,2,1.1,\nB,3,1.2,\nC,1,2.0,S",
        "id,name,duration,after\nS,Phase,5,\nA,  Dig,2,\nB,  Pour,3,\nC, Clean,1,S",
    ] {
        let plan = plan(text);
        assert!(outline(&plan).starts_with("A:2 B:3 C:1 "), "{text}");
        let [summary] = plan.summaries() else { panic!("{text}") };
        assert_eq!((summary.id(), summary.tasks(), optimum(&plan)), ("S", 0..2, 4.0));
    }
}

#[test]
fn a_row_shorter_than_the_indented_rows_below_is_a_task() {
    let plan = plan("id,name,duration\nA,Survey,1\nB,    Design,4");
    assert_eq!(outline(&plan), "A:1 B:4");
}

#[test]
fn a_link_from_the_start_of_a_summary_is_exact() {
    let table =
        |second| format!("id,duration,level,after\nS,,1,\nA,2,2,\nB,3,2,{second}\nC,9,1,SSS+1");
    let chained = plan(table("A"));
    assert_eq!((optimum(&chained), chained.warnings().len()), (10.0, 0));
    assert_eq!(chained.project().group_links(), []);
    let unordered = plan(table(""));
    assert_eq!((optimum(&unordered), unordered.warnings().len()), (10.0, 0));
}

#[test]
fn links_between_summaries_grow_with_the_sum_of_their_sizes() {
    let tasks = |phase| (0..1000).map(|task| format!("{phase}{task},1,2,\n")).collect::<String>();
    let plan =
        plan(format!("id,duration,level,after\nP,,1,\n{}Q,,1,P\n{}", tasks('p'), tasks('q')));
    assert_eq!((plan.tasks().len(), plan.project().links().len()), (2000, 2001));
}

#[test]
fn an_outline_past_the_limit_is_refused() {
    let rows: String = (1..=102).map(|level| format!("{level},1,{level}\n")).collect();
    let error = refused(format!("id,duration,level\n{rows}"), &["line 103", "100 levels"]);
    assert_eq!(error.kind(), ErrorKind::TooLarge);
}

/// A random outline as CSV, and as a project that links every pair of tasks under two linked rows.
pub(crate) fn random_outline(rng: &mut fastrand::Rng) -> (String, Project) {
    let mut levels = vec![1];
    (0..rng.usize(2..9)).for_each(|row| levels.push(rng.usize(1..=levels[row] + 1)));
    let end = |row: usize| {
        (row + 1..levels.len()).find(|&next| levels[next] <= levels[row]).unwrap_or(levels.len())
    };
    let mut project = Project::builder();
    let crew = project.resource("Crew", 3);
    let (mut text, mut tasks) = ("id,level,duration,resources,after\n".to_owned(), Vec::new());
    let mut links = Vec::new();
    for (row, level) in levels.iter().enumerate() {
        let (duration, units) = (rng.i64(0..5), rng.u32(0..=3));
        let is_task = end(row) == row + 1;
        tasks.push(is_task.then(|| project.task("", duration, &[(crew, units)])));
        let work = if is_task { format!("{duration},Crew[{units} of 3]") } else { ",".to_owned() };
        let mut cell = Vec::new();
        for before in (0..row).filter(|&before| end(before) <= row) {
            if rng.u8(..4) == 0 {
                let lag = rng.i64(-2..3);
                cell.push(format!("{before}FS{lag:+}"));
                links.push((before, row, lag));
            }
        }
        text += &format!("{row},{level},{work},{}\n", cell.join(";"));
    }
    for (before, after, lag) in links {
        for &from in tasks[before..end(before)].iter().flatten() {
            for &to in tasks[after..end(after)].iter().flatten() {
                project.link(from, to, Default::default(), lag);
            }
        }
    }
    (text, project.build().unwrap())
}

#[test]
fn links_on_summaries_bind_every_task_inside() {
    for seed in 0..300 {
        let (text, expanded) = random_outline(&mut fastrand::Rng::with_seed(seed));
        let (plan, expanded) = (plan(&text), Plan::from(expanded));
        assert_eq!(optimum(&plan), optimum(&expanded), "seed {seed}\n{text}");
        let starts = solved(&expanded).schedule().unwrap().starts().to_vec();
        let completed = plan.schedule_from_starts(starts).unwrap();
        assert_eq!(verify(plan.project(), &completed), Ok(()), "seed {seed}\n{text}");
    }
}

#[test]
fn as_late_as_possible_on_a_summary_is_warned_of() {
    let table = "WBS,Task,Duration,Constraint Type\n1,Shell,,As Late As Possible\n1.1,Walls,2,";
    crate::assert_warns(&crate::plan(table), "of a summary is not honoured");
}
