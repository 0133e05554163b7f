//! Arguments that are decimal numbers. Clause `builtins.decimal-arguments`.

use super::Call;
use crate::bytes::{is_space, leading_number, short_number, text};
use crate::diagnostic::{DiagnosticKind, Result, Severity};
use crate::dialect::{BadNumber, BadPosition, BadStatus, Value};
use crate::{Hazard, Rule};

/// A quirk that says what comes of an argument that is no number.
pub(crate) trait NonNumeric: Value {
    /// How bad an error that is. With none, its leading digits are taken.
    fn severity(self) -> Option<Severity>;
}

impl NonNumeric for BadNumber {
    fn severity(self) -> Option<Severity> {
        match self {
            Self::Fails => Some(Severity::Failure),
            Self::Stops => Some(Severity::Fatal),
            Self::Warns => Some(Severity::Error),
            Self::Prefix => None,
        }
    }
}

impl NonNumeric for BadPosition {
    fn severity(self) -> Option<Severity> {
        match self {
            Self::Fails => Some(Severity::Failure),
            Self::Warns => Some(Severity::Error),
            Self::Prefix => None,
        }
    }
}

impl NonNumeric for BadStatus {
    fn severity(self) -> Option<Severity> {
        (self == Self::Fails).then_some(Severity::Failure)
    }
}

impl Call<'_, '_> {
    /// The low 32 bits of argument `n`, or `None` if it is no number, which has been reported under
    /// the rule `non_numeric`.
    #[inline]
    pub(crate) fn number<Q: NonNumeric>(
        &mut self,
        n: usize,
        non_numeric: Rule,
    ) -> Result<Option<i32>> {
        Ok(self
            .wide_number::<Q>(n, non_numeric)?
            .map(|number| number as i32))
    }

    /// [`number`](Self::number), in 64 bits.
    #[inline]
    pub(crate) fn wide_number<Q: NonNumeric>(
        &mut self,
        n: usize,
        non_numeric: Rule,
    ) -> Result<Option<i64>> {
        let text = self.arg(n);
        if let Some(value) = short_number(text) {
            self.applied_if(matches!(text, [b'0', _, ..]), Rule::LeadingZero);
            return Ok(Some(value.into()));
        }
        self.unusual_number(text, non_numeric, |call| call.quirk::<Q>().severity())
    }

    fn unusual_number(
        &mut self,
        text: &[u8],
        non_numeric: Rule,
        severity: fn(&mut Self) -> Option<Severity>,
    ) -> Result<Option<i64>> {
        let blanks = text.iter().take_while(|&&byte| is_space(byte)).count();
        let (value, rest) = leading_number(text);
        let is_numeric = rest.is_empty() && text.last().is_none_or(u8::is_ascii_digit);
        let has_idle_sign = text.starts_with(b"+") || value == 0 && text.starts_with(b"-0");
        let is_padded = blanks > 0 || !rest.is_empty() || has_idle_sign;
        if text.is_empty() || is_padded && rest.iter().all(|&byte| is_space(byte)) {
            self.applied(Rule::PaddedNumber);
            self.hazard(Hazard::NumberSyntax);
        }
        self.applied_if(!is_numeric, non_numeric);
        self.applied_if(is_numeric && value < 0, Rule::NegativeArgument);
        self.applied_if(
            is_numeric && matches!(text, [b'0', _, ..] | [b'-', b'0', _, ..]),
            Rule::LeadingZero,
        );
        if !is_numeric && let Some(severity) = severity(self) {
            let message = text!["non-numeric argument to builtin `", self.name(), "'"];
            self.state
                .report(DiagnosticKind::NonNumeric, severity, message)?;
            return Ok(None);
        }
        if i32::try_from(value).is_err() {
            self.hazard(Hazard::Overflow);
        }
        let long = value.clamp(i64::MIN.into(), i64::MAX.into());
        if text.is_empty() {
            self.warn_empty_number()?;
        } else if blanks > 0 {
            self.warn_of_number("leading whitespace ignored")?;
        } else if long != value {
            self.warn_of_number("numeric overflow detected")?;
        }
        Ok(Some(long as i64))
    }

    pub(crate) fn warn_empty_number(&mut self) -> Result<()> {
        // The manual says that `-Q` hides this one, though GNU m4 shows it.
        match self.state.settings.quiet {
            true => Ok(()),
            false => self.warn_of_number("empty string treated as 0"),
        }
    }

    fn warn_of_number(&mut self, what: &str) -> Result<()> {
        if !self.gives_warnings() {
            return Ok(());
        }
        let message = text![what, " in builtin `", self.name(), "'"];
        self.state.warn(DiagnosticKind::DoubtfulNumber, message)
    }
}
