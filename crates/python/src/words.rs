//! Lays out the libraries' labelled lines.

use chainspan_io::escape_for_terminal;

/// One line for each, with the texts under each other and safe to print.
pub(crate) fn aligned(lines: &[(&str, String)]) -> String {
    let width = lines.iter().map(|line| line.0.len()).max().unwrap_or(0);
    let line =
        |(label, text): &(_, String)| format!("{label:width$}  {}", escape_for_terminal(text));
    Vec::from_iter(lines.iter().map(line)).join("\n")
}
