//! Keeps the fuzzer away from the causes that it knows, so that its time goes on new ones.
//!
//! Each reproducer leaves a pattern: its traits. Programs that have all of them are let through only as
//! often as keeps the repeats rare. So a pattern that always fails is all but shut out, and one that
//! was too broad opens up again as the programs that it lets through turn out to pass.

use std::sync::LazyLock;

use fastrand::Rng;
use itertools::Itertools;
use m4check_cases::Invocation;
use m4ref::{Hazard, Rule};

use crate::judge::{Trait, Traits};
use crate::program::sources;

/// The aim is one repeat in this many programs that match a pattern.
const REPEATS_ONE_IN: u64 = 4000;
/// At least one in this many is let through, so that no pattern is final.
const ADMITS_ONE_IN: u64 = 500;

#[derive(Clone)]
struct Pattern {
    traits: Traits,
    /// The difference is permitted, so only a crash, a hang or garbage would be news.
    is_permitted: bool,
    compared: u64,
    repeats: u64,
}

/// The patterns so far.
#[derive(Clone, Default)]
pub(super) struct Steering(Vec<Pattern>);

impl Steering {
    /// Whether to run a program. One that runs alone cannot make a batch fail, so it may go on looking for
    /// crashes where differences are permitted.
    pub fn admits(&self, traits: &Traits, is_alone: bool, rng: &mut Rng) -> bool {
        let mut matching = self
            .0
            .iter()
            .filter(|pattern| traits.has_all(&pattern.traits));
        matching.all(|pattern| {
            let one_in = match pattern.is_permitted && is_alone {
                true => 2,
                false => (REPEATS_ONE_IN * pattern.repeats / (pattern.compared + 1))
                    .clamp(1, ADMITS_ONE_IN),
            };
            rng.u64(..one_in) == 0
        })
    }

    /// Whether `fragment` could match a pattern, going by its spelling. If this is wrong, a known cause may be met again.
    pub fn may_match(&self, fragment: &Invocation) -> bool {
        static EXTENSIONS: LazyLock<Vec<&str>> = LazyLock::new(|| {
            let rules = Rule::ALL
                .iter()
                .filter(|rule| rule.clause().starts_with("gnu."));
            let is_standard = |name| {
                (Rule::ALL.iter())
                    .any(|it| it.builtin() == Some(name) && !it.clause().starts_with("gnu."))
            };
            rules
                .filter_map(|rule| rule.builtin())
                .filter(|&name| !is_standard(name))
                .unique()
                .collect()
        });
        if self.0.is_empty() {
            return false;
        }
        let words = sources(fragment)
            .flat_map(|text| text.split(|&it| !matches!(it, b'a'..=b'z' | b'_' | b'4')));
        let words = Vec::from_iter(words.filter(|word| word.len() > 2));
        let spells = |name: &str| words.contains(&name.as_bytes());
        let may_have = |one| match one {
            Trait::Builtin(name) => spells(name),
            Trait::Hazard(Hazard::ExtensionBuiltin) => EXTENSIONS.iter().any(|name| spells(name)),
            Trait::Hazard(Hazard::NulByte) => sources(fragment).any(|text| text.contains(&0)),
            Trait::Hazard(Hazard::ExtensionOption) | Trait::Variable => false,
            _ => true,
        };
        (self.0.iter()).any(|pattern| pattern.traits.iter().all(may_have))
    }

    /// Counts a program that was compared.
    pub fn count(&mut self, traits: &Traits) {
        for pattern in &mut self.0 {
            pattern.compared += u64::from(traits.has_all(&pattern.traits));
        }
    }

    /// Records a cause.
    pub fn avoid(&mut self, traits: Traits, is_permitted: bool) {
        let is_same = |it: &&mut Pattern| it.traits == traits && it.is_permitted == is_permitted;
        match self.0.iter_mut().find(is_same) {
            Some(pattern) => pattern.repeats += 1,
            None => self.0.push(Pattern {
                traits,
                is_permitted,
                compared: 0,
                repeats: 1,
            }),
        }
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The pattern that makes a mismatch not worth reducing: a permitted difference, or one that was
    /// added after the first `settled` and so has had no chance to steer.
    pub fn excuse(&self, traits: &Traits, is_grave: bool, settled: usize) -> Option<usize> {
        self.0.iter().enumerate().position(|(at, pattern)| {
            let applies = if pattern.is_permitted {
                !is_grave
            } else {
                at >= settled
            };
            applies && traits.has_all(&pattern.traits)
        })
    }

    /// Counts a mismatch that [`excuse`](Self::excuse) attributed to this pattern.
    pub fn repeat(&mut self, pattern: usize) {
        self.0[pattern].repeats += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::judge::Trait::Builtin;

    fn admitted(steering: &Steering, traits: &Traits) -> usize {
        let mut rng = Rng::with_seed(1);
        (0..1000)
            .filter(|_| steering.admits(traits, false, &mut rng))
            .count()
    }

    #[test]
    fn a_pattern_shuts_out_its_like_until_they_prove_harmless() {
        let like = Traits::from_iter([Builtin("shift"), Builtin("len")]);
        let mut steering = Steering::default();
        steering.avoid(Traits::from_iter([Builtin("shift")]), false);
        assert!(admitted(&steering, &like) < 10);
        assert_eq!(
            admitted(&steering, &Traits::from_iter([Builtin("len")])),
            1000
        );
        (0..REPEATS_ONE_IN).for_each(|_| steering.count(&like));
        assert_eq!(admitted(&steering, &like), 1000);
    }
}
