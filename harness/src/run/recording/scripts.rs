//! The folder of scripts that a command finds in place of m4.
//!
//! A build may write down where it found m4, as `configure` and CMake do, and we never change a user's file. So
//! the folder can be a lasting one. Once recording ends, each script in it only starts the real program.

use std::fs::{DirBuilder, File, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use rustix::fs::{Access, access};
use sha2::{Digest, Sha256};

use crate::system::files;
use crate::text::hex;

const HEADING: &str = "#!/bin/sh\n# Made by m4check, to record a build's runs of m4. The build may have kept this path.\n";

pub(super) struct Scripts {
    pub folder: PathBuf,
    /// Keeps other recorders out of a lasting folder.
    _lock: Option<File>,
    /// The path of each, and its last line, which is all that stays when this is dropped.
    last_lines: Vec<(PathBuf, String)>,
}

impl Scripts {
    /// In `folder`, which is temporary.
    pub fn at(folder: &Path) -> Result<Self> {
        ensure!(
            is_plain(folder),
            "{} has a blank or another character that builds do not quote; set TMPDIR",
            folder.display()
        );
        Ok(Self {
            folder: folder.into(),
            _lock: None,
            last_lines: Vec::new(),
        })
    }

    /// In the user's directory for state, or failing that in one of theirs below the temporary directory. The same
    /// `key` gives the same folder again, unless that is in use, so a path that a build kept is recorded next time too.
    pub fn lasting(key: &[&[u8]]) -> Result<Self> {
        let name = hex(&Sha256::digest(key.join(&0))[..6]);
        let user = rustix::process::geteuid().as_raw();
        let homes = [
            env::var_os("XDG_STATE_HOME").map(|state| Path::new(&state).join("m4check")),
            env::home_dir().map(|home| home.join(".local/state/m4check")),
            Some(env::temp_dir().join(format!("m4check-state-{user}"))),
        ];
        let mut homes = homes
            .into_iter()
            .flatten()
            .filter(|it| it.is_absolute() && is_plain(it));
        (homes.find_map(|home| Self::below(&home, &name, user).ok())).context(
            "there is no directory for the stand-ins for m4; set XDG_STATE_HOME to one that lets programs run and \
             has no blank in its name",
        )
    }

    fn below(home: &Path, name: &str, user: u32) -> Result<Self> {
        DirBuilder::new().recursive(true).mode(0o700).create(home)?;
        ensure!(
            home.symlink_metadata()?.uid() == user,
            "it is another user's"
        );
        for number in 1_u32.. {
            let folder = home.join(format!("stand-ins/{name}-{number}"));
            fs::create_dir_all(&folder)?;
            let lock = File::create(folder.join("lock"))?;
            match lock.try_lock() {
                Err(fs::TryLockError::WouldBlock) => continue,
                locked => locked?,
            }
            let mut scripts = Self::at(&folder)?;
            // The file system may be full, or may not let programs run.
            access(scripts.add("probe", "", ":")?, Access::EXEC_OK)?;
            scripts._lock = Some(lock);
            return Ok(scripts);
        }
        anyhow::bail!("every folder is in use")
    }

    /// Writes the script `name`, which runs the line `first` while we record and then the line `last`.
    pub fn add(&mut self, name: impl AsRef<Path>, first: &str, last: &str) -> Result<PathBuf> {
        let path = self.folder.join(name);
        files::write(&path, format!("{HEADING}{first}\n{last}\n").as_bytes())?;
        fs::set_permissions(&path, Permissions::from_mode(0o755))?;
        self.last_lines.push((path.clone(), last.into()));
        Ok(path)
    }
}

impl Drop for Scripts {
    fn drop(&mut self) {
        // If this fails, or we are killed before it, a stand-in still sees that its recorder has gone.
        for (path, last) in self.last_lines.iter().filter(|(path, _)| path.exists()) {
            _ = files::write(path, format!("{HEADING}{last}\n").as_bytes());
        }
    }
}

/// Whether `path` can stand unquoted in `PATH`, a makefile and a shell command.
pub(super) fn is_plain(path: &Path) -> bool {
    let is_plain =
        |byte: &u8| !byte.is_ascii() || byte.is_ascii_alphanumeric() || b"/._+-@".contains(byte);
    path.as_os_str().as_bytes().iter().all(is_plain)
}
