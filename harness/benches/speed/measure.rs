//! Runs an m4 on a workload: for its output, for its time, or for its memory.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Context, Result, ensure};
use bstr::ByteSlice;
use m4check::run::CommandLine;
use tempfile::NamedTempFile;

/// More than any workload prints.
const MOST_OUTPUT: u64 = 1 << 29;

pub struct M4 {
    pub name: String,
    pub command: CommandLine,
    pub is_gnu: bool,
}

impl M4 {
    pub fn new(command: CommandLine) -> Self {
        let file = command.program.file_name().unwrap_or_default();
        let words = [file]
            .into_iter()
            .chain(command.args.iter().map(AsRef::as_ref));
        let name = Vec::from_iter(words.map(|word| word.to_string_lossy())).join(" ");
        let mut question = Command::new(&command.program);
        let answer = question.arg("--version").stdin(Stdio::null()).output();
        let banner = answer.map(|answer| answer.stdout).unwrap_or_default();
        let is_gnu =
            command.args.is_empty() && String::from_utf8_lossy(&banner).contains(" (GNU M4) ");
        Self {
            name,
            command,
            is_gnu,
        }
    }
}

/// One run of an m4, with its files in place.
pub struct Workload {
    pub directory: PathBuf,
    pub args: Vec<OsString>,
    pub stdin: Option<PathBuf>,
}

/// What a successful run printed.
#[derive(PartialEq, Eq)]
pub struct Output {
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
}

impl Workload {
    /// `program` as the only operand.
    pub fn of(program: &str, directory: &Path) -> Result<Self> {
        fs::write(directory.join("input.m4"), program)?;
        Ok(Self {
            directory: directory.into(),
            args: vec!["input.m4".into()],
            stdin: None,
        })
    }

    /// What `m4` prints, or in a word or two why there is nothing to compare.
    pub fn output(&self, m4: &M4, timeout: Duration) -> Result<Result<Output, &'static str>> {
        let (stdout, stderr) = (NamedTempFile::new()?, NamedTempFile::new()?);
        let mut command = self.command(Command::new(&m4.command.program), m4)?;
        let mut child = command
            .stdout(stdout.reopen()?)
            .stderr(stderr.reopen()?)
            .spawn()?;
        let deadline = Instant::now() + timeout;
        let status = loop {
            if let Some(status) = child.try_wait()? {
                break status;
            }
            let size = stdout.as_file().metadata()?.len() + stderr.as_file().metadata()?.len();
            if Instant::now() > deadline || size > MOST_OUTPUT {
                child.kill()?;
                child.wait()?;
                return Ok(Err(if size > MOST_OUTPUT {
                    "floods"
                } else {
                    "timeout"
                }));
            }
            thread::sleep(Duration::from_millis(5));
        };
        let (stdout, stderr) = (fs::read(stdout)?, fs::read(stderr)?);
        Ok(status
            .success()
            .then_some(Output { stdout, stderr })
            .ok_or("fails"))
    }

    /// The time of one run, with the output thrown away.
    pub fn time(&self, m4: &M4) -> Result<Duration> {
        time(&mut self.command(Command::new(&m4.command.program), m4)?)
    }

    /// The peak resident memory of one run in megabytes, if it can be measured here.
    pub fn memory(&self, m4: &M4) -> Result<Option<f64>> {
        let Some(meter) = MemoryMeter::new()? else {
            return Ok(None);
        };
        time(&mut self.command(meter.command(&m4.command.program), m4)?)?;
        meter.megabytes().map(Some)
    }

    fn command(&self, mut command: Command, m4: &M4) -> Result<Command> {
        command.args(&m4.command.args).args(&self.args);
        command.current_dir(&self.directory);
        // Cargo's library path would send each start through its directories.
        command.env_remove("LD_LIBRARY_PATH").env("LC_ALL", "C");
        command.stdin(match &self.stdin {
            Some(path) => File::open(path)?.into(),
            None => Stdio::null(),
        });
        command.stdout(Stdio::null()).stderr(Stdio::null());
        Ok(command)
    }
}

/// GNU `time`. A process started from here would count the benchmark's own memory in its peak.
pub struct MemoryMeter {
    time: PathBuf,
    reading: NamedTempFile,
}

impl MemoryMeter {
    pub fn new() -> Result<Option<Self>> {
        let is_gnu = |time: &PathBuf| {
            let answer = Command::new(time).arg("--version").output();
            answer.is_ok_and(|answer| answer.status.success())
        };
        let mut installed = ["time", "gtime"].into_iter().flat_map(which::which);
        let reading = NamedTempFile::new()?;
        Ok(installed.find(is_gnu).map(|time| Self { time, reading }))
    }

    /// `program`, to be run under the meter.
    pub fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(&self.time);
        command
            .args(["-f", "%M", "-o"])
            .arg(self.reading.path())
            .arg(program);
        command
    }

    pub fn megabytes(&self) -> Result<f64> {
        let kibibytes: f64 = fs::read_to_string(&self.reading)?.trim().parse()?;
        Ok(kibibytes * 1024.0 / 1e6)
    }
}

/// How long `command` takes to succeed.
pub fn time(command: &mut Command) -> Result<Duration> {
    let start = Instant::now();
    let status = command
        .status()
        .with_context(|| format!("cannot start {command:?}"))?;
    let time = start.elapsed();
    ensure!(status.success(), "{command:?} ended with {status}");
    Ok(time)
}

/// The median seconds of each of `count` rivals. They take turns, so that a change in the machine's
/// speed falls on all alike. A slow one sits out the later rounds.
pub fn medians(count: usize, mut run: impl FnMut(usize) -> Result<Duration>) -> Result<Vec<f64>> {
    let wants_more = |times: &[Duration]| match times.iter().sum::<Duration>().as_secs() {
        0..3 => true,
        3..10 => times.len() < 5,
        _ => false,
    };
    let mut samples = vec![Vec::new(); count];
    for _ in 0..301 {
        for (rival, times) in samples.iter_mut().enumerate() {
            if wants_more(times) {
                times.push(run(rival)?);
            }
        }
    }
    let median = |mut times: Vec<Duration>| {
        times.sort();
        (times[(times.len() - 1) / 2] + times[times.len() / 2]).as_secs_f64() / 2.0
    };
    Ok(samples.into_iter().map(median).collect())
}

/// How long a check takes. Either verdict will do, as no m4 passes every case.
pub fn time_verdict(m4check: &mut Command) -> Result<Duration> {
    let start = Instant::now();
    let output = m4check.env_remove("LD_LIBRARY_PATH").output()?;
    let time = start.elapsed();
    let errors = output.stderr.as_bstr();
    ensure!(
        matches!(output.status.code(), Some(0 | 1)),
        "m4check failed: {errors}"
    );
    Ok(time)
}
