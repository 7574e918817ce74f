//! The program that wrote a table, where that changes what its headers and cells mean.

use super::vocabulary::{LOOSE, Meaning, Role, folded, is_among, meaning, split_remark};

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Dialect {
    #[default]
    Plain,
    /// chainspan's own output.
    Own,
    Asana,
    Jira,
    MsProject,
    Primavera,
}

const JIRA_HEADERS: [(Role, &str); 6] = [
    (Role::Name, "summary"),
    (Role::Id, "issuekey workitemkey key"),
    (Role::UniqueId, "issueid workitemid"),
    (Role::Duration, "originalestimate"),
    (Role::Progress, "timespent"),
    (Role::Status, "resolved"),
];

/// They count if there is no original estimate. Jira's sign for a sum is folded to lower case.
const JIRA_FALLBACK_ESTIMATES: &str = "remainingestimate σoriginalestimate";

const PRIMAVERA_SIGNS: &str = "activitystatus predecessordetails successordetails primaryconstraint \
    atcompletionduration deletethisrow";

/// Whether a column of our own output only reports on the schedule.
pub(super) fn is_own_result(title: &str) -> bool {
    ["mode", "spends", "preceding setup", "late by"].contains(&title)
}

impl Dialect {
    pub(super) fn of(titles: &[String]) -> Self {
        let has = |words| titles.iter().any(|title| is_among(words, split_remark(title).0));
        let has_exactly = |word: &str| titles.iter().any(|title| title == word);
        if titles.starts_with(&["id".to_owned(), "name".to_owned()])
            && ["predecessors", "outline level"].into_iter().all(has_exactly)
            && (has_exactly("resources") || has_exactly("machine") && has_exactly("mode"))
        {
            Self::Own
        } else if has("issuekey workitemkey")
            || has("key") && has("summary") && has("issuetype originalestimate")
        {
            Self::Jira
        } else if has("sectioncolumn") || has("taskid") && has("createdat") && has("completedat") {
            Self::Asana
        } else if has("activityid") && has(PRIMAVERA_SIGNS) {
            Self::Primavera
        } else if titles.iter().filter_map(|title| meaning(title)).any(|it| it.role == Role::Mode) {
            Self::MsProject
        } else {
            Self::Plain
        }
    }

    /// Whether the table comes from an issue tracker. Such an export is the result of a search, so
    /// links may lead out of it, and no task needs to have a duration.
    pub(super) fn is_tracker(self) -> bool {
        matches!(self, Self::Asana | Self::Jira)
    }

    pub(super) fn meaning(self, title: &str) -> Option<Meaning> {
        let usual = meaning(title);
        let firm = |role| Some(Meaning { role, rank: 0 });
        match self {
            Self::Own if is_own_result(title) => firm(Role::Ignore),
            Self::Jira => match JIRA_HEADERS.iter().find(|entry| is_among(entry.1, title)) {
                Some(entry) => firm(entry.0),
                None if is_among(JIRA_FALLBACK_ESTIMATES, title) => Some(Meaning {
                    role: Role::Duration,
                    rank: 1 + usize::from(title.starts_with('Σ')),
                }),
                // Jira has dozens of columns about votes, watchers and the like.
                None if usual.is_some_and(|it| matches!(it.role, Role::Operator | Role::Group)) => {
                    None
                }
                None => usual.or(firm(Role::Label).filter(|_| !title.starts_with("Custom field"))),
            },
            // An estimate is effort, which a task may spread over all the days between its dates.
            Self::Asana
                if usual.is_some_and(|it| it.role == Role::Duration && it.rank >= LOOSE) =>
            {
                firm(Role::Label)
            }
            // A code names the band that an activity lies in, not the activity.
            Self::Primavera if usual.is_some_and(|usual| usual.role == Role::Outline) => {
                firm(Role::Label)
            }
            _ => usual,
        }
    }

    /// Whether the bare numbers under `title` are seconds of work.
    pub(super) fn counts_seconds(self, title: &str) -> bool {
        let is_estimate = |ending| folded(title).ends_with(ending);
        self == Self::Jira && ["originalestimate", "remainingestimate"].into_iter().any(is_estimate)
    }
}
