//! What a run wrote, with where each byte of it came from.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use bstr::ByteSlice;
use m4ref::{Expansion, Origin, Text};

use super::Span;
use super::scene::FileIndex;

/// What Autoconf replaces in the output of m4. The empty one lets a word through that it would otherwise reject.
const QUADRIGRAPHS: [(&str, &str); 7] = [
    ("@<:@", "["),
    ("@:>@", "]"),
    ("@{:@", "("),
    ("@:}@", ")"),
    ("@S|@", "$"),
    ("@%:@", "#"),
    ("@&t@", ""),
];
const LINE_NUMBER: &str = "__oline__";

/// `text` as Autoconf reads it in a trace.
pub(super) fn without_quadrigraphs(text: &[u8]) -> Vec<u8> {
    (QUADRIGRAPHS.iter()).fold(text.into(), |text, (old, new)| text.replace(old, new))
}

#[derive(Default)]
pub(super) struct Output {
    pub text: Vec<u8>,
    /// In order. Text that has no origin is in none.
    pub pieces: Vec<Piece>,
    /// Where an empty quadrigraph was removed, in order.
    joints: Vec<usize>,
}

/// Some bytes of the output that were written side by side, or computed by one call.
#[derive(Clone)]
pub(super) struct Piece {
    pub range: Range<usize>,
    /// That of the first byte.
    pub origin: Origin,
    /// Where the first byte is written.
    pub span: Span,
}

impl Piece {
    /// Whether it stands in one of the user's files as it is.
    pub fn is_users(&self) -> bool {
        self.origin.is_verbatim && !self.span.file.is_installed
    }

    /// Where this `range` of the output, which starts in it, is written.
    pub fn source(&self, range: Range<usize>) -> Span {
        match self.origin.is_verbatim {
            true => (self.span).part(range.start - self.range.start..range.end - self.range.start),
            false => self.span.clone(),
        }
    }

    /// What tells the call that gave it from any other.
    pub fn call(&self) -> Option<*const Expansion> {
        self.origin.calls().next().map(std::ptr::from_ref)
    }

    fn is_continued_by(&self, next: &Self) -> bool {
        let end = self.range.end..self.range.end;
        (self.range.end, self.origin.is_verbatim, self.call())
            == (next.range.start, next.origin.is_verbatim, next.call())
            && self.span.is_in_file_of(&next.span)
            && self.source(end).start == next.span.start
    }
}

impl Output {
    pub fn append(&mut self, text: Text<'_>, files: &FileIndex<'_>) {
        let start = self.text.len();
        self.text.extend_from_slice(text.bytes());
        for (range, origin) in text.origins() {
            if let Some(span) = files.at(&origin.position, 1) {
                let range = start + range.start..start + range.end;
                self.push(Piece {
                    range,
                    origin,
                    span,
                });
            }
        }
    }

    /// Appends all of `other`.
    pub fn extend(&mut self, other: &Self) {
        self.copy(other, 0..other.text.len());
    }

    fn push(&mut self, piece: Piece) {
        match self.pieces.last_mut() {
            Some(last) if last.is_continued_by(&piece) => last.range.end = piece.range.end,
            _ => self.pieces.push(piece),
        }
    }

    /// Appends this `range` of `other`.
    fn copy(&mut self, other: &Self, range: Range<usize>) {
        let start = self.text.len();
        self.text.extend_from_slice(&other.text[range.clone()]);
        for piece in other.pieces_in(range.clone()) {
            let part = piece.range.start.max(range.start)..piece.range.end.min(range.end);
            self.push(Piece {
                span: piece.source(part.start..part.start + 1),
                range: start + part.start - range.start..start + part.end - range.start,
                origin: piece.origin.clone(),
            });
        }
    }

    /// The file that Autoconf makes of it: with quadrigraphs and line numbers put in, and no white space at the end of a line.
    pub fn as_autoconf_writes(&self) -> Self {
        let (mut written, mut start, mut copied) = (Self::default(), 0, 0);
        let mut replace = |range: Range<usize>, new: &str| {
            written.copy(self, copied..range.start);
            let at = written.text.len();
            written.text.extend_from_slice(new.as_bytes());
            if let Some(piece) = self.piece_at(range.start).filter(|_| !new.is_empty()) {
                let (mut origin, span) = (piece.origin.clone(), piece.source(range.clone()));
                origin.is_verbatim = false;
                written.push(Piece {
                    range: at..at + new.len(),
                    origin,
                    span,
                });
            }
            written
                .joints
                .extend(self.text[range.clone()].starts_with(b"@&").then_some(at));
            copied = range.end;
        };
        for (number, line) in (1..).zip(self.text.split(|&byte| byte == b'\n')) {
            let (kept, mut at) = (line.trim_ascii_end(), 0);
            while let Some(found) = memchr::memchr2(b'@', b'_', &kept[at..]) {
                at += found;
                let rest = &kept[at..];
                if let Some((old, new)) = QUADRIGRAPHS.iter().find(|it| rest.starts_with_str(it.0))
                {
                    replace(start + at..start + at + old.len(), new);
                    at += old.len();
                } else if rest.starts_with_str(LINE_NUMBER) {
                    replace(
                        start + at..start + at + LINE_NUMBER.len(),
                        &format!("{number}"),
                    );
                    at += LINE_NUMBER.len();
                } else {
                    at += 1;
                }
            }
            if kept.len() < line.len() {
                replace(start + kept.len()..start + line.len(), "");
            }
            start += line.len() + 1;
        }
        let end = if self.text.is_empty() || self.text.ends_with(b"\n") {
            ""
        } else {
            "\n"
        };
        replace(self.text.len()..self.text.len(), end);
        written
    }

    /// The pieces that have some of this `range`.
    pub fn pieces_in(&self, range: Range<usize>) -> &[Piece] {
        let first = self
            .pieces
            .partition_point(|it| it.range.end <= range.start);
        let count = self.pieces[first..].partition_point(|it| it.range.start < range.end);
        &self.pieces[first..first + if range.is_empty() { 0 } else { count }]
    }

    pub fn piece_at(&self, offset: usize) -> Option<&Piece> {
        self.pieces_in(offset..offset + 1).first()
    }

    /// Where the user wrote the start of this `range`, and as much of it as is written there.
    pub fn users_span(&self, range: Range<usize>) -> Option<Span> {
        let piece = self
            .piece_at(range.start)
            .filter(|piece| piece.is_users())?;
        Some(piece.source(range.start..range.end.min(piece.range.end)))
    }

    /// Whether an empty quadrigraph was removed from within this `range`.
    pub fn has_joint(&self, range: &Range<usize>) -> bool {
        let next = self.joints.partition_point(|&at| at <= range.start);
        self.joints.get(next).is_some_and(|&at| at < range.end)
    }

    /// For each of `places`, whether its first byte was copied to the output.
    pub fn has_copies(&self, places: &[Span]) -> Vec<bool> {
        self.copies(places, |_, _| true)
    }

    /// For each of `places`, whether its first byte was copied to an offset that `is_wanted` for the place of that number.
    pub fn copies(&self, places: &[Span], is_wanted: impl Fn(usize, usize) -> bool) -> Vec<bool> {
        let key = |span: &Span, distance: usize| (Rc::as_ptr(&span.file), span.start + distance);
        let mut found = BTreeMap::from_iter(
            places
                .iter()
                .enumerate()
                .map(|(nth, span)| (key(span, 0), (nth, false))),
        );
        for piece in self.pieces.iter().filter(|piece| piece.is_users()) {
            let written = key(&piece.span, 0)..key(&piece.span, piece.range.len());
            for ((_, start), (nth, is_found)) in found.range_mut(written) {
                *is_found =
                    *is_found || is_wanted(*nth, piece.range.start + start - piece.span.start);
            }
        }
        places.iter().map(|span| found[&key(span, 0)].1).collect()
    }
}
