//! Odd projects and bad files.

use crate::support::{Run, Scratch, workspace};

fn solve(content: impl AsRef<[u8]>, flags: &str) -> Run {
    let scratch = Scratch::new();
    scratch.write("file", content);
    scratch.run(format!("solve file {flags}").trim_end())
}

#[test]
fn each_listed_fixture_is_proved_at_its_optimum() {
    let mut table = csv::Reader::from_path(workspace("fixtures/best-known.csv")).unwrap();
    for row in table.deserialize() {
        let (set, file, _, optimum): (String, String, f64, f64) = row.unwrap();
        let content = std::fs::read(workspace("fixtures").join(set).join(&file)).unwrap();
        let result = solve(content, "--json --threads 1").exits(0).json();
        assert_eq!(result["status"], "optimal", "{file}");
        let cost = result.pointer("/objective/0/value").unwrap_or(&result["makespan"]);
        assert_eq!(cost.as_f64(), Some(optimum), "{file}");
    }
}

#[test]
fn an_empty_project_has_makespan_zero() {
    let result = solve("0 0\n", "--json --format patterson").exits(0).json();
    assert_eq!(result["status"], "optimal");
    assert_eq!(result["makespan"], 0);
    solve("0 0\n", "--format patterson").exits(0).prints("Makespan     0");
    solve("0 0\n", "--format patterson --gantt").exits(0).prints("Makespan     0");
}

#[test]
fn a_cycle_is_reported_with_its_tasks() {
    let ring = "4 0\n1 1 2\n1 1 3\n1 1 4\n1 1 2\n";
    let result = solve(ring, "--json").exits(1).json();
    assert_eq!(result["status"], "infeasible");
    let cause = result["cause"].as_str().unwrap();
    assert_eq!(
        [1, 2, 3, 4].map(|id| cause.contains(&format!("\"{id}\""))),
        [false, true, true, true]
    );
    solve(ring, "-o s.html").exits(1).prints(cause).remarks("s.html: not written");
}

#[test]
fn an_excess_demand_is_reported_with_its_task_and_resource() {
    solve("2 2\n5 3\n1 1 1 0\n1 1 4 0\n", "")
        .exits(1)
        .prints(r#"task "2" needs 4 units of resource "R2", whose capacity is 3"#);
}

#[test]
fn a_horizon_that_would_overflow_is_refused() {
    solve("2 0\n9000000000000000 0\n9000000000000000 0\n", "").refuses("horizon");
}

#[test]
fn a_truncated_file_gets_its_line() {
    solve("3 1\n4\n2 1 1 2\n5 2 1", "--format patterson").refuses("file: line 4");
    let small = std::fs::read_to_string(workspace("fixtures/projects/small.sm")).unwrap();
    solve(small.lines().take(27).collect::<Vec<_>>().join("\n"), "").refuses("file: line 27");
}

#[test]
fn other_problem_classes_are_refused_by_name() {
    let small = std::fs::read_to_string(workspace("fixtures/projects/small.sm")).unwrap();
    solve(small.replacen(":  1\n", ":  2\n", 1), "").refuses("multi-project");
}

#[test]
fn what_is_no_project_is_refused() {
    solve("", "").refuses("file: the file is empty");
    solve([0, 159, 146, 150, 0, 1, 2], "").refuses("error: file: ");
    let scratch = Scratch::new();
    scratch.run("solve absent.sm").refuses("absent.sm: cannot read");
    scratch.run("solve projects").refuses("projects: cannot read");
}

#[test]
fn bad_options_are_refused() {
    for (flags, cause) in [
        ("--time-limit -1", "expected seconds"),
        ("--memory-limit 512", "counts bytes"),
        ("--threads many", "--threads"),
        ("--start tomorrow", "is not a date"),
        ("--json --gantt", "cannot be used with"),
    ] {
        solve("1 0\n1 0\n", flags).refuses(cause);
    }
}
