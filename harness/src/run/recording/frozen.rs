//! Gives a target frozen files of its own making. Their format is each m4's own business.

use std::collections::btree_map::Entry;

use itertools::Itertools;
use m4check_cases::{Invocation, Step};

use super::Recording;
use crate::program::arguments;

/// The name under which `recording` found the frozen file that it reloads.
pub(super) fn reloaded(recording: &Recording) -> Option<String> {
    let given = arguments::value(&recording.args, "reload-state")?;
    let mut names = recording.access.read.keys();
    names
        .find(|name| name.as_bytes().ends_with(&given))
        .cloned()
}

/// `recording` and its input, with the run of `writer`, which wrote its frozen file, as its setup. `before` is the
/// input of that run. `None` if the two cannot share a directory.
pub(super) fn linked(
    recording: &Recording,
    (writer, before): (Recording, Invocation),
) -> Option<(Recording, Invocation)> {
    let name = reloaded(recording)?;
    let (mut merged, mut input) = (recording.clone(), recording.invocation());
    input.files.remove(&name);
    for (path, text) in before.files {
        match input.files.entry(path) {
            Entry::Vacant(entry) => _ = entry.insert(text),
            Entry::Occupied(entry) if *entry.get() == text => {}
            Entry::Occupied(_) => return None,
        }
    }
    let mut args = arguments::parse(&before.args);
    for option in args.iter_mut().filter(|it| it.name == "freeze-state") {
        option.value = Some(name.as_str().into());
        option.words = match option.spelling.starts_with("--") {
            true => vec![format!("{}={name}", option.spelling).into()],
            false => vec!["-F".into(), name.as_str().into()],
        };
    }
    input.setup = before.setup;
    input.setup.push(Step {
        args: arguments::join(&args),
        stdin: before.stdin,
    });
    let (access, more) = (&mut merged.access, writer.access);
    access.absent.extend(more.absent);
    access.absent.extend(more.read.into_keys());
    access.temporary.extend(more.temporary);
    access
        .temporary
        .extend(more.written.into_iter().chain([name]));
    access.commands.splice(..0, more.commands);
    merged.directories = merged
        .directories
        .into_iter()
        .chain(writer.directories)
        .unique()
        .collect();
    merged.time += writer.time;
    Some((merged, input))
}
