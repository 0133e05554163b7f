//! Spectrum-based fault localisation: which of the engine's rules of the language do failing runs apply, and passing
//! runs lack?
//!
//! A rule is as suspect as the share of its smallest programs that the target fails. The programs are
//! always those of the built-in cases, so the answer does not depend on a seed or a filter.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use bstr::ByteSlice;
use itertools::Itertools;
use m4check_cases::{Invocation, Standard};
use m4ref::Rule;

use super::{Site, bystanders};
use crate::judge::{Oracle, Prediction, Subject, Traits, built_in_programs};
use crate::program::size;
use crate::run::Error;
use crate::system::threads;
use crate::triage::Reproducer;

/// How many of the programs that have a site are run.
const SAMPLE: usize = 10;
/// With fewer programs than this, a site could pass by chance once a rival is left out.
const SMALLEST_SAMPLE: usize = 2;
/// With this score a site fails often enough to be the likely reason for a failure that has it.
const TELLING: f64 = 0.25;
/// A site with this score fails nearly always, so it accounts for any failure that has it.
const NEARLY_ALWAYS: f64 = 0.7;
/// With a lower score than this a rule mostly passes, so the fault may as well be in any other rule of its builtin.
const SELDOM: f64 = 0.5;
/// A site may stand in for the most suspect one if it has this share of its score.
const CLOSE: f64 = 0.6;

/// The sites that a reduced program needs in order to fail, each with a score, the most suspect first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ranking {
    sites: Vec<(Site, f64)>,
    /// The most suspect site before any was cleared, after which release 53f8108 named a finding.
    pub first_guess: Option<Site>,
}

impl Ranking {
    pub fn best(&self) -> Option<(Site, f64)> {
        self.sites.first().copied()
    }

    /// For a finding that is attributed to something else than a site.
    pub fn without_sites(mut self) -> Self {
        self.sites.clear();
        self
    }

    /// Without the sites that a run with `traits` does not go through.
    pub fn within(mut self, traits: &Traits) -> Self {
        self.sites.retain(|(site, _)| site.is_in(traits));
        self
    }

    /// Whether the target fails at least half of the plainest programs that go through `site`.
    pub fn mostly_fails(&self, site: Site) -> bool {
        (self.sites.iter()).any(|&(it, score)| it == site && score >= SELDOM)
    }

    /// Whether `site` is nearly as suspect as the best one.
    pub fn admits(&self, site: Site) -> bool {
        let most = self.best().map_or(0.0, |(_, score)| score);
        (self.sites.iter()).any(|&(it, score)| it == site && score >= most * CLOSE)
    }

    /// The sites that could be to blame as well as the best one could.
    pub fn plausible(&self) -> impl Iterator<Item = (Site, f64)> {
        let best = self.best();
        self.sites.iter().copied().filter(move |&(site, score)| {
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
        // `max_by` takes the last of equals, and rules sort before builtins. Reversed, a tie goes to the rule.
        let Some((site, _)) = merit.into_iter().rev().max_by(by_merit) else {
            return blamed;
        };
        let fits = |&at: &usize| rankings[at].plausible().any(|(it, _)| it == site);
        for at in Vec::from_iter(open().filter(fits)) {
            blamed[at] = Some(site);
        }
    }
}

/// A program whose sites are known, and whether the target fails it, once it has been run.
struct SpectrumRow {
    prediction: Prediction,
    sites: BTreeSet<Site>,
    fails: OnceLock<bool>,
}

/// The programs that have one site, the plainest first, and the share of a sample of them that fails.
#[derive(Default)]
struct Column {
    rows: Vec<usize>,
    rate: OnceLock<f64>,
}

/// Which programs have which sites. It is made, and its programs are run, only as far as it is needed.
pub(crate) struct Spectrum {
    pub oracle: Oracle,
    matrix: OnceLock<(Vec<SpectrumRow>, BTreeMap<Site, Column>)>,
}

impl Spectrum {
    pub fn new(oracle: Oracle) -> Self {
        let matrix = OnceLock::new();
        Self { oracle, matrix }
    }

    /// Whether `traits` has a builtin of which the target gets nearly every call wrong.
    pub fn has_broken_builtin(
        &self,
        subject: &Subject<'_>,
        traits: &Traits,
    ) -> Result<bool, Error> {
        let scorer = self.scorer(subject);
        for site in Site::all_in(traits) {
            if matches!(site, Site::Builtin(_)) && scorer.rate(site)? >= NEARLY_ALWAYS {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn scorer<'a>(&'a self, subject: &Subject<'a>) -> Scorer<'a> {
        let subject = subject.held_to(self.oracle);
        let (rows, columns) = self.matrix.get_or_init(|| matrix(&subject));
        Scorer {
            subject,
            rows,
            columns,
        }
    }

    /// Ranks the sites of `reproducer`. A site counts only if reduction tried a variant that lacks it, and that passed,
    /// and if it is no bystander.
    pub fn rank(&self, subject: &Subject<'_>, reproducer: &Reproducer) -> Result<Ranking, Error> {
        let view = self.scorer(subject);
        let sites = Site::all_in(&reproducer.prediction.traits);
        let is_needed = |site: &&Site| reproducer.passing.iter().any(|it| !site.is_in(it));
        let mut ranked = Vec::new();
        for &site in sites.iter().filter(is_needed) {
            ranked.push((site, view.score(site, &sites)?));
        }
        ranked.sort_by(|(_, a), (_, b)| b.total_cmp(a));
        let first_guess = ranked.first().map(|&(site, _)| site);
        let cleared = bystanders::cleared(&view.subject, &reproducer.prediction)?;
        ranked.retain(|(site, _)| !cleared.contains(site));
        Ok(Ranking {
            sites: ranked,
            first_guess,
        })
    }
}

fn matrix(subject: &Subject<'_>) -> (Vec<SpectrumRow>, BTreeMap<Site, Column>) {
    let standard = subject.oracle.standard;
    let programs = built_in_programs(standard);
    // Nearly every case has a blank after each comma, so a fault in that would put every site in doubt.
    let tightened = Vec::from_iter(programs.iter().map(|program| Invocation {
        stdin: program.stdin.replace(", ", ",").into(),
        ..program.clone()
    }));
    let loose = programs
        .into_iter()
        .zip(&tightened)
        .filter(|(a, b)| a != *b);
    let loose = Vec::from_iter(loose.map(|(it, _)| it));
    // A program that does much work is never among the plainest, and is slow to observe.
    let subject = subject.held_to(subject.oracle.for_generated());
    let plainest_first = |programs: &[Invocation]| {
        let can_run =
            |it: &Prediction| (subject.target.stored()).is_none_or(|runs| runs.has(it.program()));
        let all = subject.predict_all(programs).into_iter().filter(can_run);
        let sure = all.filter(|it| standard == Standard::Gnu || !it.traits.has_hazard());
        let sorted =
            sure.sorted_by_cached_key(|it| (it.traits.rules().count(), size(it.program())));
        sorted.map(|prediction| SpectrumRow {
            sites: Site::all_in(&prediction.traits),
            fails: OnceLock::new(),
            prediction,
        })
    };
    let mut rows = Vec::from_iter(plainest_first(&tightened));
    let tight = rows.len();
    rows.extend(plainest_first(&loose));
    let mut columns = BTreeMap::<Site, Column>::new();
    for (at, row) in rows.iter().enumerate() {
        let counts =
            |site: &&Site| at < tight || site.clause() == Some(Rule::LeadingBlank.clause());
        for &site in row.sites.iter().filter(counts) {
            columns.entry(site).or_default().rows.push(at);
        }
    }
    (rows, columns)
}

/// A spectrum, with the means to fill it in.
struct Scorer<'a> {
    subject: Subject<'a>,
    rows: &'a [SpectrumRow],
    columns: &'a BTreeMap<Site, Column>,
}

impl Scorer<'_> {
    /// The failure rate of the programs with `site`. Programs that also have a site that fails nearly always are left
    /// out. `rivals` are the other sites of the reproducer: if the programs that lack one fail less, that rate counts.
    fn score(&self, site: Site, rivals: &BTreeSet<Site>) -> Result<f64, Error> {
        let (own, mut worse) = (self.rate(site)?, BTreeSet::new());
        let sample = || self.having(site).take(SAMPLE);
        for row in sample().filter(|row| row.fails.get() == Some(&true)) {
            for &other in &row.sites {
                if self.rate(other)? > own.max(NEARLY_ALWAYS) {
                    worse.insert(other);
                }
            }
        }
        let mut score = self.rate_of(sample().filter(|row| row.sites.is_disjoint(&worse)))?;
        for &rival in rivals.iter().filter(|_| own > 0.0) {
            let without = || self.having(site).filter(|row| !row.sites.contains(&rival));
            let count = without().take(SAMPLE).count();
            if count >= SMALLEST_SAMPLE && self.rate(rival)? >= TELLING {
                // `rate` is lower for a small sample, so this scales it to a sample of full size.
                let share = self.rate_of(without().take(SAMPLE))? / rate(count, count);
                score = score.min(share * rate(SAMPLE, SAMPLE));
            }
        }
        // A bonus that is smaller than one failure in a sample. It breaks ties in favour of the rarer site.
        Ok(score + 0.04 / (1 + self.having(site).count()) as f64)
    }

    fn rate(&self, site: Site) -> Result<f64, Error> {
        let Some(column) = self.columns.get(&site) else {
            return Ok(0.0);
        };
        match column.rate.get() {
            Some(&rate) => Ok(rate),
            None => (self.rate_of(self.having(site).take(SAMPLE)))
                .inspect(|&it| _ = column.rate.set(it)),
        }
    }

    fn rate_of<'r>(&self, rows: impl Iterator<Item = &'r SpectrumRow>) -> Result<f64, Error> {
        let rows = Vec::from_iter(rows);
        let unknown = Vec::from_iter(rows.iter().filter(|row| row.fails.get().is_none()));
        let run = |row: &&&SpectrumRow| {
            let fails = self.subject.compare(&row.prediction)?.is_some();
            _ = row.fails.set(fails);
            Ok(())
        };
        let runs = threads::map(self.subject.runner.settings().jobs, &unknown, run);
        Result::<(), Error>::from_iter(runs)?;
        let failed = rows.iter().filter(|row| row.fails.get() == Some(&true));
        Ok(rate(failed.count(), rows.len()))
    }

    fn having(&self, site: Site) -> impl Iterator<Item = &SpectrumRow> {
        let column = self.columns.get(&site).into_iter();
        column.flat_map(|it| &it.rows).map(|&at| &self.rows[at])
    }
}

/// The share of runs that failed. The added half makes 10 failures of 10 count for more than 2 of 2.
fn rate(failed: usize, run: usize) -> f64 {
    failed as f64 / (run as f64 + 0.5)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_site_is_blamed_only_where_it_is_plausible() {
        let [define, shift, index, len] = ["define", "shift", "index", "len"].map(Site::Builtin);
        let ranking = |sites| Ranking {
            sites,
            first_guess: None,
        };
        let rankings = [
            ranking(vec![(index, 0.9), (shift, 0.8), (define, 0.1)]),
            ranking(vec![(shift, 0.8), (define, 0.1)]),
            ranking(vec![(len, 0.3), (define, 0.1)]),
            Ranking::default(),
        ];
        let blamed = cover(&Vec::from_iter(&rankings));
        assert_eq!(blamed, [Some(shift), Some(shift), Some(len), None]);
    }
}
