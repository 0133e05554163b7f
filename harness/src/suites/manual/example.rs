//! One example of the manual, in terms that do not depend on the edition it was read from.

/// One line of a printed session, without its marker.
#[derive(Debug, PartialEq)]
pub(super) enum Line {
    /// What is typed at the shell's prompt.
    Command(String),
    Input(String),
    Output(String),
    Error(String),
}

/// A printed session, with its interleaved streams told apart.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Transcript {
    pub command: Option<String>,
    pub stdin: String,
    pub stdout: String,
    pub stderr: String,
}

impl FromIterator<Line> for Transcript {
    fn from_iter<I: IntoIterator<Item = Line>>(lines: I) -> Self {
        let mut transcript = Self::default();
        for line in lines {
            let (stream, text) = match line {
                Line::Command(command) => {
                    transcript.command.get_or_insert(command);
                    continue;
                }
                Line::Input(text) if text == END_OF_INPUT => continue,
                Line::Input(text) => (&mut transcript.stdin, text),
                Line::Output(text) => (&mut transcript.stdout, text),
                Line::Error(text) => (&mut transcript.stderr, text),
            };
            stream.push_str(&text);
            stream.push('\n');
        }
        transcript
    }
}

/// The line with which the manual shows that the input ends.
pub(super) const END_OF_INPUT: &str = "^D";

impl Transcript {
    /// The exit status, as far as the session shows it. Some diagnostics change it and some do not.
    pub fn evident_status(&self) -> Option<u8> {
        let has_diagnostic = self.stderr.lines().any(|line| line.starts_with("m4:"));
        (!has_diagnostic && !self.stdin.contains("m4exit")).then_some(0)
    }

    /// The file that this session displays, if it is a `cat` of one.
    pub fn displayed_file(&self) -> Option<(String, String)> {
        let name = self.command.as_ref()?.strip_prefix("cat ")?;
        Some((name.to_owned(), format!("{}{}", self.stdin, self.stdout)))
    }
}

/// A transcript, and what its edition knows about replaying it.
#[derive(Debug, Default, PartialEq)]
pub(super) struct ManualExample {
    pub node: String,
    /// It is in the Texinfo source only.
    pub hidden: bool,
    pub transcript: Transcript,
    pub args: Vec<String>,
    /// `None` where the edition does not say.
    pub status: Option<u8>,
    pub ignore_stdout: bool,
    pub ignore_stderr: bool,
    /// Why it cannot be replayed.
    pub skip: Option<String>,
}

/// All that an importer finds in a manual.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Imported {
    pub examples: Vec<ManualExample>,
    /// The name and content of each file that the manual displays for its examples to read.
    pub files: Vec<(String, String)>,
    /// Blanks at the ends of lines may have been lost or added.
    pub blanks_unreliable: bool,
}
