//! What a finding is put down to.
//!
//! A reduced program has only the traits that its mismatch needs, so the most telling of them names the
//! cause. This is a label for grouping and for finding the bug. No class depends on it.

use std::fmt;

use m4check_cases::Standard;
use m4ref::Hazard;

use crate::fingerprint::Setting;
use crate::oracle::Trait::{self, *};
use crate::oracle::Traits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Blame {
    Quirk(Setting),
    Hazard(Hazard),
    /// The id of a clause or, where no one clause stands out, the name of a builtin or a topic.
    Clause(&'static str),
}

/// Traits, and the cause under POSIX and under the GNU manual. The first row that fits decides.
#[rustfmt::skip]
const RULES: &[(&[Trait], &str, &str)] = &[
    (&[OmittedText], "arguments.omitted", "gnu.calls.missing-arguments"),
    (&[CopiedBuiltin], "defn.builtin", "gnu.defn.builtin"),
    (&[Joined], "expansion.join", "gnu.calls.joined"),
    (&[Unscanned], "expansion.rescan", "gnu.calls.rescan"),
    (&[HighByte, Variable], "locale", "gnu.syntax.bytes"),
    (&[HighByte], "text.eight-bit", "gnu.syntax.eight-bit"),
    (&[Flag(b's')], "sync.lines", "synclines"),
    (&[Flag(b'U')], "options.undefine", "gnu.options.undefine"),
    (&[Flag(b'D')], "options.define", "gnu.options.define"),
    (&[Builtin("format")], "format", "format"),
    (&[Builtin("patsubst")], "patsubst", "patsubst"),
    (&[Builtin("regexp")], "regexp", "regexp"),
    (&[Builtin("debugfile")], "debugfile", "debugfile"),
    (&[Builtin("debugmode")], "debugmode", "debugmode"),
    (&[Builtin("indir")], "indir", "indir"),
    (&[Builtin("builtin")], "builtin", "builtin"),
    (&[Builtin("__line__")], "__line__", "gnu.location.line"),
    (&[Builtin("__file__")], "__file__", "gnu.location.file"),
    (&[Builtin("traceon")], "traceon", "traceon"),
    (&[Builtin("dumpdef")], "dumpdef", "dumpdef"),
    (&[LeastNumber], "builtins.decimal-results", "gnu.eval.operators"),
    (&[Error, Arguments("eval", 2)], "eval.non-numeric", "gnu.eval.bad-format"),
    (&[Error, Builtin("eval")], "eval.malformed", "gnu.eval.malformed"),
    (&[Error, Builtin("substr")], "substr.non-numeric", "substr"),
    (&[Error, Builtin("incr")], "incr.non-numeric", "gnu.eval.incr-bad-number"),
    (&[Error, Builtin("decr")], "incr.non-numeric", "gnu.eval.incr-bad-number"),
    (&[Error, Builtin("divert")], "divert.non-numeric", "gnu.divert.bad-number"),
    (&[Error, Builtin("m4exit")], "m4exit", "m4exit"),
    (&[Error, Builtin("include")], "include.unreadable", "gnu.include.failure"),
    (&[Arguments("eval", 3)], "eval.width", "gnu.eval.width"),
    (&[Arguments("eval", 2)], "eval.radix", "gnu.eval.radix"),
    (&[Operator("0x")], "eval.hexadecimal", "gnu.eval.literals"),
    (&[Operator("0X")], "eval.hexadecimal", "gnu.eval.literals"),
    (&[Builtin("eval"), LeadingZero], "eval.octal", "gnu.eval.literals"),
    (&[Builtin("eval")], "eval.expression", "gnu.eval.operators"),
    (&[LeadingZero], "builtins.decimal-arguments", "gnu.diagnostics.decimal-numbers"),
    (&[Builtin("m4exit")], "m4exit", "m4exit"),
    (&[Builtin("m4wrap")], "m4wrap", "m4wrap"),
    (&[Builtin("translit")], "translit", "translit"),
    (&[Builtin("substr")], "substr", "substr"),
    (&[Builtin("index")], "index", "index"),
    (&[Builtin("decr")], "decr.value", "gnu.eval.incr"),
    (&[Builtin("incr")], "incr.value", "gnu.eval.incr"),
    (&[Builtin("undivert")], "undivert", "undivert"),
    (&[Builtin("divnum"), Builtin("divert")], "divnum.value", "gnu.divert.divnum"),
    (&[Builtin("divert")], "divert", "divert"),
    (&[Builtin("defn")], "defn", "defn"),
    (&[Builtin("shift")], "shift", "shift"),
    (&[Builtin("popdef")], "popdef", "popdef"),
    (&[Builtin("undefine")], "undefine", "undefine"),
    (&[Builtin("pushdef")], "pushdef", "pushdef"),
    (&[Builtin("sinclude")], "sinclude", "sinclude"),
    (&[Builtin("include")], "include", "include"),
    (&[Builtin("changecom")], "changecom", "changecom"),
    (&[Builtin("changequote")], "changequote", "changequote"),
    (&[Builtin("dnl")], "dnl.discard", "gnu.syntax.dnl"),
    (&[Builtin("errprint")], "errprint.writes", "gnu.diagnostics.errprint"),
    (&[Dollar(b'#'), Builtin("define")], "parameters.count", "gnu.define.count"),
    (&[Comment], "comments", "gnu.syntax.comment"),
    (&[LeadingSpace], "arguments.leading-space", "gnu.calls.leading-whitespace"),
    (&[Dollar(b'@')], "parameters.at", "gnu.define.at"),
    (&[Dollar(b'*')], "parameters.star", "gnu.define.star"),
    (&[Dollar(b'0')], "parameters.name", "gnu.define.own-name"),
    (&[Dollar(b'?')], "parameters", "gnu.define.lone-dollar"),
    (&[Operand], "operands", "gnu.options.operands"),
    (&[Builtin("ifdef")], "ifdef", "ifdef"),
    (&[Builtin("ifelse")], "ifelse", "ifelse"),
    (&[Builtin("divnum")], "divnum.value", "gnu.divert.divnum"),
    (&[Builtin("len")], "len.length", "gnu.text.len"),
    (&[Dollar(b'1')], "parameters.positional", "gnu.define.parameters"),
    (&[Builtin("define")], "expansion", "expansion"),
    (&[ControlByte], "text.copied", "gnu.syntax.bytes"),
];

impl Blame {
    /// The cause of a mismatch that no quirk or hazard explains.
    pub fn of(standard: Standard, traits: &Traits) -> Self {
        let fits = |(needed, ..): &&(&[Trait], _, _)| needed.iter().all(|&one| traits.has(one));
        Self::Clause(match (RULES.iter().find(fits), standard) {
            (Some((_, posix, _)), Standard::Posix) => posix,
            (Some((_, _, gnu)), Standard::Gnu) => gnu,
            (None, _) if traits.iter().any(|one| matches!(one, Flag(_))) => "options",
            (None, _) => traits
                .iter()
                .find_map(|one| {
                    if let Builtin(name) = one {
                        Some(name)
                    } else {
                        None
                    }
                })
                .unwrap_or("scanning"),
        })
    }

    /// The id of the clause of `standard` to cite, which may name none.
    pub fn clause(self, standard: Standard) -> Option<&'static str> {
        match (self, standard) {
            (Self::Clause(id), _) => Some(id),
            (Self::Quirk(setting), Standard::Posix) => Some(setting.quirk.clause),
            (Self::Hazard(hazard), Standard::Posix) => Some(hazard.clause()),
            (_, Standard::Gnu) => None,
        }
    }
}

impl fmt::Display for Blame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Quirk(setting) => setting.fmt(f),
            Self::Hazard(hazard) => hazard.fmt(f),
            Self::Clause(id) => f.write_str(id),
        }
    }
}

#[cfg(test)]
mod tests {
    use m4check_cases::embedded;

    use super::*;

    #[test]
    fn every_clause_that_a_rule_cites_exists() {
        let catalogues = [Standard::Posix, Standard::Gnu].map(|it| embedded::clauses(it).unwrap());
        for &(_, posix, gnu) in RULES {
            for (id, catalogue) in [posix, gnu].into_iter().zip(&catalogues) {
                assert!(
                    !id.contains('.') || catalogue.iter().any(|clause| clause.id == id),
                    "{id}"
                );
            }
        }
    }
}
