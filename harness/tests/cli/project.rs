//! A temporary directory in which a test plays the user: it writes files and runs `m4check` there.

#![allow(dead_code, reason = "shared by two test binaries")]

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use m4check::report::{Report, store};
use tempfile::TempDir;

/// The executable under test.
pub const M4CHECK: &str = env!("CARGO_BIN_EXE_m4check");

/// A value for `--m4`: the engine as a black box named `name`, with `options`.
pub fn engine(name: &str, options: &str) -> String {
    format!("{name}={} m4 {options}", m4check::shell::quote(M4CHECK))
}

pub struct Project {
    root: TempDir,
}

/// What a finished `m4check` left.
#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Project {
    pub fn new() -> Self {
        let project = Self {
            root: TempDir::new().unwrap(),
        };
        fs::create_dir(project.path("tmp")).unwrap();
        project
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub fn read(&self, name: impl AsRef<Path>) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `m4check`, to be run here, with `tmp` as its temporary directory.
    pub fn command(&self) -> Command {
        self.program(M4CHECK)
    }

    /// Any program, set up as for [`command`](Self::command).
    pub fn program(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.root.path()).stdin(Stdio::null());
        command.env("TMPDIR", self.path("tmp"));
        command.env_remove("M4").env_remove("CLICOLOR_FORCE");
        command
    }

    pub fn run(&self, args: &[&str]) -> Run {
        self.command().args(args).output().unwrap().into()
    }

    /// The report at the default `--out`.
    pub fn report(&self) -> Report {
        store::load(&self.path("reports/latest")).unwrap()
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Self {
            status: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into(),
            stderr: String::from_utf8_lossy(&output.stderr).into(),
        }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(&self, status: i32) -> &Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that standard output contains `text`.
    #[track_caller]
    pub fn prints(&self, text: &str) -> &Self {
        assert!(
            self.stdout.contains(text),
            "no {text:?} in:\n{}",
            self.stdout
        );
        self
    }

    /// Asserts that standard error contains `text`.
    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        assert!(
            self.stderr.contains(text),
            "no {text:?} in:\n{}",
            self.stderr
        );
        self
    }
}
