//! The `posix` suite on a real m4, so that its expectations never rest on our engine alone.

use libtest_mimic::Trial;

use crate::needs::{Need, trial};
use crate::project::Project;

pub fn trials() -> Vec<Trial> {
    vec![trial(
        "posix_suite::gnu_m4_fails_just_the_clauses_that_its_manual_gives_up",
        &[Need::GnuM4],
        gnu_m4_fails_just_the_clauses_that_its_manual_gives_up,
    )]
}

/// The manual owns to `$10` in its node on arguments, and to the rest in "Incompatibilities".
fn gnu_m4_fails_just_the_clauses_that_its_manual_gives_up() {
    let project = Project::new();
    project.run(&["certify", "--m4", "m4"]).exits(1);
    let mut failed = project.report().conformance.remove(0).clauses_failed;
    failed.sort();
    let admitted = [
        "eval.assignment",
        "locale.characters",
        "m4wrap.first-argument",
        "m4wrap.order",
        "mkstemp.failure",
        "parameters.one-digit",
        "status.error",
    ];
    assert_eq!(failed, admitted);
}
