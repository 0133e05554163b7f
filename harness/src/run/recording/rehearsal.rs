//! Runs a replay on the engine in memory, to learn what it would do before any real m4 is given it.

use std::io::{self, Read};

use bstr::ByteSlice;
use m4check_cases::{Invocation, Text};
use m4ref::{Exit, Finished, Host, MemoryHost, Stream};

use super::commands;
use crate::run::outcome::Outcome;

/// What came of a rehearsal.
#[derive(Debug, Default)]
pub struct Rehearsal {
    pub outcome: Outcome,
    /// A limit of the engine ended it.
    pub is_cut_short: bool,
    /// It asked to read a path outside its directory.
    pub reads_outside: bool,
    /// It asked to write one.
    pub writes_outside: bool,
    /// The shell commands that it asked for, but for those that only print a recorded answer.
    pub commands: Vec<Text>,
}

/// Rehearses `input`. `run` starts the engine with the arguments of one of its steps, on a host.
pub fn rehearse(
    input: &Invocation,
    mut run: impl FnMut(&[Text], &mut dyn Host) -> Exit,
) -> Rehearsal {
    let entry = |(name, text): (&String, &Text)| (name.clone().into_bytes(), text.to_vec());
    let mut stage = Stage::default();
    stage.memory.files = input.files.iter().map(entry).collect();
    let setup = input.setup.iter().map(|step| (&step.args, &step.stdin));
    for (number, (args, stdin)) in setup.chain([(&input.args, &input.stdin)]).enumerate() {
        let files = std::mem::take(&mut stage.memory.files);
        stage.memory = MemoryHost::new(stdin.to_vec());
        stage.memory.files = files;
        stage.memory.variables = input.env.iter().map(entry).collect();
        let exit = run(args, &mut stage);
        let setup_failed = number < input.setup.len() && exit.status != 0;
        stage.seen.is_cut_short |= exit.limit.is_some();
        let [stdout, stderr] =
            [&mut stage.memory.stdout, &mut stage.memory.stderr].map(std::mem::take);
        stage.seen.outcome = Outcome {
            setup_failed,
            ..Outcome::of_the_engine(stdout, stderr, exit.status)
        };
        if setup_failed {
            return stage.seen;
        }
    }
    let files = &mut stage.memory.files;
    let read = |name: &String| Some((name.clone(), files.remove(name.as_bytes())?.into()));
    stage.seen.outcome.files = input.read_back.iter().filter_map(read).collect();
    stage.seen
}

#[derive(Default)]
struct Stage {
    memory: MemoryHost,
    seen: Rehearsal,
}

fn is_outside(path: &[u8]) -> bool {
    path.starts_with(b"/") || path.split_str("/").any(|part| part == b"..")
}

impl Host for Stage {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        match stream {
            Stream::File(usize::MAX) => Ok(()),
            _ => self.memory.write(stream, bytes),
        }
    }

    fn read_stdin(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.memory.read_stdin(buffer)
    }

    fn open(&mut self, path: &[u8]) -> io::Result<Box<dyn Read>> {
        match path {
            b"/dev/null" => return Ok(Box::new(io::empty())),
            b"/dev/stdin" => return Ok(Box::new(io::Cursor::new(self.memory.stdin.clone()))),
            _ => self.seen.reads_outside |= is_outside(path),
        }
        self.memory.open(path)
    }

    fn create(&mut self, path: &[u8], append: bool) -> io::Result<Stream> {
        match path {
            b"/dev/null" => return Ok(Stream::File(usize::MAX)),
            b"/dev/stdout" => return Ok(Stream::Stdout),
            b"/dev/stderr" => return Ok(Stream::Stderr),
            _ => self.seen.writes_outside |= is_outside(path),
        }
        self.memory.create(path, append)
    }

    fn temporary(&mut self, prefix: &[u8]) -> io::Result<Vec<u8>> {
        self.seen.writes_outside |= is_outside(prefix);
        self.memory.temporary(prefix)
    }

    fn shell(&mut self, command: &[u8], capture: Option<usize>) -> io::Result<Finished> {
        let Some(mut answer) = commands::recorded_answer(command, &mut self.memory.files) else {
            self.seen
                .commands
                .extend((!command.is_empty()).then(|| command.into()));
            return Ok(Finished::default());
        };
        if capture.is_none() {
            self.memory.stdout.append(&mut answer.output);
        }
        Ok(answer)
    }

    fn variable(&self, name: &str) -> Option<Vec<u8>> {
        self.memory.variable(name)
    }
}
