//! How every command that writes a report begins and ends, so that no way of being cut short reads as a pass.

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};

use super::Options;
use crate::render::{self, summary};
use crate::report::{Gap, Report, store};
use crate::run::{Error, interrupt};
use crate::system::files;
use crate::text::{shell, terminal};

/// Does `work`, prints its `summary`, saves the report, and prints the completion as the last line.
///
/// `work` adds to the report as it goes, so what it found before an error or a signal is kept. An error that
/// comes before the report has a target is about the command line, and is only returned.
pub(super) fn run(
    options: &Options,
    work: impl FnOnce(&mut Report) -> Result<()>,
    summary: impl FnOnce(&Report) -> String,
    status: impl FnOnce(&Report) -> u8,
) -> Result<ExitCode> {
    options.check_out()?;
    interrupt::catch().context("cannot handle signals")?;
    let earlier = withdraw_report(&options.out)?;
    let mut report = Report::new(Vec::new());
    match work(&mut report) {
        _ if interrupt::requested() => {
            (report.left_out).insert(0, Gap::aborted("the run was interrupted"))
        }
        Ok(()) => {}
        Err(error) if report.targets.is_empty() => {
            let is_about_the_system = matches!(error.downcast_ref(), Some(Error::System { .. }));
            if !earlier.is_empty() && !is_about_the_system {
                files::write_all(&options.out, &earlier)?;
            }
            return Err(error);
        }
        Err(error) => abort(&mut report, &error),
    }
    finish(
        options,
        report,
        summary,
        |report| save(report, &options.out),
        status,
    )
}

/// Prints the `summary` of `report`, saves it with `write`, and prints the completion as the last line.
/// If either is lost the status is 2, as a script that sees 0 or 1 goes on to read them.
pub(super) fn finish(
    options: &Options,
    mut report: Report,
    summary: impl FnOnce(&Report) -> String,
    write: impl FnOnce(&Report) -> Result<()>,
    status: impl FnOnce(&Report) -> u8,
) -> Result<ExitCode> {
    report.requires_complete |= options.require_complete;
    report.conclude();
    let printed = terminal::print(&from_here(&summary(&report), &options.out));
    if let Err(error) = &printed {
        abort(&mut report, &anyhow::anyhow!("{error}"));
    }
    let written = write(&report);
    match &written {
        Ok(()) => terminal::note(&format!("the report is in {}", options.out.display())),
        Err(error) => abort(&mut report, error),
    }
    if printed.is_ok() {
        terminal::print(&summary::last_line(report.completion, &report.last_line()))?;
    }
    let is_delivered = printed.is_ok() && written.is_ok();
    Ok(if is_delivered { status(&report) } else { 2 }.into())
}

/// `summary` with its commands made to start from the current directory. In the report they start from `out`, so that it can be moved.
fn from_here(summary: &str, out: &Path) -> String {
    let findings = shell::quote(out.join("findings").as_os_str().as_encoded_bytes());
    summary.replace("again: cd findings/", &format!("again: cd {findings}/"))
}

/// Writes `report` to `directory` in every format.
pub(super) fn save(report: &Report, directory: &Path) -> Result<()> {
    store::check(directory)?;
    files::write_all(directory, &render::all_formats(report)?)
}

fn abort(report: &mut Report, error: &anyhow::Error) {
    let message = format!("{error:#}");
    terminal::note(&message);
    report.left_out.push(Gap::aborted(message));
    report.conclude();
}

/// Replaces an earlier report with one which says that the run did not finish, and gives the files as they were.
/// If this process is killed, the earlier verdict cannot then be taken for that of this run.
fn withdraw_report(directory: &Path) -> Result<Vec<(String, Vec<u8>)>> {
    let earlier = store::read_files(directory);
    if !earlier.is_empty() {
        let mut unfinished = Report::new(Vec::new());
        (unfinished.left_out).push(Gap::aborted("the run is under way, or did not finish"));
        unfinished.conclude();
        let mut replacements = render::all_formats(&unfinished)?;
        replacements.retain(|(name, _)| earlier.iter().any(|(known, _)| known == name));
        files::write_all(directory, &replacements)?;
    }
    Ok(earlier)
}
