//! Turns files into the instances of one shard.

use std::collections::HashSet;
use std::path::Path;

use chainspan_io::{Error, Plan, ReadOptions};

use super::walk::{File, printable};
use crate::args::BatchArgs;
use crate::results::Name;

pub(super) struct Instance<'a> {
    pub(super) name: Name,
    source: Source<'a>,
}

enum Source<'a> {
    /// Read again when its turn comes, so that a large batch holds few plans at once.
    File(&'a Path),
    /// From a collection or a pipe, which is read only once.
    Kept(Box<Plan>),
    Unreadable(Error),
}

impl Instance<'_> {
    /// Shows the plan to `look`, if it can be read.
    pub(super) fn peek(&self, options: &ReadOptions, look: impl FnOnce(&Plan)) {
        match &self.source {
            Source::File(path) => _ = chainspan_io::read(path, options).inspect(look),
            Source::Kept(plan) => look(plan),
            Source::Unreadable(_) => {}
        }
    }

    pub(super) fn into_plan(self, options: &ReadOptions) -> Result<Plan, Error> {
        match self.source {
            Source::File(path) => chainspan_io::read(path, options),
            Source::Kept(plan) => Ok(*plan),
            Source::Unreadable(error) => Err(error),
        }
    }
}

/// Reads every file, since only its content says how many instances it has.
pub(super) fn of_shard<'a>(files: &'a [File], args: &BatchArgs) -> Vec<Instance<'a>> {
    let options = args.read.options();
    let (mut instances, mut position) = (Vec::new(), 0);
    for File { path, name } in files {
        let plans = match chainspan_io::read_all(path, &options) {
            Ok(plans) => plans,
            // Bad files go to the first shard and take no position, so that a log that appears in
            // the folder between the starts of two shards cannot shift the instances after it.
            Err(error) => {
                if args.shard.holds(0) {
                    instances
                        .push(Instance { name: name.clone(), source: Source::Unreadable(error) });
                }
                continue;
            }
        };
        let read_again = plans.len() == 1 && path.is_file();
        for (instance, plan) in instance_names(&plans).into_iter().zip(plans) {
            if args.shard.holds(position) {
                let source =
                    if read_again { Source::File(path) } else { Source::Kept(plan.into()) };
                instances.push(Instance { name: Name { instance, ..name.clone() }, source });
            }
            position += 1;
        }
    }
    instances
}

/// The file's own names if they tell its instances apart, else their positions.
pub(crate) fn instance_names(plans: &[Plan]) -> Vec<Option<String>> {
    let names = plans.iter().map(|plan| plan.instance().filter(|name| !name.is_empty()));
    let distinct: HashSet<&str> = names.clone().flatten().collect();
    if plans.len() == 1 || distinct.len() == plans.len() {
        names.map(|name| name.map(printable)).collect()
    } else {
        (1..=plans.len()).map(|position| Some(position.to_string())).collect()
    }
}
