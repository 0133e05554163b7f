//! `m4check try`: records a build's runs of m4, and replays them on other m4s.

use std::env;
use std::ffi::{OsStr, OsString};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::process::{Command, ExitCode, ExitStatus};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use m4ref::Dialect;
use rustix::process::{Pid, Signal, kill_process};

use super::options::duration;
use super::{Bench, Options};
use crate::divergence::{self, Plan};
use crate::recording::{self, Recorder, Recording, Replay, Setting, saved};
use crate::report::store;
use crate::summary::summarise_build;
use crate::target::{CommandLine, interrupt};
use crate::{shell, terminal};

const EXAMPLES: &str = "\
Examples:
  m4check try -- make                      would the build come out the same with another m4?
  m4check try --m4 ./m4 -- autoreconf -fi  would it with this one?
  m4check try --save runs -- make          keep the runs, for `certify --cases runs`";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Keep the recordings in DIR, as cases for `certify --cases`. They hold every file that m4 read
    #[arg(long, value_name = "DIR")]
    save: Option<PathBuf>,
    /// How long to spend on reducing the differences of each target [default: a fixed number of runs, about 30s]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    time: Option<Duration>,
    /// The build. It is run once, here, with your own m4
    #[arg(required = true, trailing_var_arg = true, value_name = "COMMAND")]
    command: Vec<OsString>,
}

pub fn run(args: &Args, options: &Options) -> Result<ExitCode> {
    // Whatever can be refused is refused before the build, which may be long and may not be repeatable.
    (options.m4.iter()).try_for_each(|text| CommandLine::parse(text).map(drop))?;
    store::check(&options.out)?;
    args.save.as_deref().map(saved::check).transpose()?;
    let tree = env::current_dir().context("cannot find the current directory")?;
    let typed = shell::join(args.command.iter().map(|word| word.as_bytes()));

    let (status, recordings) = record(&args.command)?;
    ensure!(
        !recordings.is_empty(),
        "`{typed}` never ran m4{}. Only an m4 that is found through PATH or M4 is seen, and a build \
         that is up to date has to be cleaned first",
        if status.success() {
            String::new()
        } else {
            format!(", and failed ({status})")
        }
    );
    let mut bench = options.bench()?;
    let setting = Setting {
        runner: &bench.runner,
        tree: &tree.to_string_lossy(),
        label: "checking the recordings",
    };
    let mut replays = recording::prepare(setting, &recordings)?;
    ensure!(
        !replays.is_empty(),
        "`{typed}` only asked m4 for its version or its help"
    );
    saved::name(&mut replays);
    if let Some(directory) = &args.save {
        let count = saved::write(&replays, directory)?;
        let shown = shell::quote(directory.as_os_str().as_bytes());
        terminal::note(&format!(
            "{count} of the runs are saved; to replay them: m4check certify --cases {shown} --suite {}",
            saved::SUITE
        ));
    }
    if options.m4.is_empty() {
        choose_others(&mut bench, &replays)?;
    }
    options.check_out()?;

    let mut report = bench.report();
    if !status.success() {
        let note = format!("`{typed}` failed ({status}), so it may have left runs of m4 unmade.");
        report.notes.push(note);
    }
    let plan = Plan {
        runner: &bench.runner,
        replays: &replays,
        tree: &tree,
        time: args.time,
    };
    let tried = divergence::try_all(plan, &bench.targets, &mut report);
    terminal::print(&summarise_build(&report))?;
    options.save(&report)?;
    tried?;
    if !report.is_clean() {
        return Ok(super::status(false));
    } else if replays.iter().all(|replay| replay.case.skip.is_some()) {
        bail!("no run of m4 could be replayed");
    }
    ensure!(
        status.success(),
        "nothing differs as far as `{typed}` got, but it failed"
    );
    Ok(ExitCode::SUCCESS)
}

/// Runs `words` as the user would have, but for the stand-ins.
fn record(words: &[OsString]) -> Result<(ExitStatus, Vec<Recording>)> {
    interrupt::catch().context("cannot handle signals")?;
    let m4check = env::current_exe().context("cannot find this executable")?;
    let recorder = Recorder::new(&m4check, env::var_os("M4").as_deref(), io::stderr())?;
    let mut command = Command::new(&words[0]);
    recorder.attach(command.args(&words[1..]))?;
    let mut child =
        (command.spawn()).with_context(|| format!("cannot run {}", words[0].display()))?;
    let mut waited = 0;
    let status = loop {
        match child.try_wait().context("cannot wait for the command")? {
            Some(status) => break status,
            None => std::thread::sleep(Duration::from_millis(5)),
        }
        // Ctrl-C reaches the command by itself, and it gets a second to clean up. A signal that was sent
        // to us alone is passed on.
        waited += u32::from(interrupt::requested());
        if waited == 200 {
            _ = kill_process(Pid::from_child(&child), Signal::TERM);
        }
    };
    recorder.clear_traces(".".as_ref());
    Ok((status, recorder.recordings()?))
}

/// Leaves the m4s that the build did not use, or else takes the presets.
fn choose_others(bench: &mut Bench, replays: &[Replay]) -> Result<()> {
    let file = |command: &CommandLine| command.program.canonicalize().ok();
    let used = Vec::from_iter(replays.iter().map(|replay| file(&replay.control.command)));
    bench
        .targets
        .retain(|target| !used.contains(&file(&target.command)));
    if bench.targets.is_empty() {
        let m4check = shell::quote(env::current_exe()?.as_os_str().as_bytes());
        let command = |(name, _)| format!("{name}={m4check} m4 --dialect {name}");
        let commands = Dialect::presets().map(|it| CommandLine::parse(OsStr::new(&command(it))));
        bench.targets = bench
            .runner
            .examine(&commands.collect::<Result<Vec<_>, _>>()?)?;
        bench.notes.push(
            "No other m4 is installed, so the runs were replayed on the presets, which imitate them. \
             To try a real one, pass --m4 COMMAND."
                .into(),
        );
    }
    Ok(())
}
