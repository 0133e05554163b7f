//! Rules for numbers: numeric arguments, `incr`, `decr`, and the grammar of `eval`.

use super::feature::Construct::*;
use super::writer::{Production, Writer};

pub(super) const EXPRESSIONS: &[Production] = &[
    (Counting, count),
    (Arithmetic, eval),
    (Arithmetic, eval),
    (Arithmetic, eval_in_radix),
    (Arithmetic, eval_chain),
    (Arithmetic, eval_neighbours),
    (Errors, count),
    (Errors, eval_in_radix),
];

/// From the tightest to the loosest.
const OPERATORS: &[&str] = &[
    "*", "/", "%", "+", "-", "<<", ">>", "<", "<=", ">", ">=", "==", "!=", "&", "^", "|", "&&",
    "||",
];
const BOUNDARIES: &[&str] = &[
    "255",
    "256",
    "32767",
    "32768",
    "65535",
    "65536",
    "1073741824",
    "2147483646",
    "2147483647",
];
const TOO_LARGE: &[&str] = &[
    "2147483648",
    "-2147483648",
    "4294967295",
    "4294967296",
    "9223372036854775807",
    "99999999999999999999",
];
const NOT_NUMBERS: &[&str] = &["x", "1x", "1.5", "0x1", "1+1", "1 2"];

impl Writer<'_, '_> {
    /// A numeric argument, usually a small one.
    pub(super) fn number(&mut self) -> String {
        let number = if self.uses(Errors, 3) || self.strays(16) {
            self.pick(NOT_NUMBERS)
        } else if self.strays(4) {
            self.pick(&[
                "",
                "-1",
                "-2",
                "+1",
                "1 ",
                "-0",
                "-",
                "2147483647",
                "4294967297",
            ])
        } else if self.uses(Counting, 6) {
            return count(self);
        } else if self.one_in(8) {
            self.pick(&["7", "9", "10", "010", "08", "00", "99"])
        } else if self.one_in(16) {
            self.pick(BOUNDARIES)
        } else {
            self.pick(&["0", "1", "1", "2", "2", "3", "4", "5"])
        };
        number.to_owned()
    }
}

fn count(w: &mut Writer) -> String {
    let number = match w.below(8) {
        5 => w.pick(BOUNDARIES).to_owned(),
        6 => format!("-{}", w.pick(&["1", "2", "10", "2147483647"])),
        7 if w.has(Unportable) => w.pick(TOO_LARGE).to_owned(),
        _ => w.number(),
    };
    let builtin = w.pick(&["incr", "decr"]);
    w.call(builtin, [number])
}

fn eval(w: &mut Writer) -> String {
    let depth = 1 + w.below(3);
    let expression = expression(w, depth);
    let expression = if w.one_in(4) {
        w.quote(&expression)
    } else {
        expression
    };
    w.call("eval", [expression])
}

/// A row of operators that are near in precedence, as those are the ones that get confused.
fn eval_chain(w: &mut Writer) -> String {
    let near = &OPERATORS[w.below(OPERATORS.len() - 3)..][..4];
    let operand = |w: &mut Writer| w.pick(&["1", "2", "3", "0", "1", "6"]);
    let mut expression = operand(w).to_owned();
    for _ in 0..2 + w.below(2) {
        expression += w.pick(near);
        expression += operand(w);
    }
    w.call("eval", [expression])
}

/// Two numbers that differ by one at most, which an m4 with too few bits cannot tell apart.
fn eval_neighbours(w: &mut Writer) -> String {
    let (sign, base) = (w.pick(&["", "-"]), (1_usize << (1 + w.below(31))) - 1);
    let [left, right] = [(); 2].map(|()| base - w.below(2));
    let operator = w.pick(&["<", "<=", ">", ">=", "==", "!=", "-", "/", "%", "^"]);
    w.call("eval", [format!("{sign}{left} {operator} {sign}{right}")])
}

fn eval_in_radix(w: &mut Writer) -> String {
    let radix = if w.uses(Errors, 3) {
        w.pick(NOT_NUMBERS)
    } else if w.strays(3) {
        w.pick(&["0", "1", "37", "-2", "16", "36"])
    } else {
        w.pick(&["2", "8", "10", "10", "", "3", "010", "9", "11", "16", "36"])
    };
    let mut args = vec![expression(w, 1), radix.to_owned()];
    if w.one_in(2) {
        // A huge width is a request for gigabytes of zeros.
        args.push(w.number().chars().take(3).collect());
    }
    w.call("eval", args)
}

/// An expression with few parentheses, so that precedence and associativity decide its value.
fn expression(w: &mut Writer, depth: usize) -> String {
    if depth == 0 {
        return operand(w);
    }
    match w.below(10) {
        0 => operand(w),
        1..=2 => {
            let (operator, operand) =
                (w.pick(&["-", "-", "+", "~", "!"]), expression(w, depth - 1));
            // Two signs in a row are another operator in C.
            let gap = if operand.starts_with(operator) && !w.strays(2) {
                " "
            } else {
                ""
            };
            format!("{operator}{gap}{operand}")
        }
        3 => format!("({})", expression(w, depth - 1)),
        _ => {
            let (left, operator, right) = (
                expression(w, depth - 1),
                operator(w),
                expression(w, depth - 1),
            );
            let gap = if w.uses(Spacing, 2) {
                w.pick(&[" ", "\t", "\n"])
            } else if right.starts_with(['+', '-']) {
                " "
            } else {
                ""
            };
            format!("{left}{gap}{operator}{gap}{right}")
        }
    }
}

fn operator(w: &mut Writer) -> &'static str {
    if w.strays(6) || w.uses(Errors, 8) {
        w.pick(&[
            "=", "=", "**2+", "**3*", "+=", "?1:", "", ">>>", "++", "+*", "/0+", "%0+", "<>",
        ])
    } else if w.uses(Extensions, 12) {
        // GNU m4 takes seconds over a large exponent.
        w.pick(&["**2+", "**3*", "**0-", "**2**3+", "**-1+", "**31|"])
    } else {
        w.pick(OPERATORS)
    }
}

fn operand(w: &mut Writer) -> String {
    let operand = match w.below(16) {
        10 => w.pick(BOUNDARIES),
        11 => w.pick(&["010", "0777", "00", "0x10", "0xff", "0XaB", "0x7fffffff"]),
        12 => w.pick(&["-1", "-2", "-5", "-7", "-2147483647"]),
        13 if w.has(Extensions) => {
            w.pick(&["0b101", "0B1", "0r3:12", "0r36:zZ", "0r1:0111", "0r37:1"])
        }
        14 if w.has(Unportable) => w.pick(TOO_LARGE),
        15 if w.has(Unportable) => {
            w.pick(&["", "x", "08", "0x", "1.5", "32", "(-2147483647-1)", "1L"])
        }
        15 if w.has(Counting) => return count(w),
        _ => w.pick(&["1", "2", "0", "3", "1", "2", "4", "5", "7", "12", "31"]),
    };
    operand.to_owned()
}
