//! Turns the hazards and quirks of a run into notices, each at the place where its cause is written.

use std::collections::HashMap;

use m4ref::{Concern, Event, Hazard, Place, Position, Quirk, Step, Text, TrackedCall};

use super::{Guards, IsolatedCall, Notice, fix};
use crate::lint::scene::Scene;
use crate::lint::syntax::is_name;
use crate::lint::{Rule, Span, Warning};

/// How many different calls are kept of one place.
const REPLAYS: usize = 24;

/// A rule, its place, and its subject where that is on the command line.
type Key = (&'static str, Option<Span>, Vec<u8>);

#[derive(Default)]
pub(in crate::lint) struct Notices {
    pub guards: Guards,
    all: Vec<Notice>,
    places: HashMap<Key, usize>,
}

/// The rule that warns of `event`, if one does.
pub(in crate::lint) fn rule_of(event: Event) -> Option<Rule> {
    match event {
        Event::Hazard(hazard) => Some(Rule::Hazard(hazard)),
        Event::Quirk(name) => Quirk::named(name)
            .filter(|quirk| matches!(quirk.concern, Concern::Settled(_)))
            .map(Rule::Quirk),
        _ => None,
    }
}

impl Notices {
    pub fn step(&mut self, step: &Step<'_>, scene: Scene<'_>) {
        match step {
            Step::Event { event, place } if let Some(rule) = rule_of(*event) => {
                self.notice(rule, place, scene);
            }
            Step::Call { call } => {
                self.guards.call(*call, scene);
                self.add_call_of_extension(*call, scene);
            }
            _ => {}
        }
    }

    pub fn finish(self) -> Vec<Notice> {
        self.all
    }

    fn notice(&mut self, mut rule: Rule, place: &Place<'_>, scene: Scene<'_>) {
        let (call, mut text) = (scene.context.call(), scene.context.subject());
        let tests_for_it = |call: TrackedCall<'_>| call.builtin() == Some("ifdef");
        if call.is_some_and(tests_for_it) && super::is_guard(place.subject)
            || is_handled(rule, scene)
        {
            return;
        }
        let is_named = call.is_some_and(|it| position(it.name()) == position(text));
        if let Some(call) = call.filter(|_| is_named) {
            text = culprit(rule, call, scene);
        }
        let ahead = || scene.at(&scene.context.origin()?.position, 1);
        let span = match scene.start(text).or_else(ahead) {
            _ if place.file.is_empty() => None,
            Some(span) if !is_about_file(rule) => Some(span),
            _ => (scene.files.world.file(place.file)).map(|file| file.line(place.line as usize)),
        };
        let word = span
            .as_ref()
            .filter(|it| call.is_none() && it.text() == place.subject);
        let is_bare = word.is_some_and(|word| !word.after().starts_with(b"("));
        if rule.is_about_extension() && is_bare && !place.subject.starts_with(b"__") {
            rule = Rule::ExtensionWord;
        }
        let replay = match rule {
            Rule::ExtensionWord | Rule::Hazard(Hazard::BareBuiltin) if is_name(place.subject) => {
                Some(IsolatedCall::word(place.subject, scene.is_discarded()))
            }
            _ => None,
        };
        let apart = if span.is_none() { place.subject } else { b"" };
        let key = (rule.id(), span.clone(), apart.into());
        let at = *self.places.entry(key).or_insert_with(|| {
            let warning = Warning::new(rule, span, place.subject).reached_by(scene.calls(text));
            self.all.push(Notice {
                conditions: self.guards.over(warning.span.as_ref(), &warning.calls),
                warning: fix::suggest(warning, scene),
                replays: replay.into_iter().collect(),
            });
            self.all.len() - 1
        });
        let notice = &mut self.all[at];
        if !notice.conditions.is_empty() {
            let now = (self.guards).over(notice.warning.span.as_ref(), &scene.calls(text));
            notice.conditions.retain(|it| now.contains(it));
        }
        if let Some(call) = call.filter(|_| is_named) {
            keep(notice, call);
        }
    }

    /// The name of an extension is noticed before its arguments are known.
    fn add_call_of_extension(&mut self, call: TrackedCall<'_>, scene: Scene<'_>) {
        if matches!(call.builtin(), Some("format" | "patsubst" | "regexp")) {
            let id = Hazard::ExtensionBuiltin.id();
            if let Some(&at) = self.places.get(&(id, scene.start(call.name()), Vec::new())) {
                keep(&mut self.all[at], call);
            }
        }
    }
}

fn keep(notice: &mut Notice, call: TrackedCall<'_>) {
    let arguments = (1..=call.count()).map(|nth| call.argument(nth).bytes());
    if notice.replays.len() < REPLAYS
        && !call.is_abridged()
        && let Some(replay) = call
            .builtin()
            .and_then(|name| IsolatedCall::call(name, arguments))
        && !notice.replays.contains(&replay)
    {
        notice.replays.push(replay);
    }
}

/// The text to blame for what `call` relied on: a range where it is written, an argument that the user
/// gave to a library, or else the name of the macro.
fn culprit<'a>(rule: Rule, call: TrackedCall<'a>, scene: Scene<'_>) -> Text<'a> {
    let is_own = |text: &Text<'_>| scene.users_byte(text.origin(0)).is_some();
    let found = match rule {
        Rule::Hazard(Hazard::TranslitRange) => (2..=call.count().min(3)).find_map(|nth| {
            let list = call.argument(nth);
            let hyphen = fix::first_hyphen(list.bytes())?;
            Some(list.slice(hyphen - 1..hyphen + 2)).filter(is_own)
        }),
        _ if is_own(&call.name()) || rule.is_about_extension() => None,
        _ => (1..=call.count())
            .map(|nth| call.argument(nth))
            .find(is_own),
    };
    found.unwrap_or(call.name())
}

fn position(text: Text<'_>) -> Option<Position> {
    text.origin(0).map(|origin| origin.position)
}

/// Whether the program already does as `rule` advises, although the run still relies on the matter.
fn is_handled(rule: Rule, scene: Scene<'_>) -> bool {
    let outer = || scene.context.pending().next();
    let is_first_of =
        |builtin| outer().is_some_and(|it| it.builtin() == Some(builtin) && it.count() == 1);
    let second = || Some(scene.written_arguments(outer()?)?.get(1)?.text().to_vec());
    let command = || scene.context.call().map(|call| call.argument(1).bytes());
    match rule.id() {
        "digit-case" => is_first_of("translit"),
        "sysval" => {
            let is_zero = |it: Vec<u8>| it == b"0" || it == scene.quotes().around(b"0");
            is_first_of("ifelse") && second().is_some_and(is_zero)
        }
        "syscmd-output" => {
            let is_redirection = |word: &[u8]| word.starts_with(b">") && !word.starts_with(b">&1");
            command().is_some_and(|it| it.split(u8::is_ascii_whitespace).any(is_redirection))
        }
        _ => false,
    }
}

/// These are raised as a file is loaded, and have nothing to do with the token being read.
fn is_about_file(rule: Rule) -> bool {
    use Hazard::{InvalidCharacter, LongLine, NoFinalNewline, NulByte};
    match rule {
        Rule::Hazard(NoFinalNewline | NulByte | LongLine | InvalidCharacter) => true,
        other => other.id() == "long-characters",
    }
}
