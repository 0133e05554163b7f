//! Checks, as a file is read, that it is a text file as POSIX means that. Clause `text.not-text`.

use crate::Hazard;
use crate::diagnostic::Result;
use crate::dialect::LongCharacters;
use crate::input::Location;
use crate::state::State;

/// `LINE_MAX` at its least, newline included.
const LONGEST_LINE: usize = 2048;

pub(super) struct Reading {
    location: Location,
    /// How many bytes of the current line have been read.
    column: usize,
    /// The start of a character that the last piece cut in two.
    partial: Vec<u8>,
    /// The last byte that was read.
    previous: u8,
    has_long_character: bool,
}

impl Reading {
    /// Takes in some or all of one line.
    fn faults(&mut self, part: &[u8], is_utf8: bool) -> [Option<Hazard>; 3] {
        let was_short = self.column <= LONGEST_LINE;
        self.column = self.column.saturating_add(part.len());
        let mut is_invalid = false;
        if is_utf8 {
            self.partial.extend_from_slice(part);
            let error = str::from_utf8(&self.partial).err();
            let cut = error.filter(|error| error.error_len().is_none());
            is_invalid = error.is_some() && cut.is_none();
            self.partial
                .drain(..cut.map_or(self.partial.len(), |cut| cut.valid_up_to()));
        }
        [
            part.contains(&0).then_some(Hazard::NulByte),
            (was_short && self.column > LONGEST_LINE).then_some(Hazard::LongLine),
            is_invalid.then_some(Hazard::InvalidCharacter),
        ]
    }
}

impl State<'_> {
    /// File number `file` is now the one being read.
    pub(crate) fn watch_file(&mut self, file: u32, is_stdin: bool) -> Result<()> {
        self.watch.files.push(Reading {
            location: Location { file, line: 1 },
            column: 0,
            partial: Vec::new(),
            previous: 0,
            has_long_character: false,
        });
        let is_first = self.watch.reader.files.is_empty();
        self.watch.reader.enter(file, !self.input.is_exhausted());
        if self.output.lagging.is_on {
            self.lag_into_file(is_first && is_stdin)?;
        }
        Ok(())
    }

    /// `piece` has been read from that file, and is left as the dialect reads it.
    pub(crate) fn watch_piece(&mut self, piece: &mut [u8]) {
        let Some(mut reading) = self.watch.files.pop() else {
            return;
        };
        for part in piece.split_inclusive_mut(|&byte| byte == b'\n') {
            for hazard in reading
                .faults(part, self.settings.is_utf8)
                .into_iter()
                .flatten()
            {
                self.hazard_at(hazard, reading.location);
            }
            if self.settings.is_utf8 {
                self.read_characters(&mut reading, part);
            }
            if part.ends_with(b"\n") {
                reading.location.line = reading.location.line.saturating_add(1);
                reading.column = 0;
            }
        }
        self.watch.files.push(reading);
    }

    /// That file has ended. Gives its number if it was an included one, whose contents are a defining
    /// text and so need no final newline.
    pub(crate) fn watch_file_end(&mut self, is_included: bool) -> Option<u32> {
        let reading = self.watch.files.pop()?;
        if !is_included {
            self.watch.reader.reach(reading.location);
        }
        if !is_included && reading.column > 0 {
            self.hazard_at(Hazard::NoFinalNewline, reading.location);
        }
        is_included.then_some(reading.location.file)
    }

    /// Only in a character of three or four bytes does one continuation byte follow another. The
    /// observer is told of the first in each file.
    fn read_characters(&mut self, reading: &mut Reading, part: &mut [u8]) {
        for byte in part {
            let previous = std::mem::replace(&mut reading.previous, *byte);
            if let [0x80..0xc0, 0x80..0xc0] = [previous, *byte] {
                if !std::mem::replace(&mut reading.has_long_character, true) {
                    let current = std::mem::replace(&mut self.location, reading.location);
                    self.quirk::<LongCharacters>();
                    self.location = current;
                }
                if self.dialect.long_characters == LongCharacters::Garbled {
                    *byte = previous;
                }
            }
        }
    }

    fn hazard_at(&mut self, hazard: Hazard, location: Location) {
        let current = std::mem::replace(&mut self.location, location);
        self.hazard(hazard);
        self.location = current;
    }
}
