//! `chainspan completions` and `chainspan man`, both made from the definition of the command line.

use anyhow::Result;
use clap::{Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use crate::args::Cli;
use crate::process::Exit;
use crate::terminal;

pub(crate) fn completions(shell: Shell) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "chainspan", &mut script);
    terminal::print(script)?;
    Ok(Exit::Success)
}

/// One page, with a section for each subcommand.
pub(crate) fn man_page() -> Result<Exit> {
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    let (man, mut opening) = (Man::new(root.clone()), Vec::new());
    man.render_title(&mut opening)?;
    man.render_name_section(&mut opening)?;
    man.render_synopsis_section(&mut opening)?;
    man.render_description_section(&mut opening)?;
    let mut page = String::from_utf8(opening)?;
    for command in root.get_subcommands() {
        let (man, mut parts) = (Man::new(command.clone()), Vec::new());
        man.render_synopsis_section(&mut parts)?;
        man.render_description_section(&mut parts)?;
        man.render_options_section(&mut parts)?;
        page += &format!(".SH \"CHAINSPAN {}\"\n", command.get_name().to_uppercase());
        page += &(String::from_utf8(parts)? + &closing_words(command)).replace("\n.SH ", "\n.SS ");
    }
    terminal::print(page + &closing_words(&root))?;
    Ok(Exit::Success)
}

/// The end of a command's help. A paragraph that opens with a title keeps its line breaks.
fn closing_words(command: &Command) -> String {
    let mut roff = Roff::new();
    let text = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    for paragraph in text.split("\n\n") {
        if let Some((title, body)) = paragraph.split_once(":\n") {
            roff.control("SH", [title.to_uppercase().as_str()]).control("nf", []);
            for line in body.lines() {
                roff.text([roman(line.trim_start())]);
            }
            roff.control("fi", []);
        } else {
            roff.control("PP", []).text([roman(paragraph)]);
        }
    }
    roff.render()
}
