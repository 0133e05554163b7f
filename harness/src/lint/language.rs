//! Tells Autoconf's files from plain m4.

use std::fs;
use std::path::Path;

use bstr::ByteSlice;

use super::syntax::name_length;

/// What a program is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Language {
    M4,
    Autoconf,
}

/// A line that starts with one of these is Autoconf's.
const SIGNS: [&str; 4] = ["AC_INIT", "AC_DEFUN(", "AC_DEFUN_ONCE(", "AU_DEFUN("];
/// So is one that calls such a macro with an argument in brackets, unless the file itself makes brackets the quotes.
const PREFIXES: [&str; 6] = ["AC_", "AM_", "AS_", "AU_", "AX_", "m4_"];

impl Language {
    /// That of the file at `path`, to judge by its name or by what it calls.
    pub fn of(path: &Path) -> Self {
        let text = || path.is_file().then(|| fs::read(path).ok()).flatten();
        match is_configure(path) || text().is_some_and(|text| is_autoconf(&text)) {
            true => Self::Autoconf,
            false => Self::M4,
        }
    }
}

pub(super) fn is_autoconf(text: &[u8]) -> bool {
    let starts = |line: &[u8], starts: &[&str]| starts.iter().any(|it| line.starts_with_str(it));
    let is_call =
        |line: &[u8]| starts(line, &PREFIXES) && line[name_length(line)..].starts_with(b"([");
    let mut lines = text.lines().map(<[u8]>::trim_ascii_start);
    let mut before_new_quotes = lines
        .clone()
        .take_while(|line| !line.contains_str("changequote"));
    before_new_quotes.any(is_call) || lines.any(|line| starts(line, &SIGNS))
}

/// Whether `path` has the name of a whole input of Autoconf.
pub fn is_configure(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "ac") || path.ends_with("configure.in")
}
