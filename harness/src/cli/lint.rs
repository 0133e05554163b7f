//! `m4check lint`: says what in a program is wrong or not portable.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use m4check_cases::Text;

use super::Options;
use crate::commands::lint::{self, Request};
use crate::lint::format::Format;
use crate::lint::{Config, Language, Lint, LintSettings, Permissions, Program, Rule, System};
use crate::render::summary::last_line;
use crate::report::{Completion, GAPS_ON_A_LINE};
use crate::text::{suggest, terminal, visible};

const EXAMPLES: &str = "\
Examples:
  m4check lint .                                  check a whole project, and fail on an error
  m4check lint --strict m4/threads.m4             check one file in its project, and fail on any warning
  m4check lint -- -DNAME=value macros.m4 page.m4  run this as m4 would, and warn
  m4check lint --for gnu,macos,bsd -- page.m4     warn only where these differ
  m4check lint --format sarif .                   write for a program to read

A comment `dnl m4check: allow ID` silences one place. `m4check explain ID` has examples.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Warn only where these systems really differ on this input
    #[arg(long = "for", value_name = "PRESET", value_delimiter = ',', value_parser = system())]
    systems: Vec<System>,
    /// Exit with status 1 on any warning. Otherwise only one about portability does, or an error in a directory
    #[arg(long)]
    strict: bool,
    /// Do not warn of this, named as in the brackets of a warning (repeatable)
    #[arg(long, value_name = "ID", value_parser = rule, value_delimiter = ',')]
    allow: Vec<Rule>,
    /// Also report Autoconf's obsolete macros
    #[arg(long)]
    obsolete: bool,
    /// Take options from this file [default: the nearest m4check.toml]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// How to write the warnings
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// Lint each file as a program of its own
    #[arg(long)]
    each: bool,
    /// What the program is written in [default: guessed from its last file]
    #[arg(long, value_enum)]
    language: Option<Language>,
    /// Also warn inside installed libraries
    #[arg(long)]
    libraries: bool,
    /// Really run the commands of syscmd and esyscmd
    #[arg(long)]
    shell: bool,
    /// Really write the files of mkstemp, maketemp, debugfile and -F
    #[arg(long)]
    write: bool,
    /// A project's directory, a file, or after `--` the options and files that m4 would be given
    #[arg(value_name = "PATH | M4-ARGS")]
    m4_args: Vec<OsString>,
}

fn system() -> impl TypedValueParser<Value = System> {
    let names = PossibleValuesParser::new(System::all().map(|system| system.name));
    names.try_map(|name| System::named(&name).ok_or("no such preset"))
}

fn rule(id: &str) -> Result<Rule, String> {
    let hint = || suggest(id, Rule::all().map(Rule::id));
    Rule::named(id).ok_or_else(|| format!("no warning has this id{}", hint()))
}

pub fn run(args: &Args, options: &Options) -> Result<ExitCode> {
    let program = Program::plain(&words(&args.m4_args));
    let nearest = || Config::find(program.paths().last().unwrap_or(Path::new(".")));
    let config = args
        .config
        .clone()
        .or_else(nearest)
        .map(|path| Config::read(&path));
    let config = config.transpose()?.unwrap_or_default();
    let settings = LintSettings {
        systems: if args.systems.is_empty() {
            &config.systems
        } else {
            &args.systems
        }
        .clone(),
        allowed: [&args.allow[..], &config.allowed].concat(),
        shows_libraries: args.libraries,
        shows_obsolete: args.obsolete || config.shows_obsolete,
        permissions: Permissions {
            shell: args.shell,
            write: args.write,
        },
    };
    let mut all = lint::run(&Request {
        program,
        is_each: args.each,
        language: args.language,
        settings,
        config: &config,
    })?;
    let is_strict = args.strict || config.is_strict;
    let fails = all.has_unexplained_difference
        || all.warnings.iter().any(|it| is_strict || !it.is_advisory);
    all.completion = Completion::of(fails, &all.left_out);
    let format = if args.json { Format::Json } else { args.format };
    terminal::print(&format.write(&all)?)?;
    summarise(&all);
    let requires_complete =
        options.require_complete || all.tally.is_some() && !options.allow_incomplete;
    Ok(all
        .completion
        .status(&all.left_out, requires_complete)
        .into())
}

/// Arguments for an m4, as bytes.
pub(super) fn words(args: &[OsString]) -> Vec<Text> {
    args.iter().map(|arg| arg.as_bytes().into()).collect()
}

/// Says what was checked and what was not. Standard output holds nothing but the warnings.
fn summarise(lint: &Lint) {
    if let count @ 1.. = lint.commands_skipped
        && lint.tally.is_none()
        && !lint.left_out.is_empty()
    {
        terminal::note(&format!(
            "shell commands taken to succeed: {count}; --shell runs them"
        ));
    }
    if let count @ 1.. = lint.files_skipped {
        terminal::note(&format!("files not written: {count}; --write writes them"));
    }
    lint.notes.iter().for_each(|note| terminal::note(note));
    let further = lint
        .left_out
        .iter()
        .skip(GAPS_ON_A_LINE)
        .map(|gap| format!("not checked: {gap}"));
    for line in lint.tally.iter().flat_map(|it| it.lines()).chain(further) {
        terminal::print_to_stderr(&(visible(line) + "\n"));
    }
    // Hooks and editors expect silence on a sound file.
    let is_sound = lint.completion == Completion::Passed && lint.warnings.is_empty();
    if !is_sound || lint.tally.is_some() || io::stderr().is_terminal() {
        terminal::print_to_stderr(&last_line(lint.completion, &lint.last_line()));
    }
}
