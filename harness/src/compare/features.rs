//! What a program relies on, as the reference sees it. Those of a reduced program tell its change from
//! others.

use std::collections::BTreeSet;

use m4check_cases::Invocation;
use m4ref::{Dialect, Hazard, Limits, Rule};

use crate::generator::{is_contained, sources};
use crate::reduce::size;
use crate::reference::{self, Run};

/// Enough for all that is generated to end, and little enough that a real m4 ends at once.
const STEPS_PER_BYTE: u64 = 4;
/// A program that cannot be cut down to this many bytes is about size.
const LARGE: usize = 150;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Feature {
    Builtin(&'static str),
    /// An option with this letter: `-` for a long one.
    Option(u8),
    Variable,
    Hazard(Hazard),
    Rule(Rule),
    Large,
}

pub(super) type Features = BTreeSet<Feature>;

/// A program, and what the reference made of it.
#[derive(Clone)]
pub(super) struct Observed {
    pub program: Invocation,
    pub run: Run,
}

impl Observed {
    /// With little patience, as for a generated program.
    pub fn briefly(dialect: Dialect, program: Invocation) -> Self {
        Self::within(dialect, 800, program)
    }

    /// With patience for a program that does real work.
    pub fn patiently(dialect: Dialect, program: Invocation) -> Self {
        Self::within(dialect, 100_000, program)
    }

    fn within(dialect: Dialect, steps: u64, program: Invocation) -> Self {
        let bytes = sources(&program).map(<[u8]>::len).sum::<usize>();
        let mut limits = Limits::default();
        limits.steps = steps + STEPS_PER_BYTE * bytes as u64;
        limits.regex_work = 200_000;
        limits.include_depth = 200;
        limits.width = 20_000;
        let run = reference::run_within(dialect, limits, &program);
        Self { program, run }
    }

    /// Whether a build may be given this though nobody wrote it: it ends, stays in its directory, and
    /// cannot take the program's name apart. Runs before it are held to the same.
    pub fn is_safe(&self) -> bool {
        let mut flat = self.program.clone();
        for step in std::mem::take(&mut flat.setup) {
            flat.args.extend(step.args);
            flat.stdin.0.extend(step.stdin.0);
        }
        // To this dialect it may be mere text, and to a build a way to compute a forbidden letter.
        let computes = (self.run.hazards.iter())
            .any(|it| matches!(it.hazard, Hazard::ExtensionBuiltin | Hazard::TranslitRange));
        self.run.limit.is_none()
            && !self.run.strayed
            && self.program.check().is_ok()
            && is_contained(&flat)
            && !flat.mentions("__program")
            && !(computes && Self::briefly(Dialect::gnu(), flat).run.strayed)
    }

    pub fn features(&self) -> Features {
        let Self { program, run } = self;
        let options = program.args.iter().filter_map(|arg| match arg[..] {
            [b'-', letter, ..] => Some(Feature::Option(letter)),
            _ => None,
        });
        let mut all = Features::from_iter(options);
        all.extend(run.builtins.iter().map(|name| Feature::Builtin(name)));
        all.extend(run.rules.iter().map(|&rule| Feature::Rule(rule)));
        // Nearly every reduced program lacks its last newline, and no change is about that.
        let hazards = run.hazards.iter().map(|notice| notice.hazard);
        all.extend((hazards.filter(|&it| it != Hazard::NoFinalNewline)).map(Feature::Hazard));
        all.extend((!program.env.is_empty()).then_some(Feature::Variable));
        all.extend((size(program) > LARGE).then_some(Feature::Large));
        all
    }
}

impl Feature {
    /// A name that lasts from one release to the next.
    pub fn id(self) -> String {
        match self {
            Self::Builtin(name) => name.into(),
            Self::Option(letter) => format!("-{}", letter.escape_ascii()),
            Self::Variable => "environment".into(),
            Self::Hazard(hazard) => hazard.id().into(),
            Self::Rule(rule) => rule.id().into(),
            Self::Large => "size".into(),
        }
    }
}
