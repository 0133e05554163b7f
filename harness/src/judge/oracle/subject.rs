//! A target paired with an oracle: something to run programs on, and to hold against predictions.

use std::time::Duration;

use m4check_cases::Invocation;

use super::{Oracle, Prediction, Ruling, Symptom};
use crate::judge::distortion::{Distortion, repair};
use crate::program::UTF8_LOCALE;
use crate::run::{Error, Outcome, Runner, Target, reference};
use crate::system::threads;

/// A target, with the means to run it and the oracle that is set to match it.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub runner: &'a Runner,
    pub target: &'a Target,
    /// What is undone in each outcome before it is judged.
    pub distortions: &'a [Distortion],
    pub oracle: Oracle,
    /// How long to wait for a run. A hang is believed only after [`Self::confirm`].
    pub patience: Duration,
}

impl<'a> Subject<'a> {
    /// One that waits for each run as long as the runner does.
    pub fn new(
        runner: &'a Runner,
        target: &'a Target,
        distortions: &'a [Distortion],
        oracle: Oracle,
    ) -> Self {
        let patience = runner.settings().timeout;
        Self {
            runner,
            target,
            distortions,
            oracle,
            patience,
        }
    }

    /// The prediction for `program`, in this machine's UTF-8 locale if it wants one.
    pub fn predict(&self, program: &Invocation) -> Option<Prediction> {
        if program.env.get("LC_ALL") != Some(&UTF8_LOCALE.into()) {
            return self.oracle.predict(program);
        }
        let (mut local, locale) = (program.clone(), self.runner.utf8_locale()?);
        local.env.insert("LC_ALL".into(), locale.into());
        self.oracle.predict(&local)
    }

    /// The predictions for those of `programs` that have one, made by all the jobs together.
    pub fn predict_all(&self, programs: &[Invocation]) -> Vec<Prediction> {
        let jobs = self.runner.settings().jobs;
        let predictions = threads::map(jobs, programs, |program| self.predict(program));
        predictions.into_iter().flatten().collect()
    }

    /// Taking a prediction, and not a program, keeps from the target whatever the oracle refused.
    pub fn run(&self, prediction: &Prediction) -> Result<Outcome, Error> {
        let outcome = (self.runner).run_once(self.target, prediction.program(), self.patience)?;
        Ok(repair(self.distortions, outcome, &prediction.run.outcome))
    }

    /// A run that, if it is late, is repeated alone and with more time.
    pub fn confirm(&self, prediction: &Prediction) -> Result<Outcome, Error> {
        let outcome = self.runner.run(self.target, prediction.program())?;
        Ok(repair(self.distortions, outcome, &prediction.run.outcome))
    }

    /// Runs an input that was not generated, and so needs no leave from the oracle.
    pub fn run_trusted(&self, input: &Invocation) -> Result<Outcome, Error> {
        let outcome = self.runner.run(self.target, input)?;
        let model = reference::run(self.oracle.dialect, input).outcome;
        Ok(repair(self.distortions, outcome, &model))
    }

    pub fn symptom(&self, prediction: &Prediction, outcome: &Outcome) -> Option<Symptom> {
        self.oracle
            .shortfall(&prediction.case, outcome, &self.target.names())
    }

    /// With the oracle set to do just what the standard says.
    pub fn strict(self) -> Self {
        self.held_to(self.oracle.strict())
    }

    pub fn held_to(self, oracle: Oracle) -> Self {
        Self { oracle, ..self }
    }

    /// What the standard makes of `outcome`. `strict` is the prediction of [`Self::strict`].
    pub fn ruling(&self, strict: &Prediction, outcome: &Outcome) -> Ruling {
        self.oracle.ruling(strict, outcome, &self.target.names())
    }

    /// Runs the program, and says how the target fell short, if it did.
    pub fn compare(&self, prediction: &Prediction) -> Result<Option<Symptom>, Error> {
        Ok(self.symptom(prediction, &self.run(prediction)?))
    }

    /// With less patience if `symptom` is a hang, as many runs are then likely to hang.
    pub fn expecting(mut self, symptom: &Symptom) -> Self {
        if *symptom == Symptom::Hang {
            self.patience = self.runner.settings().timeout / 8;
        }
        self
    }
}
