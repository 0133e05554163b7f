//! The bugs of GNU M4 1.4.19 that generated programs meet. `docs/gnu.md` has a reproducer of each.

use std::ops::Range;

use bstr::ByteSlice;
use m4check::program::generator::{sources, sources_mut};
use m4check::run::{Outcome, reference};
use m4check_cases::Invocation;
use m4ref::{Dialect, Rule};

/// A difference is put down to a bug only if the bug's sign is there, and the two m4s agree once the
/// program is changed to avoid it.
pub struct Bug {
    pub name: &'static str,
    /// Whether a program can have met the bug.
    pub sign: fn(&Invocation, &Answer) -> bool,
    pub avoid: fn(&mut Invocation),
}

/// What GNU m4 made of a program.
pub struct Answer {
    pub outcome: Outcome,
    /// A second run gave something else.
    pub is_unsteady: bool,
}

pub const BUGS: &[Bug] = &[
    Bug {
        name: "text is cut at a NUL byte",
        sign: |program, _| has(program, "\0"),
        avoid: |program| replace(program, "\0", "\x01"),
    },
    Bug {
        name: "a trace shows freed memory for a name",
        sign: |_, gnu| gnu.is_unsteady && gnu.outcome.stderr.contains_str("m4trace:"),
        avoid: |program| replace(program, "pushdef", "define"),
    },
    Bug {
        name: "substr crashes on the largest length",
        sign: |program, gnu| {
            has(program, "substr") && gnu.outcome.stderr.contains_str("Segmentation fault")
        },
        avoid: |program| replace(program, "21474836", "11474836"),
    },
    Bug {
        name: "format takes gigabytes for digits that it drops",
        sign: |program, gnu| has(program, ".*") && gnu.outcome.hung(),
        avoid: |program| replace(program, "21474836", "1"),
    },
    Bug {
        name: "-Q keeps the warning of an empty number",
        sign: |_, gnu| gnu.outcome.stderr.contains_str("empty string treated as 0"),
        avoid: |program| {
            for arg in &mut program.args {
                match &arg[..] {
                    b"-Q" | b"--quiet" => *arg = "-H509".into(),
                    b"-sQ" => *arg = "-s".into(),
                    _ => {}
                }
            }
        },
    },
    Bug {
        name: "eval stops parsing at an error in an unused operand",
        sign: |_, gnu| {
            let says = |reason| gnu.outcome.stderr.contains_str(reason);
            says("eval (excess input)") || says("eval (missing right parenthesis)")
        },
        avoid: |program| {
            replace(program, "&&", "&");
            replace(program, "||", "|");
        },
    },
    Bug {
        name: "regular expressions follow the locale",
        sign: |program, _| searches(program),
        avoid: |program| _ = program.env.remove("LC_ALL"),
    },
    Bug {
        name: r"regex: \B after a repetition",
        sign: |program, _| searches(program),
        avoid: |program| {
            ["*", "+", "?"]
                .into_iter()
                .for_each(|sign| replace(program, &format!(r"{sign}\B"), sign))
        },
    },
    Bug {
        name: "regex: $ after repeated newlines",
        sign: |program, _| searches(program) && has(program, "\n\n"),
        avoid: |program| {
            ["]*", "]+", "W*", "W+", "\n*", "\n+"]
                .into_iter()
                .for_each(|it| replace(program, &format!("{it}$"), it))
        },
    },
    Bug {
        name: "regex: the group of a choice whose branch ends in an anchor",
        sign: |program, _| searches(program) && has(program, r"\(") && has(program, r"\1"),
        avoid: |program| {
            [r"\b", r"\>", "$"]
                .into_iter()
                .for_each(|it| replace(program, &format!(r"{it}\|"), r"\|"))
        },
    },
    Bug {
        name: "regex: a repeated group that has an anchor",
        sign: |program, _| searches(program),
        avoid: |program| repeat_no_group(program, |group| without_anchors(group) != group),
    },
    Bug {
        name: "regex: a repeated group that can be empty",
        sign: |program, _| searches(program),
        avoid: |program| repeat_no_group(program, can_be_empty),
    },
    Bug {
        name: "regex: a back-reference to a group that can be empty",
        sign: |program, _| {
            let has_empty =
                |text: &[u8]| groups(text).into_iter().any(|at| can_be_empty(&text[at]));
            searches(program) && sources(program).any(has_empty)
        },
        avoid: |program| (1..=9).for_each(|group| replace(program, &format!(r"\{group}"), "a")),
    },
    Bug {
        name: "regex: a back-reference to a repeated group",
        sign: |program, _| {
            searches(program)
                && (has(program, r"\)+") || has(program, r"\)*"))
                && refers_back(program)
        },
        avoid: |program| repeat_no_group(program, |_| true),
    },
    Bug {
        name: "%#g loses its zeros when it rounds up",
        sign: |program, _| has(program, "format") && has(program, "%#"),
        avoid: |program| replace(program, "999999.5", "999999.4"),
    },
];

fn has(program: &Invocation, text: &str) -> bool {
    sources(program).any(|source| source.contains_str(text))
}

fn replace(program: &mut Invocation, old: &str, new: &str) {
    sources_mut(program).for_each(|text| *text = text.replace(old, new));
}

fn searches(program: &Invocation) -> bool {
    has(program, "regexp") || has(program, "patsubst")
}

/// Whether a pattern has a back-reference, going by the rules that the engine applies.
fn refers_back(program: &Invocation) -> bool {
    let rules = reference::run(Dialect::gnu(), program).rules;
    rules.contains(&Rule::PatternBackReference)
}

/// Where `text` has a `\(` and its `\)`.
fn groups(text: &[u8]) -> Vec<Range<usize>> {
    let (mut open, mut groups) = (Vec::new(), Vec::new());
    for (at, pair) in text.windows(2).enumerate() {
        match pair {
            br"\(" => open.push(at),
            br"\)" => groups.extend(open.pop().map(|start| start..at + 2)),
            _ => {}
        }
    }
    groups
}

/// Turns the `*` or `+` after each group that `is_chosen` into `?`.
fn repeat_no_group(program: &mut Invocation, is_chosen: fn(&[u8]) -> bool) {
    for text in sources_mut(program) {
        for group in groups(text) {
            if matches!(text.get(group.end), Some(b'*' | b'+')) && is_chosen(&text[group.clone()]) {
                text[group.end] = b'?';
            }
        }
    }
}

fn without_anchors(pattern: &[u8]) -> Vec<u8> {
    let anchors = [r"\<", r"\>", r"\b", r"\B", "$"];
    let pattern = pattern.replace(r"\(^", r"\(").replace(r"\|^", r"\|");
    anchors
        .iter()
        .fold(pattern, |pattern, anchor| pattern.replace(anchor, ""))
}

fn can_be_empty(group: &[u8]) -> bool {
    let pattern = without_anchors(group).replace(r"\1", "");
    let question = format!("regexp(,`{}')", pattern.as_bstr());
    let answer = reference::run(Dialect::gnu(), &Invocation::of(question.as_str()));
    answer.outcome.stdout == "0".into()
}
