//! The findings of one campaign: one for each fault, however different its reproducers look.

use std::collections::BTreeMap;

use itertools::Itertools;
use m4ref::{Concern, Quirk};

use super::FuzzPlan;
use crate::judge::Subject;
use crate::program::size;
use crate::report::{FoundBy, Report};
use crate::run::{Error, Target};
use crate::triage::cause::Blame;
use crate::triage::diagnosis::Diagnosis;
use crate::triage::{Class, Finding};

#[derive(Default)]
pub(super) struct Findings {
    /// Each finding with what it was made from.
    by_id: BTreeMap<String, (Diagnosis, Finding)>,
    /// How many mismatches were reduced, and then did not show again.
    pub unconfirmed: u64,
}

impl Findings {
    pub fn len(&self) -> usize {
        self.by_id.len()
    }

    /// Confirms `new` and keeps it, if it is a new fault or has a smaller reproducer. Says whether it did.
    pub fn record(
        &mut self,
        subject: &Subject<'_>,
        new: Diagnosis,
        plan: &FuzzPlan<'_>,
    ) -> Result<bool, Error> {
        let Some(mut finding) = new.confirmed(subject)? else {
            // A busy machine makes runs late.
            self.unconfirmed += u64::from(new.class != Class::Hang);
            return Ok(false);
        };
        let bytes = |it: &Diagnosis| size(it.reproducer.prediction.program());
        let earlier = self.by_id.get(&finding.id()).map(|(it, _)| bytes(it));
        // A quirk's witness shows it more plainly than a program that only touches on it.
        let is_final = matches!(new.blame, Blame::Quirk(_) | Blame::Distortion(_));
        // The place of a crash says more than any rule.
        let is_by_rule = |finding: &Finding| finding.cause.crash_site.is_none();
        if earlier.is_some_and(|earlier| is_final || earlier <= bytes(&new))
            || (is_by_rule(&finding) && self.by_id.values().any(|(old, _)| old.covers(&new)))
        {
            return Ok(false);
        }
        self.by_id
            .retain(|_, (old, found)| !is_by_rule(found) || !new.covers(old));
        finding.cause.find_twin(subject)?;
        if earlier.is_none() {
            (plan.announce)(&subject.target.name, &finding);
        }
        self.by_id.insert(finding.id(), (new, finding));
        Ok(true)
    }

    /// Forgets the finding for a value of `quirk`.
    pub fn withdraw(&mut self, quirk: &Quirk) {
        self.by_id
            .retain(|_, (it, _)| !matches!(it.blame, Blame::Quirk(it) if it.quirk == quirk));
    }

    /// Adds them to `report`, the most serious first, each under its cause.
    pub fn add_to(self, target: &Target, report: &mut Report) {
        let all = self.by_id.into_values().map(|(_, finding)| finding);
        let all = Vec::from_iter(all.sorted_by_key(|finding| finding.class));
        report.add_findings(target, &all, FoundBy::Fuzz);
        report.conclude();
    }
}

impl Diagnosis {
    /// Whether `other`, which has another id, adds nothing to this.
    fn covers(&self, other: &Self) -> bool {
        let is_same_place = match (&self.blame, &other.blame) {
            (Blame::Site(site), Blame::Site(_)) => other.ranking.admits(*site),
            (ours, theirs) => ours == theirs,
        };
        match (self.class, other.class, &self.blame, &other.blame) {
            _ if self.class.finding_id(&self.blame) == other.class.finding_id(&other.blame) => {
                false
            }
            // A quirk says more than the hazard that it raises.
            (_, Class::Dialect, Blame::Quirk(setting), Blame::Hazard(hazard)) => {
                setting.quirk.concern == Concern::Open(*hazard)
            }
            // A wrong result can keep a recursion from ending, and can show where nothing is sure.
            (Class::Violation, Class::Hang | Class::Unexplained, ..) => is_same_place,
            (Class::Crash, Class::Crash, ..)
                if self.reproducer.symptom != other.reproducer.symptom =>
            {
                false
            }
            (ours, theirs, ..) => ours == theirs && is_same_place,
        }
    }
}
