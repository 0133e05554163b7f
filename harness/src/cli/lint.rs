//! `m4check lint`: says what in a program is wrong or not portable.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::os::unix::ffi::OsStrExt;
use std::process::ExitCode;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use m4check_cases::Text;

use super::Options;
use crate::lint::format::Format;
use crate::lint::{self, Lint, LintSettings, Permissions, Program, Rule, System};
use crate::render::summary::last_line;
use crate::report::{Completion, Gap};
use crate::text::{suggest, terminal};

const EXAMPLES: &str = "\
Examples:
  m4check lint -- -DNAME=value macros.m4 page.m4  run this as m4 would, and warn
  m4check lint --for gnu,macos,bsd -- page.m4     warn only where these differ
  m4check lint --strict -- configure.ac           run it on Autoconf's macros; fail on a mistake
  m4check lint --allow bare-builtin -- page.m4    leave out one kind of warning
  m4check lint --format sarif -- page.m4          write for a program to read

A comment `dnl m4check: allow ID` silences one place. `m4check explain ID` has examples.";

const PARTLY_CHECKED: &str = "the program ended on an error, so not all of it could be checked";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Warn only where these systems really differ on this input
    #[arg(long = "for", value_name = "PRESET", value_delimiter = ',', value_parser = system())]
    systems: Vec<System>,
    /// Exit with status 1 on any warning. Without this, only one about portability does
    #[arg(long)]
    strict: bool,
    /// Do not warn of this, named as in the brackets of a warning (repeatable)
    #[arg(long, value_name = "ID", value_parser = rule, value_delimiter = ',')]
    allow: Vec<Rule>,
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
    /// The options and files that m4 would be given
    #[arg(value_name = "M4-ARGS")]
    m4_args: Vec<OsString>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Language {
    M4,
    Autoconf,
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
    let settings = LintSettings {
        systems: args.systems.clone(),
        allowed: args.allow.clone(),
        shows_libraries: args.libraries,
        permissions: Permissions {
            shell: args.shell,
            write: args.write,
        },
    };
    let whole = Program::plain(&words(&args.m4_args));
    let mut all = Lint::default();
    let mut has_autoconf = false;
    for program in if args.each {
        whole.apart()
    } else {
        vec![whole]
    } {
        let is_autoconf = (args.language).map_or_else(
            || program.looks_like_autoconf(),
            |it| it == Language::Autoconf,
        );
        has_autoconf |= is_autoconf;
        let program = if is_autoconf {
            program.under_autoconf()?
        } else {
            program
        };
        all.absorb(lint::run(&program, &settings)?);
    }
    let fails = all.has_unexplained_difference
        || all.warnings.iter().any(|it| args.strict || !it.is_advisory);
    if all.status != 0 {
        let gap = match all.warnings.len() {
            0 => Gap::aborted(
                "the program ended on an error, so the lack of warnings proves nothing",
            ),
            // Released versions gave status 0 for an Autoconf file whose only warnings are mistakes, and hooks rely on that.
            _ if has_autoconf => Gap::not_checked(PARTLY_CHECKED),
            _ => Gap::aborted(PARTLY_CHECKED),
        };
        all.left_out.insert(0, gap);
    }
    all.completion = Completion::of(fails, &all.left_out);
    let format = if args.json { Format::Json } else { args.format };
    terminal::print(&format.write(&all)?)?;
    note_gaps(&all);
    // Standard output holds nothing but the warnings. Hooks and editors also expect silence on a sound file.
    let is_sound = all.completion == Completion::Passed && all.warnings.is_empty();
    if !is_sound || io::stderr().is_terminal() {
        terminal::print_to_stderr(&last_line(all.completion, &all.last_line()));
    }
    Ok((all
        .completion
        .status(&all.left_out, options.require_complete))
    .into())
}

/// Arguments for an m4, as bytes.
pub(super) fn words(args: &[OsString]) -> Vec<Text> {
    args.iter().map(|arg| arg.as_bytes().into()).collect()
}

/// Says why the run may have taken another path than a real one would.
fn note_gaps(lint: &Lint) {
    if let count @ 1.. = lint.commands_skipped {
        terminal::note(&format!(
            "shell commands taken to succeed: {count}; --shell runs them"
        ));
    }
    if let count @ 1.. = lint.files_skipped {
        terminal::note(&format!("files not written: {count}; --write writes them"));
    }
    lint.notes.iter().for_each(|note| terminal::note(note));
}
