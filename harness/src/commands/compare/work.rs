//! What there is to run, in order: the same programs every time, and then random ones.

use std::iter;

use fastrand::Rng;
use m4check_cases::{Annotated, Case, Invocation, Standard};

use super::batch::Fragment;
use super::builds::{BuildPair, SIDES};
use crate::judge::Fingerprint;
use crate::program::generator::systematic::{self, Kind, Topic, with_options};
use crate::program::{UTF8_LOCALE, generator};
use crate::run::{Error, input_of};

/// The most fragments in one process.
const BATCH: usize = 256;
/// The same for random ones, which are longer.
const RANDOM_BATCH: usize = 48;
/// One random run in this many is a batch.
const BATCH_ONE_IN: u8 = 6;

/// Shows whether `-g` turns extensions on, as it does in the BSD m4s.
const EXTENDED: &str = "ifdef(`format',1,0)translit(b,a-c,A-C)\n";

/// The work of one or a few processes.
pub(super) enum Job<'a> {
    /// A case as its author wrote it, which may run commands.
    Case(&'a Annotated<Case>, Invocation),
    /// The same for a program of ours.
    Shell(Invocation),
    Whole(Invocation),
    /// These have the same arguments.
    Fragments(Vec<Invocation>),
    /// The random run with this number.
    Random(u64),
}

/// What the builds can be given.
pub(super) struct Repertoire {
    /// The options that choose a language: none, and `-g` if that makes a difference.
    modes: Vec<&'static str>,
    has_extensions: bool,
    /// What mutation starts from.
    seeds: Vec<Invocation>,
    utf8_locale: Option<String>,
}

impl Repertoire {
    pub fn new(
        builds: BuildPair<'_>,
        fingerprint: &Fingerprint,
        seeds: Vec<Invocation>,
    ) -> Result<Self, Error> {
        let (runner, plain) = (builds.runner, Invocation::of(EXTENDED));
        let mut modes = vec![""];
        for target in SIDES.map(|side| builds.targets[side as usize]) {
            let extended = runner.run(target, &with_options("-g", plain.clone()))?;
            if extended.succeeded() && extended.stdout != runner.run(target, &plain)?.stdout {
                modes = vec!["", "-g"];
            }
        }
        Ok(Self {
            modes,
            has_extensions: !matches!(fingerprint.get("extensions"), Some("none" | "sysv")),
            seeds,
            utf8_locale: runner.utf8_locale().map(String::from),
        })
    }

    /// The programs of the systematic topics whose id `is_wanted`, in each mode.
    pub fn topics<'a>(&self, is_wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = Job<'a>> {
        let topics = |&mode| systematic::topics().into_iter().map(move |it| (mode, it));
        let wanted = (self.modes.iter().flat_map(topics)).filter(move |(_, it)| is_wanted(&it.id));
        wanted.flat_map(|(mode, Topic { kind, programs, .. })| {
            let mut programs = programs.map(move |it| with_options(mode, it)).peekable();
            iter::from_fn(move || {
                let first = programs.next()?;
                Some(match kind {
                    Kind::Shell => Job::Shell(first),
                    Kind::Whole => Job::Whole(first),
                    Kind::Fragments => {
                        let (args, env) = (first.args.clone(), first.env.clone());
                        let like = || programs.next_if(|it| it.args == args && it.env == env);
                        let batch = iter::once(first).chain(iter::from_fn(like));
                        Job::Fragments(batch.take(BATCH).collect())
                    }
                })
            })
        })
    }

    /// Each of `cases` that this machine can run, in each mode.
    pub fn cases<'a>(
        &self,
        cases: impl Iterator<Item = &'a Annotated<Case>> + Clone,
    ) -> impl Iterator<Item = Job<'a>> {
        self.modes.iter().flat_map(move |mode| {
            cases.clone().filter_map(move |case| {
                let input = input_of(case).ok()?;
                Some(Job::Case(case, with_options(mode, input)))
            })
        })
    }

    /// The small programs of `length` tokens, in batches. No mode bears on them.
    pub fn small<'a>(length: usize) -> impl Iterator<Item = Job<'a>> {
        let mut programs = systematic::small_programs(length);
        let batches = iter::repeat_with(move || Vec::from_iter(programs.by_ref().take(4 * BATCH)));
        batches.take_while(|it| !it.is_empty()).map(Job::Fragments)
    }

    /// One whole program or a batch of fragments. They have yet to be found safe.
    pub fn draw(&self, rng: &mut Rng) -> Job<'static> {
        let standard = match rng.u8(..8) < if self.has_extensions { 5 } else { 1 } {
            true => Standard::Gnu,
            false => Standard::Posix,
        };
        let mode = match standard {
            Standard::Gnu if rng.u8(..4) > 0 => self.modes[self.modes.len() - 1],
            _ => self.modes[rng.usize(..self.modes.len())],
        };
        if rng.u8(..BATCH_ONE_IN) == 0 {
            let options = ["-s", "-P", "-dV", "", "", ""];
            let option = options[rng.usize(..if standard == Standard::Gnu { 6 } else { 1 })];
            let line = format!("{mode} {}", if rng.bool() { option } else { "" });
            let fragments = (0..RANDOM_BATCH).map(|tag| match tag % 4 {
                0 => systematic::fragment(rng),
                _ => generator::fragment(rng.u64(..), standard, tag),
            });
            return Job::Fragments(fragments.map(|it| with_options(&line, it)).collect());
        }
        let seed = |rng: &mut Rng| match rng.u8(..3) {
            0 => systematic::fragment(rng),
            _ => (rng.choice(&self.seeds).cloned()).unwrap_or_default(),
        };
        let mut program = match rng.u8(..5) {
            0 | 1 => generator::from_seed(rng.u64(..), standard),
            2 => systematic::whole(standard, rng),
            _ => generator::mutate(&seed(rng), &seed(rng), standard, rng.u64(..)),
        };
        if program.env.get("LC_ALL") == Some(&UTF8_LOCALE.into()) {
            let locale = self.utf8_locale.as_deref().unwrap_or("C");
            program.env.insert("LC_ALL".into(), locale.into());
        }
        Job::Whole(with_options(mode, program))
    }
}

/// Whether both builds refuse the options of `fragment` alike, whatever the input.
pub(super) fn is_refused(builds: BuildPair<'_>, fragment: &Fragment) -> Result<bool, Error> {
    if fragment.program.args.is_empty() {
        return Ok(false);
    }
    let [old, new] = builds.run_both(&Invocation {
        stdin: Default::default(),
        ..fragment.program.clone()
    })?;
    Ok(old == new && matches!(old.status(), Some(1..)))
}
