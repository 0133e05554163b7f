//! Gives a reduced mismatch its class and its cause. Any doubt goes in the target's favour.

use itertools::Itertools;
use m4check_cases::{Invocation, Standard};
use m4ref::{Dialect, Hazard, PRESETS, Quirk, Rule};

use super::cause::{Blame, CauseFinder, Experiments, Ranking, Site};
use super::{Cause, Class, Evidence, Example, Finding, Reproducer, Trigger};
use crate::judge::{
    Distortion, Doubt, Oracle, Prediction, Ruling, Setting, Subject, Symptom, Trait, is_garbled,
    left_open_in_gnu, nearest_hazard, other_reading,
};
use crate::program::{Budget, size};
use crate::run::{Error, Outcome};

/// A program that stays larger than this is about its size or the layout of memory, and has its rules by chance.
const LARGEST_LOCALISED: usize = 200;
/// A user's own program may do real work.
const STEPS_PER_GIVEN_BYTE: u64 = 2000;
/// The most runs that naming the cause of a reproducer may take. It is small already.
pub(crate) const RUNS_TO_NAME: usize = 300;

/// A reproducer that needs all the rules of a row is named after the first, whichever builtin shows it.
/// Faults there are too rare for the built-in programs to rank, so the name would be left to chance.
const SHARED_BY_BUILTINS: [&[Rule]; 5] = [
    &[Rule::OptionQuiet],
    &[Rule::PatternBackReference],
    &[Rule::PatternGroup, Rule::PatternChoice],
    &[Rule::PatternWordEdge],
    &[Rule::PatternAnchor],
];

/// What is wrong, and the evidence.
pub(crate) struct Diagnosis {
    pub class: Class,
    pub blame: Blame,
    /// The sites that could be to blame, if it is attributed to one.
    pub ranking: Ranking,
    /// Its prediction is the one that the target fails.
    pub reproducer: Reproducer,
}

/// What a reproducer turned out to be.
pub(crate) enum Triage {
    /// The oracle should have had this value, and the target may be to blame for it.
    Quirk(Setting),
    Fault(Box<Diagnosis>),
    /// The target did what the standard says, and only the imitation of it was off.
    Conforming,
}

impl CauseFinder<'_> {
    /// Reduces `program` within `budget`, to a new difference if it shows one and otherwise to a known
    /// quirk. `None` if the target does as `standard` says, or if the oracle has no prediction. After an error,
    /// `program` is the smallest so far.
    pub fn explain_run(
        &self,
        program: &mut Invocation,
        standard: Standard,
        budget: Budget,
    ) -> Result<Option<Diagnosis>, Error> {
        let (imitating, given) = (self.subject_for_given(standard), program.clone());
        for subject in [imitating, imitating.strict()] {
            let Some(mut reproducer) = Reproducer::repeat(&subject, subject.predict(&given))?
            else {
                continue;
            };
            let result = reproducer.minimise(&subject, &mut { budget }, &|_, _| false);
            program.clone_from(reproducer.prediction.program());
            result?;
            let diagnosis = match diagnose(&subject, self.experiments(standard), &[], &reproducer)?
            {
                Triage::Fault(diagnosis) => Some(*diagnosis),
                Triage::Quirk(setting) => of_quirk(&subject, setting, reproducer.prediction)?,
                Triage::Conforming => None,
            };
            if diagnosis.is_some() {
                return Ok(diagnosis);
            }
        }
        Ok(None)
    }

    /// [`Self::subject`], with an oracle that has the patience for a user's own program.
    pub fn subject_for_given(&self, standard: Standard) -> Subject<'_> {
        let mut subject = self.subject(standard);
        subject.oracle.steps_per_byte = STEPS_PER_GIVEN_BYTE;
        subject
    }
}

/// No value is proposed for the `mixed` quirks, of which the target is known to follow no one value.
pub(crate) fn diagnose(
    subject: &Subject<'_>,
    experiments: &Experiments,
    mixed: &[&Quirk],
    reproducer: &Reproducer,
) -> Result<Triage, Error> {
    let (prediction, symptom) = (&reproducer.prediction, &reproducer.symptom);
    let is_posix = subject.oracle.standard == Standard::Posix;
    // Without a `known` blame, experiments look for one.
    let fault = |class, known: Option<Blame>, expected: &Prediction| {
        let (blame, ranking) = match known {
            Some(blame) => (blame, Ranking::default()),
            None => localise(subject, experiments, reproducer)?,
        };
        let mut diagnosis =
            Diagnosis::new(subject, class, blame, expected.clone(), symptom.clone());
        (diagnosis.ranking, diagnosis.reproducer.tries) = (ranking, reproducer.tries);
        Ok(Triage::Fault(Box::new(diagnosis)))
    };
    if symptom.is_fatal() {
        let hazard = nearest_hazard(prediction).filter(|&it| it != Hazard::ExtensionBuiltin);
        return match is_posix
            .then(|| looping_value(subject.oracle, prediction))
            .flatten()
        {
            Some(setting) => fault(Class::Dialect, Some(Blame::Quirk(setting)), prediction),
            None => fault(
                Class::of(symptom, None),
                hazard.map(Blame::Hazard),
                prediction,
            ),
        };
    }

    let mut outcome = subject.run(prediction)?;
    for _ in 1..reproducer.tries {
        if subject.symptom(prediction, &outcome).is_none() {
            outcome = subject.run(prediction)?;
        }
    }
    let fitting = fitting_values(subject, prediction, &outcome);
    let open = fitting.iter().filter(|it| !mixed.contains(&it.quirk));
    if let Some(setting) = experiments
        .witnesses
        .best_supported(subject, open.copied())?
    {
        return Ok(Triage::Quirk(setting));
    }
    let strict = subject.strict().predict(prediction.program());
    let Some(strict) = strict.filter(|it| subject.symptom(it, &outcome).is_some()) else {
        return Ok(Triage::Conforming);
    };
    // The imitation may raise a hazard that the standard's own dialect does not.
    let hazard = nearest_hazard(prediction).filter(|_| is_posix);
    let ruling = hazard.map_or_else(|| subject.ruling(&strict, &outcome), Ruling::Undefined);
    let class = Class::of(symptom, Some(ruling));
    let permitted = fitting.iter().find(|it| is_posix && it.value.permitted);
    let (class, blame) = match (ruling, permitted) {
        (Ruling::Undefined(hazard), _)
            if is_garbled(prediction.program(), &prediction.run.outcome, &outcome) =>
        {
            (Class::Unexplained, Blame::Hazard(hazard))
        }
        (Ruling::Undefined(hazard), _) => (class, Blame::Hazard(hazard)),
        (Ruling::Doubtful(Doubt::Limit), _) => {
            (class, Blame::Site(Site::Clause("limits.documented")))
        }
        (_, Some(&setting)) => (Class::Dialect, Blame::Quirk(setting)),
        (_, None) => return fault(class, departure(subject.oracle, prediction), &strict),
    };
    fault(class, Some(blame), prediction)
}

/// What a reduced program is attributed to if no quirk accounts for it, and the other sites that it could be.
fn localise(
    subject: &Subject<'_>,
    experiments: &Experiments,
    reproducer: &Reproducer,
) -> Result<(Blame, Ranking), Error> {
    let (Prediction { case, traits, .. }, none) = (&reproducer.prediction, Ranking::default());
    if !reproducer.symptom.is_fatal()
        && let Some((blame, _)) = experiments.absences.needed_by(subject, case, traits)?
    {
        return Ok((blame, none));
    }
    let ranking = match size(&case.input) <= LARGEST_LOCALISED {
        true => experiments.spectrum.rank(subject, reproducer)?,
        false => Ranking::default(),
    };
    let shared = shared_blame(&reproducer.prediction);
    Ok(match (ranking.best(), shared) {
        (Some(_), Some(Blame::Site(site))) => (Blame::Site(site), none),
        (Some(_), Some(blame)) => (blame, ranking.without_sites()),
        (Some((site, _)), None) => (Blame::Site(site), ranking),
        (None, _) => (Blame::Nothing("generated programs".into()), ranking),
    })
}

impl Diagnosis {
    /// What another fair reading of POSIX allows is no violation, whatever `class` is.
    fn new(
        subject: &Subject<'_>,
        class: Class,
        blame: Blame,
        expected: Prediction,
        symptom: Symptom,
    ) -> Self {
        let (reproducer, ranking) = (Reproducer::new(expected, symptom), Ranking::default());
        let mut diagnosis = Self {
            class,
            blame,
            ranking,
            reproducer,
        };
        if class == Class::Violation && diagnosis.other_reading(subject.oracle.standard).is_some() {
            diagnosis.class = Class::Dialect;
        }
        diagnosis
    }

    /// The other fair reading of POSIX for the clause that is blamed, or for one that the program rests on.
    fn other_reading(&self, standard: Standard) -> Option<&'static str> {
        let rules = self.reproducer.prediction.traits.rules();
        let applied = rules.map(|rule| rule.clause() as &str);
        other_reading(self.blame.clause(standard).into_iter().chain(applied))
            .filter(|_| standard == Standard::Posix)
    }

    /// The finding, unless the symptom fails to show when the target is given all the time that it may have.
    pub fn confirmed(&self, subject: &Subject<'_>) -> Result<Option<Finding>, Error> {
        let Reproducer {
            prediction,
            symptom,
            tries,
            ..
        } = self.reproducer.clone();
        // A hang has been run twice already by the time that the runner admits it.
        let runs = 1 + if symptom == Symptom::Hang { 0 } else { tries };
        let outcomes = (0..runs).map(|_| subject.confirm(&prediction));
        let outcomes = outcomes.collect::<Result<Vec<_>, _>>()?;
        let shows = |it: &&Outcome| subject.symptom(&prediction, it).as_ref() == Some(&symptom);
        let Some(actual) = outcomes.iter().find(shows).cloned() else {
            return Ok(None);
        };
        let standard = subject.oracle.standard;
        let Some(example) = Example::of(subject, &prediction.case, &actual) else {
            return Ok(None);
        };
        let mut cause = Cause::new(self.blame.clone(), example, standard);
        cause.crash_site.take_if(|_| self.class != Class::Crash);
        let reading = self.other_reading(standard);
        let (program, expected) = (prediction.case.input, prediction.run.outcome);
        Ok(Some(Finding {
            class: self.class,
            cause,
            evidence: Evidence {
                program,
                symptom,
                expected,
                actual,
            },
            expect: prediction.case.expect,
            other_reading: reading.filter(|_| self.class == Class::Dialect),
            rules: self.rule_ids(),
            first_guess: self.ranking.first_guess,
            run: Some(Trigger::new(&self.reproducer.symptom, &prediction.traits)),
            triggers: Default::default(),
            places: Vec::new(),
            is_flaky: tries > 1
                || !outcomes
                    .iter()
                    .map(|it| (&it.stdout, it.ending))
                    .all_equal(),
            is_long: false,
        }))
    }

    /// The ids of the rules that the reproducer applies. A hazard, and a quirk of a released preset, have always had
    /// ids of their own. They get no rules, so that no other entry of an old baseline matches them.
    fn rule_ids(&self) -> Vec<String> {
        let mut released = PRESETS.into_iter().filter_map(Dialect::preset);
        match self.blame {
            Blame::Quirk(setting) if released.any(|preset| setting.is_in(preset)) => Vec::new(),
            Blame::Hazard(_) if self.ranking.first_guess.is_none() => Vec::new(),
            _ => self.reproducer.prediction.run.rule_ids(),
        }
    }
}

/// What a reproducer is named after whichever builtin shows it: an input that the GNU manual leaves open, such as
/// a number that is too large, or else one of [`SHARED_BY_BUILTINS`].
fn shared_blame(prediction: &Prediction) -> Option<Blame> {
    let hazard = left_open_in_gnu(prediction).find_map(|open| match open {
        Trait::Hazard(hazard) => Some(Blame::Hazard(hazard)),
        _ => None,
    });
    let applies = |&rule: &Rule| prediction.traits.has(Trait::Rule(rule));
    let row = SHARED_BY_BUILTINS
        .iter()
        .find(|row| row.iter().all(applies));
    hazard.or(row.map(|row| Blame::Site(Site::Rule(row[0]))))
}

/// The diagnosis of a quirk in which the target departs from the standard's dialect. It fails `shown` because of that.
pub(crate) fn of_quirk(
    subject: &Subject<'_>,
    setting: Setting,
    shown: Prediction,
) -> Result<Option<Diagnosis>, Error> {
    let strict = subject.strict();
    if setting.is_in(strict.oracle.dialect) {
        return Ok(None);
    }
    let outcome = subject.run(&shown)?;
    // An accusation rests on the standard alone, and not on the rest of the fingerprint.
    let broken = strict.predict(shown.program());
    let broken = broken.filter(|it| subject.symptom(it, &outcome).is_some());
    let mut blame = Blame::Quirk(setting);
    let (class, expected) = match (strict.oracle.standard, broken) {
        (Standard::Posix, _) if setting.value.permitted => (Class::Dialect, shown),
        (Standard::Posix, Some(strict)) if !strict.traits.has_hazard() => {
            (Class::Violation, strict)
        }
        // No output of `-s` is fully defined, so what is forbidden there is left to the `posix` suite.
        (Standard::Posix, _) if shown.traits.has(Trait::Hazard(Hazard::SyncLayout)) => {
            blame = Blame::Hazard(Hazard::SyncLayout);
            (Class::Dialect, shown)
        }
        (Standard::Gnu, Some(expected)) => {
            // A quirk is a difference in results, however the run that shows it ends.
            let ruling = strict.ruling(&expected, &outcome);
            (Class::of(&Symptom::Stdout, Some(ruling)), expected)
        }
        _ => (Class::Unexplained, shown),
    };
    let symptom = subject.symptom(&expected, &outcome);
    Ok(symptom.map(|symptom| Diagnosis::new(subject, class, blame, expected, symptom)))
}

/// The diagnosis of a fault that affects every run, unless the standard leaves its witness open.
pub(crate) fn of_distortion(
    subject: &Subject<'_>,
    distortion: &Distortion,
) -> Result<Option<Diagnosis>, Error> {
    let expected = subject.strict().predict(&distortion.witness().input);
    let is_sure =
        |it: &Prediction| subject.oracle.standard == Standard::Gnu || !it.traits.has_hazard();
    let Some(expected) = expected.filter(is_sure) else {
        return Ok(None);
    };
    let (symptom, blame) = (
        subject.compare(&expected)?,
        Blame::Distortion(distortion.clone()),
    );
    Ok(symptom.map(|it| Diagnosis::new(subject, Class::Violation, blame, expected, it)))
}

/// The single changes to the oracle with which it would have predicted `outcome`. Those come first that
/// also match what the standard does not compare.
fn fitting_values(
    subject: &Subject<'_>,
    prediction: &Prediction,
    outcome: &Outcome,
) -> Vec<Setting> {
    let oracle = subject.oracle;
    let fit = |setting: Setting| {
        let changed = oracle.with(setting).predict(prediction.program())?;
        let imitation = &changed.run.outcome;
        // Expecting nothing, as after an error that is forgiven, explains nothing.
        let fits = subject.symptom(&changed, outcome).is_none()
            && oracle.shortfall(&prediction.case, imitation, &[]).is_some();
        let is_as_quiet = imitation.stderr.is_empty() == outcome.stderr.is_empty();
        fits.then_some(((imitation.stdout != outcome.stdout, !is_as_quiet), setting))
    };
    let others = Setting::all().filter(|it| !it.is_in(oracle.dialect));
    let fitting = others
        .filter_map(fit)
        .sorted_by_key(|&(distance, _)| distance);
    fitting.map(|(_, setting)| setting).collect()
}

/// A permitted value with which the program never ends, so that a target may rightly run out.
fn looping_value(oracle: Oracle, prediction: &Prediction) -> Option<Setting> {
    let mut others = Setting::all().filter(|it| it.value.permitted && !it.is_in(oracle.dialect));
    others.find(|&it| oracle.with(it).run(prediction.program()).limit.is_some())
}

/// A known departure from the standard that changes what is expected of this program, or a forbidden
/// one that it touches on.
fn departure(oracle: Oracle, prediction: &Prediction) -> Option<Blame> {
    let matters = |setting: &Setting| {
        let fixed = || oracle.without(setting.quirk).predict(prediction.program());
        let changes = || fixed().is_some_and(|it| it.case.expect != prediction.case.expect);
        match oracle.standard {
            Standard::Gnu => changes(),
            Standard::Posix if setting.value.permitted => false,
            Standard::Posix => prediction.traits.has(Trait::Quirk(setting.quirk.name)) || changes(),
        }
    };
    let mut departures = oracle.departures().into_iter();
    departures.find(matters).map(Blame::Quirk)
}

#[cfg(test)]
mod tests {
    use m4check_cases::Invocation;

    use super::*;
    use crate::judge::Oracle;

    #[test]
    fn a_fault_of_the_matcher_has_one_name_in_either_builtin() {
        for (program, rule) in [
            (r"patsubst(a,`\(a?\)+\1')", Some(Rule::PatternBackReference)),
            (r"regexp(a,`\(\B\)*\1')", Some(Rule::PatternBackReference)),
            (r"regexp(0,`\(\|\>0\)+',\&)", Some(Rule::PatternGroup)),
            (r"patsubst(ba,a*\B)", Some(Rule::PatternWordEdge)),
            (r"regexp(a,`\(a\)',\1)", None),
        ] {
            let prediction = Oracle::GNU.predict(&Invocation::of(program)).unwrap();
            let is_right = shared_blame(&prediction) == rule.map(Site::Rule).map(Blame::Site);
            assert!(is_right, "{program}");
        }
    }

    #[test]
    fn a_number_that_is_too_large_has_one_name_in_every_builtin_but_eval() {
        for (program, is_shared) in [
            ("divert(999999999999)\n", true),
            ("undivert(4294967297)\n", true),
            ("eval(2147483647+1)\n", false),
        ] {
            let prediction = Oracle::GNU.predict(&Invocation::of(program)).unwrap();
            let expected = is_shared.then_some(Blame::Hazard(Hazard::Overflow));
            assert!(shared_blame(&prediction) == expected, "{program}");
        }
    }
}
