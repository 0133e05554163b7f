//! What GNU m4 answers for each corner of the syntax.
