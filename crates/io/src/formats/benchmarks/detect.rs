//! How content tells the layouts apart.

use super::layouts::read;
use super::lines::{LINES_SEARCHED, Line, lines};
use super::{
    flexible_shop, job_shop, or_library, patterson, psplib, rcpsp_max, taillard, unsupported,
};
use crate::{Error, Format};

/// The layout that `text` is in or is meant to be in, or the refusal of a look-alike. `named` is
/// the format of the file's extension, which decides only what the content leaves open.
pub(crate) fn detect(text: &str, named: Option<Format>) -> Result<Option<Format>, Error> {
    if rcpsp_max::resembles(text) {
        return Ok(Some(Format::RcpspMax));
    }
    let found = match by_titles(text) {
        Some(Format::FlowShop) if taillard::title_of_machines(text).is_some() => {
            Some(Format::OpenShop)
        }
        None => Numbers::of(text).map_or(Ok(None), |numbers| numbers.layout(named))?,
        found => found,
    };
    match found {
        None => unsupported::refusal(text).map_or(Ok(None), Err),
        found => Ok(found),
    }
}

/// What to tell of a file that was found to be in `format` when neither an option nor its
/// extension said so, and another reading is not far-fetched.
pub(crate) fn assumption(format: Format, text: &str) -> Option<String> {
    match format {
        Format::OpenShop => {
            Some("this is read as an open shop, in which a job's operations go in any order".into())
        }
        Format::JobShop => {
            let numbers = Numbers::of(text).filter(|numbers| !numbers.has_zero())?;
            let other = numbers.fitting_shops().into_iter().find(|&it| it != Format::FlowShop)?;
            Some(format!("this is read as a job shop, but would also fit --format {other}"))
        }
        _ => None,
    }
}

fn by_titles(text: &str) -> Option<Format> {
    let (mut previous, mut has_named_instance) = (None::<Line>, false);
    for line in lines(text).take(LINES_SEARCHED) {
        let previous = previous.replace(line);
        if line.opens_with_number() {
            if has_named_instance && line.is_numeric() {
                return Some(Format::OrLibrary);
            }
        } else if psplib::is_marked_by(line) {
            return Some(Format::Psplib);
        } else if let Some(format) =
            taillard::marked_by(line, previous.is_some_and(Line::is_numeric))
        {
            return Some(format);
        } else {
            has_named_instance |= or_library::instance_name(line).is_some();
        }
    }
    None
}

/// A file that is nothing but numbers, perhaps under a title.
struct Numbers<'a> {
    text: &'a str,
    has_title: bool,
    header: Line<'a>,
    rows: Vec<Line<'a>>,
    /// The first two numbers, if they are whole: jobs and machines, or activities and resources.
    sizes: Option<(usize, usize)>,
}

impl<'a> Numbers<'a> {
    fn of(text: &'a str) -> Option<Self> {
        let mut rows = lines(text);
        let mut has_title = false;
        let header = rows.by_ref().take(LINES_SEARCHED).find(|line| {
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
        Some(Self { text, has_title, header, rows: rows.collect(), sizes })
    }

    /// The one layout that fits. A damaged file goes to the reader that it most resembles, which
    /// then names the fault.
    fn layout(&self, named: Option<Format>) -> Result<Option<Format>, Error> {
        let usual = self.usual_layout();
        let readable = || usual.filter(|&format| read(format, self.text).is_ok());
        let mut fitting = self.fitting_shops();
        if fitting.is_empty() {
            let is_other = |other: &Format| Some(*other) != usual && readable().is_none();
            return Ok(self.resembled(named, usual).filter(is_other).or(usual));
        }
        if let Some(format) = readable() {
            let is_typical =
                self.has_zero() || format == Format::JobShop && self.has_typical_pairs();
            fitting
                .retain(|&other| Some(other) == named || !is_typical && other != Format::FlowShop);
            fitting.insert(0, format);
        }
        match (named.filter(|format| fitting.contains(format)), &fitting[..]) {
            (Some(format), _) => Ok(Some(format)),
            // With nothing but its shape to go by, such a matrix could as well be lying on its side.
            (None, [Format::FlowShop]) if named == Some(Format::OpenShop) => Ok(named),
            (None, [Format::FlowShop]) => Err(Error::ambiguous(
                "these numbers have a row for each machine, as a flow shop has, but no caption says so",
            )
            .at_line(self.header.number)
            .with_remedy("if it is one, read it with --format flowshop")),
            (None, &[only]) => Ok(Some(only)),
            (None, several) => Err(self.doubt(several)),
        }
    }

    /// Among durations a zero is rare, and among machines and Patterson's numbers the rule.
    fn has_zero(&self) -> bool {
        self.rows.iter().any(|row| row.split().any(|word| word == "0"))
    }

    /// Whether numbers that read as pairs of machine and duration do so beyond chance: the machines
    /// could count from 0, as is standard, or several durations are too large to be machines.
    fn has_typical_pairs(&self) -> bool {
        const BEYOND_CHANCE: usize = 4;
        let machines = self.sizes.map_or(0, |sizes| sizes.1);
        let every_other = |first| {
            let words = self.rows.iter().flat_map(move |row| row.words().skip(first).step_by(2));
            words.filter_map(|word| word.index("").ok())
        };
        every_other(0).all(|machine| machine < machines)
            || every_other(1).filter(|&duration| duration > machines).count() >= BEYOND_CHANCE
    }

    fn doubt(&self, formats: &[Format]) -> Error {
        let names: Vec<&str> = formats.iter().map(|format| format.name()).collect();
        Error::ambiguous(format!("these numbers fit more than one layout: {}", names.join(", ")))
            .at_line(self.header.number)
            .with_remedy(format!("choose with --format {}", names.join(" or --format ")))
    }

    /// Those that fit, of the layouts that [`usual_layout`](Self::usual_layout) does not weigh.
    fn fitting_shops(&self) -> Vec<Format> {
        let Some((jobs, machines)) = self.sizes.filter(|sizes| sizes.0 > 0) else {
            return Vec::new();
        };
        let is_matrix = |height, width| {
            self.header.word_count() == 2
                && self.rows.len() == height
                && self.rows.iter().all(|row| row.word_count() == width && row.is_numeric())
        };
        let routes = flexible_shop::read_routes(self.header, &self.rows);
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

    /// The layout that the extension names, or that most rows fit, if that is not a usual one.
    fn resembled(&self, named: Option<Format>, usual: Option<Format>) -> Option<Format> {
        // Numbers between tabs that no layout claims may be a task list, whatever the file's name.
        if let Some(format @ (Format::FlexibleShop | Format::OpenShop)) =
            named.filter(|_| usual.is_some())
        {
            return Some(format);
        }
        let (jobs, machines) = self.sizes?;
        let sample = &self.rows[..self.rows.len().min(LINES_SEARCHED)];
        let most = |fits: &dyn Fn(Line) -> bool| {
            2 * sample.iter().filter(|&&row| fits(row)).count() > sample.len()
        };
        let words = self.header.word_count();
        let has_mean =
            usual.is_some() && self.header.split().nth(2).is_some_and(|mean| mean.contains('.'));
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
            let has_two = self.rows.len() > jobs.saturating_add(jobs.div_ceil(2));
            Some(if has_two { Format::Taillard } else { Format::OpenShop })
        } else {
            None
        }
    }

    /// The likeliest of Patterson's layout, the standard job shop and Taillard's matrices.
    fn usual_layout(&self) -> Option<Format> {
        let Self { text, has_title, header, .. } = *self;
        let mut rows = self.rows.iter().copied();
        let is_patterson = || patterson::read(text).is_ok();
        let sizes = header.numbers().unwrap_or_default();
        let taillard = taillard::shaped_like(&sizes, rows.clone());
        let &[total, resources] = &sizes[..] else {
            let is_table = header.text.contains('\t') && header.word_count() > 2;
            let is_damaged = || !has_title && !is_table && rows.all(Line::is_numeric);
            return taillard
                .or_else(|| (is_patterson() || { is_damaged }()).then_some(Format::Patterson));
        };

        // A shop has a line for each job. Patterson's layout needs one more, for the capacities.
        let is_job = |row: Line| job_shop::could_be_job(row, resources);
        let is_whole_job = |&row: &Line| is_job(row) && row.word_count() % 2 == 0;
        let jobs = rows.clone().take_while(is_whole_job).count();
        let first = rows.clone().next();
        let first_length = first.map_or(0, Line::word_count);
        let closes_jobs = rows.clone().any(|row| job_shop::without_closing_pair(row).is_some());
        Some(if total > 0 && jobs == total && self.rows.len() == total || closes_jobs {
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
