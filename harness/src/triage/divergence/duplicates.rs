//! Lists a fault of state once, although real software leads to it in many ways.
//!
//! No experiment shows that two such faults are different ones, as the engine cannot imitate them. So an example that goes
//! through all that another one needs is shown under the smaller of the two, and its recordings are marked as not traced.

use std::collections::{BTreeSet, HashMap};

use itertools::Itertools;
use m4check_cases::Standard;
use m4ref::Dialect;

use super::Matchup;
use crate::judge::Traits;
use crate::program::size;
use crate::run::{Error, reference};
use crate::triage::cause::{Site, cleared_sites};
use crate::triage::{Evidence, Finding};

/// The clauses that an example goes through only because it has a macro of its own to show the result.
const OF_ANY_MACRO: [&str; 5] = [
    "expansion.rescan",
    "expansion.join",
    "parameters.positional",
    "arguments.omitted",
    "builtins.omitted-argument",
];

/// The builtins that `evidence` needs and that no experiment clears. If there are none, the clauses that it goes through.
pub(super) fn suspects(matchup: Matchup<'_>, evidence: &Evidence) -> Result<BTreeSet<Site>, Error> {
    let subject = matchup.finder.subject(Standard::Gnu).strict();
    let Some(prediction) = subject.predict(&evidence.program) else {
        return Ok(BTreeSet::new());
    };
    let cleared = cleared_sites(&subject, &prediction)?;
    let sites = Site::all_in(&prediction.traits.essentials());
    let builtins = BTreeSet::from_iter(sites.iter().copied().filter(|site| {
        matches!(site, Site::Builtin(name) if *name != "define") && !cleared.contains(site)
    }));
    let clauses = sites.into_iter().filter(|site| {
        matches!(site, Site::Clause(id) if !OF_ANY_MACRO.contains(id)) && site.builtin().is_none()
    });
    Ok(match builtins.is_empty() {
        true => clauses.collect(),
        false => builtins,
    })
}

/// `findings`, with no two faults of state that the evidence does not tell apart. `suspects` has those of each such fault, by its id.
pub(super) fn distinct(
    findings: Vec<Finding>,
    suspects: &HashMap<String, BTreeSet<Site>>,
) -> Vec<Finding> {
    let suspects_of = |finding: &Finding| suspects.get(&finding.cause.id());
    let mut kept = Vec::<Finding>::new();
    for finding in findings
        .into_iter()
        .sorted_by_key(|it| size(&it.evidence.program))
    {
        let may_be_duplicate = suspects_of(&finding).is_some() || finding.is_long;
        let traits = may_be_duplicate.then(|| traits_of(&finding));
        let covers = |smaller: &&mut Finding| match (suspects_of(smaller), &traits) {
            (Some(suspects), Some(traits)) => {
                !suspects.is_empty()
                    && suspects.iter().all(|site| site.is_in(traits))
                    && smaller.cause.crash_site == finding.cause.crash_site
            }
            _ => false,
        };
        match kept.iter_mut().find(covers) {
            Some(smaller) => absorb(smaller, finding),
            None => kept.push(finding),
        }
    }
    kept
}

fn traits_of(finding: &Finding) -> Traits {
    let program = &finding.evidence.program;
    Traits::of(program, &reference::run(Dialect::gnu(), program))
}

fn absorb(kept: &mut Finding, duplicate: Finding) {
    let (ours, theirs) = (&mut kept.cause, duplicate.cause);
    ours.untraced.extend_from_slice(&theirs.cases);
    ours.cases.extend(theirs.cases);
    if !duplicate.is_long {
        ours.recordings.extend(theirs.recordings);
        ours.also.push((theirs.example, None));
        (duplicate.places.into_iter()).for_each(|place| kept.add_place(place));
    }
}

#[cfg(test)]
mod tests {
    use m4check_cases::Invocation;

    use super::*;
    use crate::judge::Policy;
    use crate::run::Outcome;
    use crate::triage::{Blame, Cause, Class, Example};

    /// A finding that is named after `builtin`, and that the recording `case` led to.
    fn finding(builtin: &'static str, text: &str, case: &str) -> Finding {
        let [expected, actual] =
            ["right", "wrong"].map(|it| Outcome::of_the_engine(it.into(), Vec::new(), 0));
        let evidence =
            Evidence::of(Policy::OUTPUT, &Invocation::of(text), expected, actual).unwrap();
        let blame = Blame::Site(Site::Builtin(builtin));
        let mut cause = Cause::new(blame, Example::from(&evidence), Standard::Gnu);
        cause.cases.push(case.into());
        Finding::new(Class::Unexplained, cause, evidence)
    }

    #[test]
    fn an_example_that_needs_all_that_a_smaller_one_does_is_shown_under_it() {
        let findings = vec![
            finding("eval", "eval(incr(2)-incr(2))\n", "first"),
            finding("incr", "incr(2)incr(2)\n", "second"),
            finding("shift", "shift(shift(a,,a,))\n", "third"),
        ];
        let suspects =
            ["eval", "incr", "shift"].map(|name| (name.into(), [Site::Builtin(name)].into()));
        let kept = distinct(findings, &suspects.into());
        assert_eq!(
            Vec::from_iter(kept.iter().map(|it| it.cause.id())),
            ["incr", "shift"]
        );
        let cause = &kept[0].cause;
        assert_eq!(cause.cases, ["second", "first"]);
        assert_eq!(cause.untraced, ["first"]);
        assert!(cause.also[0].0.program.mentions("eval"));
    }

    #[test]
    fn a_wrong_call_is_never_shown_under_a_fault_of_state() {
        let findings = vec![
            finding("incr", "incr(2)incr(2)\n", "first"),
            finding("eval", "eval(incr(2)-incr(2))\n", "second"),
        ];
        let suspects = [("incr".into(), [Site::Builtin("incr")].into())];
        assert_eq!(distinct(findings, &suspects.into()).len(), 2);
    }
}
