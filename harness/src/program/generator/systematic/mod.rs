//! Programs that chance is too slow to find: every small program, every small call, each thing that
//! can grow at every size, and the options with the state that they bear on.
//!
//! They are the same in every run. All but those of the shell and of frozen files are
//! [contained](super::is_contained); those are written out in full, with nothing generated in them.

mod calls;
mod options;
mod scripts;
mod shell;
mod sizes;
mod small;

use fastrand::Rng;
use m4check_cases::{Invocation, Standard};

pub use options::{prefixed, with_options};
pub use small::small_programs;

/// Programs, made as they are asked for.
pub type Programs = Box<dyn Iterator<Item = Invocation>>;

/// How the programs of a topic are to be run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Those with the same arguments may share a process, if they leave it as they found it.
    Fragments,
    /// Each needs a fresh process.
    Whole,
    /// Each needs a fresh process, and the shell or a path outside its directory.
    Shell,
}

/// Programs on one subject.
pub struct Topic {
    /// Such as `sizes/wrapped-texts`.
    pub id: String,
    /// How to run them.
    pub kind: Kind,
    /// The programs.
    pub programs: Programs,
}

impl Topic {
    fn new(id: String, kind: Kind, programs: impl Iterator<Item = Invocation> + 'static) -> Self {
        let programs = Box::new(programs);
        Self { id, kind, programs }
    }
}

/// Every topic but the small programs, which have no end. The plainest come first.
pub fn topics() -> Vec<Topic> {
    let topics = calls::topics().chain(shell::topics());
    Vec::from_iter(topics.chain(options::topics()).chain(sizes::topics()))
}

/// One of the small calls or small programs, at random.
pub fn fragment(rng: &mut Rng) -> Invocation {
    match rng.u8(..3) {
        0 => small::sample(rng),
        _ => calls::sample(rng),
    }
}

/// A size, a pair of sizes, or options with a script, at random. Held to POSIX, it has no option that
/// POSIX lacks.
pub fn whole(standard: Standard, rng: &mut Rng) -> Invocation {
    match rng.bool() {
        true => sizes::sample(rng),
        false => options::sample(standard, rng),
    }
}

/// A text with a `§` for each list of the texts that can go there.
type Template = (&'static str, &'static [&'static [&'static str]]);

/// In how many ways the holes of a template can be filled.
fn count(&(_, holes): &Template) -> usize {
    holes.iter().map(|choices| choices.len()).product()
}

/// One of those ways.
fn fill(&(text, holes): &Template, mut number: usize) -> String {
    let mut pieces = text.split('§');
    let mut filled = String::from(pieces.next().unwrap_or_default());
    for (choices, piece) in holes.iter().zip(pieces) {
        filled.extend([choices[number % choices.len()], piece]);
        number /= choices.len();
    }
    filled
}

/// All of them.
fn fillings(templates: &'static [Template]) -> impl Iterator<Item = String> {
    (templates.iter()).flat_map(|it| (0..count(it)).map(move |number| fill(it, number)))
}

fn pick<T: Copy>(items: &[T], rng: &mut Rng) -> T {
    items[rng.usize(..items.len())]
}

#[cfg(test)]
mod tests {
    use super::super::is_contained;
    use super::*;

    #[test]
    fn only_the_shells_topics_can_reach_it() {
        for topic in topics().into_iter().filter(|it| it.kind != Kind::Shell) {
            // A size is the same text at greater length.
            let is_size = topic.id.starts_with("sizes/");
            for mut program in topic.programs.take(if is_size { 2 } else { usize::MAX }) {
                assert_eq!(program.check(), Ok(()));
                for step in std::mem::take(&mut program.setup) {
                    program.args.extend(step.args);
                    program.stdin.0.extend(step.stdin.0);
                }
                assert!(is_contained(&program), "{}: {program:?}", topic.id);
                assert!(!program.mentions("§"), "{}: {program:?}", topic.id);
            }
        }
    }

    #[test]
    fn samples_are_contained() {
        let mut rng = Rng::with_seed(1);
        for _ in 0..200 {
            for program in [fragment(&mut rng), whole(Standard::Gnu, &mut rng)] {
                assert!(is_contained(&program), "{program:?}");
            }
        }
    }
}
