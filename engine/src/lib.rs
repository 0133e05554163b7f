//! A reference m4.

mod printf;
mod regex;
