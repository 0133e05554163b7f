//! The verdict on one target: conforming or not.

use std::fmt::Write;

use m4check_cases::Standard;

use super::Summary;
use crate::report::{
    CaseResult, CauseRecord, Conformance, FLOORS, Standing, Tally, TargetRecord, Verdict,
};
use crate::text::{BAD, FAINT, GOOD, STRONG, count, visible};

impl Summary<'_> {
    pub(super) fn verdicts(&self, text: &mut String, target: &TargetRecord) {
        let name = visible(&target.name);
        let version = visible(target.version.as_deref().unwrap_or("unknown"));
        let hash = target.sha256.as_deref().and_then(|hash| hash.get(..12));
        let hash = hash.map_or(String::new(), |hash| format!(", sha256 {}", visible(hash)));
        let command = visible(&target.command);
        _ = writeln!(
            text,
            "{STRONG}{name}{STRONG:#}  {FAINT}{command}, version {version}{hash}{FAINT:#}"
        );
        if let Some(did) =
            (target.not_an_m4.as_ref()).filter(|_| !self.report.conformance.is_empty())
        {
            _ = writeln!(text, "  {BAD}not an m4{BAD:#}: {}", visible(did));
        }
        self.builds(text, target);
        let results = self.report.results.iter();
        let results = Vec::from_iter(results.filter(|result| result.target == target.name));
        let of_suites = |suites: &[&str]| {
            let results = results.iter().copied();
            Vec::from_iter(results.filter(|result| suites.contains(&result.suite.as_str())))
        };
        let standings = self.report.conformance.iter();
        for standing in standings.filter(|standing| standing.target == target.name) {
            self.conformance(text, standing, &of_suites(standing.standard.suites()));
        }
        for suite in &self.report.suites {
            let decides = |standard: &Standard| standard.suites().contains(&suite.name.as_str());
            if !Standard::ALL.iter().any(decides) {
                let results = of_suites(&[&suite.name]);
                if !results.is_empty() {
                    let title = match suite.name.as_str() {
                        FLOORS => "floors (our own; they do not decide conformance)",
                        name => name,
                    };
                    _ = writeln!(text, "  {}: {}", visible(title), tally(&results));
                }
            }
        }
        self.ladder(text, target);
        text.push('\n');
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
        let is_behind = |cause: &&CauseRecord| {
            let mut failures = results.iter().filter(|it| it.verdict.is_failure());
            cause.target == verdict.target && failures.any(|it| cause.cases.contains(&it.case))
        };
        _ = match self.report.causes.iter().filter(is_behind).count() {
            0 => writeln!(text, "{}", tally(results)),
            causes => writeln!(text, "{}; {}", tally(results), count(causes, "cause")),
        };
        let mut manuals = self
            .report
            .manuals
            .iter()
            .filter(|_| verdict.standard == Standard::Gnu);
        if let Some(manual) = manuals.find(|manual| manual.target == verdict.target) {
            _ = writeln!(
                text,
                "    The examples are from the {}.",
                visible(&manual.source)
            );
        }
        for caveat in &verdict.caveats {
            _ = writeln!(text, "    {}", visible(caveat));
        }
    }
}

/// `10 cases: 7 passed, 2 failed (1 known), 1 skipped`.
fn tally(results: &[&CaseResult]) -> String {
    let tally = Tally::from_iter(results.iter().copied());
    let number = |test: fn(&CaseResult) -> bool| results.iter().filter(|r| test(r)).count();
    let known = match number(|result| result.known.is_some()) {
        0 => String::new(),
        known => format!(" ({known} known)"),
    };
    let parts = [
        (tally.passed, "passed".into()),
        (tally.failed, format!("failed{known}")),
        (tally.skipped, "skipped".into()),
        (
            number(|r| r.verdict == Verdict::Observed),
            "observed".into(),
        ),
    ];
    let parts = parts.iter().filter(|(number, _)| *number > 0);
    let parts = Vec::from_iter(parts.map(|(number, word)| format!("{number} {word}")));
    format!("{}: {}", count(results.len(), "case"), parts.join(", "))
}
