//! Reads the starts of schedule JSON without its project, which may have changed since.

use super::SCHEDULE_VERSION_WITH_OBJECTIVE;
use super::calendar::read_date;
use super::node::Node;
use super::project_read::time_unit;
use super::schedule_read::entry_list;
use super::tree::Tree;
use crate::basics::{Error, decode};
use crate::plan::{Earlier, Stored};

pub(crate) fn read_earlier(bytes: &[u8]) -> Result<Earlier, Error> {
    let decoded = decode(bytes, None)?;
    let tree = Tree::parse(&decoded.text)?;
    let root = Node::root(&tree);
    root.check_version(SCHEDULE_VERSION_WITH_OBJECTIVE)?;
    let entries = entry_list(root)?.items()?;
    let has_ids = entries.clone().any(|entry| entry.get("id").is_some());
    let mut earlier = Earlier { unit: time_unit(root)?, ..Earlier::default() };
    for entry in entries {
        if has_ids {
            earlier.ids.push(entry.required("id")?.id()?.into_owned());
        }
        let date = |key| entry.get(key).map(|node| read_date(node, node.text()?)).transpose();
        let time = entry.as_number().map_or_else(|| entry.required("start")?.number(), Ok)?;
        let (start, finish) = (date("start_date")?, date("finish_date")?);
        earlier.starts.push(Stored { start, finish, time: Some(time), ..Stored::default() });
    }
    Ok(earlier)
}
