//! The clause catalogue and the case files.
