//! Makes a case of each recording. What the case expects comes from a control run: the m4 that made the
//! recording, under the very conditions that a target will have. So no target is blamed for the replay.

use std::collections::HashSet;
use std::time::Duration;

use bstr::ByteSlice;
use m4check_cases::{Case, Expect, Invocation, Need, Status, Text};
use m4ref::Dialect;
use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::relocation::{Relocation, is_device};
use super::{Consumer, Recording, frozen};
use crate::program::arguments;
use crate::run::commands::{self, ShellCommand};
use crate::run::outcome::Outcome;
use crate::run::reference::Engine;
use crate::run::target::{Error, Runner, Target};

/// A replay gets this many times as long as the recorded run took, on top of the timeout.
const SLOWER: u32 = 10;
/// The builtins that Autoconf must find in the list that `dumpdef` gives, in order to read traces.
const LISTED: [&str; 8] = [
    "define", "defn", "divert", "dnl", "ifelse", "patsubst", "shift", "undefine",
];

/// Where recordings were made, and how to run their controls.
#[derive(Clone, Copy)]
pub struct BuildContext<'a> {
    pub runner: &'a Runner,
    /// The directory in which the recorded command started.
    pub tree: &'a str,
}

/// A recording as a case.
pub struct Replay {
    pub case: Case,
    /// The m4 that made the recording.
    pub control: Target,
    pub relocation: Relocation,
    /// Where the run was made.
    pub directory: String,
    /// The file that was its standard input.
    pub stdin_name: Option<String>,
    /// What of the recorded run is not compared, in phrases.
    pub left_out: Vec<String>,
    allowance: Duration,
}

impl Replay {
    pub(super) fn new(
        setting: BuildContext<'_>,
        control: &Target,
        recording: &Recording,
        input: &Invocation,
    ) -> Result<Self, Error> {
        let mut replay = Self {
            case: Case::default(),
            control: control.clone(),
            relocation: Relocation::new(recording, setting.tree),
            directory: recording.directories.first().cloned().unwrap_or_default(),
            stdin_name: (recording.stdin_name.clone()).filter(|_| !recording.stdin.is_empty()),
            left_out: Vec::new(),
            allowance: recording.time * SLOWER,
        };
        replay.control = replay.allow_time(control);
        replay.case.input.args.clone_from(&recording.args);
        replay.case.skip = match &recording.obstacle {
            Some(obstacle) => Some(obstacle.clone()),
            None => replay.settle(setting, recording, input)?.err(),
        };
        Ok(replay)
    }

    /// `target`, with the time that a run of this size needs.
    pub fn allow_time(&self, target: &Target) -> Target {
        let mut target = target.clone();
        target.startup += self.allowance;
        target
    }

    /// Fills in the case, or says why there can be none.
    fn settle(
        &mut self,
        setting: BuildContext<'_>,
        recording: &Recording,
        input: &Invocation,
    ) -> Result<Result<(), String>, Error> {
        let input = self.relocated(recording, input);
        if let Some(danger) = danger(recording, &input) {
            return Ok(Err(danger));
        }
        let outcome = setting.runner.run(&self.control, &input)?;
        if outcome.status() != Some(recording.status) {
            let said = outcome.stderr.lines().next().unwrap_or_default().as_bstr();
            let ending = outcome.ending;
            let reason = format!("outside the build, the m4 that made it {ending}: {said}");
            return Ok(Err(reason.trim_end_matches(": ").into()));
        }
        self.expect(setting, recording, input, outcome).map(Ok)
    }

    /// `input` in one directory, with the answers of its commands and the folders that it writes in.
    fn relocated(&self, recording: &Recording, input: &Invocation) -> Invocation {
        let (access, relocation) = (&recording.access, &self.relocation);
        let reloaded = Vec::from_iter(frozen::reloaded(recording));
        let mut input = relocation.invocation(input, &reloaded);
        let answers = Vec::from_iter(access.commands.iter().map(|command| ShellCommand {
            text: relocation.text(&command.text),
            output: relocation.text(&command.output),
            status: command.status,
        }));
        let reloaded = Vec::from_iter(reloaded.iter().map(|name| relocation.path(name)));
        commands::answer(&mut input, &answers, &reloaded, access.temporary.is_empty());
        let made = access.written.iter().chain(&access.temporary);
        for path in made.filter(|path| !is_device(path)) {
            if let Some((folder, _)) = relocation.path(path).rsplit_once('/') {
                input.files.insert(format!("{folder}/.keep"), "".into());
            }
        }
        let frozen = arguments::value(&recording.args, "freeze-state");
        let is_compared =
            |path: &&String| !is_device(path) && frozen.as_deref() != Some(path.as_bytes());
        let compared = access.written.iter().filter(is_compared);
        input.read_back = compared.map(|path| relocation.path(path)).collect();
        input
    }

    /// Expects what the caller of m4 would have looked at, but for what changes from run to run.
    fn expect(
        &mut self,
        setting: BuildContext<'_>,
        recording: &Recording,
        mut input: Invocation,
        outcome: Outcome,
    ) -> Result<(), Error> {
        let recorded = &self.relocation.text(&recording.stdout);
        let streams = recording.streams;
        let is_mixed = streams.is_merged && !outcome.stderr.is_empty();
        let is_faithful = is_mixed || commands::without_prefixes(&outcome.stdout) == *recorded;
        let second = match is_faithful && recording.access.temporary.is_empty() {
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
                    let third = if is_mixed { &second.stdout } else { recorded };
                    let (steady, lost) = steady_parts(&outcome.stdout, [&second.stdout, third]);
                    expect.stdout_contains = steady;
                    self.left_out.push(format!(
                        "{} of its lines of output could not be compared, as they vary from run to run or outside \
                         the build",
                        lost.max(1)
                    ));
                }
                let is_product = streams.discards_stdout || !outcome.stderr.is_empty();
                let counts_stderr = streams.captures_stderr && is_product;
                if counts_stderr && second.stderr != outcome.stderr {
                    (self.left_out)
                        .push("its standard error varies, and could not be compared".into());
                } else if counts_stderr {
                    let unname = |text: Vec<u8>, name: Vec<u8>| {
                        text.replace([&name[..], b":"].concat(), "m4:")
                    };
                    let names = self.control.names().into_iter();
                    expect.stderr = Some(names.fold(outcome.stderr.0, unname).into());
                }
                expect.files_after = outcome.files;
                let varying = (expect.files_after)
                    .extract_if(.., |name, text| second.files.get(name) != Some(text));
                (self.left_out).extend(
                    varying.map(|(name, _)| format!("{name} varies, and could not be compared")),
                );
            }
        }
        input.read_back.clear();
        self.case = Case {
            needs: Vec::from_iter((!recording.access.commands.is_empty()).then_some(Need::Shell)),
            input,
            expect,
            ..Case::default()
        };
        Ok(())
    }
}

/// Why `input` must not be run, if it could reach outside its directory or repeat a command.
fn danger(recording: &Recording, input: &Invocation) -> Option<String> {
    if let Err(problem) = input.check() {
        return Some(format!("a path cannot be moved into the replay: {problem}"));
    }
    // Only a path that is not spelt out in the arguments can have been missed.
    let access = &recording.access;
    let is_given =
        |path: &String| (recording.args.iter()).any(|arg| arg.ends_with(path.as_bytes()));
    if access.commands.is_empty()
        && access.temporary.is_empty()
        && access.written.iter().all(is_given)
    {
        return None;
    }
    let seen = Engine::with_steps(Dialect::gnu(), 200_000_000)
        .run(input)
        .requests;
    if seen.writes_outside {
        Some("it computes a path outside its directory, and may write there".into())
    } else {
        let why = "it calls syscmd under another name or from a frozen file, so a replay would run the command again";
        seen.runs_command.then(|| why.into())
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
        for change in changes.iter().filter(|it| it.tag() != DiffTag::Equal) {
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
