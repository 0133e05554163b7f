//! Keeps a target from writing outside its directory, and from binding or connecting a TCP socket, with
//! Linux's Landlock.
//!
//! Landlock binds the calling thread, for good, and whatever that thread starts. So each confined
//! process is started from a thread that does nothing else, and the harness itself stays free.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

/// What a target's runs are kept from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Confinement {
    /// It can write only to its own directory and the null device, and where a grant lets it.
    Enforced {
        /// What it was shown to need.
        granted: Option<Grant>,
        /// What it was given for one run each, to no avail.
        tried: &'static [Grant],
    },
    /// Nothing, as the user asked.
    Lifted,
    /// Nothing, as this system has no Landlock.
    Unavailable,
    /// Nothing, as it was run by the script of an export.
    Exported,
}

/// Rights in a shared temporary directory, for an m4 that ignores `TMPDIR`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grant {
    directory: &'static str,
    rights: Rights,
}

/// Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Rights {
    /// Enough for a nameless file, as the `tmpfile` of glibc makes.
    Write,
    Files,
    Folders,
}

impl Grant {
    /// From the least to the most.
    pub(super) const LADDER: &[Self] = &[
        Self::new("/tmp", Rights::Write),
        Self::new("/tmp", Rights::Files),
        Self::new("/tmp", Rights::Folders),
        Self::new("/var/tmp", Rights::Write),
        Self::new("/var/tmp", Rights::Files),
        Self::new("/var/tmp", Rights::Folders),
    ];

    const fn new(directory: &'static str, rights: Rights) -> Self {
        Self { directory, rights }
    }

    fn describe(self) -> String {
        let rights = match self.rights {
            Rights::Write => "write to files, but not create or remove one,",
            Rights::Files => "create, write and remove files",
            Rights::Folders => "create, write and remove files and folders",
        };
        format!("{rights} in {}", self.directory)
    }
}

impl Confinement {
    /// The best that this system offers.
    pub(super) fn available() -> Self {
        match system::confines_writes() {
            true => Self::Enforced {
                granted: None,
                tried: &[],
            },
            false => Self::Unavailable,
        }
    }

    /// Whether it can be what denies a target something.
    pub fn is_enforced(self) -> bool {
        matches!(self, Self::Enforced { .. })
    }

    /// A phrase for the report. It leaves out no right that any run of the target had.
    pub fn describe(self) -> String {
        let (granted, tried) = match self {
            Self::Enforced { granted, tried } => (granted, tried),
            Self::Lifted => return "none (--no-sandbox)".into(),
            Self::Exported => return "none (run by an export)".into(),
            Self::Unavailable => return "none (this system has no Landlock)".into(),
        };
        let mut text = match granted.map(Grant::describe) {
            None => "writes only to its own directory".into(),
            Some(rights) => {
                format!("writes to its own directory, and may {rights}, as it needs that to divert")
            }
        };
        let widest = tried
            .chunk_by(|a, b| a.directory == b.directory)
            .flat_map(<[_]>::last);
        for trial in widest.filter(|it| Some(it.directory) != granted.map(|it| it.directory)) {
            text += &format!("; in trial runs it could {}", trial.describe());
        }
        match system::blocks_tcp() {
            true => text + "; cannot bind or connect a TCP socket",
            false => text + "; this kernel cannot restrict TCP",
        }
    }

    /// Starts `command`, whose own directory is `directory`, and which may start only `programs` if
    /// those are given.
    pub(super) fn spawn(
        self,
        command: &mut Command,
        directory: &Path,
        programs: Option<&[PathBuf]>,
    ) -> io::Result<Child> {
        let Self::Enforced { granted, .. } = self else {
            return command.spawn();
        };
        let granted = granted.filter(|grant| Path::new(grant.directory).is_dir());
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().spawn_scoped(scope, || {
                system::restrict_thread(directory, granted, programs)?;
                command.spawn()
            })?;
            thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}

#[cfg(target_os = "linux")]
mod system {
    use std::io;
    use std::path::{Path, PathBuf};

    use landlock::{
        ABI, Access, AccessFs, AccessNet, CompatLevel, Compatible, PathBeneath, PathFd, Ruleset,
        RulesetAttr, RulesetCreatedAttr, Scope,
    };

    use super::{Grant, Rights};

    fn strict() -> Ruleset {
        Ruleset::default().set_compatibility(CompatLevel::HardRequirement)
    }

    pub fn confines_writes() -> bool {
        strict().handle_access(AccessFs::WriteFile).is_ok()
    }

    pub fn blocks_tcp() -> bool {
        strict().handle_access(AccessNet::ConnectTcp).is_ok()
    }

    pub fn restrict_thread(
        directory: &Path,
        granted: Option<Grant>,
        programs: Option<&[PathBuf]>,
    ) -> io::Result<()> {
        let restrict = || -> Result<_, Box<dyn std::error::Error + Send + Sync>> {
            let writes = AccessFs::from_write(ABI::V3);
            let null = PathBeneath::new(
                PathFd::new("/dev/null")?,
                AccessFs::WriteFile | AccessFs::Truncate,
            );
            let mut rules = Ruleset::default()
                .handle_access(programs.map_or(writes, |_| writes | AccessFs::Execute))?
                .handle_access(AccessNet::from_all(ABI::V4))?
                .scope(Scope::Signal)?
                .create()?
                .add_rule(null)?
                .add_rule(PathBeneath::new(PathFd::new(directory)?, writes))?;
            if let Some(Grant { directory, rights }) = granted {
                let files = AccessFs::WriteFile
                    | AccessFs::MakeReg
                    | AccessFs::RemoveFile
                    | AccessFs::Truncate;
                let access = match rights {
                    Rights::Write => AccessFs::WriteFile.into(),
                    Rights::Files => files,
                    Rights::Folders => files | AccessFs::MakeDir | AccessFs::RemoveDir,
                };
                rules = rules.add_rule(PathBeneath::new(PathFd::new(directory)?, access))?;
            }
            for program in programs.unwrap_or_default() {
                rules =
                    rules.add_rule(PathBeneath::new(PathFd::new(program)?, AccessFs::Execute))?;
            }
            Ok(rules.restrict_self()?)
        };
        restrict().map(drop).map_err(io::Error::other)
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::io;
    use std::path::{Path, PathBuf};

    pub fn confines_writes() -> bool {
        false
    }

    pub fn blocks_tcp() -> bool {
        false
    }

    pub fn restrict_thread(
        _directory: &Path,
        _granted: Option<super::Grant>,
        _programs: Option<&[PathBuf]>,
    ) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
