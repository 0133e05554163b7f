//! The ids that findings had in the first release, which its baselines hold.
//!
//! A finding of a quirk or a hazard has kept its id. Any other was named after a builtin, a topic or a
//! clause that its input touched, and a baseline's entry matches every finding that could have had it.

use m4ref::Rule;

use super::FindingRecord;

/// Names that do not start with the builtin, or are not the clause or topic, that they stood for. Each is
/// followed by the builtins, rules, clauses or topics of which the input had to touch one.
const RENAMED: &str = "
    builtins.decimal-results eval-least; incr.non-numeric incr-non-numeric decr-non-numeric;
    locale eight-bit-text; options.define option-define option-define-null; text.copied control-character;
    synclines sync.lines; gnu.calls.joined expansion.join; gnu.calls.leading-whitespace arguments.leading-space;
    arguments.omitted define-no-text; gnu.calls.missing-arguments define-no-text; gnu.calls.rescan expansion.rescan;
    gnu.define.at parameters.at; gnu.define.count parameters.count; gnu.define.lone-dollar lone-dollar brace-parameter;
    gnu.define.own-name parameters.name; gnu.define.parameters parameters; gnu.define.star parameters.star;
    gnu.defn.builtin defn.builtin; gnu.diagnostics.decimal-numbers leading-zero; gnu.diagnostics.errprint errprint;
    gnu.divert.bad-number divert; gnu.divert.divnum divnum; gnu.eval.bad-format eval; gnu.eval.incr incr decr;
    gnu.eval.incr-bad-number incr decr; gnu.eval.literals eval.octal eval.hexadecimal; gnu.eval.malformed eval;
    gnu.eval.operators eval; gnu.eval.radix eval.radix eval.default-radix eval.radix-range; gnu.eval.width eval.width;
    gnu.include.failure include; gnu.options.define option-define option-define-null;
    gnu.options.operands file-operand hyphen-operand; gnu.options.undefine options.undefine;
    gnu.syntax.bytes control-character eight-bit-text; gnu.syntax.comment comments; gnu.syntax.dnl dnl;
    gnu.syntax.eight-bit eight-bit-text; gnu.text.len len; expansion define; operands file-operand hyphen-operand";

/// These named a finding only if its input called no other builtin.
const LAST_RESORTS: [&str; 5] = ["define", "divnum", "ifdef", "ifelse", "len"];

impl FindingRecord {
    /// Itself, and then itself as earlier releases wrote it.
    pub(super) fn forms(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(&self.former)
    }

    /// Whether the first release could have given it the id `id`.
    pub fn had_id(&self, id: &str) -> bool {
        let Some(name) = id.strip_prefix(&format!("{}-", self.class)) else {
            return id == self.id;
        };
        if id == self.id || name == self.cause || self.rules.is_empty() {
            return id == self.id || name == self.cause;
        }
        let rules = || self.rules.iter().filter_map(|id| Rule::named(id));
        let builtins = || rules().filter_map(Rule::builtin);
        let touches = |word: &str| {
            let is_topic = |id: &str| id.trim_start_matches("gnu.").split('.').next() == Some(word);
            self.rules.iter().any(|it| it == word)
                || rules().any(|it| {
                    it.clause() == word || (it.builtin().is_none() && is_topic(it.clause()))
                })
        };
        let mut rows = RENAMED.split(';').map(str::split_whitespace);
        let row = rows.find_map(|mut row| (row.next() == Some(name)).then_some(row));
        let words = row.map_or(vec![name], Vec::from_iter);
        let is_last_resort = LAST_RESORTS
            .iter()
            .any(|it| words[0].split('.').next() == Some(it));
        (name == "scanning" && builtins().next().is_none())
            || (words.into_iter().any(touches)
                && (!is_last_resort || builtins().all(|it| LAST_RESORTS.contains(&it))))
    }
}

#[cfg(test)]
mod tests {
    use m4check_cases::Invocation;
    use m4ref::Dialect;

    use super::*;
    use crate::report::Class;
    use crate::run::reference;

    fn finding(input: &str) -> FindingRecord {
        FindingRecord {
            class: Class::Violation,
            rules: reference::run(Dialect::gnu(), &Invocation::of(input)).rule_ids(),
            ..FindingRecord::default()
        }
    }

    #[test]
    fn an_id_of_the_first_release_matches_the_input_that_it_was_given_for() {
        for (name, input) in [
            ("arguments.omitted", "define(a)a\n"),
            ("builtins.decimal-arguments", "decr(010)\n"),
            ("changecom", "changecom(->)-\n"),
            ("comments", "#\n"),
            ("defn.builtin", "pushdef(a,defn(`len'))a()\n"),
            ("dnl.discard", "dnl`\n\n"),
            ("eval.width", "eval(1,2,1)\n"),
            ("expansion", "define(a,)define(b,`a ')b\n"),
            ("expansion.join", "define(a,b)a()a\n"),
            ("gnu.eval.operators", "eval(0&&0%0+1)\n"),
            ("ifdef", "ifdef()\n"),
            ("parameters.positional", "define(a,$1)a(`b')\n"),
            ("scanning", "(\n"),
            ("substr.non-numeric", "substr(,a)\n"),
            ("text.copied", "\x01\n"),
        ] {
            assert!(
                finding(input).had_id(&format!("violation-{name}")),
                "{name}"
            );
        }
    }

    #[test]
    fn it_matches_no_finding_of_another_class_or_builtin() {
        let found = finding("define(a,`len(b)')index(a,c)\n");
        assert!(found.had_id("violation-index"));
        for id in [
            "crash-index",
            "violation-substr",
            "violation-expansion",
            "violation-len.length",
            "violation-scanning",
            "violation-text.copied",
        ] {
            assert!(!found.had_id(id), "{id}");
        }
    }
}
