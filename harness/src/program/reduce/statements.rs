//! Where the top-level statements of a long file seem to be, so that a definition goes all at once.

use bstr::ByteSlice;

use crate::program::generator::shape::ByteRange;

/// Runs of whole lines in which the quotes and parentheses are balanced. The quotes are taken to be
/// brackets if more calls start with those, as in the files of Autoconf and Bison.
pub fn statements(text: &[u8]) -> Vec<ByteRange> {
    let (open, close) = match text.find_iter("([").count() > text.find_iter("(`").count() {
        true => (b'[', b']'),
        false => (b'`', b'\''),
    };
    let (mut spans, mut start) = (Vec::new(), 0);
    let (mut quotes, mut parentheses, mut is_comment) = (0_usize, 0_usize, false);
    for (at, &byte) in text.iter().enumerate() {
        let is_dnl = || text[at..].starts_with(b"dnl") && parentheses == 0;
        match byte {
            b'\n' => {
                is_comment = false;
                if quotes == 0 && parentheses == 0 {
                    spans.push(std::mem::replace(&mut start, at + 1)..at + 1);
                }
            }
            _ if is_comment => {}
            _ if byte == open => quotes += 1,
            _ if byte == close => quotes = quotes.saturating_sub(1),
            _ if quotes > 0 => {}
            b'#' => is_comment = true,
            b'd' if is_dnl() => is_comment = true,
            b'(' => parentheses += 1,
            b')' => parentheses = parentheses.saturating_sub(1),
            _ => {}
        }
    }
    spans.extend((start < text.len()).then_some(start..text.len()));
    spans
}

/// The definitions in a frozen file, each of which starts with the lengths of its two texts.
pub(super) fn frozen_definitions(text: &[u8]) -> Vec<ByteRange> {
    let (mut spans, mut at) = (Vec::new(), 0);
    while let Some(line) = text
        .get(at..)
        .and_then(|rest| rest.lines_with_terminator().next())
    {
        let number = |digits: &[u8]| digits.trim().to_str().ok()?.parse::<usize>().ok();
        let length = || {
            let (first, second) = line[1..].split_once_str(",")?;
            let first = if line[0] == b'D' { 0 } else { number(first)? };
            first.checked_add(number(second)?)?.checked_add(1)
        };
        let end = (at + line.len()).saturating_add(length().unwrap_or_default());
        if matches!(line[0], b'T' | b'F') && end <= text.len() {
            spans.push(at..end);
        }
        at = end;
    }
    spans
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pieces(split: fn(&[u8]) -> Vec<ByteRange>, text: &str) -> Vec<&str> {
        split(text.as_bytes())
            .into_iter()
            .map(|span| &text[span])
            .collect()
    }

    #[test]
    fn a_definition_is_one_piece_in_either_style_of_quotes() {
        let quoted = ["dnl it`s (\n", "define(`a',\n`)\n')\n", "# (\n", "a"];
        assert_eq!(pieces(statements, &quoted.concat()), quoted);
        let bracketed = ["m4_define([a],\n[it`s (])\n", "a\n"];
        assert_eq!(pieces(statements, &bracketed.concat()), bracketed);
    }

    #[test]
    fn a_frozen_text_may_look_like_a_definition() {
        let frozen = "# a, b\nV1\nQ1,1\n[]\nT1,6\na\nT1,1\n\nF1,3\nblen\nD1,2\nxy\nT9,9\ncut";
        assert_eq!(
            pieces(frozen_definitions, frozen),
            ["T1,6\na\nT1,1\n\n", "F1,3\nblen\n"]
        );
    }
}
