//! Reads lists of links such as `2, 3SS+2d`, under one way of naming the tasks.

use std::collections::HashMap;

use chainspan_core::LinkKind;

use super::reference::{Lag, Naming};
use crate::basics::{Advice, Error, HEADER, Remedy, advice, did_you_mean, quoted};
use crate::formats::table::entries::Table;
use crate::formats::table::key::key;
use crate::formats::table::lists::{split_list, unquote};
use crate::formats::table::quantity::{Notation, Span, is_span, narrowed};
use crate::formats::table::vocabulary::{Role, is_nothing, link_kind};

/// The longest reference that is searched for the end of its id.
const MAX_REFERENCE: usize = 200;
/// What may stand between a link and the amount of its lag.
const LAG_SIGNS: [char; 5] = ['+', '-', '=', '>', ' '];

/// Entries by their names. `None` marks a name that several share.
#[derive(Clone, Default)]
struct Names {
    exact: HashMap<String, Option<usize>>,
    loose: HashMap<String, Option<usize>>,
}

/// The entries by one way of naming them.
pub(super) struct Directory {
    all: Names,
    by_project: Vec<Names>,
    /// As `Project/ID`.
    qualified: Names,
    /// A bare name reaches no further than its own project.
    is_local: bool,
    /// The project of the row whose links are being read.
    pub(super) project: Option<usize>,
    naming: Naming,
    notation: Notation,
}

impl Names {
    fn add(&mut self, name: &str, index: usize) {
        for (rows, name) in [(&mut self.loose, key(name)), (&mut self.exact, name.to_owned())] {
            rows.entry(name).and_modify(|row| *row = None).or_insert(Some(index));
        }
    }
}

/// A row, which is `None` if several answer to the name, and how it is linked.
type Target = (Option<usize>, LinkKind, Lag);

/// What a cell lists.
#[derive(Default)]
pub(super) struct Listed {
    pub(super) targets: Vec<(usize, LinkKind, Lag)>,
    /// The pieces that name no single task.
    pub(super) unknown: Vec<String>,
}

impl Directory {
    pub(super) fn new(table: &Table, naming: Naming) -> Self {
        let projects = &table.projects;
        let (mut all, mut qualified) = (Names::default(), Names::default());
        let mut by_project = vec![Names::default(); projects.names.len()];
        for (index, entry) in table.entries.iter().enumerate() {
            let name = match naming {
                Naming::Column(role) => table.columns.cell(entry.record, role).to_owned(),
                Naming::Rows(first) => (entry.position + first).to_string(),
            };
            if name.is_empty() {
                continue;
            }
            all.add(&name, index);
            if let Some(project) = entry.project {
                by_project[project].add(&name, index);
                qualified.add(&projects.qualify(project, &name), index);
            }
        }
        let is_local = projects.have_own_ids && matches!(naming, Naming::Column(_));
        Self {
            all,
            by_project,
            qualified,
            is_local,
            project: None,
            naming,
            notation: table.notation,
        }
    }

    /// The names that the current row can use, the nearest first.
    fn scopes(&self) -> impl Iterator<Item = &Names> {
        let own = self.project.map(|project| &self.by_project[project]);
        let all = Some(&self.all).filter(|_| own.is_none() || !self.is_local);
        [own, all, Some(&self.qualified)].into_iter().flatten().filter(|it| !it.exact.is_empty())
    }

    fn find_exactly(&self, name: &str) -> Option<Option<usize>> {
        self.scopes().find_map(|names| names.exact.get(name)).copied()
    }

    fn find(&self, name: &str) -> Option<Option<usize>> {
        let loosely = || self.scopes().find_map(|names| names.loose.get(&key(name))).copied();
        self.find_exactly(name).or_else(loosely)
    }

    pub(super) fn unknown(&self, piece: &str, role: Role) -> Error {
        let what = if role.names_predecessors() { "predecessor" } else { "successor" };
        if matches!(self.target(piece), Some((None, ..))) {
            return Error::ambiguous(format!(
                "several tasks answer to the {what} {}",
                quoted(piece)
            ))
            .with_remedy("give each task an id of its own");
        }
        if self.is_local && self.all.loose.contains_key(&key(piece)) {
            let cause = format!("the {what} {} is no task of the same project", quoted(piece));
            return Error::invalid(cause).with_remedy("name a task of another as Project/ID");
        }
        let mut names: Vec<&str> = self.all.exact.keys().map(String::as_str).collect();
        names.sort_unstable();
        let is_word = piece.chars().any(char::is_alphabetic) && piece.len() > 2;
        let usual = "write links as in 3, 4SS+2d, and name the column that they refer to with {}";
        let usual = advice(usual, [Remedy::column("id", HEADER)]);
        let remedy = did_you_mean(piece, names).filter(|_| is_word).map_or(usual, Advice::from);
        Error::invalid(format!("the {what} {} is no task of the table", quoted(piece)))
            .with_remedy(remedy)
    }

    pub(super) fn read_cell(&self, cell: &str) -> Listed {
        let mut listed = Listed::default();
        if self.naming == Naming::Column(Role::Name) && self.find(cell).is_some() {
            self.read_piece(cell, &mut listed);
            return listed;
        }
        let narrow = if cell.contains('"') || self.find_exactly(cell).is_some() {
            cell.into()
        } else {
            narrowed(cell)
        };
        let is_bracketed = narrow.starts_with(['[', '{', '(']) && narrow.ends_with([']', '}', ')']);
        let list = if is_bracketed { &narrow[1..narrow.len() - 1] } else { &narrow };
        for part in split_list(list, &[';', '|', '\n']) {
            // Between semicolons a comma may be decimal.
            if (list.contains(';') || !part.contains(',')) && self.target(part).is_some() {
                self.read_piece(part, &mut listed);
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
                    Some(fraction) => self.read_piece(&format!("{piece}.{fraction}"), &mut listed),
                    None => self.read_piece(piece, &mut listed),
                }
            }
        }
        listed
    }

    fn read_piece(&self, piece: &str, listed: &mut Listed) {
        match self.target(piece) {
            Some((Some(row), kind, lag)) => return listed.targets.push((row, kind, lag)),
            Some(_) => return listed.unknown.push(piece.to_owned()),
            None if is_nothing(piece) || key(piece) == "0" => return,
            None => {}
        }
        let before = listed.targets.len();
        let words = piece.split_whitespace().flat_map(|word| word.split(['/', '&']));
        for word in words.filter(|word| !word.is_empty()) {
            match self.target(word) {
                Some((Some(row), kind, lag)) => listed.targets.push((row, kind, lag)),
                None if ["and", "und", "y"].contains(&word) && word != piece => {}
                _ => {
                    let is_one_of_many = is_span(word) && listed.targets.len() > 1;
                    listed.targets.truncate(before);
                    return listed
                        .unknown
                        .push(if is_one_of_many { word } else { piece }.to_owned());
                }
            }
        }
    }

    /// Reads a name, in quotes or not, and what follows it. The longest name that fits wins.
    fn target(&self, piece: &str) -> Option<Target> {
        if let Some(row) = self.find_exactly(piece).filter(|_| !piece.starts_with('"')) {
            return Some((row, LinkKind::FinishToStart, Lag::NONE));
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

    /// Reads `SS`, `FS+2 days`, `-50%`, GanttProject's `-FS=P2D`, or Primavera's `: SS 2`.
    fn kind_and_lag(&self, text: &str) -> Option<(LinkKind, Lag)> {
        let text = text.trim();
        let text = text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).unwrap_or(text);
        let coded = text.strip_prefix(": ").unwrap_or(text).trim_start_matches(['-', ':']);
        let code_end = coded.char_indices().nth(2).map_or(coded.len(), |(at, _)| at);
        let kind = link_kind(&coded[..code_end]);
        let rest = if kind.is_some() { coded[code_end..].trim() } else { text };
        if rest.is_empty() {
            return Some((kind.unwrap_or_default(), Lag::NONE));
        }
        let lag = self.lag(rest)?;
        let amount = rest.trim_start_matches(LAG_SIGNS);
        // Without Primavera's colon, "3 SS 2" could be two links.
        let is_marked = amount.len() < rest.len() || kind.is_some() && text.starts_with(':');
        // "3-5" could as well be a range of tasks, and "3+5" a pair.
        let is_doubtful = kind.is_none()
            && matches!(lag, Lag::Span(Span { unit: None, .. }))
            && (rest.contains('-') || self.find(amount).is_some());
        (is_marked && !is_doubtful).then_some((kind.unwrap_or_default(), lag))
    }

    /// Reads `2`, `+2 days`, `-50%` or `=P-2D`.
    pub(super) fn lag(&self, text: &str) -> Option<Lag> {
        let amount = text.trim_start_matches(LAG_SIGNS);
        let (amount, is_lead) = match amount.strip_prefix("P-") {
            Some(days) => (days, true),
            None => (amount, text[..text.len() - amount.len()].contains('-')),
        };
        let sign = if is_lead { -1.0 } else { 1.0 };
        if amount.ends_with('%') {
            return Some(Lag::Share(sign * self.notation.amount(amount).ok()??));
        }
        let span = self.notation.span(amount).ok()??;
        Some(Lag::Span(Span { value: sign * span.value, ..span }))
    }
}
