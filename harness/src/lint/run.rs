//! One run of a program on one system, followed step by step.

use m4check_cases::Text;
use m4ref::{Context, Dialect, Event, Limits, M4, Step};

use super::host::World;
use super::mistakes::Checks;
use super::outcome::LintOutcome;
use super::portability::{Notice, Notices};
use super::scene::{FileIndex, Flow, Scene};
use super::unreached::Unreached;
use super::{System, Warning};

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
    let files = FileIndex::new(world);
    let (seeks_mistakes, seeks_notices) = (aim != Aim::Portability, aim != Aim::Mistakes);
    let seeks_unreached = seeks_mistakes && !world.program.is_autoconf;
    let (mut notices, mut unreached) = (Notices::default(), Unreached::default());
    let mut checks = Checks::new(seeks_mistakes);
    let (mut work, mut lacks_operand, mut is_endless) = (0, false, false);
    let mut tracker = |step: Step<'_>, context: &Context<'_>| {
        let files = &files;
        let scene = Scene { context, files };
        match &step {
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
        let flow = checks.step(&step, scene);
        is_endless |= flow.is_break();
        flow
    };
    let mut host = world.host();
    let exit = (m4(world, system.dialect, steps, &[]).tracker(&mut tracker)).run(&mut host);
    let outcome = LintOutcome {
        exit,
        is_endless,
        lacks_operand,
        effects: host.effects,
    };
    let (unreached, mut unreached_mistakes) = unreached.finish(system);
    let mut mistakes = checks.finish(&outcome);
    mistakes.append(&mut unreached_mistakes);
    SystemRun {
        system,
        steps: work + outcome.effects.stdout.len() as u64,
        outcome,
        has_guard: notices.guards.are_used(),
        notices: notices.finish(),
        unreached,
        mistakes,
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
