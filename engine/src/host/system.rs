//! The host that the `m4ref` command uses.

use std::ffi::OsStr;
use std::fs::{File, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::os::fd::AsFd;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::{Finished, Host, Stream, not_found, temporary_name};

/// This process's streams and environment, the whole file system, and `/bin/sh`.
#[derive(Debug, Default)]
pub struct SystemHost {
    stdin: Option<File>,
    stdout: Option<File>,
    stderr: Option<File>,
    created: Vec<Option<File>>,
}

/// A standard stream without the buffer that `std` puts in front of it, and with the errors that `std`
/// hides when the descriptor is not open for the purpose.
fn unbuffered(kept: &mut Option<File>, stream: impl AsFd) -> io::Result<&mut File> {
    match kept {
        Some(file) => Ok(file),
        None => Ok(kept.insert(stream.as_fd().try_clone_to_owned()?.into())),
    }
}

/// No file has a NUL in its name.
fn file_name(path: &[u8]) -> io::Result<&OsStr> {
    match path.contains(&0) {
        true => Err(not_found()),
        false => Ok(OsStr::from_bytes(path)),
    }
}

impl SystemHost {
    fn is_stdout(&mut self, file: &File) -> bool {
        let identity = |file: &File| file.metadata().ok().map(|data| (data.dev(), data.ino()));
        let stdout = unbuffered(&mut self.stdout, io::stdout());
        stdout.is_ok_and(|stdout| identity(stdout).is_some_and(|id| Some(id) == identity(file)))
    }
}

impl Host for SystemHost {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        match stream {
            Stream::Stdout => unbuffered(&mut self.stdout, io::stdout())?.write_all(bytes),
            Stream::Stderr => unbuffered(&mut self.stderr, io::stderr())?.write_all(bytes),
            Stream::File(number) => match self.created.get_mut(number) {
                Some(Some(file)) => file.write_all(bytes),
                _ => Err(ErrorKind::NotFound.into()),
            },
        }
    }

    fn read_stdin(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        unbuffered(&mut self.stdin, io::stdin())?.read(buffer)
    }

    fn unread_stdin(&mut self, count: usize) -> bool {
        let (Some(stdin), Ok(count)) = (&mut self.stdin, i64::try_from(count)) else {
            return false;
        };
        stdin.metadata().is_ok_and(|data| data.is_file())
            && stdin.seek(SeekFrom::Current(-count)).is_ok()
    }

    fn open(&mut self, path: &[u8]) -> io::Result<Box<dyn Read>> {
        let file = File::open(file_name(path)?)?;
        if file.metadata()?.is_dir() {
            return Err(io::Error::new(ErrorKind::IsADirectory, "Is a directory"));
        }
        Ok(Box::new(file))
    }

    fn create(&mut self, path: &[u8], append: bool) -> io::Result<Stream> {
        let file = (OpenOptions::new().write(true).create(true))
            .append(append)
            .truncate(!append)
            .open(file_name(path)?)?;
        // Two descriptors for one file would overwrite each other.
        if append && self.is_stdout(&file) {
            return Ok(Stream::Stdout);
        }
        while let Some(None) = self.created.last() {
            self.created.pop();
        }
        self.created.push(Some(file));
        Ok(Stream::File(self.created.len() - 1))
    }

    fn close(&mut self, stream: Stream) {
        if let Stream::File(number) = stream {
            self.created.get_mut(number).map(Option::take);
        }
    }

    fn temporary(&mut self, prefix: &[u8]) -> io::Result<Vec<u8>> {
        let random = RandomState::new();
        for attempt in 0..1000 {
            let name = temporary_name(prefix, random.hash_one(attempt));
            let made = (OpenOptions::new().write(true).create_new(true).mode(0o600))
                .open(OsStr::from_bytes(&name));
            match made {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                made => return made.map(|_| name),
            }
        }
        Err(ErrorKind::AlreadyExists.into())
    }

    fn shell(&mut self, command: &[u8], capture: Option<usize>) -> io::Result<Finished> {
        let mut child = Command::new("/bin/sh")
            .arg0("sh")
            // Without `--`, a command that starts with `-` or `+` would be taken for options.
            .args(["-c".as_ref(), "--".as_ref(), OsStr::from_bytes(command)])
            .stdout(capture.map_or_else(Stdio::inherit, |_| Stdio::piped()))
            .spawn()?;
        let mut output = Vec::new();
        if let (Some(pipe), Some(most)) = (child.stdout.take(), capture) {
            let read = (pipe.take((most as u64).saturating_add(1))).read_to_end(&mut output);
            if read.is_err() || output.len() > most {
                child.kill()?;
            }
        }
        let ended = child.wait()?;
        let status = (ended.code()).unwrap_or_else(|| ended.signal().unwrap_or(0) << 8);
        Ok(Finished { status, output })
    }

    fn variable(&self, name: &str) -> Option<Vec<u8>> {
        std::env::var_os(name).map(OsStringExt::into_vec)
    }

    fn process_id(&self) -> u32 {
        std::process::id()
    }

    fn ignore_interrupts(&mut self) {
        // Registering can fail only for a signal that cannot be caught, which this is not.
        let _ =
            signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::<AtomicBool>::default());
    }
}
