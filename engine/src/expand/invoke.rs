//! The life of a call: its name is seen, its arguments are collected, and its macro runs.

use super::{Callee, Expander, Pending};
use crate::Limit;
use crate::builtin::Builtin;
use crate::call::Call;
use crate::diagnostic::Result;
use crate::macros::Definition;
use crate::state::STEP;
use crate::trace::{Flags, Traced};

impl Expander<'_> {
    /// The name has just been scanned, and is in the arena from `name_start` on.
    #[inline(always)]
    pub(super) fn begin_call(
        &mut self,
        mut callee: Callee,
        name_start: usize,
        has_arguments: bool,
    ) -> Result<()> {
        let location = self.state.catch_up()?;
        self.state.location = location;
        if self.pending.len() >= self.state.limits.nesting {
            return Err(Limit::Nesting.into());
        }
        self.calls += 1;
        callee.is_traced |= self.state.debug.flags.has(Flags::ALL_CALLS);
        let call = Pending {
            callee,
            id: self.calls,
            location,
            first_slot: self.arena.slots(),
            argument_location: location,
            parentheses: 0,
        };
        self.arena.begin_slot_at(name_start);
        if call.callee.is_traced {
            let traced = self.traced(&call);
            self.state
                .trace_name(traced, &self.arena.text[name_start..])?;
        }
        if !has_arguments {
            return self.invoke(&call);
        }
        self.pending.push(call);
        self.state.input.position += 1;
        self.begin_argument()
    }

    /// The parenthesis that ends the innermost call has just been scanned.
    #[inline(always)]
    pub(super) fn end_call(&mut self) -> Result<()> {
        self.state.catch_up()?;
        match self.pending.pop() {
            Some(call) => self.invoke(&call),
            None => Ok(()),
        }
    }

    #[inline]
    fn invoke(&mut self, pending: &Pending) -> Result<()> {
        self.arena.begin_slot();
        self.state.location = pending.location;
        self.state.input.begin_text(pending.location);
        let first = pending.first_slot;
        let builtin = if self.arena.is_plain(first) && !pending.callee.is_traced {
            let mut call = Call::new(self.arena.plain_args(first), &mut self.state);
            call.apply(&pending.callee.definition)?;
            let builtin = call.resulting_builtin;
            self.arena.remove_plain(first);
            builtin
        } else {
            self.invoke_with_care(pending)?
        };
        if let Some(builtin) = builtin {
            self.collect_builtin(builtin);
        }
        self.state.work += STEP;
        self.audit_if_due()
    }

    /// For a call that is traced, or whose arguments are not all plain text.
    #[inline(never)]
    fn invoke_with_care(&mut self, pending: &Pending) -> Result<Option<&'static Builtin>> {
        let (first, definition) = (pending.first_slot, &pending.callee.definition);
        let passes_lists = match definition {
            Definition::Text(_) => true,
            Definition::Builtin(builtin) => builtin.passes_lists,
        };
        let is_traced = pending.callee.is_traced;
        let keeps_references = passes_lists && !is_traced && self.arena.can_keep_references(first);
        if !keeps_references && !self.arena.is_plain(first) {
            let size = self.arena.args(first).spelled_out_size();
            self.state.ensure_room(size)?;
            self.state.work += size as u64;
            self.arena.spell_out(first);
        }
        let traced = self.traced(pending);
        let mut call = Call::new(self.arena.args(first), &mut self.state);
        if is_traced {
            call.apply_traced(definition, traced)?;
        } else {
            call.apply(definition)?;
        }
        let builtin = call.resulting_builtin;
        self.arena.remove(first);
        Ok(builtin)
    }

    /// What `defn` gives for a builtin means something only as the start of an argument.
    fn collect_builtin(&mut self, builtin: &'static Builtin) {
        if !self.pending.is_empty() && !self.arena.last_slot_has_text() {
            self.arena.set_builtin(builtin);
        }
    }

    /// For a call that is not among the pending ones.
    fn traced(&self, call: &Pending) -> Traced {
        Traced {
            depth: self.pending.len() + 1,
            id: call.id,
        }
    }
}
