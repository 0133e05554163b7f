//! Where the tokens, calls and quoted strings of a text seem to be, going by the default delimiters.
//!
//! m4 has no syntax apart from running it, so this is a guess. It only suggests where to cut.

use std::ops::Range;

/// A range of bytes.
pub type ByteRange = Range<usize>;

/// `name(args)`, or parentheses with no name before them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// From the name to the closing parenthesis.
    pub span: ByteRange,
    /// The name, which may be empty.
    pub name: ByteRange,
    /// At least one, without the commas.
    pub args: Vec<ByteRange>,
}

impl Call {
    /// Whether it defines a macro and gives no text for it. `text` is what it was found in.
    pub fn omits_text(&self, text: &[u8]) -> bool {
        self.args.len() == 1 && matches!(&text[self.name.clone()], b"define" | b"pushdef")
    }
}

/// The calls and quoted strings of a text, those inside others too, in the order in which they start.
#[derive(Debug, Default)]
pub struct Shape {
    /// The calls.
    pub calls: Vec<Call>,
    /// The strings, with their quotes.
    pub strings: Vec<ByteRange>,
}

enum Open {
    Quote(usize),
    /// A call's name, and where each argument so far starts.
    Call(ByteRange, Vec<usize>),
}

impl Shape {
    /// Leaves out whatever is not closed.
    pub fn of(text: &[u8]) -> Self {
        let (mut shape, mut open) = (Self::default(), Vec::new());
        for (at, byte) in text.iter().enumerate() {
            match (byte, open.last_mut()) {
                (b'`', _) => open.push(Open::Quote(at)),
                (b'\'', _) => {
                    let quote = open.iter().rposition(|it| matches!(it, Open::Quote(_)));
                    if let Some(Open::Quote(start)) = quote.and_then(|at| open.drain(at..).next()) {
                        shape.strings.push(start..at + 1);
                    }
                }
                (b'(', _) => {
                    let name = text[..at].iter().rev().take_while(|&&byte| is_word(byte));
                    open.push(Open::Call(at - name.count()..at, vec![at + 1]));
                }
                (b',', Some(Open::Call(_, starts))) => starts.push(at + 1),
                (b')', Some(Open::Call(name, starts))) => {
                    starts.push(at + 1);
                    shape.calls.push(Call {
                        span: name.start..at + 1,
                        name: name.clone(),
                        args: starts.windows(2).map(|pair| pair[0]..pair[1] - 1).collect(),
                    });
                    open.pop();
                }
                _ => {}
            }
        }
        shape.calls.sort_by_key(|call| call.span.start);
        shape.strings.sort_by_key(|string| string.start);
        shape
    }
}

/// Whether `byte` can be part of a name or a number.
pub fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Words, runs of bytes beyond ASCII, and single other bytes.
pub fn tokens(text: &[u8]) -> Vec<ByteRange> {
    let joins = |a: &u8, b: &u8| (is_word(*a) && is_word(*b)) || (*a >= 0x80 && *b >= 0x80);
    spans(text.chunk_by(joins))
}

/// Lines, with their newlines.
pub fn lines(text: &[u8]) -> Vec<ByteRange> {
    spans(text.split_inclusive(|&byte| byte == b'\n'))
}

fn spans<'a>(pieces: impl Iterator<Item = &'a [u8]>) -> Vec<ByteRange> {
    let mut end = 0;
    let span = |piece: &[u8]| {
        end += piece.len();
        end - piece.len()..end
    };
    pieces.map(span).collect()
}

/// `text` with `new` in place of `span`.
pub fn spliced(text: &[u8], span: &ByteRange, new: &[u8]) -> Vec<u8> {
    [&text[..span.start], new, &text[span.end..]].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_hide_commas_and_open_parentheses() {
        let text = "f(`a,(',g(b,))'";
        let shape = Shape::of(text.as_bytes());
        let args = |call: &Call| Vec::from_iter(call.args.iter().map(|arg| &text[arg.clone()]));
        let calls = Vec::from_iter(shape.calls.iter().map(args));
        assert_eq!(calls, [["`a,('", "g(b,)"], ["b", ""]]);
        assert_eq!(shape.strings, [ByteRange { start: 2, end: 7 }]);
    }
}
