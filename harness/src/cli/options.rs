//! The options that commands share, and what they set up.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::ValueHint;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use m4check_cases::Standard;

use crate::report::{Report, TargetRecord, store};
use crate::run::{CommandLine, Orphans, Runner, Settings, Target, discover, interrupt};
use crate::system::files;

/// The options that commands share.
#[derive(clap::Args)]
#[command(next_help_heading = "Common options", about = None, long_about = None)]
pub struct Options {
    /// An m4 to test instead of those discovered, split as a shell would (repeatable)
    #[arg(long, global = true, value_name = "[NAME=]COMMAND")]
    pub m4: Vec<OsString>,
    /// What targets are held to
    #[arg(long, global = true, default_value = "posix", value_name = "NAME")]
    #[arg(value_parser = PossibleValuesParser::new(["posix", "gnu"]).try_map(|name| name.parse::<Standard>()))]
    pub standard: Standard,
    /// Where to write the report
    #[arg(
        long,
        global = true,
        default_value = "reports/latest",
        value_name = "DIR",
        value_hint = ValueHint::DirPath
    )]
    pub out: PathBuf,
    /// How many runs go at once [default: the number of processors]
    #[arg(long, short, global = true, value_name = "N", value_parser = jobs)]
    pub jobs: Option<NonZeroUsize>,
    /// How long a run may take before it is repeated alone, with four times as long [default: 2s]
    #[arg(long, global = true, value_name = "DURATION", value_parser = duration)]
    pub timeout: Option<Duration>,
    /// Let targets write anywhere and use TCP, as a container or ssh wrapper must
    #[arg(long, global = true)]
    pub no_sandbox: bool,
    /// Exit with status 2 if anything that was asked for could not be checked
    #[arg(long, global = true, overrides_with = "require_complete")]
    pub require_complete: bool,
    /// Exit with status 0 if `lint DIR` or `certify --results` finds nothing but is incomplete
    #[arg(long, global = true, conflicts_with = "require_complete")]
    pub allow_incomplete: bool,
    /// Show everything in full: each cause with the cases behind it, or for `why` each call
    #[arg(long, short, global = true)]
    pub verbose: bool,
}

/// The targets of a command and the means to run them. Dropping it cleans up after them.
pub struct Testbed {
    /// The targets, in the order in which they were given or found.
    pub targets: Vec<Target>,
    /// What the user should know about them.
    pub notes: Vec<String>,
    // Before `runner`, so that stray processes are gone before their directory is.
    _orphans: Orphans,
    /// Runs them.
    pub runner: Runner,
}

impl Options {
    /// Finds and examines the targets. From here on the signals that ask us to stop make runs fail as interrupted,
    /// and take effect once the command has returned.
    pub fn testbed(&self) -> Result<Testbed> {
        let commands: Vec<_> = match self.m4.is_empty() {
            true => discover()?,
            false => Result::from_iter(self.m4.iter().map(|it| CommandLine::parse(it)))?,
        };
        if !commands.is_empty() {
            return self.testbed_of(&commands);
        }
        let mut testbed = self.testbed_of(&[CommandLine::built_in()?])?;
        testbed.notes.push(
            "No m4 is installed, so the built-in engine is the target. It imitates GNU m4, \
             and so departs from POSIX where that does. To add a real one, install your \
             system's `m4` package or pass --m4 COMMAND."
                .into(),
        );
        Ok(testbed)
    }

    /// The same for these `commands`.
    pub fn testbed_of(&self, commands: &[CommandLine]) -> Result<Testbed> {
        interrupt::catch().context("cannot handle signals")?;
        let defaults = Settings::default();
        let runner = Runner::new(Settings {
            jobs: self.jobs.unwrap_or(defaults.jobs),
            timeout: self.timeout.unwrap_or(defaults.timeout),
            sandbox: !self.no_sandbox,
        })?;
        let orphans = Orphans::adopt();
        let targets = runner.examine(commands)?;
        let origins = (targets.iter()).filter_map(|it| Some(it.stored()?.describe(&it.name)));
        let notes = origins.chain(targets.iter().filter_map(caveat)).collect();
        Ok(Testbed {
            targets,
            notes,
            _orphans: orphans,
            runner,
        })
    }

    /// The options, quoted for a shell, that make another command run `target` in the same way.
    pub fn again(&self, target: &Target) -> String {
        let mut options = format!("--m4 {}", target.command.option_value());
        if let Some(time) = self.timeout.map(humantime::format_duration) {
            options += &format!(" --timeout {}", time.to_string().replace(' ', ""));
        }
        options + if self.no_sandbox { " --no-sandbox" } else { "" }
    }

    /// Fails now if the report could not be saved later, so that no long run is lost.
    pub fn check_out(&self) -> Result<()> {
        store::check(&self.out)?;
        files::check_writable(&self.out)
    }
}

impl Testbed {
    /// Puts the targets in `report`, with what the user should know about them.
    pub fn introduce(&self, report: &mut Report) {
        report.targets = self.targets.iter().map(TargetRecord::from).collect();
        report.notes.extend_from_slice(&self.notes);
    }
}

fn caveat(target: &Target) -> Option<String> {
    let name = &target.name;
    if target.never_ends {
        Some(format!(
            "{name} does not end even on one plain word, so its runs were cut short. If it is only slow, raise --timeout."
        ))
    } else if target.hindered {
        Some(format!(
            "{name} was denied permission on trivial input. If it is a wrapper that needs more than its own directory, pass --no-sandbox."
        ))
    } else {
        (target.not_an_m4.as_ref()).map(|did| format!("{name} is not an m4: {did}"))
    }
}

fn jobs(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "it must be a whole number from 1")
}

/// Reads `30s`, `1m30s` or `500ms`; a bare number is seconds.
pub(super) fn duration(text: &str) -> Result<Duration, String> {
    let time = match text.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).map_err(|error| error.to_string()),
        Err(_) => humantime::parse_duration(text).map_err(|error| error.to_string()),
    }?;
    match time.is_zero() {
        true => Err("it must be more than zero".into()),
        false => Ok(time),
    }
}

/// The user's `seed`, or else one that is short enough to type, and to survive a JSON reader that has only doubles.
pub(super) fn seed_or_random(seed: Option<u64>) -> u64 {
    seed.unwrap_or_else(|| fastrand::u64(..1_000_000_000))
}
