//! Writes commands for a person to paste into a POSIX shell.
//!
//! The shell gets back exactly the bytes that were quoted, and the text holds no control character
//! that a terminal would act on.

use std::collections::BTreeMap;
use std::fmt::Write;

use itertools::Itertools;
use m4check_cases::Text;

/// One word, quoted only as far as it needs to be.
pub fn quote(word: impl AsRef<[u8]>) -> String {
    let word = word.as_ref();
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"%+,-./:=@_".contains(byte);
    match str::from_utf8(word) {
        Ok(text) if !word.is_empty() && word.iter().all(is_plain) => text.to_owned(),
        Ok(text) if !text.contains(is_unprintable) => format!("'{}'", text.replace('\'', r"'\''")),
        _ => through_printf(word),
    }
}

/// A command line.
pub fn join(words: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    words.into_iter().map(quote).join(" ")
}

/// Control characters, and those that reorder the text around them.
pub(crate) fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// `$'...'` would be shorter, but is too new for dash.
fn through_printf(word: &[u8]) -> String {
    let newlines = word.iter().rev().take_while(|&&byte| byte == b'\n').count();
    let mut quoted = String::from("\"$(printf '");
    for (at, &byte) in word[..word.len() - newlines].iter().enumerate() {
        match byte {
            b'-' if at == 0 => quoted.push_str(r"\055"),
            b' '..=b'~' if !b"'%\\!".contains(&byte) => quoted.push(byte.into()),
            _ => _ = write!(quoted, "\\{byte:03o}"),
        }
    }
    // Command substitution drops final newlines, so they have to stand for themselves.
    format!("{quoted}'){}\"", "\n".repeat(newlines))
}

/// The command line that runs `program`, which is quoted already, with these variables and arguments.
pub fn command(variables: &BTreeMap<String, Text>, program: &str, args: &[Text]) -> String {
    let assignments = (variables.iter()).map(|(name, value)| format!("{name}={}", quote(value)));
    let words = assignments.chain([program.into()]);
    words.chain(args.iter().map(quote)).join(" ")
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    #[test]
    fn a_shell_reads_back_the_same_bytes() {
        let every_byte = Vec::from_iter(1..=255);
        let words: [&[u8]; 9] = [
            b"",
            b"plain/path.m4",
            b"it's $(echo no) `echo no` *",
            "é ü".as_bytes(),
            b"-\x1b[31m%s\\n",
            b"a\nb\n\n",
            b"\xff'",
            b"~",
            &every_byte,
        ];
        let line = format!(r"printf '%s\0' {}", join(words));
        assert!(!line.replace('\n', "").contains(is_unprintable));
        let output = Command::new("sh").args(["-c", &line]).output().unwrap();
        assert_eq!(output.stdout, [words.join(&0), vec![0]].concat());
    }
}
