//! A cause, for someone in a hurry: what is wrong, the smallest input that shows it, and how to see it again.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::example::example;
use super::{Detail, Summary};
use crate::report::{CauseRecord, Report, TargetRecord, tool_title};
use crate::text::{BAD, FAINT, STRONG, count, visible};

/// How many of a target's causes are shown with their examples, and then how many in a line each.
const BRIEF: (usize, usize) = (3, 0);
const FULL: (usize, usize) = (12, 50);
/// How many new members are named under a cause that the baseline knows in part.
const MOST_NEW: usize = 3;

impl Summary<'_> {
    /// Those causes of `target` that are `wanted`: the new ones first, and the worst of them first.
    pub(super) fn causes(
        &self,
        text: &mut String,
        target: &TargetRecord,
        wanted: fn(&CauseRecord) -> bool,
    ) {
        let own = self
            .report
            .causes
            .iter()
            .filter(|it| it.target == target.name && wanted(it));
        let (known, new): (Vec<_>, Vec<_>) = own.partition(|it| self.report.is_known(it));
        let (whole, short) = match self.detail {
            Detail::Brief => BRIEF,
            Detail::Full => FULL,
            Detail::Verbose => (usize::MAX, 0),
        };
        let mut causes = (1..).zip(new.iter().chain(&known));
        for (number, cause) in causes.by_ref().take(whole.min(new.len())) {
            let (number, headline) = (format!("{number}."), headline(self.report, cause));
            let indent = " ".repeat(number.len() + 1);
            _ = writeln!(
                text,
                "{BAD}{number}{BAD:#} {STRONG}{}{STRONG:#}",
                visible(headline)
            );
            _ = writeln!(text, "{}", self.evidence(cause, &indent));
            if self.detail == Detail::Verbose {
                let results = self.report.results_of(cause).into_iter();
                results
                    .filter(|it| it.is_new_failure())
                    .for_each(|it| self.failure(text, it));
            }
        }
        let before = text.len();
        for (number, cause) in causes
            .by_ref()
            .take(short.max(whole.saturating_sub(FULL.0)))
        {
            let (headline, members) = (visible(headline(self.report, cause)), members(cause));
            _ = writeln!(text, "{number}. {headline}  {FAINT}{members}{FAINT:#}");
        }
        let more = causes.count();
        if more > 0 {
            _ = writeln!(
                text,
                "{FAINT}The report has {}.{FAINT:#}",
                count(more, "more cause")
            );
        }
        if text.len() > before {
            text.push('\n');
        }
    }

    /// The clause, the example and the command, each line after `indent`.
    pub(crate) fn evidence(&self, cause: &CauseRecord, indent: &str) -> String {
        let mut text = String::new();
        for sentence in self.grounds(cause) {
            _ = writeln!(text, "{indent}{}", visible(sentence));
        }
        text.extend(cause.example.as_ref().map(|it| example(it, indent)));
        let again = Some(&cause.again).filter(|it| !it.is_empty());
        let again = again.map(|it| format!("again: {}", visible(it)));
        let parts = [members(cause)].into_iter().filter(|it| !it.is_empty());
        let last = Vec::from_iter(parts.chain(again)).join("; ");
        if !last.is_empty() {
            // With no style, so that the command can be copied from a log that keeps the escapes.
            _ = writeln!(text, "{indent}{last}");
        }
        text
    }

    /// What the standard says, how else it can be read, and what is new since the baseline.
    pub(crate) fn grounds(&self, cause: &CauseRecord) -> Vec<String> {
        let (results, findings) = (
            self.report.results_of(cause),
            self.report.findings_of(cause),
        );
        let mut lines = Vec::new();
        if let Some(clause) = cause.clause.as_deref().and_then(|id| self.clauses.get(id)) {
            let place = format!("{}, {}", clause.standard.title(), clause.section);
            lines.push(match cause.summary.contains(&clause.text) {
                true => place,
                false => format!("{place}: {}", clause.text),
            });
        }
        let readings =
            Option::<BTreeSet<_>>::from_iter(results.iter().map(|it| it.arguable.as_ref()));
        lines.extend(readings.iter().flatten().map(|it| {
            format!(
                "Another reading: {}",
                Vec::from_iter(it.split_whitespace()).join(" ")
            )
        }));
        if findings.iter().any(|it| it.flaky) {
            lines.push("It does not give the same answer every time.".into());
        }
        let marks = (results.iter().map(|it| (&it.case, &it.known)))
            .chain(findings.iter().map(|it| (&it.id, &it.known)));
        let (known, new): (Vec<_>, Vec<_>) = marks.partition(|(_, known)| known.is_some());
        if !known.is_empty() && !new.is_empty() {
            let ids = Vec::from_iter(new.iter().take(MOST_NEW).map(|(id, _)| id.as_str()));
            let more = if new.len() > MOST_NEW {
                ", and more"
            } else {
                ""
            };
            lines.push(format!("New since the baseline: {}{more}", ids.join(", ")));
        }
        lines
    }
}

/// The summary of `cause`, and then what it breaks, what releases say of it, and whether it is known.
pub(crate) fn headline(report: &Report, cause: &CauseRecord) -> String {
    let results = report.results_of(cause);
    let mut sentences = vec![cause.summary.clone()];
    if let Some((last, others)) = cause.breaks.split_last() {
        let others = Vec::from_iter(others.iter().map(|id| tool_title(id))).join(", ");
        let and = if others.is_empty() { "" } else { " and " };
        sentences.push(format!("Breaks {others}{and}{}.", tool_title(last)));
    }
    let mut notes = BTreeMap::new();
    for note in results.iter().filter_map(|it| it.release) {
        *notes.entry(note).or_insert(0) += 1;
    }
    sentences.extend(
        notes
            .into_iter()
            .map(|(note, number)| match number == results.len() {
                true => capitalised(&format!("{note}.")),
                false => format!("In {}: {note}.", count(number, "case")),
            }),
    );
    if !results.is_empty() && results.iter().all(|it| it.arguable.is_some()) {
        sentences.push("Open to argument.".into());
    }
    if report.is_known(cause) {
        let marks = results.iter().map(|it| &it.known);
        let marks = marks.chain(report.findings_of(cause).into_iter().map(|it| &it.known));
        sentences.push(match marks.flatten().find(|it| !it.reason.is_empty()) {
            Some(known) => format!("(known: {})", known.reason),
            None => "(known)".into(),
        });
    }
    sentences.join("  ")
}

fn capitalised(sentence: &str) -> String {
    let mut characters = sentence.chars();
    let first = characters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(characters).collect()
}

/// `4 cases and 1 finding`.
pub(crate) fn members(cause: &CauseRecord) -> String {
    let counts = [
        (cause.cases.len(), "case"),
        (cause.findings.len(), "finding"),
    ];
    let counts = counts.into_iter().filter(|&(number, _)| number > 0);
    Vec::from_iter(counts.map(|(number, noun)| count(number, noun))).join(" and ")
}
