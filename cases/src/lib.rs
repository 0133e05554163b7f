//! The clause catalogue and the cases that m4check replays, and the readers of their formats.
//!
//! The data files of this crate are built in: see [`embedded`]. [`case_file`] specifies the format of
//! cases and [`clause`] that of the catalogue. [`source`] is the one place that decodes a file written
//! by a person.
//!
//! ```
//! let source = "[[case]]\nname = 'copies-text'\nstdin = 'a'\nstdout = 'a'\n";
//! let cases = m4check_cases::case_file::parse("mine/plain.toml".as_ref(), source.as_bytes())?;
//! assert_eq!(cases[0].id(), "mine/plain/copies-text");
//! # Ok::<(), m4check_cases::Error>(())
//! ```

mod annotations;
mod case;
pub mod case_file;
pub mod clause;
pub mod embedded;
mod expect;
pub mod folder;
mod invocation;
pub mod probe;
pub mod recorded;
mod release;
pub mod source;
mod text;

pub use annotations::{Annotated, Annotations, Change, Stream, Twin};
pub use case::{Case, Need};
pub use clause::{Clause, Kind, Standard};
pub use expect::{Expect, Pattern, Status, SyncedLine};
pub use invocation::{Invocation, Step};
pub use release::Release;
pub use source::Error;
pub use text::Text;
