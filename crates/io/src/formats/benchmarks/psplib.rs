//! PSPLIB's single-mode layout, `.sm`: a header of `key : value` lines and three titled tables.

use chainspan_core::{Project, critical_path};

use super::lines::{Line, Word, cut_short, lines};
use super::network::{Network, activities};
use crate::{Error, Format, Place, Plan, Warning};

const INFORMATION: &str = "PROJECT INFORMATION";
const PRECEDENCES: &str = "PRECEDENCE RELATIONS";
const REQUESTS: &str = "REQUESTS/DURATIONS";
const CAPACITIES: &str = "RESOURCEAVAILABILITIES";

/// Each table's title as [`Line::is_title`] takes it, and as messages spell it.
const TITLES: [(&str, &str); 4] = [
    ("projectinformation", INFORMATION),
    ("precedencerelations", PRECEDENCES),
    ("requests/durations", REQUESTS),
    ("resourceavailabilities", CAPACITIES),
];

/// Whether `line` occurs in this layout and no other.
pub(super) fn is_marked_by(line: Line) -> bool {
    line.opens_with("filewithbasedata")
        || line.opens_with("jobs(incl.")
        || TITLES[1..].iter().any(|(title, _)| line.is_title(title))
}

struct Table<'a> {
    title: Line<'a>,
    name: &'static str,
    /// The line that labels the columns.
    labels: Option<Line<'a>>,
    rows: Vec<Line<'a>>,
}

/// A file split into its parts, none of them interpreted yet.
struct Parts<'a> {
    text: &'a str,
    header: Vec<Line<'a>>,
    tables: Vec<Table<'a>>,
}

impl<'a> Parts<'a> {
    fn split(text: &'a str) -> Result<Self, Error> {
        let mut parts = Self { text, header: Vec::new(), tables: Vec::new() };
        for line in lines(text) {
            let title = || TITLES.iter().find(|(title, _)| line.is_title(title));
            if let Some(&(_, name)) = (!line.opens_with_number()).then(title).flatten() {
                if parts.table(name).is_some() {
                    return Err(line
                        .fault(format!("a second {name} table begins"))
                        .with_remedy("keep one instance in a file"));
                }
                parts.tables.push(Table { title: line, name, labels: None, rows: Vec::new() });
                continue;
            }
            match parts.tables.last_mut() {
                None => parts.header.push(line),
                Some(table) if table.rows.is_empty() && !line.opens_with_number() => {
                    table.labels = Some(line);
                }
                Some(table) => table.rows.push(line),
            }
        }
        Ok(parts)
    }

    fn table(&self, name: &str) -> Option<&Table<'a>> {
        self.tables.iter().find(|table| table.name == name)
    }

    fn required(&self, name: &str) -> Result<&Table<'a>, Error> {
        self.table(name).ok_or_else(|| cut_short(self.text, format_args!("without a {name} table")))
    }

    /// The first word after the colon of the header line that opens with `key`.
    fn value(&self, key: &str) -> Option<Word<'a>> {
        let line = self.header.iter().find(|line| line.opens_with(key))?;
        let text = line.text.split_once(':')?.1.split_whitespace().next()?;
        Some(Word { text, line: line.number })
    }

    fn stated(&self, key: &str, limit: usize, what: &str) -> Result<Option<usize>, Error> {
        self.value(key).map(|word| word.count(limit, what)).transpose()
    }
}

pub(super) fn read(text: &str) -> Result<Plan, Error> {
    let parts = Parts::split(text)?;
    // `#jobs` under PROJECT INFORMATION counts the dummies in some copies only.
    let total = parts.stated("jobs", Project::MAX_TASKS, "the number of jobs")?;
    let resources =
        parts.stated("-renewable", Project::MAX_RESOURCES, "the number of resources")?;
    refuse_variants(&parts)?;
    let (precedences, requests) = (parts.required(PRECEDENCES)?, parts.required(REQUESTS)?);
    let total = total.unwrap_or(requests.rows.len());

    let mut network = Network::default();
    let resources = read_capacities(&parts, resources, &mut network)?;
    for (row, number) in rows_by_job(requests, total, total)?.into_iter().zip(1..) {
        let miscounted = || {
            row.fault(format!(
                "job {number} has {} numbers, but its number, mode, duration and {resources} demands make {}",
                row.word_count(),
                resources + 3
            ))
        };
        let mut words = row.words().skip(2);
        network.add_activity(|| words.next().ok_or_else(miscounted))?;
        if words.next().is_some() {
            return Err(miscounted());
        }
    }
    // Hand-edited copies leave out the row of the sink, which has no successors.
    let rows = rows_by_job(precedences, total.saturating_sub(1), total)?;
    for (row, number) in rows.into_iter().zip(1..) {
        let mut words = row.words().skip(2);
        let stated = (words.next())
            .ok_or_else(|| row.fault(format!("job {number} has no successor count")))?
            .index(format_args!("the successor count of job {number}"))?;
        let listed = words.clone().count();
        if listed != stated {
            return Err(
                row.fault(format!("job {number} states {stated} successors and lists {listed}"))
            );
        }
        words.try_for_each(|successor| network.add_link(number, successor, total))?;
    }
    let mut plan = network.finish()?;
    plan.warnings.extend(release_warning(&parts));
    Ok(plan)
}

/// Refuses by name the other problems that share this layout.
fn refuse_variants(parts: &Parts) -> Result<(), Error> {
    let above = |word: &Word, most: u64| word.text.parse().is_ok_and(|count: u64| count > most);
    let refuse = |line: usize, cause: String, remedy: &str| {
        Err(Error::unsupported(cause).at_line(line).with_remedy(remedy))
    };
    if let Some(projects) = parts.value("projects").filter(|word| above(word, 1)) {
        let cause = "this is a multi-project file, which is not supported".to_owned();
        return refuse(projects.line, cause, "keep one project in a file");
    }
    let precedences = parts.table(PRECEDENCES).into_iter().flat_map(|table| &table.rows);
    if let Some(modes) = precedences.filter_map(|row| row.words().nth(1)).find(|w| above(w, 1)) {
        let cause =
            format!("a job has {} modes; multi-mode instances are not supported", modes.text);
        return refuse(modes.line, cause, "choose one mode for each job, as in a .sm file");
    }
    let labels = parts.table(REQUESTS).and_then(|table| table.labels);
    for (key, label, kind) in
        [("-nonrenewable", "N", "non-renewable"), ("-doubly", "D", "doubly constrained")]
    {
        let is_label = |word: &Word| word.text.trim_end_matches(char::is_numeric) == label;
        let column = labels.into_iter().flat_map(Line::words).find(is_label);
        if let Some(word) = parts.value(key).filter(|word| above(word, 0)).or(column) {
            let cause = format!("the instance has {kind} resources, which are not supported");
            return refuse(word.line, cause, "keep only the renewable ones, the R columns");
        }
    }
    Ok(())
}

/// Adds the resources and returns their number. Whatever follows their row is no part of the file.
fn read_capacities(
    parts: &Parts,
    stated: Option<usize>,
    network: &mut Network,
) -> Result<usize, Error> {
    if stated == Some(0) {
        return Ok(0);
    }
    let Some(&row) = parts.required(CAPACITIES)?.rows.first() else {
        return Err(cut_short(parts.text, "without the capacities"));
    };
    let listed = row.word_count();
    if let Some(stated) = stated.filter(|&stated| stated != listed) {
        let cause = format!("the header states {stated} resources, but {listed} have a capacity");
        return Err(row.fault(cause));
    }
    if row.is_unterminated && parts.text.contains("***") {
        return Err(row
            .fault("the file ends inside the capacities, without its closing line of asterisks")
            .with_remedy("it may be truncated; if it is whole, end it with a line break"));
    }
    row.words().try_for_each(|capacity| network.add_resource(capacity))?;
    Ok(listed)
}

/// The rows in the order of their jobs, which must count from 1 to between `least` and `total`.
fn rows_by_job<'a>(table: &Table<'a>, least: usize, total: usize) -> Result<Vec<Line<'a>>, Error> {
    let mut rows = Vec::with_capacity(table.rows.len());
    for &row in &table.rows {
        let first = row.words().next().map(|word| word.index("the job number")).transpose()?;
        match first.unwrap_or(0) {
            number if (1..=total).contains(&number) => rows.push((number, row)),
            number => {
                return Err(
                    row.fault(format!("there is a job {number}, but jobs count from 1 to {total}"))
                );
            }
        }
    }
    rows.sort_by_key(|&(number, _)| number);
    let lacking =
        |number| format!("the {} table has no row for job {number} of {total}", table.name);
    for (&(number, row), expected) in rows.iter().zip(1..) {
        if number < expected {
            return Err(
                row.fault(format!("job {number} has a second row in the {} table", table.name))
            );
        }
        if number > expected {
            return Err(row.fault(lacking(expected)));
        }
    }
    if rows.len() < least {
        return Err(table.rows.last().unwrap_or(&table.title).fault(lacking(rows.len() + 1)));
    }
    Ok(rows.into_iter().map(|(_, row)| row).collect())
}

fn release_warning(parts: &Parts) -> Option<Warning> {
    let release = parts.table(INFORMATION)?.rows.first()?.words().nth(2)?;
    let time = release.text.parse::<u64>().ok().filter(|&time| time > 0)?;
    let message =
        format!("the project's release date, {time}, is not honoured: times count from 0");
    Some(Warning { place: Some(Place::Line(release.line)), message })
}

pub(super) fn write(plan: &Plan) -> Result<String, Error> {
    let activities = activities(plan, Format::Psplib)?;
    let resources = plan.project.resources();
    let (jobs, rule) = (activities.len(), "*".repeat(72));
    let horizon: i64 = activities.iter().map(|activity| activity.duration).sum();
    let longest_path = critical_path(&plan.project).unwrap_or(0) / plan.time_scale.ticks;
    let labels: String = (1..=resources.len()).map(|number| format!("  R {number}")).collect();

    // Readers that go by line numbers need every line of the header.
    let mut text = format!("{rule}\n");
    put!(text, "file with basedata            : none\n");
    put!(text, "initial value random generator: 0\n{rule}\n");
    put!(text, "projects                      :  1\n");
    put!(text, "jobs (incl. supersource/sink ):  {jobs}\n");
    put!(text, "horizon                       :  {horizon}\nRESOURCES\n");
    put!(text, "  - renewable                 :  {}   R\n", resources.len());
    put!(text, "  - nonrenewable              :  0   N\n");
    put!(text, "  - doubly constrained        :  0   D\n{rule}\n{INFORMATION}:\n");
    put!(text, "pronr.  #jobs rel.date duedate tardcost  MPM-Time\n");
    put!(text, "    1 {:6}      0 {longest_path:8}        0 {longest_path:8}\n", jobs - 2);
    put!(text, "{rule}\n{PRECEDENCES}:\njobnr.    #modes  #successors   successors\n");
    for (activity, number) in activities.iter().zip(1..) {
        put!(text, "{number:4}        1 {:10}        ", activity.successors.len());
        activity.successors.iter().for_each(|successor| put!(text, " {:3}", successor + 1));
        text.push('\n');
    }
    put!(text, "{rule}\n{REQUESTS}:\njobnr. mode duration{labels}\n{}\n", "-".repeat(72));
    for (activity, number) in activities.iter().zip(1..) {
        put!(text, "{number:3}      1 {:5}   ", activity.duration);
        activity.demands.iter().for_each(|units| put!(text, " {units:4}"));
        text.push('\n');
    }
    put!(text, "{rule}\n{CAPACITIES}:\n{labels}\n");
    resources.iter().for_each(|resource| put!(text, " {:4}", resource.capacity()));
    put!(text, "\n{rule}\n");
    Ok(text)
}
