//! Builtins that deal with the operating system.

use std::io;

use crate::bytes::text;
use crate::call::Call;
use crate::diagnostic::{DiagnosticKind, Result, Severity, Stop, reason};
use crate::dialect::{
    BadStatus, EsyscmdStatus, ExitAfterError, ExitDiversions, ExitRange, MkstempFailure,
    MkstempTemplate, SyscmdOutput, Sysval,
};
use crate::{Hazard, Rule, Stream, read, write};

/// What a shell gives for a command that it cannot run.
const CANNOT_RUN: i32 = 127;

/// `syscmd(command)`: its output goes straight to standard output. Clause `syscmd.runs`.
pub(super) fn syscmd(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Syscmd);
    if call.quirk::<SyscmdOutput>() == SyscmdOutput::Rescanned {
        let output = run_command(call, true)?;
        return call.push(&output);
    }
    // Where the output has no defined place, an observer wants to know whether there is any.
    let state = &*call.state;
    let is_captured = state.is_observed() && (state.is_in_argument || state.output.number() != 0);
    let output = run_command(call, is_captured)?;
    if is_captured && (!output.is_empty() || call.state.command_status == CANNOT_RUN) {
        call.hazard(Hazard::CapturedCommand);
        call.state.write_stream(Stream::Stdout, &output)?;
    }
    Ok(())
}

/// `esyscmd(command)`: its output is the expansion. Clause `gnu.shell.esyscmd`.
pub(super) fn esyscmd(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Esyscmd);
    let before = (call.state.command_status, call.state.has_status);
    let output = run_command(call, true)?;
    if call.quirk::<EsyscmdStatus>() == EsyscmdStatus::Unchanged {
        (call.state.command_status, call.state.has_status) = before;
    }
    call.push(&output)
}

/// `sysval`: the status of the last command. Clause `sysval.status`.
pub(super) fn sysval(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Sysval);
    call.applied_if(call.state.command_status != 0, Rule::SysvalFailure);
    if !call.state.has_status {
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
    (state.command_status, state.has_status) = (0, false);
    if command.is_empty() {
        return Ok(Vec::new());
    }
    state.flush()?;
    read::unread_stdin(state)?;
    match state
        .host
        .shell(command, captures.then_some(state.limits.bytes))
    {
        Ok(finished) => {
            state.command_status = finished.status;
            state.has_status = finished.status <= 0xff;
            if finished.status == CANNOT_RUN && !captures && call.gives_warnings() {
                let (kind, severity) = (DiagnosticKind::CommandNotRun, Severity::Note);
                let message = b"syscmd subprocess failed";
                let location = std::mem::take(&mut call.state.location);
                call.state.report(kind, severity, message)?;
                call.state.location = location;
            }
            Ok(finished.output)
        }
        Err(error) => {
            state.command_status = CANNOT_RUN;
            state.warn(
                DiagnosticKind::CommandNotRun,
                text!["cannot run command `", command, "': ", reason(&error)],
            )?;
            Ok(Vec::new())
        }
    }
}

/// `mkstemp(template)`: makes a file, and gives its name in quotes. Up to six final `X` are replaced.
/// Clause `mkstemp.name`.
pub(super) fn mkstemp(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Mkstemp);
    let template = call.arg(1);
    let replaced = trailing_xs(template).min(6);
    call.applied_if(replaced < 6, Rule::MkstempTemplate);
    let made = match replaced == 6 || call.quirk::<MkstempTemplate>() == MkstempTemplate::Padded {
        true => (call.state.host).temporary(&template[..template.len() - replaced]),
        false => Err(io::Error::other("the template does not end in XXXXXX")),
    };
    let error = match made {
        Ok(name) => return call.push_quoted(&name),
        Err(error) => reason(&error),
    };
    call.applied(Rule::MkstempFailure);
    let kind = DiagnosticKind::UnwritableFile;
    let message = text![
        call.name(),
        ": cannot create tempfile `",
        template,
        "': ",
        error
    ];
    match call.quirk() {
        MkstempFailure::Fails => call.state.report(kind, Severity::Failure, message),
        MkstempFailure::Stops => call.state.report(kind, Severity::Fatal, message),
        MkstempFailure::Warns => call.state.report_and_go_on(kind, Severity::Error, &message),
    }
}

/// `maketemp(template)`: `mkstemp`, but in System V and under `-G` the final `X` become the process id.
/// Clauses `gnu.shell.maketemp` and `gnu.traditional.maketemp`.
pub(super) fn maketemp(call: &mut Call<'_, '_>) -> Result<()> {
    if !call.state.settings.traditional && !call.state.mode.has_traditional_maketemp {
        call.applied(Rule::Maketemp);
        return mkstemp(call);
    }
    call.applied(Rule::MaketempTraditional);
    if call.gives_warnings() {
        call.state.warn(
            DiagnosticKind::Deprecated,
            "recommend using mkstemp instead",
        )?;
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

/// `unix`, as BSD has it: defined, but as its own name. Clause `names.predefined`.
pub(super) fn unix(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Unix);
    call.push_quoted(b"unix")
}

/// `m4exit(status)`: ends the run at once. An earlier error is not hidden by status 0.
/// Clause `m4exit.exits`.
pub(super) fn m4exit(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::M4exit);
    match call.count() == 0 {
        true => call.applied(Rule::M4exitDefault),
        false => call.applied(Rule::M4exitStatus),
    }
    let number = if call.count() == 0 {
        Some(0)
    } else {
        call.number::<BadStatus>(1, Rule::M4exitNonNumeric)?
    };
    call.applied_if(matches!(number, Some(..0 | 256..)), Rule::M4exitRange);
    let status = match number {
        Some(number @ 0..=255) => number as u8,
        Some(number) if call.quirk::<ExitRange>() == ExitRange::LowByte => number as u8,
        Some(number) => {
            return Err((call.state).fatal(
                DiagnosticKind::OutOfRange,
                format!("exit status out of range: `{number}'"),
            ));
        }
        None => 1,
    };
    call.applied_if(
        status == 0 && call.state.status != 0,
        Rule::M4exitAfterError,
    );
    if status != 0
        || call.state.status != 0 && call.quirk::<ExitAfterError>() == ExitAfterError::Succeeds
    {
        call.state.status = status;
    }
    let output = &call.state.output;
    let has_diverted = output.is_holding_text() || output.first_diversion().is_some();
    call.applied_if(has_diverted, Rule::M4exitDiversions);
    if has_diverted && call.quirk::<ExitDiversions>() == ExitDiversions::Written && status == 0 {
        write::divert(call.state, 0);
        write::undivert_all(call.state)?;
    }
    Err(Stop::Exit)
}
