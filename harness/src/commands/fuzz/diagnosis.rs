//! Gives a reduced mismatch its class and its cause. Any doubt goes in the target's favour.

use m4check_cases::Standard;
use m4ref::{Hazard, Quirk, Rule};

use super::witness::Witnesses;
use crate::judge::distortion::Distortion;
use crate::judge::fingerprint::Setting;
use crate::judge::oracle::{Prediction, Subject, Symptom, Trait};
use crate::program::generator::sources;
use crate::program::reduce::size;
use crate::report::Class;
use crate::run::outcome::Outcome;
use crate::run::reference::Engine;
use crate::run::target::Error;
use crate::triage::Reproducer;
use crate::triage::cause::{self, Blame, Localiser, Ranking};

/// No m4 has a limit that a program of this size meets, if it also takes no more steps than this.
const SURELY_ALLOWED_BYTES: usize = 64;
const SURELY_ALLOWED_STEPS: u64 = 16;
/// What the GNU manual leaves open too, or in the case of `-s` and `format`, to the `gnu` suite.
const OPEN_IN_GNU: [Trait; 7] = [
    Trait::Hazard(Hazard::NulByte),
    Trait::Hazard(Hazard::SyncLayout),
    Trait::Hazard(Hazard::NegativeSubstr),
    Trait::Quirk("incr-overflow"),
    Trait::Quirk("reversed-range"),
    Trait::Builtin("format"),
    // Nothing says which text a repeated or empty group holds, and so what a reference to it matches.
    Trait::Rule(Rule::PatternBackReference),
];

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
pub(super) struct Diagnosis {
    pub class: Class,
    pub blame: Blame,
    /// The sites that could be to blame, if it is put down to one.
    pub ranking: Ranking,
    /// The prediction that the target fails.
    pub expected: Prediction,
    pub symptom: Symptom,
    /// How many runs it may take to see it.
    pub tries: usize,
}

/// What a reproducer turned out to be.
pub(super) enum Triage {
    /// The oracle should have had this value, and the target may be to blame for it.
    Quirk(Setting, Option<Diagnosis>),
    Fault(Diagnosis),
    /// The target did what the standard says, and only the imitation of it was off.
    Conforming,
}

/// No value is proposed for the `mixed` quirks, of which the target is known to follow no one value.
pub(super) fn diagnose(
    subject: &Subject<'_>,
    witnesses: &Witnesses<'_>,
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
    let hazard = nearest_hazard(prediction).or(nearest_hazard(&strict));
    let is_refusal =
        *symptom == Symptom::Status && !outcome.succeeded() && !outcome.stderr.is_empty();
    let permitted = fitting.iter().find(|setting| setting.value.permitted);
    let known = departure(subject, prediction);
    let diagnosis = match (standard, hazard, permitted) {
        (Standard::Gnu, ..) => localised(class_in_gnu(&strict, symptom), known, &strict)?,
        (_, Some(hazard), _) if is_garbled(prediction, &outcome) => {
            fault(Class::Unexplained, Blame::Hazard(hazard), prediction)
        }
        (_, Some(hazard), _) => fault(Class::Dialect, Blame::Hazard(hazard), prediction),
        (_, None, _) if is_refusal && may_meet_a_limit(subject, prediction) => fault(
            Class::Dialect,
            Blame::Site(cause::Site::Clause("limits.documented")),
            prediction,
        ),
        (_, None, Some(&setting)) => fault(Class::Dialect, Blame::Quirk(setting), prediction),
        (_, None, None) => localised(Class::Violation, known, &strict)?,
    };
    Ok(Triage::Fault(diagnosis.unless_arguable(standard)))
}

impl Diagnosis {
    /// The other fair reading of a clause that it rests on, if there is one.
    pub fn other_reading(&self, standard: Standard) -> Option<&'static str> {
        let applied = self
            .expected
            .traits
            .rules()
            .map(|rule| rule.clause() as &str);
        let mut clauses = self.blame.clause(standard).into_iter().chain(applied);
        let reading = clauses.find_map(|id| cause::clause(id)?.annotations.arguable.as_deref());
        reading.filter(|_| standard == Standard::Posix)
    }

    /// What another fair reading of POSIX allows is no violation.
    fn unless_arguable(mut self, standard: Standard) -> Self {
        if self.class == Class::Violation && self.other_reading(standard).is_some() {
            self.class = Class::Dialect;
        }
        self
    }
}

fn shared_site(prediction: &Prediction) -> Option<cause::Site> {
    let applies = |&rule: &Rule| prediction.traits.has(Trait::Rule(rule));
    let row = SHARED_BY_BUILTINS
        .iter()
        .find(|row| row.iter().all(applies));
    row.map(|row| cause::Site::Rule(row[0]))
}

/// POSIX lets an m4 document limits of its own, which a short program can meet by what it expands to.
fn may_meet_a_limit(subject: &Subject<'_>, prediction: &Prediction) -> bool {
    let program = prediction.program();
    size(program) > SURELY_ALLOWED_BYTES
        || Engine::with_steps(subject.oracle.dialect, SURELY_ALLOWED_STEPS)
            .run(program)
            .limit
            .is_some()
}

/// The finding for a quirk in which the oracle, and so the target, departs from the standard's dialect.
/// The target fails `shown` because of it.
pub(super) fn of_quirk(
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
        (Standard::Gnu, Some((symptom, strict))) => (class_in_gnu(&strict, &symptom), strict),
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
pub(super) fn of_unreduced(reproducer: Reproducer, standard: Standard) -> Diagnosis {
    let hazard = nearest_hazard(&reproducer.prediction).filter(|_| standard == Standard::Posix);
    Diagnosis {
        class: match (&reproducer.symptom, hazard) {
            (Symptom::Crash(_), _) => Class::Crash,
            (Symptom::Hang, _) => Class::Hang,
            (_, Some(_)) => Class::Dialect,
            (_, None) => Class::Unexplained,
        },
        blame: hazard.map_or(Blame::Nothing("this input".into()), Blame::Hazard),
        ranking: Ranking::default(),
        expected: reproducer.prediction,
        symptom: reproducer.symptom,
        tries: reproducer.tries,
    }
}

/// The finding for a fault that spoils every run, unless the standard leaves its witness open.
pub(super) fn of_distortion(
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

/// The reference imitates GNU M4 further than its manual goes. The manual does not list every
/// diagnostic, nor what comes of each, and leaves some matters to the C library.
fn class_in_gnu(strict: &Prediction, symptom: &Symptom) -> Class {
    let has = |one| strict.traits.has(one);
    // The manual says that eval wraps around, and nothing of a vast number elsewhere.
    let overflows = has(Trait::Hazard(Hazard::Overflow)) && !has(Trait::Builtin("eval"));
    let is_open = overflows || OPEN_IN_GNU.into_iter().any(has);
    let is_sure = !strict.traits.has_hazard() || !(strict.has_diagnostic() || is_open);
    match is_sure && *symptom != Symptom::Stderr {
        true => Class::Violation,
        false => Class::Unexplained,
    }
}

/// An extension, about which POSIX says nothing at all, or else the last hazard in the table: those of
/// the command line come first there, and mostly set the scene.
fn nearest_hazard(prediction: &Prediction) -> Option<Hazard> {
    let hazards = prediction.traits.hazards();
    hazards.max_by_key(|&hazard| (hazard == Hazard::ExtensionBuiltin, hazard))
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
    witnesses: &Witnesses<'_>,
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
        let mended = || oracle.without(setting.quirk).predict(prediction.program());
        let changes = || mended().is_some_and(|it| it.case.expect != prediction.case.expect);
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
    use m4ref::Dialect;

    use super::*;
    use crate::judge::Rules;
    use crate::judge::oracle::Oracle;

    fn gnu() -> Oracle {
        Oracle {
            standard: Standard::Gnu,
            rules: Rules::default(),
            required: Dialect::gnu(),
            dialect: Dialect::gnu(),
            steps_per_byte: 100,
        }
    }

    #[test]
    fn a_fault_of_the_matcher_has_one_name_in_either_builtin() {
        for (program, rule) in [
            (r"patsubst(a,`\(a?\)+\1')", Some(Rule::PatternBackReference)),
            (r"regexp(a,`\(\B\)*\1')", Some(Rule::PatternBackReference)),
            (r"regexp(0,`\(\|\>0\)+',\&)", Some(Rule::PatternGroup)),
            (r"patsubst(ba,a*\B)", Some(Rule::PatternWordEdge)),
            (r"regexp(a,`\(a\)',\1)", None),
        ] {
            let prediction = gnu().predict(&Invocation::of(program)).unwrap();
            let is_right = shared_site(&prediction) == rule.map(cause::Site::Rule);
            assert!(is_right, "{program}");
        }
    }

    #[test]
    fn what_the_gnu_manual_leaves_open_is_no_violation() {
        let oracle = gnu();
        for (program, class) in [
            ("eval(2147483647+1)\n", Class::Violation),
            ("regexp(m1,`[^a]*1')\n", Class::Violation),
            ("divert(2147483649)\n", Class::Unexplained),
            ("undivert(4294967297)\n", Class::Unexplained),
            ("regexp(m1,`\\([^a]*\\)+1\\1')\n", Class::Unexplained),
        ] {
            let strict = oracle.predict(&Invocation::of(program)).unwrap();
            assert_eq!(class_in_gnu(&strict, &Symptom::Stdout), class, "{program}");
        }
    }
}
