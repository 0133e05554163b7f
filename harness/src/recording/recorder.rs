//! Puts stand-ins for m4 where a command will find them, and collects what they recorded.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::{self, Permissions};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::{self, Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use anyhow::{Context, Result, ensure};
use bstr::ByteSlice;
use tempfile::TempDir;

use super::{Recording, spool, stand_in};
use crate::shell;

/// The names by which a build looks for m4 on `PATH`.
const NAMES: [&str; 3] = ["m4", "gm4", "gnum4"];
/// The folder of the stand-ins that are found through `PATH`.
pub(super) const ON_PATH: &str = "bin";

/// Records each run of m4 by the commands that it is attached to. Its files go when it is dropped.
pub struct Recorder {
    pub(super) root: TempDir,
    /// When it was made, by the clock of the file system.
    pub(super) start: SystemTime,
    /// The value of `M4` for those commands.
    variable: OsString,
    /// Each stand-in, with the program that it stands in for.
    pub(super) stand_ins: Vec<(PathBuf, PathBuf)>,
}

impl Recorder {
    /// `m4check` is this project's executable. `m4` is what the variable `M4` would have held: a command,
    /// perhaps with options. `stderr` is the standard error that the commands will have.
    pub fn new(m4check: &Path, m4: Option<&OsStr>, stderr: impl AsFd) -> Result<Self> {
        let root = tempfile::Builder::new().prefix("m4check-").tempdir();
        let root = root.context("cannot make a directory for the recordings")?;
        let mut recorder = Self {
            start: root.path().metadata()?.modified()?,
            root,
            variable: OsString::new(),
            stand_ins: Vec::new(),
        };
        let stderr = stand_in::identity(stderr).unwrap_or_default();
        let mut install =
            |folder: &str, words: &[&[u8]]| recorder.install(m4check, &stderr, folder, words);
        let mut found = Vec::new();
        for name in NAMES.into_iter().filter(|name| which::which(name).is_ok()) {
            install(ON_PATH, &[name.as_bytes()])?;
            found.push(name);
        }
        let variable = match m4.map(OsStr::as_bytes).filter(|m4| !m4.trim().is_empty()) {
            // A bare name, so that a file which a build writes it to is as it would have been.
            None => found
                .first()
                .context("no m4 is on PATH, and M4 is not set")?
                .into(),
            Some(given) => {
                let words = match Path::new(OsStr::from_bytes(given)).is_file() {
                    true => vec![given],
                    false => given.fields().collect(),
                };
                let count = 1 + words[1..].iter().take_while(|it| it[0] != b'-').count();
                let (program, options) = words.split_at(count);
                let first = match program {
                    [name] if !name.contains(&b'/') => {
                        install(ON_PATH, program).map(|_| name.to_vec())
                    }
                    _ => install("m4", program)
                        .map(|path| path.into_os_string().into_encoded_bytes()),
                };
                let first = first.with_context(|| format!("M4={}", shell::quote(given)))?;
                OsStr::from_bytes(&[&[&first[..]], options].concat().join(&b' ')).into()
            }
        };
        recorder.variable = variable;
        Ok(recorder)
    }

    /// Makes `command` find the stand-ins.
    pub fn attach(&self, command: &mut Command) -> Result<()> {
        let path = env::var_os("PATH").unwrap_or_else(|| "/usr/bin:/bin".into());
        let folders = [self.root.path().join(ON_PATH)].into_iter();
        let path = env::join_paths(folders.chain(env::split_paths(&path)));
        let path = path.context("cannot put a temporary directory on PATH; set TMPDIR")?;
        command.env("PATH", path).env("M4", &self.variable);
        Ok(())
    }

    /// The runs that have ended so far, in the order in which they started.
    pub fn recordings(&self) -> Result<Vec<Recording>> {
        spool::read(self.root.path()).context("cannot read the recordings")
    }

    /// Writes a script in `folder` that records the runs of the command `words`.
    fn install(
        &mut self,
        m4check: &Path,
        stderr: &str,
        folder: &str,
        words: &[&[u8]],
    ) -> Result<PathBuf> {
        let typed = Path::new(OsStr::from_bytes(words[0]));
        let program = path::absolute(which::which(typed).ok().context("no such command")?)?;
        let folder = self.root.path().join(folder);
        let path = folder.join(typed.file_name().unwrap_or_default());
        ensure!(
            !path.as_os_str().as_bytes().contains(&b' '),
            "the name of the temporary directory or of the m4 has a blank, which builds do not quote"
        );
        let head = [
            m4check.as_os_str(),
            stand_in::COMMAND.as_ref(),
            self.root.path().as_os_str(),
            stderr.as_ref(),
            typed.as_os_str(),
            program.as_os_str(),
        ];
        let line = head.map(OsStr::as_bytes).into_iter();
        let line = shell::join(line.chain(words[1..].iter().copied()));
        let write = || {
            fs::create_dir_all(&folder)?;
            fs::write(&path, format!("#!/bin/sh\nexec {line} -- \"$@\"\n"))?;
            fs::set_permissions(&path, Permissions::from_mode(0o755))
        };
        write().with_context(|| format!("cannot write {}", path.display()))?;
        self.stand_ins.push((path.clone(), program));
        Ok(path)
    }
}
