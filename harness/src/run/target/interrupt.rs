//! Turns SIGINT, SIGTERM and SIGHUP into a request to stop, so that runs are ended and cleaned up first.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// From now on the signals only make [`requested`] true, and runs fail as interrupted.
pub fn catch() -> io::Result<()> {
    let hangup = heeds_hangup().then_some(SIGHUP);
    for signal in [SIGINT, SIGTERM].into_iter().chain(hangup) {
        signal_hook::flag::register_usize(signal, Arc::clone(&SIGNAL), signal as usize)?;
    }
    // Caught, it makes the write fail, which can be reported and cleaned up after.
    signal_hook::flag::register(SIGXFSZ, Arc::default())?;
    Ok(())
}

/// Under `nohup` the signal is ignored, and must stay so. Only Linux tells us, so elsewhere it is left alone.
fn heeds_hangup() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = ignored.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    ignored.is_some_and(|mask| mask & 1 << (SIGHUP - 1) == 0)
}

/// Whether one of the signals has arrived.
pub fn requested() -> bool {
    SIGNAL.load(Ordering::Relaxed) != 0
}

/// Dies of the signal that arrived, if one did, so that a calling shell stops its script too.
pub fn obey() {
    if requested() {
        _ = signal_hook::low_level::emulate_default_handler(SIGNAL.load(Ordering::Relaxed) as i32);
    }
}
