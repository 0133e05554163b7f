//! The expressions of `eval`: C's integer arithmetic, in 32 bits that wrap around.
//!
//! Operators wait on an explicit stack, so no expression can exhaust the native one.

mod lexer;
mod operator;
mod slow_path;

use crate::dialect::EvalShortCircuit;
use crate::{Dialect, Event};
use lexer::Token;
use operator::Operator;
use slow_path::SlowPath;

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub(crate) enum Fault {
    Syntax,
    BadInput,
    ExcessInput,
    Unclosed,
    InvalidOperator,
    DivideByZero,
    ModuloByZero,
    NegativeExponent,
    TooDeep,
}

pub(crate) struct Evaluation {
    pub(crate) result: Result<i32, Fault>,
    /// How often `=` was taken for `==` on the way.
    pub(crate) single_equals: usize,
}

/// Kept between expressions only so that its stack is allocated once.
#[derive(Default)]
pub(crate) struct Evaluator {
    waiting: Vec<Waiting>,
    slow_path: Option<Box<SlowPath>>,
}

/// One expression, part of the way through.
struct Reading<'a> {
    rest: &'a [u8],
    waiting: &'a mut Vec<Waiting>,
    most_depth: usize,
    /// How many of the waiting operators have their result settled. A fault under one is ignored.
    settled: usize,
    single_equals: usize,
    slow_path: Option<&'a mut SlowPath>,
}

/// An operator that has its left operand and lacks its right, or with none, a left parenthesis.
#[derive(Clone, Copy)]
struct Waiting {
    operator: Option<Operator>,
    left: i32,
}

impl Evaluator {
    pub(crate) fn new(dialect: Dialect, is_observed: bool) -> Self {
        Self {
            waiting: Vec::new(),
            slow_path: SlowPath::for_run(dialect, is_observed),
        }
    }

    /// The value of the last whole expression, even if more text followed that.
    pub(crate) fn last_value(&self) -> i32 {
        self.slow_path.as_ref().map_or(0, |it| it.last_value)
    }

    /// What an observer is to be told of the last expression.
    pub(crate) fn take_events(&mut self) -> Vec<Event> {
        let events = self
            .slow_path
            .as_mut()
            .map(|it| std::mem::take(&mut it.events));
        events.unwrap_or_default()
    }

    /// The value of the commonest kind of expression: two numbers with an operator between them.
    #[inline(always)]
    pub(crate) fn simple_value(&self, mut expression: &[u8]) -> Option<i32> {
        let rest = &mut expression;
        if self.slow_path.is_none()
            && let Token::Number(left) = lexer::next(rest)
            && let Token::Operator(operator) = lexer::next(rest)
            && !matches!(
                operator,
                Operator::Not | Operator::Complement | Operator::SingleEqual
            )
            && let Token::Number(right) = lexer::next(rest)
            && rest.is_empty()
        {
            return operator.apply(left, right).ok();
        }
        None
    }

    #[inline]
    pub(crate) fn evaluate(&mut self, expression: &[u8], most_depth: usize) -> Evaluation {
        // Each arm gets a copy of the code, and the first has nothing of the slow path left in it.
        match &mut self.slow_path {
            None => evaluate(expression, most_depth, &mut self.waiting, None),
            Some(slow_path) => evaluate(expression, most_depth, &mut self.waiting, Some(slow_path)),
        }
    }
}

#[inline(always)]
fn evaluate(
    expression: &[u8],
    most_depth: usize,
    waiting: &mut Vec<Waiting>,
    slow_path: Option<&mut SlowPath>,
) -> Evaluation {
    waiting.clear();
    let mut reading = Reading {
        rest: expression,
        waiting,
        // `-L` counts calls and may be as low as 1, which is no limit for an expression.
        most_depth: most_depth.max(1_000_000),
        settled: 0,
        single_equals: 0,
        slow_path,
    };
    Evaluation {
        result: reading.expression(),
        single_equals: reading.single_equals,
    }
}

impl Reading<'_> {
    #[inline(always)]
    fn expression(&mut self) -> Result<i32, Fault> {
        loop {
            let mut value = self.operand()?;
            loop {
                let token = self.next();
                match token {
                    Token::Bad
                        if !self
                            .slow_path
                            .as_ref()
                            .is_some_and(|it| it.keeps_last_value()) =>
                    {
                        return Err(Fault::BadInput);
                    }
                    Token::Operator(Operator::Not | Operator::Complement) => {}
                    Token::Operator(operator) => {
                        // `**` alone groups to the right.
                        let least = operator.precedence() + u8::from(operator == Operator::Power);
                        let left = self.reduce(value, least, Some(operator))?;
                        self.settled += usize::from(operator.is_settled_by(left));
                        let operator = Some(operator);
                        self.waiting.push(Waiting { operator, left });
                        break;
                    }
                    _ => {}
                }
                value = self.reduce(value, 1, None)?;
                if let Some(slow_path) = self.slow_path.as_mut().filter(|_| self.waiting.is_empty())
                {
                    slow_path.last_value = value;
                }
                match (token, self.waiting.pop()) {
                    (Token::Bad, _) => return Err(Fault::BadInput),
                    (Token::Close, Some(_)) => {}
                    (Token::Assignment, Some(_))
                        if (self.slow_path.as_mut())
                            .is_some_and(|it| it.finds_inner_assignment()) =>
                    {
                        return Err(Fault::InvalidOperator);
                    }
                    (_, Some(_)) => return Err(Fault::Unclosed),
                    (Token::End, None) => return Ok(value),
                    (Token::Assignment, None) => return Err(Fault::InvalidOperator),
                    (_, None) => return Err(Fault::ExcessInput),
                }
            }
        }
    }

    #[inline(always)]
    fn next(&mut self) -> Token {
        let before = self.rest;
        let token = lexer::next(&mut self.rest);
        let Some(slow_path) = &mut self.slow_path else {
            return token;
        };
        // Lending out `self.rest` itself would keep all of `self` out of registers.
        let mut rest = self.rest;
        let token = slow_path.token(token, before, &mut rest);
        self.rest = rest;
        token
    }

    /// Reads up to a number, and leaves the parentheses and unary operators before it waiting.
    #[inline(always)]
    fn operand(&mut self) -> Result<i32, Fault> {
        while self.waiting.len() <= self.most_depth {
            let operator = match self.next() {
                Token::Number(value) => return Ok(value),
                Token::Open => None,
                Token::Operator(operator) => Some(operator.as_unary().ok_or(Fault::Syntax)?),
                Token::Assignment => return Err(Fault::InvalidOperator),
                Token::Bad if !self.waiting.is_empty() => return Err(Fault::BadInput),
                Token::Bad | Token::Close | Token::End => return Err(Fault::Syntax),
            };
            if let (Some(slow_path), Some(unary)) = (&mut self.slow_path, operator)
                && let Some(before) = self.waiting.last().and_then(|it| it.operator)
                && !slow_path.allows_unary(before, unary)
            {
                return Err(Fault::Syntax);
            }
            self.waiting.push(Waiting { operator, left: 0 });
        }
        Err(Fault::TooDeep)
    }

    /// Gives `value` to the waiting operators whose precedence is at least `least`, which is that of
    /// the `next` one if there is one.
    #[inline(always)]
    fn reduce(&mut self, mut value: i32, least: u8, next: Option<Operator>) -> Result<i32, Fault> {
        while let Some(&Waiting {
            operator: Some(operator),
            left,
        }) = self.waiting.last()
            && match (&mut self.slow_path, next, operator.precedence() >= least) {
                (Some(slow_path), Some(next), usual) => {
                    slow_path.takes_operand(operator, next, usual)?
                }
                (_, _, usual) => usual,
            }
        {
            self.waiting.pop();
            self.settled -= usize::from(operator.is_settled_by(left));
            self.single_equals += usize::from(operator == Operator::SingleEqual);
            let Some(slow_path) = &mut self.slow_path else {
                value = match operator.apply(left, value) {
                    Err(_) if self.settled > 0 => 0,
                    result => result?,
                };
                continue;
            };
            slow_path.inspect(operator, left, value, self.settled > 0);
            value = match slow_path.apply(operator, left, value) {
                Err(fault) if self.settled > 0 => match slow_path.short_circuit() {
                    EvalShortCircuit::Skipped => 0,
                    EvalShortCircuit::Evaluated => return Err(fault),
                    EvalShortCircuit::Misread => abandon_operand(self.waiting, next)?,
                },
                result => result?,
            };
        }
        Ok(value)
    }
}

/// Gives up on the operand that `&&` or `||` skips, as if it ended before the operator `next`.
#[cold]
fn abandon_operand(waiting: &mut Vec<Waiting>, next: Option<Operator>) -> Result<i32, Fault> {
    let skips = |it: &Waiting| {
        it.operator
            .filter(|operator| operator.is_settled_by(it.left))
    };
    while waiting.pop_if(|it| skips(it).is_none()).is_some() {}
    if next.map(Operator::precedence) <= waiting.last().and_then(skips).map(Operator::precedence) {
        Ok(0)
    } else if waiting.iter().any(|it| it.operator.is_none()) {
        Err(Fault::Unclosed)
    } else {
        Err(Fault::ExcessInput)
    }
}
