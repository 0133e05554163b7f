//! Builds one project with its tool, and makes a case of each run of m4.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};
use bstr::ByteSlice;
use itertools::Itertools;
use m4check_cases::Case;

use super::SUITE;
use super::cache::{Cache, Recorded};
use super::installation::Installation;
use super::projects::Project;
use crate::program::arguments;
use crate::report::Gap;
use crate::run::{
    BuildContext, Consumer, Error, Recorder, Recordings, Replay, Replays, Runner, interrupt,
};

/// All that recording needs.
pub(super) struct ProjectRecorder<'a> {
    pub runner: &'a Runner,
    pub installation: &'a Installation,
    /// This project's executable.
    pub m4check: &'a Path,
    pub m4: &'a Path,
}

impl ProjectRecorder<'_> {
    /// A project that cannot be built is one skipped case.
    pub fn record(&self, project: &Project) -> Result<Recorded> {
        let needs = project
            .needs
            .iter()
            .map(|need| self.installation.find(need));
        let needs: Vec<_> = match needs.try_collect() {
            Ok(needs) => needs,
            Err(error) => return Ok(project.skipped(format!("{error:#}"))),
        };
        let cache = Cache::of(
            project,
            self.m4check,
            [&needs[..], &[self.m4.into()]].concat(),
        );
        if let Some(recorded) = cache.as_ref().and_then(Cache::load) {
            return Ok(recorded);
        }
        let directory = tempfile::Builder::new().prefix("m4check-").tempdir();
        let directory = directory.context("cannot make a directory to build in")?;
        let (recordings, version) = match self.build(project, &needs, directory.path()) {
            _ if interrupt::requested() => bail!(Error::Interrupted),
            Ok(built) => built,
            Err(error) => return Ok(project.skipped(format!("{error:#}"))),
        };
        let setting = BuildContext {
            runner: self.runner,
            tree: &directory.path().to_string_lossy(),
        };
        let replays = Replays::new(setting, &recordings)?;
        let numbers = Vec::from_iter(0..replays.count());
        let (mut recorded, mut roles) = (Recorded::default(), Vec::new());
        for Replay { case, left_out, .. } in
            self.runner.map("", &numbers, |&it| replays.prepare(it))?
        {
            let role = role(&case);
            roles.push(role);
            let name = match roles.iter().filter(|it| **it == role).count() {
                1 => format!("{}{role}", project.name),
                number => format!("{}{role}-{number}", project.name),
            };
            let case = Case {
                name,
                ..project.named(case)
            };
            recorded.gaps.extend(Gap::of_replay(&case, &left_out));
            recorded.cases.push(case);
        }
        recorded.version = Some(version);
        if let Some(cache) = cache {
            let mut files = BTreeSet::new();
            for index in 0..recordings.count() {
                files.extend(recordings.load(index)?.files_sought().map(PathBuf::from));
            }
            files.retain(|file| file.is_absolute() && !file.starts_with(directory.path()));
            cache.store(&recorded, files);
        }
        Ok(recorded)
    }

    /// Builds `project` in the empty `directory`. Gives the runs that this made, and the version of the tool.
    fn build(
        &self,
        project: &Project,
        needs: &[PathBuf],
        directory: &Path,
    ) -> Result<(Recordings, String)> {
        for (name, content) in project.files {
            fs::write(directory.join(name), content).context("cannot write the project")?;
        }
        let mut log = tempfile::tempfile().context("cannot make a temporary file")?;
        let recorder = Recorder::new(self.m4check, Some(self.m4.as_os_str()), &log, None)?;
        // The recorder puts the folder of its stand-in first on PATH.
        let script = format!("PATH=${{PATH%%:*}}:$TOOL_PATH\n{}", project.script);
        let mut shell = self.shell(&script, needs, directory);
        recorder.attach(&mut shell)?;
        shell.stdout(Stdio::null()).stderr(log.try_clone()?);
        if !shell.status().context("cannot start /bin/sh")?.success() {
            let mut said = Vec::new();
            log.rewind().and_then(|()| log.read_to_end(&mut said))?;
            let last = said.lines().next_back().unwrap_or_default().as_bstr();
            bail!("the installed tool cannot build the project, even with GNU m4: {last}");
        }
        let recordings = recorder.finish()?;
        if let Some(loss) = recordings.losses.first() {
            bail!("{loss}");
        }
        ensure!(
            recordings.count() > 0,
            "the installed tool does not run the m4 that M4 names"
        );
        let mut shell = self.shell(project.version_script(), needs, directory);
        let answer = shell.env("PATH", &self.installation.path).output();
        Ok((
            recordings,
            version_in(&answer.context("cannot start /bin/sh")?.stdout),
        ))
    }

    fn shell(&self, script: &str, args: &[PathBuf], directory: &Path) -> Command {
        let mut shell = Command::new("/bin/sh");
        shell
            .args(["-ec", script, "sh"])
            .args(args)
            .stdin(Stdio::null());
        shell.current_dir(directory).env_clear().env("LC_ALL", "C");
        let kept = ["HOME", "TMPDIR", "LD_LIBRARY_PATH", "PERL5LIB"].map(OsStr::new);
        shell.envs(env::vars_os().filter(|(name, _)| kept.contains(&&**name)));
        shell.env("TOOL_PATH", &self.installation.path);
        shell
    }
}

impl Project {
    /// `software/TOOL/NAME`: the id of its main case, and the start of those of its others.
    pub(super) fn id(&self) -> String {
        format!("{SUITE}/{}/{}", self.tool, self.name)
    }

    pub(super) fn skipped(&self, reason: String) -> Recorded {
        let case = self.named(Case {
            skip: Some(reason),
            ..Case::default()
        });
        Recorded {
            cases: vec![case],
            ..Recorded::default()
        }
    }

    fn named(&self, case: Case) -> Case {
        Case {
            suite: SUITE.into(),
            topic: self.tool.into(),
            name: self.name.into(),
            why: Some(format!("This is a run of m4 by {}.", self.description)),
            ..case
        }
    }
}

/// The last word on the first line of `banner` that starts with a digit. It is empty if there is none.
fn version_in(banner: &[u8]) -> String {
    let line = banner.lines().next().unwrap_or_default().to_str_lossy();
    let words = line.split(|c: char| !c.is_ascii_alphanumeric() && c != '.');
    let mut versions = words.filter(|word| word.starts_with(|c: char| c.is_ascii_digit()));
    versions.next_back().unwrap_or_default().into()
}

/// What a tool wanted of a run, as the end of a name. That keeps ids steady when a tool adds a run.
fn role(case: &Case) -> &'static str {
    let args = &case.input.args;
    let has_operand = |name: &str| args.iter().any(|arg| arg.ends_with(name.as_bytes()));
    match Consumer::of(args, &case.input.stdin) {
        Some(Consumer::Help) => "-help",
        Some(Consumer::BuiltinList) => "-builtins",
        Some(Consumer::Autom4te) => "",
        Some(Consumer::FreezeCheck) => "-quiet",
        _ if arguments::has(args, "freeze-state") => "-freeze",
        _ if arguments::has(args, "trace") || has_operand("/traces.m4") => "-traces",
        _ => "",
    }
}
