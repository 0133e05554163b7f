//! The `software` suite: how the installed Autoconf, Bison, flex, sendmail and SELinux policy run m4 on
//! small projects of ours. It is recorded afresh in each run, so none of their text is in this project.

mod projects;

use std::ffi::OsStr;
use std::fs;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use bstr::ByteSlice;
use m4check_cases::Case;

use crate::program::arguments;
use crate::report::Gap;
use crate::run::{
    BuildContext, Consumer, Error, Recorder, Recordings, Replay, Replays, Runner, Settings,
    interrupt,
};
use projects::{PROJECTS, Project};

/// The name of the suite.
pub const SUITE: &str = "software";
/// Where a GNU m4 may be. The one that the system installed comes first: that on `PATH` may be a target.
const GNU_M4: [&str; 6] = [
    "/usr/bin/m4",
    "/opt/homebrew/opt/m4/bin/m4",
    "/usr/local/opt/m4/bin/m4",
    "gm4",
    "gnum4",
    "m4",
];

/// The cases of the projects that `filters` may select, and a phrase that says how they were made. Unless
/// the suite `is_whole`, it has only the quick ones. A project whose tool is missing is one skipped case.
/// What of a run cannot be compared is added to `gaps`.
pub fn cases(
    filters: &[String],
    is_whole: bool,
    gaps: &mut Vec<Gap>,
) -> Result<(Vec<Case>, String)> {
    let wanted = |project: &Project| {
        let may_match = |filter: &String| {
            let start = filter.split(['*', '?', '[', '{', '\\']).next();
            let start = start.unwrap_or_default();
            project.id().starts_with(start) || start.starts_with(&project.id())
        };
        (is_whole || project.is_quick) && (filters.is_empty() || filters.iter().any(may_match))
    };
    interrupt::catch().context("cannot handle signals")?;
    let m4check = std::env::current_exe().context("cannot find this executable")?;
    let runner = Runner::new(Settings::default())?;
    let m4 = gnu_m4();
    let mut projects = Vec::from_iter(PROJECTS.iter().filter(|project| wanted(project)));
    projects.sort_by_key(|project| project.is_quick);
    let recorded = runner.map("recording", &projects, |project| match &m4 {
        Some((m4, _)) => project.cases(&runner, &m4check, m4),
        None => {
            let why =
                "the tools need GNU M4 1.4.12 or later to be recorded with; install the package m4";
            Ok(project.skipped(why.into()))
        }
    })?;
    let (cases, left_out): (Vec<_>, Vec<_>) = recorded.into_iter().unzip();
    gaps.extend(left_out.concat());
    let mut cases = cases.concat();
    cases.sort_by_key(|case| PROJECTS.iter().position(|it| it.tool == case.topic));
    let source = m4.map_or("not recorded".into(), |(_, banner)| {
        format!("the installed tools, recorded with {banner}")
    });
    Ok((cases, source))
}

/// A GNU m4 that is new enough for every tool, and its banner.
fn gnu_m4() -> Option<(PathBuf, String)> {
    GNU_M4.into_iter().find_map(|name| {
        let program = which::which(name).ok()?;
        let mut command = Command::new(&program);
        command.args(["--gnu", "--version"]).stdin(Stdio::null());
        let answer = command.output().ok()?;
        let banner = answer.stdout.lines().next()?.to_str_lossy().into_owned();
        banner.contains("(GNU M4) 1.4").then_some((program, banner))
    })
}

impl Project {
    /// `software/TOOL/NAME`: the id of its main case, and the start of those of its others.
    fn id(&self) -> String {
        format!("{SUITE}/{}/{}", self.tool, self.name)
    }

    /// Builds it in the empty `directory` with `m4`, and gives the runs that this made. `m4check` is this
    /// project's executable.
    fn record(&self, m4check: &Path, m4: &Path, directory: &Path) -> Result<Recordings> {
        let data = self.requirements()?;
        for (name, content) in self.files {
            fs::write(directory.join(name), content).context("cannot write the project")?;
        }
        let mut log = tempfile::tempfile().context("cannot make a temporary file")?;
        let recorder = Recorder::new(m4check, Some(m4.as_os_str()), &log, None)?;
        let mut shell = Command::new("/bin/sh");
        shell.args(["-ec", self.script, "sh"]).args(data);
        shell.current_dir(directory).env_clear().env("LC_ALL", "C");
        let kept = ["HOME", "TMPDIR", "LD_LIBRARY_PATH", "PERL5LIB"].map(OsStr::new);
        shell.envs(std::env::vars_os().filter(|(name, _)| kept.contains(&&**name)));
        recorder.attach(&mut shell)?;
        shell.stdin(Stdio::null()).stdout(Stdio::null());
        shell.stderr(log.try_clone()?);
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
        anyhow::ensure!(
            recordings.count() > 0,
            "the installed tool does not run the m4 that M4 names"
        );
        Ok(recordings)
    }

    fn cases(&self, runner: &Runner, m4check: &Path, m4: &Path) -> Result<(Vec<Case>, Vec<Gap>)> {
        let directory = tempfile::Builder::new().prefix("m4check-").tempdir();
        let directory = directory.context("cannot make a directory to build in")?;
        let recordings = match self.record(m4check, m4, directory.path()) {
            _ if interrupt::requested() => bail!(Error::Interrupted),
            Ok(recordings) => recordings,
            Err(error) => return Ok(self.skipped(format!("{error:#}"))),
        };
        let setting = BuildContext {
            runner,
            tree: &directory.path().to_string_lossy(),
        };
        let replays = Replays::new(setting, &recordings)?;
        let numbers = Vec::from_iter(0..replays.count());
        let (mut cases, mut gaps, mut roles) = (Vec::new(), Vec::new(), Vec::new());
        for Replay { case, left_out, .. } in runner.map("", &numbers, |&it| replays.prepare(it))? {
            let role = role(&case);
            roles.push(role);
            let name = match roles.iter().filter(|it| **it == role).count() {
                1 => format!("{}{role}", self.name),
                number => format!("{}{role}-{number}", self.name),
            };
            let case = Case {
                name,
                ..self.named(case)
            };
            gaps.extend(Gap::of_replay(&case, &left_out));
            cases.push(case);
        }
        Ok((cases, gaps))
    }

    fn skipped(&self, reason: String) -> (Vec<Case>, Vec<Gap>) {
        let case = self.named(Case {
            skip: Some(reason),
            ..Case::default()
        });
        (vec![case], Vec::new())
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
