//! Every hazard. [`super::hazards`] says how an entry reads.

super::hazards! {
    // The command line and the input files

    ExtensionBuiltin "extension-builtin" "names.predefined"
        "this name is a builtin in some m4s, but not in POSIX"
        "quote it if it is plain text; otherwise write a macro in its place, or require an m4 that has it" []

    ExtensionOption "extension-option" "options.extensions"
        "POSIX has no such option"
        "keep to -D, -U and -s" []

    Environment "environment" "environment.other"
        "the run depends on POSIXLY_CORRECT or M4PATH"
        "unset them, and give include a path that works from the current directory"
        ["searches M4PATH and keeps its extensions" "searches M4PATH" "ignores both"]

    LateOption "late-option" "options.reach-back"
        "an option that follows this file would change it"
        "put every option before the first file" []

    RepeatedFlag "repeated-flag" "options.repeated-flag"
        "-s is given twice"
        "give it once"
        ["accepts it" "accepts it" "accepts it"]

    SyncLayout "sync-layout" "sync.layout"
        "-s is given, and where its #line directives go is not specified"
        "feed the output only to a C preprocessor, and do not compare it" []

    StdinTwice "stdin-twice" "operands.hyphen-twice"
        "standard input is named twice, which some traditional m4s cannot read"
        "give - once" []

    OperandSpanning "operand-spanning" "operands.spanning"
        "a call is still open at the end of this file"
        "close it here, or join the files with cat" []

    UnfinishedInput "unfinished-input" "expansion.unfinished"
        "the input ends inside a quoted string, a comment or an argument list"
        "close it"
        ["stops with an error" "stops with an error, unless in a comment" "stops with an error"]

    NoFinalNewline "no-final-newline" "text.not-text"
        "the file does not end in a newline, so it is not a text file"
        "end it with a newline, or with dnl and a newline"
        ["reads it, though 1.4.6 aborts if it ends in a macro call" "reads it" "reads it"]

    NulByte "nul-byte" "text.not-text"
        "the file holds a NUL byte, so it is not a text file"
        "remove it"
        ["drops it, and may drop what follows" "cuts an argument short there" "cuts an argument short there"]

    LongLine "long-line" "text.not-text"
        "the line is longer than the 2048 bytes that every m4 must take"
        "break it with dnl"
        ["reads it" "reads it" "reads it"]

    InvalidCharacter "invalid-character" "text.not-text"
        "these bytes are no character in the UTF-8 locale"
        "convert the file, or run m4 with LC_ALL=C"
        ["copies them" "copies them" "drops them or stops"]

    // Scanning

    LocaleLetter "locale-letter" "locale.letters"
        "a letter beyond ASCII touches a macro name or is in a delimiter"
        "put `' between the letter and the name, or run m4 with LC_ALL=C" []

    NameAfterDigit "name-after-digit" "names.after-digit"
        "a macro name follows a digit, and POSIX can be read as making one word of them"
        "put `' between them"
        ["calls the macro" "calls the macro" "calls the macro"]

    BareBuiltin "bare-builtin" "builtins.bare"
        "a builtin that needs arguments has no ( after it"
        "quote the word" []

    ExpandedSpace "expanded-space" "arguments.expanded-space"
        "an argument starts with white space that follows or comes from an expansion, which POSIX can be read as dropping"
        "quote the white space, or remove it"
        ["keeps it" "keeps it" "keeps it"]

    CommentInArguments "comment-in-arguments" "comments.in-arguments"
        "a comment inside an argument list holds a comma or a parenthesis"
        "quote the #, or move the comment out of the call"
        ["lets the comment hide it" "lets the comment hide it" "lets the comment hide it"]

    ChangedInCall "changed-in-call" "expansion.changed-in-call"
        "a macro is redefined or undefined inside its own arguments"
        "quote the argument, so that the change comes after the call"
        ["expands the old text" "expands the old text, or garbage once undefined" "expands the new text, or crashes once undefined"]

    DollarBrace "dollar-brace" "parameters.brace"
        "the text of this macro holds ${, which POSIX reserves"
        "write $`'{"
        ["copies it" "copies it" "copies it"]

    OddQuotes "odd-quotes" "changequote.odd-strings"
        "changequote has one argument, or one that is empty or could be read as something else"
        "give two strings of punctuation, with no parenthesis or comma"
        ["ends quotes with ' if the end is missing" "ends them with a newline" "ends them with the start quote"]

    OddComment "odd-comment" "changecom.odd-strings"
        "changecom has an argument that is empty or could be read as something else"
        "use punctuation, with no parenthesis or comma; to turn comments off, choose a start that the input never holds"
        ["prefers a comment to a name" "never ends a comment whose end is empty" "prefers a name to a comment"]

    DelimiterOverlap "delimiter-overlap" "changecom.overlap"
        "one quote or comment string is, or begins, another"
        "choose strings that start differently"
        ["prefers a comment to a quote" "prefers a quote to a comment" "prefers a quote to a comment"]

    LongDelimiter "long-delimiter" "changequote.longer"
        "a quote or comment string is longer than five characters"
        "shorten it" []

    // Definitions

    DefineStack "define-stack" "define.stack"
        "define is used on a name that has several definitions"
        "call popdef and then pushdef, or undefine and then define" []

    NotAName "not-a-name" "define.not-a-name"
        "something that is not a name is defined"
        "keep to letters, digits and _; a name that expanded for want of quotes is the usual cause" []

    DefnOrder "defn-order" "defn.order"
        "defn is given several macros"
        "call defn once for each" []

    BuiltinAsText "builtin-as-text" "defn.builtin-as-text"
        "defn of a builtin is used other than as the whole second argument of define or pushdef"
        "give the builtin a name of its own, and call that from the text" []

    TraceScope "trace-scope" "traceon.scope"
        "a macro is defined or undefined while it is traced"
        "call traceon with the name after each definition"
        ["traces only existing macros, but remembers a name" "traces later macros, and remembers a name" "traces later macros, but forgets a name"]

    // Conditions and strings

    ShortIfelse "short-ifelse" "ifelse.too-few"
        "ifelse has fewer than three arguments"
        "give it three; for a comment, use dnl"
        ["gives nothing" "gives nothing" "gives nothing"]

    LoneString "lone-string" "builtins.lone-string"
        "substr or index has only one argument"
        "give the second" []

    IndexEmpty "index-empty" "index.both-empty"
        "index looks for the empty string in the empty string"
        "test for an empty string with ifelse first" []

    LenUnit "len-unit" "locale.length"
        "len is given a multi-byte character, and may count characters or bytes"
        "keep the argument to ASCII, or run m4 with LC_ALL=C"
        ["counts bytes" "counts bytes" "counts bytes"]

    NegativeSubstr "negative-substr" "substr.negative"
        "substr has a negative position or count"
        "test the number first; index gives -1 when it finds nothing"
        ["gives nothing" "gives nothing" "gives nothing"]

    TranslitRange "translit-range" "translit.range"
        "a hyphen stands between two characters"
        "spell out the characters, and put a literal - last" []

    TranslitRepeat "translit-repeat" "translit.repeated"
        "a character occurs twice in the second argument of translit"
        "list each once"
        ["uses the first" "uses the first" "uses the first"]

    // Numbers

    NumberSyntax "number-syntax" "builtins.number-syntax"
        "a number is empty, or has blanks or a needless sign"
        "write only digits, after a minus sign if need be"
        ["warns, and takes an empty one for 0" "gives nothing for incr(), decr() and eval()" "takes an empty one for 0"]

    Overflow "overflow" "eval.overflow"
        "a number does not fit in 32 bits"
        "keep every value between -2147483647 and 2147483647"
        ["wraps around" "wraps around in eval, and stops in incr" "wraps around in eval, but not in incr"]

    EvalExtension "eval-extension" "eval.extensions"
        "the expression has an operator or a word that POSIX does not list"
        "keep to C's operators and numbers, and put a blank between two signs"
        ["has **, 0b and 0r, and rejects --" "has none of those, and reads -- as two signs" "has **, and reads -- as two signs"]

    DivisionByZero "division-by-zero" "eval.division-by-zero"
        "the expression divides by zero"
        "test the divisor with ifelse first"
        ["warns and gives nothing" "stops with an error" "crashes"]

    ShortCircuit "short-circuit" "eval.short-circuit"
        "only && or || keeps the expression from dividing by zero"
        "test the divisor with ifelse first"
        ["skips the division from 1.4.20 on; 1.4.19 may find a bad expression, and 1.4.6 divides" "stops with an error" "crashes"]

    ShiftRange "shift-range" "eval.shift-range"
        "a negative number is shifted, or the count is outside 0 to 31"
        "multiply or divide instead"
        ["keeps the sign, and takes the count modulo 32" "does what the processor does" "does what the processor does"]

    DigitCase "digit-case" "eval.digits-above-nine"
        "the result of eval has a digit above 9"
        "pass it through translit with every letter spelt out" []

    OddFormat "odd-format" "eval.radix-range"
        "the radix of eval is outside 2 to 36, or its width is negative, or 0 for a result of 0"
        "keep the radix in range and the width at least 1" []

    // Diversions, the system and the end of the run

    HighDiversion "high-diversion" "divert.above-nine"
        "the diversion is above 9"
        "keep to diversions 1 to 9" []

    UndivertNoBuffer "undivert-no-buffer" "undivert.no-other-buffer"
        "undivert reaches the current diversion, or a number outside 1 to 9"
        "name each of the other diversions"
        ["skips the current one" "stops at the current one" "skips the current one"]

    UndivertText "undivert-text" "undivert.non-numeric"
        "undivert is given something that is no number"
        "use include to read a file" []

    WrapJoining "wrap-joining" "m4wrap.joining"
        "a token or call runs from one wrapped text into the next"
        "make each wrapped text complete, and end it with `' or a newline" []

    ExitDiversions "exit-diversions" "m4exit.diversions"
        "m4exit is called while text is diverted"
        "first write it with divert(0)undivert, or drop it with divert(-1)undivert" []

    ExitRange "exit-range" "m4exit.range"
        "the status for m4exit is outside 0 to 255"
        "keep it in that range" []

    CapturedCommand "captured-command" "syscmd.captured"
        "syscmd runs inside an argument or a diversion, where what it prints has no defined place"
        "redirect the command to a file and include that"
        ["writes it straight to standard output" "writes it straight to standard output" "writes it straight to standard output"]

    NoStatus "no-status" "sysval.no-status"
        "sysval is used when no command has exited"
        "use it only after syscmd, and compare it only with 0"
        ["gives 0, or the signal times 256" "gives 0, or the signal" "gives 0, or the signal times 256"]

    ShortTemplate "short-template" "mkstemp.template"
        "the template of mkstemp does not end in XXXXXX"
        "end it with six X"
        ["adds the missing X" "stops with an error" "has no mkstemp"]

    // Limits

    LongArguments "long-arguments" "limits.documented"
        "the arguments of the open calls take over 4096 bytes"
        "split the text among several macros, or raise the limit of System V and AIX with -B" []
}
