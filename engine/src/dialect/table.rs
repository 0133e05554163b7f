//! Every quirk. [`super::declare`] says how an entry reads.
//!
//! A value that no preset has is one that the GNU manual or an earlier POSIX describes, or a bug of GNU M4
//! that the presets leave out.

use super::declare::quirks;
use crate::Hazard;

quirks! {
    // The command line and the environment

    extensions: Extensions "extensions" "names.predefined" "builtins beyond those of POSIX"
        Open(Hazard::ExtensionBuiltin)
        | None "none" permitted [POSIX] "has none"
        | Gnu "gnu" permitted [GNU] "has those of the GNU manual"
        | Bsd "bsd" permitted [BSD] "has builtin, esyscmd, expr, indir, maketemp, paste, patsubst, regexp, spaste, __file__ and __line__"
        | Sysv "sysv" permitted [SYSV] "has only maketemp and unix"
        | BsdG "bsd-g" permitted [BSD_G] "has those of bsd, and format"

    changeword: Changeword "changeword" "names.predefined" "the changeword builtin and the -W option"
        Open(Hazard::ExtensionBuiltin)
        | Off "off" permitted [POSIX GNU BSD SYSV] "has neither"
        | On "on" permitted [] "has both, as GNU M4 does when configured for it"

    regex_syntax: RegexSyntax "regex-syntax" "names.predefined" "the regular expressions of regexp and patsubst"
        Open(Hazard::ExtensionBuiltin)
        | Emacs "emacs" permitted [POSIX GNU SYSV] "reads patterns as Emacs does, where \\( starts a group"
        | Extended "extended" permitted [BSD] "reads patterns as POSIX extended ones, where ( starts a group"
        | Rewritten "rewritten" permitted [BSD_G] "takes \\( for a group and \\| for a choice, but otherwise reads POSIX extended patterns"

    reported_line: ReportedLine "reported-line" "names.predefined" "the place that __file__ and __line__ give"
        Open(Hazard::ExtensionBuiltin)
        | Call "call" permitted [POSIX GNU SYSV] "gives where the outermost call began"
        | Reader "reader" permitted [BSD] "gives how far it has read, which may be the next line"
        | Current "current" permitted [MACOS] "gives where the call ended, and no place in wrapped text, in traces and diagnostics too"

    options: Options "options" "options.extensions" "options beyond -D, -U and -s"
        Open(Hazard::ExtensionOption)
        | None "none" permitted [POSIX] "rejects them all"
        | Gnu "gnu" permitted [GNU] "has those of the GNU manual"
        | Bsd "bsd" permitted [BSD] "has -d, -E, -g, -I, -o, -P and -t, and no long options"
        | Sysv "sysv" permitted [SYSV] "has -B, -e, -H, -S and -T, and no long options"
        | OldGnu "gnu-1.4.6" permitted [MACOS] "has those of the GNU manual but -g, -i, --gnu, --debugfile and --warn-macro-sequence, and takes -L0 for a limit of 0"

    option_groups: OptionGroups "option-groups" "options.grouped" "several options behind one hyphen, as in -sDname"
        Settled("give each option its own hyphen")
        | Split "split" permitted [POSIX GNU BSD] "takes them all"
        | First "first" forbidden [SYSV] "silently ignores all but the first"

    sync_lines: SyncLines "sync-lines" "sync.after-diversion" "where -s puts its #line directives"
        Open(Hazard::SyncLayout)
        | Before "before" permitted [POSIX GNU] "writes one before a line that would be misnumbered"
        | After "after" permitted [SYSV] "writes one after such a line, and calls standard input -"
        | AfterAny "after-any" forbidden [BSD] "writes one after such a line, and counts diverted and discarded lines as written"
        | Within "within" permitted [MACOS] "writes one before such a line even inside a quoted string or a comment"

    posixly_correct: PosixlyCorrect "posixly-correct" "environment.other" "POSIXLY_CORRECT in the environment"
        Open(Hazard::Environment)
        | Ignored "ignored" permitted [POSIX GNU BSD SYSV] "keeps its extensions"
        | Traditional "traditional" permitted [] "drops its extensions, as with -G"
        | OptionsFirst "options-first" permitted [MACOS] "keeps its extensions, but takes an option after an operand for an operand"

    late_options: LateOptions "late-options" "options.reach-back" "an option after a file operand"
        Open(Hazard::LateOption)
        | Onward "onward" permitted [POSIX GNU SYSV] "applies it from there on"
        | FromStart "from-start" permitted [BSD MACOS] "applies it to the earlier files too"

    options_on_builtins: OptionsOnBuiltins "options-on-builtins" "options.undefine" "-D or -U on the name of a builtin"
        Settled("use define or undefine in the input")
        | Applied "applied" permitted [POSIX GNU SYSV] "replaces or removes the builtin"
        | Ignored "ignored" forbidden [BSD] "keeps the builtin"

    stdin_twice: StdinTwice "stdin-twice" "operands.hyphen-twice" "the operand - given twice"
        Open(Hazard::StdinTwice)
        | Accepted "accepted" permitted [POSIX GNU BSD SYSV] "reads standard input again"
        | Rejected "rejected" permitted [MACOS] "fails, as it can read standard input only once"

    missing_operand: MissingOperand "missing-operand" "operands.continue" "a file operand that cannot be read"
        Settled("name only files that exist")
        | Fails "fails" permitted [POSIX GNU SYSV] "goes on with the next file and fails at the end"
        | Stops "stops" forbidden [BSD] "stops at once"

    operand_end: OperandEnd "operand-end" "operands.spanning" "an argument list that is open at the end of a file operand"
        Open(Hazard::OperandSpanning)
        | Checked "checked" permitted [POSIX GNU BSD] "stops with an error"
        | Spanned "spanned" permitted [SYSV] "goes on collecting from the next file"
        | Dropped "dropped" permitted [BSD_G] "silently drops the call, even after the last file, unless wrapped text goes on with it"

    warnings: Warnings "warnings" "status.wording" "a builtin given too many or too few arguments, or an empty number"
        Incidental
        | Given "given" permitted [GNU] "warns"
        | Silent "silent" permitted [POSIX BSD SYSV] "says nothing"

    fatal_warnings: FatalWarnings "fatal-warnings" "options.extensions" "a warning under a single -E"
        Open(Hazard::ExtensionOption)
        | Fails "fails" permitted [POSIX GNU BSD SYSV] "goes on and fails at the end"
        | Stops "stops" permitted [MACOS] "stops at once"

    characters: Characters "characters" "locale.characters" "a multi-byte character in len, index, substr or translit"
        Settled("keep the arguments of these builtins to ASCII, or run m4 with LC_ALL=C")
        | Locale "locale" permitted [POSIX] "counts the characters of the locale"
        | Bytes "bytes" forbidden [GNU BSD] "counts bytes"
        | Whole "whole" forbidden [SYSV] "counts bytes, but substr and translit keep a character whole"

    long_characters: LongCharacters "long-characters" "locale.text" "a character of three or four bytes in a file, in a UTF-8 locale"
        Settled("run m4 with LC_ALL=C")
        | Intact "intact" permitted [POSIX GNU BSD] "reads it as it is"
        | Garbled "garbled" forbidden [SYSV] "silently doubles its second byte and drops its last"

    // Scanning

    name_letters: NameLetters "name-letters" "locale.letters" "a letter beyond ASCII next to a macro name"
        Open(Hazard::LocaleLetter)
        | Ascii "ascii" permitted [POSIX GNU BSD] "keeps names to ASCII"
        | First "first" permitted [SYSV] "lets the letter start a name, but not continue one"
        | Locale "locale" permitted [] "takes the letter into the name"

    bare_builtins: BareBuiltins "bare-builtins" "builtins.bare" "a builtin that needs arguments, with no ( after it"
        Open(Hazard::BareBuiltin)
        | Text "text" permitted [POSIX GNU] "copies the name"
        | MostlyText "mostly-text" permitted [BSD] "copies the name, unless that is errprint, m4wrap or shift"
        | Called "called" permitted [SYSV] "calls the builtin, so the word disappears"

    leading_space: LeadingSpace "leading-space" "arguments.leading-space" "a form feed, carriage return or vertical tab before an argument"
        Settled("put only blanks and newlines before an argument")
        | WhiteSpace "white-space" permitted [POSIX GNU BSD SYSV] "drops it"
        | Blanks "blanks" forbidden [] "keeps it, and drops only blanks and newlines"

    parameter_digits: ParameterDigits "parameter-digits" "parameters.one-digit" "$10, or any $ with more than one digit"
        Settled("reach later arguments with shift; for $1 and then 0, write $1`'0")
        | One "one" permitted [POSIX BSD SYSV] "reads $1 and then 0"
        | Many "many" forbidden [GNU] "reads the tenth argument"

    redefined_in_call: RedefinedInCall "redefined-in-call" "expansion.changed-in-call" "a macro that is redefined inside its own arguments"
        Open(Hazard::ChangedInCall)
        | Old "old" permitted [POSIX GNU BSD] "expands the old text"
        | New "new" permitted [SYSV] "expands the new text"

    quote_one_argument: QuoteOneArgument "changequote-one-argument" "changequote.odd-strings" "changequote with one argument"
        Open(Hazard::OddQuotes)
        | Apostrophe "apostrophe" permitted [POSIX GNU] "ends quotes with '"
        | Newline "newline" permitted [BSD] "ends quotes with a newline"
        | Start "start" permitted [SYSV] "ends quotes with the start quote"
        | Unchanged "unchanged" permitted [] "keeps the end quote that it had"

    quote_empty_end: QuoteEmptyEnd "changequote-empty-end" "changequote.odd-strings" "changequote with an empty end quote"
        Open(Hazard::OddQuotes)
        | Apostrophe "apostrophe" permitted [POSIX GNU] "ends quotes with '"
        | Endless "endless" permitted [BSD SYSV MACOS] "never ends a quoted string"
        | Start "start" permitted [] "ends quotes with the start quote"
        | Unchanged "unchanged" permitted [] "keeps the end quote that it had"

    quote_empty: QuoteEmpty "changequote-empty" "changequote.odd-strings" "changequote()"
        Open(Hazard::OddQuotes)
        | Disables "disables" permitted [POSIX GNU BSD] "turns quoting off"
        | Resets "resets" permitted [SYSV] "restores the default quotes"

    quote_or_name: QuoteOrName "quote-or-name" "changequote.odd-strings" "a start quote that could also start a name"
        Open(Hazard::OddQuotes)
        | Name "name" permitted [POSIX GNU SYSV] "reads a name"
        | Quote "quote" permitted [BSD] "reads a quoted string"

    comment_empty_end: CommentEmptyEnd "changecom-empty-end" "changecom.odd-strings" "changecom with an empty end"
        Open(Hazard::OddComment)
        | Newline "newline" permitted [POSIX GNU SYSV] "ends comments with a newline"
        | Endless "endless" permitted [BSD MACOS] "never ends a comment"
        | Unchanged "unchanged" permitted [] "keeps the end that it had"

    comment_bare: CommentBare "changecom-bare" "changecom.disable" "changecom with no arguments"
        Settled("for an m4 that cannot disable comments, choose a start that the input never holds")
        | Disables "disables" permitted [POSIX GNU BSD SYSV] "turns comments off"
        | Resets "resets" forbidden [] "restores # and newline, so comments cannot be turned off"

    comment_or_name: CommentOrName "comment-or-name" "changecom.odd-strings" "a comment start that could also start a name"
        Open(Hazard::OddComment)
        | Comment "comment" permitted [POSIX GNU BSD] "reads a comment"
        | Name "name" permitted [SYSV] "reads a name"

    comment_or_quote: CommentOrQuote "comment-or-quote" "changecom.overlap" "a comment start that could also start a quoted string"
        Open(Hazard::DelimiterOverlap)
        | Comment "comment" permitted [POSIX GNU] "reads a comment"
        | Quote "quote" permitted [BSD SYSV] "reads a quoted string"

    comment_or_parenthesis: CommentOrParenthesis "comment-or-parenthesis" "changecom.odd-strings" "a comment start that could also open, divide or close an argument list"
        Open(Hazard::OddComment)
        | Comment "comment" permitted [POSIX GNU] "reads a comment, and so calls a macro before a ( with no arguments"
        | Arguments "arguments" permitted [BSD] "reads the punctuation of the list"
        | Both "both" permitted [SYSV] "reads a comment, but opens an argument list with its ( too"

    quote_or_parenthesis: QuoteOrParenthesis "quote-or-parenthesis" "changequote.odd-strings" "a start quote that begins with (, straight after a macro name"
        Open(Hazard::OddQuotes)
        | Quote "quote" permitted [POSIX GNU] "calls the macro with no arguments, and reads a quoted string"
        | Both "both" permitted [BSD SYSV] "opens an argument list, and starts it with the quoted string"

    dollar_hash: DollarHash "dollar-hash" "comments.default" "$# in a file, outside quotes, as in a shell script"
        Settled("write `$#' to have the rest of the line expanded, or quote the whole line")
        | Comment "comment" permitted [POSIX GNU BSD] "starts a comment at the #"
        | Text "text" forbidden [SYSV] "starts no comment, and so expands the rest of the line"

    long_delimiters: LongDelimiters "long-delimiters" "changequote.longer" "a quote or comment string of more than five characters"
        Open(Hazard::LongDelimiter)
        | Accepted "accepted" permitted [POSIX GNU] "accepts it"
        | Truncated "truncated" permitted [BSD] "uses its first five bytes"
        | Rejected "rejected" permitted [SYSV] "stops with an error"

    unfinished_comment: UnfinishedComment "unfinished-comment" "expansion.unfinished" "a file that ends inside a comment"
        Open(Hazard::UnfinishedInput)
        | Rejected "rejected" permitted [POSIX GNU SYSV] "stops with an error"
        | Accepted "accepted" permitted [BSD] "ends the comment there"

    final_call: FinalCall "final-call" "text.not-text" "a file operand that ends in the name of a macro, with no newline"
        Open(Hazard::NoFinalNewline)
        | Expanded "expanded" permitted [POSIX GNU BSD SYSV] "calls the macro"
        | Stops "stops" permitted [MACOS] "stops with an error"

    // Definitions

    define_stack: DefineStack "define-stack" "define.stack" "define on a name that has several definitions from pushdef"
        Open(Hazard::DefineStack)
        | Top "top" permitted [POSIX GNU BSD] "replaces the top one"
        | All "all" permitted [SYSV] "replaces them all"

    define_non_name: DefineNonName "define-non-name" "define.not-a-name" "defining something that is not a name"
        Open(Hazard::NotAName)
        | Accepted "accepted" permitted [POSIX GNU BSD_G] "accepts it"
        | NotEmpty "not-empty" permitted [BSD] "accepts all but the empty string"
        | Rejected "rejected" permitted [SYSV] "stops with an error"

    define_as_itself: DefineAsItself "define-as-itself" "define.text" "a macro whose text is exactly its own name"
        Settled("quote the text twice, which also keeps a call from looping")
        | Accepted "accepted" permitted [POSIX GNU BSD] "accepts the definition"
        | Rejected "rejected" forbidden [SYSV] "stops with an error"

    defn_arguments: DefnArguments "defn-arguments" "defn.several" "defn with more than one argument"
        Settled("call defn once for each")
        | All "all" permitted [POSIX GNU BSD SYSV] "gives the definition of each"
        | First "first" forbidden [MACOS] "warns, and gives only the first"

    defn_order: DefnOrder "defn-order" "defn.order" "defn of several macros"
        Open(Hazard::DefnOrder)
        | Given "given" permitted [POSIX GNU SYSV] "joins them in the order given"
        | Reversed "reversed" permitted [BSD] "joins them last first"

    builtin_as_text: BuiltinAsText "builtin-as-text" "defn.builtin-as-text" "defn of a builtin, joined to text or used as text"
        Open(Hazard::BuiltinAsText)
        | Dropped "dropped" permitted [POSIX GNU] "drops the builtin or the text"
        | Named "named" permitted [BSD] "shows an internal name, such as __builtin_len"
        | Joined "joined" permitted [SYSV] "makes one macro of both"
        | TextKept "text-kept" permitted [GNU21] "drops the builtin and keeps the text, with a warning in a definition"

    forwarded_builtin: ForwardedBuiltin "forwarded-builtin" "names.predefined" "defn of a builtin as an argument of indir or builtin"
        Open(Hazard::ExtensionBuiltin)
        | Kept "kept" permitted [POSIX GNU BSD SYSV] "passes the builtin on"
        | Dropped "dropped" permitted [MACOS] "passes the empty string"

    unknown_callee: UnknownCallee "unknown-callee" "names.predefined" "indir or builtin given a name that it does not know"
        Open(Hazard::ExtensionBuiltin)
        | Warns "warns" permitted [POSIX GNU SYSV] "warns, gives nothing and exits with status 0"
        | Stops "stops" permitted [BSD] "stops with an error"

    trace_all: TraceAll "trace-all" "traceon.scope" "a macro defined after traceon with no arguments"
        Open(Hazard::TraceScope)
        | Existing "existing" permitted [POSIX GNU] "does not trace it"
        | Global "global" permitted [BSD SYSV] "traces it"

    trace_undefined: TraceUndefined "trace-undefined" "traceon.scope" "the tracing of a name that is not defined"
        Open(Hazard::TraceScope)
        | Kept "kept" permitted [POSIX GNU BSD] "keeps it for the next definition"
        | Lost "lost" permitted [SYSV] "forgets it"

    traceoff_bare: TraceoffBare "traceoff-bare" "traceoff.all" "traceoff with no arguments, after traceon with a name"
        Settled("give traceoff the same names")
        | All "all" permitted [POSIX GNU BSD] "stops all tracing"
        | Unnamed "unnamed" forbidden [SYSV] "goes on tracing the names"

    // Conditions and strings

    ifelse_spare: IfelseSpare "ifelse-spare" "ifelse.four-or-five" "ifelse with five, eight, eleven... arguments and no match"
        Settled("drop the last argument, which is never used")
        | Default "default" permitted [POSIX GNU SYSV] "gives the last but one"
        | Nothing "nothing" forbidden [BSD] "gives nothing"

    ifdef_spare: IfdefSpare "ifdef-spare" "arguments.extra" "ifdef of an undefined name with more than three arguments"
        Settled("drop the extra arguments, or quote the comma that made them")
        | Third "third" permitted [POSIX GNU BSD] "gives the third"
        | Nothing "nothing" forbidden [SYSV] "gives nothing"

    lone_string: LoneString "lone-string" "builtins.lone-string" "substr or index with one argument"
        Open(Hazard::LoneString)
        | EmptySecond "empty-second" permitted [POSIX GNU SYSV] "takes the second to be empty"
        | NoResult "no-result" permitted [BSD] "gives nothing for substr and -1 for index"

    index_empty: IndexEmpty "index-empty" "index.both-empty" "index of the empty string in itself"
        Open(Hazard::IndexEmpty)
        | Found "found" permitted [POSIX GNU BSD] "gives 0"
        | Absent "absent" permitted [SYSV] "gives -1"

    translit_range: TranslitRange "translit-range" "translit.range" "a-z in translit"
        Open(Hazard::TranslitRange)
        | Range "range" permitted [GNU] "reads a range"
        | Literal "literal" permitted [POSIX BSD SYSV] "reads three characters"
        | Single "single" permitted [BSD_G] "reads a range, but starts no second one at its end, as in a-c-e"

    bad_pattern: BadPattern "bad-pattern" "names.predefined" "regexp or patsubst given a malformed pattern"
        Open(Hazard::ExtensionBuiltin)
        | Warns "warns" permitted [POSIX GNU SYSV] "warns, gives nothing and exits with status 0"
        | Stops "stops" permitted [BSD] "stops with an error"

    reversed_range: ReversedRange "reversed-range" "names.predefined" "a range such as [z-a] in a pattern"
        Open(Hazard::ExtensionBuiltin)
        | Empty "empty" permitted [POSIX GNU SYSV] "takes it to hold no character"
        | Malformed "malformed" permitted [MACOS BSD] "finds the pattern malformed"

    missing_pattern: MissingPattern "missing-pattern" "names.predefined" "regexp or patsubst with one argument"
        Open(Hazard::ExtensionBuiltin)
        | Empty "empty" permitted [POSIX GNU SYSV] "takes the pattern to be empty"
        | NoResult "no-result" permitted [BSD] "gives nothing"

    empty_pattern: EmptyPattern "empty-pattern" "names.predefined" "regexp or patsubst with an empty pattern"
        Open(Hazard::ExtensionBuiltin)
        | Matches "matches" permitted [POSIX GNU SYSV] "matches it everywhere, the end included"
        | Literal "literal" permitted [BSD] "has patsubst put the replacement, as it stands, before each byte"
        | Doubled "doubled" permitted [BSD_G] "does as literal does, and has regexp give the replacement twice, or nothing without one"

    format: Format "format" "names.predefined" "the conversions of format"
        Open(Hazard::ExtensionBuiltin)
        | C99 "c99" permitted [POSIX GNU BSD SYSV] "has those of C99 but %n and %p, and warns of a flag that does not suit one"
        | C89 "c89" permitted [MACOS] "lacks %a, %A, hh and the ' flag, ignores a flag that does not suit, and never warns"
        | Strings "strings" permitted [BSD_G] "has %s and %c, and stops at any other or when the arguments run out"

    // Numbers

    bad_number: BadNumber "bad-number" "incr.non-numeric" "incr, decr, divert, or the radix or width of eval, given no number"
        Settled("check the argument before using it as a number")
        | Fails "fails" permitted [POSIX] "gives nothing, goes on and fails at the end"
        | Stops "stops" permitted [BSD] "stops with an error"
        | Warns "warns" forbidden [GNU] "warns, gives nothing and exits with status 0"
        | Prefix "prefix" forbidden [SYSV] "silently takes the leading digits, or 0"

    bad_position: BadPosition "bad-position" "substr.non-numeric" "substr given a position or count that is no number"
        Settled("pass an expression through eval first")
        | Fails "fails" permitted [POSIX] "gives nothing, goes on and fails at the end"
        | Warns "warns" forbidden [GNU] "warns, gives nothing and exits with status 0"
        | Prefix "prefix" forbidden [BSD SYSV] "silently takes the leading digits, or 0"

    empty_operand: EmptyOperand "empty-operand" "builtins.number-syntax" "incr(), decr() or eval()"
        Open(Hazard::NumberSyntax)
        | Zero "zero" permitted [POSIX GNU SYSV] "takes the empty string for 0"
        | Nothing "nothing" permitted [BSD] "gives nothing"
        | Rejected "rejected" permitted [BSD_G] "stops at incr() and decr(), and finds a syntax error in eval()"

    incr_overflow: IncrOverflow "incr-overflow" "builtins.number-syntax" "incr or decr beyond 32 bits"
        Open(Hazard::Overflow)
        | Wraps "wraps" permitted [POSIX GNU] "wraps around"
        | Stops "stops" permitted [BSD] "stops with an error"
        | Wide "wide" permitted [SYSV] "works in 64 bits"

    eval_error: EvalError "eval-error" "eval.malformed" "eval of something that is no expression"
        Settled("correct the expression; an operand that expanded to nothing is the usual cause")
        | Fails "fails" permitted [POSIX] "gives nothing, goes on and fails at the end"
        | Stops "stops" permitted [SYSV] "stops with an error"
        | Warns "warns" forbidden [GNU] "warns, gives nothing and exits with status 0"
        | Zero "zero" forbidden [BSD] "warns, gives the last value that it worked out or else 0, and exits with status 0"

    eval_equals: EvalEquals "eval-equals" "eval.assignment" "= in eval"
        Settled("write ==")
        | Error "error" permitted [POSIX BSD] "finds a syntax error"
        | Warns "warns" forbidden [GNU] "warns and compares"
        | Equality "equality" forbidden [SYSV MACOS] "compares"

    eval_negation: EvalNegation "eval-negation" "eval.precedence" "! or ~ before an arithmetic or comparing operator, as in !0==2"
        Settled("add parentheses")
        | Tight "tight" permitted [POSIX GNU BSD] "negates first, as C does"
        | Loose "loose" forbidden [SYSV MACOS] "negates last"

    eval_unary: EvalUnary "eval-unary" "eval.unary" "a unary operator straight after another operator, as in 1+!0 or - -1"
        Settled("add parentheses")
        | Accepted "accepted" permitted [POSIX GNU BSD SYSV] "accepts it, as C does"
        | Restricted "restricted" forbidden [MACOS] "finds a syntax error in a sign after a sign, in ~ after !, and in either of those after an arithmetic or comparing operator"

    eval_equality: EvalEquality "eval-equality" "eval.precedence" "== or != before <, <=, > or >=, as in 0==1<0"
        Settled("add parentheses")
        | Lower "lower" permitted [POSIX GNU BSD] "tests equality last, as C does"
        | Level "level" forbidden [SYSV MACOS] "gives them one precedence"

    eval_chains: EvalChains "eval-chains" "eval.associativity" "a chain of comparisons, as in 1<2<3"
        Settled("add parentheses")
        | Accepted "accepted" permitted [POSIX GNU BSD] "groups it from the left, as C does"
        | Rejected "rejected" forbidden [SYSV] "finds a syntax error"

    eval_xor: EvalXor "eval-xor" "eval.precedence" "| before ^, as in 1|2^3"
        Settled("add parentheses")
        | Higher "higher" permitted [POSIX GNU BSD] "does ^ first, as C does"
        | Level "level" forbidden [SYSV] "works from left to right"

    eval_power: EvalPower "eval-power" "eval.extensions" "** in eval"
        Open(Hazard::EvalExtension)
        | Absent "absent" permitted [POSIX BSD] "finds a syntax error"
        | Present "present" permitted [GNU SYSV BSD_G] "raises to a power"

    eval_odd_power: EvalOddPower "eval-odd-power" "eval.extensions" "0**0, or a negative power"
        Open(Hazard::EvalExtension)
        | Error "error" permitted [POSIX GNU BSD] "finds an error"
        | One "one" permitted [MACOS SYSV] "gives 1"
        | Truncated "truncated" permitted [BSD_G] "gives 1 for 0**0, and drops the fraction of a negative power"

    eval_numbers: EvalNumbers "eval-numbers" "eval.extensions" "a word in eval that is no number in C, such as 0b11, 08 or x"
        Open(Hazard::EvalExtension)
        | Strict "strict" permitted [POSIX BSD] "finds a syntax error"
        | Prefixes "prefixes" permitted [GNU] "reads 0b and 0r numbers, and rejects the rest"
        | Lax "lax" permitted [SYSV] "takes every digit and a to f at face value, whatever the base"
        | Complete "complete" permitted [GNU21] "reads 0b and 0r numbers, and rejects the rest and a prefix with no digits, such as 0x"
        | Radix "radix" permitted [BSD_G] "reads 0r numbers, and rejects the rest"

    eval_double_sign: EvalDoubleSign "eval-double-sign" "eval.extensions" "++ or -- in eval, as in 1--1"
        Open(Hazard::EvalExtension)
        | TwoSigns "two-signs" permitted [POSIX BSD SYSV MACOS] "reads two signs"
        | Rejected "rejected" permitted [GNU] "fails"

    eval_inner_assignment: EvalInnerAssignment "eval-inner-assignment" "status.value" "an operator such as += inside parentheses in eval"
        Incidental
        | Unclosed "unclosed" permitted [POSIX GNU BSD SYSV] "finds that a parenthesis is missing"
        | Invalid "invalid" permitted [GNU21] "finds an invalid operator, as it does outside them, and so fails"

    eval_zero_divisor: EvalZeroDivisor "eval-zero-divisor" "eval.division-by-zero" "division by zero"
        Open(Hazard::DivisionByZero)
        | Fails "fails" permitted [POSIX] "gives nothing, goes on and fails at the end"
        | Warns "warns" permitted [GNU] "warns, gives nothing and exits with status 0"
        | Stops "stops" permitted [BSD SYSV] "stops"

    eval_short_circuit: EvalShortCircuit "eval-short-circuit" "eval.short-circuit" "division by zero on the side that && or || skips"
        Open(Hazard::ShortCircuit)
        | Skipped "skipped" permitted [POSIX GNU] "skips it"
        | Evaluated "evaluated" permitted [BSD SYSV MACOS] "divides anyway"
        | Misread "misread" permitted [] "skips it only if it ends that side, and otherwise finds a syntax error, as GNU M4 1.4.9 to 1.4.19 do"

    eval_digits: EvalDigits "eval-digits" "eval.digits-above-nine" "a digit above 9 in the result of eval"
        Open(Hazard::DigitCase)
        | Lower "lower" permitted [POSIX GNU BSD] "writes ff"
        | Upper "upper" permitted [SYSV] "writes FF"

    eval_width: EvalWidth "eval-width" "eval.width" "a negative result padded to a width, as in eval(-5,10,3)"
        Settled("pad the absolute value and write the sign yourself")
        | Digits "digits" permitted [POSIX GNU SYSV] "counts digits, giving -005"
        | WithSign "with-sign" forbidden [BSD] "counts the sign too, giving -05"

    eval_empty_radix: EvalEmptyRadix "eval-empty-radix" "eval.default-radix" "an empty radix, as in eval(5,,2)"
        Settled("write 10")
        | Ten "ten" permitted [POSIX GNU SYSV] "uses 10"
        | Stops "stops" forbidden [BSD] "stops with an error"

    eval_odd_format: EvalOddFormat "eval-odd-format" "eval.radix-range" "a radix outside 2 to 36, or a negative width"
        Open(Hazard::OddFormat)
        | Warns "warns" permitted [GNU] "writes unary for radix 1, and otherwise warns and gives nothing"
        | Stops "stops" permitted [POSIX BSD] "stops with an error"
        | Guesses "guesses" permitted [SYSV] "writes unary for radix 1, and otherwise carries on silently"

    // Files, diversions and the end of the run

    include_end: IncludeEnd "include-end" "include.boundary" "a token or call that runs past the end of an included file"
        Settled("finish every name, quoted string, comment and call in the file that starts it")
        | Seamless "seamless" permitted [POSIX GNU] "reads on"
        | EndsToken "ends-token" forbidden [BSD SYSV] "ends the token there, but goes on collecting arguments"
        | Checked "checked" forbidden [] "ends the token there, and stops if a call from that file is open"

    missing_include: MissingInclude "missing-include" "include.unreadable" "include of a file that cannot be read"
        Incidental
        | Fails "fails" permitted [POSIX GNU BSD_G] "goes on and fails at the end"
        | Stops "stops" permitted [BSD SYSV] "stops at once"
        | Warns "warns" forbidden [MACOS] "warns, goes on and exits with status 0"

    include_empty: IncludeEmpty "include-empty" "include.empty-name" "include of an empty name"
        Settled("use sinclude, or test for an empty name with ifelse first")
        | Error "error" permitted [POSIX GNU BSD_G] "finds no such file"
        | Ignored "ignored" forbidden [BSD SYSV] "silently does nothing"

    high_diversions: HighDiversions "high-diversions" "divert.above-nine" "text diverted to a number above 9"
        Open(Hazard::HighDiversion)
        | Kept "kept" permitted [GNU BSD_G] "keeps it"
        | Discarded "discarded" permitted [POSIX BSD SYSV] "discards it"

    undivert_current: UndivertCurrent "undivert-current" "undivert.no-other-buffer" "undiverting the current diversion"
        Open(Hazard::UndivertNoBuffer)
        | Ignored "ignored" permitted [POSIX GNU SYSV] "does nothing"
        | Stops "stops" permitted [BSD] "stops with an error"

    undivert_text: UndivertText "undivert-text" "undivert.non-numeric" "undivert of something that is no number"
        Open(Hazard::UndivertText)
        | File "file" permitted [GNU] "copies the file of that name"
        | LocalFile "local-file" permitted [BSD_G] "copies the file of that name, but does not search for it, and is silent if there is none"
        | Ignored "ignored" permitted [POSIX BSD] "does nothing"
        | Prefix "prefix" permitted [SYSV] "takes its leading digits, if any"

    undivert_empty: UndivertEmpty "undivert-empty" "builtins.number-syntax" "undivert()"
        Open(Hazard::NumberSyntax)
        | Nothing "nothing" permitted [POSIX GNU SYSV BSD_G] "does nothing"
        | All "all" permitted [BSD] "undiverts everything"

    wrap_order: WrapOrder "wrap-order" "m4wrap.order" "several calls of m4wrap"
        Settled("call m4wrap once, on a macro that collects the texts")
        | Fifo "fifo" permitted [POSIX BSD SYSV] "reads the texts in the order of the calls"
        | Lifo "lifo" forbidden [GNU BSD_G] "reads the last text first"

    wrap_arguments: WrapArguments "wrap-arguments" "m4wrap.first-argument" "m4wrap with several arguments"
        Settled("quote the text, so that it is one argument")
        | First "first" permitted [POSIX BSD SYSV] "saves only the first"
        | Joined "joined" forbidden [GNU] "saves them all, joined by spaces"

    wrap_end: WrapEnd "wrap-end" "m4wrap.joining" "a token or call that runs from one wrapped text into the next"
        Open(Hazard::WrapJoining)
        | Seamless "seamless" permitted [POSIX GNU SYSV BSD_G] "reads on"
        | Separate "separate" permitted [BSD] "reads each text on its own"

    exit_diversions: ExitDiversions "exit-diversions" "m4exit.diversions" "diverted text at m4exit"
        Open(Hazard::ExitDiversions)
        | Discarded "discarded" permitted [POSIX GNU BSD] "discards it"
        | Written "written" permitted [SYSV] "writes it if the status is 0"

    exit_range: ExitRange "exit-range" "m4exit.range" "m4exit with a status outside 0 to 255"
        Open(Hazard::ExitRange)
        | Rejected "rejected" permitted [POSIX GNU] "complains and exits with 1"
        | LowByte "low-byte" permitted [BSD SYSV] "uses its low eight bits, so 256 is success"

    bad_status: BadStatus "bad-status" "m4exit.non-numeric" "m4exit given no number"
        Settled("give m4exit a number from 0 to 255")
        | Fails "fails" permitted [POSIX GNU] "complains and exits with 1"
        | Prefix "prefix" forbidden [BSD SYSV] "silently takes the leading digits, or 0"

    exit_after_error: ExitAfterError "exit-after-error" "m4exit.after-error" "m4exit(0) after an error"
        Settled("let the input run to its end")
        | Fails "fails" permitted [POSIX GNU BSD] "exits with a failure"
        | Succeeds "succeeds" forbidden [SYSV] "exits with 0"

    // The system

    errprint: Errprint "errprint-arguments" "errprint.writes" "errprint with several arguments"
        Settled("quote the message, so that it is one argument")
        | Spaced "spaced" permitted [POSIX GNU] "joins them with spaces"
        | Line "line" permitted [BSD] "puts a space after each, and adds a newline"
        | First "first" forbidden [SYSV] "writes only the first"

    syscmd_output: SyscmdOutput "syscmd-output" "syscmd.not-rescanned" "what the command of syscmd prints"
        Settled("keep macro names and quotes out of it; to have it expanded, write it to a file and include that")
        | Direct "direct" permitted [POSIX GNU BSD SYSV] "lets it go straight to standard output"
        | Rescanned "rescanned" forbidden [] "scans it for macros, as POSIX.1-2001 said"

    sysval: Sysval "sysval" "sysval.status" "sysval after a command that failed"
        Settled("compare sysval only with 0")
        | ExitStatus "exit-status" permitted [POSIX GNU SYSV] "gives the exit status"
        | WaitStatus "wait-status" forbidden [BSD] "gives the exit status times 256"

    esyscmd_status: EsyscmdStatus "esyscmd-status" "names.predefined" "sysval after esyscmd"
        Open(Hazard::ExtensionBuiltin)
        | Set "set" permitted [POSIX GNU SYSV] "gives the status of that command"
        | Unchanged "unchanged" permitted [BSD] "gives that of the last syscmd"

    mkstemp: Mkstemp "mkstemp" "builtins.available" "the mkstemp builtin"
        Settled("fall back on maketemp where ifdef finds no mkstemp")
        | Present "present" permitted [POSIX GNU BSD] "has it"
        | Absent "absent" forbidden [SYSV MACOS] "has no such builtin"

    mkstemp_failure: MkstempFailure "mkstemp-failure" "mkstemp.failure" "mkstemp when no file can be created"
        Settled("test for an empty result and call m4exit(1)")
        | Fails "fails" permitted [POSIX SYSV] "goes on and fails at the end"
        | Warns "warns" forbidden [GNU] "warns, goes on and exits with status 0"
        | Stops "stops" forbidden [BSD] "stops with an error"

    mkstemp_template: MkstempTemplate "mkstemp-template" "mkstemp.template" "a template for mkstemp that does not end in XXXXXX"
        Open(Hazard::ShortTemplate)
        | Padded "padded" permitted [GNU] "adds the missing X"
        | Rejected "rejected" permitted [POSIX BSD SYSV MACOS] "creates no file"

    // Limits

    long_arguments: LongArguments "long-arguments" "limits.documented" "over 4096 bytes of names and arguments in the open calls"
        Open(Hazard::LongArguments)
        | Accepted "accepted" permitted [POSIX GNU BSD] "accepts them"
        | Rejected "rejected" permitted [SYSV] "stops with an error"
}
