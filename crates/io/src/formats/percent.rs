//! Progress that a planning program states only as a percentage.

const MINUTE: f64 = 60.0;
const HOUR: f64 = 3600.0;

/// The seconds that are done of a task that lasts `duration` of them and is still running.
///
/// Without a status date the amount moves nothing, so it must not cut the plan's time into
/// minutes: it counts in whole hours, from the first full one.
pub(super) fn work_done(duration: i64, percent: f64, has_status_date: bool) -> i64 {
    let exact = duration as f64 * percent.clamp(0.0, 100.0) / 100.0;
    let step = if has_status_date { MINUTE } else { HOUR };
    let steps = if exact < step { 0.0 } else { (exact / step).round() };
    let most = (duration as f64 / step).ceil() - 1.0;
    (steps.min(most).max(0.0) * step) as i64
}
