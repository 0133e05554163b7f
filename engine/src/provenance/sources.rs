//! Where the lines of each file start, so that an offset can be given as a line and a column.

use std::rc::Rc;

use super::Position;

#[derive(Default)]
pub(super) struct Sources {
    /// By the file's number. Number 0 is no file.
    files: Vec<Source>,
    nowhere: Rc<[u8]>,
    bytes_held: usize,
}

#[derive(Default)]
struct Source {
    name: Rc<[u8]>,
    /// The offset of each line but the first.
    lines: Vec<u64>,
}

impl Sources {
    pub(super) fn bytes_held(&self) -> usize {
        self.bytes_held
    }

    /// `bytes` have been read at `offset` in file number `file`, perhaps not for the first time.
    pub(super) fn add(&mut self, file: u32, name: &Rc<[u8]>, offset: u64, bytes: &[u8]) {
        let file = file as usize;
        if file >= self.files.len() {
            self.files.resize_with(file + 1, Source::default);
        }
        self.files[file].name = name.clone();
        let lines = &mut self.files[file].lines;
        let read = || memchr::memchr_iter(b'\n', bytes).map(|at| offset + at as u64 + 1);
        let before = |offset| lines.partition_point(|&start| start <= offset);
        let known = before(offset)..before(offset + bytes.len() as u64);
        if !read().eq(lines[known.clone()].iter().copied()) {
            self.bytes_held -= size_of_val(&**lines);
            lines.truncate(known.start);
            lines.extend(read());
            self.bytes_held += size_of_val(&**lines);
        }
    }

    #[inline]
    pub(super) fn name(&self, file: u32) -> &Rc<[u8]> {
        (self.files.get(file as usize)).map_or(&self.nowhere, |source| &source.name)
    }

    pub(super) fn position(&self, file: u32, offset: u64) -> Position {
        let Some(source) = self.files.get(file as usize).filter(|_| file != 0) else {
            return Position {
                file: self.nowhere.clone(),
                line: 0,
                column: 0,
                offset: 0,
            };
        };
        let before = source.lines.partition_point(|&start| start <= offset);
        let start = source.lines[..before].last().unwrap_or(&0);
        Position {
            file: source.name.clone(),
            line: before as u64 + 1,
            column: offset - start + 1,
            offset,
        }
    }
}
