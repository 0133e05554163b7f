//! Changes that keep quotes and parentheses balanced, which deleting tokens seldom does.

use bstr::ByteSlice;

use super::Evaluate;
use crate::program::generator::shape::{ByteRange, Call, Shape, spliced};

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
        texts.extend(inlined(text, call, &calls));
        texts.extend(with_default_delimiters(text, call));
    }
    for string in &strings {
        for new in [b"", unquoted(&text[string.clone()]), b"a"] {
            texts.push(spliced(text, string, new));
        }
    }
    texts
}

fn unquoted(text: &[u8]) -> &[u8] {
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

/// If `definition` defines a macro: `text` without it, and with its body in place of the next call.
fn inlined(text: &[u8], definition: &Call, calls: &[Call]) -> Option<Vec<u8>> {
    let (b"define" | b"pushdef", &[name, body]) = (
        unprefixed(&text[definition.name.clone()]),
        &arguments(text, definition)[..],
    ) else {
        return None;
    };
    let start = definition.span.end + text[definition.span.end..].find(name)?;
    if let Some(original) = body
        .strip_prefix(b"defn(")
        .and_then(|it| it.strip_suffix(b")"))
    {
        let renamed = spliced(text, &(start..start + name.len()), unquoted(original));
        return Some(spliced(&renamed, &definition.span, b""));
    }
    let (span, args) = match calls.iter().find(|call| call.span.start == start) {
        Some(call) => (call.span.clone(), arguments(text, call)),
        None => (start..start + name.len(), Vec::new()),
    };
    let all = args.join(&b',');
    let mut body = body
        .replace("$#", args.len().to_string())
        .replace("$*", &all)
        .replace("$@", &all);
    for number in 1..=9 {
        body = body.replace(
            format!("${number}"),
            args.get(number - 1).copied().unwrap_or_default(),
        );
    }
    Some(spliced(&spliced(text, &span, &body), &definition.span, b""))
}

/// If `change` sets delimiters: `text` without it, and with the default ones in their place.
fn with_default_delimiters(text: &[u8], change: &Call) -> Option<Vec<u8>> {
    let defaults = match unprefixed(&text[change.name.clone()]) {
        b"changequote" => ["`", "'"],
        b"changecom" => ["#", "\n"],
        _ => return None,
    };
    let mut rest = text[change.span.end..].to_vec();
    for (delimiter, default) in arguments(text, change).into_iter().zip(defaults) {
        if !delimiter.is_empty() {
            rest = rest.replace(delimiter, default);
        }
    }
    Some([&text[..change.span.start], &rest].concat())
}
