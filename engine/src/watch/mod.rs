//! What only a *careful* run keeps track of: one that has an observer, or whose dialect has a quirk
//! that the engine's shortcuts do not allow for. Any other run tests one flag and skips all this.

mod names;
mod reader;
mod text;

use rustc_hash::FxHashSet;

use crate::Dialect;
use crate::dialect::*;
pub(crate) use names::Change;

#[derive(Default)]
pub(crate) struct Watch {
    names: names::Names,
    /// The files that are being read, innermost last.
    files: Vec<text::Reading>,
    pub(crate) reader: reader::Reader,
    /// The single-byte tokens just before the current token, up to the length of a character.
    pub(crate) bytes_before: Vec<u8>,
    /// The macro that is running was called inside the arguments of another.
    pub(crate) is_in_argument: bool,
    /// The last shell command ended with an exit status.
    pub(crate) has_status: bool,
    /// `traceon` was called with no arguments, and `traceoff` not since.
    pub(crate) traces_all: bool,
    /// The names that `traceon` was given, and `traceoff` not since.
    pub(crate) traced_names: FxHashSet<Vec<u8>>,
}

impl Dialect {
    /// Whether some quirk has a value that only a careful run heeds.
    pub(crate) fn needs_care(&self) -> bool {
        self.bare_builtins != BareBuiltins::Text
            || self.reported_line != ReportedLine::Call
            || self.sync_lines != SyncLines::Before
            || self.name_letters != NameLetters::Ascii
            || self.long_characters != LongCharacters::Intact
            || self.traceoff_bare != TraceoffBare::All
            || self.leading_space != LeadingSpace::WhiteSpace
            || self.redefined_in_call != RedefinedInCall::Old
            || self.long_delimiters != LongDelimiters::Accepted
            || self.define_stack != DefineStack::Top
            || self.define_non_name != DefineNonName::Accepted
            || self.define_as_itself != DefineAsItself::Accepted
            || self.builtin_as_text != BuiltinAsText::Dropped
            || self.trace_all != TraceAll::Existing
            || self.trace_undefined != TraceUndefined::Kept
            || self.include_end != IncludeEnd::Seamless
            || self.wrap_end != WrapEnd::Seamless
    }
}
