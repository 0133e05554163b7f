//! Builtins that deal with the operating system.

use std::io;

use crate::bytes::text;
use crate::call::Call;
use crate::diagnostic::{Result, Stop, reason};
use crate::dialect::{
    BadStatus, ExitAfterError, ExitDiversions, ExitRange, Extensions, MkstempFailure,
    MkstempTemplate, SyscmdOutput, Sysval, Warnings,
};
use crate::{Event, Hazard, Stream};

/// What a shell gives for a command that it cannot run.
const CANNOT_RUN: i32 = 127;

/// `syscmd(command)`: its output goes straight to standard output.
pub(super) fn syscmd(call: &mut Call<'_, '_>) -> Result<()> {
    if call.quirk::<SyscmdOutput>() == SyscmdOutput::Rescanned {
        return esyscmd(call);
    }
    // Where the output has no defined place, an observer wants to know whether there is any.
    let state = &*call.state;
    let is_watched =
        state.is_observed() && (state.watch.is_in_argument || state.output.number() != 0);
    let output = run_command(call, is_watched)?;
    if is_watched && (!output.is_empty() || call.state.command_status == CANNOT_RUN) {
        call.hazard(Hazard::CapturedCommand);
        call.state.write_stream(Stream::Stdout, &output)?;
    }
    Ok(())
}

/// `esyscmd(command)`: its output is the expansion.
pub(super) fn esyscmd(call: &mut Call<'_, '_>) -> Result<()> {
    let output = run_command(call, true)?;
    call.push(&output)
}

/// `sysval`: the status of the last command.
pub(super) fn sysval(call: &mut Call<'_, '_>) -> Result<()> {
    if !call.state.watch.has_status {
        call.hazard(Hazard::NoStatus);
    }
    let status = i64::from(call.state.command_status);
    let is_swapped = status != 0 && call.quirk::<Sysval>() == Sysval::WaitStatus;
    call.push_number(if is_swapped {
        (status & 0xff) << 8 | status >> 8
    } else {
        status
    })
}

fn run_command(call: &mut Call<'_, '_>, captures: bool) -> Result<Vec<u8>> {
    let (command, state) = (call.arg(1), &mut *call.state);
    (state.command_status, state.watch.has_status) = (0, false);
    if command.is_empty() {
        return Ok(Vec::new());
    }
    state.flush()?;
    state.unread_stdin()?;
    match state
        .host
        .shell(command, captures.then_some(state.limits.bytes))
    {
        Ok(finished) => {
            state.command_status = finished.status;
            state.watch.has_status = finished.status <= 0xff;
            if finished.status == CANNOT_RUN
                && !captures
                && state.dialect.warnings == Warnings::Given
            {
                let message = text![state.settings.program, ": syscmd subprocess failed\n"];
                state.write_stderr(&message)?;
            }
            Ok(finished.output)
        }
        Err(error) => {
            state.command_status = CANNOT_RUN;
            state.warn(text![
                "cannot run command `",
                command,
                "': ",
                reason(&error)
            ])?;
            Ok(Vec::new())
        }
    }
}

/// `mkstemp(template)`: makes a file, and gives its name in quotes. Up to six final `X` are replaced.
pub(super) fn mkstemp(call: &mut Call<'_, '_>) -> Result<()> {
    let template = call.arg(1);
    let replaced = trailing_xs(template).min(6);
    let made = match replaced == 6 || call.quirk::<MkstempTemplate>() == MkstempTemplate::Padded {
        true => (call.state.host).temporary(&template[..template.len() - replaced]),
        false => Err(io::Error::other("the template does not end in XXXXXX")),
    };
    let message = match made {
        Ok(name) => return call.push_quoted(&name),
        Err(error) => text![
            call.name(),
            ": cannot create tempfile `",
            template,
            "': ",
            reason(&error)
        ],
    };
    match call.quirk() {
        MkstempFailure::Fails => call.state.fail(message),
        MkstempFailure::Stops => Err(call.state.fatal(message)),
        MkstempFailure::Warns => {
            call.state.notice(Event::Error);
            if call.state.settings.fatal_warnings > 0 {
                call.state.status = 1;
            }
            call.state.say(message)
        }
    }
}

/// `maketemp(template)`: `mkstemp`, but in System V and under `-G` the final `X` become the process id.
pub(super) fn maketemp(call: &mut Call<'_, '_>) -> Result<()> {
    if !call.state.settings.traditional && call.state.dialect.extensions != Extensions::Sysv {
        return mkstemp(call);
    } else if call.state.dialect.warnings == Warnings::Given {
        call.state.warn("recommend using mkstemp instead")?;
    }
    let template = call.arg(1);
    let width = trailing_xs(template.get(1..).unwrap_or_default());
    let id = call.state.host.process_id().to_string();
    let padded = text![vec![b'0'; width], id];
    call.push(&text![
        template[..template.len() - width],
        padded[id.len()..]
    ])
}

fn trailing_xs(template: &[u8]) -> usize {
    template
        .iter()
        .rev()
        .take_while(|&&byte| byte == b'X')
        .count()
}

/// `unix`, as BSD has it: defined, but as its own name.
pub(super) fn unix(call: &mut Call<'_, '_>) -> Result<()> {
    call.push_quoted(b"unix")
}

/// `m4exit(status)`: ends the run at once. An earlier error is not hidden by status 0.
pub(super) fn m4exit(call: &mut Call<'_, '_>) -> Result<()> {
    let number = if call.count() == 0 {
        Some(0)
    } else {
        call.number::<BadStatus>(1)?
    };
    let status = match number {
        Some(number @ 0..=255) => number as u8,
        Some(number) if call.quirk::<ExitRange>() == ExitRange::LowByte => number as u8,
        Some(number) => {
            return Err((call.state).fatal(format!("exit status out of range: `{number}'")));
        }
        None => 1,
    };
    if status != 0
        || call.state.status != 0 && call.quirk::<ExitAfterError>() == ExitAfterError::Succeeds
    {
        call.state.status = status;
    }
    let output = &call.state.output;
    let has_diverted = output.is_holding_text() || output.diversions().next().is_some();
    if has_diverted && call.quirk::<ExitDiversions>() == ExitDiversions::Written && status == 0 {
        call.state.divert(0);
        call.state.undivert_all()?;
    }
    Err(Stop::Exit)
}
