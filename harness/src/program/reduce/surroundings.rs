//! Takes away arguments, variables and files, so that a reproducer is only standard input if it can be.

use std::mem::take;

use bstr::ByteSlice;
use m4check_cases::Invocation;

use crate::program::arguments;
use crate::program::generator::shape::{Shape, spliced};
use crate::program::generator::sources_mut;

/// A program with more files than this only loses those that it no longer names.
const FEW_FILES: usize = 8;

pub(super) fn simplifications(program: &Invocation) -> Vec<Invocation> {
    let mut programs = Vec::new();
    let mut propose = |change: &dyn Fn(&mut Invocation)| {
        let mut changed = program.clone();
        change(&mut changed);
        programs.push(changed);
    };
    propose(&|it| *it = Invocation::of(it.stdin.0.clone()));
    propose(&without_freezing);
    let is_named = |name: &str| program.mentions(name.rsplit('/').next().unwrap_or(name));
    propose(&|it| it.files.retain(|name, _| is_named(name)));
    for name in program.env.keys() {
        propose(&|it| drop(it.env.remove(name)));
    }
    // `-P` can go only together with the prefix that it asks for.
    if program.mentions("m4_") {
        for at in 0..program.args.len() {
            propose(&|it| {
                it.args.remove(at);
                sources_mut(it).for_each(|text| *text = text.replace("m4_", ""));
            });
        }
    }
    for count in [2, 1] {
        for end in count..=program.args.len() {
            propose(&|it| drop(it.args.drain(end - count..end)));
        }
    }
    let words = program.args.iter().enumerate();
    for (at, arg) in words.filter(|(_, arg)| arg.starts_with(b"-")) {
        for byte in (1..arg.len()).rev() {
            propose(&|it| _ = it.args[at].0.remove(byte));
        }
    }
    if program.files.len() > FEW_FILES {
        return programs;
    }
    let short = ["f", "g", "h"]
        .into_iter()
        .find(|&name| !program.files.contains_key(name));
    for (name, text) in &program.files {
        propose(&|it| drop(it.files.remove(name)));
        propose(&|it| *it = Invocation::of(text.0.clone()));
        propose(&|it| inline(it, name));
        if let Some(short) = short {
            propose(&|it| rename(it, name, short));
        }
    }
    programs
}

/// Reads the input of the run that freezes in the main run.
fn without_freezing(program: &mut Invocation) {
    let [step] = &take(&mut program.setup)[..] else {
        return;
    };
    let operands = arguments::operands(&step.args);
    let files = operands
        .iter()
        .filter_map(|name| program.files.remove(name.to_str().ok()?));
    let earlier = bstr::concat(Vec::from_iter(files.chain([step.stdin.clone()])));
    program.stdin.0.splice(..0, earlier);
    let mut options = arguments::parse(&program.args);
    options.retain(|option| option.name != "reload-state");
    program.args = arguments::join(&options);
}

/// Puts a file's text where it is included, or before standard input if it is an operand.
fn inline(program: &mut Invocation, name: &str) {
    let content = program.files.remove(name).unwrap_or_default();
    if let Some(at) = program
        .args
        .iter()
        .position(|arg| **arg == *name.as_bytes())
    {
        program.args.remove(at);
        program.stdin.0.splice(..0, content.0);
        return;
    }
    for text in sources_mut(program) {
        let mut calls = Shape::of(text).calls.into_iter().rev();
        if let Some(call) = calls.find(|call| text[call.span.clone()].contains_str(name)) {
            *text = spliced(text, &call.span, &content);
        }
    }
}

fn rename(program: &mut Invocation, old: &str, new: &str) {
    let content = program.files.remove(old).unwrap_or_default();
    program.files.insert(new.into(), content);
    for text in sources_mut(program) {
        *text = text.replace(old, new);
    }
    for arg in &mut program.args {
        arg.0 = arg.replace(old, new);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_prefix_goes_with_its_option() {
        let program = Invocation {
            args: vec!["-P".into()],
            ..Invocation::of("m4_len(a)")
        };
        assert!(simplifications(&program).contains(&Invocation::of("len(a)")));
    }
}
