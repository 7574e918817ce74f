//! Results on stdout, and everything else on stderr.

mod table;

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};

use anyhow::{Context, Result};
use chainspan_io::escape_for_terminal;
use console::{Style, Term};
use tracing::Level;

pub(crate) use table::{Align, Table, facts};

/// Writes a whole result to stdout. A reader that has gone away is no error.
pub(crate) fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

pub(crate) fn json_line(value: &impl serde::Serialize) -> Result<String> {
    let mut line = String::new();
    // JSON leaves some characters bare that a terminal would obey.
    for character in serde_json::to_string(value)?.chars() {
        match escape_for_terminal(character.encode_utf8(&mut [0; 4])) {
            std::borrow::Cow::Borrowed(_) => line.push(character),
            _ => line += &format!("\\u{:04x}", u32::from(character)),
        }
    }
    Ok(line + "\n")
}

pub(crate) fn error(message: impl Display) {
    remark("error", Style::new().red(), message);
}

pub(crate) fn warning(message: impl Display) {
    remark("warning", Style::new().yellow(), message);
}

pub(crate) fn note(message: impl Display) {
    remark("note", Style::new().cyan(), message);
}

fn remark(label: &str, style: Style, message: impl Display) {
    let coloured = colour_allowed() && console::colors_enabled_stderr();
    let label = style.bold().force_styling(coloured).apply_to(format!("{label}:"));
    let line = format!("{label} {}\n", escape_for_terminal(&message.to_string()));
    // There is nowhere left to report a failure of stderr.
    let _ = io::stderr().write_all(line.as_bytes());
}

/// `text` in `style`, if stdout takes colour.
pub(crate) fn paint(style: Style, text: impl Display) -> String {
    style.force_styling(stdout_has_colour()).apply_to(text).to_string()
}

pub(crate) fn stdout_has_colour() -> bool {
    colour_allowed() && console::colors_enabled()
}

fn colour_allowed() -> bool {
    std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// The columns that a chart may fill.
pub(crate) fn width() -> usize {
    let stated = std::env::var("COLUMNS").ok().and_then(|text| text.parse::<u16>().ok());
    let measured = || Term::stdout().size_checked().map(|(_, columns)| columns);
    stated.filter(|&columns| columns > 0).or_else(measured).unwrap_or(100).into()
}

/// Whether a line on stderr can be redrawn: it is a terminal, and no log runs through it.
pub(crate) fn can_redraw() -> bool {
    io::stderr().is_terminal() && !tracing::dispatcher::has_been_set()
}

pub(crate) fn start_log(verbosity: u8) {
    let level = match verbosity {
        0 => return,
        1 => Level::INFO,
        2 => Level::DEBUG,
        _ => Level::TRACE,
    };
    tracing_subscriber::fmt()
        .with_max_level(level)
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_writer(io::stderr)
        .log_internal_errors(false)
        .init();
}

pub(crate) fn size(bytes: u64) -> impl Display {
    indicatif::BinaryBytes(bytes)
}

/// `value` to at most four decimals, without trailing zeros.
pub(crate) fn decimal(value: f64) -> String {
    if value.fract() == 0.0 {
        return (value as i64).to_string();
    }
    format!("{value:.4}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// `count` with its noun, such as `1 task` or `3 tasks`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
