//! Learns what each shell command of the real m4 prints, in the one run that the build makes of it.
//!
//! To run a command again would repeat its effects, and might give another answer. But an m4 starts `/bin/sh` by
//! its full path, so no stand-in on `PATH` sees it. So on Linux the stand-in follows its m4 with `ptrace`, and
//! has each shell run the command through a helper that copies its output. Elsewhere no command is recorded.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "linux")]
mod shell;

#[cfg(target_os = "linux")]
pub(super) use linux::{Tracer, run_if_asked};
#[cfg(not(target_os = "linux"))]
pub(super) use other::{Tracer, run_if_asked};

#[cfg(not(target_os = "linux"))]
mod other {
    use std::ffi::OsStr;
    use std::io;
    use std::marker::PhantomData;
    use std::os::unix::process::CommandExt;
    use std::path::Path;
    use std::process::{Child, Command, ExitCode, ExitStatus};

    use crate::run::commands::ShellCommand;

    pub fn run_if_asked() -> Option<ExitCode> {
        None
    }

    pub struct Tracer<'a>(PhantomData<&'a Path>);

    impl<'a> Tracer<'a> {
        pub fn new(_spool: &'a Path, name: &OsStr, program: &OsStr) -> (Self, Command) {
            let mut real = Command::new(program);
            real.arg0(name);
            (Self(PhantomData), real)
        }

        pub fn wait(&mut self, mut child: Child) -> io::Result<ExitStatus> {
            child.wait()
        }

        pub(in crate::run::recording) fn commands(self) -> Vec<Option<ShellCommand>> {
            Vec::new()
        }
    }
}
