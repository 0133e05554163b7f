//! Rewrites a pattern and a replacement, as BSD m4 reads them, in the Emacs syntax of the rest of this
//! module. Its patterns are POSIX extended ones, and under `-g` it first rewrites a few escapes.

use super::spend;
use crate::Limit;

/// How much the intervals of a pattern may copy in all, which nesting could make vast.
const MOST_COPIED: u64 = 1 << 16;

const CLASSES: [(&str, &str); 12] = [
    ("[:alnum:]", "0-9A-Za-z"),
    ("[:alpha:]", "A-Za-z"),
    ("[:blank:]", " \t"),
    ("[:cntrl:]", "\0-\x1f\x7f"),
    ("[:digit:]", "0-9"),
    ("[:graph:]", "!-~"),
    ("[:lower:]", "a-z"),
    ("[:print:]", " -~"),
    ("[:punct:]", "!-/:-@[-`{-~"),
    ("[:space:]", "\t-\r "),
    ("[:upper:]", "A-Z"),
    ("[:xdigit:]", "0-9A-Fa-f"),
];

/// Why a pattern cannot be rewritten.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Malformed,
    TooMuchWork,
}

impl From<Limit> for Fault {
    fn from(_: Limit) -> Self {
        Self::TooMuchWork
    }
}

/// What a newline in the text is to a pattern.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Newline {
    /// `^` and `$` match next to it, and neither `.` nor `[^a]` matches it.
    EndsLine,
    Ordinary,
}

/// The extended pattern that BSD m4 makes of `rest` under `-g`. It pays no heed to brackets.
pub(crate) fn from_emacs(mut rest: &[u8]) -> Vec<u8> {
    let mut extended = Vec::new();
    loop {
        let (written, length): (&[u8], _) = match rest {
            [] => return extended,
            [b'\\', b'(' | b'|' | b')', ..] => (&rest[1..2], 2),
            [b'\\', b'w', ..] => (b"[_a-zA-Z0-9]", 2),
            [b'\\', b'W', ..] => (b"[^_a-zA-Z0-9]", 2),
            [b'\\', _, ..] => (&rest[..2], 2),
            // With nothing to repeat, `+` is a character. `*` and `?` stay errors there.
            [b'+', ..] if matches!(&extended[..], [] | [b'^']) => (br"\+", 1),
            [plain @ (b'(' | b'|' | b')'), ..] => (&[b'\\', *plain], 1),
            _ => (&rest[..1], 1),
        };
        extended.extend(written);
        rest = &rest[length..];
    }
}

/// `rest` in Emacs syntax. A group under an interval is repeated, and takes a number for each copy.
pub(crate) fn pattern(mut rest: &[u8], newline: Newline) -> Result<Vec<u8>, Fault> {
    let mut emacs = Vec::new();
    // Where the piece starts that a repetition would apply to, and each group that is open.
    let (mut atom, mut groups) = (None, Vec::new());
    let mut allowance = MOST_COPIED;
    while let Some(&byte) = rest.split_off_first() {
        let mut start = Some(emacs.len());
        match byte {
            b'{' => {
                let (least, most) = interval(&mut rest).ok_or(Fault::Malformed)?;
                let once = emacs.split_off(atom.ok_or(Fault::Malformed)?);
                for copy in 0..most.unwrap_or(least + 1) {
                    spend(&mut allowance, once.len().max(1))?;
                    emacs.extend(&once);
                    let repetition = if most.is_some() { b'?' } else { b'*' };
                    emacs.extend((copy >= least).then_some(repetition));
                }
                continue;
            }
            b'*' | b'+' | b'?' => {
                atom.ok_or(Fault::Malformed)?;
                emacs.push(byte);
                continue;
            }
            b')' if groups.is_empty() => emacs.push(byte),
            b'(' | b'|' | b')' => {
                emacs.extend([b'\\', byte]);
                groups.extend(start.take().filter(|_| byte == b'('));
                start = groups.pop_if(|_| byte == b')');
            }
            b'^' | b'$' => {
                emacs.extend(anchor(byte, newline, atom.is_some(), rest));
                start = None;
            }
            b'\\' => match rest.split_off_first() {
                Some(&plain @ (b'(' | b'|' | b')')) => emacs.push(plain),
                escaped => emacs.extend([&byte].into_iter().chain(escaped)),
            },
            b'.' if newline == Newline::Ordinary => emacs.extend(b"[\0-\xff]"),
            b'[' => bracket(&mut rest, &mut emacs, newline)?,
            _ => emacs.push(byte),
        }
        atom = start;
    }
    Ok(emacs)
}

/// `^` or `$`, which is an anchor wherever it stands. In the middle of a branch, where Emacs would take
/// it for a character, the ends of the text are the nearest that it has.
fn anchor(byte: u8, newline: Newline, follows_atom: bool, rest: &[u8]) -> &'static [u8] {
    match (byte, newline, rest) {
        (b'^', Newline::EndsLine, _) if !follows_atom => b"^",
        (b'^', ..) => br"\`",
        (_, Newline::EndsLine, [] | [b'|' | b')', ..]) => b"$",
        _ => br"\'",
    }
}

/// Takes `least}`, `least,}` or `least,most}` off `rest`.
fn interval(rest: &mut &[u8]) -> Option<(usize, Option<usize>)> {
    let end = rest
        .iter()
        .take("255,255}".len())
        .position(|&byte| byte == b'}')?;
    let inside = str::from_utf8(&rest[..end]).ok()?;
    let (least, most) = inside.split_once(',').unwrap_or((inside, inside));
    let count = |text: &str| text.parse::<u8>().ok().map(usize::from);
    let bounds = (
        count(least).or(least.is_empty().then_some(0))?,
        if most.is_empty() {
            None
        } else {
            Some(count(most)?)
        },
    );
    *rest = &rest[end + 1..];
    Some(bounds)
        .filter(|&(least, most)| !inside.is_empty() && most.is_none_or(|most| least <= most))
}

/// Copies a bracket expression whose `[` has been taken, with its classes written out.
fn bracket(rest: &mut &[u8], emacs: &mut Vec<u8>, newline: Newline) -> Result<(), Fault> {
    emacs.push(b'[');
    let is_negated = rest.first() == Some(&b'^');
    emacs.extend(
        rest.split_off(..usize::from(is_negated))
            .unwrap_or_default(),
    );
    // These are members where they come first.
    emacs.extend(
        rest.split_off(..usize::from(matches!(rest, [b']' | b'-', ..])))
            .unwrap_or_default(),
    );
    if is_negated
        && newline == Newline::EndsLine
        && !matches!(rest, [b'-', last, ..] if *last != b']')
    {
        emacs.push(b'\n');
    }
    loop {
        let class = CLASSES
            .iter()
            .find(|(name, _)| rest.starts_with(name.as_bytes()));
        let (written, length) = match (class, *rest) {
            (Some((name, members)), _) => (members.as_bytes(), name.len()),
            (None, [] | [b'[', b':', ..]) => return Err(Fault::Malformed),
            (None, [b']', ..]) => break,
            _ => (&rest[..1], 1),
        };
        emacs.extend(written);
        *rest = &rest[length..];
    }
    emacs.extend(rest.split_off_first());
    Ok(())
}

/// `rest`, in which `\0` is the match and a backslash is mostly itself, as GNU m4 would have it.
/// `whole` is the one of `&` and `\&` that is the match too. The other is an ampersand.
pub(crate) fn replacement(mut rest: &[u8], whole: &[u8]) -> Vec<u8> {
    let mut gnu = Vec::new();
    loop {
        let (written, length): (&[u8], _) = match rest {
            [] => return gnu,
            _ if rest.starts_with(whole) => (br"\&", whole.len()),
            [b'\\', b'0', ..] => (br"\&", 2),
            [b'\\', b'&', ..] => (b"&", 2),
            [b'\\', b'1'..=b'9' | b'\\', ..] => (&rest[..2], 2),
            [b'\\', ..] => (br"\\", 1),
            _ => (&rest[..1], 1),
        };
        gnu.extend(written);
        rest = &rest[length..];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rewritten(extended: &str) -> Result<Vec<u8>, Fault> {
        pattern(extended.as_bytes(), Newline::EndsLine)
    }

    #[test]
    fn patterns_are_rewritten() {
        for (extended, emacs) in [
            (r"(a|b)+\(\|\.", r"\(a\|b\)+(|\."),
            ("a{2}b{1,3}(c){1,}", r"aabb?b?\(c\)\(c\)*"),
            ("a{,2})", "a?a?)"),
            ("[^](|[:digit:]](", "[^]\n(|0-9]\\("),
            ("^a^b$c$", r"^a\`b\'c$"),
        ] {
            assert_eq!(rewritten(extended).unwrap(), emacs.as_bytes());
        }
        assert_eq!(rewritten("a{255}{255}{255}"), Err(Fault::TooMuchWork));
        let copied_often = format!("(a{{255}}){}", "{1}".repeat(1000));
        assert_eq!(rewritten(&copied_often), Err(Fault::TooMuchWork));
    }

    #[test]
    fn what_emacs_would_take_for_text_is_malformed() {
        for extended in [
            "*a", "(+)", "a|?", "^*", "{", "a{", "a{,x}", "a{2,1}", "[[:a:]]",
        ] {
            assert_eq!(rewritten(extended), Err(Fault::Malformed), "{extended}");
        }
    }

    #[test]
    fn replacements_are_rewritten() {
        assert_eq!(replacement(br"&\&\0\1\\\n\", b"&"), br"\&&\&\1\\\\n\\");
        assert_eq!(replacement(br"&\&\0", br"\&"), br"&\&\&");
    }
}
