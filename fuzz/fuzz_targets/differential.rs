//! Any bytes as the generator's choices. The installed m4, `$M4` or else `m4`, must give the output
//! and the status that the engine gives when it is set to that m4's fingerprint.
//!
//! An m4 with just GNU's quirks is given the extensions too, and is forgiven GNU's known [`bugs`]. Any
//! other is given only programs that POSIX defines.

#![no_main]

#[path = "../../harness/examples/differential/bugs.rs"]
mod bugs;

use arbitrary::Unstructured;
use m4check::judge::fingerprint;
use m4check::program::generator;
use m4check::run::{Outcome, Runner, Settings, Target, discover, reference};
use m4check_cases::{Invocation, Standard};
use m4ref::Dialect;

/// Builtins whose value differs from one run, or one installation, to the next.
const UNPREDICTABLE: [&str; 3] = ["mkstemp", "maketemp", "__program__"];

struct Installed {
    runner: Runner,
    target: Target,
    dialect: Dialect,
}

thread_local! {
    // Unlike a static, this is dropped at exit, and takes the runner's directory with it.
    static INSTALLED: Installed = Installed::find().unwrap_or_else(|error| {
        eprintln!("differential: {error:#}");
        std::process::exit(2)
    });
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| INSTALLED.with(|m4| m4.compare(data)));

impl Installed {
    fn find() -> anyhow::Result<Self> {
        let commands = discover()?;
        anyhow::ensure!(!commands.is_empty(), "no m4 found: install one, or set M4");
        let runner = Runner::new(Settings::default())?;
        let target = runner.examine(&commands[..1])?.remove(0);
        Ok(Self {
            dialect: fingerprint::take(&runner, &target)?.dialect(),
            target: runner.without_shell(&target)?.unwrap_or(target),
            runner,
        })
    }

    fn standard(&self) -> Standard {
        match self.dialect == Dialect::gnu() {
            true => Standard::Gnu,
            false => Standard::Posix,
        }
    }

    fn compare(&self, choices: &[u8]) {
        let mut program = generator::program(&mut Unstructured::new(choices), self.standard());
        if let Some(locale) = program.env.get_mut("LC_ALL") {
            *locale = self.runner.utf8_locale().unwrap_or("C").into();
        }
        let Some((ours, theirs)) = self.difference(&program) else {
            return;
        };
        let answer = bugs::Answer {
            is_unsteady: theirs != self.runner.run(&self.target, &program).unwrap(),
            outcome: theirs.clone(),
        };
        let (mut changed, mut avoided) = (program.clone(), Vec::new());
        for bug in bugs::BUGS {
            if self.standard() == Standard::Gnu && (bug.sign)(&program, &answer) {
                (bug.avoid)(&mut changed);
                avoided.push(bug.name);
            }
        }
        assert!(
            changed != program && self.difference(&changed).is_none(),
            "{program:?}\nm4ref: {ours:?}\n{}: {theirs:?}\nruled out: {avoided:?}",
            self.target.name
        );
    }

    /// The engine's outcome and the installed m4's, if they should agree and do not.
    fn difference(&self, program: &Invocation) -> Option<(Outcome, Outcome)> {
        let ours = self.predict(program)?.outcome;
        let theirs = self.runner.run(&self.target, program).unwrap();
        (ours.stdout != theirs.stdout || ours.ending != theirs.ending).then_some((ours, theirs))
    }

    /// The engine's run, if it shows that `program` is safe to give to a real m4 and has one right result.
    fn predict(&self, program: &Invocation) -> Option<reference::Run> {
        assert!(generator::is_contained(program), "{program:?}");
        let mut limits = m4check_fuzz::limits();
        limits.steps = 20_000;
        let run = reference::run_within(self.dialect, limits, program);
        let is_defined =
            self.standard() == Standard::Gnu || run.hazards.is_empty() && run.errors == 0;
        let varies = UNPREDICTABLE.iter().any(|name| run.builtins.contains(name));
        (is_defined && !varies && run.limit.is_none() && !run.requests.depends_on_machine)
            .then_some(run)
    }
}
