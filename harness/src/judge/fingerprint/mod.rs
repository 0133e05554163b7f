//! Learns the dialect of a target from its answers to the probes of the `dialect` suite.
//!
//! An answer that fits no known value is kept as it is, and never taken for the nearest one.

mod account;
mod release;

use std::convert::identity;
use std::sync::LazyLock;
use std::time::Instant;

use m4check_cases::probe::Probe;
use m4check_cases::{Invocation, probe};
use m4ref::{Dialect, QUIRKS, Quirk, QuirkValue};

use super::{Distortion, Rules, distortion};
use crate::run::{Error, IfStored, Outcome, Runner, Target, reference};
use crate::system::has_passed;
use crate::text::visible;
pub use account::{Setting, account, differences};
pub use release::gnu_standard;

/// How much of an unknown answer is quoted.
const EXCERPT: usize = 60;
/// Why a probe that the deadline left out was not run.
pub const OUT_OF_TIME: &str = "time ran out";

/// The probes, in the order in which they are read.
pub fn probes() -> &'static [Probe] {
    static PROBES: LazyLock<Vec<Probe>> =
        LazyLock::new(|| probe::built_in().expect("the tests read the built-in probes"));
    &PROBES
}

/// Runs every probe on `target`, with any fault that affects all its runs set aside.
pub fn take(runner: &Runner, target: &Target) -> Result<Fingerprint, Error> {
    take_until(runner, target, None, identity)
}

/// The same, but a probe that is not started by `deadline` is skipped, and each outcome goes through `read`.
pub fn take_until(
    runner: &Runner,
    target: &Target,
    deadline: Option<Instant>,
    read: fn(Outcome) -> Outcome,
) -> Result<Fingerprint, Error> {
    let distortions = distortion::detect(runner, target).if_stored()?;
    let distortions = distortions.unwrap_or_default();
    let ask = |input: &Invocation| match read(runner.run(target, input)?) {
        outcome if distortions.is_empty() => Ok(outcome),
        outcome => {
            let model = reference::run(Dialect::gnu(), input).outcome;
            Ok(distortion::repair(&distortions, outcome, &model))
        }
    };
    let answers = runner.map("", probes(), |probe| {
        match target.input_of(&probe.question.clone().into()) {
            _ if target.never_ends => Ok(Err("the target never ends".into())),
            _ if has_passed(deadline) => Ok(Err(OUT_OF_TIME.into())),
            Ok(input) => match ask(&input) {
                Err(Error::NotStored(reason)) => Ok(Err(reason)),
                outcome => outcome.map(|outcome| Ok(ProbeAnswer::new(probe, &outcome))),
            },
            Err(reason) => Ok(Err(reason)),
        }
    })?;
    Ok(Fingerprint::of(&answers, distortions))
}

/// All that is kept of a probe's outcome, which may be very large.
struct ProbeAnswer {
    /// The names of the values that it fits.
    values: Vec<&'static str>,
    description: String,
}

impl ProbeAnswer {
    fn new(probe: &Probe, outcome: &Outcome) -> Self {
        let values = Quirk::named(&probe.quirk).map_or(&[][..], |quirk| quirk.values);
        let fitting = values.iter().filter(|value| fits(probe, value, outcome));
        Self {
            values: fitting.map(|value| value.name).collect(),
            description: describe(outcome),
        }
    }
}

/// What the probes of one quirk showed.
#[derive(Clone, Debug, PartialEq)]
pub enum Reading {
    /// This value, and no other, fits.
    Known(&'static QuirkValue),
    /// No one value fits. This is what the target did.
    Unknown(String),
    /// The question does not apply to this target, for this reason.
    Skipped(String),
    /// It applies, but its probes could not be run, for this reason. That leaves the check incomplete.
    Untested(String),
}

/// The dialect that a target shows when probed.
#[derive(Clone, Debug, PartialEq)]
pub struct Fingerprint {
    readings: Vec<(&'static Quirk, Reading)>,
    /// The faults that affect every run. They were undone before the answers were read.
    pub distortions: Vec<Distortion>,
}

impl Fingerprint {
    /// Makes sense of what came of each of [`probes`], or of why it was not run.
    pub fn read(outcomes: Vec<Result<Outcome, String>>) -> Self {
        let answer = |(probe, outcome): (_, Result<_, _>)| Ok(ProbeAnswer::new(probe, &outcome?));
        let answers = Vec::from_iter(probes().iter().zip(outcomes).map(answer));
        Self::of(&answers, Vec::new())
    }

    fn of(answers: &[Result<ProbeAnswer, String>], distortions: Vec<Distortion>) -> Self {
        let mut fingerprint = Self {
            readings: Vec::new(),
            distortions,
        };
        for quirk in QUIRKS {
            let all = probes().iter().zip(answers);
            let own = Vec::from_iter(all.filter(|(probe, _)| probe.quirk == quirk.name));
            let reading = fingerprint.interpret(quirk, &own);
            fingerprint.readings.push((quirk, reading));
        }
        fingerprint
    }

    fn interpret(
        &self,
        quirk: &'static Quirk,
        answers: &[(&Probe, &Result<ProbeAnswer, String>)],
    ) -> Reading {
        let mut values = Vec::from_iter(quirk.values);
        let mut did = Vec::new();
        for (probe, answer) in answers {
            for (other, wanted) in &probe.when {
                if !wanted.iter().any(|value| self.get(other) == Some(value)) {
                    let wanted = wanted.join(" or ");
                    return Reading::Skipped(format!("it applies only if {other} = {wanted}"));
                }
            }
            let answer = match answer {
                Ok(answer) => answer,
                Err(reason) => return Reading::Untested(reason.clone()),
            };
            values.retain(|value| answer.values.contains(&value.name));
            did.push(answer.description.as_str());
        }
        did.dedup();
        match values[..] {
            [value] => Reading::Known(value),
            _ => Reading::Unknown(did.join("; ")),
        }
    }

    /// Each quirk, with what was found.
    pub fn readings(&self) -> &[(&'static Quirk, Reading)] {
        &self.readings
    }

    /// The name of the value that `quirk` was found to have.
    pub fn get(&self, quirk: &str) -> Option<&'static str> {
        let found = self.known().find(|known| known.quirk.name == quirk);
        found.map(|known| known.value.name)
    }

    /// The values that were found.
    pub fn known(&self) -> impl Iterator<Item = Setting> {
        (self.readings.iter()).filter_map(|(quirk, reading)| match reading {
            Reading::Known(value) => Some(Setting { quirk, value }),
            _ => None,
        })
    }

    /// The values that were found and that `dialect` does not have.
    pub fn departures(&self, dialect: Dialect) -> impl Iterator<Item = Setting> {
        (self.known()).filter(move |known| !known.is_in(dialect))
    }

    /// The preset with the fewest departures, unless most answers were not understood.
    pub fn nearest_preset(&self) -> Option<(&'static str, Dialect)> {
        let is_understood = 2 * self.known().count() > QUIRKS.len();
        let nearest =
            Dialect::presets().min_by_key(|(_, dialect)| self.departures(*dialect).count());
        nearest.filter(|_| is_understood)
    }

    /// The closest imitation: each value that was found, and the nearest preset's for the rest.
    pub fn dialect(&self) -> Dialect {
        let nearest = self.nearest_preset();
        let base = nearest.map_or(Dialect::posix(), |(_, dialect)| dialect);
        Setting::apply_all(self.known(), base)
    }
}

/// A crash is a bug, and no answer.
fn fits(probe: &Probe, value: &QuirkValue, outcome: &Outcome) -> bool {
    let passes = |case| Rules::default().faults(case, outcome, &[]).is_empty();
    outcome.crash().is_none() && probe.answers.get(value.name).is_some_and(passes)
}

fn describe(outcome: &Outcome) -> String {
    let shown = visible(&outcome.stdout[..outcome.stdout.len().min(EXCERPT)]);
    let printed = match outcome.stdout.len() {
        0 => "printed nothing".into(),
        1..=EXCERPT => format!("printed \"{shown}\""),
        _ => format!("printed \"{shown}\"..."),
    };
    let complained = match outcome.stderr.is_empty() {
        true => "",
        false => ", wrote to standard error",
    };
    let ending = outcome.describe_ending();
    format!("{printed}{complained} and {ending}")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::{CommandLine, Settings};

    #[test]
    fn no_probe_is_run_after_the_deadline() {
        let runner = Runner::new(Settings::default()).unwrap();
        let command = CommandLine::parse("cat".as_ref()).unwrap();
        let target = &runner.examine(&[command]).unwrap()[0];
        let answered = |deadline| {
            let readings = take_until(&runner, target, deadline, identity)
                .unwrap()
                .readings;
            let is_answered =
                |(_, it): &&(_, Reading)| !matches!(it, Reading::Skipped(_) | Reading::Untested(_));
            readings.iter().filter(is_answered).count()
        };
        assert!(answered(None) > 0);
        assert_eq!(answered(Some(Instant::now())), 0);
    }
}
