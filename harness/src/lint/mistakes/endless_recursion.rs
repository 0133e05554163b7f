//! A macro calls itself for ever.
//!
//! A loop is recursion too, so depth proves nothing. Now and then the calls that led to the current one
//! are searched for a place that repeats. From one call at that place to the next is a *round*, and the
//! recursion is endless if round after round makes the same calls, and nothing in them can ever change:
//! there is no test, or the tests compare the same texts, a number with a word, or numbers that move apart.

use std::hash::{DefaultHasher, Hash, Hasher};

use itertools::Itertools;
use m4ref::TrackedCall;

use super::{Check, Ending, FinishedRun, Found, NewCheck, Token};
use crate::lint::scene::Scene;
use crate::lint::warning::excerpt;
use crate::lint::{MacroCall, Mistake, Span, Warning};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "endless-recursion",
    summary: "a macro calls itself for ever",
    why: "the text of a macro is read again, so its own name in it is another call. So is one in an \
          unquoted branch of ifelse, which is expanded before the test",
    advice: "quote the name once more; in a loop, quote the branches and see that the test is met",
    bad: "define(`CHECK', `echo now in CHECK')dnl\nCHECK\n",
    good: "define(`CHECK', `echo now in `CHECK'')dnl\nCHECK\n",
    is_error: true,
    explains: &[],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(EndlessRecursion::default());

/// How many rounds in a row prove it, if they have no test, and if they have.
const UNTESTED_ROUNDS: usize = 8;
const TESTED_ROUNDS: usize = 500;
/// The most calls from one search to the next, and in a round.
const PATIENCE: u64 = 8192;

#[derive(Default)]
struct EndlessRecursion {
    calls: u64,
    next_search: u64,
    cycle: Option<Cycle>,
}

struct Cycle {
    /// The name of the call that starts each round.
    place: Span,
    warning: Warning,
    last: Round,
    current: Round,
    /// For how many rounds in a row nothing has changed for the better.
    rounds: usize,
}

/// What an `ifelse` compared: a hash of both texts, and how far apart they are as numbers.
type Operands = (u64, Option<u64>);

#[derive(Default)]
struct Round {
    calls: u64,
    /// The names that were called, and the same with their arguments.
    names: DefaultHasher,
    arguments: DefaultHasher,
    comparisons: Vec<Operands>,
    /// It did something that may decide whether there is another round, other than to compare.
    is_opaque: bool,
    /// How many more definitions it popped than it pushed.
    popped: isize,
}

impl Check for EndlessRecursion {
    fn follows_libraries(&self) -> bool {
        true
    }

    fn fresh(&mut self, _: &Token<'_>, _: Scene<'_>, _: &mut Found) {
        self.cycle = None;
    }

    fn abridged_call(&mut self) {
        self.cycle = None;
    }

    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        found: &mut Found,
    ) {
        self.calls += 1;
        if let Some(cycle) = &mut self.cycle {
            if name == Some(&cycle.place) && cycle.end_round() {
                found.push(cycle.warning.clone());
                found.ending = Ending::Endless;
            }
            cycle.current.add(call, scene);
            if cycle.current.calls > PATIENCE {
                self.cycle = None;
            }
        }
        if self.calls >= self.next_search && self.cycle.as_ref().is_none_or(|it| it.rounds == 0) {
            self.next_search = self.calls + self.calls.min(PATIENCE / 8);
            let is_new = |next: &Cycle| self.cycle.as_ref().is_none_or(|it| it.place != next.place);
            if let Some(next) = Cycle::find(call, scene).filter(is_new) {
                self.cycle = Some(next);
            }
        }
    }

    fn finish(&mut self, run: &FinishedRun<'_>, found: &mut Found) {
        if let Some(cycle) = self
            .cycle
            .take()
            .filter(|_| run.outcome.exit.limit.is_some())
        {
            let summary =
                (cycle.warning.summary).replace("for ever", "until the run passes a limit");
            found.push(cycle.warning.saying(summary));
        }
    }
}

impl Cycle {
    /// The recursion in the user's own text that led to `call`, if there is one.
    fn find(call: TrackedCall<'_>, scene: Scene<'_>) -> Option<Self> {
        let origin = call.name().origin(0)?;
        let site = |it: &m4ref::Expansion| {
            let (name, span) = (it.name[..].into(), scene.at(&it.position, it.name.len())?);
            Some(MacroCall { name, span }).filter(|it| !it.span.file.is_installed)
        };
        let chain = Vec::from_iter(origin.calls().filter_map(site));
        let counts = chain.iter().counts_by(|call| &call.span);
        let most = counts.values().copied().max().filter(|&most| most >= 3)?;
        // The cycle is closed by a call of the macro through which it was entered.
        let repeats = |call: &&MacroCall| counts[&call.span] + 1 >= most;
        let repeated = chain.iter().filter(repeats);
        let mut entries = chain.iter().rev();
        let closing =
            entries.find_map(|entry| repeated.clone().find(|it| it.name == entry.name))?;
        let round = chain
            .split(|it| it.span == closing.span)
            .nth(1)?
            .iter()
            .rev();
        let names = [closing].into_iter().chain(round).chain([closing]);
        let names = names.map(|call| excerpt(&call.name)).join(" -> ");
        let mut calls = scene.calls(call.name());
        calls.retain(|call| counts.get(&call.span).is_some_and(|&count| count == 1));
        let warning = (MISTAKE.at(closing.span.clone(), &closing.name)).reached_by(calls);
        Some(Self {
            place: closing.span.clone(),
            warning: warning.saying(format!("this macro calls itself for ever: {names}")),
            last: Round::default(),
            current: Round::default(),
            rounds: 0,
        })
    }

    /// Says whether the recursion is now known to be endless.
    fn end_round(&mut self) -> bool {
        let before = std::mem::replace(&mut self.last, std::mem::take(&mut self.current));
        let now = &self.last;
        let is_repeat = now.arguments.finish() == before.arguments.finish() && now.popped <= 0;
        let never_meet = |(now, before): (&Operands, &Operands)| {
            now.0 == before.0 || before.1.is_some() && now.1 > before.1
        };
        let mut pairs = now.comparisons.iter().zip(&before.comparisons);
        let diverges = !now.is_opaque && pairs.all(never_meet);
        let is_stuck = now.names.finish() == before.names.finish() && (is_repeat || diverges);
        self.rounds = if is_stuck { self.rounds + 1 } else { 0 };
        let is_untested = !now.is_opaque && now.comparisons.is_empty();
        self.rounds >= TESTED_ROUNDS || (is_untested && self.rounds >= UNTESTED_ROUNDS)
    }
}

impl Round {
    fn add(&mut self, call: TrackedCall<'_>, scene: Scene<'_>) {
        let argument = |nth| call.argument(nth).bytes();
        self.calls += 1;
        argument(0).hash(&mut self.names);
        (0..=call.count()).for_each(|nth| argument(nth).hash(&mut self.arguments));
        // A name that is pieced together or passed in can choose the next call.
        let is_spelt_out = (scene.start(call.name())).is_some_and(|it| it.text() == argument(0));
        let origin = call.name().origin(0);
        origin.map(|it| it.position.offset).hash(&mut self.names);
        self.is_opaque |= !is_spelt_out;
        match call.builtin() {
            None | Some("decr" | "dnl" | "errprint" | "incr") => {}
            Some("eval") => {
                self.is_opaque |= argument(1).iter().any(|it| b"<>=!%&|/^".contains(it))
            }
            Some("ifelse") => {
                for nth in (1..call.count().saturating_sub(1)).step_by(3) {
                    self.compare(argument(nth), argument(nth + 1));
                }
            }
            Some("esyscmd" | "include" | "sinclude" | "syscmd") => self.popped = isize::MAX / 2,
            Some(other) => {
                self.popped += isize::from(other == "popdef") - isize::from(other == "pushdef");
                self.is_opaque = true;
            }
        }
        self.is_opaque |= self.popped > 0;
    }

    fn compare(&mut self, one: &[u8], other: &[u8]) {
        let number = |text| str::from_utf8(text).ok()?.trim().parse::<i64>().ok();
        let distance = number(one).zip(number(other)).map(|(a, b)| a.abs_diff(b));
        let mut texts = DefaultHasher::new();
        match (number(one), number(other)) {
            // No number is ever equal to a text that is none.
            (Some(_), None) => other.hash(&mut texts),
            (None, Some(_)) => one.hash(&mut texts),
            _ => (one, other).hash(&mut texts),
        }
        self.comparisons.push((texts.finish(), distance));
    }
}
