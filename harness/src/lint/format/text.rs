//! Warnings for a person: a line that an editor can read, and under it the source as rustc shows it.

use std::collections::HashSet;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use itertools::Itertools;

use crate::lint::warning::excerpt;
use crate::lint::{MacroCall, Rule, Span, Warning};
use crate::text::visible;

/// How many calls are shown of the innermost. The outermost is shown too.
const CALLS: usize = 2;

/// Every warning with its source. An explanation is given once.
pub fn text(warnings: &[Warning]) -> String {
    let mut explained = HashSet::new();
    let mut one = |warning: &Warning| {
        let mut text = super::line(warning) + &source(warning);
        if let Some(name) = &warning.made_up_call {
            text += &format!(
                "  note: nothing calls {}, so lint called it with made-up arguments\n",
                excerpt(name)
            );
        } else if warning.is_unreached {
            text.push_str("  note: the run did not reach this\n");
        }
        let explanation = explanation(warning.rule, &warning.behaviours, warning.advice);
        if explained.insert(explanation.clone()) {
            text.push_str(&explanation);
        }
        let fixed = warning.fixed_line();
        text.extend(fixed.map(|line| format!("  write: {}\n", shown(line.trim_ascii()))));
        text
    };
    warnings.iter().map(&mut one).join("\n")
}

/// Indented lines on what each m4 does, with those that agree on one line, and then the advice.
pub fn explanation(rule: Rule, behaviours: &[(&'static str, String)], advice: &str) -> String {
    let mut groups: Vec<(String, &str)> = Vec::new();
    for (who, does) in behaviours {
        match groups.iter_mut().find(|(_, same)| same == does) {
            Some((names, _)) => *names = format!("{names}, {who}"),
            None => groups.push((who.to_string(), does)),
        }
    }
    let label = if let Rule::Mistake(_) = rule {
        "help"
    } else {
        "portably"
    };
    groups.push((label.into(), advice));
    (groups
        .iter()
        .map(|(who, does)| format!("  {who}: {does}\n")))
    .collect()
}

/// The places that bear on `warning`, each with its label. `calls` are those of its calls that are to be shown.
pub(super) fn related(
    warning: &Warning,
    calls: &[MacroCall],
) -> impl Iterator<Item = (Span, String)> {
    let label = |call: &MacroCall| format!("in this call of {}", excerpt(&call.name));
    let calls = calls.iter().map(move |it| (it.span.clone(), label(it)));
    warning.related.clone().into_iter().chain(calls)
}

/// The line of the fault, and those of the places that bear on it.
fn source(warning: &Warning) -> String {
    let Some(span) = warning.span.as_ref().filter(|span| !span.text().is_empty()) else {
        return String::new();
    };
    let mut calls = warning.calls.clone();
    calls.retain(|call| !call.span.file.is_installed || span.file.is_installed);
    let last = calls.len().saturating_sub(1);
    calls.drain(CALLS.min(last)..last);
    let others = Vec::from_iter(related(warning, &calls));

    let snippet = |span: &Span| Snippet::source(marked(span).0).line_start(span.line());
    let label = |(span, label): &(Span, String)| {
        (AnnotationKind::Context.span(marked(span).1)).label(label.clone())
    };
    let (near, far): (Vec<_>, Vec<_>) = others.iter().partition(|it| it.0.shares_line_with(span));
    let first = snippet(span).annotation(AnnotationKind::Primary.span(marked(span).1));
    let rest = far.into_iter().map(|it| {
        snippet(&it.0)
            .path(visible(&it.0.file.name))
            .annotation(label(it))
    });
    let group =
        Group::with_level(Level::WARNING).element(first.annotations(near.into_iter().map(label)));
    Renderer::styled().render(&[group.elements(rest)]) + "\n"
}

/// The first line of `span`, safe to print, and where the span is in that.
fn marked(span: &Span) -> (String, Range<usize>) {
    let span = span.first_line();
    let after = span.line_after().trim_ascii_end();
    let [before, text, after] = [span.line_before(), span.text(), after].map(shown);
    let range = before.len()..before.len() + text.len();
    (before + &text + &after, range)
}

/// `text`, safe to print, but with its tabs.
fn shown(text: &[u8]) -> String {
    text.split(|&byte| byte == b'\t').map(visible).join("\t")
}
