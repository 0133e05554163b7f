//! Finds which of a target's known faults spoil a recording, by giving each to the engine.
//!
//! This sees past a fault that ends the run, where reduction cannot: the engine has only one at a time.

use std::collections::BTreeSet;

use m4check_cases::{Case, Invocation};
use m4ref::{Dialect, Event, Limits, M4, Place};

use super::trial::{Evidence, View};
use super::{Inquiry, Pair};
use crate::fingerprint::{self, Setting};
use crate::outcome::Outcome;
use crate::recording::arguments;
use crate::recording::rehearsal::rehearse;
use crate::reference::Run;
use crate::target::{Error, Target};

/// With a quirk, a program may never end. No recording needs more steps than this for each of its bytes.
const STEPS_PER_BYTE: u64 = 5;

impl Inquiry<'_> {
    /// Adds the missing builtins and the quirks that spoil `whole`. Gives the dialect that has those quirks,
    /// if the engine still gets through the program with them and no builtin is missing.
    pub(super) fn known_causes(
        &mut self,
        pair: Pair<'_>,
        case: &Case,
        whole: &Evidence,
        ids: &mut Vec<String>,
    ) -> Result<Option<Dialect>, Error> {
        let (program, view) = (&whole.program, View::of(case));
        let mut limits = Limits::default();
        limits.steps = 200_000 + STEPS_PER_BYTE * crate::reduce::size(program) as u64;
        limits.bytes = 32 << 20;
        let run = |dialect, program: &Invocation| {
            rehearse(program, |args, host| {
                M4::new(dialect).limits(limits).args(args).run(host)
            })
            .outcome
        };
        let is_spoilt = |outcome: Outcome| view.symptom(&whole.expected, &outcome).is_some();
        let (mut builtins, mut quirks) = (BTreeSet::new(), BTreeSet::new());
        let mut observer = |event: Event, _: Place<'_>| match event {
            Event::Builtin(name) => _ = builtins.insert(name),
            Event::Quirk(name) => _ = quirks.insert(name),
            _ => {}
        };
        let plain = rehearse(program, |args, host| {
            M4::new(pair.dialect)
                .limits(limits)
                .observer(&mut observer)
                .args(args)
                .run(host)
        });
        if is_spoilt(plain.outcome) {
            return Ok(None);
        }

        let known = ids.len();
        let prefix = if arguments::has(&program.args, "prefix-builtins") {
            "m4_"
        } else {
            ""
        };
        // `ifdef` finds the same with or without a prefix, so the analyst need not know of one.
        for name in builtins {
            let called = Run {
                builtins: [name].into(),
                ..Run::default()
            };
            for cause in self.analyst.missing_builtins(&called)? {
                let mut without = program.clone();
                let steps = without.setup.iter_mut().map(|step| &mut step.args);
                for args in steps.chain([&mut without.args]) {
                    args.insert(0, format!("-U{prefix}{name}").into());
                }
                if is_spoilt(run(pair.dialect, &without)) {
                    ids.push(self.add(cause, None, Vec::new()));
                }
            }
        }
        let lacks_builtin = ids.len() > known;

        let mut settings = self.departures(pair, program)?;
        // Which builtins and options there are has been dealt with, one by one.
        settings.retain(|it| {
            quirks.contains(it.quirk.name) && !["extensions", "options"].contains(&it.quirk.name)
        });
        let with = |settings: &[Setting]| {
            settings
                .iter()
                .fold(pair.dialect, |dialect, it| it.apply(dialect))
        };
        let spoilers = spoilers(&settings, &|settings| {
            is_spoilt(run(with(settings), program))
        });
        for &setting in &spoilers {
            ids.push(self.add(self.analyst.of_setting(setting)?, None, Vec::new()));
        }
        let dialect = with(&spoilers);
        Ok(
            (!lacks_builtin && (spoilers.is_empty() || run(dialect, program).succeeded()))
                .then_some(dialect),
        )
    }

    /// The target's quirks as they are with the options of `program`: `-g` makes another m4 of BSD's.
    fn departures(&self, pair: Pair<'_>, program: &Invocation) -> Result<Vec<Setting>, Error> {
        if !program.args.contains(&"-g".into()) {
            return Ok(self.fingerprint.departures(pair.dialect).collect());
        }
        let mut target = Target::clone(pair.target);
        target.command.args.push("-g".into());
        Ok(fingerprint::take(pair.runner, &target)?
            .departures(pair.dialect)
            .collect())
    }
}

/// Those of `settings` of which each alone `spoils`. Most do not, so they are tried in halves.
fn spoilers(settings: &[Setting], spoils: &dyn Fn(&[Setting]) -> bool) -> Vec<Setting> {
    match settings {
        [] => Vec::new(),
        _ if !spoils(settings) => Vec::new(),
        [one] => vec![*one],
        _ => {
            let (first, second) = settings.split_at(settings.len() / 2);
            [spoilers(first, spoils), spoilers(second, spoils)].concat()
        }
    }
}
