//! Builtins that choose where output goes, and bring it back.

use std::io::{ErrorKind, Read};

use crate::bytes::text;
use crate::call::Call;
use crate::diagnostic::{Result, reason};

/// `divert(number)`: 0 or none is standard output, and a negative number discards.
pub(super) fn divert(call: &mut Call<'_, '_>) -> Result<()> {
    let number = if call.count() == 0 {
        Some(0)
    } else {
        call.number(1)?
    };
    if let Some(number) = number {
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
    if call.count() == 0 {
        return call.state.undivert_all();
    }
    for arg in call.each_arg() {
        match str::from_utf8(arg)
            .ok()
            .and_then(|arg| arg.parse::<i64>().ok())
        {
            Some(number) => call.state.undivert(number as i32)?,
            // Empty, or too large a number to be that of a diversion.
            None if arg.iter().all(u8::is_ascii_digit) => {}
            None if call.state.settings.traditional => {
                (call.state).warn(text!["non-numeric argument to builtin `", call.name(), "'"])?;
            }
            None => copy_file(call, arg)?,
        }
    }
    Ok(())
}

fn copy_file(call: &mut Call<'_, '_>, name: &[u8]) -> Result<()> {
    let state = &mut *call.state;
    let error = match state.find_file(name)? {
        Ok((mut file, _)) => {
            let mut chunk = vec![0; 16 << 10];
            loop {
                match file.read(&mut chunk) {
                    Ok(0) => return Ok(()),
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
    state.warn(text!["cannot undivert `", name, "': ", reason(&error)])
}
