//! Takes one cause out of a program, so that the next can show.

use m4check_cases::{Invocation, Text};

use super::site::SourcePosition;
use super::trial::Trial;
use crate::program::generator::shape;
use crate::program::{Budget, blanked, generator, sources, statements};
use crate::run::Error;

/// The forms of `program` that may be rid of what is written at `sites`, the gentlest first. `culprit` is the
/// one site that is known to matter.
pub(super) fn candidates(
    program: &Invocation,
    sites: &[SourcePosition],
    culprit: &SourcePosition,
) -> Vec<Invocation> {
    let same_line = |site: &&SourcePosition| site.is_on_line_of(culprit);
    let mut candidates = vec![
        misspelt(program, sites.iter()),
        misspelt(program, sites.iter().filter(same_line)),
    ];
    let own = (culprit.file(), culprit.line());
    let lines = [own].into_iter().chain(culprit.outermost_call());
    candidates.extend(lines.filter_map(|(file, line)| without_statement(program, file, line)));
    candidates.retain(|candidate| candidate != program);
    candidates.dedup();
    candidates
}

/// Those of `sites` with each of which the target departs further on `program` than it does without them all.
pub(super) fn confirmed<'a>(
    trial: &Trial<'_>,
    program: &Invocation,
    sites: &'a [SourcePosition],
    budget: &mut Budget,
) -> Result<Vec<&'a SourcePosition>, Error> {
    let departure = |kept: Option<&SourcePosition>| {
        let is_kept = |it: &SourcePosition| kept.is_some_and(|kept| it.is_on_line_of(kept));
        let others = sites.iter().filter(|it| !is_kept(it));
        let evidence = trial.run(&misspelt(program, others), false)?;
        Ok::<_, Error>(evidence.map(|it| it.differing_lines()))
    };
    let mut confirmed = Vec::new();
    if sites.len() > 1 {
        let without = departure(None)?;
        for site in sites {
            if budget.is_spent() {
                break;
            }
            budget.charge(program, false);
            confirmed.extend((departure(Some(site))? > without).then_some(site));
        }
    }
    Ok(confirmed)
}

fn source(program: &mut Invocation, file: Option<String>) -> Option<&mut Text> {
    match file {
        Some(name) => program.files.get_mut(&name),
        None => Some(&mut program.stdin),
    }
}

/// With another first byte, the name of a builtin or a `$` is plain text, and all else stays in place.
fn misspelt<'a>(
    program: &Invocation,
    sites: impl Iterator<Item = &'a SourcePosition>,
) -> Invocation {
    let mut program = program.clone();
    for site in sites {
        let byte = source(&mut program, site.file()).and_then(|text| text.0.get_mut(site.offset()));
        byte.into_iter().for_each(|byte| *byte = b'Q');
    }
    program
}

fn without_statement(program: &Invocation, file: Option<String>, line: u64) -> Option<Invocation> {
    let mut program = program.clone();
    let text = source(&mut program, file)?;
    let lines = shape::lines(text);
    let start = lines.get((line as usize).checked_sub(1)?)?.start;
    let mut statements = statements(text).into_iter();
    let statement = statements.find(|span| span.contains(&start))?;
    text.0 = blanked(text, &statement);
    Some(program)
}

/// What a repair did to the files of one program. It serves for any other that reads the same files.
pub(super) struct Repair(Vec<(Vec<u8>, Vec<u8>)>);

impl Repair {
    pub fn between(before: &Invocation, after: &Invocation) -> Self {
        let pairs = sources(before).zip(sources(after));
        let changed = pairs.filter(|(old, new)| old != new);
        Self(changed.map(|(old, new)| (old.into(), new.into())).collect())
    }

    /// `None` if `program` reads none of those files.
    pub fn apply(&self, program: &Invocation) -> Option<Invocation> {
        let mut repaired = program.clone();
        for text in generator::sources_mut(&mut repaired) {
            if let Some((_, new)) = self.0.iter().find(|(old, _)| old == text) {
                text.clone_from(new);
            }
        }
        (repaired != *program).then_some(repaired)
    }
}
