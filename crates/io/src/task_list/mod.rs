//! A plan as planners keep it: rows in an outline, with links between any two of them.
//!
//! Task lists and Microsoft Project files are read into this form and written from it. Lowering
//! turns it into a project, which knows no summaries.

mod anchors;
mod findings;
mod held;
mod lower;
mod pool;
mod timeline;

use std::borrow::Cow;
use std::ops::Range;

use chainspan_core::{Breaks, LinkKind, Time, Units};

pub(crate) use findings::Findings;
pub(crate) use lower::forward_order;
pub(crate) use pool::{Pool, common_scale};

use crate::Plan;

/// The most summaries that a task may lie inside.
pub(crate) const MAX_DEPTH: usize = 100;

/// Times and units are whole numbers, on the scales of the plan.
#[derive(Clone, Debug, Default)]
pub(crate) struct TaskList {
    /// A summary is followed at once by all that it holds.
    pub(crate) rows: Vec<Row>,
    pub(crate) links: Vec<RowLink>,
    pub(crate) resources: Vec<ListedResource>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ListedResource {
    pub(crate) name: String,
    pub(crate) capacity: Units,
    /// Times with another capacity.
    pub(crate) periods: Vec<(Range<Time>, Units)>,
    pub(crate) breaks: Breaks,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    pub(crate) id: String,
    pub(crate) name: String,
    pub(crate) parent: Option<usize>,
    pub(crate) duration: Time,
    pub(crate) demands: Vec<(usize, Units)>,
    pub(crate) release: Time,
    pub(crate) hold: Option<Hold>,
    pub(crate) deadline: Option<Time>,
    pub(crate) due: Option<Time>,
    pub(crate) priority: i32,
    pub(crate) breaks: Breaks,
    pub(crate) line: usize,
}

/// Keeps a task in place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hold {
    pub(crate) start: Time,
    /// The start is a fact, where otherwise it is a requirement.
    pub(crate) begun: bool,
    /// Nothing gives way to it: if it cannot be met, the plan is infeasible.
    pub(crate) strict: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RowLink {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) kind: LinkKind,
    pub(crate) lag: Time,
    /// The lag is a safe estimate of one that working time cannot express.
    pub(crate) estimated: bool,
}

/// Whether a link is measured from its predecessor's finish.
pub(crate) fn from_finish(kind: LinkKind) -> bool {
    matches!(kind, LinkKind::FinishToStart | LinkKind::FinishToFinish)
}

/// Whether a link holds back its successor's finish.
pub(crate) fn to_finish(kind: LinkKind) -> bool {
    matches!(kind, LinkKind::FinishToFinish | LinkKind::StartToFinish)
}

/// The least distance from start to start that a link sets between tasks of these durations.
pub(crate) fn start_offset(kind: LinkKind, lag: Time, before: Time, after: Time) -> Time {
    let before = if from_finish(kind) { before } else { 0 };
    lag.saturating_add(before).saturating_sub(if to_finish(kind) { after } else { 0 })
}

/// The parent of each row, when a row lies inside the nearest one above it with a lower level.
pub(crate) fn parents_by_level(levels: &[usize]) -> Vec<Option<usize>> {
    let mut open: Vec<usize> = Vec::new();
    let parent_of = |row: usize| {
        while open.pop_if(|above| levels[*above] >= levels[row]).is_some() {}
        let parent = open.last().copied();
        open.push(row);
        parent
    };
    (0..levels.len()).map(parent_of).collect()
}

impl TaskList {
    /// The list that `plan` was read from, or else its project as a flat list.
    pub(crate) fn of(plan: &Plan) -> Cow<'_, Self> {
        if let Some(list) = &plan.task_list {
            return Cow::Borrowed(list);
        }
        let project = &plan.project;
        let rows = project.tasks().iter().zip(&plan.ids).map(|(task, id)| Row {
            id: id.clone(),
            name: task.name().to_owned(),
            duration: task.duration(),
            demands: task.demands().iter().map(|&(id, units)| (id.index(), units)).collect(),
            release: task.release(),
            hold: task.fixed_start().map(|start| Hold { start, begun: false, strict: true }),
            deadline: task.deadline(),
            due: task.due(),
            priority: task.priority(),
            breaks: task.breaks().clone(),
            ..Row::default()
        });
        let links = project.links().iter().map(|link| RowLink {
            from: link.predecessor().index(),
            to: link.successor().index(),
            kind: link.kind(),
            lag: link.lag(),
            estimated: false,
        });
        let resources = project.resources().iter().map(|resource| ListedResource {
            name: resource.name().to_owned(),
            capacity: resource.capacity(),
            periods: (resource.periods().iter())
                .map(|period| (period.from()..period.to(), period.capacity()))
                .collect(),
            breaks: resource.breaks().clone(),
        });
        Cow::Owned(Self {
            rows: rows.collect(),
            links: links.collect(),
            resources: resources.collect(),
        })
    }

    pub(crate) fn is_summary(&self, row: usize) -> bool {
        self.rows.get(row + 1).is_some_and(|next| next.parent == Some(row))
    }

    /// How many summaries each row lies inside.
    pub(crate) fn depths(&self) -> Vec<usize> {
        let mut depths = Vec::with_capacity(self.rows.len());
        for row in &self.rows {
            depths.push(row.parent.map_or(0, |parent| depths[parent] + 1));
        }
        depths
    }

    /// The links into each row.
    pub(crate) fn incoming(&self) -> Vec<Vec<RowLink>> {
        let mut incoming = vec![Vec::new(); self.rows.len()];
        self.links.iter().for_each(|link| incoming[link.to].push(*link));
        incoming
    }

    /// For each row, the first later one that is not inside it.
    fn ends(&self) -> Vec<usize> {
        let mut ends: Vec<usize> = (1..=self.rows.len()).collect();
        for (index, row) in self.rows.iter().enumerate().rev() {
            if let Some(parent) = row.parent {
                ends[parent] = ends[parent].max(ends[index]);
            }
        }
        ends
    }
}

impl Row {
    /// What a message calls the row.
    pub(crate) fn label(&self) -> &str {
        if self.name.is_empty() { &self.id } else { &self.name }
    }
}
