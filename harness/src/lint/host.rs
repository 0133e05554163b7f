//! The host of a linted run. It reads what the real one would, and only pretends to do the rest.

use std::cell::RefCell;
use std::collections::HashSet;
use std::io::{self, Read};
use std::rc::Rc;

use m4ref::{Finished, Host, Stream, SystemHost};

use super::Warning;
use super::encoding::Inspector;

/// How much of standard error is kept.
const STDERR: usize = 4096;

/// What a linted run may really do.
#[derive(Clone, Copy, Debug, Default)]
pub struct Permissions {
    /// Run the commands of `syscmd` and `esyscmd`.
    pub shell: bool,
    /// Write the files of `mkstemp`, `maketemp`, `debugfile` and `-F`.
    pub write: bool,
}

pub(super) struct Guarded {
    system: SystemHost,
    permissions: Permissions,
    stdin_inspector: Inspector,
    /// The names that `mkstemp` was given in place of files. Each reads as an empty one.
    pretended: HashSet<Vec<u8>>,
    pub encodings: Rc<RefCell<Vec<Warning>>>,
    pub stdin: Option<Vec<u8>>,
    pub stderr: Vec<u8>,
    pub commands_skipped: usize,
    pub files_skipped: usize,
}

impl Guarded {
    pub fn new(permissions: Permissions, keeps_stdin: bool) -> Self {
        let encodings = Rc::default();
        Self {
            system: SystemHost::default(),
            permissions,
            stdin_inspector: Inspector::new(b"stdin", Rc::clone(&encodings)),
            pretended: HashSet::new(),
            encodings,
            stdin: keeps_stdin.then(Vec::new),
            stderr: Vec::new(),
            commands_skipped: 0,
            files_skipped: 0,
        }
    }
}

impl Host for Guarded {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        match stream {
            Stream::File(_) if self.permissions.write => return self.system.write(stream, bytes),
            Stream::File(_) | Stream::Stdout => {}
            Stream::Stderr => {
                self.stderr.extend_from_slice(bytes);
                self.stderr
                    .drain(..self.stderr.len().saturating_sub(STDERR));
            }
        }
        Ok(())
    }

    fn read_stdin(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.system.read_stdin(buffer)?;
        self.stdin_inspector.inspect(&buffer[..count]);
        if let Some(kept) = &mut self.stdin {
            kept.extend_from_slice(&buffer[..count]);
        }
        Ok(count)
    }

    fn open(&mut self, path: &[u8]) -> io::Result<Box<dyn Read>> {
        if self.pretended.contains(path) {
            return Ok(Box::new(io::empty()));
        }
        Ok(Box::new(Inspected {
            file: self.system.open(path)?,
            inspector: Inspector::new(path, Rc::clone(&self.encodings)),
        }))
    }

    fn create(&mut self, path: &[u8], append: bool) -> io::Result<Stream> {
        if self.permissions.write {
            return self.system.create(path, append);
        }
        self.files_skipped += 1;
        Ok(Stream::File(0))
    }

    fn close(&mut self, stream: Stream) {
        self.system.close(stream);
    }

    fn temporary(&mut self, prefix: &[u8]) -> io::Result<Vec<u8>> {
        if self.permissions.write {
            return self.system.temporary(prefix);
        }
        self.files_skipped += 1;
        let name = [prefix, format!("{:06}", self.files_skipped).as_bytes()].concat();
        self.pretended.insert(name.clone());
        Ok(name)
    }

    fn shell(&mut self, command: &[u8], capture: Option<usize>) -> io::Result<Finished> {
        if !self.permissions.shell {
            self.commands_skipped += 1;
            return Ok(Finished::default());
        }
        // Standard output is for the warnings, so what a command prints is always taken away.
        let most = capture.unwrap_or(m4ref::Limits::default().bytes);
        self.system.shell(command, Some(most))
    }

    fn variable(&self, name: &str) -> Option<Vec<u8>> {
        self.system.variable(name)
    }
}

struct Inspected {
    file: Box<dyn Read>,
    inspector: Inspector,
}

impl Read for Inspected {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.inspector.inspect(&buffer[..count]);
        Ok(count)
    }
}
