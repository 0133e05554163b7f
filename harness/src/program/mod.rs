//! Makes, reads and shrinks m4 programs. It does not know how they are run or judged.

pub(crate) mod arguments;
mod batch;
pub(crate) mod call;
pub mod generator;
pub mod reduce;

pub(crate) use batch::{BatchResult, find_suspects};
pub(crate) use generator::{
    UTF8_LOCALE, defuse, is_contained, is_synclines, sources, sources_mut, spare_letter, texts_mut,
    without_y,
};
pub use reduce::reduce;
pub(crate) use reduce::{
    Budget, Pass, Reduction, blanked, cost, neighbours, size, statements, with_final_newlines,
};
