//! Provenance: where each byte of a tracked run was written, and the calls that brought it where it is.
//!
//! The engine's own buffers hold bytes and nothing else. A [`Ledger`] keeps a shadow of each, in runs of
//! bytes that were written side by side, and is told whenever text moves. So a run that is not tracked
//! pays nothing, and a mistake here can misplace a byte but cannot change one.

mod definitions;
mod ledger;
mod origin;
mod sources;
mod text;
mod tracker;
mod unread;

pub(crate) use ledger::{Detail, Focus, Ledger};
pub use origin::{Expansion, Origin, Position};
pub use text::Text;
pub use tracker::{Binding, Context, Step, TrackedCall, Tracker};
