//! Runs an invocation on the engine, in this process and in memory, with no shell.
//!
//! The outcome is that of a target that behaves as the engine does, so the two can be compared. What
//! the run relied on comes with it.

use std::collections::BTreeSet;
use std::mem::take;

use m4check_cases::{Invocation, Text};
use m4ref::{
    Diagnostic, Dialect, Event, Exit, Hazard, Host, Limit, Limits, M4, MemoryHost, Override, Place,
    Rule, Tracker,
};
use rustc_hash::FxHashSet;

pub use super::memory_host::Requests;
use super::memory_host::{Feed, WatchedHost};
use super::outcome::Outcome;

/// The first limit that [`steps_for_pieces`] tries. So many steps take no longer than a start of m4.
const FEWEST_STEPS: u64 = 2000;

/// What the engine made of an invocation.
#[derive(Clone, Debug, Default)]
pub struct Run {
    /// What a target would have been seen to do.
    pub outcome: Outcome,
    /// The limit that ended the run, if one did. The outcome then says nothing about the program.
    pub limit: Option<Limit>,
    /// Each hazard once a place, in the order in which they were first raised.
    pub hazards: Vec<HazardPlace>,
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
    /// What it asked for outside its directory.
    pub requests: Requests,
}

/// A hazard, and where it was raised.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct HazardPlace {
    /// The hazard.
    pub hazard: Hazard,
    /// The file as it was opened, or `stdin`.
    pub file: Vec<u8>,
    /// The line in it.
    pub line: u64,
}

/// The engine, set to a dialect. The limits apply to each setup run of a program afresh.
#[derive(Clone, Copy)]
pub(crate) struct Engine {
    pub dialect: Dialect,
    pub limits: Limits,
}

/// Runs `input` within limits that every built-in case keeps to.
pub fn run(dialect: Dialect, input: &Invocation) -> Run {
    let mut engine = Engine::with_steps(dialect, 5_000_000);
    engine.limits.bytes = 256 << 20;
    engine.observe(input)
}

/// Runs `input` within `limits`.
pub fn run_within(dialect: Dialect, limits: Limits, input: &Invocation) -> Run {
    Engine { dialect, limits }.observe(input)
}

/// The limit on steps for the pieces of a program, which is a few times what the whole takes, and at most `most`.
/// A loop that is cut up often never ends. `is_enough` runs the whole with a limit.
pub(crate) fn steps_for_pieces(most: u64, mut is_enough: impl FnMut(u64) -> bool) -> u64 {
    let mut steps = FEWEST_STEPS;
    while steps < most / 2 && !is_enough(steps) {
        steps *= 2;
    }
    most.min(2 * steps)
}

impl Engine {
    /// With the usual limits, but for the number of steps.
    pub fn with_steps(dialect: Dialect, steps: u64) -> Self {
        let mut limits = Limits::default();
        limits.steps = steps;
        Self { dialect, limits }
    }

    pub fn in_dialect(self, dialect: Dialect) -> Self {
        Self { dialect, ..self }
    }

    /// Several times as quick as [`Self::observe`], but it gives only the outcome, the limit and the requests.
    pub fn run(self, input: &Invocation) -> Run {
        execute(input, |args, host| self.start(args).run(host))
    }

    /// The same, and each event goes to `observer`.
    pub fn watch(self, input: &Invocation, mut observer: impl FnMut(Event, Place<'_>)) -> Run {
        execute(input, |args, host| {
            self.start(args).observer(&mut observer).run(host)
        })
    }

    /// The same, and each step goes to `tracker`, with where its text was written.
    pub fn track(self, input: &Invocation, tracker: &mut dyn Tracker) -> Run {
        execute(input, |args, host| {
            self.start(args).tracker(tracker).run(host)
        })
    }

    /// The same, and `results` may answer the calls of builtins.
    pub fn overriding(self, input: &Invocation, results: Override<'_>) -> Run {
        execute(input, |args, host| {
            self.start(args)
                .override_builtins(&mut |name, args| results(name, args))
                .run(host)
        })
    }

    /// Runs `input`, and notes all that it relies on.
    pub fn observe(self, input: &Invocation) -> Run {
        let (mut run, mut notices) = (Run::default(), FxHashSet::default());
        // Each name is a constant of the engine, and its address is quicker to compare than its text.
        let mut names = Vec::new();
        let mut is_new = |name: &'static str, is_quirk: bool| {
            let key = (name.as_ptr(), name.len(), is_quirk);
            !names.contains(&key) && {
                names.push(key);
                true
            }
        };
        let ended = self.watch(input, |event, place| match event {
            Event::Hazard(hazard) => {
                let (file, line) = (place.file.to_vec(), place.line);
                let notice = HazardPlace { hazard, file, line };
                if !notices.contains(&notice) {
                    notices.insert(notice.clone());
                    run.hazards.push(notice);
                }
            }
            Event::Builtin(name) if is_new(name, false) => _ = run.builtins.insert(name),
            Event::Quirk(name) if is_new(name, true) => _ = run.quirks.insert(name),
            Event::Rule(rule) => _ = run.rules.insert(rule),
            Event::Diagnostic(diagnostic) if !run.diagnostics.contains(&diagnostic) => {
                run.diagnostics.push(diagnostic)
            }
            Event::Error => run.errors += 1,
            _ => {}
        });
        (run.outcome, run.limit, run.requests) = (ended.outcome, ended.limit, ended.requests);
        run
    }

    /// Runs on what `feed` adds to standard input, until it adds nothing.
    pub fn run_fed(self, feed: Feed<'_>) {
        let mut host = WatchedHost {
            feed: Some(feed),
            ..WatchedHost::default()
        };
        self.start(&[]).run(&mut host);
    }

    /// What `text` expands to on its own, if it does so with no error and no message.
    pub fn expand(self, text: &[u8]) -> Option<Vec<u8>> {
        let outcome = self.run(&Invocation::of(text)).outcome;
        (outcome.succeeded() && outcome.stderr.is_empty()).then_some(outcome.stdout.0)
    }

    fn start<'a>(self, args: &[Text]) -> M4<'a> {
        M4::new(self.dialect).limits(self.limits).args(args)
    }
}

/// Runs the setup of `input` and then `input`. `start` runs the engine once.
fn execute(input: &Invocation, mut start: impl FnMut(&[Text], &mut dyn Host) -> Exit) -> Run {
    let entry = |(name, text): (&String, &Text)| (name.clone().into_bytes(), text.to_vec());
    let (mut run, mut host) = (Run::default(), WatchedHost::default());
    host.memory.files = input.files.iter().map(entry).collect();
    host.memory.variables = input.env.iter().map(entry).collect();
    if !input.sets_locale() {
        host.memory.variables.insert("LC_ALL".into(), "C".into());
    }
    let setup = input.setup.iter().map(|step| (&step.args, &step.stdin));
    for (number, (args, stdin)) in setup.chain([(&input.args, &input.stdin)]).enumerate() {
        let earlier = std::mem::replace(&mut host.memory, MemoryHost::new(stdin.to_vec()));
        (host.memory.files, host.memory.variables) = (earlier.files, earlier.variables);
        let exit = start(args, &mut host);
        let (stdout, stderr) = (take(&mut host.memory.stdout), take(&mut host.memory.stderr));
        run.outcome = Outcome::of_the_engine(stdout, stderr, exit.status);
        (run.limit, run.requests) = (exit.limit, host.requests);
        if number < input.setup.len() && exit.status != 0 {
            run.outcome.setup_failed = true;
            return run;
        }
    }
    let files = &mut host.memory.files;
    let read = |name: &String| Some((name.clone(), files.remove(name.as_bytes())?.into()));
    run.outcome.files = input.read_back.iter().filter_map(read).collect();
    run
}

impl Run {
    /// Whether it has a word or a range that to this dialect may be mere text, and to another a way to compute a letter.
    pub(crate) fn may_compute_text(&self) -> bool {
        let mut hazards = self.hazards.iter().map(|it| it.hazard);
        hazards.any(|it| matches!(it, Hazard::ExtensionBuiltin | Hazard::TranslitRange))
    }

    /// The ids of the rules that were applied, and the names of the builtins that were called.
    pub fn rule_ids(&self) -> Vec<String> {
        let rules = self.rules.iter().map(|rule| rule.id());
        let ids = BTreeSet::from_iter(rules.chain(self.builtins.iter().copied()));
        ids.into_iter().map(String::from).collect()
    }

    /// Whether a real m4 may be given the program: it ends, stays in its directory and runs no command.
    pub(crate) fn is_harmless(&self) -> bool {
        let asked = self.requests;
        self.limit.is_none() && !(asked.reads_outside || asked.writes_outside || asked.runs_command)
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
            assert!(gnu(program).requests.depends_on_machine, "{program}");
        }
        assert!(
            !gnu("sinclude(`a..b')mkstemp(`aXXXXXX')")
                .requests
                .depends_on_machine
        );
    }
}
