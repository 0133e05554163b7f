//! Builtins that choose among their arguments.

use crate::call::Call;
use crate::diagnostic::Result;

/// `ifdef(name, yes, no)`.
pub(super) fn ifdef(call: &mut Call<'_, '_>) -> Result<()> {
    let is_defined = call.state.macros.get(&call.args.get(1).text()).is_some();
    call.push_arg(if is_defined { 2 } else { 3 })
}

/// `ifelse(a, b, equal, ...)`: goes on three arguments at a time, and what is left over is the
/// default. With one argument it is a comment.
pub(super) fn ifelse(call: &mut Call<'_, '_>) -> Result<()> {
    let count = call.count();
    match count {
        1 => return Ok(()),
        2 => return call.warn_too_few(),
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
    call.push_arg(first)
}

/// `shift(first, ...)`: the other arguments, each in quotes.
pub(super) fn shift(call: &mut Call<'_, '_>) -> Result<()> {
    call.push_quoted_args(2)
}
