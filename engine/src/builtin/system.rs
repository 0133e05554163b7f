//! Builtins that deal with the operating system.

use crate::Event;
use crate::bytes::text;
use crate::call::Call;
use crate::diagnostic::{Result, Stop, reason};

/// What a shell gives for a command that it cannot run.
const CANNOT_RUN: i32 = 127;

/// `syscmd(command)`: its output goes straight to standard output.
pub(super) fn syscmd(call: &mut Call<'_, '_>) -> Result<()> {
    run_command(call, false).map(drop)
}

/// `esyscmd(command)`: its output is the expansion.
pub(super) fn esyscmd(call: &mut Call<'_, '_>) -> Result<()> {
    let output = run_command(call, true)?;
    call.push(&output)
}

/// `sysval`: the status of the last command.
pub(super) fn sysval(call: &mut Call<'_, '_>) -> Result<()> {
    call.push_number(call.state.command_status.into())
}

fn run_command(call: &mut Call<'_, '_>, captures: bool) -> Result<Vec<u8>> {
    let (command, state) = (call.arg(1), &mut *call.state);
    state.command_status = 0;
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
            if finished.status == CANNOT_RUN && !captures {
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
    match call
        .state
        .host
        .temporary(&template[..template.len() - replaced])
    {
        Ok(name) => call.push_quoted(&name),
        Err(error) => {
            call.state.notice(Event::Error);
            if call.state.settings.fatal_warnings > 0 {
                call.state.status = 1;
            }
            let start = text![call.name(), ": cannot create tempfile `", template];
            call.state.say(text![start, "': ", reason(&error)])
        }
    }
}

/// `maketemp(template)`: `mkstemp`, but under `-G` the final `X` become the process id.
pub(super) fn maketemp(call: &mut Call<'_, '_>) -> Result<()> {
    if !call.state.settings.traditional {
        return mkstemp(call);
    }
    call.state.warn("recommend using mkstemp instead")?;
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

/// `m4exit(status)`: ends the run at once. An earlier error is not hidden by status 0.
pub(super) fn m4exit(call: &mut Call<'_, '_>) -> Result<()> {
    let number = if call.count() == 0 {
        Some(0)
    } else {
        call.number(1)?
    };
    match number.map(|number| u8::try_from(number).map_err(|_| number)) {
        Some(Ok(0)) => {}
        Some(Ok(status)) => call.state.status = status,
        Some(Err(number)) => call
            .state
            .fail(format!("exit status out of range: `{number}'"))?,
        None => call.state.status = 1,
    }
    Err(Stop::Exit)
}
