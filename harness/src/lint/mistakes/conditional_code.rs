//! Code that has to run on every path is written into one branch of the script.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use bstr::ByteSlice;
use m4ref::{Expansion, Origin, TrackedCall};

use super::{Check, FinishedRun, Found, NewCheck};
use crate::lint::scene::Scene;
use crate::lint::shell::Branch;
use crate::lint::warning::excerpt;
use crate::lint::{MacroCall, Mistake, Span, Warning, syntax};

pub(super) static REQUIRE: Mistake = Mistake {
    id: "conditional-require",
    summary: "a macro that this requires is expanded only here, in a branch",
    why: "Autoconf expands a required macro once, just before the first macro that needs it, and knows nothing of the shell's if",
    advice: "use AS_IF or AS_CASE, or call the required macro before the branch",
    bad: "AC_INIT([demo], [1])AC_DEFUN([MY_TOOL], [tool=cc])AC_DEFUN([MY_USE], [AC_REQUIRE([MY_TOOL])$tool])\nif test -n \"$x\"; then MY_USE\nfi\nMY_USE\nAC_OUTPUT\n",
    good: "AC_INIT([demo], [1])AC_DEFUN([MY_TOOL], [tool=cc])AC_DEFUN([MY_USE], [AC_REQUIRE([MY_TOOL])$tool])\nAS_IF([test -n \"$x\"], [MY_USE])\nMY_USE\nAC_OUTPUT\n",
    is_error: false,
    explains: &[],
    yields_to: &[],
};

pub(super) static AUTOMAKE: Mistake = Mistake {
    id: "conditional-am-conditional",
    summary: "this conditional is set only in a branch",
    why: "configure fails with \"conditional was never defined\" whenever it takes another branch",
    advice: "set a variable in the branch, and call AM_CONDITIONAL after it",
    bad: "AC_INIT([demo], [1])\nif test -n \"$x\"; then AM_CONDITIONAL([X], [true])\nfi\nAC_OUTPUT\n",
    good: "AC_INIT([demo], [1])\nAM_CONDITIONAL([X], [test -n \"$x\"])\nAC_OUTPUT\n",
    is_error: false,
    explains: &[],
    yields_to: &[],
};

pub(super) const CHECK: NewCheck = || Box::new(ConditionalCode::default());

/// The text of an argument belongs to the call that it was written in, and leaves a gap in that of the macro. A longer
/// gap than this is taken to separate two diversions.
const LONGEST_GAP: usize = 100;

/// One call of a macro. The origin keeps it alive, so that no other takes its address.
struct Call(Origin);

impl Call {
    /// `call` itself, if its macro has a text.
    fn of(call: TrackedCall<'_>) -> Option<Self> {
        call.body()?.origin(0).map(Self)
    }

    fn id(&self) -> Option<*const Expansion> {
        self.0.calls().next().map(std::ptr::from_ref)
    }
}

/// A macro that asked for another.
struct Requirer {
    call: Call,
    /// The user's call that led to it, and those outside that.
    site: (MacroCall, Vec<MacroCall>),
}

#[derive(Default)]
struct Required {
    /// Its first call after it was required.
    expansion: Option<Call>,
    requirers: Vec<Requirer>,
}

#[derive(Default)]
struct ConditionalCode {
    required: HashMap<Vec<u8>, Required>,
    /// The name of the macro that is about to be expanded because it is required.
    awaited: Option<Vec<u8>>,
    conditionals: HashMap<Vec<u8>, Vec<(Call, Warning)>>,
}

impl Check for ConditionalCode {
    fn follows_libraries(&self) -> bool {
        true
    }

    fn call(
        &mut self,
        call: TrackedCall<'_>,
        name: Option<&Span>,
        scene: Scene<'_>,
        _: &mut Found,
    ) {
        let first = || call.argument(1).bytes();
        match call.name().bytes() {
            b"_m4_require_call" => {
                self.required.entry(first().into()).or_default();
                self.awaited = Some(first().into());
            }
            b"AC_REQUIRE" | b"m4_require" => {
                let origin = call.name().origin(0);
                let site = origin
                    .as_ref()
                    .and_then(|origin| scene.files.users_call(origin));
                let requirer = origin.zip(site).map(|(origin, site)| Requirer {
                    call: Call(origin),
                    site,
                });
                self.required
                    .entry(first().into())
                    .or_default()
                    .requirers
                    .extend(requirer);
            }
            b"AM_CONDITIONAL" if let Some(id) = Call::of(call) => {
                let site = name.cloned().or_else(|| scene.start(call.name()));
                let warning = site.map(|site| {
                    AUTOMAKE
                        .at(site, first())
                        .reached_by(scene.calls(call.name()))
                });
                self.conditionals
                    .entry(first().into())
                    .or_default()
                    .extend(warning.map(|it| (id, it)));
            }
            name if let Some(name) = self.awaited.take_if(|awaited| awaited == name) => {
                let required = self.required.entry(name).or_default();
                required.expansion = required.expansion.take().or(Call::of(call));
            }
            _ => {}
        }
    }

    fn finish(&mut self, run: &FinishedRun<'_>, found: &mut Found) {
        if run.program().is_made_up() || !run.script.shell.errors.is_empty() {
            return;
        }
        let requirers = self
            .required
            .values()
            .flat_map(|it| &it.requirers)
            .map(|it| &it.call);
        let conditionals = self.conditionals.values().flatten().map(|(call, _)| call);
        let expansions = self
            .required
            .values()
            .filter_map(|it| it.expansion.as_ref());
        let layout = Layout::new(run, requirers.chain(conditionals).chain(expansions));
        found.extend(
            self.required
                .iter()
                .filter_map(|(name, required)| layout.required_in_branch(name, required)),
        );
        found.extend(
            self.conditionals
                .values()
                .filter_map(|calls| layout.set_in_branch(calls)),
        );
    }
}

/// Where some calls have their text in the script.
struct Layout<'a> {
    run: &'a FinishedRun<'a>,
    texts: HashMap<*const Expansion, Vec<Range<usize>>>,
}

impl<'a> Layout<'a> {
    fn new<'c>(run: &'a FinishedRun<'a>, calls: impl Iterator<Item = &'c Call>) -> Self {
        let mut texts = HashMap::from_iter(
            calls.filter_map(|call| Some((call.id()?, Vec::<Range<usize>>::new()))),
        );
        for piece in &run.script.output.pieces {
            for call in piece.origin.calls() {
                let Some(ranges) = texts.get_mut(&std::ptr::from_ref(call)) else {
                    continue;
                };
                match ranges.last_mut() {
                    Some(last) if piece.range.start < last.end + LONGEST_GAP => {
                        last.end = piece.range.end
                    }
                    _ => ranges.push(piece.range.clone()),
                }
            }
        }
        Self { run, texts }
    }

    fn text_of(&self, call: &Call) -> &[Range<usize>] {
        call.id()
            .and_then(|id| self.texts.get(&id))
            .map_or(&[], Vec::as_slice)
    }

    fn branches_around(
        &self,
        offset: usize,
    ) -> impl DoubleEndedIterator<Item = &'a Branch> + use<'a> {
        (self.run.script.shell.branches.iter()).filter(move |branch| branch.body.contains(&offset))
    }

    /// Whether the script has always taken `branch` by the end of its statement.
    fn is_only_way(&self, branch: &Branch) -> bool {
        let mut others = (self.run.script.shell.branches.iter())
            .filter(|it| it.statement == branch.statement && it.body != branch.body);
        branch.is_exhaustive && others.all(|other| self.exits(other)) || self.runs_once(branch)
    }

    /// Whether `branch` sets a variable that chooses it, so that it is taken only the first time.
    fn runs_once(&self, branch: &Branch) -> bool {
        let tests = branch.conditions.iter().map(|it| self.run.text(it));
        let mut tested = tests.flat_map(|text| syntax::names(text).map(|name| &text[name]));
        let start = self
            .run
            .text(&branch.body)
            .trim_ascii_start()
            .lines()
            .take(4);
        tested.any(|name| {
            start.clone().any(|line| {
                line.trim()
                    .strip_prefix(name)
                    .is_some_and(|it| it.starts_with(b"="))
            })
        })
    }

    /// Whether `branch` always ends the script.
    fn exits(&self, branch: &Branch) -> bool {
        let names = self
            .run
            .script
            .shell
            .commands
            .iter()
            .filter_map(|it| it.words.first());
        let mut exits = names.filter(|name| {
            branch.body.contains(&name.start)
                && matches!(self.run.text(name), b"as_fn_error" | b"exit")
        });
        exits.any(|name| {
            self.branches_around(name.start)
                .next_back()
                .is_some_and(|it| it.body == branch.body)
        })
    }

    /// The required macro sets a variable in a branch, and a later macro that requires it reads that variable elsewhere.
    fn required_in_branch(&self, name: &[u8], required: &Required) -> Option<Warning> {
        let (run, [first, later @ ..]) = (self.run, &required.requirers[..]) else {
            return None;
        };
        let is_users = |branch: &&Branch| {
            run.script
                .output
                .users_span(branch.statement.start..branch.statement.start + 1)
                .is_some()
        };
        let encloses = |text: &Range<usize>| {
            let mut around = self
                .branches_around(text.start + run.text(text).find_byte(b'=')?)
                .filter(is_users);
            Some((
                text.clone(),
                around.rfind(|it| it.statement.start < text.start && !self.is_only_way(it))?,
            ))
        };
        let (text, branch) = self
            .text_of(required.expansion.as_ref()?)
            .iter()
            .find_map(encloses)?;
        let assigned = |range: Range<usize>| {
            let commands = run
                .script
                .shell
                .commands
                .iter()
                .flat_map(|it| &it.assignments);
            let names = commands
                .filter(|it| range.contains(&it.start))
                .map(|it| run.text(it));
            HashSet::<_>::from_iter(names.map(|text| &text[..syntax::name_length(text)]))
        };
        let conditions =
            |it: &Branch| Vec::from_iter(it.conditions.iter().map(|it| run.text(it).trim_ascii()));
        let set_here = &assigned(text) - &assigned(0..branch.body.start);
        later.iter().find_map(|requirer| {
            let text = self.text_of(&requirer.call).iter().find(|it| it.start > branch.statement.start)?;
            let is_safe = |it: &Branch| it.body == branch.body || !it.conditions.is_empty() && conditions(it) == conditions(branch);
            let start = text.start + run.text(text).find_byte(b'$')?;
            if self.branches_around(start).any(is_safe) {
                return None;
            }
            let (set_since, code) = (assigned(branch.body.end..text.end), run.text(text));
            let is_read = |name: &Range<usize>| code[..name.start].ends_with(b"$") || code[..name.start].ends_with(b"${");
            let mut read = syntax::names(code).filter(is_read).map(|name| &code[name]);
            // A test runs the compiler and the preprocessor through variables that it does not name.
            let tool = name.strip_prefix(b"AC_PROG_").filter(|it| matches!(*it, b"CC" | b"CPP" | b"CXX" | b"CXXCPP"));
            let variable = read.find(|it| set_here.contains(it) && !set_since.contains(it)).or(tool.filter(|it| !set_since.contains(it)))?;
            let ((site, outer), (name, variable)) = (first.site.clone(), (excerpt(name), excerpt(variable)));
            let summary = format!("this requires {name}, which is therefore expanded only here, inside a branch of the shell");
            let warning = REQUIRE.at(site.span, &site.name).saying(summary).reached_by(outer);
            let what = format!("this needs it too, and finds ${variable} unset if that branch is not taken");
            Some(warning.pointing_to(requirer.site.0.span.clone(), what))
        })
    }

    /// All the `calls` of `AM_CONDITIONAL` for one name are within a statement that has a way round them.
    fn set_in_branch(&self, calls: &[(Call, Warning)]) -> Option<Warning> {
        let start = |call: &Call| {
            let text = self.text_of(call).first()?;
            Some(text.start + self.run.text(text).find("if ")?)
        };
        let starts = Option::<Vec<_>>::from_iter(calls.iter().map(|(call, _)| start(call)))?;
        let has_call = |range: &Range<usize>| starts.iter().all(|start| range.contains(start));
        let mut around = self.branches_around(*starts.first()?);
        let (_, warning) = calls
            .first()
            .filter(|(_, warning)| !warning.is_in_library())?;
        around
            .any(|branch| {
                has_call(&branch.body) && !self.is_only_way(branch) && !self.exits(branch)
            })
            .then(|| warning.clone())
    }
}
