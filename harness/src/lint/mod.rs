//! Runs a user's program on the reference, and says what in it is wrong or not portable.
//!
//! `check` runs a `Program` once for each `System`. The engine says where each byte that it reads was written, and
//! `portability`, `mistakes` and `unreached` each make warnings of that. For Autoconf, a `Project` gives the program, the
//! output is parsed as a `script`, and `uncalled` checks the macros that the run did not call. Unless it is permitted to, a
//! run starts no shell command and writes no file.

mod allow;
mod catalogue;
mod check;
mod config;
mod confirm;
mod encoding;
mod encoding_check;
mod example;
pub(crate) mod format;
mod host;
mod input;
mod installation;
mod language;
mod macro_file;
mod made_up;
mod mistake;
mod mistakes;
mod names;
mod outcome;
mod output;
mod portability;
mod program;
mod project;
pub(crate) mod project_check;
mod rule;
mod run;
mod scene;
mod script;
mod select;
mod shell;
mod source;
mod syntax;
mod system;
mod tally;
mod trace;
pub(crate) mod tree;
mod uncalled;
mod unchecked;
mod unreached;
mod warning;

use itertools::Itertools;
use m4check_cases::Text;

use crate::report::{Completion, Gap};
use crate::text::counts;
pub(crate) use check::run;
pub(crate) use config::Config;
pub use encoding::Encoding;
pub use example::RuleExample;
pub(crate) use host::Permissions;
pub(crate) use input::ProgramFiles;
pub(crate) use installation::Installation;
pub(crate) use language::{Language, is_configure};
pub use mistake::Mistake;
pub(crate) use program::{Program, as_path};
pub(crate) use project::Project;
pub use rule::Rule;
pub(crate) use source::{File, Span};
pub(crate) use system::System;
pub(crate) use tally::Tally;
pub(crate) use trace::{Contribution, Product, Trace};
pub(crate) use warning::{MacroCall, Warning, shortened};

/// What the user asks of lint.
#[derive(Clone, Debug, Default)]
pub(crate) struct LintSettings {
    /// The systems on which the program has to work. With none, that is any m4.
    pub systems: Vec<System>,
    /// The rules not to warn of.
    pub allowed: Vec<Rule>,
    /// Warn inside installed libraries too.
    pub shows_libraries: bool,
    /// Report obsolete macros.
    pub shows_obsolete: bool,
    /// What the run may really do.
    pub permissions: Permissions,
}

/// What lint found in one program, or in several.
#[derive(Debug, Default)]
pub(crate) struct Lint {
    /// Each rule once for each place.
    pub warnings: Vec<Warning>,
    /// The first file that the user named.
    pub first_file: Option<Text>,
    /// The exit status of the program.
    pub status: u8,
    /// How many shell commands were not run.
    pub commands_skipped: usize,
    /// How many files were not written.
    pub files_skipped: usize,
    /// What else the user should know, as sentences.
    pub notes: Vec<String>,
    /// What could not be checked.
    pub left_out: Vec<Gap>,
    /// Places that have yet to be added to that, so that each reason is given once for all programs.
    unchecked: Vec<unchecked::Unchecked>,
    /// How much was checked, if the user named a directory.
    pub tally: Option<Tally>,
    /// Whether it passed, as the command decides once all the programs are linted.
    pub completion: Completion,
    /// The systems print different things, and no warning says why.
    pub has_unexplained_difference: bool,
}

impl Lint {
    /// How many of the warnings are errors.
    pub fn errors(&self) -> usize {
        self.warnings.iter().filter(|it| it.is_error).count()
    }

    /// Its completion in one line.
    pub fn last_line(&self) -> String {
        let warnings = counts(&[
            (self.errors(), "error"),
            (self.warnings.len() - self.errors(), "warning"),
        ]);
        let done = match (self.completion, self.warnings.len()) {
            (Completion::Failed, 0) => "the systems differ".into(),
            (Completion::Failed, _) => warnings,
            (_, 0) => "no warnings".into(),
            _ => format!("{warnings} that only --strict counts"),
        };
        self.completion
            .line_with_list(&done, &self.left_out, "which are listed above")
    }

    /// Adds what was found in another program. [`remove_repeats`](Self::remove_repeats) is to follow the last.
    pub fn absorb(&mut self, other: Self) {
        self.warnings.extend(other.warnings);
        self.first_file = self.first_file.take().or(other.first_file);
        self.status = self.status.max(other.status);
        self.commands_skipped += other.commands_skipped;
        self.files_skipped += other.files_skipped;
        self.notes.extend(other.notes);
        self.left_out.extend(other.left_out);
        self.unchecked.extend(other.unchecked);
        self.has_unexplained_difference |= other.has_unexplained_difference;
    }

    /// Keeps each warning, note and gap once.
    pub fn remove_repeats(&mut self) {
        select::once_each(&mut self.warnings);
        self.notes = self.notes.drain(..).unique().collect();
        let places = unchecked::gaps(&std::mem::take(&mut self.unchecked));
        self.left_out = self.left_out.drain(..).chain(places).unique().collect();
    }
}
