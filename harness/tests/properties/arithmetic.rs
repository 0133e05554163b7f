//! `eval` against a model that shares nothing with it: a tree, worked out in wider integers and
//! written with only the parentheses that the manual's table of precedence requires.

use m4ref::Dialect;
use proptest::prelude::*;

use crate::run::{engine, expand};

/// From the loosest to the tightest. All group from the left but `**`.
const LEVELS: [&[&str]; 11] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
    &["**"],
];

#[derive(Clone, Debug)]
struct Expression {
    text: String,
    level: usize,
    /// Nothing if it is an error.
    value: Option<i32>,
}

impl Expression {
    fn at_least(&self, level: usize) -> String {
        match self.level < level {
            true => format!("({})", self.text),
            false => self.text.clone(),
        }
    }
}

fn number(value: u32, base: u8) -> Expression {
    let text = match base {
        0 => format!("0x{value:X}"),
        1 => format!("0{value:o}"),
        2 => format!("0b{value:b}"),
        3 => format!("0r16:{value:x}"),
        _ => value.to_string(),
    };
    Expression {
        text,
        level: LEVELS.len(),
        value: Some(value.cast_signed()),
    }
}

fn unary(operator: char, operand: &Expression) -> Expression {
    let apply = |value: i64| match operator {
        '-' => -value,
        '~' => -value - 1,
        '!' => i64::from(value == 0),
        _ => value,
    };
    Expression {
        text: format!("{operator} {}", operand.at_least(LEVELS.len())),
        level: LEVELS.len(),
        value: operand.value.map(|value| apply(value.into()) as i32),
    }
}

fn binary(operator: &str, left: &Expression, right: &Expression) -> Expression {
    let level = LEVELS
        .iter()
        .position(|level| level.contains(&operator))
        .unwrap();
    let from_right = usize::from(operator == "**");
    let mut right_text = right.at_least(level + 1 - from_right);
    let value = match (operator, left.value, right.value) {
        ("&&", Some(0), None) | ("||", Some(..=-1 | 1..), None) => {
            // GNU m4 gets past an error in the skipped operand only if nothing of that operand follows it.
            right_text = "1 / 0".into();
            Some(i32::from(operator == "||"))
        }
        (_, Some(left), Some(right)) => {
            apply(operator, left.into(), right.into()).map(|value| value as i32)
        }
        _ => None,
    };
    let text = format!(
        "{} {operator} {right_text}",
        left.at_least(level + from_right)
    );
    Expression { text, level, value }
}

fn apply(operator: &str, left: i64, right: i64) -> Option<i64> {
    let scale = 2_i64.pow(right.rem_euclid(32) as u32);
    Some(match operator {
        "||" => (left != 0 || right != 0).into(),
        "&&" => (left != 0 && right != 0).into(),
        "|" => left | right,
        "^" => left ^ right,
        "&" => left & right,
        "==" => (left == right).into(),
        "!=" => (left != right).into(),
        "<" => (left < right).into(),
        "<=" => (left <= right).into(),
        ">" => (left > right).into(),
        ">=" => (left >= right).into(),
        "<<" => left * scale,
        ">>" => left.div_euclid(scale),
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        "/" => left.checked_div(right)?,
        "%" => left.checked_rem(right)?,
        _ if left == 0 && right == 0 => return None,
        _ => left.wrapping_pow(right.try_into().ok()?),
    })
}

fn expression() -> impl Strategy<Value = Expression> {
    let edges = prop::sample::select(vec![31, 32, 33, 0x7fff_ffff, 0x8000_0000, u32::MAX]);
    let value = prop_oneof![4 => 0..6_u32, 1 => edges, 1 => any::<u32>()];
    let leaf = (value, 0..12_u8).prop_map(|(value, base)| number(value, base));
    leaf.prop_recursive(5, 24, 2, |operand| {
        let signs = prop::sample::select(vec!['-', '+', '~', '!']);
        let operators = prop::sample::select(LEVELS.concat());
        prop_oneof![
            1 => (signs, operand.clone()).prop_map(|(sign, operand)| unary(sign, &operand)),
            4 => (operators, operand.clone(), operand).prop_map(|(operator, left, right)| binary(operator, &left, &right)),
        ]
    })
}

proptest! {
    #![proptest_config(crate::cases(2000))]

    #[test]
    fn eval_agrees_with_the_model(expression in expression()) {
        let run = expand(engine(Dialect::gnu()), format!("eval({})", expression.text)).unwrap();
        let value = expression.value.map(|value| value.to_string());
        prop_assert_eq!(run.stderr.is_empty(), value.is_some(), "{}", run.stderr);
        prop_assert_eq!(run.stdout, value.unwrap_or_default());
    }
}
