//! Runs the engine beside the real m4, on the same input, to learn which files and commands the run uses.
//!
//! Nothing portable can watch another process open files, and they must be copied before the build
//! deletes them. The shadow writes nothing and runs no command: once the real m4 has ended, it is told what each of
//! that one's commands printed.

use std::fs::{self, File};
use std::io::{self, Cursor, ErrorKind, Read};
use std::os::unix::ffi::OsStringExt;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use bstr::ByteSlice;
use m4check_cases::Text;
use m4ref::{Dialect, Finished, Host, M4, Stream};

use super::Access;
use super::tee::LONGEST;
use crate::program::arguments;
use crate::run::commands::ShellCommand;

/// The shadow gets this long after the real m4 has ended, and a few times that one's time on top.
const GRACE: Duration = Duration::from_secs(5);

const UNRECORDED_COMMAND: &str = "it runs a shell command whose output could not be recorded";
const OTHER_COMMANDS: &str =
    "it runs other shell commands than GNU m4 would, so the files that it reads are not known";

#[derive(Clone, Default)]
pub(super) struct Shadow(Arc<Shared>);

#[derive(Default)]
struct Shared {
    stdin: OnceLock<Text>,
    /// Those that the real m4 ran. `None` if there was no real m4, and each is taken to print nothing.
    commands: OnceLock<Option<Vec<Option<ShellCommand>>>>,
    state: Mutex<Observations>,
    changed: Condvar,
}

#[derive(Default)]
struct Observations {
    access: Access,
    obstacle: Option<String>,
    is_done: bool,
}

impl Shadow {
    pub fn start(args: Vec<Text>) -> Self {
        let shadow = Self::default();
        let mut host = Watcher {
            shadow: shadow.clone(),
            stdin_read: 0,
            temporaries: Vec::new(),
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

    /// What it found, and why the run cannot be replayed if it cannot. The real m4 took `time`, and ran `commands`.
    pub fn finish(
        self,
        time: Duration,
        commands: Option<Vec<Option<ShellCommand>>>,
    ) -> (Access, Option<String>) {
        let real_count = commands.as_ref().map_or(0, Vec::len);
        _ = self.0.commands.set(commands);
        let waited =
            (self.0.changed).wait_timeout_while(self.state(), GRACE + 4 * time, |it| !it.is_done);
        let mut state = waited.unwrap_or_else(PoisonError::into_inner).0;
        if state.access.commands.len() < real_count {
            state.obstacle.get_or_insert(OTHER_COMMANDS.into());
        }
        (std::mem::take(&mut state.access), state.obstacle.take())
    }

    fn state(&self) -> MutexGuard<'_, Observations> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Watcher {
    shadow: Shadow,
    stdin_read: usize,
    /// The names that `mkstemp` was given in place of files. Each reads as an empty one.
    temporaries: Vec<Vec<u8>>,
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
        let real = self.shadow.0.commands.wait();
        let mut state = self.shadow.state();
        let command = match real
            .as_ref()
            .map(|all| all.get(state.access.commands.len()))
        {
            // GNU m4 starts no shell for this.
            _ if text.is_empty() => return Ok(Finished::default()),
            None => Ok(ShellCommand {
                text: text.into(),
                ..ShellCommand::default()
            }),
            // The real m4 made other temporary names.
            Some(Some(Some(real))) if *real.text == *text || !self.temporaries.is_empty() => {
                Ok(real.clone())
            }
            Some(Some(Some(_))) => Err(OTHER_COMMANDS),
            Some(Some(None) | None) => Err(UNRECORDED_COMMAND),
        };
        let command = command.unwrap_or_else(|why| {
            state.obstacle.get_or_insert(why.into());
            ShellCommand::default()
        });
        let (status, output) = (command.status.into(), command.output.to_vec());
        state.access.commands.push(command);
        Ok(Finished { status, output })
    }

    fn variable(&self, name: &str) -> Option<Vec<u8>> {
        std::env::var_os(name).map(OsStringExt::into_vec)
    }
}
