//! Shares computing out among threads of its own.
//!
//! A thread of a pool that waits for others takes on more of the pool's work. That can deadlock where the work that it
//! waits for fills in a value which the new work also needs, so such values are computed here.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// What `compute` makes of each item, in order, with up to `threads` at work.
pub fn map<T: Sync, U: Send>(
    threads: NonZeroUsize,
    items: &[T],
    compute: impl Fn(&T) -> U + Sync,
) -> Vec<U> {
    let next = AtomicUsize::new(0);
    let work = || {
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        Vec::from_iter(places.map_while(|at| Some((at, compute(items.get(at)?)))))
    };
    let mut results = thread::scope(|scope| {
        // If a thread cannot be started, the others do its share.
        let start = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
        let helpers = Vec::from_iter((1..threads.get().min(items.len())).filter_map(start));
        let mut results = work();
        for helper in helpers {
            results.extend((helper.join()).unwrap_or_else(|it| std::panic::resume_unwind(it)));
        }
        results
    });
    results.sort_unstable_by_key(|&(at, _)| at);
    results.into_iter().map(|(_, result)| result).collect()
}
