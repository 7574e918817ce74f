//! The arguments of `chainspan explain`.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::{ReadArgs, SearchArgs};

pub(super) const EXAMPLES: &str = "\
Examples:
  chainspan explain plan.xml
  chainspan explain plan.xml --task 'Pour the slab'
  chainspan solve plan.csv -o best.json && chainspan explain plan.csv best.json --json";

#[derive(Args)]
pub(crate) struct ExplainArgs {
    /// The project, or - for standard input; several are levelled together. Last may come a
    /// SCHEDULE in schedule JSON. Without one, the project is solved first
    #[arg(required = true, value_name = "FILE")]
    pub(crate) paths: Vec<PathBuf>,
    /// Explain one task, given by its id or its name
    #[arg(long, value_name = "ID", value_hint = ValueHint::Other, allow_negative_numbers = true)]
    pub(crate) task: Option<String>,
    /// Print the explanation as one line of JSON
    #[arg(long)]
    pub(crate) json: bool,
    /// Show no progress, and print only the first screen
    #[arg(short, long)]
    pub(crate) quiet: bool,
    #[command(flatten)]
    pub(crate) search: SearchArgs,
    #[command(flatten)]
    pub(crate) read: ReadArgs,
}
