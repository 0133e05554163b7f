//! Reading: finding input files, and taking them in a chunk at a time, when the scanner needs more.

pub(crate) mod seam;
mod text;

use std::io::{self, ErrorKind, Read};

use crate::buffer::Buffer;
use crate::bytes::text;
use crate::debug::Flags;
use crate::diagnostic::{DiagnosticKind, Result, Severity, reason};
use crate::input::{Departure, Location, Seam, Source};
use crate::state::State;
use crate::{Hazard, Limit, Rule};

const LARGEST_CHUNK: usize = 64 << 10;

/// An open file, and the name that it was found under.
type Found = (Box<dyn Read>, Vec<u8>);

/// Opens `name` here or along the search path.
pub(crate) fn find_file(state: &mut State<'_>, name: &[u8]) -> Result<io::Result<Found>> {
    let error = match state.host.open(name) {
        Ok(file) => return Ok(Ok((file, name.to_vec()))),
        Err(error) => error,
    };
    if state.is_observed() && state.host.variable("M4PATH").is_some() {
        state.hazard(Hazard::Environment, name);
    }
    if name.is_empty() || name.starts_with(b"/") || state.settings.traditional {
        return Ok(Err(error));
    }
    let found = state.files.search_path.iter().find_map(|directory| {
        let path = match directory.iter().rposition(|&byte| byte != b'/') {
            Some(last) => text![directory[..=last], "/", name],
            None if directory.is_empty() => text!["./", name],
            None => text!["/", name],
        };
        Some((state.host.open(&path).ok()?, path))
    });
    if let Some((_, path)) = &found {
        state.applied(Rule::SearchPath);
        let message = text!["path search for `", name, "' found `", path, "'"];
        debug_message(state, Flags::PATH, state.location, &message)?;
    }
    Ok(found.ok_or(error))
}

/// Puts a file in front of the input.
pub(crate) fn push_file(state: &mut State<'_>, source: Source, name: &[u8]) -> Result<()> {
    if state.input.origins.open_files >= state.limits.include_depth {
        return Err(Limit::IncludeDepth.into());
    }
    debug_message(
        state,
        Flags::INPUT,
        state.location,
        &text!["input read from ", name],
    )?;
    let (following, file) = (state.input.unread(), state.files.number(name));
    state.input.origins.begin_file(following, file);
    if state.mode.slow_path {
        text::begin_file(state, file, matches!(source, Source::Stdin))?;
    }
    state.output.sync.lose_place();
    Ok(state.input.push_gap(source)?)
}

/// Fills some of the first gap, or closes it. False at the end of the input, and at a seam that
/// ends a token.
pub(crate) fn read_more(state: &mut State<'_>) -> Result<bool> {
    let Some(mut gap) = state.input.gaps.pop() else {
        return Ok(false);
    };
    let room = state.files.chunk.len() - 1;
    let read = match &mut gap.source {
        Source::List(list) => {
            state.input.splice(gap.distance, 1, list.text())?;
            let following = gap.distance - 1 - state.input.gaps.len();
            if let Some(ledger) = state.ledger() {
                ledger.read_list(list.text().len(), following);
            }
            state.spend(list.text().len())?;
            return Ok(true);
        }
        Source::Frame => {
            let mut text = Buffer::default();
            state.frames.take_rest(&mut text);
            state.input.splice(gap.distance, 1, &text)?;
            state.spend(text.len())?;
            return Ok(true);
        }
        &mut Source::Seam(seam) => {
            state.input.gaps.push(gap);
            let crosses = seam::token_crosses(state, seam);
            if crosses {
                seam::close_seam(state, seam)?;
            }
            return Ok(crosses);
        }
        Source::Stdin => {
            // Whoever feeds us may be waiting for the answer to what came before.
            state.flush()?;
            retry(|| state.host.read_stdin(&mut state.files.chunk[..room]))
        }
        Source::File(file) => retry(|| file.read(&mut state.files.chunk[..room])),
    };
    let distance = gap.distance;
    let count = *read.as_ref().unwrap_or(&0).min(&room);
    if state.mode.slow_path {
        if count > 0 {
            let mut chunk = std::mem::take(&mut state.files.chunk);
            text::check_piece(
                state,
                &mut chunk[..count],
                distance - 1 - state.input.gaps.len(),
            );
            state.files.chunk = chunk;
        } else if let Some(file) = text::end_file(state, distance > 1).filter(|_| read.is_ok()) {
            gap.source = Source::Seam(Seam::Include(file));
            state.input.gaps.push(gap);
            return Ok(true);
        }
    }
    let mut filling: &[u8] = &[];
    if count > 0 {
        state.input.gaps.push(gap);
        state.files.chunk[count] = 0;
        filling = &state.files.chunk[..=count];
    }
    state.input.splice(distance, 1, filling)?;
    if count == room && room < LARGEST_CHUNK {
        state.files.chunk = vec![0; 2 * room + 1];
    }
    if let Err(error) = read {
        state.location = state.input.locate_last();
        let message = text!["read error: ", reason(&error)];
        state.report(DiagnosticKind::UnreadableFile, Severity::Failure, message)?;
    }
    state.spend(count)?;
    Ok(true)
}

/// The byte `offset` places ahead, or `None` if the input ends before it.
#[inline]
pub(crate) fn peek(state: &mut State<'_>, offset: usize) -> Result<Option<u8>> {
    loop {
        if let Some(&byte) = state.input.ready().get(offset) {
            return Ok(Some(byte));
        } else if !read_more(state)? {
            return Ok(None);
        }
    }
}

/// Whether the input starts with `delimiter`, which if empty is never found.
#[inline]
pub(crate) fn looking_at(state: &mut State<'_>, delimiter: &[u8]) -> Result<bool> {
    for (offset, &byte) in delimiter.iter().enumerate() {
        if peek(state, offset)? != Some(byte) {
            // A long delimiter that keeps almost matching is slow, and must not escape the limits.
            state.work += offset as u64;
            return Ok(false);
        }
    }
    Ok(!delimiter.is_empty())
}

/// Hands what was read ahead of the scanner back to standard input, if that can be done.
pub(crate) fn unread_stdin(state: &mut State<'_>) -> Result<()> {
    if let Some(gap) = state.input.gaps.first()
        && matches!(gap.source, Source::Stdin)
    {
        let gap = gap.distance;
        state.input.locate_last();
        let start = state.input.origins.outermost_unread();
        if start > gap && state.host.unread_stdin(start - gap) {
            state.input.splice(start, start - gap, &[])?;
            if let Some(ledger) = state.ledger() {
                ledger.hand_back(start - gap);
            }
        }
    }
    Ok(())
}

/// Where the last byte that was scanned came from, once any file left on the way is accounted for.
#[inline]
pub(crate) fn catch_up(state: &mut State<'_>) -> Result<Location> {
    let location = state.input.locate_last();
    if !state.input.origins.departures.is_empty() {
        report_departures(state)?;
    }
    Ok(location)
}

/// Accounts for the files that were open when the input ended.
/// If it ended in a `call`, that is where its file is said to be left.
pub(crate) fn leave_input(state: &mut State<'_>, call: Option<Location>) -> Result<()> {
    state.location = state.input.locate(state.input.end);
    if let (Some(first), Some(call)) = (state.input.origins.departures.first_mut(), call)
        && first.from.file == call.file
    {
        first.from = call;
    }
    report_departures(state)
}

#[cold]
fn report_departures(state: &mut State<'_>) -> Result<()> {
    for Departure { from, to } in std::mem::take(&mut state.input.origins.departures) {
        state.output.sync.lose_place();
        let (file, line) = (state.files.name(to), to.line.to_string());
        let message = match to.line {
            0 => text!["input exhausted"],
            _ => text!["input reverted to ", file, ", line ", line],
        };
        debug_message(state, Flags::INPUT, from, &message)?;
    }
    Ok(())
}

/// A token has been scanned. If it `looks_ahead`, so has the byte after it.
pub(crate) fn follow_reader(state: &mut State<'_>, looks_ahead: bool) {
    if state.mode.follows_reader
        && let Some(location) = state.input.locate_reader(looks_ahead)
    {
        state.files.reader.reach(location);
    }
}

/// Writes an `m4debug` line, if `flag` is set.
fn debug_message(state: &mut State<'_>, flag: Flags, at: Location, message: &[u8]) -> Result<()> {
    if !state.debug.flags.has(flag) {
        return Ok(());
    }
    let place = state.debug.place(state.files.name(at), at.line);
    state.write_debug(&text!["m4debug:", place, " ", message, "\n"])
}

fn retry(mut read: impl FnMut() -> io::Result<usize>) -> io::Result<usize> {
    loop {
        match read() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
