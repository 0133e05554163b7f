//! The host of a linted run. It reads what the real one would, and only pretends to do the rest.
//!
//! A program may be run many times, to compare systems. Only the first run touches the world, and the
//! others are given the answers that it got.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::io::{self, Read};
use std::path::PathBuf;
use std::rc::Rc;

use m4ref::{Finished, Host, Limits, Stream, SystemHost};

use super::program::{MADE_UP_CALLS, as_path};
use super::{File, Program};

/// How much of standard error is kept.
const STDERR: usize = 4096;
/// How much of standard output is kept.
const STDOUT: usize = 64 << 20;
/// The name by which the engine knows standard input.
const STDIN: &[u8] = b"stdin";

/// What a linted run may really do.
#[derive(Clone, Copy, Debug, Default)]
pub struct Permissions {
    /// Run the commands of `syscmd` and `esyscmd`.
    pub shell: bool,
    /// Write the files of `mkstemp`, `maketemp`, `debugfile` and `-F`.
    pub write: bool,
}

/// What the runs of one program share.
pub(super) struct World<'p> {
    pub program: &'p Program,
    pub permissions: Permissions,
    answers: RefCell<Answers>,
}

#[derive(Default)]
struct Answers {
    runs: usize,
    /// By path, and by how many commands had really run, as a command may change a file.
    versions: HashMap<(Vec<u8>, usize), Rc<File>>,
    /// What each path gave last.
    latest: HashMap<Vec<u8>, Rc<File>>,
    in_order: Vec<Rc<File>>,
    commands: Vec<(Vec<u8>, Finished)>,
    temporaries: Vec<Vec<u8>>,
}

impl<'p> World<'p> {
    pub fn new(program: &'p Program, permissions: Permissions) -> Self {
        Self {
            program,
            permissions,
            answers: RefCell::default(),
        }
    }

    /// The host for one more run.
    pub fn host(&self) -> Guarded<'_> {
        let runs = &mut self.answers.borrow_mut().runs;
        *runs += 1;
        Guarded {
            world: self,
            is_first: *runs == 1,
            system: SystemHost::default(),
            stdin: None,
            pretended: HashSet::new(),
            loaded: HashSet::new(),
            temporaries: 0,
            effects: Effects::default(),
        }
    }

    /// The file that the engine knows as `path`.
    pub fn file(&self, path: &[u8]) -> Option<Rc<File>> {
        self.answers.borrow().latest.get(path).cloned()
    }

    /// Every file that was read.
    pub fn files(&self) -> Vec<Rc<File>> {
        self.answers.borrow().in_order.clone()
    }

    pub fn stdin(&self) -> Option<Rc<File>> {
        let key = (STDIN.to_vec(), usize::MAX);
        self.answers.borrow().versions.get(&key).cloned()
    }

    fn load(
        &self,
        path: &[u8],
        version: usize,
        read: impl FnOnce() -> io::Result<Rc<File>>,
    ) -> io::Result<Reader> {
        let mut answers = self.answers.borrow_mut();
        let key = (path.to_vec(), version);
        let file = match answers.versions.get(&key) {
            Some(file) => Rc::clone(file),
            None => {
                let file = read()?;
                answers.versions.insert(key, Rc::clone(&file));
                answers.in_order.push(Rc::clone(&file));
                file
            }
        };
        answers.latest.insert(path.into(), Rc::clone(&file));
        Ok(Reader { file, at: 0 })
    }
}

/// What one run did.
#[derive(Debug, Default)]
pub(super) struct Effects {
    pub stdout: Vec<u8>,
    /// The end of it.
    pub stderr: Vec<u8>,
    pub commands: Vec<Vec<u8>>,
    pub commands_skipped: usize,
    pub files_skipped: usize,
}

pub(super) struct Guarded<'w> {
    world: &'w World<'w>,
    is_first: bool,
    system: SystemHost,
    stdin: Option<Reader>,
    /// The names that `mkstemp` was given in place of files. Each reads as an empty one.
    pretended: HashSet<Vec<u8>>,
    /// The canonical paths of the files that a run of made-up calls has read.
    loaded: HashSet<PathBuf>,
    temporaries: usize,
    pub effects: Effects,
}

impl Guarded<'_> {
    fn writes(&self) -> bool {
        self.world.permissions.write && self.is_first
    }
}

impl Host for Guarded<'_> {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        match stream {
            Stream::File(_) if self.writes() => return self.system.write(stream, bytes),
            Stream::Stdout if self.effects.stdout.len() < STDOUT => {
                self.effects.stdout.extend_from_slice(bytes);
            }
            Stream::File(_) | Stream::Stdout => {}
            Stream::Stderr => {
                let stderr = &mut self.effects.stderr;
                stderr.extend_from_slice(bytes);
                stderr.drain(..stderr.len().saturating_sub(STDERR));
            }
        }
        Ok(())
    }

    fn read_stdin(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = || Ok(File::new(STDIN, whole(io::stdin())?, false));
        let stdin = match self.stdin.take() {
            Some(stdin) => stdin,
            None => self.world.load(STDIN, usize::MAX, read)?,
        };
        self.stdin.insert(stdin).read(buffer)
    }

    fn open(&mut self, path: &[u8]) -> io::Result<Box<dyn Read>> {
        if self.pretended.contains(path) {
            return Ok(Box::new(io::empty()));
        }
        let (program, effects) = (self.world.program, &self.effects);
        let version = effects.commands.len() - effects.commands_skipped;
        let replaced = program.replaced.get(path);
        let reader = self.world.load(path, version, || {
            if let Some(text) = replaced.filter(|_| path == MADE_UP_CALLS.as_bytes()) {
                return Ok(File::new(path, text.to_vec(), true));
            }
            let name = program.locate(path);
            let bytes = whole(self.system.open(&name)?)?;
            let is_installed = program.is_installed(&name, &bytes);
            Ok(File::new(&name, bytes, is_installed))
        })?;
        // Such a run names each file to check, though another may include it. To load it again would change its macros.
        let is_loaded = program.is_made_up()
            && (as_path(&reader.file.name).canonicalize()).is_ok_and(|it| !self.loaded.insert(it));
        Ok(match replaced {
            _ if is_loaded => Box::new(io::empty()),
            Some(text) => Box::new(io::Cursor::new(text.clone())),
            None => Box::new(reader),
        })
    }

    fn create(&mut self, path: &[u8], append: bool) -> io::Result<Stream> {
        if self.writes() {
            return self.system.create(path, append);
        }
        self.effects.files_skipped += 1;
        Ok(Stream::File(0))
    }

    fn close(&mut self, stream: Stream) {
        self.system.close(stream);
    }

    fn temporary(&mut self, prefix: &[u8]) -> io::Result<Vec<u8>> {
        let made = &mut self.world.answers.borrow_mut().temporaries;
        if self.writes() {
            made.push(self.system.temporary(prefix)?);
        }
        self.temporaries += 1;
        if let Some(name) = made.get(self.temporaries - 1) {
            return Ok(name.clone());
        }
        self.effects.files_skipped += 1;
        let name = [prefix, format!("{:06}", self.temporaries).as_bytes()].concat();
        self.pretended.insert(name.clone());
        Ok(name)
    }

    fn shell(&mut self, command: &[u8], capture: Option<usize>) -> io::Result<Finished> {
        let ran = &mut self.world.answers.borrow_mut().commands;
        if self.world.permissions.shell && self.is_first {
            // Standard output is for the warnings, so what a command prints is always taken away.
            let most = capture.unwrap_or(Limits::default().bytes);
            let line = self.world.program.in_its_directory(command);
            ran.push((command.into(), self.system.shell(&line, Some(most))?));
        }
        let answer = ran.get(self.effects.commands.len());
        self.effects.commands.push(command.into());
        if let Some((_, finished)) = answer.filter(|(same, _)| same == command) {
            return Ok(finished.clone());
        }
        self.effects.commands_skipped += 1;
        // Autoconf's commands mostly print a version, and Automake stops if that is empty.
        let prints = capture.is_some() && self.world.program.is_autoconf;
        let output = if prints { b"0".into() } else { Vec::new() };
        Ok(Finished { status: 0, output })
    }

    fn variable(&self, name: &str) -> Option<Vec<u8>> {
        self.system.variable(name)
    }
}

fn whole(file: impl Read) -> io::Result<Vec<u8>> {
    let (mut bytes, most) = (Vec::new(), Limits::default().bytes);
    match file.take(most as u64 + 1).read_to_end(&mut bytes)? > most {
        true => Err(io::ErrorKind::FileTooLarge.into()),
        false => Ok(bytes),
    }
}

struct Reader {
    file: Rc<File>,
    at: usize,
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = (&self.file.bytes[self.at..]).read(buffer)?;
        self.at += count;
        Ok(count)
    }
}
