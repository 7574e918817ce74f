//! The walk-through of `docs/factory-week.md`, and the files that it writes.

use crate::support::{Scratch, workspace};

#[test]
fn the_template_is_solved_with_every_order_on_time() {
    let page = std::fs::read_to_string(workspace("docs/factory-week.md")).unwrap();
    let commands = page.split_once("```sh\n").unwrap().1.split_once("```").unwrap().0;
    let scratch = Scratch::new();
    scratch.bash(commands).exits(0).prints("weighted lateness");
    assert_eq!(scratch.read("orders.csv").matches(",0,on time,").count(), 6);
    assert!(scratch.read("dispatch.html").contains("<h2>Lathe 1</h2>"));
    scratch.run("template week.xlsx").refuses("exists already");
    scratch.run("solve week.xlsx --dispatch week.xlsx").refuses("replace the project");
    scratch.run("solve week.xlsx --orders orders.pdf").refuses(".xlsx, .csv");
}
