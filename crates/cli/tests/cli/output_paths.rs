//! Writing loses nothing: not an old file, a link, or what a stream already holds.

use crate::support::{Scratch, chains};

#[test]
fn a_failed_write_leaves_the_old_file_whole() {
    let scratch = Scratch::new();
    scratch.write("out/old.json", "old");
    scratch.write("long.rcp", chains(500, 1));
    let limited = |words: &str| scratch.bash(&format!("ulimit -f 1; chainspan {words}")).exits(2);
    limited("solve long.rcp -o out/old.json").remarks("old.json: cannot write").prints("optimal");
    limited("convert long.rcp out/old.json").remarks("old.json: cannot write");
    assert_eq!(scratch.read("out/old.json"), "old");
    assert_eq!(std::fs::read_dir(scratch.path("out")).unwrap().count(), 1);

    limited("batch projects -o r.jsonl").remarks("r.jsonl: cannot write");
    assert!((1..6).contains(&scratch.rows("r.jsonl").len()));
    scratch.run("batch projects -o r.jsonl --resume").exits(0);
    assert_eq!(scratch.rows("r.jsonl").len(), 6);
}

#[test]
fn a_stream_keeps_what_it_holds() {
    let scratch = Scratch::new();
    let convert = "chainspan convert shops/3x3.jss";
    let shop = scratch.bash(&format!("{convert} - --to jss")).exits(0).stdout;
    for script in [
        format!("echo before > log; {convert} /dev/stdout --to jss >> log; echo after >> log"),
        format!("{{ echo before; {convert} /dev/stdout --to jss; echo after; }} > log"),
        format!("{{ echo before >&2; {convert} /dev/stderr --to jss; echo after >&2; }} 2> log"),
        format!("echo before > log; {convert} /dev/fd/7 --to jss 7>> log; echo after >> log"),
        format!(
            "ln -s /dev/stdout out.jss; {{ echo before; {convert} out.jss; echo after; }} > log"
        ),
        format!("{{ echo before; {convert} /dev/stdout --to jss | cat; echo after; }} > log"),
    ] {
        scratch.bash(&script).exits(0);
        assert_eq!(scratch.read("log"), format!("before\n{shop}after\n"), "{script}");
    }
}

#[test]
fn a_read_only_file_is_refused_and_the_result_still_printed() {
    let scratch = Scratch::new();
    scratch.write("locked.json", "old");
    scratch.bash("chmod a-w locked.json; ln -s locked.json link.json").exits(0);
    for name in ["locked.json", "link.json"] {
        let run = scratch.run(&format!("solve shops/3x3.jss -o {name} -o free.csv"));
        run.exits(2).remarks("cannot write: the file is read-only").prints("optimal");
        scratch.run(&format!("convert shops/3x3.jss {name}")).refuses("read-only");
    }
    assert_eq!(scratch.read("locked.json"), "old");
    assert!(scratch.read("free.csv").starts_with("id,name"));
}

#[test]
fn a_link_stays_and_its_target_is_written() {
    let scratch = Scratch::new();
    let links = "mkdir out; ln -s out/next.json link.json; ln -s result.json out/next.json";
    scratch.bash(links).exits(0);
    // First the target is missing, then it is replaced.
    for (shop, makespan) in [("3x3", 48), ("6x5", 98)] {
        scratch.run(&format!("solve shops/{shop}.jss -o link.json")).exits(0);
        assert_eq!(scratch.rows("out/result.json")[0]["makespan"], makespan);
        assert!(["link.json", "out/next.json"].iter().all(|link| scratch.path(link).is_symlink()));
    }

    scratch.bash("ln -s ring.json ring.json; ln -s absent/result.json lost.json").exits(0);
    for link in ["ring.json", "lost.json"] {
        scratch.run(&format!("solve shops/3x3.jss -o {link}")).exits(2).prints("optimal");
        assert!(scratch.path(link).is_symlink());
    }
}
