//! The command line of `m4ref`: every option of GNU M4 1.4.19, and a few of its own.

mod getopt;
mod table;

use crate::bytes::{is_space, text};
use crate::debug::Flags;
use crate::diagnostic::{DiagnosticKind, Result, Severity, Stop};
use crate::dialect::{self, Changeword, OptionGroups, PosixlyCorrect, Warnings};
use crate::state::State;
use crate::{Dialect, Hazard, Limit, Rule};
use getopt::{Item, Known, Takes, Words};
use table::Opt;

const HELP: &str = include_str!("help.txt");
/// A report takes the first number for the version, and `libtoolize` looks for "GNU".
const VERSION: &str = concat!(
    "m4ref ",
    env!("CARGO_PKG_VERSION"),
    " (compatible with GNU M4 1.4.19)\n"
);
/// What `--warn-macro-sequence` looks for unless it is told.
const USUAL_SEQUENCE: &[u8] = br"\$\({[^}]*}\|[0-9][0-9]+\)";

/// What the command line asks for, other than what [`parse`] has set in the state.
#[derive(Default)]
pub(crate) struct Options<'a> {
    /// There is always something to read.
    pub(crate) actions: Vec<Action<'a>>,
    pub(crate) is_interactive: bool,
    pub(crate) freeze: Option<&'a [u8]>,
    pub(crate) reload: Option<&'a [u8]>,
    pub(crate) debug_file: Option<&'a [u8]>,
    pub(crate) sequence_pattern: Option<&'a [u8]>,
    pub(crate) name_pattern: Option<&'a [u8]>,
}

/// Something that takes effect at its place among the operands.
#[derive(Clone, Copy)]
pub(crate) enum Action<'a> {
    Define(&'a [u8], &'a [u8]),
    Undefine(&'a [u8]),
    Trace(&'a [u8]),
    SyncLines,
    DebugFile(Option<&'a [u8]>),
    Read(&'a [u8]),
}

impl<'a> Action<'a> {
    /// The macro that it defines or undefines.
    pub(crate) fn name(self) -> Option<&'a [u8]> {
        match self {
            Self::Define(name, _) | Self::Undefine(name) => Some(name),
            _ => None,
        }
    }
}

/// Whether `dialect` has the option, one of GNU's beyond those of POSIX, that is written as `spelling`.
pub(crate) fn offers(dialect: &Dialect, spelling: &[u8]) -> bool {
    let letters: &[u8] = match dialect.options {
        dialect::Options::Gnu => return true,
        dialect::Options::OldGnu => return !is_later(spelling),
        dialect::Options::Bsd => b"dEgIoPt",
        dialect::Options::Sysv => b"BeHST",
        dialect::Options::None => b"",
    };
    matches!(spelling, [b'-', letter] if letters.contains(letter))
}

/// Whether `spelling` is, or can only abbreviate, an option that came after GNU M4 1.4.6.
fn is_later(spelling: &[u8]) -> bool {
    let starts: [&[u8]; 5] = [b"-g", b"-i", b"--g", b"--debugf", b"--wa"];
    spelling == b"--w" || starts.iter().any(|start| spelling.starts_with(start))
}

pub(crate) fn parse<'a>(args: &'a [Vec<u8>], state: &mut State<'_>) -> Result<Options<'a>> {
    let mut parser = Parser {
        state,
        options: Options::default(),
        quirks: Vec::new(),
        extensions: Vec::new(),
        has_operand: false,
    };
    let mut words = Words::new(args);
    loop {
        let has_changeword = parser.state.dialect.changeword == Changeword::On;
        let is_bsd = parser.state.dialect.options == dialect::Options::Bsd;
        let known = Known {
            short: &|letter| match letter {
                b'd' if is_bsd => Some((Opt::Debug, Takes::Value)),
                _ => table::short(letter, has_changeword),
            },
            long: table::long(has_changeword),
            exact: table::OWN,
        };
        match words.next(&known) {
            Some(Ok(Item::Option(option, value))) => {
                if parser.state.is_observed() {
                    parser.report_rules(option, value, &words);
                }
                parser.classify(option, &words.spelling);
                parser.option(option, value)?;
                if !words.cluster.is_empty()
                    && parser.state.quirk::<OptionGroups>(&words.spelling) == OptionGroups::First
                {
                    words.cluster = &[];
                }
            }
            Some(Ok(Item::Operand(name))) => {
                (parser.state).applied_if(parser.has_operand, Rule::SeveralOperands);
                parser.state.applied(if name == b"-" {
                    Rule::HyphenOperand
                } else {
                    Rule::FileOperand
                });
                parser.has_operand = true;
                words.options_ended |= parser.ends_options_at_operand();
                parser.options.actions.push(Action::Read(name));
            }
            Some(Err(message)) => {
                // Another dialect may take it: one with `changeword`, or where `-d` needs no value.
                if matches!(
                    *words.spelling,
                    [b'-', b'W' | b'd'] | [b'-', b'-', b'w', b'o', ..]
                ) {
                    parser
                        .state
                        .hazard(Hazard::ExtensionOption, &words.spelling);
                }
                return Err(parser.misuse(message));
            }
            None => break,
        }
    }
    let dialect = parser.state.dialect;
    if let Some(lacking) = parser
        .extensions
        .iter()
        .find(|option| !offers(&dialect, option))
    {
        return Err(parser.misuse(text!["this dialect has no option '", lacking, "'"]));
    }
    if dialect.options == dialect::Options::Bsd && parser.extensions.iter().any(|it| it == b"-g") {
        parser.state.dialect = dialect.imitating_gnu();
    }
    (parser.state).applied_if(words.options_ended, Rule::EndOfOptions);
    if !parser.has_operand {
        parser.state.applied(Rule::StandardInput);
        parser.options.actions.push(Action::Read(b"-"));
    }
    Ok(parser.options)
}

struct Parser<'a, 's, 'h> {
    state: &'s mut State<'h>,
    options: Options<'a>,
    /// They hold even if `--dialect` comes after them.
    quirks: Vec<&'a [u8]>,
    /// The options that were given and that a dialect may lack.
    extensions: Vec<Vec<u8>>,
    has_operand: bool,
}

impl<'a> Parser<'a, '_, '_> {
    fn ends_options_at_operand(&mut self) -> bool {
        self.state.host.variable("POSIXLY_CORRECT").is_some()
            && self.state.quirk::<PosixlyCorrect>(b"") == PosixlyCorrect::OptionsFirst
    }

    /// Every dialect takes `m4ref`'s own options, and has a way to ask for help and to limit nesting.
    fn classify(&mut self, option: Opt, spelling: &[u8]) {
        match (option, spelling) {
            (Opt::Dialect | Opt::Quirk | Opt::Limit(_), _) | (_, b"-D" | b"-U" | b"-s") => {}
            (Opt::Help | Opt::Version | Opt::NestingLimit, _) => {
                self.state.hazard(Hazard::ExtensionOption, spelling);
            }
            _ => {
                self.state.quirk::<dialect::Options>(spelling);
                self.extensions.push(spelling.to_vec());
            }
        }
    }

    /// `option`, with its `value`, has just been taken from `words`.
    fn report_rules(&mut self, option: Opt, value: Option<&[u8]>, words: &Words<'_>) {
        let is_null = option == Opt::Define && value.is_some_and(|value| !value.contains(&b'='));
        if let Some(rule) = option.rule() {
            self.state.applied(rule);
            for (is_applied, rule) in [
                (is_null, Rule::OptionDefineNull),
                (self.has_operand, Rule::OptionAfterOperand),
                (words.spelling.starts_with(b"--"), Rule::LongOption),
                (!words.cluster.is_empty(), Rule::GroupedOptions),
                (words.took_next_word, Rule::SeparateOptionValue),
                (
                    value.is_some() && !words.took_next_word,
                    Rule::JoinedOptionValue,
                ),
            ] {
                self.state.applied_if(is_applied, rule);
            }
        }
    }

    fn option(&mut self, option: Opt, given: Option<&'a [u8]>) -> Result<()> {
        let (state, options) = (&mut *self.state, &mut self.options);
        let value = given.unwrap_or_default();
        match option {
            Opt::Define => {
                let (name, text) = split_at_equals(value);
                options.actions.push(Action::Define(name, text));
            }
            Opt::Undefine => options.actions.push(Action::Undefine(value)),
            Opt::Trace => options.actions.push(Action::Trace(value)),
            Opt::SyncLines => options.actions.push(Action::SyncLines),
            Opt::DebugFile => options.actions.push(Action::DebugFile(given)),

            Opt::ErrorOutput => options.debug_file = given,
            Opt::Freeze => options.freeze = given,
            Opt::Reload => options.reload = given,
            Opt::Prefix => state.settings.prefixes_builtins = true,
            Opt::Interactive => options.is_interactive = true,
            Opt::WarnSequence => options.sequence_pattern = given.or(Some(USUAL_SEQUENCE)),
            Opt::WordRegexp => options.name_pattern = given,

            Opt::ArgLength => state.debug.longest = leading_number(value),
            Opt::Debug => match Flags::parse(value) {
                Some(flags) => state.debug.flags = flags,
                None => {
                    state.debug.flags = Flags::default();
                    state.report(
                        DiagnosticKind::BadDebugFlags,
                        Severity::Note,
                        text!["bad debug flags: `", value, "'"],
                    )?;
                }
            },
            Opt::FatalWarnings => {
                state.settings.fatal_warnings = state.settings.fatal_warnings.saturating_add(1);
            }
            Opt::Gnu => state.settings.traditional = false,
            Opt::Traditional => state.settings.traditional = true,
            Opt::Quiet => state.settings.quiet = true,
            Opt::Include if state.settings.traditional => {}
            Opt::Include => state.files.search_path.push(value.to_vec()),
            Opt::NestingLimit if state.dialect.options == dialect::Options::OldGnu => {
                state.limits.nesting = leading_number(value);
            }
            Opt::NestingLimit => self.set_limit(Limit::Nesting, leading_number(value) as u64),

            Opt::HashSize => {}
            Opt::DeprecatedInteractive | Opt::SystemV(_) | Opt::Deprecated(_)
                if state.dialect.warnings == Warnings::Silent
                    || state.dialect.options == dialect::Options::OldGnu =>
            {
                options.is_interactive |= option == Opt::DeprecatedInteractive;
            }
            Opt::DeprecatedInteractive => {
                options.is_interactive = true;
                deprecate(state, "warning: `m4 -e' is deprecated, use `-i' instead")?;
            }
            Opt::Deprecated(name) => {
                deprecate(state, text!["warning: `m4 ", name, "' is deprecated"])?
            }
            Opt::SystemV(letter) => {
                deprecate(
                    state,
                    text![
                        "warning: `m4 -",
                        [letter],
                        "' may be removed in a future release"
                    ],
                )?;
            }

            Opt::Help => {
                let program = &self.state.settings.program;
                return self.answer(&text!["Usage: ", program, " [OPTION]... [FILE]...\n", HELP]);
            }
            Opt::Version => return self.answer(VERSION.as_bytes()),
            Opt::Dialect => return self.set_dialect(value),
            Opt::Quirk => {
                self.quirks.push(value);
                return self.set_quirk(value);
            }
            Opt::Limit(limit) => match String::from_utf8_lossy(value).parse() {
                Ok(most) => self.set_limit(limit, most),
                Err(_) => {
                    return Err(self.misuse(text!["a limit is a whole number, not `", value, "'"]));
                }
            },
        }
        Ok(())
    }

    /// 0 lifts the limit.
    fn set_limit(&mut self, limit: Limit, most: u64) {
        let most = if most == 0 { u64::MAX } else { most };
        let (limits, size) = (
            &mut self.state.limits,
            most.try_into().unwrap_or(usize::MAX),
        );
        match limit {
            Limit::Steps => limits.steps = most,
            Limit::Nesting => limits.nesting = size,
            Limit::Bytes => limits.bytes = size,
            Limit::IncludeDepth => limits.include_depth = size,
            Limit::RegexWork => limits.regex_work = most,
            Limit::Width => limits.width = size,
        }
    }

    fn set_dialect(&mut self, name: &[u8]) -> Result<()> {
        let Some(dialect) = Dialect::preset(&String::from_utf8_lossy(name)) else {
            let known = Vec::from_iter(Dialect::presets().map(|(name, _)| name)).join(", ");
            return Err(self.misuse(text![
                "no dialect is named `",
                name,
                "'; the dialects are ",
                known
            ]));
        };
        self.state.dialect = dialect;
        (self.quirks.clone().into_iter()).try_for_each(|quirk| self.set_quirk(quirk))
    }

    fn set_quirk(&mut self, setting: &[u8]) -> Result<()> {
        let (name, value) = split_at_equals(setting);
        let (name, value) = (
            String::from_utf8_lossy(name),
            String::from_utf8_lossy(value),
        );
        let set = self.state.dialect.set(&name, &value);
        set.map_err(|error| self.misuse(error.to_string().into_bytes()))
    }

    fn answer(&mut self, text: &[u8]) -> Result<()> {
        self.state.write_output(text)?;
        Err(Stop::Exit)
    }

    fn misuse(&mut self, message: Vec<u8>) -> Stop {
        let program = &self.state.settings.program;
        let message = text![
            message,
            "\nTry `",
            program,
            " --help' for more information."
        ];
        self.state.applied(Rule::UnknownOption);
        self.state.fatal(DiagnosticKind::RejectedOption, message)
    }
}

fn deprecate(state: &mut State<'_>, message: impl AsRef<[u8]>) -> Result<()> {
    state.report(DiagnosticKind::Deprecated, Severity::Note, message)
}

fn split_at_equals(text: &[u8]) -> (&[u8], &[u8]) {
    memchr::memchr(b'=', text).map_or((text, b""), |at| (&text[..at], &text[at + 1..]))
}

/// What `atoi` makes of `text`, or 0 if that is negative.
fn leading_number(text: &[u8]) -> usize {
    let mut rest = text.iter().skip_while(|&&byte| is_space(byte)).peekable();
    rest.next_if_eq(&&b'+');
    rest.take_while(|byte| byte.is_ascii_digit())
        .fold(0, |number, digit| {
            number
                .saturating_mul(10)
                .saturating_add((digit - b'0').into())
        })
}
