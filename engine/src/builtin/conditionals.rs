//! Builtins that choose among their arguments.

use crate::call::Call;
use crate::diagnostic::Result;
use crate::dialect::{IfdefSpare, IfelseSpare};
use crate::{Hazard, Rule, define};

/// `ifdef(name, yes, no)`. Clauses `ifdef.defined` and `ifdef.undefined`.
pub(super) fn ifdef(call: &mut Call<'_, '_>) -> Result<()> {
    let name = call.args.get(1).text();
    if call.state.is_observed() {
        define::mention(call.state, &name);
    }
    if call.state.macros.get(&name).is_some() {
        call.applied(Rule::IfdefDefined);
        return call.push_arg(2);
    }
    call.applied(Rule::IfdefUndefined);
    if call.count() > 3 && call.quirk::<IfdefSpare>() == IfdefSpare::Nothing {
        return Ok(());
    }
    call.push_arg(3)
}

/// `ifelse(a, b, equal, ...)`: goes on three arguments at a time, and what is left over is the
/// default. With one argument it is a comment. Clauses `ifelse.equal` and `ifelse.chain`.
pub(super) fn ifelse(call: &mut Call<'_, '_>) -> Result<()> {
    let count = call.count();
    if count < 3 {
        call.applied(Rule::IfelseTooFew);
        call.hazard(Hazard::ShortIfelse);
        return if count == 2 {
            call.warn_too_few()
        } else {
            Ok(())
        };
    } else if count % 3 == 2 {
        call.warn_excess()?;
    }
    let first = call.args.first_equal_pair(count);
    if call.state.is_observed() {
        call.applied_if(first > 1 && count > 5, Rule::IfelseChain);
        call.applied(match count + 1 - first {
            0 => Rule::IfelseNoDefault,
            1 => Rule::IfelseDefault,
            2 => Rule::IfelseSpare,
            _ => Rule::IfelseEqual,
        });
    }
    match count + 1 - first {
        3.. => call.push_arg(first + 2),
        2 if call.quirk::<IfelseSpare>() == IfelseSpare::Nothing => Ok(()),
        _ => call.push_arg(first),
    }
}

/// `shift(first, ...)`: the other arguments, each in quotes. Clause `shift.rest`.
pub(super) fn shift(call: &mut Call<'_, '_>) -> Result<()> {
    if call.state.is_observed() {
        call.applied(Rule::Shift);
        call.applied_if(call.count() > 1, Rule::ShiftQuoted);
        call.applied_if(call.count() > 2, Rule::ShiftSeveral);
    }
    call.push_quoted_args(2)
}
