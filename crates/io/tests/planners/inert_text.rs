use chainspan_core::Project;
use chainspan_io::{Format, Plan, ReportFormat, escape_for_terminal};

use crate::{levelled, plan, refused};

const PRINTABLE: [&str; 8] =
    ["<script>x</script>", "=SUM(A1)", "+1", "-1", "@cell", "'=quoted", "]]>&amp;\"", "a;=b"];
const STEERING: [&str; 3] = ["\u{1b}[2J", "\t=1+1", "a\u{202e}\u{9b}\r=b"];

/// A chain of tasks with these names, each on a resource of the same name.
fn named(names: &[&str]) -> Plan {
    let mut project = Project::builder();
    let mut before = None;
    for &name in names {
        let resource = project.resource(name, 1);
        let task = project.task(name, 1, &[(resource, 1)]);
        if let Some(before) = before.replace(task) {
            project.precedes(before, task);
        }
    }
    project.build().unwrap().into()
}

#[test]
fn no_cell_is_a_formula_and_no_output_has_markup_or_control_codes_from_a_name() {
    let hostile = named(&[&PRINTABLE[..], &STEERING].concat());
    let formula_ids = plan("id,duration,after\n=A1,1,\n-B,1,=A1\n@C,1,-B");
    for plan in [&hostile, &formula_ids] {
        let (csv, xml) =
            (levelled(plan, ReportFormat::Csv), levelled(plan, ReportFormat::MsProject));
        for row in csv::Reader::from_reader(csv.as_bytes()).records() {
            assert!(
                !row.unwrap()
                    .iter()
                    .any(|cell| cell.trim_start().starts_with(['=', '+', '-', '@'])),
                "{csv}"
            );
        }
        assert!(!xml.contains("<script"));
        assert!(!(csv + &xml).contains(['\u{1b}', '\u{9b}', '\u{202e}', '\r']));
    }
    assert_eq!(plan(formula_ids.render(Format::Csv).unwrap()).project(), formula_ids.project());
}

#[test]
fn printable_names_read_back_as_they_were() {
    let original = named(&PRINTABLE);
    for format in [Format::Csv, Format::MsProject] {
        assert_eq!(plan(original.render(format).unwrap()).project(), original.project());
    }
}

#[test]
fn errors_and_warnings_spell_out_control_codes() {
    refused("id,duration\nA,\u{1b}[2J", &["\\u{1b}[2J"]);
    let warned = plan("id,duration,after,\u{1b}[2J\nA,1,,5");
    assert!(warned.warnings()[0].to_string().contains("\\u{1b}[2J"));
    assert_eq!(escape_for_terminal("a\nb\u{7}é"), "a\\nb\\u{7}é");
}
