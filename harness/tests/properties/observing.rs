//! An observer or a tracker changes nothing, though it turns off the engine's shortcuts.

use std::ops::ControlFlow;

use m4ref::{Context, Event, Place, Step};
use proptest::prelude::*;

use crate::run::{Run, briefly, dialect, engine, generated, host, presets};

proptest! {
    #![proptest_config(crate::cases(1500))]

    #[test]
    fn an_observer_changes_nothing(preset in presets(), seed: u64) {
        let program = generated(preset, seed);
        let mut observer = |_: Event, _: Place<'_>| {};
        let engine = || engine(dialect(preset)).args(&program.args);
        let (mut alone, mut watched) = (host(&program), host(&program));
        let exit = briefly(engine()).observer(&mut observer).run(&mut watched);
        let observed = Run::of(exit, &mut watched);
        prop_assume!(observed.is_some());
        prop_assert_eq!(Run::of(engine().run(&mut alone), &mut alone), observed, "{:?}", program);
        prop_assert_eq!(alone.files, watched.files);
    }

    #[test]
    fn a_tracker_changes_nothing_and_finds_each_byte_where_it_was_written(preset in presets(), seed: u64) {
        let program = generated(preset, seed);
        let (mut alone, mut watched) = (host(&program), host(&program));
        let mut files = alone.files.clone();
        files.insert("stdin".into(), program.stdin.to_vec());
        let (mut misplaced, mut output) = (Vec::new(), Vec::new());
        let mut tracker = |step: Step<'_>, _: &Context<'_>| {
            let texts = match step {
                Step::Quoted { open, text, close } => vec![open, text, close],
                Step::Call { call } => Vec::from_iter((0..=call.count()).map(|n| call.argument(n))),
                Step::Name { text, .. } | Step::Define { text, .. } => vec![text],
                Step::Output { offset, text } => {
                    output.push((offset as usize, text.bytes().to_vec()));
                    vec![text]
                }
                _ => Vec::new(),
            };
            for text in texts {
                for (index, byte) in text.bytes().iter().enumerate().take(100) {
                    let origin = text.origin(index).unwrap();
                    let at = &origin.position;
                    let is_right = match files.get(&*at.file).filter(|_| origin.is_verbatim) {
                        // System V garbles a long character as it reads it.
                        Some(file) => file[at.offset as usize] == *byte || !byte.is_ascii(),
                        None => at.line > 0 || !program.args.is_empty() || preset != "gnu",
                    };
                    misplaced.extend((!is_right).then_some((index, format!("{text:?}"), origin)));
                }
            }
            ControlFlow::Continue(())
        };
        let plain = || engine(dialect(preset)).args(&program.args);
        let exit = briefly(engine(dialect(preset)).args(&program.args)).tracker(&mut tracker).follow_copies().abridge_lists().run(&mut watched);
        let tracked = Run::of(exit, &mut watched);
        prop_assume!(tracked.is_some());
        prop_assert!(misplaced.is_empty(), "{:?} {:?}", misplaced.first(), program);
        let stdout = &tracked.as_ref().unwrap().stdout;
        prop_assert!(output.iter().all(|(offset, text)| stdout[*offset..].starts_with(text)));
        prop_assert_eq!(Run::of(plain().run(&mut alone), &mut alone), tracked, "{:?}", program);
    }
}
