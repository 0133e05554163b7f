//! The places in the language that a fault can be in.

use std::collections::BTreeSet;
use std::fmt;

use itertools::Itertools;
use m4ref::Rule;

use crate::judge::{Trait, Traits};

/// A rule, a clause or a builtin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Site {
    Rule(Rule),
    /// All the rules of the clause with this id.
    Clause(&'static str),
    /// All the rules of this builtin.
    Builtin(&'static str),
}

impl Site {
    /// The sites that a run went through.
    pub fn all_in(traits: &Traits) -> BTreeSet<Self> {
        let sites = traits.iter().flat_map(|one| match one {
            Trait::Rule(rule) => [Some(Self::Rule(rule)), Some(Self::Clause(rule.clause()))],
            Trait::Builtin(name) => [Some(Self::Builtin(name)), None],
            _ => [None, None],
        });
        sites.flatten().collect()
    }

    pub fn is_in(self, traits: &Traits) -> bool {
        match self {
            Self::Rule(rule) => traits.has(Trait::Rule(rule)),
            Self::Clause(id) => traits.rules().any(|rule| rule.clause() == id),
            Self::Builtin(name) => traits.has(Trait::Builtin(name)),
        }
    }

    /// The id of its clause, if it has just one.
    pub fn clause(self) -> Option<&'static str> {
        match self {
            Self::Rule(rule) => Some(rule.clause()),
            Self::Clause(id) => Some(id),
            Self::Builtin(_) => None,
        }
    }

    /// The builtin that it belongs to, if it belongs to one alone.
    pub fn builtin(self) -> Option<&'static str> {
        match self {
            Self::Rule(rule) => rule.builtin(),
            Self::Clause(id) => {
                let rules = Rule::ALL.iter().filter(|rule| rule.clause() == id);
                rules.map(|rule| rule.builtin()).all_equal_value().ok()?
            }
            Self::Builtin(name) => Some(name),
        }
    }
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Self::Rule(rule) => rule.id(),
            Self::Clause(name) | Self::Builtin(name) => name,
        })
    }
}
