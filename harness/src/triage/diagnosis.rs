//! Gives a reduced mismatch its class and its cause. Any doubt goes in the target's favour.

use m4check_cases::Standard;
use m4ref::{Dialect, Hazard, PRESETS, Quirk, Rule};

use super::cause::{Blame, Localiser, Ranking};
use super::witness::Witnesses;
use super::{Cause, Class, Evidence, Finding, Reproducer, cause};
use crate::judge::{
    Distortion, Doubt, Prediction, Ruling, Setting, Subject, Symptom, Trait, nearest_hazard,
    other_reading,
};
use crate::program::sources;
use crate::run::{Error, Outcome};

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
    /// The prediction that the target fails.
    pub expected: Prediction,
    pub symptom: Symptom,
    /// How many runs it may take to see it.
    pub tries: usize,
}

/// What a reproducer turned out to be.
pub(crate) enum Triage {
    /// The oracle should have had this value, and the target may be to blame for it.
    Quirk(Setting, Option<Diagnosis>),
    Fault(Diagnosis),
    /// The target did what the standard says, and only the imitation of it was off.
    Conforming,
}

/// No value is proposed for the `mixed` quirks, of which the target is known to follow no one value.
pub(crate) fn diagnose(
    subject: &Subject<'_>,
    witnesses: &Witnesses,
    localiser: &Localiser,
    mixed: &[&Quirk],
    reproducer: &Reproducer,
) -> Result<Triage, Error> {
    let Reproducer {
        prediction,
        symptom,
        tries,
        ..
    } = reproducer;
    let fault = |class, blame, expected: &Prediction| Diagnosis {
        class,
        blame,
        ranking: Ranking::default(),
        expected: expected.clone(),
        symptom: symptom.clone(),
        tries: *tries,
    };
    let localised = |class, known: Option<Blame>, expected| {
        let (blame, ranking) = match known {
            Some(blame) => (blame, Ranking::default()),
            None => match (
                localiser.blame(subject, reproducer)?,
                shared_site(prediction),
            ) {
                ((Blame::Site(_), _), Some(site)) => (Blame::Site(site), Ranking::default()),
                (ranked, _) => ranked,
            },
        };
        Ok::<_, Error>(Diagnosis {
            ranking,
            ..fault(class, blame, expected)
        })
    };
    let standard = subject.oracle.standard;
    if let Symptom::Crash(_) | Symptom::Hang = symptom {
        let hazard = nearest_hazard(prediction).filter(|&it| it != Hazard::ExtensionBuiltin);
        let known = hazard.map(Blame::Hazard);
        return Ok(Triage::Fault(
            match (symptom, looping_value(subject, prediction)) {
                (_, Some(setting)) => fault(Class::Dialect, Blame::Quirk(setting), prediction),
                (Symptom::Hang, None) => localised(Class::Hang, known, prediction)?,
                _ => localised(Class::Crash, known, prediction)?,
            },
        ));
    }

    let mut outcome = subject.run(prediction)?;
    for _ in 1..*tries {
        if subject.symptom(prediction, &outcome).is_none() {
            outcome = subject.run(prediction)?;
        }
    }
    let fitting = fitting_values(subject, prediction, &outcome);
    let open = fitting
        .iter()
        .copied()
        .filter(|it| !mixed.contains(&it.quirk));
    if let Some(setting) = best_supported(subject, witnesses, open)? {
        let wiser = Subject {
            oracle: subject.oracle.with(setting),
            ..*subject
        };
        let shown = witnesses
            .show(&wiser, setting.quirk, None)?
            .unwrap_or_else(|| prediction.clone());
        let diagnosis = of_quirk(&wiser, setting, shown)?;
        return Ok(Triage::Quirk(setting, diagnosis));
    }
    let Some(strict) = subject.oracle.strict().predict(prediction.program()) else {
        return Ok(Triage::Conforming);
    };
    if subject.symptom(&strict, &outcome).is_none() {
        return Ok(Triage::Conforming);
    }
    // The imitation may raise a hazard that the standard's own dialect does not.
    let ruling = match nearest_hazard(prediction).filter(|_| standard == Standard::Posix) {
        Some(hazard) => Ruling::Undefined(hazard),
        None => subject.oracle.ruling(&strict, &outcome, subject.names),
    };
    let class = Class::of(symptom, Some(ruling));
    let permitted = fitting
        .iter()
        .find(|it| standard == Standard::Posix && it.value.permitted);
    let limit = Blame::Site(cause::Site::Clause("limits.documented"));
    let diagnosis = match (ruling, permitted) {
        (Ruling::Undefined(hazard), _) if is_garbled(prediction, &outcome) => {
            fault(Class::Unexplained, Blame::Hazard(hazard), prediction)
        }
        (Ruling::Undefined(hazard), _) => fault(class, Blame::Hazard(hazard), prediction),
        (Ruling::Doubtful(Doubt::Limit), _) => fault(class, limit, prediction),
        (_, Some(&setting)) => fault(Class::Dialect, Blame::Quirk(setting), prediction),
        (_, None) => localised(class, departure(subject, prediction), &strict)?,
    };
    Ok(Triage::Fault(diagnosis.unless_arguable(standard)))
}

impl Diagnosis {
    /// The other fair reading of POSIX for the clause that is blamed, or for one that the program rests on.
    fn other_reading(&self, standard: Standard) -> Option<&'static str> {
        let applied = self
            .expected
            .traits
            .rules()
            .map(|rule| rule.clause() as &str);
        other_reading(self.blame.clause(standard).into_iter().chain(applied))
            .filter(|_| standard == Standard::Posix)
    }

    /// What another fair reading of POSIX allows is no violation.
    fn unless_arguable(mut self, standard: Standard) -> Self {
        if self.class == Class::Violation && self.other_reading(standard).is_some() {
            self.class = Class::Dialect;
        }
        self
    }

    /// The finding, unless the symptom fails to show when the target is given all the time that it may have.
    pub fn confirmed(&self, subject: &Subject<'_>) -> Result<Option<Finding>, Error> {
        // A hang has been run twice already by the time that the runner admits it.
        let runs = if self.symptom == Symptom::Hang {
            1
        } else {
            1 + self.tries
        };
        let outcomes = (0..runs)
            .map(|_| subject.confirm(&self.expected))
            .collect::<Result<Vec<_>, _>>()?;
        let shows = |outcome: &&Outcome| {
            subject.symptom(&self.expected, outcome).as_ref() == Some(&self.symptom)
        };
        let Some(actual) = outcomes.iter().find(shows) else {
            return Ok(None);
        };
        let differs =
            |other: &Outcome| (&other.stdout, other.ending) != (&actual.stdout, actual.ending);
        let standard = subject.oracle.standard;
        Ok(Some(Finding {
            class: self.class,
            cause: Cause {
                crash_site: actual.crash_site().filter(|_| self.class == Class::Crash),
                ..Cause::new(self.blame.clone(), self.symptom.clone(), standard)
            },
            evidence: Evidence {
                program: self.expected.program().clone(),
                symptom: self.symptom.clone(),
                expected: self.expected.run.outcome.clone(),
                actual: actual.clone(),
            },
            expect: self.expected.case.expect.clone(),
            other_reading: self
                .other_reading(standard)
                .filter(|_| self.class == Class::Dialect),
            rules: self.rule_ids(),
            places: Vec::new(),
            is_flaky: self.tries > 1 || outcomes.iter().any(differs),
            is_long: false,
        }))
    }

    /// The ids of the rules that the reproducer applies. A hazard, and a quirk of a released preset, have always had
    /// ids of their own. They get no rules, so that no other entry of an old baseline matches them.
    fn rule_ids(&self) -> Vec<String> {
        let mut released = PRESETS.into_iter().filter_map(Dialect::preset);
        match self.blame {
            Blame::Quirk(it) if released.any(|preset| it.quirk.value_in(&preset) == it.value) => {
                Vec::new()
            }
            Blame::Hazard(_) => Vec::new(),
            _ => self.expected.run.rule_ids(),
        }
    }
}

fn shared_site(prediction: &Prediction) -> Option<cause::Site> {
    let applies = |&rule: &Rule| prediction.traits.has(Trait::Rule(rule));
    let row = SHARED_BY_BUILTINS
        .iter()
        .find(|row| row.iter().all(applies));
    row.map(|row| cause::Site::Rule(row[0]))
}

/// The finding for a quirk in which the oracle, and so the target, departs from the standard's dialect.
/// The target fails `shown` because of it.
pub(crate) fn of_quirk(
    subject: &Subject<'_>,
    setting: Setting,
    shown: Prediction,
) -> Result<Option<Diagnosis>, Error> {
    let strict = subject.oracle.strict();
    if setting.value == setting.quirk.value_in(&strict.dialect) {
        return Ok(None);
    }
    let outcome = subject.run(&shown)?;
    // An accusation rests on the standard alone, and not on the rest of the fingerprint.
    let broken = strict
        .predict(shown.program())
        .and_then(|it| Some((subject.symptom(&it, &outcome)?, it)));
    let mut blame = Blame::Quirk(setting);
    let (class, expected) = match (strict.standard, broken) {
        (Standard::Posix, _) if setting.value.permitted => (Class::Dialect, shown),
        (Standard::Posix, Some((_, strict))) if !strict.traits.has_hazard() => {
            (Class::Violation, strict)
        }
        // No output of `-s` is fully defined, so what is forbidden there is left to the `posix` suite.
        (Standard::Posix, _) if shown.traits.has(Trait::Hazard(Hazard::SyncLayout)) => {
            blame = Blame::Hazard(Hazard::SyncLayout);
            (Class::Dialect, shown)
        }
        (Standard::Gnu, Some((symptom, expected))) => {
            let ruling = strict.ruling(&expected, &outcome, subject.names);
            // A quirk is a difference in results, however the run that shows it ends.
            let symptom = if symptom.is_fatal() {
                Symptom::Stdout
            } else {
                symptom
            };
            (Class::of(&symptom, Some(ruling)), expected)
        }
        _ => (Class::Unexplained, shown),
    };
    let symptom = subject.symptom(&expected, &outcome);
    Ok(symptom
        .map(|symptom| Diagnosis {
            class,
            blame,
            ranking: Ranking::default(),
            expected,
            symptom,
            tries: 1,
        })
        .map(|it| it.unless_arguable(strict.standard)))
}

/// The finding for a user's program that could not be cut up. No experiment names its cause.
pub(crate) fn of_unreduced(reproducer: Reproducer, standard: Standard) -> Diagnosis {
    let hazard = nearest_hazard(&reproducer.prediction).filter(|_| standard == Standard::Posix);
    Diagnosis {
        class: Class::of(&reproducer.symptom, hazard.map(Ruling::Undefined)),
        blame: hazard.map_or(Blame::Nothing("this input".into()), Blame::Hazard),
        ranking: Ranking::default(),
        expected: reproducer.prediction,
        symptom: reproducer.symptom,
        tries: reproducer.tries,
    }
}

/// The finding for a fault that affects every run, unless the standard leaves its witness open.
pub(crate) fn of_distortion(
    subject: &Subject<'_>,
    distortion: &Distortion,
) -> Result<Option<Diagnosis>, Error> {
    let expected = subject
        .oracle
        .strict()
        .predict(&cause::witness(distortion).input);
    let is_sure =
        |it: &Prediction| subject.oracle.standard == Standard::Gnu || !it.traits.has_hazard();
    let Some(expected) = expected.filter(is_sure) else {
        return Ok(None);
    };
    Ok(subject.compare(&expected)?.map(|symptom| Diagnosis {
        class: Class::Violation,
        blame: Blame::Distortion(distortion.clone()),
        ranking: Ranking::default(),
        expected,
        symptom,
        tries: 1,
    }))
}

fn other_settings(subject: &Subject<'_>) -> impl Iterator<Item = Setting> {
    Setting::all().filter(|it| it.quirk.value_in(&subject.oracle.dialect) != it.value)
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
            && oracle.symptom(prediction, imitation, &[]).is_some();
        let distance = (
            imitation.stdout != outcome.stdout,
            imitation.stderr.is_empty() != outcome.stderr.is_empty(),
        );
        fits.then_some((distance, setting))
    };
    let mut fitting = Vec::from_iter(other_settings(subject).filter_map(fit));
    fitting.sort_by_key(|&(distance, _)| distance);
    fitting.into_iter().map(|(_, setting)| setting).collect()
}

fn best_supported(
    subject: &Subject<'_>,
    witnesses: &Witnesses,
    settings: impl Iterator<Item = Setting>,
) -> Result<Option<Setting>, Error> {
    let mut best = (0.0, None::<Setting>);
    for setting in settings {
        // With no witness there is only the reproducer, which is in favour.
        let support = witnesses
            .support(subject, setting)?
            .unwrap_or(f64::MIN_POSITIVE);
        // Two values of one quirk may both beat the oracle's, so they are set against each other.
        let is_better = match best.1 {
            Some(rival) if support > 0.0 && rival.quirk.name == setting.quirk.name => {
                let oracle = subject.oracle.with(rival);
                witnesses.support(&Subject { oracle, ..*subject }, setting)? > Some(0.0)
            }
            _ => support > best.0,
        };
        if is_better {
            best = (support, Some(setting));
        }
    }
    Ok(best.1)
}

/// A permitted value with which the program never ends, so that a target may rightly run out.
fn looping_value(subject: &Subject<'_>, prediction: &Prediction) -> Option<Setting> {
    let loops = |&setting: &Setting| {
        setting.value.permitted
            && subject
                .oracle
                .with(setting)
                .run(prediction.program())
                .limit
                .is_some()
    };
    other_settings(subject)
        .find(loops)
        .filter(|_| subject.oracle.standard == Standard::Posix)
}

/// A known departure from the standard that changes what is expected of this program, or a forbidden
/// one that it touches on.
fn departure(subject: &Subject<'_>, prediction: &Prediction) -> Option<Blame> {
    let oracle = subject.oracle;
    let matters = |setting: &Setting| {
        let fixed = || oracle.without(setting.quirk).predict(prediction.program());
        let changes = || fixed().is_some_and(|it| it.case.expect != prediction.case.expect);
        match oracle.standard {
            Standard::Gnu => changes(),
            Standard::Posix if setting.value.permitted => false,
            Standard::Posix => prediction.traits.has(Trait::Quirk(setting.quirk.name)) || changes(),
        }
    };
    oracle
        .departures()
        .into_iter()
        .find(matters)
        .map(Blame::Quirk)
}

/// Whether the output has unprintable bytes that come from nowhere, which no hazard accounts for.
fn is_garbled(prediction: &Prediction, outcome: &Outcome) -> bool {
    let is_given = |byte: &u8| sources(prediction.program()).any(|text| text.contains(byte));
    let is_odd = |byte: &&u8| !byte.is_ascii_graphic() && !byte.is_ascii_whitespace();
    !outcome.stdout.iter().filter(is_odd).all(is_given)
}

#[cfg(test)]
mod tests {
    use m4check_cases::Invocation;

    use super::*;
    use crate::judge::oracle::Oracle;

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
            let is_right = shared_site(&prediction) == rule.map(cause::Site::Rule);
            assert!(is_right, "{program}");
        }
    }
}
