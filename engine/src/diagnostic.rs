//! The kinds of warning and error, and what each severity does to a run.

use std::io;

use crate::limits::Limit;

/// A message of m4's own on standard error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What it is about.
    pub kind: DiagnosticKind,
    /// What it does to the run, in this dialect.
    pub severity: Severity,
}

/// What a [`Diagnostic`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum DiagnosticKind {
    /// The input ends inside a quoted string.
    UnfinishedQuote,
    /// The input ends inside a comment.
    UnfinishedComment,
    /// The input ends inside an argument list.
    UnfinishedCall,
    /// The input ends in a line that `dnl` discards.
    UnfinishedLine,
    /// A builtin lacks an argument.
    TooFewArguments,
    /// A builtin has an argument that it ignores.
    ExcessArguments,
    /// An argument is no number.
    NonNumeric,
    /// A number is empty, has white space before it, or is too large to hold.
    DoubtfulNumber,
    /// A radix, width, status or result is outside its range.
    OutOfRange,
    /// The argument of `eval` has no value.
    BadExpression,
    /// `eval` divides by zero.
    DivisionByZero,
    /// A regular expression is malformed.
    BadPattern,
    /// A replacement names a missing group, or ends in a backslash.
    BadReplacement,
    /// `format` cannot use its template or an argument.
    BadFormat,
    /// A macro cannot have this name, or this text.
    BadDefinition,
    /// A quote or comment string is too long.
    BadDelimiter,
    /// There are no such flags for debugging.
    BadDebugFlags,
    /// A frozen file is malformed, or too new.
    BadFrozenFile,
    /// No macro or builtin has this name.
    UndefinedName,
    /// What `defn` gives for a builtin stands where text must.
    MisplacedBuiltin,
    /// A diversion is undiverted into itself.
    CurrentDiversion,
    /// A file is missing, or cannot be read.
    UnreadableFile,
    /// A file cannot be made, or output cannot be written.
    UnwritableFile,
    /// A shell command cannot be run.
    CommandNotRun,
    /// An option or its argument is not accepted.
    RejectedOption,
    /// Something works, but there is a better way to write it.
    Deprecated,
    /// A definition matches `--warn-macro-sequence`.
    MacroSequence,
    /// The run passed one of its [`Limits`](crate::Limits).
    LimitExceeded,
}

/// What a [`Diagnostic`] does to the run, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Nothing.
    Note,
    /// Nothing, unless `-E` was given.
    Warning,
    /// No more than a warning does, though POSIX calls it an error.
    Error,
    /// The run goes on, and fails at the end.
    Failure,
    /// The run fails at once.
    Fatal,
}

pub(crate) type Result<T> = std::result::Result<T, Stop>;

/// Why the run ends here.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stop {
    /// The status is set, and anything that had to be said has been.
    Exit,
    Limit(Limit),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// An error as `strerror` words it.
pub(crate) fn reason(error: &io::Error) -> String {
    let mut text = error.to_string();
    text.truncate(text.find(" (os error").unwrap_or(text.len()));
    text
}
