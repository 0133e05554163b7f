//! What `compare` ran on two builds.

use m4check_cases::Standard;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::is_default;

/// One comparison of a target with an older build. Each change is a finding of that target, in which
/// `expected` is what the older build did.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Comparison {
    /// The name of the new build.
    pub target: String,
    /// The name of the old build.
    pub against: String,
    /// The standard that told regressions from fixes: `posix` or `gnu`.
    #[schemars(with = "String")]
    pub standard: Standard,
    /// The seed that repeats it.
    pub seed: u64,
    /// How long it took.
    pub seconds: f64,
    /// How many programs were compared, by suite.
    pub compared: Vec<SuiteCount>,
    /// The small programs, as far as all of them were run and none differed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub identical: Option<SmallPrograms>,
    /// How many programs differed only in what varies between runs of one build.
    #[serde(default, skip_serializing_if = "is_default")]
    pub noisy: u64,
    /// The sets of generated programs, such as `sizes`, that did not fit in the time that was asked for.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cut_short: Vec<String>,
}

/// How many programs of one suite were compared.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SuiteCount {
    /// The suite.
    pub suite: String,
    /// The number.
    pub programs: u64,
}

/// All the small programs up to a size that end.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SmallPrograms {
    /// The size.
    pub tokens: usize,
    /// How many there are.
    pub programs: u64,
}

/// What the reference makes of a change, from the worst to the best.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum Opinion {
    /// The old build met the standard and the new one does not, or it now crashes or hangs.
    Regression,
    /// Neither build meets the standard.
    StillWrong,
    /// The standard allows both results.
    Silent,
    /// The new build meets the standard and the old one did not, or it no longer crashes or hangs.
    Fix,
}

impl Opinion {
    /// What a change with this opinion is called.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Regression => "regression",
            Self::StillWrong | Self::Silent => "change",
            Self::Fix => "fix",
        }
    }
}

impl Comparison {
    /// How many programs were compared in all.
    pub fn programs(&self) -> u64 {
        (self.compared.iter()).fold(0, |sum, it| sum.saturating_add(it.programs))
    }

    /// How many were from `suite`.
    pub fn programs_of(&self, suite: &str) -> u64 {
        let count = self.compared.iter().find(|it| it.suite == suite);
        count.map_or(0, |it| it.programs)
    }

    /// Counts more from `suite`.
    pub fn count(&mut self, suite: &str, programs: u64) {
        match self.compared.iter_mut().find(|it| it.suite == suite) {
            Some(count) => count.programs += programs,
            None => self.compared.push(SuiteCount {
                suite: suite.into(),
                programs,
            }),
        }
    }
}
