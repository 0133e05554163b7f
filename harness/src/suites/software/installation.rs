//! Where the tools are installed, and the GNU m4 that they are recorded with.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use bstr::ByteSlice;

use super::projects::{Need, PROJECTS};

/// Where a GNU m4 may be. The one that the system installed comes first: that on `PATH` may be a target.
const GNU_M4: [&str; 6] = [
    "/usr/bin/m4",
    "/opt/homebrew/opt/m4/bin/m4",
    "/usr/local/opt/m4/bin/m4",
    "gm4",
    "gnum4",
    "m4",
];
/// Where the system keeps the data of tools.
const SYSTEM_PREFIXES: [&str; 2] = ["/usr", "/usr/local"];

/// The prefixes that the user has named, which come before `PATH` and the system's own.
pub(super) struct Installation {
    prefixes: Vec<PathBuf>,
    /// `PATH`, with the `bin` of each prefix first.
    pub path: OsString,
}

impl Installation {
    /// A prefix that holds none of the tools is an error.
    pub fn new(given: &[PathBuf]) -> Result<Self> {
        let mut prefixes = Vec::new();
        for prefix in given {
            let shown = prefix.display();
            let prefix = prefix
                .canonicalize()
                .with_context(|| format!("--tool {shown}"))?;
            let has_tool = PROJECTS
                .iter()
                .any(|project| project.needs[0].under(&prefix).is_some());
            ensure!(
                has_tool,
                "--tool {shown}: no tool is installed there. It must be a prefix, with bin/autom4te, bin/bison, bin/flex, \
                 share/sendmail/cf or src/selinux-policy-src.tar.zst below it"
            );
            prefixes.push(prefix);
        }
        let usual = env::var_os("PATH").unwrap_or_default();
        let bins = prefixes.iter().map(|prefix| prefix.join("bin"));
        let path = env::join_paths(bins.chain(env::split_paths(&usual)));
        Ok(Self {
            path: path.context("--tool: the prefix cannot be put on PATH")?,
            prefixes,
        })
    }

    /// Where it has `need`. The error names the package that is missing.
    pub fn find(&self, need: &Need) -> Result<PathBuf> {
        match *need {
            Need::Program(name, package) => match which::which_in(name, Some(&self.path), "/") {
                Ok(program) => Ok(program),
                Err(_) => bail!("{name} is not on PATH; install the package {package}"),
            },
            Need::Data(places, package) => {
                let prefixes = self.prefixes.iter().map(PathBuf::as_path);
                let mut prefixes = prefixes.chain(SYSTEM_PREFIXES.map(Path::new));
                let usual = format!("{}/{}", SYSTEM_PREFIXES[0], places[0]);
                let found = prefixes.find_map(|prefix| need.under(prefix));
                found.with_context(|| format!("there is no {usual}; install the package {package}"))
            }
        }
    }
}

impl Need {
    fn under(&self, prefix: &Path) -> Option<PathBuf> {
        match *self {
            Self::Program(name, _) => Some(prefix.join("bin").join(name)).filter(|it| it.exists()),
            Self::Data(places, _) => places
                .iter()
                .map(|it| prefix.join(it))
                .find(|it| it.exists()),
        }
    }
}

/// A GNU m4 that is new enough for every tool, and its banner.
pub(super) fn gnu_m4() -> Option<(PathBuf, String)> {
    GNU_M4.into_iter().find_map(|name| {
        let program = which::which(name).ok()?;
        let mut command = Command::new(&program);
        command.args(["--gnu", "--version"]).stdin(Stdio::null());
        let answer = command.output().ok()?;
        let banner = answer.stdout.lines().next()?.to_str_lossy().into_owned();
        banner.contains("(GNU M4) 1.4").then_some((program, banner))
    })
}
