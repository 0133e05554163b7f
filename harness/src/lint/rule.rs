//! What lint warns of: hazards, quirks on which POSIX is clear but m4s differ, and encodings.

use m4ref::{Concern, Dialect, Hazard, M4, MemoryHost, QUIRKS, Quirk};

use super::Encoding;
use crate::fingerprint::presets;

const MAJOR: [&str; 3] = ["GNU", "BSD", "System V"];
const MAJOR_DIALECTS: [Dialect; 3] = [Dialect::gnu(), Dialect::bsd(), Dialect::sysv()];

/// One kind of warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// The run relied on an extension, or on something that POSIX leaves open.
    Hazard(Hazard),
    /// POSIX is clear, but some m4 departs from it.
    Quirk(&'static Quirk),
    /// The file was saved in a way that m4 does not expect.
    Encoding(Encoding),
}

impl Rule {
    /// Every rule.
    pub fn all() -> impl Iterator<Item = Self> {
        let is_settled = |quirk: &&Quirk| matches!(quirk.concern, Concern::Settled(_));
        (Hazard::ALL.iter().copied().map(Self::Hazard))
            .chain(QUIRKS.iter().filter(is_settled).map(Self::Quirk))
            .chain(Encoding::ALL.map(Self::Encoding))
    }

    /// Its name, as `--allow` takes it.
    pub fn id(self) -> &'static str {
        match self {
            Self::Hazard(hazard) => hazard.id(),
            Self::Quirk(quirk) => quirk.name,
            Self::Encoding(encoding) => encoding.id(),
        }
    }

    /// `hazard`, `quirk` or `encoding`.
    pub fn kind(self) -> &'static str {
        match self {
            Self::Hazard(_) => "hazard",
            Self::Quirk(_) => "quirk",
            Self::Encoding(_) => "encoding",
        }
    }

    /// What the program did.
    pub fn summary(self) -> String {
        match self {
            Self::Hazard(hazard) => hazard.summary().into(),
            Self::Quirk(quirk) => format!("m4s differ on {}", quirk.summary),
            Self::Encoding(encoding) => encoding.summary().into(),
        }
    }

    /// How to write it portably.
    pub fn advice(self) -> &'static str {
        match self {
            Self::Hazard(hazard) => hazard.advice(),
            Self::Quirk(quirk) => match quirk.concern {
                Concern::Settled(advice) => advice,
                Concern::Open(hazard) => hazard.advice(),
                Concern::Incidental => "",
            },
            Self::Encoding(encoding) => encoding.advice(),
        }
    }

    /// Who does what there: GNU, BSD and System V, and whoever else is known to matter. The
    /// `subject` is that of a warning, or empty.
    pub fn behaviours(self, subject: &[u8]) -> Vec<(&'static str, &'static str)> {
        let major = |does: [&'static str; 3]| Vec::from_iter(MAJOR.into_iter().zip(does));
        match self {
            Self::Hazard(Hazard::ExtensionBuiltin)
                if let has = MAJOR_DIALECTS.map(|dialect| predefines(dialect, subject))
                    && has.contains(&true) =>
            {
                let quirk = Quirk::named(match subject {
                    b"regexp" | b"patsubst" => "regex-syntax",
                    b"__file__" | b"__line__" => "reported-line",
                    _ => "",
                });
                major(std::array::from_fn(|nth| match (has[nth], quirk) {
                    (false, _) => "takes it for plain text",
                    (true, None) => "has it",
                    (true, Some(quirk)) => quirk.value_in(&MAJOR_DIALECTS[nth]).summary,
                }))
            }
            Self::Hazard(hazard) => major(hazard.behaviours()),
            Self::Encoding(encoding) => major([encoding.effect(); 3]),
            Self::Quirk(quirk) => {
                let does = |dialect| quirk.value_in(&dialect).summary;
                let mut all = major(MAJOR_DIALECTS.map(does));
                all.insert(0, ("POSIX", does(Dialect::posix())));
                let others = (quirk.values.iter().map(|value| value.summary))
                    .filter(|&other| presets().all(|(_, dialect)| does(dialect) != other));
                all.extend(others.map(|other| ("an older m4", other)));
                all
            }
        }
    }
}

fn predefines(dialect: Dialect, name: &[u8]) -> bool {
    let is_word = (name.iter()).all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_');
    is_word && {
        let mut host = MemoryHost::new([b"ifdef(`", name, b"',1)"].concat());
        M4::new(dialect).run(&mut host);
        host.stdout == b"1"
    }
}
