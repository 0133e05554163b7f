//! Lints one program: runs it on each system, and puts together what the runs show.

use std::rc::Rc;

use anyhow::{Result, ensure};

use super::host::World;
use super::names::Names;
use super::run::{self, Aim, SystemRun};
use super::{File, Lint, LintSettings, Program, System, Warning, confirm, input, select};
use crate::report::Gap;

/// The mistakes for which released versions gave status 0 though Autoconf stopped. Hooks rely on that.
const STOP_AUTOCONF: [&str; 4] = [
    "endless-recursion",
    "stray-quote",
    "unclosed-call",
    "unclosed-quote",
];
const PARTLY_CHECKED: &str = "the program ended on an error, so not all of it could be checked";

/// How much of a program its first run saw.
#[derive(Default)]
pub(super) struct Coverage {
    /// In the order in which they were opened.
    pub files: Vec<Rc<File>>,
    pub names: Names,
    pub has_output: bool,
    pub made_up_calls: usize,
}

/// Lints `program`, in this process's environment and on its standard input.
pub(crate) fn run(program: &Program, settings: &LintSettings) -> Result<Lint> {
    Ok(with_coverage(program, settings)?.0)
}

pub(super) fn with_coverage(
    program: &Program,
    settings: &LintSettings,
) -> Result<(Lint, Coverage)> {
    let mut notes = Vec::new();
    let mut systems = systems(program, settings, &mut notes)?;
    let world = World::new(program, settings.permissions);
    let mut first = follow_first(&world, &systems);
    input::check(&world, &first.outcome)?;
    // Where the only system fails and GNU m4 does not, their differences show why.
    let gnu = System::gnu().as_released();
    if let [only] = systems[..]
        && only != gnu
        && !first.outcome.succeeded()
        && run::experiment(&world, gnu.dialect, run::STEPS, &[]).succeeded()
    {
        systems.insert(0, gnu);
        first = follow_first(&world, &systems);
    }

    // A system that needs far more steps than the first has gone astray.
    let steps = run::STEPS.min(1_000_000 + 20 * first.steps);
    let is_comparable =
        !first.outcome.is_endless && (!program.is_autoconf || first.outcome.succeeded());
    let others = systems.iter().skip(1).filter(|_| is_comparable);
    let others = Vec::from_iter(others.map(|&it| run::follow(&world, it, steps, Aim::Portability)));
    let mut runs = Vec::from_iter([first].into_iter().chain(others));
    let confirmed = (!systems.is_empty()).then(|| confirm::confirm(&world, &runs, steps));
    let unexplained = confirmed.as_ref().and_then(|it| it.unexplained);
    notes.extend(unexplained.map(|[one, other]| {
        let (one, other) = (one.name, other.name);
        format!("{one} and {other} differ, at no place that lint can name; `m4check diff --for {one},{other}` with the same arguments shows how")
    }));

    let first = runs.swap_remove(0);
    let confirmed = confirmed.map(|confirmed| confirmed.warnings);
    let warnings = select::warnings(&world, &first, confirmed, &systems, settings, &mut notes);
    let mut left_out = Vec::from_iter(stop(program, &first, &warnings, &mut notes));
    let (outcome, effects) = (&first.outcome, &first.outcome.effects);
    if effects.commands_skipped > 0 && !program.is_autoconf {
        left_out.push(Gap::not_checked(
            "shell commands were taken to succeed and print nothing",
        ));
    }
    let lint = Lint {
        warnings,
        first_file: program.first_file().cloned(),
        status: outcome.exit.status.max(outcome.is_endless.into()),
        commands_skipped: effects.commands_skipped,
        files_skipped: effects.files_skipped,
        notes,
        left_out,
        unchecked: first.unchecked,
        has_unexplained_difference: unexplained.is_some(),
        ..Lint::default()
    };
    let coverage = Coverage {
        files: world.files(),
        names: first.names,
        has_output: first.has_output,
        made_up_calls: first.made_up_calls,
    };
    Ok((lint, coverage))
}

fn follow_first(world: &World<'_>, systems: &[System]) -> SystemRun {
    let aim = if systems.len() == 1 {
        Aim::Mistakes
    } else {
        Aim::Everything
    };
    run::follow(
        world,
        systems.first().copied().unwrap_or(System::gnu()),
        run::STEPS,
        aim,
    )
}

/// The gap that `run` leaves if it failed. What m4 said goes in `notes`, unless a warning or another gap has it.
fn stop(
    program: &Program,
    run: &SystemRun,
    warnings: &[Warning],
    notes: &mut Vec<String>,
) -> Option<Gap> {
    let outcome = &run.outcome;
    if outcome.succeeded() || run.lacks_generated_file {
        return None;
    }
    let is_told =
        program.is_autoconf && (warnings.iter().any(|it| it.is_error) || !run.unchecked.is_empty());
    if outcome.is_endless {
        notes.push("the run was stopped, so part of the program is unseen".into());
    } else if !is_told {
        let (status, said) = (
            outcome.exit.status,
            String::from_utf8_lossy(&outcome.effects.stderr),
        );
        notes.push(format!(
            "the run ended with status {status}, so part of the program may be unseen\n{said}"
        ));
    }
    Some(match warnings {
        _ if program.is_autoconf
            && warnings
                .iter()
                .any(|it| STOP_AUTOCONF.contains(&it.rule.id())) =>
        {
            Gap::not_checked(PARTLY_CHECKED)
        }
        _ if program.is_autoconf && run.has_output => {
            Gap::aborted("Autoconf would stop with an error")
        }
        [] => Gap::aborted("the program ended on an error, so the lack of warnings proves nothing"),
        _ => Gap::aborted(PARTLY_CHECKED),
    })
}

/// The systems to compare, with the one on which mistakes are sought first.
fn systems(
    program: &Program,
    settings: &LintSettings,
    notes: &mut Vec<String>,
) -> Result<Vec<System>> {
    let mut systems = Vec::new();
    let has_gnu = settings.systems.iter().any(|it| it.is_gnu());
    for &system in &settings.systems {
        if program.is_autoconf && !system.is_gnu() {
            // One list often serves for all of a project's files, and then there is nothing to tell.
            notes.extend(
                (!has_gnu)
                    .then(|| format!("Autoconf needs GNU m4, so {} is left out", system.name)),
            );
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
        notes.push(format!("--for compares the systems that it names, so with one it finds only mistakes and what makes it fail; try --for gnu,{name}"));
    }
    if program.is_autoconf && systems.is_empty() {
        systems.push(System::gnu());
    }
    systems.sort_by_key(|system| (system.name != "gnu", !system.is_gnu()));
    Ok(systems)
}
