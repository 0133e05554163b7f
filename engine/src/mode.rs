//! How a run is put together for its dialect, which is settled once, before any input is read.
//!
//! All other quirks are read where they decide something, by `State::quirk`, and reading one is what
//! reports it. Those here shape every token or every line, so each says where it is reported.

use crate::dialect::*;
use crate::signature::Signature;

/// A recursion over this many arguments takes a tracked run some milliseconds, and one over twice as many four times that.
const LONGEST_TRACKED_LIST: usize = 128;

#[derive(Clone, Copy)]
pub(crate) struct Mode {
    /// The run takes no shortcut: it is observed, or the shortcuts do not allow for one of its quirks.
    pub(crate) slow_path: bool,
    /// `$@` gives this many arguments as text, and more as a shared list.
    pub(crate) longest_unshared_list: usize,

    // Reported when the delimiters are set.
    pub(crate) comment_yields_to_name: bool,
    pub(crate) comment_yields_to_quote: bool,
    pub(crate) name_yields_to_quote: bool,
    /// What becomes of a delimiter that is too long in bytes but not in characters.
    pub(crate) long_delimiters: LongDelimiters,

    // Reported at a character beyond ASCII.
    pub(crate) name_letters: NameLetters,
    pub(crate) counts_bytes: bool,
    pub(crate) garbles_long_characters: bool,

    // Reported at the option.
    pub(crate) sync_lines: SyncLines,
    pub(crate) applies_options_first: bool,

    // Reported by the builtin.
    pub(crate) follows_reader: bool,
    /// A call is placed where it ends, and wrapped text nowhere.
    pub(crate) places_calls_at_end: bool,
    pub(crate) highest_diversion: i32,
    pub(crate) reads_wrapped_in_order: bool,
    /// How one argument is written. Nothing but its layout differs, so it is reported only for more.
    pub(crate) errprint: Errprint,

    // The end of the input inside a call is a hazard already.
    pub(crate) drops_open_calls: bool,

    // The name of an extension is a hazard already.
    bare_builtins: BareBuiltins,
    pub(crate) has_traditional_maketemp: bool,
}

impl Mode {
    pub(crate) fn new(dialect: &Dialect, is_observed: bool, abridges_lists: bool) -> Self {
        Self {
            slow_path: is_observed || !has_fast_path(dialect),
            longest_unshared_list: match (has_fast_path(dialect), is_observed) {
                (true, false) => 0,
                (true, true) if abridges_lists => LONGEST_TRACKED_LIST,
                _ => usize::MAX,
            },
            comment_yields_to_name: dialect.comment_or_name == CommentOrName::Name,
            comment_yields_to_quote: dialect.comment_or_quote == CommentOrQuote::Quote,
            name_yields_to_quote: dialect.quote_or_name == QuoteOrName::Quote,
            long_delimiters: dialect.long_delimiters,
            name_letters: dialect.name_letters,
            counts_bytes: dialect.characters == Characters::Bytes,
            garbles_long_characters: dialect.long_characters == LongCharacters::Garbled,
            sync_lines: dialect.sync_lines,
            applies_options_first: dialect.late_options == LateOptions::FromStart,
            follows_reader: matches!(dialect.sync_lines, SyncLines::After | SyncLines::AfterAny)
                || dialect.reported_line == ReportedLine::Reader,
            places_calls_at_end: dialect.reported_line == ReportedLine::Current,
            highest_diversion: match dialect.high_diversions {
                HighDiversions::Kept => i32::MAX,
                HighDiversions::Discarded => 9,
            },
            reads_wrapped_in_order: dialect.wrap_order == WrapOrder::Fifo,
            errprint: dialect.errprint,
            drops_open_calls: dialect.operand_end == OperandEnd::Dropped,
            bare_builtins: dialect.bare_builtins,
            has_traditional_maketemp: dialect.extensions == Extensions::Sysv,
        }
    }

    /// Whether the name of `builtin`, which needs arguments, is a call with no parenthesis after it.
    pub(crate) fn calls_bare(&self, builtin: &Signature) -> bool {
        match self.bare_builtins {
            BareBuiltins::Text => false,
            BareBuiltins::MostlyText => {
                matches!(builtin.name, "errprint" | "format" | "m4wrap" | "shift")
            }
            BareBuiltins::Called => true,
        }
    }

    /// Whether `builtin`, which needs arguments, runs when it is called with none.
    pub(crate) fn runs_bare(&self, builtin: &Signature) -> bool {
        self.bare_builtins != BareBuiltins::Text && builtin.counts_nothing
    }
}

/// Whether each quirk that only the slow path heeds has the value that the shortcuts assume.
fn has_fast_path(dialect: &Dialect) -> bool {
    dialect.bare_builtins == BareBuiltins::Text
        && dialect.reported_line == ReportedLine::Call
        && dialect.sync_lines == SyncLines::Before
        && dialect.name_letters == NameLetters::Ascii
        && dialect.long_characters == LongCharacters::Intact
        && dialect.traceoff_bare == TraceoffBare::All
        && dialect.leading_space == LeadingSpace::WhiteSpace
        && dialect.redefined_in_call == RedefinedInCall::Old
        && dialect.long_delimiters == LongDelimiters::Accepted
        && dialect.long_arguments == LongArguments::Accepted
        && dialect.dollar_hash == DollarHash::Comment
        && dialect.final_call == FinalCall::Expanded
        && dialect.define_stack == DefineStack::Top
        && dialect.define_non_name == DefineNonName::Accepted
        && dialect.define_as_itself == DefineAsItself::Accepted
        && dialect.builtin_as_text == BuiltinAsText::Dropped
        && dialect.trace_all == TraceAll::Existing
        && dialect.trace_undefined == TraceUndefined::Kept
        && dialect.include_end == IncludeEnd::Seamless
        && dialect.wrap_end == WrapEnd::Seamless
}
