//! Keeps the notices at which the named systems really differ on this input.
//!
//! Two systems that print the same draw no warning. If they do not, a notice is kept when both get
//! there, the call made there gives them different results, and one of them prints something else once
//! it is given the other's behaviour in that one matter.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use m4check_cases::Text;
use m4ref::Dialect;

use super::host::World;
use super::portability::Notice;
use super::run::SystemRun;
use super::{Span, System, Warning, run};
use crate::judge::Setting;

/// What came of comparing the runs.
pub(super) struct Confirmed {
    pub warnings: Vec<Warning>,
    /// Two systems that differ for no reason that has a place.
    pub unexplained: Option<[System; 2]>,
}

/// `steps` bounds each further run.
pub(super) fn confirm(world: &World<'_>, runs: &[SystemRun], steps: u64) -> Confirmed {
    let systems = Vec::from_iter(runs.iter().map(|run| run.system));
    let (mut kept, mut unexplained) = (HashSet::new(), None);
    let mut experiments = Experiments {
        world,
        steps,
        results: HashMap::new(),
    };
    for [one, other] in runs
        .iter()
        .array_combinations()
        .filter(|[one, other]| !one.outcome.is_like(&other.outcome))
    {
        let causes = experiments.causes([one, other]);
        if causes.is_empty() && !one.has_guard {
            unexplained.get_or_insert([one.system, other.system]);
        }
        kept.extend(causes.into_iter().map(key));
    }
    let notices = runs.iter().flat_map(|run| &run.notices);
    // A call that goes wrong on one system may go on to rely on more there, which is no news.
    let mut places = HashSet::new();
    let warnings = (notices.filter(|notice| kept.remove(&key(notice)))).filter(|it| {
        it.warning
            .span
            .as_ref()
            .is_none_or(|span| places.insert(span))
    });
    Confirmed {
        warnings: warnings.map(|it| it.for_systems(&systems)).collect(),
        unexplained,
    }
}

fn key(notice: &Notice) -> (&'static str, &Option<Span>, &Text) {
    let warning = &notice.warning;
    (warning.rule.id(), &warning.span, &warning.subject)
}

struct Experiments<'w> {
    world: &'w World<'w>,
    steps: u64,
    /// For a system and one change to it, whether that changed the outcome.
    results: HashMap<(&'static str, Vec<u8>), bool>,
}

impl Experiments<'_> {
    /// The notices that account for the difference between two runs.
    fn causes<'r>(&mut self, runs: [&'r SystemRun; 2]) -> Vec<&'r Notice> {
        let [one, other] = runs;
        let pair = runs.map(|run| run.system);
        let dividing = |run: &'r SystemRun| run.notices.iter().filter(move |it| it.divides(pair));
        let reached = HashSet::<_>::from_iter(other.notices.iter().map(key));
        // A run that failed might have got there, had it gone on.
        let is_shared = |it: &&Notice| reached.contains(&key(it)) || !other.outcome.succeeded();
        let shared = Vec::from_iter(dividing(one).filter(is_shared));
        let mut causes = shared.clone();
        causes.retain(|notice| self.matters(notice, runs));
        if causes.is_empty() {
            causes.extend(dividing(one).chain(dividing(other)));
            causes.retain(|notice| !one.has_guard && self.matters(notice, runs));
        }
        // The two share a quirk, and it is far likelier to move the line than the file.
        if causes.iter().any(|it| *it.warning.subject == *b"__line__") {
            causes.retain(|it| it.is_lacking(pair) || *it.warning.subject != *b"__file__");
        }
        // Several differences may each hide the other.
        if causes.is_empty() {
            causes.extend(shared.into_iter().filter(|it| !it.replays.is_empty()));
        }
        causes
    }

    fn matters(&mut self, notice: &Notice, [one, other]: [&SystemRun; 2]) -> bool {
        let (pair, name) = ([one.system, other.system], &notice.warning.subject);
        if notice.is_lacking(pair) {
            let having = if one.system.predefines(name) {
                one
            } else {
                other
            };
            let undefine = [b"-U", &name[..]].concat();
            let options = [
                "--quirk=options-on-builtins=applied".into(),
                Text::from(&undefine[..]),
            ];
            return self.changes(having, undefine, having.system.dialect, &options);
        }
        notice.disputed(pair).into_iter().any(|quirk| {
            [[one, other], [other, one]]
                .into_iter()
                .any(|[run, donor]| {
                    let dialect =
                        Setting::of(quirk, donor.system.dialect).apply(run.system.dialect);
                    let change = format!("{}={}", quirk.name, quirk.value_in(&dialect).name);
                    self.changes(run, change.into(), dialect, &[])
                })
        })
    }

    fn changes(
        &mut self,
        run: &SystemRun,
        change: Vec<u8>,
        dialect: Dialect,
        options: &[Text],
    ) -> bool {
        let result = self.results.entry((run.system.name, change));
        *result.or_insert_with(|| {
            !run::experiment(self.world, dialect, self.steps, options).is_like(&run.outcome)
        })
    }
}
