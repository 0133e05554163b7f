//! Makes one text of a program of several files.

use bstr::ByteSlice;
use m4check_cases::{Invocation, Text};

use crate::program::arguments;
use crate::program::generator::shape::{Shape, spliced};
use crate::program::generator::sources_mut;

/// Plainer forms of a program that was reduced in place, the boldest first: with
/// or without its empty lines, as standard input alone or still in its files.
pub fn flattened(program: &Invocation) -> Vec<Invocation> {
    let mut spread = program.clone();
    let is_named = |name: &str| name.ends_with("/.keep") || program.mentions(base(name));
    spread.files.retain(|name, _| is_named(name));
    let mut dense = spread.clone();
    for text in sources_mut(&mut dense).filter(|text| !text.starts_with(b"# This is a frozen")) {
        *text = bstr::concat(text.lines_with_terminator().filter(|line| *line != b"\n"));
    }
    vec![joined(&dense), joined(&spread), dense, spread]
}

fn base(name: &str) -> &str {
    name.rsplit('/').next().unwrap_or(name)
}

fn joined(program: &Invocation) -> Invocation {
    let mut joined = program.clone();
    let (operands, options): (Vec<_>, _) =
        (arguments::parse(&program.args).into_iter()).partition(|it| it.is_operand());
    joined.args = arguments::join(&options);
    if !operands.is_empty() {
        let names = operands.into_iter().filter_map(|operand| operand.value);
        let texts = names.map(|name| match &name[..] {
            b"-" => program.stdin.clone(),
            name => take(&mut joined, |file| {
                file.as_bytes()
                    .ends_with(name.trim_start_with(|c| "./".contains(c)))
            })
            .unwrap_or_default(),
        });
        joined.stdin = bstr::concat(Vec::from_iter(texts)).into();
    }
    // Each turn uses a file up, so a file that includes itself does no harm.
    'inline: loop {
        let text = joined.stdin.0.clone();
        for call in Shape::of(&text).calls {
            let argument = &text[call.args[0].clone()];
            let is_in_name = |c: char| c.is_alphanumeric() || "._+-".contains(c);
            let last = argument.fields_with(|c| !is_in_name(c)).last();
            if text[call.name.clone()].ends_with(b"include")
                && let Some(content) = take(&mut joined, |file| last == Some(base(file).as_bytes()))
            {
                joined.stdin = spliced(&text, &call.span, &content).into();
                continue 'inline;
            }
        }
        return joined;
    }
}

/// Removes the longest of the files whose name is `wanted`: the others were most likely emptied.
fn take(program: &mut Invocation, wanted: impl Fn(&str) -> bool) -> Option<Text> {
    let files = program.files.iter().filter(|(name, _)| wanted(name));
    let name = files.max_by_key(|(_, text)| text.trim().len())?.0.clone();
    program.files.remove(&name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operands_and_includes_are_put_in_the_order_of_reading() {
        let mut program = Invocation::of("two\n\n");
        program.args = ["-Ilib", "./first", "-", "last"].map(Text::from).into();
        let files = [
            ("first", "\none include(`a.m4')\n"),
            ("last", "three\n"),
            ("lib/a.m4", "sinclude(DIR/[b.m4])!"),
            ("lib/deep/b.m4", "b"),
            ("unused", "\n"),
        ];
        program.files = files.map(|(name, text)| (name.into(), text.into())).into();
        let expected = Invocation {
            args: vec!["-Ilib".into()],
            ..Invocation::of("one b!\ntwo\nthree\n")
        };
        assert_eq!(flattened(&program)[0], expected);
    }
}
