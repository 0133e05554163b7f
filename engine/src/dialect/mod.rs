//! Dialects: a value for each quirk, where a quirk is one named behaviour in which m4s differ.
//!
//! The quirks are one table, in [`table`]. Presets, `--quirk`, fingerprints and the manual's page on
//! dialects are all made from it.

mod declare;
mod hazards;
mod table;

use std::fmt;

pub(crate) use table::*;
pub use table::{Dialect, QUIRKS};

use crate::Hazard;

/// The names of the presets for POSIX and for the three families of m4. [`Dialect::presets`] lists
/// these and their variants.
pub const PRESETS: [&str; 4] = ["posix", "gnu", "bsd", "sysv"];

/// One named behaviour in which m4s differ.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Quirk {
    /// Its name, as `--quirk` takes it.
    pub name: &'static str,
    /// What it is about: the construct on which m4s differ.
    pub summary: &'static str,
    /// The id of the POSIX clause that decides it or leaves it open.
    pub clause: &'static str,
    /// What a program should know when it depends on this quirk.
    pub concern: Concern,
    /// Every known behaviour.
    pub values: &'static [QuirkValue],
}

/// What it means for a program that its run depends on a quirk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Concern {
    /// POSIX leaves the matter open, and the run raises this hazard.
    Open(Hazard),
    /// POSIX is clear but some m4s differ. This is how to write a program that suits them all.
    Settled(&'static str),
    /// It shows only on standard error, or once an error has occurred.
    Incidental,
}

/// One of the ways in which m4s settle a [`Quirk`].
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct QuirkValue {
    /// Its name, as `--quirk` takes it.
    pub name: &'static str,
    /// What an m4 with this value does.
    pub summary: &'static str,
    /// Whether POSIX.1-2024 permits it.
    pub permitted: bool,
}

/// The type of one quirk's values, by which the engine asks for that quirk.
pub(crate) trait Value: Copy {
    const QUIRK: &'static str;
    const CONCERN: Concern;

    fn of(dialect: &Dialect) -> Self;
}

impl Quirk {
    /// The quirk of this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        QUIRKS.iter().find(|quirk| quirk.name == name)
    }

    /// The value that `dialect` gives it.
    pub fn value_in(&self, dialect: &Dialect) -> &'static QuirkValue {
        &self.values[dialect.position(self.name).unwrap_or_default()]
    }
}

impl Dialect {
    /// An m4 that meets POSIX.1-2024 in full and has no extensions.
    pub const fn posix() -> Self {
        const { Self::marked(declare::POSIX) }
    }

    /// GNU M4 1.4.19, less its plain bugs.
    pub const fn gnu() -> Self {
        const { Self::marked(declare::GNU) }
    }

    /// GNU M4 1.4.21.
    pub const fn gnu_1_4_21() -> Self {
        const { Self::marked(declare::GNU21) }
    }

    /// GNU M4 1.4.6, which macOS ships.
    pub const fn macos() -> Self {
        const { Self::marked(declare::MACOS) }
    }

    /// The m4 of OpenBSD and FreeBSD.
    pub const fn bsd() -> Self {
        const { Self::marked(declare::BSD) }
    }

    /// The m4 of OpenBSD and FreeBSD, when it is given `-g` to stand in for GNU's.
    pub const fn bsd_g() -> Self {
        const { Self::marked(declare::BSD_G) }
    }

    /// The System V m4, as the Heirloom project keeps it.
    pub const fn sysv() -> Self {
        const { Self::marked(declare::SYSV) }
    }

    /// Every ready-made dialect, with its name. A later release may have more.
    pub fn presets() -> impl Iterator<Item = (&'static str, Self)> + Clone {
        const ALL: &[(&str, Dialect)] = &[
            ("posix", Dialect::posix()),
            ("gnu", Dialect::gnu()),
            ("gnu-1.4.21", Dialect::gnu_1_4_21()),
            ("macos", Dialect::macos()),
            ("bsd", Dialect::bsd()),
            ("bsd-g", Dialect::bsd_g()),
            ("sysv", Dialect::sysv()),
        ];
        ALL.iter().copied()
    }

    /// The one of [`Dialect::presets`] that has this name.
    pub fn preset(name: &str) -> Option<Self> {
        Self::presets().find_map(|(known, dialect)| (known == name).then_some(dialect))
    }

    /// This dialect under BSD's `-g`, which changes each value of `bsd` that `bsd-g` does not share.
    pub(crate) fn imitating_gnu(mut self) -> Self {
        for quirk in QUIRKS {
            if self.position(quirk.name) == Self::bsd().position(quirk.name)
                && let Some(position) = Self::bsd_g().position(quirk.name)
            {
                self.place(quirk.name, position);
            }
        }
        self
    }

    /// The name of the value that `quirk` has, if there is such a quirk.
    pub fn get(&self, quirk: &str) -> Option<&'static str> {
        Some(Quirk::named(quirk)?.value_in(self).name)
    }

    /// Gives `quirk` the named value.
    pub fn set(&mut self, quirk: &str, value: &str) -> Result<(), QuirkError> {
        let known = Quirk::named(quirk).ok_or_else(|| QuirkError::Name(quirk.to_owned()))?;
        let at = known.values.iter().position(|known| known.name == value);
        self.place(
            quirk,
            at.ok_or_else(|| QuirkError::Value(known, value.to_owned()))?,
        );
        Ok(())
    }
}

impl Default for Dialect {
    fn default() -> Self {
        Self::gnu()
    }
}

/// Why [`Dialect::set`] changed nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum QuirkError {
    /// No quirk has this name.
    Name(String),
    /// The quirk has no value of this name.
    Value(&'static Quirk, String),
}

impl fmt::Display for QuirkError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let known: Vec<_> = match self {
            Self::Name(name) => {
                write!(f, "no quirk is named `{name}'; the quirks are ")?;
                QUIRKS.iter().map(|quirk| quirk.name).collect()
            }
            Self::Value(quirk, value) => {
                let name = quirk.name;
                write!(f, "quirk `{name}' has no value `{value}'; its values are ")?;
                quirk.values.iter().map(|value| value.name).collect()
            }
        };
        f.write_str(&known.join(", "))
    }
}

impl std::error::Error for QuirkError {}
