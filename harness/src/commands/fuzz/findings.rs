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
use crate::triage::{Class, Finding, Trigger};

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

    /// Confirms `new` and keeps it, if it is a new fault or has a smaller reproducer. Says whether it did. Either way,
    /// the finding that stands for it gets its `trigger`.
    pub fn record(
        &mut self,
        subject: &Subject<'_>,
        new: Diagnosis,
        trigger: Option<Trigger>,
        plan: &FuzzPlan<'_>,
    ) -> Result<bool, Error> {
        let Some(mut finding) = new.confirmed(subject)? else {
            // A busy machine makes runs late.
            self.unconfirmed += u64::from(new.class != Class::Hang);
            return Ok(false);
        };
        let (id, bytes) = (finding.id(), |it: &Diagnosis| {
            size(it.reproducer.prediction.program())
        });
        // A quirk's witness shows it more plainly than a program that only touches on it.
        let is_final = matches!(new.blame, Blame::Quirk(_) | Blame::Distortion(_));
        // The place of a crash says more than any rule.
        let is_by_rule = |finding: &Finding| finding.cause.crash_site.is_none();
        finding
            .triggers
            .extend(trigger.filter(|_| is_by_rule(&finding)));
        let stands_for_it = |(old, found): &&mut (Diagnosis, Finding)| match found.id() == id {
            true => is_final || bytes(old) <= bytes(&new),
            false => is_by_rule(&finding) && old.covers(&new),
        };
        if let Some((_, found)) = self.by_id.values_mut().find(stands_for_it) {
            found.triggers.append(&mut finding.triggers);
            found.triggers.extend(Trigger::common(&found.triggers));
            return Ok(false);
        }
        finding.cause.find_twin(subject)?;
        if !self.by_id.contains_key(&id) {
            (plan.announce)(&subject.target.name, &finding);
        }
        let is_replaced = |old_id: &String, (old, found): &mut (Diagnosis, Finding)| {
            *old_id == id || (is_by_rule(found) && new.covers(old))
        };
        for (old_id, (_, mut replaced)) in self.by_id.extract_if(.., is_replaced) {
            finding.triggers.append(&mut replaced.triggers);
            // A run that does not find the new one reports the old one, under an id that no baseline lists.
            finding
                .triggers
                .extend(replaced.run.filter(|_| old_id != id));
        }
        self.by_id.insert(id, (new, finding));
        Ok(true)
    }

    /// Whether a baseline with these findings would know the cause of `run`.
    pub fn hold(&self, run: &Trigger) -> bool {
        let faults = self
            .by_id
            .values()
            .filter(|(_, finding)| finding.class != Class::Dialect);
        faults
            .flat_map(|(_, finding)| &finding.triggers)
            .any(|trigger| trigger.is_in(run))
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
