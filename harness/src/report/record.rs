//! Turns the findings and causes of `triage` into their stored forms. Every command's go through here.

use m4check_cases::{Case, Expect, Invocation, Need, Status, Stream, case_file};
use m4ref::Dialect;

use super::assess::failed;
use super::{
    CauseKind, CauseRecord, Class, ExampleRecord, FindingRecord, FoundBy, Input, Output, Report,
};
use crate::judge::{Setting, clause};
use crate::run::{Outcome, Target};
use crate::triage::cause::Blame;
use crate::triage::{Cause, Example, Finding};

impl Report {
    /// Adds `findings`, and the cause of each.
    pub(crate) fn add_findings(
        &mut self,
        target: &Target,
        findings: &[Finding],
        found_by: FoundBy,
    ) {
        for finding in findings {
            let record = FindingRecord::of(target, finding, found_by);
            // A permitted difference is no fault, unless a case fails because of it.
            if finding.class != Class::Dialect || !finding.cause.cases.is_empty() {
                let mut cause = CauseRecord::of(&target.name, &finding.cause).shown_by(&record);
                cause.summary = sentence(finding);
                cause.example.take_if(|_| finding.is_long);
                self.add_cause(cause);
            }
            self.findings.push(record);
        }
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

    fn of(target: &Target, finding: &Finding, found_by: FoundBy) -> Self {
        let (cause, evidence, class) = (&finding.cause, &finding.evidence, finding.class);
        let cited = cause.blame.clause(cause.standard).and_then(clause);
        let cited = cited.filter(|_| matches!(class, Class::Violation | Class::Dialect));
        let mut summary = sentence(finding);
        if let Some(clause) = cited {
            let title = cause.standard.title();
            summary += &format!(" {title}, {}: {}.", clause.section, clause.text);
        }
        if let Some(reading) = finding.other_reading {
            summary += &format!(" This is open to argument. {reading}");
        }
        let mut expect = finding.expect.clone();
        if let Class::Crash | Class::Hang = class {
            expect = Expect::default();
            expect.status = Status::Any;
        }
        let broken = cited.filter(|_| class == Class::Violation);
        let case = case_text(
            &evidence.program,
            expect,
            broken.map(|it| it.id.clone()),
            &summary,
        );
        if finding.is_long {
            summary += " Reduction stopped before it was small; --time allows more.";
        }
        let outcomes = [&evidence.expected, &evidence.actual];
        let mut record = Self {
            found_by: Some(found_by),
            cause: cause.blame.to_string(),
            rules: finding.rules.clone(),
            places: finding.places.clone(),
            // The place of a crash says more than what its input does.
            run: finding.run.clone().filter(|_| cause.crash_site.is_none()),
            triggers: finding.triggers.clone(),
            twin: cause
                .example
                .twin
                .as_ref()
                .map(|twin| Input::abridged(&twin.program)),
            standard: cause.standard,
            flaky: finding.is_flaky,
            class,
            summary,
            case,
            ..Self::new(target, finding.id(), &evidence.program, outcomes)
        };
        // Earlier releases kept the start of a long output, wherever the difference was.
        let mut former = record.clone();
        former.actual = Output::from(&evidence.actual);
        if evidence.actual.was_taken_for_an_error() {
            for class in [Class::Violation, Class::Unexplained] {
                (former.id, former.class) = (class.finding_id(&cause.blame), class);
                record.former.push(former.clone());
            }
        } else if former.actual != record.actual {
            record.former.push(former);
        }
        if let (Some(_), Some(site)) = (&cause.crash_site, cause.example.actual.former_crash_site())
        {
            let id = Cause::id_of_crash(&site);
            record.former.push(Self {
                id,
                ..record.clone()
            });
        }
        if let Some(blame) = finding
            .first_guess
            .map(Blame::Site)
            .filter(|it| *it != cause.blame && cause.crash_site.is_none())
        {
            let renamed = |form: &Self| Self {
                id: form.class.finding_id(&blame),
                cause: blame.to_string(),
                former: Vec::new(),
                ..form.clone()
            };
            record
                .former
                .extend(Vec::from_iter(record.forms().map(renamed)));
        }
        record
    }
}

/// What is wrong, after the first place at which the user's files do it.
fn sentence(finding: &Finding) -> String {
    let place = finding.places.first().map(|place| format!("{place}: "));
    place.unwrap_or_default() + &finding.cause.sentence()
}

/// The text of a case file that expects this of `program`. It is empty if the format cannot hold the case.
pub(crate) fn case_text(
    program: &Invocation,
    expect: Expect,
    clause: Option<String>,
    why: &str,
) -> String {
    let mut case = Case {
        name: "reproducer".into(),
        clauses: Vec::from_iter(clause),
        why: Some(why.into()),
        input: program.clone(),
        expect,
        ..Case::default()
    };
    case.input.read_back.clear();
    // The name of a UTF-8 locale depends on the machine.
    if (program.env.get("LC_ALL")).is_some_and(|name| name.ends_with(b"8")) {
        case.input.env.remove("LC_ALL");
        case.needs.push(Need::Utf8);
    }
    case_file::write(&[case]).unwrap_or_default()
}

impl CauseRecord {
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
            example: Some(ExampleRecord::of(&cause.example, cause.origin.clone())),
            also: Vec::from_iter(
                cause
                    .also
                    .iter()
                    .map(|(it, origin)| ExampleRecord::of(it, origin.clone())),
            ),
            needs_mode: matches!(cause.blame, Blame::Quirk(setting) if !cause.recordings.is_empty()
                && !Setting::of(setting.quirk, Dialect::gnu()).value.permitted),
            cases: cause.cases.clone(),
            untraced: cause.untraced.clone(),
            ..Self::default()
        }
    }

    /// With `finding` as its one finding, and as its example unless it has one of another input.
    pub(crate) fn shown_by(self, finding: &FindingRecord) -> Self {
        let example = match self.example {
            Some(own) if own.input != finding.input && own.input.stdin.after == 0 => own,
            own => ExampleRecord {
                twin: own.and_then(|own| own.twin),
                ..finding.example()
            },
        };
        Self {
            findings: vec![finding.id.clone()],
            example: Some(example),
            again: finding.again.clone(),
            ..self
        }
    }
}

impl ExampleRecord {
    /// `case` is the id of the one that it comes from.
    fn of(example: &Example, case: Option<String>) -> Self {
        let result = failed(&example.actual, &example.faults);
        Self {
            case,
            full: example.full.map(|stream| match stream {
                Stream::Stdout => "stdout".into(),
                Stream::Stderr => "stderr".into(),
            }),
            twin: (example.twin.as_ref()).map(|twin| Input::abridged(&twin.program)),
            ..Self::new(Input::abridged(&example.program), &result)
        }
    }
}
