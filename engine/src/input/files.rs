//! The names of input files, and what is known of those that are being read.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::reader::Reader;
use super::{Location, TextCheck};

const FIRST_CHUNK: usize = 2 << 10;

pub(crate) struct Files {
    /// Where to look for a file that is not in the working directory.
    pub(crate) search_path: Vec<Vec<u8>>,
    names: Vec<Rc<[u8]>>,
    numbers: FxHashMap<Rc<[u8]>, u32>,
    /// Room for one read, and a byte more.
    pub(crate) chunk: Vec<u8>,
    /// On the slow path, one for each file that is being read, innermost last.
    pub(crate) checks: Vec<TextCheck>,
    pub(crate) reader: Reader,
}

impl Default for Files {
    fn default() -> Self {
        Self {
            search_path: Vec::new(),
            names: vec![Rc::default()],
            numbers: FxHashMap::default(),
            chunk: vec![0; FIRST_CHUNK + 1],
            checks: Vec::new(),
            reader: Reader::default(),
        }
    }
}

impl Files {
    pub(crate) fn name(&self, location: Location) -> &Rc<[u8]> {
        &self.names[location.file as usize]
    }

    pub(crate) fn number(&mut self, name: &[u8]) -> u32 {
        *self.numbers.entry(name.into()).or_insert_with_key(|name| {
            self.names.push(name.clone());
            self.names.len() as u32 - 1
        })
    }
}
