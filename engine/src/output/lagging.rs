//! `-s` in the m4s that check the count of lines after each newline that they write, so that a
//! directive comes after the line that was misnumbered. Only a careful run does this.

use crate::bytes::{count_newlines, text};
use crate::diagnostic::Result;
use crate::dialect::SyncLines;
use crate::input::Location;
use crate::state::State;

#[derive(Default)]
pub(crate) struct Lagging {
    pub(crate) is_on: bool,
    /// The number that a preprocessor gives the current line.
    line: u32,
    /// How many files were open at the last directive.
    depth: usize,
}

impl State<'_> {
    /// `-s` has been given.
    pub(crate) fn start_lagging(&mut self) {
        self.output.lagging.is_on = true;
        if self.dialect.sync_lines == SyncLines::After && self.watch.reader.files.is_empty() {
            self.output.buffer.append(b"#line 1 \"-\"\n");
            (self.output.lagging.line, self.output.lagging.depth) = (1, 1);
        }
    }

    /// A file has become the reader's innermost. It `is_announced` if `start_lagging` named it.
    pub(crate) fn lag_into_file(&mut self, is_announced: bool) -> Result<()> {
        match (self.dialect.sync_lines, &self.watch.reader.files[..]) {
            (SyncLines::After, _) if is_announced => Ok(()),
            // The included file is named only once a line of it has been written.
            (SyncLines::AfterAny, &[.., outer, _]) => {
                self.write_directive(outer, true)?;
                self.output.lagging.line = 0;
                Ok(())
            }
            _ => self.write_directive(self.watch.reader.location(), true),
        }
    }

    /// The reader is back from an included file.
    pub(crate) fn lag_out_of_file(&mut self) -> Result<()> {
        match self.dialect.sync_lines {
            SyncLines::AfterAny => self.write_directive(self.watch.reader.location(), true),
            _ => Ok(()),
        }
    }

    /// Adds the `token` that was just scanned to the current stream.
    pub(crate) fn write_lagging(&mut self, token: &[u8]) -> Result<()> {
        self.write_lines(token, self.watch.reader.line_before)
    }

    /// Adds the `text` of a diversion to the current stream.
    pub(super) fn undivert_lagging(&mut self, text: &[u8]) -> Result<()> {
        match self.dialect.sync_lines {
            SyncLines::After => self.write_lines(text, self.watch.reader.location().line),
            _ => self.write_output(text),
        }
    }

    /// The reader was on line `first` before `text`. Any newlines that it has read since are the last
    /// ones of `text`.
    fn write_lines(&mut self, text: &[u8], first: u32) -> Result<()> {
        let counts_any = self.dialect.sync_lines == SyncLines::AfterAny;
        if self.output.number != 0 && !counts_any {
            return self.write_output(text);
        }
        let (last, mut left) = (self.watch.reader.location(), count_newlines(text) as u32);
        for piece in text.split_inclusive(|&byte| byte == b'\n') {
            self.write_output(piece)?;
            if piece.ends_with(b"\n") {
                left = left.saturating_sub(1);
                let line = last.line.saturating_sub(left).max(first);
                let lagging = &mut self.output.lagging;
                lagging.line = lagging.line.saturating_add(1);
                let has_moved = !counts_any && lagging.depth != self.watch.reader.files.len();
                if has_moved || lagging.line != line {
                    self.write_directive(Location { line, ..last }, has_moved || counts_any)?;
                }
            }
        }
        Ok(())
    }

    fn write_directive(&mut self, location: Location, is_named: bool) -> Result<()> {
        let open = &self.watch.reader.files;
        (self.output.lagging.line, self.output.lagging.depth) = (location.line, open.len());
        let is_for_stdout = self.dialect.sync_lines == SyncLines::After;
        let name = |&file: &Location| match &**self.files.name(file) {
            b"stdin" if is_for_stdout => b"-",
            name => name,
        };
        let mut directive = text!["#line ", location.line.to_string()];
        if is_named {
            let files = if is_for_stdout {
                &open[..]
            } else {
                &[location]
            };
            let path = Vec::from_iter(files.iter().map(name)).join(&b':');
            directive.extend(text![" \"", path, "\""]);
        }
        directive.push(b'\n');
        self.spend(directive.len())?;
        if is_for_stdout && self.output.number != 0 {
            self.output.stdout.append(&directive);
            return self.flush_stdout();
        }
        self.write_output(&directive)
    }
}
