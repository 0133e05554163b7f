//! The table of macros: for each name, a stack of definitions and whether it is traced.

use std::hash::Hasher;
use std::rc::Rc;

use hashbrown::HashTable;
use rustc_hash::FxHasher;

use crate::body::Body;
use crate::bytes::{Window, block};
use crate::signature::Signature;

/// What a name stands for. A pending call shares it, so a change in mid-call does not reach the call.
#[derive(Clone)]
pub(crate) enum Definition {
    Text(Rc<Body>),
    Builtin(&'static Signature),
}

/// What a name is to be defined as.
#[derive(Clone, Copy)]
pub(crate) enum Value<'a> {
    Text(&'a [u8]),
    Builtin(&'static Signature),
}

impl Definition {
    fn new(value: Value<'_>) -> Self {
        match value {
            Value::Text(text) => Self::Text(Rc::new(Body::new(text))),
            Value::Builtin(builtin) => Self::Builtin(builtin),
        }
    }

    /// Whether its name is a call only when a parenthesis follows.
    #[inline]
    pub(crate) fn is_blind(&self) -> bool {
        matches!(self, Self::Builtin(builtin) if builtin.is_blind)
    }

    /// Whether the two are one definition, and not merely alike.
    pub(crate) fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Text(one), Self::Text(other)) => Rc::ptr_eq(one, other),
            (Self::Builtin(one), Self::Builtin(other)) => std::ptr::eq(*one, *other),
            _ => false,
        }
    }

    fn bytes_held(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::Text(body) => size_of::<Body>() + body.text().len(),
                Self::Builtin(_) => 0,
            }
    }
}

pub(crate) struct Symbol {
    /// The first sixteen bytes of the name, padded with NULs. Most names fit.
    head: [u8; 16],
    length: usize,
    /// The name, if it does not fit.
    long_name: Box<[u8]>,
    /// `None` if it is only traced.
    pub(crate) current: Option<Definition>,
    /// What `pushdef` covered, oldest first.
    pub(crate) covered: Vec<Definition>,
    pub(crate) is_traced: bool,
}

impl Symbol {
    pub(crate) fn name(&self) -> &[u8] {
        self.head.get(..self.length).unwrap_or(&self.long_name)
    }
}

/// A name, ready to be looked up.
#[derive(Clone, Copy)]
struct Key<'a> {
    name: &'a [u8],
    head: u128,
}

impl<'a> Key<'a> {
    #[inline(always)]
    fn new(name: &'a [u8]) -> Self {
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

const SHAPES: usize = 1024;

/// The word of `Macros::shapes` for a name, and the bit in it.
#[inline(always)]
fn shape(first: u8, last: u8, length: usize) -> (usize, u64) {
    let word = usize::from(first & 31) << 5 | usize::from(last & 31);
    (word, 1 << (length & 63))
}

pub(crate) struct Macros {
    /// Apart from the table, which is up to half empty and is copied when it grows.
    symbols: Vec<Symbol>,
    /// The index of each symbol that is in use.
    table: HashTable<usize>,
    /// Those of the others, which are neither defined nor traced.
    free: Vec<usize>,
    /// A bit for the first byte, last byte and length of each name that was ever defined. It turns
    /// most words away without hashing them.
    shapes: Box<[u64; SHAPES]>,
    bytes_held: usize,
}

impl Default for Macros {
    fn default() -> Self {
        Self {
            symbols: Vec::with_capacity(100),
            table: HashTable::with_capacity(100),
            free: Vec::new(),
            shapes: Box::new([0; SHAPES]),
            bytes_held: 0,
        }
    }
}

impl Macros {
    pub(crate) fn bytes_held(&self) -> usize {
        self.bytes_held + size_of_val(&*self.symbols) + self.table.capacity() * size_of::<usize>()
    }

    #[inline]
    pub(crate) fn symbol(&self, name: &[u8]) -> Option<&Symbol> {
        self.find(Key::new(name))
    }

    #[inline]
    pub(crate) fn get(&self, name: &[u8]) -> Option<&Definition> {
        self.symbol(name)?.current.as_ref()
    }

    /// [`symbol`](Self::symbol), for the name of 1 to 15 bytes that `window` starts with.
    #[inline(always)]
    pub(crate) fn short_symbol(&self, window: &Window, length: usize) -> Option<&Symbol> {
        const MASKS: [u128; 16] = {
            let mut masks = [0; 16];
            let mut length = 0;
            while length < 16 {
                masks[length] = (1 << (8 * length)) - 1;
                length += 1;
            }
            masks
        };
        let (word, bit) = shape(window[0], window[(length - 1) % 16], length);
        if self.shapes[word] & bit == 0 {
            return None;
        }
        let head = u128::from_le_bytes(block(window, 0)) & MASKS[length];
        let name = &window[..length];
        self.find(Key { name, head })
    }

    /// [`symbol`](Self::symbol), for a name of 16 bytes or more.
    #[inline(never)]
    pub(crate) fn long_symbol(&self, name: &[u8]) -> Option<&Symbol> {
        let (word, bit) = shape(name[0], name[name.len() - 1], name.len());
        (self.shapes[word] & bit != 0).then(|| self.symbol(name))?
    }

    #[inline(always)]
    fn find(&self, key: Key<'_>) -> Option<&Symbol> {
        let is_named = |&index: &usize| key.names(&self.symbols[index]);
        Some(&self.symbols[*self.table.find(key.hash(), is_named)?])
    }

    /// How many definitions `name` has.
    pub(crate) fn depth(&self, name: &[u8]) -> usize {
        let depth = |symbol: &Symbol| symbol.covered.len() + usize::from(symbol.current.is_some());
        self.symbol(name).map_or(0, depth)
    }

    /// The names that are defined, in order.
    pub(crate) fn sorted(&self) -> Vec<&Symbol> {
        let defined = self
            .symbols
            .iter()
            .filter(|symbol| symbol.current.is_some());
        let mut symbols = Vec::from_iter(defined);
        symbols.sort_unstable_by_key(|symbol| symbol.name());
        symbols
    }

    /// The symbol for `name`, made if need be, and the count of bytes held to adjust with it.
    #[inline]
    fn entry(&mut self, name: &[u8]) -> (&mut Symbol, &mut usize) {
        let key = Key::new(name);
        let rehash = |&index: &usize| Key::new(self.symbols[index].name()).hash();
        let entry =
            (self.table).entry(key.hash(), |&index| key.names(&self.symbols[index]), rehash);
        let entry = entry.or_insert_with(|| {
            if let (Some(&first), Some(&last)) = (name.first(), name.last()) {
                let (word, bit) = shape(first, last, name.len());
                self.shapes[word] |= bit;
            }
            self.bytes_held += name.len();
            let symbol = Symbol {
                head: key.head.to_le_bytes(),
                length: name.len(),
                long_name: if name.len() > 16 { name } else { &[] }.into(),
                current: None,
                covered: Vec::new(),
                is_traced: false,
            };
            let index = self.free.pop().unwrap_or(self.symbols.len());
            match self.symbols.get_mut(index) {
                Some(free) => *free = symbol,
                None => self.symbols.push(symbol),
            }
            index
        });
        (&mut self.symbols[*entry.get()], &mut self.bytes_held)
    }

    /// Replaces the current definition of `name`.
    pub(crate) fn define(&mut self, name: &[u8], value: Value<'_>) {
        let (symbol, bytes_held) = self.entry(name);
        *bytes_held -= symbol.current.as_ref().map_or(0, Definition::bytes_held);
        // A counter is defined again at each turn of a loop, and need not be allocated again.
        if let (Some(Definition::Text(body)), Value::Text(text)) = (&mut symbol.current, value)
            && let Some(body) = Rc::get_mut(body)
        {
            body.replace(text);
        } else {
            symbol.current = Some(Definition::new(value));
        }
        *bytes_held += symbol.current.as_ref().map_or(0, Definition::bytes_held);
    }

    /// Covers the current definition of `name`.
    pub(crate) fn push(&mut self, name: &[u8], value: Value<'_>) {
        let (symbol, bytes_held) = self.entry(name);
        let definition = Definition::new(value);
        *bytes_held += definition.bytes_held();
        if let Some(covered) = symbol.current.replace(definition) {
            symbol.covered.push(covered);
        }
    }

    /// Removes the current definition of `name`, and says whether that uncovered another.
    pub(crate) fn pop(&mut self, name: &[u8]) -> bool {
        let key = Key::new(name);
        let is_named = |&index: &usize| key.names(&self.symbols[index]);
        let Ok(entry) = self.table.find_entry(key.hash(), is_named) else {
            return false;
        };
        let symbol = &mut self.symbols[*entry.get()];
        let removed = std::mem::replace(&mut symbol.current, symbol.covered.pop());
        self.bytes_held -= removed.as_ref().map_or(0, Definition::bytes_held);
        let is_defined = symbol.current.is_some();
        if !is_defined && !symbol.is_traced {
            self.bytes_held -= name.len();
            (symbol.long_name, symbol.covered) = Default::default();
            self.free.push(entry.remove().0);
        }
        is_defined
    }

    /// Removes every definition of `name`.
    pub(crate) fn undefine(&mut self, name: &[u8]) {
        while self.pop(name) {}
    }

    pub(crate) fn set_traced(&mut self, name: &[u8], is_traced: bool) {
        if is_traced || self.symbol(name).is_some() {
            self.entry(name).0.is_traced = is_traced;
        }
        // A name that is neither defined nor traced is forgotten, or `set_all_traced` would find it.
        if !is_traced && self.get(name).is_none() {
            self.pop(name);
        }
    }

    pub(crate) fn set_all_traced(&mut self, is_traced: bool) {
        self.table.retain(|&mut index| {
            let symbol = &mut self.symbols[index];
            symbol.is_traced = is_traced;
            let is_kept = is_traced || symbol.current.is_some();
            if !is_kept {
                self.bytes_held -= symbol.length;
                (symbol.long_name, symbol.covered) = Default::default();
                self.free.push(index);
            }
            is_kept
        });
    }
}
