//! The macros that are installed: Autoconf's own, and those that `aclocal` would find.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{env, fs};

use anyhow::{Context, Result, bail};
use bstr::ByteSlice;
use itertools::Itertools;
use m4check_cases::Text;

use super::macro_file::{Location, MacroFile, files_in};

const FROZEN: &str = "autoconf/autoconf.m4f";
/// The sources of the frozen file.
pub(super) const SOURCES: [&str; 3] = [
    "m4sugar/m4sugar.m4",
    "m4sugar/m4sh.m4",
    "autoconf/autoconf.m4",
];
/// Since 2.70, Autoconf reads this just before `configure.ac`.
const TRAILER: &str = "autoconf/trailer.m4";

/// An installed Autoconf, with Automake and other packages' macros.
pub(crate) struct Installation {
    autoconf: PathBuf,
    /// The search path of `aclocal`.
    directories: Vec<PathBuf>,
    /// What is in them, in that order.
    pub(super) files: Vec<Rc<MacroFile>>,
}

impl Installation {
    /// The one on `PATH`, or in `AC_MACRODIR`.
    pub fn find() -> Result<Self> {
        let autoconf = find_autoconf()?;
        let directories = search_path(&autoconf);
        let here = Path::new("");
        let paths = directories.iter().flat_map(|it| files_in(here, it));
        let files = paths.filter_map(|path| MacroFile::read(here, &path, Location::Installed));
        Ok(Self {
            files: files.collect(),
            autoconf,
            directories,
        })
    }

    /// The arguments that load Autoconf. Its frozen file is quicker, but only `from_sources` says where a macro is written.
    pub(super) fn arguments(&self, from_sources: bool) -> Vec<Text> {
        let mut args = vec!["-I".into(), as_text(&self.autoconf)];
        match self.autoconf.join(FROZEN) {
            frozen if !from_sources && frozen.is_file() => {
                args.extend(["-R".into(), as_text(&frozen)])
            }
            _ => args.extend(SOURCES.map(|name| as_text(&self.autoconf.join(name)))),
        }
        args
    }

    pub(super) fn trailer(&self) -> Option<PathBuf> {
        Some(self.autoconf.join(TRAILER)).filter(|path| path.is_file())
    }

    /// Every directory that holds its macros.
    pub(super) fn libraries(&self) -> Vec<PathBuf> {
        [&self.directories[..], std::slice::from_ref(&self.autoconf)].concat()
    }
}

pub(super) fn as_text(path: &Path) -> Text {
    path.as_os_str().as_bytes().into()
}

/// The directory of Autoconf's macros: `AC_MACRODIR`, or the one installed beside `autoconf`.
fn find_autoconf() -> Result<PathBuf> {
    let has_macros = |directory: &PathBuf| directory.join(SOURCES[2]).is_file();
    let found = match env::var_os("AC_MACRODIR").map(PathBuf::from) {
        Some(named) if has_macros(&named) => Some(named),
        Some(named) => bail!(
            "AC_MACRODIR is {}, which does not hold Autoconf's macros; unset it, or install the \
             package `autoconf`",
            named.display()
        ),
        None => (shares_of("autoconf").into_iter())
            .flat_map(|share| {
                [share.join("autoconf")]
                    .into_iter()
                    .chain(versioned(&share, "autoconf"))
            })
            .find(has_macros),
    };
    found.and_then(|it| it.canonicalize().ok()).context(
        "this file is written for Autoconf, whose macros are not installed. Install the package \
         `autoconf`, or set AC_MACRODIR to the directory that holds autoconf/autoconf.m4. To lint \
         the file as plain m4, pass --language m4",
    )
}

/// Automake's own macros, `ACLOCAL_PATH`, and then `share/aclocal` with the directories in its `dirlist`.
fn search_path(autoconf: &Path) -> Vec<PathBuf> {
    let mut shares = shares_of("aclocal");
    shares.extend(autoconf.parent().map(PathBuf::from));
    let automake = shares
        .iter()
        .flat_map(|share| versioned(share, "aclocal-"))
        .take(1);
    let variable = env::var_os("ACLOCAL_PATH").unwrap_or_default();
    let system = shares
        .iter()
        .map(|share| share.join("aclocal"))
        .flat_map(|directory| {
            let list = fs::read(directory.join("dirlist")).unwrap_or_default();
            let listed = list.lines().filter(|line| line.starts_with(b"/"));
            let listed =
                Vec::from_iter(listed.filter_map(|line| Some(line.trim().to_path().ok()?.into())));
            [directory].into_iter().chain(listed)
        });
    let all = automake.chain(env::split_paths(&variable)).chain(system);
    all.filter_map(|it| it.canonicalize().ok())
        .unique()
        .collect()
}

/// The `share` directories beside `command`, with and without links followed.
fn shares_of(command: &str) -> Vec<PathBuf> {
    (which::which(command).ok().into_iter())
        .flat_map(|command| [command.canonicalize().ok(), Some(command)])
        .filter_map(|command| Some(command?.parent()?.parent()?.join("share")))
        .collect()
}

/// The likes of `share/autoconf-2.72`, latest first.
fn versioned(share: &Path, prefix: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(share).into_iter().flatten().flatten();
    let entries = entries.filter(|it| it.file_name().as_bytes().starts_with_str(prefix));
    let version = |entry: &fs::DirEntry| {
        let name = entry.file_name();
        let numbers = name.as_bytes().split(|it| !it.is_ascii_digit());
        Vec::from_iter(numbers.filter_map(|it| it.to_str().ok()?.parse::<u32>().ok()))
    };
    entries
        .sorted_by_cached_key(version)
        .rev()
        .map(|it| it.path())
        .collect()
}
