//! The limits that a target has from its first instruction, on any system, as it inherits them from us.

use std::io;
use std::sync::{Mutex, PoisonError};

use rustix::io::Errno;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use super::limits::DISK_LIMIT;

/// Linux ignores a limit of 0 where `core_pattern` pipes dumps to a program, but takes 1 to mean none.
const CORE_LIMIT: u64 = cfg!(target_os = "linux") as u64;

/// How many targets are being started, and our own limit on file size while any is.
static STARTING: Mutex<(usize, Option<Rlimit>)> = Mutex::new((0, None));

/// Turns off core dumps for this process, for good.
pub(super) fn forbid_core_dumps() {
    lower(Resource::Core, CORE_LIMIT);
}

/// Calls `start` under the limit on the size of a file, which also holds outside a target's directory.
/// Our reports, and the real software that we run, are not held to it.
pub(super) fn with_file_limit<T>(start: impl FnOnce() -> T) -> T {
    let lock = || STARTING.lock().unwrap_or_else(PoisonError::into_inner);
    {
        let (count, own) = &mut *lock();
        *count += 1;
        own.get_or_insert_with(|| lower(Resource::Fsize, DISK_LIMIT));
    }
    let started = start();
    let (count, own) = &mut *lock();
    *count -= 1;
    if let Some(own) = own.take_if(|_| *count == 0) {
        _ = setrlimit(Resource::Fsize, own);
    }
    started
}

/// Fails if the limit on file size that we were given is below the one that targets are held to.
pub(super) fn check_file_limit() -> io::Result<()> {
    match getrlimit(Resource::Fsize).current {
        Some(limit) if limit < DISK_LIMIT => Err(Errno::FBIG.into()),
        _ => Ok(()),
    }
}

/// Gives the limit as it was.
fn lower(resource: Resource, most: u64) -> Rlimit {
    let before = getrlimit(resource);
    // A core limit of 0 has to be raised.
    let ceiling = if resource == Resource::Core {
        before.maximum
    } else {
        before.current
    };
    let current = Some(most.min(ceiling.unwrap_or(most)));
    _ = setrlimit(resource, Rlimit { current, ..before });
    before
}
