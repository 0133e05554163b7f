//! Builtins that choose among their arguments.

use crate::Hazard;
use crate::call::Call;
use crate::diagnostic::Result;
use crate::dialect::{IfdefSpare, IfelseSpare};

/// `ifdef(name, yes, no)`.
pub(super) fn ifdef(call: &mut Call<'_, '_>) -> Result<()> {
    let name = call.args.get(1).text();
    if call.state.is_observed() {
        call.state.mention(&name);
    }
    if call.state.macros.get(&name).is_some() {
        call.push_arg(2)
    } else if call.count() > 3 && call.quirk::<IfdefSpare>() == IfdefSpare::Nothing {
        Ok(())
    } else {
        call.push_arg(3)
    }
}

/// `ifelse(a, b, equal, ...)`: goes on three arguments at a time, and what is left over is the
/// default. With one argument it is a comment.
pub(super) fn ifelse(call: &mut Call<'_, '_>) -> Result<()> {
    let count = call.count();
    match count {
        ..3 => {
            call.hazard(Hazard::ShortIfelse);
            return if count == 2 {
                call.warn_too_few()
            } else {
                Ok(())
            };
        }
        _ if count % 3 == 2 => call.warn_excess()?,
        _ => {}
    }
    let mut first = 1;
    while first + 2 <= count {
        if call.args.equals_next(first) {
            return call.push_arg(first + 2);
        }
        first += 3;
    }
    if first < count && call.quirk::<IfelseSpare>() == IfelseSpare::Nothing {
        return Ok(());
    }
    call.push_arg(first)
}

/// `shift(first, ...)`: the other arguments, each in quotes.
pub(super) fn shift(call: &mut Call<'_, '_>) -> Result<()> {
    call.push_quoted_args(2)
}
