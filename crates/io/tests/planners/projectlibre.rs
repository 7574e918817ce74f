//! ProjectLibre's `.pod`.

use chainspan_io::{Format, ReadOptions, ReportFormat, read_bytes};

use crate::xml_builder::{crew, project, task};
use crate::{levelled, optimum, outline, plan, refused};

const JAVA: &[u8] = b"\xac\xed\x00\x05t\x00\x051.0.0sr\x00\xff\xfe<Project>";
const SEPARATOR: &str = "@@@@@@@@@@ProjectLibreSeparator_MSXML@@@@@@@@@@";

pub(crate) fn pod(xml: impl AsRef<[u8]>) -> Vec<u8> {
    [JAVA, SEPARATOR.as_bytes(), xml.as_ref()].concat()
}

fn xml() -> String {
    project(
        &[task(1, 16, "", &[]), task(2, 8, "", &[])],
        &crew("MaxUnits=1", &[(1, 1.0), (2, 1.0)]),
    )
}

#[test]
fn the_xml_after_the_separator_is_the_plan() {
    let case = plan(include_bytes!("tables/embedded.pod"));
    assert_eq!((case.format(), case.title()), (Some(Format::ProjectLibre), Some("Case")));
    for opening in ["", "\r\n", "\u{feff}", "<?xml version='1.0' encoding='UTF-8'?>\n"] {
        let embedded = plan(pod(format!("{opening}{}", xml())));
        assert_eq!((outline(&embedded), optimum(&embedded)), (outline(&plan(xml())), 3.0));
    }
}

#[test]
fn a_name_may_hold_the_separator() {
    let xml = xml().replace(">T1<", &format!(">{SEPARATOR}<"));
    let file =
        [JAVA, SEPARATOR.as_bytes(), b"\x00x", SEPARATOR.as_bytes(), xml.as_bytes()].concat();
    assert_eq!(plan(file).project().tasks()[0].name(), SEPARATOR);
}

#[test]
fn the_levelled_plan_is_written_as_xml_alone() {
    let embedded = plan(pod(xml()));
    let written = levelled(&embedded, ReportFormat::MsProject);
    assert_eq!(written, levelled(&plan(xml()), ReportFormat::MsProject));
    assert!(embedded.render(Format::ProjectLibre).unwrap_err().to_string().contains("not written"));
}

#[test]
fn a_file_without_its_xml_is_refused_by_name() {
    refused(JAVA, &[".pod", "ProjectLibre", "no copy of its plan as XML"]);
    refused(pod(""), &[".pod"]);
    refused(pod(&xml()[..200]), &["the XML in the .pod file, line"]);
    let forced = read_bytes(xml(), &ReadOptions::new().format(Format::ProjectLibre));
    assert!(forced.unwrap_err().to_string().contains(".pod"));
}
