//! The table of macros: for each name, a stack of definitions and whether it is traced.

mod table;

use std::rc::Rc;

use crate::body::Body;
use crate::bytes::{Window, block};
use crate::signature::Signature;
pub(crate) use table::Symbol;
use table::{Key, Table};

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

const SHAPES: usize = 1024;

/// The word of `Macros::shapes` for a name, and the bit in it.
#[inline(always)]
fn shape(first: u8, last: u8, length: usize) -> (usize, u64) {
    let word = usize::from(first & 31) << 5 | usize::from(last & 31);
    (word, 1 << (length & 63))
}

pub(crate) struct Macros {
    table: Table,
    /// A bit for the first byte, last byte and length of each name that was ever defined. It turns
    /// most words away without hashing them.
    shapes: Box<[u64; SHAPES]>,
    bytes_held: usize,
}

impl Default for Macros {
    fn default() -> Self {
        Self {
            table: Table::default(),
            shapes: Box::new([0; SHAPES]),
            bytes_held: 0,
        }
    }
}

impl Macros {
    pub(crate) fn bytes_held(&self) -> usize {
        self.bytes_held + self.table.bytes_held()
    }

    #[inline]
    pub(crate) fn symbol(&self, name: &[u8]) -> Option<&Symbol> {
        self.find(Key::new(name))
    }

    #[inline]
    pub(crate) fn get(&self, name: &[u8]) -> Option<&Definition> {
        self.symbol(name)?.current.as_ref()
    }

    /// What [`hinted`](Self::hinted) needs to find the symbol for `name` without hashing.
    pub(crate) fn hint(&self, name: &[u8]) -> (usize, u64) {
        self.table.hint(Key::new(name))
    }

    /// The symbol that `hint` was taken of, unless it has been removed since.
    #[inline(always)]
    pub(crate) fn hinted(&self, hint: (usize, u64)) -> Option<&Symbol> {
        self.table.hinted(hint)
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
        Some(self.table.find(key)?.1)
    }

    /// How many definitions `name` has.
    pub(crate) fn depth(&self, name: &[u8]) -> usize {
        let depth = |symbol: &Symbol| symbol.covered.len() + usize::from(symbol.current.is_some());
        self.symbol(name).map_or(0, depth)
    }

    /// The names that are defined, in order.
    pub(crate) fn sorted(&self) -> Vec<&Symbol> {
        let symbols = self.table.each().map(|(_, symbol)| symbol);
        let mut symbols = Vec::from_iter(symbols.filter(|symbol| symbol.current.is_some()));
        symbols.sort_unstable_by_key(|symbol| symbol.name());
        symbols
    }

    /// The symbol for `name`, made if need be, and the count of bytes held to adjust with it.
    #[inline]
    fn entry(&mut self, name: &[u8]) -> (&mut Symbol, &mut usize) {
        let key = Key::new(name);
        let index = match self.table.find(key) {
            Some((index, _)) => index,
            None => {
                if let (Some(&first), Some(&last)) = (name.first(), name.last()) {
                    let (word, bit) = shape(first, last, name.len());
                    self.shapes[word] |= bit;
                }
                self.bytes_held += name.len();
                self.table.insert(key)
            }
        };
        (self.table.get_mut(index), &mut self.bytes_held)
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
        let Some((index, _)) = self.table.find(Key::new(name)) else {
            return false;
        };
        let symbol = self.table.get_mut(index);
        let removed = std::mem::replace(&mut symbol.current, symbol.covered.pop());
        let is_defined = symbol.current.is_some();
        self.bytes_held -= removed.as_ref().map_or(0, Definition::bytes_held);
        self.forget_if_unused(index);
        is_defined
    }

    /// Removes every definition of `name`.
    pub(crate) fn undefine(&mut self, name: &[u8]) {
        while self.pop(name) {}
    }

    pub(crate) fn set_traced(&mut self, name: &[u8], is_traced: bool) {
        if is_traced {
            self.entry(name).0.is_traced = true;
        } else if let Some((index, _)) = self.table.find(Key::new(name)) {
            self.table.get_mut(index).is_traced = false;
            self.forget_if_unused(index);
        }
    }

    pub(crate) fn set_all_traced(&mut self, is_traced: bool) {
        for index in Vec::from_iter(self.table.each().map(|(index, _)| index)) {
            self.table.get_mut(index).is_traced = is_traced;
            self.forget_if_unused(index);
        }
    }

    #[inline]
    fn forget_if_unused(&mut self, index: usize) {
        let symbol = self.table.get_mut(index);
        if !symbol.is_in_use() {
            self.bytes_held -= symbol.name().len();
            self.table.remove(index);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_found_while_the_table_grows_and_others_are_removed() {
        let name = |n: usize| format!("{n:0width$}", width = n % 24).into_bytes();
        let (mut macros, mut depths) = (Macros::default(), [0_usize; 3001]);
        for turn in 0..20_000_usize {
            let n = turn * turn % depths.len();
            if turn % 5 < 3 {
                macros.push(&name(n), Value::Text(b""));
                depths[n] += 1;
            } else {
                macros.pop(&name(n));
                depths[n] = depths[n].saturating_sub(1);
            }
        }
        assert_eq!(std::array::from_fn(|n| macros.depth(&name(n))), depths);
        assert_eq!(
            macros.sorted().len(),
            depths.iter().filter(|&&depth| depth > 0).count()
        );
    }
}
