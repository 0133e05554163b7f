//! The systems on which a program has to work. Each is a preset of the engine.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex};

use m4ref::{Dialect, M4, MemoryHost};

use super::syntax::is_name;

/// An m4 that people run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct System {
    /// The name of its preset.
    pub name: &'static str,
    pub dialect: Dialect,
}

impl System {
    /// Every one, in the order of the presets.
    pub fn all() -> impl Iterator<Item = Self> {
        Dialect::presets().map(|(name, dialect)| Self { name, dialect })
    }

    /// The one whose preset has this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|system| system.name == name)
    }

    pub fn gnu() -> Self {
        let (name, dialect) = ("gnu", Dialect::gnu());
        Self { name, dialect }
    }

    /// The `gnu` preset is 1.4.19 less its bugs. This puts back the one that programs run into.
    pub(super) fn as_released(mut self) -> Self {
        if self.name == "gnu" {
            _ = self.dialect.set("eval-short-circuit", "misread");
        }
        self
    }

    /// What people call it.
    pub(super) fn title(self) -> &'static str {
        match self.name {
            "posix" => "POSIX",
            "gnu" => "GNU",
            "gnu-1.4.21" => "GNU 1.4.21",
            "macos" => "macOS",
            "bsd" => "BSD",
            "bsd-g" => "BSD with -g",
            "sysv" => "System V",
            other => other,
        }
    }

    /// The system that this one is a release or a mode of.
    pub(super) fn kin(self) -> Option<Self> {
        match self.name {
            "gnu-1.4.21" | "macos" => Self::named("gnu"),
            "bsd-g" => Self::named("bsd"),
            _ => None,
        }
    }

    pub fn is_gnu(self) -> bool {
        self.kin().unwrap_or(self).name == "gnu"
    }

    /// Whether `name` is a macro when a run starts.
    pub(super) fn predefines(self, name: &[u8]) -> bool {
        type Predefined = HashMap<(&'static str, Vec<u8>), bool>;
        static ANSWERS: LazyLock<Mutex<Predefined>> = LazyLock::new(Mutex::default);
        let ask = || {
            let mut host = MemoryHost::new([b"ifdef(`", name, b"',1)"].concat());
            M4::new(self.dialect).run(&mut host);
            host.stdout == b"1"
        };
        is_name(name)
            && match ANSWERS.lock() {
                Ok(mut known) => *known.entry((self.name, name.into())).or_insert_with(ask),
                Err(_) => ask(),
            }
    }

    /// Whether some systems predefine `name` and others do not.
    pub(super) fn differ_on(name: &[u8]) -> bool {
        let having = Self::all().filter(|system| system.predefines(name)).count();
        0 < having && having < Self::all().count()
    }
}
