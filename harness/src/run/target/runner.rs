//! Runs invocations on targets, several at once, and never mistakes a busy machine for a hang.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::num::NonZeroUsize;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{PoisonError, RwLock};
use std::time::Duration;
use std::{env, io};

use m4check_cases::{Invocation, Stream, Text};
use rayon::prelude::*;
use rustix::io::Errno;
use rustix::process::Signal;
use tempfile::TempDir;

use super::process::Patience;
use super::scratch::Scratch;
use super::{
    Confinement, Error, FULL_DEVICE, Target, inherited, interrupt, locale, own_lines, process,
    scratch,
};
use crate::run::outcome::{Ending, Outcome, Overrun};
use crate::text::terminal;

/// The variables of ours that a target sees as they are: those that a program needs in order to start.
const INHERITED: [&str; 4] = ["PATH", "HOME", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"];
/// Where sanitizers find the program that names their frames. These are passed on too.
pub(super) const SYMBOLIZERS: [&str; 3] = [
    "ASAN_SYMBOLIZER_PATH",
    "MSAN_SYMBOLIZER_PATH",
    "UBSAN_SYMBOLIZER_PATH",
];
/// The sanitizers' variables, with the options that come before the user's own. Memory that is held at
/// exit is no fault of an m4, nor is asking for more than there is, and crashes are told apart by frames.
const SANITIZER_OPTIONS: [(&str, &str); 6] = [
    ("ASAN_OPTIONS", "detect_leaks=0:allocator_may_return_null=1"),
    (
        "HWASAN_OPTIONS",
        "detect_leaks=0:allocator_may_return_null=1",
    ),
    ("LSAN_OPTIONS", ""),
    ("MSAN_OPTIONS", "allocator_may_return_null=1"),
    ("TSAN_OPTIONS", "allocator_may_return_null=1"),
    ("UBSAN_OPTIONS", "print_stacktrace=1"),
];
/// How many times the timeout a run gets when it is repeated on its own.
const SECOND_CHANCE: u32 = 4;

/// How to run targets.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// How many runs go at once.
    pub jobs: NonZeroUsize,
    /// How long a run may take at its first attempt.
    pub timeout: Duration,
    /// Whether to confine targets where the system can.
    pub sandbox: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            jobs: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
            timeout: Duration::from_secs(2),
            sandbox: true,
        }
    }
}

/// One run: a target, its input, and its working directory if that is not a fresh one.
#[derive(Clone, Copy)]
struct Task<'a>(&'a Target, &'a Invocation, Option<&'a Path>);

/// Runs targets. Share it between threads; its temporary directory goes when it is dropped.
pub struct Runner {
    settings: Settings,
    confinement: Confinement,
    inherited: Vec<(&'static str, OsString)>,
    root: TempDir,
    runs: AtomicU64,
    pool: rayon::ThreadPool,
    /// Shared by ordinary runs, and held alone by one that confirms a timeout.
    machine: RwLock<()>,
}

impl Runner {
    /// Also turns off core dumps for this process, so that crashing targets inherit that.
    pub fn new(settings: Settings) -> Result<Self, Error> {
        inherited::forbid_core_dumps();
        let temp = scratch::location(settings.jobs.get());
        let root = TempDir::with_prefix_in("m4check-", &temp);
        let no_root = Error::trying(format!("make a directory in {}", temp.display()));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(settings.jobs.get());
        let no_threads = |error| Error::trying("start threads")(io::Error::other(error));
        Ok(Self {
            settings,
            confinement: match settings.sandbox {
                true => Confinement::available(),
                false => Confinement::Lifted,
            },
            inherited: inherited_variables(),
            root: root.map_err(no_root)?,
            runs: AtomicU64::new(0),
            pool: pool.build().map_err(no_threads)?,
            machine: RwLock::new(()),
        })
    }

    /// The settings that it was made with.
    pub fn settings(&self) -> Settings {
        self.settings
    }

    pub(super) fn confinement(&self) -> Confinement {
        self.confinement
    }

    /// Runs `input` on `target`. A run that is late, or is killed from outside, is repeated with
    /// nothing else running and with more time, and only that second outcome counts.
    pub fn run(&self, target: &Target, input: &Invocation) -> Result<Outcome, Error> {
        self.run_confirmed(Task(target, input, None))
    }

    /// Like [`run`](Self::run), but with `directory` as the working directory, so that the target
    /// finds a user's files. It gains no right to write there.
    pub fn run_in(
        &self,
        target: &Target,
        directory: &Path,
        input: &Invocation,
    ) -> Result<Outcome, Error> {
        self.run_confirmed(Task(target, input, Some(directory)))
    }

    /// Runs `input` once, for `time` besides what it spends waiting for a processor. Being late here proves nothing: [`run`](Self::run) it before saying so.
    pub fn run_once(
        &self,
        target: &Target,
        input: &Invocation,
        time: Duration,
    ) -> Result<Outcome, Error> {
        self.run_shared(Task(target, input, None), time, self.settings.timeout)
    }

    /// Applies `job` to each item, `jobs` at a time, and gives the results in order. On a terminal it
    /// shows a progress bar named `label`, unless that is empty. The first error ends it.
    pub fn map<T: Sync, U: Send, E: Send>(
        &self,
        label: &str,
        items: &[T],
        job: impl Fn(&T) -> Result<U, E> + Sync,
    ) -> Result<Vec<U>, E> {
        let bar = terminal::bar(label, items.len());
        // One item a task, or a slow run would hold up those queued behind it.
        let items = items.par_iter().with_max_len(1);
        let jobs = items.map(|item| job(item).inspect(|_| bar.inc(1)));
        self.pool.install(|| jobs.collect())
    }

    /// The name of a UTF-8 locale on this machine, the most neutral one if there are several.
    pub fn utf8_locale(&self) -> Option<&str> {
        locale::utf8()
    }

    fn run_confirmed(&self, task: Task<'_>) -> Result<Outcome, Error> {
        if task.0.never_ends {
            return self.run_shared(task, self.settings.timeout / 10, Duration::ZERO);
        }
        let outcome = self.run_shared(task, self.settings.timeout, Duration::ZERO)?;
        let killed = Ending::Signalled(Signal::KILL.as_raw());
        match outcome.ending == Ending::Overran(Overrun::Time) || outcome.ending == killed {
            true => self.attempt_alone(task),
            false => Ok(outcome),
        }
    }

    fn run_shared(
        &self,
        task: Task<'_>,
        time: Duration,
        grace: Duration,
    ) -> Result<Outcome, Error> {
        let _shared = self.machine.read().unwrap_or_else(PoisonError::into_inner);
        let time = time.saturating_add(task.0.startup);
        self.attempt(task, Patience { time, grace })
    }

    /// How long a run may take when it has the machine to itself.
    pub(super) fn second_chance(&self, target: &Target) -> Duration {
        let time = self.settings.timeout.saturating_add(target.startup);
        time.saturating_mul(SECOND_CHANCE)
    }

    /// Runs `input` with nothing else running, and with all the time that it may have.
    pub(crate) fn run_alone(&self, target: &Target, input: &Invocation) -> Result<Outcome, Error> {
        self.attempt_alone(Task(target, input, None))
    }

    fn attempt_alone(&self, task: Task<'_>) -> Result<Outcome, Error> {
        let _alone = self.machine.write().unwrap_or_else(PoisonError::into_inner);
        let time = self.second_chance(task.0);
        let grace = time.saturating_mul(SECOND_CHANCE);
        self.attempt(task, Patience { time, grace })
    }

    fn attempt(&self, task: Task<'_>, patience: Patience) -> Result<Outcome, Error> {
        let Task(target, input, directory) = task;
        input.check().map_err(Error::Invalid)?;
        if let Some(stored) = target.stored() {
            let mut outcome = (stored.outcome(input, target.full)).map_err(Error::NotStored)?;
            outcome.own_lines = own_lines::find(input, None, &outcome);
            return Ok(outcome);
        }
        let root = self.root.path();
        let path = root.join(self.runs.fetch_add(1, Ordering::Relaxed).to_string());
        let unwritable =
            |source| Error::trying(format_args!("write in {}", root.display()))(source);
        let scratch = Scratch::create(path, &input.files).map_err(unwritable)?;

        let execute = |args: &[Text], stdin: &[u8]| {
            if interrupt::requested() {
                return Err(Error::Interrupted);
            }
            let mut command = self.command(target, input, &scratch);
            command.args(args.iter().map(|arg| OsStr::from_bytes(arg)));
            command.current_dir(directory.unwrap_or(&scratch.path));
            command.stdin(scratch.input(stdin).map_err(unwritable)?);
            if let Some(stream) = target.full {
                let full = File::options().write(true).open(FULL_DEVICE);
                let full = full.map_err(Error::trying(format_args!("open {FULL_DEVICE}")))?;
                match stream {
                    Stream::Stdout => command.stdout(full),
                    Stream::Stderr => command.stderr(full),
                };
            }
            let programs = target.only_programs.as_deref();
            let spawn = || (target.confinement).spawn(&mut command, &scratch.path, programs);
            let child = inherited::with_file_limit(spawn);
            let child = child.map_err(|error| unstartable(&target.command.program, error))?;
            let mut outcome = process::supervise(child, &scratch, patience)?;
            outcome.own_lines = own_lines::find(input, directory, &outcome);
            match outcome.ending {
                Ending::Overran(Overrun::Disk) => inherited::check_file_limit(),
                _ => scratch.check_space(),
            }
            .map_err(unwritable)?;
            Ok(outcome)
        };
        for step in &input.setup {
            let mut outcome = execute(&step.args, &step.stdin)?;
            outcome.setup_failed = !outcome.succeeded();
            if outcome.setup_failed {
                return Ok(outcome);
            }
        }
        let mut outcome = execute(&input.args, &input.stdin)?;
        for name in &input.read_back {
            let failed = Error::trying(format!("read {name}"));
            if let Some(content) = scratch.read(name).map_err(failed)? {
                outcome.files.insert(name.clone(), content);
            }
        }
        Ok(outcome)
    }

    /// Uses only what `posix_spawn` can do: anything more would make the standard library fork.
    fn command(&self, target: &Target, input: &Invocation, scratch: &Scratch) -> Command {
        let mut command = Command::new(&target.command.program);
        command.args(&target.command.args).process_group(0);
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command.env_clear().envs(self.inherited.clone());
        command.env("TMPDIR", &scratch.path);
        if !input.sets_locale() {
            command.env("LC_ALL", "C");
        }
        for (name, value) in &input.env {
            command.env(name, OsStr::from_bytes(value));
        }
        command
    }
}

fn inherited_variables() -> Vec<(&'static str, OsString)> {
    let plain = INHERITED.into_iter().chain(SYMBOLIZERS);
    let plain = plain.filter_map(|name| Some((name, env::var_os(name)?)));
    let sanitizers = SANITIZER_OPTIONS.map(|(name, ours)| {
        // A report in a file would go unseen.
        let theirs = env::var_os(name).map(|options| [options, "log_path=stderr".into()]);
        let all = Vec::from_iter(
            [ours.into()]
                .into_iter()
                .chain(theirs.into_iter().flatten()),
        );
        (name, all.join(OsStr::new(":")))
    });
    plain
        .chain(sanitizers)
        .chain(locale::search_path().map(|path| ("LOCPATH", path)))
        .collect()
}

/// The program was there when it was found, so if a file is missing now, it is most likely its interpreter.
fn unstartable(program: &Path, error: io::Error) -> Error {
    let hint = match Errno::from_io_error(&error) {
        Some(Errno::NOENT | Errno::NOEXEC) if program.exists() => {
            " (if it is a script, check its #! line)"
        }
        _ => "",
    };
    Error::trying(format_args!("start {}{hint}", program.display()))(error)
}
