//! Makes a case of each recording. What the case expects comes from a control run: the m4 that made the
//! recording, under the very conditions that a target will have. So no target is blamed for the replay.

use std::collections::{BTreeMap, HashSet};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::time::Duration;

use bstr::ByteSlice;
use m4check_cases::{Case, Expect, Invocation, Need, Status, Text};
use m4ref::{Dialect, Limits, M4};
use similar::{Algorithm, DiffOp, capture_diff_slices};

use super::rehearsal::rehearse;
use super::relocation::{Relocation, is_device};
use super::{Recording, arguments, commands, frozen};
use crate::judge::Consumer;
use crate::outcome::Outcome;
use crate::target::{CommandLine, Error, Runner, Target};

/// A replay gets this many times as long as the recorded run took, on top of the timeout.
const SLOWER: u32 = 10;
/// The builtins that Autoconf must find in the list that `dumpdef` gives, in order to read traces.
const LISTED: [&str; 7] = [
    "define", "divert", "dnl", "ifelse", "patsubst", "shift", "undefine",
];

/// Where recordings were made, and how to run their controls.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub runner: &'a Runner,
    /// The directory in which the recorded command started.
    pub tree: &'a str,
    /// The name of the progress bar.
    pub label: &'a str,
}

/// A recording as a case. Its suite, topic and name are for the caller to give.
pub struct Replay {
    pub case: Case,
    /// The m4 that made the recording.
    pub control: Target,
    pub relocation: Relocation,
    /// Where the run was made.
    pub directory: String,
    /// The file that was its standard input.
    pub stdin_name: Option<String>,
    /// It leaves a command of the user's to the shell.
    pub is_live: bool,
    /// How it falls short of the recorded run, if it does.
    pub caveat: Option<String>,
    allowance: Duration,
}

impl Replay {
    /// `target`, with the time that a run of this size needs.
    pub fn allow_time(&self, target: &Target) -> Target {
        Target {
            startup: target.startup + self.allowance,
            ..target.clone()
        }
    }
}

/// The replays of `recordings`, in order. One that repeats another is left out, and so is one that only
/// asks an m4 to describe itself. One that cannot be replayed is a case that is skipped.
pub fn prepare(setting: Setting<'_>, recordings: &[Recording]) -> Result<Vec<Replay>, Error> {
    let mut controls = BTreeMap::new();
    for m4 in recordings.iter().map(|recording| &recording.m4) {
        if !controls.contains_key(m4) {
            let quoter = shlex::bytes::Quoter::new().allow_nul(true);
            let line = quoter
                .join(m4.iter().map(|word| &word[..]))
                .unwrap_or_default();
            let command = CommandLine::parse(OsStr::from_bytes(&line))?;
            controls.insert(m4, setting.runner.examine(&[command])?.remove(0));
        }
    }
    let consumers = recordings
        .iter()
        .map(|it| Consumer::of(&it.args, &it.stdin));
    let has_autoconf = Vec::from_iter(consumers).contains(&Some(Consumer::BuiltinList));
    let mut seen = HashSet::new();
    let wanted = (0..recordings.len()).filter(|&at| {
        let Recording {
            args,
            stdin,
            access,
            directory,
            ..
        } = &recordings[at];
        !arguments::has(args, "version")
            && (has_autoconf || !arguments::has(args, "help"))
            && seen.insert((args, stdin, &access.read, directory))
    });
    setting
        .runner
        .map(setting.label, &Vec::from_iter(wanted), |&at| {
            let (recording, input) = frozen::with_setup(&recordings[at], &recordings[..at]);
            let mut replay = Replay {
                case: Case::default(),
                control: controls[&recording.m4].clone(),
                relocation: Relocation::new(&recording, setting.tree),
                directory: recording.directory.first().cloned().unwrap_or_default(),
                stdin_name: recording
                    .stdin_name
                    .clone()
                    .filter(|_| !recording.stdin.is_empty()),
                is_live: false,
                caveat: None,
                allowance: recording.time * SLOWER,
            };
            replay.control = replay.allow_time(&replay.control);
            replay.case.input.args.clone_from(&recording.args);
            replay.case.skip = match &recording.obstacle {
                Some(obstacle) => Some(obstacle.clone()),
                None => replay.settle(setting, &recording, &input)?.err(),
            };
            Ok(replay)
        })
}

/// A way to replay a recording, and what the control made of it.
struct Attempt {
    input: Invocation,
    /// It leaves a command of the user's to the shell.
    is_live: bool,
    outcome: Outcome,
}

impl Replay {
    /// Fills in the case, or says why there can be none.
    fn settle(
        &mut self,
        setting: Setting<'_>,
        recording: &Recording,
        input: &Invocation,
    ) -> Result<Result<(), String>, Error> {
        let (answered, is_whole) = commands::answered(input, &recording.access.commands);
        let mut ways = vec![(&answered, !is_whole)];
        ways.extend((answered != *input).then_some((input, true)));
        let stdout = self.relocation.text(&recording.stdout);
        let (mut best, mut reason) = (None, String::new());
        for (input, is_live) in ways {
            let input = self.relocated(recording, input, is_live);
            if let Some(danger) = self.danger(setting, recording, &input, is_live) {
                reason = danger;
                continue;
            }
            let outcome = setting.runner.run(&self.control, &input)?;
            if outcome.status() != Some(recording.status) {
                let said = outcome.stderr.lines().next().unwrap_or_default().as_bstr();
                reason = format!(
                    "outside the build, the m4 that made it {}: {said}",
                    outcome.ending
                );
                continue;
            }
            let is_same = outcome.stdout == stdout;
            if is_same || best.is_none() {
                best = Some(Attempt {
                    input,
                    is_live,
                    outcome,
                });
            }
            if is_same {
                break;
            }
        }
        let Some(attempt) = best else {
            return Ok(Err(reason.trim_end_matches(": ").into()));
        };
        self.expect(setting, recording, attempt, &stdout).map(Ok)
    }

    /// `input` in one directory, with the folders that it writes in.
    fn relocated(&self, recording: &Recording, input: &Invocation, is_live: bool) -> Invocation {
        let (access, relocation) = (&recording.access, &self.relocation);
        let mut input = input.clone();
        if is_live {
            let named = access.named.clone().into_iter();
            let is_inside =
                |name: &str| !relocation.path(name).starts_with('/') && !name.contains("../");
            for (name, text) in named.filter(|(name, _)| is_inside(&relocation.path(name))) {
                input.files.entry(name).or_insert(text);
            }
            input.env.insert("HOME".into(), ".".into());
        }
        let mut input = relocation.invocation(&input, &Vec::from_iter(frozen::reloaded(recording)));
        let made = access.written.iter().chain(&access.temporary);
        for path in made
            .filter(|path| !is_device(path))
            .map(|path| relocation.path(path))
        {
            if let Some((folder, _)) = path.rsplit_once('/') {
                input
                    .files
                    .insert(format!("{folder}/.keep"), Text::default());
            }
        }
        let frozen = arguments::value(&recording.args, "freeze-state");
        let is_compared =
            |path: &&String| !is_device(path) && frozen.as_deref() != Some(path.as_bytes());
        let compared = access.written.iter().filter(is_compared);
        input.read_back = compared.map(|path| relocation.path(path)).collect();
        input
    }

    /// Why `input` must not be run, if it could reach outside its directory.
    fn danger(
        &self,
        setting: Setting<'_>,
        recording: &Recording,
        input: &Invocation,
        is_live: bool,
    ) -> Option<String> {
        if let Err(problem) = input.check() {
            return Some(format!("a path cannot be moved into the replay: {problem}"));
        }
        let is_allowed =
            self.control.confinement.is_enforced() || !setting.runner.settings().sandbox;
        if is_live && !is_allowed {
            return Some(
                "it runs shell commands, and this system cannot keep them from your files; \
                 --no-sandbox runs them all the same"
                    .into(),
            );
        }
        // Only a path that is not spelt out in the arguments can have been missed.
        let access = &recording.access;
        let is_given = |path: &String| {
            recording
                .args
                .iter()
                .any(|arg| arg.ends_with(path.as_bytes()))
        };
        if !is_live && access.temporary.is_empty() && access.written.iter().all(is_given) {
            return None;
        }
        let mut limits = Limits::default();
        limits.steps = 200_000_000;
        let seen = rehearse(input, |args, host| {
            M4::new(Dialect::gnu()).limits(limits).args(args).run(host)
        });
        let tree = format!("{}/", setting.tree);
        let names_tree = |command: &Text| setting.tree != "/" && command.contains_str(&tree);
        (seen.writes_outside || seen.commands.iter().any(names_tree))
            .then(|| "it computes a path outside its directory, and may write there".into())
    }

    /// Expects what the caller of m4 would have looked at, but for what changes from run to run.
    fn expect(
        &mut self,
        setting: Setting<'_>,
        recording: &Recording,
        attempt: Attempt,
        recorded_stdout: &Text,
    ) -> Result<(), Error> {
        let Attempt {
            mut input,
            is_live,
            outcome,
        } = attempt;
        let streams = recording.streams;
        let is_mixed = streams.is_merged && !outcome.stderr.is_empty();
        let is_faithful = is_mixed || outcome.stdout == *recorded_stdout;
        let second = match is_faithful && !is_live && recording.access.temporary.is_empty() {
            true => outcome.clone(),
            false => setting.runner.run(&self.control, &input)?,
        };
        let mut expect = Expect::default();
        match Consumer::of(&input.args, &input.stdin) {
            _ if recording.status != 0 => expect.status = Status::Nonzero,
            Some(Consumer::Help) => {
                (expect.stdout_contains, expect.status) =
                    (vec!["reload-state".into()], Status::Any);
            }
            Some(Consumer::BuiltinList) => {
                expect.stderr_contains = LISTED.map(|name| format!("{name}:").into()).into();
            }
            _ => {
                if streams.discards_stdout {
                } else if is_faithful && second.stdout == outcome.stdout {
                    expect.stdout = vec![outcome.stdout.clone()];
                } else {
                    let others = [
                        &second.stdout,
                        if is_mixed {
                            &second.stdout
                        } else {
                            recorded_stdout
                        },
                    ];
                    let (steady, lost) = steady_parts(&outcome.stdout, others);
                    expect.stdout_contains = steady;
                    self.caveat = Some(format!(
                        "its output is not the same from run to run, or outside the build, so {lost} \
                         of its lines are not compared"
                    ));
                }
                let is_product = streams.discards_stdout || !outcome.stderr.is_empty();
                if streams.captures_stderr && is_product && second.stderr == outcome.stderr {
                    let unname = |text: Vec<u8>, name: Vec<u8>| {
                        text.replace([&name[..], b":"].concat(), "m4:")
                    };
                    let names = self.control.names().into_iter();
                    expect.stderr = Some(names.fold(outcome.stderr.0, unname).into());
                }
                expect.files_after = outcome.files;
                (expect.files_after).retain(|name, text| second.files.get(name) == Some(text));
            }
        }
        input.read_back.clear();
        self.is_live = is_live;
        self.case = Case {
            needs: Vec::from_iter((!recording.access.commands.is_empty()).then_some(Need::Shell)),
            input,
            expect,
            ..Case::default()
        };
        Ok(())
    }
}

/// The runs of lines of `text` that the `others` have too, and how many lines are in none.
fn steady_parts(text: &Text, others: [&Text; 2]) -> (Vec<Text>, usize) {
    let lines = Vec::from_iter(text.lines_with_terminator());
    // A part ends before each of these lines, and holds none of those.
    let (mut gaps, mut unsteady) = (HashSet::new(), HashSet::new());
    for other in others {
        let other = Vec::from_iter(other.lines_with_terminator());
        let changes = capture_diff_slices(Algorithm::Myers, &lines, &other);
        for change in changes
            .iter()
            .filter(|it| !matches!(it, DiffOp::Equal { .. }))
        {
            gaps.insert(change.old_range().start);
            unsteady.extend(change.old_range());
        }
    }
    let mut parts = vec![Text::default()];
    for (at, line) in lines.iter().enumerate() {
        if gaps.contains(&at) {
            parts.push(Text::default());
        }
        if let Some(part) = parts.last_mut().filter(|_| !unsteady.contains(&at)) {
            part.0.extend_from_slice(line);
        }
    }
    parts.retain(|part| !part.is_empty());
    (parts, unsteady.len())
}
