//! Compares the engine with GNU M4 1.4.19 on generated programs: standard output, standard error and
//! status, byte for byte.
//!
//! ```text
//! cargo run --release --example differential -- m4 200000 [FIRST-SEED]
//! ```
//!
//! Unlike `m4check fuzz`, this never steers away from a difference that it has seen, and it runs the
//! engine with no observer, as the `m4ref` command does. Each difference must be one of [`BUGS`]; any
//! other is reduced and printed, and makes the status 1.
//!
//! No program gets a shell. `syscmd` and `esyscmd` are called only with an empty command, and only
//! where the system can deny GNU m4 every other executable.

mod bugs;

use std::collections::BTreeMap;
use std::env;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use bstr::ByteSlice;
use m4check::program::{generator, reduce};
use m4check::run::{CommandLine, Ending, Error, Outcome, Runner, Settings, Target, reference};
use m4check_cases::{Invocation, Standard, Text};
use m4ref::{Dialect, Limit, Limits, M4, MemoryHost};

use bugs::{Answer, BUGS};

const BATCH: u64 = 2000;

/// The only calls of the shell's builtins that are made. None of them starts a shell.
const IDLE_CALLS: [&str; 7] = [
    "sysval ",
    "sysval(1)",
    "syscmd()",
    "syscmd(,a)",
    "syscmd esyscmd ",
    "esyscmd()",
    "esyscmd(,a)",
];

#[derive(Debug, PartialEq)]
enum Verdict {
    /// With what the program exercised.
    Same(Vec<&'static str>),
    Known(&'static str),
    Unexplained,
    NotCompared(&'static str),
}

/// GNU m4 hangs on some patterns, and to wait for each step of their reduction could take an hour.
const TIME_TO_REDUCE: Duration = Duration::from_secs(20);
/// A given character is in one random name of about eleven, so it is all but sure to show in this many.
const RUNS_TO_SEE_A_NAME: usize = 100;
const SHOWS_TEMPORARY_NAME: Verdict = Verdict::NotCompared("shows the name of a temporary file");

struct Pair {
    runner: Runner,
    gnu: Target,
    is_shell_denied: bool,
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
    let restricted = runner.without_shell(&gnu)?;
    let pair = Pair {
        is_shell_denied: restricted.is_some(),
        gnu: restricted.unwrap_or(gnu),
        runner,
    };

    let (mut agreed, mut unexplained) = (0, 0);
    let [mut known, mut left_out] = <[BTreeMap<_, u64>; 2]>::default();
    let mut exercised = BTreeMap::<_, u64>::new();
    loop {
        let compared = agreed + unexplained + known.values().sum::<u64>();
        if compared == wanted {
            break;
        } else if compared > 0 {
            eprintln!("{compared} so far: {agreed} agree, {unexplained} unexplained");
        }
        let seeds = Vec::from_iter(seed..seed + BATCH.min(wanted - compared));
        seed += seeds.len() as u64;
        let judge = |&seed: &u64| pair.judge(&pair.program(seed));
        for (verdict, &seed) in pair.runner.map("", &seeds, judge)?.into_iter().zip(&seeds) {
            match verdict {
                Verdict::Same(features) => {
                    agreed += 1;
                    for name in features {
                        *exercised.entry(name).or_default() += 1;
                    }
                }
                Verdict::Known(bug) => {
                    *known.entry(bug).or_default() += 1;
                    // These have broad signs, so each is shown for someone to check.
                    if bug.starts_with("regex:") {
                        pair.show(seed, &verdict)?;
                    }
                }
                Verdict::NotCompared(why) => *left_out.entry(why).or_default() += 1,
                Verdict::Unexplained => {
                    unexplained += 1;
                    pair.show(seed, &verdict)?;
                }
            }
        }
    }
    list("programs that agree, by what they use", &exercised);
    list("programs left out and replaced", &left_out);
    list("programs that meet a bug of GNU m4", &known);
    let bugs = known.values().sum::<u64>();
    println!("{wanted} compared: {agreed} agree, {bugs} known GNU bugs, {unexplained} unexplained");
    Ok(u8::from(unexplained > 0).into())
}

fn list(title: &str, counts: &BTreeMap<&str, u64>) {
    println!("{title}:");
    for (label, count) in counts {
        println!("{count:>8}  {label}");
    }
}

impl Pair {
    /// A generated program. One in sixteen has an idle call at the start of one of its lines.
    fn program(&self, seed: u64) -> Invocation {
        let mut program = generator::from_seed(seed, Standard::Gnu);
        let mut random = fastrand::Rng::with_seed(!seed);
        if self.is_shell_denied && random.u8(..16) == 0 {
            let mut lines = Vec::from_iter(program.stdin.lines_with_terminator());
            let call = IDLE_CALLS[random.usize(..IDLE_CALLS.len())];
            lines.insert(random.usize(..=lines.len()), call.as_bytes());
            program.stdin = lines.concat().into();
        }
        program
    }

    fn judge(&self, program: &Invocation) -> Result<Verdict, Error> {
        let run = match screened(program) {
            Ok(run) => run,
            Err(why) => return Ok(Verdict::NotCompared(why)),
        };
        let (ours, theirs) = self.outcomes(program)?;
        if ours == theirs {
            return Ok(Verdict::Same(features(program, &run)));
        }
        let makes_file = run.builtins.contains("mkstemp") || run.builtins.contains("maketemp");
        let mut answer = Answer {
            is_unsteady: theirs != self.runner.run(&self.gnu, program)?,
            outcome: theirs,
        };
        if makes_file && answer.is_unsteady {
            return Ok(SHOWS_TEMPORARY_NAME);
        }
        // One program may meet several bugs, so the changes add up. The last one is counted.
        let mut program = program.clone();
        for bug in BUGS {
            let mut changed = program.clone();
            (bug.avoid)(&mut changed);
            if (bug.sign)(&program, &answer) && changed != program && screened(&changed).is_ok() {
                let ours;
                (ours, answer.outcome) = self.outcomes(&changed)?;
                if ours == answer.outcome {
                    return Ok(Verdict::Known(bug.name));
                }
                // The bug may have been all that kept the name from showing.
                if makes_file && answer.outcome != self.runner.run(&self.gnu, &changed)? {
                    return Ok(SHOWS_TEMPORARY_NAME);
                }
                program = changed;
            }
        }
        // Only some names may matter, as when a digit is a quote.
        for _ in (0..RUNS_TO_SEE_A_NAME).filter(|_| makes_file) {
            if answer.outcome != self.runner.run(&self.gnu, &program)? {
                return Ok(SHOWS_TEMPORARY_NAME);
            }
        }
        Ok(Verdict::Unexplained)
    }

    /// Prints the least that is left of a program with the same verdict.
    fn show(&self, seed: u64, verdict: &Verdict) -> Result<(), Error> {
        let mut program = self.program(seed);
        let start = Instant::now();
        reduce(&mut program, &|_| None, &mut |smaller| {
            Ok::<_, Error>(start.elapsed() < TIME_TO_REDUCE && self.judge(smaller)? == *verdict)
        })?;
        let Invocation {
            args,
            stdin,
            files,
            env,
            ..
        } = &program;
        eprintln!("seed {seed}, {verdict:?}: {args:?} {stdin:?} {files:?} {env:?}");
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

/// The reference's run of `program`, or why a real m4 may not be given it.
fn screened(program: &Invocation) -> Result<reference::Run, &'static str> {
    let mut limits = Limits::default();
    limits.steps = 50_000;
    limits.regex_work = 200_000;
    limits.include_depth = 16;
    limits.width = 2000;
    let mut generated = program.clone();
    for call in IDLE_CALLS.iter().rev() {
        generated.stdin = generated.stdin.replace(call, "").into();
    }
    if !generator::is_contained(&generated) || program.check().is_err() {
        return Err("is not contained");
    }
    match reference::run_within(Dialect::gnu(), limits, program) {
        run if run.requests.depends_on_machine => Err("asks for a shell, or leaves its directory"),
        // `-L` ends a run in GNU m4 too.
        run if run.limit.is_some_and(|limit| limit != Limit::Nesting) => Err("runs too long"),
        run => Ok(run),
    }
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
