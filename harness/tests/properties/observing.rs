//! An observer changes nothing, though it turns off the engine's short cuts.

use m4ref::{Event, Place};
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
}
