//! Checks, as a file is read, that it is a text file as POSIX means that. Clause `text.not-text`.

use super::Location;
use crate::Hazard;

/// `LINE_MAX` at its least, newline included.
const LONGEST_LINE: usize = 2048;

pub(crate) struct TextCheck {
    pub(crate) location: Location,
    /// How many bytes of the current line have been read.
    pub(crate) column: usize,
    /// The start of a character that the last piece cut in two.
    partial: Vec<u8>,
    /// The last byte that was read.
    pub(crate) previous: u8,
    pub(crate) has_long_character: bool,
}

impl TextCheck {
    /// At the start of file number `file`.
    pub(crate) fn new(file: u32) -> Self {
        Self {
            location: Location { file, line: 1 },
            column: 0,
            partial: Vec::new(),
            previous: 0,
            has_long_character: false,
        }
    }

    /// Takes in some or all of one line.
    pub(crate) fn faults(&mut self, part: &[u8], is_utf8: bool) -> [Option<Hazard>; 3] {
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
