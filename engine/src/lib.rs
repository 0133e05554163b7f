//! A reference m4.

mod dialect;
mod hazard;
mod printf;
mod regex;

pub use dialect::{Concern, Dialect, PRESETS, QUIRKS, Quirk, QuirkError, QuirkValue};
pub use hazard::Hazard;
