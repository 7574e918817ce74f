//! The charts as SVG: whole documents, and the parts that the HTML report sets in its page.

mod drawing;
mod frame;
mod gantt;
mod legend;
mod loads;
mod plane;
pub(super) mod what_if;

pub(super) use drawing::Drawing;
pub(super) use frame::Frame;
pub(super) use gantt::{gantt, overview};
pub(super) use legend::legend;
pub(super) use loads::loads;
pub(super) use plane::plane;

use super::content::Chart;
use super::words::{self, shortened};
use crate::basics::{Error, escape_for_markup};
use crate::report::Report;

pub(super) const STYLE: &str = include_str!("chart.css");

/// The Gantt chart as a document, with its title, proof status, legend and warnings.
pub(crate) fn write(report: &Report) -> Result<String, Error> {
    let chart = Chart::new(report)?;
    let frame = Frame::new(&chart);
    let (title, (headline, explanation)) = (words::title(report), words::verdict(report));

    let mut facts = format!("Length {}", chart.words.until(chart.makespan));
    if chart.words.has_dates {
        let (start, finish) = chart.whole();
        put!(facts, ", from {start} to {finish}");
    }
    if let Some(date) = chart.words.status_date() {
        put!(facts, "; status date {date}");
    }

    let mut page = Drawing::new(80.0);
    page.text("heading", (Frame::MARGIN, 30.0), &shortened(title, 95));
    page.text("", (Frame::MARGIN, 51.0), &facts);
    page.text("quiet", (Frame::MARGIN, 68.0), &format!("{headline}. {explanation}"));
    let add_line = |page: &mut Drawing, class, text: &str| {
        let mut line = Drawing::new(18.0);
        line.text(class, (Frame::MARGIN, 8.0), &shortened(text, 190));
        page.append(&line);
    };
    for level in words::levels(report) {
        add_line(&mut page, "strong", &format!("Cost: {level}"));
    }
    for part in [frame.gantt_heading(), gantt(&frame, &chart.rows()), legend(&chart)] {
        page.append(&part);
    }
    let misses = words::misses(report).into_iter().map(|miss| format!("Missed: {miss}"));
    let warnings = report.plan.warnings.iter().map(|warning| format!("Warning: {warning}"));
    let spending = chart.plan.describe_spending(chart.schedule).into_iter();
    let spending = spending.map(|(budget, amounts)| format!("Spent {amounts}: {budget}"));
    let projects = chart.describe_projects().into_iter().map(|it| format!("Project {it}"));
    for remark in projects.chain(spending).chain(misses).chain(warnings) {
        add_line(&mut page, "quiet", &remark);
    }
    Ok(document(title, page))
}

fn document(title: &str, Drawing { markup, width, height }: Drawing) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"chart\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
         <title>{}</title>\n<style>\n{STYLE}</style>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{markup}</svg>\n",
        escape_for_markup(title),
    )
}
