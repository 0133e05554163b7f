//! Finds which of a target's known faults break a recording, by giving each to the engine.
//!
//! This sees past a fault that ends the run, where reduction cannot: the engine has only one at a time.

use std::collections::BTreeSet;

use itertools::Itertools;
use m4check_cases::{Invocation, Standard};
use m4ref::Event;

use super::shell_free::{has_word, with_options};
use super::{DivergenceSearch, Matchup};
use crate::judge::{Rules, Setting, probes};
use crate::program::{arguments, size};
use crate::run::{Engine, Error, local_input};
use crate::triage::Evidence;
use crate::triage::cause::{Blame, CauseFinder, builtin_names};

/// With a quirk, a program may never end. No recording needs more steps than this for each of its bytes.
const STEPS_PER_BYTE: u64 = 5;

impl DivergenceSearch {
    /// Adds the missing builtins and the quirks that break `whole`. Gives what is left to explain, against an engine
    /// that has those quirks.
    pub(super) fn known_causes<'a>(
        &mut self,
        mut matchup: Matchup<'a>,
        whole: Evidence,
    ) -> Result<Option<(Matchup<'a>, Evidence)>, Error> {
        let (program, right) = (&whole.program, matchup.dialect);
        let mut engine = Engine::with_steps(right, 200_000 + STEPS_PER_BYTE * size(program) as u64);
        engine.limits.bytes = 32 << 20;
        let run = |dialect, program: &Invocation| engine.in_dialect(dialect).run(program).outcome;
        let is_broken = |outcome| matchup.policy.symptom(&whole.expected, &outcome).is_some();
        let mut quirks = BTreeSet::new();
        let plain = engine.watch(program, |event, _| {
            if let Event::Quirk(name) = event {
                quirks.insert(name);
            }
        });
        if is_broken(plain.outcome) {
            return Ok(Some((matchup, whole)));
        }
        // Under `-g` or `--gnu` a BSD m4 has other builtins and quirks, so it is probed again.
        let mut options = arguments::parse(&program.args).into_iter();
        let mode = Vec::from_iter(options.find(|it| it.name == "gnu").map(|it| it.spelling));
        let mut target = matchup.target.clone();
        target.command.args.extend(mode.iter().map(Into::into));
        let probe = |_| CauseFinder::new(matchup.finder.runner, &target, Rules::default());
        let afresh = mode.first().map(probe).transpose()?;
        let finder = afresh.as_ref().unwrap_or(matchup.finder);
        let (subject, experiments) = (
            finder.subject(Standard::Gnu),
            finder.experiments(Standard::Gnu),
        );

        let known = self.ids.len();
        // A program needs a name that it only renames or tests for, as m4sugar does with `__gnu__`.
        let names = builtin_names().into_iter().chain(["__gnu__"]).sorted();
        for name in names.dedup().filter(|name| has_word(program, name)) {
            let undefine = format!("-U{}{name}", arguments::builtin_prefix(&program.args));
            if let Some(mut evidence) = experiments.absences.of_builtin(&subject, name)?
                && is_broken(run(right, &with_options(program, &[undefine])))
            {
                evidence.program = with_options(&evidence.program, &mode);
                self.add(matchup, Blame::MissingBuiltin(name), evidence);
            }
        }
        let lacks_builtin = self.ids.len() > known;
        // Which builtins and options there are has been dealt with, one by one.
        quirks.retain(|name| !["extensions", "options"].contains(name));
        let settings = finder.fingerprint.departures(right);
        let settings = Vec::from_iter(settings.filter(|it| quirks.contains(it.quirk.name)));
        let with = |settings: &[Setting]| Setting::apply_all(settings.iter().copied(), right);
        let culprits = culprits(&settings, &|it| is_broken(run(with(it), program)));
        for &setting in &culprits {
            let evidence = probe_of(matchup, setting, &mode)?.unwrap_or_else(|| whole.clone());
            self.add(matchup, Blame::Quirk(setting), evidence);
        }
        if self.ids.len() == known {
            return Ok(Some((matchup, whole)));
        } else if lacks_builtin
            || matchup.control.is_some()
            || !run(with(&culprits), program).succeeded()
        {
            return Ok(None);
        }
        matchup.dialect = with(&culprits);
        let rest = matchup.compare_raw(program)?;
        Ok(rest.and_then(|raw| Some((matchup, matchup.repaired(raw)?))))
    }
}

/// How the target departs on a probe of the quirk of `setting`, given the options `mode`.
fn probe_of(
    mut matchup: Matchup<'_>,
    setting: Setting,
    mode: &[String],
) -> Result<Option<Evidence>, Error> {
    matchup = matchup.on_example();
    // The answer to a probe may be only a message.
    (matchup.policy.traces, matchup.policy.diagnostics) = (true, true);
    let own = probes().iter().filter(|it| it.quirk == setting.quirk.name);
    let questions = own.filter_map(|it| local_input(&it.question).ok());
    let mut answers = questions.map(|it| matchup.compare_raw(&with_options(&it, mode)));
    answers.find_map(Result::transpose).transpose()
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
