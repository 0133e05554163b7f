//! Warnings and errors, worded as in GNU m4, and what each kind does to the run.

use std::io;

use crate::bytes::text;
use crate::state::State;
use crate::{Event, Limit, Stream};

pub(crate) type Result<T> = std::result::Result<T, Stop>;

/// Why the run ends here.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stop {
    /// The status is set, and anything that had to be said has been.
    Exit,
    Limit(Limit),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// What an error does to the run.
#[derive(Clone, Copy)]
pub(crate) enum Severity {
    /// It goes on, and may yet succeed.
    Warns,
    /// It goes on, and fails at the end.
    Fails,
    /// It fails at once.
    Stops,
}

/// An error as `strerror` words it.
pub(crate) fn reason(error: &io::Error) -> String {
    let mut text = error.to_string();
    text.truncate(text.find(" (os error").unwrap_or(text.len()));
    text
}

impl State<'_> {
    /// Writes to standard error, after the output that came before.
    pub(crate) fn write_stderr(&mut self, text: &[u8]) -> Result<()> {
        let flushed = self.flush();
        self.work += text.len() as u64;
        if self.host.write(Stream::Stderr, text).is_err() {
            self.status = self.status.max(1);
        }
        flushed
    }

    /// Writes a message with the program's name and the current location, and nothing more.
    pub(crate) fn say(&mut self, message: impl AsRef<[u8]>) -> Result<()> {
        let place = match self.location.line {
            0 => Vec::new(),
            line => text![self.files.name(self.location), ":", line.to_string(), ":"],
        };
        self.write_stderr(&text![
            self.settings.program,
            ":",
            place,
            " ",
            message,
            "\n"
        ])
    }

    /// Something is doubtful. It affects the run only under `-E`.
    #[cold]
    pub(crate) fn warn(&mut self, message: impl AsRef<[u8]>) -> Result<()> {
        self.say(message)?;
        if self.settings.fatal_warnings > 0 {
            self.status = 1;
        }
        if self.settings.fatal_warnings > 1 {
            return Err(Stop::Exit);
        }
        Ok(())
    }

    /// An error whose severity depends on the dialect.
    #[cold]
    pub(crate) fn error(&mut self, severity: Severity, message: impl AsRef<[u8]>) -> Result<()> {
        match severity {
            Severity::Warns => self.reject(message),
            Severity::Fails => self.fail(message),
            Severity::Stops => Err(self.fatal(message)),
        }
    }

    /// An error by POSIX, which GNU m4 treats as a warning.
    #[cold]
    pub(crate) fn reject(&mut self, message: impl AsRef<[u8]>) -> Result<()> {
        self.notice(Event::Error);
        self.warn(message)
    }

    /// An error after which the run goes on, unless `-E` was given twice, and ends with status 1.
    #[cold]
    pub(crate) fn fail(&mut self, message: impl AsRef<[u8]>) -> Result<()> {
        self.status = 1;
        self.reject(message)
    }

    /// An error after which the run always goes on, and ends with status 1.
    #[cold]
    pub(crate) fn note_failure(&mut self, message: impl AsRef<[u8]>) -> Result<()> {
        self.status = 1;
        self.notice(Event::Error);
        self.say(message)
    }

    /// An error that ends the run with status 1.
    #[cold]
    pub(crate) fn fatal(&mut self, message: impl AsRef<[u8]>) -> Stop {
        self.note_failure(message).err().unwrap_or(Stop::Exit)
    }
}
