//! Finding input files and reading them, a chunk at a time and only when the scanner needs more.

use std::io::{self, ErrorKind, Read};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::origin::Departure;
use super::{Location, Seam, Source};
use crate::bytes::text;
use crate::diagnostic::Result;
use crate::state::State;
use crate::trace::Flags;
use crate::{Hazard, Limit};

const FIRST_CHUNK: usize = 2 << 10;
const LARGEST_CHUNK: usize = 64 << 10;

pub(crate) struct Files {
    /// Where to look for a file that is not in the working directory.
    pub(crate) search_path: Vec<Vec<u8>>,
    names: Vec<Rc<[u8]>>,
    numbers: FxHashMap<Rc<[u8]>, u32>,
    chunk: Vec<u8>,
}

impl Default for Files {
    fn default() -> Self {
        Self {
            search_path: Vec::new(),
            names: vec![Rc::default()],
            numbers: FxHashMap::default(),
            chunk: vec![0; FIRST_CHUNK + 1],
        }
    }
}

impl Files {
    pub(crate) fn name(&self, location: Location) -> &Rc<[u8]> {
        &self.names[location.file as usize]
    }

    pub(crate) fn number(&mut self, name: &[u8]) -> u32 {
        *self.numbers.entry(name.into()).or_insert_with_key(|name| {
            self.names.push(name.clone());
            self.names.len() as u32 - 1
        })
    }
}

/// An open file, and the name that it was found under.
type Found = (Box<dyn Read>, Vec<u8>);

impl State<'_> {
    /// Opens `name` here or along the search path.
    pub(crate) fn find_file(&mut self, name: &[u8]) -> Result<io::Result<Found>> {
        let error = match self.host.open(name) {
            Ok(file) => return Ok(Ok((file, name.to_vec()))),
            Err(error) => error,
        };
        if self.is_observed() && self.host.variable("M4PATH").is_some() {
            self.hazard_about(Hazard::Environment, name);
        }
        if name.is_empty() || name.starts_with(b"/") || self.settings.traditional {
            return Ok(Err(error));
        }
        let found = self.files.search_path.iter().find_map(|directory| {
            let path = match directory.iter().rposition(|&byte| byte != b'/') {
                Some(last) => text![directory[..=last], "/", name],
                None if directory.is_empty() => text!["./", name],
                None => text!["/", name],
            };
            Some((self.host.open(&path).ok()?, path))
        });
        if let Some((_, path)) = &found {
            let message = text!["path search for `", name, "' found `", path, "'"];
            self.debug_message(Flags::PATH, self.location, &message)?;
        }
        Ok(found.ok_or(error))
    }

    /// Puts a file in front of the input.
    pub(crate) fn push_file(&mut self, source: Source, name: &[u8]) -> Result<()> {
        if self.input.origins.open_files >= self.limits.include_depth {
            return Err(Limit::IncludeDepth.into());
        }
        self.debug_message(
            Flags::INPUT,
            self.location,
            &text!["input read from ", name],
        )?;
        let (following, file) = (self.input.unread(), self.files.number(name));
        self.input.origins.begin_file(following, file);
        if self.is_careful {
            self.watch_file(file, matches!(source, Source::Stdin))?;
        }
        self.output.sync.lose_place();
        Ok(self.input.push_gap(source)?)
    }

    /// Fills some of the first gap, or closes it. False at the end of the input, and at a seam that
    /// ends a token.
    pub(crate) fn read_more(&mut self) -> Result<bool> {
        let Some(mut gap) = self.input.gaps.pop() else {
            return Ok(false);
        };
        let room = self.files.chunk.len() - 1;
        let read = match &mut gap.source {
            Source::List(list) => {
                self.input.splice(gap.distance, 1, list.text())?;
                self.spend(list.text().len())?;
                return Ok(true);
            }
            &mut Source::Seam(seam) => {
                self.input.gaps.push(gap);
                let crosses = self.token_crosses(seam);
                if crosses {
                    self.close_seam(seam)?;
                }
                return Ok(crosses);
            }
            Source::Stdin => {
                // Whoever feeds us may be waiting for the answer to what came before.
                self.flush()?;
                retry(|| self.host.read_stdin(&mut self.files.chunk[..room]))
            }
            Source::File(file) => retry(|| file.read(&mut self.files.chunk[..room])),
        };
        let distance = gap.distance;
        let count = *read.as_ref().unwrap_or(&0).min(&room);
        if self.is_careful {
            if count > 0 {
                let mut chunk = std::mem::take(&mut self.files.chunk);
                self.watch_piece(&mut chunk[..count]);
                self.files.chunk = chunk;
            } else if let Some(file) = self.watch_file_end(distance > 1).filter(|_| read.is_ok()) {
                gap.source = Source::Seam(Seam::Include(file));
                self.input.gaps.push(gap);
                return Ok(true);
            }
        }
        let mut filling: &[u8] = &[];
        if count > 0 {
            self.input.gaps.push(gap);
            self.files.chunk[count] = 0;
            filling = &self.files.chunk[..=count];
        }
        self.input.splice(distance, 1, filling)?;
        if count == room && room < LARGEST_CHUNK {
            self.files.chunk = vec![0; 2 * room + 1];
        }
        if let Err(error) = read {
            self.location = self.input.locate_last();
            self.fail(text!["read error: ", crate::diagnostic::reason(&error)])?;
        }
        self.spend(count)?;
        Ok(true)
    }

    /// The byte `offset` places ahead, or `None` if the input ends before it.
    #[inline]
    pub(crate) fn peek(&mut self, offset: usize) -> Result<Option<u8>> {
        loop {
            if let Some(&byte) = self.input.ready().get(offset) {
                return Ok(Some(byte));
            } else if !self.read_more()? {
                return Ok(None);
            }
        }
    }

    /// Whether the input starts with `delimiter`, which if empty is never found.
    #[inline]
    pub(crate) fn looking_at(&mut self, delimiter: &[u8]) -> Result<bool> {
        for (offset, &byte) in delimiter.iter().enumerate() {
            if self.peek(offset)? != Some(byte) {
                // A long delimiter that keeps almost matching is slow, and must not escape the limits.
                self.work += offset as u64;
                return Ok(false);
            }
        }
        Ok(!delimiter.is_empty())
    }

    /// Hands what was read ahead of the scanner back to standard input, if that can be done.
    pub(crate) fn unread_stdin(&mut self) -> Result<()> {
        if let Some(gap) = self.input.gaps.first()
            && matches!(gap.source, Source::Stdin)
        {
            let gap = gap.distance;
            self.input.locate_last();
            let start = self.input.origins.outermost_unread();
            if start > gap && self.host.unread_stdin(start - gap) {
                self.input.splice(start, start - gap, &[])?;
            }
        }
        Ok(())
    }

    /// Where the last byte that was scanned came from, once any file left on the way is accounted for.
    #[inline]
    pub(crate) fn catch_up(&mut self) -> Result<Location> {
        let location = self.input.locate_last();
        if !self.input.origins.departures.is_empty() {
            self.report_departures()?;
        }
        Ok(location)
    }

    /// Accounts for the files that were open when the input ended.
    /// If it ended in a `call`, that is where its file is said to be left.
    pub(crate) fn leave_input(&mut self, call: Option<Location>) -> Result<()> {
        self.location = self.input.locate(self.input.end);
        if let (Some(first), Some(call)) = (self.input.origins.departures.first_mut(), call)
            && first.from.file == call.file
        {
            first.from = call;
        }
        self.report_departures()
    }

    #[cold]
    fn report_departures(&mut self) -> Result<()> {
        for Departure { from, to } in std::mem::take(&mut self.input.origins.departures) {
            self.output.sync.lose_place();
            let (file, line) = (self.files.name(to), to.line.to_string());
            let message = match to.line {
                0 => text!["input exhausted"],
                _ => text!["input reverted to ", file, ", line ", line],
            };
            self.debug_message(Flags::INPUT, from, &message)?;
        }
        Ok(())
    }
}

fn retry(mut read: impl FnMut() -> io::Result<usize>) -> io::Result<usize> {
    loop {
        match read() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
