//! The pieces in which input arrives never matter.

use std::io::{self, Read};

use m4ref::{Host, MemoryHost, Stream};
use proptest::prelude::*;

use crate::run::{Run, briefly, dialect, engine, generated, host, presets};

/// Gives no more bytes at a time than the next of `sizes`, which go round.
struct Trickle<T> {
    source: T,
    sizes: Vec<usize>,
}

impl<T> Trickle<T> {
    fn shorten<'a>(&mut self, buffer: &'a mut [u8]) -> &'a mut [u8] {
        self.sizes.rotate_left(1);
        let size = self.sizes[0].min(buffer.len());
        &mut buffer[..size]
    }
}

impl Read for Trickle<Box<dyn Read>> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let buffer = self.shorten(buffer);
        self.source.read(buffer)
    }
}

impl Host for Trickle<MemoryHost> {
    fn read_stdin(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let buffer = self.shorten(buffer);
        self.source.read_stdin(buffer)
    }

    fn open(&mut self, path: &[u8]) -> io::Result<Box<dyn Read>> {
        let (source, sizes) = (self.source.open(path)?, self.sizes.clone());
        Ok(Box::new(Trickle { source, sizes }))
    }

    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        self.source.write(stream, bytes)
    }

    fn create(&mut self, path: &[u8], append: bool) -> io::Result<Stream> {
        self.source.create(path, append)
    }

    fn temporary(&mut self, prefix: &[u8]) -> io::Result<Vec<u8>> {
        self.source.temporary(prefix)
    }

    fn variable(&self, name: &str) -> Option<Vec<u8>> {
        self.source.variable(name)
    }
}

#[test]
fn a_letter_of_several_bytes_may_arrive_in_pieces() {
    let mut source = MemoryHost::new("édivnum");
    source.variables.insert("LC_ALL".into(), "C.UTF-8".into());
    let mut trickle = Trickle {
        source,
        sizes: vec![1],
    };
    engine(dialect("sysv")).run(&mut trickle);
    assert_eq!(trickle.source.stdout, "édivnum".as_bytes());
}

proptest! {
    #![proptest_config(crate::cases(1500))]

    #[test]
    fn chunking_never_matters(
        preset in presets(),
        seed: u64,
        sizes in prop::collection::vec(prop_oneof![1..4_usize, 1..40_usize], 1..5),
    ) {
        let program = generated(preset, seed);
        let engine = || engine(dialect(preset)).args(&program.args);
        let mut whole = host(&program);
        let mut trickle = Trickle { source: whole.clone(), sizes };
        let at_once = Run::of(briefly(engine()).run(&mut whole), &mut whole);
        let in_pieces = Run::of(engine().run(&mut trickle), &mut trickle.source);
        prop_assume!(at_once.is_some());
        prop_assert_eq!(at_once, in_pieces, "{:?}", program);
        prop_assert_eq!(whole.files, trickle.source.files);
    }
}
