//! From a whole run to a reproducer that stands alone, and to the line that is to blame.

use std::collections::HashSet;

use indicatif::ProgressBar;
use m4check_cases::{Invocation, Standard};
use m4ref::Event;

use super::shell_free::is_shell_free;
use super::site::{self, Clue, SourcePosition};
use super::trial::Trial;
use crate::judge::{Ruling, Symptom, lacks_final_newline};
use crate::program::{Budget, Pass, Reduction, arguments, size, sources};
use crate::run::Error;
use crate::triage::cause::{CauseFinder, SCAFFOLDING};
use crate::triage::{Blame, Evidence};

/// A program is followed by the engine, and then cut into tokens, once it has no more than this of text.
const SMALL: usize = 20_000;

/// A reduction, which has something to show at every moment.
pub(super) struct Shrinker<'a> {
    pub trial: &'a Trial<'a>,
    /// Once a reproducer breaks this standard, every smaller one has to.
    pub standard: Standard,
    /// The smallest program that still has everything at its own file and line, in its own spelling.
    pub in_place: Invocation,
    /// The smallest of all.
    pub best: Evidence,
    /// A hang may give way to a wrong result. A loop that never ends is mostly due to one, which says more and takes less time.
    pub may_lose_hang: bool,
}

impl Shrinker<'_> {
    /// Says whether it finished before the budget was spent.
    pub fn run(&mut self, budget: &mut Budget, progress: &ProgressBar) -> Result<bool, Error> {
        let hazards = |it: &Invocation| site::clues(self.trial.engine, it, is_hazard).into_iter();
        let mut reduce = |passes,
                          program: &mut _,
                          best: &mut Evidence,
                          is_alike: &dyn Fn(&Invocation) -> bool| {
            let ruling = |it: &Evidence| ruling(self.trial.matchup.finder, it, self.standard);
            let is_violation = |it: &Evidence| ruling(it) == Some(Ruling::Breaks);
            let evaluate = &|text: &[u8]| self.trial.engine.expand(text);
            let reduction = Reduction {
                passes,
                admits: is_shell_free,
                evaluate,
            };
            // A candidate is kept if the target differs on it as before, and it is alike in what it relies on.
            reduction.run(program, budget, &mut |candidate, budget| {
                let evidence = self.trial.run(candidate, false)?;
                let has_hung = evidence.iter().any(|it| it.symptom == Symptom::Hang);
                budget.charge(candidate, has_hung);
                let may_end = self.may_lose_hang && best.symptom == Symptom::Hang;
                let is_like =
                    |it: &Evidence| it.is_like(best) || (may_end && !it.symptom.is_fatal());
                let kept = evidence.filter(|it| is_like(it) && is_alike(candidate));
                let kept = kept.filter(|it| is_violation(it) || !is_violation(best));
                if kept.is_some() {
                    progress.set_message(format!("reducing: {} bytes left", text_size(candidate)));
                }
                Ok(kept.map(|it| *best = it).is_some())
            })
        };
        let placed =
            |it: &Invocation| hazards(it).map(|(clue, site)| (clue, site.file(), site.line()));
        let known = HashSet::<_>::from_iter(placed(&self.in_place));
        // Following a long program is slow, and a cut that coarse seldom makes a new difference.
        let is_alike = |it: &Invocation| {
            text_size(it) > 10 * SMALL || placed(it).all(|it| known.contains(&it))
        };
        let is_finished = reduce(
            &[Pass::InPlace],
            &mut self.in_place,
            &mut self.best,
            &is_alike,
        )?;
        if !is_finished || text_size(&self.in_place) > SMALL {
            return Ok(is_finished);
        }

        // Cutting a program up makes new ways to differ, which the user's program did not have.
        let mut program = self.best.program.clone();
        let known = HashSet::<Clue>::from_iter(hazards(&program).map(|(clue, _)| clue));
        // POSIX defines nothing for input whose last line is incomplete.
        let may_lose_newline = lacks_final_newline(&program);
        let spellings = |it: &Invocation| {
            Vec::from_iter(arguments::parse(&it.args).into_iter().map(|it| it.spelling))
        };
        let options = spellings(&program);
        let is_alike = |it: &Invocation| {
            (may_lose_newline || !lacks_final_newline(it))
                && spellings(it)
                    .iter()
                    .all(|spelling| options.contains(spelling))
                && hazards(it).all(|(clue, _)| known.contains(&clue))
        };
        reduce(
            &[Pass::Flatten, Pass::Cut],
            &mut program,
            &mut self.best,
            &is_alike,
        )
    }

    /// Where the first byte of output is written that the target does not give.
    pub fn parting(&self) -> Option<SourcePosition> {
        let evidence = self.trial.run(&self.in_place, false).ok()??;
        let offset = evidence.first_difference(self.trial.matchup.policy)?;
        site::of_output(self.trial.engine, &self.in_place, offset)
    }

    /// Where the user's program does what the reproducer does. The most telling thing that it does is to
    /// read the quirk that has the `blame`, then to raise a hazard, and then to call a builtin. A long one does too much to tell.
    pub fn culprit(&self, blame: Option<&Blame>) -> Option<(Clue, SourcePosition)> {
        is_small(&self.best.program).then_some(())?;
        let weight = |event| match event {
            Event::Quirk(name) if matches!(blame, Some(Blame::Quirk(it)) if it.quirk.name == name) => {
                3
            }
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
    size(program) <= SMALL / 10
}

fn is_hazard(event: Event) -> bool {
    matches!(event, Event::Hazard(_))
}

/// The size of a program that was reduced in place, without the newlines that keep its lines in place.
fn text_size(program: &Invocation) -> usize {
    let newlines = sources(program).map(|it| memchr::memchr_iter(b'\n', it).count());
    size(program) - newlines.sum::<usize>()
}
