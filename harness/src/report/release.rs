//! How a result stands to the releases of GNU M4.

use std::collections::BTreeMap;
use std::fmt;

use m4check_cases::Release;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::CaseResult;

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

/// A sentence for each kind of note among `results`, with how many cases each release accounts for.
pub(super) fn sentences<'a>(results: impl Iterator<Item = &'a CaseResult>) -> Vec<String> {
    let mut groups = BTreeMap::<_, BTreeMap<Release, usize>>::new();
    for result in results {
        let (rank, opening, release) = match (result.release, result.verdict.is_failure()) {
            (Some(ReleaseNote::OwnManual(it)), true) => {
                (0, "Failed, and breaks its own manual", it)
            }
            (Some(ReleaseNote::Fixed(it)), true) => {
                (1, "Failed for a bug, fixed in a later release", it)
            }
            (Some(ReleaseNote::Added(it)), true) => {
                (2, "Failed for what a later release added", it)
            }
            (Some(ReleaseNote::Added(it)), false) => {
                (3, "Not counted, as a later release added it", it)
            }
            (Some(ReleaseNote::OtherManual(it)), _) => {
                (4, "Not counted, as it is from another manual", it)
            }
            _ => continue,
        };
        *groups
            .entry((rank, opening))
            .or_default()
            .entry(release)
            .or_default() += 1;
    }
    let sentence = |((_, opening), counts): (_, BTreeMap<Release, usize>)| {
        let total = counts.values().sum::<usize>();
        let each = counts.iter().map(|(release, count)| match counts.len() {
            1 => release.to_string(),
            _ => format!("{count} in {release}"),
        });
        let noun = if total == 1 { "case" } else { "cases" };
        format!(
            "{opening}: {total} {noun} ({}).",
            Vec::from_iter(each).join(", ")
        )
    };
    groups.into_iter().map(sentence).collect()
}
