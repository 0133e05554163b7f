//! Rewrites a POSIX extended regular expression, and a replacement as BSD m4 reads it, in the Emacs
//! syntax of the rest of this module.

use super::{TooMuchWork, spend};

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

/// `rest` in Emacs syntax. A group under an interval is repeated, and takes a number for each copy.
pub(crate) fn pattern(mut rest: &[u8]) -> Result<Vec<u8>, TooMuchWork> {
    let mut emacs = Vec::new();
    let (mut atom, mut groups) = (0, Vec::new());
    let mut allowance = MOST_COPIED;
    while let Some(&byte) = rest.split_off_first() {
        let start = emacs.len();
        match byte {
            b'{' if let Some((least, most)) = interval(&mut rest) => {
                let once = emacs.split_off(atom);
                for copy in 0..most.unwrap_or(least + 1) {
                    spend(&mut allowance, once.len().max(1))?;
                    emacs.extend(&once);
                    emacs.extend((copy >= least).then_some(if most.is_some() {
                        b'?'
                    } else {
                        b'*'
                    }));
                }
                continue;
            }
            b'(' => groups.push(start),
            b'*' | b'+' | b'?' => {
                emacs.push(byte);
                continue;
            }
            _ => {}
        }
        atom = start;
        match byte {
            b')' if groups.is_empty() => emacs.push(byte),
            b'(' | b'|' | b')' => emacs.extend([b'\\', byte]),
            b'\\' => match rest.split_off_first() {
                Some(&plain @ (b'(' | b'|' | b')')) => emacs.push(plain),
                escaped => emacs.extend([&byte].into_iter().chain(escaped)),
            },
            b'[' => bracket(&mut rest, &mut emacs),
            _ => emacs.push(byte),
        }
        if byte == b')' {
            atom = groups.pop().unwrap_or(atom);
        }
    }
    Ok(emacs)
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
        count(least)?,
        if most.is_empty() {
            None
        } else {
            Some(count(most)?)
        },
    );
    *rest = &rest[end + 1..];
    Some(bounds)
}

/// Copies a bracket expression whose `[` has been taken, with its classes written out.
fn bracket(rest: &mut &[u8], emacs: &mut Vec<u8>) {
    emacs.push(b'[');
    for special in [b'^', b']'] {
        if rest.first() == Some(&special) {
            emacs.extend(rest.split_off_first());
        }
    }
    while let Some(&byte) = rest.first() {
        let class = CLASSES
            .iter()
            .find(|(name, _)| rest.starts_with(name.as_bytes()));
        emacs.extend(class.map_or(&rest[..1], |(_, members)| members.as_bytes()));
        *rest = &rest[class.map_or(1, |(name, _)| name.len())..];
        if byte == b']' {
            break;
        }
    }
}

/// `rest`, in which `&` or `\0` is the match and a backslash is mostly itself, as GNU m4 would have it.
pub(crate) fn replacement(mut rest: &[u8]) -> Vec<u8> {
    let mut gnu = Vec::new();
    loop {
        let (written, length): (&[u8], _) = match rest {
            [] => return gnu,
            [b'&', ..] => (br"\&", 1),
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

    #[test]
    fn patterns_are_rewritten() {
        for (extended, emacs) in [
            (r"(a|b)+\(\|\.", r"\(a\|b\)+(|\."),
            ("a{2}b{1,3}(c){1,}", r"aabb?b?\(c\)\(c\)*"),
            ("a{,x})", "a{,x})"),
            ("[^](|[:digit:]](", r"[^](|0-9]\("),
        ] {
            assert_eq!(pattern(extended.as_bytes()).unwrap(), emacs.as_bytes());
        }
        assert_eq!(pattern(b"a{255}{255}{255}"), Err(TooMuchWork));
        let copied_often = format!("(a{{255}}){}", "{1}".repeat(1000));
        assert_eq!(pattern(copied_often.as_bytes()), Err(TooMuchWork));
    }

    #[test]
    fn replacements_are_rewritten() {
        assert_eq!(replacement(br"&\&\0\1\\\n\"), br"\&&\&\1\\\\n\\");
    }
}
