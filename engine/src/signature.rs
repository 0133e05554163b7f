//! What is known of a builtin without running it: its name, its arguments, and who has it.

use crate::buffer::Buffer;
use crate::bytes::text;
use crate::dialect::{BuiltinAsText, Changeword, Dialect, Extensions, Mkstemp};

#[derive(Clone, Copy)]
pub(crate) struct Signature {
    pub(crate) name: &'static str,
    /// Its place in the table of builtins.
    pub(crate) index: usize,
    /// With fewer arguments there is a warning, and it runs only if there is at least one.
    pub(crate) fewest: usize,
    /// With more there is a warning.
    pub(crate) most: usize,
    /// Its name is a call only when a parenthesis follows.
    pub(crate) is_blind: bool,
    /// The sets of extensions that have it, or none if POSIX does.
    pub(crate) sets: &'static [Extensions],
    /// Where it is called with no arguments, it works on an empty one.
    pub(crate) counts_nothing: bool,
    /// An argument may be a builtin, as `defn` gives one.
    pub(crate) takes_builtins: bool,
    /// It can take arguments that hold shared lists, so it must not ask for one as plain text.
    pub(crate) passes_lists: bool,
}

/// How the text that stands for a builtin starts, in the dialects where `defn` can make text of one.
const NAMED_MARK: &[u8] = b"__builtin_";
/// It is followed by one byte: the builtin's index. No text file holds a NUL, and in a defining text
/// it reads as a parameter.
const JOINED_MARK: &[u8] = b"$\0";

impl Signature {
    /// POSIX does not have it.
    pub(crate) fn is_extension(&self) -> bool {
        !self.sets.is_empty()
    }

    fn exists_in(&self, dialect: &Dialect) -> bool {
        match self.name {
            "changeword" => dialect.changeword == Changeword::On,
            "mkstemp" => dialect.mkstemp == Mkstemp::Present,
            _ => !self.is_extension() || self.sets.contains(&dialect.extensions),
        }
    }

    /// This builtin as text.
    pub(crate) fn mark(&self, form: BuiltinAsText) -> Vec<u8> {
        match form {
            BuiltinAsText::Named => text![NAMED_MARK, self.name],
            BuiltinAsText::Joined => text![JOINED_MARK, [0x80 | self.index as u8]],
            _ => Vec::new(),
        }
    }
}

/// The builtins of every m4, as one dialect sees them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Signatures {
    /// In order of name.
    all: &'static [Signature],
    dialect: Dialect,
    /// A bit for the first letter and the length of each extension. An observed run asks about every word.
    extension_shapes: [u16; 32],
}

fn shape(name: &[u8]) -> (usize, u16) {
    let first = name.first().map_or(0, |first| usize::from(first % 32));
    (first, 1 << (name.len() % 16))
}

impl Signatures {
    pub(crate) fn new(all: &'static [Signature], dialect: Dialect) -> Self {
        let mut extension_shapes = [0; _];
        for builtin in all.iter().filter(|builtin| builtin.is_extension()) {
            let (word, bit) = shape(builtin.name.as_bytes());
            extension_shapes[word] |= bit;
        }
        Self {
            all,
            dialect,
            extension_shapes,
        }
    }

    /// Those that are left under `-G`.
    pub(crate) fn traditional(mut self) -> Self {
        self.dialect.extensions = Extensions::Sysv;
        self.dialect.changeword = Changeword::Off;
        self
    }

    /// Those that the dialect has.
    pub(crate) fn each(&self) -> impl Iterator<Item = &'static Signature> {
        (self.all.iter()).filter(|builtin| builtin.exists_in(&self.dialect))
    }

    /// The empty macros by which the dialect names itself and its platform.
    pub(crate) fn platform_macros(&self) -> &'static [&'static str] {
        match self.dialect.extensions {
            Extensions::Gnu => &["__gnu__", "__unix__"],
            Extensions::Sysv => &["unix"],
            Extensions::Bsd | Extensions::BsdG | Extensions::None => &[],
        }
    }

    /// The builtin whose own name is `name`, whatever that name is defined as now.
    pub(crate) fn named(&self, name: &[u8]) -> Option<&'static Signature> {
        (self.find(name)).filter(|builtin| builtin.exists_in(&self.dialect))
    }

    fn find(&self, name: &[u8]) -> Option<&'static Signature> {
        let index = (self.all).binary_search_by_key(&name, |builtin| builtin.name.as_bytes());
        Some(&self.all[index.ok()?])
    }

    /// Whether some m4 predefines `name`, although POSIX does not.
    pub(crate) fn is_extension(&self, name: &[u8]) -> bool {
        let (word, bit) = shape(name);
        matches!(
            name,
            b"__gnu__" | b"__os2__" | b"__unix__" | b"__windows__" | b"os2" | b"windows"
        ) || self.extension_shapes[word] & bit != 0
            && self.find(name).is_some_and(Signature::is_extension)
    }

    /// The builtin that the whole of `text` is the mark of.
    pub(crate) fn marked(&self, text: &[u8]) -> Option<&'static Signature> {
        match (self.dialect.builtin_as_text, text.strip_prefix(JOINED_MARK)) {
            (BuiltinAsText::Named, _) => self.named(text.strip_prefix(NAMED_MARK)?),
            (BuiltinAsText::Joined, Some(&[index @ 0x80..=0xff])) => {
                self.all.get(usize::from(index & 0x7f))
            }
            _ => None,
        }
    }

    /// Removes the marks that must not be seen from `text[start..]`.
    pub(crate) fn drop_marks(&self, text: &mut Buffer, start: usize) {
        if self.dialect.builtin_as_text == BuiltinAsText::Joined {
            let marked_text = text.split_off(start);
            let mut rest = marked_text.as_slice();
            while let [first, after @ ..] = rest {
                match rest.split_at_checked(JOINED_MARK.len() + 1) {
                    Some((mark, after)) if self.marked(mark).is_some() => rest = after,
                    _ => {
                        text.append(&[*first]);
                        rest = after;
                    }
                }
            }
        }
    }
}
