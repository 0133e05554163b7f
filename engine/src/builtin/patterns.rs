//! Builtins that use regular expressions.

use std::borrow::Cow;
use std::ops::Range;

use crate::bytes::text;
use crate::call::{Aside, Call};
use crate::diagnostic::{DiagnosticKind, Result, Severity};
use crate::dialect::{BadPattern, EmptyPattern, MissingPattern, RegexSyntax, ReversedRange};
use crate::regex::extended::{self, Fault, Newline};
use crate::regex::{Regex, SyntaxError};
use crate::state::State;
use crate::{Limit, Rule};

/// `regexp(text, pattern, replacement)`: the replacement for the first match, or with none given,
/// where that starts, or -1. Clauses `gnu.regexp.index` and `gnu.regexp.replacement`.
pub(super) fn regexp(call: &mut Call<'_, '_>) -> Result<()> {
    match call.count() > 2 {
        true => call.applied(Rule::RegexpReplacement),
        false => call.applied(Rule::RegexpIndex),
    }
    match empty_pattern(call) {
        None => return Ok(()),
        Some(EmptyPattern::Doubled) if call.count() < 3 => return Ok(()),
        Some(EmptyPattern::Doubled) => call.push_arg(3)?,
        Some(EmptyPattern::Matches | EmptyPattern::Literal) => {}
    }
    with_search(
        call,
        Newline::EndsLine,
        "bad regular expression: `",
        |call, search, result| {
            let found = search.next(0)?;
            call.applied_if(found.is_none(), Rule::RegexpNoMatch);
            match (found, call.given(3)) {
                (Some(_), Some(_)) => search.substitute(call.state, result)?,
                (None, Some(_)) => {}
                (found, None) => call.push_number(found.map_or(-1, |found| found.start as i64))?,
            }
            Ok(())
        },
    )
}

/// `patsubst(text, pattern, replacement)`: replaces every match. Clause `gnu.regexp.patsubst`.
pub(super) fn patsubst(call: &mut Call<'_, '_>) -> Result<()> {
    call.applied(Rule::Patsubst);
    match empty_pattern(call) {
        None => return Ok(()),
        Some(EmptyPattern::Literal | EmptyPattern::Doubled) => return call.push_built(interleave),
        Some(EmptyPattern::Matches) => {}
    }
    // Under `-g`, BSD m4 takes the text for lines only if the pattern has an anchor at one end.
    let newline = match call.arg(2) {
        [b'^', ..] | [.., b'$'] => Newline::EndsLine,
        _ => Newline::Ordinary,
    };
    with_search(
        call,
        newline,
        "bad regular expression `",
        |call, search, result| {
            let (text, mut copied, mut from) = (search.text, 0, 0);
            while from <= text.len()
                && let Some(found) = search.next(from)?
            {
                if call.state.is_observed() {
                    call.applied_if(search.replacement.is_empty(), Rule::PatsubstDelete);
                    call.applied_if(from > 0, Rule::PatsubstSeveral);
                    call.applied_if(found.is_empty(), Rule::PatsubstEmptyMatch);
                }
                search.append(call.state, copied..found.start, result);
                search.substitute(call.state, result)?;
                (copied, from) = (found.end, found.end + usize::from(found.is_empty()));
            }
            search.append(call.state, copied..text.len(), result);
            if call.count() > 1 {
                call.aside = Aside::NeverVoid;
            }
            Ok(())
        },
    )
}

/// How the pattern is used, which is by matching it unless it is empty. `None` if it is missing, in a
/// dialect that then gives nothing.
#[inline]
fn empty_pattern(call: &mut Call<'_, '_>) -> Option<EmptyPattern> {
    match call.given(2) {
        Some([_, ..]) => Some(EmptyPattern::Matches),
        None if call.quirk::<MissingPattern>() == MissingPattern::NoResult => None,
        _ => Some(call.quirk()),
    }
}

/// Appends the text, with the replacement as it stands before each byte.
fn interleave(call: &mut Call<'_, '_>, result: &mut Vec<u8>) -> Result<()> {
    let (text, replacement) = (call.arg(1), call.arg(3));
    (call.state).ensure_room(text.len().saturating_mul(replacement.len() + 1))?;
    for &byte in text {
        result.extend_from_slice(replacement);
        result.push(byte);
    }
    Ok(())
}

struct Search<'a> {
    regex: &'a mut Regex,
    text: &'a [u8],
    replacement: &'a [u8],
    work_left: u64,
    /// The memory that the matcher may fill.
    room: usize,
}

/// Compiles the second argument, and pushes what `build` makes of searching the first. `newline` is for
/// a pattern that the dialect rewrites.
fn with_search(
    call: &mut Call<'_, '_>,
    newline: Newline,
    complaint: &str,
    build: impl FnOnce(&mut Call<'_, '_>, &mut Search<'_>, &mut Vec<u8>) -> Result<()>,
) -> Result<()> {
    let (text, most) = (call.arg(1), call.state.limits.regex_work);
    let (mut pattern, mut replacement) = (Cow::from(call.arg(2)), Cow::from(call.arg(3)));
    let syntax = call.quirk();
    if syntax != RegexSyntax::Emacs {
        call.state.ensure_room(Regex::most_bytes(&pattern))?;
        let (rewritten, whole): (_, &[u8]) = match syntax {
            RegexSyntax::Rewritten => (
                extended::pattern(&extended::from_emacs(&pattern), newline),
                br"\&",
            ),
            _ => (extended::pattern(&pattern, Newline::EndsLine), b"&"),
        };
        pattern = match rewritten {
            Ok(pattern) => pattern.into(),
            Err(Fault::TooMuchWork) => return Err(Limit::RegexWork.into()),
            Err(Fault::Malformed) => return reject(call, complaint, "Invalid regular expression"),
        };
        replacement = extended::replacement(&replacement, whole).into();
        call.state.spend(pattern.len())?;
    }
    call.state.ensure_room(Regex::most_bytes(&pattern))?;
    let mut regexes = std::mem::take(&mut call.state.regexes);
    match regexes.get(&pattern) {
        Ok(regex)
            if regex.has_reversed_range()
                && call.quirk::<ReversedRange>() == ReversedRange::Malformed =>
        {
            reject(call, complaint, &SyntaxError::RangeEnd.to_string())?;
        }
        Ok(regex) => {
            if call.state.is_observed() {
                regex.rules().for_each(|rule| call.applied(rule));
            }
            let mut search = Search {
                regex,
                text,
                replacement: &replacement,
                work_left: most,
                room: call.state.room(),
            };
            call.push_built(|call, result| build(call, &mut search, result))?;
            call.state.work += most - search.work_left;
        }
        Err(error) => reject(call, complaint, &error.to_string())?,
    }
    call.state.regexes = regexes;
    Ok(())
}

#[cold]
fn reject(call: &mut Call<'_, '_>, complaint: &str, reason: &str) -> Result<()> {
    call.applied(Rule::PatternInvalid);
    let severity = match call.quirk() {
        BadPattern::Warns => Severity::Warning,
        BadPattern::Stops => Severity::Fatal,
    };
    let message = text![complaint, call.arg(2), "': ", reason];
    (call.state).report(DiagnosticKind::BadPattern, severity, message)
}

impl Search<'_> {
    fn next(&mut self, from: usize) -> Result<Option<Range<usize>>> {
        let is_found = (self.regex).search(self.text, from, &mut self.work_left, self.room)?;
        Ok(is_found.then(|| self.regex.group(0)).flatten())
    }

    /// Appends the replacement, in which `\&` is the last match and `\1` to `\9` are its groups.
    fn substitute(&mut self, state: &mut State<'_>, to: &mut Vec<u8>) -> Result<()> {
        let replacement = self.replacement;
        // Many matches of a long replacement are slow even when it stands for nothing.
        self.work_left =
            (self.work_left.checked_sub(replacement.len() as u64)).ok_or(Limit::RegexWork)?;
        let mut rest = replacement.iter().copied();
        while let Some(byte) = rest.next() {
            if byte != b'\\' {
                if let Some(ledger) = state.ledger() {
                    let end = replacement.len() - rest.len();
                    ledger.copy(to.len(), 3, end - 1..end);
                }
                to.push(byte);
                continue;
            }
            let escaped = rest.next();
            state.applied(match escaped {
                Some(b'&' | b'0') => Rule::ReplacementMatch,
                Some(b'1'..=b'9') => Rule::ReplacementGroup,
                _ => Rule::ReplacementEscape,
            });
            match escaped {
                Some(b'&') => self.append_group(state, 0, to)?,
                Some(digit @ b'0'..=b'9') => {
                    if digit == b'0'
                        && !std::mem::replace(&mut state.has_warned_of_group_zero, true)
                    {
                        state.warn(
                            DiagnosticKind::Deprecated,
                            r"Warning: \0 will disappear, use \& instead in replacements",
                        )?;
                    }
                    self.append_group(state, (digit - b'0').into(), to)?;
                }
                Some(other) => to.push(other),
                None => state.warn(
                    DiagnosticKind::BadReplacement,
                    r"Warning: trailing \ ignored in replacement",
                )?,
            }
        }
        fits(state, to)
    }

    fn append_group(&self, state: &mut State<'_>, n: usize, to: &mut Vec<u8>) -> Result<()> {
        if n > self.regex.groups() {
            state.warn(
                DiagnosticKind::BadReplacement,
                format!("Warning: sub-expression {n} not present"),
            )?;
            return state.spend(0);
        }
        self.append(state, self.regex.group(n).unwrap_or_default(), to);
        fits(state, to)
    }

    /// Appends this `range` of the text.
    #[inline]
    fn append(&self, state: &mut State<'_>, range: Range<usize>, to: &mut Vec<u8>) {
        if let Some(ledger) = state.ledger() {
            ledger.copy(to.len(), 1, range.clone());
        }
        to.extend_from_slice(&self.text[range]);
    }
}

fn fits(state: &State<'_>, result: &[u8]) -> Result<()> {
    match result.len() > state.limits.bytes {
        true => Err(Limit::Bytes.into()),
        false => Ok(()),
    }
}
