//! The tokens of an arithmetic expression.

use super::operator::Operator::{self, *};
use crate::bytes::is_space;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Token {
    Number(i32),
    /// `+` and `-` are given as binary.
    Operator(Operator),
    Open,
    Close,
    End,
    /// An operator of C that assigns, such as `+=` or `++`.
    Assignment,
    Bad,
}

/// Takes the next token off `rest`.
#[inline(always)]
pub(super) fn next(rest: &mut &[u8]) -> Token {
    let first = loop {
        match rest {
            [] => return Token::End,
            [b'1'..=b'9', ..] => return decimal(rest),
            [first, after @ ..] if is_space(*first) => *rest = after,
            [first, ..] => break *first,
        }
    };
    let operator = Token::Operator;
    let (token, length) = match (first, rest.get(1).copied().unwrap_or(0)) {
        (b'0', b'0'..=b'9' | b'A'..=b'z') => number(rest),
        (b'0', _) => (Token::Number(0), 1),
        (b'(', _) => (Token::Open, 1),
        (b')', _) => (Token::Close, 1),
        (b'*', b'*') => (operator(Power), 2),
        (b'&', b'&') => (operator(And), 2),
        (b'|', b'|') => (operator(Or), 2),
        (b'<', b'<') | (b'>', b'>') if rest.get(2) == Some(&b'=') => (Token::Assignment, 3),
        (b'+', b'+') | (b'-', b'-') => (Token::Assignment, 2),
        (b'+' | b'-' | b'*' | b'/' | b'%' | b'^' | b'&' | b'|', b'=') => (Token::Assignment, 2),
        (b'<', b'<') => (operator(ShiftLeft), 2),
        (b'>', b'>') => (operator(ShiftRight), 2),
        (b'<', b'=') => (operator(AtMost), 2),
        (b'>', b'=') => (operator(AtLeast), 2),
        (b'=', b'=') => (operator(Equal), 2),
        (b'!', b'=') => (operator(Unequal), 2),
        (b'=', _) => (operator(SingleEqual), 1),
        (b'<', _) => (operator(Less), 1),
        (b'>', _) => (operator(Greater), 1),
        (b'+', _) => (operator(Add), 1),
        (b'-', _) => (operator(Subtract), 1),
        (b'*', _) => (operator(Multiply), 1),
        (b'/', _) => (operator(Divide), 1),
        (b'%', _) => (operator(Remainder), 1),
        (b'&', _) => (operator(BitAnd), 1),
        (b'^', _) => (operator(BitXor), 1),
        (b'|', _) => (operator(BitOr), 1),
        (b'!', _) => (operator(Not), 1),
        (b'~', _) => (operator(Complement), 1),
        _ => (Token::Bad, 1),
    };
    *rest = &rest[length..];
    token
}

#[inline(always)]
fn decimal(rest: &mut &[u8]) -> Token {
    let mut value = 0_i32;
    while let [digit @ b'0'..=b'9', after @ ..] = rest {
        value = value.wrapping_mul(10).wrapping_add((digit - b'0').into());
        *rest = after;
    }
    Token::Number(value)
}

/// After `0` octal, `0x` hexadecimal, `0b` binary, and `0rN:` in radix N. Gives the length too.
fn number(text: &[u8]) -> (Token, usize) {
    let (radix, mut digits) = match text {
        [b'0', b'x' | b'X', digits @ ..] => (16, digits),
        [b'0', b'b' | b'B', digits @ ..] => (2, digits),
        [b'0', b'r' | b'R', after @ ..] => {
            let length = after
                .iter()
                .take_while(|byte| byte.is_ascii_digit())
                .count();
            let radix = String::from_utf8_lossy(&after[..length]).parse();
            match (radix, &after[length..]) {
                (Ok(radix @ 1..=36), [b':', digits @ ..]) => (radix, digits),
                _ => return (Token::Bad, 0),
            }
        }
        digits => (8, digits),
    };
    let mut value = 0_u32;
    while let [first, after @ ..] = digits
        && let Some(digit) = char::from(*first).to_digit(36)
        && (digit < radix && (radix > 1 || value == 0) || (radix, digit) == (1, 1))
    {
        value = value.wrapping_mul(radix).wrapping_add(digit);
        digits = after;
    }
    (
        Token::Number(value.cast_signed()),
        text.len() - digits.len(),
    )
}
