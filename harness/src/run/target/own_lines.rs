//! Tells the report of a crash from text that the m4 program prints, as with `errprint`, and that only reads like one.

use std::fs;
use std::path::Path;

use bstr::ByteSlice;
use m4check_cases::{Invocation, Text};
use m4ref::Dialect;

use crate::program::sources;
use crate::run::outcome::Outcome;
use crate::run::reference;

/// The lines like a crash in `outcome` that are written out in `input`, or that the reference prints for it too.
/// The run was made in `directory`, if it did not have one of its own.
pub(super) fn find(input: &Invocation, directory: Option<&Path>, outcome: &Outcome) -> Vec<Text> {
    let mut lines = outcome.lines_like_a_crash();
    if lines.is_empty() {
        return Vec::new();
    }
    let mut input = input.clone();
    for name in input.args.iter().filter_map(|arg| arg.to_str().ok()) {
        let path = directory.map(|it| it.join(name)).filter(|it| it.is_file());
        let content = path.and_then(|path| fs::read(path).ok());
        (input.files).extend(content.map(|content| (name.into(), content.into())));
    }
    let expected = reference::run(Dialect::gnu(), &input).outcome.stderr;
    let texts = Vec::from_iter(sources(&input).chain([&expected[..]]));
    lines.retain(|line| texts.iter().any(|text| text.contains_str(line.trim())));
    lines.into_iter().map(Text::from).collect()
}
