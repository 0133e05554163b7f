//! The tools, and the projects that they are recorded on.

/// Something small for a tool to build.
#[derive(Debug)]
pub struct Project {
    /// The name of the tool.
    pub tool: &'static str,
    /// The last part of the id.
    pub name: &'static str,
    /// It is recorded in about a second, so a survey includes it.
    pub is_quick: bool,
    /// Completes "a run of m4 by".
    pub(super) description: &'static str,
    /// The tool itself comes first.
    pub(super) needs: &'static [Need],
    pub(super) files: &'static [(&'static str, &'static str)],
    /// Builds it with `$M4`. The paths of `needs` are its arguments.
    pub(super) script: &'static str,
}

/// Something installed, and then the package that has it.
#[derive(Debug)]
pub(super) enum Need {
    Program(&'static str, &'static str),
    /// At any one of these places below a prefix.
    Data(&'static [&'static str], &'static str),
}

macro_rules! files {
    ($folder:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!("projects/", $folder, "/", $name)))),*]
    };
}

const AUTOCONF: Need = Need::Program("autom4te", "autoconf");
const BISON: Need = Need::Program("bison", "bison");
const FLEX: Need = Need::Program("flex", "flex");
const SENDMAIL: Need = Need::Data(
    &[
        "share/sendmail/cf/m4/cf.m4",
        "share/sendmail-cf/m4/cf.m4",
        "share/sendmail/m4/cf.m4",
    ],
    "sendmail-cf",
);
const SELINUX: [Need; 4] = [
    Need::Data(&["src/selinux-policy-src.tar.zst"], "selinux-policy-src"),
    Need::Program("zstd", "zstd"),
    Need::Program("make", "make"),
    Need::Program("python3", "python3"),
];
/// Without `_NO_MAKEINFO_`, the result holds the time at which it was made.
const MAKE_CF: &str = r#""$M4" -D_NO_MAKEINFO_ -D_CF_DIR_="${1%m4/cf.m4}" "$1" *.mc > sendmail.cf"#;

/// Every project.
pub const PROJECTS: [Project; 18] = [
    Project {
        tool: "sendmail",
        name: "hub",
        is_quick: true,
        description: "sendmail's configuration of a mail hub",
        needs: &[SENDMAIL],
        files: files!("sendmail": "hub.mc"),
        script: MAKE_CF,
    },
    Project {
        tool: "sendmail",
        name: "client",
        is_quick: true,
        description: "sendmail's configuration of a null client",
        needs: &[SENDMAIL],
        files: files!("sendmail": "client.mc"),
        script: MAKE_CF,
    },
    Project {
        tool: "flex",
        name: "c",
        is_quick: true,
        description: "flex, for a scanner in C",
        needs: &[FLEX],
        files: files!("flex": "words.l"),
        script: "flex words.l",
    },
    Project {
        tool: "flex",
        name: "reentrant",
        is_quick: true,
        description: "flex, for a reentrant scanner and its header",
        needs: &[FLEX],
        files: files!("flex": "words.l"),
        script: "flex --reentrant --bison-locations --prefix=kite --header-file=words.h words.l",
    },
    Project {
        tool: "selinux",
        name: "module",
        is_quick: true,
        description: "the SELinux reference policy, for a loadable module",
        needs: &SELINUX,
        files: files!("selinux": "kite.te", "kite.if", "kite.fc"),
        script: r#"mkdir .policy
            zstd -dc < "$1" | tar -xf - -C .policy --strip-components=1
            cd .policy && mkdir -p include/kernel && mv build.conf policy/support include
            python3 support/genclassperms.py policy/flask/access_vectors \
                policy/flask/security_classes > include/support/all_perms.spt
            for name in corecommands domain files ubac; do
                mv policy/modules/kernel/$name.if include/kernel
            done
            cd .. && make -f .policy/support/Makefile.devel HEADERDIR=.policy/include \
                NAME=default CHECKMODULE=: tmp/kite.mod tmp/kite.mod.fc"#,
    },
    Project {
        tool: "selinux",
        name: "policy",
        is_quick: false,
        description: "the SELinux reference policy, for every step of a monolithic policy of a few modules",
        needs: &SELINUX,
        files: &[],
        script: r#"mkdir .policy
            zstd -dc < "$1" | tar -xf - -C .policy --strip-components=1
            cd .policy && mv policy/modules all && mkdir -p policy/modules/kernel
            for name in metadata corecommands corenetwork domain kernel mcs mls selinux ubac; do
                mv all/kernel/$name.* policy/modules/kernel
                test $name = metadata || echo "$name = base"
            done > policy/modules.conf
            make MONOLITHIC=y -o policy/modules.conf -o policy/booleans.conf policy.conf tmp/file_contexts.tmp"#,
    },
    Project {
        tool: "bison",
        name: "c",
        is_quick: true,
        description: "Bison, for a parser in C",
        needs: &[BISON],
        files: files!("bison": "sum.y"),
        script: "bison -d sum.y",
    },
    Project {
        tool: "bison",
        name: "cxx",
        is_quick: true,
        description: "Bison, for a parser in C++",
        needs: &[BISON],
        files: files!("bison": "list.yy"),
        script: "bison -d list.yy",
    },
    Project {
        tool: "bison",
        name: "glr",
        is_quick: false,
        description: "Bison, for a GLR parser in C",
        needs: &[BISON],
        files: files!("bison": "sum.y"),
        script: "bison -d --skeleton=glr.c -Dparse.trace sum.y",
    },
    Project {
        tool: "bison",
        name: "push",
        is_quick: false,
        description: "Bison, for a pure push parser with lookahead correction",
        needs: &[BISON],
        files: files!("bison": "push.y"),
        script: "bison -d push.y",
    },
    Project {
        tool: "bison",
        name: "skeletons",
        is_quick: false,
        description: "Bison, for GLR parsers in C++",
        needs: &[BISON],
        files: files!("bison": "list.yy", "pair.yy"),
        script: "bison -d pair.yy && bison -d --skeleton=glr2.cc list.yy",
    },
    Project {
        tool: "bison",
        name: "java",
        is_quick: false,
        description: "Bison, for a parser in Java",
        needs: &[BISON],
        files: files!("bison": "java.y"),
        script: "bison java.y",
    },
    Project {
        tool: "bison",
        name: "d",
        is_quick: false,
        description: "Bison, for a parser in D",
        needs: &[BISON],
        files: files!("bison": "d.y"),
        script: "bison d.y",
    },
    Project {
        tool: "autoconf",
        name: "melted",
        is_quick: true,
        description: "Autoconf, without frozen files",
        needs: &[AUTOCONF],
        files: files!("autoconf": "configure.ac"),
        script: "autom4te --language=autoconf --melt --output=configure configure.ac",
    },
    Project {
        tool: "autoconf",
        name: "frozen",
        is_quick: true,
        description: "Autoconf, with a frozen file that the same m4 made",
        needs: &[AUTOCONF],
        files: files!("autoconf": "configure.ac"),
        script: "mkdir -p lib/autoconf
            autom4te --language=autoconf --freeze --output=lib/autoconf/autoconf.m4f
            autom4te --language=autoconf --prepend-include=lib --output=configure configure.ac",
    },
    Project {
        tool: "autoconf",
        name: "sugar",
        is_quick: false,
        description: "Autoconf, for a script that uses m4sugar and the shell, and draws warnings",
        needs: &[AUTOCONF],
        files: files!("sugar": "configure.ac"),
        script: "autom4te --language=autoconf --melt --warnings=all --output=configure configure.ac",
    },
    Project {
        tool: "autoconf",
        name: "autotest",
        is_quick: false,
        description: "Autotest, for a test suite",
        needs: &[AUTOCONF],
        files: files!("autotest": "testsuite.at"),
        script: "autom4te --language=autotest --melt --output=testsuite testsuite.at",
    },
    Project {
        tool: "autoconf",
        name: "libtool",
        is_quick: false,
        description: "autoreconf, for a library that is built with Automake and Libtool",
        needs: &[
            AUTOCONF,
            Need::Program("automake", "automake"),
            Need::Program("libtoolize", "libtool"),
        ],
        files: files!("libtool": "configure.ac", "Makefile.am"),
        script: r#"mkdir -p lib/autoconf m4
            autom4te --language=autoconf --freeze --output=lib/autoconf/autoconf.m4f
            printf '#!/bin/sh\nexec autom4te "$@" --prepend-include=lib\n' > lib/autom4te
            chmod +x lib/autom4te
            AUTOM4TE=lib/autom4te autoreconf --install"#,
    },
];

impl Project {
    /// Prints the version of the tool on its first line, once the project is built. It has the arguments of `script`.
    pub(super) fn version_script(&self) -> &'static str {
        match self.tool {
            "sendmail" => r#"sed -n 's/^DZ//p' "${1%cf.m4}version.m4""#,
            "selinux" => "cat .policy/VERSION",
            _ => r#""$1" --version"#,
        }
    }
}
