//! Finds the quirks that account for a difference between two dialects on one program.

use std::fmt;

use m4ref::{Dialect, QUIRKS, Quirk, QuirkValue};

/// A quirk with one of its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setting {
    /// The quirk.
    pub quirk: &'static Quirk,
    /// Its value.
    pub value: &'static QuirkValue,
}

impl Setting {
    /// Every value of every quirk.
    pub fn all() -> impl Iterator<Item = Self> {
        (QUIRKS.iter())
            .flat_map(|quirk| quirk.values.iter().map(move |value| Self { quirk, value }))
    }

    /// The value that `dialect` gives `quirk`.
    pub fn of(quirk: &'static Quirk, dialect: Dialect) -> Self {
        let value = quirk.value_in(&dialect);
        Self { quirk, value }
    }

    /// Whether `dialect` has this value.
    pub fn is_in(self, dialect: Dialect) -> bool {
        self.quirk.value_in(&dialect) == self.value
    }

    /// `dialect`, but with all of `settings`.
    pub fn apply_all(settings: impl IntoIterator<Item = Self>, dialect: Dialect) -> Dialect {
        settings.into_iter().fold(dialect, |all, it| it.apply(all))
    }

    /// `dialect`, but with this value.
    pub fn apply(self, mut dialect: Dialect) -> Dialect {
        let set = dialect.set(self.quirk.name, self.value.name);
        debug_assert_eq!(set, Ok(()));
        dialect
    }
}

/// As in `wrap-order = lifo`.
impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.quirk.name, self.value.name)
    }
}

/// The values that `to` has and `from` has not.
pub fn differences(from: Dialect, to: Dialect) -> Vec<Setting> {
    let differs = |setting: &Setting| setting.is_in(to) && !setting.is_in(from);
    Setting::all().filter(differs).collect()
}

/// Values of `to` that `from` must be given before `reproduces` holds, none of which can be spared.
/// It is `None` if even `to` itself does not reproduce the outcome, and empty if `from` does.
pub fn account(
    from: Dialect,
    to: Dialect,
    mut reproduces: impl FnMut(Dialect) -> bool,
) -> Option<Vec<Setting>> {
    if reproduces(from) {
        return Some(Vec::new());
    }
    let mut needed = reproduces(to).then(|| differences(from, to))?;
    // Few of the differences matter to any one program, so they are dropped in shrinking blocks.
    let mut block = needed.len();
    loop {
        let before = needed.len();
        block = block.div_ceil(2);
        let mut at = 0;
        while at < needed.len() {
            let mut rest = needed.clone();
            rest.drain(at..needed.len().min(at + block));
            match reproduces(Setting::apply_all(rest.clone(), from)) {
                true => needed = rest,
                false => at += block,
            }
        }
        if block <= 1 && needed.len() == before {
            return Some(needed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(reproduces: impl FnMut(Dialect) -> bool) -> Option<Vec<String>> {
        let found = account(Dialect::posix(), Dialect::gnu(), reproduces)?;
        Some(found.iter().map(Setting::to_string).collect())
    }

    #[test]
    fn only_the_values_that_are_needed_are_named() {
        let both = |dialect: Dialect| {
            dialect.get("wrap-order") == Some("lifo")
                && dialect.get("eval-power") == Some("present")
        };
        assert_eq!(
            names(both).unwrap(),
            ["eval-power = present", "wrap-order = lifo"]
        );
    }

    #[test]
    fn nothing_is_named_if_no_value_is_needed_or_none_helps() {
        assert_eq!(names(|_| true), Some(Vec::new()));
        assert_eq!(names(|_| false), None);
    }
}
