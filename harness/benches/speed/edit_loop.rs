//! The commands that an implementer runs after each edit, each against what it cannot help taking.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::Result;
use m4check::suites::software;
use m4check::text::shell;
use m4check_cases::{Invocation, Text};
use rayon::prelude::*;

use crate::measure::{M4, medians, time_verdict};
use crate::table::{self, Table};
use crate::{Bench, M4CHECK};

const COMPARING: Duration = Duration::from_secs(30);

pub fn print(bench: &Bench) -> Result<()> {
    let mut table = Table::new("The edit loop:", ["command", "m4", "against", "takes"]);
    let out = bench.scratch.path().join("edit-loop");
    let m4check = |words: &[&str], m4: &OsStr| {
        let mut command = Command::new(M4CHECK);
        time_verdict(
            command
                .args(words)
                .arg("--m4")
                .arg(m4)
                .arg("--out")
                .arg(&out),
        )
    };
    if let Some(gnu) = bench.gnu("certify --suite software") {
        eprintln!("measuring certify --suite software");
        // This fills the cache, if it was not full.
        let cases = software::Request::default().record(M4CHECK.as_ref())?.cases;
        let runnable = cases.iter().filter(|case| case.skip.is_none());
        let replays = Result::<Vec<_>>::from_iter(runnable.map(|case| Replay::of(&case.input)))?;
        let times = medians(2, |rival| match rival {
            0 => time_replays(gnu, &replays),
            _ => m4check(&["certify", "--suite", "software"], gnu.as_os_str()),
        })?;
        let own = format!("its own runs, {}", table::seconds(times[0]));
        let cells = ["GNU".into(), own, table::seconds_over(times[1], times[0])];
        table.add("certify --suite software, again", cells);
    }
    for m4 in &bench.others {
        eprintln!("measuring certify --failed and compare on {}", m4.name);
        let command = command_line(m4);
        let runs = [&["certify"][..], &["certify", "--failed"]];
        let times = medians(2, |rival| m4check(runs[rival], command.as_ref()))?;
        let whole = format!("all cases, {}", table::seconds(times[0]));
        let cells = [
            m4.name.clone(),
            whole,
            table::seconds_over(times[1], times[0]),
        ];
        table.add("certify --failed", cells);

        let asked = format!("{}s", COMPARING.as_secs());
        let words = [
            "compare",
            "--time",
            &asked,
            "--against",
            &format!("old={command}"),
        ];
        let time = m4check(&words, command.as_ref())?.as_secs_f64();
        let taken = table::seconds_over(time, COMPARING.as_secs_f64());
        table.add(
            "compare",
            [m4.name.clone(), format!("--time {asked}"), taken],
        );
    }
    table.print();
    Ok(())
}

fn command_line(m4: &M4) -> String {
    let words = [m4.command.program.as_os_str()].into_iter();
    let words = words.chain(m4.command.args.iter().map(AsRef::as_ref));
    shell::join(words.map(OsStr::as_bytes))
}

/// A recording with its files in place, and the input of each of its runs in a file of that number.
struct Replay<'a> {
    input: &'a Invocation,
    directory: tempfile::TempDir,
}

impl<'a> Replay<'a> {
    fn of(input: &'a Invocation) -> Result<Self> {
        let directory = tempfile::tempdir()?;
        let replay = Self { input, directory };
        let stdins = (replay.runs().enumerate()).map(|(number, run)| (number.to_string(), run.1));
        for (name, text) in
            stdins.chain(input.files.iter().map(|(name, text)| (name.clone(), text)))
        {
            let path = replay.directory.path().join(name);
            fs::create_dir_all(path.parent().unwrap_or(&path))?;
            fs::write(path, text)?;
        }
        Ok(replay)
    }

    /// The arguments and the input of each run.
    fn runs(&self) -> impl Iterator<Item = (&'a [Text], &'a Text)> + use<'a> {
        let setup = self
            .input
            .setup
            .iter()
            .map(|step| (&step.args[..], &step.stdin));
        setup.chain([(&self.input.args[..], &self.input.stdin)])
    }
}

/// The time that `m4` takes over all of `replays`, with as many jobs as `certify` has.
fn time_replays(m4: &Path, replays: &[Replay<'_>]) -> Result<Duration> {
    let start = Instant::now();
    replays.par_iter().with_max_len(1).try_for_each(|replay| {
        let directory = replay.directory.path();
        for (number, (args, _)) in replay.runs().enumerate() {
            let mut command = Command::new(m4);
            command.args(args.iter().map(|arg| OsStr::from_bytes(arg)));
            command
                .current_dir(directory)
                .env_remove("LD_LIBRARY_PATH")
                .env("LC_ALL", "C");
            command.envs(
                replay
                    .input
                    .env
                    .iter()
                    .map(|(name, value)| (name, OsStr::from_bytes(value))),
            );
            command.stdin(File::open(directory.join(number.to_string()))?);
            // Some recordings are of runs that failed.
            command
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .status()?;
        }
        anyhow::Ok(())
    })?;
    Ok(start.elapsed())
}
