//! Confirms a diagnosis once more, and writes it down as a finding.

use m4check_cases::{Case, Expect, Need, Standard, Status, case_file, embedded};

use super::cause::Blame;
use super::diagnosis::Diagnosis;
use crate::fingerprint::Setting;
use crate::oracle::{Subject, Symptom};
use crate::outcome::Outcome;
use crate::report::{Class, Finding, Input, Output};
use crate::target::Error;

impl Diagnosis {
    /// The same for the same cause, in any run.
    pub fn id(&self) -> String {
        format!("{}-{}", self.class, self.cause).replace(" = ", "-")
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
        let (id, standard) = (self.id(), subject.oracle.standard);
        let folder = format!("findings/{}/{id}", subject.target.name);
        let (summary, clause) = self.summary(standard, actual);
        Ok(Some(Finding {
            target: subject.target.name.clone(),
            class: self.class,
            cause: self.cause.to_string(),
            rules: Vec::new(),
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

    /// What happens, and the id of the clause if the summary cites one.
    fn summary(&self, standard: Standard, actual: &Outcome) -> (String, Option<String>) {
        let what = match &self.symptom {
            Symptom::Crash(how) => format!("It {how}"),
            Symptom::Hang => format!("It {}", actual.ending),
            Symptom::Status => format!(
                "It {} where the reference {}",
                actual.ending, self.expected.run.outcome.ending
            ),
            Symptom::Stdout => "Its standard output differs".into(),
            Symptom::Stderr if actual.stderr.is_empty() => {
                "It wrote nothing to standard error".into()
            }
            Symptom::Stderr => "Its standard error differs".into(),
        };
        let catalogue = embedded::clauses(standard).unwrap_or_default();
        let clause = catalogue
            .into_iter()
            .find(|it| Some(&*it.id) == self.cause.clause(standard));
        let clause = clause.filter(|_| matches!(self.class, Class::Violation | Class::Dialect));
        let mut summary = match self.cause {
            Blame::Quirk(Setting { quirk, value }) => {
                format!("{what}. As to {}, it {}.", quirk.summary, value.summary)
            }
            Blame::Hazard(hazard) => format!("{what}, where {}.", hazard.summary()),
            Blame::Clause(_) => format!("{what}."),
        };
        if let Some(clause) = &clause {
            let lead = if let Blame::Clause(_) = self.cause {
                "The nearest clause is "
            } else {
                ""
            };
            summary += &format!(
                " {lead}{}, {}: {}.",
                standard.title(),
                clause.section,
                clause.text
            );
        }
        (summary, clause.map(|clause| clause.id))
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
