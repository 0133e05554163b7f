//! What a run of the reference went through, as a set. It is read from the engine's events.
//!
//! One measure serves four ends. A program with a new pair of traits joins the corpus. Reduction may
//! lose traits but not gain them, which keeps it to one bug. The rules that are left are those that
//! could be to blame. And programs that have all of those traits are the ones to steer away from.

use bstr::ByteSlice;
use m4check_cases::Invocation;
use m4ref::{Hazard, Rule};

use crate::program::sources;
use crate::run::Run;

/// One thing that is true of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Trait {
    Hazard(Hazard),
    Quirk(&'static str),
    Error,
    Builtin(&'static str),
    Rule(Rule),
    /// A variable of the environment is set.
    Variable,
}

/// Rules that nearly every program applies, and that come and go as text is cut.
const COMMONPLACE: [Rule; 13] = [
    Rule::PlainText,
    Rule::UndefinedName,
    Rule::MacroExpanded,
    Rule::QuotedString,
    Rule::EmptyQuotes,
    Rule::QuotedSyntax,
    Rule::CallWithArguments,
    Rule::CallInArgument,
    Rule::BareCall,
    Rule::EmptyParentheses,
    Rule::SeveralArguments,
    Rule::ExtraArgument,
    Rule::StandardInput,
];

/// The traits of one run, sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Traits(Vec<Trait>);

impl Traits {
    pub fn of(program: &Invocation, run: &Run) -> Self {
        // At a limit an m4 may refuse a program, which the ruling allows for. It may not give another result.
        let hazards =
            (run.hazards.iter().map(|it| it.hazard)).filter(|&it| it != Hazard::LongArguments);
        let mut all = Vec::from_iter(hazards.map(Trait::Hazard));
        all.extend(run.quirks.iter().map(|name| Trait::Quirk(name)));
        all.extend(run.builtins.iter().map(|name| Trait::Builtin(name)));
        all.extend(run.rules.iter().copied().map(Trait::Rule));
        all.extend((run.errors > 0).then_some(Trait::Error));
        all.extend((!program.env.is_empty()).then_some(Trait::Variable));
        // The engine raises these when it gets there, which a run that stops early never does.
        if lacks_final_newline(program) {
            all.push(Trait::Hazard(Hazard::NoFinalNewline));
        }
        if sources(program).any(|text| text.contains(&0)) {
            all.push(Trait::Hazard(Hazard::NulByte));
        }
        all.into_iter().collect()
    }

    pub fn iter(&self) -> impl Iterator<Item = Trait> + Clone {
        self.0.iter().copied()
    }

    pub fn has(&self, one: Trait) -> bool {
        self.0.binary_search(&one).is_ok()
    }

    pub fn has_all(&self, others: &Self) -> bool {
        others.iter().all(|one| self.has(one))
    }

    pub fn hazards(&self) -> impl Iterator<Item = Hazard> {
        self.iter().filter_map(|one| match one {
            Trait::Hazard(hazard) => Some(hazard),
            _ => None,
        })
    }

    pub fn rules(&self) -> impl Iterator<Item = Rule> {
        self.iter().filter_map(|one| match one {
            Trait::Rule(rule) => Some(rule),
            _ => None,
        })
    }

    pub fn has_hazard(&self) -> bool {
        self.hazards().next().is_some()
    }

    /// Without the rules that say nothing of a fault, so that it fits every program that has the fault.
    pub fn essentials(&self) -> Self {
        let is_commonplace =
            |one: &Trait| matches!(one, Trait::Rule(it) if COMMONPLACE.contains(it));
        let rest = Self::from_iter(self.iter().filter(|one| !is_commonplace(one)));
        if rest.0.is_empty() {
            self.clone()
        } else {
            rest
        }
    }

    /// Whether a program with these traits may take the place of one with `earlier`. It may come to use
    /// `define` or `include`, which stand in for rarer builtins, and take another branch of a builtin.
    pub fn is_no_wider_than(&self, earlier: &Self) -> bool {
        self.iter().all(|one| {
            earlier.has(one)
                || match one {
                    Trait::Builtin(name) => matches!(name, "define" | "include"),
                    Trait::Rule(Rule::DefineNoText) => false,
                    Trait::Rule(rule) => rule.builtin().is_some() || COMMONPLACE.contains(&rule),
                    _ => false,
                }
        })
    }
}

impl FromIterator<Trait> for Traits {
    fn from_iter<I: IntoIterator<Item = Trait>>(traits: I) -> Self {
        let mut all = Vec::from_iter(traits);
        all.sort_unstable();
        all.dedup();
        Self(all)
    }
}

/// Whether standard input or a file operand ends in the middle of a line.
pub(crate) fn lacks_final_newline(program: &Invocation) -> bool {
    let operands = program.args.iter();
    let operands = operands.filter_map(|arg| program.files.get(&*arg.to_str_lossy()));
    let mut last_bytes = operands.chain([&program.stdin]).filter_map(|it| it.last());
    last_bytes.any(|&byte| byte != b'\n')
}
