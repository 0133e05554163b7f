//! Where dialects differ on an expression, and where it leaves what C defines. A plain GNU run, whose
//! rules are those of the rest of this module, skips all this.

use super::Fault;
use super::lexer::Token;
use super::operator::Operator::{self, *};
use crate::bytes::{continues_name, is_space};
use crate::dialect::*;
use crate::{Event, Hazard, Rule};

#[derive(Default)]
pub(super) struct SlowPath {
    dialect: Dialect,
    is_observed: bool,
    /// What the observer is yet to be told.
    pub(super) events: Vec<Event>,
    pub(super) last_value: i32,
}

impl SlowPath {
    /// `None` if the plain rules will do.
    pub(super) fn for_run(dialect: Dialect, is_observed: bool) -> Option<Box<Self>> {
        let is_plain = !is_observed
            && dialect.eval_error != EvalError::Zero
            && dialect.eval_equals == EvalEquals::Warns
            && dialect.eval_negation == EvalNegation::Tight
            && dialect.eval_unary == EvalUnary::Accepted
            && dialect.eval_equality == EvalEquality::Lower
            && dialect.eval_chains == EvalChains::Accepted
            && dialect.eval_xor == EvalXor::Higher
            && dialect.eval_power == EvalPower::Present
            && dialect.eval_odd_power == EvalOddPower::Error
            && dialect.eval_inner_assignment == EvalInnerAssignment::Unclosed
            && dialect.eval_numbers == EvalNumbers::Prefixes
            && dialect.eval_double_sign == EvalDoubleSign::Rejected
            && dialect.eval_short_circuit == EvalShortCircuit::Skipped;
        let events = Vec::new();
        (!is_plain).then(|| {
            Box::new(Self {
                dialect,
                is_observed,
                events,
                last_value: 0,
            })
        })
    }

    /// Whether a malformed expression gives the last value that was worked out.
    pub(super) fn keeps_last_value(&self) -> bool {
        self.dialect.eval_error == EvalError::Zero
    }

    fn note(&mut self, event: Event) {
        if self.is_observed && !self.events.contains(&event) {
            self.events.push(event);
        }
    }

    fn applied_if(&mut self, is_applied: bool, rule: Rule) {
        if is_applied {
            self.note(Event::Rule(rule));
        }
    }

    fn quirk<Q: Value>(&mut self) -> Q {
        Event::of_quirk::<Q>().for_each(|event| self.note(event));
        Q::of(&self.dialect)
    }

    /// What this dialect makes of `token`, which was read from the start of `before` and left `rest`.
    pub(super) fn token<'a>(
        &mut self,
        token: Token,
        before: &'a [u8],
        rest: &mut &'a [u8],
    ) -> Token {
        let text = &before[before.iter().take_while(|&&byte| is_space(byte)).count()..];
        self.applied_if(text.len() < before.len(), Rule::EvalSpace);
        self.applied_if(token == Token::Open, Rule::EvalParentheses);
        let assigns = matches!(token, Token::Assignment | Token::Operator(SingleEqual));
        self.applied_if(assigns, Rule::EvalAssignment);
        if let Token::Number(value) = token {
            self.inspect_value(value);
        }
        match (token, text) {
            (_, [first, ..]) if continues_name(*first) => return self.word(token, text, rest),
            (Token::Operator(SingleEqual), _) => match self.quirk() {
                EvalEquals::Error => return Token::Bad,
                EvalEquals::Equality => return Token::Operator(Equal),
                EvalEquals::Warns => {}
            },
            (Token::Operator(Power), _) if self.quirk::<EvalPower>() == EvalPower::Absent => {
                return Token::Bad;
            }
            (Token::Assignment, [b'+', b'+', ..] | [b'-', b'-', ..])
                if self.quirk::<EvalDoubleSign>() == EvalDoubleSign::TwoSigns =>
            {
                *rest = &text[1..];
                return Token::Operator(if text[0] == b'+' { Add } else { Subtract });
            }
            // An m4 that takes `=` for `==` and says nothing knows of no assignment.
            (Token::Assignment, [_, b'=', ..] | [_, _, b'=', ..])
                if self.quirk::<EvalEquals>() == EvalEquals::Equality =>
            {
                return Token::Bad;
            }
            (Token::Bad, [b'?' | b':' | b',' | b'.', ..]) => {
                self.note(Event::Hazard(Hazard::EvalExtension))
            }
            _ => {}
        }
        token
    }

    /// `text` starts with a letter, digit or underscore.
    fn word<'a>(&mut self, token: Token, text: &'a [u8], rest: &mut &'a [u8]) -> Token {
        let (word, after) = text.split_at(
            text.iter()
                .take_while(|&&byte| continues_name(byte))
                .count(),
        );
        match word {
            [b'0', b'x' | b'X', ..] => self.note(Event::Rule(Rule::EvalHexadecimal)),
            [b'0', b'b' | b'B', ..] => self.note(Event::Rule(Rule::EvalBinary)),
            [b'0', b'r' | b'R', ..] => self.note(Event::Rule(Rule::EvalRadixNumber)),
            [b'0', _, ..] => self.note(Event::Rule(Rule::EvalOctal)),
            _ => {}
        }
        let (radix, digits) = match word {
            [b'0', b'x' | b'X', digits @ ..] => (16, digits),
            [b'0', ..] => (8, word),
            _ => (10, word),
        };
        let values = |radix| {
            digits
                .iter()
                .map(move |&digit| char::from(digit).to_digit(radix))
        };
        if !digits.is_empty() && values(radix).all(|digit| digit.is_some()) {
            if i32::from_str_radix(&String::from_utf8_lossy(digits), radix).is_err() {
                self.note(Event::Rule(Rule::EvalOverflow));
                self.note(Event::Hazard(Hazard::Overflow));
            }
            return token;
        }
        let number = &text[..text.len() - rest.len()];
        let has_digits = !matches!(number, [_, b'x' | b'X' | b'b' | b'B'] | [.., b':']);
        let has_radix = matches!(number, [_, b'r' | b'R', after @ ..] if !after.starts_with(b"1:"));
        match self.quirk() {
            EvalNumbers::Prefixes => token,
            EvalNumbers::Complete if has_digits => token,
            EvalNumbers::Radix if has_digits && has_radix => token,
            EvalNumbers::Strict | EvalNumbers::Complete | EvalNumbers::Radix => Token::Bad,
            EvalNumbers::Lax => {
                *rest = after;
                let value = values(16).try_fold(0_u32, |value, digit| {
                    Some(value.wrapping_mul(radix).wrapping_add(digit?))
                });
                value.map_or(Token::Bad, |value| Token::Number(value.cast_signed()))
            }
        }
    }

    /// Whether the operator `left` takes the operand that stands between it and `right`, where C says
    /// `usual`. Clauses `eval.precedence` and `eval.associativity`.
    pub(super) fn takes_operand(
        &mut self,
        left: Operator,
        right: Operator,
        usual: bool,
    ) -> Result<bool, Fault> {
        let [equality, order] = [Equal, Less].map(Operator::precedence);
        let levels = [left, right].map(Operator::precedence);
        self.applied_if(levels[0] != levels[1], Rule::EvalPrecedence);
        self.applied_if(levels[0] == levels[1], Rule::EvalAssociativity);
        if levels.iter().all(|level| [equality, order].contains(level)) {
            let is_level = match levels[0].cmp(&levels[1]) {
                std::cmp::Ordering::Equal => true,
                std::cmp::Ordering::Less => self.quirk::<EvalEquality>() == EvalEquality::Level,
                std::cmp::Ordering::Greater => self.dialect.eval_equality == EvalEquality::Level,
            };
            let is_chain = usual || is_level;
            let is_rejected = is_chain && self.quirk::<EvalChains>() == EvalChains::Rejected;
            if is_rejected && is_level {
                return Err(Fault::Syntax);
            }
            return Ok(is_chain);
        }
        Ok(match (left, right) {
            (Not | Complement, _) if levels[1] >= equality => {
                self.quirk::<EvalNegation>() == EvalNegation::Tight
            }
            (BitOr, BitXor) => self.quirk::<EvalXor>() == EvalXor::Level,
            _ => usual,
        })
    }

    /// Whether the operator `unary` may come straight after `before`. Clause `eval.unary`.
    pub(super) fn allows_unary(&mut self, before: Operator, unary: Operator) -> bool {
        let is_usual = match (before, unary) {
            (_, Plus | Negate) => !matches!(before, Plus | Negate),
            (Complement, _) | (Not, Not) => true,
            _ => before.precedence() <= BitAnd.precedence(),
        };
        is_usual || self.quirk::<EvalUnary>() == EvalUnary::Accepted
    }

    /// Whether an assignment inside parentheses is reported as one.
    pub(super) fn finds_inner_assignment(&mut self) -> bool {
        self.quirk::<EvalInnerAssignment>() == EvalInnerAssignment::Invalid
    }

    /// What `operator` gives in this dialect.
    pub(super) fn apply(
        &mut self,
        operator: Operator,
        left: i32,
        right: i32,
    ) -> Result<i32, Fault> {
        operator.apply(left, right).or_else(|fault| match operator {
            Power => match (self.quirk(), left) {
                (EvalOddPower::Error, _) => Err(fault),
                (EvalOddPower::One, _) => Ok(1),
                (EvalOddPower::Truncated, -1..=1) => Ok(left.wrapping_pow(right.unsigned_abs())),
                (EvalOddPower::Truncated, _) => Ok(0),
            },
            _ => Err(fault),
        })
    }

    /// What comes of a fault on the side that `&&` or `||` skips. Clause `eval.short-circuit`.
    pub(super) fn short_circuit(&mut self) -> EvalShortCircuit {
        self.note(Event::Rule(Rule::EvalShortCircuit));
        self.quirk()
    }

    /// Reports the rules of an operation, and unless it `is_skipped`, a hazard if C does not define it.
    pub(super) fn inspect(&mut self, operator: Operator, left: i32, right: i32, is_skipped: bool) {
        self.note(Event::Rule(operator.rule()));
        if is_skipped {
            return;
        }
        if let Ok(value) = operator.apply(left, right) {
            self.inspect_value(value);
        }
        let divides = matches!(operator, Divide | Remainder);
        self.applied_if(
            divides && (left < 0 || right < 0),
            Rule::EvalNegativeDivision,
        );
        let (left, right) = (i64::from(left), i64::from(right));
        let exact = match operator {
            ShiftLeft | ShiftRight if left < 0 || !(0..32).contains(&right) => {
                self.applied_if(left < 0, Rule::EvalShiftNegative);
                self.applied_if(!(0..32).contains(&right), Rule::EvalShiftRange);
                return self.note(Event::Hazard(Hazard::ShiftRange));
            }
            ShiftLeft => left << right,
            Add => left + right,
            Subtract => left - right,
            Multiply => left * right,
            Divide | Remainder if right != 0 => left / right,
            Negate => -right,
            _ => return,
        };
        if i32::try_from(exact).is_err() {
            self.note(Event::Rule(Rule::EvalOverflow));
            self.note(Event::Hazard(Hazard::Overflow));
        }
    }

    fn inspect_value(&mut self, value: i32) {
        self.applied_if(i16::try_from(value).is_err(), Rule::EvalLarge);
        self.applied_if(value == i32::MIN, Rule::EvalLeast);
    }
}
