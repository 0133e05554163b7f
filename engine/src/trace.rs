//! Debugging output in GNU's layout: traces of calls, `m4debug` messages, and where they go.

use crate::Stream;
use crate::bytes::text;
use crate::call::Call;
use crate::diagnostic::{Result, reason};
use crate::input::Location;
use crate::macros::Definition;
use crate::state::State;

/// A set of the letters that `-d` and `debugmode` take.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Flags(u16);

impl Flags {
    /// In the order of their bits.
    const LETTERS: &[u8] = b"aeqcfilptx";
    const ARGUMENTS: Self = Self(1);
    const EXPANSION: Self = Self(1 << 1);
    pub(crate) const QUOTED: Self = Self(1 << 2);
    const STAGES: Self = Self(1 << 3);
    const FILE: Self = Self(1 << 4);
    pub(crate) const INPUT: Self = Self(1 << 5);
    const LINE: Self = Self(1 << 6);
    pub(crate) const PATH: Self = Self(1 << 7);
    pub(crate) const ALL_CALLS: Self = Self(1 << 8);
    const ID: Self = Self(1 << 9);

    /// No letters at all mean `aeq`, and `V` means every letter.
    pub(crate) fn parse(letters: &[u8]) -> Option<Self> {
        let letters = if letters.is_empty() { b"aeq" } else { letters };
        letters.iter().try_fold(Self(0), |flags, letter| {
            let bits = match letter {
                b'V' => (1 << Self::LETTERS.len()) - 1,
                _ => 1 << Self::LETTERS.iter().position(|known| known == letter)?,
            };
            Some(Self(flags.0 | bits))
        })
    }

    #[inline]
    pub(crate) fn has(self, flag: Self) -> bool {
        self.0 & flag.0 != 0
    }

    pub(crate) fn with(self, flags: Self) -> Self {
        Self(self.0 | flags.0)
    }

    pub(crate) fn without(self, flags: Self) -> Self {
        Self(self.0 & !flags.0)
    }
}

pub(crate) struct Debug {
    pub(crate) flags: Flags,
    /// `-l`: where an argument or expansion is cut short, or 0.
    pub(crate) longest: usize,
    /// The line of trace that is being put together.
    pub(crate) line: Vec<u8>,
    /// `None` discards.
    stream: Option<Stream>,
    /// What is not yet written to a file.
    waiting: Vec<u8>,
}

impl Default for Debug {
    fn default() -> Self {
        Self {
            flags: Flags::default(),
            longest: 0,
            line: Vec::new(),
            stream: Some(Stream::Stderr),
            waiting: Vec::new(),
        }
    }
}

/// What tells one traced call from another.
#[derive(Clone, Copy)]
pub(crate) struct Traced {
    pub(crate) depth: usize,
    pub(crate) id: u64,
}

/// What a builtin did that its trace shows and its expansion does not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Aside {
    None,
    /// It took input from after the call. If that led into another source, the trace ends there.
    ReadOn,
    /// Even an empty expansion is shown, as GNU m4 does for `patsubst`.
    NeverVoid,
}

impl State<'_> {
    /// Sends debugging output to the end of a file, to standard error with no name, or nowhere with
    /// an empty one.
    pub(crate) fn set_debug_file(&mut self, name: Option<&[u8]>) -> Result<()> {
        self.flush_debug_file()?;
        let stream = match name {
            None => Some(Stream::Stderr),
            Some(b"") => None,
            Some(name) => match self.host.create(name, true) {
                Ok(stream) => Some(stream),
                Err(error) => {
                    return self.warn(text![
                        "cannot set debug file `",
                        name,
                        "': ",
                        reason(&error)
                    ]);
                }
            },
        };
        self.close_debug_file();
        self.debug.stream = stream;
        Ok(())
    }

    pub(crate) fn close_debug_file(&mut self) {
        if let Some(stream) = self.debug.stream.take() {
            self.host.close(stream);
        }
    }

    pub(crate) fn flush_debug_file(&mut self) -> Result<()> {
        if let Some(stream) = self.debug.stream
            && !self.debug.waiting.is_empty()
        {
            let waiting = std::mem::take(&mut self.debug.waiting);
            if let Err(error) = self.host.write(stream, &waiting) {
                self.close_debug_file();
                self.note_failure(text!["error writing to debug stream: ", reason(&error)])?;
            }
        }
        Ok(())
    }

    pub(crate) fn write_debug(&mut self, text: &[u8]) -> Result<()> {
        self.work += text.len() as u64;
        match self.debug.stream {
            None => Ok(()),
            Some(Stream::Stderr) => self.write_stderr(text),
            Some(Stream::Stdout) => {
                self.flush_stdout()?;
                self.write_stream(Stream::Stdout, text)
            }
            Some(Stream::File(_)) => {
                self.debug.waiting.extend_from_slice(text);
                match self.debug.waiting.len() {
                    0..0x8000 => Ok(()),
                    _ => self.flush_debug_file(),
                }
            }
        }
    }

    /// Writes an `m4debug` line, if `flag` is set.
    pub(crate) fn debug_message(
        &mut self,
        flag: Flags,
        at: Location,
        message: &[u8],
    ) -> Result<()> {
        if !self.debug.flags.has(flag) {
            return Ok(());
        }
        self.write_debug(&text!["m4debug:", self.debug_place(at), " ", message, "\n"])
    }

    fn debug_place(&self, at: Location) -> Vec<u8> {
        let mut place = Vec::new();
        if at.line != 0 && self.debug.flags.has(Flags::FILE) {
            place = text![self.files.name(at), ":"];
        }
        if at.line != 0 && self.debug.flags.has(Flags::LINE) {
            place.extend(itoa::Buffer::new().format(at.line).bytes().chain([b':']));
        }
        place
    }

    /// The name of a traced macro has been seen.
    #[cold]
    pub(crate) fn trace_name(&mut self, traced: Traced, name: &[u8]) -> Result<()> {
        if self.debug.flags.has(Flags::STAGES) {
            self.begin_trace(traced, name);
            self.end_trace(b" ...")?;
        }
        Ok(())
    }

    fn begin_trace(&mut self, traced: Traced, name: &[u8]) {
        let (place, mut digits) = (self.debug_place(self.location), itoa::Buffer::new());
        let depth = digits.format(traced.depth).as_bytes();
        for part in [b"m4trace:".as_slice(), &place, b" -", depth, b"- "] {
            self.debug.line.extend_from_slice(part);
        }
        if self.debug.flags.has(Flags::ID) {
            (self.debug.line).extend(text!["id ", digits.format(traced.id), ": "]);
        }
        self.debug.line.extend_from_slice(name);
    }

    fn end_trace(&mut self, ending: &[u8]) -> Result<()> {
        let mut line = std::mem::take(&mut self.debug.line);
        line.extend(ending.iter().chain(b"\n"));
        self.write_debug(&line)?;
        line.clear();
        self.debug.line = line;
        Ok(())
    }
}

/// Adds an argument or an expansion to the line.
fn show(debug: &mut Debug, [open, close]: [&[u8]; 2], text: &[u8]) {
    let is_cut = (1..=text.len()).contains(&debug.longest);
    let (text, cut): (_, &[u8]) = match is_cut {
        true => (&text[..debug.longest], b"..."),
        false => (text, b""),
    };
    let parts = match debug.flags.has(Flags::QUOTED) {
        true => [open, text, cut, close],
        false => [b"", text, cut, b""],
    };
    parts
        .iter()
        .for_each(|part| debug.line.extend_from_slice(part));
}

impl Call<'_, '_> {
    /// [`apply`](Self::apply), with a trace of the arguments and the expansion.
    /// The last byte of the call came from `end`.
    pub(crate) fn apply_traced(
        &mut self,
        definition: &Definition,
        traced: Traced,
        end: Location,
    ) -> Result<()> {
        let (name, has_arguments) = (self.name(), self.count() > 0);
        self.state.begin_trace(traced, name);
        if has_arguments && self.state.debug.flags.has(Flags::ARGUMENTS) {
            self.trace_arguments(definition);
        }
        if self.state.debug.flags.has(Flags::STAGES) {
            self.state.end_trace(b" -> ???")?;
        }

        let before = self.state.input.pushed();
        self.wants_text = true;
        self.apply(definition)?;
        let state = &mut *self.state;
        let length = (state.input.pushed() - before) as usize;
        if self.aside == Aside::ReadOn {
            let last = state.catch_up()?;
            if last != end {
                state.location = last;
            }
        }

        if state.debug.flags.has(Flags::STAGES) {
            state.begin_trace(traced, name);
            (state.debug.line).extend(if has_arguments { "(...)" } else { "" }.bytes());
        }
        let is_void = length == 0 && self.aside != Aside::NeverVoid;
        if !is_void && state.debug.flags.has(Flags::EXPANSION) {
            state.debug.line.extend_from_slice(b" -> ");
            let expansion = &state.input.ready()[..length];
            show(&mut state.debug, state.syntax.quotes().both(), expansion);
        }
        state.end_trace(b"")
    }

    fn trace_arguments(&mut self, definition: &Definition) {
        let takes_builtins = matches!(definition, Definition::Builtin(b) if b.takes_builtins);
        let (debug, quotes) = (&mut self.state.debug, self.state.syntax.quotes().both());
        for n in 1..=self.args.count() {
            debug.line.extend(if n == 1 { "(" } else { ", " }.bytes());
            match self.args.builtin(n).filter(|_| takes_builtins) {
                Some(builtin) => debug.line.extend(text!["<", builtin.name, ">"]),
                None => show(debug, quotes, self.args.text(n)),
            }
        }
        debug.line.push(b')');
    }
}
