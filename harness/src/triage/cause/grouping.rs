//! Puts failures with the same cause together, and finds a place for those that have none.
//!
//! The reference cannot follow a case that uses the shell, or whose output is partly open. Such a case is listed with
//! the other failures of its clause, and marked as not traced to their cause.

use itertools::Itertools;

use super::Blame;
use super::failure::Failure;
use crate::judge::{FLOORS_SUITE, clause, other_reading};
use crate::program::{arguments, size};

/// The failures under one cause.
pub(super) struct Group {
    /// Those that an experiment led to it, the best example first. If none did, this is the smallest failure.
    pub traced: Vec<Failure>,
    /// The ids of the cases that only share a clause or a topic with the first of those.
    pub untraced: Vec<String>,
}

pub(super) fn group(mut failures: Vec<Failure>) -> Vec<Group> {
    failures.sort_by_cached_key(|Failure { cause, case, .. }| {
        let is_quirk = matches!(cause.blame, Blame::Quirk(_));
        (
            cause.blame.is_nothing(),
            other_reading(case.clauses.iter().map(String::as_str)).is_some(),
            is_quirk,
            cause.standard,
            size(&cause.example.program),
        )
    });
    let mut groups = Vec::<Group>::new();
    for mut failure in failures {
        let is_traced = !failure.cause.blame.is_nothing() || failure.cause.crash_site.is_some();
        if failure.cause.blame.is_nothing() {
            name_after_case(&mut failure);
        }
        let id = failure.cause.id();
        let same = groups.iter().position(|it| it.traced[0].cause.id() == id);
        let is_akin = |first: &Failure| {
            is_same_option(first, &failure) || (!is_traced && shares_clause(first, &failure))
        };
        let akin = || groups.iter().position(|it| is_akin(&it.traced[0]));
        match same.or_else(akin) {
            Some(at) if is_traced && same.is_some() => groups[at].traced.push(failure),
            Some(at) => groups[at].untraced.push(failure.case.id()),
            None => groups.push(Group {
                traced: vec![failure],
                untraced: Vec::new(),
            }),
        }
    }
    groups
}

fn name_after_case(Failure { case, cause, .. }: &mut Failure) {
    if case.suite == FLOORS_SUITE {
        cause.blame = Blame::Floor(case.name.clone(), case.why.clone().unwrap_or_default());
    } else if let Some(cited) = cause.cited.as_deref().and_then(clause) {
        cause.blame = Blame::Clause(&cited.id);
    }
}

/// Whether `other` fails in the same manner as `first`, on its clause. If neither has a cause, one topic will do.
fn shares_clause(first: &Failure, other: &Failure) -> bool {
    let (ours, theirs) = (&first.cause.example, &other.cause.example);
    if ours.full.is_some() || theirs.full.is_some() {
        return ours.full.is_some() && theirs.full.is_some() && ours.symptom == theirs.symptom;
    }
    let own = first.cause.clause().and_then(clause);
    let is_unnamed = matches!(first.cause.blame, Blame::Clause(_));
    let others = other.case.clauses.iter().filter_map(|id| clause(id));
    ours.symptom.is_fatal() == theirs.symptom.is_fatal()
        && own
            .into_iter()
            .cartesian_product(others)
            .any(|(own, other)| own.id == other.id || (is_unnamed && own.group() == other.group()))
}

/// Whether the two are rejections of one option, such as `-N` and `--diversions`.
fn is_same_option(first: &Failure, other: &Failure) -> bool {
    let name = |failure: &Failure| match &failure.cause.blame {
        Blame::RejectedOption(spelling) => {
            Some(arguments::parse(&[spelling.as_str().into()]).first()?.name)
        }
        _ => None,
    };
    name(first).is_some_and(|own| !own.is_empty() && Some(own) == name(other))
}
