//! `cargo bench --bench speed`: m4ref beside every m4 that is installed, on the same inputs in one run.
//!
//! It prints Markdown tables of wall-clock time and peak resident memory. A result counts only if
//! the output is right, and the benchmark fails if m4ref and GNU m4 differ. Options go after `--`.

mod certify;
mod comparison;
mod edit_loop;
mod fuzzing;
mod lint;
mod measure;
mod programs;
mod scaling;
mod software;
mod table;
#[path = "../../examples/mutants/tree.rs"]
mod tree;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::Parser;
use m4check::run::{CommandLine, discover};

use measure::M4;

const M4CHECK: &str = env!("CARGO_BIN_EXE_m4check");

#[derive(Parser)]
#[command(name = "cargo bench --bench speed --")]
struct Options {
    /// Run only the rows whose name contains one of these, or the tables `scaling`, `stream`, `certify`,
    /// `edits`, `lint`, `fuzzing` or `mutants`
    only: Vec<String>,
    /// Compare with this m4 instead of those that are discovered (repeatable)
    #[arg(long, value_name = "COMMAND")]
    m4: Vec<OsString>,
    /// Measure this build of m4ref instead of making one
    #[arg(long, value_name = "FILE")]
    m4ref: Option<PathBuf>,
    /// Fuzz with this build of m4check too, to compare the two
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,
    /// Time `certify` on this edition of the GNU manual [default: the installed one]
    #[arg(long, value_name = "FILE")]
    manual: Option<PathBuf>,
    /// Time lint on this project too, in which `aclocal` has been run (repeatable)
    #[arg(long, value_name = "DIR")]
    project: Vec<PathBuf>,
    /// Give up on a run that takes longer
    #[arg(long, value_name = "DURATION", default_value = "30s")]
    timeout: humantime::Duration,
    /// Passed by `cargo bench`, and not by `cargo test --all-targets`
    #[arg(long, hide = true)]
    bench: bool,
}

/// What every table is made with.
struct Bench {
    m4ref: M4,
    others: Vec<M4>,
    against: Option<PathBuf>,
    timeout: Duration,
    only: Vec<String>,
    scratch: tempfile::TempDir,
}

impl Bench {
    /// GNU m4. Without it, this says that `what` is left out.
    fn gnu(&self, what: &str) -> Option<&Path> {
        let gnu = self.others.iter().find(|m4| m4.is_gnu);
        if gnu.is_none() {
            println!("Left out: {what}, as GNU m4 is not installed");
        }
        gnu.map(|m4| m4.command.program.as_path())
    }

    fn wants(&self, name: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|part| name.contains(part))
    }
}

fn main() -> Result<()> {
    let options = Options::parse();
    if !options.bench {
        return Ok(());
    }
    let others = match &options.m4[..] {
        [] => discover()?,
        given => (given.iter().map(|text| CommandLine::parse(text))).collect::<Result<_, _>>()?,
    };
    let m4ref = options.m4ref.map_or_else(build_m4ref, Ok)?;
    let bench = Bench {
        m4ref: M4::new(CommandLine::parse(m4ref.as_os_str())?),
        others: others.into_iter().map(M4::new).collect(),
        against: options.against,
        timeout: options.timeout.into(),
        only: options.only,
        scratch: tempfile::tempdir()?,
    };
    comparison::print(&bench)?;
    if bench.wants("scaling") {
        scaling::print(&bench)?;
    }
    if bench.wants("stream") {
        scaling::print_stream(&bench)?;
    }
    if bench.wants("certify") {
        certify::print(&bench, options.manual.as_deref())?;
    }
    if bench.wants("edits") {
        edit_loop::print(&bench)?;
    }
    if bench.wants("lint") {
        lint::print(&options.project)?;
    }
    if bench.wants("fuzzing") {
        fuzzing::print_rate(&bench)?;
    }
    if bench.wants("mutants") {
        fuzzing::print_mutants(&bench)?;
    }
    Ok(())
}

/// Cargo builds only this package's executable for a benchmark.
fn build_m4ref() -> Result<PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--profile", "bench", "--package", "m4ref"]);
    ensure!(cargo.status()?.success(), "cannot build m4ref");
    Ok(Path::new(M4CHECK).with_file_name("m4ref"))
}
