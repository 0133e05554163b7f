//! Confirms a diagnosis once more, and writes it down as a finding.

use m4check_cases::{Case, Expect, Need, Standard, Status, case_file};
use m4ref::{Dialect, PRESETS};
use sha2::{Digest, Sha256};

use super::diagnosis::Diagnosis;
use crate::judge::oracle::{Subject, Symptom};
use crate::report::{Class, Finding, Input, Output};
use crate::run::outcome::Outcome;
use crate::run::target::Error;
use crate::triage::cause::{Blame, clause};

impl Diagnosis {
    /// The same for the same cause, in any run.
    pub fn id(&self) -> String {
        format!("{}-{}", self.class, self.blame).replace(" = ", "-")
    }

    /// The finding, unless the symptom fails to show under the runner's full patience.
    pub fn confirmed(&self, subject: &Subject<'_>) -> Result<Option<Finding>, Error> {
        let mut outcomes = Vec::new();
        // A hang has been run twice already by the time that the runner admits it.
        for _ in 0..if self.symptom == Symptom::Hang {
            1
        } else {
            1 + self.tries
        } {
            outcomes.push(subject.confirm(&self.expected)?);
        }
        let shows = |outcome: &&Outcome| {
            subject.symptom(&self.expected, outcome).as_ref() == Some(&self.symptom)
        };
        let Some(actual) = outcomes.iter().find(shows) else {
            return Ok(None);
        };
        let differs =
            |other: &Outcome| (&other.stdout, other.ending) != (&actual.stdout, actual.ending);
        let site = actual.crash_site().filter(|_| self.class == Class::Crash);
        let id = site.map_or_else(|| self.id(), |site| crash_id(&site));
        let standard = subject.oracle.standard;
        let folder = format!("findings/{}/{id}", subject.target.name);
        let (summary, clause) = self.summary(standard);
        Ok(Some(Finding {
            target: subject.target.name.clone(),
            class: self.class,
            cause: self.blame.to_string(),
            rules: self.touched(),
            reproducer: format!("{folder}/input.m4"),
            standard,
            input: Input::whole(self.expected.program()),
            expected: Output::from(&self.expected.run.outcome),
            actual: Output::from(actual),
            again: Finding::command(subject.target, self.expected.program(), &folder),
            case: self.case(&summary, clause),
            flaky: self.tries > 1 || outcomes.iter().any(differs),
            summary,
            id,
            ..Finding::default()
        }))
    }

    /// The ids of the rules that the reproducer applies. A quirk that a released preset has always had its
    /// own id, and with no rules its finding answers to no other.
    fn touched(&self) -> Vec<String> {
        let mut released = PRESETS.into_iter().filter_map(Dialect::preset);
        match self.blame {
            Blame::Quirk(it) if released.any(|preset| it.quirk.value_in(&preset) == it.value) => {
                Vec::new()
            }
            Blame::Hazard(_) => Vec::new(),
            _ => self.expected.run.rule_ids(),
        }
    }

    /// What happens, and the id of the clause if the summary cites one.
    fn summary(&self, standard: Standard) -> (String, Option<String>) {
        let mut summary = self.blame.sentence(&self.symptom);
        let cited = self.blame.clause(standard).and_then(clause);
        let cited = cited.filter(|_| matches!(self.class, Class::Violation | Class::Dialect));
        if let Some(clause) = cited.filter(|it| !summary.contains(&it.text)) {
            summary += &format!(
                " {}, {}: {}.",
                standard.title(),
                clause.section,
                clause.text
            );
        }
        if let (Class::Dialect, Some(reading)) = (self.class, self.other_reading(standard)) {
            summary += &format!(" This is open to argument. {reading}");
        }
        (summary, cited.map(|clause| clause.id.clone()))
    }

    /// A case file that fails for as long as the target does this.
    fn case(&self, summary: &str, clause: Option<String>) -> String {
        let mut case = Case {
            name: "reproducer".into(),
            clauses: Vec::from_iter(clause.filter(|_| self.class == Class::Violation)),
            why: Some(summary.into()),
            ..self.expected.case.clone()
        };
        if let Class::Crash | Class::Hang = self.class {
            case.expect = Expect {
                status: Status::Any,
                ..Expect::default()
            };
        }
        if case.input.env.remove("LC_ALL").is_some() {
            case.needs.push(Need::Utf8);
        }
        case_file::write(&[case]).unwrap_or_default()
    }
}

/// The id of a crash whose place is known. One place is one fault, whatever input leads there.
fn crash_id(site: &str) -> String {
    let [a, b, c, d, ..]: [u8; 32] = Sha256::digest(site).into();
    format!("crash-at-{:08x}", u32::from_be_bytes([a, b, c, d]))
}
