//! Runs an invocation on the engine, in this process and in memory, with no shell.
//!
//! The outcome is that of a target that behaves as the engine does, so the two can be compared. What
//! the run relied on comes with it.

use std::collections::BTreeSet;
use std::io::{self, ErrorKind, Read};

use m4check_cases::{Invocation, Text};
use m4ref::{
    Diagnostic, Dialect, Event, Finished, Hazard, Host, Limit, Limits, M4, MemoryHost, Place, Rule,
    Stream,
};
use rustc_hash::FxHashSet;

use super::outcome::Outcome;

/// The longest name that a real file system is likely to take.
const NAME_MAX: usize = 255;

/// What the engine made of an invocation.
#[derive(Clone, Debug, Default)]
pub struct Run {
    /// What a target would have been seen to do.
    pub outcome: Outcome,
    /// The limit that ended the run, if one did. The outcome then says nothing about the program.
    pub limit: Option<Limit>,
    /// Each hazard once a place, in the order in which they were first raised.
    pub hazards: Vec<Notice>,
    /// The builtins that were called.
    pub builtins: BTreeSet<&'static str>,
    /// The quirks whose value mattered.
    pub quirks: BTreeSet<&'static str>,
    /// The rules that were applied.
    pub rules: BTreeSet<Rule>,
    /// The diagnostics that were written, each once, in the order in which they first were.
    pub diagnostics: Vec<Diagnostic>,
    /// How many errors were met.
    pub errors: usize,
    /// It asked for the shell, for a path that leaves its directory, or for too long a name, so a real m4
    /// would do something else, and the program is not safe to give to one.
    pub strayed: bool,
}

/// A hazard, and where it was raised.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Notice {
    /// The hazard.
    pub hazard: Hazard,
    /// The file as it was opened, or `stdin`.
    pub file: Vec<u8>,
    /// The line in it.
    pub line: u64,
}

/// Runs `input` within limits that every built-in case keeps to.
pub fn run(dialect: Dialect, input: &Invocation) -> Run {
    let mut limits = Limits::default();
    limits.steps = 5_000_000;
    limits.bytes = 256 << 20;
    run_within(dialect, limits, input)
}

/// The limit that ends `input`, if one does, when it is allowed only `steps`.
pub(crate) fn limit_met(dialect: Dialect, steps: u64, input: &Invocation) -> Option<Limit> {
    let mut limits = Limits::default();
    limits.steps = steps;
    run_within(dialect, limits, input).limit
}

/// Runs `input`. The `limits` apply to each of its setup runs afresh.
pub fn run_within(dialect: Dialect, limits: Limits, input: &Invocation) -> Run {
    run_steps(dialect, limits, input, true)
}

/// Several times as quick as [`run_within`], but it gives only the outcome, the limit and whether it strayed.
pub(crate) fn run_unobserved(dialect: Dialect, limits: Limits, input: &Invocation) -> Run {
    run_steps(dialect, limits, input, false)
}

fn run_steps(dialect: Dialect, limits: Limits, input: &Invocation, is_observed: bool) -> Run {
    let entry = |(name, text): (&String, &Text)| (name.clone().into_bytes(), text.to_vec());
    let mut last = MemoryHost::default();
    last.files = input.files.iter().map(entry).collect();
    last.variables = input.env.iter().map(entry).collect();
    if !input.sets_locale() {
        last.variables.insert("LC_ALL".into(), "C".into());
    }

    let mut run = Run::default();
    let setup = input.setup.iter().map(|step| (&step.args, &step.stdin));
    for (number, (args, stdin)) in setup.chain([(&input.args, &input.stdin)]).enumerate() {
        let mut memory = MemoryHost::new(stdin.to_vec());
        (memory.files, memory.variables) = (last.files, last.variables);
        last = run.step((dialect, limits, args), memory, is_observed);
        if number < input.setup.len() && !run.outcome.succeeded() {
            run.outcome.setup_failed = true;
            return run;
        }
    }
    let read = |name: &String| Some((name.clone(), last.files.remove(name.as_bytes())?.into()));
    run.outcome.files = input.read_back.iter().filter_map(read).collect();
    run
}

impl Run {
    /// The ids of the rules that were applied, and the names of the builtins that were called.
    pub fn rule_ids(&self) -> Vec<String> {
        let ids = self
            .rules
            .iter()
            .map(|rule| rule.id())
            .chain(self.builtins.iter().copied());
        BTreeSet::from_iter(ids)
            .into_iter()
            .map(String::from)
            .collect()
    }

    /// Runs the engine once, and gives the host back without its output.
    fn step(
        &mut self,
        (dialect, limits, args): (Dialect, Limits, &[Text]),
        memory: MemoryHost,
        is_observed: bool,
    ) -> MemoryHost {
        let mut seen = FxHashSet::default();
        // Each name is a constant of the engine, and its address is quicker to compare than its text.
        let mut names = Vec::new();
        let mut is_new = |name: &'static str, is_quirk: bool| {
            let key = (name.as_ptr(), name.len(), is_quirk);
            !names.contains(&key) && {
                names.push(key);
                true
            }
        };
        let mut observer = |event: Event, place: Place<'_>| match event {
            Event::Hazard(hazard) => {
                let (file, line) = (place.file.to_vec(), place.line);
                let notice = Notice { hazard, file, line };
                if !seen.contains(&notice) {
                    seen.insert(notice.clone());
                    self.hazards.push(notice);
                }
            }
            Event::Builtin(name) if is_new(name, false) => _ = self.builtins.insert(name),
            Event::Quirk(name) if is_new(name, true) => _ = self.quirks.insert(name),
            Event::Rule(rule) => _ = self.rules.insert(rule),
            Event::Diagnostic(diagnostic) if !self.diagnostics.contains(&diagnostic) => {
                self.diagnostics.push(diagnostic)
            }
            Event::Error => self.errors += 1,
            _ => {}
        };
        let mut host = Watched {
            memory,
            strayed: false,
        };
        let m4 = M4::new(dialect).limits(limits).args(args);
        let exit = match is_observed {
            true => m4.observer(&mut observer).run(&mut host),
            false => m4.run(&mut host),
        };
        self.limit = exit.limit;
        self.strayed |= host.strayed;
        let [stdout, stderr] =
            [&mut host.memory.stdout, &mut host.memory.stderr].map(std::mem::take);
        self.outcome = Outcome::of_the_engine(stdout, stderr, exit.status);
        host.memory
    }
}

/// A [`MemoryHost`] that notes each request for something that it does not hold.
struct Watched {
    memory: MemoryHost,
    strayed: bool,
}

impl Watched {
    fn at(&mut self, path: &[u8]) -> &mut MemoryHost {
        let mut parts = path.split(|&byte| byte == b'/');
        self.strayed |= path.starts_with(b"/") || parts.any(|part| part == b"..");
        &mut self.memory
    }
}

impl Host for Watched {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        self.memory.write(stream, bytes)
    }

    fn read_stdin(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.memory.read_stdin(buffer)
    }

    fn open(&mut self, path: &[u8]) -> io::Result<Box<dyn Read>> {
        self.at(path).open(path)
    }

    fn create(&mut self, path: &[u8], append: bool) -> io::Result<Stream> {
        self.strayed |= path.len() > NAME_MAX;
        self.at(path).create(path, append)
    }

    fn temporary(&mut self, prefix: &[u8]) -> io::Result<Vec<u8>> {
        self.at(prefix).temporary(prefix)
    }

    fn shell(&mut self, _command: &[u8], _capture: Option<usize>) -> io::Result<Finished> {
        self.strayed = true;
        Err(ErrorKind::PermissionDenied.into())
    }

    fn variable(&self, name: &str) -> Option<Vec<u8>> {
        self.memory.variable(name)
    }
}

#[cfg(test)]
mod tests {
    use m4check_cases::Step;

    use super::*;

    fn gnu(stdin: &str) -> Run {
        run(Dialect::gnu(), &Invocation::of(stdin))
    }

    #[test]
    fn setup_runs_share_the_directory_and_a_failed_one_ends_it() {
        let step = |stdin: &str| Step {
            args: vec!["-Fstate".into()],
            stdin: stdin.into(),
        };
        let mut input = Invocation {
            args: vec!["-Rstate".into(), "--debugfile=log".into()],
            setup: vec![step("define(a,b)early")],
            read_back: vec!["log".into(), "absent".into()],
            ..Invocation::of("traceon(`a')a")
        };
        let outcome = run(Dialect::gnu(), &input).outcome;
        assert_eq!(outcome.stdout, "b".into());
        let log = ("log".into(), "m4trace: -1- a\n".into());
        assert_eq!(outcome.files, [log].into());
        input.setup = vec![step("m4exit(3)")];
        let outcome = run(Dialect::gnu(), &input).outcome;
        assert_eq!((outcome.setup_failed, outcome.status()), (true, Some(3)));
    }

    #[test]
    fn a_name_too_long_for_a_real_file_is_refused() {
        let complaint = |length| {
            gnu(&format!("debugfile({})", "a".repeat(length)))
                .outcome
                .stderr
        };
        assert!(complaint(255).is_empty());
        assert!(complaint(256).ends_with(b"File name too long\n"));
    }

    #[test]
    fn a_hazard_is_listed_once_a_place() {
        let run = gnu("len(a)\nformat(a)format(b)\nformat(c)\n");
        let lines = Vec::from_iter(run.hazards.iter().map(|notice| notice.line));
        assert_eq!(lines, [2, 3]);
        assert_eq!(run.builtins, ["format", "len"].into());
    }

    #[test]
    fn reaching_for_the_shell_or_another_directory_is_noted() {
        for program in [
            "syscmd(`true')",
            "sinclude(`/a')",
            "undivert(`a/../../b')",
            "debugfile(`../a')",
            "mkstemp(`/aXXXXXX')",
        ] {
            assert!(gnu(program).strayed, "{program}");
        }
        assert!(!gnu("sinclude(`a..b')mkstemp(`aXXXXXX')").strayed);
    }
}
