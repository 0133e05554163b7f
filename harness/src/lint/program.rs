//! The command line of the m4 program that is linted, and which of its files are the user's own.

use std::ffi::OsStr;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use bstr::ByteSlice;
use m4check_cases::Text;

use crate::program::arguments;

/// The files that `libtoolize` copies into a project.
const LIBTOOL: [&str; 7] = [
    "libtool.m4",
    "ltargz.m4",
    "ltdl.m4",
    "ltoptions.m4",
    "ltsugar.m4",
    "ltversion.m4",
    "lt~obsolete.m4",
];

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

    /// The first of the files that the user named.
    pub(super) fn first_file(&self) -> Option<&Text> {
        self.operands.iter().find(|name| name[..] != *b"-")
    }

    /// One program for each file, with all the options.
    pub fn apart(&self) -> Vec<Self> {
        let with = |operand: &Text| Self::plain(&[self.options(), vec![operand.clone()]].concat());
        match self.operands.is_empty() {
            true => vec![self.clone()],
            false => self.operands.iter().map(with).collect(),
        }
    }

    /// The arguments that are not files.
    pub(super) fn options(&self) -> Vec<Text> {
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
            false => (self.directory.join(as_path(path)).into_os_string()).into_vec(),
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
        let is_in_library = as_path(name).canonicalize().is_ok_and(|path| {
            INSTALLED.iter().any(|library| path.starts_with(library))
                || self.libraries.iter().any(|it| path.starts_with(it))
        });
        let is_copy = self.is_autoconf && is_copy(self, as_path(name), bytes);
        (is_in_library || is_copy) && !self.ends_with(name)
    }
}

/// Whether a tool, such as `aclocal` or `gnulib-tool`, put the file `path` in the project.
fn is_copy(program: &Program, path: &Path, bytes: &[u8]) -> bool {
    let name = path.file_name().unwrap_or_default();
    let heading = &bytes[..bytes.len().min(400)];
    bytes.starts_with(b"# generated automatically by aclocal")
        || heading.contains_str(" serial ") && heading.contains_str("Free Software Foundation")
        || LIBTOOL.iter().any(|it| name == *it)
        || (program.libraries.iter()).any(|library| library.join(name).is_file())
}

pub(super) fn as_path(bytes: &[u8]) -> &Path {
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
