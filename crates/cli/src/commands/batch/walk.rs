//! Finds and names the files of a batch, in an order that is the same on every machine.

use std::collections::{BTreeSet, HashMap};
use std::ffi::{OsStr, OsString};
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, ensure};
use chainspan_io::escape_for_terminal;
use walkdir::{DirEntry, WalkDir};

use crate::results::{Layout, Name, stored};

pub(crate) struct File {
    pub(crate) path: PathBuf,
    pub(crate) name: Name,
}

/// Every file of `paths` once, sorted by set and name. In folders, the command's `own` are left out.
pub(crate) fn files(paths: &[PathBuf], own: &[&PathBuf]) -> Result<Vec<File>> {
    let own: Vec<_> = own.iter().filter_map(|path| locate(path).ok()).collect();
    let mut found = BTreeSet::new();
    for root in paths {
        let context = || format!("{}: cannot read", root.display());
        if !root.is_dir() {
            found.insert(locate(root).with_context(context)?);
            continue;
        }
        let walk = WalkDir::new(root).follow_links(true).into_iter();
        for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_hidden(entry)) {
            let path = match entry {
                Ok(entry) if entry.file_type().is_file() => entry.into_path(),
                Ok(_) => continue,
                Err(error) if error.loop_ancestor().is_some() => continue,
                // Reading it gives the batch a row that says what is wrong.
                Err(error) => error.path().unwrap_or(root).to_owned(),
            };
            let place = locate(&path).with_context(context)?;
            if !own.contains(&place) && !is_table(&path) && !super::folders::is_kept(&path) {
                found.insert(place);
            }
        }
    }
    ensure!(!found.is_empty(), "there is no file to solve in {}", paths[0].display());
    let sets = set_names(found.iter().map(|(folder, _)| folder.as_path()).collect());
    let file = |(folder, name): &(PathBuf, OsString)| File {
        path: folder.join(name),
        name: Name { set: sets[folder.as_path()].clone(), file: printable(name), instance: None },
    };
    let mut files: Vec<File> = found.iter().map(file).collect();
    files.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(files)
}

/// A file's true folder, and its name. A link to a file keeps its own.
fn locate(path: &Path) -> std::io::Result<(PathBuf, OsString)> {
    let path = std::path::absolute(path)?;
    let folder = path.parent().unwrap_or(&path);
    let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    Ok((folder, path.file_name().unwrap_or_default().to_owned()))
}

pub(crate) fn is_hidden(entry: &DirEntry) -> bool {
    entry.file_name().as_encoded_bytes().starts_with(b".")
}

/// Whether a file holds bounds or the results of a batch, which often lie beside the instances.
fn is_table(path: &Path) -> bool {
    let holds_results = || {
        let mut opening = Vec::new();
        let read =
            stored::open(path).and_then(|file| Ok(file.take(64).read_to_end(&mut opening)?));
        read.is_ok() && Layout::of_content(&opening).is_some()
    };
    let is_packed =
        path.extension().is_some_and(|extension| extension == "gz" || extension == "zip");
    let plain = if is_packed { path.with_extension("") } else { path.to_owned() };
    plain.ends_with("best-known.csv") || Layout::of_extension(&plain).is_ok() && holds_results()
}

/// Names each folder by its last part, and by more parts only where two would share a name.
fn set_names(mut unnamed: BTreeSet<&Path>) -> HashMap<&Path, String> {
    let mut names = HashMap::new();
    let mut parts = 0;
    while !unnamed.is_empty() {
        parts += 1;
        let mut namesakes: HashMap<Vec<Component>, Vec<&Path>> = HashMap::new();
        for &folder in &unnamed {
            namesakes
                .entry(folder.components().rev().take(parts).collect())
                .or_default()
                .push(folder);
        }
        for (tail, folders) in namesakes {
            if let [folder] = folders[..] {
                let tail: Vec<_> =
                    tail.iter().rev().map(|part| printable(part.as_os_str())).collect();
                names.insert(folder, tail.join("/").replace("//", "/"));
                unnamed.remove(folder);
            }
        }
    }
    names
}

/// A name on one line of UTF-8. Different names stay different.
pub(crate) fn printable(name: impl AsRef<OsStr>) -> String {
    let mut text = String::new();
    for chunk in name.as_ref().as_encoded_bytes().utf8_chunks() {
        text += &escape_for_terminal(&chunk.valid().replace('\\', r"\\"));
        text += &chunk.invalid().escape_ascii().to_string();
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folders_that_share_a_name_take_their_parents_too() {
        let folders = ["/data/j30", "/data/old/small", "/data/new/small", "/small"].map(Path::new);
        let names = set_names(folders.into());
        assert_eq!(folders.map(|f| &*names[f]), ["j30", "old/small", "new/small", "/small"]);
    }
}
