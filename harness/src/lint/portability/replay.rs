//! One call of a builtin, lifted out of its program so that any system can be asked what it gives.

use m4ref::{Dialect, Event, Limits, M4, MemoryHost, Place};

use crate::lint::warning::excerpt;

/// The builtins whose result depends on their arguments alone.
const PURE: [&str; 12] = [
    "decr", "eval", "expr", "format", "ifelse", "incr", "index", "len", "patsubst", "regexp",
    "substr", "translit",
];

/// Quotes that no real argument holds.
const OPEN: u8 = 1;
const CLOSE: u8 = 2;

/// A program that makes one call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::lint) struct IsolatedCall(Vec<u8>);

/// What a system makes of a [`IsolatedCall`].
#[derive(Debug, PartialEq, Eq)]
pub(super) struct CallResult {
    text: Vec<u8>,
    fails: bool,
}

impl IsolatedCall {
    /// A call of `builtin`, if that can be made apart from the program.
    pub fn call<'a>(builtin: &str, arguments: impl Iterator<Item = &'a [u8]>) -> Option<Self> {
        PURE.contains(&builtin)
            .then(|| Self::any(builtin, arguments))?
    }

    /// A call of `builtin`, whatever else its result depends on.
    pub fn any<'a>(builtin: &str, arguments: impl Iterator<Item = &'a [u8]>) -> Option<Self> {
        let mut text = [
            b"changequote(",
            &[OPEN, b',', CLOSE, b')'][..],
            builtin.as_bytes(),
        ]
        .concat();
        for (nth, argument) in arguments.enumerate() {
            if argument.contains(&OPEN) || argument.contains(&CLOSE) {
                return None;
            }
            text.extend([if nth == 0 { b'(' } else { b',' }, OPEN]);
            text.extend(argument);
            text.push(CLOSE);
        }
        text.extend(b")\n");
        Some(Self(text))
    }

    /// `word`, with no parenthesis after it.
    pub fn word(word: &[u8], is_discarded: bool) -> Self {
        let divert = if is_discarded { "divert(-1)" } else { "" };
        Self([divert.as_bytes(), word, b"\n"].concat())
    }

    pub(super) fn answer(&self, dialect: Dialect) -> CallResult {
        let mut host = self.host();
        let fails = Self::m4(dialect).run(&mut host).status != 0;
        host.stdout.pop_if(|last| *last == b'\n');
        let text = if fails { Vec::new() } else { host.stdout };
        CallResult { text, fails }
    }

    /// What the call relies on.
    pub fn events(&self, dialect: Dialect) -> Vec<Event> {
        let mut events = Vec::new();
        let mut observer = |event, _: Place<'_>| events.push(event);
        (Self::m4(dialect).observer(&mut observer)).run(&mut self.host());
        events
    }

    fn host(&self) -> MemoryHost {
        let mut host = MemoryHost::new(self.0.clone());
        for name in ["LC_ALL", "LC_CTYPE", "LANG"] {
            let value = std::env::var(name).ok().map(String::into_bytes);
            host.variables.extend(value.map(|it| (name.into(), it)));
        }
        host
    }

    fn m4<'a>(dialect: Dialect) -> M4<'a> {
        let mut limits = Limits::default();
        limits.steps = 100_000;
        M4::new(dialect).limits(limits)
    }
}

impl CallResult {
    pub fn describe(&self) -> String {
        match (self.fails, self.text.is_empty()) {
            (true, _) => "fails".into(),
            (false, true) => "gives nothing".into(),
            (false, false) => format!("gives \"{}\"", excerpt(&self.text)),
        }
    }
}
