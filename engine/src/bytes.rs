//! Operations on byte strings, several of which look at sixteen bytes at a time.
//!
//! Those that take a buffer and an index load whole blocks, so the buffer must go on for
//! [`PADDING`](crate::buffer::PADDING) bytes past the text.

use wide::u8x16;

use crate::buffer::block_at;

/// Joins strings and byte strings into a `Vec<u8>`.
macro_rules! text {
    ($($part:expr),* $(,)?) => { [$(AsRef::<[u8]>::as_ref(&$part)),*].concat() };
}
pub(crate) use text;

/// White space in the C locale.
#[inline]
pub(crate) const fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

#[inline]
pub(crate) const fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

#[inline]
pub(crate) fn continues_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Whether all of `text` is one name.
pub(crate) fn is_name(text: &[u8]) -> bool {
    text.first().is_some_and(|&byte| starts_name(byte))
        && text.iter().all(|&byte| continues_name(byte))
}

#[inline(always)]
pub(crate) fn block<const N: usize>(buffer: &[u8], at: usize) -> [u8; N] {
    let mut block = [0; N];
    block.copy_from_slice(&buffer[at..at + N]);
    block
}

/// Enough bytes of a padded buffer to hold a usual token, and to be indexed without checks.
pub(crate) type Window = [u8; 32];

#[inline(always)]
pub(crate) fn window(buffer: &[u8], at: usize) -> &Window {
    &buffer[block_at(at)].as_chunks().0[0]
}

/// How many letters, digits and underscores `window` starts with, up to sixteen.
#[inline(always)]
pub(crate) fn short_name_length(window: &Window) -> usize {
    let within = |bytes: u8x16, first: u8, last: u8| {
        let offsets = bytes - u8x16::splat(first);
        offsets.min(u8x16::splat(last - first)).simd_eq(offsets)
    };
    let bytes = u8x16::from_array(block(window, 0));
    let in_name = within(bytes | u8x16::splat(0x20), b'a', b'z')
        | within(bytes, b'0', b'9')
        | bytes.simd_eq(u8x16::splat(b'_'));
    (in_name.to_bitmask() as u16).trailing_ones() as usize
}

/// How many letters, digits and underscores there are from `start` on.
#[inline(always)]
pub(crate) fn name_length(buffer: &[u8], start: usize) -> usize {
    let mut length = 0;
    loop {
        let run = short_name_length(window(buffer, start + length));
        length += run;
        if run < 16 {
            return length;
        }
    }
}

/// Whether `buffer[start..end]` is from one to fifteen digits. False may also mean that `buffer` has no
/// padding.
#[inline(always)]
pub(crate) fn is_number(buffer: &[u8], start: usize, end: usize) -> bool {
    (1..16).contains(&(end - start))
        && buffer.get(block_at(start)).is_some_and(|window| {
            let offsets = u8x16::from_array(block(window, 0)) - u8x16::splat(b'0');
            let digits = offsets.min(u8x16::splat(9)).simd_eq(offsets).to_bitmask();
            digits.trailing_ones() as usize >= end - start
        })
}

/// Two different quotes of one byte each, ready to be looked for.
#[derive(Clone, Copy, Default)]
pub(crate) struct QuotePair([u8x16; 2]);

impl QuotePair {
    pub(crate) fn new(quotes: [u8; 2]) -> Self {
        Self(quotes.map(u8x16::splat))
    }

    /// The index of the quote that closes one just before `start`, if there is one before `limit`.
    #[inline(always)]
    pub(crate) fn close(&self, buffer: &[u8], start: usize, limit: usize) -> Option<usize> {
        // Quotes come too irregularly to branch on. So each byte becomes 1 for a closing quote and -1
        // for an opening one, and the sum up to each place is compared with the depth.
        static DEPTHS: [u8x16; 18] = {
            let (mut depths, mut depth) = ([u8x16::ZERO; 18], 0);
            while depth < 18 {
                depths[depth] = u8x16::from_array([depth as u8; 16]);
                depth += 1;
            }
            depths
        };
        let (mut at, mut depth) = (start, 1_usize);
        while at < limit {
            let bytes = u8x16::from_array(block(window(buffer, at), 0));
            let closed = running_sums(bytes.simd_eq(self.0[0]) - bytes.simd_eq(self.0[1]));
            let places = closed.simd_eq(DEPTHS[depth.min(17)]).to_bitmask();
            if places != 0 {
                let found = at + places.trailing_zeros() as usize;
                return (found < limit).then_some(found);
            }
            depth = depth.wrapping_sub_signed(closed.to_array()[15].cast_signed().into());
            at += 16;
        }
        None
    }
}

/// Each byte plus all those before it.
#[inline(always)]
fn running_sums(mut bytes: u8x16) -> u8x16 {
    for distance in [1, 2, 4, 8] {
        let mut moved = [0; 16];
        moved[distance..].copy_from_slice(&bytes.to_array()[..16 - distance]);
        bytes += u8x16::from_array(moved);
    }
    bytes
}

/// The index of the first `byte` from `start` on, if there is one before `limit`.
#[inline(always)]
pub(crate) fn find_byte(buffer: &[u8], start: usize, limit: usize, byte: u8) -> Option<usize> {
    let mut at = start;
    while at < limit {
        let both = window(buffer, at);
        let places = |half| u8x16::from_array(block(both, half)).simd_eq(u8x16::splat(byte));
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

/// The value of `text`, if it is from one to nine digits.
#[inline(always)]
pub(crate) fn short_number(text: &[u8]) -> Option<i32> {
    let add = |value: i32, byte: &u8| {
        byte.is_ascii_digit()
            .then(|| value * 10 + i32::from(byte - b'0'))
    };
    (1..10)
        .contains(&text.len())
        .then(|| text.iter().try_fold(0, add))?
}

/// The number that `text` starts with, after any white space and a sign, or 0; and what follows it.
pub(crate) fn leading_number(text: &[u8]) -> (i128, &[u8]) {
    let blanks = text.iter().take_while(|&&byte| is_space(byte)).count();
    let (sign, digits) = match &text[blanks..] {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    let length = digits
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .count();
    let value = digits[..length].iter().fold(0_i128, |value, digit| {
        value
            .saturating_mul(10)
            .saturating_add((digit - b'0').into())
    });
    (sign * value, &digits[length..])
}
