//! What the fuzzer did and found.

use std::collections::BTreeSet;

use m4check_cases::Standard;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Input, Known, Output, is_default};

/// A confirmed, reduced divergence.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Finding {
    /// A name that is the same in every run that finds this cause in this target.
    pub id: String,
    /// The name of the target.
    pub target: String,
    /// How serious it is.
    pub class: Class,
    /// The quirk, clause or builtin that it is put down to.
    pub cause: String,
    /// The ids of the rules that the reference applies to the input, and the builtins that it calls.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rules: Vec<String>,
    /// The path of the input that shows it.
    pub reproducer: String,
    /// What happens, in a sentence.
    #[serde(default)]
    pub summary: String,
    /// The standard that the target was held to: `posix` or `gnu`.
    #[serde(default)]
    #[schemars(with = "String")]
    pub standard: Standard,
    /// The whole input.
    #[serde(default)]
    pub input: Input,
    /// What the reference made of it.
    #[serde(default)]
    pub expected: Output,
    /// What the target made of it.
    #[serde(default)]
    pub actual: Output,
    /// The shell command that repeats it.
    #[serde(default)]
    pub again: String,
    /// The text of a case file that fails for as long as the target does this.
    #[serde(default, skip_serializing_if = "is_default")]
    pub case: String,
    /// The target did not give the same answer every time.
    #[serde(default, skip_serializing_if = "is_default")]
    pub flaky: bool,
    /// Present if the baseline lists it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub known: Option<Known>,
}

/// The class of a finding, from most to least serious.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    JsonSchema,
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

/// One run of the fuzzer on one target. Merged shards keep one each.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Campaign {
    /// The name of the target.
    pub target: String,
    /// The standard that it was held to: `posix` or `gnu`.
    #[schemars(with = "String")]
    pub standard: Standard,
    /// The seed that repeats it.
    pub seed: u64,
    /// Its share of the work, as `I/N`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub shard: Option<String>,
    /// How many programs were compared.
    pub programs: u64,
    /// How many fragments those were made of.
    pub fragments: u64,
    /// How long it took.
    pub seconds: f64,
    /// How many times as many fragments were compared as a process for each would have allowed, going
    /// by the programs that had one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub speedup: Option<f64>,
    /// How many mismatches did not come back when they were run again.
    #[serde(default, skip_serializing_if = "is_default")]
    pub unrepeatable: u64,
    /// The builtins that the programs called.
    pub builtins: BTreeSet<String>,
    /// The quirks whose value mattered.
    pub quirks: BTreeSet<String>,
    /// The hazards that were raised.
    pub hazards: BTreeSet<String>,
}
