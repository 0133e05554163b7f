//! `m4check why`: says where a line of generated text came from.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use bstr::ByteSlice;

use super::Options;
use crate::commands::why::Question;
use crate::lint::{Permissions, Program, as_path};
use crate::text::terminal;

const EXAMPLES: &str = "\
Examples:
  m4check why configure:4211           the line of source that wrote this line, and the calls that led there
  m4check why config.h.in:40           the same for the template that autoheader writes
  m4check why 12 -- macros.m4 page.m4  the same for line 12 of the output of any m4 program";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A line of a file that Autoconf generated, or just the number of a line that m4 writes
    #[arg(value_name = "FILE:LINE | LINE")]
    place: OsString,
    /// Really run the commands of syscmd and esyscmd
    #[arg(long)]
    shell: bool,
    /// With just a line: the options and files that m4 would be given
    #[arg(value_name = "M4-ARGS")]
    m4_args: Vec<OsString>,
}

pub fn run(args: &Args, options: &Options) -> Result<ExitCode> {
    let place = args.place.as_bytes();
    let place = place.strip_suffix(b":").unwrap_or(place);
    let (file, line) = place
        .rsplit_once_str(":")
        .map_or((None, place), |(file, line)| (Some(file), line));
    let line = line
        .to_str()
        .ok()
        .and_then(|it| it.parse().ok())
        .filter(|&line| line > 0);
    let question = Question {
        line: line.with_context(|| {
            format!(
                "`{}` names no line; write it as configure:4211, and count from 1",
                args.place.display()
            )
        })?,
        permissions: Permissions {
            shell: args.shell,
            write: false,
        },
        is_verbose: options.verbose,
    };
    ensure!(
        file.is_none() || args.m4_args.is_empty(),
        "with m4's arguments, give only the number of the line"
    );
    let answer = match file {
        Some(file) => question.about_file(as_path(file))?,
        None => question.about_output(&Program::plain(&super::lint::words(&args.m4_args)))?,
    };
    terminal::print(&answer.text)?;
    answer.notes.iter().for_each(|note| terminal::note(note));
    Ok(ExitCode::SUCCESS)
}
