//! Reads lists of predecessors such as `2, 3SS+2d`, and finds what they count by: ids, outline
//! codes, row numbers or names. One way must serve the whole table.

use std::collections::{HashMap, HashSet};

use chainspan_core::LinkKind;

use super::quantity::{Notation, Span, is_span, narrowed};
use super::tasks::{Entry, Table};
use super::vocabulary::{Role, is_nothing, link_kind};
use crate::Error;
use crate::task_list::{Findings, MAX_DEPTH};
use crate::text::{nearest, quoted};

/// The longest reference that is searched for the end of its id.
const MAX_REFERENCE: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Lag {
    Span(Span),
    /// A share of the predecessor's duration.
    Share(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Reference {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) kind: LinkKind,
    pub(super) lag: Lag,
}

#[derive(Clone, Copy, PartialEq)]
enum Naming {
    Column(Role),
    /// The number of the first row.
    Rows(usize),
}

/// The form in which two spellings of an id are equal: `a1` and `A1`, or `7` and `7.0`.
pub(super) fn key(text: &str) -> String {
    let text = narrowed(text).trim().to_lowercase();
    let is_decimal =
        text.contains('.') || text.contains("e+") || text.bytes().all(|byte| byte.is_ascii_digit());
    let whole = text
        .parse::<f64>()
        .ok()
        .filter(|value| is_decimal && value.fract() == 0.0 && value.abs() < 1e15);
    whole.map_or(text, |value| value.to_string())
}

/// The id of each entry, and the links.
pub(super) fn resolve(
    table: &Table,
    findings: &mut Findings,
) -> Result<(Vec<String>, Vec<Reference>), Error> {
    let has_ids = table.columns.first(Role::Id).is_some();
    let ids = has_ids.then(|| ids_from(table, Role::Id, findings)).transpose()?;
    let (mut readings, mut closest) = (Vec::new(), None::<(usize, Error)>);
    for naming in namings(table) {
        match Directory::new(table, naming).links(table, findings) {
            Ok(links) => readings.push((naming, links)),
            Err(fault) if closest.as_ref().is_none_or(|best| fault.0 < best.0) => {
                closest = Some(fault)
            }
            Err(_) => {}
        }
        if has_ids && !readings.is_empty() {
            break;
        }
    }
    // Counting the wrong way soon links a task to itself or to its summary.
    if readings.iter().any(|reading| is_plausible(&reading.1, &table.entries)) {
        readings.retain(|reading| is_plausible(&reading.1, &table.entries));
    }
    readings.dedup_by(|a, b| a.1 == b.1);
    if readings.len() > 1 {
        return Err(ambiguity(table, readings[0].0, readings[1].0));
    }
    let Some((naming, links)) = readings.pop() else {
        return Err(
            closest.map_or_else(|| Error::invalid("the links cannot be read"), |fault| fault.1)
        );
    };
    let numbers = |first: usize| {
        table.entries.iter().map(|entry| (entry.position + first).to_string()).collect()
    };
    let ids = match (ids, naming) {
        (_, Naming::Rows(_))
            if !links.is_empty()
                && table.columns.first_row.is_none()
                && table.gap_matters(&links) =>
        {
            let cause = "predecessors are row numbers, and this empty row may or may not count";
            let error = Error::ambiguous(cause).at(findings.place(table.gap.unwrap_or_default().0));
            return Err(error.with_remedy(
                "add a column of ids, or use --column id=row to count only the tasks",
            ));
        }
        (Some(ids), _) => ids,
        (None, Naming::Rows(first)) => numbers(first),
        (None, Naming::Column(Role::Name)) if links.is_empty() => numbers(1),
        (None, Naming::Column(role)) => {
            ids_from(table, role, findings).unwrap_or_else(|_| numbers(1))
        }
    };
    match naming {
        Naming::Rows(0) if !links.is_empty() => {
            findings.note("links are read as row numbers, with the first row as 0", "")
        }
        Naming::Rows(_) if !links.is_empty() => {
            findings.note("links are read as row numbers, with the first row as 1", "")
        }
        _ => {}
    }
    Ok((ids, links))
}

fn namings(table: &Table) -> Vec<Naming> {
    if let Some(first) = table.columns.first_row {
        return vec![Naming::Rows(first)];
    }
    let roles = [Role::Id, Role::Outline, Role::Name].into_iter();
    let mut namings: Vec<Naming> =
        roles.filter(|&role| table.columns.first(role).is_some()).map(Naming::Column).collect();
    let cell = |entry: &Entry, role| key(table.columns.cell(entry.record, role));
    if table.entries.iter().any(|entry| cell(entry, Role::Id).parse::<usize>().is_ok()) {
        return namings;
    }
    let Some((first, rest)) = table.entries.split_first() else { return vec![Naming::Rows(1)] };
    let holds_all = !rest.is_empty() && rest.iter().all(|entry| entry.parent.is_some());
    let is_zero = [Role::Outline, Role::Level].iter().any(|&role| cell(first, role) == "0");
    namings.extend((!(holds_all && is_zero)).then_some(Naming::Rows(1)));
    namings.extend(holds_all.then_some(Naming::Rows(0)));
    namings
}

fn ids_from(table: &Table, role: Role, findings: &Findings) -> Result<Vec<String>, Error> {
    let mut lines = HashMap::new();
    let id_of = |entry: &Entry| {
        let line = entry.record.line;
        let id = match table.columns.cell(entry.record, role) {
            "" => findings.place(line).to_string(),
            id => id.to_owned(),
        };
        let Some(first) = lines.insert(id.clone(), line) else { return Ok(id) };
        let cause = format!("the id {} is also that of {}", quoted(&id), findings.place(first));
        let remedy = if id.contains('.') {
            format!("if a spreadsheet shortened {id}0, format the column as text and type it again")
        } else {
            "give each task its own".to_owned()
        };
        Err(Error::invalid(cause).at(findings.place(line)).with_remedy(remedy))
    };
    table.entries.iter().map(id_of).collect()
}

fn is_plausible(links: &[Reference], entries: &[Entry]) -> bool {
    links.iter().all(|link| {
        let (outer, inner) = (link.from.min(link.to), link.from.max(link.to));
        let upwards = std::iter::successors(Some(inner), |&row| entries[row].parent);
        upwards.take(MAX_DEPTH).all(|row| row != outer)
    })
}

fn ambiguity(table: &Table, one: Naming, other: Naming) -> Error {
    let words = |naming| match naming {
        Naming::Rows(0) => ("row numbers from 0".to_owned(), "row0".to_owned()),
        Naming::Rows(_) => ("row numbers from 1".to_owned(), "row".to_owned()),
        Naming::Column(role) => {
            let label = quoted(&table.columns.label(table.columns.first(role).unwrap_or(0)));
            (format!("values of the column {label}"), label)
        }
    };
    let (one, other) = (words(one), words(other));
    Error::ambiguous(format!("the predecessors could be {} or {}", one.0, other.0))
        .with_remedy(format!("say which with --column id={} or --column id={}", one.1, other.1))
}

/// The entries by one way of naming them. `None` marks a name that several share.
struct Directory {
    exact: HashMap<String, Option<usize>>,
    loose: HashMap<String, Option<usize>>,
    naming: Naming,
    notation: Notation,
}

type Target = (Option<usize>, LinkKind, Lag);

impl Directory {
    fn new(table: &Table, naming: Naming) -> Self {
        let (mut exact, mut loose) = (HashMap::new(), HashMap::new());
        for (index, entry) in table.entries.iter().enumerate() {
            let name = match naming {
                Naming::Column(role) => table.columns.cell(entry.record, role).to_owned(),
                Naming::Rows(first) => (entry.position + first).to_string(),
            };
            if !name.is_empty() {
                loose.entry(key(&name)).and_modify(|row| *row = None).or_insert(Some(index));
                exact.entry(name).and_modify(|row| *row = None).or_insert(Some(index));
            }
        }
        Self { exact, loose, naming, notation: table.notation }
    }

    fn find(&self, name: &str) -> Option<Option<usize>> {
        self.exact.get(name).or_else(|| self.loose.get(&key(name))).copied()
    }

    /// Every link, or else how many cells cannot be read and the fault of the first.
    fn links(&self, table: &Table, findings: &Findings) -> Result<Vec<Reference>, (usize, Error)> {
        let (mut links, mut faults, mut first_fault) = (Vec::new(), 0, None);
        for role in [Role::Predecessors, Role::Successors] {
            // A table with both columns states each link twice.
            let stated: HashSet<_> =
                links.iter().map(|link: &Reference| (link.from, link.to, link.kind)).collect();
            for (row, entry) in table.entries.iter().enumerate() {
                for &column in table.columns.all(role) {
                    let mut targets = Vec::new();
                    if let Err(piece) = self.read_cell(entry.record.cell(column), &mut targets) {
                        faults += 1;
                        first_fault.get_or_insert((entry.record.line, role, piece));
                    }
                    for (other, kind, lag) in
                        targets.into_iter().filter_map(|t| Some((t.0?, t.1, t.2)))
                    {
                        let (from, to) =
                            if role == Role::Predecessors { (other, row) } else { (row, other) };
                        let is_repeat =
                            lag == Lag::Span(Span::default()) && stated.contains(&(from, to, kind));
                        links.extend((!is_repeat).then_some(Reference { from, to, kind, lag }));
                    }
                }
            }
        }
        first_fault.map_or(Ok(links), |(line, role, piece)| {
            Err((faults, self.unknown(&piece, role).at(findings.place(line))))
        })
    }

    fn unknown(&self, piece: &str, role: Role) -> Error {
        let what = if role == Role::Predecessors { "predecessor" } else { "successor" };
        if self.target(piece).is_some() {
            return Error::ambiguous(format!(
                "several tasks answer to the {what} {}",
                quoted(piece)
            ))
            .with_remedy("give each task an id of its own");
        }
        let mut names: Vec<&str> = self.exact.keys().map(String::as_str).collect();
        names.sort_unstable();
        let close = nearest(piece, names)
            .filter(|_| piece.chars().any(char::is_alphabetic) && piece.len() > 2);
        Error::invalid(format!("the {what} {} is no task of the table", quoted(piece))).with_remedy(match close {
            Some(name) => format!("did you mean {}?", quoted(name)),
            None => "write links as in 3, 4SS+2d, and name the column that they refer to with --column id=HEADER".to_owned(),
        })
    }

    /// The error is the piece that names no single task.
    fn read_cell(&self, cell: &str, targets: &mut Vec<Target>) -> Result<(), String> {
        if self.naming == Naming::Column(Role::Name) && self.find(cell).is_some() {
            return self.read_piece(cell, targets);
        }
        let narrow = if cell.contains('"') || self.exact.contains_key(cell) {
            cell.into()
        } else {
            narrowed(cell)
        };
        let is_bracketed = narrow.starts_with(['[', '{', '(']) && narrow.ends_with([']', '}', ')']);
        let list = if is_bracketed { &narrow[1..narrow.len() - 1] } else { &narrow };
        for part in split_list(list, &[';', '|', '\n']) {
            // Between semicolons a comma may be decimal.
            if (list.contains(';') || !part.contains(',')) && self.target(part).is_some() {
                self.read_piece(part, targets)?;
                continue;
            }
            let mut pieces = split_list(part, &[',']).into_iter().peekable();
            while let Some(piece) = pieces.next() {
                let is_fraction = |next: &&str| {
                    piece.contains(['+', '-'])
                        && self.target(next).is_none()
                        && (is_span(next) || next.ends_with('%'))
                };
                match pieces.next_if(is_fraction) {
                    Some(fraction) => self.read_piece(&format!("{piece}.{fraction}"), targets)?,
                    None => self.read_piece(piece, targets)?,
                }
            }
        }
        Ok(())
    }

    fn read_piece(&self, piece: &str, targets: &mut Vec<Target>) -> Result<(), String> {
        let is_void = |word: &str| is_nothing(word) || key(word) == "0";
        if let Some(target) = self.target(piece) {
            targets.push(target);
            return if target.0.is_some() { Ok(()) } else { Err(piece.to_owned()) };
        }
        for word in piece.split_whitespace().filter(|_| !is_void(piece)) {
            match self.target(word) {
                Some(target @ (Some(_), ..)) => targets.push(target),
                None if ["and", "und", "y", "&"].contains(&word) && word != piece => {}
                _ => {
                    return Err(
                        if is_span(word) && targets.len() > 1 { word } else { piece }.to_owned()
                    );
                }
            }
        }
        Ok(())
    }

    /// Reads a name, in quotes or not, and what follows it. The longest name that fits wins.
    fn target(&self, piece: &str) -> Option<Target> {
        if let Some(row) = self.exact.get(piece).filter(|_| !piece.starts_with('"')) {
            return Some((*row, LinkKind::FinishToStart, Lag::Span(Span::default())));
        }
        let with_rest = |name: &str, rest: &str| {
            let row = self.find(name)?;
            self.kind_and_lag(rest).map(|(kind, lag)| (row, kind, lag))
        };
        if let Some(found) = unquote(piece).and_then(|(name, rest)| with_rest(&name, rest)) {
            return Some(found);
        }
        let ends =
            (1..=piece.len()).rev().take(MAX_REFERENCE).filter(|&end| piece.is_char_boundary(end));
        let mut ends = ends.filter(|&end| end <= MAX_REFERENCE || end == piece.len());
        ends.find_map(|end| with_rest(&piece[..end], &piece[end..]))
    }

    /// Reads `SS`, `FS+2 days`, `-50%`, or GanttProject's `-SS` and `-FS=P2D`.
    fn kind_and_lag(&self, text: &str) -> Option<(LinkKind, Lag)> {
        let text = text.trim();
        let text = text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).unwrap_or(text);
        let coded = text.trim_start_matches(['-', ':']);
        let code_end = coded.char_indices().nth(2).map_or(coded.len(), |(at, _)| at);
        let kind = link_kind(&coded[..code_end]);
        let rest = if kind.is_some() { coded[code_end..].trim() } else { text };
        let amount = rest.trim_start_matches(['+', '-', '=', '>', ' ']);
        if rest.is_empty() {
            return Some((kind.unwrap_or_default(), Lag::Span(Span::default())));
        }
        let signs = &rest[..rest.len() - amount.len()];
        let (amount, is_lead) = match amount.strip_prefix("P-") {
            Some(days) => (days, true),
            None => (amount, signs.contains('-')),
        };
        let sign = if is_lead { -1.0 } else { 1.0 };
        let lag = if amount.ends_with('%') {
            Lag::Share(sign * self.notation.amount(amount).ok()??)
        } else {
            let span = self.notation.span(amount).ok()??;
            // "3-5" could as well be a range of tasks.
            if is_lead && kind.is_none() && span.unit.is_none() {
                return None;
            }
            Lag::Span(Span { value: sign * span.value, ..span })
        };
        (!signs.is_empty()).then_some((kind.unwrap_or_default(), lag))
    }
}

/// The text in the quotes that open `piece`, and what follows them. A doubled quote is one.
pub(super) fn unquote(piece: &str) -> Option<(String, &str)> {
    let quote = piece.chars().next().filter(|first| matches!(first, '"' | '\''))?;
    let (mut name, mut rest) = (String::new(), &piece[1..]);
    loop {
        let (part, after) = rest.split_once(quote)?;
        name.push_str(part);
        let Some(more) = after.strip_prefix(quote) else { return Some((name, after)) };
        name.push(quote);
        rest = more;
    }
}

/// Splits at the separators outside double quotes and brackets. Pieces are trimmed and not empty.
pub(super) fn split_list<'a>(list: &'a str, separators: &[char]) -> Vec<&'a str> {
    let (mut in_quotes, mut depth) = (false, 0_usize);
    let separates = |each: char| {
        match each {
            '"' => in_quotes = !in_quotes,
            '[' | '(' if !in_quotes => depth += 1,
            ']' | ')' if !in_quotes => depth = depth.saturating_sub(1),
            _ => {}
        }
        !in_quotes && depth == 0 && separators.contains(&each)
    };
    list.split(separates).map(str::trim).filter(|piece| !piece.is_empty()).collect()
}
