//! Makes a program of one call in a run: the definitions that it read, the call, and then what it changed.
//!
//! The program need not do just what the call did in the run, as the reference says what must come of it.

use std::ops::Range;

use bstr::ByteSlice;
use itertools::Itertools;
use m4check_cases::{Invocation, Step};

use crate::program::arguments;
use crate::run::call_log::{CallLog, Definition, LoggedCall, Use};

/// An excerpt is made with these builtins, so they keep their meaning.
const RESERVED: [&str; 8] = [
    "changecom",
    "changequote",
    "define",
    "defn",
    "divert",
    "dnl",
    "popdef",
    "pushdef",
];
/// Where the definitions are written and frozen, if the run reloads a frozen file.
const DEFINITIONS: &str = "f";
const FROZEN: &str = "s";

/// Cuts excerpts from one run.
pub(super) struct Excerpts<'a> {
    pub log: &'a CallLog,
    /// The options and the environment of the run, less those that define macros or name its files.
    pub frame: &'a Invocation,
    pub is_frozen: bool,
}

impl Excerpts<'_> {
    /// The call with this `number`. `None` if its arguments cannot be quoted.
    pub fn of_call(&self, number: usize) -> Option<Invocation> {
        let call = &self.log.calls[number];
        let writer = Writer::new(call, self.frame)?;
        let (name, args) = call.words.split_first()?;
        let args: Vec<_> = args
            .iter()
            .map(|arg| writer.quoted(arg))
            .collect::<Option<_>>()?;
        let mut text = name.to_vec();
        if !args.is_empty() {
            text.extend([b"(", &bstr::join(",", args)[..], b")"].concat());
        }
        let extent = self.log.extent(number);
        let changed = self.uses(extent.clone()).filter(|it| it.is_changed);
        let program = self.program(&writer, self.uses(extent), text, changed);
        Some(program)
    }

    /// No call, but every definition that the run used, as it was last seen. That shows a fault in how they are kept.
    pub fn of_definitions(&self) -> Option<Invocation> {
        let writer = Writer::new(self.log.calls.last()?, self.frame)?;
        let uses = || {
            self.uses(0..self.log.calls.len())
                .rev()
                .filter(|it| !it.stack.is_empty())
        };
        Some(self.program(&writer, uses(), Vec::new(), uses()))
    }

    /// No macro, but the calls that move output, each with a number for the text that the run gave it or wrote after it.
    pub fn of_diversions(&self) -> Invocation {
        let prefix = arguments::builtin_prefix(&self.frame.args);
        let is_number = |word: &[u8]| word.iter().all(|byte| b"-0123456789".contains(byte));
        let statements = self.log.calls.iter().filter_map(|call| {
            let args = &call.words[1..];
            match call.builtin? {
                "m4wrap" => Some(("m4wrap", None)),
                name @ ("divert" | "undivert") if args.iter().all(|arg| is_number(arg)) => Some((
                    name,
                    Some(args.iter().map(|arg| arg.to_str_lossy()).join(",")),
                )),
                _ => None,
            }
        });
        let lines = statements
            .zip(1..)
            .map(|((name, args), number)| match args {
                None => format!("{prefix}{name}({number})\n"),
                Some(args) if args.is_empty() => format!("{prefix}{name} {number}\n"),
                Some(args) => format!("{prefix}{name}({args}){number}\n"),
            });
        Invocation {
            stdin: String::from_iter(lines).as_str().into(),
            ..self.frame.clone()
        }
    }

    fn uses(&self, calls: Range<usize>) -> impl DoubleEndedIterator<Item = &Use> {
        self.log.calls[calls].iter().flat_map(|call| &call.uses)
    }

    /// Defines each name as at the first of its `uses`, expands `text`, and prints the top two definitions of each name in `shown`.
    fn program<'u>(
        &self,
        writer: &Writer<'_>,
        uses: impl Iterator<Item = &'u Use>,
        text: Vec<u8>,
        shown: impl Iterator<Item = &'u Use>,
    ) -> Invocation {
        let uses = Vec::from_iter(uses.unique_by(|it| it.name.as_ptr()));
        // A builtin is copied before its own name can be given another meaning.
        let has_text = |it: &&&Use| it.stack.iter().all(|it| matches!(it, Definition::Text(_)));
        let definitions = uses
            .iter()
            .sorted_by_key(has_text)
            .filter_map(|it| writer.definitions(it));
        let prelude = bstr::concat([writer.delimiters()].into_iter().chain(definitions));
        let shown = shown
            .unique_by(|it| it.name.as_ptr())
            .filter_map(|it| writer.printing(&it.name));
        let rest = bstr::concat(
            [text, b"\n".into(), writer.statement("divert", &[b"0"])]
                .into_iter()
                .chain(shown),
        );

        let mut program = self.frame.clone();
        let mut options = arguments::parse(&program.args);
        options.retain(|it| {
            it.name != "trace"
                || uses
                    .iter()
                    .any(|used| Some(&used.name[..]) == it.value.as_deref())
        });
        program.args = arguments::join(&options);
        if self.is_frozen {
            let prefixing = options
                .iter()
                .filter(|it| it.name == "prefix-builtins")
                .flat_map(|it| it.words.clone());
            let args = prefixing
                .chain([format!("-F{FROZEN}").as_str().into(), DEFINITIONS.into()])
                .collect();
            program.setup.push(Step {
                args,
                ..Step::default()
            });
            program.files.insert(DEFINITIONS.into(), prelude.into());
            program.args.push(format!("-R{FROZEN}").as_str().into());
            program.stdin = rest.into();
        } else {
            program.stdin = [prelude, rest].concat().into();
        }
        program
    }
}

/// Writes statements, each on a line of its own, in the delimiters of one call.
struct Writer<'a> {
    delimiters: [&'a [u8]; 4],
    prefix: &'static str,
}

impl<'a> Writer<'a> {
    /// `None` if quoting was off.
    fn new(call: &'a LoggedCall, frame: &Invocation) -> Option<Self> {
        let delimiters = call.delimiters.each_ref().map(|word| &word[..]);
        let prefix = arguments::builtin_prefix(&frame.args);
        (!delimiters[0].is_empty() && !delimiters[1].is_empty())
            .then_some(Self { delimiters, prefix })
    }

    fn call(&self, builtin: &str, args: &[&[u8]]) -> Vec<u8> {
        [
            format!("{}{builtin}(", self.prefix).as_bytes(),
            &args.join(&b','),
            b")",
        ]
        .concat()
    }

    fn statement(&self, builtin: &str, args: &[&[u8]]) -> Vec<u8> {
        [self.call(builtin, args), b"\n".into()].concat()
    }

    /// `None` if the quotes in `text` are not balanced.
    fn quoted(&self, text: &[u8]) -> Option<Vec<u8>> {
        let [open, close, ..] = self.delimiters;
        let (mut depth, mut rest) = (0_usize, text);
        while let Some(at) = memchr::memchr2(open[0], close[0], rest) {
            rest = if let Some(rest) = rest[at..].strip_prefix(close) {
                depth = depth.checked_sub(1)?;
                rest
            } else if let Some(rest) = rest[at..].strip_prefix(open) {
                depth += 1;
                rest
            } else {
                &rest[at + 1..]
            };
        }
        (depth == 0).then(|| [open, text, close].concat())
    }

    fn delimiters(&self) -> Vec<u8> {
        let [open, close, begin, end] = self.delimiters;
        let mut text = Vec::new();
        if [open, close] != [b"`", b"'"] {
            text = self.statement("changequote", &[open, close]);
        }
        if begin.is_empty() {
            text.extend(format!("{}changecom\n", self.prefix).bytes());
        } else if let ([Some(begin), Some(end)], false) = (
            [begin, end].map(|it| self.quoted(it)),
            [begin, end] == [b"#", b"\n"],
        ) {
            text.extend(self.statement("changecom", &[&begin, &end]));
        }
        text
    }

    /// `name` in quotes, unless it is reserved.
    fn name(&self, name: &[u8]) -> Option<Vec<u8>> {
        let unprefixed = name
            .strip_prefix(self.prefix.as_bytes())
            .and_then(|it| it.to_str().ok());
        self.quoted(name)
            .filter(|_| unprefixed.is_none_or(|it| !RESERVED.contains(&it)))
    }

    fn definitions(&self, used: &Use) -> Option<Vec<u8>> {
        let (name, mut text) = (self.name(&used.name)?, Vec::new());
        for (depth, definition) in used.stack.iter().rev().enumerate() {
            let value = match definition {
                Definition::Text(body) => self.quoted(body)?,
                Definition::Builtin(builtin) => {
                    let own = format!("{}{builtin}", self.prefix);
                    if depth == 0 && *used.name == *own.as_bytes() {
                        continue;
                    }
                    self.call("defn", &[&self.quoted(own.as_bytes())?])
                }
            };
            text.extend(self.statement(
                if depth == 0 { "define" } else { "pushdef" },
                &[&name, &value],
            ));
        }
        Some(text)
    }

    fn printing(&self, name: &[u8]) -> Option<Vec<u8>> {
        let name = self.name(name)?;
        let value = self.statement("defn", &[&name]);
        Some([&value[..], &self.statement("popdef", &[&name]), &value].concat())
    }
}
