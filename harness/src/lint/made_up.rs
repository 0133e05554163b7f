//! The file that calls macros with made-up arguments, and how far a run of it gets.

use m4ref::Step;

use super::program::{MADE_UP_ARGUMENT, MADE_UP_CALLS};
use super::scene::{Flow, Scene};

/// Several times the steps of `LT_INIT`. A call that takes more is looping on an argument that it did not expect.
const STEPS_PER_CALL: u64 = 1_500_000;

/// The text that calls the macro `name` with this many arguments, unless an earlier call has led to it.
pub(super) fn call(name: &[u8], arguments: usize) -> Vec<u8> {
    let arguments =
        Vec::from_iter((1..=arguments).map(|nth| format!("[{MADE_UP_ARGUMENT}_{nth}]")));
    let list = if arguments.is_empty() {
        String::new()
    } else {
        format!("({})", arguments.join(", "))
    };
    [
        b"AC_PROVIDE_IFELSE([",
        name,
        b"], [], [",
        name,
        list.as_bytes(),
        b"])",
    ]
    .concat()
}

/// As much of `AC_INIT` as other macros need. The rest takes longer than most of them. In a real script, `AC_PROG_CC` has
/// defined the function that compiles before any other macro needs it.
const START: &str = "AS_INIT AS_PREPARE m4_pattern_forbid([^_?A[CHUM]_])
m4_divert_text([KILL], [_AC_INIT_PACKAGE([made-up], [1])]) AC_LANG_PUSH([C]) m4_provide([AC_INIT])
m4_provide([AS_SHELL_FN_ac_fn_c_try_compile])\n";

/// A whole input for Autoconf. Each of `calls` is between two comments, which show in the script where it starts and ends.
/// The macros in `checked` are not expanded again when one of the calls requires them.
pub(super) fn file<'a>(calls: impl Iterator<Item = &'a [u8]>, checked: &[&[u8]]) -> Vec<u8> {
    let mut text = Vec::from(START);
    checked
        .iter()
        .for_each(|name| text.extend([b"m4_provide([", *name, b"])"].concat()));
    text.extend(b"\n#\n");
    calls.for_each(|call| text.extend([call, b"\n\n#\n"].concat()));
    text
}

/// Counts the comments of that file that a run passes in good order, and ends the run if a call takes too long.
#[derive(Default)]
pub(super) struct Progress {
    pub comments: usize,
    diversion: Option<i32>,
    steps: u64,
}

impl Progress {
    pub fn step(&mut self, step: &Step<'_>, scene: Scene<'_>) -> Flow {
        self.steps += 1;
        if let Step::Comment { text } = step
            && text
                .origin(0)
                .is_some_and(|it| *it.position.file == *MADE_UP_CALLS.as_bytes())
        {
            // One half of a pair of macros may leave other quotes or another diversion in force.
            let diversion = scene.context.diversion();
            if !scene.is_at_top()
                || !scene.quotes().are_brackets()
                || *self.diversion.get_or_insert(diversion) != diversion
            {
                return Flow::Break(());
            }
            (self.comments, self.steps) = (self.comments + 1, 0);
        }
        match self.steps > STEPS_PER_CALL {
            true => Flow::Break(()),
            false => Flow::Continue(()),
        }
    }
}
