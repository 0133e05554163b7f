//! The options of `m4ref`, by letter and by name.

use super::getopt::Takes::{self, MaybeValue, Nothing, Value};
use crate::{Limit, Rule};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opt {
    ArgLength,
    Debug,
    DebugFile,
    Define,
    /// `-e`, the old letter for `-i`.
    DeprecatedInteractive,
    /// Accepted with a warning and otherwise ignored. This is how the warning names it.
    Deprecated(&'static str),
    Dialect,
    ErrorOutput,
    FatalWarnings,
    Freeze,
    Gnu,
    HashSize,
    Help,
    Include,
    Interactive,
    Limit(Limit),
    NestingLimit,
    Prefix,
    Quiet,
    Quirk,
    Reload,
    SyncLines,
    /// A buffer size of the System V m4, which is ignored with a warning.
    SystemV(u8),
    Trace,
    Traditional,
    Undefine,
    Version,
    WarnSequence,
    WordRegexp,
}

impl Opt {
    /// `None` for those that are `m4ref`'s own.
    pub(super) fn rule(self) -> Option<Rule> {
        Some(match self {
            Self::ArgLength => Rule::OptionArgLength,
            Self::Debug => Rule::OptionDebug,
            Self::DebugFile => Rule::OptionDebugFile,
            Self::Define => Rule::OptionDefine,
            Self::DeprecatedInteractive => Rule::OptionInteractiveAlias,
            Self::Deprecated(_) => Rule::OptionDiversions,
            Self::ErrorOutput => Rule::OptionErrorOutput,
            Self::FatalWarnings => Rule::OptionFatalWarnings,
            Self::Freeze => Rule::OptionFreeze,
            Self::Gnu => Rule::OptionGnu,
            Self::HashSize => Rule::OptionHashSize,
            Self::Help => Rule::OptionHelp,
            Self::Include => Rule::OptionInclude,
            Self::Interactive => Rule::OptionInteractive,
            Self::NestingLimit => Rule::OptionNestingLimit,
            Self::Prefix => Rule::OptionPrefix,
            Self::Quiet => Rule::OptionQuiet,
            Self::Reload => Rule::OptionReload,
            Self::SyncLines => Rule::OptionSyncLines,
            Self::SystemV(_) => Rule::OptionSizes,
            Self::Trace => Rule::OptionTrace,
            Self::Traditional => Rule::OptionTraditional,
            Self::Undefine => Rule::OptionUndefine,
            Self::Version => Rule::OptionVersion,
            Self::WarnSequence => Rule::OptionWarnSequence,
            Self::WordRegexp => Rule::OptionWordRegexp,
            Self::Dialect | Self::Limit(_) | Self::Quirk => return None,
        })
    }
}

pub(super) fn short(letter: u8, has_changeword: bool) -> Option<(Opt, Takes)> {
    Some(match letter {
        b'B' | b'S' | b'T' => (Opt::SystemV(letter), Value),
        b'D' => (Opt::Define, Value),
        b'E' => (Opt::FatalWarnings, Nothing),
        b'F' => (Opt::Freeze, Value),
        b'G' => (Opt::Traditional, Nothing),
        b'H' => (Opt::HashSize, Value),
        b'I' => (Opt::Include, Value),
        b'L' => (Opt::NestingLimit, Value),
        b'N' => (Opt::Deprecated("-N"), Value),
        b'P' => (Opt::Prefix, Nothing),
        b'Q' => (Opt::Quiet, Nothing),
        b'R' => (Opt::Reload, Value),
        b'U' => (Opt::Undefine, Value),
        b'W' if has_changeword => (Opt::WordRegexp, Value),
        b'd' => (Opt::Debug, MaybeValue),
        b'e' => (Opt::DeprecatedInteractive, Nothing),
        b'g' => (Opt::Gnu, Nothing),
        b'i' => (Opt::Interactive, Nothing),
        b'l' => (Opt::ArgLength, Value),
        b'o' => (Opt::ErrorOutput, Value),
        b's' => (Opt::SyncLines, Nothing),
        b't' => (Opt::Trace, Value),
        _ => return None,
    })
}

/// In the order in which GNU m4 lists them when an abbreviation is ambiguous.
pub(super) fn long(has_changeword: bool) -> &'static [(&'static str, Opt, Takes)] {
    const LONG: &[(&str, Opt, Takes)] = &[
        ("arglength", Opt::ArgLength, Value),
        ("debug", Opt::Debug, MaybeValue),
        ("define", Opt::Define, Value),
        ("error-output", Opt::ErrorOutput, Value),
        ("fatal-warnings", Opt::FatalWarnings, Nothing),
        ("freeze-state", Opt::Freeze, Value),
        ("gnu", Opt::Gnu, Nothing),
        ("hashsize", Opt::HashSize, Value),
        ("include", Opt::Include, Value),
        ("interactive", Opt::Interactive, Nothing),
        ("nesting-limit", Opt::NestingLimit, Value),
        ("prefix-builtins", Opt::Prefix, Nothing),
        ("quiet", Opt::Quiet, Nothing),
        ("reload-state", Opt::Reload, Value),
        ("silent", Opt::Quiet, Nothing),
        ("synclines", Opt::SyncLines, Nothing),
        ("trace", Opt::Trace, Value),
        ("traditional", Opt::Traditional, Nothing),
        ("undefine", Opt::Undefine, Value),
        ("debugfile", Opt::DebugFile, MaybeValue),
        ("diversions", Opt::Deprecated("--diversions"), Value),
        ("warn-macro-sequence", Opt::WarnSequence, MaybeValue),
        ("help", Opt::Help, Nothing),
        ("version", Opt::Version, Nothing),
        ("word-regexp", Opt::WordRegexp, Value),
    ];
    &LONG[..LONG.len() - usize::from(!has_changeword)]
}

/// The options that GNU m4 does not have.
pub(super) const OWN: &[(&str, Opt, Takes)] = &[
    ("dialect", Opt::Dialect, Value),
    ("quirk", Opt::Quirk, Value),
    ("max-bytes", Opt::Limit(Limit::Bytes), Value),
    ("max-include-depth", Opt::Limit(Limit::IncludeDepth), Value),
    ("max-regex-work", Opt::Limit(Limit::RegexWork), Value),
    ("max-steps", Opt::Limit(Limit::Steps), Value),
    ("max-width", Opt::Limit(Limit::Width), Value),
];
