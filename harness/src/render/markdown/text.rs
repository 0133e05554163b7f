//! Text that stays text in GitHub's Markdown, in a paragraph, a list or a table's cell alike.

use std::fmt::Write;

use crate::text::visible;

/// `text` as prose. What could be taken for an address goes in a code span, as nothing else keeps
/// GitHub from making a link of it or notifying someone.
pub(super) fn prose(text: &str) -> String {
    let shown = visible(text);
    let words = shown
        .split(' ')
        .filter(|word| !word.is_empty())
        .enumerate()
        .map(|(at, word)| {
            let opens_list = at == 0
                && word.trim_start_matches(|c: char| c.is_ascii_digit()).len() == 1
                && word.ends_with(['.', ')']);
            let is_address =
                word.contains("://") || word.contains('@') || word.to_lowercase().contains("www.");
            if is_address || word.contains('`') {
                return spans_between_bars(word);
            }
            let mut escaped = String::new();
            for (place, character) in word.char_indices() {
                if r"\*_[]<>&|~#$".contains(character)
                    || (at == 0 && place == 0 && "-+=".contains(character))
                    || (opens_list && !character.is_ascii_digit())
                {
                    escaped.push('\\');
                }
                escaped.push(character);
            }
            escaped
        });
    Vec::from_iter(words).join(" ")
}

/// `word` as code, but for its bars, which can be escaped only outside a code span.
fn spans_between_bars(word: &str) -> String {
    let parts = word.split('|').map(|part| match part {
        "" => String::new(),
        _ => span(part),
    });
    Vec::from_iter(parts).join(r"\|")
}

/// `text` as a code span. A bar is spelt out, as no other form of it is safe both in and out of a table.
pub(super) fn code(text: impl AsRef<[u8]>) -> String {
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

/// `lines`, which have been through [`visible`], as a block of code in `language`.
pub(super) fn block(language: &str, lines: &str) -> String {
    let longest = lines.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{language}\n{}\n{fence}\n\n", lines.trim_end())
}

/// A table of cells that have been through [`prose`] or [`code`].
pub(super) fn table(
    heading: &[impl AsRef<str>],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> String {
    let heading = Vec::from_iter(heading.iter().map(AsRef::as_ref));
    let mut table = format!(
        "| {} |\n|{}\n",
        heading.join(" | "),
        " --- |".repeat(heading.len())
    );
    for row in rows {
        _ = writeln!(table, "| {} |", row.join(" | "));
    }
    table + "\n"
}

/// `content` folded away under `title`.
pub(super) fn folded(title: &str, content: &str) -> String {
    let title = crate::render::template::escape(&visible(title));
    format!(
        "<details><summary>{title}</summary>\n\n{}\n\n</details>\n\n",
        content.trim_end()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bar_in_prose_is_a_bar_even_beside_code() {
        assert_eq!(prose("a|b a@b||c"), r"a\|b `a@b`\|\|`c`");
    }
}
