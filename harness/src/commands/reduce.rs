//! Shrinks a user's program on which a target diverges.

use std::path::Path;
use std::time::Duration;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use m4check_cases::{Case, Invocation, Standard, Status, Text, case_file};

use crate::judge::{Policy, Rules};
use crate::program::{Budget, arguments, defuse, is_contained};
use crate::report::{CaseResult, FoundBy, Report, Skip, Verdict, skipped};
use crate::run::{Relocation, Runner, Target, gather, reference, saved};
use crate::system::files::relative;
use crate::text::terminal;
use crate::triage::{
    CauseFinder, Class, DivergenceSearch, FailedCase, Finding, Matchup, Origin, Reproducer,
};

/// The suite of the input, in the report.
pub const SUITE: &str = "reduce";
/// The runs spent on one target. A compiled m4 needs about five minutes for them.
const RUNS: usize = 120_000;
/// Why nothing is known of a program that could not be given to a target as it is.
const ONLY_A_COPY_WAS_RUN: &str = "it starts a shell or leaves its directory, so only a copy without that was run, which does not diverge";

/// Programs with their files, and how the paths of those were moved.
pub struct Reducible(Vec<Invocation>, Relocation);

impl Reducible {
    /// The program in `file` with the options `args`, or the recordings that it holds.
    pub fn read(file: &Path, args: Vec<Text>) -> Result<Self> {
        let name = file.display();
        let text = fs::read(file).with_context(|| format!("cannot read {name}"))?;
        if saved::is_recording(&text) {
            ensure!(
                args.is_empty(),
                "{name} holds recordings, which have their own options"
            );
            let cases = case_file::parse(file, &text)?;
            let programs = cases.iter().filter_map(|case| case.invocation(None).ok());
            return Ok(Self(programs.collect(), Relocation::default()));
        }
        let mut given = Invocation::of(text);
        given.args.clone_from(&args);
        let stdin = (!arguments::read_stdin(&args)).then(|| "-".into());
        let (whole, relocation) =
            gather(args.into_iter().chain(stdin).collect(), given.stdin.clone())
                .with_context(|| format!("cannot reduce {name}"))?;
        let program = if is_one_text(&whole) { given } else { whole };
        Ok(Self(vec![program], relocation))
    }

    /// Whether it has to be respelt before it is safe to cut up.
    pub fn needs_copy(&self) -> bool {
        self.0.iter().any(|program| defused(program) != *program)
    }
}

/// What to reduce, and how.
pub struct ReducePlan<'a> {
    pub input: Reducible,
    pub file: &'a Path,
    pub standard: Standard,
    pub rules: Rules,
    /// How long to spend, if the user has said.
    pub time: Option<Duration>,
}

impl ReducePlan<'_> {
    /// Adds to `report` what is found on `target`, and a result for the input. `smallest` keeps a reduction that an error cuts short.
    pub fn reduce(
        &self,
        runner: &Runner,
        target: &Target,
        smallest: &mut Option<Invocation>,
        report: &mut Report,
    ) -> Result<()> {
        let finder = CauseFinder::new(runner, target, self.rules)?;
        finder.fingerprint.record(target, report);
        let budget = Budget::of_time_or(self.time, RUNS);
        let mut search = DivergenceSearch::new(runner, self.standard, budget, terminal::spinner());
        let mut case = Case {
            suite: SUITE.into(),
            ..Case::default()
        };
        case.expect.status = Status::Any;
        let mut unknown = None;
        let examined = self.input.0.iter().try_for_each(|program| {
            case.input.clone_from(program);
            // A single text has no line to be located first. In other programs, the standard's
            // expectations come second, and find what a comparison of outputs does not.
            let (known, is_one_text) = (search.findings.len(), is_one_text(program));
            for locates in [!is_one_text, is_one_text] {
                if search.findings.len() == known {
                    unknown = unknown.or(match locates {
                        true => self.locate(&finder, &case, &mut search)?,
                        false => self.explain(&finder, program, smallest, &mut search.findings)?,
                    });
                }
            }
            anyhow::Ok(())
        });
        let name = self.file.file_name().unwrap_or_default().display();
        let (id, findings) = (format!("{SUITE}/{name}"), &mut search.findings);
        for cause in findings.iter_mut().map(|it| &mut it.cause) {
            cause.cases.clear();
        }
        let first_fault = findings.iter_mut().find(|it| it.class != Class::Dialect);
        let has_fault = first_fault
            .map(|it| it.cause.cases.push(id.clone()))
            .is_some();
        report.add_findings(target, findings, FoundBy::Reduce);
        examined?;
        let mut result = match unknown {
            Some(why) if findings.is_empty() => skipped(Skip::Untested, why.into()),
            _ => CaseResult::default(),
        };
        if !findings.is_empty() {
            result.verdict = if has_fault {
                Verdict::Fail
            } else {
                Verdict::Observed
            };
        }
        (result.target, result.suite, result.case) = (target.name.clone(), SUITE.into(), id);
        report.results.push(result);
        Ok(())
    }

    /// Looks for each difference in output, and the line that it comes from. Says why, if the case itself could not be checked.
    fn locate(
        &self,
        finder: &CauseFinder<'_>,
        case: &Case,
        search: &mut DivergenceSearch<'_>,
    ) -> Result<Option<&'static str>> {
        let here = env::current_dir()?;
        let rename = |file: &str| match file {
            "stdin" => self.file.display().to_string(),
            _ => relative(&here.join(self.input.1.original(file)), &here),
        };
        let required = |standard| finder.subject(standard).oracle.required;
        let run = reference::run(required(self.standard), &case.input);
        // A program that was written for GNU m4 may make no sense to any other.
        let makes_sense = run.outcome.succeeded() || run.hazards.is_empty();
        let mut matchup = Matchup::new(finder, Policy::OUTPUT);
        matchup.dialect = required(if makes_sense {
            self.standard
        } else {
            Standard::Gnu
        });
        matchup.runs_copy = !matchup.engine().run(&case.input).is_harmless();
        matchup.rename = &rename;
        let has_hung = false;
        search.examine(matchup, FailedCase { case, has_hung }, Origin::User)?;
        Ok(matchup.runs_copy.then_some(ONLY_A_COPY_WAS_RUN))
    }

    /// Holds a copy of `program` to all that the standard expects of it. Says why, if that ended without an answer.
    fn explain(
        &self,
        finder: &CauseFinder<'_>,
        program: &Invocation,
        smallest: &mut Option<Invocation>,
        findings: &mut Vec<Finding>,
    ) -> Result<Option<&'static str>> {
        let (strict, given) = (
            finder.subject_for_given(self.standard).strict(),
            defused(program),
        );
        ensure!(
            !is_one_text(program) || strict.predict(&given).is_some(),
            "the reference has no one result for it: it must end quickly, stay in its directory, and \
             not show the value of mkstemp, maketemp or __program__"
        );
        // A copy that is spelt in another way may diverge where the original does not.
        let original = strict
            .oracle
            .predict_given(program)
            .filter(|_| given != *program);
        if original.is_some() && Reproducer::repeat(&strict, original)?.is_none() {
            return Ok(None);
        }
        let mut copy = given.clone();
        let diagnosis = finder.explain_run(
            &mut copy,
            self.standard,
            Budget::of_time_or(self.time, RUNS),
        );
        *smallest = Some(copy).filter(|it| *it != given);
        let Some(diagnosis) = diagnosis? else {
            return Ok(None);
        };
        let mut finding = diagnosis.confirmed(&strict)?;
        finding
            .iter_mut()
            .try_for_each(|finding| finding.cause.find_twin(&strict))?;
        let is_gone = finding.is_none();
        findings.extend(finding);
        Ok(is_gone.then_some("it diverged, and then could not be made to again"))
    }
}

fn defused(program: &Invocation) -> Invocation {
    let mut copy = program.clone();
    defuse(&mut copy);
    copy
}

fn is_one_text(program: &Invocation) -> bool {
    program.files.is_empty() && is_contained(&defused(program))
}
