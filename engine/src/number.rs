//! Arguments that are decimal numbers. Clause `builtins.decimal-arguments`.

use crate::Hazard;
use crate::bytes::{is_space, text};
use crate::call::Call;
use crate::diagnostic::{Result, Severity};
use crate::dialect::{BadNumber, BadPosition, BadStatus, Value, Warnings};

/// A quirk that says what comes of an argument that is no number.
pub(crate) trait NonNumeric: Value {
    /// How bad an error that is. With none, its leading digits are taken.
    fn severity(self) -> Option<Severity>;
}

impl NonNumeric for BadNumber {
    fn severity(self) -> Option<Severity> {
        match self {
            Self::Fails => Some(Severity::Fails),
            Self::Stops => Some(Severity::Stops),
            Self::Warns => Some(Severity::Warns),
            Self::Prefix => None,
        }
    }
}

impl NonNumeric for BadPosition {
    fn severity(self) -> Option<Severity> {
        match self {
            Self::Fails => Some(Severity::Fails),
            Self::Warns => Some(Severity::Warns),
            Self::Prefix => None,
        }
    }
}

impl NonNumeric for BadStatus {
    fn severity(self) -> Option<Severity> {
        (self == Self::Fails).then_some(Severity::Fails)
    }
}

impl Call<'_, '_> {
    /// The low 32 bits of argument `n`, or `None` if it is no number, which has been reported.
    #[inline]
    pub(crate) fn number<Q: NonNumeric>(&mut self, n: usize) -> Result<Option<i32>> {
        Ok(self.wide_number::<Q>(n)?.map(|number| number as i32))
    }

    /// [`number`](Self::number), in 64 bits.
    #[inline]
    pub(crate) fn wide_number<Q: NonNumeric>(&mut self, n: usize) -> Result<Option<i64>> {
        let text = self.arg(n);
        if (1..10).contains(&text.len()) && text.iter().all(u8::is_ascii_digit) {
            let value = (text.iter()).fold(0, |value, digit| value * 10 + i64::from(digit - b'0'));
            return Ok(Some(value));
        }
        self.unusual_number(text, |call| call.quirk::<Q>().severity())
    }

    fn unusual_number(
        &mut self,
        text: &[u8],
        severity: fn(&mut Self) -> Option<Severity>,
    ) -> Result<Option<i64>> {
        let blanks = text.iter().take_while(|&&byte| is_space(byte)).count();
        let (value, rest) = leading_number(text);
        let is_numeric = rest.is_empty() && text.last().is_none_or(u8::is_ascii_digit);
        let has_idle_sign = text.starts_with(b"+") || value == 0 && text.starts_with(b"-0");
        let is_padded = blanks > 0 || !rest.is_empty() || has_idle_sign;
        if text.is_empty() || is_padded && rest.iter().all(|&byte| is_space(byte)) {
            self.hazard(Hazard::NumberSyntax);
        }
        if !is_numeric && let Some(severity) = severity(self) {
            let message = text!["non-numeric argument to builtin `", self.name(), "'"];
            return self.state.error(severity, message).map(|()| None);
        }
        if i32::try_from(value).is_err() {
            self.hazard(Hazard::Overflow);
        }
        let long = value.clamp(i64::MIN.into(), i64::MAX.into());
        if text.is_empty() {
            self.doubt("empty string treated as 0")?;
        } else if blanks > 0 {
            self.doubt("leading whitespace ignored")?;
        } else if long != value {
            self.doubt("numeric overflow detected")?;
        }
        Ok(Some(long as i64))
    }

    /// Warns of something about an argument.
    pub(crate) fn doubt(&mut self, what: &str) -> Result<()> {
        // The manual says that `-Q` hides this one, though GNU m4 shows it.
        let is_hidden = self.state.settings.quiet && what.starts_with("empty string");
        if self.quirk::<Warnings>() == Warnings::Silent || is_hidden {
            return Ok(());
        }
        (self.state).warn(text![what, " in builtin `", self.name(), "'"])
    }
}

/// The number that `text` starts with, after any white space and a sign, or 0; and what follows it.
pub(crate) fn leading_number(text: &[u8]) -> (i128, &[u8]) {
    let blanks = text.iter().take_while(|&&byte| is_space(byte)).count();
    let (sign, digits) = match &text[blanks..] {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    let length = digits
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .count();
    let value = digits[..length].iter().fold(0_i128, |value, digit| {
        value
            .saturating_mul(10)
            .saturating_add((digit - b'0').into())
    });
    (sign * value, &digits[length..])
}
