//! Watches one started process until it ends or overruns, and then ends its whole process group.
//!
//! One thread waits on both pipes and the process at once. Memory and disk are looked at from outside,
//! and only once a run has lasted a while: that costs a quick run nothing, and unlike a cap on address
//! space it does not break sanitizers and language runtimes.

use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ExitStatus};
use std::time::{Duration, Instant};

use rustix::buffer::spare_capacity;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::process::{Pid, Signal, WaitOptions, kill_process_group, waitpgid};

use super::limits::{DISK_LIMIT, MEMORY_LIMIT, OUTPUT_LIMIT};
use super::scratch::Scratch;
use super::usage::Usage;
use super::{Error, interrupt};
use crate::run::outcome::{Ending, Outcome, Overrun};

/// How much of each stream is kept of a run that had to be ended. The rest is never compared or shown.
const KEPT_OF_AN_OVERRUN: usize = 64 << 10;
/// The time between looks at memory and disk.
const TICK: Duration = Duration::from_millis(100);
/// How long a run is left alone at first. Most end within it, and before they have filled a pipe.
const HEAD_START: Duration = Duration::from_millis(3);

/// How long a run may take.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    pub time: Duration,
    /// At most this much more is granted for time spent waiting for a processor.
    pub grace: Duration,
}

/// Collects the outcome of `child`, which leads a process group and has piped output.
pub(super) fn supervise(
    mut child: Child,
    scratch: &Scratch,
    patience: Patience,
) -> Result<Outcome, Error> {
    let group = Pid::from_child(&child);
    let mut process = Process {
        streams: [
            Stream::new(child.stdout.take()),
            Stream::new(child.stderr.take()),
        ],
        exit: watch_exit(group, patience),
        child,
        group,
    };

    let overrun = process.watch(scratch, patience);
    let status = process.end();
    let failed = || Error::trying::<io::Error>("follow a target's run");
    let (overrun, status) = (overrun.map_err(failed())?, status.map_err(failed())?);
    if interrupt::requested() {
        return Err(Error::Interrupted);
    }
    // A process that escaped the group may hold a pipe open, so take only what is there already.
    process.exit = None;
    while !process.is_flooding() && process.wait(Duration::ZERO).map_err(failed())?.had_output {}

    let overrun = overrun.or(process.is_flooding().then_some(Overrun::Output));
    let ending = match (overrun, status.signal()) {
        (Some(overrun), _) => Ending::Overran(overrun),
        (None, Some(signal)) if signal == Signal::XFSZ.as_raw() => Ending::Overran(Overrun::Disk),
        (None, Some(signal)) => Ending::Signalled(signal),
        (None, None) => Ending::Exited(status.code().unwrap_or_default() as u8),
    };
    let [stdout, stderr] = process.streams.map(|stream| match ending {
        Ending::Overran(_) => stream.bytes[..stream.bytes.len().min(KEPT_OF_AN_OVERRUN)].into(),
        _ => stream.bytes.into(),
    });
    Ok(Outcome {
        stdout,
        stderr,
        ending,
        ..Outcome::default()
    })
}

struct Process {
    child: Child,
    group: Pid,
    streams: [Stream; 2],
    /// Becomes readable when the process exits, on systems that have such a thing.
    exit: Option<OwnedFd>,
}

struct Wakeup {
    had_output: bool,
    exited: bool,
}

impl Process {
    /// Returns when the process exits, overruns, or is no longer wanted.
    fn watch(&mut self, scratch: &Scratch, patience: Patience) -> io::Result<Option<Overrun>> {
        let start = Instant::now();
        // Waking for each write and each close would be a good part of the cost of a short run.
        if let Some(exit) = &self.exit {
            let mut polled = [PollFd::new(exit, PollFlags::IN)];
            poll_for(&mut polled, HEAD_START)?;
        }
        let mut next_look = TICK.min(patience.time);
        loop {
            let mut pause = next_look.saturating_sub(start.elapsed());
            if self.exit.is_none() && self.streams.iter().all(|stream| stream.pipe.is_none()) {
                pause = pause.min(Duration::from_millis(1));
            }
            let exited = self.wait(pause)?.exited
                || (self.exit.is_none() && self.child.try_wait()?.is_some());
            if exited || interrupt::requested() {
                return Ok(None);
            }
            if self.is_flooding() {
                return Ok(Some(Overrun::Output));
            }
            let elapsed = start.elapsed();
            if elapsed < next_look {
                continue;
            }
            let usage = Usage::of(self.group);
            let allowed = patience
                .time
                .saturating_add(usage.starved.min(patience.grace));
            if usage.is_stopped {
                return Ok(Some(Overrun::Stopped));
            } else if usage.memory > MEMORY_LIMIT {
                return Ok(Some(Overrun::Memory));
            } else if scratch.exceeds(DISK_LIMIT) {
                return Ok(Some(Overrun::Disk));
            } else if elapsed >= allowed {
                return Ok(Some(Overrun::Time));
            }
            next_look = allowed.min(start.elapsed() + TICK);
        }
    }

    /// Waits at most `pause` for something to happen, and reads what has been written.
    fn wait(&mut self, pause: Duration) -> io::Result<Wakeup> {
        let sources = [&self.streams[0].pipe, &self.streams[1].pipe, &self.exit];
        let open = sources.into_iter().flatten();
        let mut polled = Vec::from_iter(open.map(|fd| PollFd::new(fd, PollFlags::IN)));
        poll_for(&mut polled, pause)?;
        let mut events = polled.iter().map(PollFd::revents);
        let [stdout, stderr, exit] = sources.map(|fd| {
            fd.as_ref()
                .and_then(|_| events.next())
                .unwrap_or(PollFlags::empty())
        });

        for (stream, events) in self.streams.iter_mut().zip([stdout, stderr]) {
            if !events.is_empty() {
                stream.read()?;
            }
        }
        Ok(Wakeup {
            had_output: !(stdout | stderr).is_empty(),
            exited: !exit.is_empty(),
        })
    }

    fn is_flooding(&self) -> bool {
        self.streams
            .iter()
            .any(|stream| stream.bytes.len() > OUTPUT_LIMIT)
    }

    fn end(&mut self) -> io::Result<ExitStatus> {
        _ = kill_process_group(self.group, Signal::KILL);
        // The leader may have moved to another group.
        _ = self.child.kill();
        let status = self.child.wait();
        // Members that we adopted must be gone before their directory is removed.
        while kill_process_group(self.group, Signal::KILL).is_ok()
            && matches!(
                waitpgid(self.group, WaitOptions::empty()),
                Ok(_) | Err(Errno::INTR)
            )
        {}
        status
    }
}

fn poll_for(sources: &mut [PollFd], pause: Duration) -> io::Result<()> {
    let pause = Timespec::try_from(pause).map_err(io::Error::other)?;
    rustix::io::retry_on_intr(|| poll(sources, Some(&pause)))?;
    Ok(())
}

struct Stream {
    /// `None` once every writer has closed it.
    pipe: Option<OwnedFd>,
    bytes: Vec<u8>,
}

impl Stream {
    fn new(pipe: Option<impl Into<OwnedFd>>) -> Self {
        Self {
            pipe: pipe.map(Into::into),
            bytes: Vec::new(),
        }
    }

    fn read(&mut self) -> io::Result<()> {
        let Some(pipe) = &self.pipe else {
            return Ok(());
        };
        self.bytes.reserve(1024);
        match rustix::io::read(pipe, spare_capacity(&mut self.bytes)) {
            Ok(0) => self.pipe = None,
            Ok(_) | Err(Errno::INTR) => {}
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }
}

/// Gives what becomes readable when the process `pid` exits. It also limits its processor time, for when the harness is
/// killed. That limit cannot be inherited, as it would end the harness too. Setting it fails only if it is lower already,
/// or the process has gone.
#[cfg(target_os = "linux")]
fn watch_exit(pid: Pid, patience: Patience) -> Option<OwnedFd> {
    use rustix::process::{PidfdFlags, Resource, Rlimit, pidfd_open, prlimit};
    let time = patience.time.saturating_add(patience.grace).as_secs();
    let [current, maximum] = [Some(time.saturating_add(1).saturating_mul(10)); 2];
    _ = prlimit(Some(pid), Resource::Cpu, Rlimit { current, maximum });
    pidfd_open(pid, PidfdFlags::empty()).ok()
}

#[cfg(not(target_os = "linux"))]
fn watch_exit(_pid: Pid, _patience: Patience) -> Option<OwnedFd> {
    None
}
