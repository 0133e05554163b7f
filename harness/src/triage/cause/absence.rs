//! Experiments for what a target lacks altogether: a builtin, or an option.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Mutex, PoisonError};

use itertools::Itertools;
use m4check_cases::{Case, Invocation, Step};
use m4ref::{Dialect, Rule};

use super::Blame;
use crate::judge::{Oracle, Policy, Subject, Symptom, Trait, Traits};
use crate::program::arguments::{self, Argument};
use crate::run::{Error, reference};
use crate::triage::Evidence;

/// For each builtin and each spelling of an option that was tried, the run that shows that the target lacks it.
#[derive(Default)]
pub(crate) struct Absences(Mutex<HashMap<String, Option<Evidence>>>);

impl Absences {
    /// An option or a builtin that the target lacks and `case` needs, with the run that shows that.
    /// `traits` are those of the reference's run of the case.
    pub fn needed_by(
        &self,
        subject: &Subject<'_>,
        case: &Case,
        traits: &Traits,
    ) -> Result<Option<(Blame, Evidence)>, Error> {
        for option in options_of(&case.input) {
            if let Some(evidence) = self.of_option(subject, &option)? {
                return Ok(Some((Blame::RejectedOption(option.spelling), evidence)));
            }
        }
        let is_used =
            |name: &&'static str| case.input.mentions(name) || traits.has(Trait::Builtin(name));
        for name in builtin_names().into_iter().filter(is_used) {
            if let Some(evidence) = self.of_builtin(subject, name)?
                && needs(subject.oracle.strict(), case, name)
            {
                return Ok(Some((Blame::MissingBuiltin(name), evidence)));
            }
        }
        Ok(None)
    }

    /// A builtin is missing if the target copies a call of it as text. No builtin does harm with this argument.
    pub fn of_builtin(&self, subject: &Subject<'_>, name: &str) -> Result<Option<Evidence>, Error> {
        self.once(name, || {
            let [call, test] = builtin_trials(name);
            if subject.run_trusted(&call)?.stdout != call.stdin {
                return Ok(None);
            }
            Ok(departure(subject, Policy::OUTPUT, &test)?.or(departure(
                subject,
                Policy::OUTPUT,
                &call,
            )?))
        })
    }

    /// An option is rejected if the target fails a run with nothing else, in each form that the reference takes.
    pub fn of_option(
        &self,
        subject: &Subject<'_>,
        option: &Argument,
    ) -> Result<Option<Evidence>, Error> {
        let refusal = |trial: &Invocation| {
            let evidence = departure(subject, Policy::STATUS, trial)?;
            if let Some(evidence) = evidence.filter(|it| it.symptom == Symptom::Status) {
                return Ok::<_, Error>(Some(evidence));
            }
            // A target that exits with status 0 has refused if it complains and then reads no input.
            let evidence = departure(subject, Policy::OUTPUT, &with_input(trial))?;
            Ok(evidence.filter(|Evidence { actual, .. }| {
                actual.succeeded() && actual.stdout.is_empty() && !actual.stderr.is_empty()
            }))
        };
        self.once(&option.spelling, || {
            if option.is_operand() || refusal(&Invocation::default())?.is_some() {
                return Ok(None);
            }
            let trials = option_trials(option);
            let refusals = Result::<Option<Vec<_>>, _>::from_iter(trials.iter().map(refusal))?;
            let mut first = refusals.and_then(|all| all.into_iter().next());
            if let Some(Evidence {
                expected, actual, ..
            }) = first.as_mut().filter(|it| it.symptom == Symptom::Status)
            {
                // What it should have printed for `--help` is of no interest.
                expected.stdout.clone_from(&actual.stdout);
            }
            Ok(first)
        })
    }

    fn once(
        &self,
        key: &str,
        experiment: impl FnOnce() -> Result<Option<Evidence>, Error>,
    ) -> Result<Option<Evidence>, Error> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(answer) = known().get(key) {
            return Ok(answer.clone());
        }
        experiment().inspect(|answer| _ = known().insert(key.into(), answer.clone()))
    }
}

/// Every input that may be run to find what a target lacks for one of `inputs`.
pub(crate) fn absence_trials<'a>(inputs: impl Iterator<Item = &'a Invocation>) -> Vec<Invocation> {
    let options = inputs.flat_map(options_of).filter(|it| !it.is_operand());
    let options = options.unique_by(|it| (it.spelling.clone(), it.value.is_some()));
    let alone = options.flat_map(|it| option_trials(&it));
    let alone = alone.chain([Invocation::default()]);
    let builtins = builtin_names().into_iter().flat_map(builtin_trials);
    (alone.flat_map(|it| [with_input(&it), it]).chain(builtins)).collect()
}

fn options_of(input: &Invocation) -> impl Iterator<Item = Argument> {
    let steps = input.setup.iter().map(|step| &step.args);
    (steps.chain([&input.args])).flat_map(|it| arguments::parse(it))
}

/// A call of the builtin `name`, and a test of whether it is defined.
fn builtin_trials(name: &str) -> [Invocation; 2] {
    let test = format!("ifdef(`{name}', `present', `missing')\n");
    [format!("{name}(true)\n"), test].map(Invocation::of)
}

fn with_input(trial: &Invocation) -> Invocation {
    Invocation {
        stdin: "kite\n".into(),
        ..trial.clone()
    }
}

/// How the target departs from GNU M4 on `program`, which is one of ours.
fn departure(
    subject: &Subject<'_>,
    policy: Policy,
    program: &Invocation,
) -> Result<Option<Evidence>, Error> {
    let expected = reference::run(Dialect::gnu(), program).outcome;
    let actual = subject.run_trusted(program)?;
    Ok(Evidence::of(policy, program, expected, actual))
}

/// Runs with no input and only `option`: with a harmless value in the same word, in the next word, and with none.
fn option_trials(option: &Argument) -> Vec<Invocation> {
    let value = match option.name {
        "include" => ".",
        "arglength" | "hashsize" | "nesting-limit" | "diversions" | "" => "509",
        _ => "a",
    };
    let name = &*option.spelling;
    let joint = if name.starts_with("--") { "=" } else { "" };
    let attached = format!("{name}{joint}{value}");
    let assigned = format!("{attached}=b");
    let forms = [
        &[&*attached][..],
        &[name, value],
        &[&assigned],
        &[name, "a=b"],
        &[name],
    ];
    let forms = match (&option.value, option.name) {
        (None, _) => &forms[4..],
        (_, "define") => &forms[..],
        _ => &[forms[0], forms[1], forms[4]],
    };
    let mut trials = Vec::from_iter(forms.iter().map(|words| arguments::alone(words)));
    if option.name == "reload-state" {
        // A target may read only the frozen files that it wrote itself.
        let mut own = trials[0].clone();
        own.setup.push(Step {
            args: vec!["-Fa".into()],
            ..Step::default()
        });
        trials[0].files.insert("a".into(), "V1\n".into());
        trials.push(own);
    }
    trials.retain(|it| reference::run(Dialect::gnu(), it).outcome.succeeded());
    trials
}

pub(crate) fn builtin_names() -> BTreeSet<&'static str> {
    Rule::ALL.iter().filter_map(|rule| rule.builtin()).collect()
}

/// Whether the reference would fall short on `case` without the builtin `name`.
fn needs(oracle: Oracle, case: &Case, name: &str) -> bool {
    let mut without = case.input.clone();
    without.args.insert(0, format!("-U{name}").into());
    let [with, without] =
        [&case.input, &without].map(|it| reference::run(oracle.dialect, it).outcome);
    with != without && !oracle.rules.faults(case, &without, &[]).is_empty()
}
