//! A reference m4.
