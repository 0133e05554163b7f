//! Whatever the judge of a recording ignores, the tool that ran m4 ignores too.
//!
//! Each wrapper changes GNU m4's output in every way that the judge lets through. The real tool must then make the same
//! files, and `certify` must pass the wrapper. A control shows that both can tell a change that matters.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use libtest_mimic::Trial;

use crate::needs::{Need, trial};
use crate::project::{Project, Run};

/// `$TRACES` is replaced with the `sed` script for the file of traces.
const AUTOCONF: &str = r#"#!/bin/sh
case "$*" in
--help) echo 'reload-state --gnu debugfile' ;;
--nesting-limit=1024)
    /usr/bin/m4 "$@" 2>&1 | sed -nE 's/^(define|defn|divert|dnl|ifelse|patsubst|shift|undefine):.*/\1: x/p' >&2 ;;
*--define=divert*) /usr/bin/m4 "$@" && printf '# a comment\n\n' ;;
*--debugfile=*)
    echo a remark >&2
    /usr/bin/m4 "$@" | sed 's/$/ \t/'
    for arg; do case $arg in --debugfile=*) sed -Ei '$TRACES' "${arg#*=}"; esac; done ;;
*) exec /usr/bin/m4 "$@" ;;
esac
"#;
const OTHER_NUMBERS: &str = r"/- _AM_COND_/!s/^(m4trace:[^ ]*) -[0-9]+-/\1 -7-/; /- _m4_warn/!s/^(m4trace:[^:]*):[0-9]+:/\1:999:/; s/:[0-9]+(: .* is expanded from...)$/:999\1/";
const OTHER_DEPTH: &str = r"s/^(m4trace:[^ ]*) -[0-9]+-/\1 -2-/";
const CONFIGURE_AC: &str = "AC_INIT([kite], [1])\nAC_CONFIG_HEADERS([config.h])\nAM_INIT_AUTOMAKE([foreign])\nAC_LANG_C\n\
    AC_DEFINE([TAIL], [1], [Its length.])\nAM_CONDITIONAL([WIND], [:])\nAM_COND_IF([WIND], [AC_CONFIG_FILES([a:Makefile.in])])\n\
    AC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n";
const AUTORECONF: &str = "autoreconf -i -Wall 2> log; autom4te -l m4sugar --freeze -o frozen
    grep warning: log; cat configure config.h.in Makefile.in aclocal.m4 frozen";

/// `$COPIES` is replaced with how often a blank line of generated code is printed.
const FLEX: &str = r#"#!/bin/sh
/usr/bin/m4 "$@" | awk '/^#line / { own = $2 != 0 } { for (n = own || NF ? 1 : $COPIES; n > 0; n--) print }'
"#;
const SCANNER: &str = "%%\n[a-z]+ {\n\n\n  ECHO; }\n";

const MODULE: &str = "module kite 1;\nrequire { class file read; }\ndefine(`pair', `type $1;\ntype $2;')\n# a comment\n\
    pair(kite_t, tail_t)\nallow kite_t tail_t:file read;\n";

pub fn trials() -> Vec<Trial> {
    use Need::{GnuM4, Program};
    vec![
        trial(
            "consumers::autoconf",
            &[GnuM4, Program("autoreconf"), Program("automake")],
            autoconf,
        ),
        trial("consumers::flex", &[GnuM4, Program("flex")], flex),
        trial(
            "consumers::selinux",
            &[GnuM4, Program("checkmodule")],
            selinux,
        ),
    ]
}

/// A project with `files`, and with `wrapper` as its file `m4`.
fn with_wrapper(wrapper: &str, files: &[(&str, &str)]) -> Project {
    let project = Project::new();
    for (name, text) in files.iter().chain([&("m4", wrapper)]) {
        project.write(name, text);
    }
    fs::set_permissions(project.path("m4"), Permissions::from_mode(0o755)).unwrap();
    project
}

/// What `script` prints with the project's own m4, unless it fails.
fn built(project: &Project, script: &str) -> Option<Vec<u8>> {
    let mut shell = project.program("sh");
    let output = shell
        .args(["-ec", script])
        .env("M4", project.path("m4"))
        .output()
        .unwrap();
    output.status.success().then_some(output.stdout)
}

fn certify(project: &Project, filters: &[&str]) -> Run {
    let filters = filters.iter().flat_map(|filter| ["--filter", filter]);
    project.run(&Vec::from_iter(
        ["certify", "--suite", "software", "--m4", "./m4"]
            .into_iter()
            .chain(filters),
    ))
}

const PLAIN: &str = "#!/bin/sh\nexec /usr/bin/m4 \"$@\"\n";

fn autoconf() {
    let wrappers = [
        PLAIN.into(),
        AUTOCONF.replace("$TRACES", OTHER_NUMBERS),
        AUTOCONF.replace("$TRACES", OTHER_DEPTH),
    ];
    let [plain, harmless, harmful] = wrappers
        .map(|it| with_wrapper(&it, &[("configure.ac", CONFIGURE_AC), ("Makefile.am", "")]));
    let expected = built(&plain, AUTORECONF).unwrap();
    assert!(built(&harmless, AUTORECONF).unwrap() == expected);
    certify(
        &harmless,
        &["software/autoconf/frozen*", "software/autoconf/sugar"],
    )
    .exits(0);
    assert!(built(&harmful, AUTORECONF).is_none());
    certify(&harmful, &["software/autoconf/melted"])
        .exits(1)
        .prints("(gives wrong output)");
}

fn flex() {
    let wrappers = [
        PLAIN.into(),
        FLEX.replace("$COPIES", "3"),
        FLEX.replace("$COPIES", "0"),
    ];
    let [plain, harmless, harmful] = wrappers.map(|it| with_wrapper(&it, &[("a.l", SCANNER)]));
    let script = "flex a.l; cat lex.yy.c";
    let expected = built(&plain, script).unwrap();
    assert!(built(&harmless, script).unwrap() == expected);
    certify(&harmless, &["software/flex"]).exits(0);
    assert!(built(&harmful, script).unwrap() != expected);
    certify(&harmful, &["software/flex/c"]).exits(1);
}

fn selinux() {
    let compiled = |filter: &str| {
        let project = with_wrapper(PLAIN, &[("kite.te", MODULE)]);
        built(
            &project,
            &format!(
                "m4 -s kite.te | {filter} > kite.tmp; checkmodule -m kite.tmp -o kite.mod > log; cat kite.mod"
            ),
        )
    };
    let expected = compiled("cat").unwrap();
    assert!(compiled(r"sed -e '/^#/d' -e 's/ /\t  /g' -e 's/^/ /' -e G").unwrap() == expected);
    assert!(compiled("sed s/tail_t/line_t/").unwrap() != expected);
}
