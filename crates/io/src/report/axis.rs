//! The time axis that every chart shares. Positions run from 0 to 1.
//!
//! With dates, each calendar day has the same width and its working hours fill it, so one task
//! that ends in the evening meets the next that starts in the morning.

use chainspan_core::Time;

use super::span::Span;
use super::words::month_name;
use crate::basics::decimal;
use crate::plan::Plan;
use crate::time::{DateTime, spanning};

#[derive(Clone, Copy)]
pub(super) struct Axis<'a> {
    plan: &'a Plan,
    begin: Time,
    end: Time,
    days: Option<Days>,
}

/// The calendar days on a dated axis, as day numbers.
#[derive(Clone, Copy)]
struct Days {
    first: i64,
    count: i64,
}

pub(super) struct Tick {
    pub(super) at: f64,
    pub(super) label: String,
}

impl<'a> Axis<'a> {
    pub(super) fn new(plan: &'a Plan, makespan: Time) -> Self {
        let days = plan.span_dates(0, makespan).map(Days::between);
        Self { plan, begin: 0, end: makespan.max(1), days }
    }

    /// The part of the axis that holds `spans`. Positions outside it fall on its ends.
    pub(super) fn around(self, spans: impl Iterator<Item = Span> + Clone) -> Self {
        let begin = spans.clone().map(|span| span.start).min().unwrap_or(0);
        let end = spans.clone().map(|span| span.finish).max().unwrap_or(0).max(begin + 1);
        let dates = spans.filter_map(|span| span.dates).reduce(spanning);
        Self { begin, end, days: self.days.and(dates).map(Days::between), ..self }
    }

    /// The position of a start at `time`: after a weekend, not before it.
    pub(super) fn start(&self, time: Time) -> f64 {
        self.position(time, self.plan.start_date(time))
    }

    pub(super) fn finish(&self, time: Time) -> f64 {
        self.position(time, self.plan.finish_date(time))
    }

    /// The position of a finish at `time`, unless that is off the axis.
    pub(super) fn mark(&self, time: Time) -> Option<f64> {
        (self.begin..=self.end).contains(&time).then(|| self.finish(time))
    }

    /// The position of the status date, if there is one and it is on the axis.
    pub(super) fn status_date(&self) -> Option<f64> {
        let time = self.plan.status_time().filter(|time| (self.begin..=self.end).contains(time))?;
        Some(self.start(time))
    }

    /// The two ends of a bar.
    pub(super) fn span(&self, Span { start, finish, dates }: Span) -> (f64, f64) {
        let (from, to) = dates.unzip();
        (self.position(start, from), self.position(finish, to))
    }

    /// Round times or dates, about `most` of them or fewer.
    pub(super) fn ticks(&self, most: usize) -> Vec<Tick> {
        let most = most.max(1) as i64;
        match self.days {
            None => self.number_ticks(most),
            Some(days) if days.count * 4 <= most => self.hour_ticks(days, most),
            Some(days) if days.count <= 14 * most => days.day_ticks(most),
            Some(days) => days.month_ticks(most),
        }
    }

    /// The stretches of days without work, unless the axis has more than `most` days.
    pub(super) fn days_off(&self, most: i64) -> Vec<(f64, f64)> {
        let Some(days) = self.days.filter(|days| days.count <= most) else { return Vec::new() };
        let is_off = |day: &i64| self.plan.calendar.shifts(*day).periods().is_empty();
        let off: Vec<i64> = days.all().filter(is_off).collect();
        let stretches = off.chunk_by(|day, next| day + 1 == *next);
        stretches.map(|run| (days.at(run[0]), days.at(run[0] + run.len() as i64))).collect()
    }

    fn position(&self, time: Time, date: Option<DateTime>) -> f64 {
        match (self.days, date) {
            (Some(days), Some(date)) => self.date_position(days, date),
            _ => ((time - self.begin) as f64 / (self.end - self.begin) as f64).clamp(0.0, 1.0),
        }
    }

    fn date_position(&self, days: Days, date: DateTime) -> f64 {
        let shifts = self.plan.calendar.shifts(date.day_number());
        let done = shifts.work_before(date.second_of_day()) as f64 / shifts.length().max(1) as f64;
        (days.at(date.day_number()) + done / days.count as f64).clamp(0.0, 1.0)
    }

    fn number_ticks(&self, most: i64) -> Vec<Tick> {
        let [tick, begin, end] =
            [1, self.begin, self.end].map(|t| self.plan.time_scale.to_units(t));
        let length = (end - begin).max(tick);
        let step = round_step((length / most as f64).max(tick));
        let values = (0..=most).map(|count| ((begin / step).ceil() + count as f64) * step);
        let tick = |value: f64| Tick { at: (value - begin) / length, label: decimal(value) };
        values.filter(|&value| value <= end).map(tick).collect()
    }

    fn hour_ticks(&self, days: Days, most: i64) -> Vec<Tick> {
        let mut ticks = Vec::new();
        for day in days.all() {
            ticks.extend(days.tick(day, day_label));
            let periods = self.plan.calendar.shifts(day).periods();
            let is_working =
                |hour: &i64| periods.iter().any(|p| (p.0..p.1).contains(&(hour * 3600)));
            let hours: Vec<i64> = (0..24).filter(is_working).collect();
            let stride = hours.len().div_ceil((most / days.count) as usize).max(1);
            for date in hours
                .iter()
                .step_by(stride)
                .skip(1)
                .filter_map(|h| DateTime::from_day(day, h * 3600))
            {
                let label = format!("{:02}:00", date.hour());
                ticks.push(Tick { at: self.date_position(days, date), label });
            }
        }
        ticks
    }
}

impl Days {
    fn between((start, finish): (DateTime, DateTime)) -> Self {
        let ends_at_midnight = finish.second_of_day() == 0;
        let count = finish.day_number() - start.day_number() + i64::from(!ends_at_midnight);
        Self { first: start.day_number(), count: count.max(1) }
    }

    fn all(self) -> std::ops::Range<i64> {
        self.first..self.first + self.count
    }

    fn at(self, day: i64) -> f64 {
        (day - self.first) as f64 / self.count as f64
    }

    fn tick(self, day: i64, label: impl Fn(DateTime) -> String) -> Option<Tick> {
        let date = DateTime::from_day(day, 0).filter(|_| self.all().contains(&day))?;
        Some(Tick { at: self.at(day), label: label(date) })
    }

    fn day_ticks(self, most: i64) -> Vec<Tick> {
        let step = [1, 2, 7].into_iter().find(|step| self.count <= step * most).unwrap_or(14);
        // Day numbers count from a Monday, so weekly ticks fall on Mondays.
        let first = self.first + if step >= 7 { (-self.first).rem_euclid(7) } else { 0 };
        let days = (first..self.all().end).step_by(step as usize);
        days.filter_map(|day| self.tick(day, day_label)).collect()
    }

    fn month_ticks(self, most: i64) -> Vec<Tick> {
        let months = self.count / 30 + 1;
        let years = || 12 * round_step((months as f64 / 12.0 / most as f64).max(1.0)) as i64;
        let step =
            [1, 2, 3, 6].into_iter().find(|step| months <= step * most).unwrap_or_else(years);
        let label = |date: DateTime| match step {
            12.. => date.year().to_string(),
            _ => format!("{} {}", month_name(date), date.year()),
        };
        let year = DateTime::from_day(self.first, 0).map_or(1, |date| i64::from(date.year()));
        let first = year * 12 / step * step;
        let firsts = (first..=year * 12 + 12 + months).step_by(step as usize);
        (firsts.filter_map(|month| {
            DateTime::from_date((month / 12) as i32, (month % 12) as u8 + 1, 1)
        }))
        .filter_map(|date| self.tick(date.day_number(), label))
        .collect()
    }
}

fn day_label(date: DateTime) -> String {
    format!("{} {}", date.day(), month_name(date))
}

/// The least of 1, 2 or 5 times a power of ten that is at least `least`.
pub(super) fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= least).unwrap_or(10.0) * power
}
