//! What the engine sees of the world when it runs in memory. It notes each request that reaches outside.

use std::io::{self, ErrorKind, Read};

use bstr::ByteSlice;
use m4ref::{Finished, Host, MemoryHost, Stream};

use super::commands;

/// The longest name that a real file system is likely to take.
const NAME_MAX: usize = 255;
/// Stands for `/dev/null`.
const DISCARDED: Stream = Stream::File(usize::MAX);

/// What a program asked for that is not in its own directory.
#[derive(Clone, Copy, Debug, Default)]
pub struct Requests {
    /// Any of the below, a device, a recorded command or too long a name. The machine would decide the result.
    pub depends_on_machine: bool,
    /// To read a path outside its directory.
    pub reads_outside: bool,
    /// To write one.
    pub writes_outside: bool,
    /// A shell command that does more than print a recorded answer.
    pub runs_command: bool,
}

/// Is called when standard input has all been read and what came of it has been written. It may add more.
pub(crate) type Feed<'a> = &'a mut dyn FnMut(&mut MemoryHost, Requests);

#[derive(Default)]
pub(super) struct WatchedHost<'a> {
    pub memory: MemoryHost,
    pub feed: Option<Feed<'a>>,
    pub requests: Requests,
}

impl WatchedHost<'_> {
    fn is_outside(&mut self, path: &[u8]) -> bool {
        let is_outside = path.starts_with(b"/") || path.split_str("/").any(|part| part == b"..");
        self.requests.depends_on_machine |= is_outside;
        is_outside
    }
}

impl Host for WatchedHost<'_> {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        match stream {
            DISCARDED => Ok(()),
            _ => self.memory.write(stream, bytes),
        }
    }

    fn read_stdin(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.memory.read_stdin(buffer)?;
        let Some(feed) = self.feed.as_mut().filter(|_| count == 0) else {
            return Ok(count);
        };
        feed(&mut self.memory, self.requests);
        self.memory.read_stdin(buffer)
    }

    fn open(&mut self, path: &[u8]) -> io::Result<Box<dyn Read>> {
        let is_outside = self.is_outside(path);
        match path {
            b"/dev/null" => return Ok(Box::new(io::empty())),
            b"/dev/stdin" => return Ok(Box::new(io::Cursor::new(self.memory.stdin.clone()))),
            _ => self.requests.reads_outside |= is_outside,
        }
        self.memory.open(path)
    }

    fn create(&mut self, path: &[u8], append: bool) -> io::Result<Stream> {
        let is_outside = self.is_outside(path);
        self.requests.depends_on_machine |= path.len() > NAME_MAX;
        match path {
            b"/dev/null" => return Ok(DISCARDED),
            b"/dev/stdout" => return Ok(Stream::Stdout),
            b"/dev/stderr" => return Ok(Stream::Stderr),
            _ => self.requests.writes_outside |= is_outside,
        }
        self.memory.create(path, append)
    }

    fn temporary(&mut self, prefix: &[u8]) -> io::Result<Vec<u8>> {
        self.requests.writes_outside |= self.is_outside(prefix);
        self.memory.temporary(prefix)
    }

    fn shell(&mut self, command: &[u8], capture: Option<usize>) -> io::Result<Finished> {
        self.requests.depends_on_machine = true;
        let Some(mut answer) = commands::recorded_answer(command, &mut self.memory.files) else {
            self.requests.runs_command |= !command.is_empty();
            return Err(ErrorKind::PermissionDenied.into());
        };
        if capture.is_none() {
            self.memory.stdout.append(&mut answer.output);
        }
        Ok(answer)
    }

    fn variable(&self, name: &str) -> Option<Vec<u8>> {
        self.memory.variable(name)
    }
}
