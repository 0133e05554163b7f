//! Every call of a macro in one run of the engine, with its arguments and the definitions that it read.
//!
//! That is enough to make any one call again without the run that led up to it.

use std::collections::BTreeSet;
use std::ops::{ControlFlow, Range};
use std::rc::Rc;

use m4check_cases::Invocation;
use m4ref::{Binding, Context, Event, Step, TrackedCall};
use rustc_hash::{FxHashMap, FxHashSet};

use super::reference::Engine;
use crate::program::call::{BuiltinCall, PURE_BUILTINS};

/// The log ends at about this size. The calls of Autoconf with Libtool take a fifth of it.
const MOST_BYTES: usize = 256 << 20;
/// Of a deeper stack of definitions only the top is kept.
const DEEPEST_STACK: usize = 12;

/// A text that is held once, however often it occurs.
pub type Word = Rc<[u8]>;

#[derive(Clone)]
pub enum Definition {
    Text(Word),
    Builtin(&'static str),
}

/// A name that a call used, and its definitions just before that, the current one first.
#[derive(Clone)]
pub struct Use {
    pub name: Word,
    pub stack: Rc<[Definition]>,
    pub is_changed: bool,
}

pub struct LoggedCall {
    /// Its own name, if it is a builtin.
    pub builtin: Option<&'static str>,
    /// The name that it was called by, and then its arguments.
    pub words: Box<[Word]>,
    pub uses: Box<[Use]>,
    /// The quotes and then the comment delimiters.
    pub delimiters: Rc<[Word; 4]>,
    /// The number of the first call that is not part of its expansion.
    end: usize,
}

/// The calls of a run and of its setup runs, in the order in which they were made.
#[derive(Default)]
pub struct CallLog {
    pub calls: Vec<LoggedCall>,
    /// The quirks that mattered outside the [`PURE_BUILTINS`].
    pub quirks: BTreeSet<&'static str>,
}

impl CallLog {
    pub fn of(engine: Engine, program: &Invocation) -> Self {
        let mut writer = LogWriter::default();
        engine.track(program, &mut |step: Step<'_>, context: &Context<'_>| {
            writer.follow(step, context)
        });
        let end = writer.log.calls.len();
        for (number, _) in writer.open {
            writer.log.calls[number].end = end;
        }
        writer.log
    }

    /// The numbers of a call and of all that its expansion led to.
    pub fn extent(&self, number: usize) -> Range<usize> {
        number..self.calls[number].end
    }

    /// Each distinct call of a pure builtin, with the numbers of the calls that make it.
    pub fn pure_calls(&self) -> Vec<(BuiltinCall, Vec<usize>)> {
        let (mut distinct, mut places) = (
            Vec::<(BuiltinCall, Vec<usize>)>::new(),
            FxHashMap::default(),
        );
        for (number, call) in self.calls.iter().enumerate() {
            let args = &call.words[1..];
            let Some(builtin) = call
                .builtin
                .filter(|it| PURE_BUILTINS.contains(it) && !args.is_empty())
            else {
                continue;
            };
            // Equal words are one allocation.
            let key = (
                builtin,
                Vec::from_iter(args.iter().map(|word| word.as_ptr())),
            );
            let at = *places.entry(key).or_insert_with(|| {
                let args = args.iter().map(|word| word[..].into()).collect();
                distinct.push((BuiltinCall { builtin, args }, Vec::new()));
                distinct.len() - 1
            });
            distinct[at].1.push(number);
        }
        distinct
    }
}

#[derive(Default)]
struct LogWriter {
    log: CallLog,
    words: FxHashSet<Word>,
    /// The definitions of each name, until they may have changed.
    stacks: FxHashMap<Word, Rc<[Definition]>>,
    /// The calls whose expansions are being read, each with how much input comes after that.
    open: Vec<(usize, usize)>,
    bytes: usize,
}

impl LogWriter {
    fn follow(&mut self, step: Step<'_>, context: &Context<'_>) -> ControlFlow<()> {
        while let Some((number, _)) = self
            .open
            .pop_if(|(_, following)| context.unread() < *following)
        {
            self.log.calls[number].end = self.log.calls.len();
        }
        match step {
            Step::Call { call } => self.add(call, context),
            Step::Define { name, .. } => _ = self.stacks.remove(name.bytes()),
            Step::Event {
                event: Event::Quirk(name),
                ..
            } => {
                let builtin = context.call().and_then(|call| call.builtin());
                if builtin.is_none_or(|it| !PURE_BUILTINS.contains(&it)) {
                    self.log.quirks.insert(name);
                }
            }
            _ => {}
        }
        match self.bytes < MOST_BYTES {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        }
    }

    fn add(&mut self, call: TrackedCall<'_>, context: &Context<'_>) {
        let words = Box::from_iter((0..=call.count()).map(|n| self.word(call.argument(n).bytes())));
        let (named, changes) = match call.builtin() {
            Some("define" | "pushdef") => (1, true),
            Some("popdef" | "undefine") => (usize::MAX, true),
            Some("ifdef" | "indir") => (1, false),
            Some("defn" | "dumpdef") => (usize::MAX, false),
            _ => (0, false),
        };
        let names = words.iter().take(named.saturating_add(1)).enumerate();
        let uses = Box::from_iter(names.map(|(n, name)| Use {
            name: name.clone(),
            stack: self.stack(name, context),
            is_changed: changes && n > 0,
        }));
        for used in uses.iter().filter(|it| it.is_changed) {
            self.stacks.remove(&used.name);
        }
        let [[open, close], [begin, end]] = [context.quotes(), context.comments()];
        let now = [open, close, begin, end];
        let last = self.log.calls.last().map(|call| call.delimiters.clone());
        let same = last.filter(|last| last.iter().map(|word| &word[..]).eq(now));
        let delimiters = same.unwrap_or_else(|| Rc::new(now.map(|text| self.word(text))));
        let number = self.log.calls.len();
        self.bytes += size_of::<LoggedCall>() + size_of_val(&*words) + size_of_val(&*uses);
        self.open
            .extend(call.builtin().is_none().then(|| (number, context.unread())));
        self.log.calls.push(LoggedCall {
            builtin: call.builtin(),
            words,
            uses,
            delimiters,
            end: number + 1,
        });
    }

    fn word(&mut self, text: &[u8]) -> Word {
        if let Some(word) = self.words.get(text) {
            return word.clone();
        }
        let word = Word::from(text);
        self.bytes += text.len() + 3 * size_of::<Word>();
        self.words.insert(word.clone());
        word
    }

    fn stack(&mut self, name: &Word, context: &Context<'_>) -> Rc<[Definition]> {
        if let Some(stack) = self.stacks.get(name) {
            return stack.clone();
        }
        let stack =
            Rc::from_iter(context.bindings(name).take(DEEPEST_STACK).map(
                |binding| match binding {
                    Binding::Text(text) => Definition::Text(self.word(text)),
                    Binding::Builtin(name) => Definition::Builtin(name),
                },
            ));
        self.bytes += size_of_val(&*stack);
        self.stacks.insert(name.clone(), stack.clone());
        stack
    }
}

#[cfg(test)]
mod tests {
    use m4ref::Dialect;

    use super::*;

    #[test]
    fn a_call_extends_over_its_expansion_and_not_its_arguments() {
        let text = "define(`f', `g(len($1))')define(`g', `incr($1)')f(len(ab)) len(2)\n";
        let log = CallLog::of(
            Engine::with_steps(Dialect::gnu(), 1000),
            &Invocation::of(text),
        );
        let names = |range: Range<usize>| {
            bstr::join(" ", log.calls[range].iter().map(|call| &call.words[0]))
        };
        assert_eq!(names(log.extent(3)), b"f len g incr");
        assert_eq!(names(log.extent(5)), b"g incr");
        let numbers = Vec::from_iter(log.pure_calls().into_iter().map(|(_, numbers)| numbers));
        assert_eq!(numbers, [vec![2], vec![4, 7], vec![6]]);
    }
}
