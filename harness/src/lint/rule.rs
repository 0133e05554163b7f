//! What lint warns of: hazards, quirks on which POSIX is clear but m4s differ, encodings and mistakes.

use m4ref::{Concern, Hazard, Quirk};

use super::{Encoding, Mistake, System};

/// The systems of which every explanation speaks.
const MAJOR: [&str; 3] = ["gnu", "bsd", "sysv"];

/// One kind of warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// The run relied on an extension, or on something that POSIX leaves open.
    Hazard(Hazard),
    /// The name of an extension is used as a plain word.
    ExtensionWord,
    /// POSIX is clear, but some m4 departs from it.
    Quirk(&'static Quirk),
    /// The file was saved in a way that m4 does not expect.
    Encoding(&'static Encoding),
    /// The program is wrong on every m4.
    Mistake(&'static Mistake),
}

impl Rule {
    /// Its name, as `--allow` takes it.
    pub fn id(self) -> &'static str {
        match self {
            Self::Hazard(hazard) => hazard.id(),
            Self::ExtensionWord => "extension-word",
            Self::Quirk(quirk) => quirk.name,
            Self::Encoding(encoding) => encoding.id,
            Self::Mistake(mistake) => mistake.id,
        }
    }

    /// `hazard`, `quirk`, `encoding` or `mistake`.
    pub fn kind(self) -> &'static str {
        match self {
            Self::Hazard(_) | Self::ExtensionWord => "hazard",
            Self::Quirk(_) => "quirk",
            Self::Encoding(_) => "encoding",
            Self::Mistake(_) => "mistake",
        }
    }

    /// What the program did.
    pub fn summary(self) -> String {
        match self {
            Self::Hazard(hazard) => hazard.summary().into(),
            Self::ExtensionWord => "this word is a macro in some m4s".into(),
            Self::Quirk(quirk) => format!("m4s differ on {}", quirk.summary),
            Self::Encoding(encoding) => encoding.summary.into(),
            Self::Mistake(mistake) => mistake.summary.into(),
        }
    }

    /// How to write it so that it works everywhere.
    pub fn advice(self) -> &'static str {
        match self {
            Self::Hazard(hazard) => hazard.advice(),
            Self::ExtensionWord => "quote the word",
            Self::Quirk(quirk) => match quirk.concern {
                Concern::Settled(advice) => advice,
                Concern::Open(hazard) => hazard.advice(),
                Concern::Incidental => "",
            },
            Self::Encoding(encoding) => encoding.advice,
            Self::Mistake(mistake) => mistake.advice,
        }
    }

    /// Whether it is about a name that only some m4s predefine.
    pub(super) fn is_about_extension(self) -> bool {
        matches!(
            self,
            Self::Hazard(Hazard::ExtensionBuiltin) | Self::ExtensionWord
        )
    }

    /// The quirks that decide what comes of it. For an extension, that is once it has been called.
    pub(super) fn quirks(self, subject: &[u8]) -> Vec<&'static Quirk> {
        match self {
            _ if self.is_about_extension() => Vec::from_iter(Quirk::named(match subject {
                b"regexp" | b"patsubst" => "regex-syntax",
                b"__file__" | b"__line__" => "reported-line",
                _ => "",
            })),
            Self::Hazard(hazard) => hazard.quirks().collect(),
            Self::Quirk(quirk) => vec![quirk],
            _ => Vec::new(),
        }
    }

    /// Who does what there: GNU, BSD and System V, and whoever else is known to matter. The
    /// `subject` is that of a warning, or empty.
    pub fn behaviours(self, subject: &[u8]) -> Vec<(&'static str, String)> {
        let major = || MAJOR.into_iter().filter_map(System::named);
        let among_major = |does: [&str; 3]| {
            Vec::from_iter(major().map(System::title).zip(does.map(String::from)))
        };
        let quirks = self.quirks(subject);
        let does = |system: System| (system.title(), self.behaviour(system, subject, &quirks));
        let mut all = match self {
            Self::Mistake(_) => return Vec::new(),
            Self::Encoding(encoding) => return among_major([encoding.effect; 3]),
            Self::Quirk(_) => {
                (System::named("posix").into_iter().chain(major()).map(does)).collect()
            }
            _ if self.is_about_extension() && System::differ_on(subject) => {
                major().map(does).collect()
            }
            Self::ExtensionWord => among_major(Hazard::ExtensionBuiltin.behaviours()),
            Self::Hazard(hazard) => among_major(hazard.behaviours()),
        };
        let departs =
            |system: &System| (system.kin()).is_some_and(|it| does(it).1 != does(*system).1);
        all.extend(
            System::all()
                .filter(|it| quirks.len() <= 1 && departs(it))
                .map(does),
        );
        if let Self::Quirk(quirk) = self {
            let others = (quirk.values.iter())
                .filter(|&other| System::all().all(|it| quirk.value_in(&it.dialect) != other));
            all.extend(others.map(|other| ("an older m4", other.summary.into())));
        }
        all
    }

    /// What `system` does there, as far as `quirks` decide it.
    pub(super) fn behaviour(self, system: System, subject: &[u8], quirks: &[&Quirk]) -> String {
        let values = quirks.iter().map(|it| it.value_in(&system.dialect).summary);
        match Vec::from_iter(values).join("; ") {
            _ if self.is_about_extension() && !system.predefines(subject) => {
                "takes it for plain text".into()
            }
            nothing if nothing.is_empty() => "has it".into(),
            does => does,
        }
    }
}
