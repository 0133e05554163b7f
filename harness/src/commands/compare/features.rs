//! What a program relies on, as the reference sees it. Those of a reduced program tell its change from
//! others.

use std::collections::BTreeSet;

use m4check_cases::Invocation;
use m4ref::{Dialect, Hazard, Limits, Rule};

use crate::program::{arguments, is_contained, size, sources};
use crate::run::{Engine, Run};

/// Enough for all that is generated to end, and little enough that a real m4 ends at once.
const STEPS_PER_BYTE: u64 = 4;
/// What even the shortest program gets.
pub(super) const FEW_STEPS: u64 = 800;
/// A program that cannot be cut down to this many bytes is about size.
const LARGE: usize = 150;

/// Rules that reduction brings in, as it takes away quotes and arguments.
const INCIDENTAL: [Rule; 12] = [
    Rule::PlainText,
    Rule::UndefinedName,
    Rule::CallWithArguments,
    Rule::BareCall,
    Rule::EmptyParentheses,
    Rule::SeveralArguments,
    Rule::OmittedArgument,
    Rule::QuotedString,
    Rule::StandardInput,
    Rule::DefineNoText,
    Rule::LenEmpty,
    Rule::JoinedToken,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Feature {
    Builtin(&'static str),
    /// An option with this letter.
    Option(u8),
    /// The long option with this name, or with none that GNU m4 knows.
    LongOption(&'static str),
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
        Self::within(dialect, FEW_STEPS, program)
    }

    /// With patience for a program that does real work.
    pub fn patiently(dialect: Dialect, program: Invocation) -> Self {
        Self::within(dialect, 100_000, program)
    }

    fn within(dialect: Dialect, steps: u64, program: Invocation) -> Self {
        let mut run = Run::default();
        match is_recording(&program) {
            true => run.requests.depends_on_machine = true,
            false => run = engine(dialect, steps, &program).observe(&program),
        }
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
        let as_gnu = || Self::briefly(Dialect::gnu(), flat.clone()).run.requests;
        self.run.limit.is_none()
            && !self.run.requests.depends_on_machine
            && self.program.check().is_ok()
            && is_contained(&flat)
            && !flat.mentions("__program")
            && !(self.run.may_compute_text() && as_gnu().depends_on_machine)
    }

    pub fn features(&self) -> Features {
        let Self { program, run } = self;
        let options = program.args.iter().filter_map(|arg| match arg[..] {
            [b'-', b'-', ref name @ ..] => Some(Feature::LongOption(arguments::long_name(name))),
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

/// `steps` are on top of those that the size of `program` earns it.
pub(super) fn engine(dialect: Dialect, steps: u64, program: &Invocation) -> Engine {
    let bytes = sources(program).map(<[u8]>::len).sum::<usize>();
    let mut limits = Limits::default();
    limits.steps = steps + STEPS_PER_BYTE * bytes as u64;
    limits.regex_work = 200_000;
    limits.include_depth = 200;
    limits.width = 20_000;
    Engine { dialect, limits }
}

/// Whether `program` is of the kind that real software makes: too large to observe, and not safe to change.
pub(super) fn is_recording(program: &Invocation) -> bool {
    size(program) > 32 << 10 && !is_contained(program) && program.mentions("y")
}

/// Those of a reduced program's features that say what its change is about. The rest are how this
/// reduction happened to end, or the `define` that sets the scene.
pub(super) fn telling(features: &Features) -> Features {
    let is_subject = |it: &Feature| match it {
        Feature::Builtin(name) => *name != "define",
        Feature::Option(_) | Feature::LongOption(_) | Feature::Variable | Feature::Large => true,
        Feature::Hazard(_) | Feature::Rule(_) => false,
    };
    let is_large = features.contains(&Feature::Large);
    let has_subject = features.iter().any(is_subject);
    let tells = |it: &&Feature| match **it {
        _ if is_subject(it) => true,
        // A large program is seldom reduced to the end.
        _ if is_large => false,
        Feature::Rule(rule) if INCIDENTAL.contains(&rule) => false,
        Feature::Rule(rule) => !has_subject || rule.builtin().is_some_and(|it| it != "define"),
        Feature::Builtin(_) => !has_subject,
        _ => true,
    };
    let telling = Features::from_iter(features.iter().filter(tells).copied());
    match telling.is_empty() {
        true => features.clone(),
        false => telling,
    }
}

impl Feature {
    pub fn is_builtin_or_option(self) -> bool {
        matches!(
            self,
            Self::Builtin(_) | Self::Option(_) | Self::LongOption(_)
        )
    }

    /// A name that lasts from one release to the next.
    pub fn id(self) -> String {
        match self {
            Self::Builtin(name) => name.into(),
            Self::Option(letter) => format!("-{}", letter.escape_ascii()),
            Self::LongOption(name) => format!("--{name}"),
            Self::Variable => "environment".into(),
            Self::Hazard(hazard) => hazard.id().into(),
            Self::Rule(rule) => rule.id().into(),
            Self::Large => "size".into(),
        }
    }
}
