//! Hazards: the engine's notices that a run relied on something that POSIX does not define.
//!
//! A run with no hazard gives the same standard output, and the same success or failure, under every
//! dialect that POSIX permits. After an error, only the failure is promised.

mod table;

use std::fmt;

pub use table::Hazard;

/// One row of the table of hazards.
struct Entry {
    id: &'static str,
    clause: &'static str,
    summary: &'static str,
    advice: &'static str,
    /// What GNU, BSD and System V do. Empty if the hazard's first quirk says it.
    seen: &'static [&'static str],
}

impl Hazard {
    /// The hazard with this id.
    pub fn named(id: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|hazard| hazard.id() == id)
    }

    /// Its stable name, as `m4check lint --allow` takes it.
    pub fn id(self) -> &'static str {
        self.entry().id
    }

    /// The id of the POSIX clause that leaves the matter open.
    pub fn clause(self) -> &'static str {
        self.entry().clause
    }

    /// What the program did.
    pub fn summary(self) -> &'static str {
        self.entry().summary
    }

    /// How to write it portably.
    pub fn advice(self) -> &'static str {
        self.entry().advice
    }

    /// What GNU, BSD and System V do. Empty if the hazard's first quirk says it.
    pub(crate) fn seen(self) -> &'static [&'static str] {
        self.entry().seen
    }
}

/// Its id.
impl fmt::Display for Hazard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.id())
    }
}

/// Declares [`Hazard`]. An entry reads `Variant "id" "clause.id" "what the program did" "advice"`, and
/// then `["GNU does" "BSD does" "System V does"]`, or `[]` if the hazard's first quirk says that.
macro_rules! hazards {
    ($($variant:ident $id:literal $clause:literal $summary:literal $advice:literal [$($seen:literal)*])+) => {
        /// A way in which a run can rely on an extension, or on something that POSIX leaves open.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Hazard { $(#[doc = $summary] $variant),+ }

        impl Hazard {
            /// Every hazard.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            pub(super) fn entry(self) -> &'static super::Entry {
                match self {
                    $(Self::$variant => &super::Entry {
                        id: $id,
                        clause: $clause,
                        summary: $summary,
                        advice: $advice,
                        seen: &[$($seen),*],
                    }),+
                }
            }
        }
    };
}

use hazards;
