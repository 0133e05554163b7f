//! Holds an outcome against what a case expects.
//!
//! The judge knows nothing of how an outcome came about, so it serves a real target and the reference
//! alike. It forgives what is not the m4's doing: the name that it was installed under, and a shell that
//! announces a killed command.

mod diagnostics;
pub mod distortion;
pub mod fingerprint;
mod garbage;
mod noise;
mod oracle;
mod policy;
mod sync_lines;
mod twin;

use std::borrow::Cow;

use bstr::ByteSlice;
use m4check_cases::{Case, Expect, Standard, Text};

use crate::run::{Consumer, Outcome};
pub(crate) use distortion::{Distortion, each_with_others};
pub use fingerprint::{Fingerprint, Reading, Setting, probes};
pub(crate) use fingerprint::{OUT_OF_TIME, account, differences};
pub(crate) use garbage::is_garbled;
pub(crate) use noise::{kills_a_command, prints_its_name};
pub(crate) use oracle::{
    Doubt, LARGEST_PROGRAM, Oracle, Prediction, Ruling, Subject, Symptom, Trait, Traits,
    UNPREDICTABLE, built_in_cases, built_in_programs, clause, lacks_final_newline,
    left_open_in_gnu, nearest_hazard, other_reading, program_of,
};
pub(crate) use policy::{Conclusion, Observation, Policy};
pub(crate) use twin::{is_large, twin_of};

/// The suite of sizes that real software needs. It decides no standard, but runs beside each.
pub const FLOORS_SUITE: &str = "floors";

/// How strictly to judge.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rules {
    /// The wording of a diagnostic counts, and not only its presence.
    pub exact_diagnostics: bool,
}

/// An expectation that was not met.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    /// `stdout`, `stderr`, `status`, `setup`, or `file NAME`.
    pub what: String,
    /// What is wrong, as a phrase that can stand alone.
    pub problem: String,
    /// The text that was expected, if it is an exact one.
    pub expected: Option<Text>,
    /// The text that was found.
    pub actual: Option<Text>,
}

impl Fault {
    fn new(what: &str, problem: String, actual: Option<&[u8]>) -> Self {
        Self {
            what: what.into(),
            problem,
            expected: None,
            actual: actual.map(Text::from),
        }
    }

    fn difference(what: &str, expected: &[u8], actual: &[u8]) -> Self {
        Self {
            expected: Some(expected.into()),
            ..Self::new(what, format!("{what} differs"), Some(actual))
        }
    }
}

impl Rules {
    /// Every way in which `outcome` falls short of `case`: none if it passes. `names` are those that
    /// the m4 may call itself by, besides `m4`.
    pub fn faults(self, case: &Case, outcome: &Outcome, names: &[Vec<u8>]) -> Vec<Fault> {
        let faults = self.faults_as_is(case, outcome);
        // Only a failure is cleaned up, so that mistaking real output for noise can never cause one.
        if faults.is_empty() {
            return faults;
        }
        let outcome = noise::remove(&case.input, outcome, names);
        match Consumer::view(case, &outcome) {
            Some((case, outcome)) => self.faults_as_is(&case, &outcome),
            None => self.faults_as_is(case, &outcome),
        }
    }

    fn faults_as_is(self, case: &Case, outcome: &Outcome) -> Vec<Fault> {
        if outcome.setup_failed {
            let problem = format!("a run that prepares the case {}", outcome.ending);
            return vec![Fault::new("setup", problem, None)];
        }
        let expect = &case.expect;
        let mut faults = stdout_faults(expect, &outcome.stdout);
        faults.extend(self.stderr_faults(case, &outcome.stderr));
        for (name, expected) in &expect.files_after {
            let what = format!("file {name}");
            faults.extend(match outcome.files.get(name) {
                None => Some(Fault::new(&what, format!("{what} was not written"), None)),
                Some(actual) if actual != expected => {
                    Some(Fault::difference(&what, expected, actual))
                }
                Some(_) => None,
            });
        }
        if !(outcome.status()).is_some_and(|status| expect.status.accepts(status)) {
            let problem = format!("{}, but {} is required", outcome.ending, expect.status);
            faults.push(Fault::new("status", problem, None));
        }
        faults
    }

    fn stderr_faults(self, case: &Case, stderr: &[u8]) -> Vec<Fault> {
        let expect = &case.expect;
        let mut faults = Vec::new();
        if let Some(expected) = &expect.stderr {
            let (expected, actual) = (comparable(expect, expected), comparable(expect, stderr));
            if self.exact_diagnostics && expected != actual {
                faults.push(Fault::difference("stderr", &expected, &actual));
            } else if !diagnostics::match_loosely(&case.input, &expected, &actual) {
                let mut fault = Fault::difference("stderr", &expected, &actual);
                if expected.contains_str("m4:") {
                    fault.problem += ", the wording of diagnostics aside";
                }
                faults.push(fault);
            }
        }
        match (expect.diagnostic, stderr.is_empty()) {
            (Some(true), true) => {
                let problem = "no diagnostic was written to stderr".into();
                faults.push(Fault::new("stderr", problem, None));
            }
            (Some(false), false) => {
                let problem = "stderr is not empty".into();
                faults.push(Fault::new("stderr", problem, Some(stderr)));
            }
            _ => {}
        }
        let (wanted, unwanted) = (&expect.stderr_contains, &expect.stderr_lacks);
        faults.extend(content_faults("stderr", stderr, wanted, unwanted));
        faults
    }
}

fn stdout_faults(expect: &Expect, stdout: &[u8]) -> Vec<Fault> {
    let mut faults = Vec::new();
    let actual = comparable(expect, stdout);
    let mut allowed = expect.stdout.iter().map(|text| comparable(expect, text));
    if let Some(first) = allowed.clone().next()
        && !allowed.any(|expected| expected == actual)
    {
        let mut fault = Fault::difference("stdout", &first, &actual);
        if expect.stdout.len() > 1 {
            let count = expect.stdout.len();
            fault.problem = format!("stdout is none of the {count} allowed; against the first");
        }
        faults.push(fault);
    }
    let fault = |problem| Fault::new("stdout", problem, Some(stdout));
    if let Some(pattern) = &expect.stdout_matches
        && !pattern.is_match(stdout)
    {
        faults.push(fault(format!("stdout does not match {}", pattern.as_str())));
    }
    let misplaced = (expect.stdout_lines.iter()).filter_map(|line| sync_lines::check(stdout, line));
    faults.extend(misplaced.map(fault));
    let (wanted, unwanted) = (&expect.stdout_contains, &expect.stdout_lacks);
    faults.extend(content_faults("stdout", stdout, wanted, unwanted));
    faults
}

fn content_faults(what: &str, stream: &[u8], wanted: &[Text], unwanted: &[Text]) -> Vec<Fault> {
    let missing = wanted.iter().filter(|text| !stream.contains_str(text));
    let present = unwanted.iter().filter(|text| stream.contains_str(text));
    (missing.map(|text| format!("{what} lacks {}", cite(text))))
        .chain(present.map(|text| format!("{what} must not contain {}", cite(text))))
        .map(|problem| Fault::new(what, problem, Some(stream)))
        .collect()
}

/// The start of `text`, in quotes, for use in a sentence.
fn cite(text: &[u8]) -> String {
    const LONGEST: usize = 80;
    match text.get(..LONGEST) {
        Some(start) if text.len() > LONGEST => format!("{:?}...", start.as_bstr()),
        _ => format!("{:?}", text.as_bstr()),
    }
}

/// `text` without what the case says does not count.
fn comparable<'a>(expect: &Expect, text: &'a [u8]) -> Cow<'a, [u8]> {
    if !expect.ignore_trailing_blanks {
        return text.into();
    }
    let lines = text.split_str("\n");
    let trimmed = lines.map(|line| line.trim_end_with(|c| c == ' ' || c == '\t'));
    bstr::join("\n", trimmed).into()
}

/// The standard that the cases of `suite` decide, if they decide one.
pub(crate) fn standard_of(suite: &str) -> Option<Standard> {
    let has_it = |standard: &Standard| standard.suites().contains(&suite);
    Standard::ALL.into_iter().find(has_it)
}

#[cfg(test)]
mod tests;
