//! The twin of a case is a control: the case's input without the thing that it tests.

use m4check_cases::{Annotated, Case, Expect, Invocation};

use super::FLOORS_SUITE;

/// Whether `case` is about its size, so that its twin is a small input of the same shape.
pub(crate) fn is_large(case: &Case) -> bool {
    case.may_refuse || case.suite == FLOORS_SUITE
}

/// The twin of `case`, which is run with `input`. If the case expects a diagnostic, the twin must be silent. If the case
/// forbids some text on standard error, the twin must write something there.
pub(crate) fn twin_of(case: &Annotated<Case>, input: &Invocation) -> Option<Case> {
    let (twin, expect) = (case.annotations.twin.as_ref()?, &case.expect);
    let complains = expect.diagnostic == Some(true)
        || expect.stderr.as_ref().is_some_and(|text| !text.is_empty());
    let keeps_quiet = !expect.stderr_lacks.is_empty();
    Some(Case {
        input: Invocation {
            args: twin.args.as_ref().unwrap_or(&input.args).clone(),
            stdin: twin.stdin.as_ref().unwrap_or(&input.stdin).clone(),
            files: twin.files.as_ref().unwrap_or(&input.files).clone(),
            ..input.clone()
        },
        expect: Expect {
            stdout: vec![twin.stdout.clone()],
            diagnostic: (complains || keeps_quiet).then_some(!complains),
            ..Expect::default()
        },
        ..Case::default()
    })
}
