//! Text that was meant for m4, or for another argument, is run by the shell.
//!
//! The script parses, so nothing complains until `configure` gets there, and then it only prints "not found" and goes on.

use std::ops::Range;

use super::{Check, FinishedRun, Found, NewCheck};
use crate::lint::shell::SimpleCommand;
use crate::lint::warning::excerpt;
use crate::lint::{Mistake, syntax};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "stray-text",
    summary: "the shell takes this for a command",
    why: "a bracket or a comma that m4 does not use is copied to the script, like any other text",
    advice: "remove it, or see whether a bracket or a parenthesis before it is misplaced",
    bad: "AC_INIT([demo], [1])\nAS_IF([true], [found=yes,])\nAC_OUTPUT\n",
    good: "AC_INIT([demo], [1])\nAS_IF([true], [found=yes])\nAC_OUTPUT\n",
    is_error: false,
    explains: &[],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(StrayText);

const BRACKETS: &str = "remove one pair of brackets";

struct StrayText;

impl Check for StrayText {
    fn finish(&mut self, run: &FinishedRun<'_>, found: &mut Found) {
        for command in run.script.shell.sure_commands() {
            if let Some((range, summary, advice)) = fault(command, run)
                && run.script.output.users_span(range.clone()).is_some()
                && !found.has_runaway_call
                && let Some(mut warning) = run.blame(&MISTAKE, range, b"")
            {
                warning.advice = advice;
                found.push(warning.saying(summary));
            }
        }
    }
}

/// The text that is wrong in `command`, what is wrong with it, and the advice.
fn fault(
    command: &SimpleCommand,
    run: &FinishedRun<'_>,
) -> Option<(Range<usize>, String, &'static str)> {
    let last_byte = |word: &Range<usize>| word.end - 1..word.end;
    let Some((name, arguments)) = command.words.split_first() else {
        let last = command.assignments.last()?;
        let text = run.text(last);
        let ends_in_comma = ["=yes,", "=no,", "=true,", "=false,", "\","]
            .iter()
            .any(|end| text.ends_with(end.as_bytes()));
        let is_stray = ends_in_comma || text.ends_with(b"]") && !text.contains(&b'[');
        let summary = format!(
            "this is part of the value, so the script has {}",
            excerpt(text)
        );
        return is_stray.then(|| (last_byte(last), summary, MISTAKE.advice));
    };
    let (text, last) = (
        run.text(name),
        arguments.last().filter(|it| run.text(it).ends_with(b"]")),
    );
    let runs = || format!("the shell runs \"{}\" as a command", excerpt(text));
    // A macro that nothing calls may give any kind of text, and its arguments are made up.
    let is_script = !run.program().is_made_up();
    Some(match text {
        b"test" if run.text(last?) == b"]" => (
            last?.clone(),
            "test is given this bracket, and fails".into(),
            MISTAKE.advice,
        ),
        b"[" | b"[[" if last.is_some() => return None,
        [b'[', ..] if is_script => (
            name.clone(),
            format!("a pair of brackets is left, so {}", runs()),
            BRACKETS,
        ),
        [b']' | b',', ..] if is_script => (name.clone(), runs(), MISTAKE.advice),
        [.., b']'] if is_script && !text.contains(&b'[') => {
            (last_byte(name), runs(), MISTAKE.advice)
        }
        [b'-', _, ..] if is_script => (
            name.clone(),
            runs(),
            "see whether it is in the right argument, and what comes before it",
        ),
        [b'=', ..] if is_script => (
            name.clone(),
            runs(),
            "see whether the parameter or macro before it is empty",
        ),
        _ if is_script
            && syntax::is_name(text)
            && run.text(arguments.first()?) == b"="
            && !matches!(text, b"echo" | b"test") =>
        {
            (name.clone(), runs(), "remove the spaces around the =")
        }
        [b'"' | b'$', ..] | [b'x' | b'X', b'"' | b'$', ..]
            if is_script
                && arguments.len() == 2
                && matches!(run.text(&arguments[0]), b"=" | b"!=") =>
        {
            (name.clone(), runs(), "put test before it")
        }
        _ if is_script && is_misspelt_dnl(text, arguments.len()) => {
            (name.clone(), runs(), "write dnl, if this is a comment")
        }
        _ => return None,
    })
}

/// `nl` is a real command, which is given one file.
fn is_misspelt_dnl(name: &[u8], arguments: usize) -> bool {
    let is_near = syntax::distance(&name.to_ascii_lowercase(), b"dnl") <= 1
        && !matches!(name, b"del" | b"dnf");
    is_near && arguments > usize::from(name == b"nl")
}
