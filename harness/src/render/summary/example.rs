//! An input, what should have come of it and what did, in as few lines as show it.

use std::fmt::Write;

use bstr::ByteSlice;

use crate::report::{ExampleRecord, Excerpt, Input, Mismatch};
use crate::text::{FAINT, count, diff, shell, visible};

/// Longer outputs are shown as their difference.
const SHORT: usize = 72;
const MOST_LINES: usize = 8;
const WIDEST: usize = 160;
const MOST_FILES: usize = 3;
/// The bytes of a file that are shown on the line of another input.
const LONGEST_FILE: usize = 60;

pub(super) const FLAKY: &str = "It does not give the same answer every time.";

/// Lines that each have a label and a value.
pub(super) struct Rows<'a> {
    pub text: String,
    indent: &'a str,
    /// What the expected text and the actual one are called.
    pub labels: [&'a str; 2],
}

impl<'a> Rows<'a> {
    pub fn new(indent: &'a str) -> Self {
        Self {
            text: String::new(),
            indent,
            labels: ["expected", "got"],
        }
    }

    /// Adds a line for each, with no label and no style, so that a command can be copied from a log that keeps the escapes.
    pub fn sentences(&mut self, sentences: impl IntoIterator<Item = impl AsRef<[u8]>>) {
        for sentence in sentences {
            _ = writeln!(self.text, "{}{}", self.indent, visible(sentence));
        }
    }

    pub fn example(&mut self, example: &ExampleRecord) {
        self.input(&example.input);
        if let Some(stream) = &example.full {
            self.row("with:", &format!("{} on /dev/full", visible(stream)));
        }
        self.outcome(&example.reason, &example.mismatches, &example.stderr);
        if let Some(twin) = &example.twin {
            self.twin(&example.input, twin);
        }
    }

    /// Those parts of `twin` that are not as in `input`.
    fn twin(&mut self, input: &Input, twin: &Input) {
        // All the rows describe one run.
        let mut first = Some("passes:");
        let mut label = || first.take().unwrap_or("  and");
        if (&input.args, &input.env) != (&twin.args, &twin.env) {
            let command = shell::command(&twin.env, "m4", &twin.args);
            self.row(
                label(),
                &format!("when run as {}", clipped(command.as_bytes())),
            );
        }
        let changed = twin
            .files
            .iter()
            .filter(|(name, file)| input.files.get(*name) != Some(file));
        for (name, file) in changed.take(MOST_FILES) {
            self.row(
                label(),
                &format!("with {} as {}", visible(name), quoted(&file.text)),
            );
        }
        for name in input
            .files
            .keys()
            .filter(|name| !twin.files.contains_key(*name))
            .take(MOST_FILES)
        {
            self.row(label(), &format!("without {}", visible(name)));
        }
        if input.stdin != twin.stdin {
            self.lines(label(), &twin.stdin);
        }
    }

    /// The command line and the start of standard input.
    pub fn in_one_line(&mut self, label: &str, input: &Input) {
        let text = input
            .stdin
            .text
            .strip_suffix(b"\n")
            .unwrap_or(&input.stdin.text);
        let command = (!input.args.is_empty() || !input.env.is_empty())
            .then(|| shell::command(&input.env, "m4", &input.args));
        let under = command
            .map(|command| format!("  {FAINT}under {}{FAINT:#}", clipped(command.as_bytes())));
        let text = if text.is_empty() { b"(no input)" } else { text };
        let files = input.files.iter().take(MOST_FILES);
        let files = files.map(|(name, file)| {
            format!(
                "  {FAINT}with {} as {}{FAINT:#}",
                visible(name),
                quoted(&file.text[..file.text.len().min(LONGEST_FILE)])
            )
        });
        self.row(
            label,
            &(clipped(text) + &under.unwrap_or_default() + &String::from_iter(files)),
        );
    }

    pub fn input(&mut self, input: &Input) {
        for (name, file) in input.files.iter().take(MOST_FILES) {
            self.lines(&format!("file {}:", visible(name)), file);
        }
        if let more @ 1.. = input.files.len().saturating_sub(MOST_FILES) {
            self.row("", &format!("(and {})", count(more, "more file")));
        }
        for (command, stdin) in input.runs() {
            if let Some(command) = command.or(stdin.text.is_empty().then(|| "m4".into())) {
                self.row("command:", &clipped(command.as_bytes()));
            }
            if !stdin.text.is_empty() {
                self.lines("input:", stdin);
            }
        }
    }

    pub fn outcome(&mut self, reason: &Option<String>, all: &[Mismatch], stderr: &Option<Excerpt>) {
        if let Some(reason) = reason {
            self.row(&format!("{}:", self.labels[1]), &visible(reason));
        }
        for (at, found) in all.iter().enumerate() {
            let is_shown_next = all.get(at + 1).is_some_and(|next| {
                (&next.what, &next.actual, &next.expected) == (&found.what, &found.actual, &None)
            });
            self.mismatch(found, is_shown_next);
        }
        if let Some(stderr) = stderr {
            self.lines("stderr:", stderr);
        }
    }

    fn mismatch(&mut self, found: &Mismatch, is_shown_next: bool) {
        // A difference with no heading is one in standard output.
        if found.what != "stdout" || found.expected.is_none() {
            self.row("problem:", &visible(&found.problem));
        }
        let [old, new] = self.labels;
        let is_short = |it: &Excerpt| it.before == 0 && it.text.len() <= SHORT;
        match (&found.expected, &found.actual) {
            (Some(expected), Some(actual)) if is_short(expected) && is_short(actual) => {
                self.row(&format!("{old}:"), &quoted(&expected.text));
                self.row(&format!("{new}:"), &quoted(&actual.text));
            }
            (Some(expected), Some(actual)) => {
                let skipped = match expected.before {
                    0 => String::new(),
                    skipped => format!(", after {skipped} bytes that agree"),
                };
                self.row("diff:", &format!("- {old}, + {new}{skipped}"));
                for line in diff(whole_lines(expected), whole_lines(actual)).lines() {
                    self.row("", line.strip_prefix("  ").unwrap_or(line));
                }
            }
            (None, Some(actual)) if !is_shown_next && actual.text.is_empty() => {}
            (None, Some(actual)) if !is_shown_next => {
                self.lines(&format!("{}:", visible(&found.what)), actual);
            }
            _ => {}
        }
    }

    /// Each line after the first has a bar, so that none can pass for a line of ours.
    fn lines(&mut self, label: &str, excerpt: &Excerpt) {
        let mut lines = excerpt.text.lines_with_terminator();
        let mut label = label;
        for line in lines.by_ref().take(MOST_LINES) {
            let shown = match line.strip_suffix(b"\n") {
                Some(content) => clipped(content),
                None if excerpt.after > 0 => clipped(line),
                None => format!("{}  {FAINT}(no newline){FAINT:#}", clipped(line)),
            };
            self.row(label, &shown);
            label = "        |";
        }
        match lines.as_bytes().len().saturating_add(excerpt.after) {
            0 if excerpt.text.is_empty() => self.row(label, "(empty)"),
            0 => {}
            more => self.row("", &format!("{FAINT}({more} more bytes){FAINT:#}")),
        }
    }

    fn row(&mut self, label: &str, value: &str) {
        let indent = self.indent;
        _ = writeln!(self.text, "{indent}{FAINT}{label:9}{FAINT:#} {value}");
    }
}

/// `text` on one line, in quotes, so that blanks and newlines show.
fn quoted(text: &[u8]) -> String {
    format!("\"{}\"", visible(text))
}

fn clipped(line: &[u8]) -> String {
    match line.split_at_checked(WIDEST) {
        Some((start, rest @ [_, ..])) => {
            format!("{}... ({} more bytes)", visible(start), rest.len())
        }
        _ => visible(line),
    }
}

/// Drops a last line that the excerpt cut in two, which would show as a difference that is not there.
fn whole_lines(excerpt: &Excerpt) -> &[u8] {
    let text = &excerpt.text[..];
    match memchr::memrchr(b'\n', text) {
        Some(end) if excerpt.after > 0 && end > text.len() * 3 / 4 => &text[..=end],
        _ => text,
    }
}
