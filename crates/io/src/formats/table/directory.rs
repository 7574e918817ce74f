//! Reads lists of links such as `2, 3SS+2d`, under one way of naming the tasks.

use std::collections::{HashMap, HashSet};

use chainspan_core::LinkKind;

use super::entries::Table;
use super::lists::{split_list, unquote};
use super::quantity::{Notation, Span, is_span, narrowed};
use super::reference::{Lag, Naming, Reference, key};
use super::vocabulary::{Role, is_nothing, link_kind};
use crate::Error;
use crate::task_list::Findings;
use crate::text::{nearest, quoted};

/// The longest reference that is searched for the end of its id.
const MAX_REFERENCE: usize = 200;

/// The entries by one way of naming them. `None` marks a name that several share.
pub(super) struct Directory {
    exact: HashMap<String, Option<usize>>,
    loose: HashMap<String, Option<usize>>,
    naming: Naming,
    notation: Notation,
}

type Target = (Option<usize>, LinkKind, Lag);

impl Directory {
    pub(super) fn new(table: &Table, naming: Naming) -> Self {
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
    pub(super) fn links(
        &self,
        table: &Table,
        findings: &Findings,
    ) -> Result<Vec<Reference>, (usize, Error)> {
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
        let words = piece.split_whitespace().flat_map(|word| word.split(['/', '&']));
        for word in words.filter(|word| !word.is_empty() && !is_void(piece)) {
            match self.target(word) {
                Some(target @ (Some(_), ..)) => targets.push(target),
                None if ["and", "und", "y"].contains(&word) && word != piece => {}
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
            // "3-5" could as well be a range of tasks, and "3+5" a pair.
            if kind.is_none() && span.unit.is_none() && (is_lead || self.find(amount).is_some()) {
                return None;
            }
            Lag::Span(Span { value: sign * span.value, ..span })
        };
        (!signs.is_empty()).then_some((kind.unwrap_or_default(), lag))
    }
}
