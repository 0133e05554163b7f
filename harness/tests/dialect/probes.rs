//! The probes against the engine: each value has an answer, and the engine gives it.

use std::collections::HashSet;

use m4check::judge::{Fingerprint, Reading, Setting, probes};
use m4check::lint::Rule;
use m4check::run::{Outcome, reference};
use m4check_cases::Need;
use m4check_cases::probe::Probe;
use m4ref::{Concern, Dialect, QUIRKS};
use rayon::prelude::*;

/// What the engine does with `probe`. In memory it has no shell.
pub fn answer(dialect: Dialect, probe: &Probe) -> Result<Outcome, String> {
    if probe.question.needs.contains(&Need::Shell) {
        return Err("no shell".into());
    }
    let input = probe.question.invocation(Some("C.UTF-8"))?;
    Ok(reference::run(dialect, &input).outcome)
}

#[test]
fn each_quirk_has_a_probe_with_an_answer_for_each_value() {
    for quirk in QUIRKS {
        let own = Vec::from_iter(probes().iter().filter(|probe| probe.quirk == quirk.name));
        assert!(!own.is_empty(), "{} has no probe", quirk.name);
        let mut values = Vec::from_iter(quirk.values.iter().map(|value| value.name));
        values.sort_unstable();
        for probe in own {
            assert_eq!(
                Vec::from_iter(probe.answers.keys()),
                values,
                "{}",
                quirk.name
            );
        }
    }
    let is_known = |probe: &Probe| QUIRKS.iter().any(|quirk| quirk.name == probe.quirk);
    assert!(probes().iter().all(is_known));
}

#[test]
fn one_changed_value_is_recovered_and_disturbs_no_other() {
    Vec::from_iter(Setting::all())
        .par_iter()
        .for_each(|setting| {
            let dialect = setting.apply(Dialect::gnu());
            let outcomes = probes().iter().map(|probe| answer(dialect, probe));
            for (quirk, reading) in Fingerprint::read(outcomes.collect()).readings() {
                // Where m4 stops at the first error, m4exit never follows one.
                let is_masked =
                    quirk.name == "exit-after-error" && setting.quirk.name == "missing-operand";
                if !matches!(reading, Reading::Skipped(_) | Reading::Untested(_)) && !is_masked {
                    let expected = Reading::Known(quirk.value_in(&dialect));
                    assert_eq!(*reading, expected, "{} under {setting}", quirk.name);
                }
            }
        });
}

#[test]
fn each_preset_is_its_own_fingerprint() {
    for (name, dialect) in Dialect::presets() {
        let outcomes = probes().iter().map(|probe| answer(dialect, probe));
        let fingerprint = Fingerprint::read(outcomes.collect());
        for (quirk, reading) in fingerprint.readings() {
            assert!(
                !matches!(reading, Reading::Unknown(_)),
                "{name}: {} {reading:?}",
                quirk.name
            );
        }
        assert_eq!(fingerprint.dialect(), dialect, "{name}");
    }
}

/// Lint, and the guarantee on hazards, rest on the engine saying when a quirk matters.
#[test]
fn a_probe_makes_every_preset_say_that_its_quirk_matters() {
    let runnable = |probe: &&Probe| probe.when.is_empty() && answer(Dialect::gnu(), probe).is_ok();
    for probe in probes().iter().filter(runnable) {
        let quirk = m4ref::Quirk::named(&probe.quirk).unwrap();
        let input = probe.question.invocation(Some("C.UTF-8")).unwrap();
        for (name, dialect) in [("posix", Dialect::posix()), ("gnu", Dialect::gnu())] {
            let run = reference::run(dialect, &input);
            let is_said = match quirk.concern {
                Concern::Open(hazard) => run.hazards.iter().any(|found| found.hazard == hazard),
                _ => run.quirks.contains(quirk.name),
            };
            assert!(is_said, "{name} is silent on {}", probe.question.id());
        }
    }
}

#[test]
fn the_tables_are_consistent() {
    let mut ids = HashSet::new();
    for rule in Rule::all() {
        assert!(ids.insert(rule.id()), "{} is taken", rule.id());
        let is_said = |(_, does): &(&str, String)| !does.is_empty();
        assert!(rule.behaviours(b"").iter().all(is_said), "{}", rule.id());
    }
    for quirk in QUIRKS {
        assert!(
            quirk.value_in(&Dialect::posix()).permitted,
            "{}",
            quirk.name
        );
    }
}
