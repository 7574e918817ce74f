//! Random projects of a chosen width, in Patterson's layout.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::Result;
use fastrand::Rng;

const RESOURCES: usize = 3;
const LARGEST_DEMAND: usize = 9;

/// Parallel streams of work that share three resources and sometimes wait for each other.
#[derive(Clone, Copy)]
pub(super) struct Streams {
    pub(super) tasks: usize,
    pub(super) width: usize,
    pub(super) longest_duration: u32,
}

impl Streams {
    /// Tasks are dealt to the streams in turn. Durations have their own random numbers, so that a
    /// project with longer ones keeps its links, its demands and its proportions.
    pub(super) fn write(self, path: &Path, seed: u64) -> Result<()> {
        let Self { tasks, width, longest_duration } = self;
        let mut shape = Rng::with_seed(seed);
        let mut durations = shape.fork();
        let mut file = BufWriter::new(File::create(path)?);
        // About nine tenths of what the streams ask for together, up to that of 50 streams.
        let capacity = format!("{} ", (10 * width.min(50) / 3).max(LARGEST_DEMAND));
        writeln!(file, "{tasks} {RESOURCES}\n{}", capacity.repeat(RESOURCES))?;
        for task in 0..tasks {
            write!(file, "{}", durations.u32(1..=longest_duration))?;
            for _ in 0..RESOURCES {
                let demand = if shape.u8(..4) == 0 { 0 } else { shape.usize(1..=LARGEST_DEMAND) };
                write!(file, " {demand}")?;
            }
            let next_round = (task / width + 1) * width;
            let other = (shape.u8(..20) < 3).then(|| next_round + shape.usize(..4 * width));
            let successors = other.filter(|&other| other != task + width).into_iter();
            let successors =
                Vec::from_iter(successors.chain([task + width]).filter(|&s| s < tasks));
            write!(file, " {}", successors.len())?;
            successors.iter().try_for_each(|successor| write!(file, " {}", successor + 1))?;
            writeln!(file)?;
        }
        Ok(file.flush()?)
    }
}

#[cfg(test)]
mod tests {
    use chainspan_core::ChainPartition;

    use super::*;

    #[test]
    fn a_project_has_the_size_and_width_that_were_asked_for() {
        let file = tempfile::NamedTempFile::new().unwrap();
        Streams { tasks: 200, width: 7, longest_duration: 10 }.write(file.path(), 1).unwrap();
        let plan = chainspan_io::read(file.path(), &Default::default()).unwrap();
        assert_eq!(plan.tasks().len(), 200);
        assert_eq!(ChainPartition::of(plan.project()).unwrap().width(), 7);
    }
}
