//! What Linux's `/proc` says about each process. Where there is none, nothing is seen.

use std::fs;

use bstr::ByteSlice;
use rustix::process::Pid;

/// One line of `/proc/PID/stat`.
pub(super) struct ProcessEntry {
    pub pid: Pid,
    pub is_stopped: bool,
    pub parent: i32,
    pub group: i32,
}

impl ProcessEntry {
    pub fn all() -> impl Iterator<Item = Self> {
        let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
        entries.filter_map(|entry| Self::read(entry.file_name().to_str()?.parse().ok()?))
    }

    fn read(pid: i32) -> Option<Self> {
        let stat = fs::read(format!("/proc/{pid}/stat")).ok()?;
        // The name comes first, in parentheses, and may hold anything.
        let (_, rest) = stat.rsplit_once_str(")")?;
        let mut fields = rest.to_str().ok()?.split_whitespace();
        Some(Self {
            pid: Pid::from_raw(pid)?,
            is_stopped: fields.next()? == "T",
            parent: fields.next()?.parse().ok()?,
            group: fields.next()?.parse().ok()?,
        })
    }

    /// The number that follows `label` in one of the process's files.
    pub fn figure(&self, file: &str, label: &str) -> Option<u64> {
        let text = fs::read(format!("/proc/{}/{file}", self.pid.as_raw_pid())).ok()?;
        let number = text.split_once_str(label)?.1.fields().next()?;
        number.to_str().ok()?.parse().ok()
    }
}
