//! Lists inside one cell.

/// The text in the quotes that open `piece`, and what follows them. A doubled quote is one.
pub(super) fn unquote(piece: &str) -> Option<(String, &str)> {
    let quote = piece.chars().next().filter(|first| matches!(first, '"' | '\''))?;
    let (mut name, mut rest) = (String::new(), &piece[1..]);
    loop {
        let (part, after) = rest.split_once(quote)?;
        name.push_str(part);
        let Some(more) = after.strip_prefix(quote) else { return Some((name, after)) };
        name.push(quote);
        rest = more;
    }
}

/// Splits at the separators outside double quotes and brackets. Pieces are trimmed and not empty.
pub(super) fn split_list<'a>(list: &'a str, separators: &[char]) -> Vec<&'a str> {
    let (mut in_quotes, mut depth) = (false, 0_usize);
    let separates = |each: char| {
        match each {
            '"' => in_quotes = !in_quotes,
            '[' | '(' if !in_quotes => depth += 1,
            ']' | ')' if !in_quotes => depth = depth.saturating_sub(1),
            _ => {}
        }
        !in_quotes && depth == 0 && separators.contains(&each)
    };
    list.split(separates).map(str::trim).filter(|piece| !piece.is_empty()).collect()
}
