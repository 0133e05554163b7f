//! Lets a makefile set `M4` as it would if nothing were recorded.
//!
//! Autoconf, Bison and flex know m4 by its full path, and find a stand-in only through the variable `M4`. So the
//! recorder sets that even if the user has not. But then `M4 ?= m4 -P` in a makefile would do nothing, and
//! `M4 = m4 -P` would be exported to those tools. GNU make reads the files in `MAKEFILES` first, and ours undoes this.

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
/// If none has, recipes get ours again. If one has, they get scripts for the tools, which set it for those alone.
const MAKEFILE: &str = "\
MAKEFILE_LIST := $(filter-out @SELF@,$(MAKEFILE_LIST))
@SELF@: ;
ifeq ($(origin M4) $(M4) $(filter undefine,$(.FEATURES)),environment @M4@ undefine)
undefine M4
m4check.unset = $(eval export M4 := @M4@)
m4check.set = $(eval export PATH := @TOOLS@:$$(PATH))$(eval MAKEFILES := $$(filter-out @SELF@,$$(MAKEFILES)))
GPATH += $(if $(filter undefined,$(origin M4)),$(m4check.unset),$(m4check.set))
endif
";

/// Writes the makefile and the scripts for the tools, and gives the path of the first. We have set `M4` to `m4`.
pub(super) fn install(scripts: &mut Scripts, m4: &str) -> Result<PathBuf> {
    let (path, tools) = (
        scripts.folder.join("undo-m4.mk"),
        scripts.folder.join("tools"),
    );
    let entry = shell::quote(format!("{}:", tools.display()));
    for tool in TOOLS.into_iter().filter(|tool| which::which(tool).is_ok()) {
        let first = format!("export M4=\"${{M4-{m4}}}\"");
        let last = format!(
            "case $PATH in *{entry}*) PATH=${{PATH%%{entry}*}}${{PATH#*{entry}}};; esac\nexec {tool} \"$@\""
        );
        scripts.add(format!("tools/{tool}"), &first, &last)?;
    }
    let text = (MAKEFILE.replace("@M4@", m4))
        .replace("@SELF@", &path.to_string_lossy())
        .replace("@TOOLS@", &tools.to_string_lossy());
    files::write(&path, text.as_bytes())?;
    Ok(path)
}
