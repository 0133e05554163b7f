//! Writing: moving text between diversions, and the sync lines that go with it.

mod lagging;

use crate::diagnostic::Result;
use crate::state::State;
pub(crate) use lagging::{lag_into_file, lag_out_of_file, start_lagging, write_lagging};

/// Makes stream `number` the current one.
pub(crate) fn divert(state: &mut State<'_>, number: i32) {
    state.output.divert(number, state.mode.highest_diversion);
}

/// Moves the text of diversion `number` to the current stream, unless it is that stream.
pub(crate) fn undivert(state: &mut State<'_>, number: i32) -> Result<()> {
    let text = state.output.take_diversion(number);
    if text.is_empty() {
        return Ok(());
    }
    state.output.sync.lose_place();
    if let Some(ledger) = state.ledger() {
        ledger.send_diversion(number, text.len());
    }
    state.work += text.len() as u64;
    if state.output.lagging.is_on {
        return lagging::undivert_lagging(state, &text);
    }
    state.write_output(&text)
}

pub(crate) fn undivert_all(state: &mut State<'_>) -> Result<()> {
    while let Some(number) = state.output.first_diversion() {
        undivert(state, number)?;
    }
    Ok(())
}
