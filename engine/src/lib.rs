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
//! the rest. An [`Observer`] is told each time a run relies on a [`Hazard`] or a [`Quirk`].

mod args;
mod arithmetic;
mod body;
mod buffer;
mod builtin;
mod bytes;
mod call;
mod charset;
mod diagnostic;
mod dialect;
mod expand;
mod frozen;
mod hazard;
mod host;
mod input;
mod limits;
mod m4;
mod macros;
mod number;
mod observer;
mod options;
mod output;
mod printf;
mod regex;
mod run;
mod state;
mod syntax;
mod trace;
mod watch;

pub use dialect::{Concern, Dialect, PRESETS, QUIRKS, Quirk, QuirkError, QuirkValue};
pub use hazard::Hazard;
#[cfg(unix)]
pub use host::SystemHost;
pub use host::{Finished, Host, MemoryHost, Stream};
pub use limits::{Limit, Limits};
#[cfg(unix)]
pub use m4::main;
pub use m4::{Exit, M4};
pub use observer::{Event, Observer, Place};

#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct LibraryPage;
