//! The presets against what the real m4s answered to the probes.

use m4check::fingerprint::{Fingerprint, Reading, probes};
use m4check::outcome::{Ending, Outcome};
use m4check_cases::probe::Probe;
use m4check_cases::recorded::{self, Recording};
use m4ref::Dialect;

fn outcome(recording: &Recording, probe: &Probe) -> Outcome {
    let name = &probe.question.name;
    let answer = recording.answers.get(name);
    let answer =
        answer.unwrap_or_else(|| panic!("record the answer of {} to {name}", recording.m4));
    let exited = answer.status.map(Ending::Exited);
    Outcome {
        stdout: answer.stdout.clone(),
        stderr: answer.stderr.clone(),
        ending: exited.or(answer.signal.map(Ending::Signalled)).unwrap(),
        ..Outcome::default()
    }
}

/// Where the recorded m4 is not like its preset.
fn departures(recording: &Recording) -> Vec<String> {
    let outcomes = probes().iter().map(|probe| Ok(outcome(recording, probe)));
    let fingerprint = Fingerprint::read(outcomes.collect());
    let (name, preset) = fingerprint.nearest_preset().unwrap();
    assert_eq!(name, recording.preset, "{}", recording.m4);
    let unknown = (fingerprint.readings().iter()).filter_map(|(quirk, reading)| match reading {
        Reading::Unknown(did) => Some(format!("{}: {did}", quirk.name)),
        _ => None,
    });
    let known = fingerprint
        .departures(preset)
        .map(|found| found.to_string());
    known.chain(unknown).collect()
}

#[test]
fn each_real_m4_has_the_values_of_its_preset() {
    let crashes = [
        "eval-zero-divisor: printed nothing and died on SIGFPE",
        "eval-short-circuit: printed nothing and died on SIGFPE",
    ];
    let xpg4 = [
        "eval-negation = tight",
        "eval-equality = lower",
        "eval-xor = higher",
    ];
    let recordings = recorded::built_in().unwrap();
    assert_eq!(recordings.len(), 5);
    for recording in recordings {
        let expected = match (recording.preset.as_str(), recording.m4.contains("XPG4")) {
            ("sysv", true) => [&xpg4[..], &crashes].concat(),
            ("sysv", false) => crashes.to_vec(),
            _ => Vec::new(),
        };
        assert_eq!(departures(&recording), expected, "{}", recording.m4);
    }
}

#[test]
fn each_preset_prints_what_its_real_m4s_print() {
    let recordings = recorded::built_in().unwrap();
    for recording in recordings.iter().filter(|found| !found.m4.contains("XPG4")) {
        let dialect = Dialect::preset(&recording.preset).unwrap();
        for probe in probes() {
            let real = outcome(recording, probe);
            let Ok(ours) = super::probes::answer(dialect, probe) else {
                continue;
            };
            let place = format!("{} on {}", recording.m4, probe.question.name);
            assert_eq!(ours.succeeded(), real.succeeded(), "{place}");
            if real.succeeded() && real.stderr.is_empty() {
                assert_eq!(ours.stdout, real.stdout, "{place}");
            }
        }
    }
}
