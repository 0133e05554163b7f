//! Denies a target every program but itself, so that not even a bug of its own can start a shell.

use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use bstr::ByteSlice;
use m4check_cases::Invocation;

use super::runner::SYMBOLIZERS;
use super::{Error, Runner, Target};
use crate::system::files;

/// Where the dynamic loader is, which the kernel runs in order to start a program.
const LOADER_FOLDERS: [&str; 2] = ["/lib", "/lib64"];

impl Runner {
    /// `target` with that restriction if it can have it, and otherwise as it is.
    pub fn restricted(&self, target: &Target) -> Result<Target, Error> {
        Ok(self
            .without_shell(target)?
            .unwrap_or_else(|| target.clone()))
    }

    /// `target` with that restriction. `None` if it is not confined, or does not work that way, as a
    /// wrapper does not.
    pub fn without_shell(&self, target: &Target) -> Result<Option<Target>, Error> {
        let mut programs = vec![target.command.program.clone()];
        programs.extend(interpreters(&target.command.program));
        if !target.confinement.is_enforced() || programs.iter().any(|it| is_shell(it)) {
            return Ok(None);
        }
        programs.extend(loaders().chain(symbolizers()));
        let restricted = Target {
            only_programs: Some(programs),
            ..target.clone()
        };
        let trial = Invocation::of("divert(1)a\ndivert(0)b\n");
        let usual = self.run(target, &trial)?;
        match self.run(&restricted, &trial) {
            Ok(outcome) => Ok((outcome == usual && usual.succeeded()).then_some(restricted)),
            Err(Error::System { .. }) => Ok(None),
            Err(error) => Err(error),
        }
    }
}

/// The programs that the `#!` line of `script` names.
fn interpreters(script: &Path) -> Vec<PathBuf> {
    let head = files::head(script);
    let line = head.strip_prefix(b"#!").and_then(|it| it.lines().next());
    let words = line.unwrap_or_default().fields();
    words
        .filter_map(|word| which::which(word.to_path().ok()?).ok())
        .collect()
}

/// Also true of a program that is the shell under another name, as BusyBox is.
fn is_shell(program: &Path) -> bool {
    program.as_os_str().as_bytes().ends_with(b"sh")
        || program.canonicalize().ok() == Path::new("/bin/sh").canonicalize().ok()
}

/// What a sanitizer starts in order to name the frames of its report.
fn symbolizers() -> impl Iterator<Item = PathBuf> {
    let chosen = SYMBOLIZERS.into_iter().filter_map(std::env::var_os);
    let names = chosen.chain(["llvm-symbolizer".into(), "addr2line".into()]);
    names.filter_map(|name| which::which(name).ok())
}

fn loaders() -> impl Iterator<Item = PathBuf> {
    let folders = LOADER_FOLDERS.into_iter().flat_map(fs::read_dir);
    let entries = folders.flatten().flatten();
    let loaders = entries.filter(|entry| entry.file_name().as_bytes().starts_with(b"ld-"));
    loaders.map(|entry| entry.path()).filter(|it| it.is_file())
}
