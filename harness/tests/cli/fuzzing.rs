//! `m4check fuzz` and `m4check reduce`, on the engine as a black box and on scripts with known faults.

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use m4check::report::{Class, FindingRecord};
use m4check::text::shell::quote;
use rustix::process::{Pid, Signal, kill_process};

use crate::project::{M4CHECK, Project, Run, engine};

const SMALL: [&str; 8] = [
    "fuzz",
    "--standard",
    "gnu",
    "--seed",
    "1",
    "--batch",
    "16",
    "--no-fingerprint",
];

fn fuzz(project: &Project, m4: &str, options: &[&str]) -> Run {
    project.run(&[&SMALL[..], &["--m4", m4], options].concat())
}

/// The engine behind a script, which sees the input in the file `in` and runs it with `m4`.
fn faulty(script: &str) -> Project {
    let project = Project::new();
    let m4 = quote(M4CHECK);
    project.write(
        "m4.sh",
        format!("cat >in\nm4() {{ {m4} m4 \"$@\" <in; }}\n{script}"),
    );
    project
}

fn reduce(project: &Project, input: &str) -> Run {
    project.write("big.m4", input);
    project.run(&["reduce", "--m4", "m4=sh m4.sh", "big.m4"])
}

fn only_finding(project: &Project) -> FindingRecord {
    let [finding] = project.report().findings.try_into().unwrap();
    finding
}

#[test]
fn a_quirk_is_named_once_at_any_number_of_jobs_and_its_folder_shows_it() {
    let (project, m4) = (
        Project::new(),
        engine("odd", "--quirk translit-range=literal"),
    );
    fuzz(&project, &m4, &["--runs", "150", "--jobs", "1"])
        .exits(1)
        .prints("A range in translit: translit(-,a-a) printed nothing instead of \"-\".");
    let (first, finding) = (project.report(), only_finding(&project));
    assert_eq!(finding.id, "violation-translit-range-literal");
    assert!(finding.input.stdin.text.len() <= 30, "{:?}", finding.input);

    let folder = format!("reports/latest/findings/odd/{}", finding.id);
    let again = project.paste(&format!("cd reports/latest && {}", finding.again));
    assert_eq!(
        again.stdout,
        project.read(format!("{folder}/actual.stdout"))
    );
    assert_ne!(
        again.stdout,
        project.read(format!("{folder}/expected.stdout"))
    );
    let input = project.read(format!("{folder}/input.m4"));
    assert!(
        project
            .read(format!("{folder}/bug-report.md"))
            .contains(&input)
    );
    for (m4, status) in [(&m4, 1), (&engine("right", ""), 0)] {
        let certify = [
            "certify",
            "--out",
            "other",
            "--cases",
            &folder,
            "--filter",
            &finding.id,
        ];
        project
            .run(&[&certify[..], &["--m4", m4]].concat())
            .exits(status);
    }

    let blessed = [
        "--runs",
        "150",
        "--jobs",
        "3",
        "--baseline",
        "known.toml",
        "--bless",
    ];
    fuzz(&project, &m4, &blessed)
        .exits(0)
        .prints("(1 in the baseline)");
    assert!(project.read("known.toml").contains(&finding.id));
    assert_eq!(
        FindingRecord {
            known: None,
            ..only_finding(&project)
        },
        finding
    );
    assert_eq!(
        project.report().campaigns[0].fragments,
        first.campaigns[0].fragments
    );
}

#[test]
fn a_target_between_two_values_of_a_quirk_is_given_neither() {
    let half_of_gnu = engine(
        "half",
        "--dialect posix --quirk extensions=gnu \
         -Uformat -Ubuiltin -Uregexp -Upatsubst -Uindir -U__line__ -U__file__",
    );
    let options = "fuzz --seed 2 --runs 500 --batch 1 --no-fingerprint --m4".split(' ');
    let project = Project::new();
    let run = project.run(&Vec::from_iter(options.chain([&*half_of_gnu])));
    run.exits(0);
    assert_eq!(only_finding(&project).id, "dialect-extension-builtin");
    assert!(!run.stderr.contains("extensions = "), "{}", run.stderr);
}

#[test]
fn shards_share_out_the_runs_and_the_engine_agrees_with_itself() {
    let (project, m4) = (Project::new(), engine("m4ref", ""));
    for (shard, out) in [("1/2", "a"), ("2/2", "b")] {
        let options = [
            "--runs",
            "61",
            "--exact-diagnostics",
            "--verbose",
            "--shard",
            shard,
            "--out",
            out,
        ];
        fuzz(&project, &m4, &options)
            .exits(0)
            .prints("no findings")
            .prints(" define,");
    }
    project.run(&["report", "a", "b"]).exits(0);
    let campaigns = project.report().campaigns;
    assert_eq!(
        Vec::from_iter(campaigns.iter().map(|it| it.programs)),
        [31, 30]
    );
    assert_ne!(campaigns[0].quirks, campaigns[1].quirks);
    fuzz(&project, &m4, &["--shard", "3/2"])
        .exits(2)
        .says("I from 1 to N");
}

#[test]
fn a_users_corpus_reaches_what_the_generator_does_not_and_an_interrupt_keeps_the_finding() {
    let project = faulty("grep -q Qx in && kill -s SEGV $$; m4 \"$@\"");
    project.write("corpus/a.m4", "define(`a', `Qx')a\n");
    let mut command = project.command();
    command
        .args(SMALL)
        .args(["--m4", "m4=sh m4.sh", "--corpus", "corpus", "--time", "1m"]);
    let mut m4check = command
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut news = BufReader::new(m4check.stderr.take().unwrap()).lines();
    assert!(news.any(|line| line.unwrap().contains("found crash")));
    kill_process(Pid::from_child(&m4check), Signal::INT).unwrap();
    assert_eq!(m4check.wait().unwrap().signal(), Some(Signal::INT.as_raw()));
    let findings = project.report().findings;
    assert_eq!(
        (findings[0].class, &findings[0].input.stdin.text[..2]),
        (Class::Crash, &b"Qx"[..])
    );
    project.is_tidy();
    fuzz(&project, "cat", &["--corpus", "absent"])
        .exits(2)
        .says("corpus absent");
}

#[test]
fn reduction_keeps_to_its_bug_and_picks_up_no_hazard() {
    // Dropping the 7 leads to a crash, and dropping the newline to a hazard.
    let project = faulty("grep -q 'incr([^7]*)' in && kill -s SEGV $$; m4 \"$@\" | tr 8 9");
    reduce(
        &project,
        "define(`one', `two')one\nifelse(a, a, `incr(7)') three\n",
    )
    .exits(1);
    let finding = only_finding(&project);
    assert_eq!(finding.class, Class::Violation);
    assert!(
        matches!(&finding.input.stdin.text[..], b"incr(7)\n" | b"8\n"),
        "{:?}",
        finding.input
    );
    reduce(&project, "len(abc)\n")
        .exits(0)
        .prints("does not diverge");
}

#[test]
fn a_difference_that_posix_permits_is_no_violation() {
    let project = faulty(
        "grep -q '^eval(.*)$' in && wide='s/^-2147483648$/2147483648/'; m4 \"$@\" | sed \"$wide\"",
    );
    reduce(&project, "eval(2147483647 + 1)\n").exits(0);
    let finding = only_finding(&project);
    assert_eq!(
        (finding.class, &*finding.cause),
        (Class::Dialect, "overflow")
    );
}

#[test]
fn refusing_a_short_program_is_no_violation_if_it_expands_to_much() {
    let program = "define(`t', `$1$1$1$1$1$1')t(t(t(t(x))))\n";
    for (most, status, class) in [(1000, 0, Class::Dialect), (3, 1, Class::Violation)] {
        let project = faulty(&format!(
            "m4 \"$@\" >out; test $(wc -c <out) -le {most} && exec cat out; echo full >&2; exit 1"
        ));
        reduce(&project, program).exits(status);
        assert_eq!(only_finding(&project).class, class);
    }
}

#[test]
fn a_known_quirk_is_what_an_input_reduces_to_if_it_shows_nothing_else() {
    let project = faulty("m4 \"$@\"");
    reduce(&project, "len(a)\nm4wrap(`one ')m4wrap(`two ')\n").exits(1);
    assert_eq!(only_finding(&project).id, "violation-wrap-order-lifo");
}

#[test]
fn a_target_that_answers_differently_twice_is_marked() {
    let project = faulty("m4 \"$@\" | sed \"s/Q/$$/\"");
    reduce(&project, "a Q b\n")
        .exits(1)
        .prints("not give the same answer");
    assert!(only_finding(&project).flaky);
}

#[test]
fn a_reduced_program_never_reaches_the_shell_or_another_directory() {
    let project = faulty("grep -q 'ran' in && echo extra; m4 \"$@\"");
    let outside = project.path("outside").display().to_string();
    project.write("outside", "secret").write(
        "big.m4",
        format!("define(`s', `sy')s()scmd(`touch {outside}-ran')include(`{outside}')\n"),
    );
    let run = project.run(&[
        "reduce",
        "--no-sandbox",
        "--standard",
        "gnu",
        "--m4",
        "m4=sh m4.sh",
        "big.m4",
    ]);
    run.exits(1).says("a copy is used");
    assert!(!project.path("outside-ran").exists());

    // This one computes the letter, so only running it on the reference can tell.
    let computed = "indir(format(`s%cscmd', 121), `echo ran')\n";
    reduce(&project, computed)
        .exits(2)
        .says("stay in its directory");
}

#[test]
fn a_stored_finding_cannot_choose_where_its_folder_goes() {
    let project = faulty("m4 \"$@\" | tr Q R");
    reduce(&project, "Q\n").exits(1);
    let mut report = project.report();
    report.findings[0].reproducer = "findings/../../escaped/input.m4".into();
    project.write("forged/report.json", serde_json::to_vec(&report).unwrap());
    project
        .run(&["report", "forged", "--out", "out"])
        .exits(2)
        .says("not below findings/");
    assert!(!project.path("escaped").exists());
}

#[test]
fn a_confined_target_cannot_start_a_shell_even_if_it_tries() {
    use m4check::run::{CommandLine, Runner, Settings};
    use m4check_cases::Invocation;

    let runner = Runner::new(Settings::default()).unwrap();
    let commands = [engine("m4ref", ""), "cat=sh -c cat".into()];
    let commands = commands.map(|command| CommandLine::parse(command.as_ref()).unwrap());
    let [m4, wrapper] = runner.examine(&commands).unwrap().try_into().unwrap();
    let says_ran = |target| {
        let outcome = runner
            .run(target, &Invocation::of("syscmd(`echo ran')"))
            .unwrap();
        outcome.stdout == "ran\n".into()
    };
    let restricted = runner.without_shell(&m4).unwrap();
    let has_landlock = !m4.confinement.describe().starts_with("none");
    assert!(says_ran(&m4));
    assert_eq!(
        restricted.as_ref().map(says_ran),
        has_landlock.then_some(false)
    );
    assert!(runner.without_shell(&wrapper).unwrap().is_none());
}
