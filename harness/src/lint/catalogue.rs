//! The list of all the rules.

use m4ref::{Concern, Hazard, QUIRKS, Quirk};

use super::encoding::ENCODINGS;
use super::{Rule, mistakes};

impl Rule {
    /// Every rule.
    pub fn all() -> impl Iterator<Item = Self> {
        let is_settled = |quirk: &&Quirk| matches!(quirk.concern, Concern::Settled(_));
        (Hazard::ALL.iter().copied().map(Self::Hazard))
            .chain([Self::ExtensionWord])
            .chain(QUIRKS.iter().filter(is_settled).map(Self::Quirk))
            .chain(ENCODINGS.map(Self::Encoding))
            .chain(mistakes::all().map(Self::Mistake))
    }

    /// The rule with this id.
    pub fn named(id: &str) -> Option<Self> {
        Self::all().find(|rule| rule.id() == id)
    }
}
