//! Chooses, from all that a run showed, what the user is told and what fails the check.

use std::collections::{HashMap, HashSet};

use m4ref::Hazard;

use super::host::World;
use super::mistakes::OBSOLETE;
use super::portability::Notice;
use super::run::SystemRun;
use super::{LintSettings, Rule, Span, System, Warning, allow, encoding_check};

/// The warnings on `run`. If `systems` were compared, `confirmed` is where they differ.
pub(super) fn warnings(
    world: &World<'_>,
    run: &SystemRun,
    confirmed: Option<Vec<Warning>>,
    systems: &[System],
    settings: &LintSettings,
    notes: &mut Vec<String>,
) -> Vec<Warning> {
    let mut files = world.files();
    files.retain(|file| !file.is_installed);
    notes.extend(files.iter().flat_map(allow::unknown_ids));

    let is_compared = confirmed.is_some();
    let for_any = run
        .notices
        .iter()
        .cloned()
        .filter_map(Notice::for_any_system);
    let mut portability = confirmed.unwrap_or_else(|| for_any.collect());
    portability.extend(unreached(run, systems, &portability));
    if !settings.shows_libraries {
        leave_out_libraries(&mut portability, is_compared, notes);
    }
    portability.retain(|warning| is_wanted(warning, settings));

    let mut mistakes = run.mistakes.clone();
    mistakes.retain(|warning| is_wanted(warning, settings));
    reconcile(&mut mistakes, &mut portability);

    // How a file was saved explains what else goes wrong in it, so that comes first.
    let mut all = Vec::from_iter(files.iter().flat_map(encoding_check::check));
    all.retain(|warning| is_wanted(warning, settings));
    let mut placed = [mistakes, portability].concat();
    let order = HashMap::<_, _>::from_iter(
        (world.files().iter().enumerate().rev()).map(|(nth, it)| (it.name.clone(), nth)),
    );
    placed.sort_by_cached_key(|warning| {
        let span = warning.span.as_ref()?;
        Some((order.get(&span.file.name), span.start))
    });
    all.append(&mut placed);
    once_each(&mut all);
    // To allow the hazard is to allow all of it, as far as the exit status goes.
    if (settings.allowed).contains(&Rule::Hazard(Hazard::ExtensionBuiltin)) {
        let words = all.iter_mut().filter(|it| it.rule == Rule::ExtensionWord);
        words.for_each(|warning| warning.is_advisory = true);
    }
    all
}

/// Keeps one warning of a rule for a line, or for each word or option that is at fault by itself.
pub(super) fn once_each(warnings: &mut Vec<Warning>) {
    let mut seen = HashSet::new();
    warnings.retain(|it| {
        let is_bare = it.rule == Rule::Hazard(Hazard::BareBuiltin);
        let is_apart = it.span.is_none() || it.rule.is_about_extension() || is_bare;
        let line = it.span.as_ref().map(|it| (it.file.name.clone(), it.line()));
        seen.insert((it.rule.id(), line, is_apart.then(|| it.subject.clone())))
    });
}

fn is_wanted(warning: &Warning, settings: &LintSettings) -> bool {
    let is_on = settings.shows_obsolete || warning.rule != Rule::Mistake(&OBSOLETE);
    is_on && !settings.allowed.contains(&warning.rule) && !allow::covers(warning)
}

/// In a library, text that the run did not reach is all that there is to check. In a program it made
/// no difference to this input, so it is only advice, and left out if `systems` are compared.
fn unreached(run: &SystemRun, systems: &[System], reached: &[Warning]) -> Vec<Warning> {
    let mut lines = run.outcome.effects.stdout.split(|&byte| byte == b'\n');
    let is_library = lines.all(|line| matches!(line.trim_ascii(), [] | [b'#', ..]));
    let line = |span: &Span| span.file.line(span.line());
    let place = |it: &Warning| (it.rule.id(), it.span.as_ref().map(line));
    let warned = HashSet::<_>::from_iter(reached.iter().map(place));
    let warning = |notice: &Notice| match systems {
        [] => notice.clone().for_any_system(),
        _ => (is_library && notice.divides_any(systems)).then(|| notice.for_systems(systems)),
    };
    let warnings = run.unreached.iter().filter_map(warning);
    let mut warnings = Vec::from_iter(warnings.filter(|it| !warned.contains(&place(it))));
    (warnings.iter_mut()).for_each(|warning| warning.is_advisory = !is_library);
    warnings
}

/// If the systems differ, and only because of a library, that is still news: each rule is kept once.
fn leave_out_libraries(warnings: &mut Vec<Warning>, is_compared: bool, notes: &mut Vec<String>) {
    once_each(warnings);
    let before = warnings.len();
    let needs_reason = is_compared && warnings.iter().all(Warning::is_in_library);
    let mut rules = HashSet::new();
    warnings.retain(|it| !it.is_in_library() || needs_reason && rules.insert(it.rule.id()));
    if let count @ 1.. = before - warnings.len() {
        notes.push(format!(
            "warnings in installed libraries, left out: {count}; --libraries shows them"
        ));
    }
}

/// Settles between the `mistakes` and the warnings in `portability` that are about the same fault. A mistake that takes the
/// place of one fails the check as that one would.
fn reconcile(mistakes: &mut Vec<Warning>, portability: &mut Vec<Warning>) {
    // The end of the input is one place, wherever the mistake is.
    let end = Rule::Hazard(Hazard::UnfinishedInput).id();
    let key = |id, span: Option<&Span>| {
        (
            id,
            span.filter(|_| id != end)
                .map(|it| (it.file.name.clone(), it.line())),
        )
    };
    let mut fails = HashMap::<_, bool>::new();
    for other in &*portability {
        *fails
            .entry(key(other.rule.id(), other.span.as_ref()))
            .or_default() |= !other.is_advisory;
    }
    mistakes.retain_mut(|mistake| {
        let Rule::Mistake(rule) = mistake.rule else {
            return true;
        };
        let here = |ids: &'static [&'static str]| {
            Vec::from_iter(
                ids.iter()
                    .flat_map(|&id| mistake.places().map(move |it| key(id, Some(it)))),
            )
        };
        let (stronger, weaker) = (here(rule.yields_to), here(rule.explains));
        let stays = !stronger.iter().any(|it| fails.contains_key(it));
        for replaced in weaker.iter().filter(|_| stays) {
            mistake.is_advisory &= fails.remove(replaced) != Some(true);
        }
        stays
    });
    portability.retain(|other| fails.contains_key(&key(other.rule.id(), other.span.as_ref())));
}
