//! Imports the examples of the manual's Texinfo source.
//!
//! Every `@example` block is a test, those inside `@ignore` too, unless `@comment ignore` comes
//! before it. These comments annotate the block that follows them:
//!
//! | comment | meaning |
//! | --- | --- |
//! | `status: N` | the exit status, 0 by default; before 1.4.9 none is stated, so it is not checked after an error |
//! | `options: ARGS` | the arguments, as a shell would split them |
//! | `examples` | it reads the distribution's `examples` directory |
//! | `xout: ignore`, `xerr: ignore` | that stream is not compared |
//!
//! In a block, `@result{}` starts a line of standard output and `@error{}` one of standard error.

use super::example::{Imported, Line, ManualExample, Transcript};

/// A place where the source is not Texinfo.
#[derive(Debug, PartialEq)]
pub(super) struct Malformed {
    /// Where the line starts.
    pub offset: usize,
    pub problem: &'static str,
}

#[derive(Default)]
struct Annotations {
    not_a_test: bool,
    reads_examples: bool,
    example: ManualExample,
}

pub(super) fn import(source: &str) -> Result<Imported, Malformed> {
    let mut imported = Imported::default();
    let mut node = "Top";
    let mut hidden = false;
    let mut annotations = Annotations::default();
    // Lines are trimmed, as Texinfo spells a final blank that matters as `@w{ }`.
    let mut lines = source.split_inclusive('\n').scan(0, |end, line| {
        *end += line.len();
        Some((*end - line.len(), line.trim_end()))
    });
    while let Some((offset, line)) = lines.next() {
        let malformed = |problem| Malformed { offset, problem };
        match line.split_once(' ').unwrap_or((line, "")) {
            ("@node", pointers) => {
                node = pointers.split(',').next().unwrap_or_default().trim();
                annotations = Annotations::default();
            }
            ("@ignore", _) => hidden = true,
            ("@end", "ignore") => hidden = false,
            ("@comment" | "@c", comment) => annotations.note(comment.trim()).map_err(malformed)?,
            ("@example", _) => {
                let mut body = Vec::new();
                loop {
                    match lines.next() {
                        Some((_, "@end example")) => break,
                        Some((_, "@group" | "@end group")) => {}
                        Some((_, line)) => body.push(classify(line)),
                        None => return Err(malformed("this @example has no @end example")),
                    }
                }
                let transcript = Transcript::from_iter(body);
                imported.files.extend(transcript.displayed_file());
                let example = std::mem::take(&mut annotations).apply(node, hidden, transcript);
                imported.examples.extend(example);
            }
            _ => {}
        }
    }
    let states_statuses = (imported.examples.iter()).any(|example| example.status.is_some());
    for example in (imported.examples.iter_mut()).filter(|it| it.status.is_none()) {
        example.status = match states_statuses {
            true => Some(0),
            false => example.transcript.evident_status(),
        };
    }
    Ok(imported)
}

impl Annotations {
    fn note(&mut self, comment: &str) -> Result<(), &'static str> {
        let example = &mut self.example;
        let (key, value) = comment.split_once(':').unwrap_or((comment, ""));
        match (key, value.trim()) {
            ("ignore", "") => self.not_a_test = true,
            ("examples", "") => self.reads_examples = true,
            ("xout", "ignore") => example.ignore_stdout = true,
            ("xerr", "ignore") => example.ignore_stderr = true,
            ("xout" | "xerr", _) => {
                example.skip = Some(format!("its annotation `{comment}` is not understood"));
            }
            ("status", status) => {
                let status = status
                    .parse()
                    .map_err(|_| "the status must be from 0 to 255")?;
                example.status = Some(status);
            }
            ("options", options) => {
                example.args = shlex::split(options).ok_or("a quote in the options is open")?;
            }
            _ => {}
        }
        Ok(())
    }

    fn apply(self, node: &str, hidden: bool, transcript: Transcript) -> Option<ManualExample> {
        if self.not_a_test {
            return None;
        }
        let mut example = ManualExample {
            node: node.to_owned(),
            hidden,
            transcript,
            ..self.example
        };
        if self.reads_examples {
            example
                .args
                .splice(..0, ["-I".to_owned(), "examples".to_owned()]);
        }
        // Every example assumes `-d`. Passing it only where it changes the output keeps a target that lacks the
        // option from failing all the rest.
        if shows_debugging(&example.transcript) {
            example.args.insert(0, "-d".to_owned());
        }
        Some(example)
    }
}

fn shows_debugging(transcript: &Transcript) -> bool {
    transcript.stderr.contains("m4trace")
        || ["dumpdef", "traceon", "debugmode"]
            .iter()
            .any(|name| transcript.stdin.contains(name))
}

fn classify(line: &str) -> Line {
    // Up to 1.4.7, an empty comment guards a blank at the end of a line.
    let line = line.strip_suffix("@comment").unwrap_or(line);
    if let Some(text) = line.strip_prefix("@result{}") {
        Line::Output(unescape(text))
    } else if let Some(text) = line.strip_prefix("@error{}") {
        Line::Error(unescape(text))
    } else if let Some(typed) = line.strip_prefix("$ @kbd") {
        Line::Command(unescape(typed.trim_matches([' ', '{', '}'])))
    } else {
        Line::Input(unescape(line))
    }
}

const ESCAPES: [(&str, &str); 6] = [
    ("@@", "@"),
    ("@{", "{"),
    ("@}", "}"),
    ("@w{ }", " "),
    ("@tabchar{}", "\t"),
    ("@dots{}", "..."),
];

fn unescape(mut text: &str) -> String {
    let mut plain = String::new();
    while let Some(at) = text.find('@') {
        let known = ESCAPES
            .iter()
            .find(|(escape, _)| text[at..].starts_with(escape));
        let (escape, meaning) = known.unwrap_or(&("@", "@"));
        plain.push_str(&text[..at]);
        plain.push_str(meaning);
        text = &text[at + escape.len()..];
    }
    plain + text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn only(source: &str) -> ManualExample {
        let mut examples = import(source).unwrap().examples;
        assert_eq!(examples.len(), 1);
        examples.remove(0)
    }

    #[test]
    fn streams_are_told_apart_and_unescaped() {
        let example = only(
            "@node Kites, Next\n@example\n$ @kbd{m4}\nkite(@{$@@@})\n@result{}up@w{ }\n^D\n\
             @error{}a@tabchar{}b\n@end example\n",
        );
        assert_eq!(example.node, "Kites");
        assert_eq!(example.transcript.stdin, "kite({$@})\n");
        assert_eq!(example.transcript.stdout, "up \n");
        assert_eq!(example.transcript.stderr, "a\tb\n");
        assert_eq!((example.status, example.args.len()), (Some(0), 0));
    }

    #[test]
    fn an_empty_comment_keeps_the_blank_before_it() {
        let example = only("@example\nkite\n@result{}up @comment\n@end example\n");
        assert_eq!(example.transcript.stdout, "up \n");
    }

    #[test]
    fn a_source_that_states_no_status_leaves_that_of_an_error_open() {
        let failing = "@example\nlen(\n@error{}m4: no end\n@end example\n";
        assert_eq!(only(failing).status, None);
        let stating = import(&format!("{failing}@comment status: 1\n{failing}")).unwrap();
        assert_eq!(stating.examples[0].status, Some(0));
    }

    #[test]
    fn annotations_apply_to_the_next_block_only() {
        let source = "@ignore\n@comment status: 3\n@comment options: -Da='b c'\n@comment examples\n\
                      @comment xerr: ignore\n@example\ntraceon\n@end example\n@end ignore\n\
                      @example\nplain\n@end example\n";
        let [first, second] = &import(source).unwrap().examples[..] else {
            panic!("not two")
        };
        assert_eq!(first.args, ["-d", "-I", "examples", "-Da=b c"]);
        assert_eq!(
            (first.status, first.hidden, first.ignore_stderr),
            (Some(3), true, true)
        );
        assert_eq!(
            (second.status, second.hidden, second.ignore_stderr),
            (Some(0), false, false)
        );
        assert!(second.args.is_empty());
    }

    #[test]
    fn only_the_bare_word_marks_a_block_as_no_test() {
        let example = only(
            "@comment ignore\n@example\nfirst\n@end example\n\
             @comment ignored by some\n@example\nsecond\n@end example\n",
        );
        assert_eq!(example.transcript.stdin, "second\n");
    }
}
