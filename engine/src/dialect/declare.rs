//! Turns the table of quirks into an enum for each, a field of `Dialect` for each, and `QUIRKS`.
//!
//! An entry reads:
//!
//! ```text
//! field: Enum "name" "clause.id" "What it is about." CONCERN
//!     | Variant "value" permitted [the presets that have it] "what such an m4 does"
//!     | Variant "value" forbidden [] "..."
//! ```
//!
//! CONCERN is a variant of [`super::Concern`]. `MACOS` and `GNU21` are marked only where they differ from
//! `GNU`, and `BSD_G` where it differs from `BSD`. The build fails unless each preset then has exactly one
//! value of each quirk.

pub(super) const POSIX: u8 = 1;
pub(super) const GNU: u8 = 2;
pub(super) const BSD: u8 = 4;
pub(super) const SYSV: u8 = 8;
pub(super) const MACOS: u8 = 16;
pub(super) const GNU21: u8 = 32;
pub(super) const BSD_G: u8 = 64;

/// Which of `marks` has the bit of `preset`, or else that of the preset that it varies.
pub(super) const fn only_marked(marks: &[u8], preset: u8) -> usize {
    let (mut found, mut at) = (None, 0);
    while at < marks.len() {
        if marks[at] & preset != 0 {
            assert!(found.is_none(), "a preset has two values of a quirk");
            found = Some(at);
        }
        at += 1;
    }
    match (found, preset) {
        (Some(at), _) => at,
        (None, MACOS | GNU21) => only_marked(marks, GNU),
        (None, BSD_G) => only_marked(marks, BSD),
        (None, _) => panic!("a preset has no value of a quirk"),
    }
}

macro_rules! quirks {
    (@ permitted) => { true };
    (@ forbidden) => { false };
    ($(
        $field:ident: $quirk:ident $name:literal $clause:literal $summary:literal
        $concern:ident $(($detail:expr))?
        $(| $variant:ident $value:literal $ruling:ident [$($preset:ident)*] $does:literal)+
    )+) => {
        $(
            #[doc = $summary]
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
            pub(crate) enum $quirk { $(#[doc = $does] $variant),+ }

            impl $quirk {
                const ALL: &[Self] = &[$(Self::$variant),+];
            }

            impl super::Value for $quirk {
                const QUIRK: &'static str = $name;
                const CONCERN: super::Concern = super::Concern::$concern $(($detail))?;

                #[inline]
                fn of(dialect: &Dialect) -> Self {
                    dialect.$field
                }
            }
        )+

        /// A value for every quirk. The default is [`Dialect::gnu`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct Dialect { $(pub(crate) $field: $quirk),+ }

        impl Dialect {
            pub(super) const fn marked(preset: u8) -> Self {
                use super::declare::*;
                Self { $($field: $quirk::ALL[only_marked(&[$(0 $(| $preset)*),+], preset)]),+ }
            }

            /// Where this dialect's value stands among those of `quirk`.
            pub(super) fn position(&self, quirk: &str) -> Option<usize> {
                match quirk {
                    $($name => Some(self.$field as usize),)+
                    _ => None,
                }
            }

            pub(super) fn place(&mut self, quirk: &str, position: usize) {
                match quirk {
                    $($name => self.$field = $quirk::ALL[position],)+
                    _ => {}
                }
            }
        }

        /// Every quirk, with all its known values.
        pub static QUIRKS: &[super::Quirk] = &[$(super::Quirk {
            name: $name,
            summary: $summary,
            clause: $clause,
            concern: <$quirk as super::Value>::CONCERN,
            values: &[$(super::QuirkValue {
                name: $value,
                summary: $does,
                permitted: quirks!(@ $ruling),
            }),+],
        }),+];
    };
}

pub(super) use quirks;
