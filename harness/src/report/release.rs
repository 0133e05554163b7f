//! How a result stands to the releases of GNU M4.

use std::fmt;

use m4check_cases::Release;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The edition of the GNU manual whose examples were run on a target.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ManualRecord {
    /// The name of the target.
    pub target: String,
    /// The edition and its form, as in `GNU M4 1.4.19 manual (Info)`.
    pub source: String,
    /// How many examples it has, whether or not a filter selected them.
    pub cases: usize,
}

/// What the history of GNU M4 says of a case that a GNU release does not meet.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(tag = "kind", content = "version", rename_all = "kebab-case")]
pub enum ReleaseNote {
    /// The target, which is this release, breaks its own manual, and no later release says that it fixed that.
    OwnManual(#[schemars(with = "String")] Release),
    /// It is a bug, and this later release fixed it.
    Fixed(#[schemars(with = "String")] Release),
    /// The behaviour came with this later release. That is no failure against the GNU manual.
    Added(#[schemars(with = "String")] Release),
    /// The example is from the manual of this other release. That is no failure either.
    OtherManual(#[schemars(with = "String")] Release),
}

/// A phrase that can stand alone: "added in 1.4.12".
impl fmt::Display for ReleaseNote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OwnManual(_) => f.write_str("breaks its own manual"),
            Self::Fixed(release) => write!(f, "a bug, fixed in {release}"),
            Self::Added(release) => write!(f, "added in {release}"),
            Self::OtherManual(release) => write!(f, "from the manual of {release}"),
        }
    }
}
