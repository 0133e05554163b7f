//! Reads the output of `m4 -s` as a C preprocessor would, so that any layout of directives is accepted.

use std::path::Path;

use bstr::ByteSlice;
use m4check_cases::SyncedLine;

use super::cite;

/// What is wrong with the place that `stdout` gives to the line `wanted`, if anything is.
pub(super) fn check(stdout: &[u8], wanted: &SyncedLine) -> Option<String> {
    let (mut file, mut number) = (None, 1);
    let mut found = None;
    for line in stdout.lines_with_terminator() {
        let line = line.strip_suffix(b"\n").unwrap_or(line);
        if let Some((next, named)) = directive(line) {
            (file, number) = (named.or(file), next);
            continue;
        }
        if line == &wanted.text[..] {
            // `./a.m4` and an absolute path to `a.m4` lead to the same file.
            let is_file = |name| file.as_ref().is_some_and(|f| Path::new(f).ends_with(name));
            if number == wanted.line && wanted.file.as_ref().is_none_or(is_file) {
                return None;
            }
            found.get_or_insert_with(|| place(file.as_deref(), number));
        }
        number = number.saturating_add(1);
    }
    let text = cite(&wanted.text);
    let expected = place(wanted.file.as_deref(), wanted.line);
    Some(match found {
        Some(found) => format!("a C preprocessor would put {text} at {found}, not {expected}"),
        None => format!("stdout has no line {text}"),
    })
}

fn place(file: Option<&str>, line: u64) -> String {
    match file {
        Some(file) => format!("line {line} of {file}"),
        None => format!("line {line}"),
    }
}

/// `#line 7 "a.m4"`, `#line 7`, or the `# 7 "a.m4"` that preprocessors themselves write.
fn directive(line: &[u8]) -> Option<(u64, Option<String>)> {
    let rest = line.trim_start().strip_prefix(b"#")?.trim_start();
    let rest = match rest.strip_prefix(b"line") {
        Some(rest @ [b' ' | b'\t', ..]) => rest.trim_start(),
        _ => rest,
    };
    let (digits, rest) = rest.split_at(rest.iter().take_while(|b| b.is_ascii_digit()).count());
    let number = digits.to_str().ok()?.parse().ok()?;
    match rest.trim() {
        [] => Some((number, None)),
        [b'"', name @ .., b'"'] => Some((number, Some(unescape(name)))),
        _ => None,
    }
}

fn unescape(name: &[u8]) -> String {
    let parts = name.split_str(r"\\").map(|part| part.replace("\\\"", "\""));
    bstr::join("\\", parts).to_str_lossy().into_owned()
}
