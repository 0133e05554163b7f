//! How the stand-ins hand their recordings to the recorder: a temporary directory with one file for each run.
//!
//! A file is made when its run starts and renamed when it is whole, so no run is lost without a sign. It holds a
//! line of JSON and then the long texts as they are, as escaping megabytes would slow the build down. It never
//! outlives the recorder, so it has no version.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, UNIX_EPOCH};
use std::{fs, io};

use bstr::ByteSlice;
use m4check_cases::Text;
use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use super::Recording;
use crate::run::target::interrupt;

/// The recorder has a lock on this file while it records. A stand-in that cannot make its own file removes it,
/// which takes no room on the disk.
const LOCK: &str = "recording";
/// The extension of a run that is under way, on which its stand-in has a lock, and of one that is whole.
const OPEN: &str = "open";
const WHOLE: &str = "run";
/// How long an m4 that the command left in the background may go on before it is ended.
const LONGEST_WAIT: Duration = Duration::from_secs(5);
/// An m4 that was put in the background may not have started yet, so there must be none for this long.
const QUIET: Duration = Duration::from_millis(100);

/// The recorder's side, while it records.
pub(super) struct Spool {
    directory: TempDir,
    lock: File,
}

/// The runs of m4 that a command made. They stay on the disk, and are read one at a time.
pub struct Recordings {
    _directory: TempDir,
    /// In the order in which the runs started.
    paths: Vec<PathBuf>,
    /// What became of the runs that are not among them, in phrases.
    pub losses: Vec<String>,
}

/// A stand-in's side, while its m4 runs.
pub(super) struct OpenRun {
    file: File,
    path: PathBuf,
}

impl Spool {
    pub fn new() -> io::Result<Self> {
        let directory = tempfile::Builder::new().prefix("m4check-").tempdir()?;
        let lock = File::create(directory.path().join(LOCK))?;
        lock.lock()?;
        Ok(Self { directory, lock })
    }

    pub fn path(&self) -> &Path {
        self.directory.path()
    }

    /// Stops recording, and ends each stand-in that does not finish soon, which takes its m4 with it.
    pub fn close(self) -> io::Result<Recordings> {
        let running = || {
            self.list(OPEN)
                .map(|all| Vec::from_iter(all.into_iter().filter(|it| is_locked(it))))
        };
        let (start, mut last_seen) = (Instant::now(), Instant::now());
        while last_seen.elapsed() < QUIET
            && start.elapsed() < LONGEST_WAIT
            && !interrupt::requested()
        {
            std::thread::sleep(QUIET / 10);
            if !running()?.is_empty() {
                last_seen = Instant::now();
            }
        }
        self.lock.unlock()?;
        let stopped = running()?;
        for path in &stopped {
            let number = || path.file_stem()?.to_str()?.rsplit('-').next()?.parse().ok();
            let pid = number().and_then(Pid::from_raw);
            if pid.is_some_and(|pid| kill_process(pid, Signal::KILL).is_ok()) {
                _ = File::open(path).and_then(|file| file.lock_shared());
            }
        }
        let is_lost = self.list(OPEN)?.len() > stopped.len() || !self.path().join(LOCK).exists();
        let was_stopped = "an m4 was still running after the command had ended, and was stopped";
        let was_lost = "a run of m4 could not be recorded, as it was killed or the temporary directory is full";
        let mut losses = Vec::from_iter((!stopped.is_empty()).then(|| was_stopped.into()));
        losses.extend(is_lost.then(|| was_lost.into()));
        Ok(Recordings {
            paths: self.list(WHOLE)?,
            losses,
            _directory: self.directory,
        })
    }

    fn list(&self, extension: &str) -> io::Result<Vec<PathBuf>> {
        let entries = fs::read_dir(self.path())?.map(|entry| Ok(entry?.path()));
        let mut paths = entries.collect::<io::Result<Vec<_>>>()?;
        paths.retain(|path| path.extension().is_some_and(|it| it == extension));
        paths.sort();
        Ok(paths)
    }
}

/// Whether the process that locked `path` is still there.
fn is_locked(path: &Path) -> bool {
    File::open(path)
        .is_ok_and(|file| matches!(file.try_lock_shared(), Err(fs::TryLockError::WouldBlock)))
}

impl Recordings {
    /// How many there are.
    pub fn count(&self) -> usize {
        self.paths.len()
    }

    /// Reads the one at `index`.
    pub fn load(&self, index: usize) -> io::Result<Recording> {
        let bytes = fs::read(&self.paths[index])?;
        let cut_short = || io::Error::from(io::ErrorKind::UnexpectedEof);
        let (head, mut rest) = bytes.split_once_str("\n").ok_or_else(cut_short)?;
        let (mut recording, lengths): (Recording, Vec<usize>) = serde_json::from_slice(head)?;
        for (text, length) in long_texts(&mut recording).zip(lengths) {
            *text = rest.split_off(..length).ok_or_else(cut_short)?.into();
        }
        Ok(recording)
    }
}

impl OpenRun {
    /// `None` if the recorder has gone, or the run cannot be kept.
    pub fn begin(spool: &Path) -> Option<Self> {
        if !is_locked(&spool.join(LOCK)) {
            return None;
        }
        let time = UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let path = spool.join(format!("{time:020}-{}.{OPEN}", std::process::id()));
        let file = File::create(&path).and_then(|file| file.lock().map(|()| file));
        let file = file
            .inspect_err(|_| _ = fs::remove_file(spool.join(LOCK)))
            .ok()?;
        Some(Self { file, path })
    }

    pub fn finish(mut self, mut recording: Recording) -> io::Result<()> {
        let texts = Vec::from_iter(long_texts(&mut recording).map(std::mem::take));
        let lengths = Vec::from_iter(texts.iter().map(|text| text.len()));
        let mut head = serde_json::to_vec(&(recording, lengths))?;
        head.push(b'\n');
        // Caught, it makes the write fail. Otherwise it would end the stand-in, and fail the build.
        signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default())?;
        let mut parts = [&head[..]]
            .into_iter()
            .chain(texts.iter().map(|text| &text[..]));
        // What was written of a recording that does not fit is of no use, and the build may need the room.
        (parts.try_for_each(|part| self.file.write_all(part)))
            .inspect_err(|_| _ = self.file.set_len(0))?;
        fs::rename(&self.path, self.path.with_extension(WHOLE))
    }
}

fn long_texts(run: &mut Recording) -> impl Iterator<Item = &mut Text> {
    let Recording { access, frozen, .. } = run;
    let outputs = access.commands.iter_mut().map(|it| &mut it.output);
    let streams = [&mut run.stdin, &mut run.stdout, &mut run.stderr, frozen].into_iter();
    streams.chain(access.read.values_mut()).chain(outputs)
}
