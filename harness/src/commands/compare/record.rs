//! Writes a change down as a finding, under a cause of its own.

use m4check_cases::{Case, Expect, Standard, Status, Stream, case_file};
use sha2::{Digest, Sha256};

use super::builds::{Difference, Side};
use super::features::{Feature, telling};
use super::ledger::Change;
use crate::report::{Cause, CauseKind, Class, Excerpt, Finding, Input, Opinion, Output, Report};
use crate::run::outcome::Outcome;
use crate::run::target::Target;

/// The most builtins and options that a name lists.
const MOST_NAMED: usize = 3;

/// The same in every run that reduces a change to a program with the same features.
pub(super) fn id(change: &Change) -> String {
    let signature = &change.signature;
    let features = telling(&signature.features).into_iter().map(Feature::id);
    let mut parts = Vec::from_iter(features.chain(signature.detail.clone()));
    parts.sort();
    parts.push(symptom(change).into());
    let hash = Sha256::digest(parts.join("\n"));
    let subject = subjects(change).join("+");
    let subject = subject.replace(
        |c: char| !c.is_ascii_alphanumeric() && !"+_".contains(c),
        "",
    );
    let noun = signature.opinion.noun();
    format!("{noun}-{subject}-{:02x}{:02x}", hash[0], hash[1])
}

pub(super) fn add(
    report: &mut Report,
    [old, new]: [&Target; 2],
    standard: Standard,
    change: &Change,
) {
    let (id, program) = (id(change), &change.observed.program);
    let folder = format!("findings/{}/{id}", new.name);
    let summary = summary(change, standard);
    let [expected, actual] = outputs(&change.evidence.outcomes);
    let rules = change
        .observed
        .run
        .rules
        .iter()
        .map(|rule| rule.id().into());
    let finding = Finding {
        target: new.name.clone(),
        class: match change.signature.difference {
            Difference::Crash(Side::New) => Class::Crash,
            Difference::Hang(Side::New) => Class::Hang,
            _ => Class::Change,
        },
        cause: subjects(change).join(", "),
        rules: rules.collect(),
        reproducer: format!("{folder}/input.m4"),
        opinion: Some(change.signature.opinion),
        input: Input::whole(program),
        again: Finding::command(new, program, &folder)
            + match change.evidence.full {
                Some(Stream::Stdout) => " > /dev/full",
                Some(Stream::Stderr) => " 2> /dev/full",
                None => "",
            },
        case: case(change, &old.name, &summary).unwrap_or_default(),
        flaky: change.evidence.is_noisy,
        id: id.clone(),
        standard,
        summary,
        expected,
        actual,
        ..Finding::default()
    };
    report.add_cause(Cause {
        target: new.name.clone(),
        summary: finding.summary.clone(),
        kind: CauseKind::Change,
        findings: vec![id.clone()],
        example: Some((&finding).into()),
        again: finding.again.clone(),
        id,
        ..Cause::default()
    });
    report.findings.push(finding);
}

/// The builtins and options that the reproducer needs. `define` only sets the scene for another.
fn subjects(change: &Change) -> Vec<String> {
    let features = change.signature.features.iter();
    let named = features.filter(|it| {
        matches!(
            it,
            Feature::Builtin(_) | Feature::Option(_) | Feature::LongOption(_)
        )
    });
    let mut names = Vec::from_iter(named.map(|feature| feature.id()));
    if names.len() > 1 {
        names.retain(|name| name != "define");
    }
    names.truncate(MOST_NAMED);
    names.extend(names.is_empty().then(|| "input".into()));
    names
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

fn summary(change: &Change, standard: Standard) -> String {
    let (subject, title) = (subjects(change).join(", "), standard.title());
    let (outcomes, opinion) = (&change.evidence.outcomes, change.signature.opinion);
    let did = |side: Side| {
        let outcome = &outcomes[side as usize];
        outcome
            .crash()
            .unwrap_or_else(|| outcome.ending.to_string())
    };
    let reason = match change.signature.difference {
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
                Opinion::Silent => format!("{title} is silent on it."),
            };
            format!("the {} has changed. {verdict}", symptom(change))
        }
    };
    format!(
        "A {} in {}: {reason}",
        opinion.noun(),
        change.case.as_ref().unwrap_or(&subject)
    )
}

/// Long texts are cut so that the place where they part is kept.
fn outputs(outcomes: &[Outcome; 2]) -> [Output; 2] {
    let [mut old, mut new] = outcomes.each_ref().map(Output::from);
    (old.stdout, new.stdout) = Excerpt::pair(&outcomes[0].stdout, &outcomes[1].stdout);
    (old.stderr, new.stderr) = Excerpt::pair(&outcomes[0].stderr, &outcomes[1].stderr);
    [old, new]
}

/// A case file that asks for the better result: the new one of a fix, and otherwise the old one.
fn case(change: &Change, old: &str, summary: &str) -> Option<String> {
    let better = match change.signature.opinion {
        Opinion::Fix => Side::New,
        _ => Side::Old,
    };
    let outcome = &change.evidence.outcomes[better as usize];
    let mut case = Case {
        name: "reproducer".into(),
        why: Some(format!("{summary} The old build is {old}.")),
        input: change.observed.program.clone(),
        expect: Expect {
            stdout: vec![outcome.stdout.clone()],
            stderr: Some(outcome.stderr.clone()),
            files_after: outcome.files.clone(),
            status: Status::Is(outcome.status()?),
            ..Expect::default()
        },
        ..Case::default()
    };
    case.input.read_back.clear();
    (case_file::write(&[case]).ok())
        .filter(|_| !change.evidence.is_noisy && change.evidence.full.is_none())
}
