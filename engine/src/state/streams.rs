//! The ways out of a run: standard output, the debug file, and diagnostics on standard error.
//!
//! They are in one file as each needs the others: a diagnostic follows the output that came before it,
//! and a failure to write draws a diagnostic.

use std::io::{self, ErrorKind};

use super::State;
use crate::bytes::text;
use crate::diagnostic::{Diagnostic, DiagnosticKind, Result, Severity, Stop, reason};
use crate::dialect::FatalWarnings;
use crate::input::Location;
use crate::output::BUFFER_SIZE;
use crate::{Event, Stream};

/// What a shell reports of a program that SIGPIPE ended.
const BROKEN_PIPE_STATUS: u8 = 141;

impl State<'_> {
    /// Adds `text` to the current stream, with no regard to `-s`.
    pub(crate) fn write_output(&mut self, text: &[u8]) -> Result<()> {
        if self.is_tracked() {
            self.track_output(text);
        }
        if self.output.number() == 0 && text.len() >= BUFFER_SIZE {
            self.flush()?;
            return self.write_stream(Stream::Stdout, text);
        } else if self.output.number() >= 0 {
            self.output.buffer.append(text);
        }
        self.drain_output()
    }

    /// Writes or discards the text of the current stream, if enough has built up.
    #[inline]
    pub(crate) fn drain_output(&mut self) -> Result<()> {
        if self.output.is_full() {
            match self.output.number() {
                ..0 => self.output.buffer.truncate(0),
                0 => self.flush_stdout()?,
                1.. => {}
            }
        }
        Ok(())
    }

    /// Writes all that is waiting for standard output or the debug file.
    pub(crate) fn flush(&mut self) -> Result<()> {
        let debug = self.flush_debug_file();
        self.flush_stdout().and(debug)
    }

    pub(crate) fn flush_stdout(&mut self) -> Result<()> {
        let waiting = self.output.waiting();
        if waiting.is_empty() {
            return Ok(());
        }
        let written = self.host.write(Stream::Stdout, waiting);
        let length = waiting.len();
        waiting.truncate(0);
        self.output.written += length as u64;
        written.map_err(|error| self.write_failed(&error))
    }

    pub(crate) fn write_stream(&mut self, stream: Stream, text: &[u8]) -> Result<()> {
        if stream == Stream::Stdout {
            self.output.written += text.len() as u64;
        }
        let written = self.host.write(stream, text);
        written.map_err(|error| self.write_failed(&error))
    }

    #[cold]
    fn write_failed(&mut self, error: &io::Error) -> Stop {
        if error.kind() == ErrorKind::BrokenPipe {
            self.status = BROKEN_PIPE_STATUS;
            return Stop::Exit;
        }
        self.location = Location::default();
        self.fatal(
            DiagnosticKind::UnwritableFile,
            text!["write error: ", reason(error)],
        )
    }

    /// Sends debugging output to the end of a file, to standard error with no name, or nowhere with
    /// an empty one.
    pub(crate) fn set_debug_file(&mut self, name: Option<&[u8]>) -> Result<()> {
        self.flush_debug_file()?;
        let stream = match name {
            None => Some(Stream::Stderr),
            Some(b"") => None,
            Some(name) => match self.host.create(name, true) {
                Ok(stream) => Some(stream),
                Err(error) => {
                    let message = text!["cannot set debug file `", name, "': ", reason(&error)];
                    return self.warn(DiagnosticKind::UnwritableFile, message);
                }
            },
        };
        self.close_debug_file();
        self.debug.stream = stream;
        Ok(())
    }

    pub(crate) fn close_debug_file(&mut self) {
        if let Some(stream) = self.debug.stream.take() {
            self.host.close(stream);
        }
    }

    pub(crate) fn flush_debug_file(&mut self) -> Result<()> {
        if let Some(stream) = self.debug.stream
            && !self.debug.waiting.is_empty()
        {
            let waiting = std::mem::take(&mut self.debug.waiting);
            if let Err(error) = self.host.write(stream, &waiting) {
                self.close_debug_file();
                let message = text!["error writing to debug stream: ", reason(&error)];
                self.report_and_go_on(DiagnosticKind::UnwritableFile, Severity::Failure, &message)?;
            }
        }
        Ok(())
    }

    pub(crate) fn write_debug(&mut self, text: &[u8]) -> Result<()> {
        self.work += text.len() as u64;
        match self.debug.stream {
            None => Ok(()),
            Some(Stream::Stderr) => self.write_stderr(text),
            Some(Stream::Stdout) => {
                self.flush_stdout()?;
                self.write_stream(Stream::Stdout, text)
            }
            Some(Stream::File(_)) => {
                self.debug.waiting.extend_from_slice(text);
                match self.debug.waiting.len() {
                    0..0x8000 => Ok(()),
                    _ => self.flush_debug_file(),
                }
            }
        }
    }

    /// Writes to standard error, after the output that came before.
    pub(crate) fn write_stderr(&mut self, text: &[u8]) -> Result<()> {
        let flushed = self.flush();
        self.work += text.len() as u64;
        if self.host.write(Stream::Stderr, text).is_err() {
            self.status = self.status.max(1);
        }
        flushed
    }

    /// Writes a diagnostic, and does to the run what its `severity` and `-E` say.
    #[cold]
    pub(crate) fn report(
        &mut self,
        kind: DiagnosticKind,
        severity: Severity,
        message: impl AsRef<[u8]>,
    ) -> Result<()> {
        self.report_and_go_on(kind, severity, message.as_ref())?;
        match severity {
            Severity::Note => Ok(()),
            Severity::Fatal => Err(Stop::Exit),
            _ if self.settings.fatal_warnings > 1 => Err(Stop::Exit),
            _ if self.settings.fatal_warnings == 0 => Ok(()),
            _ => match self.quirk(b"-E") {
                FatalWarnings::Fails => Ok(()),
                FatalWarnings::Stops => Err(Stop::Exit),
            },
        }
    }

    /// [`report`](Self::report), for a diagnostic that does not end the run even if `-E` was given twice.
    #[cold]
    pub(crate) fn report_and_go_on(
        &mut self,
        kind: DiagnosticKind,
        severity: Severity,
        message: &[u8],
    ) -> Result<()> {
        let is_strict = self.settings.fatal_warnings > 0;
        if severity >= Severity::Failure || severity >= Severity::Warning && is_strict {
            self.status = 1;
        }
        if severity >= Severity::Error {
            self.notice(Event::Error, b"");
        }
        self.notice_diagnostic(Diagnostic { kind, severity }, message);
        let place = match self.location.line {
            0 => Vec::new(),
            line => text![self.files.name(self.location), ":", line.to_string(), ":"],
        };
        let program = &self.settings.program;
        self.write_stderr(&text![program, ":", place, " ", message, "\n"])
    }

    /// Something is doubtful. It affects the run only under `-E`.
    pub(crate) fn warn(&mut self, kind: DiagnosticKind, message: impl AsRef<[u8]>) -> Result<()> {
        self.report(kind, Severity::Warning, message)
    }

    /// An error that ends the run with status 1.
    pub(crate) fn fatal(&mut self, kind: DiagnosticKind, message: impl AsRef<[u8]>) -> Stop {
        let reported = self.report(kind, Severity::Fatal, message);
        reported.err().unwrap_or(Stop::Exit)
    }
}
