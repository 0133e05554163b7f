//! Fits the input of a case to this machine.

use std::path::Path;

use m4check_cases::{Annotated, Case, Invocation, Need};

use super::{FULL_DEVICE, Target, has_locale, locale};
use crate::program::UTF8_LOCALE;

impl Target {
    /// The input of `case` for this target, or why it cannot be run. The script of an export has fitted it to its own machine.
    pub fn input_of(&self, case: &Annotated<Case>) -> Result<Invocation, String> {
        match self.stored() {
            Some(_) => case.invocation(Some(UTF8_LOCALE)),
            None => input_of(case),
        }
    }
}

/// The input of `case` on this machine, or why it cannot be run here.
pub fn input_of(case: &Annotated<Case>) -> Result<Invocation, String> {
    let input = local_input(case)?;
    match &case.annotations.locale {
        Some(locale) if !has_locale(locale) => Err(format!("the locale {locale} is not installed")),
        _ if case.annotations.full.is_some() && !Path::new(FULL_DEVICE).exists() => {
            Err(format!("this system has no {FULL_DEVICE}"))
        }
        _ => Ok(input),
    }
}

/// The same for a case with no annotations.
pub fn local_input(case: &Case) -> Result<Invocation, String> {
    let needs_utf8 = case.needs.contains(&Need::Utf8);
    case.invocation(needs_utf8.then(locale::utf8).flatten())
}
