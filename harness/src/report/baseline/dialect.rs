//! What a target does where it has a choice: its quirks, and its answers to a few fixed programs.

use std::collections::BTreeMap;

use bstr::ByteSlice;
use m4check_cases::Invocation;

use super::answer::ending;
use crate::judge::{Reading, fingerprint};
use crate::run::{Error, Outcome, Runner, Target};

/// Programs whose result POSIX leaves open and no quirk decides. Baselines are keyed by their text, so
/// one may be added but never changed.
#[rustfmt::skip]
const OPEN: [&str; 44] = [
    "eval(-8>>1)", "eval(-1>>31)", "eval(-1<<1)", "eval(1<<31)", "eval(1<<32)", "eval(8>>32)", "eval(1<<-1)",
    "eval(2147483647+1)", "eval(-2147483647-2)", "eval(65536*65537)", "eval(2147483648)", "eval(4294967297)", "eval(0xffffffff)",
    "eval(-(-2147483647-1))", "eval((-2147483647-1)/-1)", "eval((-2147483647-1)%-1)", "eval(1?2:3)", "eval(2**3**2)", "eval(2**-1)", "eval(0**0)",
    "eval(0r36:z)", "eval(35,36)", "incr(010)", "incr(+1)", "incr(` 1')", "incr(`1 ')", "decr(-2147483648)",
    "substr(abc,-1)", "substr(abc,-1,2)", "substr(abc,1,-1)", "substr(abc,1,)", "substr(abc,,1)",
    "translit(abc,aa,12)", "translit(abcxz,a-z,A-Z)", "translit(abc,c-a,1-3)", "translit(a-b,a-,12)",
    "ifelse(a)", "ifelse(a,a)", "define(`a',`${1}')a(b)", "define(`a',1)2a", "define(`a',` b')len(a)", "len(#a,b\n)",
    "sysval", "divert(-2)define(`a',divnum)divert`'a",
];
/// What stands for a quirk whose probes fit no known value.
const UNKNOWN: &str = "unknown";

/// The value of each quirk, and the result of each open program.
pub(super) type Choices = BTreeMap<String, String>;

/// Earlier releases took some crashes for errors, and their baselines hold the choices that followed from that.
pub(super) fn as_released(mut outcome: Outcome) -> Outcome {
    if outcome.was_taken_for_an_error() {
        outcome.stderr = "m4: error\n".into();
    }
    outcome
}

/// The inputs that a baseline asks a target about, besides the probes.
pub(crate) fn open_programs() -> [Invocation; OPEN.len()] {
    OPEN.map(input)
}

fn input(program: &str) -> Invocation {
    Invocation::of(format!("{program}\n"))
}

pub(super) fn observe(
    runner: &Runner,
    target: &Target,
    read: fn(Outcome) -> Outcome,
) -> Result<Choices, Error> {
    let mut choices = Choices::new();
    for (quirk, reading) in fingerprint::take_until(runner, target, None, read)?.readings() {
        let value = match reading {
            Reading::Known(value) => value.name,
            Reading::Unknown(_) => UNKNOWN,
            Reading::Skipped(_) | Reading::Untested(_) => continue,
        };
        choices.insert(quirk.name.into(), value.into());
    }
    let answers = runner.map("", &OPEN, |&program| {
        let outcome = read(runner.run(target, &input(program))?);
        let printed = outcome.stdout.trim_end_with(|c| c == '\n');
        let answer = match outcome.succeeded() && outcome.crash().is_none() {
            true => printed[..printed.len().min(80)].escape_ascii().to_string(),
            false => format!("({})", ending(&outcome)),
        };
        Ok::<_, Error>((program.into(), answer))
    })?;
    choices.extend(answers);
    Ok(choices)
}
