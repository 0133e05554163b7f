//! Warnings as the workflow commands of GitHub Actions.

use std::collections::HashMap;

use crate::lint::{Lint, Rule, Warning};
use crate::text::{count, visible};

/// GitHub shows this many warnings of a step as annotations, and as many errors, and the rest only in the log.
const SHOWN: usize = 10;

/// An annotation for what was left out, and one for each warning, the most important first.
pub(super) fn commands(lint: &Lint) -> String {
    let left_out = (!lint.left_out.is_empty()).then(|| {
        let line = escape(&visible(lint.last_line()));
        format!("::warning title=m4check::{line}\n")
    });
    // One of each kind goes before a second of any, or a common kind would hide the others.
    let mut seen = HashMap::new();
    let mut warnings = Vec::from_iter(lint.warnings.iter().map(|warning| {
        let repeats = seen
            .entry(warning.rule.id())
            .and_modify(|it| *it += 1)
            .or_insert(0);
        let is_portability = !matches!(warning.rule, Rule::Mistake(_));
        (
            (
                !warning.is_error,
                *repeats,
                warning.is_unreached,
                is_portability,
            ),
            warning,
        )
    }));
    warnings.sort_by_key(|&(rank, _)| rank);
    let mut all = Vec::from_iter(
        left_out
            .into_iter()
            .chain(warnings.iter().map(|it| command(it.1))),
    );
    let errors = lint.errors();
    if let hidden @ 1.. = errors.saturating_sub(SHOWN) + (all.len() - errors).saturating_sub(SHOWN)
    {
        let (hidden, total) = (count(hidden, "warning"), lint.warnings.len());
        all.push(format!(
            "::notice title=m4check::GitHub shows only {SHOWN} annotations, which leaves out {hidden} of {total}. The log has all of them.\n"
        ));
    }
    all.concat()
}

fn command(warning: &Warning) -> String {
    let place = warning.span.as_ref().map(|span| {
        let name = &span.file.name;
        let file = escape(&visible(name.strip_prefix(b"./").unwrap_or(name)));
        let file = file.replace(':', "%3A").replace(',', "%2C");
        format!("file={file},line={},col={},", span.line(), span.column())
    });
    let (place, id) = (place.unwrap_or_default(), warning.rule.id());
    let message = escape(&super::in_full(warning));
    format!("::{} {place}title={id}::{message}\n", warning.level())
}

fn escape(text: &str) -> String {
    text.replace('%', "%25").replace('\n', "%0A")
}
