//! Any plan comes back from its workbook as the same project.

use std::path::Path;

use chainspan_core::{Limits, Project, solve};
use chainspan_io::{Format, Plan, ReadOptions, Report, ReportFormat, read, read_bytes};
use fastrand::Rng;

use crate::{PROJECT_MODES, PROJECT_OBJECTIVE, PROJECT_V1, PROJECT_V2, PROJECT_V3, plan, random};

/// The plan's workbook without a schedule, and with one if there is any, read back.
fn copies(original: &Plan) -> Vec<Plan> {
    let limits = Limits::default().threads(1).time(std::time::Duration::from_millis(20));
    let outcome = solve(original.project(), &limits);
    let report = Report::new(original, &outcome);
    let scheduled = outcome.schedule().map(|_| report.render_bytes(ReportFormat::Xlsx));
    let all = scheduled.into_iter().chain([original.render_bytes(Format::Xlsx)]);
    all.map(|bytes| read_bytes(bytes.unwrap(), &ReadOptions::new()).unwrap()).collect()
}

/// All that the model holds, but for the order of the links.
fn model(project: &Project) -> String {
    let mut links = Vec::from_iter(project.links().iter().map(|link| format!("{link:?}")));
    links.sort();
    links.dedup();
    let stakes = (Vec::from_iter(project.due_dates()), Vec::from_iter(project.planned_starts()));
    let whole = (project.objective(), project.finish_by(), project.group_links().len(), stakes);
    format!("{:#?}", (project.tasks(), project.resources(), links, whole))
}

#[test]
fn every_fixture_and_sample_keeps_its_model_ids_units_and_start() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures");
    let sets = ["plans", "modes", "dated", "objectives", "shop-kinds"];
    let files = sets.into_iter().flat_map(|set| fixtures.join(set).read_dir().unwrap());
    let dated = ReadOptions::new().start("2027-03-01".parse().unwrap());
    let files = files.map(|file| file.unwrap().path()).flat_map(|path| {
        let is_table = path.extension().is_some_and(|it| it == "csv");
        let options = is_table.then(|| dated.clone()).into_iter().chain([ReadOptions::new()]);
        options.map(move |options| read(&path, &options).unwrap())
    });
    let samples = [PROJECT_V1, PROJECT_V2, PROJECT_V3, PROJECT_MODES, PROJECT_OBJECTIVE].map(plan);
    let template = chainspan_io::template(chainspan_io::ListFormat::Xlsx).unwrap();
    let factory = read_bytes(template, &ReadOptions::new()).unwrap();
    for original in files.chain(samples).chain([factory]) {
        let around = |plan: &Plan| {
            let ids = Vec::from_iter(plan.tasks().map(|task| plan.id(task).to_owned()));
            let summaries = plan.summaries().iter().map(|it| (it.id().to_owned(), it.tasks()));
            (ids, Vec::from_iter(summaries), plan.time_scale(), plan.start(), plan.objective())
        };
        for copy in copies(&original) {
            assert_eq!(around(&copy), around(&original));
            assert_eq!(model(copy.project()), model(original.project()), "{:?}", around(&copy).0);
        }
    }
}

#[test]
fn random_projects_come_back_as_they_do_from_json() {
    let (mut written, mut refused) = (0, 0);
    for seed in 0..90 {
        let rng = &mut Rng::with_seed(seed);
        let project =
            if seed % 2 == 0 { random::dated(rng) } else { random::with_modes(rng, true) };
        let original = Plan::from(project);
        if original.project().resources().iter().any(|it| it.name().is_empty()) {
            let error = original.left_out(Format::Xlsx).unwrap_err();
            assert!(error.message().contains("name or id is empty"), "{error}");
            refused += 1;
            continue;
        }
        let start = "2027-03-03".parse().ok().filter(|_| seed % 3 == 0);
        let options = start.into_iter().fold(ReadOptions::new(), ReadOptions::start);
        let original = read_bytes(original.render(Format::Json).unwrap(), &options).unwrap();
        for copy in copies(&original) {
            assert_eq!(copy.project(), original.project(), "seed {seed}");
            assert_eq!(copy.warnings(), [], "seed {seed}");
        }
        written += 1;
    }
    assert!(written > 50 && refused > 0, "{written} {refused}");
}
