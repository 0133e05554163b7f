//! Hazards mark what POSIX leaves open, and no `posix` case asserts such a thing.

use m4check::run::Run;
use m4check_cases::{Case, Kind, Standard, embedded};
use m4ref::Hazard;

use crate::project::Project;
use crate::replay::{PLAIN_RUNS, run, with_shell};

#[test]
fn each_hazard_cites_a_clause_that_leaves_the_matter_open() {
    let clauses = embedded::clauses(Standard::Posix).unwrap();
    for hazard in Hazard::ALL {
        let clause = clauses.iter().find(|clause| clause.id == hazard.clause());
        let is_open = clause.is_some_and(|clause| clause.kind != Kind::Required);
        assert!(is_open, "{hazard}");
    }
}

#[test]
fn no_posix_case_raises_a_hazard_in_what_it_asserts() {
    let mut doubtful = Vec::new();
    let raised = PLAIN_RUNS.iter().map(|(case, run)| (*case, hazards(run)));
    for (case, hazards) in raised.chain(with_shell().map(|case| (case, linted(case)))) {
        let bearing = hazards.into_iter().filter(|&hazard| bears_on(hazard, case));
        doubtful.extend(bearing.map(|hazard| format!("{}: {hazard}", case.id())));
    }
    assert!(doubtful.is_empty(), "{doubtful:#?}");
}

/// The test above would pass if hazards never reached it.
#[test]
fn a_case_that_asserts_something_open_is_noticed() {
    let mut case = with_shell().next().unwrap().clone();
    case.input.stdin = "translit(`b', `a-c', `x')\n".into();
    assert_eq!(hazards(&run(&case, &[])), [Hazard::TranslitRange]);
    assert_eq!(linted(&case), [Hazard::TranslitRange]);
    assert!(bears_on(Hazard::TranslitRange, &case));
}

/// Two hazards concern only where things stand in standard output, and spare a case that does not fix it.
/// That of a limit spares one that may be refused.
fn bears_on(hazard: Hazard, case: &Case) -> bool {
    if hazard == Hazard::LongArguments {
        return !case.may_refuse;
    }
    let fixes_stdout = !case.expect.stdout.is_empty() || case.expect.stdout_matches.is_some();
    fixes_stdout || !matches!(hazard, Hazard::SyncLayout | Hazard::CapturedCommand)
}

fn hazards(run: &Run) -> Vec<Hazard> {
    run.hazards.iter().map(|notice| notice.hazard).collect()
}

/// The hazards that `m4check lint` finds when it has a shell.
fn linted(case: &Case) -> Vec<Hazard> {
    let input = &case.input;
    assert!(
        input.args.is_empty() && input.files.is_empty(),
        "{}",
        case.id()
    );
    let project = Project::new();
    project.write("case.m4", &*input.stdin);
    let lint = project.run(&["lint", "--shell", "--write", "--", "case.m4"]);
    assert_ne!(lint.status, Some(2), "{}", lint.stderr);
    let is_listed = |hazard: &Hazard| lint.stdout.contains(&format!("[{hazard}]"));
    Hazard::ALL.iter().copied().filter(is_listed).collect()
}
