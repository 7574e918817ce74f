//! Finds a factory's tables among the rows of a file, and takes them out.

use std::collections::HashSet;
use std::ops::Range;

use super::grid::{Grid, Topic, headings};
use super::headings::Heading;
use super::pace::Pace;
use crate::basics::name_key;
use crate::formats::table::dates::is_dates;
use crate::formats::table::quantity::is_span;
use crate::formats::table::record::{Record, is_apart};
use crate::formats::table::side_tables::{Kind, caption_above, recognise};
use crate::formats::table::unread::is_ignored;
use crate::formats::table::vocabulary::{Role, folded, meaning, time_off_in_title};
use crate::plan::ReadOptions;
use crate::time::parse_clock;

/// How many rows may lie above a header, if no empty row does.
const TITLE_ROWS: usize = 50;
/// How many rows show that a table is a matrix.
const SAMPLE_ROWS: usize = 200;

/// The rows of a sheet, or of a table that was cut from beside another.
pub(crate) struct Page<'a> {
    pub(crate) sheet: Option<&'a str>,
    pub(crate) records: &'a mut Vec<Record>,
}

/// A table, with the page and the rows that it covers.
struct Found {
    grid: Grid,
    page: usize,
    rows: Range<usize>,
}

/// Takes out of `pages` all the tables of a factory, if they have its operations. From beside an
/// ordinary task list with families, it takes the changeovers.
pub(crate) fn take_tables(pages: &mut [Page], options: &ReadOptions) -> Vec<Grid> {
    // Other files pay for no more than this look at their first rows.
    let tops = pages.iter().flat_map(|page| page.records.iter().take(TITLE_ROWS));
    let named = tops.filter(|row| may_be_header(row)).flat_map(|row| headings(row, options));
    let named = Vec::from_iter(named.map(|each| each.0));
    let has_families = named.contains(&Heading::Family);
    if !(has_families || named.contains(&Heading::Order) || named.contains(&Heading::Part)) {
        return Vec::new();
    }
    let (mut found, mut has_links) = (Vec::new(), false);
    for (index, page) in pages.iter().enumerate() {
        if !is_ignored(page.sheet.unwrap_or(""), options) {
            has_links |= search(page, index, &mut found, options);
        }
    }
    if has_links || !is_factory(&found, options) {
        found.retain(|it| has_families && it.grid.holds_changeovers());
    }
    for Found { page, rows, .. } in found.iter().rev() {
        pages[*page].records.drain(rows.clone());
    }
    found.into_iter().map(|found| found.grid).collect()
}

impl Grid {
    pub(super) fn holds_changeovers(&self) -> bool {
        matches!(self.topic, Topic::Changeovers | Topic::Matrix)
    }
}

/// Whether an ordinary task list could not say what the tables do.
fn is_factory(found: &[Found], options: &ReadOptions) -> bool {
    let of = |topic| found.iter().map(|it| &it.grid).filter(move |grid| grid.topic == topic);
    let is_ours = |role: &str| folded(role) == "ignore" || Heading::named(role).is_some();
    let is_other_plan = |name: &String| {
        let mut sheets = found.iter().filter_map(|it| it.grid.sheet.as_ref());
        name.parse::<usize>().is_err() && sheets.all(|sheet| name_key(sheet) != name_key(name))
    };
    let says_more = |grid: &Grid| {
        let key = grid.column(Heading::Order).or(grid.column(Heading::Part));
        let mut seen = HashSet::new();
        let repeats = !grid.rows().all(|row| {
            let cell = row.optional_cell(key);
            !cell.is_empty() && seen.insert(cell)
        });
        let counts_pieces = grid
            .title(Heading::Run)
            .is_some_and(|title| Pace::of(title.text()).is_by_piece() || grid.has(Heading::Setup));
        let is_joined = |orders: &Grid| {
            !grid.has(Heading::Order) && orders.has(Heading::Part)
                || grid.has(Heading::Run) && orders.has(Heading::Quantity)
        };
        grid.has(Heading::Step) && repeats
            || counts_pieces && grid.has(Heading::Quantity)
            || of(Topic::Orders).any(is_joined)
            || found.iter().any(|it| it.grid.holds_changeovers())
    };
    of(Topic::Operations).any(says_more)
        && options.columns.iter().all(|given| is_ours(&given.0))
        && !options.instance.as_ref().is_some_and(is_other_plan)
}

/// Adds the tables of a page to `found`. Returns whether some header names links, as only a task
/// list or its side tables do.
fn search(page: &Page, index: usize, found: &mut Vec<Found>, options: &ReadOptions) -> bool {
    let (records, mut has_links) = (&page.records[..], false);
    let (mut at, mut free_from) = (0, 0);
    while at < records.len() {
        let (header, follows_caption) = (&records[at], at > 0 && is_apart(records, at - 1));
        let is_placed = at < free_from + TITLE_ROWS || is_apart(records, at) || follows_caption;
        if !(is_placed && may_be_header(header)) {
            at += 1;
            continue;
        }
        let columns = headings(header, options);
        let Some((topic, columns)) = topic_of(&records[at..], columns) else {
            let side_table = || recognise(&records[at..], "", "");
            has_links |=
                names_links(header) || side_table().is_some_and(|it| it.kind == Kind::Links);
            at += 1;
            continue;
        };
        has_links |= names_links(header) && topic != Topic::Matrix;
        let end = (at + 1..records.len()).find(|&row| opens_table(records, row, header, topic));
        let end = end.unwrap_or(records.len());
        let above = caption_above(records, at).filter(|&above| above >= free_from);
        let caption = above.and_then(|above| records[above].lone_cell()).unwrap_or("");
        let grid = Grid::new(topic, (page.sheet, caption), &records[at..end], columns);
        found.push(Found { grid, page: index, rows: above.unwrap_or(at)..end });
        (at, free_from) = (end, end);
    }
    has_links
}

fn names_links(header: &Record) -> bool {
    let is_plain = |title: &str| Heading::of(title).is_none();
    let mut roles = header.filled().filter(|it| is_plain(it.1)).filter_map(|it| meaning(it.1));
    roles.any(|it| Role::LINKS.contains(&it.role))
}

/// The rows of all these tables have a number or a date.
fn may_be_header(record: &Record) -> bool {
    let is_value = |cell: &str| {
        cell.starts_with(|first: char| first.is_ascii_digit()) && (is_span(cell) || is_dates(cell))
    };
    record.filled().nth(1).is_some() && !record.filled().any(|cell| is_value(cell.1))
}

/// Whether the row `at` is the header or the caption of another table than that of `header`.
/// An empty row alone ends no table, since many stand between one part and the next.
fn opens_table(records: &[Record], at: usize, header: &Record, topic: Topic) -> bool {
    if records[at].is_blank() || !is_apart(records, at) {
        return false;
    }
    let is_changeovers = matches!(topic, Topic::Changeovers | Topic::Matrix);
    let is_other = |row: usize| {
        let mut titles = records[row].filled().map(|cell| cell.1);
        may_be_header(&records[row])
            && (is_changeovers
                || matrix_labels(&records[row..]).is_some()
                || !records[row].filled().eq(header.filled())
                    && titles.any(|it| Heading::of(it).is_some() || meaning(it).is_some()))
    };
    let Some(caption) = records[at].lone_cell() else { return is_other(at) };
    let next = (at + 1..records.len()).find(|&next| !records[next].is_blank());

    time_off_in_title(caption).is_some() || next.is_some_and(is_other)
}

/// What the table that `records` open with is about, and the columns that it reads.
fn topic_of(
    records: &[Record],
    mut columns: Vec<(Heading, usize)>,
) -> Option<(Topic, Vec<(Heading, usize)>)> {
    use Heading::*;
    if let Some(labels) = matrix_labels(records) {
        columns.retain(|it| it.1 < labels && matches!(it.0, Machine | Centre));
        columns.push((From, labels));
        columns.extend(records[0].filled().filter(|it| it.0 > labels).map(|it| (To, it.0)));
        return Some((Topic::Matrix, columns));
    }
    let has = |wanted: &[Heading]| columns.iter().any(|each| wanted.contains(&each.0));
    let is_timed = has(&[Setup, Run, Duration]);
    let is_moment = |cell: &str| cell.len() > 7 && is_dates(cell) || parse_clock(cell).is_some();
    let leads_from_family = |&(heading, column): &(Heading, usize)| {
        heading == From && records.get(1).is_some_and(|row| !is_moment(row.cell(column)))
    };
    let topic = match () {
        _ if is_timed && has(&[To]) && columns.iter().any(leads_from_family) => Topic::Changeovers,
        _ if is_timed && has(&[Order, Part]) && has(&[Machine, Centre]) => Topic::Operations,
        _ if has(&[Order]) && has(&[Part, Due, Quantity]) => Topic::Orders,
        _ if has(&[Part]) && has(&[Quantity]) && has(&[Number, Due]) => Topic::Orders,
        _ if has(&[Part]) && !has(&[Machine, Centre]) => Topic::Parts,
        _ => return None,
    };
    columns.retain(|&(heading, _)| match topic {
        Topic::Changeovers | Topic::Matrix => {
            matches!(heading, From | To | Setup | Duration | Machine | Centre)
        }
        Topic::Operations => !matches!(heading, Number | Initial | From | To),
        Topic::Orders => {
            matches!(heading, Order | Number | Part | Customer | Quantity | Due | Release | Family)
                || matches!(heading, Priority | Weight | EarlinessWeight)
                || matches!(heading, Ordinary(Role::Status | Role::ProjectStart))
        }
        Topic::Parts => matches!(heading, Part | Family),
    });
    Some((topic, columns))
}

/// The column that repeats the header's names, if `records` open with a matrix.
fn matrix_labels(records: &[Record]) -> Option<usize> {
    let rows = (1..records.len().min(SAMPLE_ROWS)).take_while(|&row| !is_apart(records, row));
    let rows = Vec::from_iter(rows.map(|row| &records[row]).filter(|row| !row.is_blank()));
    let labels = rows.first()?.filled().take(2).map(|cell| cell.0);
    labels.into_iter().find(|&column| {
        let titles = records[0].filled().filter(|title| title.0 > column);
        let titles: HashSet<String> = titles.map(|title| name_key(title.1)).collect();
        let known = rows.iter().filter(|row| titles.contains(&name_key(row.cell(column)))).count();
        let has_times = |row: &&Record| row.filled().any(|it| it.0 > column && is_span(it.1));
        titles.len() > 1 && 2 * known >= rows.len() && rows.iter().any(has_times)
    })
}
