//! What a failure is attributed to, and how that is named and described.

use std::fmt;

use m4check_cases::{Kind, Standard};
use m4ref::Hazard;
use sha2::{Digest, Sha256};

use super::{Site, quirks};
use crate::judge::{Distortion, Setting, Symptom, clause};
use crate::text::hex;
use crate::triage::Example;

/// One fault of a target. It cannot be made without a run that shows it.
#[derive(Clone, Debug)]
pub(crate) struct Cause {
    pub blame: Blame,
    pub example: Example,
    /// The examples of causes that the evidence does not tell apart from this one, each with its origin.
    pub also: Vec<(Example, Option<String>)>,
    /// False if the target passes most programs that go through the site to blame. The fault is then narrower than
    /// that site, and the site's words would mislead.
    pub is_confident: bool,
    /// The standard that the target was held to.
    pub standard: Standard,
    /// The id of the clause that a failed case cites. A quirk may span several, and the case knows which it shows.
    pub cited: Option<String>,
    /// Where the target says that it crashed.
    pub crash_site: Option<String>,
    /// The id of the case that the example comes from.
    pub origin: Option<String>,
    /// The ids of the failed cases that are listed under it.
    pub cases: Vec<String>,
    /// Those of them that only share its clause or its topic.
    pub untraced: Vec<String>,
    /// The ids of the recordings that it breaks, whether or not another cause does so first.
    pub recordings: Vec<String>,
    /// For each case that the reference can be made to fail in just the same way, the values that do so.
    pub quirks: Vec<(String, Vec<Setting>)>,
}

impl Cause {
    pub fn new(blame: Blame, example: Example, standard: Standard) -> Self {
        Self {
            crash_site: example.actual.crash_site(),
            blame,
            example,
            also: Vec::new(),
            is_confident: true,
            standard,
            cited: None,
            origin: None,
            cases: Vec::new(),
            untraced: Vec::new(),
            recordings: Vec::new(),
            quirks: Vec::new(),
        }
    }

    /// Takes `example` in place of the one that it has.
    pub fn show(&mut self, example: Example) {
        (self.crash_site, self.example) = (example.actual.crash_site(), example);
    }

    /// A name that is the same in every run that finds this fault.
    pub fn id(&self) -> String {
        match (&self.crash_site, &self.example.symptom) {
            // One place is one fault, whatever input leads there.
            (Some(site), _) => Self::id_of_crash(site),
            // A wrong result may well lead to a hang, but a crash is a fault of its own.
            (None, Symptom::Crash(_)) => format!("crash-{}", self.blame.id()),
            (None, _) => self.blame.id(),
        }
    }

    /// The id of any crash at `site`.
    pub fn id_of_crash(site: &str) -> String {
        format!("crash-at-{}", hex(&Sha256::digest(site)[..4]))
    }

    /// The id of the clause that it breaks, if one stands out.
    pub fn clause(&self) -> Option<&str> {
        let is_of_case =
            matches!(self.blame, Blame::Quirk(_) | Blame::Clause(_)) || !self.is_confident;
        let is_required = |id: &&str| clause(id).is_some_and(|it| it.kind == Kind::Required);
        // Where the GNU manual has no clause of its own for a rule, it follows POSIX.
        let own = match self.blame {
            Blame::Site(site) => site.clause(),
            _ => self.blame.clause(self.standard),
        };
        self.cited
            .as_deref()
            .filter(|_| is_of_case)
            .or(own.filter(is_required))
    }

    /// What was observed. Only a blame that is the result of an experiment of its own has words of its own.
    pub fn sentence(&self) -> String {
        match &self.blame {
            Blame::NotAnM4 => "It does not expand macros as an m4 does.".into(),
            Blame::NeverEnds => "It never ends, even on one plain word.".into(),
            Blame::Help => "Its --help does not mention reload-state, by which Autoconf knows an m4 that it can use.".into(),
            Blame::BuiltinList => "A bare dumpdef does not list the builtins as `name:` on standard error, where Autoconf reads them.".into(),
            Blame::Distortion(distortion) => distortion.describe().1,
            Blame::MissingBuiltin(name) => format!("The builtin {name} is missing."),
            Blame::RejectedOption(name) if name == "--" => "It rejects --, which ends the options.".into(),
            Blame::RejectedOption(name) => format!("It rejects the option {name}."),
            Blame::Floor(_, need) => format!("{} {need} No standard sets this floor.", self.example.title()),
            Blame::Quirk(_) | Blame::Hazard(_) | Blame::Site(_) | Blame::Clause(_) | Blame::Nothing(_) => self.example.title(),
        }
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
    /// The id of the clause that a case cites, where the reference cannot follow the case.
    Clause(&'static str),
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
            Self::Clause(id) => return Some(id),
            _ => return None,
        };
        (id.starts_with("gnu.") == (standard == Standard::Gnu)).then_some(id)
    }

    pub fn is_nothing(&self) -> bool {
        matches!(self, Self::Nothing(_))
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
            Self::Clause(id) => f.write_str(id),
            Self::Floor(name, _) => write!(f, "floor-{name}"),
            Self::Nothing(_) => f.write_str("not-understood"),
        }
    }
}
