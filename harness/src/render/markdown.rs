//! Text that stays text in GitHub's Markdown, in a paragraph, a list or a table's cell alike.

use bstr::ByteSlice;
use itertools::Itertools;

use crate::text::{count, visible};

/// `text` as prose. What could be taken for an address goes in a code span, as nothing else keeps
/// GitHub from making a link of it or notifying someone.
pub(super) fn prose(text: &str) -> String {
    let shown = visible(text);
    let words = shown.split(' ').filter(|word| !word.is_empty());
    (words
        .enumerate()
        .map(|(at, word)| escape_word(word, at == 0)))
    .join(" ")
}

fn escape_word(word: &str, is_first: bool) -> String {
    let is_address =
        word.contains("://") || word.contains('@') || word.to_lowercase().contains("www.");
    if is_address || word.contains('`') {
        // A bar can be escaped only outside a code span.
        let code = |part: &str| Some(part).filter(|it| !it.is_empty()).map(span);
        return (word.split('|').map(|it| code(it).unwrap_or_default())).join(r"\|");
    }
    let after_digits = word.trim_start_matches(|c: char| c.is_ascii_digit());
    let opens_list = is_first && matches!(after_digits, "." | ")");
    let mut escaped = String::new();
    for (place, character) in word.char_indices() {
        if r"\*_[]<>&|~#$".contains(character)
            || (is_first && place == 0 && "-+=".contains(character))
            || (opens_list && !character.is_ascii_digit())
        {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

/// `text` as a code span. A bar is spelt out, as no other form of it is safe both in and out of a table.
pub(super) fn code(text: &str) -> String {
    span(&visible(text).replace('|', r"\x7c"))
}

/// `text` as a code span, for use outside tables.
pub(super) fn span(text: &str) -> String {
    let shown = visible(text);
    let longest = shown.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest + 1);
    let is_padded =
        shown.is_empty() || shown.starts_with(['`', ' ']) || shown.ends_with(['`', ' ']);
    let pad = if is_padded { " " } else { "" };
    format!("{fence}{pad}{shown}{pad}{fence}")
}

/// `text` as a block of code in `language`, which nothing in it can end.
pub(super) fn block(text: &[u8], language: &str) -> String {
    let longest = text.split(|&byte| byte != b'`').map(<[u8]>::len).max();
    let fence = "`".repeat(longest.unwrap_or_default().max(2) + 1);
    let lines = text.lines_with_terminator();
    let lines = lines.map(|line| visible(line.strip_suffix(b"\n").unwrap_or(line)) + "\n");
    format!("{fence}{language}\n{}{fence}", String::from_iter(lines))
}

/// `text` cut to what GitHub takes as the summary of a step, which drops one of over 1 MiB whole.
pub(super) fn within_a_summary(text: String) -> String {
    const MOST: usize = 1_000_000;
    if text.len() <= MOST {
        return text;
    }
    let end = text.as_bytes()[..MOST]
        .rfind_byte(b'\n')
        .map_or(0, |at| at + 1);
    let left_out = count(text[end..].lines().count(), "line");
    // The cut may leave a block open, so the note goes first.
    format!(
        "> This summary leaves out its last {left_out}. `index.html` has everything.\n\n{}",
        &text[..end]
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_summary_is_cut_and_says_so() {
        let cut = within_a_summary("verdict\n".to_owned() + &"é cause\n".repeat(200_000));
        assert!(cut.len() < 1 << 20 && cut.ends_with("cause\n"));
        assert!(cut.starts_with("> This summary leaves out its last 88890 lines. `index.html` has everything.\n\nverdict\n"));
    }

    #[test]
    fn a_bar_in_prose_is_a_bar_even_beside_code() {
        assert_eq!(prose("a|b a@b||c"), r"a\|b `a@b`\|\|`c`");
    }
}
