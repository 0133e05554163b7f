//! Operations on byte strings, several of which look at sixteen bytes at a time.
//!
//! Those that take a buffer and an index load whole blocks, so the buffer must go on for
//! [`PADDING`](crate::input::PADDING) bytes past the text.

use wide::u8x16;

/// Joins strings and byte strings into a `Vec<u8>`.
macro_rules! text {
    ($($part:expr),* $(,)?) => { [$(AsRef::<[u8]>::as_ref(&$part)),*].concat() };
}
pub(crate) use text;

/// White space in the C locale.
#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

#[inline]
pub(crate) fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

#[inline]
pub(crate) fn continues_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

#[inline(always)]
pub(crate) fn block<const N: usize>(buffer: &[u8], at: usize) -> [u8; N] {
    let mut block = [0; N];
    block.copy_from_slice(&buffer[at..at + N]);
    block
}

/// How many letters, digits and underscores there are from `start` on.
#[inline(always)]
pub(crate) fn name_length(buffer: &[u8], start: usize) -> usize {
    let within = |bytes: u8x16, first: u8, last: u8| {
        let offsets = bytes - u8x16::splat(first);
        offsets.min(u8x16::splat(last - first)).simd_eq(offsets)
    };
    let mut length = 0;
    loop {
        let bytes = u8x16::from_array(block(buffer, start + length));
        let in_name = within(bytes | u8x16::splat(0x20), b'a', b'z')
            | within(bytes, b'0', b'9')
            | bytes.simd_eq(u8x16::splat(b'_'));
        let run = in_name.to_bitmask().trailing_ones() as usize;
        length += run;
        if run < 16 {
            return length;
        }
    }
}

/// The index of the `close` that matches an `open` just before `start`, if there is one before `limit`.
#[inline(always)]
pub(crate) fn matching_quote(
    buffer: &[u8],
    start: usize,
    limit: usize,
    [open, close]: [u8; 2],
) -> Option<usize> {
    let (mut at, mut depth) = (start, 1_usize);
    while at < limit {
        let halves = block::<32>(buffer, at);
        let (low, high) = (
            u8x16::from_array(block(&halves, 0)),
            u8x16::from_array(block(&halves, 16)),
        );
        let places = |byte| {
            let byte = u8x16::splat(byte);
            low.simd_eq(byte).to_bitmask() | high.simd_eq(byte).to_bitmask() << 16
        };
        let closes = places(close);
        let mut quotes = places(open) | closes;
        while quotes != 0 {
            let offset = quotes.trailing_zeros();
            depth = depth + 1 - 2 * (closes >> offset & 1) as usize;
            if depth == 0 {
                return Some(at + offset as usize).filter(|&found| found < limit);
            }
            quotes &= quotes - 1;
        }
        at += 32;
    }
    None
}

/// Appends `buffer[start..end]`. Copying a fixed block and dropping the excess is quicker than a call.
#[inline(always)]
pub(crate) fn append(to: &mut Vec<u8>, buffer: &[u8], start: usize, end: usize) {
    if end - start <= 32 {
        let length = to.len() + (end - start);
        to.extend_from_slice(&buffer[start..start + 32]);
        to.truncate(length);
    } else {
        to.extend_from_slice(&buffer[start..end]);
    }
}

#[inline]
pub(crate) fn count_newlines(text: &[u8]) -> usize {
    if text.len() < 16 {
        text.iter().filter(|&&byte| byte == b'\n').count()
    } else {
        memchr::memchr_iter(b'\n', text).count()
    }
}

/// The place of the first newline, which is often the very first byte.
#[inline]
pub(crate) fn find_newline(text: &[u8]) -> Option<usize> {
    match text {
        [b'\n', ..] => Some(0),
        _ => memchr::memchr(b'\n', text),
    }
}
