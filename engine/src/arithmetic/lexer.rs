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
    while let [first, after @ ..] = rest
        && is_space(*first)
    {
        *rest = after;
    }
    let operator = Token::Operator;
    let (token, length) = match **rest {
        [] => (Token::End, 0),
        [b'0', b'0'..=b'9' | b'A'..=b'z', ..] => return number(rest),
        [b'0'..=b'9', ..] => return decimal(rest),
        [b'(', ..] => (Token::Open, 1),
        [b')', ..] => (Token::Close, 1),
        [b'*', b'*', ..] => (operator(Power), 2),
        [b'&', b'&', ..] => (operator(And), 2),
        [b'|', b'|', ..] => (operator(Or), 2),
        [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] => (Token::Assignment, 3),
        [b'+', b'+', ..] | [b'-', b'-', ..] => (Token::Assignment, 2),
        [
            b'+' | b'-' | b'*' | b'/' | b'%' | b'^' | b'&' | b'|',
            b'=',
            ..,
        ] => (Token::Assignment, 2),
        [b'<', b'<', ..] => (operator(ShiftLeft), 2),
        [b'>', b'>', ..] => (operator(ShiftRight), 2),
        [b'<', b'=', ..] => (operator(AtMost), 2),
        [b'>', b'=', ..] => (operator(AtLeast), 2),
        [b'=', b'=', ..] => (operator(Equal), 2),
        [b'!', b'=', ..] => (operator(Unequal), 2),
        [b'=', ..] => (operator(SingleEqual), 1),
        [b'<', ..] => (operator(Less), 1),
        [b'>', ..] => (operator(Greater), 1),
        [b'+', ..] => (operator(Add), 1),
        [b'-', ..] => (operator(Subtract), 1),
        [b'*', ..] => (operator(Multiply), 1),
        [b'/', ..] => (operator(Divide), 1),
        [b'%', ..] => (operator(Remainder), 1),
        [b'&', ..] => (operator(BitAnd), 1),
        [b'^', ..] => (operator(BitXor), 1),
        [b'|', ..] => (operator(BitOr), 1),
        [b'!', ..] => (operator(Not), 1),
        [b'~', ..] => (operator(Complement), 1),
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

/// After `0` octal, `0x` hexadecimal, `0b` binary, and `0rN:` in radix N.
fn number(rest: &mut &[u8]) -> Token {
    let (radix, mut digits) = match *rest {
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
                _ => return Token::Bad,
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
    *rest = digits;
    Token::Number(value.cast_signed())
}
