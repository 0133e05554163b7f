//! Follows the real m4 and the processes that it starts, as far as their `exec`. No system call is traced.

use std::collections::HashSet;
use std::env;
use std::ffi::OsStr;
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Child, Command, ExitCode, ExitStatus};
use std::time::{Duration, Instant};

use nix::sys::ptrace::{self, Event, Options};
use nix::sys::signal::Signal;
use nix::unistd::Pid;
use rustix::io::Errno;
use rustix::process::{WaitOptions, set_parent_process_death_signal, wait};

use super::shell;
use super::shell::Redirection;
use crate::run::commands::ShellCommand;
use crate::text::terminal;

/// The first argument of a process that asks to be traced and then becomes the m4. The rest are
/// `NAME PROGRAM [ARG...]`.
const BECOME_M4: &str = "--become-traced-m4";
/// How long the helpers of a wrapper, such as a filter of standard error, may outlive it. They end with us.
const LINGER: Duration = Duration::from_secs(1);

/// Acts as one of the tracer's helpers, if this process was started as one.
pub fn run_if_asked() -> Option<ExitCode> {
    let mut words = env::args_os().skip(1);
    if words.next()? != BECOME_M4 {
        return shell::run_if_asked();
    }
    let (name, program) = (words.next()?, words.next()?);
    // If the system refuses either, the m4 still runs, and only its commands go unrecorded.
    _ = set_parent_process_death_signal(Some(rustix::process::Signal::KILL));
    _ = ptrace::traceme();
    let error = Command::new(&program).arg0(name).args(words).exec();
    terminal::note(&format!("cannot run {}: {error}", program.display()));
    Some(ExitCode::from(126))
}

pub struct Tracer<'a> {
    redirection: Redirection<'a>,
    /// The shell of the last command, if its answer has yet to be collected.
    running: Option<Pid>,
    /// `None` for one that could not be recorded.
    commands: Vec<Option<ShellCommand>>,
}

impl<'a> Tracer<'a> {
    /// Also gives the command that starts `program` as `name`. The thread that spawns it must call [`Self::wait`].
    pub fn new(spool: &'a Path, name: &OsStr, program: &OsStr) -> (Self, Command) {
        let mut real = Command::new("/proc/self/exe");
        real.arg(BECOME_M4).arg(name).arg(program);
        let tracer = Self {
            redirection: Redirection::prepare(spool, &mut real),
            running: None,
            commands: Vec::new(),
        };
        (tracer, real)
    }

    /// Lets `child` run to its end.
    pub fn wait(&mut self, child: Child) -> io::Result<ExitStatus> {
        let (m4, mut attached) = (Pid::from_raw(child.id() as i32), HashSet::new());
        let mut end: Option<(ExitStatus, Instant)> = None;
        loop {
            let options = end.map_or(WaitOptions::empty(), |_| WaitOptions::NOHANG);
            let (pid, status) = match (wait(options), end) {
                (Ok(Some((pid, status))), _) => (Pid::from_raw(pid.as_raw_pid()), status),
                (Err(Errno::INTR), _) | (Ok(None), None) => continue,
                (Ok(None), Some((_, time))) if time.elapsed() < LINGER => {
                    std::thread::sleep(Duration::from_millis(1));
                    continue;
                }
                (_, Some((status, _))) => return Ok(status),
                (Err(error), None) => return Err(error.into()),
            };
            let Some(signal) = status.stopping_signal() else {
                attached.remove(&pid);
                if pid == m4 {
                    end = Some((ExitStatus::from_raw(status.as_raw()), Instant::now()));
                }
                continue;
            };
            // Each call on a process fails if that has just been killed, and `wait` then says so.
            let event = status.as_raw() >> 16;
            if attached.insert(pid) {
                // The first stop comes from being attached. Children inherit the options.
                _ = ptrace::setoptions(pid, options_of_tracing());
                _ = ptrace::cont(pid, None);
            } else if event == Event::PTRACE_EVENT_EXEC as i32 && pid != m4 && self.meet(pid) {
                attached.remove(&pid);
                _ = ptrace::detach(pid, None);
            } else {
                // A stop that has no information is one of job control, and not a signal to pass on.
                let is_signal = event == 0 && ptrace::getsiginfo(pid).is_ok();
                _ = ptrace::cont(pid, Signal::try_from(signal).ok().filter(|_| is_signal));
            }
        }
    }

    /// The commands in the order in which they ran.
    pub(in crate::run::recording) fn commands(mut self) -> Vec<Option<ShellCommand>> {
        self.collect();
        self.commands
    }

    /// Whether the process `pid`, which has just started a program, is a shell with a command.
    fn meet(&mut self, pid: Pid) -> bool {
        let Some(text) = shell::command_of(pid) else {
            return false;
        };
        // An m4 waits for one command before it starts the next.
        self.collect();
        if self.redirection.apply(pid, &text).is_ok() {
            self.running = Some(pid);
        } else if !text.is_empty() {
            // The shortest commands cannot be redirected, but the usual one is known to do nothing.
            let nothing = ShellCommand {
                text: ":".into(),
                ..ShellCommand::default()
            };
            self.commands
                .push(Some(nothing).filter(|it| it.text == text));
        }
        true
    }

    fn collect(&mut self) {
        let answer = self.running.take().map(|pid| self.redirection.answer(pid));
        self.commands.extend(answer);
    }
}

fn options_of_tracing() -> Options {
    Options::PTRACE_O_TRACEFORK
        | Options::PTRACE_O_TRACEVFORK
        | Options::PTRACE_O_TRACECLONE
        | Options::PTRACE_O_TRACEEXEC
        | Options::PTRACE_O_EXITKILL
}
