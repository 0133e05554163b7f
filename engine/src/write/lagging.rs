//! `-s` in the m4s that check the count of lines after each newline that they write, so that a
//! directive comes after the line that was misnumbered. Only the slow path does this.

use crate::bytes::{count_newlines, text};
use crate::diagnostic::Result;
use crate::dialect::SyncLines;
use crate::input::Location;
use crate::state::State;

/// `-s` has been given.
pub(crate) fn start_lagging(state: &mut State<'_>) {
    state.output.lagging.is_on = true;
    if state.mode.sync_lines == SyncLines::After && state.files.reader.files.is_empty() {
        state.output.buffer.append(b"#line 1 \"-\"\n");
        (state.output.lagging.line, state.output.lagging.depth) = (1, 1);
    }
}

/// A file has become the reader's innermost. It `is_announced` if `start_lagging` named it.
pub(crate) fn lag_into_file(state: &mut State<'_>, is_announced: bool) -> Result<()> {
    match (state.mode.sync_lines, &state.files.reader.files[..]) {
        (SyncLines::After, _) if is_announced => Ok(()),
        // The included file is named only once a line of it has been written.
        (SyncLines::AfterAny, &[.., outer, _]) => {
            write_directive(state, outer, true)?;
            state.output.lagging.line = 0;
            Ok(())
        }
        _ => write_directive(state, state.files.reader.location(), true),
    }
}

/// The reader is back from an included file.
pub(crate) fn lag_out_of_file(state: &mut State<'_>) -> Result<()> {
    match state.mode.sync_lines {
        SyncLines::AfterAny => write_directive(state, state.files.reader.location(), true),
        _ => Ok(()),
    }
}

/// Adds the `token` that was just scanned to the current stream. It began at `origin`.
pub(crate) fn write_lagging(state: &mut State<'_>, token: &[u8], origin: Location) -> Result<()> {
    let (reader, end) = (
        &state.files.reader,
        origin.line.saturating_add(count_newlines(token) as u32),
    );
    let last = reader.location().line;
    let lines = if state.input.is_exhausted() && end == last {
        // While a comment that never ends was scanned, the reader went on to the end of the file.
        [origin.line, last]
    } else if end.saturating_add(1) == last && *state.syntax.quotes().close == *b"\n" {
        // The newline that ends a quoted string is read, and is no part of the token.
        [origin.line, end]
    } else {
        [reader.line_before, last]
    };
    write_lines(state, token, lines)
}

/// Adds the `text` of a diversion to the current stream.
pub(super) fn undivert_lagging(state: &mut State<'_>, text: &[u8]) -> Result<()> {
    match state.mode.sync_lines {
        SyncLines::After => write_lines(state, text, [state.files.reader.location().line; 2]),
        _ => state.write_output(text),
    }
}

/// The reader was on line `first` before `text`, and on line `end` after it. Any newlines that it read between are
/// the last ones of `text`.
fn write_lines(state: &mut State<'_>, text: &[u8], [first, end]: [u32; 2]) -> Result<()> {
    let counts_any = state.mode.sync_lines == SyncLines::AfterAny;
    if state.output.number() != 0 && !counts_any {
        return state.write_output(text);
    }
    let (last, mut left) = (state.files.reader.location(), count_newlines(text) as u32);
    for piece in text.split_inclusive(|&byte| byte == b'\n') {
        state.write_output(piece)?;
        if piece.ends_with(b"\n") {
            left = left.saturating_sub(1);
            let line = end.saturating_sub(left).max(first);
            let lagging = &mut state.output.lagging;
            lagging.line = lagging.line.saturating_add(1);
            let has_moved = !counts_any && lagging.depth != state.files.reader.files.len();
            if has_moved || lagging.line != line {
                write_directive(state, Location { line, ..last }, has_moved || counts_any)?;
            }
        }
    }
    Ok(())
}

fn write_directive(state: &mut State<'_>, location: Location, is_named: bool) -> Result<()> {
    let open = &state.files.reader.files;
    (state.output.lagging.line, state.output.lagging.depth) = (location.line, open.len());
    let is_for_stdout = state.mode.sync_lines == SyncLines::After;
    let name = |&file: &Location| match &**state.files.name(file) {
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
    state.spend(directive.len())?;
    if is_for_stdout && state.output.number() != 0 {
        state.output.stdout.append(&directive);
        return state.flush_stdout();
    }
    if state.output.number() >= 0 {
        state.output.buffer.append(&directive);
    }
    state.drain_output()
}
