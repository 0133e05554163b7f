//! The name of a macro is left in the script: because it is quoted too often, or because it is not defined.
//!
//! Such a name is a command, has arguments in parentheses, or matches a pattern that Autoconf forbids.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use bstr::ByteSlice;
use m4ref::TrackedCall;
use regex_automata::meta::Regex;
use regex_automata::util::syntax::Config;
use rustc_hash::FxHashMap;

use super::{Check, FinishedRun, Found, NewCheck, undefined_macro};
use crate::lint::output::without_quadrigraphs;
use crate::lint::scene::Scene;
use crate::lint::syntax::{self, continues_name};
use crate::lint::warning::shortened;
use crate::lint::{Mistake, Span};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "unexpanded-macro",
    summary: "this macro is still quoted when it is written, so its name is left in the script",
    why: "each reading of a text removes one pair of brackets, and a name that is still inside a pair is not expanded",
    advice: "remove one pair of brackets around it; if the name is meant as text, put @&t@ inside it",
    bad: "AC_INIT([demo], [1])\nAS_IF([true], [[AC_MSG_NOTICE([yes])]])\nAC_OUTPUT\n",
    good: "AC_INIT([demo], [1])\nAS_IF([true], [AC_MSG_NOTICE([yes])])\nAC_OUTPUT\n",
    is_error: true,
    explains: &["shell-syntax", "stray-text"],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(UnexpandedMacro::default());

#[derive(Default)]
struct UnexpandedMacro {
    /// The patterns of `m4_pattern_forbid`, each with its message.
    forbidden: BTreeMap<String, Vec<u8>>,
    allowed: HashSet<String>,
}

impl Check for UnexpandedMacro {
    fn follows_libraries(&self) -> bool {
        true
    }

    fn call(&mut self, call: TrackedCall<'_>, _: Option<&Span>, _: Scene<'_>, _: &mut Found) {
        let pattern = || {
            without_quadrigraphs(call.argument(1).bytes())
                .to_str_lossy()
                .into()
        };
        match call.name().bytes() {
            b"m4_pattern_forbid" => {
                _ = self
                    .forbidden
                    .insert(pattern(), call.argument(2).bytes().into())
            }
            b"m4_pattern_allow" => _ = self.allowed.insert(pattern()),
            _ => {}
        }
    }

    fn finish(&mut self, run: &FinishedRun<'_>, found: &mut Found) {
        if found.has_runaway_call {
            return;
        }
        let (output, shell) = (&run.script.output, &run.script.shell);
        let functions = HashSet::<_>::from_iter(shell.functions.iter().map(|name| run.text(name)));
        let is_macro = |command: &&[Range<usize>]| {
            let name = command.first().map_or(&[][..], |name| run.text(name));
            let is_defined = run
                .names
                .macros
                .get(name)
                .is_some_and(|it| it.definition.is_some());
            let is_one_piece = |name: &Range<usize>| output.pieces_in(name.clone()).len() == 1;
            let looks_so = matches!(command, [name] if is_one_piece(name))
                && name.iter().any(u8::is_ascii_uppercase)
                && !functions.contains(name);
            syntax::is_name(name)
                && name.contains(&b'_')
                && (looks_so || is_defined && !functions.contains(name))
        };
        let commands = shell
            .sure_commands()
            .map(|it| &it.words[..])
            .filter(is_macro);
        // A macro that nothing calls may give any kind of text.
        let commands = commands
            .map(|words| words[0].clone())
            .filter(|_| !run.program().is_made_up());
        let names = commands.chain(run.script.unexpanded_calls.iter().cloned());
        let mut names = BTreeMap::from_iter(names.map(|name| (name.start, (name, &[][..]))));
        names.extend(
            self.forbidden_words(run)
                .into_iter()
                .map(|it| (it.0.start, it)),
        );
        for (range, message) in names.into_values() {
            let (name, written) = (run.text(&range), output.users_span(range.clone()));
            let is_defined = name == b"dnl" || run.names.macros.contains_key(name);
            let was_quoted = is_defined
                && written
                    .as_ref()
                    .is_none_or(|it| !run.names.undefined.contains(it));
            if !message.is_empty() {
                found.extend(
                    run.blame(&MISTAKE, range, name)
                        .map(|it| it.saying(shortened(message, 200))),
                );
            } else if was_quoted && (written.is_some() || !run.program().is_made_up()) {
                found.extend(run.blame(&MISTAKE, range, name));
            } else if let Some(warning) = run
                .blame(&undefined_macro::MISTAKE, range, name)
                .filter(|_| !was_quoted)
            {
                undefined_macro::in_script(warning, run, found);
            }
        }
    }
}

impl UnexpandedMacro {
    /// The words of the script at which Autoconf fails, each with the message for its pattern.
    fn forbidden_words(&self, run: &FinishedRun<'_>) -> Vec<(Range<usize>, &[u8])> {
        let forbidden = Vec::from_iter(
            self.forbidden
                .iter()
                .filter_map(|(it, message)| Some((compile(it)?, message))),
        );
        // Most of those that are allowed are one whole name.
        let is_one_name = |it: &&String| {
            it.strip_prefix('^')
                .and_then(|it| it.strip_suffix('$'))
                .is_some_and(|it| syntax::is_name(it.as_bytes()))
        };
        let allowed = std::cell::LazyCell::new(|| {
            Vec::from_iter(
                self.allowed
                    .iter()
                    .filter(|it| !is_one_name(it))
                    .filter_map(|it| compile(it)),
            )
        });
        let message = |word: &[u8]| {
            let (_, message) = forbidden
                .iter()
                .find(|(pattern, _)| pattern.is_match(word))?;
            let is_allowed = self.allowed.contains(&format!("^{}$", word.as_bstr()))
                || allowed.iter().any(|it| it.is_match(word));
            (!is_allowed).then_some(&message[..])
        };
        let (output, mut known, mut words, mut start) =
            (&run.script.output, FxHashMap::default(), Vec::new(), 0);
        for line in output.text.split(|&byte| byte == b'\n') {
            for name in syntax::names(without_comment(line)) {
                let (word, range) = (&line[name.clone()], start + name.start..start + name.end);
                if let Some(message) = *known.entry(word).or_insert_with(|| message(word))
                    && !line[..name.start]
                        .last()
                        .is_some_and(|&it| continues_name(it))
                    && !output.has_joint(&range)
                {
                    words.push((range, message));
                }
            }
            start += line.len() + 1;
        }
        words
    }
}

fn compile(pattern: &str) -> Option<Regex> {
    let config = Config::new().unicode(false).utf8(false);
    Regex::builder().syntax(config).build(pattern).ok()
}

/// Autoconf takes any `#` for the start of a comment, unless the line is one of these directives of C.
fn without_comment(line: &[u8]) -> &[u8] {
    let directive = line
        .strip_prefix(b"#")
        .map(<[u8]>::trim_ascii_start)
        .unwrap_or_default();
    match &directive[..syntax::name_length(directive)] {
        b"define" | b"endif" | b"if" | b"ifdef" | b"ifndef" | b"include" => line,
        _ => &line[..line.find_byte(b'#').unwrap_or(line.len())],
    }
}
