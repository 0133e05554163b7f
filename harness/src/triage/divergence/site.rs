//! Asks the engine what a program relies on, and where that is written.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::ControlFlow;
use std::rc::Rc;

use bstr::ByteSlice;
use m4check_cases::Invocation;
use m4ref::{Context, Event, Origin, Position, Step};

use crate::run::Engine;
use crate::triage::{CallSite, Place};

/// Something that a run relied on, with the builtin that was running.
pub(super) type Clue = (Event, Option<&'static str>);

/// Where a piece of text is written.
#[derive(Clone)]
pub(super) struct SourcePosition(Origin);

impl SourcePosition {
    /// The key of its file among those of the program, or `None` for standard input.
    pub fn file(&self) -> Option<String> {
        Some(key(&self.0.position.file)).filter(|name| name != "stdin")
    }

    pub fn line(&self) -> u64 {
        self.0.position.line
    }

    pub fn is_on_line_of(&self, other: &Self) -> bool {
        (self.file(), self.line()) == (other.file(), other.line())
    }

    /// Its offset in its file.
    pub fn offset(&self) -> usize {
        self.0.position.offset as usize
    }

    /// The file and line of the call that all the others came from.
    pub fn outermost_call(&self) -> Option<(Option<String>, u64)> {
        let position = &self.0.calls().last()?.position;
        let file = Some(key(&position.file)).filter(|name| name != "stdin");
        Some((file, position.line))
    }

    /// For a report. `rename` gives the name by which the user knows a file.
    pub fn place(&self, rename: &dyn Fn(&str) -> String) -> Place {
        let calls = self.0.calls().map(|call| CallSite {
            name: call.name.to_str_lossy().into(),
            file: rename(&key(&call.position.file)),
            line: call.position.line,
        });
        Place {
            file: rename(&key(&self.0.position.file)),
            line: self.line(),
            calls: calls.collect(),
        }
    }
}

fn key(opened: &[u8]) -> String {
    let opened = opened.to_str_lossy();
    Vec::from_iter(opened.split('/').filter(|part| !matches!(*part, "" | "."))).join("/")
}

/// Each clue that is `wanted`, once for each place at which it is written, in the order of the run.
pub(super) fn clues(
    engine: Engine,
    program: &Invocation,
    wanted: impl Fn(Event) -> bool,
) -> Vec<(Clue, SourcePosition)> {
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    track(engine, program, |step, context| {
        if let Step::Event { event, .. } = step
            && wanted(event)
            && let Some(origin) = context.origin()
            && let Position { file, offset, .. } = &origin.position
            && seen.insert((event, Rc::clone(file), *offset))
        {
            let builtin = context.call().and_then(|call| call.builtin());
            found.push(((event, builtin), SourcePosition(origin)));
        }
    });
    found
}

/// Where the byte at the offset `wanted` of standard output is written.
pub(super) fn of_output(
    engine: Engine,
    program: &Invocation,
    wanted: usize,
) -> Option<SourcePosition> {
    let mut found = None;
    track(engine, program, |step, _| {
        if let Step::Output { offset, text } = step
            && let Some(at) = wanted.checked_sub(offset as usize)
            && at < text.bytes().len()
        {
            found = text.origin(at).map(SourcePosition);
        }
    });
    found
}

/// Where the name is written of each call whose number in the [log](crate::run::call_log) of the run is `wanted`.
pub(super) fn of_calls(
    engine: Engine,
    program: &Invocation,
    wanted: BTreeSet<usize>,
) -> HashMap<usize, SourcePosition> {
    let (mut found, mut number) = (HashMap::new(), 0);
    engine.track(program, &mut |step: Step<'_>, _: &Context<'_>| {
        if let Step::Call { call } = step {
            let origin = wanted.contains(&number).then(|| call.name().origin(0));
            found.extend(
                origin
                    .flatten()
                    .map(|origin| (number, SourcePosition(origin))),
            );
            number += 1;
        }
        match wanted.last().is_some_and(|&last| number <= last) {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        }
    });
    found
}

fn track(engine: Engine, program: &Invocation, mut look: impl FnMut(Step<'_>, &Context<'_>)) {
    engine.track(program, &mut |step: Step<'_>, context: &Context<'_>| {
        look(step, context);
        ControlFlow::Continue(())
    });
}
