//! The command line of a target, in a form that works from any directory.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{self, Path, PathBuf};
use std::sync::Arc;

use bstr::ByteSlice;

use super::Error;
use crate::run::stored::StoredRuns;
use crate::text::shell;

/// How to start an m4.
#[derive(Clone, Debug)]
pub struct CommandLine {
    /// The name that the user gave it.
    pub(super) name: Option<String>,
    /// The executable, as an absolute path. Links are kept: some programs go by their name.
    pub program: PathBuf,
    /// Its first arguments.
    pub args: Vec<OsString>,
    /// The words as the user would type them.
    pub(super) words: Vec<Vec<u8>>,
    /// The outcomes that stand in for its runs, if it is a command of another machine.
    pub stored: Option<Arc<StoredRuns>>,
}

impl CommandLine {
    /// Reads `[NAME=]COMMAND`, splitting the command as a shell would.
    pub fn parse(text: &OsStr) -> Result<Self, Error> {
        let (name, command) = split_name(text);
        let invalid =
            |why: &str| Error::Invalid(format!("--m4 {}: {why}", shell::quote(text.as_bytes())));
        // A path with blanks or quotes in it needs no second level of quoting.
        let is_path = command.contains(&b'/') && Path::new(OsStr::from_bytes(command)).is_file();
        let words = match is_path {
            true => vec![command.to_vec()],
            false => {
                shlex::bytes::split(command).ok_or_else(|| invalid("a quote is not closed"))?
            }
        };
        let (first, rest) = words
            .split_first()
            .ok_or_else(|| invalid("the command is empty"))?;
        let first = Path::new(OsStr::from_bytes(first));
        let program = locate(first).ok_or_else(|| match first.is_file() {
            true if first.components().count() == 1 => {
                invalid("not on PATH; for the file here, start with ./")
            }
            true => invalid("the file is not executable"),
            false if name.is_some() && rest.first().is_some_and(|next| is_command(next)) => {
                invalid(
                    "no such command; NAME= names the target, and `env NAME=VALUE` sets a variable",
                )
            }
            false => invalid("no such command"),
        })?;
        Ok(Self {
            name,
            program,
            args: rest.iter().map(|word| anchor(word)).collect(),
            words,
            stored: None,
        })
    }

    /// Reads `[NAME=]DIR`, which holds the results of an export.
    pub fn of_results(text: &OsStr) -> Result<Self, Error> {
        let (name, directory) = match Path::new(text).exists() {
            true => (None, text.as_bytes()),
            false => split_name(text),
        };
        let runs =
            StoredRuns::load(OsStr::from_bytes(directory).as_ref()).map_err(Error::Invalid)?;
        Ok(Self {
            name,
            program: OsStr::from_bytes(&runs.program).into(),
            args: Vec::new(),
            words: runs.words.clone(),
            stored: Some(runs.into()),
        })
    }

    /// The command that is just `program`, if that is executable or on `PATH`.
    pub(super) fn find(program: &str) -> Option<Self> {
        Some(Self {
            name: None,
            program: locate(program.as_ref())?,
            args: Vec::new(),
            words: vec![program.into()],
            stored: None,
        })
    }

    /// The engine inside this executable.
    pub fn built_in() -> Result<Self, Error> {
        Ok(Self {
            name: Some("m4ref".into()),
            program: std::env::current_exe().map_err(Error::trying("find this executable"))?,
            args: vec!["m4".into()],
            words: vec!["m4check".into(), "m4".into()],
            stored: None,
        })
    }

    /// The command as the user would type it, quoted for a shell.
    pub fn typed(&self) -> String {
        shell::join(&self.words)
    }

    /// The value of `--m4` that gives this again, quoted for a shell.
    pub fn option_value(&self) -> String {
        let quoter = shlex::bytes::Quoter::new().allow_nul(true);
        let command = quoter.join(self.words.iter().map(Vec::as_slice));
        let name = (self.name.as_ref()).map_or(String::new(), |name| format!("{name}="));
        shell::quote([name.into_bytes(), command.unwrap_or_default()].concat())
    }
}

fn split_name(text: &OsStr) -> (Option<String>, &[u8]) {
    match text.as_bytes().split_once_str("=") {
        Some((name, rest)) if is_name(name) => (Some(name.to_str_lossy().into()), rest),
        _ => (None, text.as_bytes()),
    }
}

pub(super) fn is_name(name: &[u8]) -> bool {
    let is_allowed = |byte: &u8| byte.is_ascii_alphanumeric() || b"._+-".contains(byte);
    name.first().is_some_and(u8::is_ascii_alphanumeric) && name.iter().all(is_allowed)
}

fn is_command(word: &[u8]) -> bool {
    locate(Path::new(OsStr::from_bytes(word))).is_some()
}

/// Not every shell expands the `~` in `NAME=~/m4`.
fn locate(program: &Path) -> Option<PathBuf> {
    let program = match program.strip_prefix("~") {
        Ok(rest) => std::env::home_dir()?.join(rest),
        Err(_) => program.to_owned(),
    };
    path::absolute(which::which(program).ok()?).ok()
}

/// Makes an argument that names a file here absolute, as in `python3 m4.py` or `--lib=./lib`.
fn anchor(word: &[u8]) -> OsString {
    let start = match word.starts_with(b"-") {
        true => word.find_byte(b'=').map_or(word.len(), |at| at + 1),
        false => 0,
    };
    let (option, value) = word.split_at(start);
    let path = Path::new(OsStr::from_bytes(value));
    // In `busybox m4` the word is a subcommand, even next to a file of that name.
    let is_file = match value.contains(&b'/') {
        true => path.exists(),
        false => start == 0 && value != b"m4" && path.is_file(),
    };
    match path::absolute(path) {
        Ok(path) if is_file => OsString::from_vec([option, path.as_os_str().as_bytes()].concat()),
        _ => OsStr::from_bytes(word).to_owned(),
    }
}
