//! What a program is made of and what it relies on, as a set.
//!
//! One measure serves four ends. A program with a new pair of traits joins the corpus. Reduction may
//! lose traits but not gain them, which keeps it to one bug. The traits that are left name the cause.
//! And programs that have all of those traits are the ones to steer away from.

use bstr::ByteSlice;
use m4check_cases::Invocation;
use m4ref::Hazard;

use crate::generator::shape::{self, Shape};
use crate::generator::sources;
use crate::reference::Run;

/// One thing that is true of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Trait {
    Hazard(Hazard),
    Quirk(&'static str),
    Error,
    Builtin(&'static str),
    /// The builtin is written with at least this many arguments.
    Arguments(&'static str, usize),
    /// An expression of `eval` has this operator, or a number with this prefix.
    Operator(&'static str),
    /// `$` and this byte: `1` stands for 1 to 9, and `?` for any that means nothing.
    Dollar(u8),
    /// An option with this letter: `-` for a long one.
    Flag(u8),
    Operand,
    Variable,
    Comment,
    NestedQuotes,
    BareParentheses,
    LeadingSpace,
    LeadingZero,
    HighByte,
    ControlByte,
    /// A macro is defined with no second argument.
    OmittedText,
    /// A builtin is called through a copy that `defn` made.
    CopiedBuiltin,
    /// The output has the one 32-bit number that cannot be negated.
    LeastNumber,
    /// An expansion runs on into the text after it. Only a diagnosis looks for this.
    Joined,
    /// The target did not scan an expansion. Only a diagnosis looks for this.
    Unscanned,
}

/// Longer ones first, so that `<<` is not read as `<`.
const OPERATORS: [&str; 24] = [
    "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "**", "0x", "0X", "<", ">", "&", "|", "^", "*",
    "/", "%", "+", "-", "~", "!", "(",
];
/// No builtin treats more arguments than this in a way of their own.
const MOST_ARGUMENTS: usize = 6;

/// The traits of one program, sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Traits(Vec<Trait>);

impl Traits {
    pub fn of(program: &Invocation, run: &Run) -> Self {
        let mut all = Vec::from_iter(
            run.hazards
                .iter()
                .map(|notice| Trait::Hazard(notice.hazard)),
        );
        all.extend(run.quirks.iter().map(|name| Trait::Quirk(name)));
        all.extend(run.builtins.iter().map(|name| Trait::Builtin(name)));
        all.extend((run.errors > 0).then_some(Trait::Error));
        all.extend((!program.env.is_empty()).then_some(Trait::Variable));
        all.extend(program.args.iter().filter_map(|arg| {
            match arg[..] {
                [b'-', letter, ..] => Some(Trait::Flag(letter)),
                [b'-'] => Some(Trait::Operand),
                _ => program
                    .files
                    .contains_key(&*arg.to_str_lossy())
                    .then_some(Trait::Operand),
            }
        }));
        let has_least = run.outcome.stdout.contains_str("-2147483648");
        all.extend(has_least.then_some(Trait::LeastNumber));
        // The engine raises this at the end of a file, which a run that stops early never reaches.
        let operands = program.args.iter();
        let operands = operands.filter_map(|arg| program.files.get(&*arg.to_str_lossy()));
        let mut last_bytes = operands.chain([&program.stdin]).filter_map(|it| it.last());
        if last_bytes.any(|&byte| byte != b'\n') {
            all.push(Trait::Hazard(Hazard::NoFinalNewline));
        }
        for text in sources(program) {
            spelling(text, &mut all);
            structure(text, run, &mut all);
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

    pub fn has_hazard(&self) -> bool {
        self.hazards().next().is_some()
    }

    /// Whether a program with these traits may take the place of one with `earlier`. It may always
    /// come to use `define` or `include`, which stand in for rarer builtins, and to show
    /// the arguments of a call that was put together in pieces, or a number that was hidden.
    pub fn is_no_wider_than(&self, earlier: &Self) -> bool {
        self.iter().all(|one| {
            earlier.has(one)
                || matches!(
                    one,
                    Trait::Builtin("define" | "include")
                        | Trait::Arguments(..)
                        | Trait::LeastNumber
                )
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

fn spelling(text: &[u8], all: &mut Vec<Trait>) {
    for (at, &byte) in text.iter().enumerate() {
        let before = text[..at].last().copied().unwrap_or(b'\n');
        let after = text.get(at + 1).copied().unwrap_or(b'\n');
        all.push(match (byte, after) {
            (b'$', b'1'..=b'9') => Trait::Dollar(b'1'),
            (b'$', b'0' | b'#' | b'*' | b'@') => Trait::Dollar(after),
            (b'$', _) => Trait::Dollar(b'?'),
            (b'#', _) => Trait::Comment,
            (0, _) => Trait::Hazard(Hazard::NulByte),
            (b'0', b'0'..=b'9') if !shape::is_word(before) => Trait::LeadingZero,
            (0x80.., _) => Trait::HighByte,
            _ if byte.is_ascii_control() && byte != b'\n' => Trait::ControlByte,
            _ => continue,
        });
    }
}

fn structure(text: &[u8], run: &Run, all: &mut Vec<Trait>) {
    let Shape { calls, strings } = Shape::of(text);
    if strings.windows(2).any(|pair| pair[1].start < pair[0].end) {
        all.push(Trait::NestedQuotes);
    }
    for call in calls {
        let args = || call.args.iter().map(|arg| &text[arg.clone()]);
        if args().any(|arg| matches!(arg.first(), Some(b' ' | b'\t'..=b'\r'))) {
            all.push(Trait::LeadingSpace);
        }
        let name = text[call.name.clone()].to_str().unwrap_or_default();
        if name.is_empty() {
            all.push(Trait::BareParentheses);
        }
        let Some(&builtin) = run.builtins.get(name) else {
            continue;
        };
        all.extend(call.omits_text(text).then_some(Trait::OmittedText));
        let is_called = |arg: &[u8]| {
            let name = arg.trim_with(|c| !c.is_alphanumeric() && c != '_');
            run.builtins.iter().any(|it| it.as_bytes() == name)
        };
        all.extend((builtin == "defn" && args().any(is_called)).then_some(Trait::CopiedBuiltin));
        let counts = 2..=call.args.len().min(MOST_ARGUMENTS);
        all.extend(counts.map(|count| Trait::Arguments(builtin, count)));
        let mut expression = args()
            .next()
            .filter(|_| builtin == "eval")
            .unwrap_or_default();
        while !expression.is_empty() {
            let operator = OPERATORS
                .into_iter()
                .find(|operator| expression.starts_with_str(operator));
            all.extend(operator.map(Trait::Operator));
            expression = &expression[operator.map_or(1, str::len)..];
        }
    }
}
