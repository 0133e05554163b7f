//! One run of a program on one system, followed step by step.

use m4check_cases::Text;
use m4ref::{Context, Dialect, Event, Limits, M4, Step};

use super::host::World;
use super::made_up::Progress;
use super::mistakes::{Checks, Ending, FinishedRun};
use super::names::Names;
use super::outcome::LintOutcome;
use super::output::Output;
use super::portability::{Notice, Notices};
use super::scene::{FileIndex, Flow, Scene};
use super::script::Script;
use super::unchecked::Unchecked;
use super::unreached::Unreached;
use super::{System, Warning};

/// Of an output in more pieces or bytes than these, the rest is not looked at. It would fill the memory.
const MOST_PIECES: usize = 1 << 20;
const MOST_BYTES: usize = 64 << 20;

/// Enough for the largest real programs, and few enough to end a runaway one.
pub(super) const STEPS: u64 = 50_000_000;

/// What a run showed.
pub(super) struct SystemRun {
    pub system: System,
    pub outcome: LintOutcome,
    /// What in it may not be portable.
    pub notices: Vec<Notice>,
    /// The same, of text that it did not reach.
    pub unreached: Vec<Notice>,
    pub mistakes: Vec<Warning>,
    pub unchecked: Vec<Unchecked>,
    /// It failed only for want of a file that the project generates.
    pub lacks_generated_file: bool,
    pub names: Names,
    /// It wrote some of a script, which Autoconf does only at the very end.
    pub has_output: bool,
    /// How many made-up calls it began.
    pub made_up_calls: usize,
    /// It asked which m4 it was on.
    pub has_guard: bool,
    /// A bound on the steps that it took.
    pub steps: u64,
}

/// What a run is to look for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    Mistakes,
    /// Only in the text that it reaches.
    Portability,
    Everything,
}

/// Runs the program on `system`.
pub(super) fn follow(world: &World<'_>, system: System, steps: u64, aim: Aim) -> SystemRun {
    let (files, program) = (FileIndex::new(world), world.program);
    let (seeks_mistakes, seeks_notices) = (aim != Aim::Portability, aim != Aim::Mistakes);
    let seeks_unreached = seeks_mistakes && !program.is_autoconf;
    let (mut notices, mut unreached) = (Notices::default(), Unreached::default());
    let (mut names, mut output) = (Names::default(), Output::default());
    let mut progress = program.is_made_up().then(Progress::default);
    let mut checks = Checks::new(seeks_mistakes, program);
    let (mut work, mut lacks_operand) = (0, false);
    let mut tracker = |step: Step<'_>, context: &Context<'_>| {
        let files = &files;
        let scene = Scene { context, files };
        match &step {
            Step::Output { text, .. }
                if seeks_mistakes
                    && output.pieces.len() < MOST_PIECES
                    && output.text.len() < MOST_BYTES =>
            {
                output.append(*text, files);
                return Flow::Continue(());
            }
            Step::Event {
                event: Event::Rule(_) | Event::Builtin(_),
                ..
            }
            | Step::Written { .. }
            | Step::Output { .. } => {
                return Flow::Continue(());
            }
            Step::Event { event, .. } => lacks_operand |= is_missing_operand(*event),
            Step::Quoted { text, .. } => work += 1 + text.bytes().len() as u64 / 32,
            _ => work += 1,
        }
        if seeks_notices {
            notices.step(&step, scene);
        }
        if seeks_unreached {
            unreached.step(&step, scene, &notices.guards);
        }
        if seeks_mistakes {
            names.step(&step, scene);
        }
        if progress
            .as_mut()
            .is_some_and(|it| it.step(&step, scene).is_break())
        {
            // A call that is still open at the end of a made-up one would run to the end of the input.
            if let Step::Comment { .. } = step {
                checks.unfinished(scene);
            }
            return Flow::Break(());
        }
        checks.step(&step, scene)
    };
    // The checks decide at which of Autoconf's errors the run ends.
    let options =
        Vec::from_iter((program.is_autoconf && seeks_mistakes).then(|| Text::from("-Dm4_exit=")));
    let (mut host, m4) = (world.host(), m4(world, system.dialect, steps, &options));
    let exit = (m4.tracker(&mut tracker).abridge_lists().follow_copies()).run(&mut host);
    let mut outcome = LintOutcome {
        exit,
        is_endless: checks.ending() == Ending::Endless,
        lacks_operand,
        effects: host.effects,
    };
    let is_macro = |name: &[u8]| {
        names.macros.contains_key(name)
            || ["AC_", "AM_", "AS_", "AX_"]
                .iter()
                .any(|it| name.starts_with(it.as_bytes()))
    };
    let script = match program.is_autoconf {
        true => Script::of_autoconf(&output, is_macro),
        false => Script::plain(output),
    };
    let mut found = checks.finish(&FinishedRun {
        outcome: &outcome,
        script: &script,
        names: &names,
        files: &files,
    });
    outcome.exit.status = outcome.exit.status.max(found.has_failed.into());
    let (unreached, mut unreached_mistakes) = unreached.finish(system);
    found.warnings.append(&mut unreached_mistakes);
    SystemRun {
        system,
        steps: work + outcome.effects.stdout.len() as u64,
        lacks_generated_file: found.lacks_generated_file && !found.has_failed,
        outcome,
        has_guard: notices.guards.are_used(),
        notices: notices.finish(),
        unreached,
        mistakes: found.warnings,
        unchecked: found.unchecked,
        names,
        has_output: !script.output.text.is_empty(),
        made_up_calls: progress.map_or(0, |it| it.comments),
    }
}

/// Runs the program at full speed, with `options` before its own.
pub(super) fn experiment(
    world: &World<'_>,
    dialect: Dialect,
    steps: u64,
    options: &[Text],
) -> LintOutcome {
    let mut host = world.host();
    LintOutcome {
        exit: m4(world, dialect, steps, options).run(&mut host),
        is_endless: false,
        lacks_operand: false,
        effects: host.effects,
    }
}

/// The program, ready to run.
pub(super) fn m4<'a>(world: &World<'_>, dialect: Dialect, steps: u64, options: &[Text]) -> M4<'a> {
    let mut limits = Limits::default();
    limits.steps = steps;
    (M4::new(dialect).limits(limits).args(options)).args(&world.program.args)
}

pub(super) fn is_missing_operand(event: Event) -> bool {
    event == Event::Quirk("missing-operand")
}
