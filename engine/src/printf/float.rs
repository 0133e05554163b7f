//! The conversions `%a`, `%e`, `%f` and `%g`: exact at any precision, with ties rounded to even.

use super::scan::round_off;
use super::spec::Spec;

/// No double has a digit other than 0 this far after the point, or after its first digit.
const EXACT_DIGITS: usize = 1100;

pub(super) fn convert(out: &mut Vec<u8>, spec: &Spec, value: f64) {
    let mut prefix = spec.sign(value.is_sign_negative()).to_owned();
    let value = value.abs();
    let precision = spec.precision.unwrap_or(6);
    let mut body = match spec.conversion.to_ascii_lowercase() {
        _ if value.is_nan() => "nan".to_owned(),
        _ if value.is_infinite() => "inf".to_owned(),
        b'a' => {
            prefix.push_str("0x");
            hexadecimal(value, spec.precision).join(spec.alternate)
        }
        b'e' => scientific(value, precision).join(spec.alternate),
        b'f' => fixed(value, precision).join(spec.alternate),
        _ => general(value, precision, spec.alternate).join(spec.alternate),
    };
    if spec.conversion.is_ascii_uppercase() {
        prefix.make_ascii_uppercase();
        body.make_ascii_uppercase();
    }
    spec.pad(out, &prefix, body.as_bytes(), value.is_finite());
}

struct Numeral {
    whole: String,
    fraction: String,
    exponent: Option<Exponent>,
}

#[derive(Clone, Copy)]
enum Exponent {
    OfTen(isize),
    OfTwo(isize),
}

impl Numeral {
    /// Splits `digits` at its point, and fills the fraction up to `precision` with zeros.
    fn new(digits: &str, precision: usize, exponent: Option<Exponent>) -> Self {
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        Self {
            whole: whole.to_owned(),
            fraction: fraction.to_owned() + &"0".repeat(precision.saturating_sub(fraction.len())),
            exponent,
        }
    }

    fn trimmed(mut self) -> Self {
        self.fraction
            .truncate(self.fraction.trim_end_matches('0').len());
        self
    }

    fn join(self, always_point: bool) -> String {
        let Self {
            whole,
            fraction,
            exponent,
        } = self;
        let point = if always_point || !fraction.is_empty() {
            "."
        } else {
            ""
        };
        match exponent {
            None => format!("{whole}{point}{fraction}"),
            Some(Exponent::OfTen(power)) => format!("{whole}{point}{fraction}e{power:+03}"),
            Some(Exponent::OfTwo(power)) => format!("{whole}{point}{fraction}p{power:+}"),
        }
    }
}

fn fixed(value: f64, precision: usize) -> Numeral {
    Numeral::new(
        &format!("{value:.*}", precision.min(EXACT_DIGITS)),
        precision,
        None,
    )
}

fn scientific(value: f64, precision: usize) -> Numeral {
    let text = format!("{value:.*e}", precision.min(EXACT_DIGITS));
    let (digits, power) = text.split_once('e').unwrap_or((&text, "0"));
    Numeral::new(digits, precision, power.parse().ok().map(Exponent::OfTen))
}

fn general(value: f64, precision: usize, keep_zeros: bool) -> Numeral {
    let significant = precision.clamp(1, if keep_zeros { usize::MAX } else { EXACT_DIGITS });
    let mut numeral = scientific(value, significant - 1);
    if let Some(Exponent::OfTen(power @ -4..)) = numeral.exponent
        && let Some(places) = (significant - 1).checked_add_signed(-power)
    {
        numeral = fixed(value, places);
    }
    if keep_zeros {
        numeral
    } else {
        numeral.trimmed()
    }
}

/// The leading digit is 1, or 0 for a subnormal number, and one more if rounding carries into it.
fn hexadecimal(value: f64, precision: Option<usize>) -> Numeral {
    const FRACTION_DIGITS: usize = 13;
    let biased = (value.to_bits() >> 52) as isize;
    let power = if value == 0.0 {
        0
    } else {
        biased.max(1) - 1023
    };
    let significand = value.to_bits() & ((1 << 52) - 1) | u64::from(biased != 0) << 52;
    let kept = precision.unwrap_or(FRACTION_DIGITS).min(FRACTION_DIGITS);
    let rounded = round_off(significand.into(), 4 * (FRACTION_DIGITS - kept) as u32);
    let mut digits = format!("{rounded:00$x}", kept + 1);
    digits.insert(1, '.');
    let numeral = Numeral::new(
        &digits,
        precision.unwrap_or(0),
        Some(Exponent::OfTwo(power)),
    );
    if precision.is_some() {
        numeral
    } else {
        numeral.trimmed()
    }
}
