//! What the dialects make of each hazard.

use super::{Concern, Dialect, QUIRKS, Quirk};
use crate::Hazard;

impl Hazard {
    /// The quirks that decide what comes of it.
    pub fn quirks(self) -> impl Iterator<Item = &'static Quirk> {
        let open = Concern::Open(self);
        QUIRKS.iter().filter(move |quirk| quirk.concern == open)
    }

    /// What the GNU, BSD and System V m4s do there, in that order.
    pub fn behaviours(self) -> [&'static str; 3] {
        self.seen().try_into().unwrap_or_else(|_| {
            let quirk = self.quirks().next();
            [Dialect::gnu(), Dialect::bsd(), Dialect::sysv()]
                .map(|dialect| quirk.map_or("", |quirk| quirk.value_in(&dialect).summary))
        })
    }
}
