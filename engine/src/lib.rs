//! A reference m4 that knows what POSIX.1-2024 defines, and can imitate the GNU, BSD and System V
//! dialects.
//!
//! A run touches the outside world only through a [`Host`]. With a [`MemoryHost`] it has no shell, and
//! no files but those it is given:
//!
//! ```
//! use m4ref::{Dialect, M4, MemoryHost};
//!
//! let mut host = MemoryHost::new("define(`hi', `Hello, $1')hi(WHO)!");
//! let exit = M4::new(Dialect::gnu()).args(["-DWHO=world"]).run(&mut host);
//! assert_eq!((exit.status, host.stdout.as_slice()), (0, b"Hello, world!".as_slice()));
//!
//! let mut host = MemoryHost::new("syscmd(`date')include(`Cargo.toml')");
//! let exit = M4::new(Dialect::gnu()).run(&mut host);
//! assert_eq!((exit.status, host.stdout.len()), (1, 0));
//! ```
//!
//! Input is bytes. No input makes the engine panic or overflow the native stack, and [`Limits`] bound
//! the rest. An [`Observer`] is told of each [`Rule`], [`Hazard`], [`Quirk`] and [`Diagnostic`] of a run.
//! A [`Tracker`] can also ask where any byte was written, and which calls brought it where it is.

// The modules lie in layers, and none imports from a layer below it on this page. `tests/layers.rs`
// reads the order from here, and docs/architecture.md says what each layer must never know.

// Layer: bytes and the world.
mod buffer;
mod bytes;
mod charset;
mod host;
mod limits;

// Layer: vocabulary.
mod diagnostic;
mod dialect;
mod hazard;
mod observer;
mod rule;

// Layer: small languages.
mod arithmetic;
mod printf;
mod regex;

// Layer: tables and buffers.
mod args;
mod body;
mod debug;
mod input;
mod macros;
mod mode;
mod names;
mod output;
mod plan;
mod provenance;
mod signature;
mod syntax;

// Layer: state.
mod define;
mod read;
mod state;
mod write;

// Layer: expander.
mod call;
mod expand;

// Layer: builtins.
mod builtin;

// Layer: run.
mod frozen;
mod m4;
mod options;
mod run;

pub use diagnostic::{Diagnostic, DiagnosticKind, Severity};
pub use dialect::{Concern, Dialect, PRESETS, QUIRKS, Quirk, QuirkError, QuirkValue};
pub use hazard::Hazard;
#[cfg(unix)]
pub use host::SystemHost;
pub use host::{Finished, Host, MemoryHost, Stream};
pub use limits::{Limit, Limits};
pub use m4::{Exit, M4};
pub use observer::{Event, Observer, Override, Place};
pub use provenance::{
    Binding, Context, Expansion, Origin, Position, Step, Text, TrackedCall, Tracker,
};
pub use rule::Rule;
#[cfg(unix)]
pub use run::main;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct LibraryPage;
