//! The process that a build starts in place of m4. It runs the real one, and to the build it looks the
//! same: it takes no input that m4 would have left, passes output on as it comes, and ends as m4 did.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, Seek};
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Instant;

use m4check_cases::Text;

use super::shadow::Shadow;
use super::spool::OpenRun;
use super::tee::{LONGEST, Tee, duplicate, exit_as, identity, is_null};
use super::tracer::Tracer;
use super::{Recording, Streams};
use crate::program::arguments;
use crate::text::terminal;

/// The first argument of a stand-in. The rest are `SPOOL FOLDER STDERR NAME PROGRAM [WORD...] -- [M4-ARG...]`.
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

/// Acts as a stand-in, if this process was started as one.
pub(super) fn run_if_asked() -> Option<ExitCode> {
    let words = Vec::from_iter(env::args_os().skip(1));
    let split = words.iter().position(|word| word == "--")?;
    let [command, spool, folder, stderr, name, m4 @ ..] = &words[..split] else {
        return None;
    };
    let (program, leading) = m4.split_first().filter(|_| command == COMMAND)?;
    let (spool, args) = (Path::new(spool), &words[split + 1..]);
    let texts = |words: &[OsString]| words.iter().map(|it| it.as_bytes().into()).collect();
    let variable = |name: &str| Some((name.into(), env::var_os(name)?.as_bytes().into()));
    let mut recording = Recording {
        m4: texts(m4),
        args: texts(args),
        directories: directory(),
        stdin_name: stdin_name(),
        env: VARIABLES.into_iter().filter_map(variable).collect(),
        streams: streams(stderr),
        ..Recording::default()
    };
    let cannot_run = |error: io::Error| {
        terminal::note(&format!("cannot run {}: {error}", program.display()));
        ExitCode::from(126)
    };
    let complete = |mut real: Command| {
        real.args(leading)
            .args(args)
            .env("PATH", path_without(folder.as_ref()));
        real
    };
    // The build must go on even if nothing can be recorded. The recorder finds out that a run was lost.
    let Some(open) = OpenRun::begin(spool) else {
        return Some(cannot_run(
            complete(Command::new(program)).arg0(name).exec(),
        ));
    };
    let (tracer, real) = Tracer::new(spool, name, program);
    Some(match record(complete(real), tracer, &mut recording) {
        Ok(status) => {
            if let Err(error) = open.finish(recording) {
                terminal::note(&format!(
                    "cannot keep the recording of a run of m4: {error}"
                ));
            }
            exit_as(status)
        }
        Err(error) => cannot_run(error),
    })
}

fn streams(users_stderr: &OsStr) -> Streams {
    let (stdout, stderr) = (identity(io::stdout()), identity(io::stderr()));
    Streams {
        discards_stdout: is_null(io::stdout()),
        captures_stderr: !is_null(io::stderr())
            && stderr != stdout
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
fn path_without(ours: &Path) -> OsString {
    let path = env::var_os("PATH").unwrap_or_default();
    env::join_paths(env::split_paths(&path).filter(|folder| *folder != ours))
        .unwrap_or(path.clone())
}

fn record(
    mut real: Command,
    mut tracer: Tracer<'_>,
    recording: &mut Recording,
) -> io::Result<ExitStatus> {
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

    let (shadow, fed) = (Shadow::start(recording.args.clone()), Arc::<Tee>::default());
    if let Some(pipe) = child.stdin.take() {
        let (fed, shadow) = (Arc::clone(&fed), shadow.clone());
        // Never joined: the m4 may end before its input does.
        thread::spawn(move || {
            fed.copy(stdin, pipe, &AtomicBool::new(false));
            shadow.feed(fed.contents());
        });
    } else if let Some(whole) = &whole {
        shadow.feed(whole.clone());
    }
    let (ended, kept) = (AtomicBool::new(false), <[Tee; 2]>::default());
    let sinks = [duplicate(io::stdout())?, duplicate(io::stderr())?];
    let status = thread::scope(|scope| {
        for ((pipe, sink), kept) in [stdout, stderr].into_iter().zip(sinks).zip(&kept) {
            let ended = &ended;
            scope.spawn(move || kept.copy(OwnedFd::from(pipe).into(), sink, ended));
        }
        let status = tracer.wait(child);
        ended.store(true, Ordering::Relaxed);
        status
    })?;

    recording.time = started.elapsed();
    recording.stdin = whole.unwrap_or_else(|| fed.contents());
    shadow.feed(recording.stdin.clone());
    (recording.access, recording.obstacle) = shadow.finish(recording.time, Some(tracer.commands()));
    [recording.stdout, recording.stderr] = kept.each_ref().map(Tee::contents);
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
