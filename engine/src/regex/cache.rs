//! Compiled patterns by their text, as programs use a few of them over and over. Bounded in memory.

use rustc_hash::FxHashMap;

use super::matcher::Matcher;
use super::{Regex, SyntaxError};

const MOST_PATTERNS: usize = 1024;
const MOST_PATTERN_BYTES: usize = 1 << 17;
/// What a pattern that is not in use may keep of the memory that it searched with.
const MOST_IDLE_BYTES: usize = 1 << 13;

#[derive(Default)]
pub(crate) struct Cache {
    indices: FxHashMap<Box<[u8]>, usize>,
    regexes: Vec<Regex>,
    pattern_bytes: usize,
    last_used: usize,
}

impl Cache {
    pub(crate) fn get(&mut self, pattern: &[u8]) -> Result<&mut Regex, SyntaxError> {
        let index = match self.indices.get(pattern) {
            Some(&index) => index,
            None => self.add(pattern)?,
        };
        if index != self.last_used {
            let idle = &mut self.regexes[self.last_used];
            if idle.matcher.bytes() > MOST_IDLE_BYTES {
                idle.matcher = Matcher::new(&idle.program);
            }
            self.last_used = index;
        }
        Ok(&mut self.regexes[index])
    }

    fn add(&mut self, pattern: &[u8]) -> Result<usize, SyntaxError> {
        // Compiling is cheap enough that starting afresh beats keeping track of what is in use.
        if self.regexes.len() == MOST_PATTERNS || self.pattern_bytes > MOST_PATTERN_BYTES {
            *self = Self::default();
        }
        let index = self.regexes.len();
        self.regexes.push(Regex::new(pattern)?);
        self.indices.insert(pattern.into(), index);
        self.pattern_bytes += pattern.len();
        Ok(index)
    }
}
