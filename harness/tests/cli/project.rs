//! A temporary directory in which a test plays the user: it writes files and runs `m4check` there.

#![allow(dead_code, reason = "shared by two test binaries")]

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use m4check::report::{CaseResult, Report, store};
use tempfile::TempDir;

/// The executable under test.
pub const M4CHECK: &str = env!("CARGO_BIN_EXE_m4check");

/// Certifies the script of a project made by [`Project::with`], as the target `t`, on its cases alone.
pub const CERTIFY: [&str; 7] = [
    "certify",
    "--m4",
    "t=sh target.sh",
    "--cases",
    "mine",
    "--suite",
    "mine",
];

/// A value for `--m4`: the engine as a black box named `name`, with `options`.
pub fn engine(name: &str, options: &str) -> String {
    format!(
        "{name}={} m4 {options}",
        m4check::text::shell::quote(M4CHECK)
    )
}

/// Waits until `condition` holds. The limit is far away, so that a busy machine does not fail a test.
#[track_caller]
pub fn wait_for(mut condition: impl FnMut() -> bool) {
    let has_held = (0..12_000).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        condition()
    });
    assert!(has_held, "it never happened");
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
        command.env("XDG_STATE_HOME", self.path("state"));
        // The tests share their recordings of real software, and leave the user's cache alone.
        command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
        command.env_remove("M4").env_remove("CLICOLOR_FORCE");
        command
    }

    pub fn run(&self, args: &[&str]) -> Run {
        self.command().args(args).output().unwrap().into()
    }

    /// Writes the shell script `target.sh` and the case file `mine/topic.toml`, for [`CERTIFY`].
    pub fn with(script: &str, cases: &str) -> Self {
        let project = Self::new();
        project.write("target.sh", script);
        project.write("mine/topic.toml", cases);
        project
    }

    /// Runs [`CERTIFY`] with further `options`.
    pub fn certify(&self, options: &[&str]) -> Run {
        self.run(&[&CERTIFY, options].concat())
    }

    /// Runs a command that m4check printed, as a user who pastes it into a shell would.
    pub fn paste(&self, line: &str) -> Run {
        let script = format!("m4check() {{ \"$0\" \"$@\"; }}; {line}");
        let mut shell = self.program("sh");
        shell
            .args(["-c", &script, M4CHECK])
            .output()
            .unwrap()
            .into()
    }

    /// The only result whose case is named `name`.
    #[track_caller]
    pub fn result(&self, name: &str) -> CaseResult {
        let mut results = self.report().results;
        results.retain(|result| result.case.rsplit('/').next() == Some(name));
        assert_eq!(results.len(), 1, "{results:?}");
        results.remove(0)
    }

    /// Asserts that `m4check` has left nothing in its temporary directory.
    #[track_caller]
    pub fn is_tidy(&self) {
        let left = Vec::from_iter(fs::read_dir(self.path("tmp")).unwrap());
        assert!(left.is_empty(), "{left:?}");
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

    /// The rest of the first line of standard output that contains `label`.
    #[track_caller]
    pub fn after(&self, label: &str) -> &str {
        let (_, rest) = self.prints(label).stdout.split_once(label).unwrap();
        rest.lines().next().unwrap()
    }

    /// The last line of standard output.
    pub fn last_line(&self) -> &str {
        self.stdout.lines().last().unwrap_or_default()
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
