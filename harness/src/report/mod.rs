//! The model of `report.json`, the one record of a run. Every other format is rendered from it alone.
//!
//! Paths in it are relative to the report. Text from targets and cases is stored as it was, so a
//! renderer must escape it. Within one `format`, keys are added but never removed or changed.

mod assess;
pub mod baseline;
mod cause;
mod caveat;
mod comparison;
mod completion;
mod conformance;
mod finding;
mod fingerprint;
mod former_gaps;
mod former_ids;
mod gap;
mod last_run;
mod merge;
pub(crate) mod publish;
mod record;
mod release;
mod result;
mod run;
mod software;
pub mod store;
mod target;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use crate::judge::FLOORS_SUITE;
use crate::run::stored::suite_version;
pub use crate::triage::{CallSite, Class, Place};
pub(crate) use assess::{assess, decided, skipped};
pub use cause::{CauseKind, CauseRecord, ExampleRecord};
pub use comparison::{Comparison, Opinion, SmallPrograms, SuiteCount};
pub use completion::Completion;
pub(crate) use completion::GAPS_ON_A_LINE;
pub use conformance::{Conformance, Standing, Tally};
pub use finding::{Campaign, FindingRecord, FoundBy};
pub use fingerprint::{QuirkRecord, QuirkValueRecord};
pub use gap::{Gap, GapKind};
pub use last_run::LastRun;
pub use merge::Conflict;
pub(crate) use record::case_text;
pub use release::{ManualRecord, ReleaseNote};
pub use result::{
    CaseRecord, CaseResult, ClauseRecord, Known, Mismatch, Skip, SuiteRecord, Verdict,
};
pub use run::{Excerpt, Input, Output, SetupRun};
pub(crate) use software::{ACCEPTANCE, TOOLS};
pub use software::{Build, BuildVerdict, ToolRecord, tool_title};
pub use target::TargetRecord;

/// The version of the format that this program writes.
pub const FORMAT: u32 = 1;

/// What every report says about itself.
const DISCLAIMER: &str = "This is not an Open Group certification.";

/// The record of one run of m4check, or of several that were merged.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Report {
    /// The version of this format.
    pub format: u32,
    /// The program that wrote it, with its version.
    #[serde(default)]
    pub generator: String,
    /// Whether the check passed, failed or was incomplete.
    #[serde(default)]
    pub completion: Completion,
    /// What was asked for and not checked, the most serious first.
    #[serde(default)]
    pub left_out: Vec<Gap>,
    /// `--require-complete` was given, so whatever was left out is an error.
    #[serde(default, skip_serializing_if = "is_default")]
    pub requires_complete: bool,
    /// The version of the built-in cases and clauses: the release, and a hash of their files.
    #[serde(default)]
    pub suite_version: String,
    /// The operating system and processor that the targets ran on.
    #[serde(default)]
    pub platform: String,
    /// What a verdict here is not.
    #[serde(default)]
    pub disclaimer: String,
    /// Sentences that a reader needs, such as why a suite is missing.
    #[serde(default)]
    pub notes: Vec<String>,
    /// The m4s under test.
    pub targets: Vec<TargetRecord>,
    /// The verdict on each target for each standard whose cases were run.
    #[serde(default)]
    pub conformance: Vec<Conformance>,
    /// The verdict on each target for each tool whose cases were run.
    #[serde(default, skip_serializing_if = "is_default")]
    pub builds: Vec<Build>,
    /// The installed tools that the `software` suite was recorded from.
    #[serde(default, skip_serializing_if = "is_default")]
    pub tools: Vec<ToolRecord>,
    /// Each fault of each target, the worst first. Every failed case, and every finding that is not of the
    /// class `dialect`, is under exactly one.
    #[serde(default)]
    pub causes: Vec<CauseRecord>,
    /// The suites that cases were taken from.
    #[serde(default)]
    pub suites: Vec<SuiteRecord>,
    /// The edition of the GNU manual that each target's examples came from.
    #[serde(default, skip_serializing_if = "is_default")]
    pub manuals: Vec<ManualRecord>,
    /// The catalogue of each standard that was tested.
    #[serde(default)]
    pub clauses: Vec<ClauseRecord>,
    /// The cases that were run, each once.
    #[serde(default)]
    pub cases: Vec<CaseRecord>,
    /// What each target made of each case.
    pub results: Vec<CaseResult>,
    /// The quirks that the targets' fingerprints refer to.
    #[serde(default)]
    pub quirks: Vec<QuirkRecord>,
    /// The fuzzing that was done.
    #[serde(default)]
    pub campaigns: Vec<Campaign>,
    /// The comparisons of builds that were made.
    #[serde(default, skip_serializing_if = "is_default")]
    pub comparisons: Vec<Comparison>,
    /// What the fuzzing and the comparisons found.
    pub findings: Vec<FindingRecord>,
    /// The run was checked against a baseline.
    #[serde(default, skip_serializing_if = "is_default")]
    pub has_baseline: bool,
    /// Entries of the baseline that no longer hold.
    #[serde(default)]
    pub stale: Vec<StaleEntry>,
}

/// An entry of a baseline that should be removed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct StaleEntry {
    /// The name of the target.
    pub target: String,
    /// The id of the case.
    pub case: String,
    /// What is wrong with the entry: "now passes" or "names no case".
    pub problem: String,
    /// The shell command that updates the baseline.
    pub update: String,
}

impl Report {
    /// A report on `targets`, made on this machine, with nothing in it yet.
    pub fn new(targets: Vec<TargetRecord>) -> Self {
        let version = env!("CARGO_PKG_VERSION");
        Self {
            format: FORMAT,
            generator: format!("m4check {version}"),
            suite_version: suite_version(),
            platform: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
            disclaimer: DISCLAIMER.into(),
            targets,
            ..Self::default()
        }
    }

    /// The results that count against their targets.
    pub fn failures(&self) -> impl Iterator<Item = &CaseResult> + Clone {
        self.results.iter().filter(|it| it.verdict.is_failure())
    }

    /// The findings that are not permitted differences.
    pub fn faults(&self) -> impl Iterator<Item = &FindingRecord> + Clone {
        self.findings.iter().filter(|it| it.class != Class::Dialect)
    }

    /// The results of the target with this name.
    pub fn results_for(&self, target: &str) -> impl Iterator<Item = &CaseResult> + Clone {
        self.results.iter().filter(move |it| it.target == target)
    }

    /// Its findings.
    pub fn findings_for(&self, target: &str) -> impl Iterator<Item = &FindingRecord> + Clone {
        self.findings.iter().filter(move |it| it.target == target)
    }

    /// Its causes, the worst first.
    pub fn causes_for(&self, target: &str) -> impl Iterator<Item = &CauseRecord> + Clone {
        self.causes.iter().filter(move |it| it.target == target)
    }

    /// How many programs were fuzzed on it, or compared with another build.
    pub fn programs_for(&self, target: &str) -> u64 {
        let fuzzed = self.campaigns.iter().map(|it| (&it.target, it.programs));
        let compared = (self.comparisons.iter()).map(|it| (&it.target, it.programs()));
        let own = fuzzed.chain(compared).filter(|(name, _)| *name == target);
        own.fold(0, |sum, (_, programs)| sum.saturating_add(programs))
    }

    /// Whether `result` makes the exit status 1. A failure that is open to argument does so only
    /// against a baseline, which asks what has changed and not whose reading is right.
    pub fn is_failed_by(&self, result: &CaseResult) -> bool {
        result.is_new_failure() && (self.has_baseline || result.is_sure_failure())
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
