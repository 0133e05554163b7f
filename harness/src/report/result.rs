//! Clauses, cases, and what each target made of each case.

use m4check_cases::{Annotated, Case, Clause, Kind, Standard};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Excerpt, Input, ReleaseNote, is_default};
use crate::judge::Fault;
use crate::run::Target;

/// A suite that cases were taken from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SuiteRecord {
    /// Its name, which is the first part of its cases' ids.
    pub name: String,
    /// How many cases it has, whether or not a filter selected them.
    pub cases: usize,
    /// Where it came from, if it is not built in.
    #[serde(default, skip_serializing_if = "is_default")]
    pub source: Option<String>,
}

/// One statement of a standard.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ClauseRecord {
    /// Its id, such as `m4wrap.order`.
    pub id: String,
    /// `posix` or `gnu`.
    #[schemars(with = "String")]
    pub standard: Standard,
    /// The builtin or topic that it is about.
    pub group: String,
    /// Where the standard says it.
    pub section: String,
    /// `required`, `unspecified`, `implementation-defined` or `undefined`.
    #[schemars(with = "String")]
    pub kind: Kind,
    /// A paraphrase.
    pub text: String,
    /// Why no case can test it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub untestable: Option<String>,
    /// Another fair reading of the standard, if ours is open to argument.
    #[serde(default, skip_serializing_if = "is_default")]
    pub arguable: Option<String>,
}

impl From<&Annotated<Clause>> for ClauseRecord {
    fn from(clause: &Annotated<Clause>) -> Self {
        Self {
            id: clause.id.clone(),
            standard: clause.standard(),
            group: clause.group().into(),
            section: clause.section.clone(),
            kind: clause.kind,
            text: clause.text.clone(),
            untestable: clause.untestable.clone(),
            arguable: clause.annotations.arguable.clone(),
        }
    }
}

/// A case that was run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct CaseRecord {
    /// `suite/topic/name`.
    pub id: String,
    /// The clauses that it tests. A failure is charged to the first. The manual's examples have none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub clauses: Vec<String>,
    /// Reasoning to show with a failure.
    #[serde(default, skip_serializing_if = "is_default")]
    pub why: Option<String>,
    /// Where its text comes from, if that is not m4check.
    #[serde(default, skip_serializing_if = "is_default")]
    pub credit: Option<String>,
    /// What the m4 was given, unless that is withheld.
    #[serde(default, skip_serializing_if = "is_default")]
    pub input: Option<Input>,
}

impl From<&Case> for CaseRecord {
    fn from(case: &Case) -> Self {
        Self {
            id: case.id(),
            clauses: case.clauses.clone(),
            why: case.why.clone(),
            credit: case.credit.clone(),
            input: Some(Input::abridged(&case.input)),
        }
    }
}

/// What one target made of one case.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct CaseResult {
    /// The name of the target.
    pub target: String,
    /// The suite of the case.
    pub suite: String,
    /// The id of the case.
    pub case: String,
    /// The verdict.
    pub verdict: Verdict,
    /// Why it was skipped, how it crashed or overran, or what was observed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub reason: Option<String>,
    /// How long the target took over it, to the millisecond.
    #[serde(default, skip_serializing_if = "is_default")]
    pub seconds: f64,
    /// How its options differ from those of the installed tool, as the tool's `configure` would choose them for this target.
    #[serde(default, skip_serializing_if = "is_default")]
    pub configured: Option<String>,
    /// What a skip means for the verdict. It is absent if the case does not apply to the target.
    #[serde(default, skip_serializing_if = "is_default")]
    pub skip: Option<Skip>,
    /// The other fair reading, if a failure rests on a clause that is open to argument.
    #[serde(default, skip_serializing_if = "is_default")]
    pub arguable: Option<String>,
    /// Each expectation that was not met.
    #[serde(default, skip_serializing_if = "is_default")]
    pub mismatches: Vec<Mismatch>,
    /// What a failing target wrote to standard error, if no mismatch shows that.
    #[serde(default, skip_serializing_if = "is_default")]
    pub stderr: Option<Excerpt>,
    /// The quirks that account for a failure, as in `wrap-order = lifo`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cause: Option<String>,
    /// What the releases of GNU M4 say of a case that was not met. If they excuse it, it is a skip.
    #[serde(default, skip_serializing_if = "is_default")]
    pub release: Option<ReleaseNote>,
    /// The shell command that repeats a failure.
    #[serde(default, skip_serializing_if = "is_default")]
    pub again: Option<String>,
    /// Present if the baseline lists this failure.
    #[serde(default, skip_serializing_if = "is_default")]
    pub known: Option<Known>,
}

impl CaseResult {
    /// Makes it the result of `case` on `target`.
    pub(crate) fn identify(&mut self, target: &Target, case: &Case) {
        (self.target, self.suite, self.case) = (target.name.clone(), case.suite.clone(), case.id());
    }

    /// Whether it failed on every fair reading of the standard.
    pub fn is_sure_failure(&self) -> bool {
        self.verdict.is_failure() && self.arguable.is_none()
    }

    /// Whether it failed and no baseline says that it would.
    pub fn is_new_failure(&self) -> bool {
        self.verdict.is_failure() && self.known.is_none()
    }
}

/// Why a case that applies to a target neither passed nor failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Skip {
    /// What it requires went untested, so the verdict is incomplete.
    Untested,
    /// The target refused a large input with a diagnostic, as the standard lets it.
    Refused,
}

/// The verdict on one case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Every expectation was met.
    #[default]
    Pass,
    /// An expectation was not met.
    Fail,
    /// The target died on a signal or panicked.
    Crash,
    /// The target ran past a limit on time, output, memory or disk.
    Timeout,
    /// The case could not be run here.
    Skip,
    /// A probe of the dialect suite, which has no wrong answer.
    Observed,
}

impl Verdict {
    /// Whether it counts against the target.
    pub fn is_failure(self) -> bool {
        matches!(self, Self::Fail | Self::Crash | Self::Timeout)
    }
}

/// The word that `report.json` uses.
impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(f)
    }
}

/// An expectation that was not met. With both texts, it is best shown as their difference.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Mismatch {
    /// `stdout`, `stderr`, `status`, `setup`, or `file NAME`.
    pub what: String,
    /// What is wrong, as a phrase that can stand alone: "stdout differs".
    pub problem: String,
    /// The text that was expected, if it is an exact one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub expected: Option<Excerpt>,
    /// The text that was found.
    #[serde(default, skip_serializing_if = "is_default")]
    pub actual: Option<Excerpt>,
}

impl From<&Fault> for Mismatch {
    fn from(fault: &Fault) -> Self {
        let (expected, actual) = match (&fault.expected, &fault.actual) {
            (Some(expected), Some(actual)) => Some(Excerpt::pair(expected, actual)).unzip(),
            (_, actual) => (None, actual.as_deref().map(Excerpt::of)),
        };
        Self {
            what: fault.what.clone(),
            problem: fault.problem.clone(),
            expected,
            actual,
        }
    }
}

/// A baseline's entry for a failure or a finding.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Known {
    /// The reason that the user wrote there; it may be empty.
    pub reason: String,
}
