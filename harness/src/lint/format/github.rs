//! Warnings as the workflow commands of GitHub Actions.

use crate::lint::{Lint, Warning};
use crate::text::visible;

/// An annotation for each warning, and one for what was left out.
pub(super) fn commands(lint: &Lint) -> String {
    let left_out = (!lint.left_out.is_empty()).then(|| {
        let line = escape(&visible(lint.last_line()));
        format!("::warning title=m4check::{line}\n")
    });
    lint.warnings.iter().map(command).chain(left_out).collect()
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
    format!("::warning {place}title={id}::{message}\n")
}

fn escape(text: &str) -> String {
    text.replace('%', "%25").replace('\n', "%0A")
}
