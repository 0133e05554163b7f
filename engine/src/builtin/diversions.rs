//! Builtins that choose where output goes, and bring it back.

use std::io::{self, ErrorKind, Read};

use crate::Hazard;
use crate::bytes::text;
use crate::call::Call;
use crate::diagnostic::{Result, reason};
use crate::dialect::{BadNumber, HighDiversions, UndivertCurrent, UndivertEmpty, UndivertText};
use crate::number::leading_number;

/// `divert(number)`: 0 or none is standard output, and a negative number discards.
pub(super) fn divert(call: &mut Call<'_, '_>) -> Result<()> {
    let number = if call.count() == 0 {
        Some(0)
    } else {
        call.number::<BadNumber>(1)?
    };
    if let Some(number) = number {
        if number > 9 {
            // What becomes of the text is settled when the stream is left.
            call.quirk::<HighDiversions>();
        }
        call.state.divert(number);
    }
    Ok(())
}

/// `divnum`: the number of the current stream.
pub(super) fn divnum(call: &mut Call<'_, '_>) -> Result<()> {
    call.push_number(call.state.output.number().into())
}

/// `undivert(number or file, ...)`: adds text to the current stream without scanning it. With no
/// arguments, that of every diversion.
pub(super) fn undivert(call: &mut Call<'_, '_>) -> Result<()> {
    let is_empty = call.count() == 1 && call.arg(1).is_empty();
    if call.count() == 0 || is_empty && call.quirk::<UndivertEmpty>() == UndivertEmpty::All {
        if call.state.output.is_holding_text() {
            reach_current(call)?;
        }
        return call.state.undivert_all();
    }
    for arg in call.each_arg() {
        if matches!(arg, [] | [b'+', ..]) {
            call.hazard(Hazard::NumberSyntax);
        }
        match str::from_utf8(arg)
            .ok()
            .and_then(|arg| arg.parse::<i64>().ok())
        {
            Some(number) => undivert_one(call, number)?,
            // Too large a number to be that of a diversion.
            None if arg.iter().all(u8::is_ascii_digit) && !arg.is_empty() => {
                call.hazard(Hazard::UndivertNoBuffer)
            }
            None if arg.is_empty() => {}
            None => match call.quirk() {
                UndivertText::File if call.state.settings.traditional => {
                    (call.state).warn(text![
                        "non-numeric argument to builtin `",
                        call.name(),
                        "'"
                    ])?;
                }
                UndivertText::File => {
                    if let Err(error) = copy_file(call, arg)? {
                        (call.state).warn(text![
                            "cannot undivert `",
                            arg,
                            "': ",
                            reason(&error)
                        ])?;
                    }
                }
                UndivertText::Prefix => undivert_one(call, leading_number(arg).0 as i64)?,
                UndivertText::Ignored => {}
            },
        }
    }
    Ok(())
}

fn undivert_one(call: &mut Call<'_, '_>, number: i64) -> Result<()> {
    if !(1..=9).contains(&number) {
        call.hazard(Hazard::UndivertNoBuffer);
    } else if number == call.state.output.number().into() {
        reach_current(call)?;
    }
    call.state.undivert(number as i32)
}

fn reach_current(call: &mut Call<'_, '_>) -> Result<()> {
    match call.quirk() {
        UndivertCurrent::Ignored => Ok(()),
        UndivertCurrent::Stops => Err(call.state.fatal("cannot undivert a diversion into itself")),
    }
}

/// `paste(file)`: adds a file to the current stream without scanning it.
pub(super) fn paste(call: &mut Call<'_, '_>) -> Result<()> {
    let name = call.arg(1);
    copy_file(call, name)?
        .map_err(|error| (call.state).fatal(text!["cannot paste `", name, "': ", reason(&error)]))
}

/// `spaste(file)`: a file that cannot be read is no error.
pub(super) fn spaste(call: &mut Call<'_, '_>) -> Result<()> {
    copy_file(call, call.arg(1)).map(drop)
}

fn copy_file(call: &mut Call<'_, '_>, name: &[u8]) -> Result<io::Result<()>> {
    let state = &mut *call.state;
    let error = match state.find_file(name)? {
        Ok((mut file, _)) => {
            let mut chunk = vec![0; 16 << 10];
            loop {
                match file.read(&mut chunk) {
                    Ok(0) => return Ok(Ok(())),
                    Ok(count) => {
                        state.write_output(&chunk[..count])?;
                        state.spend(count)?;
                    }
                    Err(error) if error.kind() == ErrorKind::Interrupted => {}
                    Err(error) => break error,
                }
            }
        }
        Err(error) => error,
    };
    Ok(Err(error))
}
