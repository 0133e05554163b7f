//! How far the files have been read. Some m4s report that, where others report the place of a call.
//!
//! Such an m4 is on the next line as soon as it has seen a newline, even if it only looked ahead.

use super::Location;

#[derive(Default)]
pub(crate) struct Reader {
    /// The last operand, and then each included file that is open.
    pub(crate) files: Vec<Location>,
    /// The line of the innermost file before the current token was scanned.
    pub(crate) line_before: u32,
}

impl Reader {
    pub(crate) fn location(&self) -> Location {
        self.files.last().copied().unwrap_or_default()
    }

    pub(crate) fn enter(&mut self, file: u32, is_included: bool) {
        if !is_included {
            self.files.clear();
        }
        self.files.push(Location { file, line: 1 });
    }

    pub(crate) fn reach(&mut self, location: Location) {
        if let Some(last) = self.files.last_mut().filter(|it| it.file == location.file) {
            self.line_before = last.line;
            last.line = last.line.max(location.line);
        }
    }
}
