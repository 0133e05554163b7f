//! The defining text of a macro, and the substitution of arguments into it.

use std::cell::OnceCell;

use crate::call::Call;
use crate::diagnostic::Result;
use crate::input::LEAD;

/// A defining text. It is split at its parameters once, when it is first expanded: most of the
/// definitions in a large library never are.
pub(crate) struct Body {
    /// The text, after `LEAD` bytes that are no part of it.
    padded: Vec<u8>,
    parameters: OnceCell<Box<[Parameter]>>,
}

/// `text[start..end]` is to be replaced.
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
        let parameters = self.parameters.get_or_init(|| parameters(self.text()));
        let mut end = self.text().len();
        for parameter in parameters.iter().rev() {
            self.push(call, parameter.end, end)?;
            match parameter.meaning {
                Meaning::Argument(n) => call.push_arg(n as usize)?,
                Meaning::Count => call.push_number(call.count() as i64)?,
                Meaning::All => call.push_args()?,
                Meaning::AllQuoted => call.push_quoted_args(1)?,
            }
            end = parameter.start;
        }
        // Parameters that stand for nothing still take time.
        call.state.work += parameters.len() as u64;
        self.push(call, 0, end)
    }

    #[inline(always)]
    fn push(&self, call: &mut Call<'_, '_>, start: usize, end: usize) -> Result<()> {
        Ok((call.state.input).push_tail(&self.padded[..LEAD + end], LEAD + start)?)
    }
}

fn parameters(text: &[u8]) -> Box<[Parameter]> {
    let parameter = |start: usize| {
        let rest = &text[start + 1..];
        let (meaning, length) = match rest.first()? {
            b'#' => (Meaning::Count, 1),
            b'*' => (Meaning::All, 1),
            b'@' => (Meaning::AllQuoted, 1),
            b'0'..=b'9' => {
                let digits = rest.iter().take_while(|byte| byte.is_ascii_digit());
                let n = digits.clone().fold(0_u32, |n, digit| {
                    n.saturating_mul(10).saturating_add((digit - b'0').into())
                });
                (Meaning::Argument(n), digits.count())
            }
            _ => return None,
        };
        let end = start + 1 + length;
        Some(Parameter {
            start,
            end,
            meaning,
        })
    };
    memchr::memchr_iter(b'$', text)
        .filter_map(parameter)
        .collect()
}
