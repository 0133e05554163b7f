//! The life of a call: its name is seen, its arguments are collected, and its macro runs.
//!
//! The fast path has its own copy of each step, which knows that the run is not `OBSERVABLE`.

use super::apply::{apply, apply_any};
use super::compile::compile;
use super::trace::{apply_traced, trace_name};
use super::{Expander, Pending};
use crate::args::{Arena, Args};
use crate::body::Body;
use crate::buffer::push_in_place;
use crate::call::{Call, Run};
use crate::debug::{Flags, Traced};
use crate::diagnostic::Result;
use crate::input::Location;
use crate::macros::Definition;
use crate::signature::Signature;
use crate::state::{STEP, State};
use crate::{Limit, read};

impl Expander<'_> {
    /// The name has just been scanned, and is in the arena from `name_start` on.
    #[inline(always)]
    pub(super) fn begin_call<const OBSERVABLE: bool>(
        &mut self,
        definition: Definition,
        is_traced: bool,
        name_start: usize,
        has_arguments: bool,
    ) -> Result<()> {
        let is_traced = is_traced | self.state.debug.flags.has(Flags::ALL_CALLS);
        let location = self.state.input.locate_last();
        self.open_call(definition, is_traced, name_start, location);
        if is_traced || self.pending.len() > self.state.limits.nesting {
            self.begin_unusual_call(is_traced, name_start)?;
        }
        if !has_arguments {
            return self.end_call::<OBSERVABLE>();
        }
        self.state.input.position += 1;
        self.begin_argument()
    }

    /// Makes a call pending, whose name ended at `location`.
    #[inline(always)]
    pub(super) fn open_call(
        &mut self,
        definition: Definition,
        is_traced: bool,
        name_start: usize,
        location: Location,
    ) {
        self.calls += 1;
        let doubts = self.doubts();
        let first_slot = self.arena.slots();
        let traced_id = if is_traced { self.calls } else { 0 };
        push_in_place(&mut self.pending, || Pending {
            definition,
            traced_id,
            location,
            first_slot,
            argument_location: location,
            parentheses: 0,
            doubts,
        });
        self.arena.begin_slot_at(name_start);
    }

    #[cold]
    fn begin_unusual_call(&mut self, is_traced: bool, name_start: usize) -> Result<()> {
        self.state.location = read::catch_up(&mut self.state)?;
        let (depth, id) = (self.pending.len(), self.calls);
        if depth > self.state.limits.nesting {
            return Err(Limit::Nesting.into());
        } else if is_traced {
            trace_name(
                &mut self.state,
                Traced { depth, id },
                &self.arena.text[name_start..],
            )?;
        }
        Ok(())
    }

    /// The last token of the innermost call has just been scanned.
    #[inline(never)]
    pub(super) fn end_call<const OBSERVABLE: bool>(&mut self) -> Result<()> {
        let Some(pending) = self.pending.last() else {
            return Ok(());
        };
        let is_balanced = pending.doubts == self.doubts();
        let (state, arena, first) = (&mut self.state, &mut self.arena, pending.first_slot);
        let end = read::catch_up(state)?;
        let location = match OBSERVABLE && state.mode.places_calls_at_end {
            true => end,
            false => pending.location,
        };
        state.location = location;
        state.input.begin_text(location);
        arena.begin_slot();
        let (is_observed, pushed) = (OBSERVABLE && state.is_observed(), state.input.pushed());
        let builtin = if arena.is_plain(first) && pending.traced_id == 0 && !is_observed {
            let may_plan = !OBSERVABLE && is_balanced;
            let (definition, is_planned) = (&pending.definition, &mut self.has_new_frame);
            apply_plain(
                definition,
                first,
                may_plan,
                is_planned,
                arena,
                state,
                self.builtins,
            )?
        } else {
            apply_unusual(
                pending,
                self.pending.len(),
                end,
                arena,
                state,
                self.builtins,
            )?
        };
        self.pending.truncate(self.pending.len() - 1);
        if is_observed && self.state.reports_rules() && self.state.input.pushed() > pushed {
            self.enter_expansion((self.state.input.pushed() - pushed) as usize);
        }
        if let Some(builtin) = builtin {
            self.collect_builtin(builtin)?;
        }
        let pushed = self.state.input.pushed();
        if is_observed && let Some(ledger) = self.state.ledger() {
            ledger.close_call(pushed);
        }
        self.state.work += STEP;
        self.audit_if_due()
    }

    /// [`end_call`](Self::end_call), for a call at `location` that a plan has put in the arena whole, from
    /// slot `first` on.
    #[inline(always)]
    pub(super) fn make_call(
        &mut self,
        definition: &Definition,
        first: usize,
        location: Location,
    ) -> Result<()> {
        let (state, arena, is_planned) =
            (&mut self.state, &mut self.arena, &mut self.has_new_frame);
        state.location = location;
        arena.begin_slot();
        let builtin = apply_plain(
            definition,
            first,
            true,
            is_planned,
            arena,
            state,
            self.builtins,
        )?;
        if let Some(builtin) = builtin {
            self.collect_builtin(builtin)?;
        }
        self.state.work += STEP;
        self.audit_if_due()
    }

    /// What `defn` gives for a builtin means something only as the start of an argument.
    #[cold]
    fn collect_builtin(&mut self, builtin: &'static Signature) -> Result<()> {
        let is_dealt_with = self.state.mode.slow_path && self.misplace_builtin(builtin)?;
        if !is_dealt_with && !self.pending.is_empty() && !self.arena.last_slot_has_text() {
            self.arena.set_builtin(builtin);
        }
        Ok(())
    }
}

/// Runs the macro of a call that has nothing but text, and of which nothing is to be seen. It `may_plan` if
/// the quotes in its arguments are balanced.
#[inline(always)]
fn apply_plain(
    definition: &Definition,
    first: usize,
    may_plan: bool,
    is_planned: &mut bool,
    arena: &mut Arena,
    state: &mut State<'_>,
    builtins: &[Run],
) -> Result<Option<&'static Signature>> {
    let mut call = Call::new(arena.plain_args(first), state);
    match definition {
        Definition::Text(body) if may_plan && begin_plan(call.state, body, call.args).is_some() => {
            *is_planned = true;
        }
        _ => apply::<false>(&mut call, definition, builtins)?,
    }
    let builtin = call.resulting_builtin;
    arena.remove_plain(first);
    Ok(builtin)
}

/// Makes a frame for a call of `body`, if it has a plan that holds or one is due.
#[inline(always)]
fn begin_plan(state: &mut State<'_>, body: &Body, args: Args<'_>) -> Option<()> {
    // Under `-s` each token that is written needs its line.
    if state.output.is_synced() {
        return None;
    }
    let plan = match body.plan() {
        Some(plan) if plan.holds(state.syntax.key(), args) => plan,
        older if body.wants_plan() => {
            body.set_plan(compile(state, body.text(), args, older.as_deref())?)
        }
        _ => return None,
    };
    let size = state.frames.push(plan, args)?;
    state.work += (body.text().len() + size) as u64;
    Some(())
}

/// Runs the macro of a call that is traced or observed, or whose arguments are not all plain text.
#[inline(never)]
fn apply_unusual(
    pending: &Pending,
    depth: usize,
    end: Location,
    arena: &mut Arena,
    state: &mut State<'_>,
    builtins: &[Run],
) -> Result<Option<&'static Signature>> {
    let (first, definition, id) = (pending.first_slot, &pending.definition, pending.traced_id);
    let passes_lists = match definition {
        Definition::Text(_) => true,
        Definition::Builtin(builtin) => builtin.passes_lists,
    };
    let keeps_references = passes_lists && id == 0 && arena.can_keep_references(first);
    if !keeps_references && !arena.is_plain(first) {
        let size = arena.args(first).spelled_out_size();
        state.ensure_room(size)?;
        state.work += size as u64;
        arena.spell_out(first);
        if let Some(ledger) = state.ledger() {
            ledger.spell_out(arena.args(first).each());
        }
    }
    let mut call = Call::new(arena.args(first), state);
    match id {
        0 => apply_any(&mut call, definition, builtins)?,
        _ => apply_traced(&mut call, definition, builtins, Traced { depth, id }, end)?,
    }
    let builtin = call.resulting_builtin;
    arena.remove(first);
    Ok(builtin)
}
