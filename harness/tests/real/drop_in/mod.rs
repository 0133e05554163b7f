//! m4ref as a drop-in for GNU m4, on the software that depends on m4.
//!
//! Each test is a script that builds something with `$M4`, and each of the two must leave the same files.

mod twice;

use libtest_mimic::Trial;

use crate::needs::{Need, trial};
use twice::Build;

const BISON_EXAMPLES: &str = "/usr/share/doc/bison/examples";
const FLEX_EXAMPLES: &str = "/usr/share/doc/flex/examples";
const SENDMAIL: &str = "/usr/share/sendmail/cf";
const POLICY: &str = "/usr/src/selinux-policy-src.tar.zst";
const AUTOCONF: &str = "/usr/share/autoconf";

const GREET: [(&str, &str); 2] = [
    ("configure.ac", include_str!("greet/configure.ac")),
    ("Makefile.am", include_str!("greet/Makefile.am")),
];

pub fn trials() -> Vec<Trial> {
    use Need::{Path, Program};
    let test = |name: &str, needs: &[Need], test: fn()| {
        let needs = [&[Need::GnuM4], needs].concat();
        trial(&format!("drop_in::{name}"), &needs, test)
    };
    let autotools = ["autoreconf", "automake", "libtoolize"].map(Program);
    let policy_tools = ["make", "gawk", "python3", "zstd"].map(Program);
    vec![
        test(
            "selinux_policy",
            &[&[Path(POLICY)], &policy_tools[..]].concat(),
            selinux_policy,
        ),
        test("autoreconf_frozen", &autotools, || autoreconf(true)),
        test("autoreconf_melted", &autotools, || autoreconf(false)),
        test(
            "bison_examples",
            &[Program("bison"), Path(BISON_EXAMPLES)],
            bison,
        ),
        test(
            "flex_examples",
            &[Program("flex"), Path(FLEX_EXAMPLES)],
            flex,
        ),
        test("sendmail_configurations", &[Path(SENDMAIL)], sendmail),
        test("frozen_state_both_ways", &[], frozen_state),
        test(
            "frozen_autoconf_both_ways",
            &[Path(AUTOCONF)],
            frozen_autoconf,
        ),
    ]
}

fn autoreconf(frozen: bool) {
    let melt = if frozen { "" } else { "--melt" };
    // The list of requests is in the order of a Perl hash. The rest of the cache is m4's own output.
    let script = format!(
        r#"printf '#!/bin/sh\nexec autom4te {melt} "$@"\n' > autom4te
        chmod +x autom4te
        mkdir m4
        AUTOM4TE=$PWD/autom4te autoreconf -fi
        rm autom4te.cache/requests"#
    );
    let build = Build::twice(&GREET, &script);
    for file in [
        "configure",
        "Makefile.in",
        "config.h.in",
        "build-aux/ltmain.sh",
    ] {
        assert!(build.size(file) > 1000, "{file}");
    }
    assert_eq!(build.runs().contains("--reload-state"), frozen);
}

fn bison() {
    let script = format!(
        r#"cp -R {BISON_EXAMPLES}/. .
        for grammar in $(find . -name '*.y' -o -name '*.yy' | sort); do
          case $grammar in ./d/* | ./java/*) header= ;; *) header=--header ;; esac
          (cd "${{grammar%/*}}"; bison $header "${{grammar##*/}}")
        done"#
    );
    assert!(Build::twice(&[], &script).runs().lines().count() >= 16);
}

fn flex() {
    // Flex itself refuses a few of its older examples.
    let script = format!(
        r#"cp -R {FLEX_EXAMPLES}/. .
        for scanner in $(find . -name '*.l' -o -name '*.lex' | sort); do
          flex --header-file="$scanner.h" -o "$scanner.c" "$scanner" || echo "$scanner: $?"
        done
        flex --reentrant --bison-locations --prefix=wc --tables-file=wc.tables -Cf -o wc.c manual/wc.lex"#
    );
    let build = Build::twice(&[], &script);
    assert!(build.runs().lines().count() >= 40);
    assert!(build.size("wc.c") > 10_000);
}

fn sendmail() {
    // Without _NO_MAKEINFO_, each file records the time at which it was made.
    let script = format!(
        r#"for source in $(find {SENDMAIL} -name '*.mc' | sort); do
          result=$(echo "${{source#{SENDMAIL}/}}" | tr / -).cf
          "$M4" -D_NO_MAKEINFO_ -D_CF_DIR_={SENDMAIL}/ {SENDMAIL}/m4/cf.m4 "$source" > "$result" || echo "$source: $?"
        done"#
    );
    let build = Build::twice(&[], &script);
    assert!(build.runs().lines().count() >= 33);
    assert!(build.size("cf-generic-linux.mc.cf") > 30_000);
}

fn selinux_policy() {
    let script = format!(
        r#"tar -xf {POLICY} --strip-components=1
        make MONOLITHIC=y M4="$M4 -E -E" policy.conf"#
    );
    let build = Build::twice(&[], &script);
    assert!(build.size("policy.conf") > 40_000_000);
    assert!(build.runs().contains(" -s "));
}

/// Freezes with `$M4` and reloads with GNU m4, and then the other way round. The frozen files
/// themselves may differ, as the order of the macros in them is not defined.
fn both_ways(freeze: &str, reload: &str) -> String {
    format!(
        r#""$M4" -F state.m4f {freeze}
        m4 -R state.m4f {reload} > reloaded-by-gnu
        m4 -F state.m4f {freeze}
        "$M4" -R state.m4f {reload} > frozen-by-gnu
        cmp reloaded-by-gnu frozen-by-gnu
        rm state.m4f"#
    )
}

fn frozen_state() {
    let files = [
        ("state.m4", include_str!("state.m4")),
        ("probe.m4", include_str!("probe.m4")),
    ];
    let script = both_ways("state.m4", "probe.m4") + "\nm4 state.m4 probe.m4 | cmp - frozen-by-gnu";
    assert!(Build::twice(&files, &script).size("frozen-by-gnu") > 100);
}

fn frozen_autoconf() {
    let freeze = format!("-I {AUTOCONF} m4sugar/m4sugar.m4 m4sugar/m4sh.m4 autoconf/autoconf.m4");
    let reload = format!("-I {AUTOCONF} configure.ac autoconf/trailer.m4");
    let files = [(
        "configure.ac",
        "AC_INIT([greet], [1.0])\nAC_PROG_CC\nAC_OUTPUT\n",
    )];
    let build = Build::twice(&files, &both_ways(&freeze, &reload));
    assert!(build.size("frozen-by-gnu") > 100_000);
}
