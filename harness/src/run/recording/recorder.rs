//! Puts stand-ins for m4 where a command will find them, and collects what they recorded.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::path::{self, Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use bstr::ByteSlice;

use super::scripts::{Scripts, is_plain};
use super::spool::Spool;
use super::{Recordings, make, stand_in, tee};
use crate::text::shell;

/// The names by which a build looks for m4 on `PATH`.
const NAMES: [&str; 3] = ["m4", "gm4", "gnum4"];
/// The folder of the stand-ins that are found through `PATH`.
const ON_PATH: &str = "bin";

/// Records each run of m4 by the commands that it is attached to.
pub struct Recorder {
    scripts: Scripts,
    spool: Spool,
    /// The value of `M4` for those commands.
    variable: OsString,
    /// The makefile that hides that value from make, if it is not the user's own.
    makefile: Option<PathBuf>,
}

/// A command that starts an m4.
struct RealM4<'a> {
    /// As it was typed. The first is the name of the stand-in.
    words: Vec<&'a [u8]>,
    /// The file that the first word leads to.
    program: PathBuf,
}

impl Recorder {
    /// `m4check` is this project's executable. `m4` is what the variable `M4` would have held: a command,
    /// perhaps with options. `stderr` is the standard error that the commands will have. If they build a `tree`
    /// that outlasts this recorder, so do the stand-ins.
    pub fn new(
        m4check: &Path,
        m4: Option<&OsStr>,
        stderr: impl AsFd,
        tree: Option<&Path>,
    ) -> Result<Self> {
        let spool = Spool::new().context("cannot make a directory for the recordings")?;
        let given = m4.map(OsStr::as_bytes).filter(|m4| !m4.trim().is_empty());
        let (words, options) = given.map(split_command).unzip();
        let chosen = words.map(RealM4::find).transpose();
        let chosen =
            chosen.with_context(|| format!("M4={}", shell::quote(given.unwrap_or_default())))?;
        let usual = NAMES.map(|name| RealM4::find(vec![name.as_bytes()]));
        let usual = Vec::from_iter(usual.into_iter().flatten());
        let key = usual
            .iter()
            .chain(&chosen)
            .flat_map(|it| [&it.words[..], &[it.program.as_os_str().as_bytes()]].concat());
        let mut scripts = match tree {
            Some(tree) => {
                Scripts::lasting(&Vec::from_iter(key.chain([tree.as_os_str().as_bytes()])))?
            }
            None => Scripts::at(&spool.path().join("scripts"))?,
        };
        let on_path = scripts.folder.join(ON_PATH);
        let stderr = tee::identity(stderr).unwrap_or_default();
        let head = [
            m4check.as_os_str(),
            stand_in::COMMAND.as_ref(),
            spool.path().as_os_str(),
            on_path.as_os_str(),
            stderr.as_ref(),
        ];
        let head = head.map(OsStr::as_bytes);
        for real in &usual {
            real.install(&mut scripts, &head)?;
        }
        let (variable, makefile) = match (&chosen, usual.first()) {
            (Some(real), _) => {
                let first = real.install(&mut scripts, &head)?;
                let words = [vec![first.as_bytes()], options.unwrap_or_default()].concat();
                (OsStr::from_bytes(&words.join(&b' ')).into(), None)
            }
            (None, first) => {
                let first = first.context("no m4 is on PATH, and M4 is not set")?;
                let name = first.words[0].to_str_lossy();
                let makefile = make::install(&mut scripts, &name)?;
                (OsString::from(&*name), Some(makefile))
            }
        };
        Ok(Self {
            scripts,
            spool,
            variable,
            makefile,
        })
    }

    /// Makes `command` find the stand-ins.
    pub fn attach(&self, command: &mut Command) -> Result<()> {
        let path = env::var_os("PATH").unwrap_or_else(|| "/usr/bin:/bin".into());
        let folders = [self.scripts.folder.join(ON_PATH)].into_iter();
        let path = env::join_paths(folders.chain(env::split_paths(&path)))?;
        command.env("PATH", path).env("M4", &self.variable);
        if let Some(makefile) = &self.makefile {
            let mut all = vec![OsString::from(makefile)];
            all.extend(env::var_os("MAKEFILES"));
            command.env("MAKEFILES", all.join(" ".as_ref()));
        }
        Ok(())
    }

    /// The standard output for a command of the user's, if it must not be our own. A run whose output the build
    /// throws away is not compared, and the user's own `>/dev/null` must not pass for that.
    pub fn stdout_for_users_command() -> Option<File> {
        let other_sink = || File::options().write(true).open("/dev/zero").ok();
        tee::is_null(std::io::stdout()).then(other_sink).flatten()
    }

    /// Stops recording, once the commands have ended.
    pub fn finish(self) -> Result<Recordings> {
        self.spool.close().context("cannot read the recordings")
    }
}

/// The words of the variable `M4` that start the m4, and the options that it is given.
fn split_command(given: &[u8]) -> (Vec<&[u8]>, Vec<&[u8]>) {
    let mut words = match Path::new(OsStr::from_bytes(given)).is_file() {
        true => vec![given],
        false => given.fields().collect(),
    };
    // The options before the m4, as in `env -i m4`, are not its own.
    let is_m4 = |word: &&[u8]| {
        word[0] != b'-' && word.rsplit_str("/").take(1).any(|it| it.contains_str("m4"))
    };
    let m4 = words.iter().position(is_m4).unwrap_or(0);
    let operands = words[m4 + 1..].iter().take_while(|it| it[0] != b'-');
    let options = words.split_off(m4 + 1 + operands.count());
    (words, options)
}

impl<'a> RealM4<'a> {
    fn find(words: Vec<&'a [u8]>) -> Result<Self> {
        let found = which::which(OsStr::from_bytes(words[0])).ok();
        let program = path::absolute(found.context("no such command")?)?;
        Ok(Self { words, program })
    }

    /// Writes its stand-in, whose command line starts with `head`, and gives the word that starts that. For a bare
    /// name it is the same name, so that a file which a build writes it to is as it would have been.
    fn install(&self, scripts: &mut Scripts, head: &[&[u8]]) -> Result<OsString> {
        let typed = Path::new(OsStr::from_bytes(self.words[0]));
        let name = Path::new(typed.file_name().unwrap_or_default());
        ensure!(
            is_plain(name),
            "the name of the m4 has a blank or another character that builds do not quote"
        );
        let is_bare = self.words.len() == 1 && typed == name;
        let real = [&[self.program.as_os_str().as_bytes()], &self.words[1..]].concat();
        let stand_in = shell::join([head, &self.words[..1], &real].concat());
        let m4check = shell::quote(head[0]);
        let first = format!("test -x {m4check} && exec {stand_in} -- \"$@\"");
        let last = format!("exec {} \"$@\"", shell::join(real));
        let folder = Path::new(if is_bare { ON_PATH } else { "m4" });
        let path = scripts.add(folder.join(name), &first, &last)?;
        Ok(if is_bare { name.into() } else { path.into() })
    }
}
