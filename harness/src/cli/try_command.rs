//! `m4check try`: records a build's runs of m4, and replays them on other m4s.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus};
use std::time::Duration;
use std::{env, io};

use anyhow::{Context, Result};
use clap::builder::PossibleValuesParser;
use itertools::Itertools;
use m4check_cases::Case;
use m4ref::Dialect;
use rustix::process::{Pid, Signal, kill_process};

use super::options::duration;
use super::{Options, check};
use crate::commands::try_build::TryPlan;
use crate::render::summary::summarise_build;
use crate::report::{Gap, Report};
use crate::run::{
    BuildContext, CommandLine, Recorder, Recordings, Replays, Runner, Target, interrupt, saved,
};
use crate::text::{count, shell, terminal};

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
    /// Replay on these presets, which imitate other m4s, and not on the installed ones
    #[arg(
        long = "for",
        value_name = "PRESET",
        value_delimiter = ',',
        conflicts_with = "m4"
    )]
    #[arg(value_parser = PossibleValuesParser::new(Dialect::presets().map(|(name, _)| name)))]
    presets: Vec<String>,
    /// The build. It is run once, here, with your own m4
    #[arg(required = true, trailing_var_arg = true, value_name = "COMMAND")]
    command: Vec<OsString>,
}

pub fn run(args: &Args, options: &Options) -> Result<ExitCode> {
    // Whatever can be refused is refused before the build, which may be long and may not be repeatable.
    (options.m4.iter()).try_for_each(|text| CommandLine::parse(text).map(drop))?;
    let writer = args.save.as_deref().map(saved::Saver::new).transpose()?;
    let work = |report: &mut Report| work(args, options, writer, report);
    check::run(options, work, summarise_build, Report::status)
}

fn work(
    args: &Args,
    options: &Options,
    mut writer: Option<saved::Saver>,
    report: &mut Report,
) -> Result<()> {
    let tree = env::current_dir().context("cannot find the current directory")?;
    let typed = shell::join(args.command.iter().map(|word| word.as_bytes()));
    let (status, recordings) = record(&args.command, &tree)?;
    (report.left_out).extend(recordings.losses.iter().map(Gap::not_checked));
    if !status.success() {
        let what = format!("`{typed}` did not succeed ({status}), so it may have more runs of m4");
        report.left_out.push(Gap::aborted(what));
    }
    if recordings.count() == 0 {
        if recordings.losses.is_empty() {
            terminal::note(&format!(
                "`{typed}` never ran m4. Only an m4 that is found through PATH or M4 is seen, and a build that is \
                 up to date has to be cleaned first"
            ));
        }
        return Ok(());
    }
    let mut testbed = options.testbed()?;
    let setting = BuildContext {
        runner: &testbed.runner,
        tree: &tree.to_string_lossy(),
    };
    let replays = Replays::new(setting, &recordings)?;
    if replays.count() == 0 {
        terminal::note(&format!(
            "`{typed}` only asked m4 for its version or its help"
        ));
        return Ok(());
    }
    if !args.presets.is_empty() {
        testbed.targets = presets(&testbed.runner, args.presets.iter().map(String::as_str))?;
    } else if options.m4.is_empty() {
        testbed.targets = others(
            &testbed.runner,
            testbed.targets,
            &replays,
            &mut testbed.notes,
        )?;
    }
    testbed.introduce(report);
    let plan = TryPlan {
        runner: &testbed.runner,
        replays: &replays,
        tree: &tree,
        standard: options.standard,
        time: args.time,
    };
    // Every verdict comes before any reduction, as it is what the user most wants.
    let keep = |case: &Case| writer.as_mut().map_or(Ok(()), |writer| writer.add(case));
    let failed = plan.replay_all(&testbed.targets, keep, report)?;
    if let Some((writer, directory)) = writer.zip(args.save.as_deref()) {
        note_saved(writer.finish()?, directory);
    }
    for target in &testbed.targets {
        plan.explain(target, &failed, report)?;
    }
    Ok(())
}

fn note_saved(runs: usize, directory: &Path) {
    let shown = shell::quote(directory.as_os_str().as_bytes());
    terminal::note(&match runs {
        0 => format!("no run could be saved, so {shown} is as it was"),
        _ => format!(
            "saved {} in {shown}. A saved run holds every file that m4 read and all that its shell commands \
             printed, so read it before you share it\nto replay: m4check certify --cases {shown} --suite {}",
            count(runs, "run"),
            saved::SUITE
        ),
    });
}

/// Runs `words` as the user would have, but for the stand-ins.
fn record(words: &[OsString], tree: &Path) -> Result<(ExitStatus, Recordings)> {
    let m4check = env::current_exe().context("cannot find this executable")?;
    let recorder = Recorder::new(
        &m4check,
        env::var_os("M4").as_deref(),
        io::stderr(),
        Some(tree),
    )?;
    let mut command = Command::new(&words[0]);
    recorder.attach(command.args(&words[1..]))?;
    if let Some(stdout) = Recorder::stdout_for_users_command() {
        command.stdout(stdout);
    }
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
    Ok((status, recorder.finish()?))
}

/// Those of the `installed` m4s that the build did not use, or else the presets.
fn others(
    runner: &Runner,
    mut installed: Vec<Target>,
    replays: &Replays<'_>,
    notes: &mut Vec<String>,
) -> Result<Vec<Target>> {
    let file = |target: &Target| target.command.program.canonicalize().ok();
    let used = Vec::from_iter(replays.controls().map(file));
    installed.retain(|target| !used.contains(&file(target)));
    if !installed.is_empty() {
        return Ok(installed);
    }
    notes.push(
        "No other m4 is installed, so the runs were replayed on the presets, which imitate them. \
         To try a real one, pass --m4 COMMAND."
            .into(),
    );
    presets(runner, Dialect::presets().map(|(name, _)| name))
}

fn presets<'a>(runner: &Runner, names: impl Iterator<Item = &'a str>) -> Result<Vec<Target>> {
    let m4check = shell::quote(env::current_exe()?.as_os_str().as_bytes());
    let command = |name| format!("{name}={m4check} m4 --dialect {name}");
    let commands = names
        .unique()
        .map(|it| CommandLine::parse(OsStr::new(&command(it))));
    Ok(runner.examine(&commands.collect::<Result<Vec<_>, _>>()?)?)
}
