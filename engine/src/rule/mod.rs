//! Rules: a clause, as the engine applies it at one place in its code.
//!
//! A rule is reported only where it has an effect, so an m4 that gets one rule wrong fails on runs that
//! apply it and passes on those that do not.

mod table;

use std::fmt;

pub use table::Rule;

/// One row of the table of rules.
struct Entry {
    id: &'static str,
    clause: &'static str,
    summary: &'static str,
    builtin: Option<&'static str>,
}

impl Rule {
    /// The rule with this id.
    pub fn named(id: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|rule| rule.id() == id)
    }

    /// Its stable name, such as `eval-shift-left`.
    pub fn id(self) -> &'static str {
        self.entry().id
    }

    /// The id of its clause: that of POSIX if POSIX has one, or else that of the GNU manual.
    pub fn clause(self) -> &'static str {
        self.entry().clause
    }

    /// What a program has if it applies the rule, as a noun phrase: "the operator << in eval".
    pub fn summary(self) -> &'static str {
        self.entry().summary
    }

    /// The builtin that it belongs to, if it belongs to one alone.
    pub fn builtin(self) -> Option<&'static str> {
        self.entry().builtin
    }
}

/// Its id.
impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.id())
    }
}

/// Declares [`Rule`]. A group reads `(builtin) { entries }`, and an entry
/// `Variant "id" "clause.id" "what the program has"`.
macro_rules! rules {
    ($(($builtin:expr) { $($variant:ident $id:literal $clause:literal $summary:literal)+ })+) => {
        /// One rule of the language, fine enough to say where a fault lies.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Rule { $($(#[doc = concat!("`` ", $summary, " ``")] $variant,)+)+ }

        impl Rule {
            /// Every rule, in order: `rule as usize` is its place here.
            pub const ALL: &[Self] = &[$($(Self::$variant,)+)+];

            pub(super) fn entry(self) -> &'static super::Entry {
                static ENTRIES: &[super::Entry] = &[$($(super::Entry {
                    id: $id,
                    clause: $clause,
                    summary: $summary,
                    builtin: $builtin,
                },)+)+];
                &ENTRIES[self as usize]
            }
        }
    };
}

use rules;
