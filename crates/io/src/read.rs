//! From a path or bytes to plans: unpacking, the choice of an instance, and the caller's options.

use std::path::Path;

use crate::input::{load, unpack};
use crate::text::{nearest, quoted};
use crate::{Error, Plan, ReadOptions, formats};

/// Reads the plan in a file, whose format is recognised by content, and by the extension if the
/// content fits several. The file may be gzipped, or the only one in a zip archive.
///
/// A file with several instances needs [`ReadOptions::instance`]; without it the error lists them.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Plan, Error> {
    let path = path.as_ref();
    read_all(path, options).and_then(only_plan).map_err(|error| error.in_file(path))
}

/// Reads every instance in a file, or the one that [`ReadOptions::instance`] picks.
pub fn read_all(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Vec<Plan>, Error> {
    let path = path.as_ref();
    let options = options.clone().file_name(path);
    load(path)
        .and_then(|bytes| read_all_bytes(&bytes, &options))
        .map_err(|error| error.in_file(path))
}

/// [`read`] for a file's content.
pub fn read_bytes(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Plan, Error> {
    read_all_bytes(bytes, options).and_then(only_plan)
}

/// [`read_all`] for a file's content.
pub fn read_all_bytes(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Vec<Plan>, Error> {
    let mut plans = formats::read(&unpack(bytes.as_ref())?, options)?;
    if let Some(wanted) = &options.instance {
        let position = find_instance(&plans, wanted)?;
        plans = vec![plans.swap_remove(position)];
    }
    plans.iter_mut().try_for_each(|plan| plan.apply(options))?;
    Ok(plans)
}

fn only_plan(mut plans: Vec<Plan>) -> Result<Plan, Error> {
    if plans.len() > 1 {
        let cause = format!("the file holds {} instances: {}", plans.len(), listing(&plans));
        return Err(Error::ambiguous(cause).with_remedy("pick one with --instance NAME"));
    }
    plans.pop().ok_or_else(|| Error::invalid("the file holds no instance"))
}

fn find_instance(plans: &[Plan], wanted: &str) -> Result<usize, Error> {
    let is_wanted = |name: &str| name.to_lowercase() == wanted.to_lowercase();
    let by_position = || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&i| i < plans.len());
    let by_name = plans.iter().position(|plan| plan.instance().is_some_and(is_wanted));
    by_name.or_else(by_position).ok_or_else(|| {
        let remedy = match nearest(wanted, plans.iter().filter_map(Plan::instance)) {
            Some(name) => format!("did you mean {}?", quoted(name)),
            None if plans.len() == 1 => "it holds only one, so leave out --instance".to_owned(),
            None => format!("it holds {}", listing(plans)),
        };
        Error::invalid(format!("the file has no instance {}", quoted(wanted))).with_remedy(remedy)
    })
}

fn listing(plans: &[Plan]) -> String {
    const MOST: usize = 200;
    let names: Vec<String> = (plans.iter().take(MOST).zip(1..))
        .map(|(plan, position)| plan.instance().map_or_else(|| position.to_string(), String::from))
        .collect();
    names.join(", ") + if plans.len() > MOST { ", ..." } else { "" }
}
