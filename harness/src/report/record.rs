//! Turns the findings and causes of `triage` into their stored forms. Every command's go through here.

use m4check_cases::{Case, Expect, Invocation, Need, Status, case_file};

use super::{
    CauseKind, CauseRecord, Class, ExampleRecord, Excerpt, FindingRecord, FoundBy, Input, Mismatch,
    Output, Report,
};
use crate::judge::clause;
use crate::run::{Outcome, Target};
use crate::triage::cause::Blame;
use crate::triage::{Cause, Example, Finding};

impl Report {
    /// Adds `finding`, and its cause with the failed `cases` that it explains.
    pub(crate) fn add_finding(
        &mut self,
        target: &Target,
        finding: &Finding,
        found_by: FoundBy,
        cases: Vec<String>,
    ) {
        let record = FindingRecord {
            found_by: Some(found_by),
            ..FindingRecord::of(target, finding)
        };
        // A permitted difference is no fault, unless a case fails because of it.
        if finding.class != Class::Dialect || !cases.is_empty() {
            let mut cause = CauseRecord::of(&target.name, &finding.cause).shown_by(&record);
            cause.summary = sentence(finding);
            cause.example.take_if(|_| finding.is_long);
            self.add_cause(CauseRecord { cases, ..cause });
        }
        self.findings.push(record);
    }
}

impl FindingRecord {
    /// One with a program, the expected and the actual outcome, and nothing said of them yet.
    pub(crate) fn new(
        target: &Target,
        id: String,
        program: &Invocation,
        outcomes: [&Outcome; 2],
    ) -> Self {
        let folder = format!("findings/{}/{id}", target.name);
        let [expected, actual] = Output::pair(outcomes);
        Self {
            target: target.name.clone(),
            reproducer: format!("{folder}/input.m4"),
            again: Self::command(target, program, &folder),
            input: Input::whole(program),
            id,
            expected,
            actual,
            ..Self::default()
        }
    }

    fn of(target: &Target, finding: &Finding) -> Self {
        let Finding {
            cause,
            evidence,
            class,
            ..
        } = finding;
        let cited = cause.blame.clause(cause.standard).and_then(clause);
        let cited = cited.filter(|_| matches!(class, Class::Violation | Class::Dialect));
        let mut summary = sentence(finding);
        if let Some(clause) = cited.filter(|_| !cause.blame.quotes_its_clause()) {
            summary += &format!(
                " {}, {}: {}.",
                cause.standard.title(),
                clause.section,
                clause.text
            );
        }
        if let Some(reading) = finding.other_reading {
            summary += &format!(" This is open to argument. {reading}");
        }
        let case = case_text(Case {
            clauses: Vec::from_iter(
                cited
                    .filter(|_| *class == Class::Violation)
                    .map(|it| it.id.clone()),
            ),
            why: Some(summary.clone()),
            input: evidence.program.clone(),
            expect: match class {
                Class::Crash | Class::Hang => Expect {
                    status: Status::Any,
                    ..Expect::default()
                },
                _ => finding.expect.clone(),
            },
            ..Case::default()
        });
        if finding.is_long {
            summary += " Reduction stopped before it was small; --time allows more.";
        }
        let mut record = Self {
            class: *class,
            cause: cause.blame.to_string(),
            rules: finding.rules.clone(),
            places: finding.places.clone(),
            standard: cause.standard,
            flaky: finding.is_flaky,
            summary,
            case,
            ..Self::new(
                target,
                finding.id(),
                &evidence.program,
                [&evidence.expected, &evidence.actual],
            )
        };
        // Earlier releases kept the start of a long output, wherever the difference was.
        let actual = Output::from(&evidence.actual);
        let former = Self {
            actual,
            ..record.clone()
        };
        if evidence.actual.was_taken_for_an_error() {
            record
                .former
                .extend([Class::Violation, Class::Unexplained].map(|class| Self {
                    id: class.finding_id(&cause.blame),
                    class,
                    ..former.clone()
                }));
        } else if former.actual != record.actual {
            record.former.push(former);
        }
        record
    }
}

/// What is wrong, after the first place at which the user's files do it.
fn sentence(finding: &Finding) -> String {
    let place = finding.places.first().map(|place| format!("{place}: "));
    place.unwrap_or_default() + &finding.cause.sentence()
}

/// The text of a case file with `case` as its reproducer. It is empty if the format cannot hold the case.
pub(crate) fn case_text(mut case: Case) -> String {
    case.name = "reproducer".into();
    // The name of a UTF-8 locale depends on the machine.
    if case
        .input
        .env
        .get("LC_ALL")
        .is_some_and(|name| name.to_ascii_lowercase().ends_with(b"8"))
    {
        case.input.env.remove("LC_ALL");
        case.needs.push(Need::Utf8);
    }
    case_file::write(&[case]).unwrap_or_default()
}

impl CauseRecord {
    /// One with no members. If its example is a case, the caller has to add that.
    pub(crate) fn of(target: &str, cause: &Cause) -> Self {
        Self {
            target: target.into(),
            id: cause.id(),
            summary: cause.sentence(),
            kind: match cause.blame {
                Blame::Distortion(_) | Blame::NotAnM4 | Blame::NeverEnds => CauseKind::EveryRun,
                Blame::MissingBuiltin(_) => CauseKind::MissingBuiltin,
                Blame::RejectedOption(_) => CauseKind::RejectedOption,
                Blame::Quirk(_) => CauseKind::Quirk,
                Blame::Hazard(_) | Blame::Site(_) | Blame::Help | Blame::BuiltinList => {
                    CauseKind::Rule
                }
                Blame::Clause(_) | Blame::Floor(..) => CauseKind::Clause,
                Blame::Nothing(_) => CauseKind::NotUnderstood,
            },
            clause: cause.clause().map(String::from),
            example: cause.example.as_ref().and_then(ExampleRecord::of),
            ..Self::default()
        }
    }

    /// With `finding` as its one finding and its example.
    pub(crate) fn shown_by(self, finding: &FindingRecord) -> Self {
        Self {
            findings: vec![finding.id.clone()],
            example: Some(finding.into()),
            again: finding.again.clone(),
            ..self
        }
    }
}

impl ExampleRecord {
    fn of(example: &Example) -> Option<Self> {
        match example {
            Example::Case(_) => None,
            Example::Run {
                from_case,
                input,
                outcome,
                faults,
            } => {
                let reason = outcome
                    .crash()
                    .or(outcome.hung().then(|| outcome.ending.to_string()));
                let mismatches = Vec::from_iter(
                    faults
                        .iter()
                        .filter(|_| reason.is_none())
                        .map(Mismatch::from),
                );
                let is_shown = mismatches
                    .iter()
                    .any(|it| it.what == "stderr" && it.actual.is_some());
                Some(Self {
                    case: from_case.clone(),
                    input: Input::abridged(input),
                    stderr: (!outcome.stderr.is_empty() && !is_shown)
                        .then(|| Excerpt::of(&outcome.stderr)),
                    reason,
                    mismatches,
                })
            }
            Example::Difference(evidence) => {
                let [expected, actual] = Output::pair([&evidence.expected, &evidence.actual]);
                Some(Self::from(&FindingRecord {
                    class: Class::of(&evidence.symptom, None),
                    input: Input::whole(&evidence.program),
                    expected,
                    actual,
                    ..FindingRecord::default()
                }))
            }
        }
    }
}
