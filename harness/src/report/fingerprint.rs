//! A fingerprint as a report holds it, with the table of quirks that explains it.

use m4ref::{QUIRKS, Quirk, QuirkValue};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{CaseResult, Report, Skip, Verdict};
use crate::judge::{Fingerprint, OUT_OF_TIME, Reading, probes};
use crate::run::Target;

/// One named behaviour in which m4s differ.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct QuirkRecord {
    /// Its name, such as `wrap-order`.
    pub name: String,
    /// What it is about.
    pub summary: String,
    /// The behaviours that are known.
    pub values: Vec<QuirkValueRecord>,
}

/// One of the behaviours of a quirk.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct QuirkValueRecord {
    /// Its name, such as `lifo`.
    pub name: String,
    /// What an m4 with this value does.
    pub summary: String,
    /// Whether POSIX permits it.
    pub permitted: bool,
}

impl Fingerprint {
    /// Adds this fingerprint of `target` to `report`, with the table of quirks that explains it.
    pub fn record(&self, target: &Target, report: &mut Report) {
        report.quirks = QUIRKS.iter().map(quirk_record).collect();
        let late = Reading::Untested(OUT_OF_TIME.into());
        if let late @ 1.. = self.readings().iter().filter(|(_, it)| *it == late).count() {
            report.notes.push(format!(
                "{} is slow, and was not probed for {late} of {} quirks. A longer --time allows more.",
                target.name,
                QUIRKS.len()
            ));
        }
        let records = report.targets.iter_mut();
        for record in records.filter(|record| record.name == target.name) {
            record.nearest_preset = self.nearest_preset().map(|(name, _)| name.into());
            for (quirk, reading) in self.readings() {
                let (map, text) = match reading {
                    Reading::Known(value) => (&mut record.quirks, value.name),
                    Reading::Unknown(did) => (&mut record.unknown_quirks, did.as_str()),
                    Reading::Skipped(_) | Reading::Untested(_) => continue,
                };
                map.insert(quirk.name.into(), text.into());
            }
        }
    }

    /// One result for each of [`probes`]: what was observed, or why it was skipped.
    pub fn results(&self, target: &Target) -> Vec<CaseResult> {
        let mut results = Vec::new();
        for (quirk, reading) in self.readings() {
            let name = quirk.name;
            let (verdict, reason) = match reading {
                Reading::Known(value) => (Verdict::Observed, format!("{name} = {}", value.name)),
                Reading::Unknown(did) => (Verdict::Observed, format!("{name} is unknown: {did}")),
                Reading::Skipped(reason) | Reading::Untested(reason) => {
                    (Verdict::Skip, reason.clone())
                }
            };
            let own = probes().iter().filter(|probe| probe.quirk == name);
            results.extend(own.map(|probe| CaseResult {
                target: target.name.clone(),
                suite: probe.question.suite.clone(),
                case: probe.question.id(),
                verdict,
                skip: matches!(reading, Reading::Untested(_)).then_some(Skip::Untested),
                reason: Some(reason.clone()),
                ..CaseResult::default()
            }));
        }
        results
    }
}

fn quirk_record(quirk: &Quirk) -> QuirkRecord {
    let value_record = |value: &QuirkValue| QuirkValueRecord {
        name: value.name.into(),
        summary: value.summary.into(),
        permitted: value.permitted,
    };
    QuirkRecord {
        name: quirk.name.into(),
        summary: quirk.summary.into(),
        values: quirk.values.iter().map(value_record).collect(),
    }
}
