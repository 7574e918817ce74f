//! The report as one page that needs nothing else: no script, font or image is loaded or run.

mod reasons;
mod table;
pub(super) mod what_if;

use chainspan_core::{Feature, Link, LinkKind, Outcome, critical_path};

use super::content::Chart;
use super::explain::Explanation;
use super::load::Load;
use super::plane::Plane;
use super::svg::{self, Drawing, Frame};
use super::words;
use crate::basics::{Error, decimal, escape_for_markup};
use crate::report::Report;

/// Above this many rows, the chart gets an overview and is cut into sheets.
const ROWS_IN_PAGE: usize = 150;
/// As many rows as one printed page holds.
const ROWS_IN_SHEET: usize = 30;
/// Above this many bars, a browser takes too long over the full chart.
const MOST_BARS: usize = 10_000;
const MOST_LOADS: usize = 200;

pub(crate) fn write(report: &Report) -> Result<String, Error> {
    write_with(report, "")
}

/// The page with the markup of a further `section` under the verdict.
pub(super) fn write_with(report: &Report, section: &str) -> Result<String, Error> {
    let title = escape_for_markup(words::title(report));
    let explanation = report.outcome.schedule().map(|_| Chart::new(report).map(Explanation::of));
    let explanation = explanation.transpose()?;
    let chart = explanation.as_ref().map(|explanation| &explanation.chart);
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title}</title>\n<style>\n{}{}</style>\n</head>\n<body>\n<main>\n<h1>{title}</h1>\n",
        include_str!("report.css"),
        svg::STYLE,
    );
    if let Some(chart) = chart {
        facts(&mut page, chart);
    }
    list(&mut page, "box", "Answer", words::answers(report).into_iter());
    verdict(&mut page, report);
    page.push_str(section);
    what_if::conflict(&mut page, report);
    let (misses, levels) = (words::misses(report), words::levels(report));
    let (late_orders, misses) =
        if levels.is_empty() { (Vec::new(), misses) } else { (misses, Vec::new()) };
    list(&mut page, "box failed", "Late orders", late_orders.into_iter());
    list(&mut page, "box", "Objective", levels.into_iter());
    let projects = chart.map(Chart::describe_projects).unwrap_or_default();
    list(&mut page, "box", "Projects", projects.into_iter());
    list(&mut page, "box", "Shared resources", report.plan.describe_sharing().into_iter());
    let changes = chart.and_then(|chart| report.plan.changes(chart.schedule));
    let lines = changes.map(|changes| changes.describe()).unwrap_or_default().into_iter();
    list(&mut page, "box", "What changed", lines.map(|(label, text)| format!("{label}: {text}")));
    list(&mut page, "box failed", "Missed due dates", misses.into_iter());
    let warnings = report.plan.warnings.iter().map(ToString::to_string);
    list(&mut page, "box caution", "Warnings: not honoured in this schedule", warnings);
    if let Some(explanation @ Explanation { chart, .. }) = &explanation {
        let frame = Frame::new(chart);
        gantt(&mut page, chart, &frame);
        reasons::driving_chain(&mut page, explanation);
        reasons::moves(&mut page, explanation);
        loads(&mut page, chart, &frame);
        let spending = chart.plan.describe_spending(chart.schedule).into_iter();
        let spending = spending.map(|(budget, amounts)| format!("{budget}: {amounts} spent"));
        list(&mut page, "box", "Budgets", spending);
        plane(&mut page, chart, report.outcome.is_optimal());
        tasks(&mut page, explanation);
    }
    list(&mut page, "box", "Assumptions", report.plan.notes.iter().cloned());
    footer(&mut page, report);
    Ok(page + "</main>\n</body>\n</html>\n")
}

fn facts(page: &mut String, chart: &Chart) {
    let (plan, makespan) = (chart.plan, chart.makespan);
    let count =
        |count: usize, what: &str| format!("{count} {what}{}", if count == 1 { "" } else { "s" });
    let resources = plan.project.resources().len();
    let size = match chart.jobs() {
        Some(jobs) => [
            count(jobs, "job"),
            count(plan.machines().len(), "machine"),
            count(plan.listed, "operation"),
        ],
        None => [
            count(plan.listed, "task"),
            count(resources, "resource"),
            count(plan.project.links().len(), "link"),
        ],
    };
    // Links on summaries are stored as several, so their number would puzzle.
    let shown = if plan.summaries.is_empty() { &size[..] } else { &size[..2] };
    put!(page, "<p class=\"aside\">{}</p>\n<dl class=\"facts\">\n", shown.join(" · "));
    let mut fact =
        |name: &str, value: &str| put!(page, "<div><dt>{name}</dt><dd>{value}</dd></div>\n");
    if let Some(&cost) = plan.project.costs(chart.schedule).first() {
        fact("Cost", &decimal(plan.cost(0, cost)));
    }
    if chart.words.has_dates {
        let (start, finish) = chart.whole();
        fact("Start", &start);
        fact("Finish", &finish);
    }
    if let Some(date) = chart.words.status_date() {
        fact("Status date", &date);
    }
    let length = if chart.words.has_dates { "Working time" } else { "Makespan" };
    fact(length, &chart.words.until(makespan));
    if let Some(unlimited) = critical_path(&plan.project).ok().filter(|_| resources > 0) {
        let bound = if plan.has_modes() { "at least " } else { "" };
        fact("With unlimited resources", &format!("{bound}{}", chart.words.until(unlimited)));
        let queued = plan.tasks().filter(|&task| chart.waits.queued_since(task).is_some());
        fact("Tasks that wait for a resource", &queued.count().to_string());
    }
    page.push_str("</dl>\n");
}

fn verdict(page: &mut String, report: &Report) {
    let class = match report.outcome {
        Outcome::Optimal(_) => "proved",
        Outcome::Stopped { .. } => "caution",
        _ => "failed",
    };
    let (headline, explanation) = words::verdict(report);
    let explanation = escape_for_markup(&explanation);
    put!(
        page,
        "<section class=\"box {class}\"><h2>{headline}</h2><p>{explanation}</p></section>\n"
    );
}

fn list(
    page: &mut String,
    class: &str,
    heading: &str,
    items: impl ExactSizeIterator<Item = String>,
) {
    if items.len() > 0 {
        put!(page, "<section class=\"{class}\"><h2>{heading}</h2><ul>\n");
        items.for_each(|item| put!(page, "<li>{}</li>\n", escape_for_markup(&item)));
        page.push_str("</ul></section>\n");
    }
}

fn open_section(page: &mut String, heading: &str, aside: &str) {
    put!(page, "<section>\n<h2>{heading}</h2>\n<p class=\"aside\">{aside}</p>\n");
}

/// Charts, each under its axis, which stays in view if they are long enough to scroll.
fn time_charts(
    page: &mut String,
    description: &str,
    scrolls: bool,
    charts: impl IntoIterator<Item = (Drawing, Drawing)>,
) {
    put!(page, "<div class=\"wide{}\">\n", if scrolls { " tall" } else { "" });
    for (axis, body) in charts {
        let (axis, body) = (axis.inline("Time axis"), body.inline(description));
        put!(page, "<div class=\"sheet\"><div class=\"axis\">{axis}</div>\n{body}</div>\n");
    }
    page.push_str("</div>\n");
}

fn gantt<'a>(page: &mut String, chart: &Chart<'a>, frame: &Frame<'a>) {
    let rows = chart.rows();
    let (is_long, is_drawn) = (rows.len() > ROWS_IN_PAGE, chart.plan.listed <= MOST_BARS);
    let legend = format!("<div class=\"wide\">{}</div>\n", svg::legend(chart).inline("Legend"));
    if is_long || !is_drawn {
        let mut aside =
            "All tasks in the order of the plan, with the critical ones in red.".to_owned();
        if !is_drawn {
            put!(aside, " Plans of more than {MOST_BARS} tasks have no bar for each;");
            aside += " the table has every task.";
        }
        open_section(page, "Overview", &aside);
        let overview = (frame.heading(["Task", "", ""]), svg::overview(frame));
        time_charts(page, "Overview", false, [overview]);
        page.push_str("</section>\n");
    }
    if is_drawn {
        let mut aside = "Point at a bar for its times and what it waits for.".to_owned();
        if is_long {
            put!(
                aside,
                " Every {ROWS_IN_SHEET} rows have their own time axis, fitted to their dates."
            );
        }
        open_section(page, "Gantt chart", &aside);
        let sheets = rows.chunks(if is_long { ROWS_IN_SHEET } else { ROWS_IN_PAGE }).map(|rows| {
            let frame = if is_long { frame.around(rows) } else { *frame };
            (frame.gantt_heading(), svg::gantt(&frame, rows))
        });
        time_charts(page, "Gantt chart", is_long, sheets);
        put!(page, "{legend}</section>\n");
    }
}

fn loads(page: &mut String, chart: &Chart, frame: &Frame) {
    let total = chart.loads.len();
    let mut shown: Vec<usize> =
        (0..total).filter(|&at| !chart.loads[at].steps.is_empty()).collect();
    let used = shown.len();
    if used == 0 {
        return;
    }
    let mut aside = "The dashed line is the capacity. Dark stretches use all of it.".to_owned();
    if chart.loads.iter().flat_map(|load| &load.steps).any(|step| step.is_break) {
        aside += " Grey stretches are breaks, which do not count towards the share used.";
    }
    if chart.loads.iter().any(Load::is_overloaded) {
        aside += " Red stretches are overloads that levelling could not or may not remove.";
    }
    if used > MOST_LOADS {
        let usages: Vec<f64> = (0..total).map(|resource| chart.loads[resource].usage()).collect();
        shown.sort_by(|&a, &b| usages[b].total_cmp(&usages[a]));
        shown.truncate(MOST_LOADS);
        put!(aside, " These are the {MOST_LOADS} busiest of {used}.");
    }
    let renewable = chart.project.resources().iter().filter(|each| !each.is_budget()).count();
    if used < renewable {
        put!(aside, " Left out: {} that no task uses.", renewable - used);
    }
    open_section(page, "Resource load", &aside);
    let axis = frame.heading(["Resource", "Peak", "Used"]);
    time_charts(page, "Resource load", shown.len() > 40, [(axis, svg::loads(frame, &shown))]);
    page.push_str("</section>\n");
}

fn plane(page: &mut String, chart: &Chart, is_optimal: bool) {
    let Some(plane) = Plane::new(&chart.plan.project, chart.schedule) else { return };
    let heading = if is_optimal { "The shortest path" } else { "The schedule as a path" };
    let mut aside = "The tasks form two chains, so the whole problem fits in a plane.".to_owned();
    if plane.is_partial {
        let [first, second] = plane.chains.each_ref().map(Vec::len);
        put!(
            aside,
            " This is its beginning: {first} tasks of one chain and {second} of the other."
        );
    }
    let project = &chart.plan.project;
    let dates = [Feature::Releases, Feature::FixedStarts, Feature::Deadlines, Feature::DueDates];
    let is_plain = |link: &Link| link.lag() == 0 && link.kind() == LinkKind::FinishToStart;
    let has_dates = project.features().iter().any(|feature| dates.contains(&feature));
    if has_dates || !project.links().iter().all(is_plain) {
        aside += " The schedule also keeps lags, overlaps and dates, which are not drawn.";
    }
    open_section(page, heading, &aside);
    let key = |colour| format!("<span class=\"key\" style=\"background:{colour}\"></span>");
    put!(
        page,
        "<div class=\"plane\">\n{}<div>\n\
         <p>{}The schedule. It runs diagonally while both chains work, and along one axis while \
         the other chain waits. The more of it is diagonal, the sooner the project ends. \
         It may follow a region's edge, even between two regions.</p>\n\
         <p>{}Forbidden by a resource: the two tasks together need more than there is.</p>\n\
         <p>{}Forbidden by a link: one task would start before its predecessor ends.</p>\n\
         </div>\n</div>\n</section>\n",
        svg::plane(chart, &plane).inline("A path around the forbidden regions"),
        key("#174a87"),
        key("#eeb0a2"),
        key("#cfd5dd"),
    );
}

fn tasks(page: &mut String, explanation: &Explanation) {
    let aside = "What each task waits for is the reason that it starts no earlier. Its float is how far it can slip, \
                 pushing others ahead of it, before the finish or a hard date gives. Red marks the critical tasks.";
    open_section(page, "Tasks", aside);
    table::write(page, explanation);
    page.push_str("</section>\n");
}

fn footer(page: &mut String, report: &Report) {
    put!(page, "<footer>Made with chainspan {}", env!("CARGO_PKG_VERSION"));
    if let Some(elapsed) = report.elapsed {
        put!(page, " in {:.2} s", elapsed.as_secs_f64());
    }
    if let Some(solution) = report.outcome.solution() {
        let (schedule, bound) = (solution.schedule_source(), solution.bound_source());
        put!(page, ". Schedule: {schedule}. Lower bound: {bound}");
    }
    page.push_str(".</footer>\n");
}
