//! Finds which of a target's known faults break a recording, by giving each to the engine.
//!
//! This sees past a fault that ends the run, where reduction cannot: the engine has only one at a time.

use std::collections::BTreeSet;

use bstr::ByteSlice;
use m4check_cases::{Case, Invocation, Text};
use m4ref::{Dialect, Event, Rule};

use super::{DivergenceSearch, Matchup};
use crate::judge::{Policy, Rules, Setting, fingerprint};
use crate::program::{arguments, sources};
use crate::run::{Engine, Error, Outcome};
use crate::triage::cause::CauseFinder;
use crate::triage::{Cause, Evidence, Example};

/// With a quirk, a program may never end. No recording needs more steps than this for each of its bytes.
const STEPS_PER_BYTE: u64 = 5;

impl DivergenceSearch<'_> {
    /// Adds the known faults that break `whole`, each with its own example for a reproducer, and says
    /// whether there are any.
    pub(super) fn known_findings(
        &mut self,
        matchup: Matchup<'_>,
        case: &Case,
        whole: &Evidence,
        ids: &mut Vec<String>,
    ) -> Result<bool, Error> {
        let known = ids.len();
        let result = self.known_causes(matchup, case, whole, ids);
        for found in self.found.iter_mut().filter(|it| it.evidence.is_none()) {
            let example = found.explanation.cause.example.as_ref();
            let program = example
                .and_then(Example::input)
                .cloned()
                .unwrap_or_default();
            // The example may differ only in a message.
            let evidence = matchup.compare(Policy::OUTPUT, &program).ok().flatten();
            found.evidence = evidence.or_else(|| Some(whole.clone()));
        }
        result.map(|_| ids.len() > known)
    }

    /// Adds the missing builtins and the quirks that break `whole`. Gives the dialect that has those quirks,
    /// if the engine still gets through the program with them and no builtin is missing.
    pub(super) fn known_causes(
        &mut self,
        matchup: Matchup<'_>,
        case: &Case,
        whole: &Evidence,
        ids: &mut Vec<String>,
    ) -> Result<Option<Dialect>, Error> {
        let (program, policy) = (&whole.program, Policy::of_recording(case));
        let steps = 200_000 + STEPS_PER_BYTE * crate::program::reduce::size(program) as u64;
        let mut engine = Engine::with_steps(matchup.dialect, steps);
        engine.limits.bytes = 32 << 20;
        let run = |dialect, program: &Invocation| engine.in_dialect(dialect).run(program).outcome;
        let is_broken = |outcome: Outcome| policy.symptom(&whole.expected, &outcome).is_some();
        let mut quirks = BTreeSet::new();
        let plain = engine.watch(program, |event, _| {
            if let Event::Quirk(name) = event {
                quirks.insert(name);
            }
        });
        if is_broken(plain.outcome) {
            return Ok(None);
        }

        // `-g` makes another m4 of BSD's, which has to be probed afresh.
        let option = Some(Text::from("-g")).filter(|it| program.args.contains(it));
        let mut target = matchup.target.clone();
        target
            .command
            .args
            .extend(option.as_ref().map(|_| "-g".into()));
        let afresh = option
            .as_ref()
            .map(|_| fingerprint::take(matchup.runner, &target))
            .transpose()?;
        let fingerprint = afresh.as_ref().unwrap_or(self.fingerprint);
        let finder = CauseFinder::new(matchup.runner, &target, fingerprint, Rules::default())?;
        let with_option = |mut cause: Cause| {
            if let Some(Example::Run { input, .. }) = &mut cause.example {
                input.args.splice(..0, option.clone());
            }
            cause
        };

        let known = ids.len();
        let prefix = if arguments::has(&program.args, "prefix-builtins") {
            "m4_"
        } else {
            ""
        };
        // A program needs a name that it only renames or tests for, as m4sugar does with `__gnu__`.
        let names = Rule::ALL.iter().filter_map(|rule| rule.builtin());
        let mut names = BTreeSet::from_iter(names.chain(["__gnu__"]));
        names.retain(|name| sources(program).any(|text| text.contains_str(name)));
        for name in names {
            if let Some(cause) = finder.missing_builtin(name)? {
                let mut without = program.clone();
                let steps = without.setup.iter_mut().map(|step| &mut step.args);
                for args in steps.chain([&mut without.args]) {
                    args.insert(0, format!("-U{prefix}{name}").into());
                }
                if is_broken(run(matchup.dialect, &without)) {
                    ids.push(self.add(with_option(cause), None, Vec::new()));
                }
            }
        }
        let lacks_builtin = ids.len() > known;

        let mut settings = Vec::from_iter(fingerprint.departures(matchup.dialect));
        // Which builtins and options there are has been dealt with, one by one.
        settings.retain(|it| {
            quirks.contains(it.quirk.name) && !["extensions", "options"].contains(&it.quirk.name)
        });
        let with = |settings: &[Setting]| {
            settings
                .iter()
                .fold(matchup.dialect, |dialect, it| it.apply(dialect))
        };
        let culprits = culprits(&settings, &|settings| {
            is_broken(run(with(settings), program))
        });
        for &setting in &culprits {
            ids.push(self.add(with_option(finder.of_setting(setting)?), None, Vec::new()));
        }
        let dialect = with(&culprits);
        Ok(
            (!lacks_builtin && (culprits.is_empty() || run(dialect, program).succeeded()))
                .then_some(dialect),
        )
    }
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
