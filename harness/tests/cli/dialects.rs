//! Fingerprints of the engine as a black box, `m4check diff` and `m4check explain`.

use m4check::judge::Setting;
use m4ref::QUIRKS;

use crate::project::{Project, engine};

/// Fingerprints the engine with `settings`, and gives those of them that could be probed.
fn recovered(settings: &[Setting]) -> Vec<Setting> {
    let flag = |it: &Setting| format!("--quirk {}={} ", it.quirk.name, it.value.name);
    let target = engine("box", &String::from_iter(settings.iter().map(flag)));
    let project = Project::new();
    project
        .run(&["certify", "--suite", "dialect", "--m4", &target])
        .exits(0);
    let found = project.report().targets.remove(0).quirks;
    let is_found = |setting: &Setting| {
        let found = found.get(setting.quirk.name);
        found
            .inspect(|&found| assert_eq!(found, setting.value.name, "{setting}"))
            .is_some()
    };
    settings.iter().copied().filter(is_found).collect()
}

/// Each quirk has its nth value in the nth target, so that a few fingerprints cover them all.
#[test]
fn every_value_is_recovered_from_a_black_box() {
    // These hide the answers about other quirks, so they take their turn on their own.
    let hiding = [
        "extensions",
        "options",
        "missing-operand",
        "warnings",
        "defn-arguments",
        "builtin-as-text",
        "eval-error",
        "eval-equals",
        "eval-power",
        "mkstemp",
    ];
    let mut unseen = Vec::from_iter(Setting::all());
    for is_hiding in [false, true] {
        for nth in 0..5 {
            let quirks = QUIRKS
                .iter()
                .filter(|quirk| hiding.contains(&quirk.name) == is_hiding);
            let settings = quirks.filter_map(|quirk| {
                let value = quirk.values.get(nth)?;
                Some(Setting { quirk, value })
            });
            let found = recovered(&Vec::from_iter(settings));
            unseen.retain(|left| !found.contains(left));
        }
    }
    // Where there is no UTF-8 locale, the probes of these are skipped.
    let in_utf8 = ["characters", "long-characters", "name-letters"];
    let runner = m4check::run::Runner::new(Default::default()).unwrap();
    unseen.retain(|left| !in_utf8.contains(&left.quirk.name) || runner.utf8_locale().is_some());
    assert_eq!(
        Vec::from_iter(unseen.iter().map(Setting::to_string)),
        [""; 0]
    );
}

#[test]
fn diff_groups_by_outcome_and_names_the_quirks() {
    let project = Project::new();
    project.write("a.m4", "eval(255,16) eval(-5,10,3)\n");
    let mixed = engine("mixed", "--dialect bsd --quirk eval-digits=upper");
    let run = project.run(&["diff", "--m4", &mixed, "--m4", "cat", "--", "a.m4"]);
    let expected = "\
posix preset, gnu preset, gnu-1.4.21 preset, macos preset: succeeds
  | ff -005

bsd preset, bsd-g preset: succeeds
  - ff -005
  + ff -05
  first differs at line 1 of the output, written at a.m4:1:14
  cause: eval-width = with-sign

sysv preset: succeeds
  - ff -005
  + FF -005
  first differs at line 1 of the output, written at a.m4:1:1
  cause: eval-digits = upper

mixed: succeeds
  - ff -005
  + FF -05
  first differs at line 1 of the output, written at a.m4:1:1
  cause: eval-digits = upper, eval-width = with-sign

cat: succeeds
  - ff -005
  + eval(255,16) eval(-5,10,3)
  first differs at line 1 of the output, written at a.m4:1:1
  cause: no known quirk accounts for this

5 outcomes. Each is shown against the first.
";
    assert_eq!(run.exits(1).stdout, expected);
}

#[test]
fn diff_gives_each_m4_the_same_standard_input() {
    let project = Project::new();
    project.write("input", "incr(N)\n");
    let mut command = project.command();
    command.args(["diff", "--m4", &engine("box", ""), "--", "-DN=41"]);
    command.stdin(std::fs::File::open(project.path("input")).unwrap());
    let run = crate::project::Run::from(command.output().unwrap());
    run.exits(0)
        .prints("sysv preset, box: succeeds\n  | 42\n")
        .prints("All agree.");
}

#[test]
fn explain_knows_every_kind_of_id() {
    let explain = |id| Project::new().run(&["explain", id]);
    (explain("m4wrap.order").exits(0))
        .prints("quirks: wrap-order")
        .prints("case: posix/");
    (explain("posix/examples/austin-1072-1").exits(0))
        .prints("calls.bare (required)")
        .prints("macro`'a");
    (explain("wrap-order").exits(0)).prints(
        "lifo (gnu, gnu-1.4.21, macos, bsd-g, forbidden by POSIX): reads the last text first",
    );
    (explain("translit-range").exits(0))
        .prints("hazard translit-range")
        .prints("quirk translit-range");
    explain("dialect/streams/wrap-order")
        .exits(0)
        .prints("quirk wrap-order");
    explain("crlf").exits(0).prints("LF line ends");
    explain("bsd").exits(0).prints("defn-order = reversed");
    explain("wrap-oder")
        .exits(2)
        .says("did you mean `wrap-order`");
}

#[test]
fn explain_knows_the_suites_and_the_cases_of_real_software() {
    let explain = |id| Project::new().run(&["explain", id]);
    explain("floors").exits(0).prints("suite floors: ");
    (explain("software/bison/c-1").exits(0)).prints("a run of m4 by Bison");
    explain("software/bison/none").exits(2);
}
