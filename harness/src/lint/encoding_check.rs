//! Warns of a file that was saved in an encoding that m4 does not expect.

use std::rc::Rc;

use bstr::ByteSlice;

use super::encoding::ENCODINGS;
use super::{File, Rule, Warning};

/// What is wrong with the way in which `file` was saved.
pub(super) fn check(file: &Rc<File>) -> impl Iterator<Item = Warning> {
    let [mark, utf_16, crlf, cr] = ENCODINGS;
    let opening = match file.bytes[..] {
        [0xef, 0xbb, 0xbf, ..] => Some((mark, 1)),
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => Some((utf_16, 1)),
        [1..=0xff, 0, 1..=0xff, 0, ..] | [0, 1..=0xff, 0, 1..=0xff, ..] => Some((utf_16, 1)),
        _ => None,
    };
    let crlf = (file.bytes.find("\r\n")).map(|at| (crlf, file.span(at..at).line()));
    let count = |byte| memchr::memchr_iter(byte, &file.bytes).count();
    let cr = (count(b'\r') > 1 && count(b'\n') == 0).then_some((cr, 1));
    (opening.into_iter().chain(crlf).chain(cr)).map(|(encoding, line)| {
        let mut warning = Warning::new(Rule::Encoding(encoding), Some(file.line(line)), b"");
        warning.behaviours = warning.rule.behaviours(b"");
        warning
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_fault_is_named_once_at_its_first_line() {
        let files: [(&[u8], &[_]); 7] = [
            (b"a\rb\r", &[("cr", 1)]),
            (b"a\rb\n\r", &[]),
            (b"a\nb\r\nc\r\n", &[("crlf", 2)]),
            (b"\xef\xbb\xbfa\r\n", &[("byte-order-mark", 1), ("crlf", 1)]),
            (b"\xff\xfea\0", &[("utf-16", 1)]),
            (b"a\0b\0\n\0", &[("utf-16", 1)]),
            (b"\0a\0b\0\n", &[("utf-16", 1)]),
        ];
        for (bytes, expected) in files {
            let file = File::new(b"a.m4", bytes.into(), false);
            let found = check(&file).map(|it| (it.rule.id(), it.span.unwrap().line()));
            assert_eq!(Vec::from_iter(found), expected, "{bytes:?}");
        }
    }
}
