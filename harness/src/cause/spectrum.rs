//! Spectrum-based fault localisation: which rule do failing runs apply and passing runs lack?
//!
//! A rule is as suspect as the share of its smallest programs that the target fails. The programs are
//! always those of the built-in cases, so the answer does not depend on a seed or a filter.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::OnceLock;

use m4check_cases::Standard;
use m4ref::Rule;

use crate::oracle::{Oracle, Prediction, Reproducer, Subject, Trait, Traits, built_in_programs};
use crate::reduce::size;
use crate::target::Error;

/// How many of the programs that have a site are run.
const SAMPLE: usize = 10;
/// A site with this score fails nearly always, so it accounts for any failure that has it.
pub(super) const NEARLY_ALWAYS: f64 = 0.7;
/// With a lower score than this a rule is mostly applied well, and only points to its builtin.
const SELDOM: f64 = 0.5;
/// A site may stand in for the most suspect one if it has this share of its score.
const CLOSE: f64 = 0.6;

/// A place in the language that a fault can be in.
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

    fn builtin(self) -> Option<&'static str> {
        match self {
            Self::Rule(rule) => rule.builtin(),
            Self::Clause(_) => None,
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

/// The sites that a reduced program needs in order to fail, each with a score, the most suspect first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ranking(Vec<(Site, f64)>);

impl Ranking {
    pub fn best(&self) -> Option<(Site, f64)> {
        self.0.first().copied()
    }

    /// Whether programs with the best site fail often enough for it to account for another failure.
    pub fn is_telling(&self) -> bool {
        self.best().is_some_and(|(_, score)| score >= SELDOM / 2.0)
    }

    /// Whether `site` is nearly as suspect as the best one.
    pub fn admits(&self, site: Site) -> bool {
        let most = self.best().map_or(0.0, |(_, score)| score);
        (self.0.iter()).any(|&(it, score)| it == site && score >= most * CLOSE)
    }

    /// The sites that could be to blame as well as the best one could.
    pub fn plausible(&self) -> impl Iterator<Item = (Site, f64)> {
        let best = self.best();
        self.0.iter().copied().filter(move |&(site, score)| {
            best.is_some_and(|(first, most)| {
                let is_akin = first.builtin().is_some() && site.builtin() == first.builtin();
                score >= most * CLOSE || (most < SELDOM && is_akin)
            })
        })
    }
}

/// For each ranking, a site to blame, such that few sites are blamed in all: a greedy set cover.
pub(super) fn cover(rankings: &[&Ranking]) -> Vec<Option<Site>> {
    let mut blamed = vec![None; rankings.len()];
    loop {
        let open = || (0..rankings.len()).filter(|&at| blamed[at].is_none());
        let mut merit = BTreeMap::<Site, (usize, f64)>::new();
        for (site, score) in open().flat_map(|at| rankings[at].plausible()) {
            let (count, _) = merit.get(&site).copied().unwrap_or_default();
            merit.insert(site, (count + 1, score));
        }
        let by_merit = |(_, a): &(Site, (usize, f64)), (_, b): &(Site, (usize, f64))| {
            a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
        };
        // Of equals the last is taken, which must be a rule and not its builtin.
        let Some((site, _)) = merit.into_iter().rev().max_by(by_merit) else {
            return blamed;
        };
        let fits = |&at: &usize| rankings[at].plausible().any(|(it, _)| it == site);
        for at in Vec::from_iter(open().filter(fits)) {
            blamed[at] = Some(site);
        }
    }
}

/// Programs whose sites are known, and what a target has been seen to make of them.
pub(super) struct Spectrum {
    oracle: Oracle,
    /// The plainest first, each with whether the target fails it. They are run only as needed.
    programs: OnceLock<Vec<(Prediction, OnceLock<bool>)>>,
}

impl Spectrum {
    pub fn new(oracle: Oracle) -> Self {
        Self {
            oracle,
            programs: OnceLock::new(),
        }
    }

    /// Ranks those sites of `reproducer` without which a neighbour of it was seen to pass.
    pub fn rank(&self, subject: &Subject<'_>, reproducer: &Reproducer) -> Result<Ranking, Error> {
        let subject = Subject {
            oracle: self.oracle,
            ..*subject
        };
        let is_needed = |site: &Site| reproducer.passing.iter().any(|it| !site.is_in(it));
        let mut ranked = Vec::new();
        for site in Site::all_in(&reproducer.prediction.traits)
            .into_iter()
            .filter(is_needed)
        {
            ranked.push((site, self.score(&subject, site)?));
        }
        ranked.sort_by(|(_, a), (_, b)| b.total_cmp(a));
        Ok(Ranking(ranked))
    }

    /// The failure rate of `site`, leaving out what a site that fails more often accounts for. Where
    /// nothing fails, the rarer site says more.
    fn score(&self, subject: &Subject<'_>, site: Site) -> Result<f64, Error> {
        let own = self.plain_rate(subject, site)?;
        let (mut failed, mut run) = (0, 0);
        'programs: for (traits, fails) in self.sample(subject, site)? {
            for other in Site::all_in(traits).into_iter().filter(|_| fails) {
                if self.plain_rate(subject, other)? > own.max(NEARLY_ALWAYS) {
                    continue 'programs;
                }
            }
            (failed, run) = (failed + usize::from(fails), run + 1);
        }
        let rarity = 0.04 / (1 + self.having(subject, site).count()) as f64;
        Ok(rate(failed, run) + rarity)
    }

    fn plain_rate(&self, subject: &Subject<'_>, site: Site) -> Result<f64, Error> {
        let sample = self.sample(subject, site)?;
        Ok(rate(
            sample.iter().filter(|(_, fails)| *fails).count(),
            sample.len(),
        ))
    }

    /// The traits of the smallest programs that have `site`, and whether the target fails each.
    fn sample(&self, subject: &Subject<'_>, site: Site) -> Result<Vec<(&Traits, bool)>, Error> {
        let mut sample = Vec::new();
        for (prediction, fails) in self.having(subject, site).take(SAMPLE) {
            if fails.get().is_none() {
                _ = fails.set(subject.compare(prediction)?.is_some());
            }
            sample.push((&prediction.traits, fails.get() == Some(&true)));
        }
        Ok(sample)
    }

    fn having(
        &self,
        subject: &Subject<'_>,
        site: Site,
    ) -> impl Iterator<Item = &(Prediction, OnceLock<bool>)> {
        let programs = self.programs.get_or_init(|| {
            let standard = self.oracle.standard;
            let programs = built_in_programs(standard).unwrap_or_default();
            let mut all = Vec::from_iter(programs.iter().filter_map(|it| subject.predict(it)));
            all.retain(|it| standard == Standard::Gnu || !it.traits.has_hazard());
            all.sort_by_cached_key(|it| (it.traits.rules().count(), size(it.program())));
            all.into_iter().map(|it| (it, OnceLock::new())).collect()
        });
        programs
            .iter()
            .filter(move |(it, _)| site.is_in(&it.traits))
    }
}

/// Of two sites that always fail, the one with more programs comes out ahead, as it explains the other.
fn rate(failed: usize, run: usize) -> f64 {
    failed as f64 / (run as f64 + 0.5)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_site_is_blamed_only_where_it_is_plausible() {
        let [define, shift, index, len] = ["define", "shift", "index", "len"].map(Site::Builtin);
        let rankings = [
            Ranking(vec![(index, 0.9), (shift, 0.8), (define, 0.1)]),
            Ranking(vec![(shift, 0.8), (define, 0.1)]),
            Ranking(vec![(len, 0.3), (define, 0.1)]),
            Ranking::default(),
        ];
        let blamed = cover(&Vec::from_iter(&rankings));
        assert_eq!(blamed, [Some(shift), Some(shift), Some(len), None]);
    }
}
