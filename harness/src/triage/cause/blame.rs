//! What a failure is attributed to, and how that is named and described.

use std::fmt;

use m4check_cases::{Clause, Standard};
use m4ref::Hazard;
use sha2::{Digest, Sha256};

use super::{Site, quirks};
use crate::judge::{Distortion, Setting, Symptom, clause};
use crate::text::visible;
use crate::triage::Example;

/// One fault of a target.
#[derive(Clone, Debug)]
pub(crate) struct Cause {
    pub blame: Blame,
    pub symptom: Symptom,
    /// The standard that the target was held to.
    pub standard: Standard,
    /// The id of the clause to cite, if the input knows better than the blame does.
    pub cited: Option<String>,
    /// Where the target says that it crashed.
    pub crash_site: Option<String>,
    pub example: Option<Example>,
}

impl Cause {
    pub fn new(blame: Blame, symptom: Symptom, standard: Standard) -> Self {
        Self {
            blame,
            symptom,
            standard,
            cited: None,
            crash_site: None,
            example: None,
        }
    }

    /// A name that is the same in every run that finds this fault.
    pub fn id(&self) -> String {
        match (&self.crash_site, &self.symptom) {
            // One place is one fault, whatever input leads there.
            (Some(site), _) => {
                let [a, b, c, d, ..]: [u8; 32] = Sha256::digest(site).into();
                format!("crash-at-{:08x}", u32::from_be_bytes([a, b, c, d]))
            }
            // A wrong result may well lead to a hang, but a crash is a fault of its own.
            (None, Symptom::Crash(_)) => format!("crash-{}", self.blame.id()),
            (None, _) => self.blame.id(),
        }
    }

    /// The id of the clause that it breaks, if one stands out.
    pub fn clause(&self) -> Option<&str> {
        self.cited.as_deref().or(self.blame.clause(self.standard))
    }

    pub fn sentence(&self) -> String {
        self.blame.sentence(&self.symptom)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Blame {
    NotAnM4,
    NeverEnds,
    /// Its `--help` lacks the word that Autoconf looks for.
    Help,
    /// Its `dumpdef` does not list the builtins as Autoconf reads them.
    BuiltinList,
    Distortion(Distortion),
    MissingBuiltin(&'static str),
    RejectedOption(String),
    Quirk(Setting),
    /// A crash or a difference where the standard defines nothing.
    Hazard(Hazard),
    Site(Site),
    /// The clause that a case cites, where the reference cannot follow the case.
    Clause(Clause),
    /// One of our own floors: the name of its case, and what needs it.
    Floor(String, String),
    /// Nothing, as no experiment confirmed a guess. This is the topic.
    Nothing(String),
}

impl Blame {
    /// A name for it that is fit to be that of a folder.
    pub fn id(&self) -> String {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-._".contains(c);
        match self {
            Self::Quirk(setting) => quirks::id(*setting),
            Self::Nothing(topic) => {
                format!("not-understood-{}", topic.replace(|c| !is_plain(c), "-"))
            }
            _ => self.to_string(),
        }
    }

    /// The id of the clause of `standard` to cite, if there is one.
    pub fn clause(&self, standard: Standard) -> Option<&str> {
        let id = match self {
            Self::Quirk(setting) => setting.quirk.clause,
            Self::Hazard(hazard) => hazard.clause(),
            Self::Site(site) => site.clause()?,
            Self::Clause(clause) => return Some(&clause.id),
            _ => return None,
        };
        (id.starts_with("gnu.") == (standard == Standard::Gnu)).then_some(id)
    }

    /// Whether its sentence is the text of its clause.
    pub fn quotes_its_clause(&self) -> bool {
        matches!(self, Self::Clause(_) | Self::Site(Site::Clause(_)))
    }

    /// What is wrong, as a person would say it.
    pub fn sentence(&self, symptom: &Symptom) -> String {
        let verb = match symptom {
            Symptom::Crash(_) => "crashes on",
            Symptom::Hang => "never finishes with",
            Symptom::Status | Symptom::Stdout | Symptom::Stderr => "mishandles",
        };
        let fatal = match symptom {
            Symptom::Crash(_) => Some("crashes"),
            Symptom::Hang => Some("never finishes"),
            _ => None,
        };
        match (self, fatal) {
            (Self::NotAnM4, _) => "It does not expand macros as an m4 does.".into(),
            (Self::NeverEnds, _) => "It never ends, even on one plain word.".into(),
            (Self::Help, _) => "Its --help does not mention reload-state, by which Autoconf knows an m4 that it can use.".into(),
            (Self::BuiltinList, _) => "A bare dumpdef does not list the builtins as `name:` on standard error, where Autoconf reads them.".into(),
            (Self::Distortion(distortion), _) => describe(distortion),
            (Self::MissingBuiltin(name), _) => format!("The builtin {name} is missing."),
            (Self::RejectedOption(name), _) if name == "--" => {
                "It rejects --, which ends the options.".into()
            }
            (Self::RejectedOption(name), _) => format!("It rejects the option {name}."),
            (Self::Quirk(setting), _) => quirks::sentence(*setting),
            (Self::Hazard(hazard), _) => {
                format!(
                    "It {} where {}.",
                    fatal.unwrap_or("differs"),
                    hazard.summary()
                )
            }
            (Self::Site(Site::Rule(rule)), _) => format!("It {verb} {}.", rule.summary()),
            (Self::Site(Site::Clause(id)), _) => match clause(id) {
                Some(clause) => Self::Clause(clause.item.clone()).sentence(symptom),
                None => format!("It {verb} {id}."),
            },
            (Self::Site(Site::Builtin(name)), _) => format!("It {verb} calls of {name}."),
            (Self::Clause(clause), Some(does)) => {
                format!("It {does} on a test of the rule that {}.", clause.text)
            }
            (Self::Clause(clause), None) => format!("It breaks the rule that {}.", clause.text),
            (Self::Floor(_, need), _) => {
                format!("It is below a floor of ours, which no standard sets: {need}")
            }
            (Self::Nothing(topic), _) => format!(
                "It {} on {topic} for a reason that is not understood.",
                fatal.unwrap_or("fails")
            ),
        }
    }
}

fn describe(distortion: &Distortion) -> String {
    let quoted = |text: &[u8]| {
        let text = text.trim_ascii();
        visible(&text[..text.len().min(60)])
    };
    match distortion {
        Distortion::LineEndings => "Its line endings are CR LF, not LF.".into(),
        Distortion::Banner(text) => {
            format!(
                "It prints a banner before its output: \"{}\".",
                quoted(text)
            )
        }
        Distortion::Trailer(text) if text.trim_ascii().is_empty() => {
            "It adds white space after its output.".into()
        }
        Distortion::Trailer(text) => format!("It prints \"{}\" after its output.", quoted(text)),
        Distortion::LostNewline => "It loses the final newline of its output.".into(),
        Distortion::AddedNewline => "It adds a final newline to output that has none.".into(),
        Distortion::Noise(text) => {
            format!(
                "It writes \"{}\" to standard error on every run.",
                quoted(text)
            )
        }
        Distortion::FalseStatus(status) => {
            format!("It exits with status {status} even when all went well.")
        }
        Distortion::LostStatus => "It exits with status 0 whatever happens.".into(),
    }
}

/// The `cause` of a finding, from which its id is made.
impl fmt::Display for Blame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAnM4 => f.write_str("not-an-m4"),
            Self::NeverEnds => f.write_str("never-ends"),
            Self::Help => f.write_str("help-lacks-reload-state"),
            Self::BuiltinList => f.write_str("dumpdef-lists-no-builtins"),
            Self::Distortion(distortion) => f.write_str(match distortion {
                Distortion::LineEndings => "line-endings",
                Distortion::Banner(_) => "banner",
                Distortion::Trailer(_) => "trailer",
                Distortion::LostNewline => "lost-newline",
                Distortion::AddedNewline => "added-newline",
                Distortion::Noise(_) => "stderr-noise",
                Distortion::FalseStatus(_) => "false-status",
                Distortion::LostStatus => "lost-status",
            }),
            Self::MissingBuiltin(name) => write!(f, "missing-{name}"),
            // An id names a folder.
            Self::RejectedOption(name) => {
                let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '-';
                write!(f, "rejects{}", name.replace(|c| !is_plain(c), "_"))
            }
            Self::Quirk(setting) => setting.fmt(f),
            Self::Hazard(hazard) => hazard.fmt(f),
            Self::Site(site) => site.fmt(f),
            Self::Clause(clause) => f.write_str(&clause.id),
            Self::Floor(name, _) => write!(f, "floor-{name}"),
            Self::Nothing(_) => f.write_str("not-understood"),
        }
    }
}
