//! What GNU m4 prints for each corner of `format`.
