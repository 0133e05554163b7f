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
/// The two must differ.
#[inline(always)]
pub(crate) fn matching_quote(
    buffer: &[u8],
    start: usize,
    limit: usize,
    [open, close]: [u8; 2],
) -> Option<usize> {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    const PLACES: u64 = u64::from_le_bytes([1, 2, 3, 4, 5, 6, 7, 8]);

    // Quotes come too irregularly to branch on. Each byte becomes 1 more than its change of depth, a
    // multiplication sums eight of them up to each place, and a byte's top bit shows if depth is left.
    let (mut at, mut depth) = (start, 1_u64);
    while at < limit {
        let bytes = u8x16::from_array(block(buffer, at));
        let (opens, closes) = (
            bytes.simd_eq(u8x16::splat(open)),
            bytes.simd_eq(u8x16::splat(close)),
        );
        let changes = (u8x16::splat(1) + closes - opens).to_array();
        for half in [0, 8] {
            let sums = u64::from_le_bytes(block(&changes, half)).wrapping_mul(ONES);
            let closed = !(sums + (127 + depth.min(9)) * ONES - PLACES) & (ONES << 7);
            if closed != 0 {
                let found = at + half + closed.trailing_zeros() as usize / 8;
                return (found < limit).then_some(found);
            }
            depth = depth + (sums >> 56) - 8;
        }
        at += 16;
    }
    None
}

/// The index of the first `byte` from `start` on, if there is one before `limit`.
#[inline(always)]
pub(crate) fn find_byte(buffer: &[u8], start: usize, limit: usize, byte: u8) -> Option<usize> {
    let mut at = start;
    while at < limit {
        let both = block::<32>(buffer, at);
        let places = |half| u8x16::from_array(block(&both, half)).simd_eq(u8x16::splat(byte));
        let places = places(0).to_bitmask() | places(16).to_bitmask() << 16;
        if places != 0 {
            return Some(at + places.trailing_zeros() as usize).filter(|&found| found < limit);
        }
        at += 32;
    }
    None
}

#[inline]
pub(crate) fn count_newlines(text: &[u8]) -> usize {
    if text.len() < 16 {
        text.iter().filter(|&&byte| byte == b'\n').count()
    } else {
        memchr::memchr_iter(b'\n', text).count()
    }
}
