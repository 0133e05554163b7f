//! The defining text of a macro, and the substitution of arguments into it.

use std::cell::OnceCell;

use crate::call::Call;
use crate::diagnostic::Result;
use crate::dialect::ParameterDigits;
use crate::input::LEAD;
use crate::macros::Definition;
use crate::number::leading_number;
use crate::{Hazard, builtin};

/// A defining text. It is split at its parameters once, when it is first expanded: most of the
/// definitions in a large library never are.
pub(crate) struct Body {
    /// The text, after `LEAD` bytes that are no part of it.
    padded: Vec<u8>,
    /// `None` if they are so dense that a list of them would dwarf the text.
    parameters: OnceCell<Option<Box<[Parameter]>>>,
}

/// `text[start..end]` is to be replaced.
#[derive(Clone, Copy)]
struct Parameter {
    start: usize,
    end: usize,
    meaning: Meaning,
}

#[derive(Clone, Copy)]
enum Meaning {
    /// `$0`, `$1` and so on.
    Argument(u32),
    /// `$#`.
    Count,
    /// `$*`.
    All,
    /// `$@`.
    AllQuoted,
    /// Something that dialects read differently.
    Disputed,
}

impl Body {
    pub(crate) fn new(text: &[u8]) -> Self {
        Self {
            padded: [&[0; LEAD], text].concat(),
            parameters: OnceCell::new(),
        }
    }

    pub(crate) fn text(&self) -> &[u8] {
        &self.padded[LEAD..]
    }

    pub(crate) fn replace(&mut self, text: &[u8]) {
        self.padded.truncate(LEAD);
        self.padded.shrink_to(2 * LEAD + text.len());
        self.padded.extend_from_slice(text);
        self.parameters.take();
    }

    /// Pushes the text with each parameter replaced, last piece first. Clauses `parameters.*`.
    #[inline]
    pub(crate) fn expand(&self, call: &mut Call<'_, '_>) -> Result<()> {
        let (text, is_careful) = (self.text(), call.state.is_careful);
        let kept = self.parameters.get_or_init(|| {
            let most = 32 + text.len() / 12;
            let first = Box::from_iter(parameters(text, is_careful).take(most));
            (first.len() < most).then_some(first)
        });
        match kept {
            Some(kept) => self.substitute(call, kept.iter().copied()),
            None => self.substitute_afresh(call),
        }
    }

    #[cold]
    fn substitute_afresh(&self, call: &mut Call<'_, '_>) -> Result<()> {
        self.substitute(call, parameters(self.text(), call.state.is_careful))
    }

    #[inline(always)]
    fn substitute(
        &self,
        call: &mut Call<'_, '_>,
        parameters: impl Iterator<Item = Parameter>,
    ) -> Result<()> {
        let mut end = self.padded.len() - LEAD;
        for parameter in parameters {
            self.push(call, parameter.end, end)?;
            match parameter.meaning {
                Meaning::Argument(n) => call.push_arg(n as usize)?,
                Meaning::Count => call.push_number(call.count() as i64)?,
                Meaning::All => call.push_args()?,
                Meaning::AllQuoted => call.push_quoted_args(1)?,
                Meaning::Disputed => disputed(call, &self.text()[parameter.start..parameter.end])?,
            }
            end = parameter.start;
            // One that stands for nothing still takes time.
            call.state.work += 1;
        }
        self.push(call, 0, end)
    }

    #[inline(always)]
    fn push(&self, call: &mut Call<'_, '_>, start: usize, end: usize) -> Result<()> {
        Ok((call.state.input).push_tail(&self.padded[..LEAD + end], LEAD + start)?)
    }
}

/// Pushes what `parameter` stands for: `${`, a `$` with several digits, or the mark of a builtin.
#[cold]
fn disputed(call: &mut Call<'_, '_>, parameter: &[u8]) -> Result<()> {
    if let Some(builtin) = builtin::marked(call.state, parameter) {
        return call.apply(&Definition::Builtin(builtin));
    }
    match parameter {
        [b'$', digits @ ..] if let [first @ b'0'..=b'9', rest @ ..] = digits => {
            if call.quirk::<ParameterDigits>() == ParameterDigits::Many
                && !call.state.settings.traditional
            {
                return call.push_arg(leading_number(digits).0.min(u32::MAX.into()) as usize);
            }
            call.push(rest)?;
            call.push_arg((first - b'0').into())
        }
        b"${" => {
            call.hazard(Hazard::DollarBrace);
            call.push(parameter)
        }
        _ => call.push(parameter),
    }
}

/// From the last to the first.
fn parameters(text: &[u8], is_careful: bool) -> impl Iterator<Item = Parameter> {
    let parameter = move |start: usize| {
        let rest = &text[start + 1..];
        let (meaning, length) = match rest.first()? {
            b'#' => (Meaning::Count, 1),
            b'*' => (Meaning::All, 1),
            b'@' => (Meaning::AllQuoted, 1),
            digit @ b'0'..=b'9' => {
                match rest.iter().take_while(|byte| byte.is_ascii_digit()).count() {
                    1 => (Meaning::Argument((digit - b'0').into()), 1),
                    length => (Meaning::Disputed, length),
                }
            }
            b'{' if is_careful => (Meaning::Disputed, 1),
            0 if is_careful && matches!(rest, [_, 0x80..=0xff, ..]) => (Meaning::Disputed, 2),
            _ => return None,
        };
        let end = start + 1 + length;
        Some(Parameter {
            start,
            end,
            meaning,
        })
    };
    memchr::memrchr_iter(b'$', text).filter_map(parameter)
}
