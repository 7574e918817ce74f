//! The arguments of `what-if`.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::{ReadArgs, SearchArgs};

pub(super) const EXAMPLES: &str = "\
Examples:
  chainspan what-if plan.xml
  chainspan what-if plan.xml --resource Crew -o crew.html
  chainspan what-if orders.xlsx --minimize tardiness --json --time-limit 10

The time limit is for the whole question. Ctrl-C ends the search and prints what is known.";

#[derive(Args)]
pub(crate) struct WhatIfArgs {
    /// The project, or - for standard input. Several are levelled together
    #[arg(required = true, value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// Try each capacity of this resource or budget, from the least that works to the one beyond
    /// which nothing is gained
    #[arg(long, value_name = "NAME", value_hint = ValueHint::Other)]
    pub(crate) resource: Option<String>,
    /// Print the answer as one line of JSON
    #[arg(long)]
    pub(crate) json: bool,
    /// Also write the answer to a .json, .svg or .html file; may be repeated
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Vec<PathBuf>,
    /// Show no progress, and print the answer without the table
    #[arg(short, long)]
    pub(crate) quiet: bool,
    #[command(flatten)]
    pub(crate) search: SearchArgs,
    #[command(flatten)]
    pub(crate) read: ReadArgs,
}
