//! Where the text of each definition was written. The table of macros has no room for that.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::text::Spans;
use crate::body::Body;

/// So much may be held before it is worth looking for definitions that are gone.
const SLACK: usize = 1 << 18;

#[derive(Default)]
pub(super) struct Definitions {
    /// Each entry holds its body, so that no other takes its address, and it is not changed in place.
    by_address: FxHashMap<*const Body, (Rc<Body>, Spans)>,
    bytes_held: usize,
    held_after_sweep: usize,
}

fn size((body, spans): &(Rc<Body>, Spans)) -> usize {
    2 * size_of::<Body>() + body.text().len() + spans.bytes_held()
}

impl Definitions {
    pub(super) fn bytes_held(&self) -> usize {
        self.bytes_held
    }

    pub(super) fn get(&self, body: &Body) -> &Spans {
        let entry = self.by_address.get(&std::ptr::from_ref(body));
        entry.map_or(Spans::NONE, |(_, spans)| spans)
    }

    pub(super) fn insert(&mut self, body: &Rc<Body>, spans: Spans) {
        if self.bytes_held > 2 * self.held_after_sweep + SLACK {
            (self.by_address).retain(|_, (body, _)| Rc::strong_count(body) > 1);
            self.bytes_held = self.by_address.values().map(size).sum();
            self.held_after_sweep = self.bytes_held;
        }
        let entry = (body.clone(), spans);
        self.bytes_held += size(&entry);
        self.by_address.insert(Rc::as_ptr(body), entry);
    }
}
