//! Makes the [`Plan`] of a defining text, for the delimiters, the macros and the arguments of the moment.

use std::ops::Range;

use crate::args::Args;
use crate::body::{self, Meaning};
use crate::bytes::{continues_name, is_name};
use crate::macros::Definition;
use crate::plan::{Action, Choice, END, Instruction, Name, Parameter, Piece, Plan, Unit, pieces};
use crate::signature::Signature;
use crate::state::State;
use crate::syntax::Class;

/// A longer text is seldom expanded often.
const LONGEST_TEXT: usize = 2048;
/// How many conditionals can lie one inside another and have their branches compiled.
const DEEPEST_BRANCH: usize = 6;

/// An instruction, before those after it are known.
struct Draft {
    source: Range<usize>,
    action: Action,
    run: Vec<Unit>,
    begins_argument: bool,
    /// For a choice, the number of each argument that is left out, and where its text is.
    branches: Vec<(usize, Range<usize>)>,
}

impl Draft {
    fn new(source: Range<usize>, action: Action) -> Self {
        Self {
            source,
            action,
            run: Vec::new(),
            begins_argument: false,
            branches: Vec::new(),
        }
    }
}

/// A call that begins in the text, as far as can be told without knowing the arguments.
#[derive(Default)]
struct OpenCall {
    builtin: Option<&'static Signature>,
    /// How many of its arguments have begun.
    begun: usize,
    parentheses: usize,
}

struct Compiler<'a, 'h> {
    state: &'a State<'h>,
    quotes: [u8; 2],
    /// As in [`Plan`].
    numbers: u16,
    not_numbers: u16,
    instructions: Vec<Instruction>,
}

/// The plan of `text` for calls like the one with `args`, if it can have one. It may have had an `older`.
#[cold]
pub(super) fn compile(
    state: &mut State<'_>,
    text: &[u8],
    args: Args<'_>,
    older: Option<&Plan>,
) -> Option<Plan> {
    let (syntax, name) = (state.syntax.key()?, args.text(0));
    if text.len() > LONGEST_TEXT || !is_name(name) || !state.frames.has_room_for_plans() {
        return None;
    }
    let units = units(text, name)?;
    let not_numbers = (1..10).filter(|&n| !args.is_number(n)).map(|n| 1 << n);
    let mut compiler = Compiler {
        state,
        quotes: syntax.quotes(),
        numbers: 0,
        not_numbers: not_numbers.sum::<u16>() | older.map_or(0, |plan| plan.not_numbers),
        instructions: Vec::new(),
    };
    let first = compiler.compile(&units, END, 0);
    let (instructions, numbers) = (compiler.instructions, compiler.numbers);
    let pieces = instructions.iter().map(|it| it.run.len() + it.source.len());
    let size = size_of_val(&*instructions) + pieces.sum::<usize>() * size_of::<Piece>();
    Some(Plan {
        syntax,
        numbers: numbers & !1,
        not_numbers: compiler.not_numbers,
        instructions: instructions.into(),
        first,
        parameters: units.iter().filter(|unit| unit.byte().is_none()).count(),
        _size: state.frames.count_plan(size_of::<Plan>() + size),
    })
}

/// `text` with `name` in place of `$0`. No two names share a defining text, as `defn` makes a copy.
fn units(text: &[u8], name: &[u8]) -> Option<Vec<Unit>> {
    let (mut units, mut end) = (Vec::with_capacity(text.len()), text.len());
    for found in body::parameters(text, false) {
        units.extend(text[found.end..end].iter().rev().copied().map(Unit::Byte));
        end = found.start;
        match found.meaning {
            Meaning::Argument(0) if units.len() + name.len() <= LONGEST_TEXT => {
                units.extend(name.iter().rev().copied().map(Unit::Byte));
            }
            Meaning::Argument(0) | Meaning::Disputed => return None,
            Meaning::Argument(n) => units.push(Unit::Parameter(Parameter(n as u8))),
            Meaning::Count => units.push(Unit::Parameter(Parameter::COUNT)),
            Meaning::All => units.push(Unit::Parameter(Parameter::ALL)),
            Meaning::AllQuoted => units.push(Unit::Parameter(Parameter::ALL_QUOTED)),
        }
    }
    units.extend(text[..end].iter().rev().copied().map(Unit::Byte));
    units.reverse();
    Some(units)
}

impl Compiler<'_, '_> {
    /// Adds the instructions for `text`, after which comes `next`, and gives the first of them.
    fn compile(&mut self, text: &[Unit], mut next: usize, depth: usize) -> usize {
        let (mut calls, mut drafts) = (vec![OpenCall::default()], Vec::<Draft>::new());
        let mut at = 0;
        while at < text.len() {
            let scanned = drafts
                .last_mut()
                .filter(|it| matches!(it.action, Action::Scan));
            let draft = match self.class(text, at) {
                Some(Class::Plain | Class::Space) if scanned.is_some() => scan(at..at + 1),
                _ => self.draft(text, at, &mut calls, depth),
            };
            at = draft.source.end;
            match (scanned, &draft.action) {
                (Some(scanned), Action::Scan) => scanned.source.end = at,
                _ => drafts.push(draft),
            }
        }
        for mut draft in drafts.into_iter().rev() {
            if let Action::CloseChoice(_, choice) | Action::CallChoice(_, choice) =
                &mut draft.action
            {
                for (n, branch) in draft.branches {
                    choice.branches[n] = Some(self.compile(&text[branch], next, depth + 1));
                }
            }
            let first = text[draft.source.start].byte();
            self.instructions.push(Instruction {
                action: draft.action,
                run: pieces(&draft.run),
                ends_name: first.is_some_and(|first| !continues_name(first) && first != b'('),
                starts_with_space: self.class(text, draft.source.start) == Some(Class::Space),
                source: pieces(&text[draft.source]),
                begins_argument: draft.begins_argument,
                next,
            });
            next = self.instructions.len() - 1;
        }
        next
    }

    /// The class of the byte `at`. A parameter that is taken for a number is plain.
    fn class(&self, text: &[Unit], at: usize) -> Option<Class> {
        match *text.get(at)? {
            Unit::Byte(byte) => Some(self.state.syntax.class(byte)),
            Unit::Parameter(Parameter(n @ ..10)) if self.not_numbers & 1 << n == 0 => {
                Some(Class::Plain)
            }
            _ => None,
        }
    }

    fn after_space(&self, text: &[Unit], mut at: usize) -> usize {
        while self.class(text, at) == Some(Class::Space) {
            at += 1;
        }
        at
    }

    /// The index of the quote that closes the one `at`. The quotes in a parameter are balanced.
    fn quote_end(&self, text: &[Unit], at: usize) -> Option<usize> {
        let [open, close] = self.quotes.map(Unit::Byte);
        let mut depth = 0;
        let length = text[at..].iter().position(|&unit| {
            depth += isize::from(unit == open) - isize::from(unit == close);
            depth == 0
        });
        Some(at + length?)
    }

    /// What starts `at`. The first of `calls` stands for any that began before the text.
    fn draft(
        &mut self,
        text: &[Unit],
        at: usize,
        calls: &mut Vec<OpenCall>,
        depth: usize,
    ) -> Draft {
        let innermost = calls.len() - 1;
        let parentheses = &mut calls[innermost].parentheses;
        match self.class(text, at) {
            Some(Class::Name) => return self.name(text, at, calls, depth),
            Some(Class::Comment) => {
                let end = Unit::Byte(self.state.syntax.comment_end);
                let length = text[at..].iter().position(|&unit| unit == end);
                return scan(at..length.map_or(text.len(), |length| at + length + 1));
            }
            Some(Class::Quote) if self.quote_end(text, at).is_none() => {
                return scan(at..text.len());
            }
            Some(Class::Open) => *parentheses += 1,
            Some(Class::Close) if *parentheses > 0 => *parentheses -= 1,
            Some(Class::Comma) if *parentheses > 0 => {}
            Some(Class::Plain | Class::Space | Class::Quote | Class::Comma | Class::Close) => {
                return self.run(text, at, None, calls, depth);
            }
            _ => {}
        }
        scan(at..at + 1)
    }

    fn name(&mut self, text: &[Unit], at: usize, calls: &mut Vec<OpenCall>, depth: usize) -> Draft {
        let bytes = text[at..].iter().map_while(Unit::byte);
        let name = Box::from_iter(bytes.take_while(|&byte| continues_name(byte)));
        let end = at + name.len();
        let has_arguments = match (text.get(end).and_then(Unit::byte), self.class(text, end)) {
            (_, Some(Class::Open)) => true,
            (None | Some(b'('), _) => return scan(at..end),
            _ => false,
        };
        let definition = self.state.macros.get(&name);
        if !has_arguments && definition.is_none_or(Definition::is_blind) {
            return scan(at..end);
        }
        let builtin = match definition {
            Some(&Definition::Builtin(builtin)) => Some(builtin),
            _ => None,
        };
        let name = Name {
            hint: self.state.macros.hint(&name),
            text: name,
        };
        if has_arguments {
            calls.push(OpenCall {
                builtin,
                ..OpenCall::default()
            });
            self.run(text, at, Some(name), calls, depth)
        } else if let Some(dnl) = builtin.filter(|builtin| builtin.name == "dnl")
            && let Some(length) =
                (text[end..].iter().map_while(Unit::byte)).position(|it| it == b'\n')
        {
            Draft::new(at..end + length + 1, Action::Discard(name, dnl))
        } else {
            Draft {
                run: text[at..end].to_vec(),
                ..Draft::new(at..end, Action::Call(name, false))
            }
        }
    }

    /// The tokens from `start` on that need no name looked up, but for the `name` of a call at the start.
    fn run(
        &mut self,
        text: &[Unit],
        start: usize,
        name: Option<Name>,
        calls: &mut Vec<OpenCall>,
        depth: usize,
    ) -> Draft {
        let innermost = calls.len() - 1;
        let call = &mut calls[innermost];
        // For each argument, what the run adds to it; and where that is, if it is a single token.
        let mut arguments = vec![(Vec::new(), None)];
        let (mut at, mut argument_start, mut closes) = (start, None, false);
        if let Some(end) = name.as_ref().map(|name| start + name.text.len()) {
            arguments.insert(0, (text[start..end].to_vec(), None));
            at = self.after_space(text, end + 1);
            argument_start = Some(at);
        }
        while !closes && let Some((content, quoted)) = arguments.last_mut() {
            match self.class(text, at) {
                Some(Class::Plain | Class::Space) => {
                    if let Unit::Parameter(Parameter(n)) = text[at] {
                        self.numbers |= 1 << n;
                    }
                    content.push(text[at]);
                    *quoted = (argument_start == Some(at)).then_some(at..at + 1);
                    at += 1;
                }
                Some(Class::Quote) if let Some(close) = self.quote_end(text, at) => {
                    content.extend(&text[at + 1..close]);
                    *quoted = (argument_start == Some(at)).then_some(at + 1..close);
                    at = close + 1;
                }
                Some(Class::Comma) if call.parentheses == 0 => {
                    arguments.push((Vec::new(), None));
                    at = self.after_space(text, at + 1);
                    argument_start = Some(at);
                }
                Some(Class::Close) if call.parentheses == 0 => (at, closes) = (at + 1, true),
                _ => break,
            }
        }
        let (begun, count) = (call.begun, call.begun + arguments.len() - 1);
        let builtin = call.builtin;
        let conditional = builtin.filter(|_| closes && depth < DEEPEST_BRANCH);
        call.begun = count;
        if closes && innermost > 0 {
            calls.pop();
        }

        let mut branches = Vec::new();
        for (n, (content, quoted)) in (begun..).zip(&mut arguments) {
            if conditional.is_some_and(|builtin| is_branch(builtin, n, count))
                && let Some(quoted) = quoted.take()
            {
                content.clear();
                branches.push((n, quoted));
            }
        }
        let choice = (conditional.filter(|_| !branches.is_empty())).map(|builtin| Choice {
            builtin,
            is_ifdef: builtin.name == "ifdef",
            branches: vec![None; count + 2].into(),
        });
        let action = match (name, choice, closes) {
            (Some(name), Some(choice), _) => Action::CallChoice(name, choice),
            (Some(name), None, true) => match builtin.filter(|_| count == 1) {
                Some(it) if it.name == "eval" => Action::Compute(name, it, None),
                Some(it) if it.name == "incr" => Action::Compute(name, it, Some(1)),
                Some(it) if it.name == "decr" => Action::Compute(name, it, Some(-1)),
                _ => Action::Call(name, true),
            },
            (Some(name), None, false) => Action::Open(name),
            (None, Some(choice), _) => Action::CloseChoice(begun, choice),
            (None, None, true) => Action::Close,
            (None, None, false) if count > begun => Action::Collect,
            (None, None, false) => Action::Copy,
        };
        let contents = Vec::from_iter(arguments.into_iter().map(|(content, _)| content));
        Draft {
            source: start..at,
            action,
            run: contents.join(&Unit::Separator),
            begins_argument: argument_start == Some(at),
            branches,
        }
    }
}

fn scan(source: Range<usize>) -> Draft {
    Draft::new(source, Action::Scan)
}

/// Whether `builtin` is a conditional that takes `count` arguments without a warning, and only ever
/// expands to argument `n`, without looking at it.
fn is_branch(builtin: &Signature, n: usize, count: usize) -> bool {
    match builtin.name {
        "ifdef" => count <= 3 && n > 1,
        "ifelse" => count >= 3 && count % 3 != 2 && (n.is_multiple_of(3) || n == count),
        _ => false,
    }
}
