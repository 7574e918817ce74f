//! Tells apart the layouts that are nothing but numbers.
//!
//! Most such files are Patterson projects or job shops, so the likelier of those is read first.
//! The other shops are weighed only if that fails, or if the file is not typical of it.

use super::layouts::read;
use super::lines::{LINES_SEARCHED, Line, lines};
use super::{flexible_shop, job_shop, patterson, taillard};
use crate::basics::{Advice, Error, Format, Remedy, advice};
use crate::plan::{Plan, ReadOptions};

/// A file of numbers, perhaps under a title.
pub(super) struct Numbers<'a> {
    text: &'a str,
    has_title: bool,
    header: Line<'a>,
    /// The first two numbers, if they are whole: jobs and machines, or activities and resources.
    sizes: Option<(usize, usize)>,
}

impl<'a> Numbers<'a> {
    pub(super) fn of(text: &'a str) -> Option<Self> {
        let mut has_title = false;
        let header = lines(text).take(LINES_SEARCHED).find(|line| {
            has_title |= !line.is_numeric();
            line.is_numeric()
        })?;
        // Tabs above the first numbers mean the header of a task list.
        let mut above = lines(text).take_while(|line| line.number < header.number);
        if has_title && (header.word_count() < 2 || above.any(|line| line.text.contains('\t'))) {
            return None;
        }
        let mut sizes = header.words().map(|word| word.index("").ok());
        let sizes = sizes.next().flatten().zip(sizes.next().flatten());
        Some(Self { text, has_title, header, sizes })
    }

    fn rows(&self) -> impl Iterator<Item = Line<'a>> + Clone + use<'a> {
        let header = self.header.number;
        lines(self.text).skip_while(move |line| line.number <= header)
    }

    /// Reads the one layout that fits. A damaged file goes to the reader that it most resembles,
    /// which then names the fault. `None` if it resembles none.
    pub(super) fn read(&self, options: &ReadOptions) -> Result<Option<(Format, Vec<Plan>)>, Error> {
        let named = options.extension;
        let usual = self.usual_layout().map(|format| (format, read(format, self.text)));
        let readable = usual.as_ref().filter(|usual| usual.1.is_ok()).map(|usual| usual.0);
        let named_shop = named.filter(|it| matches!(it, Format::FlexibleShop | Format::OpenShop));
        // Job shops and Patterson files nearly always hold a 0; matrices of durations seldom do.
        let is_plain =
            readable.is_some() && self.rows().any(|row| row.split().any(|word| word == "0"));
        let rivals =
            if is_plain && named_shop.is_none() { Vec::new() } else { self.fitting_shops() };
        let chosen = match readable {
            _ if named_shop.is_some_and(|named| rivals.contains(&named)) => named_shop,
            // A sound file in a usual layout is never refused. A note names any rival.
            Some(format) => Some(format),
            // Numbers between tabs that no layout claims may be a task list, whatever their name.
            None if rivals.is_empty() && usual.is_none() => self.resembled(false),
            None if rivals.is_empty() => named_shop.or_else(|| self.resembled(true)),
            None => Some(self.only_one_of(&rivals, named_shop)?),
        };
        let (format, mut plans) = match (chosen, usual) {
            (Some(format), Some((usual, plans))) if format == usual => (format, plans?),
            (Some(format), _) => (format, read(format, self.text)?),
            (None, Some((format, plans))) => (format, plans?),
            (None, None) => return Ok(None),
        };
        if let Some(note) = assumption(format, &rivals).filter(|_| named != Some(format)) {
            plans.iter_mut().for_each(|plan| plan.note(note.worded(options.wording)));
        }
        Ok(Some((format, plans)))
    }

    fn only_one_of(&self, fitting: &[Format], named: Option<Format>) -> Result<Format, Error> {
        match *fitting {
            // By its shape alone, the matrix could be an open shop with its two sizes swapped.
            [Format::FlowShop] => named.ok_or_else(|| {
                let cause = "these numbers have a row for each machine, as a flow shop has, but no \
                             caption says so";
                let remedy = advice("if it is one, read it with {}", [Remedy::Format(fitting[0])]);
                Error::ambiguous(cause).at_line(self.header.number).with_remedy(remedy)
            }),
            [only] => Ok(only),
            _ => {
                let names: Vec<&str> = fitting.iter().map(|format| format.name()).collect();
                let cause = format!("these numbers fit more than one layout: {}", names.join(", "));
                let choices = Vec::from_iter(fitting.iter().copied().map(Remedy::Format));
                let remedy = advice(
                    "choose with {}".to_owned() + &" or {}".repeat(names.len() - 1),
                    choices,
                );
                Err(Error::ambiguous(cause).at_line(self.header.number).with_remedy(remedy))
            }
        }
    }

    /// Those that fit, of the layouts that [`usual_layout`](Self::usual_layout) does not weigh.
    fn fitting_shops(&self) -> Vec<Format> {
        let Some((jobs, machines)) = self.sizes.filter(|sizes| sizes.0 > 0) else {
            return Vec::new();
        };
        let rows: Vec<Line> = self.rows().collect();
        let is_matrix = |height, width| {
            self.header.word_count() == 2
                && rows.len() == height
                && rows.iter().all(|row| row.word_count() == width && row.is_numeric())
        };
        let routes = flexible_shop::read_routes(self.header, &rows);
        let fits = [
            (
                Format::FlexibleShop,
                routes.is_ok_and(|routes| routes.iter().all(|job| !job.is_empty())),
            ),
            (Format::OpenShop, is_matrix(jobs, machines)),
            (Format::FlowShop, machines > 1 && is_matrix(machines, jobs)),
        ];
        fits.into_iter().filter(|fit| fit.1).map(|fit| fit.0).collect()
    }

    /// The layout that most rows fit, if that is not a usual one. `is_claimed` says that the file
    /// is known to be no task list.
    fn resembled(&self, is_claimed: bool) -> Option<Format> {
        let (jobs, machines) = self.sizes?;
        let sample: Vec<Line> = self.rows().take(LINES_SEARCHED).collect();
        let most = |fits: &dyn Fn(Line) -> bool| {
            2 * sample.iter().filter(|&&row| fits(row)).count() > sample.len()
        };
        let words = self.header.word_count();
        let has_mean =
            is_claimed && self.header.split().nth(2).is_some_and(|mean| mean.contains(['.', ',']));
        if words <= flexible_shop::LONGEST_HEADER
            && (has_mean
                || most(&|row| flexible_shop::is_job(row, machines) && row.word_count() > 1))
        {
            Some(Format::FlexibleShop)
        } else if words == 2
            && sample.len() > 1
            && machines > 1
            && most(&|row| row.split().take(machines.saturating_add(1)).count() == machines)
            && !most(&|row| machines % 2 == 0 && job_shop::could_be_job(row, machines))
        {
            // Taillard's job shops have a second matrix of the same size.
            let has_two = self.rows().count() > jobs.saturating_add(jobs.div_ceil(2));
            Some(if has_two { Format::Taillard } else { Format::OpenShop })
        } else {
            None
        }
    }

    /// The likeliest of Patterson's layout, the standard job shop and Taillard's matrices.
    fn usual_layout(&self) -> Option<Format> {
        let Self { text, has_title, header, .. } = *self;
        let rows = self.rows();
        let is_patterson = || patterson::read(text).is_ok();
        let sizes = header.numbers().unwrap_or_default();
        let taillard = taillard::shaped_like(&sizes, rows.clone());
        let &[total, resources] = &sizes[..] else {
            let is_table = header.text.contains('\t') && header.word_count() > 2;
            let is_damaged = || !has_title && !is_table && rows.clone().all(Line::is_numeric);
            return taillard
                .or_else(|| (is_patterson() || is_damaged()).then_some(Format::Patterson));
        };

        // A shop has a line for each job. Patterson's layout needs one more, for the capacities.
        let is_job = |row: Line| job_shop::could_be_job(row, resources);
        let is_whole_job = |&row: &Line| is_job(row) && row.word_count() % 2 == 0;
        let jobs = rows.clone().take_while(is_whole_job).count();
        let first = rows.clone().next();
        let first_length = first.map_or(0, Line::word_count);
        let closes_jobs = first.is_some_and(|row| job_shop::without_closing_pair(row).is_some())
            || text.trim_end().ends_with("-1")
                && rows.clone().last().and_then(job_shop::without_closing_pair).is_some();
        Some(if total > 0 && jobs == total && rows.clone().nth(total).is_none() || closes_jobs {
            Format::JobShop
        } else if let Some(format) = taillard {
            format
        } else if first_length == resources && jobs < 2 || is_patterson() {
            Format::Patterson
        } else if jobs > 0
            || first_length == resources.saturating_mul(2)
            || first.is_some_and(is_job)
        {
            Format::JobShop
        } else {
            Format::Patterson
        })
    }
}

/// What to tell of numbers that were taken for `format`, though another reading is not far-fetched.
fn assumption(format: Format, fitting: &[Format]) -> Option<Advice> {
    if format == Format::OpenShop {
        return Some(
            "this is read as an open shop, in which a job's operations go in any order".into(),
        );
    }
    let other = fitting.iter().find(|&&other| other != format && other != Format::FlowShop)?;
    Some(advice("this is read as {}, but would also fit {}", [format, *other].map(Remedy::Format)))
}
