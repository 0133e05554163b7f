//! What the slow path does as each file is read: it follows the reader, and raises the hazards of input
//! that is not text.

use crate::diagnostic::Result;
use crate::dialect::LongCharacters;
use crate::input::{Location, TextCheck};
use crate::state::State;
use crate::{Hazard, write};

/// File number `file` is now the one being read.
pub(super) fn begin_file(state: &mut State<'_>, file: u32, is_stdin: bool) -> Result<()> {
    state.files.checks.push(TextCheck::new(file));
    if let Some(ledger) = state.ledger() {
        ledger.open_file(file);
    }
    let is_first = state.files.reader.files.is_empty();
    state.files.reader.enter(file, !state.input.is_exhausted());
    if state.output.lagging.is_on {
        write::lag_into_file(state, is_first && is_stdin)?;
    }
    Ok(())
}

/// `piece` has been read from that file, and is left as the dialect reads it. It goes into the
/// input with `following` bytes after it.
pub(super) fn check_piece(state: &mut State<'_>, piece: &mut [u8], following: usize) {
    let Some(mut check) = state.files.checks.pop() else {
        return;
    };
    for part in piece.split_inclusive_mut(|&byte| byte == b'\n') {
        for hazard in check
            .faults(part, state.settings.is_utf8)
            .into_iter()
            .flatten()
        {
            at(state, check.location, |state| state.hazard(hazard, b""));
        }
        if state.settings.is_utf8 {
            read_characters(state, &mut check, part);
        }
        if part.ends_with(b"\n") {
            check.location.line = check.location.line.saturating_add(1);
            check.column = 0;
        }
    }
    let name = state.files.name(check.location).clone();
    if let Some(ledger) = state.ledger() {
        ledger.read(&name, piece, following);
    }
    state.files.checks.push(check);
}

/// That file has ended. Gives its number if it was an included one, whose contents are a defining
/// text and so need no final newline.
pub(super) fn end_file(state: &mut State<'_>, is_included: bool) -> Option<u32> {
    let check = state.files.checks.pop()?;
    if let Some(ledger) = state.ledger() {
        ledger.close_file();
    }
    if !is_included {
        state.files.reader.reach(check.location);
    }
    if !is_included && check.column > 0 {
        at(state, check.location, |state| {
            state.hazard(Hazard::NoFinalNewline, b"")
        });
    }
    is_included.then_some(check.location.file)
}

/// Only in a character of three or four bytes does one continuation byte follow another. The
/// observer is told of the first in each file.
fn read_characters(state: &mut State<'_>, check: &mut TextCheck, part: &mut [u8]) {
    for byte in part {
        let previous = std::mem::replace(&mut check.previous, *byte);
        if let [0x80..0xc0, 0x80..0xc0] = [previous, *byte] {
            if !std::mem::replace(&mut check.has_long_character, true) {
                at(state, check.location, |state| {
                    _ = state.quirk::<LongCharacters>(b"")
                });
            }
            if state.mode.garbles_long_characters {
                *byte = previous;
            }
        }
    }
}

/// Has `report` tell of a line that has been read, and may not yet have been scanned.
fn at(state: &mut State<'_>, location: Location, report: impl FnOnce(&mut State<'_>)) {
    let current = std::mem::replace(&mut state.location, location);
    let focus = state
        .ledger()
        .map(|ledger| std::mem::take(&mut ledger.focus));
    report(state);
    state.location = current;
    if let (Some(ledger), Some(focus)) = (state.ledger(), focus) {
        ledger.focus = focus;
    }
}
