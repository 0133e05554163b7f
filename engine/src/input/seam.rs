//! Seams: where an included file or a wrapped text ends. Some m4s read on across one as if it were
//! not there, and others end a token or refuse a call. Only a careful run marks them.

use super::{Input, Source};
use crate::diagnostic::Result;
use crate::dialect::{IncludeEnd, WrapEnd};
use crate::state::State;

/// A gap that nothing fills.
#[derive(Clone, Copy)]
pub(crate) enum Seam {
    /// The end of the included file with this number.
    Include(u32),
    /// The end of a wrapped text that another follows.
    Wrap,
}

impl Input {
    /// The seam that comes next, if one does, and the byte after it, or NUL if that is not ready.
    pub(crate) fn seam_ahead(&self) -> Option<(Seam, u8)> {
        match self.gaps.last()?.source {
            Source::Seam(seam) if self.position == self.limit => {
                Some((seam, self.buffer[self.limit + 1]))
            }
            _ => None,
        }
    }

    /// Whether a seam comes next, and a token that wants only such bytes would end there anyway.
    pub(crate) fn is_at_harmless_seam(&self, wants: fn(u8) -> bool) -> bool {
        (self.seam_ahead()).is_some_and(|(_, next)| next != 0 && !wants(next))
    }

    /// Whether nothing at all is left to scan.
    pub(crate) fn is_exhausted(&self) -> bool {
        self.position == self.end
    }
}

impl State<'_> {
    /// Moves past `seam`, which is the first gap.
    pub(crate) fn close_seam(&mut self, seam: Seam) -> Result<()> {
        let distance = self.input.gaps.pop().map_or(0, |gap| gap.distance);
        self.input.splice(distance, 1, &[])?;
        if let Seam::Include(_) = seam {
            self.watch.reader.files.pop();
            if self.output.lagging.is_on {
                self.lag_out_of_file()?;
            }
        }
        Ok(())
    }

    /// Whether a token that has reached `seam` goes on after it.
    pub(super) fn token_crosses(&mut self, seam: Seam) -> bool {
        match seam {
            Seam::Include(_) => self.quirk::<IncludeEnd>() == IncludeEnd::Seamless,
            Seam::Wrap => self.quirk::<WrapEnd>() == WrapEnd::Seamless,
        }
    }

    /// Whether a call that began in file number `file` goes on collecting arguments after `seam`.
    pub(crate) fn call_crosses(&mut self, seam: Seam, file: u32) -> bool {
        match seam {
            Seam::Include(ended) => {
                ended != file || self.quirk::<IncludeEnd>() != IncludeEnd::Checked
            }
            Seam::Wrap => self.token_crosses(seam),
        }
    }
}
