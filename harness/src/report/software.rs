//! What software a target builds, worked out from a report's results and causes and nothing else.

use itertools::Itertools;

use super::{CauseRecord, Report, Tally};

/// The tools of the `software` suite, from the one that asks least of an m4 to the one that asks most. Each has its
/// name in the ids of cases and in a cause's `breaks`, and its name in a sentence.
const TOOLS: [(&str, &str); 5] = [
    ("sendmail", "sendmail"),
    ("flex", "flex"),
    ("selinux", "SELinux"),
    ("bison", "Bison"),
    ("autoconf", "Autoconf"),
];

/// How a sentence names the tool `name`.
pub fn tool_title(name: &str) -> &str {
    (TOOLS.iter().find(|tool| tool.0 == name)).map_or(name, |tool| tool.1)
}

/// How one target stands with the tools whose cases were selected. In each list the easiest is first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Builds {
    /// Those whose recordings it passes.
    pub builds: Vec<&'static str>,
    /// Those of which it fails one.
    pub breaks: Vec<&'static str>,
    /// The others, each with the reason why one of its cases was skipped.
    pub untested: Vec<(&'static str, String)>,
}

impl Builds {
    /// Whether it was tried on every tool, and breaks them all.
    pub fn breaks_all(&self) -> bool {
        self.breaks.len() == TOOLS.len()
    }

    /// The titles of the tools that it builds, breaks and was not tested on: three lists, which may be empty.
    pub fn titles(&self) -> [String; 3] {
        let untested = Vec::from_iter(self.untested.iter().map(|(tool, _)| *tool));
        [&self.builds, &self.breaks, &untested]
            .map(|tools| tools.iter().map(|it| tool_title(it)).join(", "))
    }
}

impl Report {
    /// A row for each target: its name and its [`Builds::titles`]. None if the suite was not run.
    pub fn software_table(&self) -> Vec<[String; 4]> {
        let rows = self.targets.iter().map(|target| {
            let [builds, breaks, untested] = self.builds(&target.name).titles();
            [target.name.clone(), builds, breaks, untested]
        });
        rows.filter(|row| row[1..].iter().any(|titles| !titles.is_empty()))
            .collect()
    }

    /// What `target` builds and breaks.
    pub fn builds(&self, target: &str) -> Builds {
        let mut builds = Builds::default();
        for (tool, _) in TOOLS {
            let start = format!("software/{tool}/");
            let results = (self.results_for(target)).filter(|it| it.case.starts_with(&start));
            let reason = results.clone().find_map(|result| result.reason.clone());
            match Tally::from_iter(results) {
                Tally { failed: 1.., .. } => builds.breaks.push(tool),
                Tally { skipped: 1.., .. } => {
                    builds.untested.push((tool, reason.unwrap_or_default()))
                }
                Tally { passed: 1.., .. } => builds.builds.push(tool),
                _ => {}
            }
        }
        builds
    }

    /// For each tool that `target` breaks, the easiest first: the causes that are left between it and that
    /// tool once those of the tools before are fixed.
    pub fn causes_by_tool(&self, target: &str) -> Vec<(&'static str, Vec<&CauseRecord>)> {
        let mut left = Vec::from_iter(self.causes_for(target));
        let step = |tool: &'static str| {
            let breaks = |cause: &mut &CauseRecord| cause.breaks.iter().any(|name| name == tool);
            (tool, left.extract_if(.., breaks).collect())
        };
        self.builds(target).breaks.into_iter().map(step).collect()
    }
}
