//! Brackets that belong to the output are taken for quotes, and removed.
//!
//! Every string loses its quotes, so what is in these must read as a class of characters, a subscript,
//! a shell's test or a note in a help text. A macro may expand a copy only to look at it, so the text
//! must also be found in the output without them.

use std::collections::HashMap;

use bstr::ByteSlice;

use super::{Check, Found, NewCheck, Token};
use crate::lint::outcome::LintOutcome;
use crate::lint::scene::Scene;
use crate::lint::syntax::{self, last_word};
use crate::lint::warning::excerpt;
use crate::lint::{Mistake, Span, Warning};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "eaten-brackets",
    summary: "these brackets are taken for quotes, and never reach the output",
    why: "where [ and ] are the quotes, as in Autoconf, each reading of a text removes one pair",
    advice: "add a pair of brackets, or in Autoconf write @<:@ and @:>@",
    bad: "AC_INIT([demo], [1])\nAS_CASE([$v], [[0-9]*], [echo number])\nAC_OUTPUT\n",
    good: "AC_INIT([demo], [1])\nAS_CASE([$v], [[[0-9]]*], [echo number])\nAC_OUTPUT\n",
    explains: &[],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(EatenBrackets::default());

/// How many bytes on each side of the brackets are sought in the output.
const CONTEXT: usize = 8;

#[derive(Default)]
struct EatenBrackets {
    suspects: HashMap<Span, Warning>,
}

impl Check for EatenBrackets {
    fn string(&mut self, string: &Token<'_>, scene: Scene<'_>, _: &mut Found) {
        let span = &string.span;
        let [b'[', inside @ .., b']'] = span.text() else {
            return;
        };
        // A parenthesis that follows no name opens a group in a pattern.
        let is_group =
            (span.before().strip_suffix(b"(")).is_some_and(|it| last_word(it).is_empty());
        let is_argument =
            syntax::starts_argument(span.before()) && syntax::ends_argument(span.after());
        if !string.is_whole
            || inside.contains(&b'\n')
            || is_argument && !is_group && !scene.is_at_top()
        {
            return;
        }
        let is_meant = is_class(inside) && !is_quoting(span, inside)
            || is_class_in_pattern(span, inside)
            || is_subscript(span, inside, scene)
            || is_test(span, inside)
            || is_note(span, inside);
        if is_meant && scene.quotes().are_brackets() && !self.suspects.contains_key(span) {
            let summary = format!(
                "these brackets are taken for quotes, so the output has \"{}\"",
                excerpt(&as_eaten(span).concat())
            );
            let warning = MISTAKE.at(span.clone(), b"").saying(summary);
            let warning = warning.reached_by(scene.calls(string.text));
            let warning = match scene.is_autoconf() {
                true => warning.with_edit(span.clone(), [b"@<:@", inside, b"@:>@"].concat()),
                false => warning,
            };
            self.suspects.insert(span.clone(), warning);
        }
    }

    fn finish(&mut self, outcome: &LintOutcome, found: &mut Found) {
        let output = &outcome.effects.stdout;
        for (span, warning) in self.suspects.drain() {
            let [before, inside, after] = as_eaten(&span);
            let is_in_output = |[before, after]: [&[u8]; 2]| {
                let eaten = [before, &inside, after].concat();
                let is_bare = |at: usize| {
                    !output[..at].ends_with(b"[") && output.get(at + eaten.len()) != Some(&b']')
                };
                eaten.len() > inside.len() && output.find_iter(&eaten).any(is_bare)
            };
            // A parameter or a macro may have changed the text on one side.
            let long = |side: &[u8]| side.len() >= 3 && !inside.is_empty();
            if is_in_output([&before, &after])
                || long(&before) && is_in_output([&before, b""])
                || long(&after) && is_in_output([b"", &after])
            {
                found.push(warning);
            }
        }
    }
}

/// What is in the string, between the texts next to it in its argument. Those lose their brackets too,
/// but for the ones of `[:alpha:]`.
fn as_eaten(string: &Span) -> [Vec<u8>; 3] {
    let (mut before, mut after) = (string.line_before(), string.line_after());
    before = &before[before.len().saturating_sub(CONTEXT)..];
    after = &after[..after.len().min(CONTEXT)];
    let starts_argument = |at: &usize| match &before[..*at] {
        [.., name, b'('] => syntax::continues_name(*name),
        other => other.ends_with(b","),
    };
    let start = (0..=before.len()).rfind(starts_argument).unwrap_or(0);
    let ends_argument =
        |at: &usize| after[*at..].starts_with(b",") || after[*at..].starts_with(b"])");
    let end = (0..after.len()).find(ends_argument).unwrap_or(after.len());
    let bare = |text: &[u8]| {
        let text = text.replace("[:", "\0").replace(":]", "\x01");
        (text.replace("[", "").replace("]", ""))
            .replace("\0", "[:")
            .replace("\x01", ":]")
    };
    [
        bare(&before[start..]).trim_ascii_start().into(),
        string.text()[1..string.text().len() - 1].into(),
        bare(&after[..end]).trim_ascii_end().into(),
    ]
}

/// As in `sed 's/[-_.]*//'`, `grep '[-]x'` or `grep '[_[:alpha:]]'`.
fn is_class_in_pattern(string: &Span, inside: &[u8]) -> bool {
    let line = string.line_before().to_ascii_lowercase();
    let is_repeated = ["*", "+", "\\+", "\\{"]
        .iter()
        .any(|it| string.after().starts_with_str(it));
    let is_marks = |text: &[u8]| text.len() <= 4 && text.iter().all(|it| b"-._/+=".contains(it));
    let around_named = (inside.split_once_str("[:"))
        .and_then(|(before, rest)| Some([before, rest.rsplit_once_str(":]")?.1].concat()));
    let is_class = match around_named {
        Some(rest) => is_marks(rest.strip_prefix(b"^").unwrap_or(&rest)),
        None if inside.is_empty() || inside.contains(&b'[') => false,
        None => is_marks(inside) || is_repeated && inside.len() <= 16 && !inside.ends_with(b"$"),
    };
    is_class
        && ["sed", "grep", "expr", "awk"]
            .iter()
            .any(|it| line.contains_str(it))
}

/// As in `[0-9]`, `[^ ]`, `[Yy]` or `[:alpha:]`.
fn is_class(inside: &[u8]) -> bool {
    let ranges = ["0-9", "1-9", "a-z", "A-Z", "a-f", "A-F"];
    let mut rest = inside.to_vec();
    ranges
        .iter()
        .for_each(|range| rest = rest.replace(range, ""));
    let is_short = rest.len() < 8 && !rest.contains(&b'[');
    match inside {
        [b':', name @ .., b':'] | [b'[', b':', name @ .., b':', b']'] => {
            !name.is_empty() && name.iter().all(u8::is_ascii_lowercase)
        }
        [b'^', _, ..] if inside.len() < 6 => {
            is_short && syntax::names(inside).all(|it| it.len() < 3)
        }
        [a, b] if a != b && a.eq_ignore_ascii_case(b) => true,
        [a @ b'0'..=b'9', b'-', b @ b'0'..=b'9'] => a < b,
        b"3456" | b"34567" | b"0123456789" | b" \t" | b"\t " | b"\\/" | b"\\\\/" => true,
        _ => rest.len() < inside.len() && is_short && !rest.iter().any(u8::is_ascii_alphabetic),
    }
}

/// `tr a-z A-Z` wants no brackets, so there they may well be quotes.
fn is_quoting(string: &Span, inside: &[u8]) -> bool {
    let mut words = string.line_before().fields();
    inside.contains(&b'-') && words.any(|word| last_word(word) == b"tr")
}

/// As in `argv[1]`, `${list[@]}` or `char *argv[]`.
fn is_subscript(string: &Span, inside: &[u8], scene: Scene<'_>) -> bool {
    let array = last_word(string.before());
    let before = &string.before()[..string.start - array.len()];
    let is_index = match inside {
        [] => before.ends_with(b"*") || string.after().starts_with(b" = "),
        [b'@' | b'*' | b'i' | b'j' | b'k' | b'n'] => true,
        _ => inside.iter().all(u8::is_ascii_digit),
    };
    is_index
        && syntax::is_name(array)
        && !scene.is_defined(array)
        && !before.ends_with(b"$")
        && !scene.is_defined(&[array, inside].concat())
        && string
            .after()
            .first()
            .is_some_and(|it| !syntax::continues_name(*it) && *it != b'[')
}

/// As in `if [ -f x ]; then`.
fn is_test(string: &Span, inside: &[u8]) -> bool {
    let (before, after) = (
        string.line_before().trim_ascii(),
        string.line_after().trim_ascii(),
    );
    let operators = [" -", " = ", " == ", " != "];
    matches!(inside, [b' ', .., b' '])
        && operators.iter().any(|it| inside.contains_str(it))
        && !inside.trim_ascii_start().starts_with(b"test ")
        && (matches!(last_word(before), b"if" | b"elif" | b"while" | b"until")
            || after.starts_with(b"&&")
            || after.starts_with(b"||"))
}

/// As in `--with-x[=DIR]  use x [default=no]`.
fn is_note(string: &Span, inside: &[u8]) -> bool {
    let before = string.line_before();
    let is_default = inside.to_ascii_lowercase().starts_with(b"default")
        && inside.contains_str(if inside.contains(&b':') { ":" } else { "=" });
    (is_default
        || matches!(inside, b"yes" | b"no" | b"auto")
            && syntax::is_prose(before)
            && string.after().starts_with(b"]"))
        && before.ends_with(b" ")
        && !syntax::starts_argument(string.before())
        || inside.starts_with(b"=") && before.contains_str("--") && !last_word(before).is_empty()
}
