//! What a failure is put down to, and how that is named and said.

use std::fmt;
use std::sync::LazyLock;

use m4check_cases::{Annotated, Clause, Standard, embedded};
use m4ref::Hazard;

use super::{Site, quirks};
use crate::judge::distortion::Distortion;
use crate::judge::fingerprint::Setting;
use crate::judge::oracle::Symptom;
use crate::report::{Cause, CauseKind};
use crate::text::terminal::visible;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Blame {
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
    /// Nothing, as no experiment bore out a guess. This is the topic.
    Nothing(String),
}

impl Blame {
    /// The cause of `target` that this stands for, with no members yet.
    pub fn cause(&self, target: &str, standard: Standard, symptom: &Symptom) -> Cause {
        let name = match self {
            Self::Quirk(setting) => quirks::id(*setting),
            Self::Nothing(topic) => format!("not-understood-{}", topic.replace(['/', ' '], "-")),
            _ => self.to_string(),
        };
        Cause {
            target: target.into(),
            // A wrong result may well lead to a hang, but a crash is a fault of its own.
            id: match symptom {
                Symptom::Crash(_) => format!("crash-{name}"),
                _ => name,
            },
            summary: self.sentence(symptom),
            kind: match self {
                Self::Distortion(_) => CauseKind::EveryRun,
                Self::MissingBuiltin(_) => CauseKind::MissingBuiltin,
                Self::RejectedOption(_) => CauseKind::RejectedOption,
                Self::Quirk(_) => CauseKind::Quirk,
                Self::Hazard(_) | Self::Site(_) => CauseKind::Rule,
                Self::Clause(_) | Self::Floor(..) => CauseKind::Clause,
                Self::Nothing(_) => CauseKind::NotUnderstood,
            },
            clause: self.clause(standard).map(String::from),
            ..Cause::default()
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

/// The built-in clause with this id.
pub(crate) fn clause(id: &str) -> Option<&'static Annotated<Clause>> {
    static CLAUSES: LazyLock<Vec<Annotated<Clause>>> = LazyLock::new(|| {
        let catalogues = Standard::ALL
            .into_iter()
            .flat_map(embedded::annotated_clauses);
        catalogues.flatten().collect()
    });
    CLAUSES.iter().find(|clause| clause.id == id)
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
