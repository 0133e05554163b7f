//! The text that stands for a builtin, in the dialects where `defn` can make text of one.

use super::{BUILTINS, Builtin};
use crate::buffer::Buffer;
use crate::bytes::text;
use crate::dialect::BuiltinAsText;
use crate::state::State;

const NAMED: &[u8] = b"__builtin_";
/// It is followed by one byte: the builtin's place in the table. No text file holds a NUL, and in a
/// defining text it reads as a parameter.
const JOINED: &[u8] = b"$\0";

impl Builtin {
    /// This builtin as text.
    pub(crate) fn mark(&'static self, rule: BuiltinAsText) -> Vec<u8> {
        let place = BUILTINS.iter().position(|other| std::ptr::eq(other, self));
        match (rule, place) {
            (BuiltinAsText::Named, _) => text![NAMED, self.name],
            (BuiltinAsText::Joined, Some(place)) => text![JOINED, [0x80 | place as u8]],
            _ => Vec::new(),
        }
    }
}

/// The builtin that the whole of `text` is the mark of.
pub(crate) fn marked(state: &State<'_>, text: &[u8]) -> Option<&'static Builtin> {
    match (state.dialect.builtin_as_text, text.strip_prefix(JOINED)) {
        (BuiltinAsText::Named, _) => super::named(text.strip_prefix(NAMED)?, &state.dialect),
        (BuiltinAsText::Joined, Some(&[place @ 0x80..=0xff])) => {
            BUILTINS.get(usize::from(place & 0x7f))
        }
        _ => None,
    }
}

/// Removes the marks that must not be seen from `text[start..]`.
pub(crate) fn drop_marks(state: &State<'_>, text: &mut Buffer, start: usize) {
    if state.dialect.builtin_as_text == BuiltinAsText::Joined {
        let marked_text = text.split_off(start);
        let mut rest = marked_text.as_slice();
        while let [first, after @ ..] = rest {
            match rest.split_at_checked(JOINED.len() + 1) {
                Some((mark, after)) if marked(state, mark).is_some() => rest = after,
                _ => {
                    text.append(&[*first]);
                    rest = after;
                }
            }
        }
    }
}
