//! Checks what a cause says by running its example and its twin again.

use anyhow::{Context, Result, ensure};
use m4check::report::{CauseRecord, ExampleRecord, Excerpt, Input};
use m4check::run::{Outcome, Runner, Target, reference};
use m4check_cases::{Invocation, Step, Stream};
use m4ref::Dialect;

/// An error says which statement of `cause` is not true of `target`. An input that the report has cut short is left out.
pub fn check(runner: &Runner, target: &Target, cause: &CauseRecord) -> Result<()> {
    let example = cause.example.as_ref().context("it has no example")?;
    for example in cause.also.iter().chain([example]) {
        let Some(input) = invocation(&example.input) else {
            continue;
        };
        let stream = |name: &str| {
            if name == "stdout" {
                Stream::Stdout
            } else {
                Stream::Stderr
            }
        };
        let target = target.with_failing_stream(example.full.as_deref().map(stream));
        check_example(example, &runner.run(&target, &input)?)?;
    }
    if let Some(twin) = example.twin.as_ref().and_then(invocation) {
        let outcome = runner.run(target, &twin)?;
        let agrees = |dialect| {
            let expected = reference::run(dialect, &twin).outcome;
            // POSIX does not say what is printed after an error.
            expected.succeeded() == outcome.succeeded()
                && (!expected.succeeded() || expected.stdout == outcome.stdout)
        };
        ensure!(outcome.crash().is_none(), "the twin crashes");
        let is_gnus = |id: &String| id.starts_with("gnu/") || id.starts_with("manual/");
        let dialect = if example.case.iter().any(is_gnus) {
            Dialect::gnu()
        } else {
            Dialect::posix()
        };
        ensure!(agrees(dialect), "the twin fails: {outcome:?}");
    }
    Ok(())
}

fn check_example(example: &ExampleRecord, outcome: &Outcome) -> Result<()> {
    let ending = outcome.describe_ending();
    ensure!(
        example.reason.is_some() || !example.mismatches.is_empty(),
        "the example shows no failure"
    );
    let is_same_end =
        |reason: &String| *reason == ending || (outcome.hung() && reason.starts_with("ran past"));
    ensure!(
        example.reason.iter().all(is_same_end),
        "the example {ending}"
    );
    for mismatch in &example.mismatches {
        let is_true = match (mismatch.what.as_str(), &mismatch.actual) {
            ("status", _) => mismatch.problem.starts_with(&ending),
            ("stdout", Some(actual)) => outcome.stdout.get(actual.before..).is_some_and(|rest| {
                rest.starts_with(&actual.text) && rest.len() == actual.text.len() + actual.after
            }),
            // The text of a message is stored with the target's name made plain.
            ("stderr", actual) => {
                outcome.stderr.is_empty() == actual.as_ref().is_none_or(|it| it.text.is_empty())
            }
            _ => true,
        };
        ensure!(
            is_true && (mismatch.expected.is_none() || mismatch.expected != mismatch.actual),
            "not so: {mismatch:?}, but {outcome:?}"
        );
    }
    Ok(())
}

fn invocation(input: &Input) -> Option<Invocation> {
    let whole =
        |excerpt: &Excerpt| (excerpt.before + excerpt.after == 0).then(|| excerpt.text.clone());
    let files = input
        .files
        .iter()
        .map(|(name, file)| Some((name.clone(), whole(file)?)));
    let setup = input.setup.iter().map(|run| {
        Some(Step {
            args: run.args.clone(),
            stdin: whole(&run.stdin)?,
        })
    });
    Some(Invocation {
        args: input.args.clone(),
        stdin: whole(&input.stdin)?,
        files: files.collect::<Option<_>>()?,
        env: input.env.clone(),
        setup: setup.collect::<Option<_>>()?,
        read_back: Vec::new(),
    })
}
