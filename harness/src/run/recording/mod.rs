//! Records the runs of m4 that a command makes, and turns each into a case that stands alone.
//!
//! ```text
//! recorder -> stand_in + tracer + shadow -> Recording -> relocation -> control -> Replay
//! ```
//!
//! The [`Recorder`] puts a stand-in for m4 on `PATH` and in `M4`. The stand-in runs the real m4 and
//! copies its streams, and its tracer copies what the shell commands print. Our own m4, the engine, runs on the same
//! input as a shadow, to learn which files are read. Every path is then moved into one directory, and a control
//! run of the real m4 there says what a target must do.

mod absolute;
mod consumer;
mod control;
mod frozen;
mod gather;
mod make;
mod recorder;
mod relocation;
mod replays;
pub(crate) mod saved;
mod scripts;
mod shadow;
mod spool;
mod stand_in;
mod tee;
mod tracer;

use std::collections::{BTreeMap, BTreeSet};
use std::process::ExitCode;
use std::time::Duration;

use m4check_cases::{Invocation, Text};
use serde::{Deserialize, Serialize};

use super::commands::ShellCommand;

pub(crate) use absolute::run_replay;
pub(crate) use consumer::{Consumer, RECORDED_SUITES};
pub(crate) use control::{BuildContext, Replay};
pub(crate) use gather::gather;
pub use recorder::Recorder;
pub(crate) use relocation::Relocation;
pub(crate) use replays::Replays;
pub use spool::Recordings;

/// Acts as a stand-in for m4 or as one of its helpers, if this process was started as one.
pub(crate) fn run_if_asked() -> Option<ExitCode> {
    stand_in::run_if_asked().or_else(tracer::run_if_asked)
}

/// One run of m4 by real software. Paths are as the run spelt them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Recording {
    /// The command line of the m4 that made it, without the arguments below.
    pub m4: Vec<Text>,
    /// Its arguments.
    pub args: Vec<Text>,
    /// Its working directory: the real path, and then any other that the shell knew it by.
    pub directories: Vec<String>,
    /// Its standard input, if it read that.
    pub stdin: Text,
    /// The file that was its standard input, if the system tells.
    stdin_name: Option<String>,
    /// The variables that an m4 reads. No other part of the environment is kept.
    env: BTreeMap<String, Text>,
    access: Access,
    /// The frozen file that it wrote.
    frozen: Text,
    stdout: Text,
    stderr: Text,
    streams: Streams,
    status: u8,
    time: Duration,
    /// Why it cannot be replayed.
    obstacle: Option<String>,
}

/// What a run asked of the system.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Access {
    read: BTreeMap<String, Text>,
    /// Files that it looked for in vain.
    absent: BTreeSet<String>,
    /// Debug files and frozen files.
    written: BTreeSet<String>,
    /// The templates of temporary files.
    temporary: BTreeSet<String>,
    commands: Vec<ShellCommand>,
}

/// Where the caller sent the output, which shows what it cares about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Hash, Serialize, Deserialize)]
struct Streams {
    discards_stdout: bool,
    /// Standard error went to a file or program of its own, and not to the user.
    captures_stderr: bool,
    /// Both streams went to one place, so [`Recording::stdout`] holds the two of them.
    is_merged: bool,
}

impl Recording {
    /// The files that the m4 read, and those that it looked for in vain.
    pub fn files_sought(&self) -> impl Iterator<Item = &String> {
        self.access.read.keys().chain(&self.access.absent)
    }

    /// What the m4 was given, with paths that may still lead anywhere.
    fn invocation(&self) -> Invocation {
        Invocation {
            args: self.args.clone(),
            stdin: self.stdin.clone(),
            files: self.access.read.clone(),
            env: self.env.clone(),
            ..Invocation::default()
        }
    }
}
