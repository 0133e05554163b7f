//! Writes divergences down as findings, and words the causes that only recordings show.

use m4check_cases::{Case, Expect, Standard, Status, case_file};
use m4ref::{Dialect, Event, Hazard, Place};

use super::trial::{Evidence, Symptom};
use super::{Inquiry, Pair, blamed, shrink};
use crate::report::{Cause, CauseKind, Class, Example, Finding, Input, Output, Report};
use crate::run::recording::Consumer;
use crate::run::reference::Engine;
use crate::run::target::Target;
use crate::triage::cause::{Blame, Site};

impl Inquiry<'_> {
    /// Adds a finding and a cause to `report` for each divergence of `target`.
    pub fn record(mut self, target: &Target, report: &mut Report) {
        for found in std::mem::take(&mut self.found) {
            let (mut cause, Some(evidence)) = (found.cause, found.evidence) else {
                continue;
            };
            let (class, is_small) = (evidence.class(), shrink::is_small(&evidence.program));
            let id = format!("{class}-{}", cause.id.trim_start_matches("crash-"));
            let folder = format!("findings/{}/{id}", target.name);
            let rest = if is_small {
                ""
            } else {
                " Reduction stopped before it was small; --time allows more."
            };
            if let Some(place) = found.places.first() {
                cause.summary = format!("{place}: {}", cause.summary);
            }
            let finding = Finding {
                target: target.name.clone(),
                cause: cause.id.clone(),
                reproducer: format!("{folder}/input.m4"),
                summary: format!("{}{rest}", cause.summary),
                again: Finding::command(target, &evidence.program, &folder),
                case: evidence.case(&cause.summary),
                places: found.places,
                class,
                id,
                ..evidence.finding()
            };
            cause.findings.push(finding.id.clone());
            cause.again.clone_from(&finding.again);
            cause.example = is_small.then(|| Example::from(&finding));
            report.findings.push(finding);
            report.add_cause(cause);
        }
    }
}

impl Evidence {
    /// The input and the two outcomes, as a finding holds them.
    pub(super) fn finding(&self) -> Finding {
        Finding {
            class: match self.symptom {
                Symptom::Crash(_) => Class::Crash,
                Symptom::Hang => Class::Hang,
                _ => Class::Unexplained,
            },
            standard: Standard::Gnu,
            input: Input::whole(&self.program),
            expected: Output::from(&self.expected),
            actual: Output::from(&self.actual),
            ..Finding::default()
        }
    }

    /// The target is at fault only where POSIX defines the result, and the build's own m4 gave that.
    fn class(&self) -> Class {
        let class = self.finding().class;
        if class != Class::Unexplained || !shrink::is_small(&self.program) {
            return class;
        }
        let (mut has_hazard, mut is_cut_short) = (false, false);
        let observer = |event, _: Place<'_>| match event {
            // Reduction takes the last newline away, which excuses nothing and proves nothing.
            Event::Hazard(Hazard::NoFinalNewline) => is_cut_short = true,
            Event::Hazard(_) => has_hazard = true,
            _ => {}
        };
        let seen = Engine::with_steps(Dialect::posix(), 1_000_000).watch(&self.program, observer);
        let is_required = seen.outcome.succeeded()
            && self.expected.succeeded()
            && seen.outcome.stdout == self.expected.stdout;
        match (
            has_hazard,
            is_required && !is_cut_short && !seen.requests.runs_command,
        ) {
            (true, _) => Class::Dialect,
            (false, true) => Class::Violation,
            (false, false) => Class::Unexplained,
        }
    }

    /// A case file that fails for as long as the target does this.
    fn case(&self, summary: &str) -> String {
        let expect = match self.expected.succeeded() {
            true => Expect {
                stdout: vec![self.expected.stdout.clone()],
                files_after: self.expected.files.clone(),
                ..Expect::default()
            },
            false => Expect {
                status: Status::Nonzero,
                ..Expect::default()
            },
        };
        let case = Case {
            name: "reproducer".into(),
            why: Some(summary.into()),
            input: self.program.clone(),
            expect,
            ..Case::default()
        };
        case_file::write(&[case]).unwrap_or_default()
    }
}

/// `cause`, reworded for a target that does not describe itself as Autoconf requires.
pub(super) fn self_description(consumer: Option<Consumer>, cause: Cause) -> Cause {
    let (id, summary) = match consumer {
        Some(Consumer::Help) => (
            "help-lacks-reload-state",
            "Its --help does not mention reload-state, by which Autoconf knows an m4 that it can use.",
        ),
        _ => (
            "dumpdef-lists-no-builtins",
            "A bare dumpdef does not list the builtins as `name:` on standard error, where Autoconf reads them.",
        ),
    };
    Cause {
        id: id.into(),
        summary: summary.into(),
        kind: CauseKind::Rule,
        ..cause
    }
}

/// The cause of `evidence`, which is a trial of the builtin `name` with a command of ours.
pub(super) fn shell_cause(pair: Pair<'_>, name: &'static str, evidence: &Evidence) -> Cause {
    let is_copied = bstr::ByteSlice::contains_str(&evidence.actual.stdout[..], name);
    let blame = match is_copied {
        true => Blame::MissingBuiltin(name),
        false => Blame::Site(Site::Builtin(name)),
    };
    blamed(pair, &blame, &evidence.symptom)
}
