//! What GNU m4 answers in each corner of the syntax, and the bounds on a search.

use super::{Cache, Regex, SyntaxError};
use crate::Limit;

/// The text with each match shown as `<whole|group 1|...>`, found as `patsubst` finds them.
fn mark(pattern: &str, text: &str, mut work: u64) -> Result<String, Limit> {
    let mut regex = Regex::new(pattern.as_bytes()).unwrap();
    let mut marked = String::new();
    let (mut copied, mut from) = (0, 0);
    while regex.search(text.as_bytes(), from, &mut work, usize::MAX)? {
        let whole = regex.group(0).unwrap();
        let groups: Vec<_> = (0..=regex.groups().min(9))
            .map(|n| regex.group(n).map_or("", |span| &text[span]))
            .collect();
        marked += &format!("{}<{}>", &text[copied..whole.start], groups.join("|"));
        copied = whole.end;
        from = whole.end + usize::from(whole.is_empty());
    }
    Ok(marked + &text[copied..])
}

#[track_caller]
fn check(rows: &[(&str, &str, &str)]) {
    for (pattern, text, marked) in rows {
        assert_eq!(
            mark(pattern, text, 10_000).as_deref(),
            Ok(*marked),
            "{pattern}"
        );
    }
}

#[test]
fn the_longest_match_wins_and_then_the_preferred_path() {
    check(&[
        (r"a\|ab\|abc", "abcab", "<abc><ab>"),
        (r"a*", "baa", "<>b<aa><>"),
        (r"a+?b", "aab b", "<aab> <b>"),
        (r"\(a\|ab\)\(c\|bcd\)\(d*\)", "abcd", "<abcd|a|bcd|>"),
        (r"\(\(a\)\|b\)+", "ab", "<ab|b|a>"),
        (r"x\(\|a\)\(a*\)", "xa", "<xa|a|>"),
        (r"x\(\|b\|a\)\(a*\)", "xa", "<xa||a>"),
        (r"\(.+\)\b\w*", "  cba", "<  cba|  >"),
        (r"\(a+\)-\1", "aaa-aa", "a<aa-aa|aa>"),
        (r"\(a\)*b\1", "b", "b"),
    ]);
}

#[test]
fn operators_are_ordinary_where_they_cannot_operate() {
    check(&[
        (r"*a\|+\|^?", "?*a+", "<?><*a><+>"),
        (r"a^b$c", "a^b$c", "<a^b$c>"),
        (r"a\>*", "a*", "<a*>"),
        (r"a\{2\}", "aa a{2}", "aa <a{2}>"),
        (r"[]\-]+", r"a]\-", r"a<]\->"),
        (r"[[:digit:]]", "1 d]", "1 <d]>"),
        (r"[[.-.]-/[=a=]z-x]+", "y-./a", "y<-./a>"),
    ]);
}

#[test]
fn anchors_and_classes_know_lines_and_words() {
    check(&[
        (r"^.\|.$", "abc\ndef", "<a>b<c>\n<d>e<f>"),
        (r"\`.\|.\'", "ab\ncd", "<a>b\nc<d>"),
        (r"^", "a\n\n", "<>a\n<>\n<>"),
        (r"a.b\|c[^x]d", "a\nb c\nd", "a\nb <c\nd>"),
        (r"\<", "a_1 é b", "<>a_1 é <>b"),
        (r"\B", "ab  ", "a<>b <> <>"),
        (r"\S\s+\W", "a\x0b\n-", "<a\x0b\n->"),
    ]);
}

#[test]
fn each_mistake_has_its_reason() {
    for (pattern, error) in [
        (r"\(a", SyntaxError::UnclosedGroup),
        (r"a\)", SyntaxError::UnopenedGroup),
        (r"a\", SyntaxError::TrailingBackslash),
        (r"[^", SyntaxError::BracketAtEnd),
        (r"[]", SyntaxError::UnclosedBracket),
        (r"[[.a]", SyntaxError::UnclosedBracket),
        (r"[[.ab.]]", SyntaxError::CollatingElement),
        (r"[a-c-e]", SyntaxError::RangeEnd),
        (r"[a-[=c=]]", SyntaxError::RangeEnd),
        (r"\(a\1\)", SyntaxError::BackReference),
        (r"\(a\)\|\1", SyntaxError::BackReference),
    ] {
        assert_eq!(
            Regex::new(pattern.as_bytes()).err(),
            Some(error),
            "{pattern}"
        );
    }
}

#[test]
fn finding_every_match_takes_linear_work() {
    let text = "a".repeat(20_000);
    for pattern in [r"a*b", r"a*b\|a", r"\(a*\)*b", r"\(a\|aa\)+b", r".*.*.*b"] {
        assert!(
            mark(pattern, &text, 40 * text.len() as u64).is_ok(),
            "{pattern}"
        );
    }
}

#[test]
fn a_costly_search_stops_at_the_limit() {
    let pattern = r"\(a*\)\(a*\)\(a*\)\1\2\3b";
    assert_eq!(
        mark(pattern, &"a".repeat(500), 1_000_000),
        Err(Limit::RegexWork)
    );
}

#[test]
fn deep_nesting_needs_no_native_stack() {
    let pattern = format!("{}a{}", r"\(".repeat(100_000), r"\)+".repeat(100_000));
    assert_eq!(
        mark(&pattern, "a", 10_000_000).unwrap(),
        "<a|a|a|a|a|a|a|a|a|a>"
    );
}

#[test]
fn the_cache_gives_the_right_pattern_after_it_overflows() {
    let mut cache = Cache::default();
    for number in (0..3000).chain(0..10) {
        let text = format!("-{number}-");
        let regex = cache.get(text.as_bytes()).unwrap();
        assert_eq!(
            regex.search(text.as_bytes(), 0, &mut 100, usize::MAX),
            Ok(true)
        );
    }
}
