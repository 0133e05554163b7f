//! The recordings of one command as cases. Each is made when it is asked for, so that memory does not grow with the
//! size of the build.

use std::collections::{BTreeMap, HashSet};
use std::ffi::OsStr;
use std::hash::{BuildHasher, RandomState};
use std::os::unix::ffi::OsStrExt;

use m4check_cases::{Invocation, Text};

use super::{BuildContext, Consumer, Recording, Recordings, Replay, frozen, saved};
use crate::program::arguments;
use crate::run::target::{CommandLine, Error, Target};

/// The runs that are worth replaying, in order. One that repeats another is left out, and so is one that only
/// asks an m4 to describe itself.
pub struct Replays<'a> {
    setting: BuildContext<'a>,
    recordings: &'a Recordings,
    /// The m4 that each command line starts.
    controls: BTreeMap<Vec<Text>, Target>,
    runs: Vec<WantedRun>,
    /// For each recording, a hash of the frozen file that it wrote, if it wrote one and can be replayed.
    frozen: Vec<Option<u64>>,
    hasher: RandomState,
}

struct WantedRun {
    /// Its place among the recordings.
    index: usize,
    /// The name of its input.
    topic: String,
    asks_for_help: bool,
}

impl<'a> Replays<'a> {
    pub fn new(setting: BuildContext<'a>, recordings: &'a Recordings) -> Result<Self, Error> {
        let mut replays = Self {
            setting,
            recordings,
            controls: BTreeMap::new(),
            runs: Vec::new(),
            frozen: Vec::new(),
            hasher: RandomState::new(),
        };
        let (mut seen, mut has_autoconf) = (HashSet::new(), false);
        for index in 0..recordings.count() {
            let run = replays.load(index)?;
            replays.add_control(&run.m4)?;
            let has_frozen = !run.frozen.is_empty() && run.obstacle.is_none();
            (replays.frozen).push(has_frozen.then(|| replays.hasher.hash_one(&run.frozen)));
            has_autoconf |= Consumer::of(&run.args, &run.stdin) == Some(Consumer::BuiltinList);
            // Where its output went decides what is compared, so that is part of what makes two runs the same.
            let input = (&run.m4, &run.args, &run.stdin, &run.env, &run.directories);
            let world = (
                &run.access.read,
                &run.access.commands,
                run.streams,
                &run.obstacle,
            );
            if !arguments::has(&run.args, "version")
                && seen.insert(replays.hasher.hash_one((input, world)))
            {
                replays.runs.push(WantedRun {
                    index,
                    topic: saved::topic(&run),
                    asks_for_help: arguments::has(&run.args, "help"),
                });
            }
        }
        // Only Autoconf is known to depend on the answer.
        replays
            .runs
            .retain(|run| has_autoconf || !run.asks_for_help);
        Ok(replays)
    }

    pub fn count(&self) -> usize {
        self.runs.len()
    }

    /// The m4s that the command used.
    pub fn controls(&self) -> impl Iterator<Item = &Target> {
        self.controls.values()
    }

    /// Makes the replay with this `number`, from 0, which takes a run of its control. Its case is
    /// `recorded/FILE/N`, for the Nth run whose input has that name. One that cannot be replayed is skipped.
    pub fn prepare(&self, number: usize) -> Result<Replay, Error> {
        let WantedRun { index, topic, .. } = &self.runs[number];
        let (recording, input) = self.with_setup(*index)?;
        let control = &self.controls[&recording.m4];
        let mut replay = Replay::new(self.setting, control, &recording, &input)?;
        let nth = self.runs[..=number]
            .iter()
            .filter(|run| run.topic == *topic)
            .count();
        let case = &mut replay.case;
        (case.suite, case.topic, case.name) = (saved::SUITE.into(), topic.clone(), nth.to_string());
        Ok(replay)
    }

    /// A recording and its input. If an earlier run wrote its frozen file, that run is its setup.
    fn with_setup(&self, index: usize) -> Result<(Recording, Invocation), Error> {
        let recording = self.load(index)?;
        let content = frozen::reloaded(&recording).map(|name| &recording.access.read[&name]);
        let hash = content.map(|content| self.hasher.hash_one(content));
        let writer = self.frozen[..index]
            .iter()
            .rposition(|it| it.is_some() && *it == hash);
        let writer = writer.map(|index| self.with_setup(index)).transpose()?;
        let linked = writer.and_then(|writer| frozen::linked(&recording, writer));
        Ok(linked.unwrap_or_else(|| {
            let input = recording.invocation();
            (recording, input)
        }))
    }

    fn load(&self, index: usize) -> Result<Recording, Error> {
        self.recordings.load(index).map_err(|source| Error::System {
            action: "read a recording".into(),
            source,
        })
    }

    fn add_control(&mut self, m4: &[Text]) -> Result<(), Error> {
        if !self.controls.contains_key(m4) {
            let quoter = shlex::bytes::Quoter::new().allow_nul(true);
            let line = quoter.join(m4.iter().map(|word| &word[..]));
            let command = CommandLine::parse(OsStr::from_bytes(&line.unwrap_or_default()))?;
            let control = self.setting.runner.examine(&[command])?.remove(0);
            self.controls.insert(m4.into(), control);
        }
        Ok(())
    }
}
