//! The engine, as a black box, passes the suite of each standard that it claims to meet.

use m4check::report::Standing;
use m4check::run::has_locale;
use m4check_cases::embedded;

use crate::project::{Project, engine};

/// Certifies the preset named `suite`. A skip would hide a refusal, so each case must pass
/// that this machine has the locale for.
fn passes_all_of(suite: &str, options: &[&str]) -> Standing {
    let project = Project::new();
    let m4 = engine("engine", &format!("--dialect {suite}"));
    let args = [&["certify", "--m4", &m4, "--suite", suite], options].concat();
    project.run(&args).exits(0);
    let conformance = project.report().conformance.remove(0);
    let cases = embedded::annotated_cases(suite).unwrap().into_iter();
    let all = cases
        .filter(|case| case.annotations.locale.as_deref().is_none_or(has_locale))
        .count();
    assert_eq!(conformance.cases.passed, all, "{:?}", conformance.cases);
    conformance.standing
}

#[test]
fn the_posix_preset_conforms_to_posix() {
    assert_eq!(passes_all_of("posix", &[]), Standing::Conforming);
}

#[test]
fn the_gnu_preset_passes_the_gnu_suite_word_for_word() {
    passes_all_of("gnu", &["--standard", "gnu", "--exact-diagnostics"]);
}
