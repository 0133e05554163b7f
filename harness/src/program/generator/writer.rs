//! The core of the grammar: random choices, the state of the program so far, and the rules that
//! every other rule is built from.
//!
//! Text is held in `String`s in which each character stands for the byte of the same number, so
//! that rules can use `format!` and still write any byte.

use arbitrary::Unstructured;
use m4check_cases::{Invocation, Standard, Text};

use super::containment::{defuse_paths, is_contained};
use super::feature::Construct::*;
use super::feature::{Construct, Swarm};
use super::{arithmetic, corners, definitions, extensions, scanning, streams, strings};

/// How far a program may reach.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Whole,
    /// One of many programs that are joined into the input of one m4 process. Its names end in this number.
    Fragment(usize),
}

/// A production of the grammar, and the feature that switches it on.
pub(super) type Production = (Construct, fn(&mut Writer<'_, '_>) -> String);

/// Rules whose text can stand anywhere, in an argument or a definition too.
const EXPRESSIONS: &[&[Production]] = &[
    definitions::EXPRESSIONS,
    strings::EXPRESSIONS,
    arithmetic::EXPRESSIONS,
    scanning::EXPRESSIONS,
    streams::EXPRESSIONS,
    extensions::EXPRESSIONS,
];

/// Rules that set something up and then use it.
const STATEMENTS: &[&[Production]] = &[
    definitions::STATEMENTS,
    scanning::STATEMENTS,
    streams::STATEMENTS,
    extensions::STATEMENTS,
    corners::STATEMENTS,
];

const MAX_DEPTH: usize = 3;
const MACRO_STEMS: [&str; 4] = ["mx", "Nw", "_p", "q_"];
/// Long names share some or all of this prefix, to catch an m4 that stores or hashes only the start of a name.
const NAME_START: &str =
    "a_name_that_goes_on_and_on_and_on_and_is_told_apart_from_others_at_the_end_";
const WORDS: &[&str] = &[
    "a", "b", "c", "ab", "abc", "x", "w", "Z", "aa", "aab", "abab", "one", "two", "a b", "0", "1",
    "2", "10", "a1", "1a", "_", "hello", "x.w", "-", "+", ".", ":", "=", "*", "!", "\\", "\"", "%",
];
const ODD_WORDS: &[&str] = &[
    "\u{c3}\u{a9}",
    "a\u{c3}\u{a9}b",
    "\u{e2}\u{82}\u{ac}",
    "\u{ff}",
    "\u{80}",
    "a\u{e9}",
    "\u{1}",
    "\u{7f}",
    "\r",
    "\t",
    "\u{c}",
    "\u{1b}",
];
const UTF8_WORDS: &[&str] = &["\u{c3}\u{a9}", "a\u{c3}\u{a9}b", "\u{e2}\u{82}\u{ac}x"];

/// A program being written.
pub(super) struct Writer<'e, 'b> {
    entropy: &'e mut Unstructured<'b>,
    swarm: Swarm,
    scope: Scope,
    /// What every name ends with.
    tag: String,
    depth: usize,
    /// What every name starts with.
    name_start: &'static str,
    /// How many more rules may be applied, which bounds the program's size.
    fuel: usize,
    pub program: Invocation,
    /// What `-P` puts before the name of each builtin.
    pub prefix: &'static str,
    pub quotes: (&'static str, &'static str),
    pub comment: (&'static str, &'static str),
    /// How many macros may be called here. A body calls only earlier macros, so that calls end.
    pub callable: usize,
    /// Whether this text is a macro's body, where `$1` means something.
    pub in_body: bool,
}

impl<'e, 'b> Writer<'e, 'b> {
    pub fn new(entropy: &'e mut Unstructured<'b>, standard: Standard, scope: Scope) -> Self {
        let swarm = Swarm::choose(entropy, standard, scope == Scope::Whole);
        let fuel = entropy.int_in_range(3..=14).unwrap_or(3);
        let shared = match entropy.choose_index(32) {
            Ok(long @ 28..) => [8, 16, 32, NAME_START.len()][long - 28],
            _ => 0,
        };
        Self {
            name_start: &NAME_START[..shared],
            entropy,
            swarm,
            scope,
            tag: match scope {
                Scope::Whole => String::new(),
                Scope::Fragment(tag) => tag.to_string(),
            },
            depth: 0,
            fuel,
            program: Invocation::default(),
            prefix: "",
            quotes: ("`", "'"),
            comment: ("#", "\n"),
            callable: 0,
            in_body: false,
        }
    }

    pub fn program(mut self) -> Invocation {
        self.choose_options();
        self.choose_operands();
        let mut text = self.lines();
        if self.is_whole() && self.strays(4) {
            text += &scanning::unfinished(&mut self);
        }
        self.program.stdin = to_bytes(&text);
        if !is_contained(&self.program) {
            // Most often the `/` of a division could end up in the argument of a builtin that takes a file name.
            defuse_paths(&mut self.program);
        }
        self.program
    }

    /// A number below `bound`; 0 once the random bytes have run out.
    pub fn below(&mut self, bound: usize) -> usize {
        self.entropy.choose_index(bound).unwrap_or(0)
    }

    /// True one time in `times`; false once the random bytes have run out.
    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == times - 1
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// From `least` to `most` results of `make`.
    pub fn several<T>(&mut self, least: usize, most: usize, make: fn(&mut Self) -> T) -> Vec<T> {
        let count = least + self.below(most - least + 1);
        (0..count).map(|_| make(self)).collect()
    }

    pub fn has(&self, feature: Construct) -> bool {
        self.swarm.has(feature)
    }

    /// True one time in `times`, if the program has this feature.
    pub fn uses(&mut self, feature: Construct, times: usize) -> bool {
        self.has(feature) && self.one_in(times)
    }

    /// Whether to write something here that POSIX does not define.
    pub fn strays(&mut self, times: usize) -> bool {
        self.uses(Unportable, times)
    }

    pub fn is_whole(&self) -> bool {
        self.scope == Scope::Whole
    }

    /// A name that no other fragment has.
    pub fn tagged(&self, stem: &str) -> String {
        let start = self.name_start;
        [start, stem, &self.tag].concat()
    }

    /// The name of a macro that may be called here, or failing that of the first to be defined.
    pub fn known_name(&mut self) -> String {
        let index = self.below(self.callable.max(1));
        self.tagged(MACRO_STEMS[index])
    }

    /// The name for a new macro; once all are taken, the last again.
    pub fn next_name(&self) -> String {
        self.tagged(MACRO_STEMS[self.callable.min(MACRO_STEMS.len() - 1)])
    }

    /// Makes the macro of [`Self::next_name`] callable.
    pub fn declare(&mut self) {
        self.callable = (self.callable + 1).min(MACRO_STEMS.len());
    }

    /// The name of a builtin, as this program must spell it.
    pub fn builtin(&self, name: &str) -> String {
        [self.prefix, name].concat()
    }

    pub fn quote(&self, text: &str) -> String {
        [self.quotes.0, text, self.quotes.1].concat()
    }

    /// Makes a file, and returns its name.
    pub fn file(&mut self, text: &str) -> String {
        let name = format!("{}-{}.m4", self.tagged("f"), self.program.files.len());
        self.program.files.insert(name.clone(), to_bytes(text));
        name
    }

    /// A call of a builtin. A program that strays may get the arguments wrong.
    pub fn call(&mut self, name: &str, args: impl Into<Vec<String>>) -> String {
        let mut args = args.into();
        if self.strays(8) {
            match self.below(4) {
                0 => args.push(self.word()),
                1 => args.clear(),
                2 => drop(args.pop()),
                _ => {
                    let index = self.below(args.len());
                    args.get_mut(index).map(String::clear);
                }
            }
        }
        if self.uses(Indirection, 4) {
            let (through, name) = match self.below(2) {
                0 => ("indir", self.builtin(name)),
                _ => ("builtin", name.to_owned()),
            };
            args.insert(0, self.quote(&name));
            return self.invoke(&self.builtin(through), &args);
        }
        self.invoke(&self.builtin(name), &args)
    }

    /// A call of any macro, with exactly these arguments.
    pub fn invoke(&mut self, name: &str, args: &[String]) -> String {
        if args.is_empty() {
            return format!("{name}{}", self.quote(""));
        }
        let length = args.iter().map(|arg| arg.len() + 2).sum::<usize>();
        let mut call = String::with_capacity(name.len() + length + 8);
        call += name;
        for (place, arg) in args.iter().enumerate() {
            call.extend([if place == 0 { "(" } else { "," }, self.indent(), arg]);
        }
        call + ")"
    }

    fn indent(&mut self) -> &'static str {
        if self.uses(Spacing, 2) {
            self.pick(&[" ", " ", "  ", "\t", "\n", "\n  ", "\r", "\u{c}", "\u{b}"])
        } else {
            ""
        }
    }

    /// Text that calls nothing.
    pub fn word(&mut self) -> String {
        if self.in_body && self.one_in(2) {
            return definitions::parameter(self);
        }
        let word = if self.has(Locale) && self.one_in(2) {
            self.pick(UTF8_WORDS)
        } else if self.has(OddBytes) && self.has(Unportable) && self.one_in(12) {
            "a\0b"
        } else if self.uses(OddBytes, 3) {
            self.pick(ODD_WORDS)
        } else {
            self.pick(WORDS)
        };
        // Long enough to outgrow a small buffer, yet within the smallest `LINE_MAX` that POSIX allows.
        let times = if self.one_in(200) {
            300 / word.len()
        } else {
            1
        };
        word.repeat(times)
    }

    pub fn quoted_word(&mut self) -> String {
        let word = self.word();
        self.quote(&word)
    }

    /// One argument of a call: empty, quoted or bare.
    pub fn argument(&mut self) -> String {
        let text = match self.below(10) {
            0..=2 => self.word(),
            3..=4 => self.quoted_word(),
            5 => String::new(),
            6..=7 => self.text(),
            _ => self.quoted_text(),
        };
        if self.uses(Spacing, 4) {
            text + self.indent()
        } else {
            text
        }
    }

    /// A few words and calls.
    pub fn text(&mut self) -> String {
        let pieces = self.several(1, 2, Self::expression);
        self.adjoin(&pieces)
    }

    pub fn quoted_text(&mut self) -> String {
        let text = self.text();
        self.quote(&text)
    }

    /// One word or call.
    pub fn expression(&mut self) -> String {
        if self.depth > 0 && self.one_in(3) {
            return self.word();
        }
        self.apply(EXPRESSIONS).unwrap_or_else(|| self.word())
    }

    /// A piece of top-level text, which may define things first.
    pub fn statement(&mut self) -> String {
        let set_up = if self.one_in(3) {
            None
        } else {
            self.apply(STATEMENTS)
        };
        set_up.unwrap_or_else(|| self.expression())
    }

    /// The content of a text file.
    pub fn lines(&mut self) -> String {
        self.several(1, 3, |writer| writer.statement() + "\n")
            .concat()
    }

    /// Puts pieces side by side, keeping words apart unless the program assembles names.
    pub fn adjoin(&mut self, pieces: &[String]) -> String {
        let in_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let mut text = String::new();
        for piece in pieces {
            if text.ends_with(in_name) && piece.starts_with(in_name) && !self.uses(Assembly, 2) {
                text += self.pick(&[" ", ".", ":"]);
            }
            text += piece;
        }
        text
    }

    /// Applies one of the rules that are switched on, unless the program is large enough.
    fn apply(&mut self, tables: &[&[Production]]) -> Option<String> {
        if self.fuel == 0 || self.depth >= MAX_DEPTH {
            return None;
        }
        let swarm = self.swarm;
        let rules = || {
            tables
                .iter()
                .copied()
                .flatten()
                .filter(|rule| swarm.has(rule.0))
        };
        let (_, rule) = rules().nth(self.below(rules().count()))?;
        self.fuel -= 1;
        self.depth += 1;
        let text = rule(self);
        self.depth -= 1;
        Some(text)
    }
}

/// The bytes that a rule's text stands for.
pub(super) fn to_bytes(text: &str) -> Text {
    match text.is_ascii() {
        true => text.into(),
        false => Text(text.chars().map(|c| c as u8).collect()),
    }
}
