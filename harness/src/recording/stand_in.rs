//! The process that a build starts in place of m4. It runs the real one, and to the build it looks the
//! same: it takes no input that m4 would have left, passes output on as it comes, and ends as m4 did.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Instant, SystemTime};

use m4check_cases::Text;
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::recorder::ON_PATH;
use super::shadow::{Shadow, Shell};
use super::{Recording, Streams, arguments, spool};
use crate::terminal;

/// The first argument of a stand-in. The rest are `SPOOL STDERR NAME PROGRAM [WORD...] -- [M4-ARG...]`.
pub(super) const COMMAND: &str = "--stand-in-for-m4";
/// The variables that decide what an m4 does.
const VARIABLES: [&str; 7] = [
    "M4PATH",
    "POSIXLY_CORRECT",
    "LANG",
    "LC_ALL",
    "LC_COLLATE",
    "LC_CTYPE",
    "LC_NUMERIC",
];
/// The most bytes of one stream or file that a case can hold.
pub(super) const LONGEST: usize = 32 << 20;
/// How often a copy of a stream looks whether the m4 has ended.
const TICK: Timespec = Timespec {
    tv_sec: 0,
    tv_nsec: 20_000_000,
};

/// Acts as a stand-in, if this process was started as one.
pub fn run_if_asked() -> Option<ExitCode> {
    let words = Vec::from_iter(env::args_os().skip(1));
    let split = words.iter().position(|word| word == "--")?;
    let [command, spool, stderr, name, m4 @ ..] = &words[..split] else {
        return None;
    };
    let (program, leading) = m4.split_first().filter(|_| command == COMMAND)?;
    let (spool, args) = (Path::new(spool), &words[split + 1..]);
    let texts = |words: &[OsString]| words.iter().map(|it| it.as_bytes().into()).collect();
    let variable = |name: &str| Some((name.into(), env::var_os(name)?.as_bytes().into()));
    let mut recording = Recording {
        m4: texts(m4),
        args: texts(args),
        directory: directory(),
        stdin_name: stdin_name(),
        env: VARIABLES.into_iter().filter_map(variable).collect(),
        streams: streams(stderr),
        ..Recording::default()
    };
    let mut real = Command::new(program);
    real.arg0(name).args(leading).args(args);
    real.env("PATH", path_without(spool));
    let start = SystemTime::now();
    let status = match record(real, spool, &mut recording) {
        Ok(status) => status,
        Err(error) => {
            terminal::note(&format!("cannot run {}: {error}", program.display()));
            return Some(ExitCode::from(126));
        }
    };
    if let Err(error) = spool::write(spool, recording, start) {
        terminal::note(&format!(
            "cannot keep the recording of a run of m4: {error}"
        ));
    }
    if let Some(signal) = status.signal() {
        _ = signal_hook::low_level::emulate_default_handler(signal);
    }
    Some(ExitCode::from(status.code().unwrap_or(1) as u8))
}

/// What tells an open file from every other.
pub(super) fn identity(file: impl AsFd) -> Option<String> {
    let data = duplicate(file).ok()?.metadata().ok()?;
    Some(format!("{}:{}", data.dev(), data.ino()))
}

fn duplicate(file: impl AsFd) -> io::Result<File> {
    Ok(file.as_fd().try_clone_to_owned()?.into())
}

fn streams(users_stderr: &OsStr) -> Streams {
    let null = File::open("/dev/null").ok().and_then(identity);
    let (stdout, stderr) = (identity(io::stdout()), identity(io::stderr()));
    Streams {
        discards_stdout: stdout == null,
        captures_stderr: ![&null, &stdout].contains(&&stderr)
            && stderr.as_deref() != users_stderr.to_str(),
        is_merged: stdout == stderr,
    }
}

fn stdin_name() -> Option<String> {
    let path = fs::read_link("/proc/self/fd/0")
        .ok()
        .filter(|path| path.is_file())?;
    path.to_str().map(String::from)
}

fn directory() -> Vec<String> {
    let real = env::current_dir().unwrap_or_default();
    let known = env::var_os("PWD").map(PathBuf::from);
    let known = known.filter(|it| *it != real && it.canonicalize().is_ok_and(|it| it == real));
    let paths = [real].into_iter().chain(known);
    paths.map(|path| path.to_string_lossy().into()).collect()
}

/// An m4 that a wrapper or a shell command starts is part of this run, and not one of its own.
fn path_without(spool: &Path) -> OsString {
    let (path, ours) = (env::var_os("PATH").unwrap_or_default(), spool.join(ON_PATH));
    env::join_paths(env::split_paths(&path).filter(|folder| *folder != ours))
        .unwrap_or(path.clone())
}

fn record(mut real: Command, spool: &Path, recording: &mut Recording) -> io::Result<ExitStatus> {
    let mut stdin = duplicate(io::stdin())?;
    let reads_stdin = arguments::read_stdin(&recording.args);
    let whole = match reads_stdin {
        true => rest_of_file(&mut stdin),
        false => Some(Text::default()),
    };
    let (stdout, stdout_end) = io::pipe()?;
    let (stderr, stderr_end) = io::pipe()?;
    // Through two pipes, the order of what goes to one place would be lost.
    real.stderr(match recording.streams.is_merged {
        true => stdout_end.try_clone()?,
        false => stderr_end.try_clone()?,
    });
    real.stdin(
        whole
            .as_ref()
            .map_or_else(Stdio::piped, |_| Stdio::inherit()),
    );
    let started = Instant::now();
    let mut child = real.stdout(stdout_end).spawn()?;
    drop((real, stderr_end));

    let shell = Shell {
        spool: spool.into(),
        path: path_without(spool),
    };
    let shadow = Shadow::start(recording.args.clone(), Some(shell));
    let fed = Arc::new(Mutex::new(Vec::new()));
    if let Some(pipe) = child.stdin.take() {
        let (fed, shadow) = (Arc::clone(&fed), shadow.clone());
        // Never joined: the m4 may end before its input does.
        thread::spawn(move || {
            copy(stdin, pipe, &fed, &AtomicBool::new(false));
            shadow.feed(contents(&fed));
        });
    } else if let Some(whole) = &whole {
        shadow.feed(whole.clone());
    }
    let (ended, kept) = (AtomicBool::new(false), [Mutex::default(), Mutex::default()]);
    let sinks = [duplicate(io::stdout())?, duplicate(io::stderr())?];
    let status = thread::scope(|scope| {
        for ((pipe, sink), kept) in [stdout, stderr].into_iter().zip(sinks).zip(&kept) {
            let ended = &ended;
            scope.spawn(move || copy(OwnedFd::from(pipe).into(), sink, kept, ended));
        }
        let status = child.wait();
        ended.store(true, Ordering::Relaxed);
        status
    })?;

    recording.time = started.elapsed();
    recording.stdin = whole.unwrap_or_else(|| contents(&fed));
    shadow.feed(recording.stdin.clone());
    (recording.access, recording.obstacle) = shadow.finish(recording.time);
    [recording.stdout, recording.stderr] = kept.each_ref().map(contents);
    if let Some(name) = arguments::value(&recording.args, "freeze-state") {
        let path = Path::new(OsStr::from_bytes(&name));
        let frozen = path.is_file().then(|| fs::read(path).ok()).flatten();
        recording.frozen = frozen.unwrap_or_default().into();
    }
    let streams = [&recording.stdin, &recording.stdout, &recording.stderr];
    if streams.iter().any(|stream| stream.len() > LONGEST) {
        recording.obstacle = Some(format!("it read or wrote over {} MiB", LONGEST >> 20));
    }
    match status.code() {
        Some(code) => recording.status = code as u8,
        None => recording.obstacle = Some("a signal ended it".into()),
    }
    Ok(status)
}

/// What is still to be read of a regular file, which is left where it is.
fn rest_of_file(file: &mut File) -> Option<Text> {
    let length = file.metadata().ok().filter(|data| data.is_file())?.len();
    let at = file.stream_position().ok()?;
    let mut rest = vec![0; length.saturating_sub(at).min(LONGEST as u64 + 1) as usize];
    file.read_exact_at(&mut rest, at).ok()?;
    Some(rest.into())
}

fn contents(kept: &Mutex<Vec<u8>>) -> Text {
    Text(kept.lock().unwrap_or_else(PoisonError::into_inner).clone())
}

/// Copies until either side closes, or until all is quiet after the m4 has `ended`: a command that it
/// left in the background may hold the pipe open.
fn copy(mut from: File, mut to: impl Write, kept: &Mutex<Vec<u8>>, ended: &AtomicBool) {
    let mut buffer = vec![0; 64 << 10];
    loop {
        let had_ended = ended.load(Ordering::Relaxed);
        if poll(&mut [PollFd::new(&from, PollFlags::IN)], Some(&TICK)) == Ok(0) {
            match had_ended {
                true => return,
                false => continue,
            }
        }
        let bytes = match from.read(&mut buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Ok(0) | Err(_) => return,
            Ok(count) => &buffer[..count],
        };
        let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
        if kept.len() <= LONGEST {
            kept.extend_from_slice(bytes);
        }
        drop(kept);
        if to.write_all(bytes).is_err() {
            return;
        }
    }
}
