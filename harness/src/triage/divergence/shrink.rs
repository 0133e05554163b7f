//! From a whole run to a reproducer that stands alone, and to the line that is to blame.

use std::collections::HashSet;

use indicatif::ProgressBar;
use m4check_cases::{Invocation, Standard};
use m4ref::Event;

use super::disarm::{Disarmer, is_disarmed};
use super::site::{self, Clue, SourcePosition};
use super::trial::Trial;
use crate::judge::{Ruling, Symptom, lacks_final_newline};
use crate::program::{Budget, Pass, Reduction, reduce};
use crate::run::Error;
use crate::triage::Evidence;
use crate::triage::cause::CauseFinder;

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

/// A reduction, which has something to show at every moment.
pub(super) struct Shrinker<'a> {
    pub trial: &'a Trial<'a>,
    pub finder: &'a CauseFinder<'a>,
    /// Once a reproducer breaks this standard, every smaller one has to.
    pub standard: Standard,
    pub disarmer: Disarmer,
    pub budget: Budget,
    pub progress: ProgressBar,
    /// The smallest program that still has everything at its own file and line, in its own spelling.
    pub in_place: Invocation,
    /// The smallest of all.
    pub best: Evidence,
}

impl Shrinker<'_> {
    /// Says whether it finished before the budget was spent.
    pub fn run(&mut self) -> Result<bool, Error> {
        let (engine, disarmer) = (self.trial.engine, self.disarmer);
        let hazards = |it: &Invocation| site::clues(engine, it, is_hazard).into_iter();
        let placed = |it: &Invocation| {
            HashSet::<_>::from_iter(
                hazards(it).map(|(clue, site)| (clue, site.file(), site.line())),
            )
        };
        let mut program = self.in_place.clone();
        let known = placed(&program);
        // Following a long program is slow, and a cut that coarse seldom makes a new difference.
        let is_alike = |it: &Invocation| text_size(it) > 10 * SMALL || placed(it).is_subset(&known);
        let is_finished = self.reduce(
            &[Pass::InPlace],
            &mut program,
            |it| disarmer.apply(it),
            is_alike,
        );
        self.in_place = program;
        if !matches!(is_finished, Ok(true)) || text_size(&self.in_place) > SMALL {
            return is_finished;
        }
        // Cutting a program up makes new ways to differ, which the user's program did not have.
        let kinds = |it: &Invocation| HashSet::<Clue>::from_iter(hazards(it).map(|(clue, _)| clue));
        let mut program = self.best.program.clone();
        let known = kinds(&program);
        // POSIX defines nothing for input whose last line is incomplete.
        let may_lose_newline = lacks_final_newline(&program);
        let is_alike = |it: &Invocation| {
            (may_lose_newline || !lacks_final_newline(it)) && kinds(it).is_subset(&known)
        };
        self.reduce(
            &[Pass::Flatten, Pass::Cut],
            &mut program,
            Clone::clone,
            is_alike,
        )
    }

    /// Keeps each candidate that `is_alike` in what it relies on, if the target differs as before on its
    /// `runnable` form.
    fn reduce(
        &mut self,
        passes: &[Pass],
        program: &mut Invocation,
        runnable: impl Fn(&Invocation) -> Invocation,
        is_alike: impl Fn(&Invocation) -> bool,
    ) -> Result<bool, Error> {
        let reduction = Reduction {
            passes,
            admits: is_disarmed,
            evaluate: &|text| self.trial.engine.expand(text),
        };
        let is_violation =
            |it: &Evidence| ruling(self.finder, it, self.standard) == Some(Ruling::Breaks);
        reduction.run(program, &mut self.budget, &mut |candidate, budget| {
            let evidence = self.trial.run(&runnable(candidate), false)?;
            budget.charge(
                candidate,
                (evidence.as_ref()).is_some_and(|it| it.symptom == Symptom::Hang),
            );
            let kept = evidence.filter(|it| it.symptom == self.best.symptom && is_alike(candidate));
            let Some(evidence) = kept.filter(|it| is_violation(it) || !is_violation(&self.best))
            else {
                return Ok(false);
            };
            (self.progress)
                .set_message(format!("reducing: {} bytes are left", text_size(candidate)));
            self.best = evidence;
            Ok(true)
        })
    }

    /// Whether the reproducer is small enough for what it relies on to point at the cause.
    pub fn is_small(&self) -> bool {
        is_small(&self.best.program)
    }

    /// Where the first byte of output is written that the target does not give.
    pub fn parting(&self) -> Option<SourcePosition> {
        let program = self.disarmer.apply(&self.in_place);
        let evidence = match program == self.best.program {
            true => self.best.clone(),
            false => self.trial.run(&program, false).ok()??,
        };
        let offset = evidence.first_difference(self.trial.policy)?;
        site::of_output(self.trial.engine, &self.in_place, offset)
    }

    /// Where the user's program does what the reproducer does. The most telling thing that it does is to
    /// read one of `quirks`, then to raise a hazard, and then to call a builtin.
    pub fn culprit(&self, quirks: &[&str]) -> Option<(Clue, SourcePosition)> {
        let weight = |event| match event {
            Event::Quirk(name) if quirks.contains(&name) => 3,
            Event::Hazard(_) => 2,
            Event::Builtin(name) if !SCAFFOLDING.contains(&name) => 1,
            _ => 0,
        };
        let clues = |it| site::clues(self.trial.engine, it, |event| weight(event) > 0).into_iter();
        let shown = HashSet::<Clue>::from_iter(clues(&self.best.program).map(|(clue, _)| clue));
        let shared = clues(&self.in_place).filter(|(clue, _)| shown.contains(clue));
        shared.max_by_key(|((event, _), _)| weight(*event))
    }
}

/// What `standard` makes of `evidence`. A long program relies on so much that the answer would not be about the difference.
pub(super) fn ruling(
    finder: &CauseFinder<'_>,
    evidence: &Evidence,
    standard: Standard,
) -> Option<Ruling> {
    is_small(&evidence.program).then(|| finder.ruling(evidence, standard))?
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
