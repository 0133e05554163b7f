//! Runs `configure.ac`, or a file of Autoconf macros, as Autoconf would: on its installed macros, and
//! after the project's `aclocal.m4`.

use std::collections::HashSet;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, bail};
use bstr::ByteSlice;
use m4check_cases::Text;

use super::Program;
use super::program::as_path;

const FROZEN: &str = "autoconf/autoconf.m4f";
const UNFROZEN: [&str; 3] = [
    "m4sugar/m4sugar.m4",
    "m4sugar/m4sh.m4",
    "autoconf/autoconf.m4",
];

/// A line that starts with one of these is Autoconf's.
const SIGNS: [&str; 4] = ["AC_INIT", "AC_DEFUN(", "AC_DEFUN_ONCE(", "AU_DEFUN("];

/// The start of the names of macros that `aclocal` gathers, and the package that has them.
const PACKAGES: [(&str, &str); 4] = [
    ("AM_", "automake"),
    ("LT_", "libtool"),
    ("PKG_", "pkgconf"),
    ("AX_", "autoconf-archive"),
];

impl Program {
    /// Whether its last file is written for Autoconf, to judge by its name or by what it calls.
    pub fn looks_like_autoconf(&self) -> bool {
        let Some(path) = self.operands.last().map(|last| as_path(last)) else {
            return false;
        };
        let is_sign = |line: &[u8]| SIGNS.iter().any(|sign| line.starts_with_str(sign));
        is_configure(path)
            || path.is_file() && fs::read(path).is_ok_and(|text| text.lines().any(is_sign))
    }

    /// This program, run on Autoconf's macros. If it loads them itself, nothing is added.
    pub fn under_autoconf(mut self) -> Result<Self> {
        self.is_autoconf = true;
        let is_macros = |name: &Text| UNFROZEN.iter().any(|it| name.ends_with_str(it));
        if self.has_option(&["reload-state"]) || self.operands.iter().any(is_macros) {
            return Ok(self);
        }
        let macros = find_macros()?;
        let text = |path: &Path| Text::from(path.as_os_str().as_bytes());
        let mut args = vec!["-I".into(), text(&macros)];
        match macros.join(FROZEN).is_file() {
            true => args.extend(["-R".into(), text(&macros.join(FROZEN))]),
            false => args.extend(UNFROZEN.map(|name| text(&macros.join(name)))),
        }
        args.extend(self.options());
        if let [only] = &self.operands[..]
            && let (path, Some(name)) = (as_path(only), as_path(only).file_name())
            && is_configure(path)
        {
            self.directory = path.parent().map(PathBuf::from).unwrap_or_default();
            self.operands = vec![name.as_bytes().into()];
            // `aclocal.m4` includes `acinclude.m4`.
            let exists = |name: &&str| self.directory.join(name).is_file();
            let own = ["aclocal.m4", "acinclude.m4"].into_iter().find(exists);
            let site = Some("acsite.m4").filter(exists);
            args.extend(site.into_iter().chain(own).map(Text::from));
        } else if self.operands.is_empty() {
            self.operands.push("-".into());
        }
        args.extend(self.operands.iter().cloned());
        self.libraries = vec![macros.with_file_name("aclocal"), macros];
        Ok(Self { args, ..self })
    }
}

fn is_configure(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "ac") || path.ends_with("configure.in")
}

/// The directory of Autoconf's macros: `AC_MACRODIR`, or the one installed beside `autoconf`.
fn find_macros() -> Result<PathBuf> {
    let has_macros = |directory: &PathBuf| directory.join(UNFROZEN[2]).is_file();
    let found = match env::var_os("AC_MACRODIR").map(PathBuf::from) {
        Some(named) if has_macros(&named) => Some(named),
        Some(named) => bail!(
            "AC_MACRODIR is {}, which does not hold Autoconf's macros; unset it, or install the \
             package `autoconf`",
            named.display()
        ),
        None => (which::which("autoconf").ok().into_iter())
            .flat_map(|command| [command.canonicalize().ok(), Some(command)])
            .filter_map(|command| Some(command?.parent()?.parent()?.join("share")))
            .flat_map(|share| directories_for_autoconf(&share))
            .find(has_macros),
    };
    found.and_then(|it| it.canonicalize().ok()).context(
        "this file is written for Autoconf, whose macros are not installed. Install the package \
         `autoconf`, or set AC_MACRODIR to the directory that holds autoconf/autoconf.m4. To lint \
         the file as plain m4, pass --language m4",
    )
}

/// `share/autoconf`, and then the likes of `share/autoconf-2.72`, latest first.
fn directories_for_autoconf(share: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(share).into_iter().flatten().flatten();
    let versioned = entries.filter(|it| it.file_name().as_bytes().starts_with(b"autoconf"));
    let mut found = Vec::from_iter(versioned.map(|entry| entry.path()));
    found.sort();
    found.push(share.join("autoconf"));
    found.reverse();
    found
}

/// The names that start a line of `text` and look like calls.
fn calls(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.lines().map(<[u8]>::trim_ascii).filter_map(|line| {
        let (name, rest) = line.split_at(super::syntax::name_length(line));
        matches!(rest, [] | [b'(', ..]).then_some(name)
    })
}

/// Says what to run or install if `input` calls, and `output` still calls, a macro that `aclocal` would have gathered.
pub(super) fn missing_macros(input: &[u8], output: &[u8]) -> Option<String> {
    let mut missing: Vec<(&str, String)> = Vec::new();
    let written = HashSet::<_>::from_iter(calls(input));
    for name in calls(output) {
        let package = PACKAGES.iter().find(|it| name.starts_with_str(it.0));
        if let Some(&(_, package)) = package.filter(|_| written.contains(name))
            && missing.iter().all(|(known, _)| *known != package)
        {
            missing.push((package, name.to_str_lossy().into()));
        }
    }
    let (packages, names): (Vec<_>, Vec<_>) = missing.into_iter().unzip();
    (!names.is_empty()).then(|| {
        format!(
            "not defined, and so not checked: {}. Install {} if need be, and run aclocal to gather \
             the macros in aclocal.m4",
            names.join(", "),
            packages.join(", ")
        )
    })
}
