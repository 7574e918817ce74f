//! The best that several runs have found for each instance.
//!
//! Rows answer the same *question* if they solved the same project under the same objective and
//! limits, which their fingerprints show. Only then may one row's bound stand beside another's
//! schedule. A row without a fingerprint is ranked among those that it resembles, but stays whole.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use serde_json::Number;

use super::{Name, OptimalAmong, ResultRow, Status};

/// From here on, two costs may have been rounded to the same figure.
const FIRST_INEXACT: f64 = (1u64 << 53) as f64;

/// Rows, grouped by instance and then by question.
#[derive(Default)]
pub(crate) struct Runs(BTreeMap<Name, Vec<Question>>);

/// The rows of one question, each with the words for its place. There is at least one.
pub(crate) struct Question(Vec<(String, ResultRow)>);

impl Runs {
    /// Adds `row`, which messages find at `place`.
    pub(crate) fn add(&mut self, place: String, row: ResultRow) {
        let questions = self.0.entry(row.name()).or_default();
        let position = position_of(questions, &row).unwrap_or_else(|| {
            questions.push(Question(Vec::new()));
            questions.len() - 1
        });
        questions[position].0.push((place, row));
    }

    pub(crate) fn questions(&self, name: &Name) -> &[Question] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    /// The question that `row` would be added to, if it has rows.
    pub(crate) fn question_of(&self, row: &ResultRow) -> Option<&Question> {
        let questions = self.questions(&row.name());
        position_of(questions, row).map(|position| &questions[position])
    }

    /// A row for each question, sorted by instance.
    pub(crate) fn best(&self) -> Vec<ResultRow> {
        self.0.values().flatten().map(Question::best).collect()
    }

    pub(crate) fn contradictions(&self) -> Vec<String> {
        self.0.values().flatten().filter_map(Question::contradiction).collect()
    }

    /// How many instances have a better result than their last row.
    pub(crate) fn better_than_last(&self) -> usize {
        let is_better = |question: &Question| {
            question.rows().last().is_some_and(|last| !question.best().has_figures_of(last))
        };
        self.0.values().filter(|questions| questions.iter().any(is_better)).count()
    }

    /// Says which rows were kept apart, and why.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for (name, questions) in self.0.iter().filter(|(_, questions)| questions.len() > 1) {
            let places = Vec::from_iter(questions.iter().map(|question| &*question.0[0].0));
            warnings.push(format!(
                "{name}: the file or the options differ between {}; each keeps a row of its own",
                places.join(" and ")
            ));
        }
        let mut unjoined = self.0.iter().filter(|(_, it)| it.iter().any(Question::has_unjoined));
        if let Some((name, _)) = unjoined.next() {
            warnings.push(format!(
                "rows without a fingerprint, such as those of {name}, may differ in file or \
                 options; the best counts, but its bound is not raised by another"
            ));
        }
        warnings
    }
}

fn position_of(questions: &[Question], row: &ResultRow) -> Option<usize> {
    let is_twin = |it: &ResultRow| row.fingerprint.is_some() && it.fingerprint == row.fingerprint;
    (questions.iter().position(|question| question.rows().any(is_twin)))
        .or_else(|| questions.iter().position(|it| it.rows().all(|it| resembles(it, row))))
}

/// Whether nothing shows that two rows of an instance answer different questions.
fn resembles(a: &ResultRow, b: &ResultRow) -> bool {
    if let (Some(a), Some(b)) = (&a.fingerprint, &b.fingerprint) {
        return a == b;
    }
    let shape = |row: &ResultRow| (row.tasks, row.resources, row.objective.len());
    let is_unread = a.tasks.is_none() || b.tasks.is_none();
    let paths = compare(&a.critical_path, &b.critical_path);
    is_unread
        || shape(a) == shape(b) && a.minimize == b.minimize && paths.is_none_or(Ordering::is_eq)
}

impl Question {
    pub(crate) fn rows(&self) -> impl Iterator<Item = &ResultRow> + Clone {
        self.0.iter().map(|(_, row)| row)
    }

    /// The row of the best schedule, with the best bounds that hold beside it. Of equally good rows
    /// the last counts. Rows that contradict each other lend no bound.
    pub(crate) fn best(&self) -> ResultRow {
        let certain = self.rows().filter(|row| row.fingerprint.is_some());
        let mut joined = best_of(certain.clone()).cloned();
        if let Some(best) = joined.as_mut().filter(|_| self.contradiction().is_none()) {
            raise_bounds(best, certain);
        }
        let whole = self.rows().filter(|row| row.fingerprint.is_none());
        best_of(whole.chain(&joined)).expect("a question has a row").clone()
    }

    pub(crate) fn contradiction(&self) -> Option<String> {
        let results = || self.0.iter().filter(|(_, row)| row.status != Status::Error);
        let mut pairs = results().flat_map(|a| results().map(move |b| (a, b)));
        pairs.find_map(|((here, row), (there, other))| {
            let (claim, fact) = refutation(row, other)?;
            Some(format!("{}: {here} has {claim}, but {there} has {fact}", row.name()))
        })
    }

    fn has_unjoined(&self) -> bool {
        let results = self.rows().filter(|row| row.status != Status::Error);
        let is_uncertain = results.clone().any(|row| row.fingerprint.is_none());
        is_uncertain && results.count() > 1 && !self.best().is_settled()
    }
}

fn best_of<'a>(rows: impl Iterator<Item = &'a ResultRow>) -> Option<&'a ResultRow> {
    rows.reduce(|best, row| if rank(row, best).is_le() { row } else { best })
}

/// `Less` if `a` is the better row.
fn rank(a: &ResultRow, b: &ResultRow) -> Ordering {
    let kind = |row: &ResultRow| match (row.status, row.optimal_among) {
        (Status::Error, _) => 5,
        (Status::Unknown, _) => 4,
        (Status::Infeasible, _) => 3,
        (_, Some(OptimalAmong::NoWorseOnDueDates)) => 2,
        (_, None) => 1,
        (_, Some(OptimalAmong::MeetingDueDates)) => 0,
    };
    // A row does not say which due dates it misses by how much, so its makespan ranks nothing.
    let levels = a.levels().into_iter().zip(b.levels()).filter(|_| !misses_due_dates(a));
    let values = levels.clone().filter_map(|([a, _], [b, _])| compare(a, b));
    let bounds = levels.filter_map(|([_, a], [_, b])| compare(b, a));
    let proofs = b.is_settled().cmp(&a.is_settled());
    values.chain([proofs]).chain(bounds).fold(kind(a).cmp(&kind(b)), Ordering::then)
}

fn misses_due_dates(row: &ResultRow) -> bool {
    row.optimal_among == Some(OptimalAmong::NoWorseOnDueDates)
}

/// Whether the bounds of each row speak of the other's schedule too.
fn share_bounds(a: &ResultRow, b: &ResultRow) -> bool {
    a.optimal_among == b.optimal_among && !misses_due_dates(a)
}

/// How many levels, from the first, have bounds that hold in both rows. A level's bound is only for
/// schedules that are no worse in the earlier levels, so the first differing value ends them.
fn shared_levels(a: &ResultRow, b: &ResultRow) -> usize {
    let levels = a.levels().into_iter().zip(b.levels());
    1 + levels.take_while(|([a, _], [b, _])| compare(a, b) == Some(Ordering::Equal)).count()
}

/// What `row` claims and the schedule of `other` refutes, and that schedule's figure.
fn refutation(row: &ResultRow, other: &ResultRow) -> Option<(String, String)> {
    let makespan = other.makespan.as_ref()?;
    if row.status == Status::Infeasible {
        return Some(("the status infeasible".into(), format!("a makespan of {makespan}")));
    }
    if !share_bounds(row, other) {
        return None;
    }
    let below = |bound: &Option<Number>, value: &Option<Number>, what: &str| {
        compare(bound, value).filter(|order| order.is_gt())?;
        let (bound, value) = (bound.as_ref()?, value.as_ref()?);
        Some((format!("the lower bound {bound}"), format!("{what} of {value}")))
    };
    let levels = row.objective.iter().zip(&other.objective).take(shared_levels(row, other));
    let mut costs = levels.zip(1..).filter_map(|((own, other), level)| {
        below(&own.bound, &other.value, &format!("in level {level} a cost"))
    });
    costs.next().or_else(|| below(&row.lower_bound, &other.makespan, "a makespan"))
}

/// Gives `best` the higher bounds of `others`, and the status `optimal` if they reach its values.
fn raise_bounds<'a>(best: &mut ResultRow, others: impl Iterator<Item = &'a ResultRow>) {
    if !matches!(best.status, Status::Feasible | Status::Unknown) {
        return;
    }
    let raise = |bound: &mut Option<Number>, other: &Option<Number>| {
        let is_higher = compare(other, bound) == Some(Ordering::Greater);
        if is_higher {
            bound.clone_from(other);
        }
        is_higher
    };
    let mut lender = None;
    for other in others.filter(|other| other.status != Status::Error) {
        if !share_bounds(best, other) {
            continue;
        }
        let shared = shared_levels(best, other);
        let mut raised = vec![raise(&mut best.lower_bound, &other.lower_bound)];
        if best.has_objective() {
            let levels = best.objective.iter_mut().zip(&other.objective).take(shared);
            raised = levels.map(|(own, other)| raise(&mut own.bound, &other.bound)).collect();
        }
        if raised.first() == Some(&true) {
            best.bound_source.clone_from(&other.bound_source);
        }
        lender = raised.contains(&true).then_some(other).or(lender);
    }
    let Some(lender) = lender else { return };
    let is_closed = |[value, bound]: [&Option<Number>; 2]| {
        let is_exact = value.as_ref().and_then(Number::as_f64).is_some_and(|it| it < FIRST_INEXACT);
        is_exact && compare(value, bound) == Some(Ordering::Equal)
    };
    if best.levels().into_iter().all(is_closed) {
        best.status = Status::Optimal;
    }
    let note = format!("a bound is from another run ({})", lender.settings());
    best.message = Some(best.message.iter().fold(note, |note, said| format!("{said}; {note}")));
}

/// `None` if a figure is missing. A fraction may lose its last bit on the way through decimal text.
fn compare(a: &Option<Number>, b: &Option<Number>) -> Option<Ordering> {
    let (a, b) = (a.as_ref()?.as_f64()?, b.as_ref()?.as_f64()?);
    let is_noise = a.fract() != 0.0 && b.fract() != 0.0 && (a - b).abs() <= 2.0 * f64::EPSILON * a;
    if is_noise { Some(Ordering::Equal) } else { a.partial_cmp(&b) }
}
