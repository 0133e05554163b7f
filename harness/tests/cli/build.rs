//! A project to run `m4check try` in. Its own m4 is the engine.

#![allow(dead_code, reason = "shared by two test binaries")]

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

use crate::project::{M4CHECK, Project, Run, engine};

/// A project with an `m4` on its `PATH`, and its sources in `src`.
pub fn project(files: &[(&str, &str)]) -> Project {
    let project = Project::new();
    fs::create_dir_all(project.path("bin")).unwrap();
    fs::create_dir_all(project.path("src")).unwrap();
    symlink(M4CHECK, project.path("bin/m4")).unwrap();
    for (name, text) in files {
        project.write(format!("src/{name}"), text);
    }
    project
}

/// `try` with `options`, in `src`, on the shell script `build`.
pub fn command(project: &Project, options: &[&str], build: &str) -> Command {
    let mut command = project.command();
    let path = format!("{}:/usr/bin:/bin", project.path("bin").display());
    command.current_dir(project.path("src")).env("PATH", path);
    command
        .args(["try", "--out", "../reports/latest"])
        .args(options);
    command.args(["--", "/bin/sh", "-ec", build]);
    command
}

pub fn try_on(project: &Project, m4_options: &str, build: &str) -> Run {
    let options = ["--m4", &engine("other", m4_options)];
    command(project, &options, build).output().unwrap().into()
}

pub fn tree(project: &Project, folder: &str) -> BTreeMap<String, String> {
    let root = project.path(folder);
    let entries = walkdir::WalkDir::new(&root).into_iter().map(Result::unwrap);
    let files = entries.filter(|entry| entry.file_type().is_file());
    let name = |path: &std::path::Path| path.strip_prefix(&root).unwrap().display().to_string();
    files
        .map(|it| (name(it.path()), fs::read_to_string(it.path()).unwrap()))
        .collect()
}

/// Runs the shell script `build` in `src`, as [`command`] does but without `try`.
pub fn plainly(project: &Project, build: &str) -> Run {
    let mut shell = project.program("/bin/sh");
    let path = format!("{}:/usr/bin:/bin", project.path("bin").display());
    shell.current_dir(project.path("src")).env("PATH", path);
    shell.args(["-ec", build]).output().unwrap().into()
}
