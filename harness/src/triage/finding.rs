//! A confirmed difference, with its class and its cause.

use std::collections::BTreeSet;

use m4check_cases::Expect;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::cause::{Blame, Site};
use super::{Cause, Evidence, Place, Trigger};
use crate::judge::{Doubt, Ruling, Symptom};

/// A difference that was seen again, reduced and explained.
pub(crate) struct Finding {
    pub class: Class,
    pub cause: Cause,
    pub evidence: Evidence,
    /// What the target has to do with the program once the fault is fixed.
    pub expect: Expect,
    /// The other fair reading of POSIX, if only that keeps it from being a violation.
    pub other_reading: Option<&'static str>,
    /// The ids of the rules and builtins by which a baseline of the first release may know it.
    pub rules: Vec<String>,
    /// All that its reproducer does, if it was reduced against the reference.
    pub run: Option<Trigger>,
    /// What each of the reproducers that came down to it needs. They are known only to the fuzzer.
    pub triggers: BTreeSet<Trigger>,
    /// The site after which release 53f8108 named it, if it was named after one.
    pub first_guess: Option<Site>,
    /// Where the user's own files do what the program does.
    pub places: Vec<Place>,
    /// The target did not give the same answer every time.
    pub is_flaky: bool,
    /// Reduction stopped while the program was still too long to read.
    pub is_long: bool,
}

impl Finding {
    /// One of which nothing is known but its cause and its evidence.
    pub fn new(class: Class, cause: Cause, evidence: Evidence) -> Self {
        Self {
            class,
            cause,
            expect: evidence.expect(),
            evidence,
            other_reading: None,
            rules: Vec::new(),
            run: None,
            triggers: BTreeSet::new(),
            first_guess: None,
            places: Vec::new(),
            is_flaky: false,
            is_long: false,
        }
    }

    /// Adds `place`, unless it has one on that line.
    pub fn add_place(&mut self, place: Place) {
        let is_there = |it: &Place| (&it.file, it.line) == (&place.file, place.line);
        if !self.places.iter().any(is_there) {
            self.places.push(place);
        }
    }

    /// A name that is the same in every run that finds this cause.
    pub fn id(&self) -> String {
        let blame = &self.cause.blame;
        match blame {
            _ if self.cause.crash_site.is_some() => self.cause.id(),
            // Only its place tells it from other differences that are not understood.
            Blame::Nothing(_) if !self.places.is_empty() => {
                format!("{}-{}", self.class, blame.id())
            }
            _ => self.class.finding_id(blame),
        }
    }
}

/// The class of a finding, from most to least serious.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "lowercase")]
pub enum Class {
    /// Died on a signal or panicked.
    Crash,
    /// Ran past a limit on a program that the reference finishes quickly.
    Hang,
    /// The standard fully defines the result, and the target gave another.
    Violation,
    /// Outside what the standard defines, and nothing known accounts for it.
    #[default]
    Unexplained,
    /// Another result than the old build's. Only `compare` finds these.
    Change,
    /// A difference that the standard permits, explained by a named quirk or hazard.
    Dialect,
}

/// The word that `report.json` uses.
impl std::fmt::Display for Class {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(f)
    }
}

impl Class {
    /// The class of a difference with this symptom, on whose outcome the standard has this ruling.
    pub(crate) fn of(symptom: &Symptom, ruling: Option<Ruling>) -> Self {
        match (symptom, ruling) {
            (Symptom::Crash(_), _) => Self::Crash,
            (Symptom::Hang, _) => Self::Hang,
            (_, Some(Ruling::Breaks)) => Self::Violation,
            (_, Some(Ruling::Meets | Ruling::Doubtful(Doubt::BeyondManual)) | None) => {
                Self::Unexplained
            }
            (_, Some(Ruling::Undefined(_) | Ruling::Doubtful(_))) => Self::Dialect,
        }
    }

    /// The id of a finding of this class that is attributed to `blame`.
    pub(crate) fn finding_id(self, blame: &Blame) -> String {
        format!("{self}-{blame}").replace(" = ", "-")
    }
}
