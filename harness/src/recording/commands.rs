//! Replaces a shell command with one that only prints what it printed.
//!
//! A command that reads the tree, the clock or the environment gives another answer anywhere else. Only a
//! command that is written out in its call can be replaced; one that a macro puts together stays.

use bstr::ByteSlice;
use m4check_cases::{Invocation, Text};

use super::ShellCommand;
use crate::generator::sources_mut;

/// The start of the names of the files that hold the answers.
const ANSWER: &str = "@0/";

/// `input` with each command replaced that can be, and whether that was all of them.
pub(super) fn answered(input: &Invocation, commands: &[ShellCommand]) -> (Invocation, bool) {
    let (mut answered, mut is_whole) = (input.clone(), true);
    for (number, command) in commands.iter().enumerate() {
        if commands[..number].contains(command) {
            continue;
        }
        let is_steady = !(commands.iter()).any(|it| it.text == command.text && it != command);
        let Some((output, status)) = command.answer.as_ref().filter(|_| is_steady) else {
            is_whole = false;
            continue;
        };
        let newlines = "\n".repeat(command.text.find_iter("\n").count());
        let replacement = format!("cat {ANSWER}{number}; exit {status}{newlines}");
        let mut is_found = false;
        for text in sources_mut(&mut answered) {
            let places = text.find_iter(&command.text);
            let places = places.filter(|&at| is_argument(text, at, at + command.text.len()));
            for at in Vec::from_iter(places).into_iter().rev() {
                text.splice(at..at + command.text.len(), replacement.bytes());
                is_found = true;
            }
        }
        match is_found {
            true => _ = (answered.files).insert(format!("{ANSWER}{number}"), output.clone()),
            false => is_whole = false,
        }
    }
    (answered, is_whole)
}

/// Whether `text[start..end]` is all of the argument of `syscmd` or of a macro named after it.
fn is_argument(text: &[u8], start: usize, end: usize) -> bool {
    let is_quote = |c: char| c.is_whitespace() || "`'[]{}<>\"".contains(c);
    let name = text[..start].trim_end_with(is_quote).strip_suffix(b"(");
    name.is_some_and(|name| name.ends_with(b"syscmd") || name.ends_with(b"syscmd_s"))
        && text[end..].trim_start_with(is_quote).starts_with(b")")
}

/// The name of the file that `command` prints and its status, if it is a replacement.
pub(super) fn replacement(command: &[u8]) -> Option<(Text, i32)> {
    let (name, status) = command.strip_prefix(b"cat ")?.split_once_str("; exit ")?;
    let number = name.strip_prefix(ANSWER.as_bytes())?;
    number.iter().all(u8::is_ascii_digit).then_some(())?;
    Some((name.into(), status.trim_end().to_str().ok()?.parse().ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_argument_is_replaced_and_lines_keep_their_numbers() {
        let command = |text: &str| ShellCommand {
            text: text.into(),
            answer: Some(("now".into(), 3)),
        };
        let input = Invocation::of("date esyscmd(`date') syscmd(`date -u') m4_esyscmd_s([a\nb])");
        let (replaced, is_whole) = answered(&input, &[command("date"), command("a\nb")]);
        let text =
            "date esyscmd(`cat @0/0; exit 3') syscmd(`date -u') m4_esyscmd_s([cat @0/1; exit 3\n])";
        assert_eq!((replaced.stdin, is_whole), (text.into(), true));
        assert_eq!(replaced.files["@0/1"], "now".into());
        assert_eq!(replacement(b"cat @0/1; exit 3\n"), Some(("@0/1".into(), 3)));
        assert!(!answered(&input, &[command("-u")]).1);
    }
}
