//! Writes one run as the directory that `run.sh` reads: its input, and the file `test`, which has one word and its
//! value on each line.
//!
//! The script must never fail what `certify` passes. A check that a shell cannot make in the same way is left out, and
//! the test is marked `partial`, so that it is not passed either.

use std::fmt::Write;

use bstr::ByteSlice;
use m4check_cases::{Expect, Invocation, Status, Stream};

use crate::judge::{kills_a_command, prints_its_name};
use crate::program::UTF8_LOCALE;
use crate::run::stored;

/// The files of one run, by their names in its directory.
pub(super) struct TestDirectory {
    test: String,
    files: Vec<(String, Vec<u8>)>,
}

impl TestDirectory {
    /// One that runs `input` and checks nothing. `full` is the stream on which every write is to fail.
    pub fn new(input: &Invocation, full: Option<Stream>) -> Self {
        let mut directory = Self {
            test: String::new(),
            files: Vec::new(),
        };
        directory.line("key", stored::key(input, full));
        directory.add_input(input);
        match full {
            Some(Stream::Stdout) => directory.line("full", "stdout"),
            Some(Stream::Stderr) => directory.line("full", "stderr"),
            None => {}
        }
        directory
    }

    pub fn line(&mut self, word: &str, value: impl AsRef<[u8]>) {
        let line = format!("{word} {}", escape(value.as_ref()));
        _ = writeln!(self.test, "{}", line.trim_end());
    }

    /// Adds words for people. They are shown with a failure.
    pub fn comment(&mut self, text: &str) {
        (text.lines()).for_each(|line| _ = writeln!(self.test, "# {line}"));
    }

    pub fn file(&mut self, name: &str, content: &[u8]) {
        self.files.push((name.into(), content.into()));
    }

    pub fn into_files(mut self) -> Vec<(String, Vec<u8>)> {
        self.files.push(("test".into(), self.test.into()));
        self.files
    }

    fn add_input(&mut self, input: &Invocation) {
        input.args.iter().for_each(|arg| self.line("arg", arg));
        self.file("stdin", &input.stdin);
        for ((name, content), number) in input.files.iter().zip(1..) {
            self.line("file", format!("file-{number} {name}"));
            self.file(&format!("file-{number}"), content);
        }
        for (name, value) in &input.env {
            if **value == *UTF8_LOCALE.as_bytes() {
                self.line("needs-utf-8", "");
                self.line("env-utf-8", name);
            } else {
                self.line("env", [name.as_bytes(), b"=", value].concat());
            }
        }
        if input.sets_locale() {
            self.line("sets-locale", "");
        }
        for (step, number) in input.setup.iter().zip(1..) {
            self.line("setup", format!("{number}"));
            (step.args.iter()).for_each(|arg| self.line(&format!("setup-{number}-arg"), arg));
            self.file(&format!("setup-{number}-stdin"), &step.stdin);
        }
        for (at, name) in input.read_back.iter().enumerate() {
            self.line(
                "read-back",
                format!("{} {name}", stored::read_back_name(at)),
            );
        }
    }

    /// Adds the checks of `expect` on the run of `input`.
    pub fn add_checks(&mut self, input: &Invocation, expect: &Expect) {
        match expect.status {
            Status::Is(status) => self.line("status", status.to_string()),
            Status::Nonzero => self.line("status", "nonzero"),
            Status::Any => self.line("status", "any"),
        }
        for (at, name) in input.read_back.iter().enumerate() {
            if let Some(content) = expect.files_after.get(name) {
                self.line("file-after", stored::read_back_name(at));
                self.file(&stored::read_back_name(at), content);
            }
        }
        // `certify` forgives the name of the m4, and a shell's word on a command that was killed.
        let prints_its_name = prints_its_name(input);
        let may_be_noisy = prints_its_name || kills_a_command(input);
        let is_whole = [
            !prints_its_name && self.check_stdout(expect),
            !may_be_noisy && self.check_stderr(expect),
        ];
        if is_whole.contains(&false) {
            self.line("partial", "");
        }
    }

    /// Says whether every check could be written.
    fn check_stdout(&mut self, expect: &Expect) -> bool {
        let names = Vec::from_iter((1..=expect.stdout.len()).map(|number| match number {
            1 => "stdout".into(),
            _ => format!("stdout-{number}"),
        }));
        (names.iter().zip(&expect.stdout)).for_each(|(name, text)| self.file(name, text));
        if !names.is_empty() {
            self.line("stdout", names.join(" "));
        }
        (expect.stdout_contains.iter()).for_each(|text| self.line("stdout-contains", text));
        (expect.stdout_lacks.iter()).for_each(|text| self.line("stdout-lacks", text));
        let mut is_whole = true;
        for line in &expect.stdout_lines {
            match line.file.as_deref().unwrap_or("-") {
                file if file.contains([' ', '"', '\\']) => is_whole = false,
                file => {
                    let place = format!("{} {file} ", line.line);
                    self.line("stdout-synced", [place.as_bytes(), &line.text].concat());
                }
            }
        }
        match (expect.stdout_matches.as_ref()).map(|pattern| for_grep(pattern.as_str())) {
            Some(Some(pattern)) => self.line("stdout-line-matches", pattern),
            Some(None) => is_whole = false,
            None => {}
        }
        is_whole
    }

    /// Says whether every check could be written.
    fn check_stderr(&mut self, expect: &Expect) -> bool {
        match expect.diagnostic {
            Some(true) => self.line("stderr-written", ""),
            Some(false) => self.line("stderr-empty", ""),
            None => {}
        }
        let (named, unnamed): (Vec<_>, Vec<_>) =
            (expect.stderr_contains.iter()).partition(|text| text.contains_str("m4:"));
        (unnamed.iter()).for_each(|text| self.line("stderr-contains", text));
        (expect.stderr_lacks.iter()).for_each(|text| self.line("stderr-lacks", text));
        match expect.stderr.as_deref() {
            None => {}
            Some([]) => self.line("stderr-empty", ""),
            Some(text) if !text.contains_str("m4:") => {
                self.line("stderr", "");
                self.file("stderr", text);
            }
            Some(text) if text.lines().all(|line| line.starts_with(b"m4:")) => {
                self.line("diagnostics", text.lines().count().to_string());
            }
            Some(_) => {
                self.line("stderr-written", "");
                return false;
            }
        }
        named.is_empty()
    }
}

/// The one line that `pattern` is for, if that means the same to `grep -E`.
fn for_grep(pattern: &str) -> Option<&str> {
    let line = pattern.strip_prefix('^')?.strip_suffix(r"\n$")?;
    let is_common = |c: char| c.is_ascii_alphanumeric() || " /._-+[]{}".contains(c);
    (line.replace(r"\.", "").chars().all(is_common)).then_some(line)
}

/// `value` as `printf %b` reads it, on one line and with no space at either end.
fn escape(value: &[u8]) -> String {
    let escaped = value.iter().enumerate().map(|(at, &byte)| match byte {
        b'\\' => r"\\".into(),
        b'\n' => r"\n".into(),
        b' ' if at > 0 && at + 1 < value.len() => " ".into(),
        b'!'..=b'~' => char::from(byte).to_string(),
        _ => format!(r"\0{byte:03o}"),
    });
    escaped.collect()
}
