//! Replays `posix` cases on a dialect of the engine: in this process, but for those that need a shell.

use std::sync::LazyLock;

use m4check::judge::{Rules, Setting};
use m4check::run::{Run, reference};
use m4check_cases::{Case, Need, embedded};
use m4ref::Dialect;

use crate::project::{Project, engine};

static SUITE: LazyLock<Vec<Case>> = LazyLock::new(|| embedded::cases("posix").unwrap());

/// The cases that need no shell.
pub fn in_memory() -> impl Iterator<Item = &'static Case> {
    (SUITE.iter()).filter(|case| !case.needs.contains(&Need::Shell))
}

/// The other cases.
pub fn with_shell() -> impl Iterator<Item = &'static Case> {
    (SUITE.iter()).filter(|case| case.needs.contains(&Need::Shell))
}

/// Each of [`in_memory`], with its run on the `posix` preset.
pub static PLAIN_RUNS: LazyLock<Vec<(&Case, Run)>> =
    LazyLock::new(|| in_memory().map(|case| (case, run(case, &[]))).collect());

/// Those of [`in_memory`] in which the engine says that the quirk of `setting` matters.
pub fn consulting(setting: Setting) -> impl Iterator<Item = &'static Case> {
    let runs = PLAIN_RUNS.iter();
    runs.filter_map(move |(case, run)| run.quirks.contains(setting.quirk.name).then_some(*case))
}

/// Runs one of [`in_memory`] on the `posix` preset with `settings`.
pub fn run(case: &Case, settings: &[Setting]) -> Run {
    let dialect = (settings.iter()).fold(Dialect::posix(), |dialect, one| one.apply(dialect));
    reference::run(dialect, &case.invocation(Some("C.UTF-8")).unwrap())
}

/// Whether [`run`] falls short of `case`.
pub fn fails(case: &Case, settings: &[Setting]) -> bool {
    let outcome = run(case, settings).outcome;
    let is_refusal = case.may_refuse && !outcome.succeeded() && !outcome.stderr.is_empty();
    !is_refusal && !Rules::default().faults(case, &outcome, &[]).is_empty()
}

/// The ids of those of [`with_shell`] that the `posix` preset fails with `settings`.
pub fn shell_failures(settings: &[Setting]) -> Vec<String> {
    let mut options = String::from("--dialect posix");
    for Setting { quirk, value } in settings {
        options += &format!(" --quirk {}={}", quirk.name, value.name);
    }
    let project = Project::new();
    let mut certify = project.command();
    certify.args(["certify", "--m4", &engine("engine", &options)]);
    certify.args(with_shell().map(|case| format!("--filter={}", case.id())));
    certify.output().unwrap();
    let results = project.report().results;
    assert_eq!(results.len(), with_shell().count());
    let failed = results
        .into_iter()
        .filter(|result| result.verdict.is_failure());
    failed.map(|result| result.case).collect()
}
