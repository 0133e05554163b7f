//! Repeats a mismatch, and reduces it without sliding into another bug.

use std::collections::HashSet;

use itertools::Itertools;
use m4check_cases::Invocation;

use super::evidence::says_no_more;
use crate::judge::{Prediction, Subject, Symptom, Traits};
use crate::program::generator::shape::Shape;
use crate::program::{Budget, Pass, Reduction, is_contained};
use crate::run::{Error, Outcome};

/// How many runs an intermittent mismatch gets to show itself again.
const TRIES: usize = 5;
/// How many of the calls in a reproducer are tried on their own.
const MOST_PARTS: usize = 8;

/// Says whether a failure with this symptom and these traits has been reduced before.
pub(crate) type IsKnown<'a> = &'a dyn Fn(&Symptom, &Traits) -> bool;

/// A program on which the target does not do as predicted.
#[derive(Clone)]
pub(crate) struct Reproducer {
    pub prediction: Prediction,
    pub symptom: Symptom,
    /// The output that brought it up had bytes from nowhere.
    pub is_garbled: bool,
    /// How many runs it may take to see it.
    pub tries: usize,
    /// The traits of its neighbours that passed: the programs that reduction tried and put back.
    pub passing: HashSet<Traits>,
}

impl Reproducer {
    /// One that shows in every run.
    pub fn new(prediction: Prediction, symptom: Symptom) -> Self {
        Self {
            prediction,
            symptom,
            is_garbled: false,
            tries: 1,
            passing: HashSet::new(),
        }
    }

    /// Runs the program again. `None` if there is no prediction, or the mismatch does not come back.
    pub fn repeat(
        subject: &Subject<'_>,
        prediction: Option<Prediction>,
    ) -> Result<Option<Self>, Error> {
        for (attempt, prediction) in (0..TRIES).cartesian_product(&prediction) {
            if let Some(symptom) = subject.compare(prediction)? {
                let mut reproducer = Self::new(prediction.clone(), symptom);
                reproducer.tries = if attempt == 0 { 1 } else { TRIES };
                return Ok(Some(reproducer));
            }
        }
        Ok(None)
    }

    /// Shrinks it, and goes on with a call in it that is wrong by itself. It stops at a program that `is_known`.
    pub fn minimise(
        &mut self,
        subject: &Subject<'_>,
        budget: &mut Budget,
        is_known: IsKnown<'_>,
    ) -> Result<(), Error> {
        self.shrink(subject, budget, is_known)?;
        if let Some(inner) = self.faulty_part(subject)? {
            (self.prediction, self.symptom, self.passing) =
                (inner.prediction, inner.symptom, inner.passing);
            self.shrink(subject, budget, is_known)?;
        }
        Ok(())
    }

    /// A call in it that goes wrong on its own too, if in another way. The rest only passes that on.
    /// A crash or a hang is a bug whatever leads up to it.
    fn faulty_part(&self, subject: &Subject<'_>) -> Result<Option<Self>, Error> {
        let program = self.prediction.program();
        if self.symptom.is_fatal() {
            return Ok(None);
        }
        let calls = Shape::of(&program.stdin).calls;
        for call in calls.into_iter().rev().take(MOST_PARTS) {
            let mut part = program.clone();
            part.stdin.0 = [&program.stdin[call.span], b"\n"].concat();
            let prediction = subject.predict(&part);
            if let Some(prediction) = prediction.filter(|it| !it.traits.has_hazard())
                && part.stdin.len() < program.stdin.len()
                && let Some(symptom) = subject.compare(&prediction)?
            {
                return Ok(Some(Self::new(prediction, symptom)));
            }
        }
        Ok(None)
    }

    /// Each step keeps the symptom and gains no trait: no hazard, no error and no other builtin. After
    /// an error, too, this is still a reproducer.
    pub fn shrink(
        &mut self,
        subject: &Subject<'_>,
        budget: &mut Budget,
        is_known: IsKnown<'_>,
    ) -> Result<(), Error> {
        let mut program = self.prediction.program().clone();
        let subject = subject
            .expecting(&self.symptom)
            .held_to(subject.oracle.for_pieces_of(&program));
        // An m4 that stops with an error does so for many reasons, which its messages tell apart.
        let is_refusal = self.symptom == Symptom::Status;
        let refusal = is_refusal
            .then(|| subject.run(&self.prediction))
            .transpose()?;
        let refusal = refusal.filter(|outcome| !outcome.succeeded());
        let mut test = |candidate: &Invocation, budget: &mut Budget| {
            if is_known(&self.symptom, &self.prediction.traits) {
                return Ok(false);
            }
            let prediction = subject.predict(candidate);
            let Some(prediction) =
                prediction.filter(|it| it.traits.is_no_wider_than(&self.prediction.traits))
            else {
                return Ok(false);
            };
            for _ in 0..self.tries {
                let outcome = subject.run(&prediction)?;
                let symptom = subject.symptom(&prediction, &outcome);
                budget.charge(candidate, symptom == Some(Symptom::Hang));
                let is_alike = |first: &Outcome| says_no_more(&outcome, first, candidate);
                if symptom.as_ref() == Some(&self.symptom) && refusal.as_ref().is_none_or(is_alike)
                {
                    self.prediction = prediction;
                    return Ok(true);
                } else if symptom.is_none() {
                    self.passing.insert(prediction.traits.clone());
                }
            }
            Ok(false)
        };
        let reduction = Reduction {
            passes: &[Pass::Cut, Pass::Substitute],
            admits: is_contained,
            evaluate: &|text| subject.oracle.evaluate(text),
        };
        reduction.run(&mut program, budget, &mut test).map(drop)
    }
}
