//! A copy of the workspace, in which the engine can be changed and built.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use tempfile::TempDir;

pub fn copy() -> Result<TempDir> {
    let (from, to) = (
        Path::new(env!("CARGO_MANIFEST_DIR")).join(".."),
        tempfile::tempdir()?,
    );
    for entry in ignore::WalkBuilder::new(&from).require_git(false).build() {
        let entry = entry?;
        let copy = to.path().join(entry.path().strip_prefix(&from)?);
        match entry.path().is_dir() {
            true => fs::create_dir_all(copy)?,
            false => drop(fs::copy(entry.path(), copy)?),
        }
    }
    Ok(to)
}

/// The executable, if the engine in `root` compiles. Overflow wraps as in a release, or a panic that no
/// user would see could catch a mutant.
pub fn build(root: &Path, opt_level: u8) -> Result<Option<PathBuf>> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--package", "m4ref", "--target-dir", "target"]);
    for setting in [
        &format!("package.m4ref.opt-level={opt_level}"),
        "overflow-checks=false",
        "debug-assertions=false",
    ] {
        cargo.arg(format!("--config=profile.dev.{setting}"));
    }
    let status = cargo.current_dir(root).output()?.status;
    Ok(status.success().then(|| root.join("target/debug/m4ref")))
}
