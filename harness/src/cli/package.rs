//! `m4check completions`, `man` and `schema`: what a package installs beside the executable.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap_complete::Shell;

use super::{engine_help, man};
use crate::render;
use crate::system::files;
use crate::text::terminal;

const M4CHECK_CLOSING: &str = "\
.SH EXIT STATUS
.TP
0
Nothing was found that the baseline does not list. The last line says whether the check passed or was incomplete. A survey ends so whatever it finds.
.TP
1
There are failures, regressions, hazards, or findings other than permitted differences.
.TP
2
Nothing was found, but nothing was checked, the work was aborted, or the check was incomplete under \\-\\-require\\-complete.
.SH ENVIRONMENT
.TP
.B M4
An m4 to test besides those that are discovered.
.TP
.B INFOPATH
Where to look for the GNU M4 manual.
.TP
.B NO_COLOR
If set and not empty, output has no colour.
.TP
.B TMPDIR
Where the runs get their directories. Without it, that is /dev/shm if there is ample room, and otherwise /tmp.
.TP
.B XDG_CACHE_HOME
Where the recordings of the software suite are kept. Without it, that is ~/.cache.
.TP
.B XDG_STATE_HOME
Where m4check try keeps its stand-ins for m4. Without it, that is ~/.local/state.
.SH SEE ALSO
.BR m4ref (1),
.BR m4 (1)
";

const M4REF_CLOSING: &str = "\
.SH ENVIRONMENT
.TP
.B M4PATH
Directories in which to look for files, separated by colons.
.SH SEE ALSO
.BR m4check (1),
.BR m4 (1)
";

#[derive(clap::Subcommand)]
pub enum PackageCommand {
    /// Print the script that completes m4check's arguments in a shell
    #[command(
        after_help = "Example:\n  m4check completions bash > ~/.local/share/bash-completion/completions/m4check"
    )]
    Completions {
        /// The shell that will load it
        shell: Shell,
        /// Complete m4ref's arguments instead
        #[arg(long)]
        m4ref: bool,
    },
    /// Write the manual pages of m4check and m4ref
    #[command(after_help = "Example:\n  m4check man ~/.local/share/man/man1")]
    Man {
        /// Where to write them
        #[arg(value_name = "DIR")]
        directory: PathBuf,
    },
    /// Print the JSON Schema of report.json
    #[command(after_help = "Example:\n  m4check schema > report.schema.json")]
    Schema,
}

pub fn run(command: &PackageCommand) -> Result<ExitCode> {
    match command {
        PackageCommand::Completions { shell, m4ref } => {
            let mut command = if *m4ref {
                engine_help::command()
            } else {
                super::command()
            };
            let name = command.get_name().to_owned();
            // Not straight to standard output, on which clap_complete panics if the reader has left.
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut command, name, &mut script);
            terminal::print(&String::from_utf8(script)?)?;
        }
        PackageCommand::Man { directory } => {
            let mut pages = man::pages(super::command(), M4CHECK_CLOSING)?;
            pages.extend(man::pages(engine_help::command(), M4REF_CLOSING)?);
            for (name, page) in pages {
                files::write(&directory.join(name), &page)?;
            }
        }
        PackageCommand::Schema => terminal::print(&render::schema())?,
    }
    Ok(ExitCode::SUCCESS)
}
