//! Builtins that choose where output goes, and bring it back.

use std::io::{self, ErrorKind, Read};

use crate::bytes::{leading_number, text};
use crate::call::Call;
use crate::diagnostic::{DiagnosticKind, Result, reason};
use crate::dialect::{BadNumber, HighDiversions, UndivertCurrent, UndivertEmpty, UndivertText};
use crate::state::State;
use crate::{Hazard, Rule, read, write};

/// `divert(number)`: 0 or none is standard output, and a negative number discards.
/// Clause `divert.buffers`.
pub(super) fn divert(call: &mut Call<'_, '_>) -> Result<()> {
    let number = match call.count() {
        0 => Some(0),
        _ => call.number::<BadNumber>(1, Rule::DivertNonNumeric)?,
    };
    let Some(number) = number else {
        return Ok(());
    };
    match number {
        ..0 => call.applied(Rule::DivertDiscard),
        0 => call.applied(Rule::DivertResume),
        1..=9 => call.applied(Rule::DivertBuffer),
        10.. => {
            call.applied(Rule::DivertHigh);
            // What becomes of the text is settled when the stream is left.
            call.quirk::<HighDiversions>();
        }
    }
    write::divert(call.state, number);
    Ok(())
}

/// `divnum`: the number of the current stream. Clause `divnum.value`.
pub(super) fn divnum(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Divnum);
    call.push_number(call.state.output.number().into())
}

/// `undivert(number or file, ...)`: adds text to the current stream without scanning it. With no
/// arguments, that of every diversion. Clauses `undivert.named` and `undivert.all`.
pub(super) fn undivert(call: &mut Call<'_, '_>) -> Result<()> {
    let is_empty = call.count() == 1 && call.arg(1).is_empty();
    if call.count() == 0 || is_empty && call.quirk::<UndivertEmpty>() == UndivertEmpty::All {
        call.applied(Rule::UndivertAll);
        let current = call.state.output.number();
        if (1..=9).contains(&current)
            || (current > 9 && call.quirk::<HighDiversions>() == HighDiversions::Kept)
        {
            reach_current(call)?;
        }
        if call.state.output.first_diversion().is_some() {
            applied_to_text(call);
        }
        return write::undivert_all(call.state);
    }
    call.applied_if(call.count() > 1, Rule::UndivertSeveral);
    for arg in call.each_arg() {
        if matches!(arg, [] | [b'+', ..]) {
            call.applied(Rule::PaddedNumber);
            call.hazard(Hazard::NumberSyntax);
        }
        match str::from_utf8(arg).ok().and_then(|arg| arg.parse().ok()) {
            Some(number) => undivert_number(call, number)?,
            None if arg.is_empty() => {}
            // Too large a number to be that of a diversion.
            None if arg.iter().all(u8::is_ascii_digit) => {
                call.applied(Rule::UndivertNoOtherBuffer);
                call.hazard(Hazard::Overflow);
                call.hazard(Hazard::UndivertNoBuffer);
            }
            None => undivert_text(call, arg)?,
        }
    }
    Ok(())
}

fn undivert_number(call: &mut Call<'_, '_>, number: i64) -> Result<()> {
    call.applied(Rule::UndivertNamed);
    if i32::try_from(number).is_err() {
        call.hazard(Hazard::Overflow);
    }
    if !(1..=9).contains(&number) {
        call.applied(Rule::UndivertNoOtherBuffer);
        call.hazard(Hazard::UndivertNoBuffer);
    } else if number == call.state.output.number().into() {
        reach_current(call)?;
    }
    if call.state.is_observed() && call.state.output.has_diversion(number as i32) {
        applied_to_text(call);
    }
    write::undivert(call.state, number as i32)
}

/// The rules that `undivert` applies only if there is text to move.
fn applied_to_text(call: &mut Call<'_, '_>) {
    let current = call.state.output.number();
    call.applied(Rule::UndivertEmpties);
    call.applied_if(current > 0, Rule::UndivertIntoBuffer);
    call.applied_if(current < 0, Rule::UndivertDiscard);
}

/// Clause `undivert.non-numeric`.
fn undivert_text(call: &mut Call<'_, '_>, arg: &[u8]) -> Result<()> {
    call.applied(Rule::UndivertNonNumeric);
    match call.quirk() {
        UndivertText::File if call.state.settings.traditional => {
            let message = text!["non-numeric argument to builtin `", call.name(), "'"];
            call.state.warn(DiagnosticKind::NonNumeric, message)
        }
        UndivertText::File => copy_file(call, arg)?.or_else(|error| {
            let message = text!["cannot undivert `", arg, "': ", reason(&error)];
            call.state.warn(DiagnosticKind::UnreadableFile, message)
        }),
        UndivertText::LocalFile => match call.state.host.open(arg) {
            Ok(file) => copy(call.state, file).map(drop),
            Err(_) => Ok(()),
        },
        UndivertText::Prefix => undivert_number(call, leading_number(arg).0 as i64),
        UndivertText::Ignored => Ok(()),
    }
}

fn reach_current(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::UndivertNoOtherBuffer);
    match call.quirk() {
        UndivertCurrent::Ignored => Ok(()),
        UndivertCurrent::Stops => Err(call.state.fatal(
            DiagnosticKind::CurrentDiversion,
            "cannot undivert a diversion into itself",
        )),
    }
}

/// `paste(file)`: adds a file to the current stream without scanning it. Clause `names.predefined`.
pub(super) fn paste(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Paste);
    let name = call.arg(1);
    copy_file(call, name)?.map_err(|error| {
        (call.state).fatal(
            DiagnosticKind::UnreadableFile,
            text!["cannot paste `", name, "': ", reason(&error)],
        )
    })
}

/// `spaste(file)`: a file that cannot be read is no error. Clause `names.predefined`.
pub(super) fn spaste(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Spaste);
    copy_file(call, call.arg(1)).map(drop)
}

fn copy_file(call: &mut Call<'_, '_>, name: &[u8]) -> Result<io::Result<()>> {
    match read::find_file(call.state, name)? {
        Ok((file, _)) => copy(call.state, file),
        Err(error) => Ok(Err(error)),
    }
}

fn copy(state: &mut State<'_>, mut file: Box<dyn Read>) -> Result<io::Result<()>> {
    let mut chunk = vec![0; 16 << 10];
    loop {
        match file.read(&mut chunk) {
            Ok(0) => return Ok(Ok(())),
            Ok(count) => {
                state.write_output(&chunk[..count])?;
                state.spend(count)?;
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Ok(Err(error)),
        }
    }
}
