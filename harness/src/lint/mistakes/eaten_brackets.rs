//! Brackets that belong to the output are taken for quotes, and removed.
//!
//! Every string loses its quotes, so what is in these must read as a class of characters, a subscript, a shell's test or a
//! note in a help text. A macro may expand a copy only to look at it, so the text must also reach the output without them.

use std::collections::{BTreeMap, HashMap};

use bstr::ByteSlice;

use super::{Check, FinishedRun, Found, NewCheck, Token};
use crate::lint::scene::Scene;
use crate::lint::shell::Branch;
use crate::lint::syntax::{self, Quotes, last_word};
use crate::lint::warning::excerpt;
use crate::lint::{Mistake, Span, Warning};

pub(super) static MISTAKE: Mistake = Mistake {
    id: "eaten-brackets",
    summary: "these brackets are taken for quotes, and never reach the output",
    why: "where [ and ] are the quotes, as in Autoconf, each reading of a text removes one pair",
    advice: "add a pair of brackets, or in Autoconf write @<:@ and @:>@",
    bad: "AC_INIT([demo], [1])\nAS_CASE([$v], [[0-9]*], [echo number])\nAC_OUTPUT\n",
    good: "AC_INIT([demo], [1])\nAS_CASE([$v], [[[0-9]]*], [echo number])\nAC_OUTPUT\n",
    is_error: false,
    explains: &["stray-text", "shell-syntax"],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(EatenBrackets::default());

/// A longer string is no class, subscript or test.
const LONGEST: usize = 200;
/// How many bytes on each side of the brackets are shown.
const CONTEXT: usize = 12;

#[derive(Default)]
struct EatenBrackets {
    suspects: HashMap<Span, (Place, Warning)>,
}

/// Where in the output the text of a string shows that its brackets were meant to be there.
#[derive(Clone, Copy)]
struct Place {
    anywhere: bool,
    case_pattern: bool,
    help: bool,
}

impl Check for EatenBrackets {
    fn string(&mut self, string: &Token<'_>, scene: Scene<'_>, _: &mut Found) {
        if !string.span.text().starts_with(b"[") || self.suspects.contains_key(&string.span) {
            return;
        }
        // A parameter in it may have been replaced.
        let line = string.span.part(0..0).line_after().len().min(LONGEST);
        let Some(length) = Quotes::brackets().string_length(string.span.part(0..line).text())
        else {
            return;
        };
        let span = &string.span.part(0..length);
        let inside = &span.text()[1..length - 1];
        // A parenthesis that follows no name opens a group in a pattern.
        let is_group =
            (span.before().strip_suffix(b"(")).is_some_and(|it| last_word(it).is_empty());
        let is_argument =
            syntax::starts_argument(span.before()) && syntax::ends_argument(span.after());
        if is_argument && !is_group && !scene.is_at_top() {
            return;
        }
        let is_needless = !protects(span, inside, scene);
        let place = Place {
            anywhere: string.is_whole
                && (is_class(inside) && !is_quoting(span, inside)
                    || is_class_in_pattern(span, inside, is_needless)
                    || is_subscript(span, inside, scene)
                    || is_test(span, inside)
                    || is_note(span, inside)
                    || is_needless && (is_list(span, inside) || is_heading(span, inside))),
            case_pattern: is_needless
                && is_part_of_word(span)
                && !is_word(inside)
                && !inside.contains(&b'*'),
            help: is_remark(span, inside, is_needless),
        };
        if (place.anywhere || place.case_pattern || place.help) && scene.quotes().are_brackets() {
            let warning = MISTAKE
                .at(span.clone(), b"")
                .reached_by(scene.calls(string.text));
            let warning = match scene.is_autoconf() {
                true => warning.with_edit(span.clone(), [b"@<:@", inside, b"@:>@"].concat()),
                false => warning,
            };
            self.suspects.insert(span.clone(), (place, warning));
        }
    }

    fn finish(&mut self, run: &FinishedRun<'_>, found: &mut Found) {
        let (output, branches) = (&run.script.output, &run.script.shell.branches);
        let patterns = BTreeMap::from_iter(
            branches
                .iter()
                .flat_map(|it| it.conditions.iter().skip(1))
                .map(|it| (it.start, it.end)),
        );
        let is_help = |it: &&Branch| {
            it.conditions
                .iter()
                .any(|it| run.text(it).contains_str("ac_init_help"))
        };
        let help = Vec::from_iter(branches.iter().filter(is_help).map(|it| &it.statement));
        let (spans, suspects): (Vec<_>, Vec<_>) = self.suspects.drain().unzip();
        // The first byte that is kept: that of the text, or else the one after the string.
        let kept = |span: &Span| span.part(if span.text() == b"[]" { 2..3 } else { 1..2 });
        let firsts = Vec::from_iter(spans.iter().map(kept));
        let has_bracket =
            |_, at: usize| output.text[..at].ends_with(b"[") || output.text[..at].ends_with(b"[]");
        let is_eaten = |nth: usize, at: usize| {
            let place = suspects[nth].0;
            place.anywhere
                || place.case_pattern
                    && patterns
                        .range(..=at)
                        .next_back()
                        .is_some_and(|(_, &end)| at < end)
                || place.help && help.iter().any(|it| it.contains(&at))
        };
        let verdicts = output
            .copies(&firsts, is_eaten)
            .into_iter()
            .zip(output.copies(&firsts, has_bracket));
        for ((span, (_, warning)), (is_eaten, is_kept)) in spans.iter().zip(suspects).zip(verdicts)
        {
            if is_eaten && !is_kept {
                let summary = format!(
                    "these brackets are taken for quotes, so the output has \"{}\"",
                    excerpt(&as_eaten(span))
                );
                found.push(warning.saying(summary));
            }
        }
    }
}

/// The text of `string` without its brackets, with as much of the word around it as is on its line.
fn as_eaten(string: &Span) -> Vec<u8> {
    let is_in_word = |byte: &&u8| !b" \t,|[]\"'`".contains(byte);
    let (before, after) = (string.line_before(), string.line_after());
    let start = before
        .iter()
        .rev()
        .take_while(is_in_word)
        .take_while(|it| **it != b'(')
        .count();
    let end = after.iter().take_while(is_in_word).count();
    let start = if start > CONTEXT {
        last_word(before).len()
    } else {
        start
    };
    let inside = &string.text()[1..string.text().len() - 1];
    [
        &before[before.len() - start..],
        inside,
        &after[..if end > CONTEXT { 0 } else { end }],
    ]
    .concat()
}

/// Whether the quotes of `string` may keep m4 from something: a macro, a parameter or a comment in it, or a name beside it.
fn protects(string: &Span, inside: &[u8], scene: Scene<'_>) -> bool {
    let (before, after) = (string.before(), string.after());
    let is_parameter = |text: &[u8]| matches!(text, [b'$', b'0'..=b'9' | b'@' | b'*' | b'#']);
    let beside = [last_word(before), &after[..syntax::name_length(after)]];
    inside.is_empty()
        || inside.windows(2).any(is_parameter)
        || inside.iter().any(|it| b"#[".contains(it))
        || inside.ends_with(b"$")
        || before.ends_with(b"$")
        || [
            &before[before.len().saturating_sub(2)..],
            &after[..after.len().min(2)],
        ]
        .into_iter()
        .any(is_parameter)
        || (syntax::names(inside)
            .map(|name| &inside[name])
            .chain(beside))
        .any(|name| scene.is_defined(name))
}

/// Whether text that is no quote or separator of m4's touches `string`.
fn is_part_of_word(string: &Span) -> bool {
    let touches = |byte: Option<&u8>| {
        byte.is_some_and(|it| !it.is_ascii_whitespace() && !b"()[],|\"'".contains(it))
    };
    touches(string.before().last()) || touches(string.after().first())
}

/// Whether `inside` reads as a word, and not as a set of characters.
fn is_word(inside: &[u8]) -> bool {
    let letters = inside.iter().filter(|it| it.is_ascii_alphabetic()).count();
    inside.contains(&b'$') && letters > 0
        || letters > 3
            && !inside
                .windows(3)
                .any(|it| it[1] == b'-' && it[0] < it[2] && letters < 7)
}

/// As in `+ [0, 0]`, in a program in another language.
fn is_list(string: &Span, inside: &[u8]) -> bool {
    string
        .line_before()
        .trim_ascii_end()
        .last()
        .is_some_and(|it| b"+=<>".contains(it))
        && string.before().ends_with(b" ")
        && inside.contains(&b',')
        && inside
            .iter()
            .all(|it| it.is_ascii_digit() || b", ".contains(it))
}

/// As in `[Service]`, on a line of its own in a file of settings.
fn is_heading(string: &Span, inside: &[u8]) -> bool {
    string.whole_line() == string.text()
        && matches!(inside, [b'A'..=b'Z', b'a'..=b'z', ..])
        && inside
            .iter()
            .all(|it| it.is_ascii_alphabetic() || *it == b' ')
        && !string.before().trim_ascii_end().ends_with(b"]")
        && string
            .after()
            .lines()
            .nth(1)
            .is_some_and(|next| next.contains(&b'='))
}

/// As in `use it [auto]` or `--with-x[=DIR]`, if that is help text.
fn is_remark(string: &Span, inside: &[u8], is_needless: bool) -> bool {
    let before = string.line_before();
    let follows_text = before
        .trim_ascii_end()
        .last()
        .is_some_and(|it| !b"([],".contains(it));
    (is_needless || inside.to_ascii_lowercase().starts_with(b"default") && !inside.contains(&b'['))
        && follows_text
        && (before.ends_with(b" ") && !before.ends_with(b"  ") || inside.starts_with(b"="))
        && !inside.starts_with(b"$")
}

/// As in `sed 's/[-_.]*//'`, `grep '[-]x'` or `grep '[_[:alpha:]]'`.
fn is_class_in_pattern(string: &Span, inside: &[u8], is_needless: bool) -> bool {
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
        None => {
            let is_in_string = [b'"', b'\'']
                .iter()
                .any(|quote| line.iter().filter(|it| *it == quote).count() % 2 == 1);
            is_marks(inside)
                || is_repeated && inside.len() <= 16 && !inside.ends_with(b"$")
                || is_needless
                    && is_in_string
                    && inside.len() <= 8
                    && !is_word(inside)
                    && is_part_of_word(string)
        }
    };
    is_class
        && ["sed", "grep", "expr", "awk"]
            .iter()
            .any(|it| line.contains_str(it))
}

/// As in `[0-9]`, `[^ ]`, `[Yy]` or `[:alpha:]`.
pub(super) fn is_class(inside: &[u8]) -> bool {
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
    (inside.contains(&b'-') || inside.starts_with(b"[:"))
        && words.any(|word| last_word(word) == b"tr")
}

/// As in `argv[1]`, `${list[@]}`, `char *argv[]`, `int a[n + 1];` or `version[:3]`.
fn is_subscript(string: &Span, inside: &[u8], scene: Scene<'_>) -> bool {
    let array = last_word(string.before());
    let (before, after) = (
        &string.before()[..string.start - array.len()],
        string.after(),
    );
    let is_number = |text: &[u8]| {
        text.iter()
            .all(|it| it.is_ascii_digit() || b"-:".contains(it))
            && text.iter().any(u8::is_ascii_digit)
    };
    let is_declaration =
        after.starts_with(b";") && !after.starts_with(b";;") || after.starts_with(b" = ");
    let follows_type = matches!(
        last_word(before.trim_ascii_end()),
        b"char" | b"double" | b"int" | b"long" | b"short"
    );
    let is_index = match inside {
        [] => {
            before.ends_with(b"*")
                || after.starts_with(b" = ")
                || follows_type && after.first().is_some_and(|it| b"=;".contains(it))
        }
        [b'@' | b'*' | b'i' | b'j' | b'k' | b'n'] => true,
        [b'$', ..] => {
            before.ends_with(b"${")
                && after.starts_with(b"}")
                && !array.ends_with(b"_")
                && !protects(string, inside, scene)
        }
        _ => {
            is_number(inside)
                || is_declaration && !array.ends_with(b"_") && !protects(string, inside, scene)
        }
    };
    // A call of a macro may end in a parenthesis too, but not in an empty pair or a string of the shell.
    let follows_call = array.is_empty()
        && ["()", "')", "\")"]
            .iter()
            .any(|it| before.ends_with_str(it));
    is_index
        && (syntax::is_name(array) || follows_call && is_number(inside))
        && !scene.is_defined(array)
        && !before.ends_with(b"$")
        && !scene.is_defined(&[array, inside].concat())
        && after
            .first()
            .is_some_and(|it| !syntax::continues_name(*it) && (*it != b'[' || is_number(inside)))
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
