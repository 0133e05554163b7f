//! Every rule. [`super::rules`] says how an entry reads.

super::rules! {
    // Scanning, calls and parameters.
    (None) {
        PlainText "plain-text" "text.copied" "plain text"
        EightBitText "eight-bit-text" "text.eight-bit" "a byte with the high bit set"
        ControlCharacter "control-character" "text.copied" "a control character"
        UndefinedName "undefined-name" "expansion.other-tokens" "a word that names no macro"
        NameWithDigit "name-with-digit" "names.form" "a macro name with a digit or an underscore in it"
        MacroExpanded "macro-expanded" "expansion.replace" "the expansion of a macro that the program defined"
        RescannedCall "rescanned-call" "expansion.rescan" "a call in the text that a macro gave"
        RescannedQuotes "rescanned-quotes" "expansion.rescan" "a quoted string in the text that a macro gave"
        RescannedComment "rescanned-comment" "expansion.rescan" "a comment in the text that a macro gave"
        JoinedToken "joined-token" "expansion.join" "a token that runs from an expansion into the text after it"
        JoinedCall "joined-call" "expansion.join" "a call that runs from an expansion into the text after it"
        ChangedInCall "changed-in-call" "expansion.changed-in-call" "a macro that its own arguments redefine"
        QuotedString "quoted-string" "quotes.default" "a quoted string"
        EmptyQuotes "empty-quotes" "quotes.default" "an empty quoted string"
        NestedQuotes "nested-quotes" "quotes.nested" "quotes inside quotes"
        QuotedSyntax "quoted-syntax" "quotes.literal" "a comma, a parenthesis or a comment start inside quotes"
        QuotedNewline "quoted-newline" "quotes.literal" "a newline inside quotes"
        ChangedQuotes "changed-quotes" "changequote.two" "a string in quotes that changequote set"
        LongQuotes "long-quotes" "changequote.length" "quotes of several characters"
        Comment "comment" "comments.copied" "a comment"
        ChangedComment "changed-comment" "changecom.two" "a comment in delimiters that changecom set"
        LongComment "long-comment" "changecom.length" "comment delimiters of several characters"
        CommentInArgument "comment-in-argument" "comments.in-arguments" "a comment in an argument"
        CallWithArguments "call-with-arguments" "calls.parenthesis" "a call with arguments"
        BareCall "bare-call" "calls.bare" "a call with no parentheses"
        SpaceBeforeParenthesis "space-before-parenthesis" "calls.parenthesis" "a blank between a macro's name and a parenthesis"
        EmptyParentheses "empty-parentheses" "parameters.count" "a call with nothing between its parentheses"
        BareBuiltin "bare-builtin" "builtins.bare" "a builtin that needs arguments, with no parenthesis after it"
        CallInArgument "call-in-argument" "arguments.expanded" "a call in an argument"
        SeveralArguments "several-arguments" "arguments.commas" "a comma between arguments"
        ExpandedComma "expanded-comma" "arguments.commas" "a comma that a macro gives in an argument"
        ExpandedParenthesis "expanded-parenthesis" "arguments.end" "a closing parenthesis that a macro gives in an argument"
        NestedParentheses "nested-parentheses" "arguments.nested-parentheses" "unquoted parentheses in an argument"
        NestedComma "nested-comma" "arguments.nested-parentheses" "a comma between unquoted parentheses in an argument"
        LeadingBlank "leading-blank" "arguments.leading-space" "a blank before an argument"
        LeadingNewline "leading-newline" "arguments.leading-space" "a newline or other white space before an argument"
        TrailingSpace "trailing-space" "arguments.retained" "white space at the end of an argument"
        OmittedArgument "omitted-argument" "arguments.omitted" "a parameter whose argument was not given"
        ExtraArgument "extra-argument" "arguments.extra" "more arguments than a macro uses"
        TooFewForBuiltin "too-few-for-builtin" "builtins.omitted-argument" "fewer arguments than a builtin needs"
        TooManyForBuiltin "too-many-for-builtin" "arguments.extra" "more arguments than a builtin uses"
        PositionalParameter "positional-parameter" "parameters.positional" "$1 to $9"
        NameParameter "name-parameter" "parameters.name" "$0"
        CountParameter "count-parameter" "parameters.count" "$#"
        StarParameter "star-parameter" "parameters.star" "$*"
        AtParameter "at-parameter" "parameters.at" "$@"
        LongParameter "long-parameter" "parameters.one-digit" "a $ with several digits, as in $10"
        BraceParameter "brace-parameter" "parameters.brace" "${ in a defining text"
        LoneDollar "lone-dollar" "parameters.before-rescan" "a $ that starts no parameter"
        DefineNoText "define-no-text" "builtins.omitted-argument" "define or pushdef with no second argument"
        RedefinedBuiltin "redefined-builtin" "builtins.redefine" "a new definition for the name of a builtin"
        CopiedBuiltin "copied-builtin" "defn.builtin" "a call of a builtin under another name"
        LeadingZero "leading-zero" "builtins.decimal-arguments" "a numeric argument with a leading zero"
        NegativeArgument "negative-argument" "builtins.decimal-arguments" "a negative numeric argument"
        PaddedNumber "padded-number" "builtins.number-syntax" "a numeric argument that is empty, or has blanks or a plus sign"
        MultiByteCharacters "multi-byte-characters" "locale.characters" "a multi-byte character in a string that is measured or cut"
        DiversionsAtEnd "diversions-at-end" "divert.at-end" "text that is still diverted when the input ends"
        WrappedTextRead "wrapped-text-read" "m4wrap.at-end" "the reading of wrapped text when the input ends"
        WrappedTextDiverted "wrapped-text-diverted" "m4wrap.diversion" "wrapped text that is read while output is diverted"
        TokenPastInclude "token-past-include" "include.boundary" "a token that runs past the end of an included file"
        SearchPath "search-path" "gnu.include.search-order" "a file that is found along the search path"
        TracedCall "traced-call" "traceon.format" "a call of a traced macro"
    }
    // The command line.
    (None) {
        FileOperand "file-operand" "operands.file" "a file operand"
        StandardInput "standard-input" "operands.none" "standard input, read for want of an operand"
        HyphenOperand "hyphen-operand" "operands.hyphen" "the operand -"
        SeveralOperands "several-operands" "operands.order" "several operands"
        UnreadableOperand "unreadable-operand" "operands.unreadable" "an operand that cannot be read"
        OptionAfterOperand "option-after-operand" "options.interspersed" "an option after an operand"
        GroupedOptions "grouped-options" "options.grouped" "several options behind one hyphen"
        JoinedOptionValue "joined-option-value" "options.attached" "an option with its argument in the same word"
        SeparateOptionValue "separate-option-value" "options.attached" "an option with its argument in the next word"
        EndOfOptions "end-of-options" "options.end" "the -- that ends the options"
        LongOption "long-option" "gnu.options.long-prefix" "an option by its long name"
        UnknownOption "unknown-option" "options.unknown" "an option that m4 does not take, or that lacks its value"
        OptionDefine "option-define" "options.define" "the option -D"
        OptionDefineNull "option-define-null" "options.define-null" "the option -D without a value"
        OptionUndefine "option-undefine" "options.undefine" "the option -U"
        OptionOrder "option-order" "options.order" "several -D or -U options for one name"
        OptionSyncLines "option-sync-lines" "sync.lines" "the option -s"
        OptionArgLength "option-arg-length" "gnu.debug.length" "the option -l"
        OptionDebug "option-debug" "gnu.debug.option" "the option -d"
        OptionDebugFile "option-debug-file" "gnu.debug.file-option" "the option --debugfile"
        OptionErrorOutput "option-error-output" "gnu.debug.file-option-aliases" "the option -o"
        OptionDiversions "option-diversions" "gnu.options.diversions" "the option -N"
        OptionFatalWarnings "option-fatal-warnings" "gnu.diagnostics.fatal-once" "the option -E"
        OptionFreeze "option-freeze" "gnu.frozen.freeze" "the option -F"
        OptionGnu "option-gnu" "gnu.traditional.gnu" "the option -g"
        OptionHashSize "option-hash-size" "gnu.options.hash-size" "the option -H"
        OptionHelp "option-help" "gnu.options.help" "the option --help"
        OptionInclude "option-include" "gnu.include.option" "the option -I"
        OptionInteractive "option-interactive" "gnu.options.interactive" "the option -i"
        OptionInteractiveAlias "option-interactive-alias" "gnu.options.interactive-alias" "the option -e"
        OptionNestingLimit "option-nesting-limit" "gnu.options.nesting-limit" "the option -L"
        OptionPrefix "option-prefix" "gnu.options.prefix" "the option -P"
        OptionQuiet "option-quiet" "gnu.diagnostics.quiet" "the option -Q"
        OptionReload "option-reload" "gnu.frozen.reload" "the option -R"
        OptionSizes "option-sizes" "gnu.options.system-v-sizes" "the options -B, -S and -T"
        OptionTrace "option-trace" "gnu.trace.option" "the option -t"
        OptionTraditional "option-traditional" "gnu.traditional.builtins" "the option -G"
        OptionVersion "option-version" "gnu.options.version" "the option --version"
        OptionWarnSequence "option-warn-sequence" "gnu.diagnostics.sequence" "the option --warn-macro-sequence"
        OptionWordRegexp "option-word-regexp" "gnu.syntax.word-regexp" "the option -W"
    }
    // Regular expressions.
    (None) {
        PatternAnchor "pattern-anchor" "gnu.regexp.anchors" "an anchor in a regular expression"
        PatternWordEdge "pattern-word-edge" "gnu.regexp.words" "a word boundary in a regular expression"
        PatternBackReference "pattern-back-reference" "gnu.regexp.back-references" "a back-reference in a regular expression"
        PatternGroup "pattern-group" "gnu.regexp.syntax" "a group in a regular expression"
        PatternSet "pattern-set" "gnu.regexp.syntax" "a set of characters in a regular expression"
        PatternChoice "pattern-choice" "gnu.regexp.longest" "a repetition or an alternative in a regular expression"
        PatternInvalid "pattern-invalid" "gnu.regexp.invalid" "a malformed regular expression"
        ReplacementMatch "replacement-match" "gnu.regexp.escapes" "the whole match in a replacement"
        ReplacementGroup "replacement-group" "gnu.regexp.escapes" "a group in a replacement"
        ReplacementEscape "replacement-escape" "gnu.regexp.escapes" "an escaped character in a replacement"
    }
    (Some("__file__")) {
        File "file" "gnu.location.file" "__file__"
    }
    (Some("__line__")) {
        Line "line" "gnu.location.line" "__line__"
    }
    (Some("__program__")) {
        Program "program" "gnu.location.program" "__program__"
    }
    (Some("builtin")) {
        Builtin "builtin" "gnu.indirect.builtin" "builtin with the name of a builtin"
        BuiltinUnknown "builtin-unknown" "gnu.indirect.builtin-unknown" "builtin with a name that no builtin has"
    }
    (Some("changecom")) {
        ChangecomDisable "changecom-disable" "changecom.disable" "changecom with no arguments"
        ChangecomOne "changecom-one" "changecom.one" "changecom with one argument"
        ChangecomTwo "changecom-two" "changecom.two" "changecom with two arguments"
    }
    (Some("changequote")) {
        ChangequoteReset "changequote-reset" "changequote.reset" "changequote with no arguments"
        ChangequoteOne "changequote-one" "changequote.odd-strings" "changequote with one argument"
        ChangequoteTwo "changequote-two" "changequote.two" "changequote with two arguments"
    }
    (Some("changeword")) {
        Changeword "changeword" "gnu.syntax.changeword" "changeword"
    }
    (Some("debugfile")) {
        Debugfile "debugfile" "gnu.debug.debugfile" "debugfile with the name of a file"
        DebugfileDefault "debugfile-default" "gnu.debug.debugfile-default" "debugfile with no name"
    }
    (Some("debugmode")) {
        Debugmode "debugmode" "gnu.debug.debugmode" "debugmode with flags"
        DebugmodeDefault "debugmode-default" "gnu.debug.debugmode-default" "debugmode with no flags"
    }
    (Some("decr")) {
        Decr "decr" "decr.value" "decr"
        DecrNonNumeric "decr-non-numeric" "decr.non-numeric" "decr of something that is no number"
    }
    (Some("define")) {
        Define "define" "define.text" "define"
        DefineAgain "define-again" "define.text" "define of a name that is defined already"
        DefineOverStack "define-over-stack" "define.stack" "define of a name that has several definitions"
    }
    (Some("defn")) {
        Defn "defn" "defn.quoted" "defn of a macro"
        DefnUndefined "defn-undefined" "defn.quoted" "defn of an undefined name"
        DefnBuiltin "defn-builtin" "defn.builtin" "defn of a builtin"
        DefnSeveral "defn-several" "defn.several" "defn with several arguments"
    }
    (Some("divert")) {
        DivertBuffer "divert-buffer" "divert.buffers" "divert to a buffer from 1 to 9"
        DivertResume "divert-resume" "divert.resume" "divert back to standard output"
        DivertDiscard "divert-discard" "divert.discard" "divert to a negative number"
        DivertHigh "divert-high" "divert.above-nine" "divert to a number above 9"
        DivertNonNumeric "divert-non-numeric" "divert.non-numeric" "divert to something that is no number"
    }
    (Some("divnum")) {
        Divnum "divnum" "divnum.value" "divnum"
    }
    (Some("dnl")) {
        Dnl "dnl" "dnl.discard" "dnl"
        DnlAtEnd "dnl-at-end" "gnu.syntax.dnl-end-of-file" "dnl with no newline after it"
    }
    (Some("dumpdef")) {
        DumpdefNamed "dumpdef-named" "dumpdef.named" "dumpdef with names"
        DumpdefAll "dumpdef-all" "dumpdef.all" "dumpdef with no arguments"
        DumpdefUndefined "dumpdef-undefined" "dumpdef.layout" "dumpdef of an undefined name"
    }
    (Some("errprint")) {
        Errprint "errprint" "errprint.writes" "errprint"
        ErrprintSeveral "errprint-several" "errprint.layout" "errprint with several arguments"
    }
    (Some("esyscmd")) {
        Esyscmd "esyscmd" "gnu.shell.esyscmd" "esyscmd"
    }
    (Some("eval")) {
        Eval "eval" "eval.expression" "eval"
        EvalOctal "eval-octal" "eval.octal" "an octal number in eval"
        EvalHexadecimal "eval-hexadecimal" "eval.hexadecimal" "a hexadecimal number in eval"
        EvalBinary "eval-binary" "gnu.eval.literals" "a binary number in eval"
        EvalRadixNumber "eval-radix-number" "gnu.eval.radix-literals" "a number with its own radix in eval"
        EvalLarge "eval-large" "eval.precision" "a value beyond 16 bits in eval"
        EvalLeast "eval-least" "eval.precision" "the most negative 32-bit value in eval"
        EvalOverflow "eval-overflow" "eval.overflow" "overflow in eval"
        EvalParentheses "eval-parentheses" "eval.parentheses" "parentheses in eval"
        EvalSpace "eval-space" "eval.expression" "white space in eval"
        EvalPlus "eval-plus" "eval.unary" "unary + in eval"
        EvalNegate "eval-negate" "eval.unary" "unary - in eval"
        EvalComplement "eval-complement" "eval.unary" "the operator ~ in eval"
        EvalNot "eval-not" "eval.unary" "the operator ! in eval"
        EvalPower "eval-power" "gnu.eval.power" "the operator ** in eval"
        EvalMultiply "eval-multiply" "eval.multiplicative" "the operator * in eval"
        EvalDivide "eval-divide" "eval.multiplicative" "the operator / in eval"
        EvalRemainder "eval-remainder" "eval.multiplicative" "the operator % in eval"
        EvalNegativeDivision "eval-negative-division" "eval.multiplicative" "/ or % with a negative operand in eval"
        EvalAdd "eval-add" "eval.additive" "the operator + in eval"
        EvalSubtract "eval-subtract" "eval.additive" "the operator - in eval"
        EvalShiftLeft "eval-shift-left" "eval.shift" "the operator << in eval"
        EvalShiftRight "eval-shift-right" "eval.shift" "the operator >> in eval"
        EvalShiftNegative "eval-shift-negative" "eval.shift-negative" "a shift of a negative number in eval"
        EvalShiftRange "eval-shift-range" "eval.shift-range" "a shift by a count outside 0 to 31 in eval"
        EvalLess "eval-less" "eval.relational" "the operator < in eval"
        EvalAtMost "eval-at-most" "eval.relational" "the operator <= in eval"
        EvalGreater "eval-greater" "eval.relational" "the operator > in eval"
        EvalAtLeast "eval-at-least" "eval.relational" "the operator >= in eval"
        EvalEqual "eval-equal" "eval.equality" "the operator == in eval"
        EvalUnequal "eval-unequal" "eval.equality" "the operator != in eval"
        EvalBitAnd "eval-bit-and" "eval.bitwise" "the operator & in eval"
        EvalBitXor "eval-bit-xor" "eval.bitwise" "the operator ^ in eval"
        EvalBitOr "eval-bit-or" "eval.bitwise" "the operator | in eval"
        EvalAnd "eval-and" "eval.logical" "the operator && in eval"
        EvalOr "eval-or" "eval.logical" "the operator || in eval"
        EvalShortCircuit "eval-short-circuit" "eval.short-circuit" "an error on the side of && or || that eval skips"
        EvalPrecedence "eval-precedence" "eval.precedence" "operators of different precedence in eval"
        EvalAssociativity "eval-associativity" "eval.associativity" "a chain of operators of one precedence in eval"
        EvalAssignment "eval-assignment" "eval.assignment" "=, or another operator that assigns, in eval"
        EvalDivisionByZero "eval-division-by-zero" "eval.division-by-zero" "division by zero in eval"
        EvalMalformed "eval-malformed" "eval.malformed" "eval of something that is no expression"
        EvalEmpty "eval-empty" "eval.extensions" "eval of nothing"
        EvalRadix "eval-radix" "eval.radix" "the radix argument of eval"
        EvalDefaultRadix "eval-default-radix" "eval.default-radix" "an empty radix in eval"
        EvalRadixRange "eval-radix-range" "eval.radix-range" "a radix outside 2 to 36 in eval"
        EvalHighDigits "eval-high-digits" "eval.digits-above-nine" "a digit above 9 in the result of eval"
        EvalWidth "eval-width" "eval.width" "the width argument of eval"
        EvalNegativeWidth "eval-negative-width" "eval.negative-width" "a negative width in eval"
        EvalNegativeResult "eval-negative-result" "eval.expression" "a negative result of eval"
        EvalNonNumeric "eval-non-numeric" "eval.non-numeric" "a radix or width of eval that is no number"
    }
    (Some("format")) {
        Format "format" "gnu.format.text" "format"
        FormatString "format-string" "gnu.format.strings" "%s, %c or %% in format"
        FormatInteger "format-integer" "gnu.format.integers" "an integer conversion in format"
        FormatFloat "format-float" "gnu.format.floats" "a floating-point conversion in format"
        FormatWidth "format-width" "gnu.format.width" "a width or a precision in format"
        FormatFlag "format-flag" "gnu.format.flags" "a flag in format"
        FormatModifier "format-modifier" "gnu.format.modifiers" "h or l in format"
        FormatUnrecognized "format-unrecognized" "gnu.format.unrecognized" "an unknown conversion in format"
    }
    (Some("ifdef")) {
        IfdefDefined "ifdef-defined" "ifdef.defined" "ifdef of a defined name"
        IfdefUndefined "ifdef-undefined" "ifdef.undefined" "ifdef of an undefined name"
    }
    (Some("ifelse")) {
        IfelseEqual "ifelse-equal" "ifelse.equal" "ifelse with equal strings"
        IfelseNoDefault "ifelse-no-default" "ifelse.three" "ifelse with different strings and no default"
        IfelseDefault "ifelse-default" "ifelse.four-or-five" "ifelse with different strings and a default"
        IfelseSpare "ifelse-spare" "ifelse.four-or-five" "ifelse with an argument to spare after the default"
        IfelseChain "ifelse-chain" "ifelse.chain" "ifelse with several comparisons"
        IfelseTooFew "ifelse-too-few" "ifelse.too-few" "ifelse with fewer than three arguments"
    }
    (Some("include")) {
        Include "include" "include.contents" "include"
        IncludeUnreadable "include-unreadable" "include.unreadable" "include of a file that cannot be read"
    }
    (Some("incr")) {
        Incr "incr" "incr.value" "incr"
        IncrNonNumeric "incr-non-numeric" "incr.non-numeric" "incr of something that is no number"
    }
    (Some("index")) {
        IndexFound "index-found" "index.position" "index of a string that occurs"
        IndexAbsent "index-absent" "index.absent" "index of a string that does not occur"
        IndexEmpty "index-empty" "index.position" "index of the empty string"
    }
    (Some("indir")) {
        Indir "indir" "gnu.indirect.indir" "indir of a macro"
        IndirUndefined "indir-undefined" "gnu.indirect.indir-undefined" "indir of an undefined name"
    }
    (Some("len")) {
        Len "len" "len.length" "len"
        LenEmpty "len-empty" "len.length" "len of the empty string"
    }
    (Some("m4exit")) {
        M4exit "m4exit" "m4exit.exits" "m4exit"
        M4exitStatus "m4exit-status" "m4exit.status" "m4exit with a status"
        M4exitDefault "m4exit-default" "m4exit.default" "m4exit with no argument"
        M4exitRange "m4exit-range" "m4exit.range" "m4exit with a status outside 0 to 255"
        M4exitNonNumeric "m4exit-non-numeric" "m4exit.non-numeric" "m4exit with a status that is no number"
        M4exitAfterError "m4exit-after-error" "m4exit.after-error" "m4exit with 0 after an error"
        M4exitDiversions "m4exit-diversions" "m4exit.diversions" "m4exit while text is diverted"
    }
    (Some("m4wrap")) {
        M4wrap "m4wrap" "m4wrap.at-end" "m4wrap"
        M4wrapArguments "m4wrap-arguments" "m4wrap.first-argument" "m4wrap with several arguments"
        M4wrapOrder "m4wrap-order" "m4wrap.order" "several calls of m4wrap"
    }
    (Some("maketemp")) {
        Maketemp "maketemp" "gnu.shell.maketemp" "maketemp as another name for mkstemp"
        MaketempTraditional "maketemp-traditional" "gnu.traditional.maketemp" "maketemp with the process id"
    }
    (Some("mkstemp")) {
        Mkstemp "mkstemp" "mkstemp.name" "mkstemp"
        MkstempTemplate "mkstemp-template" "mkstemp.template" "mkstemp with a template that does not end in six X"
        MkstempFailure "mkstemp-failure" "mkstemp.failure" "mkstemp when no file can be made"
    }
    (Some("paste")) {
        Paste "paste" "names.predefined" "paste"
    }
    (Some("patsubst")) {
        Patsubst "patsubst" "gnu.regexp.patsubst" "patsubst"
        PatsubstDelete "patsubst-delete" "gnu.regexp.patsubst-deletes" "patsubst with no replacement"
        PatsubstSeveral "patsubst-several" "gnu.regexp.patsubst" "several matches in patsubst"
        PatsubstEmptyMatch "patsubst-empty-match" "gnu.regexp.patsubst-empty-match" "an empty match in patsubst"
    }
    (Some("popdef")) {
        PopdefRestore "popdef-restore" "popdef.restore" "popdef of a name with an earlier definition"
        PopdefLast "popdef-last" "popdef.last" "popdef of a name with no earlier definition"
        PopdefSeveral "popdef-several" "popdef.several" "popdef with several arguments"
    }
    (Some("pushdef")) {
        Pushdef "pushdef" "pushdef.defines" "pushdef"
        PushdefPreserve "pushdef-preserve" "pushdef.preserves" "pushdef of a name that is defined already"
    }
    (Some("regexp")) {
        RegexpIndex "regexp-index" "gnu.regexp.index" "regexp with no replacement"
        RegexpReplacement "regexp-replacement" "gnu.regexp.replacement" "regexp with a replacement"
        RegexpNoMatch "regexp-no-match" "gnu.regexp.index" "regexp with no match"
    }
    (Some("shift")) {
        Shift "shift" "shift.rest" "shift"
        ShiftQuoted "shift-quoted" "shift.quoted" "shift with arguments left to give"
        ShiftSeveral "shift-several" "shift.rest" "shift with several arguments left to give"
    }
    (Some("sinclude")) {
        Sinclude "sinclude" "sinclude.contents" "sinclude of a file that can be read"
        SincludeUnreadable "sinclude-unreadable" "sinclude.inaccessible" "sinclude of a file that cannot be read"
    }
    (Some("spaste")) {
        Spaste "spaste" "names.predefined" "spaste"
    }
    (Some("substr")) {
        Substr "substr" "substr.start" "substr"
        SubstrCount "substr-count" "substr.count" "substr with a count"
        SubstrBeyond "substr-beyond" "substr.beyond" "substr with a start beyond the end"
        SubstrLongCount "substr-long-count" "substr.count" "substr with a count that reaches beyond the end"
        SubstrNegative "substr-negative" "substr.negative" "substr with a negative position or count"
        SubstrNonNumeric "substr-non-numeric" "substr.non-numeric" "substr with a position or count that is no number"
    }
    (Some("syscmd")) {
        Syscmd "syscmd" "syscmd.runs" "syscmd"
    }
    (Some("sysval")) {
        Sysval "sysval" "sysval.status" "sysval"
        SysvalFailure "sysval-failure" "sysval.status" "sysval after a command that failed"
    }
    (Some("traceoff")) {
        TraceoffNamed "traceoff-named" "traceoff.named" "traceoff with names"
        TraceoffAll "traceoff-all" "traceoff.all" "traceoff with no arguments"
    }
    (Some("traceon")) {
        TraceonNamed "traceon-named" "traceon.named" "traceon with names"
        TraceonAll "traceon-all" "traceon.all" "traceon with no arguments"
    }
    (Some("translit")) {
        Translit "translit" "translit.replace" "translit"
        TranslitReplace "translit-replace" "translit.replace" "a character that translit replaces"
        TranslitDelete "translit-delete" "translit.delete" "a character that translit deletes"
        TranslitHyphen "translit-hyphen" "translit.hyphen" "a hyphen at either end of a list in translit"
        TranslitRange "translit-range" "translit.range" "a range in translit"
        TranslitRepeated "translit-repeated" "translit.repeated" "a character that is listed twice in translit"
    }
    (Some("undefine")) {
        Undefine "undefine" "undefine.removes" "undefine"
        UndefineStack "undefine-stack" "undefine.stack" "undefine of a name that has several definitions"
        UndefineSeveral "undefine-several" "undefine.several" "undefine with several arguments"
    }
    (Some("undivert")) {
        UndivertNamed "undivert-named" "undivert.named" "undivert with a number"
        UndivertSeveral "undivert-several" "undivert.named" "undivert with several arguments"
        UndivertAll "undivert-all" "undivert.all" "undivert with no arguments"
        UndivertEmpties "undivert-empties" "undivert.empties" "undivert of a buffer that holds text"
        UndivertIntoBuffer "undivert-into-buffer" "undivert.into-buffer" "undivert into another buffer"
        UndivertDiscard "undivert-discard" "gnu.divert.discard" "undivert while output is discarded"
        UndivertNoOtherBuffer "undivert-no-other-buffer" "undivert.no-other-buffer" "undivert of the current buffer, or of a number outside 1 to 9"
        UndivertNonNumeric "undivert-non-numeric" "undivert.non-numeric" "undivert of something that is no number"
    }
    (Some("unix")) {
        Unix "unix" "names.predefined" "unix"
    }

    // Users may cast a rule to its number, so new ones go at the end.
    (None) {
        TenthArgument "tenth-argument" "arguments.past-nine" "a call with more than nine arguments"
    }
}

#[test]
fn released_rules_keep_their_numbers() {
    assert_eq!(Rule::Unix as usize, 293);
}
