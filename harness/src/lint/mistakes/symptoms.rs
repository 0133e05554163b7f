//! Leaves out the mistakes that are only symptoms of others.

use std::collections::{BTreeMap, HashMap};

use super::{stray_quote, unclosed_call};
use crate::lint::{Rule, Span, Warning};

/// A string or a call that ends in the wrong place is taken to cause any error within this many lines of it.
const REACH: usize = 200;

/// A cause becomes an error if one of its symptoms is.
pub(in crate::lint) fn remove(warnings: &mut Vec<Warning>) {
    let line = |span: &Span| (span.file.name.clone(), span.line());
    let start = |span: &Span| (span.file.name.clone(), span.start);
    let (mut on_line, mut reaches, mut upsetting) = (
        HashMap::<_, Vec<usize>>::new(),
        BTreeMap::new(),
        BTreeMap::new(),
    );
    for (nth, warning) in warnings.iter().enumerate() {
        let (Rule::Mistake(mistake), Some(span)) = (warning.rule, &warning.span) else {
            continue;
        };
        for place in warning.places() {
            let causes = on_line.entry(line(place)).or_default();
            if causes
                .iter()
                .all(|&known| warnings[known].rule != warning.rule)
            {
                causes.push(nth);
            }
        }
        if *mistake == stray_quote::MISTAKE {
            reaches.extend(stray_quote::reach(warning).map(|reach| (start(&reach), (reach, nth))));
        }
        if is_unbalanced(warning) {
            upsetting.insert(line(span), nth);
        }
    }
    let cause_of = |warning: &Warning| {
        let explains = |&cause: &usize| match warnings[cause].rule {
            Rule::Mistake(mistake) => mistake.explains.contains(&warning.rule.id()),
            _ => false,
        };
        let near = warning.places().filter_map(|it| on_line.get(&line(it)));
        // A string that ends early upsets all that follows it, up to the quote that should have ended it.
        let span = warning.span.as_ref()?;
        let within = reaches
            .range(..=start(span))
            .next_back()
            .filter(|(_, (reach, _))| reach.contains(span));
        let [first, last] = [span.line().saturating_sub(REACH), span.line() + REACH]
            .map(|it| (span.file.name.clone(), it));
        let is_consequence =
            warning.is_error && warning.rule != Rule::Mistake(&stray_quote::MISTAKE);
        let around = upsetting.range(first..last).filter(|_| is_consequence);
        (near.flatten().copied().filter(explains))
            .chain(within.map(|(_, &(_, cause))| cause))
            .chain(around.map(|(_, &cause)| cause))
            .find(|&cause| warnings[cause].rule != warning.rule)
    };
    let causes = Vec::from_iter(warnings.iter().map(cause_of));
    for (symptom, cause) in causes.iter().enumerate() {
        if let &Some(cause) = cause {
            warnings[cause].is_error |= warnings[symptom].is_error;
        }
    }
    let mut causes = causes.iter();
    warnings.retain(|_| causes.next() == Some(&None));
}

fn is_unbalanced(warning: &Warning) -> bool {
    [&stray_quote::MISTAKE, &unclosed_call::MISTAKE]
        .map(Rule::Mistake)
        .contains(&warning.rule)
}
