//! Runs the engine for the fuzz targets: in memory, with no shell, and under limits that keep a run short.

use bstr::{BString, ByteSlice};
use m4ref::{Dialect, Limits, M4, MemoryHost};

/// Small enough that a runaway program ends at once.
pub fn limits() -> Limits {
    let mut limits = Limits::default();
    limits.steps = 2000;
    limits.nesting = 200;
    limits.bytes = 1 << 20;
    limits.include_depth = 10;
    limits.regex_work = 100_000;
    limits.width = 2000;
    limits
}

/// What a run that kept within the limits gave.
#[derive(Debug, PartialEq, Eq)]
pub struct Run {
    pub stdout: BString,
    pub stderr: BString,
    pub status: u8,
}

/// Runs `engine`, and requires that a run which passes a limit fails and says why.
pub fn run(engine: M4<'_>, host: &mut MemoryHost) -> Option<Run> {
    let exit = engine.limits(limits()).run(host);
    let run = Run {
        stdout: std::mem::take(&mut host.stdout).into(),
        stderr: std::mem::take(&mut host.stderr).into(),
        status: exit.status,
    };
    if exit.limit.is_some() {
        assert!(
            run.status == 1 && run.stderr.contains_str("limit"),
            "{run:?}"
        );
    }
    exit.limit.is_none().then_some(run)
}

/// Calls `builtin` with just these arguments. Nothing if they would be more than text to the scanner.
pub fn call(dialect: Dialect, builtin: &str, args: &[&[u8]]) -> Option<Run> {
    let is_text = |arg: &&[u8]| arg.find_byteset(b"\x01\x02").is_none() && !arg.contains_str("m4_");
    if !args.iter().all(is_text) {
        return None;
    }
    let start = format!("m4_changequote(\x01,\x02)m4_changecom(\x01\x02)m4_{builtin}(\x01");
    let program = [start.as_bytes(), &bstr::join("\x02,\x01", args), b"\x02)"].concat();
    run(M4::new(dialect).args(["-P"]), &mut MemoryHost::new(program))
}
