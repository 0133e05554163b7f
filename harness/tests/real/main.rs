//! Tests against real m4s and other installed software. Each module lists its own in `trials`.
//!
//! A test whose software is missing shows as ignored. With `CI=true` it fails instead.

mod action;
#[path = "../cli/build.rs"]
mod build;
mod builds;
mod causes;
mod confinement;
mod consumers;
mod docs;
mod drop_in;
mod export;
mod fidelity;
mod lint;
mod lint_projects;
mod machine;
mod manual;
mod needs;
mod posix_suite;
#[path = "../cli/project.rs"]
mod project;
mod readers;
mod recipes;
mod releases;
#[path = "../cli/snapshot.rs"]
mod snapshot;
mod software;
#[path = "../cli/specimen.rs"]
mod specimen;
mod suites;
#[path = "../cli/twins.rs"]
mod twins;
mod why;

fn main() -> std::process::ExitCode {
    let modules: [Vec<libtest_mimic::Trial>; _] = [
        drop_in::trials(),
        export::trials(),
        docs::trials(),
        machine::trials(),
        confinement::trials(),
        builds::trials(),
        causes::trials(),
        lint::trials(),
        lint_projects::trials(),
        why::trials(),
        fidelity::trials(),
        suites::trials(),
        software::trials(),
        consumers::trials(),
        posix_suite::trials(),
        manual::trials(),
        releases::trials(),
        readers::trials(),
        recipes::trials(),
        action::trials(),
    ];
    let trials = modules.into_iter().flatten().collect();
    let mut arguments = libtest_mimic::Arguments::from_args();
    // Unlike Rust's own test harness, this one does not read the variable.
    let threads = || std::env::var("RUST_TEST_THREADS").ok()?.parse().ok();
    arguments.test_threads = arguments.test_threads.or_else(threads);
    libtest_mimic::run(&arguments, trials).exit_code()
}
