//! Ends the processes that have left their runs. Only Linux lets us find them.

use rustix::process::{self, Pid, Signal, WaitOptions};

use super::procfs::ProcessEntry;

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
    let children =
        ProcessEntry::all().filter(|child| child.parent == us && child.group != our_group);
    children.map(|child| child.pid).collect()
}
