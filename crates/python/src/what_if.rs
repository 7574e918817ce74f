//! Asks what other capacities would buy.

use std::time::Instant;

use chainspan_io::{CapacityQuestion, Error, GanttOptions, ReportFormat, WhatIfReport};
use pyo3::exceptions::{PyBaseException, PyValueError};
use pyo3::prelude::*;

use crate::outcome::Outcome;
use crate::plan::Plan;
use crate::solve::Request;
use crate::{errors, words};

/// The fields of `chainspan._arguments.Answer`.
type Answer = (bool, String, String, String, String, Vec<Option<String>>);

/// The outcome of the plan as it is, the answer, and the exception that cut the search short.
/// `name` heads the charts of a plan without a title.
#[pyfunction]
pub(crate) fn what_if(
    py: Python<'_>,
    plan: &Plan,
    resource: Option<&str>,
    name: &str,
    request: Request,
) -> PyResult<(Outcome, Answer, Option<Py<PyBaseException>>)> {
    let (plan, began) = (&plan.0, Instant::now());
    let question = py.detach(|| match resource {
        Some(resource) => CapacityQuestion::curve(plan, resource),
        None => Ok(CapacityQuestion::one_more(plan)),
    });
    let question = question.map_err(|error| PyValueError::new_err(error.to_string()))?;
    let (found, raised) =
        request.search(py, plan, began, |mut solver| solver.what_if(&question.what_if()))?;
    let elapsed = began.elapsed();
    let answer = py.detach(|| {
        written(&question.report(&found).name(name).elapsed(elapsed), found.is_proved())
    });
    let outcome =
        Outcome { plan: plan.clone(), outcome: found.base().clone(), elapsed, certificate: None };
    Ok((outcome, answer.map_err(errors::writing)?, raised))
}

/// A report borrows its question, so all its forms are written at once. They also pickle.
fn written(report: &WhatIfReport, is_proved: bool) -> Result<Answer, Error> {
    let text = words::aligned(&report.describe()) + "\n\n" + &report.chart(&GanttOptions::new());
    Ok((
        is_proved,
        text.trim_end().to_owned(),
        report.render(ReportFormat::Json)?,
        report.render(ReportFormat::Svg)?,
        report.render(ReportFormat::Html)?,
        report.finish_dates().into_iter().map(|date| Some(date?.to_string())).collect(),
    ))
}
