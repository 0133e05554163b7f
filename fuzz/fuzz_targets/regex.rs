//! A pattern, a replacement and a text, one a line. `regexp` and `patsubst` must tell one story.

#![no_main]

use bstr::ByteSlice;
use m4ref::Dialect;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut parts = data.splitn_str(3, "\n");
    let [pattern, replacement, text] = [(); 3].map(|()| parts.next().unwrap_or_default());
    let call = |builtin, args: &[&[u8]]| m4check_fuzz::call(Dialect::gnu(), builtin, args);
    call("patsubst", &[text, pattern, replacement]);

    let (Some(index), Some(matched), Some(marked)) = (
        call("regexp", &[text, pattern]),
        call("regexp", &[text, pattern, br"\&"]),
        call("patsubst", &[text, pattern, b"\x03\\&\x04"]),
    ) else {
        return;
    };
    assert_eq!(index.stderr.is_empty(), marked.stderr.is_empty());
    if !index.stderr.is_empty() || text.find_byteset(b"\x03\x04").is_some() {
        return;
    }
    assert_eq!(
        marked
            .stdout
            .replace("\x03", "")
            .replace("\x04", "")
            .as_bstr(),
        text.as_bstr()
    );
    match marked.stdout.find("\x03").zip(marked.stdout.find("\x04")) {
        Some((start, end)) => {
            assert_eq!(index.stdout, start.to_string());
            assert_eq!(matched.stdout, marked.stdout[start + 1..end]);
        }
        None => assert_eq!(index.stdout, "-1"),
    }
});
