//! Measures how many random mutants of the engine the suites catch. It needs cargo-mutants, to list them.
//!
//! ```text
//! cargo run --release --example mutants -- MUTANTS SEED
//! ```
//!
//! Each mutant is built as `m4ref` in a copy of the tree, and is a target like any other. A survivor
//! counts as missed unless `harmless.toml` says why no clause tells it from the engine.

mod sample;
mod tree;

use std::collections::BTreeMap;
use std::path::Path;
use std::{env, fs};

use anyhow::{Result, bail, ensure};
use m4check::judge::Rules;
use m4check::run::{CommandLine, Runner, Settings, Target};
use m4check::suites::manual::Manual;
use m4check::text::shell;
use m4check_cases::{Annotated, Case, embedded};

/// The cases that one dialect of the engine is held to.
struct Suite {
    rules: Rules,
    cases: Vec<Annotated<Case>>,
}

fn main() -> Result<()> {
    let args = Vec::from_iter(env::args().skip(1));
    let [count, seed] = &args[..] else {
        bail!("usage: mutants MUTANTS SEED");
    };
    let (count, seed): (usize, u64) = (count.parse()?, seed.parse()?);
    let reasons: BTreeMap<String, Vec<String>> = toml::from_str(include_str!("harmless.toml"))?;
    let harmless = Vec::from_iter(reasons.into_values().flatten());
    let copy = tree::copy()?;
    let mutants = sample::shuffled(copy.path(), seed)?;
    println!("{} mutants to draw from", mutants.len());

    let runner = Runner::new(Settings::default())?;
    let Some(m4ref) = tree::build(copy.path(), 0)? else {
        bail!("the engine does not build as it is");
    };
    let suites = suites(&runner, &m4ref)?;
    let (mut caught, mut excused, mut missed) = (0, 0, 0);
    for (id, mutant) in mutants {
        if caught + excused + missed == count {
            break;
        }
        let path = copy.path().join(&mutant.file);
        let source = fs::read_to_string(&path)?;
        fs::write(&path, mutant.applied_to(&source))?;
        let is_viable = tree::build(copy.path(), 0)?.is_some();
        fs::write(&path, source)?;
        if !is_viable {
            continue;
        }
        let (tally, word) = match first_failure(&runner, &suites) {
            Err(Stop::Failed(case)) => (&mut caught, format!("caught by {case}")),
            Err(Stop::Broke(error)) => return Err(error),
            Ok(()) if harmless.contains(&id) => (&mut excused, "harmless".into()),
            Ok(()) => (&mut missed, "MISSED".into()),
        };
        *tally += 1;
        println!("{id} {}: {word}", mutant.name);
    }
    let share = 100.0 * caught as f64 / (caught + missed).max(1) as f64;
    println!("{caught} caught, {missed} missed, {excused} harmless: {share:.1}% of the first two");
    Ok(())
}

/// Each suite with its target, less the cases that the engine as it is does not pass here.
fn suites(runner: &Runner, m4ref: &Path) -> Result<Vec<(Target, Suite)>> {
    let mut gnu = embedded::annotated_cases("gnu")?;
    if let Some(path) = Manual::find() {
        gnu.extend(Manual::read(&path)?.cases.into_iter().map(Annotated::from));
    }
    let posix = ["posix", "floors"].map(embedded::annotated_cases);
    let posix = Result::<Vec<_>, _>::from_iter(posix)?.concat();
    let mut suites = Vec::new();
    for (dialect, exact_diagnostics, cases) in [("posix", false, posix), ("gnu", true, gnu)] {
        let command = shell::join([m4ref.as_os_str().as_encoded_bytes(), b"--dialect"]);
        let command = CommandLine::parse(format!("{command} {dialect}").as_ref())?;
        let target = runner.examine(&[command])?.remove(0);
        let rules = Rules { exact_diagnostics };
        let passed = runner.map("", &cases, |case| passes(runner, &target, rules, case))?;
        let cases = cases.into_iter().zip(passed);
        let cases = Vec::from_iter(cases.filter_map(|(case, passed)| passed.then_some(case)));
        ensure!(!cases.is_empty(), "the engine passes no case as {dialect}");
        println!("{} cases for --dialect {dialect}", cases.len());
        suites.push((target, Suite { rules, cases }));
    }
    Ok(suites)
}

fn passes(runner: &Runner, target: &Target, rules: Rules, case: &Annotated<Case>) -> Result<bool> {
    let Ok(input) = case.invocation(runner.utf8_locale()) else {
        return Ok(false);
    };
    let mut target = target.clone();
    target.full = case.annotations.full;
    let outcome = runner.run(&target, &input)?;
    let is_fatal = outcome.crash().is_some() || outcome.hung();
    let is_refusal = case.may_refuse && !outcome.succeeded() && !outcome.stderr.is_empty();
    Ok(!is_fatal && (is_refusal || rules.faults(case, &outcome, &target.names()).is_empty()))
}

enum Stop {
    /// The id of a case.
    Failed(String),
    Broke(anyhow::Error),
}

fn first_failure(runner: &Runner, suites: &[(Target, Suite)]) -> Result<(), Stop> {
    for (target, Suite { rules, cases }) in suites {
        runner.map("", cases, |case| {
            match passes(runner, target, *rules, case).map_err(Stop::Broke)? {
                true => Ok(()),
                false => Err(Stop::Failed(case.id())),
            }
        })?;
    }
    Ok(())
}
