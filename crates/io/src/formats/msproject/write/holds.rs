//! Finds the tasks that Project would not leave where a schedule has them.

use crate::plan::{Dates, RowLink, TaskList, from_finish, to_finish};
use crate::time::DateTime;

/// For each row that needs a constraint or a delay to keep its `dates`, the start that its links
/// and its release ask for.
pub(super) fn needed(list: &TaskList, dates: &[Dates]) -> Vec<Option<DateTime>> {
    let mut needed = list.delayed_from(dates);
    let floats = |row: usize| list.rows[row].floats_late && list.rows[row].hold.is_none();
    let floating = Vec::from_iter(list.rows_of_tasks().filter(|&row| floats(row)));
    if floating.is_empty() {
        return needed;
    }
    // Project finds the finish with every such task at its earliest, and then moves each as late
    // as that finish allows. So a task stays if it has no slack, and the finish rests on others.
    let links = TightLinks::new(list, dates);
    let finish = dates.iter().map(|dates| dates.1).max();
    let is_last = |&row: &usize| {
        finish.is_some_and(|it| list.clock.calendar.work_between(dates[row].1, it) == 0)
    };
    let last = Vec::from_iter(list.rows_of_tasks().filter(is_last));
    let critical = reach(&links.backward, last.clone(), |_| true);
    let is_sliding = |node| node < dates.len() && floats(node) && needed[node].is_some();
    let is_free = |node| node >= dates.len() || floats(node) || needed[node].is_none();
    let sliding = floating.iter().copied().filter(|&row| is_sliding(row)).collect();
    let may_slide = reach(&links.forward, sliding, is_free);
    let firm = list.rows_of_tasks().filter(|&row| !may_slide[row]).collect();
    let is_firm = reach(&links.forward, firm, |node| !is_sliding(node));
    let finish_stays = last.iter().any(|&row| is_firm[row]);
    for row in floating {
        let stays = critical[row] && (finish_stays || is_firm[row]);
        needed[row] = (!stays).then(|| needed[row].unwrap_or(dates[row].0));
    }
    needed
}

/// The links that leave no slack, as a graph. Its nodes are the rows and then the links, each of
/// which stands between the tasks at its ends.
struct TightLinks {
    forward: Vec<Vec<usize>>,
    backward: Vec<Vec<usize>>,
}

impl TightLinks {
    fn new(list: &TaskList, dates: &[Dates]) -> Self {
        let (nodes, ends) = (list.rows.len() + list.links.len(), list.ends());
        let mut graph =
            Self { forward: vec![Vec::new(); nodes], backward: vec![Vec::new(); nodes] };
        let tasks_in = |row: usize| (row..ends[row]).filter(|&row| !list.is_summary(row));
        let is_at = |row: usize, one, other| {
            list.calendar(list.rows[row].calendar).work_between(one, other) == 0
        };
        for (link, node) in list.links.iter().zip(list.rows.len()..) {
            let RowLink { from, to, kind, .. } = *link;
            let Some(start) = list.start_after(link, dates[from]) else { continue };
            // A summary's start does not follow one task that moves later.
            let leads = |&row: &usize| {
                row == from || from_finish(kind) && is_at(row, dates[row].1, dates[from].1)
            };
            let follows =
                |&row: &usize| (row == to || !to_finish(kind)) && is_at(row, start, dates[row].0);
            tasks_in(from).filter(leads).for_each(|row| graph.join(row, node));
            tasks_in(to).filter(follows).for_each(|row| graph.join(node, row));
        }
        graph
    }

    fn join(&mut self, from: usize, to: usize) {
        self.forward[from].push(to);
        self.backward[to].push(from);
    }
}

/// Which nodes are among `open`, or can be reached from there through nodes that `may_enter`.
fn reach(
    arcs: &[Vec<usize>],
    mut open: Vec<usize>,
    may_enter: impl Fn(usize) -> bool,
) -> Vec<bool> {
    let mut reached = vec![false; arcs.len()];
    while let Some(node) = open.pop() {
        if !std::mem::replace(&mut reached[node], true) {
            open.extend(arcs[node].iter().copied().filter(|&next| may_enter(next)));
        }
    }
    reached
}
