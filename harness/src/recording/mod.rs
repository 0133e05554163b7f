//! Records the runs of m4 that a command makes, and turns each into a case that stands alone.
//!
//! ```text
//! recorder -> stand_in + shadow -> Recording -> relocation -> control -> Replay
//! ```
//!
//! The [`Recorder`] puts a stand-in for m4 on `PATH` and in `M4`. The stand-in runs the real m4 and
//! copies its streams, while the engine shadows the run to learn which files it reads. Every path is
//! then moved into one directory, and a control run of the real m4 there says what a target must do.

mod absolute;
pub(crate) mod arguments;
mod commands;
mod control;
mod frozen;
mod gather;
mod recorder;
pub(crate) mod rehearsal;
mod relocation;
pub(crate) mod saved;
mod shadow;
mod spool;
mod stand_in;
mod traces;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use m4check_cases::{Invocation, Text};
use serde::{Deserialize, Serialize};

pub(crate) use absolute::run_replay;
pub(crate) use control::{Replay, Setting, prepare};
pub(crate) use gather::gather;
pub use recorder::Recorder;
pub(crate) use relocation::Relocation;
pub(crate) use stand_in::run_if_asked;

/// One run of m4 by real software. Paths are as the run spelt them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Recording {
    /// The words that start the m4 that made it.
    pub m4: Vec<Text>,
    /// Its arguments.
    pub args: Vec<Text>,
    /// Its working directory: the real path, and then any other that the shell knew it by.
    pub directory: Vec<String>,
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
    /// Files that those commands name.
    named: BTreeMap<String, Text>,
}

/// A command of `syscmd` or `esyscmd`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct ShellCommand {
    text: Text,
    /// Its output and status, if it could be run again safely.
    answer: Option<(Text, i32)>,
}

/// Where the caller sent the output, which shows what it cares about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Streams {
    discards_stdout: bool,
    /// Standard error went to a file or program of its own, and not to the user.
    captures_stderr: bool,
    /// Both streams went to one place, so [`Recording::stdout`] holds the two of them.
    is_merged: bool,
}

impl Recording {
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
