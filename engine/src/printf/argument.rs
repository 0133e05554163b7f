//! The arguments of `format`, taken in turn as text or as numbers.
//!
//! A missing one is empty or 0. A malformed number gets one warning, and counts for as much of it
//! as makes sense.

use super::scan::{Number, read_double, read_long};

pub(super) struct Arguments<'a, 'text> {
    pub(super) rest: &'a mut dyn Iterator<Item = &'text [u8]>,
    pub(super) warn: &'a mut dyn FnMut(&[u8]),
}

impl<'text> Arguments<'_, 'text> {
    pub(super) fn text(&mut self) -> &'text [u8] {
        self.rest.next().unwrap_or_default()
    }

    pub(super) fn int(&mut self) -> i32 {
        self.number(|text| {
            let Number {
                value,
                length,
                in_range,
            } = read_long(text);
            Number {
                value: value as i32,
                length,
                in_range: in_range && i32::try_from(value).is_ok(),
            }
        })
    }

    pub(super) fn long(&mut self) -> i64 {
        self.number(read_long)
    }

    pub(super) fn float(&mut self) -> f64 {
        self.number(read_double)
    }

    fn number<T: Default>(&mut self, read: impl Fn(&[u8]) -> Number<T>) -> T {
        let Some(text) = self.rest.next() else {
            return T::default();
        };
        let blanks = text
            .iter()
            .take_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r'))
            .count();
        let number = read(&text[blanks..]);
        if text.is_empty() {
            (self.warn)(b"empty string treated as 0");
        } else if number.length == 0 || blanks + number.length < text.len() {
            (self.warn)(&[b"non-numeric argument ", text].concat());
        } else if blanks > 0 {
            (self.warn)(b"leading whitespace ignored");
        } else if !number.in_range {
            (self.warn)(b"numeric overflow detected");
        }
        number.value
    }
}
