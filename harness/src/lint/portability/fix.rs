//! The fixes that make a place portable and cannot change what it means on GNU m4.

use m4ref::Hazard;

use crate::lint::scene::Scene;
use crate::lint::syntax::Quotes;
use crate::lint::{Rule, Span, Warning};

/// `warning`, with its fix if it has a safe one.
pub(super) fn suggest(warning: Warning, scene: Scene<'_>) -> Warning {
    let (Some(span), quotes) = (warning.span.clone(), scene.quotes()) else {
        return warning;
    };
    match warning.rule {
        // Inside an argument, the word would lose its new quotes before it was read again.
        Rule::ExtensionWord | Rule::Hazard(Hazard::BareBuiltin)
            if scene.is_at_top() && span.text() == &warning.subject[..] =>
        {
            let quoted = quotes.around(span.text());
            warning.with_edit(span, quoted)
        }
        Rule::Hazard(Hazard::TranslitRange) => {
            let written = (scene.context.call()).and_then(|call| scene.written_arguments(call));
            spell_out_ranges(warning, &written.unwrap_or_default(), &quotes)
        }
        _ => warning,
    }
}

/// Fixes a call of `translit` with these `arguments`, if its lists are quoted text on the warning's line.
pub(in crate::lint) fn spell_out_ranges(
    warning: Warning,
    arguments: &[Span],
    quotes: &Quotes,
) -> Warning {
    let edit = |argument: &Span| {
        let list = argument.part(quotes.inside(argument.text())?);
        let is_here = list.shares_line_with(warning.span.as_ref()?);
        let text = spelt_out(list.text()).filter(|_| is_here)?;
        Some((list, text))
    };
    let edits: Option<Vec<_>> = arguments.iter().skip(1).take(2).map(edit).collect();
    (edits.into_iter().flatten()).fold(warning, |warning, (span, text)| {
        warning.with_edit(span, text)
    })
}

/// Where the first `-` that makes a range is.
pub(in crate::lint) fn first_hyphen(list: &[u8]) -> Option<usize> {
    (1..list.len().saturating_sub(1)).find(|&at| list[at] == b'-')
}

/// `list` with its ranges spelt out, if each is of letters or digits and nothing else is in doubt.
fn spelt_out(mut list: &[u8]) -> Option<Vec<u8>> {
    let mut spelt = Vec::new();
    if list.contains(&b'$') || list.contains(&b'\n') {
        return None;
    }
    while let Some(at) = first_hyphen(list) {
        let range = list[at - 1]..=list[at + 1];
        let is_plain = !range.is_empty() && range.clone().all(|it| it.is_ascii_alphanumeric());
        if !is_plain || list.get(at + 2) == Some(&b'-') && list.len() > at + 3 {
            return None;
        }
        spelt.extend(list[..at - 1].iter().copied().chain(range));
        list = &list[at + 2..];
    }
    Some([&spelt, list].concat())
}

#[cfg(test)]
mod tests {
    use super::spelt_out;

    #[test]
    fn only_plain_ranges_are_spelt_out() {
        assert_eq!(spelt_out(b"_a-d0-2-").unwrap(), b"_abcd012-");
        for doubtful in ["z-a", "A-z", "a-c-e", "a-$1", "+-/"] {
            assert_eq!(spelt_out(doubtful.as_bytes()), None, "{doubtful}");
        }
    }
}
