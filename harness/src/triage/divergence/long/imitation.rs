//! Finds which of a target's known faults break a recording, by giving each to the engine.
//!
//! This sees past a fault that ends the run, where reduction cannot: the engine has only one at a time.

use std::collections::BTreeSet;

use itertools::Itertools;
use m4check_cases::{Need, Standard};

use super::LongRun;
use crate::judge::{Policy, Setting, probes};
use crate::program::arguments;
use crate::run::{Error, Outcome, local_input};
use crate::triage::Evidence;
use crate::triage::cause::{Blame, builtin_names};
use crate::triage::divergence::shell_free::{has_word, with_options};
use crate::triage::divergence::{DivergenceSearch, Matchup};

impl DivergenceSearch<'_> {
    /// Adds the missing builtins that break `run`, and gives all those that it names.
    pub(super) fn missing_builtins(
        &mut self,
        run: &LongRun<'_>,
    ) -> Result<BTreeSet<&'static str>, Error> {
        let (finder, program, mut missing) =
            (run.matchup.finder, &run.whole.program, BTreeSet::new());
        let (subject, absences) = (
            finder.subject(Standard::Gnu),
            &finder.experiments(Standard::Gnu).absences,
        );
        // A program needs a name that it only renames or tests for, as m4sugar does with `__gnu__`.
        let names = builtin_names().into_iter().chain(["__gnu__"]).sorted();
        for name in names.dedup().filter(|name| has_word(program, name)) {
            let Some(evidence) = absences.of_builtin(&subject, name)? else {
                continue;
            };
            let undefine = format!("-U{}{name}", arguments::builtin_prefix(&program.args));
            if run.is_broken(&run.engine.run(&with_options(program, &[undefine])).outcome) {
                self.add(
                    run.matchup,
                    Blame::MissingBuiltin(name),
                    run.in_mode(evidence),
                );
            }
            missing.insert(name);
        }
        Ok(missing)
    }

    /// Adds the quirks that break `run`, and gives all those in which the target departs and that the run reads.
    pub(super) fn known_quirks(&mut self, run: &LongRun<'_>) -> Result<Vec<Setting>, Error> {
        let right = run.matchup.dialect;
        // Which builtins and options there are is dealt with one by one.
        let is_read = |it: &Setting| {
            run.log.quirks.contains(it.quirk.name)
                && !["extensions", "options"].contains(&it.quirk.name)
        };
        let settings = Vec::from_iter(
            run.matchup
                .finder
                .fingerprint
                .departures(right)
                .filter(is_read),
        );
        let breaks = |settings: &[Setting]| {
            let engine = run
                .engine
                .in_dialect(Setting::apply_all(settings.iter().copied(), right));
            run.is_broken(&engine.run(&run.whole.program).outcome)
        };
        for setting in culprits(&settings, &breaks) {
            let evidence = probe_of(run.matchup, setting)?
                .map_or_else(|| run.whole.clone(), |it| run.in_mode(it));
            self.add(run.matchup, Blame::Quirk(setting), evidence);
        }
        Ok(settings)
    }
}

/// How the target departs on a probe of the quirk of `setting`.
fn probe_of(mut matchup: Matchup<'_>, setting: Setting) -> Result<Option<Evidence>, Error> {
    matchup = matchup.on_example();
    // The answer to a probe may be only a message.
    (matchup.policy.traces, matchup.policy.diagnostics) = (true, true);
    let own = probes().iter().filter(|it| it.quirk == setting.quirk.name);
    for probe in own {
        let Ok(question) = local_input(&probe.question) else {
            continue;
        };
        let Some(mut evidence) = matchup.compare_raw(&question)? else {
            continue;
        };
        // The engine has no shell here, so the probe itself has to say what is right.
        if probe.question.needs.contains(&Need::Shell) {
            let right = probe
                .answers
                .get(Setting::of(setting.quirk, matchup.dialect).value.name);
            let Some(stdout) = right.and_then(|case| case.expect.stdout.first()) else {
                continue;
            };
            let expected = Outcome::of_the_engine(stdout.to_vec(), Vec::new(), 0);
            match Evidence::of(Policy::OUTPUT, &question, expected, evidence.actual) {
                Some(shown) => evidence = shown,
                None => continue,
            }
        }
        return Ok(Some(evidence));
    }
    Ok(None)
}

/// Those of `settings` of which each alone `breaks`. Most do not, so they are tried in halves.
fn culprits(settings: &[Setting], breaks: &dyn Fn(&[Setting]) -> bool) -> Vec<Setting> {
    match settings {
        [] => Vec::new(),
        _ if !breaks(settings) => Vec::new(),
        [one] => vec![*one],
        _ => {
            let (first, second) = settings.split_at(settings.len() / 2);
            [culprits(first, breaks), culprits(second, breaks)].concat()
        }
    }
}
