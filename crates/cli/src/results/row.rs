//! The result of one instance.

use std::fmt;

use chainspan_core::Time;
use chainspan_io::{Format, Plan};
use serde::{Deserialize, Serialize};
use serde_json::Number;

use super::LevelRow;
use crate::terminal::counted;

/// Rises only if a field changes its meaning. New fields may be added at the end.
pub(super) const VERSION: u32 = 1;
/// That of a row with an objective, of which its status then speaks.
pub(super) const VERSION_WITH_OBJECTIVE: u32 = 2;

/// What tells an instance from all others, wherever its folder lies and however it was spelt.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Name {
    pub(crate) set: String,
    pub(crate) file: String,
    /// Only in a file that can hold several.
    pub(crate) instance: Option<String>,
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.set, self.file)?;
        self.instance.iter().try_for_each(|instance| write!(f, ":{instance}"))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Optimal,
    Feasible,
    Infeasible,
    #[default]
    Unknown,
    Error,
}

/// With due dates and no objective: the schedules that a row's status and bound speak of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum OptimalAmong {
    MeetingDueDates,
    NoWorseOnDueDates,
}

/// Times are in the unit of the instance's file. Text holds no control character.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ResultRow {
    pub(crate) version: u32,
    pub(crate) set: String,
    pub(crate) file: String,
    pub(crate) instance: Option<String>,
    pub(crate) status: Status,
    pub(crate) makespan: Option<Number>,
    pub(crate) lower_bound: Option<Number>,
    pub(crate) critical_path: Option<Number>,
    pub(crate) seconds: f64,
    pub(crate) tasks: Option<usize>,
    pub(crate) resources: Option<usize>,
    pub(crate) schedule_source: Option<String>,
    pub(crate) bound_source: Option<String>,
    pub(crate) engine: String,
    /// `None` for no limit.
    pub(crate) time_limit: Option<Number>,
    pub(crate) threads: usize,
    pub(crate) seed: u64,
    pub(crate) solver_version: String,
    pub(crate) message: Option<String>,
    /// One entry for each level. CSV has it as JSON text, in a column that it may lack.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) objective: Vec<LevelRow>,
    /// The levels that `--minimize` gave in place of the file's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) minimize: Option<String>,
    /// Of the project as it was read, options included. Rows of earlier releases have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) fingerprint: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) optimal_among: Option<OptimalAmong>,
}

impl ResultRow {
    pub(crate) fn new() -> Self {
        let solver_version = env!("CARGO_PKG_VERSION").to_owned();
        Self { version: VERSION, solver_version, ..Self::default() }
    }

    pub(crate) fn named(self, Name { set, file, instance }: Name) -> Self {
        Self { set, file, instance, ..self }
    }

    pub(crate) fn name(&self) -> Name {
        Name { set: self.set.clone(), file: self.file.clone(), instance: self.instance.clone() }
    }

    /// Fills in what is known of `plan` before a search.
    pub(crate) fn describe(&mut self, plan: &Plan) {
        self.tasks = Some(plan.tasks().len());
        self.resources = Some(plan.project().resources().len());
        self.fingerprint = Some(fingerprint(plan));
        self.set_objective(LevelRow::blanks(plan));
    }

    /// Whether a proof leaves nothing to search for.
    pub(crate) fn is_settled(&self) -> bool {
        matches!(self.status, Status::Optimal | Status::Infeasible)
    }

    /// Whether both rows have the same status, values and bounds.
    pub(crate) fn has_figures_of(&self, other: &Self) -> bool {
        self.status == other.status && self.levels() == other.levels()
    }

    /// How the row was solved, in words.
    pub(super) fn settings(&self) -> String {
        let limit =
            self.time_limit.as_ref().map_or("no limit".to_owned(), |limit| format!("{limit} s"));
        let threads = counted(self.threads, "thread");
        let levels =
            self.minimize.as_ref().map(|it| format!(", minimising {it}")).unwrap_or_default();
        format!(
            "{} {}, {limit}, {threads}, seed {}{levels}",
            self.engine, self.solver_version, self.seed
        )
    }

    pub(crate) fn set_objective(&mut self, levels: Vec<LevelRow>) {
        self.version = if levels.is_empty() { VERSION } else { VERSION_WITH_OBJECTIVE };
        self.objective = levels;
    }

    pub(super) fn has_objective(&self) -> bool {
        !self.objective.is_empty()
    }

    /// The value and the bound of each level. Without an objective, the makespan is the only one.
    pub(super) fn levels(&self) -> Vec<[&Option<Number>; 2]> {
        match self.has_objective() {
            true => self.objective.iter().map(|level| [&level.value, &level.bound]).collect(),
            false => vec![[&self.makespan, &self.lower_bound]],
        }
    }

    /// The value and the bound of what was minimised first.
    pub(super) fn standing(&self) -> [Option<f64>; 2] {
        self.levels()[0].map(|figure| figure.as_ref()?.as_f64())
    }

    /// The fields whose text comes from outside.
    pub(super) fn texts(&mut self) -> impl Iterator<Item = &mut String> {
        [&mut self.set, &mut self.file]
            .into_iter()
            .chain(&mut self.instance)
            .chain(&mut self.message)
            .chain(&mut self.minimize)
            .chain(&mut self.fingerprint)
    }
}

/// The 64-bit FNV-1a hash of the plan as project JSON, in hexadecimal. That format holds all that
/// a search depends on and, unlike the types in memory, is meant to outlast a release.
fn fingerprint(plan: &Plan) -> String {
    const OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x100_0000_01b3;
    let text = plan.render(Format::Json).unwrap_or_else(|_| format!("{:?}", plan.project()));
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(PRIME);
    format!("{:016x}", text.bytes().fold(OFFSET_BASIS, step))
}

pub(crate) fn is_fingerprint(text: &str) -> bool {
    text.len() == 16 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// A number that is written without a point if it is whole.
pub(crate) fn number(value: f64) -> Number {
    let whole = value as i64;
    Number::from_f64(value).filter(|_| whole as f64 != value).unwrap_or_else(|| whole.into())
}

pub(crate) fn in_file_units(plan: &Plan, time: Time) -> Number {
    number(plan.working_time(time))
}
