//! Passes a stream on as it comes, and keeps a copy.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use m4check_cases::Text;
use rustix::event::{PollFd, PollFlags, Timespec, poll};

/// The most bytes of one stream or file that a case can hold.
pub(super) const LONGEST: usize = 32 << 20;
/// How often a copy looks whether the writer has ended.
const TICK: Timespec = Timespec {
    tv_sec: 0,
    tv_nsec: 20_000_000,
};

/// The copy of one stream. It stops growing once it is longer than [`LONGEST`].
#[derive(Default)]
pub(super) struct Tee(Mutex<Vec<u8>>);

impl Tee {
    pub fn contents(&self) -> Text {
        Text(
            self.0
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .clone(),
        )
    }

    /// Copies until either side closes, or until all is quiet after the writer has `ended`. In that last
    /// case a process in the background holds the pipe open, and the pipe is given back.
    pub fn copy(&self, mut from: File, mut to: impl Write, ended: &AtomicBool) -> Option<File> {
        let mut buffer = vec![0; 64 << 10];
        loop {
            let had_ended = ended.load(Ordering::Relaxed);
            match poll(&mut [PollFd::new(&from, PollFlags::IN)], Some(&TICK)) {
                Ok(0) if had_ended => return Some(from),
                Ok(0) | Err(rustix::io::Errno::INTR) => continue,
                _ => {}
            }
            let bytes = match from.read(&mut buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Ok(0) | Err(_) => return None,
                Ok(count) => &buffer[..count],
            };
            let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            if kept.len() <= LONGEST {
                kept.extend_from_slice(bytes);
            }
            drop(kept);
            to.write_all(bytes).ok()?;
        }
    }
}

pub(super) fn duplicate(file: impl AsFd) -> io::Result<File> {
    Ok(file.as_fd().try_clone_to_owned()?.into())
}

/// What tells an open file from every other.
pub(super) fn identity(file: impl AsFd) -> Option<String> {
    let data = duplicate(file).ok()?.metadata().ok()?;
    Some(format!("{}:{}", data.dev(), data.ino()))
}

/// Whether all that is written to `file` is thrown away.
pub(super) fn is_null(file: impl AsFd) -> bool {
    identity(file) == File::open("/dev/null").ok().and_then(identity)
}

/// Ends this process as the one that it stood in for ended.
pub(super) fn exit_as(status: std::process::ExitStatus) -> std::process::ExitCode {
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        _ = signal_hook::low_level::emulate_default_handler(signal);
    }
    (status.code().unwrap_or(1) as u8).into()
}
