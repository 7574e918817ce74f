//! Makes the spellings of a word equal.

/// Lower-case letters and digits, without accents.
pub(crate) fn folded(text: &str) -> String {
    const PLAIN: [(&str, char); 7] = [
        ("áàâäãå", 'a'),
        ("éèêë", 'e'),
        ("íìîï", 'i'),
        ("óòôöõ", 'o'),
        ("úùûü", 'u'),
        ("ñ", 'n'),
        ("ç", 'c'),
    ];
    let plain =
        |letter| PLAIN.iter().find(|each| each.0.contains(letter)).map_or(letter, |each| each.1);
    let kept = text.chars().filter(|each| each.is_alphanumeric() && !"º°".contains(*each));
    kept.flat_map(char::to_lowercase)
        .map(|each| if each.is_ascii() { each } else { plain(each) })
        .collect()
}

/// A header without its closing remark in brackets, and that remark.
pub(crate) fn split_remark(header: &str) -> (&str, &str) {
    let inside = header
        .strip_suffix([')', ']', '）', '］'])
        .and_then(|rest| rest.rsplit_once(['(', '[', '（', '［']));
    inside.map_or((header, ""), |(title, remark)| (title.trim(), remark.trim()))
}

/// The value of the entry that lists `word`, as [`folded`] leaves it.
pub(crate) fn look_up<T: Copy>(table: &[(T, &str)], word: &str) -> Option<T> {
    let word = folded(word);
    table
        .iter()
        .find(|entry| entry.1.split_ascii_whitespace().any(|each| each == word))
        .map(|entry| entry.0)
}

/// Whether `words`, which spaces divide, list `word`.
pub(crate) fn is_among(words: &str, word: &str) -> bool {
    look_up(&[((), words)], word).is_some()
}
