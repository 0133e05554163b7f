//! The tools, and the projects that they are recorded on.

use std::path::Path;

use anyhow::{Result, bail};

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
    needs: &'static [Need],
    pub(super) files: &'static [(&'static str, &'static str)],
    /// Builds it with `$M4`. The files that `needs` finds are its arguments.
    pub(super) script: &'static str,
}

/// Something installed, and then the package that has it.
#[derive(Debug)]
enum Need {
    Program(&'static str, &'static str),
    /// At any one of these places.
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
        "/usr/share/sendmail/cf/m4/cf.m4",
        "/usr/share/sendmail-cf/m4/cf.m4",
        "/usr/share/sendmail/m4/cf.m4",
        "/usr/local/share/sendmail/cf/m4/cf.m4",
    ],
    "sendmail-cf",
);
/// Without `_NO_MAKEINFO_`, the result holds the time at which it was made.
const MAKE_CF: &str = r#""$M4" -D_NO_MAKEINFO_ -D_CF_DIR_="${1%m4/cf.m4}" "$1" *.mc > sendmail.cf"#;

/// Every project.
pub const PROJECTS: [Project; 10] = [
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
        needs: &[
            Need::Data(
                &["/usr/src/selinux-policy-src.tar.zst"],
                "selinux-policy-src",
            ),
            Need::Program("zstd", "zstd"),
            Need::Program("make", "make"),
            Need::Program("python3", "python3"),
        ],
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
    /// The files that it needs of its tool. The error names the package that is missing.
    pub(super) fn requirements(&self) -> Result<Vec<&'static str>> {
        let mut found = Vec::new();
        for need in self.needs {
            match *need {
                Need::Program(name, _) if which::which(name).is_ok() => {}
                Need::Program(name, package) => {
                    bail!("{name} is not on PATH; install the package {package}")
                }
                Need::Data(places, package) => {
                    match places.iter().find(|it| Path::new(it).exists()) {
                        Some(place) => found.push(*place),
                        None => bail!("there is no {}; install the package {package}", places[0]),
                    }
                }
            }
        }
        Ok(found)
    }
}
