//! The m4s under test, and running them.
//!
//! A [`Runner`] gives each run a fresh directory, a fixed environment, its own process group and
//! limits on time, output, memory and disk, and leaves no process or file of it behind. Whatever the
//! target does comes back as an [`Outcome`](crate::run::outcome::Outcome). An [`Error`] is always the
//! harness's or the user's, and never says anything about the target.

mod case_input;
mod command;
mod confine;
mod discover;
mod examine;
mod inherited;
pub mod interrupt;
mod limits;
mod locale;
mod orphans;
mod own_lines;
mod pace;
mod process;
mod procfs;
mod runner;
mod scratch;
mod shell_less;
mod temp;
mod usage;

use std::io;
use std::path::PathBuf;
use std::time::Duration;

pub use case_input::{input_of, local_input};
pub use command::CommandLine;
pub use confine::Confinement;
pub use discover::discover;
pub use examine::{TRIAL, TRIAL_ANSWER};
pub use locale::has_locale;
use m4check_cases::{Release, Stream};
pub use orphans::Orphans;
pub use runner::{Runner, Settings};

use super::stored::StoredRuns;

/// Every write to this fails, as on a full disk. Not every system has it.
pub const FULL_DEVICE: &str = "/dev/full";

/// An m4 under test. [`Runner::examine`] makes one from a [`CommandLine`].
#[derive(Clone, Debug)]
pub struct Target {
    /// Its name in results and baselines: letters, digits and `._+-`.
    pub name: String,
    /// How to start it.
    pub command: CommandLine,
    /// The first line of its answer to `--version`, if it has one.
    pub banner: Option<String>,
    /// What its `__program__` expands to, if it has that macro.
    pub program_name: Option<Vec<u8>>,
    /// What its runs are kept from.
    pub confinement: Confinement,
    /// The only programs that its runs may start, if [`Runner::without_shell`] has limited that.
    pub only_programs: Option<Vec<PathBuf>>,
    /// The stream that its runs find on `/dev/full`, if a case asks for that.
    pub full: Option<Stream>,
    /// How long it took over trivial input. Each of its runs is granted that on top of the timeout.
    pub startup: Duration,
    /// It does not end even on one plain word, so there is no point in waiting for it.
    pub never_ends: bool,
    /// What it did with trivial macros, if that shows that it is no m4.
    pub not_an_m4: Option<String>,
    /// It was denied something on trivial input, so the confinement may be what fails it.
    pub hindered: bool,
}

impl Target {
    /// The same, with every write to the stream `full` failing.
    pub fn with_failing_stream(&self, full: Option<Stream>) -> Self {
        let mut target = self.clone();
        target.full = full;
        target
    }

    /// Its outcomes, if it was run on another machine. Nothing else can then be run on it.
    pub fn stored(&self) -> Option<&StoredRuns> {
        self.command.stored.as_deref()
    }

    /// What it may call itself in a diagnostic.
    pub fn names(&self) -> Vec<Vec<u8>> {
        let path = self.command.program.as_os_str().as_encoded_bytes();
        let paths = self.program_name.as_deref().into_iter().chain([path]);
        let with_file_name = |path: &[u8]| {
            let name = path.rsplit(|&byte| byte == b'/').next().unwrap_or(path);
            [path.to_vec(), name.to_vec()]
        };
        paths.flat_map(with_file_name).collect()
    }

    /// The release of GNU M4 that it says it is.
    pub fn release(&self) -> Option<Release> {
        Release::from_banner(self.banner.as_deref()?)
    }

    /// The version number in its banner.
    pub fn version(&self) -> Option<&str> {
        let words = self.banner.as_deref()?.split([' ', ',', '(', ')']);
        let mut numbers = words.map(|word| word.strip_prefix('v').unwrap_or(word));
        numbers.find(|word| word.starts_with(|c: char| c.is_ascii_digit()) && word.contains('.'))
    }
}

/// Why a run could not be made.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A signal asked us to stop.
    #[error("interrupted")]
    Interrupted,
    /// A command line or an invocation makes no sense.
    #[error("{0}")]
    Invalid(String),
    /// The target has only stored outcomes, and lacks this one, for this reason.
    #[error("an outcome is not known, as {0}")]
    NotStored(String),
    /// The system refused something that the harness needs.
    #[error("cannot {action}")]
    System {
        /// What the harness was doing.
        action: String,
        /// What the system said.
        source: io::Error,
    },
}

impl Error {
    /// For `map_err`: the failure of `action`, which completes "cannot ...".
    fn trying<E: Into<io::Error>>(action: impl std::fmt::Display) -> impl FnOnce(E) -> Self {
        move |error| Self::System {
            action: action.to_string(),
            source: error.into(),
        }
    }
}

/// The result of an experiment that a target with stored outcomes may have no runs for.
pub trait IfStored<T> {
    /// `None` if a run that it needs was not stored.
    fn if_stored(self) -> Result<Option<T>, Error>;
}

impl<T> IfStored<T> for Result<T, Error> {
    fn if_stored(self) -> Result<Option<T>, Error> {
        match self {
            Err(Error::NotStored(_)) => Ok(None),
            result => result.map(Some),
        }
    }
}
