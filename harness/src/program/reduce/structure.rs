//! Changes that keep quotes and parentheses balanced, which deleting tokens seldom does.

use std::cmp::Reverse;

use bstr::ByteSlice;

use super::Evaluate;
use crate::program::generator::shape::{ByteRange, Call, Shape, is_word, spliced, tokens};

/// A part of a string that is no longer than this is left to the finer cuts.
const SHORTEST_PART: usize = 12;
/// Each outline is a copy of the text, so a long text gets only its boldest ones.
const OUTLINE_BYTES: usize = 1 << 20;

/// Simpler forms of `text`, the boldest first.
pub(super) fn simplifications(text: &[u8], evaluate: Evaluate<'_>) -> Vec<Vec<u8>> {
    let Shape { calls, strings } = Shape::of(text);
    let mut texts = Vec::new();
    for call in &calls {
        texts.push([&text[call.span.clone()], b"\n"].concat());
    }
    for call in &calls {
        let mut replace = |span: &ByteRange, new: &[u8]| texts.push(spliced(text, span, new));
        replace(&call.span, b"");
        for arg in &call.args {
            replace(&call.span, unquoted(&text[arg.clone()]));
        }
        if let Some(value) = evaluate(&text[call.span.clone()]) {
            replace(&call.span, &value);
        }
        replace(&call.span, &text[call.name.clone()]);
        for count in [3, 1] {
            for run in call.args.windows(count + 1) {
                replace(&(run[0].end..run[count].end), b"");
                replace(&(run[0].start..run[count].start), b"");
            }
        }
        for arg in &call.args {
            for plain in ["", "a", "1"] {
                replace(arg, plain.as_bytes());
            }
        }
        texts.extend(inlined(text, call));
        texts.extend(with_default_delimiters(text, call));
    }
    for string in &strings {
        for new in [b"", unquoted(&text[string.clone()]), b"a"] {
            texts.push(spliced(text, string, new));
        }
    }
    texts
}

/// `text` in the default quotes, if it sets others. The rest of this module knows only those.
pub(super) fn with_default_quotes(text: &[u8]) -> Vec<Vec<u8>> {
    let calls = Shape::of(text).calls;
    let first = (calls.iter()).find(|call| unprefixed(&text[call.name.clone()]) == b"changequote");
    Vec::from_iter(first.and_then(|call| with_default_delimiters(text, call)))
}

/// `text` without much of one of its longest strings, or without one of its longest calls.
pub(super) fn outlines(text: &[u8]) -> Vec<Vec<u8>> {
    let Shape { calls, strings } = Shape::of(text);
    let mut spans = Vec::from_iter(calls.into_iter().map(|call| call.span));
    for string in strings {
        // Halves, quarters and so on, each ending where no quote or parenthesis is open.
        let inside = string.start + 1..string.end - 1;
        let mut parts = vec![inside];
        while let Some(part) = parts.pop().filter(|part| !part.is_empty()) {
            let middle = part.start.midpoint(part.end);
            let ends = balanced_ends(&text[part.clone()]).map(|end| part.start + end);
            let cut = ends
                .filter(|&end| end < part.end)
                .min_by_key(|end| end.abs_diff(middle));
            if let Some(cut) = cut.filter(|_| part.len() > SHORTEST_PART) {
                parts.extend([part.start..cut, cut..part.end]);
            }
            spans.push(part);
        }
    }
    spans.sort_by_key(|span| Reverse(span.len()));
    spans.truncate(OUTLINE_BYTES / (1 + text.len()));
    Vec::from_iter(spans.iter().map(|span| spliced(text, span, b"")))
}

/// Whether `text` closes each quote and parenthesis that it opens, and no other.
pub(super) fn is_balanced(text: &[u8]) -> bool {
    balanced_ends(text).last() == Some(text.len())
}

/// The end of each token at which all that came before is balanced, but for a name that is followed by its arguments.
fn balanced_ends(text: &[u8]) -> impl Iterator<Item = usize> {
    let mut depths = [0_i32; 2];
    let ends = tokens(text).into_iter().map_while(move |token| {
        match text[token.start] {
            b'`' => depths[0] += 1,
            b'\'' => depths[0] -= 1,
            b'(' if depths[0] == 0 => depths[1] += 1,
            b')' if depths[0] == 0 => depths[1] -= 1,
            _ => {}
        }
        let is_name = is_word(text[token.start]) && text.get(token.end) == Some(&b'(');
        (depths[0] >= 0).then_some((depths == [0, 0] && !is_name).then_some(token.end))
    });
    ends.flatten()
}

pub(super) fn unquoted(text: &[u8]) -> &[u8] {
    let inside = text
        .strip_prefix(b"`")
        .and_then(|rest| rest.strip_suffix(b"'"));
    inside.unwrap_or(text)
}

/// The name of a builtin as it is without `-P`.
fn unprefixed(name: &[u8]) -> &[u8] {
    name.strip_prefix(b"m4_").unwrap_or(name)
}

fn arguments<'a>(text: &'a [u8], call: &Call) -> Vec<&'a [u8]> {
    let args = call.args.iter();
    args.map(|arg| unquoted(text[arg.clone()].trim_ascii_start()))
        .collect()
}

/// If `definition` defines a macro: `text` without it, and with its body in place of each call.
fn inlined(text: &[u8], definition: &Call) -> Option<Vec<u8>> {
    let (b"define" | b"pushdef", &[name, body]) = (
        unprefixed(&text[definition.name.clone()]),
        &arguments(text, definition)[..],
    ) else {
        return None;
    };
    let mut rest = spliced(text, &definition.span, b"");
    let mut uses = tokens(&rest);
    uses.retain(|token| rest[token.clone()] == *name);
    let original = (body.strip_prefix(b"defn(")).and_then(|it| it.strip_suffix(b")"));
    // The last goes first, so that the others stay where they are.
    for token in uses.iter().rev() {
        let call = || (Shape::of(&rest).calls.into_iter()).find(|call| call.name == *token);
        rest = match original.ok_or_else(call) {
            Ok(original) => spliced(&rest, token, unquoted(original)),
            Err(Some(call)) => spliced(
                &rest,
                &call.span,
                &expanded(name, body, &arguments(&rest, &call)),
            ),
            Err(None) => spliced(&rest, token, &expanded(name, body, &[])),
        };
        if rest.len() > 2 * text.len() {
            return None;
        }
    }
    (!uses.is_empty()).then_some(rest)
}

fn expanded(name: &[u8], body: &[u8], args: &[&[u8]]) -> Vec<u8> {
    let all = args.join(&b',');
    let mut body = body
        .replace("$0", name)
        .replace("$#", args.len().to_string())
        .replace("$*", &all)
        .replace("$@", &all);
    for number in 1..=9 {
        body = body.replace(
            format!("${number}"),
            args.get(number - 1).copied().unwrap_or_default(),
        );
    }
    body
}

/// If `change` sets delimiters: `text` without it, and with the default ones in their place.
fn with_default_delimiters(text: &[u8], change: &Call) -> Option<Vec<u8>> {
    let defaults = match unprefixed(&text[change.name.clone()]) {
        b"changequote" => ["`", "'"],
        b"changecom" => ["#", "\n"],
        _ => return None,
    };
    let mut rest = text[change.span.end..].to_vec();
    let delimiters = arguments(text, change);
    if defaults[0] == "`"
        && delimiters.len() == 2
        && !delimiters.iter().any(|it| it.find_byteset("`'").is_some())
    {
        // They were plain text, and have to stay so.
        rest = rest.replace("`", "\"").replace("'", "\"");
    }
    for (delimiter, default) in delimiters.into_iter().zip(defaults) {
        if !delimiter.is_empty() {
            rest = rest.replace(delimiter, default);
        }
    }
    Some([&text[..change.span.start], &rest].concat())
}
