//! Measures how often one m4 prints what another prints, such as a preset and the m4 that it imitates.
//!
//! ```text
//! cargo run --release --example imitation -- om4 'm4ref --dialect bsd' 10000 [FIRST-SEED [MANUAL]...]
//! ```
//!
//! Only programs that the first m4 finishes cleanly count: status 0 and nothing on standard error.
//! Generated programs are those of `m4check fuzz`, for POSIX and for GNU in turn, less those that run
//! away. Each MANUAL is an edition of the GNU manual, whose examples are compared too. The figures
//! go to standard output, and each disagreement to standard error.

use std::env;

use anyhow::{Result, bail};
use m4check::program::generator;
use m4check::run::{CommandLine, Error, Runner, Settings, Target, reference};
use m4check::suites::manual::Manual;
use m4check_cases::{Case, Invocation, Standard, embedded};
use m4ref::{Dialect, Limits};

const BATCH: u64 = 500;

fn main() -> Result<()> {
    let args = Vec::from_iter(env::args().skip(1));
    let [real, imitation, count, rest @ ..] = &args[..] else {
        bail!("usage: imitation REAL-COMMAND IMITATING-COMMAND PROGRAMS [FIRST-SEED [MANUAL]...]");
    };
    let count: usize = count.parse()?;
    let mut seed = rest.first().map_or(Ok(0), |seed| seed.parse())?;
    let runner = Runner::new(Settings::default())?;
    let commands = [
        CommandLine::parse(real.as_ref())?,
        CommandLine::parse(imitation.as_ref())?,
    ];
    let pair = runner.examine(&commands)?;
    let compare = |programs: &[(String, Invocation)]| {
        let verdicts = runner.map("", programs, |(name, input)| {
            agree(&runner, &pair, name, input)
        });
        verdicts.map(|verdicts| Vec::from_iter(verdicts.into_iter().flatten()))
    };

    let inputs = |cases: &[Case]| {
        let input = |case: &Case| Some((case.id(), case.invocation(runner.utf8_locale()).ok()?));
        Vec::from_iter(cases.iter().filter_map(input))
    };
    let cases = [embedded::cases("posix")?, embedded::cases("gnu")?].concat();
    report("built-in cases", &compare(&inputs(&cases))?);
    for path in rest.iter().skip(1) {
        let manual = Manual::read(path.as_ref())?;
        report(&manual.description, &compare(&inputs(&manual.cases))?);
    }

    let mut verdicts = Vec::new();
    while verdicts.len() < count {
        let programs = (seed..seed + BATCH).map(|seed| {
            let standard = Standard::ALL[seed as usize % 2];
            (format!("seed {seed}"), generator::from_seed(seed, standard))
        });
        let found = compare(&Vec::from_iter(
            programs.filter(|(_, program)| ends(program)),
        ))?;
        if found.is_empty() {
            bail!("{real} finishes no program cleanly");
        }
        verdicts.extend(found);
        seed += BATCH;
    }
    report("generated programs", &verdicts[..count]);
    Ok(())
}

/// A program that runs away in any dialect would only cost a timeout.
fn ends(program: &Invocation) -> bool {
    let mut limits = Limits::default();
    limits.steps = 20_000;
    reference::run_within(Dialect::gnu(), limits, program)
        .limit
        .is_none()
}

/// What came of one program.
#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Same,
    Differs,
    /// The real m4 does not print the same in a second run, so nothing could match it.
    Varies,
}

/// `None` if the real m4 does not finish cleanly.
fn agree(
    runner: &Runner,
    pair: &[Target],
    name: &str,
    input: &Invocation,
) -> Result<Option<Verdict>, Error> {
    let time = runner.settings().timeout;
    let real = runner.run_once(&pair[0], input, time)?;
    if !real.succeeded() || !real.stderr.is_empty() {
        return Ok(None);
    }
    let imitated = runner.run_once(&pair[1], input, time)?.stdout;
    if imitated == real.stdout {
        return Ok(Some(Verdict::Same));
    } else if runner.run_once(&pair[0], input, time)?.stdout != real.stdout {
        return Ok(Some(Verdict::Varies));
    }
    eprintln!(
        "{name}: {input:?}\n  real {:?}\n  ours {imitated:?}",
        real.stdout
    );
    Ok(Some(Verdict::Differs))
}

fn report(what: &str, verdicts: &[Verdict]) {
    let count = |wanted| {
        verdicts
            .iter()
            .filter(|&&verdict| verdict == wanted)
            .count()
    };
    let (same, all, steady) = (
        count(Verdict::Same),
        verdicts.len(),
        verdicts.len() - count(Verdict::Varies),
    );
    let [of_all, of_steady] = [all, steady].map(|whole| 100.0 * same as f64 / whole.max(1) as f64);
    println!(
        "{what}: {same} of {all}, {of_all:.1}%; {of_steady:.1}% of the {steady} on which the real m4 agrees with itself"
    );
}
