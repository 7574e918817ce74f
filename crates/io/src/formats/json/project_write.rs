//! Writes any plan as project JSON.

use std::collections::{BTreeMap, HashMap, HashSet};

use chainspan_core::{LinkKind, Time};
use serde::Serialize;

use super::output::{Pairs, Ratio, to_page};
use super::{LINK_KINDS, OVERRIDING, STARTED, VERSION, calendar};
use crate::formats::benchmarks::shop_operations;
use crate::task_list::{Row, RowLink, TaskList};
use crate::{DateTime, Error, Plan, TimeUnit};

#[derive(Serialize)]
struct Document<'a> {
    version: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    title: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    time_unit: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    start: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    calendar: Option<calendar::Written>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    shop: bool,
    #[serde(skip_serializing_if = "Pairs::is_empty")]
    resources: Pairs<&'a str, Ratio>,
    tasks: Vec<Task<'a>>,
}

#[derive(Serialize)]
struct Task<'a> {
    id: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    duration: Option<Ratio>,
    #[serde(skip_serializing_if = "Pairs::is_empty")]
    uses: Pairs<&'a str, Ratio>,
    #[serde(skip_serializing_if = "Option::is_none")]
    release: Option<Ratio>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fixed_start: Option<Ratio>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hold: Option<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    after: Vec<After<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    tasks: Vec<Task<'a>>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum After<'a> {
    Plain(&'a str),
    Typed {
        task: &'a str,
        #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
        kind: Option<&'static str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        lag: Option<Ratio>,
    },
}

pub(crate) fn write(plan: &Plan) -> Result<String, Error> {
    let list = TaskList::of(plan);
    let writer = Writer {
        plan,
        ids: distinct(list.rows.iter().map(|row| row.id.as_str())),
        resources: distinct(list.resources.iter().map(|(name, _)| name.as_str())),
    };
    // From the last row back, so that a summary's tasks are complete before it is.
    let (incoming, mut inside) = (list.incoming(), HashMap::<_, Vec<Task>>::new());
    let in_order = |tasks: Option<_>| Vec::into_iter(tasks.unwrap_or_default()).rev().collect();
    for (index, row) in list.rows.iter().enumerate().rev() {
        let tasks = in_order(inside.remove(&Some(index)));
        inside.entry(row.parent).or_default().push(writer.task(
            index,
            row,
            &incoming[index],
            tasks,
        ));
    }
    let capacities = list.resources.iter().map(|&(_, units)| writer.amount(units.into()));
    to_page(&Document {
        version: VERSION,
        title: plan.title().or(plan.instance()),
        time_unit: plan.time_scale.unit.map(TimeUnit::name),
        start: plan.start.map(date),
        calendar: calendar::written(&plan.calendar),
        shop: plan.is_shop() && shop_operations(plan).is_ok(),
        resources: Pairs(writer.resources.iter().map(String::as_str).zip(capacities).collect()),
        tasks: in_order(inside.remove(&None)),
    })
}

struct Writer<'a> {
    plan: &'a Plan,
    ids: Vec<String>,
    resources: Vec<String>,
}

impl Writer<'_> {
    fn task<'a>(
        &'a self,
        index: usize,
        row: &'a Row,
        links: &[RowLink],
        tasks: Vec<Task<'a>>,
    ) -> Task<'a> {
        // What a summary says of its own work is not scheduled, so it is not written.
        let work = tasks.is_empty().then_some(row);
        let mut uses = BTreeMap::<usize, i64>::new();
        for &(resource, units) in work.iter().flat_map(|row| &row.demands) {
            *uses.entry(resource).or_default() += i64::from(units);
        }
        let uses = uses.into_iter().map(|(at, units)| (&*self.resources[at], self.amount(units)));
        let hold = work.and_then(|row| row.hold);
        Task {
            id: &self.ids[index],
            name: Some(&*row.name).filter(|&name| name != self.ids[index]),
            duration: work.map(|row| self.time(row.duration)),
            uses: Pairs(uses.collect()),
            release: (row.release > 0).then(|| self.time(row.release)),
            fixed_start: hold.map(|hold| self.time(hold.start)),
            hold: hold
                .filter(|hold| !hold.strict)
                .map(|hold| if hold.begun { STARTED } else { OVERRIDING }),
            after: links.iter().map(|link| self.after(link)).collect(),
            tasks,
        }
    }

    fn after(&self, link: &RowLink) -> After<'_> {
        let task = &self.ids[link.from];
        let is_named = |&(_, kind): &_| kind == link.kind && kind != LinkKind::FinishToStart;
        match (LINK_KINDS.into_iter().find(is_named), link.lag) {
            (None, 0) => After::Plain(task),
            (kind, lag) => After::Typed {
                task,
                kind: kind.map(|(name, _)| name),
                lag: (lag != 0).then(|| self.time(lag)),
            },
        }
    }

    fn time(&self, time: Time) -> Ratio {
        Ratio(time, self.plan.time_scale.ticks)
    }

    fn amount(&self, units: i64) -> Ratio {
        Ratio(units, self.plan.unit_scale.into())
    }
}

fn date(date: DateTime) -> String {
    if date.second_of_day() == 0 { date.date_string() } else { date.to_string() }
}

/// `names` with each repeat numbered, as in `Crane (2)`, since JSON refers to things by name.
fn distinct<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Vec<String> {
    let originals: HashSet<&str> = names.clone().collect();
    let mut seen = HashMap::<&str, usize>::new();
    let numbered = |name: &'a str| {
        let count = seen.entry(name).or_default();
        loop {
            *count += 1;
            match format!("{name} ({count})") {
                _ if *count == 1 => return name.to_owned(),
                fresh if !originals.contains(&*fresh) => return fresh,
                _ => {}
            }
        }
    };
    names.map(numbered).collect()
}
