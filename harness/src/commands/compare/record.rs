//! Writes a change down as a finding.

use itertools::Itertools;
use m4check_cases::{Expect, Standard, Status, Stream};
use sha2::{Digest, Sha256};

use super::builds::{Difference, Side};
use super::features::{Feature, Features, telling};
use super::ledger::Change;
use crate::judge::Doubt;
use crate::report::{
    CauseRecord, Class, FindingRecord, FoundBy, Input, Opinion, Report, case_text,
};
use crate::run::Target;
use crate::text::hex;
use crate::triage::Cause;

/// The most builtins and options that a name lists.
const MOST_NAMED: usize = 3;
/// The subject of a change whose input has no builtin and no option.
const PLAIN_INPUT: &str = "input";
const SANITIZER: &str =
    "A build with -fsanitize=address,undefined may show the bug that they share.";

/// The same in every run that reduces a change to a program with the same features.
pub(super) fn id(change: &Change, opinion: Opinion) -> String {
    let signature = &change.signature;
    let features = telling(&signature.features).into_iter().map(Feature::id);
    let mut parts = Vec::from_iter(features.chain(signature.detail.clone()));
    parts.sort();
    parts.push(symptom(change).into());
    let hash = Sha256::digest(parts.join("\n"));
    let mut subject = subjects(&signature.features).join("+");
    subject.retain(|c| c.is_ascii_alphanumeric() || "+_".contains(c));
    format!("{}-{subject}-{}", opinion.noun(), hex(&hash[..2]))
}

/// Adds `change`, which the search knew as `found`. With no `cause` it is a cause of its own.
pub(super) fn add(
    report: &mut Report,
    targets: [&Target; 2],
    standard: Standard,
    [found, change]: [&Change; 2],
    cause: Option<&Cause>,
) {
    let opinion = match change.signature.doubt.is_some() || found.signature.is_layout {
        true => Opinion::Silent,
        false => change.signature.opinion,
    };
    let mut finding = record(targets, standard, id(found, opinion), change, opinion);
    // Earlier releases reported a change just as the search found it.
    let opinion = found.signature.opinion;
    let former = record(targets, standard, id(found, opinion), found, opinion);
    finding.former.extend((former != finding).then_some(former));
    if let Some(cause) = cause {
        finding.summary += &format!(" {}", cause.sentence());
        report.add_cause(CauseRecord::of(&finding.target, cause).shown_by(&finding));
    }
    report.findings.push(finding);
}

fn record(
    [old, new]: [&Target; 2],
    standard: Standard,
    id: String,
    change: &Change,
    opinion: Opinion,
) -> FindingRecord {
    let (program, summary) = (&change.observed.program, summary(change, opinion, standard));
    let rules = &change.observed.run.rules;
    let mut finding = FindingRecord::new(new, id, program, change.evidence.outcomes.each_ref());
    finding.again += match change.evidence.full {
        Some(Stream::Stdout) => " > /dev/full",
        Some(Stream::Stderr) => " 2> /dev/full",
        None => "",
    };
    FindingRecord {
        found_by: Some(FoundBy::Compare),
        class: match change.signature.difference {
            _ if opinion != Opinion::Regression => Class::Change,
            Difference::Crash(Side::New) => Class::Crash,
            Difference::Hang(Side::New) => Class::Hang,
            _ => Class::Change,
        },
        cause: all_subjects(change).join(", "),
        also: change
            .variants
            .iter()
            .map(|variant| Input::abridged(&variant.program))
            .collect(),
        rules: rules.iter().map(|rule| rule.id().into()).collect(),
        opinion: Some(opinion),
        case: case(change, opinion, &old.name, &summary).unwrap_or_default(),
        flaky: change.evidence.is_noisy,
        standard,
        summary,
        ..finding
    }
}

/// The builtins and options that the reproducer needs. `define` only sets the scene for another.
fn subjects(features: &Features) -> Vec<String> {
    let named = features.iter().filter(|it| it.is_builtin_or_option());
    let mut names = Vec::from_iter(named.map(|feature| feature.id()));
    if names.len() > 1 {
        names.retain(|name| name != "define");
    }
    names.truncate(MOST_NAMED);
    names.extend(names.is_empty().then(|| PLAIN_INPUT.into()));
    names
}

/// The same for the reproducer and each of its variants.
fn all_subjects(change: &Change) -> Vec<String> {
    let others = change
        .variants
        .iter()
        .flat_map(|variant| subjects(&variant.features()));
    subjects(&change.signature.features)
        .into_iter()
        .chain(others)
        .unique()
        .collect()
}

/// What differs.
fn symptom(change: &Change) -> &'static str {
    let [old, new] = &change.evidence.outcomes;
    match change.signature.difference {
        Difference::Crash(_) => "crash",
        Difference::Hang(_) => "hang",
        _ if old.stdout != new.stdout => "standard output",
        _ if old.ending != new.ending => "exit status",
        _ if old.files != new.files => "file that it writes",
        _ => "standard error",
    }
}

fn summary(change: &Change, opinion: Opinion, standard: Standard) -> String {
    let (subject, title) = (all_subjects(change).join(", "), standard.title());
    let outcomes = &change.evidence.outcomes;
    let did = |side: Side| outcomes[side as usize].describe_ending();
    let reason = match change.signature.difference {
        Difference::Crash(_) if change.signature.is_layout => {
            format!(
                "both builds crash or print garbage on this input or on a part of it. {SANITIZER}"
            )
        }
        _ if change.signature.is_layout => {
            format!(
                "both builds are wrong, with bytes that are not in the input, so the result depends on the layout of memory. {SANITIZER}"
            )
        }
        Difference::Crash(Side::New) => format!("it now crashes: it {}.", did(Side::New)),
        Difference::Hang(Side::New) => format!("it now hangs: it {}.", did(Side::New)),
        Difference::Crash(Side::Old) | Difference::Hang(Side::Old) => {
            format!("the old build {}, and this one does not.", did(Side::Old))
        }
        Difference::Result | Difference::Stderr => {
            let verdict = match opinion {
                Opinion::Regression => format!("Only the old build meets {title}."),
                Opinion::Fix => format!("Only the new build meets {title}."),
                Opinion::StillWrong => format!("Neither build meets {title}."),
                Opinion::Silent => match change.signature.doubt {
                    Some(Doubt::Arguable(reading)) => {
                        format!("What {title} requires is open to argument. {reading}")
                    }
                    Some(Doubt::Limit) => format!(
                        "One build refuses the input, which {title} allows at a documented limit."
                    ),
                    Some(Doubt::BeyondManual) | None => format!("{title} is silent on it."),
                },
            };
            format!("the {} has changed. {verdict}", symptom(change))
        }
    };
    // The input needs these builtins and options, which does not show that the change is in them.
    let place = match &change.case {
        Some(case) => format!("in {case} ({subject})"),
        None if subject == PLAIN_INPUT => "on plain input".into(),
        None => format!("on input with {subject}"),
    };
    format!("A {} {place}: {reason}", opinion.noun())
}

/// A case file that asks for the better result: the new one of a fix, and otherwise the old one.
fn case(change: &Change, opinion: Opinion, old: &str, summary: &str) -> Option<String> {
    let better = match opinion {
        Opinion::Fix => Side::New,
        _ => Side::Old,
    };
    let outcome = &change.evidence.outcomes[better as usize];
    let expect = Expect {
        stdout: vec![outcome.stdout.clone()],
        stderr: Some(outcome.stderr.clone()),
        files_after: outcome.files.clone(),
        status: Status::Is(outcome.status()?),
        ..Expect::default()
    };
    let why = format!("{summary} The old build is {old}.");
    let is_steady =
        !change.evidence.is_noisy && !change.signature.is_layout && change.evidence.full.is_none();
    is_steady.then(|| case_text(&change.observed.program, expect, None, &why))
}
