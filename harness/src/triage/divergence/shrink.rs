//! From a whole run to a reproducer that stands alone, and to the line that is to blame.

use std::collections::HashSet;

use indicatif::ProgressBar;
use m4check_cases::Invocation;
use m4ref::Event;

use super::disarm::{Disarmer, is_disarmed};
use super::site::{Clue, Locator, Site};
use super::trial::{Evidence, Symptom, Trial};
use crate::program::reduce::{self, Budget, flattened, reduce_in_place};
use crate::run::target::Error;

/// A program is followed by the engine, and then cut into tokens, once it has no more than this of text.
const SMALL: usize = 20_000;
/// Builtins that almost any reproducer needs, whatever it shows.
const SCAFFOLDING: [&str; 8] = [
    "define",
    "pushdef",
    "defn",
    "dnl",
    "divert",
    "include",
    "changequote",
    "changecom",
];

/// Why reduction stopped before it was through.
pub(super) enum Stop {
    BudgetSpent,
    Failed(Error),
}

/// A reduction, which has something to show at every moment.
pub(super) struct Shrinker<'a> {
    pub trial: &'a Trial<'a>,
    pub disarmer: Disarmer,
    pub budget: Budget,
    pub progress: ProgressBar,
    /// The smallest program that still has everything at its own file and line, in its own spelling.
    pub in_place: Invocation,
    /// The smallest of all.
    pub best: Evidence,
}

impl Shrinker<'_> {
    pub fn run(&mut self) -> Result<(), Stop> {
        self.shrink_in_place()?;
        if text_size(&self.in_place) > SMALL {
            return Ok(());
        }
        // Cutting a program up makes new ways to differ, which the user's program did not have.
        let hazards = |locator: Locator, it: &Invocation| {
            HashSet::<Clue>::from_iter(
                locator
                    .clues(it, is_hazard)
                    .into_iter()
                    .map(|(clue, _)| clue),
            )
        };
        let (trial, locator) = (self.trial, self.locator());
        let known = hazards(locator, &self.best.program);
        let mut program = self.best.program.clone();
        let mut test = |it: &Invocation| self.offer(it, || hazards(locator, it).is_subset(&known));
        for candidate in flattened(&program) {
            if test(&candidate)? {
                program = candidate;
                break;
            }
        }
        reduce::reduce_within(
            &mut program,
            is_disarmed,
            &|text| trial.evaluate(text),
            &mut test,
        )
    }

    fn shrink_in_place(&mut self) -> Result<(), Stop> {
        let (locator, disarmer) = (self.locator(), self.disarmer);
        let hazards = |it: &Invocation| {
            let clues = locator.clues(it, is_hazard).into_iter();
            HashSet::<_>::from_iter(clues.map(|(clue, site)| (clue, site.file(), site.line())))
        };
        let mut program = self.in_place.clone();
        let known = hazards(&program);
        let result = reduce_in_place(&mut program, &mut |it| {
            // Following a long program is slow, and a cut that coarse seldom makes a new difference.
            self.offer(&disarmer.apply(it), || {
                text_size(it) > 10 * SMALL || hazards(it).is_subset(&known)
            })
        });
        self.in_place = program;
        result
    }

    /// Keeps `candidate` if the target departs on it as before, and it `is_alike` in what it relies on.
    fn offer(
        &mut self,
        candidate: &Invocation,
        is_alike: impl FnOnce() -> bool,
    ) -> Result<bool, Stop> {
        if self.budget.is_spent() {
            return Err(Stop::BudgetSpent);
        }
        let evidence = self.trial.run(candidate, false).map_err(Stop::Failed)?;
        let has_hung = (evidence.as_ref()).is_some_and(|it| it.symptom == Symptom::Hang);
        self.budget.charge(candidate, has_hung);
        let kept = evidence.filter(|it| it.symptom == self.best.symptom && is_alike());
        let Some(evidence) = kept else {
            return Ok(false);
        };
        (self.progress).set_message(format!("reducing: {} bytes are left", text_size(candidate)));
        self.best = evidence;
        Ok(true)
    }

    pub fn locator(&self) -> Locator {
        Locator {
            dialect: self.trial.dialect,
            limits: self.trial.limits,
        }
    }

    /// Whether the reproducer is small enough for what it relies on to point at the cause.
    pub fn is_small(&self) -> bool {
        is_small(&self.best.program)
    }

    /// Where the first byte of output is written that the target does not give.
    pub fn parting(&self) -> Option<Site> {
        let program = self.disarmer.apply(&self.in_place);
        let evidence = match program == self.best.program {
            true => self.best.clone(),
            false => self.trial.run(&program, false).ok()??,
        };
        let offset = self
            .trial
            .view
            .parting(&evidence.expected, &evidence.actual)?;
        self.locator().output(&self.in_place, offset)
    }

    /// Where the user's program does what the reproducer does. The most telling thing that it does is to
    /// read one of `quirks`, then to raise a hazard, and then to call a builtin.
    pub fn culprit(&self, quirks: &[&str]) -> Option<(Clue, Site)> {
        let weight = |event| match event {
            Event::Quirk(name) if quirks.contains(&name) => 3,
            Event::Hazard(_) => 2,
            Event::Builtin(name) if !SCAFFOLDING.contains(&name) => 1,
            _ => 0,
        };
        let clues = |it| {
            self.locator()
                .clues(it, |event| weight(event) > 0)
                .into_iter()
        };
        let shown = HashSet::<Clue>::from_iter(clues(&self.best.program).map(|(clue, _)| clue));
        let shared = clues(&self.in_place).filter(|(clue, _)| shown.contains(clue));
        shared.max_by_key(|((event, _), _)| weight(*event))
    }
}

pub(super) fn is_small(program: &Invocation) -> bool {
    reduce::size(program) <= SMALL / 10
}

fn is_hazard(event: Event) -> bool {
    matches!(event, Event::Hazard(_))
}

/// The size of a program that was reduced in place, without the newlines that keep its lines in place.
fn text_size(program: &Invocation) -> usize {
    let newlines = crate::program::generator::sources(program)
        .map(|it| memchr::memchr_iter(b'\n', it).count());
    reduce::size(program) - newlines.sum::<usize>()
}
