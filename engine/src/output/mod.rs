//! Where expanded text goes: standard output, a diversion, or nowhere.

mod lagging;
mod sync;

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::mem::take;

use crate::Stream;
use crate::buffer::Buffer;
use crate::bytes::text;
use crate::diagnostic::{Result, Stop, reason};
use crate::dialect::HighDiversions;
use crate::input::Location;
use crate::state::State;
use lagging::Lagging;
use sync::Sync;

const BUFFER_SIZE: usize = 64 << 10;
/// What a shell reports of a program that SIGPIPE ended.
const BROKEN_PIPE_STATUS: u8 = 141;

pub(crate) struct Output {
    /// The text of the current stream. Call [`State::drain_output`] after adding to it.
    pub(crate) buffer: Buffer,
    number: i32,
    /// What is not yet written to standard output, while another stream is current.
    stdout: Buffer,
    /// The diversions that hold text, other than the current one.
    diversions: BTreeMap<i32, Buffer>,
    diverted_bytes: usize,
    buffer_size: usize,
    pub(crate) sync: Sync,
    pub(crate) lagging: Lagging,
}

impl Default for Output {
    fn default() -> Self {
        Self {
            buffer: Buffer::default(),
            number: 0,
            stdout: Buffer::default(),
            diversions: BTreeMap::new(),
            diverted_bytes: 0,
            buffer_size: BUFFER_SIZE,
            sync: Sync::default(),
            lagging: Lagging::default(),
        }
    }
}

impl Output {
    /// The number of the current stream.
    pub(crate) fn number(&self) -> i32 {
        self.number
    }

    pub(crate) fn set_unbuffered(&mut self) {
        self.buffer_size = 0;
    }

    pub(crate) fn bytes_held(&self) -> usize {
        let overhead = self.diversions.len() * 4 * size_of::<Buffer>();
        self.buffer.len() + self.diverted_bytes + overhead
    }

    /// The diversions that hold text, other than the current one, in order.
    pub(crate) fn diversions(&self) -> impl Iterator<Item = (i32, &[u8])> {
        (self.diversions.iter()).map(|(&number, text)| (number, &**text))
    }

    /// Whether the current stream is a diversion that holds text.
    pub(crate) fn is_holding_text(&self) -> bool {
        self.number > 0 && !self.buffer.is_empty()
    }

    fn take_diversion(&mut self, number: i32) -> Buffer {
        let text = self.diversions.remove(&number).unwrap_or_default();
        self.diverted_bytes -= text.len();
        text
    }
}

impl State<'_> {
    /// Adds `text` to the current stream, with no regard to `-s`.
    pub(crate) fn write_output(&mut self, text: &[u8]) -> Result<()> {
        if self.output.number == 0 && text.len() >= BUFFER_SIZE {
            self.flush()?;
            return self.write_stream(Stream::Stdout, text);
        } else if self.output.number >= 0 {
            self.output.buffer.append(text);
        }
        self.drain_output()
    }

    /// Writes or discards the text of the current stream, if enough has built up.
    #[inline]
    pub(crate) fn drain_output(&mut self) -> Result<()> {
        if self.output.buffer.len() > self.output.buffer_size {
            match self.output.number {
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
        let waiting = match self.output.number {
            0 => &mut self.output.buffer,
            _ => &mut self.output.stdout,
        };
        if waiting.is_empty() {
            return Ok(());
        }
        let written = self.host.write(Stream::Stdout, waiting);
        waiting.truncate(0);
        written.map_err(|error| self.write_failed(&error))
    }

    pub(crate) fn write_stream(&mut self, stream: Stream, text: &[u8]) -> Result<()> {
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
        self.fatal(text!["write error: ", reason(error)])
    }

    /// Makes stream `number` the current one.
    pub(crate) fn divert(&mut self, number: i32) {
        let highest = match self.dialect.high_diversions {
            HighDiversions::Kept => i32::MAX,
            HighDiversions::Discarded => 9,
        };
        let output = &mut self.output;
        if number == output.number {
            return;
        }
        let text = take(&mut output.buffer);
        if output.number == 0 {
            output.stdout = text;
        } else if (1..=highest).contains(&output.number) && !text.is_empty() {
            output.diverted_bytes += text.len();
            output.diversions.insert(output.number, text);
        }
        output.number = number;
        output.buffer = match number {
            0 => take(&mut output.stdout),
            _ => output.take_diversion(number),
        };
        output.sync.lose_place();
    }

    /// Moves the text of diversion `number` to the current stream, unless it is that stream.
    pub(crate) fn undivert(&mut self, number: i32) -> Result<()> {
        let text = self.output.take_diversion(number);
        if text.is_empty() {
            return Ok(());
        }
        self.output.sync.lose_place();
        self.work += text.len() as u64;
        if self.output.lagging.is_on {
            return self.undivert_lagging(&text);
        }
        self.write_output(&text)
    }

    pub(crate) fn undivert_all(&mut self) -> Result<()> {
        while let Some((&number, _)) = self.output.diversions.first_key_value() {
            self.undivert(number)?;
        }
        Ok(())
    }
}
