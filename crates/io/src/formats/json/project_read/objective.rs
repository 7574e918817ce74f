//! Reads the objective, what its terms ask of each row, and the setups of resources.

use super::times::StatedTime;
use super::{Reader, Slot};
use crate::basics::{Error, Place};
use crate::formats::json::calendar::at_node;
use crate::formats::json::node::Node;
use crate::formats::json::tree::Value;
use crate::plan::{NamedLevel, NamedTerm, SetupTable};

/// A setup before the scale of times is known.
pub(super) struct StatedSetup<'a> {
    pub(super) resource: usize,
    pub(super) families: (&'a str, &'a str),
    pub(super) time: StatedTime<'a>,
}

impl<'a> Reader<'a> {
    /// One level, or a list of them. The resources must have been read.
    pub(super) fn read_objective(&mut self, node: Node<'a>) -> Result<(), Error> {
        let levels = node.items().map_or_else(|_| vec![node], Vec::from_iter);
        if levels.is_empty() {
            let error = node.fault("an objective needs at least one level");
            return Err(error.with_remedy("leave the key out to minimise the makespan"));
        }
        self.list.objective = levels.iter().map(|&it| self.level(it)).collect::<Result<_, _>>()?;
        self.list.objective_place = node.fault("").place().cloned();
        Ok(())
    }

    fn level(&self, level: Node<'a>) -> Result<NamedLevel, Error> {
        let term = |node: Node, name: &'a str, weight: f64| {
            let term = NamedTerm::parse(name).map_err(|fault| at_node(node, &fault))?;
            if let NamedTerm::OfResource(_, resource) = term {
                self.resource(node, resource)?;
            }
            Ok((name, weight))
        };
        let terms = match level.value {
            Value::Text(name) => vec![term(level, name, 1.0)?],
            Value::Object(_) => (level.entries()?)
                .map(|(name, weight)| term(weight, name, weight.not_negative()?))
                .collect::<Result<_, Error>>()?,
            _ => return Err(level.expected("a term, or an object of terms and weights")),
        };
        NamedLevel::new(terms).map_err(|fault| at_node(level, &fault))
    }

    /// A summary has only the weights.
    pub(super) fn read_stakes(&mut self, task: Node<'a>, row: usize) -> Result<(), Error> {
        let weight = |key| task.get(key).map(Node::not_negative).transpose();
        let own = &mut self.list.rows[row];
        (own.weight, own.earliness_weight) = (weight("weight")?, weight("earliness_weight")?);
        own.family = task.get("family").map(Node::id).transpose()?.map(String::from);
        if let Some(node) = task.get("planned") {
            let time = self.time_reader.before_start(node)?;
            let time = time.map_or_else(|| self.time_reader.moment(node), Ok)?;
            self.times.push((Slot::Planned(row), time));
        }
        Ok(())
    }

    /// `line` is that of the resource, whose position is `resource`.
    pub(super) fn read_setups(
        &mut self,
        node: Node<'a>,
        resource: usize,
        line: usize,
    ) -> Result<(), Error> {
        let (table, initial) = (node.get("setups"), node.get("initial"));
        if table.or(initial).is_none() {
            return Ok(());
        }
        let example = |node: Node| node.expected("an object such as {\"red\": {\"blue\": 3}}");
        let rows = table.map(|table| table.entries().map_err(|_| example(table))).transpose()?;
        for (from, row) in rows.into_iter().flatten() {
            for (to, time) in row.entries()? {
                let time = StatedTime::length(time)?;
                self.setups.push(StatedSetup { resource, families: (from, to), time });
            }
        }
        let initial = initial.map(Node::id).transpose()?.map(String::from);
        let place = Some(Place::Line(line));
        self.list.setups.insert(resource, SetupTable { initial, place, ..SetupTable::default() });
        Ok(())
    }
}
