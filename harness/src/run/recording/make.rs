//! Lets a makefile set `M4` as it would if nothing were recorded.
//!
//! Autoconf, Bison and flex know m4 by its full path, and find a stand-in only through the variable `M4`. So the
//! recorder sets that even if the user has not. But then `M4 ?= m4 -P` in a makefile would do nothing. And as make
//! exports every variable that came from the environment, `M4 = m4 -P` would reach those tools. GNU make first reads
//! the files that `MAKEFILES` names, so the recorder adds a makefile there that undefines `M4`.

use std::path::PathBuf;

use anyhow::Result;

use super::scripts::Scripts;
use crate::system::files;
use crate::text::shell;

/// The programs that take their m4 from `M4`, or start one that does by its full path.
const TOOLS: [&str; 11] = [
    "autoconf",
    "autoheader",
    "autom4te",
    "autoreconf",
    "autoscan",
    "autoupdate",
    "bison",
    "flex",
    "flex++",
    "lex",
    "yacc",
];

/// `GPATH` is expanded once all the makefiles have been read, which is when we can tell whether one has set `M4`.
/// If none has, `M4` names the stand-in again. If one has, its value stays, and `PATH` gets a wrapper for each of the
/// [`TOOLS`], which points that tool alone to the stand-in.
const MAKEFILE: &str = "\
MAKEFILE_LIST := $(filter-out @SELF@,$(MAKEFILE_LIST))
@SELF@: ;
ifeq ($(origin M4) $(M4) $(filter undefine,$(.FEATURES)),environment @M4@ undefine)
undefine M4
m4check.use_stand_in = $(eval export M4 := @M4@)
m4check.wrap_tools = $(eval export PATH := @TOOLS@:$$(PATH))$(eval MAKEFILES := $$(filter-out @SELF@,$$(MAKEFILES)))
GPATH += $(if $(filter undefined,$(origin M4)),$(m4check.use_stand_in),$(m4check.wrap_tools))
endif
";

/// Writes the makefile and the scripts for the tools, and gives the path of the first. The parameter `m4` is
/// the path of the stand-in, which the recorder has put in `M4`.
pub(super) fn install(scripts: &mut Scripts, m4: &str) -> Result<PathBuf> {
    let (path, tools) = (
        scripts.folder.join("undo-m4.mk"),
        scripts.folder.join("tools"),
    );
    let entry = shell::quote(format!("{}:", tools.display()));
    for tool in TOOLS.into_iter().filter(|tool| which::which(tool).is_ok()) {
        let set_m4 = format!("export M4=\"${{M4-{m4}}}\"");
        let run_real_tool = format!(
            "case $PATH in *{entry}*) PATH=${{PATH%%{entry}*}}${{PATH#*{entry}}};; esac\nexec {tool} \"$@\""
        );
        scripts.add(format!("tools/{tool}"), &set_m4, &run_real_tool)?;
    }
    let text = (MAKEFILE.replace("@M4@", m4))
        .replace("@SELF@", &path.to_string_lossy())
        .replace("@TOOLS@", &tools.to_string_lossy());
    files::write(&path, text.as_bytes())?;
    Ok(path)
}
