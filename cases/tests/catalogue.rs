//! The catalogue and the built-in cases account for each other.

use std::collections::BTreeSet;

use m4check_cases::{Case, Clause, Kind, Standard, Status, embedded};

/// The catalogue of `standard`, and the suite of the same name.
fn built_in(standard: Standard) -> (Vec<Clause>, Vec<Case>) {
    let clauses = embedded::clauses(standard).unwrap();
    let cases = embedded::annotated_cases(&standard.to_string()).unwrap();
    let cases = Vec::from_iter(cases.into_iter().map(|case| case.item));
    assert!(!clauses.is_empty() && !cases.is_empty(), "{standard}");
    (clauses, cases)
}

fn is_cited(clause: &Clause, cases: &[Case]) -> bool {
    cases.iter().any(|case| case.clauses.contains(&clause.id))
}

#[track_caller]
fn assert_none(what: &str, found: impl Iterator<Item = String>) {
    let found = Vec::from_iter(found);
    assert!(found.is_empty(), "{what}:\n{}", found.join("\n"));
}

#[test]
fn each_clause_has_an_id_of_its_own_in_its_standard() {
    for standard in Standard::ALL {
        let (clauses, _) = built_in(standard);
        let mut seen = BTreeSet::new();
        let misnamed = (clauses.iter())
            .filter(|clause| !seen.insert(&clause.id) || clause.standard() != standard);
        assert_none(
            "repeated or misplaced ids",
            misnamed.map(|clause| clause.id.clone()),
        );
    }
}

#[test]
fn each_required_clause_has_a_case_or_says_why_not() {
    for standard in Standard::ALL {
        let (clauses, cases) = built_in(standard);
        let uncovered = clauses.into_iter().filter(|clause| {
            clause.kind == Kind::Required && is_cited(clause, &cases) == clause.untestable.is_some()
        });
        assert_none(
            "clauses that need either a case or `untestable`, and not both",
            uncovered.map(|clause| clause.id),
        );
    }
}

#[test]
fn each_case_cites_a_clause() {
    for standard in Standard::ALL {
        let (_, cases) = built_in(standard);
        let bare = cases.iter().filter(|case| case.clauses.is_empty());
        assert_none("cases with no clause", bare.map(Case::id));
    }
}

#[test]
fn cases_cite_only_what_their_standard_requires() {
    for standard in Standard::ALL {
        let (clauses, cases) = built_in(standard);
        let required: BTreeSet<_> = (clauses.iter())
            .filter(|clause| clause.kind == Kind::Required)
            .map(|clause| &clause.id)
            .collect();
        let wrong = cases.iter().flat_map(|case| {
            let others = case.clauses.iter().filter(|id| !required.contains(id));
            others.map(move |id| format!("{}: {id}", case.id()))
        });
        assert_none("clauses that are unknown or not required", wrong);
    }
}

/// POSIX leaves the wording of diagnostics and the layout of `errprint`, `dumpdef` and traces open.
#[test]
fn no_posix_case_asserts_all_of_standard_error() {
    let (_, cases) = built_in(Standard::Posix);
    let exact = cases.iter().filter(|case| case.expect.stderr.is_some());
    assert_none("posix cases with `stderr`", exact.map(Case::id));
}

/// An m4 that gives up on everything would pass such a case, and one that never traces would pass the last kind.
#[test]
fn a_case_that_asks_only_for_an_error_or_for_silence_has_a_twin() {
    for standard in Standard::ALL {
        let cases = embedded::annotated_cases(&standard.to_string()).unwrap();
        let lone = cases.iter().filter(|case| {
            let expect = &case.expect;
            let shows_work = expect.stdout.iter().any(|text| !text.is_empty())
                || expect.stdout_matches.is_some()
                || !expect.stdout_contains.is_empty()
                || !expect.stderr_contains.is_empty()
                || !expect.files_after.is_empty();
            let asks_for_trouble = expect.status != Status::default()
                || expect.diagnostic == Some(true)
                || !expect.stderr_lacks.is_empty();
            asks_for_trouble && !shows_work && case.annotations.twin.is_none()
        });
        assert_none("cases with no twin", lone.map(|case| case.id()));
    }
}
