//! The hash table of symbols.
//!
//! Symbols lie side by side and are chained by index. A general table would keep up to half of its room
//! empty and copy itself to grow, and takes three times the instructions to find a name.

use std::hash::Hasher;

use rustc_hash::FxHasher;

use super::Definition;
use crate::bytes::block;

/// The index that ends a chain.
const END: usize = usize::MAX;

pub(crate) struct Symbol {
    /// The first sixteen bytes of the name, padded with NULs. Most names fit.
    head: [u8; 16],
    length: usize,
    /// The name, if it does not fit.
    long_name: Box<[u8]>,
    /// The index of the next in its chain.
    next: usize,
    /// No other symbol has had this number, even at the same index. It is 0 once the symbol is removed.
    serial: u64,
    /// `None` if it is only traced.
    pub(crate) current: Option<Definition>,
    /// What `pushdef` covered, oldest first.
    pub(crate) covered: Vec<Definition>,
    pub(crate) is_traced: bool,
}

impl Symbol {
    pub(super) fn is_in_use(&self) -> bool {
        self.current.is_some() || self.is_traced
    }

    pub(crate) fn name(&self) -> &[u8] {
        self.head.get(..self.length).unwrap_or(&self.long_name)
    }
}

/// A name, ready to be looked up.
#[derive(Clone, Copy)]
pub(super) struct Key<'a> {
    pub(super) name: &'a [u8],
    pub(super) head: u128,
}

impl<'a> Key<'a> {
    #[inline(always)]
    pub(super) fn new(name: &'a [u8]) -> Self {
        // Two loads that overlap cover every length in their range.
        let length = name.len();
        let word = |at| u128::from(u64::from_le_bytes(block(name, at))) << (8 * at);
        let half = |at| u64::from(u32::from_le_bytes(block(name, at))) << (8 * at);
        let byte = |at: usize| u32::from(name[at]) << (8 * at);
        let head = match length {
            0 => 0,
            1..4 => (byte(0) | byte(length / 2) | byte(length - 1)).into(),
            4..8 => (half(0) | half(length - 4)).into(),
            8..16 => word(0) | word(length - 8),
            _ => u128::from_le_bytes(block(name, 0)),
        };
        Self { name, head }
    }

    #[inline(always)]
    fn hash(self) -> u64 {
        let low = self.head as u64 ^ 0x243f_6a88_85a3_08d3;
        let mut high = (self.head >> 64) as u64 ^ 0x9e37_79b9_7f4a_7c15;
        if self.name.len() > 16 {
            let mut hasher = FxHasher::default();
            hasher.write(&self.name[16..]);
            high ^= hasher.finish();
        }
        let product = u128::from(low) * u128::from(high);
        product as u64 ^ (product >> 64) as u64
    }

    #[inline(always)]
    fn names(self, symbol: &Symbol) -> bool {
        self.head == u128::from_le_bytes(symbol.head)
            && self.name.len() == symbol.length
            && (symbol.length <= 16 || *self.name == *symbol.long_name)
    }
}

pub(super) struct Table {
    symbols: Vec<Symbol>,
    /// The first symbol of each chain. There are a power of two of them, and no fewer than symbols.
    chains: Vec<usize>,
    /// The first of the chain of symbols that are not in use, which are neither defined nor traced.
    free: usize,
    /// How many symbols have been added in all.
    added: u64,
}

impl Default for Table {
    fn default() -> Self {
        Self {
            symbols: Vec::with_capacity(64),
            chains: vec![END; 256],
            free: END,
            added: 0,
        }
    }
}

impl Table {
    pub(super) fn bytes_held(&self) -> usize {
        size_of_val(&*self.symbols) + size_of_val(&*self.chains)
    }

    #[inline(always)]
    fn chain(&self, key: Key<'_>) -> usize {
        key.hash() as usize & (self.chains.len() - 1)
    }

    /// The symbol for `key`, and its index.
    #[inline(always)]
    pub(super) fn find(&self, key: Key<'_>) -> Option<(usize, &Symbol)> {
        let mut index = self.chains[self.chain(key)];
        loop {
            let symbol = self.symbols.get(index)?;
            if key.names(symbol) {
                return Some((index, symbol));
            }
            index = symbol.next;
        }
    }

    /// What [`hinted`](Self::hinted) needs to find the symbol for `key`.
    pub(super) fn hint(&self, key: Key<'_>) -> (usize, u64) {
        (self.find(key)).map_or((END, 0), |(index, symbol)| (index, symbol.serial))
    }

    #[inline(always)]
    pub(super) fn hinted(&self, (index, serial): (usize, u64)) -> Option<&Symbol> {
        (self.symbols.get(index)).filter(|symbol| symbol.serial == serial)
    }

    #[inline(always)]
    pub(super) fn get_mut(&mut self, index: usize) -> &mut Symbol {
        &mut self.symbols[index]
    }

    /// The symbols that are defined or traced.
    pub(super) fn each(&self) -> impl Iterator<Item = (usize, &Symbol)> {
        self.symbols
            .iter()
            .enumerate()
            .filter(|(_, symbol)| symbol.is_in_use())
    }

    /// Adds a symbol for `key`, which has none, and gives its index. It must be put to use before the next.
    pub(super) fn insert(&mut self, key: Key<'_>) -> usize {
        if self.free == END && self.symbols.len() == self.chains.len() {
            self.grow();
        }
        let chain = self.chain(key);
        self.added += 1;
        let symbol = Symbol {
            serial: self.added,
            head: key.head.to_le_bytes(),
            length: key.name.len(),
            long_name: if key.name.len() > 16 {
                key.name.into()
            } else {
                Box::default()
            },
            next: self.chains[chain],
            current: None,
            covered: Vec::new(),
            is_traced: false,
        };
        let index = self.free.min(self.symbols.len());
        match self.symbols.get_mut(index) {
            Some(free) => self.free = std::mem::replace(free, symbol).next,
            None => self.symbols.push(symbol),
        }
        self.chains[chain] = index;
        index
    }

    /// Forgets a symbol that is no longer in use.
    pub(super) fn remove(&mut self, index: usize) {
        let chain = self.chain(Key::new(self.symbols[index].name()));
        let symbol = &mut self.symbols[index];
        (symbol.long_name, symbol.covered, symbol.serial) = Default::default();
        let next = std::mem::replace(&mut symbol.next, self.free);
        self.free = index;
        let mut before = self.chains[chain];
        if before == index {
            self.chains[chain] = next;
            return;
        }
        while self.symbols[before].next != index {
            before = self.symbols[before].next;
        }
        self.symbols[before].next = next;
    }

    /// Every symbol is in use.
    #[cold]
    fn grow(&mut self) {
        self.chains = vec![END; 4 * self.chains.len()];
        for index in 0..self.symbols.len() {
            let chain = self.chain(Key::new(self.symbols[index].name()));
            self.symbols[index].next = std::mem::replace(&mut self.chains[chain], index);
        }
    }
}
