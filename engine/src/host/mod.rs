//! The one door between a run and the outside world.

mod memory;
#[cfg(unix)]
mod system;

use std::io::{self, Read};

pub use memory::MemoryHost;
#[cfg(unix)]
pub use system::SystemHost;

/// Everything that a run can read, write or start. Only [`write`](Host::write) is required; the rest
/// is denied unless it is overridden.
pub trait Host {
    /// Writes all of `bytes`, at once: the engine does its own buffering.
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()>;

    /// Reads what standard input has ready, as [`Read::read`] does.
    fn read_stdin(&mut self, _buffer: &mut [u8]) -> io::Result<usize> {
        Ok(0)
    }

    /// Moves standard input back by `count` bytes, so that a command or the next program reads on
    /// from where m4 stopped. Says whether it could.
    fn unread_stdin(&mut self, _count: usize) -> bool {
        false
    }

    /// Opens a file to read.
    fn open(&mut self, _path: &[u8]) -> io::Result<Box<dyn Read>> {
        Err(denied())
    }

    /// Opens a file to write, making it if need be, and emptying it unless `append` is set.
    fn create(&mut self, _path: &[u8], _append: bool) -> io::Result<Stream> {
        Err(denied())
    }

    /// The run has no more use for a stream that [`create`](Host::create) gave it.
    fn close(&mut self, _stream: Stream) {}

    /// Makes a new empty file, named `prefix` and six more characters, and gives its name.
    fn temporary(&mut self, _prefix: &[u8]) -> io::Result<Vec<u8>> {
        Err(denied())
    }

    /// Runs a shell command. With `capture`, its output is collected, and the command is ended once
    /// there are more than that many bytes.
    fn shell(&mut self, _command: &[u8], _capture: Option<usize>) -> io::Result<Finished> {
        Err(denied())
    }

    /// The value of an environment variable.
    fn variable(&self, _name: &str) -> Option<Vec<u8>> {
        None
    }

    /// The process id, which traditional `maketemp` puts in its result.
    fn process_id(&self) -> u32 {
        1
    }

    /// The run is interactive, and an interrupt should not end it.
    fn ignore_interrupts(&mut self) {}
}

/// Somewhere to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// Standard output.
    Stdout,
    /// Standard error.
    Stderr,
    /// A file, by a number of the host's choosing.
    File(usize),
}

/// What came of a shell command.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Finished {
    /// Its exit status, or 256 times the number of the signal that ended it.
    pub status: i32,
    /// Its standard output, if that was captured.
    pub output: Vec<u8>,
}

fn denied() -> io::Error {
    io::Error::new(io::ErrorKind::PermissionDenied, "Permission denied")
}

/// `prefix`, then `number` written as six letters or digits.
fn temporary_name(prefix: &[u8], number: u64) -> Vec<u8> {
    const DIGITS: &[u8] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
    let base = DIGITS.len() as u64;
    let digits = (0..6).map(|place| DIGITS[(number / base.pow(place) % base) as usize]);
    prefix.iter().copied().chain(digits).collect()
}

fn not_found() -> io::Error {
    io::Error::new(io::ErrorKind::NotFound, "No such file or directory")
}
