//! Weeds out the fragments that would hide those after them in a batch.
//!
//! To start the engine takes longer than to run a fragment, so one run reads many, with a canary after each. A fragment
//! that upsets the canary ends that run.

use bstr::ByteSlice;
use m4check_cases::Invocation;
use m4ref::MemoryHost;

use crate::judge::Oracle;
use crate::program::generator::joining::{output_before_canary, with_canary};
use crate::run::Engine;
use crate::run::reference::Requests;

/// The work of one run. That is enough for dozens of fragments, and is soon spent on one that never ends.
const STEPS: u64 = 1500;
/// What a wrapped text does is not seen in time, and the others give values that differ from run to run.
const LEFT_OUT: [&str; 3] = ["m4wrap", "temp", "__program"];

/// A fragment that ended soon, and left the engine as it found it.
pub(super) struct Screened {
    pub program: Invocation,
    /// It wrote nothing to standard error.
    pub is_quiet: bool,
}

/// Tries the fragments that `next` gives until it gives none. Each time it is handed the last one, if that passed.
pub(super) fn screen(
    oracle: &Oracle,
    mut next: impl FnMut(Option<Screened>) -> Option<Invocation>,
) {
    let canary = with_canary(Invocation::default()).stdin;
    let mut is_over = false;
    while !is_over {
        let (mut running, mut ran) = (None::<Invocation>, None::<Option<Screened>>);
        let mut feed = |host: &mut MemoryHost, requests: Requests| {
            if let Some(program) = running.take() {
                // Diagnostics of any wording cannot be counted, so one would cover for the lack of the next.
                let is_fit = (oracle.rules.exact_diagnostics || !host.stderr.contains_str("m4:"))
                    && !LEFT_OUT.iter().any(|word| program.stdin.contains_str(word));
                let is_quiet = host.stderr.is_empty();
                ran = Some(is_fit.then_some(Screened { program, is_quiet }));
                host.stdin.extend_from_slice(&canary);
            } else if ran.is_none()
                || output_before_canary(&host.stdout) == Some(b"")
                    && host.stderr.is_empty()
                    && !requests.depends_on_machine
            {
                running = next(ran.take().flatten());
                is_over = running.is_none();
                running.iter().for_each(|program| add(program, host));
            }
            host.stdout.clear();
            host.stderr.clear();
        };
        Engine::with_steps(oracle.dialect, STEPS).run_fed(&mut feed);
    }
}

fn add(program: &Invocation, host: &mut MemoryHost) {
    host.stdin.extend_from_slice(&program.stdin);
    for (name, text) in &program.files {
        host.files.insert(name.clone().into(), text.to_vec());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_fragments_that_would_hide_the_next_are_dropped() {
        let hiding = [
            "m4exit",
            "divert(-1)",
            "changequote([,])",
            "changecom(`x')",
            "undefine(`len')",
            "m4wrap(a)",
            "eval(1+)",
            "traceon(`len')",
            "define(`a',`a')a",
            "len(",
            "`",
            "sinclude(`/a')",
            "ifelse(mkstemp(t-XXXXXX),,a,b)",
        ];
        let sound = [
            ("divert(1)b divert`'undivert\n", true),
            ("errprint(c)\n", false),
        ];
        let mut programs = (hiding.iter())
            .flat_map(|text| [&format!("{text}\n"), sound[0].0, sound[1].0].map(Invocation::of));
        let mut kept = Vec::new();
        screen(&Oracle::GNU, |last| {
            kept.extend(last.map(|it| (it.program, it.is_quiet)));
            programs.next()
        });
        let expected =
            hiding.map(|_| sound.map(|(text, is_quiet)| (Invocation::of(text), is_quiet)));
        assert_eq!(kept, expected.concat());
    }
}
