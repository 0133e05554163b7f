//! The operators of `eval`: how tightly each binds, and what it computes.

use super::Fault;
use crate::Rule;
use Operator::*;

/// As wide as a number, so that a token is two registers.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u32)]
pub(super) enum Operator {
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equal,
    SingleEqual,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Plus,
    Negate,
    Complement,
    Not,
}

impl Operator {
    /// Higher binds tighter. 0 is kept for a parenthesis.
    #[inline]
    pub(super) fn precedence(self) -> u8 {
        match self {
            Or => 1,
            And => 2,
            BitOr => 3,
            BitXor => 4,
            BitAnd => 5,
            Equal | SingleEqual | Unequal => 6,
            Less | AtMost | Greater | AtLeast => 7,
            ShiftLeft | ShiftRight => 8,
            Add | Subtract => 9,
            Multiply | Divide | Remainder => 10,
            Power => 11,
            Plus | Negate | Complement | Not => 12,
        }
    }

    pub(super) fn rule(self) -> Rule {
        match self {
            Or => Rule::EvalOr,
            And => Rule::EvalAnd,
            BitOr => Rule::EvalBitOr,
            BitXor => Rule::EvalBitXor,
            BitAnd => Rule::EvalBitAnd,
            Equal => Rule::EvalEqual,
            SingleEqual => Rule::EvalAssignment,
            Unequal => Rule::EvalUnequal,
            Less => Rule::EvalLess,
            AtMost => Rule::EvalAtMost,
            Greater => Rule::EvalGreater,
            AtLeast => Rule::EvalAtLeast,
            ShiftLeft => Rule::EvalShiftLeft,
            ShiftRight => Rule::EvalShiftRight,
            Add => Rule::EvalAdd,
            Subtract => Rule::EvalSubtract,
            Multiply => Rule::EvalMultiply,
            Divide => Rule::EvalDivide,
            Remainder => Rule::EvalRemainder,
            Power => Rule::EvalPower,
            Plus => Rule::EvalPlus,
            Negate => Rule::EvalNegate,
            Complement => Rule::EvalComplement,
            Not => Rule::EvalNot,
        }
    }

    /// What the token means where an operand should start.
    #[inline]
    pub(super) fn as_unary(self) -> Option<Self> {
        match self {
            Add => Some(Plus),
            Subtract => Some(Negate),
            Complement | Not => Some(self),
            _ => None,
        }
    }

    /// Whether `left` settles the result, so that the right operand is not computed.
    #[inline]
    pub(super) fn is_settled_by(self, left: i32) -> bool {
        self == And && left == 0 || self == Or && left != 0
    }

    /// A unary operator ignores `left`.
    #[inline(always)]
    pub(super) fn apply(self, left: i32, right: i32) -> Result<i32, Fault> {
        Ok(match self {
            Or => (left != 0 || right != 0).into(),
            And => (left != 0 && right != 0).into(),
            BitOr => left | right,
            BitXor => left ^ right,
            BitAnd => left & right,
            Equal | SingleEqual => (left == right).into(),
            Unequal => (left != right).into(),
            Less => (left < right).into(),
            AtMost => (left <= right).into(),
            Greater => (left > right).into(),
            AtLeast => (left >= right).into(),
            ShiftLeft => left.wrapping_shl(right.cast_unsigned()),
            ShiftRight => left.wrapping_shr(right.cast_unsigned()),
            Add => left.wrapping_add(right),
            Subtract => left.wrapping_sub(right),
            Multiply => left.wrapping_mul(right),
            Divide if right == 0 => return Err(Fault::DivideByZero),
            Divide => left.wrapping_div(right),
            Remainder if right == 0 => return Err(Fault::ModuloByZero),
            Remainder => left.wrapping_rem(right),
            Power if right < 0 => return Err(Fault::NegativeExponent),
            Power if (left, right) == (0, 0) => return Err(Fault::DivideByZero),
            Power => left.wrapping_pow(right.cast_unsigned()),
            Plus => right,
            Negate => right.wrapping_neg(),
            Complement => !right,
            Not => (right == 0).into(),
        })
    }
}
