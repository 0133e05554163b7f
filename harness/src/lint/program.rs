//! The command line of the m4 program that is linted, and which of its files are the user's own.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use bstr::ByteSlice;
use m4check_cases::Text;

use super::installation::{Installation, SOURCES};
use super::macro_file::MacroIndex;
use crate::program::arguments;

/// The name of the file that lint writes to call the macros that nothing else does.
pub(super) const MADE_UP_CALLS: &str = "made-up calls";
/// The start of each argument in those calls.
pub(super) const MADE_UP_ARGUMENT: &str = "m4check_argument";

/// Where package managers put macro libraries.
const INSTALLED: [&str; 9] = [
    "/usr/share",
    "/usr/lib",
    "/usr/local/share",
    "/usr/local/Cellar",
    "/usr/pkg/share",
    "/opt/homebrew",
    "/opt/local/share",
    "/nix/store",
    "/gnu/store",
];

/// An m4 program, as a command line.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// What the engine is given.
    pub(super) args: Vec<Text>,
    /// The files that the user named, as the engine opens them.
    pub(super) operands: Vec<Text>,
    /// What relative paths start from, if not the current directory.
    pub(super) directory: PathBuf,
    /// Further directories of installed macros.
    pub(super) libraries: Vec<PathBuf>,
    pub(super) is_autoconf: bool,
    /// The Autoconf macros that it could have loaded.
    pub(super) macros: Rc<MacroIndex>,
    /// The canonical paths of further files that the user has asked about.
    pub(super) wanted: HashSet<PathBuf>,
    /// What the engine reads in place of some files, by the path that it opens. Each byte must stay in its place.
    pub(super) replaced: HashMap<Vec<u8>, Rc<[u8]>>,
}

impl Program {
    /// The program that `m4 args` runs.
    pub fn plain(args: &[Text]) -> Self {
        Self {
            args: args.into(),
            operands: arguments::operands(args),
            ..Self::default()
        }
    }

    /// The program that m4 with these `options` runs on the file at `path`, in that file's directory.
    pub fn in_directory_of(path: &Path, options: &[Text]) -> Self {
        let name = path.file_name().unwrap_or_default().as_bytes();
        Self {
            directory: path.parent().map(PathBuf::from).unwrap_or_default(),
            ..Self::plain(&[options, &["--".into(), name.into()]].concat())
        }
    }

    /// This program, run on Autoconf's macros alone. If it loads them itself, nothing is added.
    pub fn under_autoconf<'a>(
        mut self,
        installation: impl FnOnce() -> anyhow::Result<&'a Installation>,
    ) -> anyhow::Result<Self> {
        self.is_autoconf = true;
        if self.loads_autoconf() {
            return Ok(self);
        }
        let installation = installation()?;
        self.operands
            .extend(self.operands.is_empty().then(|| "-".into()));
        Ok(Self {
            args: [
                installation.arguments(false),
                self.options(),
                self.operands.clone(),
            ]
            .concat(),
            libraries: installation.libraries(),
            macros: MacroIndex::new(&installation.files).into(),
            ..self
        })
    }

    /// Whether its own arguments load Autoconf's macros.
    pub fn loads_autoconf(&self) -> bool {
        let is_macros = |name: &Text| SOURCES.iter().any(|it| name.ends_with_str(it));
        self.has_option(&["reload-state"]) || self.operands.iter().any(is_macros)
    }

    /// Whether it is the one that calls macros with made-up arguments.
    pub(super) fn is_made_up(&self) -> bool {
        self.replaced.contains_key(MADE_UP_CALLS.as_bytes())
    }

    /// What m4 is given.
    pub fn arguments(&self) -> &[Text] {
        &self.args
    }

    /// Where m4 runs, as a path from the current directory.
    pub fn directory(&self) -> &Path {
        &self.directory
    }

    /// The files that the user named.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.operands.iter().map(|name| as_path(name))
    }

    /// The first of the files that the user named.
    pub(super) fn first_file(&self) -> Option<&Text> {
        self.operands.iter().find(|name| name[..] != *b"-")
    }

    /// One program for each file, with all the options.
    pub fn apart(&self) -> Vec<Self> {
        let options = self.options();
        let with =
            |operand: &Text| Self::plain(&[&options[..], std::slice::from_ref(operand)].concat());
        match self.operands.is_empty() {
            true => vec![self.clone()],
            false => self.operands.iter().map(with).collect(),
        }
    }

    /// The arguments that are not files.
    pub fn options(&self) -> Vec<Text> {
        let mut options = arguments::parse(&self.args);
        options.retain(|it| !it.is_operand());
        arguments::join(&options)
    }

    /// Whether it has an option with one of these long names.
    pub fn has_option(&self, names: &[&str]) -> bool {
        names.iter().any(|name| arguments::has(&self.args, name))
    }

    /// The path from the current directory to what the engine calls `path`.
    pub(super) fn locate(&self, path: &[u8]) -> Vec<u8> {
        match path.is_empty() {
            true => Vec::new(),
            false if self.directory.as_os_str().is_empty() => path.into(),
            false => shortest(self.directory.join(as_path(path)))
                .into_os_string()
                .into_vec(),
        }
    }

    /// `command`, so that a shell runs it where the program's files are.
    pub(super) fn in_its_directory(&self, command: &[u8]) -> Vec<u8> {
        match self.directory.as_os_str().as_bytes() {
            b"" => command.into(),
            directory => {
                let directory = crate::text::shell::quote(directory);
                [format!("cd -- {directory} || exit\n").as_bytes(), command].concat()
            }
        }
    }

    /// Whether the file `name` was named on the command line, or is standard input.
    pub(super) fn names(&self, name: &[u8]) -> bool {
        name == b"stdin" || self.operands.iter().any(|it| self.is_named(name, it))
    }

    /// An operand may be found in one of the directories of `-I`.
    fn is_named(&self, name: &[u8], operand: &[u8]) -> bool {
        let located = self.locate(operand);
        name == located || as_path(name).ends_with(as_path(operand)) && !as_path(&located).exists()
    }

    /// Whether the file `name` is the last to be read.
    pub(super) fn ends_with(&self, name: &[u8]) -> bool {
        match self.operands.last() {
            Some(last) if **last != *b"-" => self.is_named(name, last),
            _ => name == b"stdin",
        }
    }

    /// Whether the file `name`, which holds `bytes`, is part of a library that the user only uses. The
    /// last operand never is.
    pub(super) fn is_installed(&self, name: &[u8], bytes: &[u8]) -> bool {
        let is_library = |real: PathBuf| {
            let is_in_library = INSTALLED.iter().any(|library| real.starts_with(library))
                || self.libraries.iter().any(|it| real.starts_with(it));
            (is_in_library || self.is_autoconf && self.macros.is_copy(&real, bytes))
                && !self.wanted.contains(&real)
        };
        !self.ends_with(name) && as_path(name).canonicalize().is_ok_and(is_library)
    }
}

/// `path`, from the current directory if it only leaves that to come back to it.
fn shortest(path: PathBuf) -> PathBuf {
    let within = || {
        let here = std::env::current_dir().ok()?;
        Some(path.canonicalize().ok()?.strip_prefix(here).ok()?.into())
    };
    (path.is_absolute() || path.starts_with(".."))
        .then(within)
        .flatten()
        .unwrap_or(path)
}

pub fn as_path(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_value_of_an_option_is_no_file() {
        for (args, files) in [
            ("-D x a -Ix b", "a b"),
            ("-sD x - -daflt c", "- c"),
            ("--define x --include=y a --debug b", "a b"),
            ("-P -- -a", "-a"),
        ] {
            let words = |line: &str| Vec::from_iter(line.split(' ').map(Text::from));
            assert_eq!(Program::plain(&words(args)).operands, words(files));
        }
    }
}
