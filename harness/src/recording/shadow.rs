//! Runs the engine beside the real m4, on the same input, to learn which files and commands the run uses.
//!
//! Nothing portable can watch another process open files, and they must be copied before the build
//! deletes them. The shadow writes nothing. It runs a shell command only once the real m4 has ended, and
//! only if the system can keep the command from writing.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, Cursor, ErrorKind, Read, Seek};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use bstr::ByteSlice;
use m4check_cases::Text;
use m4ref::{Dialect, Finished, Host, M4, Stream};
use rustix::process::{Pid, Signal, kill_process_group};

use super::stand_in::LONGEST;
use super::{Access, ShellCommand, arguments};
use crate::target;

/// The shadow gets this long after the real m4 has ended, and a few times that one's time on top.
const GRACE: Duration = Duration::from_secs(5);
/// A file that a shell command only names is kept if it is no longer than this.
const LONGEST_NAMED: u64 = 1 << 20;

/// How to run shell commands.
pub(super) struct Shell {
    /// Each may write only in a new directory in this one.
    pub spool: PathBuf,
    /// Their `PATH`.
    pub path: OsString,
}

#[derive(Clone, Default)]
pub(super) struct Shadow(Arc<Shared>);

#[derive(Default)]
struct Shared {
    stdin: OnceLock<Text>,
    real_has_ended: OnceLock<()>,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    access: Access,
    obstacle: Option<String>,
    /// The process group of the shell command that is running.
    command: Option<Pid>,
    is_done: bool,
}

impl Shadow {
    /// Without a `shell`, no command is run.
    pub fn start(args: Vec<Text>, shell: Option<Shell>) -> Self {
        let shadow = Self::default();
        let mut host = Watcher {
            shadow: shadow.clone(),
            stdin_read: 0,
            temporaries: Vec::new(),
            shell,
        };
        std::thread::spawn(move || {
            // In case the engine refuses an option that the real m4 takes.
            for operand in arguments::operands(&args)
                .iter()
                .filter(|it| it[..] != *b"-")
            {
                _ = host.open(operand);
            }
            // Traces would take much of its time, and decide nothing.
            let mut args = arguments::parse(&args);
            args.retain(|option| !matches!(option.name, "trace" | "debug"));
            M4::new(Dialect::gnu())
                .args(arguments::join(&args))
                .run(&mut host);
            host.shadow.state().is_done = true;
            host.shadow.0.changed.notify_all();
        });
        shadow
    }

    /// Gives it the whole of standard input. Only the first call counts.
    pub fn feed(&self, stdin: Text) {
        _ = self.0.stdin.set(stdin);
    }

    /// What it found, and why the run cannot be replayed if it cannot. The real m4 took `time`.
    pub fn finish(self, time: Duration) -> (Access, Option<String>) {
        _ = self.0.real_has_ended.set(());
        let waited =
            (self.0.changed).wait_timeout_while(self.state(), GRACE + 4 * time, |it| !it.is_done);
        let mut state = waited.unwrap_or_else(PoisonError::into_inner).0;
        state.is_done = true;
        if let Some(group) = state.command {
            _ = kill_process_group(group, Signal::KILL);
        }
        (std::mem::take(&mut state.access), state.obstacle.take())
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Watcher {
    shadow: Shadow,
    stdin_read: usize,
    /// The names that `mkstemp` was given in place of files. Each reads as an empty one.
    temporaries: Vec<Vec<u8>>,
    shell: Option<Shell>,
}

impl Watcher {
    fn refuse(&self, path: &[u8], why: &str) -> io::Error {
        self.shadow.state().obstacle = Some(format!("{} {why}", path.as_bstr()));
        ErrorKind::Unsupported.into()
    }

    fn name(&self, path: &[u8]) -> io::Result<String> {
        String::from_utf8(path.into())
            .map_err(|_| self.refuse(path, "has a name that is not UTF-8"))
    }

    /// `None` if the command could not be run without the right to write.
    fn run_read_only(&self, text: &[u8]) -> Option<(Text, i32)> {
        let Shell { spool, path } = self.shell.as_ref()?;
        let own = tempfile::tempdir_in(spool).ok()?;
        let mut output = tempfile::tempfile_in(own.path()).ok()?;
        let mut shell = Command::new("/bin/sh");
        shell
            .arg("-c")
            .arg(OsStr::from_bytes(text))
            .process_group(0);
        shell.env("PATH", path).env("TMPDIR", own.path());
        shell.stdin(Stdio::null()).stderr(Stdio::null());
        shell.stdout(output.try_clone().ok()?);
        let mut state = Some(self.shadow.state()).filter(|state| !state.is_done)?;
        let mut child = target::spawn_read_only(&mut shell, own.path())?.ok()?;
        let group = Pid::from_child(&child);
        state.command = Some(group);
        drop(state);
        let status = child.wait();
        _ = kill_process_group(group, Signal::KILL);
        self.shadow.state().command = None;
        output.rewind().ok()?;
        Some((read_whole(output).ok()?, status.ok()?.code()?))
    }
}

fn read_whole(file: File) -> io::Result<Text> {
    let mut content = Vec::new();
    file.take(LONGEST as u64 + 1).read_to_end(&mut content)?;
    match content.len() {
        ..=LONGEST => Ok(content.into()),
        _ => Err(ErrorKind::FileTooLarge.into()),
    }
}

impl Host for Watcher {
    fn write(&mut self, _stream: Stream, _bytes: &[u8]) -> io::Result<()> {
        Ok(())
    }

    fn read_stdin(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = (&self.shadow.0.stdin.wait()[self.stdin_read..]).read(buffer)?;
        self.stdin_read += count;
        Ok(count)
    }

    fn open(&mut self, path: &[u8]) -> io::Result<Box<dyn Read>> {
        if path == b"/dev/null" || self.temporaries.iter().any(|name| name == path) {
            return Ok(Box::new(io::empty()));
        } else if path == b"/dev/stdin" {
            return Ok(Box::new(Cursor::new(self.shadow.0.stdin.wait().clone())));
        }
        let name = self.name(path)?;
        let content = match fs::metadata(&name) {
            Ok(data) if data.is_dir() => Err(ErrorKind::IsADirectory.into()),
            // Reading a pipe would take its text away from the real m4.
            Ok(data) if !data.is_file() => Err(self.refuse(path, "is not a regular file")),
            Ok(data) if data.len() > LONGEST as u64 => Err(self.refuse(path, "is too long")),
            _ => File::open(&name).and_then(read_whole),
        };
        let access = &mut self.shadow.state().access;
        match &content {
            Ok(content) => _ = access.read.entry(name).or_insert_with(|| content.clone()),
            Err(_) => _ = access.absent.insert(name),
        }
        Ok(Box::new(Cursor::new(content?)))
    }

    fn create(&mut self, path: &[u8], _append: bool) -> io::Result<Stream> {
        let name = self.name(path)?;
        self.shadow.state().access.written.insert(name);
        Ok(Stream::File(0))
    }

    fn temporary(&mut self, prefix: &[u8]) -> io::Result<Vec<u8>> {
        let name = format!("{}{:06}", self.name(prefix)?, self.temporaries.len());
        self.shadow.state().access.temporary.insert(name.clone());
        self.temporaries.push(name.clone().into());
        Ok(name.into())
    }

    fn shell(&mut self, text: &[u8], _capture: Option<usize>) -> io::Result<Finished> {
        self.shadow.0.real_has_ended.wait();
        let answer = self.run_read_only(text);
        let access = &mut self.shadow.state().access;
        let words = text.fields_with(|c| c.is_whitespace() || "\"'`;&|<>()=".contains(c));
        for name in words.filter_map(|word| word.to_str().ok()) {
            let is_short = |data: fs::Metadata| data.is_file() && data.len() <= LONGEST_NAMED;
            if Path::new(name).metadata().is_ok_and(is_short)
                && let Ok(content) = fs::read(name)
            {
                access.named.insert(name.into(), content.into());
            }
        }
        access.commands.push(ShellCommand {
            text: text.into(),
            answer: answer.clone(),
        });
        let (Text(output), status) = answer.unwrap_or_default();
        Ok(Finished { status, output })
    }

    fn variable(&self, name: &str) -> Option<Vec<u8>> {
        std::env::var_os(name).map(OsStringExt::into_vec)
    }
}
