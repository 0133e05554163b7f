//! Runs the engine in memory, under limits that end a runaway program at once.

use bstr::BString;
use m4check::program::generator;
use m4check_cases::{Invocation, Standard};
use m4ref::{Dialect, Exit, Limits, M4, MemoryHost};
use proptest::prelude::*;

#[derive(Debug, PartialEq, Eq)]
pub struct Run {
    pub stdout: BString,
    pub stderr: BString,
    pub status: u8,
}

impl Run {
    /// Nothing if the run passed a limit, as where it then stops is not part of the language.
    pub fn of(exit: Exit, host: &mut MemoryHost) -> Option<Self> {
        exit.limit.is_none().then(|| Self {
            stdout: std::mem::take(&mut host.stdout).into(),
            stderr: std::mem::take(&mut host.stderr).into(),
            status: exit.status,
        })
    }
}

pub fn engine<'a>(dialect: Dialect) -> M4<'a> {
    M4::new(dialect).limits(steps(100_000))
}

/// For the first of two runs that are compared. If it ends, then the second, whose work is counted a
/// little differently, is still far from its limit.
pub fn briefly(engine: M4<'_>) -> M4<'_> {
    engine.limits(steps(2000))
}

fn steps(steps: u64) -> Limits {
    let mut limits = Limits::default();
    limits.steps = steps;
    limits
}

pub fn expand(engine: M4<'_>, stdin: impl Into<Vec<u8>>) -> Option<Run> {
    let mut host = MemoryHost::new(stdin);
    Run::of(engine.run(&mut host), &mut host)
}

/// A whole program, with the extensions if `preset` has them.
pub fn generated(preset: &str, seed: u64) -> Invocation {
    match preset {
        "gnu" => generator::from_seed(seed, Standard::Gnu),
        _ => generator::from_seed(seed, Standard::Posix),
    }
}

/// A host that holds all of `program` but its arguments.
pub fn host(program: &Invocation) -> MemoryHost {
    let mut host = MemoryHost::new(program.stdin.to_vec());
    let entry =
        |(name, text): (&String, &m4check_cases::Text)| (name.clone().into(), text.to_vec());
    host.files.extend(program.files.iter().map(entry));
    host.variables.extend(program.env.iter().map(entry));
    host
}

/// The name of a preset, which reads better in a failure than all its quirks.
pub fn presets() -> impl Strategy<Value = &'static str> {
    prop::sample::select(Vec::from_iter(Dialect::presets().map(|(name, _)| name)))
}

pub fn dialect(preset: &str) -> Dialect {
    Dialect::preset(preset).unwrap()
}
