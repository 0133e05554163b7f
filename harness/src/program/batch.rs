//! Runs many fragments in one process, and halves a batch that differs to find the fragments that are to blame.

use m4check_cases::Invocation;

use super::generator::has_separator;

/// What came of running some fragments as one program.
pub(crate) enum BatchResult<S> {
    /// There is nothing to look into.
    Settled,
    Differs(S),
    /// They could not be joined, or the run may have hidden something.
    Inconclusive,
    /// The same, and each is to be run by itself.
    Singly,
}

/// Runs a batch. It is also given the suspects so far, and the nearest larger batch that differed.
pub(crate) type RunBatch<'a, F, S, E> =
    &'a mut dyn FnMut(&[F], &[S], Option<&S>) -> Result<BatchResult<S>, E>;

/// Adds each smallest batch of `fragments` that differs to `suspects`, in as few runs as the differences allow.
pub(crate) fn find_suspects<F, S, E>(
    fragments: Vec<F>,
    program_of: fn(&F) -> &Invocation,
    run: RunBatch<'_, F, S, E>,
    suspects: &mut Vec<S>,
) -> Result<(), E> {
    // A division must not share a process with a builtin that takes a file, as its slash could end up in a path.
    let (dividing, others): (Vec<_>, Vec<_>) = fragments
        .into_iter()
        .partition(|it| has_separator(program_of(it)));
    bisect(&others, None, run, suspects)?;
    bisect(&dividing, None, run, suspects)
}

fn bisect<F, S, E>(
    fragments: &[F],
    enclosing: Option<&S>,
    run: RunBatch<'_, F, S, E>,
    suspects: &mut Vec<S>,
) -> Result<(), E> {
    if fragments.is_empty() {
        return Ok(());
    }
    let (whole, part) = match run(fragments, suspects, enclosing)? {
        BatchResult::Settled => return Ok(()),
        BatchResult::Differs(suspect) => (Some(suspect), fragments.len() / 2),
        BatchResult::Inconclusive => (None, fragments.len() / 2),
        BatchResult::Singly => (None, 0),
    };
    let known = suspects.len();
    if fragments.len() > 1 {
        let parts = match fragments.split_at(part) {
            ([], all) => Vec::from_iter(all.chunks(1)),
            (left, right) => vec![left, right],
        };
        for part in parts {
            bisect(part, whole.as_ref().or(enclosing), run, suspects)?;
        }
    }
    // If neither half differs alone, the difference takes something from each.
    if suspects.len() == known {
        suspects.extend(whole);
    }
    Ok(())
}
