//! Keeps a target from writing outside its directory and from using TCP, with Linux's Landlock.
//!
//! Landlock binds the calling thread, for good, and whatever that thread starts. So each confined
//! process is started from a thread that does nothing else, and the harness itself stays free.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

/// What a target's runs are kept from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Confinement {
    /// It can write only to its own directory and the null device.
    Full,
    /// It can also write to `/tmp` and `/var/tmp`, as it does not work otherwise.
    SharedTemp,
    /// Nothing, as the user asked.
    Lifted,
    /// Nothing, as this system has no Landlock.
    Unavailable,
}

impl Confinement {
    /// The best that this system offers.
    pub(super) fn available() -> Self {
        match system::confines_writes() {
            true => Self::Full,
            false => Self::Unavailable,
        }
    }

    pub(super) fn is_enforced(self) -> bool {
        matches!(self, Self::Full | Self::SharedTemp)
    }

    /// A phrase for the report.
    pub fn describe(self) -> String {
        let writes = match self {
            Self::Full => "writes only to its own directory",
            Self::SharedTemp => {
                "writes only to its own directory, /tmp and /var/tmp, which it needs"
            }
            Self::Lifted => return "none (--no-sandbox)".into(),
            Self::Unavailable => return "none (this system has no Landlock)".into(),
        };
        match system::blocks_tcp() {
            true => format!("{writes}; no TCP"),
            false => format!("{writes}; this kernel cannot block TCP"),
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
        let shared: &[&str] = match self {
            Self::Full => &[],
            Self::SharedTemp => &["/tmp", "/var/tmp"],
            Self::Lifted | Self::Unavailable => return command.spawn(),
        };
        let shared = shared.iter().map(Path::new).filter(|path| path.is_dir());
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().spawn_scoped(scope, || {
                system::restrict_thread(shared.chain([directory]), programs)?;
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

    fn strict() -> Ruleset {
        Ruleset::default().set_compatibility(CompatLevel::HardRequirement)
    }

    pub fn confines_writes() -> bool {
        strict().handle_access(AccessFs::WriteFile).is_ok()
    }

    pub fn blocks_tcp() -> bool {
        strict().handle_access(AccessNet::ConnectTcp).is_ok()
    }

    pub fn restrict_thread<'a>(
        writable: impl Iterator<Item = &'a Path>,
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
                .add_rule(null)?;
            for directory in writable {
                rules = rules.add_rule(PathBeneath::new(PathFd::new(directory)?, writes))?;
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

    pub fn restrict_thread<'a>(
        _writable: impl Iterator<Item = &'a Path>,
        _programs: Option<&[PathBuf]>,
    ) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
