//! Reads an expansion from its [`Plan`]. This is part of the fast path, and must do just what pushing the
//! text and scanning it would.

use std::rc::Rc;

use super::Expander;
use crate::buffer::push_in_place;
use crate::bytes::{is_number, short_number};
use crate::debug::Flags;
use crate::diagnostic::Result;
use crate::input::{Location, Source};
use crate::macros::Definition;
use crate::plan::{Action, Choice, END, Instruction, Name, Plan};
use crate::signature::Signature;
use crate::state::{STEP, State};

/// Whether what comes after the input that is ready can be no part of a call whose name ends there.
#[cold]
pub(super) fn gap_ends_name(state: &State<'_>) -> bool {
    state.input.is_frame_next() && (state.frames.next_instruction()).is_some_and(|it| it.ends_name)
}

impl Expander<'_> {
    /// Whether the scanner has reached the gap of a frame whose plan still holds.
    #[inline(always)]
    pub(super) fn is_at_frame(&self) -> bool {
        let state = &self.state;
        state.input.position == state.input.limit()
            && state.input.is_frame_next()
            && (state.frames.nearest()).is_some_and(|it| Some(it.0.syntax) == state.syntax.key())
    }

    /// Follows plans until there is text to scan.
    #[inline(never)]
    pub(super) fn follow_plans(&mut self) -> Result<()> {
        loop {
            let has_gap = !std::mem::take(&mut self.has_new_frame);
            if has_gap {
                self.take_number();
                if !self.is_at_frame() {
                    return Ok(());
                }
            }
            if let Some((plan, next)) = self.state.frames.nearest() {
                self.follow(&Rc::clone(plan), next, has_gap)?;
            }
        }
    }

    /// Follows the nearest frame's `plan` until it ends, runs a macro or pushes text.
    #[inline(always)]
    fn follow(&mut self, plan: &Plan, mut next: usize, has_gap: bool) -> Result<()> {
        let input = &mut self.state.input;
        let location = input.locate(input.position + usize::from(has_gap) - 1);
        while let Some(instruction) = plan.instructions.get(next) {
            next = instruction.next;
            match &instruction.action {
                Action::Open(name) if let Some(definition) = self.callee(name) => {
                    let (definition, start) = (definition.clone(), self.arena.text.len());
                    self.open_call(definition, false, start, location);
                    self.collect(instruction);
                }
                Action::Call(name, has_arguments)
                    if let Some(definition) = self.callee(name)
                        && (*has_arguments || !definition.is_blind()) =>
                {
                    let definition = definition.clone();
                    let first = self.collect_call(instruction);
                    self.leave_plan(next, has_gap)?;
                    return self.make_call(&definition, first, location);
                }
                Action::CallChoice(name, choice) if is(self.callee(name), choice.builtin) => {
                    let first = self.collect_call(instruction);
                    let Some(branch) = self.choose(choice, first) else {
                        self.leave_plan(next, has_gap)?;
                        return self.make_call(
                            &Definition::Builtin(choice.builtin),
                            first,
                            location,
                        );
                    };
                    next = branch;
                }
                &Action::Compute(ref name, builtin, step) if is(self.callee(name), builtin) => {
                    let first = self.collect_call(instruction);
                    if self.compute(first, step).is_none() {
                        self.leave_plan(next, has_gap)?;
                        return self.make_call(&Definition::Builtin(builtin), first, location);
                    }
                }
                Action::CloseChoice(begun, choice)
                    if self.takes_arguments(instruction)
                        && let Some(first) = self.conditional(choice, *begun, location) =>
                {
                    self.collect(instruction);
                    let Some(branch) = self.choose(choice, first) else {
                        self.leave_plan(next, has_gap)?;
                        return self.end_call::<false>();
                    };
                    self.pending.truncate(self.pending.len() - 1);
                    next = branch;
                }
                Action::Close if self.takes_arguments(instruction) => {
                    self.collect(instruction);
                    self.leave_plan(next, has_gap)?;
                    return self.end_call::<false>();
                }
                Action::Collect if self.takes_arguments(instruction) => {
                    self.collect(instruction);
                    if let Some(call) = self.pending.last_mut() {
                        call.argument_location = location;
                    }
                }
                Action::Copy if self.pending.is_empty() => self.write(instruction)?,
                Action::Copy if !(self.skips_space && instruction.starts_with_space) => {
                    self.collect(instruction);
                }
                Action::Discard(name, dnl) if is(self.callee(name), dnl) => {
                    self.calls += 1;
                    self.skips_space = false;
                    self.state.work += STEP;
                }
                _ => return self.push_source(instruction, has_gap),
            }
        }
        self.leave_plan(END, has_gap)
    }

    /// The definition of `name`, unless a call of it would be traced or too deep.
    #[inline(always)]
    fn callee(&self, name: &Name) -> Option<&Definition> {
        let state = &self.state;
        let symbol = match state.macros.hinted(name.hint) {
            Some(symbol) => symbol,
            None => state.macros.symbol(&name.text)?,
        };
        let is_usual = !symbol.is_traced
            && !state.debug.flags.has(Flags::ALL_CALLS)
            && self.pending.len() < state.limits.nesting;
        symbol.current.as_ref().filter(|_| is_usual)
    }

    /// Puts the nearest frame aside, so that other input can come before instruction `next`.
    #[inline(always)]
    fn leave_plan(&mut self, next: usize, has_gap: bool) -> Result<()> {
        let state = &mut self.state;
        if next == END {
            state.frames.pop();
            if has_gap {
                state.input.skip_gap();
            }
        } else {
            state.frames.go_on_at(next);
            if !has_gap {
                state.input.push_gap(Source::Frame)?;
            }
        }
        Ok(())
    }

    /// Puts the text that `instruction` stands for in the input.
    #[inline(never)]
    fn push_source(&mut self, instruction: &Instruction, has_gap: bool) -> Result<()> {
        let start = self.arena.text.len();
        (self.state.frames).append(&instruction.source, &mut self.arena.text, |_| {});
        self.leave_plan(instruction.next, has_gap)?;
        self.state.input.push_tail(&self.arena.text, start)?;
        self.arena.text.truncate(start);
        Ok(())
    }

    /// Whether the commas and the parenthesis of `instruction` belong to a pending call.
    #[inline(always)]
    fn takes_arguments(&self, instruction: &Instruction) -> bool {
        (self.pending.last()).is_some_and(|call| call.parentheses == 0)
            && !(self.skips_space && instruction.starts_with_space)
    }

    /// Adds the run of `instruction` to the arena.
    #[inline(always)]
    fn collect(&mut self, instruction: &Instruction) {
        let (text, starts) = self.arena.text_and_starts();
        let length = text.len();
        (self.state.frames).append(&instruction.run, text, |start| {
            push_in_place(starts, || start)
        });
        self.state.work += (text.len() - length) as u64;
        self.skips_space = instruction.begins_argument;
    }

    /// Puts a whole call in the arena, and gives the slot of its name. It is never pending.
    #[inline(always)]
    fn collect_call(&mut self, instruction: &Instruction) -> usize {
        let first = self.arena.slots();
        self.calls += 1;
        self.arena.begin_slot();
        self.collect(instruction);
        first
    }

    #[inline(never)]
    fn write(&mut self, instruction: &Instruction) -> Result<()> {
        let state = &mut self.state;
        let length = state.output.buffer.len();
        (state.frames).append(&instruction.run, &mut state.output.buffer, |_| {});
        state.work += (state.output.buffer.len() - length) as u64;
        state.drain_output()
    }

    /// The first slot of the innermost call, if it is like the one that `choice` was made for, and nothing
    /// is to be seen of it.
    #[inline(always)]
    fn conditional(&self, choice: &Choice, begun: usize, location: Location) -> Option<usize> {
        let call = self.pending.last()?;
        let is_alike = is(Some(&call.definition), choice.builtin)
            && call.traced_id == 0
            && call.location == location
            && self.arena.slots() == call.first_slot + 1 + begun
            && self.arena.is_plain(call.first_slot);
        is_alike.then_some(call.first_slot)
    }

    /// The branch that the conditional in slot `first` takes, if that was left out. The call is then over.
    #[inline(always)]
    fn choose(&mut self, choice: &Choice, first: usize) -> Option<usize> {
        self.arena.begin_slot();
        let args = self.arena.plain_args(first);
        let taken = if choice.is_ifdef {
            3 - usize::from(self.state.macros.get(args.text(1)).is_some())
        } else {
            let count = args.slots() - 1;
            let first = args.first_equal_pair(count);
            if first + 2 <= count { first + 2 } else { first }
        };
        let branch = choice.branches[taken];
        if branch.is_some() {
            self.arena.remove_plain(first);
            self.state.work += STEP;
        } else {
            self.arena.reopen_slot();
        }
        branch
    }

    /// Replaces the call in slot `first` by its result, if that is a number that is simple to get, and goes
    /// in an argument.
    #[inline(always)]
    fn compute(&mut self, first: usize, step: Option<i32>) -> Option<()> {
        let argument = &self.arena.text[self.arena.last_slot_start()..];
        let value = match step {
            None => self.state.evaluator.simple_value(argument)?,
            Some(step) => short_number(argument)? + step,
        };
        let value = u32::try_from(value)
            .ok()
            .filter(|_| !self.pending.is_empty())?;
        self.arena.remove_plain(first);
        self.arena.text.append_number(value);
        self.state.work += STEP;
        Some(())
    }

    /// Adds the input that is ready to the current argument, if it is a number.
    #[inline(always)]
    fn take_number(&mut self) {
        let input = &mut self.state.input;
        let (start, end) = (input.position, input.limit());
        if is_number(input.buffer(), start, end)
            && !self.pending.is_empty()
            && self.state.syntax.key().is_some()
        {
            self.arena.text.append_part(input.buffer(), start, end);
            input.position = end;
            self.skips_space = false;
        }
    }
}

#[inline(always)]
fn is(definition: Option<&Definition>, builtin: &Signature) -> bool {
    matches!(definition, Some(&Definition::Builtin(it)) if std::ptr::eq(it, builtin))
}
