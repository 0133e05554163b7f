//! Seams: where an included file or a wrapped text ends. Some m4s read on across one as if it were
//! not there, and others end a token or refuse a call. Only the slow path marks them.

use super::{Input, Source};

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
