//! Gives a target frozen files of its own making. Their format is each m4's own business.

use std::collections::btree_map::Entry;

use m4check_cases::{Invocation, Step};

use super::{Recording, arguments};

/// The name under which `recording` found the frozen file that it reloads.
pub(super) fn reloaded(recording: &Recording) -> Option<String> {
    let given = arguments::value(&recording.args, "reload-state")?;
    let mut names = recording.access.read.keys();
    names
        .find(|name| name.as_bytes().ends_with(&given))
        .cloned()
}

/// `recording` and its input. If one of the `earlier` runs wrote its frozen file, that run is its setup.
pub(super) fn with_setup(recording: &Recording, earlier: &[Recording]) -> (Recording, Invocation) {
    linked(recording, earlier).unwrap_or_else(|| (recording.clone(), recording.invocation()))
}

fn linked(recording: &Recording, earlier: &[Recording]) -> Option<(Recording, Invocation)> {
    let name = reloaded(recording)?;
    let content = recording.access.read.get(&name)?;
    let at = earlier
        .iter()
        .rposition(|it| it.frozen == *content && it.obstacle.is_none())?;
    let (writer, before) = with_setup(&earlier[at], &earlier[..at]);

    let (mut merged, mut input) = (recording.clone(), recording.invocation());
    input.files.remove(&name);
    for (path, text) in before.files {
        match input.files.entry(path) {
            Entry::Vacant(entry) => _ = entry.insert(text),
            Entry::Occupied(entry) if *entry.get() == text => {}
            // The two runs cannot share a directory.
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
    access
        .absent
        .extend(more.absent.into_iter().chain(more.read.into_keys()));
    access
        .temporary
        .extend(more.temporary.into_iter().chain(more.written).chain([name]));
    access.commands.extend(more.commands);
    access.named.extend(more.named);
    merged.directory.extend(
        writer
            .directory
            .into_iter()
            .filter(|it| !recording.directory.contains(it)),
    );
    merged.time += writer.time;
    Some((merged, input))
}
