//! Compares the engine with GNU M4 1.4.19 on generated programs: standard output, standard error and
//! status, byte for byte.
//!
//! ```text
//! cargo run --release --example differential -- m4 200000 [FIRST-SEED]
//! ```
//!
//! Unlike `m4check fuzz`, this never steers away from a difference that it has seen, and it runs the
//! engine with no observer, as the `m4ref` command does. Each difference must be one of [`KNOWN`]; any
//! other is printed, and makes the status 1.

use std::collections::BTreeMap;
use std::env;
use std::process::ExitCode;

use anyhow::{Result, bail};
use bstr::ByteSlice;
use m4check::outcome::{Ending, Outcome};
use m4check::reduce::reduce;
use m4check::target::{CommandLine, Error, Runner, Settings, Target};
use m4check::{generator, reference};
use m4check_cases::{Invocation, Standard, Text};
use m4ref::{Dialect, Limits, M4, MemoryHost};

const BATCH: u64 = 2000;

/// Changes a program so that it no longer meets one of GNU m4's bugs.
type Avoid = fn(&mut Invocation);

/// A difference is put down to one of these only if the two agree once it is avoided.
const KNOWN: [(&str, Avoid); 2] = [
    ("GNU drops NUL bytes and the text after them", |program| {
        generator::sources_mut(program).for_each(|text| *text = text.replace("\0", "\x01"));
    }),
    ("GNU's -Q keeps the warning of an empty number", |program| {
        program
            .args
            .retain(|arg| !["-Q", "--quiet"].map(str::as_bytes).contains(&&arg[..]));
        program
            .args
            .iter_mut()
            .filter(|arg| arg[..] == *b"-sQ")
            .for_each(|arg| *arg = "-s".into());
    }),
];

enum Verdict {
    /// With what the program exercised.
    Same(Vec<&'static str>),
    Known(&'static str),
    Unexplained,
    NotCompared(&'static str),
}

struct Pair {
    runner: Runner,
    gnu: Target,
}

fn main() -> Result<ExitCode> {
    let args = Vec::from_iter(env::args().skip(1));
    let [command, wanted, seed @ ..] = &args[..] else {
        bail!("usage: differential GNU-M4-COMMAND PROGRAMS [FIRST-SEED]");
    };
    let (wanted, mut seed): (u64, u64) = (
        wanted.parse()?,
        seed.first().map_or(Ok(0), |seed| seed.parse())?,
    );
    let runner = Runner::new(Settings::default())?;
    let gnu = runner
        .examine(&[CommandLine::parse(command.as_ref())?])?
        .remove(0);
    let gnu = runner.without_shell(&gnu)?.unwrap_or(gnu);
    let pair = Pair { runner, gnu };

    let (mut compared, mut is_clean) = (0, true);
    let (mut verdicts, mut exercised) = (BTreeMap::<_, u64>::new(), BTreeMap::<_, u64>::new());
    while compared < wanted {
        let seeds = Vec::from_iter(seed..seed + BATCH.min(wanted - compared));
        seed += seeds.len() as u64;
        let judge = |&seed: &u64| pair.judge(&generator::from_seed(seed, Standard::Gnu));
        for (verdict, &seed) in pair.runner.map("", &seeds, judge)?.into_iter().zip(&seeds) {
            compared += u64::from(!matches!(verdict, Verdict::NotCompared(_)));
            let label = match verdict {
                Verdict::Same(features) => {
                    features
                        .into_iter()
                        .for_each(|name| *exercised.entry(name).or_default() += 1);
                    "agree".to_owned()
                }
                Verdict::Known(bug) => format!("differ: {bug}"),
                Verdict::NotCompared(why) => format!("not compared: {why}"),
                Verdict::Unexplained => {
                    pair.show(seed)?;
                    is_clean = false;
                    "differ: UNEXPLAINED".to_owned()
                }
            };
            *verdicts.entry(label).or_default() += 1;
        }
    }
    println!("{compared} programs compared");
    verdicts
        .iter()
        .for_each(|(label, count)| println!("{count:>8}  {label}"));
    println!("of those that agree, how many use each builtin or option:");
    exercised
        .iter()
        .for_each(|(name, count)| println!("{count:>8}  {name}"));
    Ok(if is_clean {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

impl Pair {
    fn judge(&self, program: &Invocation) -> Result<Verdict, Error> {
        let Some(run) = screened(program) else {
            return Ok(Verdict::NotCompared(
                "too long a run, or not safe to give to a real m4",
            ));
        };
        let (ours, theirs) = self.outcomes(program)?;
        if ours == theirs {
            return Ok(Verdict::Same(features(program, &run)));
        }
        if theirs != self.runner.run(&self.gnu, program)? {
            return Ok(Verdict::NotCompared("GNU answers differently twice"));
        }
        let mut changed = program.clone();
        for (bug, avoid) in KNOWN {
            let before = changed.clone();
            avoid(&mut changed);
            if changed != before && screened(&changed).is_some() {
                let (ours, theirs) = self.outcomes(&changed)?;
                if ours == theirs {
                    return Ok(Verdict::Known(bug));
                }
            }
        }
        Ok(Verdict::Unexplained)
    }

    /// Prints the least that is left of a program whose difference is unexplained.
    fn show(&self, seed: u64) -> Result<(), Error> {
        let mut program = generator::from_seed(seed, Standard::Gnu);
        reduce(&mut program, &|_| None, &mut |smaller| {
            Ok::<_, Error>(matches!(self.judge(smaller)?, Verdict::Unexplained))
        })?;
        let Invocation {
            args,
            stdin,
            files,
            env,
            ..
        } = &program;
        eprintln!("seed {seed}: {args:?} {stdin:?} {files:?} {env:?}");
        let (ours, theirs) = self.outcomes(&program)?;
        for (who, outcome) in [("GNU ", theirs), ("ours", ours)] {
            eprintln!(
                "  {who} {:?} {:?} {:?}",
                outcome.stdout, outcome.stderr, outcome.ending
            );
        }
        Ok(())
    }

    /// The engine's and GNU's.
    fn outcomes(&self, program: &Invocation) -> Result<(Outcome, Outcome), Error> {
        let entry = |(name, text): (&String, &Text)| (name.clone().into_bytes(), text.to_vec());
        let mut host = MemoryHost::new(program.stdin.to_vec());
        host.files = program.files.iter().map(entry).collect();
        host.variables = program.env.iter().map(entry).collect();
        let name = self.gnu.command.program.as_os_str().as_encoded_bytes();
        let exit = M4::new(Dialect::gnu())
            .program(name)
            .args(&program.args)
            .run(&mut host);
        let ours = Outcome {
            stdout: host.stdout.into(),
            stderr: host.stderr.into(),
            ending: Ending::Exited(exit.status),
            ..Outcome::default()
        };
        Ok((ours, self.runner.run(&self.gnu, program)?))
    }
}

/// The reference's run of `program`, if it shows that a real m4 may be given it.
fn screened(program: &Invocation) -> Option<reference::Run> {
    let limits = Limits {
        steps: 50_000,
        regex_work: 200_000,
        include_depth: 16,
        width: 2000,
        ..Limits::default()
    };
    if !generator::is_contained(program) || program.check().is_err() {
        return None;
    }
    let run = reference::run_within(Dialect::gnu(), limits, program);
    (run.limit.is_none() && !run.strayed).then_some(run)
}

fn features(program: &Invocation, run: &reference::Run) -> Vec<&'static str> {
    let has = |starts: &[&str]| {
        (program.args.iter()).any(|arg| starts.iter().any(|start| arg.starts_with_str(start)))
    };
    let options = [
        ("-s", has(&["-s"])),
        ("-G", has(&["-G", "--traditional"])),
        ("(a trace)", run.outcome.stderr.contains_str("m4trace:")),
    ];
    let options = options
        .into_iter()
        .filter_map(|(name, is_used)| is_used.then_some(name));
    run.builtins.iter().copied().chain(options).collect()
}
