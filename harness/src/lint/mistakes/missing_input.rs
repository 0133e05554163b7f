//! What a run of Autoconf has to do without: included files that are not there, and the output of shell commands.

use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use bstr::ByteSlice;
use m4ref::{Diagnostic, DiagnosticKind, TrackedCall};

use super::{Check, Found, NewCheck};
use crate::lint::Span;
use crate::lint::program::as_path;
use crate::lint::scene::Scene;

pub(super) const CHECK: NewCheck = || Box::new(MissingInput::default());

/// How the names start of the files that say what a project generates or fetches.
const RECIPES: [&str; 7] = [
    ".git",
    "GNUmakefile",
    "Makefile",
    "autogen",
    "bootstrap",
    "buildconf",
    "regen",
];

#[derive(Default)]
struct MissingInput {
    /// A command was not run, and what follows may depend on it.
    has_skipped_command: bool,
}

impl Check for MissingInput {
    fn follows_libraries(&self) -> bool {
        true
    }

    fn call(
        &mut self,
        call: TrackedCall<'_>,
        _: Option<&Span>,
        scene: Scene<'_>,
        found: &mut Found,
    ) {
        if matches!(call.builtin(), Some("esyscmd" | "syscmd"))
            && !scene.files.world.permissions.shell
            && !is_in_init(call, scene)
            && let Some((site, _)) = scene.users_call(call)
        {
            let reason = "shell commands were taken to succeed, as only --shell runs them";
            found.leave_out(site.span, reason, call.argument(1).bytes().trim_ascii());
            self.has_skipped_command = true;
        }
    }

    fn diagnostic(
        &mut self,
        diagnostic: Diagnostic,
        _: &[u8],
        scene: Scene<'_>,
        found: &mut Found,
    ) {
        if diagnostic.kind == DiagnosticKind::UnreadableFile
            && let Some(call) = scene.context.call()
            && let Some(span) = (scene.users_call(call).map(|(site, _)| site.span))
                .or(scene.start(call.argument(1)))
        {
            let name = call.argument(1).bytes();
            let is_generated = is_generated(scene.program().directory(), as_path(name));
            let reason = match is_generated {
                true => "files that the project generates or fetches are not there yet",
                false if self.has_skipped_command => {
                    "included files are missing, perhaps as a shell command was not run"
                }
                false => "included files are missing",
            };
            let is_excused = is_generated || self.has_skipped_command;
            found.leave_out(span, reason, name);
            found.lacks_macros = true;
            found.lacks_generated_file |= is_excused;
            found.has_failed |= !is_excused;
        }
    }
}

/// Whether `call` only gives the name or the version of the package, which hides no text from lint.
fn is_in_init(call: TrackedCall<'_>, scene: Scene<'_>) -> bool {
    scene
        .context
        .pending()
        .any(|outer| outer.name().bytes() == b"AC_INIT")
        || (scene.calls(call.name()).iter()).any(|outer| outer.name.starts_with(b"_AC_INIT"))
}

/// Whether the project in `directory` has a template for the missing `file`, or a script or a list of git's that names it.
fn is_generated(directory: &Path, file: &Path) -> bool {
    let path = Path::new(".").join(directory).join(file);
    let name = path.file_name().unwrap_or_default().as_bytes();
    let submodules = fs::read(directory.join(".gitmodules")).unwrap_or_default();
    let mut submodules = submodules
        .lines()
        .filter_map(|line| line.trim().strip_prefix(b"path = "));
    let beside = [Path::new(".").join(directory), path.with_file_name("")].map(fs::read_dir);
    let is_recipe = |it: &fs::DirEntry| {
        RECIPES
            .iter()
            .any(|start| it.file_name().as_bytes().starts_with_str(start))
    };
    let mut recipes = beside
        .into_iter()
        .flatten()
        .flatten()
        .flatten()
        .filter(is_recipe);
    path.with_added_extension("in").exists()
        || submodules.any(|it| file.starts_with(as_path(it)))
        || recipes.any(|it| {
            it.path().is_file() && fs::read(it.path()).is_ok_and(|text| text.contains_str(name))
        })
}
