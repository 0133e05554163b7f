//! What Linux's `/proc` says about the processes of a run. Where there is none, nothing is seen.

use std::fs;
use std::time::Duration;

use bstr::ByteSlice;
use rustix::process::{self, Pid, Signal, WaitOptions};

/// Only a sanitizer's shadow memory takes this much address space, in KiB.
const SHADOWED: u64 = 8 << 30;
/// Shadow, red zones and quarantine make a program hold about this many times as much.
const SANITIZER_OVERHEAD: u64 = 3;

/// One line of `/proc/PID/stat`.
struct Process {
    pid: Pid,
    is_stopped: bool,
    parent: i32,
    group: i32,
}

impl Process {
    fn all() -> impl Iterator<Item = Self> {
        let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
        entries.filter_map(|entry| Self::read(entry.file_name().to_str()?.parse().ok()?))
    }

    fn read(pid: i32) -> Option<Self> {
        let stat = fs::read(format!("/proc/{pid}/stat")).ok()?;
        // The name comes first, in parentheses, and may hold anything.
        let mut fields = stat
            .rsplit_once_str(")")?
            .1
            .to_str()
            .ok()?
            .split_whitespace();
        Some(Self {
            pid: Pid::from_raw(pid)?,
            is_stopped: fields.next()? == "T",
            parent: fields.next()?.parse().ok()?,
            group: fields.next()?.parse().ok()?,
        })
    }

    /// The number that follows `label` in one of the process's files.
    fn figure(&self, file: &str, label: &str) -> Option<u64> {
        let text = fs::read(format!("/proc/{}/{file}", self.pid.as_raw_pid())).ok()?;
        let number = text.split_once_str(label)?.1.fields().next()?;
        number.to_str().ok()?.parse().ok()
    }
}

/// The state of a process group at one moment.
#[derive(Default)]
pub(super) struct Usage {
    /// Resident memory in bytes, less what a sanitizer adds.
    pub memory: u64,
    /// A member has been stopped by a signal.
    pub is_stopped: bool,
    /// The longest that a member has been ready to run but had no processor.
    pub starved: Duration,
}

impl Usage {
    pub fn of(group: Pid) -> Self {
        let mut usage = Self::default();
        for member in Process::all().filter(|process| process.group == group.as_raw_pid()) {
            let resident = member.figure("status", "VmRSS:").unwrap_or(0) << 10;
            usage.memory += match member.figure("status", "VmSize:") > Some(SHADOWED) {
                true => resident / SANITIZER_OVERHEAD,
                false => resident,
            };
            usage.is_stopped |= member.is_stopped;
            let waited = Duration::from_nanos(member.figure("schedstat", " ").unwrap_or(0));
            usage.starved = usage.starved.max(waited);
        }
        usage
    }
}

/// Ends, when dropped, the processes that targets started and that left their process groups.
///
/// It makes this process the parent of all its orphaned descendants, so it is for the `m4check`
/// command alone: a program that starts other children should not hold one.
pub struct Orphans {
    /// Children from before this program was executed, such as the `tee` in `> >(tee log)`.
    inherited: Vec<Pid>,
}

impl Orphans {
    /// Starts adopting.
    pub fn adopt() -> Self {
        #[cfg(target_os = "linux")]
        let _ = process::set_child_subreaper(Some(process::getpid()));
        Self {
            inherited: detached_children(),
        }
    }
}

impl Drop for Orphans {
    fn drop(&mut self) {
        // Each round hands us the children of those that it ended.
        loop {
            let mut orphans = detached_children();
            orphans.retain(|pid| !self.inherited.contains(pid));
            orphans.retain(|&pid| process::kill_process(pid, Signal::KILL).is_ok());
            if orphans.is_empty() {
                return;
            }
            for pid in orphans {
                _ = process::waitpid(Some(pid), WaitOptions::empty());
            }
        }
    }
}

/// Our children outside our own process group. No target is ever inside it.
fn detached_children() -> Vec<Pid> {
    let (us, our_group) = (
        process::getpid().as_raw_pid(),
        process::getpgrp().as_raw_pid(),
    );
    let children = Process::all().filter(|child| child.parent == us && child.group != our_group);
    children.map(|child| child.pid).collect()
}
