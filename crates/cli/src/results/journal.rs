//! A results file that grows a row at a time and survives a kill at any moment.
//!
//! A kill can leave only one kind of damage: a last line without its end. That row never counted,
//! so resuming cuts it off and solves its instance again.

use std::fs::{File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

use super::{Layout, ResultRow, stored};
use crate::terminal;

/// Written rows outlive the process anyway. Syncing lets them outlive the machine, at a cost that
/// would dwarf an easy instance.
const SYNC_INTERVAL: Duration = Duration::from_millis(500);
const NOT_RESULTS: &str = "this is not a file of results from chainspan batch";

pub(crate) struct Journal {
    path: PathBuf,
    file: File,
    layout: Layout,
    /// The bytes that are whole lines.
    length: u64,
    synced: Instant,
}

impl Journal {
    /// Opens or creates the file, and returns the rows that it has.
    pub(crate) fn open(path: &Path, resume: bool) -> Result<(Self, Vec<ResultRow>)> {
        let layout = Layout::of_extension(path)?;
        // Windows refuses to shorten a file that is opened for appending.
        let mut file = (File::options().read(true).write(true).create(true).truncate(false))
            .open(path)
            .context("cannot write")?;
        ensure!(file.metadata()?.is_file(), "results need a regular file");
        // Some cluster file systems have no locks, so only a lock that is taken stops the batch.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            bail!("another batch is writing this file; give each shard a file of its own");
        }
        let content = content(&mut file)?;
        ensure!(
            resume || content.is_empty(),
            "the file already has results; add --resume to go on with it, or remove it"
        );
        let lines = whole_lines(&content);
        let is_named = |it: &Layout| (*it == Layout::JsonLines) == (layout == Layout::JsonLines);
        let found = if lines.is_empty() { Some(layout) } else { Layout::at_end_of(lines) };
        let layout = found.filter(is_named).context(
            "the file's layout is not the one that this batch would write; \
             pass it through chainspan summary -o first",
        )?;
        let rows = layout.rows(lines)?;
        let (path, length) = (path.to_owned(), lines.len() as u64);
        let mut journal = Self { path, file, layout, length, synced: Instant::now() };
        journal.keep_whole_lines().context("cannot write")?;
        if lines.is_empty() {
            journal.write(&layout.header())?;
        }
        Ok((journal, rows))
    }

    pub(crate) fn append(&mut self, row: &ResultRow) -> Result<()> {
        if self.layout.holding(row) != self.layout {
            self.widen(self.layout.holding(row))?;
        }
        self.write(&self.layout.line(row)?)?;
        if self.synced.elapsed() >= SYNC_INTERVAL { self.sync() } else { Ok(()) }
    }

    pub(crate) fn sync(&mut self) -> Result<()> {
        self.synced = Instant::now();
        self.file.sync_data().context("cannot write")
    }

    /// Replaces the file by one with the same rows in `layout`. That is atomic, so a kill leaves one
    /// or the other.
    fn widen(&mut self, layout: Layout) -> Result<()> {
        self.file.rewind().context("cannot read")?;
        let rows = self.layout.rows(&content(&mut self.file)?)?;
        chainspan_io::write_atomically(&self.path, layout.file(&rows)?)?;
        *self = Self::open(&self.path, true)?.0;
        Ok(())
    }

    /// Cuts off a line without its end, and goes on writing from there.
    fn keep_whole_lines(&mut self) -> io::Result<()> {
        self.file.set_len(self.length)?;
        self.file.seek(SeekFrom::Start(self.length)).map(drop)
    }

    fn write(&mut self, line: &str) -> Result<()> {
        if let Err(error) = self.file.write_all(line.as_bytes()) {
            // Should this fail too, resuming cuts the part line off.
            let _ = self.keep_whole_lines();
            return Err(error).context("cannot write");
        }
        self.length += line.len() as u64;
        Ok(())
    }
}

/// The finished rows of a results file, which a batch may still be writing, with their lines.
pub(crate) fn read(path: &Path) -> Result<Vec<(u64, ResultRow)>> {
    let content = content(&mut stored::open(path)?)?;
    let lines = whole_lines(&content);
    if lines.len() < content.len() {
        terminal::warning(format_args!(
            "{}: the last line has no end and is left out",
            path.display()
        ));
    }
    Layout::of_content(lines).context(NOT_RESULTS)?.numbered_rows(lines)
}

/// Reads a file in full, once its opening shows that it holds results.
fn content(file: &mut impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.by_ref().take(64).read_to_end(&mut bytes).context("cannot read")?;
    Layout::of_content(&bytes).context(NOT_RESULTS)?;
    file.read_to_end(&mut bytes).context("cannot read")?;
    Ok(bytes)
}

fn whole_lines(content: &[u8]) -> &[u8] {
    &content[..content.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1)]
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_file_cut_at_any_byte_resumes_to_the_same_content() {
        let folder = tempfile::tempdir().unwrap();
        let rows =
            ["a, \"é\"", "=b"].map(|file| ResultRow { file: file.into(), ..ResultRow::new() });
        for name in ["results.csv", "results.jsonl"] {
            let path = folder.path().join(name);
            let finish = || {
                let (mut journal, kept) = Journal::open(&path, true).unwrap();
                assert_eq!(kept, rows[..kept.len()]);
                rows[kept.len()..].iter().for_each(|row| journal.append(row).unwrap());
                (kept.len(), fs::read(&path).unwrap())
            };
            let (_, whole) = finish();
            for cut in 0..=whole.len() {
                fs::write(&path, &whole[..cut]).unwrap();
                let lines = whole[..cut].iter().filter(|&&byte| byte == b'\n').count();
                let finished = lines.saturating_sub(usize::from(name.ends_with("csv")));
                assert_eq!(finish(), (finished, whole.clone()), "{name} cut at {cut}");
            }
        }
    }
}
