//! Checks the macros that nothing called and the branches that were not taken, without guessing.
//!
//! Their text is read as it is written. A quoted string counts as code only where it is sure to be read
//! again: as the text of a definition, or as a branch. A call is judged only by its literal arguments.

use std::collections::HashSet;

use bstr::ByteSlice;
use m4ref::{Hazard, Step, TrackedCall};

use super::mistakes::{extra_argument, glued_dnl};
use super::portability::{
    Condition, Guards, IsolatedCall, Notice, first_hyphen, is_guard, rule_of, spell_out_ranges,
};
use super::scene::Scene;
use super::syntax::Quotes;
use super::{Rule, Span, System, Warning, syntax};

/// How deep in quoted strings code is followed.
const DEPTH: usize = 32;

/// Text that any range of `translit` changes.
const ALPHABET: &[u8] = b"BCD bcd 123 +,-./";

/// The rules that hold whatever the parameters in a call of `eval` stand for.
const ABOUT_OPERATORS: [&str; 7] = [
    "eval-chains",
    "eval-equality",
    "eval-equals",
    "eval-extension",
    "eval-negation",
    "eval-unary",
    "eval-xor",
];

/// Text that is to be expanded some day.
#[derive(Clone)]
struct Code {
    span: Span,
    quotes: Quotes,
    comment: Vec<u8>,
    conditions: Vec<Condition>,
    is_definition: bool,
}

#[derive(Default)]
pub(super) struct Unreached {
    code: Vec<Code>,
    /// Where the texts in `code` are written, so that none is collected twice.
    collected: HashSet<Span>,
    /// Where the names are written that the run has read, or that this scan has already checked.
    read: HashSet<Span>,
    /// The names that the program defined.
    defined: HashSet<Vec<u8>>,
    notices: Vec<Notice>,
    mistakes: Vec<Warning>,
}

impl Unreached {
    pub fn step(&mut self, step: &Step<'_>, scene: Scene<'_>, guards: &Guards) {
        match step {
            Step::Name { text, .. } => self.read.extend(scene.users_byte(text.origin(0))),
            Step::Define { name, .. } if !self.defined.contains(name.bytes()) => {
                self.defined.insert(name.bytes().into());
            }
            Step::Call { call } if !call.is_abridged() => self.collect(*call, scene, guards),
            _ => {}
        }
    }

    fn collect(&mut self, call: TrackedCall<'_>, scene: Scene<'_>, guards: &Guards) {
        let Some(builtin) = call.builtin() else {
            return;
        };
        for nth in (1..=call.count()).filter(|&nth| is_code(builtin, nth, call.count())) {
            // A prefix on the builtins, or another name for them, would have to be guessed at.
            if call.name().bytes() == builtin.as_bytes()
                && let Some(span) = scene.users_text(call.argument(nth))
                && self.collected.insert(span.clone())
                && scene.files.world.program.names(&span.file.name)
            {
                self.code.push(Code {
                    conditions: guards.over(Some(&span), &[]),
                    span,
                    quotes: scene.quotes(),
                    comment: scene.context.comments()[0].into(),
                    is_definition: matches!(builtin, "define" | "pushdef"),
                });
            }
        }
    }

    pub fn finish(mut self, system: System) -> (Vec<Notice>, Vec<Warning>) {
        for code in std::mem::take(&mut self.code) {
            self.check(&code, system, 0);
        }
        (self.notices, self.mistakes)
    }

    fn check(&mut self, code: &Code, system: System, depth: usize) {
        if code.is_definition {
            self.parameters(code);
        }
        let (text, mut at) = (code.span.text(), 0);
        while let Some(rest) = text.get(at..).filter(|rest| !rest.is_empty()) {
            let name = code.span.part(at..at + syntax::name_length(rest));
            let is_comment = !code.comment.is_empty() && rest.starts_with(&code.comment);
            at += match name.text() {
                _ if is_comment => rest.find_byte(b'\n').unwrap_or(rest.len()),
                b"" => code.quotes.string_length(rest).unwrap_or(1),
                b"changequote" | b"changecom" => return,
                word => {
                    // A word straight after a parameter, as in `$1len`, is only the end of a longer name.
                    let is_glued = matches!(name.before(), [.., b'$', b'0'..=b'9']);
                    let is_new = !self.defined.contains(word) && self.read.insert(name.clone());
                    if is_new && !is_glued && depth < DEPTH {
                        self.call(&name, &rest[word.len()..], code, system, depth);
                    }
                    match word {
                        b"dnl" => rest.find_byte(b'\n').unwrap_or(rest.len()),
                        _ => word.len(),
                    }
                }
            };
        }
    }

    /// Parameters are replaced everywhere in a definition, quoted or not.
    fn parameters(&mut self, code: &Code) {
        for at in code.span.text().find_iter("$") {
            let dollar = code.span.part(at..at + 1);
            match dollar.after() {
                _ if dollar.line_before().trim_start().starts_with(b"dnl ") => {}
                [b'0'..=b'9', b'0'..=b'9', ..]
                    if let Some(rule) = Rule::named("parameter-digits") =>
                {
                    let warning = Warning::new(rule, Some(dollar.part(0..3)), b"");
                    self.notice(warning, code, None);
                }
                [b'1'..=b'9', b'd', b'n', b'l', b'\n', ..]
                    if !self.read.contains(&dollar.part(2..2)) =>
                {
                    let warning = glued_dnl::after_parameter(&dollar.part(0..5), &code.quotes);
                    self.mistake(warning);
                }
                _ => {}
            }
        }
    }

    /// `name` was never read, and `rest` follows it in `code`.
    fn call(&mut self, name: &Span, rest: &[u8], code: &Code, system: System, depth: usize) {
        let (Ok(builtin), Some(arguments)) = (name.text().to_str(), code.quotes.arguments(rest))
        else {
            return;
        };
        // A name that only some systems define is an extension, but for `mkstemp`, which POSIX requires.
        let is_extension = is_guard(name.text()) && builtin != "mkstemp";
        if !is_extension && !system.predefines(name.text()) {
            return;
        }
        let arguments = Vec::from_iter(arguments.into_iter().map(|at| name.at_end().part(at)));
        let inside = |it: &Span| Some(it.part(code.quotes.inside(it.text())?));
        let warning = |rule| Warning::new(rule, Some(name.clone()), name.text());
        if is_extension && system.predefines(name.text()) {
            self.notice(warning(Rule::Hazard(Hazard::ExtensionBuiltin)), code, None);
        }
        if let Some(warning) = extra_argument::as_written(name, &arguments) {
            self.mistake(warning);
        }
        for (rule, replay) in self.rules_triggered(builtin, &arguments, &code.quotes, system) {
            let warning = match rule {
                Rule::Hazard(Hazard::TranslitRange) => {
                    let range = arguments.iter().skip(1).find_map(|list| {
                        first_hyphen(list.text()).map(|at| list.part(at - 1..at + 2))
                    });
                    let warning = Warning::new(rule, range.or(Some(name.clone())), name.text());
                    spell_out_ranges(warning, &arguments, &code.quotes)
                }
                _ => warning(rule),
            };
            self.notice(warning, code, Some(replay));
        }
        let tested = inside(&arguments[0]).unwrap_or(arguments[0].clone());
        for (nth, argument) in (1..).zip(&arguments) {
            if let Some(span) = inside(argument).filter(|_| is_code(builtin, nth, arguments.len()))
            {
                let mut inner = Code {
                    span,
                    is_definition: false,
                    ..code.clone()
                };
                if builtin == "ifdef" && is_guard(tested.text()) {
                    inner.conditions.push(Condition {
                        name: tested.text().into(),
                        is_defined: nth == 2,
                    });
                }
                self.check(&inner, system, depth + 1);
            }
        }
    }

    /// The portability rules that a call triggers, whatever its parameters expand to. With each comes the call in a
    /// form that can be run on each system, if there is one.
    fn rules_triggered(
        &self,
        builtin: &str,
        arguments: &[Span],
        quotes: &Quotes,
        system: System,
    ) -> Vec<(Rule, IsolatedCall)> {
        let literals = Vec::from_iter(arguments.iter().map(|it| self.literal(it.text(), quotes)));
        let is_known = |text: &Option<Vec<u8>>| text.as_ref().is_some_and(|it| !it.contains(&b'$'));
        let all_known = literals.iter().all(is_known);
        let stand_in = |(nth, text): (usize, &Option<Vec<u8>>)| match (builtin, nth) {
            _ if is_known(text) => text.clone(),
            ("translit", 0) => Some(ALPHABET.into()),
            ("translit", _) => Some(Vec::new()),
            ("eval", 0) => Some(text.as_ref()?.replace("$#", "2").replace("$", "")),
            _ => None,
        };
        let stand_ins: Option<Vec<_>> = literals.iter().enumerate().map(stand_in).collect();
        let replay = stand_ins.and_then(|texts| match builtin {
            "divert" => IsolatedCall::any(builtin, texts.iter().map(Vec::as_slice)),
            "ifelse" => None,
            _ => IsolatedCall::call(builtin, texts.iter().map(Vec::as_slice)),
        });
        let Some(replay) = replay else {
            return Vec::new();
        };
        let is_sure = |rule: &Rule| match rule {
            Rule::Hazard(Hazard::TranslitRange) => true,
            _ if rule.is_about_extension() => false,
            _ => all_known || ABOUT_OPERATORS.contains(&rule.id()),
        };
        let rules = replay
            .events(system.dialect)
            .into_iter()
            .filter_map(rule_of);
        (rules.filter(is_sure).map(|rule| (rule, replay.clone()))).collect()
    }

    /// The text of an argument, with `$1` and the like left in, if no macro can change it: it is one quoted string, or
    /// its only names are single letters that the program does not define.
    fn literal(&self, argument: &[u8], quotes: &Quotes) -> Option<Vec<u8>> {
        let is_letter = |it: &[u8]| it.len() == 1 && !self.defined.contains(it);
        let has_no_macro = syntax::names(argument).all(|name| is_letter(&argument[name]));
        match quotes.inside(argument) {
            Some(inside) => Some(argument[inside].into()),
            None => (has_no_macro && !argument.contains_str(&quotes.open)).then(|| argument.into()),
        }
    }

    fn notice(&mut self, mut warning: Warning, code: &Code, replay: Option<IsolatedCall>) {
        warning.is_unreached = true;
        self.notices.push(Notice {
            warning,
            conditions: code.conditions.clone(),
            replays: replay.into_iter().collect(),
        });
    }

    fn mistake(&mut self, mut warning: Warning) {
        warning.is_unreached = true;
        self.mistakes.push(warning);
    }
}

/// Whether argument `nth` of `count` is text that `builtin` hands back to be expanded.
fn is_code(builtin: &str, nth: usize, count: usize) -> bool {
    match builtin {
        "define" | "pushdef" => nth == 2,
        "ifdef" => nth == 2 || nth == 3,
        "ifelse" => nth.is_multiple_of(3) || nth == count && nth > 3 && nth % 3 == 1,
        _ => false,
    }
}
