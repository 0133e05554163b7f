//! What the processes of a run are using. It is read from `/proc` where Linux's is there, and else from `ps`.

use std::process::{Command, Stdio};
use std::time::Duration;

use bstr::ByteSlice;
use rustix::process::Pid;

use super::procfs::ProcessEntry;

/// Only a sanitizer's shadow memory takes this much address space, in KiB.
const SHADOWED: u64 = 8 << 30;
/// Shadow, red zones and quarantine make a program hold about this many times as much.
const SANITIZER_OVERHEAD: u64 = 3;

/// The state of a process group at one moment.
#[derive(Default)]
pub(super) struct Usage {
    /// Resident memory in bytes, less what a sanitizer adds.
    pub memory: u64,
    /// A member has been stopped by a signal.
    pub is_stopped: bool,
    /// The longest that a member has been ready to run but had no processor. `ps` does not tell.
    pub starved: Duration,
}

impl Usage {
    pub fn of(group: Pid) -> Self {
        let (mut usage, mut all) = (Self::default(), ProcessEntry::all().peekable());
        if all.peek().is_none() {
            return Self::by_ps(group);
        }
        for member in all.filter(|process| process.group == group.as_raw_pid()) {
            let size = |label| member.figure("status", label).unwrap_or(0);
            usage.add(size("VmRSS:"), size("VmSize:"), member.is_stopped);
            let waited = Duration::from_nanos(member.figure("schedstat", " ").unwrap_or(0));
            usage.starved = usage.starved.max(waited);
        }
        usage
    }

    /// These columns are meant to serve on macOS and the BSDs as they do on Linux.
    fn by_ps(group: Pid) -> Self {
        let mut ps = Command::new("ps");
        ps.args([
            "-A", "-o", "pgid=", "-o", "rss=", "-o", "vsz=", "-o", "state=",
        ]);
        let listing = ps.stdin(Stdio::null()).output().map(|it| it.stdout);
        let mut usage = Self::default();
        for line in listing.unwrap_or_default().to_str_lossy().lines() {
            let number = |field: &str| field.parse().unwrap_or(0);
            if let [own, resident, size, state] = Vec::from_iter(line.split_whitespace())[..]
                && own.parse() == Ok(group.as_raw_pid())
            {
                usage.add(number(resident), number(size), state.starts_with('T'));
            }
        }
        usage
    }

    /// Counts a member with these sizes in KiB.
    fn add(&mut self, resident: u64, address_space: u64, is_stopped: bool) {
        let overhead = if address_space > SHADOWED {
            SANITIZER_OVERHEAD
        } else {
            1
        };
        self.memory += (resident << 10) / overhead;
        self.is_stopped |= is_stopped;
    }
}
