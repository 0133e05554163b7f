//! Shows the first group's outcome, and how each other group differs from it.

use std::fmt::Write;

use itertools::Itertools;
use m4ref::Dialect;

use super::{GroupCause, OutcomeGroup};
use crate::judge::Setting;
use crate::lint::Span;
use crate::text::{STRONG, block, common_prefix, diff, visible};

/// Finds where the last byte of some output was written, if a dialect starts by printing just that.
pub type Locate<'a> = &'a dyn Fn(Dialect, &[u8]) -> Option<Span>;

/// Every group, and then the verdict.
pub fn text(groups: &[OutcomeGroup], locate: Locate<'_>) -> String {
    let mut text = String::new();
    for (at, group) in groups.iter().enumerate() {
        let (members, view) = (visible(group.members.join(", ")), &group.view);
        let first = &groups[0];
        _ = writeln!(text, "{STRONG}{members}{STRONG:#}: {}", view.conclusion);
        let shown = |first: &[u8], this: &[u8]| {
            if at == 0 {
                block(this)
            } else {
                diff(first, this)
            }
        };
        text.push_str(&shown(&first.outcome.stdout, &group.outcome.stdout));
        let traces = shown(&first.view.traces, &view.traces);
        let diagnostics = shown(&first.view.diagnostics, &view.diagnostics);
        for (title, lines) in [("traces", traces), ("diagnostics", diagnostics)] {
            if !lines.is_empty() {
                _ = write!(text, "  {title}:\n{lines}");
            }
        }
        let stderr = &group.outcome.stderr;
        if !group.outcome.succeeded() && !stderr.is_empty() && view.diagnostics.is_empty() {
            _ = write!(text, "  stderr:\n{}", block(stderr));
        }
        if at > 0 {
            text.extend(parting([first, group], locate));
            _ = writeln!(text, "  cause: {}", cause(&group.cause));
        }
        text.push('\n');
    }
    _ = match groups.len() {
        1 => writeln!(text, "All agree."),
        count => writeln!(text, "{count} outcomes. Each is shown against the first."),
    };
    text
}

/// The line at which the standard outputs part, and the place in the program that wrote it.
fn parting(groups: [&OutcomeGroup; 2], locate: Locate<'_>) -> Option<String> {
    let [one, other] = groups.map(|group| &group.outcome.stdout[..]);
    let same = common_prefix(one, other);
    let line = 1 + one[..same].iter().filter(|&&byte| byte == b'\n').count();
    let writer = |group: &OutcomeGroup| locate(group.dialect, group.outcome.stdout.get(..=same)?);
    let places = groups.into_iter().filter_map(writer);
    // Where one prints less, its byte is from further on, and the earlier place is the one to see.
    let place = places.min_by_key(|span| (span.line(), span.column()));
    let place = String::from_iter(place.map(|span| format!(", written at {span}")));
    (one != other).then(|| format!("  first differs at line {line} of the output{place}\n"))
}

fn cause(cause: &GroupCause) -> String {
    let list = |settings: &[Setting]| settings.iter().join(", ");
    match cause {
        GroupCause::Quirks(settings) => list(settings),
        GroupCause::Failure(settings) if settings.is_empty() => {
            "output after an error, which POSIX does not define".into()
        }
        GroupCause::Failure(settings) => format!("{} (for the failure)", list(settings)),
        GroupCause::Unknown => "no known quirk accounts for this".into(),
    }
}
