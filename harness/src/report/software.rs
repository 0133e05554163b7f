//! What software a target builds, worked out from a report's results and nothing else.

use itertools::Itertools;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{CaseResult, CauseRecord, Report, Verdict, is_default};

/// The tools of the `software` suite, from the one that asks least of an m4 to the one that asks most. Each has its
/// name in the ids of cases and in a cause's `breaks`, and its name in a sentence.
pub(crate) const TOOLS: [(&str, &str); 5] = [
    ("sendmail", "sendmail"),
    ("flex", "flex"),
    ("selinux", "SELinux"),
    ("bison", "Bison"),
    ("autoconf", "Autoconf"),
];
/// How the name of a case starts if it is part of the test by which a tool's `configure` accepts an m4.
pub(crate) const ACCEPTANCE: &str = "configure-";

/// How a sentence names the tool `name`.
pub fn tool_title(name: &str) -> &str {
    (TOOLS.iter().find(|tool| tool.0 == name)).map_or(name, |tool| tool.1)
}

/// An installed tool that was recorded.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Tool")]
pub struct ToolRecord {
    /// Its name in the ids of cases.
    pub name: String,
    /// Its version, or nothing if it gave none.
    pub version: String,
    /// A filter left some of its cases out.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_filtered: bool,
}

/// The verdict on one target for one tool.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Build {
    /// The name of the target.
    pub target: String,
    /// The name of the tool.
    pub tool: String,
    /// The verdict.
    pub verdict: BuildVerdict,
    /// How the tool is configured, how the target fails, or why it was not tested.
    #[serde(default, skip_serializing_if = "is_default")]
    pub detail: Option<String>,
}

/// Whether a tool can use an m4, from the best answer to the worst.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub enum BuildVerdict {
    /// The tool accepts it and makes the same files, as it is installed.
    Builds,
    /// The same, with the other options that the tool's `configure` chooses for this m4.
    BuildsOnceConfigured,
    /// The tool's `configure` does not accept it.
    Refused,
    /// The tool accepts it, but it gives wrong output or fails.
    Breaks,
    /// It failed no case, but one was skipped.
    NotTested,
}

impl BuildVerdict {
    /// What goes before the names of the tools.
    pub fn words(self) -> &'static str {
        match self {
            Self::Builds => "builds",
            Self::BuildsOnceConfigured => "builds once configured for this m4",
            Self::Refused => "is refused by the configure script",
            Self::Breaks => "breaks",
            Self::NotTested => "not tested",
        }
    }
}

impl Report {
    /// A verdict for each target, and each tool of which it has a result.
    pub(super) fn judge_builds(&self) -> Vec<Build> {
        let pairs = self.targets.iter().cartesian_product(TOOLS);
        Vec::from_iter(pairs.filter_map(|(target, (tool, _))| {
            let start = format!("software/{tool}/");
            let results = (self.results_for(&target.name)).filter(|it| it.case.starts_with(&start));
            let is_filtered = self
                .tools
                .iter()
                .any(|it| it.name == tool && it.is_filtered);
            let (verdict, detail) = judge(&Vec::from_iter(results), &start, is_filtered)?;
            Some(Build {
                target: target.name.clone(),
                tool: tool.into(),
                verdict,
                detail,
            })
        }))
    }

    /// The verdicts on `target`, for the easiest tool first.
    pub fn builds_for(&self, target: &str) -> impl Iterator<Item = &Build> + Clone {
        self.builds.iter().filter(move |it| it.target == target)
    }

    /// As in `Bison 3.8.2`.
    pub fn tool_with_version(&self, name: &str) -> String {
        let version = self
            .tools
            .iter()
            .find(|it| it.name == name)
            .map_or("", |it| &it.version);
        format!("{} {version}", tool_title(name)).trim_end().into()
    }

    /// For each tool that cannot use `target`, the easiest first: the causes that are left between it and that
    /// tool once those of the tools before are fixed.
    pub fn causes_by_tool(&self, target: &str) -> Vec<(&str, Vec<&CauseRecord>)> {
        let mut left = Vec::from_iter(self.causes_for(target));
        let builds = self.builds.iter().filter(|it| it.target == target);
        let failed =
            builds.filter(|it| matches!(it.verdict, BuildVerdict::Refused | BuildVerdict::Breaks));
        Vec::from_iter(failed.map(|Build { tool, .. }| {
            let breaks = |cause: &mut &CauseRecord| cause.breaks.contains(tool);
            (tool.as_str(), left.extract_if(.., breaks).collect())
        }))
    }
}

/// The verdict that the `results` for one tool give, with its detail. Their ids begin with `start`.
fn judge(
    results: &[&CaseResult],
    start: &str,
    is_filtered: bool,
) -> Option<(BuildVerdict, Option<String>)> {
    let failures = || results.iter().filter(|it| it.verdict.is_failure());
    let has = |verdict| results.iter().any(|it| it.verdict == verdict);
    if failures().any(|it| it.case[start.len()..].starts_with(ACCEPTANCE)) {
        return Some((BuildVerdict::Refused, None));
    } else if failures().next().is_some() {
        let how = match failures()
            .flat_map(|it| &it.mismatches)
            .any(|it| it.what == "status")
        {
            _ if has(Verdict::Crash) => "crashes",
            _ if has(Verdict::Timeout) => "does not finish",
            true => "stops with an error",
            false => "gives wrong output",
        };
        return Some((BuildVerdict::Breaks, Some(how.into())));
    } else if has(Verdict::Skip) {
        return Some((
            BuildVerdict::NotTested,
            results.iter().find_map(|it| it.reason.clone()),
        ));
    }
    let options = results.iter().find_map(|it| it.configured.as_deref());
    let verdict = options.map_or(BuildVerdict::Builds, |_| BuildVerdict::BuildsOnceConfigured);
    let detail = options
        .into_iter()
        .chain(is_filtered.then_some("as far as the selected cases show"))
        .join("; ");
    has(Verdict::Pass).then(|| (verdict, Some(detail).filter(|it| !it.is_empty())))
}
