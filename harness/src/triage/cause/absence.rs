//! Experiments for what a target lacks altogether: a builtin, or an option.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use bstr::ByteSlice;
use m4check_cases::{Invocation, Step, Text};
use m4ref::Dialect;

use crate::judge::Subject;
use crate::run::{Error, reference};

/// A frozen file with nothing in it.
const EMPTY_STATE: &str = "V1\n";

/// Which builtins a target has been found to lack.
#[derive(Default)]
pub(super) struct Builtins(Mutex<BTreeMap<&'static str, bool>>);

impl Builtins {
    /// Whether the target copies a call of `name` as text. No builtin does harm with this argument.
    pub fn lacks(&self, subject: &Subject<'_>, name: &'static str) -> Result<bool, Error> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&answer) = known().get(name) {
            return Ok(answer);
        }
        let call = Invocation::of(format!("{name}(true)\n"));
        let answer = subject.run_trusted(&call)?.stdout == call.stdin;
        known().insert(name, answer);
        Ok(answer)
    }
}

/// An option that the reference takes and the target refuses.
pub(super) struct Rejection {
    /// As in `-D` or `--gnu`.
    pub name: String,
    /// A run with nothing but the option.
    pub trial: Invocation,
}

/// The first of `args` that the target refuses on its own, however it is spelt. `input` has the files
/// that it may name.
pub(super) fn rejected_option(
    subject: &Subject<'_>,
    input: &Invocation,
    args: &[Text],
) -> Result<Option<Rejection>, Error> {
    let trial = |args: &[Text]| Invocation {
        args: args.to_vec(),
        ..Invocation::default()
    };
    // The smallest run in which the reference takes these words.
    let accepted = |args: &[Text]| {
        // What the files hold could be the reason for a refusal, so they are left as bare as they can be.
        let furnished = |text: &str| Invocation {
            files: (input.files.keys().map(|name| (name.clone(), text.into()))).collect(),
            setup: Vec::from_iter(input.setup.iter().map(|it| Step {
                stdin: Text::default(),
                ..it.clone()
            })),
            ..trial(args)
        };
        let is_accepted = |it: &Invocation| reference::run(Dialect::gnu(), it).outcome.succeeded();
        [trial(args), furnished(""), furnished(EMPTY_STATE)]
            .into_iter()
            .find(is_accepted)
    };
    let is_refused = |trial: &Invocation| {
        let outcome = subject.run_trusted(trial)?;
        let has_failed = outcome.status().is_some_and(|status| status != 0);
        Ok::<_, Error>(has_failed && outcome.crash().is_none() && !outcome.setup_failed)
    };
    let mut at = 0;
    while let Some(word) = args.get(at) {
        let spans = [at..at + 1, at..at + 2].into_iter();
        let found = (spans.filter(|_| word.len() > 1 && word.starts_with(b"-")))
            .find_map(|words| Some((accepted(args.get(words.clone())?)?, words)));
        let Some((given, words)) = found else {
            at += 1;
            continue;
        };
        at = words.end;
        let (name, value) = match word.starts_with(b"--") {
            true => word.split_once_str("=").unwrap_or((word, b"")),
            false => word.split_at(2),
        };
        let respelt = [&[name.into()][..], &[name.into(), value.into()]].map(accepted);
        let mut trials = respelt.iter().flatten().filter(|_| !value.is_empty());
        if is_refused(&given)?
            && trials.try_fold(true, |all, it| Ok::<_, Error>(all && is_refused(it)?))?
            && !is_refused(&trial(&[]))?
        {
            return Ok(Some(Rejection {
                name: name.to_str_lossy().into(),
                trial: given,
            }));
        }
        if **word == *b"--" {
            break;
        }
    }
    Ok(None)
}
