//! Finds the certificates of a folder, and the instance that each is named after.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use chainspan_io::{Plan, ReadOptions};
use walkdir::WalkDir;

use crate::commands::batch::folders::{self, CERTIFICATE_EXTENSION};
use crate::commands::batch::instances::instance_names;
use crate::commands::batch::walk::{File, is_hidden, printable};

pub(super) struct Pair<'a> {
    pub(super) certificate: PathBuf,
    /// The certificate's path within the folder.
    pub(super) name: String,
    /// The files that fit that name. It takes exactly one to check.
    files: Vec<&'a File>,
    /// In a collection, the instance's name as a file's name spells it.
    instance: Option<String>,
}

impl Pair<'_> {
    pub(super) fn file(&self) -> Option<&File> {
        self.files.first().copied().filter(|_| self.files.len() == 1)
    }

    /// The instance, or `None` if there is none of that name.
    pub(super) fn plan(&self, options: &ReadOptions) -> Result<Option<Plan>> {
        let file = match self.files[..] {
            [] => return Ok(None),
            [file] => file,
            [a, b, ..] => bail!("its name fits both {} and {}", a.name, b.name),
        };
        let mut plans = chainspan_io::read_all(&file.path, options)?;
        let is_it = |name: &Option<String>| name.as_deref().map(folders::escaped) == self.instance;
        let is_whole_file = self.instance.is_none() && plans.len() == 1;
        let position = instance_names(&plans).iter().position(|it| is_whole_file || is_it(it));
        Ok(position.map(|position| plans.swap_remove(position)))
    }
}

/// Every `.cert` and `.cert.gz` in `folder`, sorted by path.
pub(super) fn find<'a>(folder: &Path, files: &'a [File]) -> Result<Vec<Pair<'a>>> {
    let mut by_name: HashMap<&str, Vec<&File>> = HashMap::new();
    for file in files {
        let stem = file.name.file.rsplit_once('.').map(|(stem, _)| stem);
        for name in stem.into_iter().chain([&*file.name.file]) {
            by_name.entry(name).or_default().push(file);
        }
    }
    let mut pairs = Vec::new();
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_hidden(entry)) {
        let entry = match entry {
            Err(error) if error.loop_ancestor().is_some() => continue,
            entry => entry.with_context(|| format!("{}: cannot read", folder.display()))?,
        };
        let within = entry.path().strip_prefix(folder)?;
        let Some(named) = named_after(within).filter(|_| entry.file_type().is_file()) else {
            continue;
        };
        let (mut files, mut instance) = (fitting(&named, &by_name), None);
        if let Some(collection) = named.parent().filter(|_| files.is_empty()) {
            files = fitting(collection, &by_name);
            files.retain(|file| collection.ends_with(&file.name.file));
            instance = named.file_name().map(|name| name.to_string_lossy().into_owned());
        }
        let name = Vec::from_iter(within.iter().map(printable)).join("/");
        pairs.push(Pair { certificate: entry.into_path(), name, files, instance });
    }
    ensure!(!pairs.is_empty(), "there is no .cert file in {}", folder.display());
    Ok(pairs)
}

/// A certificate's path without its extensions, or `None` for another file.
fn named_after(path: &Path) -> Option<PathBuf> {
    let without = |path: &Path, extension: &str| {
        path.extension().is_some_and(|it| it == extension).then(|| path.with_extension(""))
    };
    without(without(path, "gz").as_deref().unwrap_or(path), CERTIFICATE_EXTENSION)
}

/// The file to which a batch gives the place `named`. Failing that, those whose paths end so, since
/// a batch of other folders names its sets otherwise. Only then may the extension be left out.
fn fitting<'a>(named: &Path, by_name: &HashMap<&str, Vec<&'a File>>) -> Vec<&'a File> {
    let name = named.file_name().unwrap_or_default().to_string_lossy();
    let namesakes = by_name.get(&*name).map_or(&[][..], Vec::as_slice);
    let is_in_set = |file: &File| {
        file.path.parent().zip(named.parent()).is_some_and(|(folder, set)| folder.ends_with(set))
    };
    let tests: [&dyn Fn(&File) -> bool; 3] = [
        &|file| folders::place(Path::new(""), &file.name) == named,
        &|file| is_in_set(file) && file.name.file == name,
        &is_in_set,
    ];
    let passing = tests.map(|test| Vec::from_iter(namesakes.iter().copied().filter(|it| test(it))));
    passing.into_iter().find(|files| !files.is_empty()).unwrap_or_default()
}
