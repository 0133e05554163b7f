//! Characters, where they are not simply bytes. The one multi-byte encoding known is UTF-8, in which a
//! byte that is no part of a character counts as one by itself.

use crate::Host;

/// Whether the locale of the environment is a UTF-8 one. Clause `locale.precedence`.
pub(crate) fn is_utf8(host: &dyn Host) -> bool {
    let names = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter();
    let locale = names
        .filter_map(|name| host.variable(name))
        .find(|value| !value.is_empty());
    let locale = locale.unwrap_or_default().to_ascii_lowercase();
    let name = locale
        .split(|&byte| byte == b'@')
        .next()
        .unwrap_or_default();
    name.ends_with(b"utf-8") || name.ends_with(b"utf8")
}

/// The bytes of each character of `text`.
pub(crate) fn characters(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.utf8_chunks().flat_map(|chunk| {
        let valid = chunk.valid().split_inclusive(|_| true).map(str::as_bytes);
        valid.chain(chunk.invalid().chunks(1))
    })
}

/// Where character number `count` of `text` starts, or the length of `text`.
pub(crate) fn offset(text: &[u8], count: usize) -> usize {
    characters(text).take(count).map(<[u8]>::len).sum()
}

/// Where the character of `text` that holds byte `at` starts, or the length of `text`.
pub(crate) fn floor(text: &[u8], at: usize) -> usize {
    let ends = characters(text).scan(0, |end, character| {
        *end += character.len();
        Some(*end)
    });
    ends.take_while(|&end| end <= at).last().unwrap_or(0)
}

/// The first code that stands for a lone byte rather than for a character.
const LONE_BYTES: u32 = char::MAX as u32 + 1;

/// A number for each character of `text`: its code point, if it has one.
pub(crate) fn codes(text: &[u8]) -> impl Iterator<Item = u32> {
    text.utf8_chunks().flat_map(|chunk| {
        let lone = chunk
            .invalid()
            .iter()
            .map(|&byte| LONE_BYTES + u32::from(byte));
        chunk.valid().chars().map(u32::from).chain(lone)
    })
}

/// Appends the character that has one of those [`codes`].
pub(crate) fn append_code(text: &mut Vec<u8>, code: u32) {
    match char::from_u32(code) {
        Some(character) => text.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        None => text.extend(code.checked_sub(LONE_BYTES).map(|byte| byte as u8)),
    }
}

/// Whether `character` is one beyond ASCII that a locale may call a letter or a digit.
pub(crate) fn is_letter(character: &[u8]) -> bool {
    !character.is_ascii()
        && str::from_utf8(character).is_ok_and(|text| text.starts_with(char::is_alphanumeric))
}

/// Whether `before` ends with such a letter, or `after` starts with one.
pub(crate) fn has_letter_between(before: &[u8], after: &[u8]) -> bool {
    let may_be_letter = |byte: Option<&u8>| byte.is_some_and(|it| !it.is_ascii());
    may_be_letter(before.last()) && characters(before).last().is_some_and(is_letter)
        || may_be_letter(after.first()) && characters(after).next().is_some_and(is_letter)
}
