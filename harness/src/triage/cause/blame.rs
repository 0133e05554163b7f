//! What a failure is attributed to, and how that is named and described.

use std::fmt;

use m4check_cases::{Clause, Standard};
use m4ref::Hazard;
use sha2::{Digest, Sha256};

use super::{Site, quirks};
use crate::judge::{Distortion, Setting, Symptom};
use crate::text::hex;
use crate::triage::Example;

/// One fault of a target.
#[derive(Clone, Debug)]
pub(crate) struct Cause {
    pub blame: Blame,
    pub symptom: Symptom,
    /// The standard that the target was held to.
    pub standard: Standard,
    /// The id of the clause that a failed case cites. A quirk may span several, and the case knows which it shows.
    pub cited: Option<String>,
    /// Where the target says that it crashed.
    pub crash_site: Option<String>,
    /// Without one, the example is the failed case `origin` as it was judged.
    pub example: Option<Example>,
    /// The id of the case that the example comes from.
    pub origin: Option<String>,
    /// The ids of the failed cases that are listed under it.
    pub cases: Vec<String>,
    /// The ids of the recordings that it breaks, whether or not another cause does so first.
    pub recordings: Vec<String>,
    /// The values with which the reference fails those cases in just the same way.
    pub quirks: Vec<Setting>,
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
            origin: None,
            cases: Vec::new(),
            recordings: Vec::new(),
            quirks: Vec::new(),
        }
    }

    /// A name that is the same in every run that finds this fault.
    pub fn id(&self) -> String {
        match (&self.crash_site, &self.symptom) {
            // One place is one fault, whatever input leads there.
            (Some(site), _) => format!("crash-at-{}", hex(&Sha256::digest(site)[..4])),
            // A wrong result may well lead to a hang, but a crash is a fault of its own.
            (None, Symptom::Crash(_)) => format!("crash-{}", self.blame.id()),
            (None, _) => self.blame.id(),
        }
    }

    /// The id of the clause that it breaks, if one stands out.
    pub fn clause(&self) -> Option<&str> {
        let is_quirk = matches!(self.blame, Blame::Quirk(_));
        let cited = self.cited.as_deref().filter(|_| is_quirk);
        cited.or(self.blame.clause(self.standard))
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

    pub fn is_nothing(&self) -> bool {
        matches!(self, Self::Nothing(_))
    }

    /// What is wrong, as a person would say it.
    pub fn sentence(&self, symptom: &Symptom) -> String {
        let (verb, fatal) = match symptom {
            Symptom::Crash(_) => ("crashes on", Some("crashes")),
            Symptom::Hang => ("never finishes with", Some("never finishes")),
            _ => ("mishandles", None),
        };
        let [differs, fails] = ["differs", "fails"].map(|verb| fatal.unwrap_or(verb));
        match self {
            Self::NotAnM4 => "It does not expand macros as an m4 does.".into(),
            Self::NeverEnds => "It never ends, even on one plain word.".into(),
            Self::Help => "Its --help does not mention reload-state, by which Autoconf knows an m4 that it can use.".into(),
            Self::BuiltinList => "A bare dumpdef does not list the builtins as `name:` on standard error, where Autoconf reads them.".into(),
            Self::Distortion(distortion) => distortion.describe().1,
            Self::MissingBuiltin(name) => format!("The builtin {name} is missing."),
            Self::RejectedOption(name) if name == "--" => {
                "It rejects --, which ends the options.".into()
            }
            Self::RejectedOption(name) => format!("It rejects the option {name}."),
            Self::Quirk(setting) => quirks::sentence(*setting),
            Self::Hazard(hazard) => format!("It {differs} where {}.", hazard.summary()),
            Self::Site(Site::Rule(rule)) => format!("It {verb} {}.", rule.summary()),
            Self::Site(Site::Clause(id)) => format!("It {verb} input that the clause {id} covers."),
            Self::Site(Site::Builtin(name)) => format!("It {verb} calls of {name}."),
            Self::Clause(clause) => format!("It {fails} on a test of the clause {}.", clause.id),
            Self::Floor(_, need) => {
                format!("It is below a floor of ours, which no standard sets: {need}")
            }
            Self::Nothing(topic) => format!("It {fails} on {topic} for a reason that is not understood."),
        }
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
            Self::Distortion(distortion) => f.write_str(distortion.describe().0),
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
