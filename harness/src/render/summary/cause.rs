//! A cause, for someone in a hurry: what is wrong, the smallest input that shows it, and how to see it again.

use std::collections::BTreeSet;
use std::fmt::Write;

use itertools::Itertools;

use super::example::{FLAKY, Rows};
use super::{Detail, Summary};
use crate::report::{CauseRecord, Report, TargetRecord, tool_title};
use crate::text::{BAD, FAINT, STRONG, count, counts, first_of, visible};

/// How many of a target's causes are shown with their examples, and then how many in a line each.
const BRIEF: (usize, usize) = (3, 0);
const FULL: (usize, usize) = (12, 50);
/// How many new members are named under a cause that the baseline knows in part.
const MOST_NEW: usize = 3;
/// How many other failing inputs are shown under a cause. The report has them all.
const MOST_RELATED: usize = 6;

impl Summary<'_> {
    /// Those causes of `target` that are `wanted`: the new ones first, and the worst of them first.
    pub(super) fn causes(
        &self,
        text: &mut String,
        target: &TargetRecord,
        wanted: fn(&CauseRecord) -> bool,
    ) {
        let own = self.report.causes_for(&target.name).filter(|it| wanted(it));
        let (known, new): (Vec<_>, Vec<_>) = own.partition(|it| self.report.is_known(it));
        let (whole, short) = match self.detail {
            Detail::Brief => BRIEF,
            Detail::Full => FULL,
            Detail::Verbose => (usize::MAX, 0),
        };
        let mut causes = (1..).zip(new.iter().chain(&known));
        for (number, cause) in causes.by_ref().take(whole.min(new.len())) {
            let (number, title) = (format!("{number}."), visible(headline(self.report, cause)));
            let evidence = self.evidence(cause, &" ".repeat(number.len() + 1));
            *text += &format!("{BAD}{number}{BAD:#} {STRONG}{title}{STRONG:#}\n{evidence}\n");
            let results = self.report.results_of(cause).into_iter();
            let shown = results.filter(|it| self.detail == Detail::Verbose && it.is_new_failure());
            text.extend(shown.map(|it| self.failure(it)));
        }
        let (before, short) = (text.len(), short.max(whole.saturating_sub(FULL.0)));
        for (number, cause) in causes.by_ref().take(short) {
            let (headline, members) = (visible(headline(self.report, cause)), members(cause));
            _ = writeln!(text, "{number}. {headline}  {FAINT}{members}{FAINT:#}");
        }
        if let more @ 1.. = causes.count() {
            let more = count(more, "more cause");
            _ = writeln!(text, "{FAINT}The report has {more}.{FAINT:#}");
        }
        text.extend((text.len() > before).then_some('\n'));
    }

    /// The clause, the example and the command, each line after `indent`.
    pub(crate) fn evidence(&self, cause: &CauseRecord, indent: &str) -> String {
        let mut rows = Rows::new(indent);
        rows.sentences(self.grounds(cause));
        cause.example.iter().for_each(|it| rows.example(it));
        (cause.also.iter().take(MOST_RELATED)).for_each(|it| rows.in_one_line("also:", &it.input));
        let again = (!cause.again.is_empty()).then(|| format!("again: {}", cause.again));
        let members = Some(members(cause)).filter(|it| !it.is_empty());
        let id = [cause.id.clone()].into_iter().chain(members).join(", ");
        rows.sentences([[id].into_iter().chain(again).join("; ")]);
        rows.text
    }

    /// What the standard says, how else it can be read, and what is new since the baseline.
    pub(crate) fn grounds(&self, cause: &CauseRecord) -> Vec<String> {
        let (results, mut lines) = (self.report.results_of(cause), Vec::new());
        if let Some(clause) = cause.clause.as_deref().and_then(|id| self.clauses.get(id)) {
            let place = format!("{}, {}", clause.standard.title(), clause.section);
            lines.push(format!("{place}: {}", clause.text));
        }
        if let [first, ..] = &cause.places[..] {
            let caller = first
                .calls
                .first()
                .map(|call| format!(", in {}", call.name));
            let others = cause.places[1..]
                .iter()
                .map(|place| format!("; also at {place}"))
                .join("");
            lines.push(format!(
                "The software meets it at {first}{}{others}.",
                caller.unwrap_or_default()
            ));
        }
        if cause.needs_mode {
            lines.push("POSIX.1-2024 forbids the expected result, so give it only in a mode, such as under --gnu.".into());
        }
        if let untraced @ 1.. = cause.untraced.len() {
            let cases = count(untraced, "case");
            lines.push(format!(
                "Not shown to have this cause, but on the same subject: {cases}."
            ));
        }
        let readings =
            Option::<BTreeSet<_>>::from_iter(results.iter().map(|it| it.arguable.as_ref()));
        for reading in readings.iter().flatten() {
            let reading = reading.split_whitespace().join(" ");
            lines.push(format!("Another reading: {reading}"));
        }
        if self.report.findings_of(cause).iter().any(|it| it.flaky) {
            lines.push(FLAKY.into());
        }
        let members = self.report.members_of(cause);
        let new = Vec::from_iter(members.iter().filter(|(_, known)| known.is_none()));
        if (1..members.len()).contains(&new.len()) {
            let ids = first_of(new.iter().map(|(id, _)| id), MOST_NEW);
            lines.push(format!("New since the baseline: {ids}"));
        }
        lines
    }
}

/// The summary of `cause`, and then what it breaks, what releases say of it, and whether it is known.
pub(crate) fn headline(report: &Report, cause: &CauseRecord) -> String {
    let results = report.results_of(cause);
    let mut sentences = vec![cause.summary.clone()];
    if let Some((last, others)) = cause.breaks.split_last() {
        let others = others.iter().map(|id| tool_title(id)).join(", ");
        let and = if others.is_empty() { "" } else { " and " };
        sentences.push(format!("Breaks {others}{and}{}.", tool_title(last)));
    }
    let notes = results.iter().filter_map(|it| it.release);
    for (number, note) in notes.sorted().dedup_with_count() {
        sentences.push(match number == results.len() {
            true => capitalised(&format!("{note}.")),
            false => format!("In {}: {note}.", count(number, "case")),
        });
    }
    if !results.is_empty() && results.iter().all(|it| it.arguable.is_some()) {
        sentences.push("Open to argument.".into());
    }
    if report.is_known(cause) {
        let mut entries = report.members_of(cause).into_iter().flat_map(|it| it.1);
        sentences.push(match entries.find(|it| !it.reason.is_empty()) {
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
    counts(&[
        (cause.cases.len(), "case"),
        (cause.findings.len(), "finding"),
    ])
}
