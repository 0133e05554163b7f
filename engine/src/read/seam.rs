//! What each dialect does at a [`Seam`].

use crate::diagnostic::Result;
use crate::dialect::{IncludeEnd, WrapEnd};
use crate::input::Seam;
use crate::state::State;
use crate::{Rule, write};

/// Moves past `seam`, which is the first gap.
pub(crate) fn close_seam(state: &mut State<'_>, seam: Seam) -> Result<()> {
    let distance = state.input.gaps.pop().map_or(0, |gap| gap.distance);
    state.input.splice(distance, 1, &[])?;
    if let Seam::Include(_) = seam {
        state.files.reader.files.pop();
        if state.output.lagging.is_on {
            write::lag_out_of_file(state)?;
        }
    }
    Ok(())
}

/// Whether a token that has reached `seam` goes on after it.
pub(super) fn token_crosses(state: &mut State<'_>, seam: Seam) -> bool {
    match seam {
        Seam::Include(_) => {
            state.applied(Rule::TokenPastInclude);
            state.quirk::<IncludeEnd>(b"") == IncludeEnd::Seamless
        }
        Seam::Wrap => state.quirk::<WrapEnd>(b"") == WrapEnd::Seamless,
    }
}

/// Whether a call that began in file number `file` goes on collecting arguments after `seam`.
pub(crate) fn call_crosses(state: &mut State<'_>, seam: Seam, file: u32) -> bool {
    match seam {
        Seam::Include(ended) => {
            ended != file || state.quirk::<IncludeEnd>(b"") != IncludeEnd::Checked
        }
        Seam::Wrap => token_crosses(state, seam),
    }
}
