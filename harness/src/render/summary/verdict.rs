//! The verdict on one target: what software it builds, whether it conforms, and what to fix first.

use std::fmt::Write;

use itertools::Itertools;
use m4check_cases::Standard;

use super::{Detail, Summary};
use crate::judge::standard_of;
use crate::report::{
    BuildVerdict, CaseResult, CauseRecord, Conformance, FLOORS_SUITE, Standing, Tally,
    TargetRecord, tool_title,
};
use crate::text::{BAD, FAINT, GOOD, STRONG, count, first_of, visible};

/// How many causes a brief summary names for each tool. More would not fit on a line.
const CAUSES_PER_TOOL: usize = 4;

impl Summary<'_> {
    pub(super) fn verdicts(&self, text: &mut String, target: &TargetRecord) {
        let (report, name, command) =
            (self.report, visible(&target.name), visible(&target.command));
        let version = visible(target.version.as_deref().unwrap_or("unknown"));
        let hash = target.sha256.as_deref().and_then(|hash| hash.get(..12));
        let hash = hash.map_or(String::new(), |hash| format!(", sha256 {}", visible(hash)));
        let about = format!("{command}, version {version}{hash}");
        _ = writeln!(text, "{STRONG}{name}{STRONG:#}  {FAINT}{about}{FAINT:#}");

        self.builds(text, target);
        let results = report.results_for(&target.name);
        let of_suites = |suites: &[&str]| {
            Vec::from_iter(results.clone().filter(|it| suites.contains(&&*it.suite)))
        };
        for verdict in (report.conformance.iter()).filter(|it| it.target == target.name) {
            self.conformance(text, verdict, &of_suites(verdict.standard.suites()));
        }
        for suite in report.suites.iter().map(|suite| suite.name.as_str()) {
            let (results, title) = (of_suites(&[suite]), visible(suite));
            let note = if suite == FLOORS_SUITE {
                " (input sizes that real software needs; not part of a standard)"
            } else {
                ""
            };
            if !results.is_empty() && standard_of(suite).is_none() {
                _ = writeln!(text, "  {title}{note}: {}", tally(&results));
            }
        }
        self.steps(text, target);
        text.push('\n');
    }

    /// A line for each verdict, with its tools.
    fn builds(&self, text: &mut String, target: &TargetRecord) {
        let builds = self
            .report
            .builds_for(&target.name)
            .sorted_by_key(|it| it.verdict);
        for (verdict, builds) in &builds.chunk_by(|it| it.verdict) {
            let mut tools = builds.map(|build| {
                let detail = build.detail.iter().map(|it| format!(" ({it})")).join("");
                visible(self.report.tool_with_version(&build.tool) + &detail)
            });
            let style = match verdict {
                BuildVerdict::Builds | BuildVerdict::BuildsOnceConfigured => GOOD,
                BuildVerdict::Refused | BuildVerdict::Breaks => BAD,
                BuildVerdict::NotTested => STRONG,
            };
            _ = writeln!(
                text,
                "  {}:  {style}{}{style:#}",
                verdict.words(),
                tools.join(", ")
            );
        }
    }

    fn conformance(&self, text: &mut String, verdict: &Conformance, results: &[&CaseResult]) {
        let style = match verdict.standing {
            Standing::Conforming => GOOD,
            Standing::NotConforming => BAD,
            Standing::Partial => STRONG,
        };
        let (title, standing) = (verdict.standard.title(), verdict.words());
        _ = write!(text, "  {title}: {style}{standing}{style:#}; ");
        if let tested @ 1.. = verdict.clauses_tested {
            let (met, tested) = (verdict.clauses_met, count(tested, "clause"));
            _ = write!(text, "{met} of {tested} met; ");
        }
        let is_behind =
            |cause: &&CauseRecord| results.iter().any(|it| cause.cases.contains(&it.case));
        let causes = self.report.causes_for(&verdict.target).filter(is_behind);
        _ = match causes.count() {
            0 => writeln!(text, "{}", tally(results)),
            causes => writeln!(text, "{}; {}", tally(results), count(causes, "cause")),
        };
        let manual = (self.report.manuals.iter()).find(|it| it.target == verdict.target);
        let manual = manual.filter(|_| verdict.standard == Standard::Gnu);
        let source = manual.map(|it| format!("The examples are from the {}.", it.source));
        for sentence in source.iter().chain(&verdict.caveats) {
            _ = writeln!(text, "    {}", visible(sentence));
        }
    }

    /// For each tool in turn, the causes to fix, by their ids.
    fn steps(&self, text: &mut String, target: &TargetRecord) {
        let most = match self.detail {
            Detail::Brief => CAUSES_PER_TOOL,
            _ => usize::MAX,
        };
        let mut lead = "to build";
        for (tool, causes) in self.report.causes_by_tool(&target.name) {
            let title = tool_title(tool);
            let ids = first_of(causes.iter().map(|cause| visible(&cause.id)), most);
            _ = match count(causes.len(), "cause") {
                _ if causes.is_empty() => {
                    writeln!(text, "  {lead} {title}: no further cause is known")
                }
                size => writeln!(text, "  {lead} {title}, fix {size}: {ids}"),
            };
            lead = "after those, for";
        }
    }
}

/// `10 cases: 7 passed, 2 failed (1 known), 1 skipped`.
fn tally(results: &[&CaseResult]) -> String {
    let tally = Tally::from_iter(results.iter().copied());
    let failed = match results.iter().filter(|it| it.known.is_some()).count() {
        0 => "failed".into(),
        known => format!("failed ({known} known)"),
    };
    let observed = results.len() - tally.passed - tally.failed - tally.skipped;
    let numbers = [tally.passed, tally.failed, tally.skipped, observed];
    let parts = (numbers.iter()).zip(["passed", &failed, "skipped", "observed"]);
    let mut parts = parts
        .filter(|it| *it.0 > 0)
        .map(|(number, word)| format!("{number} {word}"));
    format!("{}: {}", count(results.len(), "case"), parts.join(", "))
}
