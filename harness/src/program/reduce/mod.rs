//! Shrinks a program while a test still holds: by structure, then by token and byte, and at last by
//! giving it the plainest names and numbers.
//!
//! The reducer knows nothing of targets. Keeping to the same bug is the test's job. Every step makes
//! the program shorter or plainer, so reduction ends; no candidate is tested twice; and none is tested
//! that is not [contained](crate::program::generator::is_contained).

mod budget;
mod flatten;
mod in_place;
mod names;
mod neighbours;
mod reduction;
mod statements;
mod structure;
mod substitutes;
mod surroundings;

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};

use m4check_cases::Invocation;

use super::generator::shape::{ByteRange, spliced};
use super::generator::{is_contained, shape, sources, sources_mut};
pub(crate) use budget::{Budget, cost};
pub(crate) use in_place::blanked;
pub(crate) use neighbours::neighbours;
pub(crate) use reduction::{Pass, Reduction};
pub(crate) use statements::statements;
pub(crate) use substitutes::with_final_newlines;

/// Runs of up to this many tokens are tried at every offset, and longer ones only side by side.
const SLIDING: usize = 3;
/// A program of this size is soon cut token by token.
const SHORT: usize = 150;
/// Each structural change is a copy of the text, so long texts are first cut down by lines and tokens.
const LONGEST_RESTRUCTURED: usize = 4096;

/// Gives what a piece of text expands to on its own, if that is known.
pub type Evaluate<'a> = &'a dyn Fn(&[u8]) -> Option<Vec<u8>>;

/// Says whether a candidate still shows what is being looked into.
pub type Holds<'a, E> = &'a mut dyn FnMut(&Invocation) -> Result<bool, E>;

/// Shrinks `program` for as long as `test` holds. If the test fails with an error, `program` is left
/// as the smallest one so far.
pub fn reduce<E>(
    program: &mut Invocation,
    evaluate: Evaluate<'_>,
    test: Holds<'_, E>,
) -> Result<(), E> {
    reduce_within(program, is_contained, evaluate, test)
}

/// [`reduce`], with another rule for which candidates may be tested.
fn reduce_within<E>(
    program: &mut Invocation,
    admits: fn(&Invocation) -> bool,
    evaluate: Evaluate<'_>,
    test: Holds<'_, E>,
) -> Result<(), E> {
    let mut reducer = Reducer {
        best: program,
        admits,
        test,
        tested: HashSet::new(),
        hasher: RandomState::new(),
    };
    // Cutting tokens at will takes many runs on a long text, and leaves stray quotes and parentheses that hide its structure.
    while size(reducer.best) > SHORT {
        let before = reducer.best.clone();
        reducer.exhaust(&surroundings::simplifications)?;
        reducer.exhaust(&|program| in_each_source(program, structure::with_default_quotes))?;
        reducer.exhaust(&|program| in_each_source(program, structure::outlines))?;
        reducer.exhaust(&names::shorter)?;
        reducer.exhaust(&|program| restructurings(program, evaluate))?;
        if *reducer.best == before {
            reducer.cut_if(shape::tokens, structure::is_balanced)?;
        }
        if *reducer.best == before {
            break;
        }
    }
    loop {
        let before = reducer.best.clone();
        reducer.exhaust(&surroundings::simplifications)?;
        reducer.cut(shape::lines)?;
        reducer.exhaust(&|program| restructurings(program, evaluate))?;
        reducer.cut(shape::tokens)?;
        if *reducer.best == before {
            reducer.exhaust(&names::shorter)?;
            reducer.exhaust(&names::plainer)?;
            reducer.cut(|text| (0..text.len()).map(|at| at..at + 1).collect())?;
        }
        if *reducer.best == before {
            return Ok(());
        }
    }
}

/// The bytes that a reader of `program` has to take in.
pub fn size(program: &Invocation) -> usize {
    let words = program.args.iter().chain(program.env.values());
    let names = program.files.keys().map(String::len);
    let texts = sources(program).map(<[u8]>::len).chain(names);
    texts.chain(words.map(|word| word.len() + 1)).sum()
}

/// Orders programs from simple to complex.
fn complexity(program: &Invocation) -> (usize, Vec<u8>) {
    let ranks = sources(program).flatten().map(|&byte| names::rank(byte));
    (size(program), ranks.collect())
}

fn restructurings(program: &Invocation, evaluate: Evaluate<'_>) -> Vec<Invocation> {
    in_each_source(program, |text| match text.len() <= LONGEST_RESTRUCTURED {
        true => structure::simplifications(text, evaluate),
        false => Vec::new(),
    })
}

/// `program` with each of the texts that `change` makes of one of its sources.
fn in_each_source(program: &Invocation, change: impl Fn(&[u8]) -> Vec<Vec<u8>>) -> Vec<Invocation> {
    let changes = sources(program).enumerate().flat_map(|(source, text)| {
        (change(text).into_iter()).map(move |text| with_source(program, source, text))
    });
    changes.collect()
}

fn with_source(program: &Invocation, source: usize, text: Vec<u8>) -> Invocation {
    let mut changed = program.clone();
    if let Some(old) = sources_mut(&mut changed).nth(source) {
        *old = text;
    }
    changed
}

struct Reducer<'a, E> {
    best: &'a mut Invocation,
    admits: fn(&Invocation) -> bool,
    test: Holds<'a, E>,
    tested: HashSet<u64>,
    hasher: RandomState,
}

impl<E> Reducer<'_, E> {
    /// Keeps `candidate` if it is simpler and passes the test.
    fn offer(&mut self, candidate: Invocation) -> Result<bool, E> {
        let is_better = complexity(&candidate) < complexity(self.best)
            && self.tested.insert(self.hasher.hash_one(&candidate))
            && (self.admits)(&candidate)
            && (self.test)(&candidate)?;
        if is_better {
            *self.best = candidate;
        }
        Ok(is_better)
    }

    /// Goes once through the changes that `propose` lists, asking anew after each that is kept.
    fn exhaust(&mut self, propose: &dyn Fn(&Invocation) -> Vec<Invocation>) -> Result<(), E> {
        let mut refused = 0;
        'anew: loop {
            for candidate in propose(self.best).into_iter().skip(refused) {
                if self.offer(candidate)? {
                    continue 'anew;
                }
                refused += 1;
            }
            return Ok(());
        }
    }

    /// Deletes ever shorter runs of the pieces that `split` finds, from each source in turn.
    fn cut(&mut self, split: fn(&[u8]) -> Vec<ByteRange>) -> Result<(), E> {
        self.cut_if(split, |_| true)
    }

    /// The same, for only those runs that `may_go`.
    fn cut_if(
        &mut self,
        split: fn(&[u8]) -> Vec<ByteRange>,
        may_go: fn(&[u8]) -> bool,
    ) -> Result<(), E> {
        for source in 0..=self.best.files.len() {
            let mut text = sources(self.best).nth(source).unwrap_or_default().to_vec();
            let mut pieces = split(&text);
            let mut run = pieces.len().div_ceil(2);
            while run > 0 {
                let mut at = 0;
                while at < pieces.len() {
                    let span = pieces[at].start..pieces[(at + run).min(pieces.len()) - 1].end;
                    let shorter = may_go(&text[span.clone()]).then(|| spliced(&text, &span, b""));
                    if let Some(shorter) = shorter
                        && self.offer(with_source(self.best, source, shorter.clone()))?
                    {
                        (pieces, text) = (split(&shorter), shorter);
                    } else {
                        at += if run > SLIDING { run } else { 1 };
                    }
                }
                run = if run > SLIDING + 1 {
                    run.div_ceil(2)
                } else {
                    run - 1
                };
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reduced(text: &str, test: impl Fn(&Invocation) -> bool) -> Invocation {
        let mut program = Invocation::of(text);
        reduce(&mut program, &|_| None, &mut |it| Ok::<_, ()>(test(it))).unwrap();
        program
    }

    #[test]
    fn only_what_the_test_needs_is_left() {
        let text = "one\ndefine(`two', `incr(three)')\nfour\n";
        assert_eq!(
            reduced(text, |it| it.mentions("incr(")),
            Invocation::of("incr(")
        );
    }

    #[test]
    fn a_chain_of_macros_in_other_quotes_is_folded_into_the_calls_that_it_makes() {
        let padding = "with words that don't matter (at all)\n".repeat(40);
        let mut program = Invocation::of(format!(
            "changequote([,])\ndefine([outer_macro],[{padding}push_stream([1])kite push_stream([2])undivert(1){padding}])\n\
             define([push_stream],[define([current_stream],[$1])raw_stream(current_stream)])\n\
             define([raw_stream],defn([divert]))\nouter_macro\n"
        ));
        let mut runs = 0;
        let mut holds = |it: &Invocation| {
            let mut rules = Vec::new();
            let mut observer = |event, _: m4ref::Place<'_>| rules.push(event);
            let mut limits = m4ref::Limits::default();
            limits.steps = 10_000;
            let m4 = m4ref::M4::new(m4ref::Dialect::gnu()).limits(limits);
            let exit =
                (m4.observer(&mut observer)).run(&mut m4ref::MemoryHost::new(it.stdin.to_vec()));
            runs += 1;
            Ok::<_, ()>(
                exit.status == 0
                    && rules.contains(&m4ref::Event::Rule(m4ref::Rule::UndivertIntoBuffer)),
            )
        };
        reduce(&mut program, &|_| None, &mut holds).unwrap();
        assert!(
            size(&program) <= 60 && runs < 1000,
            "{runs} runs: {program:?}"
        );
    }

    #[test]
    fn a_macro_that_calls_a_helper_by_its_own_name_is_inlined() {
        let text = b"define(a,`_$0(2)')a";
        assert!(structure::simplifications(text, &|_| None).contains(&b"_a(2)".to_vec()));
    }

    #[test]
    fn a_run_that_freezes_is_folded_into_the_main_one() {
        let mut program = Invocation::of("tail");
        program.args.push("-Rs".into());
        program.files.insert("f".into(), "kite ".into());
        program.setup.push(m4check_cases::Step {
            args: vec!["-Fs".into(), "f".into()],
            ..Default::default()
        });
        let mut holds =
            |it: &Invocation| Ok::<_, ()>(it.setup.is_empty() && it.mentions("kite tail"));
        reduce(&mut program, &|_| None, &mut holds).unwrap();
        assert_eq!(program, Invocation::of("kite tail"));
    }

    #[test]
    fn a_path_is_never_put_together() {
        let is_tested = |it: &Invocation| {
            assert!(!it.mentions(".."), "{it:?}");
            it.mentions("include(.") && it.mentions(".)")
        };
        assert_eq!(
            reduced("include(.x.)", is_tested),
            Invocation::of("include(.)")
        );
    }

    #[test]
    fn an_error_leaves_the_best_so_far() {
        let mut program = Invocation::of("a\nb\nc\nd\n");
        let mut answers = [Ok(true)].into_iter();
        let result = reduce(&mut program, &|_| None, &mut |_| {
            answers.next().unwrap_or(Err(()))
        });
        assert_eq!((result, program), (Err(()), Invocation::of("c\nd\n")));
    }
}
