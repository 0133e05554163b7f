//! Reads the number at the start of a text, as C's `strtol` and `strtod` do, correctly rounded.

#[derive(Default)]
pub(super) struct Number<T> {
    pub(super) value: T,
    /// How many bytes it took: 0 if the text starts with no number.
    pub(super) length: usize,
    pub(super) in_range: bool,
}

/// A decimal integer. One that is out of range becomes the nearest that is not.
pub(super) fn read_long(text: &[u8]) -> Number<i64> {
    let (negative, unsigned) = split_sign(text);
    let digits = leading(unsigned, u8::is_ascii_digit);
    if digits.is_empty() {
        return Number::default();
    }
    let sign = if negative { -1 } else { 1 };
    let exact = digits.iter().try_fold(0_i64, |value, digit| {
        value
            .checked_mul(10)?
            .checked_add(sign * i64::from(digit - b'0'))
    });
    Number {
        value: exact.unwrap_or(if negative { i64::MIN } else { i64::MAX }),
        length: text.len() - unsigned.len() + digits.len(),
        in_range: exact.is_some(),
    }
}

/// A decimal or hexadecimal floating-point number, an infinity or a NaN.
pub(super) fn read_double(text: &[u8]) -> Number<f64> {
    let (negative, unsigned) = split_sign(text);
    let found = named(unsigned)
        .or_else(|| hexadecimal(unsigned))
        .or_else(|| decimal(unsigned));
    found.map_or_else(Number::default, |number| Number {
        value: if negative {
            -number.value
        } else {
            number.value
        },
        length: text.len() - unsigned.len() + number.length,
        in_range: number.in_range,
    })
}

fn named(text: &[u8]) -> Option<Number<f64>> {
    let names = [
        ("infinity", f64::INFINITY),
        ("inf", f64::INFINITY),
        ("nan", f64::NAN.abs()),
    ];
    let (mut length, value) = names
        .into_iter()
        .find_map(|(name, value)| strip_any_case(text, name).map(|_| (name.len(), value)))?;
    if let Some(inside) = strip_any_case(text, "nan(") {
        let payload = leading(inside, |&byte| byte.is_ascii_alphanumeric() || byte == b'_');
        if inside.get(payload.len()) == Some(&b')') {
            length += payload.len() + "()".len();
        }
    }
    Some(Number {
        value,
        length,
        in_range: true,
    })
}

fn decimal(text: &[u8]) -> Option<Number<f64>> {
    let parts = Parts::of(text, u8::is_ascii_digit, "e")?;
    let value: f64 = str::from_utf8(&text[..parts.length]).ok()?.parse().ok()?;
    Some(Number {
        value,
        length: parts.length,
        in_range: value.is_normal() || parts.digits().all(|digit| digit == 0),
    })
}

fn hexadecimal(text: &[u8]) -> Option<Number<f64>> {
    let parts = Parts::of(strip_any_case(text, "0x")?, u8::is_ascii_hexdigit, "p")?;
    let mut bits = 0_u64;
    let mut exponent = parts
        .exponent
        .saturating_sub(4 * parts.fraction.len() as i64);
    for digit in parts.digits() {
        if bits >> 60 == 0 {
            bits = bits << 4 | u64::from(digit);
        } else {
            // Digits this far down only matter as breaking a tie.
            bits |= u64::from(digit != 0);
            exponent = exponent.saturating_add(4);
        }
    }
    let (value, exact) = nearest_double(bits, exponent);
    Some(Number {
        value,
        length: "0x".len() + parts.length,
        in_range: value.is_normal() || exact,
    })
}

/// The double nearest to `bits` times two to the `exponent`, and whether it is equal to that.
fn nearest_double(bits: u64, exponent: i64) -> (f64, bool) {
    /// The power of two of the smallest double.
    const LEAST: i64 = -1074;
    let Some(top) = bits.checked_ilog2() else {
        return (0.0, true);
    };
    let magnitude = exponent.saturating_add(top.into());
    if magnitude >= f64::MAX_EXP.into() {
        return (f64::INFINITY, false);
    }
    if magnitude < LEAST - 1 {
        return (0.0, false);
    }
    let unit = (magnitude - 52).max(LEAST);
    let wide = u128::from(bits) << (exponent - unit).max(0);
    let dropped = (unit - exponent).max(0) as u32;
    let significand = round_off(wide, dropped);
    // A normal significand's leading 1 lands in the exponent field, as does a carry from rounding.
    let value = f64::from_bits((((unit - LEAST) as u64) << 52) + significand as u64);
    (value, significand << dropped == wide)
}

/// Drops the last `count` bits, rounding to the nearest and on a tie to even.
pub(super) fn round_off(bits: u128, count: u32) -> u128 {
    let kept = bits >> count;
    let twice_the_rest = (bits - (kept << count)) * 2;
    kept + u128::from(twice_the_rest + kept % 2 > 1 << count)
}

/// Digits with an optional point among them, and an optional exponent.
struct Parts<'a> {
    whole: &'a [u8],
    fraction: &'a [u8],
    exponent: i64,
    length: usize,
}

impl<'a> Parts<'a> {
    fn of(text: &'a [u8], is_digit: fn(&u8) -> bool, exponent_mark: &str) -> Option<Self> {
        let whole = leading(text, is_digit);
        let after_point = text[whole.len()..].strip_prefix(b".");
        let fraction = leading(after_point.unwrap_or_default(), is_digit);
        if whole.is_empty() && fraction.is_empty() {
            return None;
        }
        let mut length = whole.len() + usize::from(after_point.is_some()) + fraction.len();
        let exponent =
            read_long(strip_any_case(&text[length..], exponent_mark).unwrap_or_default());
        if exponent.length > 0 {
            length += exponent_mark.len() + exponent.length;
        }
        Some(Self {
            whole,
            fraction,
            exponent: exponent.value,
            length,
        })
    }

    fn digits(&self) -> impl Iterator<Item = u32> {
        let digits = self.whole.iter().chain(self.fraction);
        digits.filter_map(|&digit| char::from(digit).to_digit(16))
    }
}

fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'+' | b'-'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

fn leading(text: &[u8], belongs: fn(&u8) -> bool) -> &[u8] {
    &text[..text.iter().take_while(|byte| belongs(byte)).count()]
}

fn strip_any_case<'a>(text: &'a [u8], prefix: &str) -> Option<&'a [u8]> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start
        .eq_ignore_ascii_case(prefix.as_bytes())
        .then_some(rest)
}
