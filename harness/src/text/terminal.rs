//! What m4check prints. Results go to standard output; progress, notes and errors to standard error.
//!
//! Text from a target, a case or a file stays text once it has been through [`visible`]: nothing in it
//! can move the cursor, change colours, pass for a line of ours or give a command to a CI system.

use std::fmt::Write as _;
use std::io::{self, IsTerminal, Write};

use anstyle::{AnsiColor, Style};
use bstr::ByteSlice;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// For what is wrong.
pub const BAD: Style = AnsiColor::Red.on_default().bold();
/// For what is right.
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
/// For headings.
pub const STRONG: Style = Style::new().bold();
/// For what can be skipped over.
pub const FAINT: Style = Style::new().dimmed();

/// `text` on one line, with control characters and invalid UTF-8 spelt out as escapes.
pub fn visible(text: impl AsRef<[u8]>) -> String {
    let mut shown = String::new();
    for chunk in ByteSlice::utf8_chunks(text.as_ref()) {
        for character in chunk.valid().chars() {
            match character {
                _ if !crate::text::shell::is_unprintable(character) => shown.push(character),
                '\0'..='\x7f' => _ = write!(shown, "{}", (character as u8).escape_ascii()),
                _ => shown.extend(character.escape_unicode()),
            }
        }
        _ = write!(shown, "{}", chunk.invalid().escape_ascii());
    }
    without_commands(shown)
}

/// `text`, with an escape in anything that a CI system would obey: `::` at the start of a line, and `##[` or `##name[` anywhere.
fn without_commands(mut text: String) -> String {
    let is_command = |rest: &str| {
        rest.trim_start_matches(|it: char| it.is_ascii_lowercase())
            .starts_with('[')
    };
    let marks = text
        .rmatch_indices("##")
        .map(|(at, _)| at + 1)
        .filter(|&at| is_command(&text[at + 1..]));
    let start = text
        .trim_start()
        .starts_with("::")
        .then(|| text.len() - text.trim_start().len());
    for at in Vec::from_iter(marks.chain(start)) {
        text.replace_range(at..=at, &format!("\\x{:02x}", text.as_bytes()[at]));
    }
    text
}

/// Writes to standard output, without styles unless that is a terminal that wants them. A reader that
/// has left, as `head` does, is no error.
pub fn print(text: &str) -> io::Result<()> {
    // Styles are dropped up front, as a stream that drops them writes in many small pieces.
    let mut stdout = io::stdout().lock();
    let written = match anstream::AutoStream::choice(&stdout) {
        anstream::ColorChoice::Never => {
            stdout.write_all(anstream::adapter::strip_str(text).to_string().as_bytes())
        }
        _ => stdout.write_all(text.as_bytes()),
    };
    match written.and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(io::Error::new(
            error.kind(),
            format!("cannot write to standard output: {error}"),
        )),
        _ => Ok(()),
    }
}

/// Writes to standard error, without styles unless that is a terminal that wants them.
pub fn print_to_stderr(text: &str) {
    _ = anstream::stderr().write_all(text.as_bytes());
}

/// Writes `m4check: message` to standard error.
pub fn note(message: &str) {
    let lines = Vec::from_iter(message.lines().map(visible));
    _ = writeln!(io::stderr(), "m4check: {}", lines.join("\n  "));
}

/// The same while a progress bar may be shown, which is drawn again below it.
pub fn note_above_bar(message: &str) {
    let clear = if io::stderr().is_terminal() {
        "\r\x1b[K"
    } else {
        ""
    };
    _ = io::stderr().write_all(format!("{clear}m4check: {}\n", visible(message)).as_bytes());
}

/// A line on standard error that shows that work is under way. It is hidden unless that is a terminal, and goes when it is dropped.
pub fn spinner() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
    let bar = ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear);
    bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
    bar
}

/// `styled` without its styles and its final white space.
pub fn plain(styled: &str) -> String {
    anstream::adapter::strip_str(styled.trim_end()).to_string()
}

/// The same for `length` pieces of work. It is also hidden if `label` is empty.
pub fn bar(label: &str, length: usize) -> ProgressBar {
    let bar = ProgressBar::new(length as u64).with_prefix(label.to_owned());
    match ProgressStyle::with_template("{prefix} {bar:30} {pos}/{len}") {
        Ok(style) if !label.is_empty() => {
            bar.with_style(style).with_finish(ProgressFinish::AndClear)
        }
        _ => ProgressBar::hidden(),
    }
}
