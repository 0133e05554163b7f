//! Runs a user's program on the reference, and says what in it is wrong or not portable.
//!
//! A `Program` is run once for each `System`. The engine says where each byte that it reads was
//! written, and `portability`, `mistakes` and `unreached` each make warnings of that. Unless it is
//! permitted to, a run starts no shell command and writes no file.

mod allow;
mod autoconf;
mod catalogue;
mod confirm;
mod encoding;
mod encoding_check;
mod example;
pub(crate) mod format;
mod host;
mod input;
mod mistake;
mod mistakes;
mod outcome;
mod portability;
mod program;
mod rule;
mod run;
mod scene;
mod select;
mod source;
mod syntax;
mod system;
mod unreached;
mod warning;

use anyhow::{Result, ensure};
use itertools::Itertools;
use m4check_cases::Text;

use crate::report::{Completion, Gap};
use crate::text::count;
pub use encoding::Encoding;
pub use example::RuleExample;
pub(crate) use host::Permissions;
use host::World;
pub(crate) use input::ProgramFiles;
pub use mistake::Mistake;
pub(crate) use program::Program;
pub use rule::Rule;
use run::Aim;
pub(crate) use source::{File, Span};
pub(crate) use system::System;
pub(crate) use warning::{MacroCall, Warning};

/// What the user asks of lint.
#[derive(Clone, Debug, Default)]
pub(crate) struct LintSettings {
    /// The systems on which the program has to work. With none, that is any m4.
    pub systems: Vec<System>,
    /// The rules not to warn of.
    pub allowed: Vec<Rule>,
    /// Warn inside installed libraries too.
    pub shows_libraries: bool,
    /// What the run may really do.
    pub permissions: Permissions,
}

/// What lint found in one program, or in several.
#[derive(Debug, Default)]
pub(crate) struct Lint {
    /// Each rule once for each place.
    pub warnings: Vec<Warning>,
    /// The first file that the user named.
    pub first_file: Option<Text>,
    /// The exit status of the program.
    pub status: u8,
    /// How many shell commands were not run.
    pub commands_skipped: usize,
    /// How many files were not written.
    pub files_skipped: usize,
    /// What else the user should know, as sentences.
    pub notes: Vec<String>,
    /// What could not be checked.
    pub left_out: Vec<Gap>,
    /// Whether it passed, as the command decides once all the programs are linted.
    pub completion: Completion,
    /// The systems print different things, and no warning says why.
    pub has_unexplained_difference: bool,
}

impl Lint {
    /// Its completion in one line.
    pub fn last_line(&self) -> String {
        let warnings = count(self.warnings.len(), "warning");
        let done = match (self.completion, self.warnings.len()) {
            (Completion::Failed, 0) => "the systems differ".into(),
            (Completion::Failed, _) => warnings,
            (_, 0) => "no warnings".into(),
            _ => format!("{warnings} that only --strict counts"),
        };
        self.completion.line(&done, &self.left_out)
    }

    /// Adds what was found in another program.
    pub fn absorb(&mut self, other: Self) {
        self.warnings.extend(other.warnings);
        select::once_each(&mut self.warnings);
        self.first_file = self.first_file.take().or(other.first_file);
        self.status = self.status.max(other.status);
        self.commands_skipped += other.commands_skipped;
        self.files_skipped += other.files_skipped;
        self.notes.extend(other.notes);
        self.left_out = (self.left_out.drain(..).chain(other.left_out))
            .unique()
            .collect();
        self.has_unexplained_difference |= other.has_unexplained_difference;
    }
}

/// Lints `program`, in this process's directory and environment and on its standard input.
pub(crate) fn run(program: &Program, settings: &LintSettings) -> Result<Lint> {
    let mut notes = Vec::new();
    let systems = systems(program, settings, &mut notes)?;
    let world = World::new(program, settings.permissions);
    let first = systems.first().copied().unwrap_or(System::gnu());
    let aim = if systems.len() == 1 {
        Aim::Mistakes
    } else {
        Aim::Everything
    };
    let first = run::follow(&world, first, run::STEPS, aim);
    input::check(&world, &first.outcome)?;

    // A system that needs far more steps than the first has gone astray.
    let steps = run::STEPS.min(1_000_000 + 20 * first.steps);
    let others = systems.iter().skip(1).filter(|_| !first.outcome.is_endless);
    let others = Vec::from_iter(others.map(|&it| run::follow(&world, it, steps, Aim::Portability)));
    let runs = Vec::from_iter([first].into_iter().chain(others));
    let confirmed = (!systems.is_empty()).then(|| confirm::confirm(&world, &runs, steps));
    let unexplained = confirmed.as_ref().and_then(|it| it.unexplained);
    notes.extend(unexplained.map(|[one, other]| {
        let (one, other) = (one.name, other.name);
        format!("{one} and {other} differ, at no place that lint can name; `m4check diff --for {one},{other}` with the same arguments shows how")
    }));

    let first = &runs[0];
    let confirmed = confirmed.map(|confirmed| confirmed.warnings);
    let warnings = select::warnings(&world, first, confirmed, &systems, settings, &mut notes);
    let (effects, mut left_out) = (&first.outcome.effects, Vec::new());
    let last = world
        .files()
        .into_iter()
        .find(|file| program.ends_with(&file.name));
    if let Some(last) = last.filter(|_| program.is_autoconf) {
        let missing = autoconf::missing_macros(&last.bytes, &effects.stdout);
        left_out
            .extend((missing.is_some()).then(|| Gap::not_checked("some macros are not defined")));
        notes.extend(missing);
    }
    if effects.commands_skipped > 0 {
        let what = "shell commands were taken to succeed and print nothing";
        left_out.push(Gap::not_checked(what));
    }
    let status = first.outcome.exit.status;
    if first.outcome.is_endless {
        notes.push("the run was stopped, so part of the program is unseen".into());
    } else if status != 0 {
        let said = String::from_utf8_lossy(&effects.stderr);
        notes.push(format!(
            "the run ended with status {status}, so part of the program may be unseen\n{said}"
        ));
    }
    Ok(Lint {
        warnings,
        first_file: program.first_file().cloned(),
        status: status.max(first.outcome.is_endless.into()),
        commands_skipped: effects.commands_skipped,
        files_skipped: effects.files_skipped,
        notes,
        left_out,
        completion: Completion::default(),
        has_unexplained_difference: unexplained.is_some(),
    })
}

/// The systems to compare, with the one on which mistakes are sought first.
fn systems(
    program: &Program,
    settings: &LintSettings,
    notes: &mut Vec<String>,
) -> Result<Vec<System>> {
    let mut systems = Vec::new();
    for &system in &settings.systems {
        if program.is_autoconf && !system.is_gnu() {
            notes.push(format!(
                "Autoconf needs GNU m4, so {} is left out",
                system.name
            ));
        } else if !systems.contains(&system.as_released()) {
            systems.push(system.as_released());
        }
    }
    ensure!(
        systems.is_empty() || !program.has_option(&["dialect"]),
        "--for and --dialect both name the m4; give only one of them"
    );
    if let [only] = systems[..]
        && !only.is_gnu()
    {
        let name = only.name;
        notes.push(format!("--for compares the systems that it names, so with one it finds only mistakes; try --for gnu,{name}"));
    }
    if program.is_autoconf && systems.is_empty() {
        systems.push(System::gnu());
    }
    systems.sort_by_key(|system| (system.name != "gnu", !system.is_gnu()));
    Ok(systems)
}
