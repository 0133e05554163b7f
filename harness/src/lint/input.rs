//! What `diff` needs to know of a program that only a run can tell.

use anyhow::{Result, bail};
use m4ref::{Context, Dialect, Place, Step};

use super::host::World;
use super::outcome::LintOutcome;
use super::run::{STEPS, is_missing_operand};
use super::scene::{FileIndex, Flow, Scene};
use super::{Permissions, Program, Span, System, Warning, encoding_check, run};

/// The files that a program reads.
pub struct ProgramFiles<'p> {
    world: World<'p>,
}

impl<'p> ProgramFiles<'p> {
    /// Reads the input of `program`. It is an error if some is missing, or if there is none.
    pub fn read(program: &'p Program) -> Result<Self> {
        let world = World::new(program, Permissions::default());
        let mut outcome = first_steps(&world, Dialect::gnu());
        // The options may be those of another m4.
        for system in System::all() {
            if world.files().is_empty() && !outcome.lacks_operand {
                let other = first_steps(&world, system.dialect);
                outcome = if world.files().is_empty() {
                    outcome
                } else {
                    other
                };
            }
        }
        check(&world, &outcome)?;
        Ok(Self { world })
    }

    /// All of standard input, if the program reads any.
    pub fn stdin(&self) -> Vec<u8> {
        (self.world.stdin().map(|file| file.bytes.clone())).unwrap_or_default()
    }

    /// What is wrong with the way in which the files were saved.
    pub fn warnings(&self) -> Vec<Warning> {
        self.world
            .files()
            .iter()
            .flat_map(encoding_check::check)
            .collect()
    }

    /// Where the last byte of `output` was written, if the output of `dialect` starts with `output`.
    pub fn writer_of(&self, dialect: Dialect, output: &[u8]) -> Option<Span> {
        let (files, last) = (&FileIndex::new(&self.world), output.len().checked_sub(1)?);
        let mut span = None;
        let mut tracker = |step: Step<'_>, context: &Context<'_>| {
            if let Step::Output { offset, text } = step {
                let (bytes, rest) = (
                    text.bytes(),
                    output.get(offset as usize..).unwrap_or_default(),
                );
                if bytes.iter().zip(rest).any(|(a, b)| a != b) || rest.is_empty() {
                    return Flow::Break(());
                } else if bytes.len() >= rest.len() {
                    let at = last - offset as usize;
                    span = Scene { context, files }.start(text.slice(at..at + 1));
                    return Flow::Break(());
                }
            }
            Flow::Continue(())
        };
        let m4 = run::m4(&self.world, dialect, STEPS, &[]);
        m4.tracker(&mut tracker).run(&mut self.world.host());
        span
    }
}

fn first_steps(world: &World<'_>, dialect: Dialect) -> LintOutcome {
    let mut lacks_operand = false;
    let mut observer = |event, _: Place<'_>| lacks_operand |= is_missing_operand(event);
    let mut host = world.host();
    let exit = (run::m4(world, dialect, STEPS, &[]).observer(&mut observer)).run(&mut host);
    LintOutcome {
        exit,
        is_endless: false,
        lacks_operand,
        effects: host.effects,
    }
}

/// A verdict on input that was never read would be a false one.
pub(super) fn check(world: &World<'_>, outcome: &LintOutcome) -> Result<()> {
    let said = String::from_utf8_lossy(outcome.effects.stderr.trim_ascii_end());
    let (files, program) = (world.files(), world.program);
    let is_empty = world.stdin().is_some_and(|stdin| stdin.bytes.is_empty());
    if outcome.lacks_operand {
        bail!("a file of the program cannot be read\n{said}");
    } else if files.iter().all(|file| !program.names(&file.name)) {
        match outcome.succeeded() {
            true => bail!("with these options m4 reads no program"),
            false if files.is_empty() => bail!("m4 stops before it reads the program\n{said}"),
            false => {}
        }
    } else if program.operands.is_empty() && is_empty {
        bail!("no file is named and standard input is empty; put the program's files after --");
    }
    Ok(())
}
