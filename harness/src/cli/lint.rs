//! `m4check lint`: says what in a program is not portable.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::process::ExitCode;

use anyhow::{Result, bail};
use m4check_cases::Text;
use m4check_cases::source::nearest;

use crate::lint::{self, Lint, Permissions, Rule};
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  m4check lint -- -DNAME=value macros.m4 page.m4  run this as m4 would, and warn
  m4check lint --allow bare-builtin -- page.m4    leave out one kind of warning
  m4check lint --json -- page.m4                  write for a program to read

Only the paths that the run takes are seen.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Do not warn of this, named as in the brackets of a warning (repeatable)
    #[arg(long, value_name = "ID", value_parser = rule, value_delimiter = ',')]
    allow: Vec<Rule>,
    /// Write the warnings as JSON
    #[arg(long)]
    json: bool,
    /// Really run the commands of syscmd and esyscmd
    #[arg(long)]
    shell: bool,
    /// Really write the files of mkstemp, maketemp, debugfile and -F
    #[arg(long)]
    write: bool,
    /// The options and files that m4 would be given
    #[arg(value_name = "M4-ARGS")]
    m4_args: Vec<OsString>,
}

fn rule(id: &str) -> Result<Rule, String> {
    let found = Rule::all().find(|rule| rule.id() == id);
    found.ok_or_else(|| match nearest(id, Rule::all().map(Rule::id)) {
        Some(right) => format!("no warning has this id; did you mean `{right}`?"),
        None => "no warning has this id".into(),
    })
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let permissions = Permissions {
        shell: args.shell,
        write: args.write,
    };
    let mut lint = lint::run(&words(&args.m4_args), permissions, false);
    (lint.warnings).retain(|warning| !args.allow.contains(&warning.rule));
    terminal::print(&match args.json {
        true => lint::json(&lint)?,
        false => lint::text(&lint.warnings),
    })?;
    note_gaps(&lint);
    if lint.exit.status != 0 && lint.warnings.is_empty() {
        bail!("the program failed, so the lack of warnings proves nothing");
    }
    Ok(super::status(lint.warnings.is_empty()))
}

/// Arguments for an m4, as bytes.
pub(super) fn words(args: &[OsString]) -> Vec<Text> {
    args.iter().map(|arg| arg.as_bytes().into()).collect()
}

/// Says why the run may have taken another path than a real one would.
fn note_gaps(lint: &Lint) {
    if let count @ 1.. = lint.commands_skipped {
        terminal::note(&format!(
            "shell commands taken to succeed and print nothing: {count}; --shell runs them"
        ));
    }
    if let count @ 1.. = lint.files_skipped {
        terminal::note(&format!("files not written: {count}; --write writes them"));
    }
    if let status @ 1.. = lint.exit.status {
        let said = String::from_utf8_lossy(&lint.stderr);
        terminal::note(&format!(
            "the run ended with status {status}, so part of the program may be unseen\n{said}"
        ));
    }
}
