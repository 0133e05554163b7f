//! A call of a builtin whose result depends on its arguments alone, and programs that make such calls.

use bstr::ByteSlice;
use itertools::Itertools;
use m4check_cases::Text;

use super::generator::shape::is_word;

/// The builtins that neither read nor change the state of a run.
pub const PURE_BUILTINS: [&str; 12] = [
    "decr", "eval", "format", "ifelse", "incr", "index", "len", "patsubst", "regexp", "shift",
    "substr", "translit",
];
/// Pairs of quotes, the most readable first.
const QUOTES: [[u8; 2]; 7] = [*b"`'", *b"[]", *b"{}", *b"<>", *b"~^", *b"!?", *b"\x0e\x0f"];
/// Follows each result in the output of a batch. The newline ends a comment that the result may have begun.
const SEPARATOR: &str = "\n=-=+=-=\n";

/// One of [`PURE_BUILTINS`], with its arguments as it received them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct BuiltinCall {
    pub builtin: &'static str,
    pub args: Vec<Text>,
}

impl BuiltinCall {
    pub fn size(&self) -> usize {
        self.args.iter().map(|arg| arg.len() + 1).sum()
    }

    /// Quotes that occur in none of its arguments, so that neither these nor its result can be unbalanced.
    pub fn quotes(&self) -> Option<[u8; 2]> {
        let occurs = |[open, close]: [u8; 2]| {
            self.args
                .iter()
                .any(|arg| memchr::memchr2(open, close, arg).is_some())
        };
        QUOTES.into_iter().find(|&pair| !occurs(pair))
    }

    /// The forms of it that are one argument, three arguments or one run of bytes shorter, the shortest first.
    pub fn simplifications(&self) -> impl Iterator<Item = Self> {
        let count = self.args.len();
        let dropped = halvings(count).chain([3]).flat_map(move |run| {
            (0..count.saturating_sub(run - 1))
                .step_by(run)
                .map(move |at| at..at + run)
        });
        let fewer = dropped.map(|range| {
            let mut call = self.clone();
            call.args.drain(range);
            call
        });
        let longest = self.args.iter().map(|arg| arg.len()).max().unwrap_or(0);
        let cuts = halvings(longest).chain([3, 2]).flat_map(move |run| {
            let long_enough = (0..count).filter(move |&n| self.args[n].len() >= run);
            long_enough.flat_map(move |n| {
                (0..=self.args[n].len() - run)
                    .step_by(if run > 3 { run } else { 1 })
                    .map(move |at| (n, at..at + run))
            })
        });
        let shorter = cuts.map(|(n, range)| {
            let mut call = self.clone();
            call.args[n].0.drain(range);
            call
        });
        fewer.filter(|call| !call.args.is_empty()).chain(shorter)
    }
}

/// `size`, half of it, and so on down to 1.
fn halvings(size: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(size), |size| Some(size / 2)).take_while(|&size| size > 0)
}

/// A text that prints the result of each of `calls`, which all have the builtin and the quotes of the first. Every other
/// one of the `builtins` that their arguments name is undefined, so that a result is not expanded again.
/// `prefix` starts the name of each builtin.
pub fn batch(calls: &[&BuiltinCall], builtins: &[&str], prefix: &str) -> Option<Vec<u8>> {
    let first = calls.first()?;
    let [open, close] = first.quotes()?;
    let quoted = |text: &[u8]| [&[open], text, &[close]].concat();
    let call =
        |name: &str, args: Vec<u8>| [format!("{prefix}{name}(").as_bytes(), &args, b")"].concat();
    let mut text = Vec::new();
    if [open, close] != QUOTES[0] {
        text = call("changequote", vec![open, b',', close]);
    }
    let words = calls
        .iter()
        .flat_map(|call| &call.args)
        .flat_map(|arg| arg.split(|&byte| !is_word(byte)));
    let named = words.filter_map(|word| word.strip_prefix(prefix.as_bytes())?.to_str().ok());
    let named = named
        .filter(|name| *name != first.builtin && builtins.contains(name))
        .unique();
    for name in named.sorted_by_key(|name| *name == "undefine") {
        text.extend(call(
            "undefine",
            quoted(format!("{prefix}{name}").as_bytes()),
        ));
    }
    for one in calls {
        text.extend(call(
            one.builtin,
            bstr::join(",", one.args.iter().map(|arg| quoted(arg))),
        ));
        text.extend(if calls.len() == 1 { "\n" } else { SEPARATOR }.bytes());
    }
    Some(text)
}

/// The results in the `output` of a batch of `count` calls, if it has that many.
pub fn results(output: &[u8], count: usize) -> Option<Vec<&[u8]>> {
    let parts = match count {
        1 => vec![output.strip_suffix(b"\n")?],
        _ => output
            .strip_suffix(SEPARATOR.as_bytes())?
            .split_str(SEPARATOR)
            .collect(),
    };
    (parts.len() == count).then_some(parts)
}

#[cfg(test)]
mod tests {
    use m4ref::{Dialect, M4, MemoryHost};

    use super::*;

    #[test]
    fn a_result_is_printed_as_it_is() {
        let texts = ["it's dnl", "# `a", "divert(-1)undefine(x)'"];
        let calls = texts.map(|text| BuiltinCall {
            builtin: "substr",
            args: vec![text.into(), "0".into()],
        });
        let text = batch(&calls.each_ref(), &["divert", "dnl", "undefine"], "").unwrap();
        let mut host = MemoryHost::new(text);
        assert_eq!(M4::new(Dialect::gnu()).run(&mut host).status, 0);
        assert_eq!(results(&host.stdout, 3).unwrap(), texts.map(str::as_bytes));
        assert_eq!(results(&host.stdout, 2), None);
    }
}
