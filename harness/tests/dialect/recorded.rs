//! The presets against what the real m4s answered to the probes.

use m4check::judge::{Fingerprint, Reading, probes};
use m4check::run::{Ending, Outcome, reference};
use m4check_cases::probe::Probe;
use m4check_cases::recorded::Recording;
use m4check_cases::{Invocation, recorded};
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

fn fingerprint(recording: &Recording) -> Fingerprint {
    let outcomes = probes().iter().map(|probe| Ok(outcome(recording, probe)));
    Fingerprint::read(outcomes.collect())
}

/// Where the recorded m4 is not like its preset.
fn departures(recording: &Recording) -> Vec<String> {
    let fingerprint = fingerprint(recording);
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
    assert_eq!(recordings.len(), 10);
    for recording in recordings {
        let expected = match recording.m4.as_str() {
            "GNU M4 1.4.6" => {
                vec!["final-call: printed nothing, wrote to standard error and died on SIGABRT"]
            }
            "GNU M4 1.4.19" => vec!["eval-short-circuit = misread"],
            "FreeBSD 13 m4, with -g" => vec!["empty-operand = zero"],
            "Heirloom m4 2.6, XPG4 build" => [&xpg4[..], &crashes].concat(),
            "Heirloom m4 2.6, SVR4 build" => crashes.to_vec(),
            _ => Vec::new(),
        };
        assert_eq!(departures(&recording), expected, "{}", recording.m4);
    }
}

/// The test above says which values each is given beyond those of its preset.
#[test]
fn each_preset_prints_what_its_real_m4s_print() {
    let recordings = recorded::built_in().unwrap();
    for recording in &recordings {
        let preset = Dialect::preset(&recording.preset).unwrap();
        let fingerprint = fingerprint(recording);
        let dialect = (fingerprint.known()).fold(preset, |dialect, found| found.apply(dialect));
        let applies = |probe: &&Probe| {
            let mut readings = fingerprint.readings().iter();
            !readings
                .any(|(quirk, it)| quirk.name == probe.quirk && matches!(it, Reading::Skipped(_)))
        };
        for probe in probes().iter().filter(applies) {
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

/// Each of these is what om4 or the Heirloom m4 printed, with `@` for `#line `.
#[test]
fn the_presets_place_line_directives_as_their_real_m4s_do() {
    let runs = [
        (
            "a\ninclude(p)b\nc\n",
            r#"@1 "a"|a|@2 "a"|in1|@2 "p"|in2|@2 "a"|b|c|"#,
            r#"@1 "-"|@1 "a"|a|@1 "a:p"|in1|in2|b|@3 "a"|c|"#,
        ),
        (
            "divert(1)a\ndnl\nb\nc\ndivert(0)c\nd\n",
            r#"@1 "a"|c|d|a|b|@4 "a"|c|"#,
            r#"@1 "-"|@1 "a"|c|@6|d|a|@7|b|@7|c|@7|"#,
        ),
        (
            "define(x,1\n2\n3)x()\ny\nz\n",
            r#"@1 "a"|1|@3 "a"|2|@3 "a"|3|y|z|"#,
            r#"@1 "-"|@1 "a"|1|@3|2|@3|3|y|z|"#,
        ),
        (
            "define(x,`include(p)u\nv\n')x\nw\n",
            r#"@1 "a"|@4 "a"|in1|@2 "p"|in2|@4 "a"|u|@4 "a"|v|@4 "a"||@4 "a"|w|"#,
            r#"@1 "-"|@1 "a"|@1 "a:p"|in1|in2|u|@4 "a"|v|@4||@4|w|"#,
        ),
        (
            "m4wrap(a\nb\n)c\nd\n",
            r#"@1 "a"|c|@4 "a"|d|a|@5 "a"|b|@5 "a"|"#,
            r#"@1 "-"|@1 "a"|c|@4|d|a|@5|b|@5|"#,
        ),
    ];
    for (program, bsd, sysv) in runs {
        let files = [("a", program), ("p", "in1\nin2\n")];
        let input = Invocation {
            args: vec!["-s".into(), "a".into()],
            files: files.map(|(name, text)| (name.into(), text.into())).into(),
            ..Invocation::default()
        };
        for (dialect, real) in [(Dialect::bsd(), bsd), (Dialect::sysv(), sysv)] {
            let expected = real.replace('@', "#line ").replace('|', "\n");
            let printed = reference::run(dialect, &input).outcome.stdout;
            assert_eq!(printed, expected.as_str().into(), "{program}");
        }
    }
}
