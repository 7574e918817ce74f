//! `inspect`, `verify`, `convert`, and the program's own documentation.

use serde_json::json;

use crate::support::{Scratch, workspace};

const COMMANDS: [&str; 10] = [
    "solve",
    "inspect",
    "verify",
    "check",
    "convert",
    "batch",
    "summary",
    "template",
    "completions",
    "man",
];

#[test]
fn inspect_gives_the_shape_of_a_project() {
    let scratch = Scratch::new();
    (scratch.run("inspect projects/two-chains.rcp").exits(0))
        .prints("6 tasks, 1 resource")
        .prints("Critical path  9\nWidth          2\nGrid           100 points")
        .prints("1 > 2 > 3");
    let shape = scratch.run("inspect projects/two-chains.rcp --json").json();
    assert_eq!([&shape["width"], &shape["critical_path"], &shape["grid_points"]], [2, 9, 100]);
    assert_eq!(shape["resources"], json!([{"name": "R1", "capacity": 3}]));
    assert!(shape["chains"].as_array().unwrap().contains(&json!(["4", "5", "6"])));

    scratch.write("ring.rcp", "2 0\n1 1 2\n1 1 1\n");
    scratch.run("inspect ring.rcp").exits(1).prints("cycle");
}

#[test]
fn verify_says_what_is_violated_and_when() {
    let scratch = Scratch::new();
    let verify = |starts: &str, flag: &str| {
        scratch.write("s.json", starts);
        scratch.run(&format!("verify projects/two-chains.rcp s.json{flag}"))
    };
    verify("[0, 3, 5, 9, 11, 15]", "").exits(0).prints("valid: the makespan is 18");
    (verify("[0, 2, 5, 9, 11, 15]", "").exits(1))
        .prints(r#"invalid: task "2" starts at 2, but its link from task "1" allows 3"#);
    let overload = verify("[0, 3, 5, 8, 11, 15]", " --json").exits(1).json();
    assert_eq!(overload["valid"], false);
    assert!(overload["violation"].as_str().unwrap().contains(r#""R1" is over capacity at time 8"#));
    verify("[0, 3]", "").refuses("2 starts for 6 tasks");
}

#[test]
fn convert_keeps_the_optimum_or_refuses() {
    let scratch = Scratch::new();
    for target in ["p.json", "p.csv", "p.xml", "p.rcp", "p.sm"] {
        scratch.run(&format!("convert projects/small.sm {target}")).exits(0);
        assert_eq!(
            scratch.run(&format!("solve {target} --json")).json()["makespan"],
            11,
            "{target}"
        );
    }
    scratch.run("convert projects/small.sm p.jss").refuses("small.sm");
    assert!(!scratch.path("p.jss").exists());
    scratch
        .run("convert projects/small.sm - --to patterson")
        .exits(0)
        .prints(&scratch.read("p.rcp"));
    scratch.run("convert projects/small.sm -").refuses("--to");
}

#[test]
fn every_command_has_examples_completions_and_a_part_in_the_man_page() {
    let scratch = Scratch::new();
    let page = scratch.run("man").exits(0).prints(".TH chainspan 1").prints("EXIT STATUS").stdout;
    for command in COMMANDS {
        let help = scratch.run(&format!("{command} --help")).exits(0).stdout;
        assert!(help.split_once("Examples:").unwrap().1.contains(&format!("chainspan {command}")));
        assert!(page.contains(&format!("CHAINSPAN {}", command.to_uppercase())));
    }
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        scratch.run(&format!("completions {shell}")).exits(0).prints("time-limit");
    }
}

#[test]
fn the_manual_names_every_option() {
    let page = |name: &str| std::fs::read_to_string(workspace("docs").join(name)).unwrap();
    let (scratch, manual) = (Scratch::new(), page("cli.md") + &page("batch.md"));
    for command in COMMANDS {
        let help = scratch.run(&format!("{command} -h")).stdout;
        let words = help.split(|c: char| !c.is_ascii_alphabetic() && c != '-');
        for option in words.filter(|word| word.starts_with("--")) {
            assert!(manual.contains(option), "{command} {option}");
        }
    }
}
