//! `m4check diff`: one program on every target and preset, grouped by outcome and explained.

use std::env;
use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;
use m4check_cases::Invocation;

use super::Options;
use crate::commands::diff::{self, Grouping};
use crate::judge::Policy;
use crate::lint::{self, Language, Program, ProgramFiles, System};
use crate::text::terminal;

const EXAMPLES: &str = "\
Examples:
  m4check diff -- -DNAME=value page.m4               compare every m4 on this machine, and the presets
  m4check diff .                                     the same for an Autoconf project
  echo 'eval(255,16)' | m4check diff                 the same, on standard input
  m4check diff --for gnu,macos -- page.m4            take only these presets
  m4check diff --for none --m4 a --m4 b -- page.m4   compare just two m4s

The program is run many times. Its shell commands run too, confined as any target is.";

/// The variables that a user's m4 would heed.
const VARIABLES: [&str; 7] = [
    "LANG",
    "LC_ALL",
    "LC_COLLATE",
    "LC_CTYPE",
    "LC_NUMERIC",
    "M4PATH",
    "POSIXLY_CORRECT",
];

const NONE: &str = "none";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The presets to compare, besides the targets [default: all]
    #[arg(long = "for", value_name = "PRESET", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(System::all().map(|it| it.name).chain([NONE])))]
    presets: Vec<String>,
    /// Compare traces too, as is done when the m4 arguments have -t or -d
    #[arg(long)]
    traces: bool,
    /// Compare the rest of standard error too
    #[arg(long)]
    diagnostics: bool,
    /// What the program is written in [default: guessed from its last file]
    #[arg(long, value_enum)]
    language: Option<Language>,
    /// A project's directory, a file, or after `--` the options and files that m4 would be given
    #[arg(value_name = "M4-ARGS")]
    m4_args: Vec<OsString>,
}

impl Args {
    /// Autoconf needs GNU m4, so for it the others have to be named.
    fn presets(&self, is_autoconf: bool) -> Result<Vec<System>> {
        let has = |name: &str| self.presets.iter().any(|it| it == name);
        ensure!(
            !has(NONE) || self.presets.len() == 1,
            "--for takes presets or `none`, but not both"
        );
        let place = |system: &System| self.presets.iter().position(|it| it == system.name);
        let mut presets = Vec::from_iter(System::all());
        presets.retain(|system| {
            self.presets.is_empty() && (system.is_gnu() || !is_autoconf) || has(system.name)
        });
        presets.sort_by_key(place);
        Ok(presets)
    }
}

pub fn run(args: &Args, options: &Options) -> Result<ExitCode> {
    let program = Program::plain(&super::lint::words(&args.m4_args));
    let project = diff::project(&program, args.language)?;
    let presets = args.presets(project.is_some())?;
    let program = project.unwrap_or(program);
    let read = ProgramFiles::read(&program)?;
    let variable = |name: &str| Some((name.into(), env::var_os(name)?.into_vec().into()));
    let input = Invocation {
        args: program.arguments().into(),
        stdin: read.stdin().into(),
        env: VARIABLES.into_iter().filter_map(variable).collect(),
        ..Invocation::default()
    };
    let testbed = options.testbed()?;
    testbed.notes.iter().for_each(|note| terminal::note(note));
    ensure!(
        presets.len() + testbed.targets.len() > 1,
        "there is only one m4, and so nothing to compare; name another with --m4, or a preset with --for"
    );
    let comparison = Grouping {
        runner: &testbed.runner,
        directory: &(env::current_dir().context("cannot find the current directory")?)
            .join(program.directory()),
        input: &input,
        policy: Policy {
            traces: args.traces || program.has_option(&["trace", "debug"]),
            diagnostics: args.diagnostics,
            ..Policy::ALL_OUTPUT
        },
    };
    let groups = comparison.groups(&presets, &testbed.targets)?;
    ensure!(
        !diff::none_finished(&groups),
        "no m4 finished the program, so there is nothing to compare; `m4check lint` finds an endless \
         recursion, and --timeout gives more time"
    );
    let text = diff::text(&groups, &|dialect, output| read.writer_of(dialect, output));
    terminal::print(&(lint::format::text(&read.warnings()) + &text))?;
    Ok(u8::from(groups.len() > 1).into())
}
