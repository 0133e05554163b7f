//! `translit`, on bytes or on characters.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::call::Call;
use crate::diagnostic::Result;
use crate::dialect::{Characters, TranslitRange};
use crate::{Hazard, Rule, charset};

/// `translit(text, from, to)`: a character of `from` becomes the one at its place in `to`, or is
/// deleted if there is none. Its first place counts. Clauses `translit.replace` and `translit.delete`.
pub(super) fn translit(call: &mut Call<'_, '_>) -> Result<()> {
    if call.state.is_observed() {
        report_rules(call);
    }
    match call.characters(2..=3) {
        Characters::Locale | Characters::Whole => in_characters(call),
        Characters::Bytes => in_bytes(call),
    }
}

/// Those of a range are left to [`lists`].
fn report_rules(call: &mut Call<'_, '_>) {
    let (from, to) = (call.arg(2), call.arg(3));
    let mut places = [None; 256];
    for (place, &byte) in from.iter().enumerate().rev() {
        places[usize::from(byte)] = Some(place);
    }
    let found = || {
        call.arg(1)
            .iter()
            .filter_map(|&byte| places[usize::from(byte)])
    };
    let has_hyphen = |list: &[u8]| matches!(list, [b'-', ..] | [.., b'-']);
    for (is_applied, rule) in [
        (true, Rule::Translit),
        (found().any(|place| place < to.len()), Rule::TranslitReplace),
        (found().any(|place| place >= to.len()), Rule::TranslitDelete),
        (has_hyphen(from) || has_hyphen(to), Rule::TranslitHyphen),
    ] {
        call.applied_if(is_applied, rule);
    }
}

fn in_bytes(call: &mut Call<'_, '_>) -> Result<()> {
    /// For each byte, what it becomes, and how many bytes that is.
    const UNCHANGED: [[u8; 2]; 256] = {
        let (mut map, mut byte) = ([[0, 1]; 256], 0);
        while byte < map.len() {
            map[byte][0] = byte as u8;
            byte += 1;
        }
        map
    };

    let [from, to] = lists(call, [call.arg(2), call.arg(3)])?;
    let mut map = UNCHANGED;
    for (place, &byte) in from.iter().enumerate().rev() {
        map[usize::from(byte)] = to.get(place).map_or([0, 0], |&byte| [byte, 1]);
    }
    call.push_built(|call, result| {
        result.resize(call.arg(1).len(), 0);
        let (room, mut length) = (result.as_mut_slice(), 0);
        for &byte in call.arg(1) {
            let [new, count] = map[usize::from(byte)];
            room[length] = new;
            length += usize::from(count);
        }
        result.truncate(length);
        let text = call.arg(1);
        if let Some(ledger) = call.state.ledger() {
            let kept = (0..text.len()).filter(|&at| map[usize::from(text[at])][1] == 1);
            (kept.enumerate()).for_each(|(to, at)| ledger.copy(to, 1, at..at + 1));
        }
        Ok(())
    })
}

fn in_characters(call: &mut Call<'_, '_>) -> Result<()> {
    // Each byte becomes a code of four, and then a character of up to four.
    (call.state).ensure_room(call.each_arg().map(|arg| arg.len() * 8).sum())?;
    let [from, to] = [2, 3].map(|n| Vec::from_iter(charset::codes(call.arg(n))));
    let [from, to] = lists(call, [&from, &to])?;
    let places = from.iter().enumerate().rev();
    let map: HashMap<_, _> = places
        .map(|(place, &code)| (code, to.get(place).copied()))
        .collect();
    call.push_built(|call, result| {
        let replace = |code| *map.get(&code).unwrap_or(&Some(code));
        for code in charset::codes(call.arg(1)).filter_map(replace) {
            charset::append_code(result, code);
        }
        Ok(())
    })
}

/// A byte, or the code of a character.
trait Unit: Copy + Ord + From<u8> + Into<u32> + TryFrom<u32> {}
impl Unit for u8 {}
impl Unit for u32 {}

/// The second and third arguments, with any ranges written out if the dialect has them.
fn lists<'a, T: Unit>(
    call: &mut Call<'_, '_>,
    [from, to]: [&'a [T]; 2],
) -> Result<[Cow<'a, [T]>; 2]> {
    let has_range = |list: &[T]| matches!(list, [_, inner @ .., _] if inner.contains(&b'-'.into()));
    if has_range(from) || has_range(to) {
        call.applied(Rule::TranslitRange);
        let ranges = call.quirk();
        if ranges != TranslitRange::Literal {
            return Ok([
                with_ranges(call, from, ranges)?.into(),
                with_ranges(call, to, ranges)?.into(),
            ]);
        }
    } else if call.state.is_observed() {
        let mut sorted = from.to_vec();
        sorted.sort_unstable();
        if sorted.windows(2).any(|pair| pair[0] == pair[1]) {
            call.applied(Rule::TranslitRepeated);
            call.hazard(Hazard::TranslitRepeat);
        }
    }
    Ok([from.into(), to.into()])
}

/// `rest`, with each range such as `a-z` or `9-0` written out.
fn with_ranges<T: Unit>(
    call: &mut Call<'_, '_>,
    mut rest: &[T],
    ranges: TranslitRange,
) -> Result<Vec<T>> {
    // The unit at which a range would start.
    let mut start = None::<T>;
    let mut units = Vec::<T>::with_capacity(64);
    loop {
        rest = match (start, rest) {
            (_, []) => return Ok(units),
            (Some(first), &[hyphen, last, ref rest @ ..]) if hyphen == b'-'.into() => {
                start = Some(last).filter(|_| ranges == TranslitRange::Range);
                let (first, last): (u32, u32) = (first.into(), last.into());
                let unit = |code| T::try_from(code).ok();
                units.extend((first + 1..=last).filter_map(unit));
                units.extend((last..first).rev().filter_map(unit));
                call.state.ensure_room(size_of_val(&*units))?;
                call.state.work += u64::from(first.abs_diff(last));
                rest
            }
            (_, &[unit, ref rest @ ..]) => {
                units.push(unit);
                start = Some(unit);
                rest
            }
        };
    }
}
